"""Dips, swells and interruptions, from the RMS of one cycle renewed each half cycle.

A cycle's square is the sum of its two half cycles' mean squares. No root is taken until the end.
"""

from ..layout import BROKEN, CLIPPED, COUNT_MAX, EVENT, SAMPLES_LOST, UNTRACKED
from ..settings.values import Settings
from .clock import UNITS, Time
from .half_cycles import HalfCycle
from .nominal import Nominal, share
from .sequences import Sequences
from .units import Units
from .waveform import Waveform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections import deque
    from typing import Any

KEPT = 8
PHASE_NAMES = (b"a", b"b", b"c")  # by the bits of `Event.phases`
LONG_GAP = UNITS // 5  # what went on in a longer one is anyone's guess

_FAULTS = CLIPPED | SAMPLES_LOST
# A doubtful cycle starts an event only if it is further out. A nominal cycle's RMS may be wrong
# by this much, 15 % off the nominal frequency.
_DOUBTFUL, _DOUBT_PCT = UNTRACKED | SAMPLES_LOST, 8
_EDGE_HALF_CYCLES = 6  # a dip that outlasts its interruption by no more is only that one's edges
_JUMP_HALF_CYCLES = 4  # a shorter event has no whole cycle that is sure to lie inside it

# IEEE 1159: under 0.1, under 0.9 or over 1.1 of nominal; up to 30 cycles, 3 s, a minute, or more.
_OUTAGE, _SAG, _SWELL = share(10_000), share(90_000), share(110_000)
_OUTAGES = (b"momentary_interruption",) * 2 + (b"temporary_interruption", b"sustained_interruption")
_SAGS = b"instantaneous_sag", b"momentary_sag", b"temporary_sag", b"undervoltage"
_SWELLS = b"instantaneous_swell", b"momentary_swell", b"temporary_swell", b"overvoltage"


class Event:
    type = "event"
    # Only a rapid change has its own, in thousandths of a percent of the nominal voltage.
    change_max: "int | None" = None
    change_steady: "int | None" = None

    def __init__(self, volt_decimals: int) -> None:
        self.kind = b""
        self.time, self.duration = Time(), Time()
        self.ended = False  # else the duration is not known
        self.extreme = self.nominal = 0  # in units of the last decimal
        self.volt_decimals = volt_decimals
        self.phases = self.flags = 0
        self.category: bytes | None = None
        self.jump: int | None = None
        self.sequences: list[int | None] = [None, None, None]  # V+, V- and V0


