"""One channel's samples as they are read: the values, the largest, and which are missing."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from .. import vectors
from . import limits
from .column import Column
from .timebase.sections import check_count


class Trace:
    def __init__(self) -> None:
        self.column = Column()
        self.largest = 0.0
        self.missing: list[range] = []

    def extend(self, values: Sequence[float]) -> None:
        first = len(self.column)
        self.column.extend(values)
        if not (size := vectors.largest(values)) <= limits.VOLTAGE:
            self._mark_missing(first, (abs(x) <= limits.VOLTAGE for x in values))
            size = vectors.largest([x for x in values if abs(x) <= limits.VOLTAGE])
        self.largest = max(self.largest, size)

    def scale(self, gain: float) -> None:
        self.column.scale(gain)
        self.largest *= abs(gain)

    def _mark_missing(self, at: int, known: Iterable[bool]) -> None:
        for is_known, run in groupby(known):
            first, at = at, at + len(list(run))
            if not is_known:
                if self.missing and self.missing[-1].stop == first:
                    first = self.missing.pop().start
                self.missing.append(range(first, at))
        check_count(len(self.missing))


def missing_from_any(traces: Iterable[Trace]) -> list[range]:
    merged: list[range] = []
    for hole in sorted((h for trace in traces for h in trace.missing), key=lambda h: h.start):
        if merged and hole.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, hole.stop))
        else:
            merged.append(hole)
    return merged
