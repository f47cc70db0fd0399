"""The list of events: each once, in order, with those that only the readings tell of."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar

from .. import itic
from ..inputs.entries import NAN, PHASES, RAPID_CHANGE, Alarm, Event, Flags
from .accumulator import Accumulator, FlaggedPeriod, Placed
from .timeline import Run
from .waveforms import EventWaveform

T = TypeVar("T", Event, Alarm)

UNSEEN = "brief event"  # flagged, but over between two readings
LONGEST_DIP_S = 60

_DIP_PCT, _SWELL_PCT, _OUTAGE_PCT = 90, 110, 10
_SHOULDERS_S = 10
_SAME_S = 5  # two prints of one event are no further apart on the axis
_FLAG_LAG_S = 0.5  # how long the readings may go on telling of an event, beyond their period


@dataclass(frozen=True, slots=True)
class VoltageEvent:
    kind: str
    start_s: float
    duration_s: float  # at least, unless it `ended`
    ended: bool
    extreme_v: float
    percent: float  # of nominal
    phases: tuple[str, ...]
    category: str = ""
    phase_jump_deg: float = NAN
    flags: Flags = ()
    estimated: bool = False  # from the readings
    change_max_pct: float = NAN  # of a rapid change
    change_steady_pct: float = NAN
    waveform: EventWaveform | None = None

    @property
    def name(self) -> str:
        if self.is_lasting:
            return "undervoltage" if self.kind == "dip" else "overvoltage"
        return self.kind.replace("_", " ")

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    @property
    def depth(self) -> float:
        """How far from nominal, in percent; 0 if that is not known."""
        return 0 if math.isnan(self.percent) else abs(self.percent - 100)

    @property
    def is_outage(self) -> bool:
        return self.kind == "interruption" or self.category.endswith("interruption")

    @property
    def is_lasting(self) -> bool:
        """Too long for a dip or swell: it is the supply's voltage that is low or high."""
        return self.kind in ("dip", "swell") and self.duration_s > LONGEST_DIP_S

    @property
    def is_beyond_itic(self) -> bool:
        return self.itic in (itic.DROPOUT, itic.PROHIBITED)

    @property
    def severity(self) -> tuple[bool, float]:
        """Outside the ITIC curve first; then by depth times length."""
        return self.is_beyond_itic, (self.depth or 100 * self.is_outage) * self.duration_s

    @property
    def itic(self) -> str:
        """Empty if it cannot be told."""
        if self.kind == RAPID_CHANGE:
            return ""
        region = itic.region(self.duration_s, self.percent)
        sure = self.ended and not self.estimated and not math.isnan(self.percent)
        return region if sure or region != itic.TOLERATED else ""


class EventIndex:
    """Says whether any of some events touches a stretch of time."""

    def __init__(self, in_order: Iterable[VoltageEvent]) -> None:
        events = list(in_order)
        self._starts = [event.start_s for event in events]
        self._reach = list(accumulate((each.end_s for each in events), max, initial=-math.inf))

    def touch(self, start_s: float, end_s: float) -> bool:
        return self._reach[bisect_right(self._starts, end_s)] >= start_s


def list_events(accumulator: Accumulator, nominal_v: Callable[[Run], float]) -> list[VoltageEvent]:
    recorded = _all_recorded(accumulator.events, accumulator, nominal_v)
    index = EventIndex(recorded)
    estimated = [
        event
        for flagged in accumulator.flagged_periods
        if not index.touch(
            flagged.end_s - flagged.period_s - _FLAG_LAG_S, flagged.end_s + _FLAG_LAG_S
        )
        for event in _estimated(flagged, nominal_v(flagged.run))
    ]
    return sorted([*_without_shoulders(recorded), *estimated], key=lambda event: event.start_s)


def list_rapid_changes(
    accumulator: Accumulator, nominal_v: Callable[[Run], float]
) -> list[VoltageEvent]:
    return _all_recorded(accumulator.rapid_changes, accumulator, nominal_v)


