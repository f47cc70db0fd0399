"""Band-limited resampling to the meter's 2 kHz, by a windowed sinc."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, islice, pairwise, repeat
from operator import mul

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from . import Recording
from .column import Column
from .timebase.sections import Section

Blocks = Iterator[Sequence[Sequence[float]] | int]  # by phase; an integer counts missing samples

# In terms of the lower of the two rates: flat to 0.37 of it, and 90 dB down from 0.53.
CUTOFF, HALF_WIDTH = 0.45, 20
TAPER = 9.8
STEPS = 4096  # an instant is rounded to this fraction of a sample at 2 kHz
# A fast recording is first thinned by whole factors, for which a short filter will do.
THINNED_RATE_HZ, THINNING_HALF_WIDTH, LEAST_FACTOR, MOST_FACTOR = 6000, 4.5, 4, 32
HEADROOM = 16  # full scales that an outlier is held to
BLOCK = 512
ON_TIME = 0.01  # of a sample


def length(recording: Recording) -> int:
    """How many samples `resample` gives, with the missing ones."""
    return math.floor(recording.duration_s * SAMPLE_RATE_HZ + ON_TIME) + 1


def is_untouched(recording: Recording, section: Section) -> bool:
    on_grid = abs(math.remainder(section.start_s * SAMPLE_RATE_HZ, 1)) < ON_TIME
    skewed = len({channel.skew_s for channel in recording.channels}) > 1
    return section.rate_hz == SAMPLE_RATE_HZ and on_grid and not skewed and section.stamps is None


def resample(recording: Recording, nominal_hz: int, full_scale_v: float) -> Blocks:
    """The first sample stays at time zero. Input at 2 kHz passes through untouched."""
    done = 0
    for section, outputs in _outputs(recording):
        if outputs.start > done:
            yield outputs.start - done
        done = outputs.stop
        if is_untouched(recording, section):
            first = section.first + outputs.start - round(section.start_s * SAMPLE_RATE_HZ)
            stop = min(first + len(outputs), section.stop)
            yield from zip(*(phase.blocks(first, stop) for phase in recording.phases), strict=True)
            outputs = outputs[stop - first :]
        if outputs:
            yield from _resampled(recording, section, outputs, nominal_hz, full_scale_v)
    if length(recording) > done:
        yield length(recording) - done


def _outputs(recording: Recording) -> Iterator[tuple[Section, range]]:
    """Which samples at 2 kHz each section gives. However short a gap, it costs one."""
    sections = [s for s in recording.sections if s.stop - s.first > 1 or is_untouched(recording, s)]
    earliest = 0
    for section, after in zip(sections, [*sections[1:], None], strict=True):
        first = max(earliest, math.ceil(section.start_s * SAMPLE_RATE_HZ - ON_TIME))
        if after and section.runs_into(after):
            earliest = stop = math.ceil(after.start_s * SAMPLE_RATE_HZ - ON_TIME)
        else:
            stop = math.floor(section.end_s * SAMPLE_RATE_HZ + ON_TIME) + 1
            earliest = stop + 1
        earliest = max(earliest, first)
        if first < stop:
            yield section, range(first, stop)


@dataclass(frozen=True)
class _Track:
    """One phase of a section."""

    inside: Callable[[int, int], list[float]]
    count: int
    turn: float  # radians of the mains in a sample

    def read(self, first: int, stop: int) -> list[float]:
        """Also beyond the ends."""
        before, after = max(0, -first), max(0, stop - self.count)
        if not before and not after:
            return self.inside(first, stop)
        low = max(0, min(first, self.count - 1 - after))
        values = self.inside(low, min(self.count, max(stop, before + 1)))
        values = self._continued(self._continued(values, after)[::-1], before)[::-1]
        return values[first - low + before : stop - low + before]

    def _continued(self, values: list[float], count: int) -> list[float]:
        """A sine wave obeys x(t) = 2 x(0) cos(wt) - x(-t), so the mains carries on smoothly."""
        stop = len(values) + count
        while len(values) < stop:
            twice, mirrored = 2 * values[-1], values[-2 : len(values) - stop - 2 : -1] or values
            values += [twice * math.cos(k * self.turn) - x for k, x in enumerate(mirrored, 1)]
        return values


class _Filter:
    """A low-pass filter that gives a track's value at any position."""

    def __init__(self, cutoff: float, half_width: float, steps: int, scale: float) -> None:
        """`cutoff` is in cycles a sample; `scale` is the size of the largest values."""
        self._cutoff, self._half_width, self._steps, self._scale = cutoff, half_width, steps, scale
        self._reach = math.ceil(half_width)
        self._kernels: dict[int, tuple[tuple[float, ...], float]] = {}

    def apply(self, tracks: Sequence[_Track], positions: Sequence[float]) -> list[list[float]]:
        steps, taps, kernels = self._steps, 2 * self._reach, self._kernels
        places = [divmod(round(position * steps), steps) for position in positions]
        first, last = places[0][0], places[-1][0]
        plan = [(at - first, *(kernels.get(step) or self._kernel(step))) for at, step in places]
        results = []
        for track in tracks:
            x = tuple(track.read(first - self._reach + 1, last + self._reach + 1))
            energy, half, dist = [0, *accumulate(map(mul, x, x))], 0.5 / self._scale, math.dist
            # 2 x.w = |x|^2 + |w|^2 - |x - w|^2, and `dist` is four times quicker than a sum.
            results.append(
                [
                    (energy[at + taps] - energy[at] + norm - dist(x[at : at + taps], w) ** 2) * half
                    for at, w, norm in plan
                ]
            )
        return results

    def _kernel(self, step: int) -> tuple[tuple[float, ...], float]:
        """The weights, as large as the values so that no digits are lost, and their energy."""
        omega, edge = math.tau * self._cutoff, self._half_width
        offsets = [tap - step / self._steps for tap in range(1 - self._reach, self._reach + 1)]
        raw = [
            (math.sin(omega * x) / x if x else omega)
            * math.expm1(TAPER * math.sqrt(1 - (x / edge) ** 2))
            if -edge < x < edge
            else 0
            for x in offsets
        ]
        weights = tuple(map(mul, raw, repeat(self._scale / math.fsum(raw))))
        self._kernels[step] = weights, math.hypot(*weights) ** 2
        return self._kernels[step]


