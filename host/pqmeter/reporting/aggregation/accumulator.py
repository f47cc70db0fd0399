"""Reduces entries in one pass, to a size that hardly grows with the number of readings."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ..inputs.entries import (
    FREQUENCY,
    FUNDAMENTAL,
    RAPID_CHANGE,
    RMS,
    Alarm,
    Connection,
    Entry,
    Event,
    Gap,
    Mean,
    Reading,
    Setup,
    Waveform,
)
from .intervals import Intervals
from .signalling import Signalling
from .timeline import SPARSE_S, Run, Timeline
from .trend import Trend
from .waveforms import WaveformStore

T = TypeVar("T")

_SPAN_S = 0.21  # readings that are further apart miss some of the meter's 10/12-cycle values


class Placed(NamedTuple, Generic[T]):
    at_s: float
    entry: T
    run: Run
    printed_s: float  # how far the readings had come


@dataclass(slots=True)
class FlaggedPeriod:
    """Readings in a row that tell of an event. It stands in if the event's record is missing."""

    run: Run
    start_s: float
    end_s: float
    period_s: float
    lows: list[float]  # by phase
    highs: list[float]
    silence: tuple[float, float] | None = None  # the first and last reading with no signal
    ended: bool = False


class Accumulator:
    def __init__(self) -> None:
        self.timeline = Timeline()
        self.trend = Trend()
        self.frequencies = Intervals(10, power=1)
        self.aggregates = Intervals(600, power=2)
        self.harmonics = Intervals(600, power=2)
        self.interharmonics = Intervals(600, power=2)
        self.flicker = Intervals(600, power=1)
        self.signalling = Signalling()
        self.waveforms = WaveformStore()
        self.rapid_changes: list[Placed[Event]] = []
        self.events: list[Placed[Event]] = []
        self.alarms: list[Placed[Alarm]] = []
        self.flagged_periods: list[FlaggedPeriod] = []
        self.readings: Counter[str] = Counter()  # how many have each status, and each flag
        self.boards: dict[str, None] = {}  # in order
        self.only_readings = True
        self.steady: Placed[Reading] | None = None  # the latest
        self.disturbed: Placed[Reading] | None = None  # the furthest from steady, in an event
        self._by_kind = {
            "frequency": self.frequencies,
            "aggregate": self.aggregates,
            "harmonics": self.harmonics,
            "interharmonics": self.interharmonics,
            "flicker": self.flicker,
        }
        self._disturbance = False, -1.0
        self._flagged: FlaggedPeriod | None = None
        self._early: list[Mean | Event | Waveform | Alarm] = []  # before the first reading

    def add(self, entry: Entry) -> None:
        if isinstance(entry, Reading):
            if not self.timeline.repeats(entry):
                self._add_reading(entry)
            while self._early:
                self.add(self._early.pop())
        elif isinstance(entry, Gap):
            self.timeline.interrupt(entry.cause)
        elif isinstance(entry, Connection):
            self.timeline.connect(entry.setup)
            self.boards[entry.board] = None
        elif not self.timeline.runs:
            self._early.append(entry)
        else:
            self.only_readings = False
            if isinstance(entry, Mean):
                self._add_mean(entry)
            elif isinstance(entry, Event):
                events = self.rapid_changes if entry.kind == RAPID_CHANGE else self.events
                events.append(self._placed(entry.t_s, entry))
                self.timeline.runs[-1].learn(Setup(entry.nominal_v))
            elif isinstance(entry, Waveform):
                self.waveforms.add(self.timeline.runs[-1], entry)
            else:
                self.alarms.append(self._placed(entry.t_s, entry))

    def _add_reading(self, reading: Reading) -> None:
        t_s, _, flags, status, values, _ = reading
        timeline = self.timeline
        step_s = timeline.place(reading)
        run, offset_s = timeline.runs[-1], timeline.offset_s
        self.trend.add(t_s + offset_s, values)
        self.readings[status] += 1
        for flag in flags:
            self.readings[flag] += 1

        if status == "no_signal":
            flags = (*flags, "event")
        locked_s = step_s if status == "locked" and timeline.period_s <= SPARSE_S else 0
        self.frequencies.add_part(run, offset_s, t_s, locked_s, flags, [values[FREQUENCY]])
        self.aggregates.add_part(run, offset_s, t_s, locked_s, flags, values)

        if self._flagged and not (step_s and "event" in flags):
            self._flagged.ended, self._flagged = bool(step_s), None
        if "event" in flags:
            self._add_to_flagged_period(reading)
        if reading.sequences:
            self._offer_phasors(reading)

    def _add_mean(self, mean: Mean) -> None:
        run, offset_s = self.timeline.runs[-1], self.timeline.offset_s
        intervals = self._by_kind[mean.kind]
        if mean.length_s > 3 and mean.values:
            intervals.add_own(run, offset_s, mean)
        elif mean.kind != "aggregate":
            middle_s = mean.t_s + mean.measured_s / 2
            parts = mean.measured_s, mean.flags, mean.values, mean.aliased_from
            if mean.values:
                intervals.add_part(run, offset_s, middle_s, *parts)
        elif mean.extremes and self.timeline.period_s > _SPAN_S:
            start_s = mean.t_s + offset_s
            self.trend.widen(start_s, start_s + mean.measured_s, *mean.extremes)
        self.signalling.add(run, offset_s, mean)
        if mean.setup != run.setup:
            run.learn(mean.setup)

    def _add_to_flagged_period(self, reading: Reading) -> None:
        at_s = reading.t_s + self.timeline.offset_s
        if not self._flagged:
            run = self.timeline.runs[-1]
            self._flagged = FlaggedPeriod(run, at_s, at_s, 0, [math.inf] * 3, [-math.inf] * 3)
            self.flagged_periods.append(self._flagged)
        flagged = self._flagged
        flagged.end_s, flagged.period_s = at_s, self.timeline.period_s
        if reading.status == "no_signal":
            flagged.silence = flagged.silence[0] if flagged.silence else at_s, at_s
        for phase in range(3):
            volts = reading.values[RMS[phase]]
            if math.isnan(volts):
                volts = reading.values[FUNDAMENTAL[phase]]
            flagged.lows[phase] = min(flagged.lows[phase], volts)
            flagged.highs[phase] = max(flagged.highs[phase], volts)

    def _offer_phasors(self, reading: Reading) -> None:
        settled = "transient" not in reading.flags
        if "event" in reading.flags:
            usual_v = max(map(abs, (self.steady.entry if self.steady else reading).sequences))
            away_v = max(abs(volts - usual_v) for volts in reading.values[FUNDAMENTAL.start :])
            # The flag outlasts the event, so a reading may have it and show nothing.
            if (away_v > usual_v / 10 or not self.steady) and (settled, away_v) > self._disturbance:
                self._disturbance = settled, away_v
                self.disturbed = self._placed(reading.t_s, reading)
        elif settled or not self.steady:
            self.steady = self._placed(reading.t_s, reading)

    def _placed(self, t_s: float, entry: T) -> Placed[T]:
        timeline = self.timeline
        printed_s = timeline.stretches[-1].end_s
        return Placed(t_s + timeline.offset_s, entry, timeline.runs[-1], printed_s)


def accumulate(entries: Iterable[Entry]) -> tuple[Accumulator, Accumulator]:
    """What was measured, and apart from it what came of the board's built-in signal."""
    measured, demo = Accumulator(), Accumulator()
    on_demo = False
    for entry in entries:
        if isinstance(entry, Gap):
            measured.add(entry)
            demo.add(entry)
            continue
        if isinstance(entry, Connection):
            is_demo = on_demo = entry.source == "demo"
        else:
            is_demo = on_demo or "demo" in entry.flags
        (demo if is_demo else measured).add(entry)
    return measured, demo
