"""Estimates the mains in a recording: its nominal frequency, its normal level and its peak."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import mul
from typing import NamedTuple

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


@dataclass(frozen=True)
class MainsEstimate:
    """Of the stretches that hold a mains waveform."""

    nominal_hz: int
    normal_v: float  # RMS
    peak_v: float


class _Window(NamedTuple):
    rms: list[float]  # by phase, without DC
    peak: float
    tones: list[float]  # the power near 50 and near 60 Hz, over all phases


def estimate_mains(phases: Sequence[Column], sections: Sequence[Section]) -> MainsEstimate | None:
    """None if there is no mains waveform anywhere."""
    balanced: Counter[float] = Counter()  # windows by level, in order of first appearance
    strongest: Counter[float] = Counter()
    peak = lead_of_60 = opening = closing = 0.0
    for number, window in enumerate(_windows(phases, sections)):
        power = sum(rms * rms for rms in window.rms)
        if max(window.tones) <= MAINS_SHARE * power or max(window.rms) < 1e-9 * window.peak:
            continue
        peak = max(peak, window.peak)
        lead_of_60 += window.tones[1] - window.tones[0]
        strongest[float(f"{max(window.rms):.4g}")] += 1
        if min(window.rms) >= BALANCED * max(window.rms):
            closing = float(f"{math.sqrt(power / len(phases)):.4g}")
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
    return MainsEstimate(60 if lead_of_60 > 0 else 50, _median(Counter(near)), peak)


def _above(levels: Counter[float], least: float) -> Counter[float]:
    return Counter({level: count for level, count in levels.items() if level >= least})


def _median(levels: Counter[float]) -> float:
    left = levels.total() / 2
    for level in sorted(levels, reverse=True):
        if (left := left - levels[level]) <= 0:
            break
    return level


def _windows(phases: Sequence[Column], sections: Sequence[Section]) -> Iterator[_Window]:
    for section in sections:
        count = section.stop - section.first
        if count < max(8, SHORTEST_S * section.rate_hz):
            continue
        stride = max(1, int(section.rate_hz / RATE_HZ))
        size = min(round(WINDOW_S * section.rate_hz / stride), count // stride)
        waves = _waves(section.rate_hz / stride, size)
        span = size * stride
        for at in range(section.first, section.stop, span):
            at = min(at, section.stop - span)
            yield _window([_thinned(phase, at, size, stride) for phase in phases], waves)


def _window(phases: Sequence[Sequence[float]], waves: Sequence[Sequence[complex]]) -> _Window:
    rms, peak, tones = [], 0.0, [0.0, 0.0]
    for values in phases:
        dc = (max(values) + min(values)) / 2  # the mean of 2.5 cycles is not zero
        ac = [value - dc for value in values]
        rms.append(math.hypot(*ac) / math.sqrt(len(ac)))
        peak = max(peak, abs(dc) + math.sqrt(2) * rms[-1])
        for number, wave in enumerate(waves):
            tones[number] += 2 * abs(sum(map(mul, wave, ac)) / len(ac)) ** 2
    return _Window(rms, peak, tones)


def _thinned(phase: Column, first: int, size: int, stride: int) -> list[float]:
    if stride > 16:
        return [phase[first + index * stride] for index in range(size)]
    return phase.read(first, first + size * stride)[::stride]


@lru_cache(maxsize=4)
def _waves(rate_hz: float, size: int) -> list[list[complex]]:
    return [[cmath.rect(1, math.tau * hz * n / rate_hz) for n in range(size)] for hz in (50, 60)]