_filter = lru_cache(maxsize=4)(_Filter)


def _resampled(
    recording: Recording, section: Section, outputs: range, nominal_hz: int, full_scale_v: float
) -> Blocks:
    turn = math.tau * nominal_hz / section.rate_hz
    limit = HEADROOM * full_scale_v if recording.largest_v > HEADROOM * full_scale_v else None
    tracks = [_track(phase, section, turn, limit) for phase in recording.phases]
    thinning = 1
    while (factor := int(section.rate_hz / thinning / THINNED_RATE_HZ)) >= LEAST_FACTOR:
        factor = min(factor, MOST_FACTOR)
        tracks = [_thinned(track, factor, full_scale_v) for track in tracks]
        thinning *= factor

    # Rounded, so that sections of nearly one rate share a filter.
    stretch = max(1, round(section.rate_hz / thinning / SAMPLE_RATE_HZ, 2))
    steps = math.ceil(STEPS * min(4, SAMPLE_RATE_HZ * thinning / round(section.rate_hz, -1)))
    sinc = _filter(CUTOFF / stretch, HALF_WIDTH * stretch, steps, full_scale_v)
    skews = [channel.skew_s * section.rate_hz for channel in recording.channels]
    positions = _positions(section, outputs)
    while block := list(islice(positions, BLOCK)):
        if len(set(skews)) == 1:
            yield sinc.apply(tracks, [(position - skews[0]) / thinning for position in block])
        else:
            yield [
                sinc.apply([track], [(position - skew) / thinning for position in block])[0]
                for track, skew in zip(tracks, skews, strict=True)
            ]


def _track(phase: Column, section: Section, turn: float, limit: float | None) -> _Track:
    def inside(first: int, stop: int) -> list[float]:
        values = phase.read(section.first + first, section.first + stop)
        return [max(-limit, min(limit, value)) for value in values] if limit else values

    return _Track(inside, section.stop - section.first, turn)


def _thinned(track: _Track, factor: int, full_scale_v: float) -> _Track:
    sinc = _filter(0.5 / factor, THINNING_HALF_WIDTH * factor, 1, full_scale_v)

    def inside(first: int, stop: int) -> list[float]:
        positions = range(first * factor, stop * factor, factor)
        blocks = (positions[at : at + BLOCK] for at in range(0, len(positions), BLOCK))
        return [value for block in blocks for value in sinc.apply([track], block)[0]]

    return _Track(inside, (track.count - 1) // factor + 1, track.turn * factor)


def _positions(section: Section, outputs: range) -> Iterator[float]:
    """Where each output falls, in samples from the section's first."""
    times_s = (output / SAMPLE_RATE_HZ - section.start_s for output in outputs)
    if section.stamps is None:
        yield from (time_s * section.rate_hz for time_s in times_s)
        return
    origin = section.stamps[section.first]
    steps = enumerate(pairwise(section.stamps.values(section.first, section.stop)))
    index, (before, after) = next(steps)
    for time_s in times_s:
        stamp = origin + time_s / section.tick_s
        while stamp > after and (step := next(steps, None)):
            index, (before, after) = step
        yield index + (stamp - before) / (after - before)
