"""Reads a file's samples once, and finds which of them are a waveform."""

import math
from collections.abc import Callable, Sequence
from itertools import compress, groupby

from ..errors import RecordingError
from . import limits
from .channels.choice import Choice
from .column import Column
from .mains import estimate_mains
from .recording import Recording
from .source import Source
from .timebase.gaps import gap_notes, without
from .timebase.rate_table import WANDER, sections_by_rates
from .timebase.sections import Section, check_count
from .timebase.stamps import Unwrapper, sections_by_stamps

LARGEST_STAMP = 1e30
TICK_NAMES = {1: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", 86_400: "days"}


class _Samples:
    def __init__(
        self, source: Source, choice: Choice, timed: bool, step: Callable[[], None]
    ) -> None:
        self.stamps, self.phases = Column(), [Column() for _ in choice.channels]
        self.count, self.largest, self.unstamped = 0, 0.0, 0
        self.missing: list[range] = []
        unwrapped = Unwrapper(source.clock.wraps)
        for stamps, values in source.blocks(choice.channels, timed):
            if timed and not math.hypot(*stamps) < LARGEST_STAMP:
                known = [abs(stamp) < LARGEST_STAMP for stamp in stamps]
                if source.clock.rates:
                    stamps = [stamp if abs(stamp) < LARGEST_STAMP else math.nan for stamp in stamps]
                else:  # such a sample has no place in time
                    self.unstamped += known.count(False)
                    stamps, *values = (list(compress(c, known)) for c in (stamps, *values))
            if timed:
                self.stamps.extend(unwrapped(stamps))
            self._add([_scaled(v, gain) for v, gain in zip(values, choice.gains, strict=True)])
            self.count += len(values[0] if values else stamps)
            step()

    def _add(self, phases: Sequence[Sequence[float]]) -> None:
        for column, values in zip(self.phases, phases, strict=True):
            column.extend(values)
        if not all(math.hypot(*values) <= limits.VOLTAGE for values in phases):
            whole = [
                all(abs(x) <= limits.VOLTAGE for x in row) for row in zip(*phases, strict=True)
            ]
            self._mark_missing(whole)
            phases = [list(compress(values, whole)) for values in phases]
        for values in filter(None, phases):
            self.largest = max(self.largest, max(values), -min(values))

    def _mark_missing(self, whole: Sequence[bool]) -> None:
        at = self.count
        for is_whole, run in groupby(whole):
            first, at = at, at + len(list(run))
            if not is_whole:
                if self.missing and self.missing[-1].stop == first:
                    first = self.missing.pop().start
                self.missing.append(range(first, at))
        check_count(len(self.missing))


def _scaled(values: Sequence[float], gain: float) -> Sequence[float]:
    return values if gain == 1 else [value * gain for value in values]


def load(
    source: Source, choice: Choice, rate_hz: float | None, step: Callable[[], None]
) -> Recording:
    """`step` is called after each block of samples."""
    clock = source.clock
    if not (rate_hz or clock.rates or clock.ticks_s):
        raise RecordingError("it has no time column; give the sample rate with --rate")
    declared = [rate.hz for rate in clock.rates]
    if rate_hz and declared and max(declared) > (1 + WANDER) * min(declared):
        raise RecordingError("it has several sample rates, which --rate cannot replace")
    if not rate_hz and not all(1e-6 <= hz <= limits.HIGHEST_RATE_HZ for hz in declared):
        raise RecordingError("the sample rate that it declares is absurd; give --rate")
    samples = _Samples(source, choice, not rate_hz and bool(clock.ticks_s), step)
    if samples.count < 2:
        if samples.unstamped > 1:
            raise RecordingError("its samples have no times; give the sample rate with --rate")
        raise RecordingError(f"it is too short: it holds {'one' if samples.count else 'no'} sample")
    if rate_hz or clock.rates:
        return _recording(source, choice, samples, rate_hz, (clock.ticks_s or [1])[0])

    # Where the unit of the stamps is in doubt, the right one shows a mains waveform.
    outcomes: list[Recording | RecordingError] = []
    for tick_s in clock.ticks_s:
        try:
            recording = _recording(source, choice, samples, None, tick_s)
        except RecordingError as error:
            outcomes.append(error)
        else:
            if recording.mains:
                return recording
            outcomes.append(recording)
    if isinstance(outcomes[0], RecordingError):
        raise outcomes[0]
    return outcomes[0]


def _recording(
    source: Source, choice: Choice, samples: _Samples, rate_hz: float | None, tick_s: float
) -> Recording:
    clock, notes = source.clock, [*choice.notes, *source.notes]
    if rate_hz:
        timeline = [Section(0, samples.count, 0, rate_hz)]
        notes += ["--rate replaces the file's own times"] if clock.rates or clock.ticks_s else []
    elif clock.rates:
        timeline = sections_by_rates(clock.rates, samples.count, samples.stamps, tick_s, notes)
    else:
        timeline = sections_by_stamps(samples.stamps, tick_s, notes)
        if tick_s != clock.ticks_s[0]:
            unit = TICK_NAMES.get(tick_s, f"{tick_s:g} s")
            notes.append(f"the times are taken to be in {unit}, which gives a mains waveform")
    if samples.largest >= source.rail:
        notes.append("warning: it reaches its converter's full scale, and may be clipped")
    if samples.unstamped:
        notes.append(f"warning: {samples.unstamped} samples have no time, and are left out")

    fastest = max(timeline, key=lambda section: section.rate_hz)
    if not fastest.is_waveform or fastest.rate_hz > limits.HIGHEST_RATE_HZ:
        raise RecordingError(
            f"{fastest.rate_hz:.6g} samples a second is no mains waveform, which needs "
            f"{limits.LOWEST_RATE_HZ} to {limits.HIGHEST_RATE_HZ:.0e}; "
            "if that is not the sample rate, give --rate"
        )
    sections = list(without([s for s in timeline if s.is_waveform], samples.missing))
    if not any(section.stop - section.first > 1 for section in sections):
        pairs = zip(choice.channels, samples.phases, strict=True)
        empty = [channel for channel, phase in pairs if not abs(phase[0]) <= limits.VOLTAGE]
        names = ", ".join(channel.name for channel in empty or choice.channels)
        raise RecordingError(f"no two samples in a row have values of {names}")
    notes += gap_notes(timeline, sections)
    return Recording(
        choice.channels,
        samples.phases,
        choice.connection,
        timeline,
        sections,
        samples.largest,
        estimate_mains(samples.phases, sections) if samples.phases else None,
        notes,
        source.nominal_hz,
        source.settings,
    )
