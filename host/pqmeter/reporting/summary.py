"""All that a report says of a source, short of judging it."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable
from datetime import UTC
from functools import cached_property
from typing import TypeVar

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ..analysis import FileOptions
from ..records import FIRST_ORDER
from .aggregation.accumulator import accumulate
from .aggregation.events import EventIndex, VoltageEvent, list_events, list_rapid_changes, once_each
from .aggregation.flicker import without_events
from .aggregation.intervals import Interval
from .aggregation.timeline import SPARSE_S, Coverage, Run
from .inputs.entries import FREQUENCY, FUNDAMENTAL, NAN, ORDERS, PST, RMS, Entry
from .inputs.log_reader import LogError
from .inputs.source import Source
from .local_time import Zone

T = TypeVar("T")

GIVEN, SET, FROM_SIGNAL = "as given", "as the meter was set", "taken from the signal"

_BRIEF_S = 3600
_STANDARD_V = (120, 230, 400)  # as guesses they are right, too
_BY_SEQUENCES = {1: "single-phase", 2: "three-wire", 3: "four-wire"}
_PHASE_NAMES = {"single-phase": ("A",), "three-wire": ("AB", "BC", "CA")}


class Summary:
    def __init__(
        self,
        source: Source,
        entries: Iterable[Entry],
        given: FileOptions,
        zone: Zone = UTC,
        site: str = "",
    ) -> None:
        measured, demo = accumulate(entries)
        self.is_demo = bool(demo.timeline.runs) and not measured.readings["locked"]
        self.accumulator = demo if self.is_demo else measured
        if not self.accumulator.timeline.runs:
            lack = "it holds no readings" if source.is_log else "it is too short for one reading"
            raise LogError("; ".join([lack, *(n[0].lower() + n[1:] for n in source.notes())]))
        left_out = demo.timeline.runs and not self.is_demo
        self.demo_left_out_s = Coverage(demo.timeline).covered_s if left_out else None
        self.source, self.site, self._given = source, site, given
        self.coverage = Coverage(self.accumulator.timeline, zone)
        self.buckets = self.accumulator.trend.buckets()
        has_rms = any(bucket.counts[RMS.start] for bucket in self.buckets)
        self.voltages = RMS if has_rms else FUNDAMENTAL  # their places

        self._settle_voltage()
        self._settle_frequency()
        self._settle_connection()
        self.events = list_events(self.accumulator, self.nominal_v_of)
        self.rapid_changes = list_rapid_changes(self.accumulator, self.nominal_v_of)
        self.interruptions = [each for each in self.events if each.kind == "interruption"]
        self.alarms = once_each(self.accumulator.alarms)
        self.frequencies = self._flagged(self.accumulator.frequencies.finish())
        self.aggregates = self._flagged(self.accumulator.aggregates.finish())
        self.harmonics = self._flagged(self.accumulator.harmonics.finish())
        self.interharmonics = self._flagged(self.accumulator.interharmonics.finish())
        self.flicker = without_events(self._flagged(self.accumulator.flicker.finish()))

    def nominal_v_of(self, run: Run) -> float:
        own = run.setup.nominal_v if self._is_declared(run) else None
        return self._given.nominal_v or own or self.nominal_v

    def nominal_hz_of(self, run: Run) -> float:
        return self._given.nominal_hz or run.setup.nominal_hz or self.nominal_hz

    @property
    def settings_changed(self) -> bool:
        runs = [run for run in self.accumulator.timeline.runs if run.covered_s]
        kinds = {(self.nominal_v_of(run), self.nominal_hz_of(run)) for run in runs}
        return len(kinds) > 1

    @property
    def all_events(self) -> list[VoltageEvent]:
        """With the rapid changes."""
        return sorted(self.events + self.rapid_changes, key=lambda each: each.start_s)

    @property
    def is_nominal_guessed(self) -> bool:
        return self.nominal_v_origin == FROM_SIGNAL

    @property
    def reading_count(self) -> int:
        return sum(self.accumulator.readings[s] for s in ("locked", "acquiring", "no_signal"))

    @property
    def is_sparse(self) -> bool:
        """Its readings lie far apart, and no record of the meter's fills the time between."""
        spacing_s = self.coverage.span_s / max(1, self.reading_count - 1)
        apart = self.coverage.period_s > SPARSE_S or (
            spacing_s > SPARSE_S and self.coverage.covered_s < self.reading_count / 2
        )
        return apart and not any(each.is_whole for each in self.aggregates)

    @property
    def is_of_a_fault(self) -> bool:
        """Then its events matter more than limits that take a week."""
        return bool(self.events) and self.coverage.span_s < _BRIEF_S

    @property
    def nyquist_order(self) -> int:
        """The highest that a recording's own sample rate can hold."""
        return self._below_nyquist(self.source.rate_hz)

    @cached_property
    def highest_order(self) -> int:
        """That 95 % of the spectra reach. With none, it is the least that any meter reaches."""
        sound = [each for each in self.harmonics if each.is_sound] or self.harmonics
        reaches = sorted(filter(None, map(_last_order, sound)))
        seen = reaches[len(reaches) // 20] if reaches else self._below_nyquist(SAMPLE_RATE_HZ)
        return min(seen, self.nyquist_order)

    @property
    def has_flicker(self) -> bool:
        return any(not math.isnan(each.values[place]) for each in self.flicker for place in PST)

    @property
    def is_reversed(self) -> bool:
        return 2 * self.accumulator.readings["reversed"] > self.accumulator.readings["locked"]

    def phase_name(self, letter: str) -> str:
        return dict(zip("abc", self.phase_names, strict=False)).get(letter, letter.upper())

    def _below_nyquist(self, rate_hz: float) -> int:
        return math.ceil(min(rate_hz / 2 / self.nominal_hz - 1e-3, FIRST_ORDER + ORDERS)) - 1

    def _is_declared(self, run: Run) -> bool:
        """Not if it may be the guess of an old `analyze`, whose output has no wall-clock time."""
        setup = run.setup
        is_sure = setup.marks_guesses or self.coverage.is_utc or not self.source.is_log
        return setup.declared and (is_sure or setup.nominal_v in _STANDARD_V)

    def _settle_voltage(self) -> None:
        runs = self.accumulator.timeline.runs
        declared = _longest((run, run.setup.nominal_v) for run in runs if self._is_declared(run))
        learnt = _longest((run, run.setup.nominal_v) for run in runs)
        self.nominal_v = self._given.nominal_v or declared or learnt or self._usual_v()
        if self._given.nominal_v:
            self.nominal_v_origin = GIVEN
        elif declared and not self.source.nominal_v_from_signal:
            self.nominal_v_origin = SET
        else:
            self.nominal_v_origin = FROM_SIGNAL

    def _settle_frequency(self) -> None:
        stated = _longest((run, run.setup.nominal_hz) for run in self.accumulator.timeline.runs)
        usual = _median(bucket.mean(FREQUENCY) for bucket in self.buckets)
        self.nominal_hz = self._given.nominal_hz or stated or (60 if usual > 55 else 50)

    def _settle_connection(self) -> None:
        stated = _longest((run, run.setup.connection) for run in self.accumulator.timeline.runs)
        shown = self.accumulator.steady or self.accumulator.disturbed
        self.connection = stated or _BY_SEQUENCES[len(shown.entry.sequences) if shown else 3]
        self.phase_names: tuple[str, ...] = _PHASE_NAMES.get(self.connection, ("A", "B", "C"))

    def _usual_v(self) -> float:
        """NaN if there never was a signal."""
        with_signal = [bucket for bucket in self.buckets if bucket.counts[FREQUENCY]]
        usual = _median(bucket.mean(place) for bucket in with_signal for place in self.voltages)
        return usual if usual > 0 else NAN

    def _flagged(self, intervals: list[Interval]) -> list[Interval]:
        """The meter flags all the time that the voltage is low or high. Beyond a minute that is
        no dip or swell, and to leave it out would let any voltage pass."""
        outages = EventIndex(self.interruptions)
        lasting = EventIndex(each for each in self.events if each.is_lasting)
        recorded = EventIndex(each for each in self.events if not each.estimated)
        for interval in intervals:
            span = interval.start_s, interval.end_s
            if lasting.touch(*span) and not outages.touch(*span):
                interval.flagged = False
            elif interval.formed:
                interval.flagged |= recorded.touch(*span)
        return intervals


def _last_order(spectrum: Interval) -> int:
    """0 if it has none."""
    known = (place % ORDERS for place, value in enumerate(spectrum.values) if value == value)
    return max(known, default=-FIRST_ORDER) + FIRST_ORDER


def _longest(values: Iterable[tuple[Run, T | None]]) -> T | None:
    """The value that held for the most time."""
    times: Counter[T] = Counter()
    for run, value in values:
        if value:
            times[value] += round(run.covered_s * 1000)
    return max(times, key=times.__getitem__, default=None)


def _median(values: Iterable[float]) -> float:
    return statistics.median([value for value in values if not math.isnan(value)] or [NAN])
