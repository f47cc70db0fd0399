"""The main loop's part of power quality: takes each half cycle to all that measure with it."""

from array import array
from collections import deque

from ..layout import (
    CLASSES,
    EVENT,
    HALF_CYCLE_WORDS,
    HALF_CYCLES,
    HALF_CYCLES_HEAD,
    HALF_CYCLES_MASK,
    HALF_CYCLES_TAIL,
    RING_HEADER,
    SERIAL,
    SERIALS,
)
from ..settings.values import Settings
from .aggregates import Aggregate, Frequency
from .alarms import alarms_for
from .clock import UNITS
from .cycle_window import CycleWindow
from .events import Events
from .flicker import Flicker
from .half_cycles import DUE, SERIAL_WORD, HalfCycle
from .rapid_changes import RapidChanges
from .readings import Reading
from .units import Units
from .waveform import Waveform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .aggregates import Harmonics
    from .alarms import Alarm
    from .events import Event
    from .subgroups import Subgroups

    Record = Reading | Event | Alarm | Frequency | Aggregate | Harmonics | Flicker
    Pending = deque[Record]

_MOST_PENDING = 16  # more than one half cycle can bring about
_STALE = UNITS // 2  # a reading shows no window that ended longer ago


class Quality:
    def __init__(
        self,
        settings: Settings,
        units: Units,
        memory: "array[int]",
        remembers: bool,
        levels: "array[int] | None" = None,
        pinst_counts: "bytearray | None" = None,
        subgroups: "Subgroups | None" = None,
    ) -> None:
        self._memory = memory
        self.pending: Pending = deque((), _MOST_PENDING)  # noqa: RUF037, as MicroPython needs it
        self.window = CycleWindow(settings, units, memory, subgroups)
        waveform = Waveform(units, memory, remembers, levels)
        self.events = Events(settings, units, waveform, self.pending, remembers)
        self._rapid_changes = RapidChanges(settings, units, self.events, self.pending)
        self._alarms = alarms_for(settings)
        self._frequency = Frequency(settings, units, self.pending)
        self._aggregates = [
            Aggregate(settings, units, self.window, self.events.nominal, is_long)
            for is_long in (False, True)
        ]
        counts = pinst_counts or bytearray(3 * 2 * CLASSES)
        self._flicker = Flicker(settings, units, self._aggregates[1], memory, counts)
        self._older, self._newer = HalfCycle(settings.clock_ppb), HalfCycle(settings.clock_ppb)
        self._event_flag = 0  # since the last reading
        self._wound_up = False

    def take(self, next_snapshot: int) -> "Record | None":
        """A record from the half cycles that came before the snapshot in this slot."""
        memory, pending = self._memory, self.pending
        while not pending:
            tail = memory[HALF_CYCLES_TAIL]
            at = HALF_CYCLES + RING_HEADER + tail * HALF_CYCLE_WORDS
            if tail == memory[HALF_CYCLES_HEAD] or memory[at + DUE] != next_snapshot:
                return None
            older, newer = self._newer, self._older
            self._older, self._newer = older, newer
            newer.fill(memory, at, older)
            self.events.judge(older, newer)
            self._rapid_changes.judge(older, newer)
            self._event_flag |= newer.flags & EVENT
            # One late: only now is it known whether an event began in it.
            self._measure(older)
            memory[HALF_CYCLES_TAIL] = tail + 1 & HALF_CYCLES_MASK
        return pending.popleft()

    def wind_up(self) -> "Record | None":
        """A record of what is still open, once there are no more half cycles."""
        pending = self.pending
        if not self._wound_up:
            self._wound_up = True
            self._measure(self._newer)
        if not pending:
            self.events.abandon()
            self._rapid_changes.abandon()
            self.events.waveform.complete = self.events.waveform.number > 0
            for alarm in self._alarms:
                alarm.abandon(pending)
            self._frequency.close()
            for aggregate in self._aggregates:
                aggregate.close(pending)
            self._flicker.close(pending)
        return pending.popleft() if pending else None

    def annotate(self, reading: Reading) -> None:
        reading.flags |= EVENT if self.events.in_progress else self._event_flag
        self._event_flag = 0
        if self.window.shown[0] is not None and reading.time.since(self.window.shown_end) > _STALE:
            self.window.forget()

    def latest(self, into: "Any" = None) -> "Any":
        """Events, the latest rapid change, and then alarms."""
        found = self.events.latest(into)
        if self._rapid_changes.event.kind:
            found.append(self._rapid_changes.event)
        for alarm in self._alarms:
            if alarm.active or alarm.ended:
                found.append(alarm)
        return found

    def samples_behind(self) -> int:
        """How far the interrupt has gone since the oldest half cycle not yet taken."""
        memory = self._memory
        if memory[HALF_CYCLES_TAIL] == memory[HALF_CYCLES_HEAD]:
            return 0
        at = HALF_CYCLES + RING_HEADER + memory[HALF_CYCLES_TAIL] * HALF_CYCLE_WORDS
        return (memory[SERIAL] - memory[at + SERIAL_WORD]) % SERIALS

    def _measure(self, half: HalfCycle) -> None:
        if half.length:
            self._frequency.add(half)
            self._flicker.add(half)
            if self.window.add(half):
                for alarm in self._alarms:
                    alarm.judge(self.window, self.pending)
                for aggregate in self._aggregates:
                    aggregate.add(self.pending)
                self._flicker.follow(self.window, self.pending)
