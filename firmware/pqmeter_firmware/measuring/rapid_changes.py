"""Rapid voltage changes, after IEC 61000-4-30 edition 3.

The voltage is steady while each phase's last 100 one-cycle RMS values (120 at 60 Hz) all lie within
the threshold of their mean. A rapid change lasts from one steady second to the next.
"""

from .. import kernel
from ..layout import (
    BROKEN,
    CLIPPED,
    LATEST_RMS,
    LENGTH_BITS,
    LEVEL_BITS,
    NOMINAL_RMS,
    RMS_BITS,
    RMS_COUNT,
    RMS_ROW,
    RMS_ROWS,
    RMS_TOTAL,
    RMS_TOTAL_BEFORE,
    SAMPLE_RATE_HZ,
    SAMPLES_LOST,
    STRAY,
    UNTRACKED,
)
from ..settings.values import Settings
from .clock import UNITS, Time
from .events import LONG_GAP, Event, Events
from .half_cycles import HalfCycle
from .units import ROOT_GAIN_BITS, Units, factor, millionths, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections import deque
    from typing import Any

RAPID_CHANGE = b"rapid_change"
_DOUBTFUL = BROKEN | UNTRACKED | SAMPLES_LOST


class RapidChanges:
    """Like the kernel's totals, its voltages are Q15 times the count of values in a second."""

    def __init__(
        self, settings: Settings, units: Units, events: Events, pending: "deque[Any]"
    ) -> None:
        self.event = Event(units.volt_decimals)  # it has no kind until there has been one
        self.event.change_max = self.event.change_steady = None  # a new attribute allocates
        self._units, self._events, self._pending = units, events, pending
        self._count = 2 * settings.nominal_hz
        self._table = words(RMS_ROWS + 3 * RMS_ROW)  # a phase not in use is steady at zero
        self._threshold = factor(settings.rapid_change_mpct, 100_000)
        self._hysteresis = factor(settings.rapid_hysteresis_mpct, 100_000)
        self._square = self._nominal = self._limit = self._release = 0
        self._steady = self._open = False
        self._hold = 0  # half cycles until the voltage may count as steady
        self._start = Time()
        self._before = words(3)  # each phase's mean
        self._largest = self._extreme = self._phases = self._flags = 0

    def judge(self, older: HalfCycle, newer: HalfCycle) -> None:
        """One cycle, after `Events` has seen it."""
        events, flags = self._events, older.flags | newer.flags
        if events.nominal.square != self._square:
            self._refer_to(events.nominal.square)
        if events.in_progress or not self._limit:
            self._wait()  # what was open has become a dip or a swell
            return
        self._flags |= flags
        if flags & _DOUBTFUL:
            if newer.end.since(newer.start) > LONG_GAP:
                self.abandon()
            return
        kernel.track_rms(self._table, older.squares, newer.squares)
        stray = self._table[STRAY]
        if not self._steady:
            self._await_steadiness(stray, newer)
        elif stray > self._limit and self._has_changed():
            self._wait()
            self._open = True
            self._start.copy(newer.start)
        else:
            self._flags = 0

    def abandon(self) -> None:
        """Give out what is open, with no length."""
        if self._open:
            self._close(False)
        self._wait()

    def _refer_to(self, square: int) -> None:
        units = self._units
        root = units.root(square)
        self._square, self._nominal = square, root * self._count >> ROOT_GAIN_BITS
        self._limit = units.scaled(self._nominal, self._threshold)
        self._release = self._limit - units.scaled(self._limit, self._hysteresis)
        self._table[NOMINAL_RMS], self._table[RMS_COUNT] = (root >> ROOT_GAIN_BITS) + 1, self._count
        self._wait()

    def _of(self, phase: int, word: int) -> int:
        return self._table[RMS_ROWS + phase * RMS_ROW + word]

    def _wait(self) -> None:
        self._steady, self._open, self._hold = False, False, self._count

    def _has_changed(self) -> bool:
        """Not if the mean has only moved away from an old value, as it may after a dip."""
        self._largest = self._phases = 0
        for phase in range(3):
            self._before[phase] = self._of(phase, RMS_TOTAL_BEFORE)
        self._note_change()
        return self._phases != 0

    def _note_change(self) -> None:
        for phase in range(3):
            rms = self._of(phase, LATEST_RMS)
            change = abs(rms * self._count - self._before[phase])
            self._phases |= (change > self._limit) << phase
            if change > self._largest:
                self._largest, self._extreme = change, rms

    def _await_steadiness(self, stray: int, newer: HalfCycle) -> None:
        if self._open:
            self._note_change()
        self._hold = max(self._hold - 1, 0)
        if self._hold or stray > (self._release if self._open else self._limit):
            return
        if self._open:  # it ended where the steady second began
            half_cycle = newer.length * (UNITS // SAMPLE_RATE_HZ)
            duration = self.event.duration
            duration.between(self._start, newer.end)
            second = half_cycle * self._count >> LENGTH_BITS
            duration.put(duration.seconds, duration.ten_thousandths - second)
            if duration.seconds < 0:
                duration.put(0, 0)
            self._close(True)
        self._steady, self._open, self._flags = True, False, 0

    def _close(self, ended: bool) -> None:
        event, left = self.event, 0
        event.kind, event.ended, event.phases = RAPID_CHANGE, ended, self._phases
        event.flags = self._flags & (CLIPPED | SAMPLES_LOST)
        event.time.copy(self._start)
        event.nominal = self._events.nominal.volts or 0
        event.extreme = self._units.volts(self._extreme << RMS_BITS - LEVEL_BITS)
        for phase in range(3):
            left = max(left, abs(self._of(phase, RMS_TOTAL) - self._before[phase]))
        event.change_max = millionths(self._largest, self._nominal) // 10
        event.change_steady = millionths(left, self._nominal) // 10 if ended else None
        self._pending.append(event)
