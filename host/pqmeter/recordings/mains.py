"""Estimates the mains in a recording: its nominal frequency, its normal level and its peak."""

import cmath
import math
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from operator import mul
from typing import NamedTuple

from . import limits
from .column import Column
from .timebase.sections import Section

WINDOW_S = 0.05  # whole half cycles of both frequencies
SHORTEST_S = 0.015
RATE_HZ = 900  # a faster recording is thinned towards it
MAINS_SHARE = 0.3  # of a window's power that must lie near 50 or 60 Hz
BALANCED = 0.85  # the weakest phase against the strongest
HIGHEST_SWELL = 1.5  # of all three phases
HIGHEST_PHASE_SWELL = 2.5
SAME_LEVEL = 0.05
CLEAN_SHARE = 0.75  # which a tone needs if it is smaller than the input's offset
BIASED = 0.3  # DC against the RMS of the mains: no grid has so much for long
FIRST_LOOK = 200  # windows; all are looked at only if these may have missed something


@dataclass(frozen=True)
class MainsEstimate:
    """Of the stretches that hold a mains waveform."""

    nominal_hz: int
    normal_v: float  # RMS
    peak_v: float
    biases_v: tuple[float, ...] = ()  # by phase, if there is a large DC throughout


class Window(NamedTuple):
    """The lists are by phase."""

    rms: list[float]  # without DC
    dc: list[float]
    at_50: list[complex]  # RMS phasors
    at_60: list[complex]

    @property
    def lead_of_60(self) -> float:
        return _power(self.at_60) - _power(self.at_50)

    @property
    def phasors(self) -> list[complex]:
        return self.at_60 if self.lead_of_60 > 0 else self.at_50

    @property
    def peak(self) -> float:
        return max(abs(dc) + math.sqrt(2) * rms for dc, rms in zip(self.dc, self.rms, strict=True))

    def phasors_of_mains(self) -> list[complex]:
        """Zero for a phase that holds something else."""
        phases = zip(self.phasors, self.rms, self.dc, strict=True)
        return [tone if _is_mains(abs(tone) ** 2, rms**2, dc**2) else 0 for tone, rms, dc in phases]

    def holds_mains(self) -> bool:
        """What three phases have in common does not count: a dead line picks that up."""
        phasors = self.phasors
        common = sum(phasors) / 3 if len(phasors) == 3 else 0
        tones = _power([phasor - common for phasor in phasors])
        return _is_mains(tones, _power(self.rms), _power(self.dc))


def _is_mains(tone: float, ac: float, dc: float) -> bool:
    """By their powers."""
    return tone > (MAINS_SHARE if ac > dc else CLEAN_SHARE) * ac and ac > 1e-18 * dc


def _power(values: Sequence[complex]) -> float:
    return sum(abs(value) ** 2 for value in values)


def estimate_mains(
    phases: Sequence[Column], sections: Sequence[Section], largest_v: float = math.inf
) -> MainsEstimate | None:
    """None if there is no mains waveform anywhere. Knowing the largest value saves time."""
    estimate = _estimate(windows(phases, sections, FIRST_LOOK))
    is_long = sum(section.end_s - section.start_s for section in sections) > FIRST_LOOK * WINDOW_S
    if is_long and not (estimate and largest_v < HIGHEST_SWELL * estimate.peak_v):
        return _estimate(windows(phases, sections))
    return estimate


def _estimate(seen: Iterable[Window]) -> MainsEstimate | None:
    balanced: Counter[float] = Counter()  # windows by level, in order of first appearance
    strongest: Counter[float] = Counter()
    peak = lead_of_60 = opening = closing = 0.0
    offset = math.inf
    offsets: list[list[float]] = []
    for number, window in enumerate(seen):
        if not window.holds_mains():
            continue
        peak = max(peak, window.peak)
        offset = min(offset, max(map(abs, window.dc)))
        offsets += [window.dc] * (len(offsets) < FIRST_LOOK)
        lead_of_60 += window.lead_of_60
        strongest[float(f"{max(window.rms):.4g}")] += 1
        if min(window.rms) >= BALANCED * max(window.rms):
            closing = float(f"{math.sqrt(_power(window.rms) / len(window.rms)):.4g}")
            opening = opening if number else closing
            balanced[closing] += 1
    if not strongest:
        return None
    healthy = _above(balanced, max(strongest) / HIGHEST_PHASE_SWELL) or strongest
    healthy = _above(healthy, max(healthy) / HIGHEST_SWELL)
    if opening in healthy and math.isclose(opening, closing, rel_tol=SAME_LEVEL):
        level = opening
    else:  # dips are commoner than swells
        level = max(next(iter(healthy)), _median(healthy))
    near = {v: count for v, count in healthy.items() if math.isclose(v, level, rel_tol=SAME_LEVEL)}
    normal = _median(Counter(near))
    biases = map(statistics.median, zip(*offsets, strict=True)) if offset > BIASED * normal else ()
    return MainsEstimate(60 if lead_of_60 > 0 else 50, normal, peak, tuple(biases))


def _above(levels: Counter[float], least: float) -> Counter[float]:
    return Counter({level: count for level, count in levels.items() if level >= least})


def _median(levels: Counter[float]) -> float:
    left = levels.total() / 2
    for level in sorted(levels, reverse=True):
        if (left := left - levels[level]) <= 0:
            break
    return level


def windows(
    phases: Sequence[Column], sections: Sequence[Section], about: float = math.inf
) -> Iterator[Window]:
    """All of them, or `about` so many, evenly spread; each section gives its first and last."""
    total_s = sum(section.end_s - section.start_s for section in sections)
    every = max(1, math.ceil(total_s / WINDOW_S / about))
    for section in sections:
        count = section.stop - section.first
        if count < max(8, SHORTEST_S * section.rate_hz):
            continue
        stride = max(1, int(section.rate_hz / RATE_HZ))
        size = min(round(WINDOW_S * section.rate_hz / stride), count // stride)
        waves = _waves(section.rate_hz / stride, size)
        last = section.stop - size * stride
        for at in chain(range(section.first, last, size * stride * every), [last]):
            yield _window([_thinned(phase, at, size, stride) for phase in phases], waves)


def _window(phases: Sequence[Sequence[float]], waves: Sequence[Sequence[complex]]) -> Window:
    window = Window([], [], [], [])
    for values in phases:
        if not math.hypot(*values) <= limits.VOLTAGE:  # some are missing
            values = [0.0]
        dc = (max(values) + min(values)) / 2  # the mean of 2.5 cycles is not zero
        ac = [value - dc for value in values]
        window.dc.append(dc)
        window.rms.append(math.hypot(*ac) / math.sqrt(len(ac)))
        for phasors, wave in zip((window.at_50, window.at_60), waves, strict=True):
            phasors.append(math.sqrt(2) * sum(map(mul, wave, ac)) / len(ac))
    return window


def _thinned(phase: Column, first: int, size: int, stride: int) -> list[float]:
    if stride > 1000:
        return [phase[first + index * stride] for index in range(size)]
    return list(phase.packed(first, first + size * stride)[::stride])


@lru_cache(maxsize=4)
def _waves(rate_hz: float, size: int) -> list[list[complex]]:
    return [[cmath.rect(1, -math.tau * hz * n / rate_hz) for n in range(size)] for hz in (50, 60)]
