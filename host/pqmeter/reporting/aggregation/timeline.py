"""Lays the readings on one axis of time, through restarts and gaps.

The axis is UTC in seconds if the log has wall-clock time. Otherwise it is `t_s`, with each run of
the meter put after the one before.
"""

import math
from dataclasses import dataclass
from datetime import UTC
from typing import NamedTuple

from ..inputs.entries import Reading, Setup
from ..limits import DAY_S
from ..local_time import Zone, local

SPARSE_S = 66.0  # readings that are further apart say little of the time between them

_SLOWEST_BOARD_S = 1.0
_SLOWEST_LOG_S = 3600.0  # someone may have thinned it
_JITTER_S = 0.002  # readings fall on whole samples
_CLOCK_STEP_S = 5.0  # more than a reading is ever late by


@dataclass(eq=False)
class Run:
    """From one start of the meter to the next, so with one set of settings."""

    setup: Setup
    covered_s: float = 0

    def learn(self, news: Setup) -> None:
        old = self.setup
        voltage = old if old.declared or not news.nominal_v else news
        self.setup = Setup(
            voltage.nominal_v,
            voltage.declared,
            news.nominal_hz or old.nominal_hz,
            news.connection or old.connection,
            news.marks_guesses or old.marks_guesses,
        )


@dataclass(slots=True)
class Stretch:
    """Readings with none missing."""

    start_s: float
    end_s: float
    cause: str  # of the gap before it
    follows_unknown: bool = False  # that gap's length is not known


class Hole(NamedTuple):
    start_s: float
    length_s: float | None
    cause: str


class Timeline:
    def __init__(self) -> None:
        self.runs: list[Run] = []
        self.stretches: list[Stretch] = []
        self.is_utc = False
        self.offset_s = 0.0  # from `t_s` to the axis, at the latest reading
        self.period_s = _SLOWEST_BOARD_S
        self._t_s = -math.inf
        self._step_s = 0.0
        self._cause = ""
        self._setup: Setup | None = None

    def interrupt(self, cause: str) -> None:
        """The log says that there is a gap here."""
        self._cause = self._cause or cause

    def connect(self, setup: Setup) -> None:
        self._setup = setup

    def repeats(self, reading: Reading) -> bool:
        return reading.t_s == self._t_s and not self._cause

    def place(self, reading: Reading) -> float:
        """Returns the time that it adds to what is covered: 0 if a gap lies before it."""
        step_s, self._t_s = reading.t_s - self._t_s, reading.t_s
        if not self.runs:
            self.is_utc = reading.wall_s is not None
        wall_s = reading.wall_s if self.is_utc else None
        slipped = wall_s is not None and abs(wall_s - reading.t_s - self.offset_s) > _CLOCK_STEP_S
        restarted = not self.runs or step_s <= 0 or bool(slipped and self._cause)
        if wall_s is not None:
            self.offset_s = wall_s - reading.t_s
        elif restarted and self.runs:
            self.offset_s = self.stretches[-1].end_s
        at_s = reading.t_s + self.offset_s

        regained_s = 0 if restarted or slipped else self._learn_period(step_s)
        if restarted:
            self.runs.append(Run(Setup()))
            cause = self._cause or "the meter started again"
            self.stretches.append(Stretch(at_s, at_s, cause, follows_unknown=wall_s is None))
            step_s = self._step_s = 0
        elif self._exceeds_period(step_s) or slipped:
            cause = "the computer's clock was changed" if slipped else "readings are missing"
            self.stretches.append(Stretch(at_s, at_s, self._cause or cause))
            step_s = 0
        else:
            self.stretches[-1].end_s = at_s + step_s
            step_s += regained_s
        if self._setup:
            self.runs[-1].learn(self._setup)
        self._cause, self._setup = "", None
        self.runs[-1].covered_s += step_s
        return step_s

    def _learn_period(self, step_s: float) -> float:
        """A step that comes twice in a row is the period. If it was taken for a gap the first
        time, this takes that back and returns its length."""
        before_s, self._step_s = self._step_s, step_s
        if abs(step_s - before_s) >= 0.1 * step_s or step_s > 1.1 * _SLOWEST_LOG_S:
            return 0
        mistaken = self._exceeds_period(before_s)
        self.period_s = max(step_s, before_s)
        if not mistaken:
            return 0
        self.stretches.pop()
        return before_s

    def _exceeds_period(self, step_s: float) -> bool:
        return step_s > 1.5 * self.period_s + _JITTER_S


class Coverage:
    """Which part of the time the readings cover."""

    def __init__(self, timeline: Timeline, zone: Zone = UTC) -> None:
        self.is_utc, self.period_s, self.zone = timeline.is_utc, timeline.period_s, zone
        first, *others = sorted(timeline.stretches, key=lambda stretch: stretch.start_s)
        self.start_s, self.end_s = first.start_s, first.end_s
        self.covered_s, self.repeated_s = first.end_s - first.start_s, 0.0
        self.holes: list[Hole] = []
        for stretch in others:
            missing_s = stretch.start_s - self.end_s
            if missing_s > 0 or stretch.follows_unknown:
                length_s = None if stretch.follows_unknown else missing_s
                self.holes.append(Hole(self.end_s, length_s, stretch.cause))
            elif missing_s < -_CLOCK_STEP_S:
                self.repeated_s += min(stretch.end_s, self.end_s) - stretch.start_s
            self.covered_s += max(0, stretch.end_s - max(stretch.start_s, self.end_s))
            self.end_s = max(self.end_s, stretch.end_s)
        days = range(min(int(self.span_s / DAY_S), 365) + 1)
        times = (*(self.start_s + day * DAY_S for day in days), self.end_s) * self.is_utc
        self.zone_names = list(dict.fromkeys(f"{local(at_s, zone):%Z}" for at_s in times))

    @property
    def span_s(self) -> float:
        return self.end_s - self.start_s

    def wall_clock(self, at_s: float, precisely: bool = False) -> str:
        moment = local(at_s, self.zone).replace(tzinfo=None)
        return moment.isoformat(" ", "milliseconds" if precisely else "seconds")

    def when(self, at_s: float, precisely: bool = False) -> str:
        """With the zone's name, if the clocks change within the data."""
        if len(self.zone_names) > 1:
            return f"{self.wall_clock(at_s, precisely)} {local(at_s, self.zone):%Z}"
        if self.is_utc:
            return self.wall_clock(at_s, precisely)
        return f"{at_s:.{3 if precisely or self.span_s < 600 else 0}f} s"
