"""Band-limited resampling to the meter's 2 or 8 kHz, by a windowed sinc."""

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, islice, pairwise

from pqmeter_firmware.layout import SAMPLE_BITS, SAMPLE_RATE_HZ
from pqmeter_firmware.wideband_layout import WIDE_RATE_HZ

from .. import vectors
from ..vectors import Plan, Scaled
from . import Recording
from .column import Column
from .timebase.sections import Section

Blocks = Iterator[Sequence[Sequence[float]] | int]  # by phase; an integer counts missing samples

CUTOFF, HALF_WIDTH = 0.45, 20
TAPER = 9.8
STEPS = 4096  # an instant is rounded to this fraction of an output sample
# A fast recording is first thinned by whole factors, for which a short filter will do.
THINNED_RATE_HZ, THINNING_HALF_WIDTH, LEAST_FACTOR, MOST_FACTOR = 6000, 4.5, 4, 32
BLOCK = SAMPLE_RATE_HZ  # outputs at a time
THINNED_BLOCK = 4 * BLOCK  # so that one call usually gives all that a block needs
ON_TIME = 0.01  # of a sample
STEADY = 1e-3  # of its power: a wave that strays further from a sine tells no frequency


@dataclass(frozen=True)
class _Design:
    """In terms of the lower of the two rates. It is 90 dB down from `2 * cutoff - flat`."""

    flat: float
    cutoff: float
    thinned_rate_hz: int
    thinning_half_width: float
    least_factor: int


_DESIGNS = {
    SAMPLE_RATE_HZ: _Design(0.37, CUTOFF, THINNED_RATE_HZ, THINNING_HALF_WIDTH, LEAST_FACTOR),
    WIDE_RATE_HZ: _Design(0.42, 0.497, 2 * WIDE_RATE_HZ, 5.6, 3),
}


def length(recording: Recording, rate_hz: int = SAMPLE_RATE_HZ) -> int:
    """How many samples `resample` gives, with the missing ones."""
    return math.floor(recording.duration_s * rate_hz + ON_TIME) + 1


def slowest_hz(recording: Recording) -> float:
    """A lone sample has no say."""
    sections = [s for s in recording.sections if s.stop - s.first > 1] or recording.sections
    return min(section.rate_hz for section in sections)


def bandwidth_hz(recording: Recording, rate_hz: int) -> int:
    """Up to where all that `resample` gives is true; 0 if it is all untouched."""
    if all(is_untouched(recording, section, rate_hz) for section in recording.sections):
        return 0
    return round(_DESIGNS[rate_hz].flat * min(rate_hz, slowest_hz(recording)))


def longest_gap(recording: Recording, rate_hz: int) -> int:
    runs = [outputs for _, outputs in _outputs(recording, rate_hz)]
    runs = [range(0), *runs, range(length(recording, rate_hz), 0)]
    return max(after.start - before.stop for before, after in pairwise(runs))


def is_untouched(recording: Recording, section: Section, rate_hz: int = SAMPLE_RATE_HZ) -> bool:
    on_grid = abs(math.remainder(section.start_s * rate_hz, 1)) < ON_TIME
    skewed = len({channel.skew_s for channel in recording.channels}) > 1
    return section.rate_hz == rate_hz and on_grid and not skewed and section.stamps is None


def resample(
    recording: Recording, nominal_hz: int, full_scale_v: float, rate_hz: int = SAMPLE_RATE_HZ
) -> Blocks:
    """The first sample stays at time zero. Input at that rate passes through untouched."""
    done = 0
    for section, outputs in _outputs(recording, rate_hz):
        if outputs.start > done:
            yield outputs.start - done
        done = outputs.stop
        if is_untouched(recording, section, rate_hz):
            first = section.first + outputs.start - round(section.start_s * rate_hz)
            stop = min(first + len(outputs), section.stop)
            for at in range(first, stop, BLOCK):
                yield [_volts(*phase, at, min(at + BLOCK, stop)) for phase in _phases(recording)]
            outputs = outputs[stop - first :]
        if outputs:
            yield from _resampled(recording, section, outputs, nominal_hz, full_scale_v, rate_hz)
    if missing := max(0, length(recording, rate_hz) - done):
        yield missing


def _phases(recording: Recording) -> Iterator[tuple[Column, float]]:
    return zip(recording.phases, recording.biases_v, strict=True)


def _volts(phase: Column, bias_v: float, first: int, stop: int) -> Scaled:
    values = phase.packed(first, stop)
    return Scaled(values.stored, values.gain, values.offset - bias_v)


