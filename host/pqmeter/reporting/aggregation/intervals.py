"""The 10 s and 10 min values: the meter's own, or else formed from what the log does hold."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from ..inputs.entries import NAN, Flags, Mean
from .timeline import Run

_WHOLE = 0.899  # an interval stands if 90 % of it was measured
_BATCH = 1000


@dataclass(slots=True)
class Interval:
    run: Run
    start_s: float
    length_s: int
    measured_s: float
    values: Sequence[float]
    flagged: bool  # an event fell inside
    clipped: bool
    formed: bool  # by the report
    slot: float = 0  # its number within the run
    aliased_from: float = math.inf  # of a spectrum

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s

    @property
    def is_whole(self) -> bool:
        return self.measured_s >= _WHOLE * self.length_s

    @property
    def is_sound(self) -> bool:
        return not (self.flagged or self.clipped)

    @property
    def counts(self) -> bool:
        return self.is_sound and self.is_whole


class Intervals:
    """Those of one kind. `power` is 1 for a mean, and 2 for a root mean square."""

    def __init__(self, length_s: int, power: int) -> None:
        self._length_s, self._power = length_s, power
        self._found: dict[tuple[Run, float], Interval] = {}
        self._key: tuple[Run, float] | None = None  # of the one being formed
        self._start_s = self._measured_s = 0.0
        self._aliased_from = math.inf
        self._parts = 0
        self._flags: set[str] = set()
        self._rows: list[Sequence[float]] = []
        self._sums: list[tuple[float, int]] = []

    def add_own(self, run: Run, offset_s: float, mean: Mean) -> None:
        slot = mean.t_s // self._length_s
        self._found[run, slot] = Interval(
            run,
            mean.t_s + offset_s,
            self._length_s,
            mean.measured_s,
            array("d", mean.values),
            *_flagging(mean.flags),
            formed=False,
            slot=slot,
            aliased_from=mean.aliased_from,
        )

    def add_part(
        self,
        run: Run,
        offset_s: float,
        t_s: float,
        measured_s: float,
        flags: Flags,
        values: Sequence[float],
        aliased_from: float = math.inf,
    ) -> None:
        key = run, t_s // self._length_s
        if key != self._key:
            self._close()
            self._key, self._start_s = key, key[1] * self._length_s + offset_s
        self._measured_s += measured_s
        if aliased_from < self._aliased_from:
            self._aliased_from = aliased_from
        if flags:
            self._flags.update(flags)
        self._rows.append(values)
        if len(self._rows) == _BATCH:
            self._fold()

    def finish(self) -> list[Interval]:
        """In order. Where a log holds the same time twice, it counts once."""
        self._close()
        kept: list[Interval] = []
        free_from_s = -math.inf
        for interval in sorted(self._found.values(), key=lambda each: each.start_s):
            if interval.is_whole:
                if interval.start_s < free_from_s:
                    continue
                free_from_s = interval.start_s + self._length_s / 2
            kept.append(interval)
        return kept

    def _fold(self) -> None:
        columns = list(zip(*self._rows, strict=True))
        self._sums = self._sums or [(0, 0)] * len(columns)
        for place, column in enumerate(columns):
            known = [value for value in column if value == value]
            total, count = self._sums[place]
            total += math.hypot(*known) ** 2 if self._power == 2 else sum(known)
            self._sums[place] = total, count + len(known)
        self._parts += len(self._rows)
        self._rows = []

    def _close(self) -> None:
        if self._key and self._key not in self._found:
            self._fold()
            # A value that is mostly unknown must not stand for a whole interval.
            least = self._parts / 2 if self._measured_s >= _WHOLE * self._length_s else 1
            self._found[self._key] = Interval(
                self._key[0],
                self._start_s,
                self._length_s,
                self._measured_s,
                [
                    (total / n) ** (1 / self._power) if n >= least else NAN
                    for total, n in self._sums
                ],
                *_flagging(self._flags),
                formed=True,
                slot=self._key[1],
                aliased_from=self._aliased_from,
            )
        self._key, self._measured_s, self._flags, self._rows, self._sums = None, 0, set(), [], []
        self._aliased_from, self._parts = math.inf, 0


def _flagging(flags: Flags | set[str]) -> tuple[bool, bool]:
    return "event" in flags, "clipped" in flags