class _Detector:
    """Follows one kind of event. With its sign, a square is beyond a limit if it is below it."""

    def __init__(self, kind: bytes, mpct: int, hysteresis_mpct: int, volt_decimals: int) -> None:
        self.kind = kind
        self.sign = -1 if kind == b"swell" else 1
        self.on_all_phases = kind == b"interruption"
        self.event = Event(volt_decimals)
        self.open = False
        self.limit = self.wide_limit = self.release = 0
        self.extreme = self.least_high = 0  # of any phase; the lowest that all were at or below
        self.first = self.half_cycles = 0  # the serial number at the start, and half cycles since
        self.cycle = 0  # Q10, the length of one before the event; 0 if there is to be no jump
        self.sequences = Sequences()
        self._limit = share(mpct)
        self._wide_limit = share(mpct * (100 - self.sign * _DOUBT_PCT) // 100)
        self._release = share(mpct + self.sign * hysteresis_mpct)

    def refer_to(self, nominal: Nominal) -> None:
        self.limit = self.sign * nominal.level(self._limit)
        self.wide_limit = self.sign * nominal.level(self._wide_limit)
        self.release = self.sign * nominal.level(self._release)

    def gauge(self, low: int, high: int) -> int:
        """What decides: the worst phase, or for an interruption the best."""
        return -high if self.sign < 0 else high if self.on_all_phases else low


class Events:
    def __init__(
        self,
        settings: Settings,
        units: Units,
        waveform: Waveform,
        pending: "deque[Any]",
        remembers: bool,
    ) -> None:
        self.nominal = Nominal(settings, units)
        self.waveform = waveform
        self.in_progress = False
        self._units, self._pending = units, pending
        self._phases, self._sequences = settings.phases(), settings.sequences()
        self._thirty_cycles = 30 * UNITS // settings.nominal_hz
        rest = settings.hysteresis_mpct, units.volt_decimals
        self._outage = _Detector(b"interruption", settings.interruption_mpct, *rest)
        self._dip = _Detector(b"dip", settings.dip_mpct, *rest)
        self._swell = _Detector(b"swell", settings.swell_mpct, *rest)
        self._detectors = self._outage, self._dip, self._swell
        kept = KEPT if remembers else len(self._detectors)  # until they are taken
        self._kept = [Event(units.volt_decimals) for _ in range(kept)]
        self._oldest = 0
        self._squares = [0, 0, 0]
        self._now = Time()
        self._cycle = 0  # Q10, the length of the latest calm cycle
        self._calm = self._stirred = 0  # such cycles in a row, and cycles since
        self._after_gap = False
        self._interrupted = False  # the open dip has held an interruption
        self._beside = 0  # and so many half cycles beside it
        for detector in self._detectors:
            detector.refer_to(self.nominal)

    def judge(self, older: HalfCycle, newer: HalfCycle) -> None:
        """One cycle. Flags each half of it that lies in an event."""
        self.waveform.follow(newer)
        flags = older.flags | newer.flags
        if flags & BROKEN:
            self._skip(newer, flags)
            return
        squares = self._squares
        a = b = c = squares[0] = older.squares[0] + newer.squares[0]
        if self._phases > 1:
            b = squares[1] = older.squares[1] + newer.squares[1]
            c = squares[2] = older.squares[2] + newer.squares[2]
        low, high = min(a, b, c), max(a, b, c)
        if not (self.nominal.is_set or flags & UNTRACKED):
            self._learn(low, a ^ b ^ c ^ low ^ high, high)  # which leaves the middle one
        calm = low >= self._dip.limit and -high >= self._swell.limit
        if self.nominal.square and (self.in_progress or not calm):
            self._now.copy(newer.end)
            self._stirred = min(self._stirred + 1, _JUMP_HALF_CYCLES)
            outage, dip, swell = self._detectors
            if outage.open or high < outage.limit:
                self._follow(outage, older, newer, high, high)
            if dip.open or low < dip.limit:
                self._follow(dip, older, newer, low, high)
            if swell.open or -high < swell.limit:
                self._follow(swell, older, newer, -high, high)
            self.in_progress = dip.open or swell.open
            self._interrupted |= outage.open
            self._beside = min(self._beside + (not outage.open), _EDGE_HALF_CYCLES + 1)
        else:
            self._calm = 1 if self._stirred else min(self._calm + 1, _JUMP_HALF_CYCLES)
            self._cycle = 0 if older.flags & UNTRACKED else 2 * older.length
            self._stirred = 0
        self._after_gap = False

    def abandon(self) -> None:
        """Give out what is open, with no length."""
        for detector in self._detectors:
            if detector.open:
                self._close(detector)
        self.in_progress = False

    def latest(self, into: "Any" = None) -> "Any":
        """In a new list, or added to a queue."""
        found, kept = [] if into is None else into, self._kept
        for n in range(len(kept)):
            event = kept[(self._oldest + n) % len(kept)]
            if event.kind:
                found.append(event)
        for detector in self._detectors:
            if detector.open and self._stands_alone(detector):
                self._describe(detector)
                found.append(detector.event)
        return found

    def _skip(self, newer: HalfCycle, flags: int) -> None:
        self._calm, self._after_gap = 0, bool(flags & SAMPLES_LOST)
        if self.in_progress:
            newer.flags |= EVENT
            for detector in self._detectors:
                detector.event.flags |= SAMPLES_LOST
            if newer.end.since(newer.start) > LONG_GAP:
                self.abandon()

    def _learn(self, low: int, middle: int, high: int) -> None:
        if self.nominal.learn(low, middle, high):
            self.abandon()
            for detector in self._detectors:
                detector.refer_to(self.nominal)

    def _follow(
        self, detector: _Detector, older: HalfCycle, newer: HalfCycle, gauge: int, high: int
    ) -> None:
        """The cycle decides whether there is an event. Its halves tell when it began or ended."""
        flags = older.flags | newer.flags
        limit = detector.wide_limit if flags & _DOUBTFUL else detector.limit
        if not detector.open:
            if gauge >= limit:
                return
            self._open(detector, older if self._gauge_of(detector, older) < limit else newer, newer)
        elif gauge >= detector.release:
            back = detector.half_cycles > 1 and self._gauge_of(detector, older) >= detector.release
            detector.half_cycles -= back
            detector.event.duration.between(
                detector.event.time, older.start if back else newer.start
            )
            detector.event.ended = True
            self._close(detector)
            return
        event = detector.event
        newer.flags |= EVENT
        event.flags |= flags & _FAULTS
        detector.half_cycles = min(detector.half_cycles + 1, _JUMP_HALF_CYCLES + 1)
        detector.least_high = min(detector.least_high, high)
        worst, least = 0, COUNT_MAX
        for phase in range(self._phases):
            square = detector.sign * self._squares[phase]
            if square < limit:
                event.phases |= 1 << phase
            if square < least:
                worst, least = phase, square
        detector.extreme = min(detector.extreme, least)
        # From the third half cycle on, the older one ends inside the event.
        if gauge < detector.sequences.wanted_below and detector.half_cycles > 2:
            detector.sequences.offer(self.waveform.memory, older.sequences, gauge)
        if detector.half_cycles == _JUMP_HALF_CYCLES and detector.cycle:
            event.jump = self.waveform.phase_jump(worst, detector.first, detector.cycle)

    def _gauge_of(self, detector: _Detector, half: HalfCycle) -> int:
        a, b, c = half.squares[0], half.squares[1], half.squares[2]
        if self._phases == 1:
            b = c = a
        return detector.gauge(2 * min(a, b, c), 2 * max(a, b, c))

    def _open(self, detector: _Detector, first: HalfCycle, newer: HalfCycle) -> None:
        event = detector.event
        event.kind, event.ended, event.jump = detector.kind, False, None
        event.phases, event.flags = 0, SAMPLES_LOST if self._after_gap else 0
        event.nominal = self.nominal.volts or 0
        event.time.copy(first.start)
        first.flags |= EVENT
        detector.open, detector.first, detector.half_cycles = (
            True,
            first.first,
            int(first is not newer),
        )
        detector.extreme = detector.least_high = COUNT_MAX
        detector.sequences.forget()
        # A jump from the midst of another event would mislead.
        from_calm = self._calm == _JUMP_HALF_CYCLES and self._stirred < _JUMP_HALF_CYCLES
        detector.cycle = self._cycle if from_calm and not detector.on_all_phases else 0
        if detector is self._dip:
            self._interrupted, self._beside = False, 0
        self.waveform.freeze(first)

    def _close(self, detector: _Detector) -> None:
        detector.open = False
        if self._stands_alone(detector):
            self._describe(detector)
            self._pending.append(detector.event)
            self._kept[self._oldest], detector.event = detector.event, self._kept[self._oldest]
            self._oldest = (self._oldest + 1) % len(self._kept)

    def _stands_alone(self, detector: _Detector) -> bool:
        return (
            detector is not self._dip or not self._interrupted or self._beside > _EDGE_HALF_CYCLES
        )

    def _describe(self, detector: _Detector) -> None:
        event, nominal = detector.event, self.nominal
        event.extreme = self._units.volts_of_square(abs(detector.extreme))
        for n in range(self._sequences):
            event.sequences[n] = detector.sequences.volts(n, self._units, self._phases)
        if detector.half_cycles < _JUMP_HALF_CYCLES:
            event.jump = None
        if event.ended:
            lasted = min(event.duration.seconds, 61) * UNITS + event.duration.ten_thousandths
        else:
            lasted = self._now.since(event.time)
        band = (lasted > self._thirty_cycles) + (lasted > 3 * UNITS) + (lasted > 60 * UNITS)
        if not event.ended and lasted <= 60 * UNITS:
            event.category = None
        elif detector.sign < 0:
            event.category = _SWELLS[band] if -detector.extreme > nominal.level(_SWELL) else None
        elif detector.least_high < nominal.level(_OUTAGE):
            event.category = _OUTAGES[band]
        else:
            event.category = _SAGS[band] if detector.extreme < nominal.level(_SAG) else None