def _outputs(recording: Recording, rate_hz: int) -> Iterator[tuple[Section, range]]:
    """Which samples each section gives. However short a gap, it costs one."""
    sections = [
        s for s in recording.sections if s.stop - s.first > 1 or is_untouched(recording, s, rate_hz)
    ]
    earliest = 0
    for section, after in zip(sections, [*sections[1:], None], strict=True):
        first = max(earliest, math.ceil(section.start_s * rate_hz - ON_TIME))
        if after and section.runs_into(after):
            earliest = stop = math.ceil(after.start_s * rate_hz - ON_TIME)
        else:
            stop = math.floor(section.end_s * rate_hz + ON_TIME) + 1
            earliest = stop + 1
        earliest = max(earliest, first)
        if first < stop:
            yield section, range(first, stop)


@dataclass(frozen=True)
class _Track:
    """One phase of a section."""

    inside: Callable[[int, int], Sequence[float]]
    count: int
    turns: tuple[float, ...]  # radians of the mains in a sample, at the start and at the end
    per_volt: float  # the meter's codes

    def read(self, first: int, stop: int) -> Sequence[float]:
        """Also beyond the ends."""
        before, after = max(0, -first), max(0, stop - self.count)
        if not before and not after:
            return self.inside(first, stop)
        low = max(0, min(first, self.count - 1 - after))
        values = [*self.inside(low, min(self.count, max(stop, before + 1)))]
        values = _continued(values, after, self.turns[1])
        values = _continued(values[::-1], before, self.turns[0])[::-1]
        return values[first - low + before : stop - low + before]


def _continued(values: list[float], count: int, turn: float) -> list[float]:
    """A sine wave obeys x(t) = 2 x(0) cos(wt) - x(-t), so the mains carries on smoothly."""
    stop = len(values) + count
    while len(values) < stop:
        twice, mirrored = 2 * values[-1], values[-2 : len(values) - stop - 2 : -1] or values
        values += [twice * math.cos(k * turn) - x for k, x in enumerate(mirrored, 1)]
    return values


def _own_turn(values: Sequence[float], lag: int, nominal: float) -> float:
    """The w that fits that law, if one does. Across a quarter cycle, odd harmonics obey it too."""
    triples = list(zip(values, values[lag:], values[2 * lag :], strict=False))
    power = math.fsum(x * x for _, x, _ in triples)
    if len(triples) < 4 * lag or not power:
        return nominal
    cosine = math.fsum(x * (a + b) for a, x, b in triples) / (2 * power)
    misfit = math.fsum((a + b - 2 * cosine * x) ** 2 for a, x, b in triples)
    return math.acos(cosine) / lag if abs(cosine) < 0.7 and misfit < STEADY * power else nominal


