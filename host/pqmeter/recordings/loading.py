"""Reads a file's samples once, and finds which of them are a waveform."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from ..errors import RecordingError
from ..vectors import Scaled
from . import limits
from .channels import naming
from .channels.choice import Choice
from .channels.settling import settled
from .column import Column
from .mains import estimate_mains
from .ratios import referred
from .recording import Recording
from .source import Channel, Source
from .timebase import variable_steps
from .timebase.gaps import gap_notes, without
from .timebase.rate_table import WANDER, sections_by_rates
from .timebase.sections import Section
from .timebase.stamps import Unwrapper, sections_by_stamps
from .trace import Trace, missing_from_any

SHORTEST_S = 0.025  # in which the meter can lock
SAME_SKEW_S = 2e-5  # which puts under 1 % into the sum of two channels
LARGEST_STAMP = 1e30
TICK_NAMES = {1: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", 86_400: "days"}


class _Samples:
    def __init__(
        self, source: Source, channels: Sequence[Channel], timed: bool, step: Callable[[], None]
    ) -> None:
        self.stamps, self.traces = Column(), {channel: Trace() for channel in channels}
        self.count = self.unstamped = 0
        unwrapped = Unwrapper(source.clock.wraps)
        for stamps, values in source.blocks(channels, timed):
            integers = isinstance(stamps, Scaled) and stamps.stored.typecode not in "fd"
            if timed and not integers and not math.hypot(*stamps) < LARGEST_STAMP:
                known = [abs(stamp) < LARGEST_STAMP for stamp in stamps]
                if source.clock.rates:
                    stamps = [stamp if abs(stamp) < LARGEST_STAMP else math.nan for stamp in stamps]
                else:  # such a sample has no place in time
                    self.unstamped += known.count(False)
                    stamps, *values = (list(compress(c, known)) for c in (stamps, *values))
            if timed:
                self.stamps.extend(unwrapped(stamps))
            for trace, block in zip(self.traces.values(), values, strict=True):
                trace.extend(block)
            self.count += len(values[0] if values else stamps)
            step()


class _Timed(NamedTuple):
    """The samples on a time base."""

    timeline: list[Section]
    traces: dict[Channel, Trace]
    notes: list[str]

    @property
    def waveform(self) -> list[Section]:
        return [section for section in self.timeline if section.is_waveform]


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
    samples = _Samples(source, choice.channels, not rate_hz and bool(clock.ticks_s), step)
    if samples.count < 2:
        if samples.unstamped > 1:
            raise RecordingError("its samples have no times; give the sample rate with --rate")
        raise RecordingError(f"it is too short: it holds {'one' if samples.count else 'no'} sample")
    notes: list[str] = []
    if rate_hz:
        timeline = [Section(0, samples.count, 0, rate_hz)]
        notes += ["--rate replaces the file's own times"] if clock.rates or clock.ticks_s else []
        timed = _checked(_Timed(timeline, samples.traces, notes))
    elif clock.rates:
        tick_s = (clock.ticks_s or [1])[0]
        timeline = sections_by_rates(clock.rates, samples.count, samples.stamps, tick_s, notes)
        timed = _checked(_Timed(timeline, samples.traces, notes))
    else:
        timed = _by_likeliest_tick(samples, clock.ticks_s)
    if samples.unstamped:
        timed.notes.append(f"warning: {samples.unstamped} samples have no time, and are left out")
    return _recording(source, choice, timed)


def _by_likeliest_tick(samples: _Samples, ticks_s: Sequence[float]) -> _Timed:
    """Where the unit of the stamps is in doubt, the right one shows a mains waveform."""
    outcomes: list[_Timed | RecordingError] = []
    for tick_s in ticks_s:
        try:
            timed = _checked(_by_stamps(samples, tick_s))
        except RecordingError as error:
            outcomes.append(error)
            continue
        traces = timed.traces.values()
        if len(ticks_s) == 1 or any(estimate_mains([t.column], timed.waveform, 0) for t in traces):
            if outcomes:
                unit = TICK_NAMES.get(tick_s, f"{tick_s:g} s")
                note = f"the times are taken to be in {unit}, which gives a mains waveform"
                timed.notes.append(note)
            return timed
        outcomes.append(timed)
    if isinstance(outcomes[0], RecordingError):
        raise outcomes[0]
    return outcomes[0]


def _by_stamps(samples: _Samples, tick_s: float) -> _Timed:
    notes: list[str] = []
    try:
        timeline = sections_by_stamps(samples.stamps, tick_s, notes)
    except RecordingError:
        if gridded := _on_a_grid(samples, tick_s):
            return gridded
        raise
    gridded = _on_a_grid(samples, tick_s) if variable_steps.look_variable(timeline) else None
    return gridded or _Timed(timeline, samples.traces, notes)


def _on_a_grid(samples: _Samples, tick_s: float) -> _Timed | None:
    """None unless the steps truly vary."""
    largest = max(samples.traces.values(), key=lambda trace: trace.largest, default=None)
    if not (largest and variable_steps.follow_the_stamps(samples.stamps, tick_s, largest.column)):
        return None
    grid = variable_steps.Grid(samples.stamps, tick_s)
    traces = {c: _trace_of(grid.blocks(t.column, t.largest)) for c, t in samples.traces.items()}
    note = (
        f"the time steps vary, so the samples are interpolated at {grid.rate_hz} Hz; "
        "if they are in truth evenly spaced, give --rate"
    )
    return _Timed(grid.sections, traces, [note]) if grid.sections else None


def _trace_of(blocks: Iterable[Sequence[float]]) -> Trace:
    trace = Trace()
    for block in blocks:
        trace.extend(block)
    return trace


def _checked(timed: _Timed) -> _Timed:
    fastest = max(timed.timeline, key=lambda section: section.rate_hz)
    if not fastest.is_waveform or fastest.rate_hz > limits.HIGHEST_RATE_HZ:
        raise RecordingError(
            f"{fastest.rate_hz:.6g} samples a second is no mains waveform, which needs "
            f"{limits.LOWEST_RATE_HZ} to {limits.HIGHEST_RATE_HZ:.0e}; "
            "if that is not the sample rate, give --rate"
        )
    return timed


def _recording(source: Source, asked: Choice, timed: _Timed) -> Recording:
    timeline, end = timed.timeline, timed.timeline[-1]
    if asked.doubt and asked.doubt.sets and end.end_s < SHORTEST_S:  # no choice would be of use
        problem = f"it is too short to measure: {end.stop} samples in {end.end_s:.3g} s"
        warnings = [note.partition("warning: ")[2] for note in source.notes]
        raise RecordingError("; ".join([problem, *filter(None, warnings)]))
    choice = settled(asked, timed.traces, timed.waveform)
    traces = [timed.traces[channel] for channel in choice.channels]
    sections = list(without(timed.waveform, missing_from_any(traces)))
    if not any(section.stop - section.first > 1 for section in sections):
        empty = [c for c in choice.channels if not abs(timed.traces[c].column[0]) <= limits.VOLTAGE]
        names = ", ".join(channel.name for channel in empty or choice.channels)
        raise RecordingError(f"no two samples in a row have values of {names}")

    choice = referred(choice, asked.ratio, asked.primary)
    notes = [*choice.notes, *source.notes, *timed.notes]
    if any(trace.largest >= source.rail for trace in traces):
        notes.append("warning: it reaches its converter's full scale, and may be clipped")
    for trace, gain in zip(traces, choice.gains, strict=True):
        trace.scale(gain)
    channels = list(choice.channels)
    if len(channels) == 2:
        _add_third_line(channels, traces, notes)
    phases = [trace.column for trace in traces]
    largest_v = max((trace.largest for trace in traces), default=0.0)
    if largest_v > 2 * limits.VOLTAGE:
        raise RecordingError(f"its voltages come to over {limits.VOLTAGE:.0e}; check the ratio")
    return Recording(
        channels,
        phases,
        choice.connection,
        timeline,
        sections,
        largest_v,
        estimate_mains(phases, sections, largest_v) if phases else None,
        notes + gap_notes(timeline, sections),
        source.nominal_hz,
        source.settings,
    )


def _add_third_line(channels: list[Channel], traces: list[Trace], notes: list[str]) -> None:
    """Two transformers in open delta give two line voltages, and all three sum to zero."""
    one, other = channels
    if abs(one.skew_s - other.skew_s) > SAME_SKEW_S:
        raise RecordingError(f"{one.name} and {other.name} differ in skew, so they give no third")
    blocks = zip(*(trace.column.blocks(0, len(trace.column)) for trace in traces), strict=True)
    traces.append(_trace_of([-a - b for a, b in zip(*pair, strict=True)] for pair in blocks))
    channels.append(replace(one, number=0, name="the third"))
    notes.append("the third line voltage is computed from the other two")
    sides = [side for side, _ in naming.open_delta((one, other)) or ()]
    order = [sides.index(side) if side in sides else 2 for side in range(3)]
    channels[:], traces[:] = [channels[at] for at in order], [traces[at] for at in order]
