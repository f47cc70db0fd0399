"""One channel's samples as they are read: the values, the largest, and which are missing."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

from .. import vectors
from . import limits
from .column import Column, Scaled
from .decoding import lanes
from .timebase.sections import check_count


class Trace:
    def __init__(self) -> None:
        self.column = Column()
        self.largest = 0.0
        self.missing: list[range] = []
        self._seen: Scaled | None = None  # the least and greatest integers, in their last form

    def extend(self, values: Sequence[float]) -> None:
        first = len(self.column)
        self.column.extend(values)
        if not values or (isinstance(values, Scaled) and self._is_within_seen(values)):
            return
        if isinstance(values, Scaled):
            size = vectors.largest(vectors.scaled(values.stored, values.gain, values.offset))
            if size <= limits.VOLTAGE:
                self.largest = max(self.largest, size)
                return
        known = list(values)
        if not math.hypot(*known) <= limits.VOLTAGE:
            self._mark_missing(first, (abs(x) <= limits.VOLTAGE for x in known))
            known, self._seen = [x for x in known if abs(x) <= limits.VOLTAGE] or [0.0], None
        self.largest = max(self.largest, max(known), -min(known))

    def scale(self, gain: float) -> None:
        self.column.scale(gain)
        self.largest *= abs(gain)

    def _is_within_seen(self, values: Scaled) -> bool:
        """If not, the bounds are widened."""
        stored, seen = values.stored, self._seen
        if stored.typecode in "fd":
            return False
        form = stored.typecode, values.gain, values.offset
        if seen and (seen.stored.typecode, seen.gain, seen.offset) == form:
            if lanes.all_within(stored, seen.stored[0], seen.stored[1]):
                return True
            stored = stored + seen.stored
        bounds = stored[:0]
        bounds.extend((min(stored), max(stored)))
        self._seen = Scaled(bounds, values.gain, values.offset)
        return False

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