class _Filter:
    """A low-pass filter that gives a track's value at any position."""

    def __init__(self, cutoff: float, half_width: float, steps: int) -> None:
        """`cutoff` is in cycles a sample. A position is rounded to one of `steps` in a sample."""
        self._cutoff, self._half_width, self._steps = cutoff, half_width, steps
        self._reach = 2 * math.ceil(half_width / 2)
        self._weights = cache(self._weigh)
        self._even_plan = lru_cache(maxsize=8)(self._plan_even)

    def at(self, tracks: Sequence[_Track], positions: Sequence[float]) -> list["array[float]"]:
        origin = math.floor(positions[0])
        return self._apply(tracks, origin, self._plan([x - origin for x in positions]))

    def evenly(
        self, tracks: Sequence[_Track], first: float, stride: float, count: int
    ) -> list["array[float]"]:
        """At a whole number of hertz, one block's plan serves for the next."""
        origin = math.floor(first)
        return self._apply(tracks, origin, self._even_plan(round(first - origin, 6), stride, count))

    def _apply(self, tracks: Sequence[_Track], origin: int, plan: Plan) -> list["array[float]"]:
        first = origin - self._reach + 1
        stop = first + plan.inputs[-1] + plan.taps
        return [vectors.convolved(t.read(first, stop), t.per_volt, plan) for t in tracks]

    def _plan_even(self, first: float, stride: float, count: int) -> Plan:
        return self._plan([first + n * stride for n in range(count)])

    def _plan(self, positions: Sequence[float]) -> Plan:
        steps, taps = self._steps, 2 * self._reach
        places = [round(position * steps) for position in positions]
        row_of = {step: n * taps for n, step in enumerate({place % steps for place in places})}
        return Plan(
            taps,
            array("i", [place // steps for place in places]),
            array("i", [row_of[place % steps] for place in places]),
            array("d", b"".join(map(self._weights, row_of))),
        )

    def _weigh(self, step: int) -> "array[float]":
        omega, edge = math.tau * self._cutoff, self._half_width
        offsets = [tap - step / self._steps for tap in range(1 - self._reach, self._reach + 1)]
        raw = [
            (math.sin(omega * x) / x if x else omega)
            * math.expm1(TAPER * math.sqrt(1 - (x / edge) ** 2))
            if -edge < x < edge
            else 0
            for x in offsets
        ]
        scale = (1 << vectors.WEIGHT_BITS) / math.fsum(raw)
        return array("d", [round(weight * scale) for weight in raw])


_filter = lru_cache(maxsize=4)(_Filter)


def _resampled(
    recording: Recording,
    section: Section,
    outputs: range,
    nominal_hz: int,
    full_scale_v: float,
    rate_hz: int,
) -> Blocks:
    turn, per_volt = math.tau * nominal_hz / section.rate_hz, (1 << SAMPLE_BITS) / full_scale_v
    tracks = [_track(*phase, section, turn, per_volt) for phase in _phases(recording)]
    design, thinning = _DESIGNS[rate_hz], 1
    while (
        factor := int(section.rate_hz / thinning / design.thinned_rate_hz)
    ) >= design.least_factor:
        factor = min(factor, MOST_FACTOR)
        tracks = [_thinned(track, factor, design.thinning_half_width) for track in tracks]
        thinning *= factor

    # Rounded, so that sections of nearly one rate share a filter.
    stretch = max(1, round(section.rate_hz / thinning / rate_hz, 2))
    steps = math.ceil(STEPS * min(4, rate_hz * thinning / round(section.rate_hz, -1)))
    sinc = _filter(design.cutoff / stretch, HALF_WIDTH * stretch, steps)
    skews = [channel.skew_s * section.rate_hz for channel in recording.channels]
    groups = [(tracks, skews[0])]
    if len(set(skews)) > 1:
        groups = [([track], skew) for track, skew in zip(tracks, skews, strict=True)]

    if section.stamps is None:
        stride = section.rate_hz / rate_hz / thinning
        for output in outputs[::BLOCK]:
            first = (output / rate_hz - section.start_s) * section.rate_hz
            count = min(BLOCK, outputs.stop - output)
            parts = (sinc.evenly(g, (first - skew) / thinning, stride, count) for g, skew in groups)
            yield [*chain(*parts)]
    else:
        positions = _positions(section, section.stamps, outputs, rate_hz)
        while block := list(islice(positions, BLOCK)):
            parts = (sinc.at(g, [(x - skew) / thinning for x in block]) for g, skew in groups)
            yield [*chain(*parts)]


def _track(phase: Column, bias_v: float, section: Section, turn: float, per_volt: float) -> _Track:
    def inside(first: int, stop: int) -> Sequence[float]:
        return _volts(phase, bias_v, section.first + first, section.first + stop)

    count, turns = section.stop - section.first, (turn, turn)
    if section.rate_hz < SAMPLE_RATE_HZ:  # the filter then reaches cycles beyond an end
        lag = max(1, round(math.tau / 4 / turn))
        reach = min(count, 10 * lag)
        ends = inside(0, reach), inside(count - reach, count)
        turns = _own_turn(ends[0], lag, turn), _own_turn(ends[1], lag, turn)
    return _Track(inside, count, turns, per_volt)


def _thinned(track: _Track, factor: int, half_width: float) -> _Track:
    sinc = _filter(0.5 / factor, half_width * factor, 1)

    def inside(first: int, stop: int) -> Sequence[float]:
        values = array("d")
        for at in range(first, stop, THINNED_BLOCK):
            values += sinc.evenly([track], at * factor, factor, min(THINNED_BLOCK, stop - at))[0]
        return values

    turns = tuple(turn * factor for turn in track.turns)
    return _Track(inside, (track.count - 1) // factor + 1, turns, track.per_volt)


def _positions(section: Section, stamps: Column, outputs: range, rate_hz: int) -> Iterator[float]:
    """Where each output falls, in samples from the section's first."""
    origin = stamps[section.first]
    steps = enumerate(pairwise(stamps.values(section.first, section.stop)))
    index, (before, after) = next(steps)
    for output in outputs:
        stamp = origin + (output / rate_hz - section.start_s) / section.tick_s
        while stamp > after and (step := next(steps, None)):
            index, (before, after) = step
        yield index + (stamp - before) / (after - before)
