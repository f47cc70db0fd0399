"""Pst and Plt of IEC 61000-4-15, from the Pinst that comes with each half cycle."""

from array import array

from .. import kernel
from ..layout import (
    BROKEN,
    CLASSES,
    CLASSES_IN_AN_OCTAVE,
    EVENT,
    INCOMPLETE,
    PINST_BITS,
    PINST_OFFSET_BITS,
)
from ..settings.values import Settings
from .aggregates import Aggregate
from .cycle_window import CycleWindow
from .half_cycles import HalfCycle
from .units import ROOT_GAIN_BITS, Units, factor, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections import deque
    from typing import Any

FLICKER_DECIMALS = 3

_INTERVAL_S, _PLT_INTERVALS = 600, 12
# How much of its interval a Pst must cover: to be given, to count in a Plt, and to be complete.
_LEAST_S, _ENOUGH_S, _WHOLE_S = 50, 540, 595
_AFTERGLOW_S = 10  # an event raises Pinst for so long after it

# The level that Pinst exceeds for so many thousandths of the time, and its weight in Pst squared,
# in 1/150,000. Most of the five terms of the standard are means of three or five such levels.
_THOUSANDTHS = 1, 7, 10, 15, 22, 30, 40, 60, 80, 100, 130, 170, 300, 500, 800
_WEIGHTS = 4710, 2625, 2625, 2625, 3285, 3285, 3285, 8400, 8400, 8400, 8400, 8400, 4000, 4000, 4000
_WEIGHT_UNIT = (1 << 30) // 150_000
_FINER_BITS = 2  # than Pinst, in that sum
_THOUSANDTHS_OF_ROOT = factor(1000, 1 << (PINST_BITS + _FINER_BITS) // 2 + ROOT_GAIN_BITS)
_THOUSANDTHS_OF_PINST = factor(1000, 1 << PINST_BITS)
_SHARE_BITS = 10


class Flicker:
    """It is its own record, and shares its times with the 10-minute aggregate."""

    type = "flicker"

    def __init__(
        self,
        settings: Settings,
        units: Units,
        aggregate: Aggregate,
        memory: "array[int]",
        counts: bytearray,
    ) -> None:
        self.time, self.duration = aggregate.time, aggregate.duration
        self.flags = 0
        self.lamp_v = settings.lamp_v()
        # By phase, in thousandths.
        self.pst: list[int | None] = [None, None, None]
        self.plt: list[int | None] = [None, None, None]
        self.pinst_max: list[int | None] = [None, None, None]
        self._units, self._aggregate, self._memory, self._counts = units, aggregate, memory, counts
        self._tallies = words(6)
        self._history = words(3 * _PLT_INTERVALS)
        self._runs = words(3)  # how many of its latest values follow each other with no hole
        self._in_a_window = settings.half_cycles_in_a_window()
        self._half_cycles = self._flags = self._calm_from_s = self._next_s = 0
        kernel.start_flicker(memory, settings.nominal_hz, self.lamp_v)

    def add(self, half: HalfCycle) -> None:
        kernel.classify(self._counts, self._tallies, self._memory, half.pinst)  # type: ignore[arg-type]

    def follow(self, window: CycleWindow, pending: "deque[Any]") -> None:
        """The window that the aggregate has just taken."""
        if window.flags & EVENT:
            self._calm_from_s = window.end.seconds + _AFTERGLOW_S
        if window.start.seconds < self._calm_from_s:
            self._flags = EVENT
        if not window.flags & BROKEN:
            self._half_cycles += self._in_a_window
        if not self._aggregate.open:
            self.close(pending)

    def close(self, pending: "deque[Any]") -> None:
        """After the aggregate."""
        measured_s = self.duration.seconds if self._half_cycles else 0
        if measured_s:
            self.flags = self._aggregate.flags | self._flags
        for phase in range(3):
            covered_s = measured_s * self._tallies[phase] // max(self._half_cycles, 1)
            self._close_phase(phase, covered_s)
        if measured_s >= _LEAST_S:
            pending.append(self)
        self._next_s = self.time.seconds + _INTERVAL_S
        self._half_cycles = self._flags = 0

    def _close_phase(self, phase: int, covered_s: int) -> None:
        tallies, runs = self._tallies, self._runs
        pst = self._severity(phase)
        self.pst[phase] = self.plt[phase] = self.pinst_max[phase] = None
        if covered_s >= _LEAST_S:
            self.pst[phase] = pst
            self.pinst_max[phase] = self._units.scaled(tallies[3 + phase], _THOUSANDTHS_OF_PINST)
            self.flags |= INCOMPLETE if covered_s < _WHOLE_S else 0
        tallies[phase] = tallies[3 + phase] = 0

        first = phase * _PLT_INTERVALS
        self._history[first + self.time.seconds // _INTERVAL_S % _PLT_INTERVALS] = pst
        run = runs[phase] + 1 if self.time.seconds == self._next_s else 1
        runs[phase] = run if covered_s >= _ENOUGH_S else 0
        if runs[phase] >= _PLT_INTERVALS:
            self.plt[phase] = _cubic_mean(self._history, first)

    def _severity(self, phase: int) -> int:
        """Pst, in thousandths. It empties the phase's classes, from the highest down."""
        counts, total = self._counts, self._tallies[phase]
        above = term = square = 0
        for number in range(CLASSES - 1 if total else -1, -1, -1):
            at = 2 * (phase * CLASSES + number)
            above += counts[at] + (counts[at + 1] << 8)
            counts[at] = counts[at + 1] = 0
            while term < len(_WEIGHTS) and 1000 * above > _THOUSANDTHS[term] * total:
                level = min(_middle_of(number), self._tallies[3 + phase]) << _FINER_BITS
                square += self._units.scaled(level, _WEIGHTS[term] * _WEIGHT_UNIT)
                term += 1
        return self._units.scaled(self._units.root(square), _THOUSANDTHS_OF_ROOT)


def _middle_of(number: int) -> int:
    """The Pinst of a class: the inverse of the kernel's `class_of`."""
    one, step = (
        1 << PINST_OFFSET_BITS + number // CLASSES_IN_AN_OCTAVE,
        number % CLASSES_IN_AN_OCTAVE,
    )
    parts = 3 * CLASSES_IN_AN_OCTAVE - step
    beyond = one // parts * 2 * step + (one % parts * 2 * step + parts // 2) // parts
    return one + beyond - (1 << PINST_OFFSET_BITS)


def _cubic_mean(history: "array[int]", first: int) -> int:
    """The cubes are of shares of the largest, so that they stay small integers."""
    largest, total = 1, 0
    for at in range(first, first + _PLT_INTERVALS):
        largest = max(largest, history[at])
    for at in range(first, first + _PLT_INTERVALS):
        total += _cube(((history[at] << _SHARE_BITS) + largest // 2) // largest)
    root = 1 << _SHARE_BITS
    for _ in range(6):  # Newton's method; the root is over 0.43, unless all are zero
        root -= (_cube(root) - total // _PLT_INTERVALS) // (3 * root * root >> 5)
    return root * largest + (1 << _SHARE_BITS - 1) >> _SHARE_BITS


def _cube(share: int) -> int:
    return (share * share >> 5) * share