def once_each(all_placed: list[Placed[T]]) -> list[Placed[T]]:
    """An alarm is printed twice, and the console's `events` prints the latest ones again."""
    kept: list[Placed[T]] = []
    for placed in sorted(all_placed, key=lambda p: (p.entry.kind, p.entry.t_s, p.at_s)):
        last = kept[-1] if kept else None
        if not (last and last.entry[:2] == placed.entry[:2] and placed.at_s - last.at_s < _SAME_S):
            kept.append(placed)
        elif last.entry.duration_s is None:
            kept[-1] = placed
    return sorted(kept, key=lambda placed: placed.at_s)


def seen_for_s(placed: Placed[T]) -> float:
    """Its length, or else how long it was watched."""
    duration_s = placed.entry.duration_s
    return max(0, placed.printed_s - placed.at_s) if duration_s is None else duration_s


def _all_recorded(
    all_placed: list[Placed[Event]], accumulator: Accumulator, nominal_v: Callable[[Run], float]
) -> list[VoltageEvent]:
    return [
        VoltageEvent(
            (event := placed.entry).kind,
            placed.at_s,
            seen_for_s(placed),
            event.duration_s is not None,
            event.extreme_v,
            100 * event.extreme_v / nominal_v(placed.run),
            event.phases,
            event.category,
            event.phase_jump_deg,
            event.flags,
            change_max_pct=event.change_max_pct,
            change_steady_pct=event.change_steady_pct,
            waveform=accumulator.waveforms.find(placed.run, event.t_s, seen_for_s(placed)),
        )
        for placed in once_each(all_placed)
    ]


def _without_shoulders(in_order: list[VoltageEvent]) -> Iterator[VoltageEvent]:
    """A voltage that takes a moment to fall makes a dip around the interruption. If that is long,
    it is one event, and no hours of undervoltage."""
    outages = [event for event in in_order if event.kind == "interruption"]
    starts = [event.start_s for event in outages]
    for event in in_order:
        if event.kind == "dip" and event.is_lasting:
            within = slice(bisect_left(starts, event.start_s - 1), bisect_left(starts, event.end_s))
            if event.duration_s - sum(each.duration_s for each in outages[within]) <= _SHOULDERS_S:
                continue
        yield event


def _estimated(flagged: FlaggedPeriod, nominal_v: float) -> Iterator[VoltageEvent]:
    whole = flagged.start_s, flagged.end_s

    def event(
        kind: str, extreme_v: float, phases: list[str], span: tuple[float, float] = whole
    ) -> VoltageEvent:
        first_s, last_s = span
        times = (
            first_s,
            last_s - first_s + flagged.period_s,
            flagged.ended or last_s < flagged.end_s,
        )
        percent = 100 * extreme_v / nominal_v
        return VoltageEvent(kind, *times, extreme_v, percent, tuple(phases), estimated=True)

    if math.isnan(nominal_v):
        return  # there never was a signal to be interrupted
    lows = {p: v for p, v in zip(PHASES, flagged.lows, strict=True) if math.isfinite(v)}
    low = [p for p, v in lows.items() if 100 * v / nominal_v < _DIP_PCT]
    high = [
        p for p, v in zip(PHASES, flagged.highs, strict=True) if 100 * v / nominal_v > _SWELL_PCT
    ]
    lowest_v = min(lows.values()) if low else NAN
    all_out = 100 * max(lows.values(), default=NAN) / nominal_v < _OUTAGE_PCT
    outage = flagged.silence or (whole if all_out else None)
    if outage:
        yield event("interruption", lowest_v, low, outage)
    if low and (not outage or math.dist(outage, whole) > LONGEST_DIP_S):
        yield event("dip", lowest_v, low)
    if high:
        yield event("swell", max(flagged.highs), high)
    if not (outage or low or high):
        yield event(UNSEEN, NAN, [])
