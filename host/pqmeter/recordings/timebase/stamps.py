"""Time from stamps alone. They may be rounded, wander, change rate, and skip."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import le, sub
from statistics import median_low

from ...errors import RecordingError
from ...vectors import Scaled
from ..column import BLOCK, Column
from ..decoding import lanes
from .sections import Section, check_count

SLACK = 0.4  # of the usual step: beyond it lies a gap, another rate, or coarse rounding
USUAL_OF = 15  # steps
ROUND_STAMPS = 8  # stamps that must all be round, to show rounding
LEAST_GRAINS = 50  # that rounded stamps must span, to give a rate
EXACT = 0.01  # of a step
HINT = "if the samples are evenly spaced, give --rate"


class Unwrapper:
    """Carries stamps on past the counts at which they start again."""

    def __init__(self, wraps: Sequence[float]) -> None:
        self._wraps, self._offset, self._last = wraps, 0.0, -math.inf

    def __call__(self, stamps: Sequence[float]) -> Sequence[float]:
        if stamps and self._last <= stamps[0] and _never_fall(stamps):
            self._last = stamps[-1]
            return [stamp + self._offset for stamp in stamps] if self._offset else stamps
        carried = []
        for stamp in stamps:
            if (back := self._last - stamp) > 0:
                self._offset += next((w for w in self._wraps if 0.98 * w < back <= w), 0)
            if not math.isnan(stamp):
                self._last = stamp
            carried.append(stamp + self._offset)
        return carried


def _never_fall(stamps: Sequence[float]) -> bool:
    if isinstance(stamps, Scaled) and stamps.stored.typecode.isupper():
        return lanes.never_fall(stamps.stored)
    return all(map(le, stamps, stamps[1:]))


@dataclass
class _Stretch:
    first: int
    stop: int
    usual: float  # step
    grain: float = 0  # what the stamps are rounded to, if that makes odd steps
    odd_steps: int = 0


@dataclass(frozen=True)
class _Line:
    start: float
    period: float
    spread: float  # of the stamps about it


def sections_by_stamps(stamps: Column, tick_s: float, notes: list[str]) -> list[Section]:
    if rate_hz := _exact_rate(stamps, tick_s):
        return [Section(0, len(stamps), 0, rate_hz)]
    sections: list[Section] = []
    for count, (stretch, line) in enumerate(_fitted(stamps, tick_s), 1):
        check_count(count)
        if count > 100 and 8 * count > stretch.stop:
            raise RecordingError(f"its time steps are uneven; {HINT}")
        first, stop = stretch.first, stretch.stop
        if line is None:
            sections.append(Section(first, stop, stamps[first] * tick_s, 0, stamps, tick_s))
            continue
        rate_hz = float(f"{1 / (line.period * tick_s):.12g}")
        scatter = step_range(stamps, first, stop)
        if line.spread <= 1.5 * scatter + _noise(stamps, stretch, line.period):
            sections.append(Section(first, stop, line.start * tick_s, rate_hz))
            if scatter > line.period / 10 and len(sections) == 1:
                notes.append(
                    f"the times are rounded or stray by {line.spread * tick_s:.1g} s; "
                    "the samples are taken as evenly spaced; if you know the rate, give --rate"
                )
        else:
            sections.append(Section(first, stop, stamps[first] * tick_s, rate_hz, stamps, tick_s))
    if not any(section.rate_hz for section in sections):
        raise RecordingError(f"its times are too coarse or uneven to give a rate; {HINT}")
    origin_s = sections[0].start_s
    return [replace(section, start_s=section.start_s - origin_s) for section in sections]


def _exact_rate(stamps: Column, tick_s: float) -> float | None:
    """The usual case, quickly: a long row of stamps that keep to a round rate."""
    count, origin = len(stamps), stamps[0]
    if count < BLOCK or not (span_s := (stamps[count - 1] - origin) * tick_s) > 1e-30:
        return None
    rate_hz = float(f"{(count - 1) / span_s:.4g}")
    period = 1 / rate_hz / tick_s
    ramp = [index * period for index in range(BLOCK)]
    for number, block in enumerate(stamps.blocks(0, count)):
        start = origin + number * BLOCK * period
        offs = list(map(sub, block, ramp))
        if max(max(offs) - start, start - min(offs)) > EXACT * period:
            return None
    return rate_hz


def _fitted(stamps: Column, tick_s: float) -> Iterator[tuple[_Stretch, _Line | None]]:
    """Odd steps are put down to rounding if one line explains them, and are gaps otherwise."""
    for stretch in _stretches(stamps, 0, len(stamps), forgiving=True):
        line = _line(stamps, stretch, tick_s)
        count = stretch.stop - stretch.first
        # Where the usual step is the grain itself, a rare double step is a lost sample.
        rare = stretch.odd_steps < max(4, count / 100)
        lost = rare and math.isclose(stretch.usual, stretch.grain, rel_tol=0.02)
        if not stretch.grain or not line:
            yield stretch, line
        elif line.spread <= 1.2 * stretch.grain and not lost:
            yield stretch, line if count * line.period >= LEAST_GRAINS * stretch.grain else None
        else:
            for part in _stretches(stamps, stretch.first, stretch.stop, forgiving=False):
                yield part, _line(stamps, part, tick_s)


def _stretches(stamps: Column, first: int, stop: int, forgiving: bool) -> Iterator[_Stretch]:
    def starting(at: int) -> _Stretch:
        ahead = stamps.read(at, min(at + USUAL_OF + 1, stop))
        return _Stretch(at, stop, median_low(list(map(sub, ahead[1:], ahead)) or [0.0]))

    stretch = starting(first)
    usual = stretch.usual
    for index, (before, after) in enumerate(pairwise(stamps.values(first, stop)), first + 1):
        step = after - before
        if (off := abs(step - usual)) <= SLACK * usual and (step or forgiving):
            continue
        if forgiving and step >= 0 and off > 1.02 * stretch.grain:
            stretch.grain = max(stretch.grain, _grain(stamps, index, off))
        if step >= 0 and 0 < off <= 1.02 * stretch.grain:
            stretch.odd_steps += 1
        elif step > 0:
            yield replace(stretch, stop=index)
            stretch = starting(index)
            usual = stretch.usual
        else:
            fault = "runs backwards" if step else "stands still"
            raise RecordingError(f"time {fault} at sample {index + 1}; {HINT}")
    yield stretch


def _grain(stamps: Column, index: int, off: float) -> float:
    """The power of ten that would put a step so far off, if the stamps beside it are that round."""
    grain = 10.0 ** math.ceil(math.log10(off / 1.02))
    for at in (index - ROUND_STAMPS, index):
        at = max(0, min(at, len(stamps) - ROUND_STAMPS))
        beside = stamps.read(at, at + ROUND_STAMPS)
        noise = 1e-9 * grain + 4 * math.ulp(beside[0])
        if all(abs(math.remainder(stamp, grain)) <= noise for stamp in beside):
            return grain
    return 0


def _line(stamps: Column, stretch: _Stretch, tick_s: float) -> _Line | None:
    """By least squares, or at the roundest rate that fits as well."""
    first, count = stretch.first, stretch.stop - stretch.first
    origin = stamps[first]
    if count < 2 or not (chord := (stamps[stretch.stop - 1] - origin) / (count - 1)) > 0:
        return None

    def residuals(period: float) -> Iterator[tuple[int, list[float]]]:
        for number, block in enumerate(stamps.blocks(first, stretch.stop)):
            at = number * BLOCK
            yield at, [stamp - origin - index * period for index, stamp in enumerate(block, at)]

    def line(period: float) -> _Line:
        lowest, highest, total = math.inf, -math.inf, 0.0
        for _, block in residuals(period):
            lowest, highest, total = min(lowest, *block), max(highest, *block), total + sum(block)
        return _Line(origin + total / count, period, highest - lowest)

    middle = (count - 1) / 2
    tilt = sum(
        sum([(index - middle) * residual for index, residual in enumerate(block, at)])
        for at, block in residuals(chord)
    )
    best = line(chord + 12 * tilt / (count**3 - count))
    if not best.period * tick_s > 1e-30:
        return None
    allowed = 1.05 * best.spread + _noise(stamps, stretch, chord)
    for digits in range(2, 8):
        period = 1 / float(f"{1 / (best.period * tick_s):.{digits}g}") / tick_s
        near = abs(period - best.period) * count <= allowed
        if near and (rounder := line(period)).spread <= allowed:
            return rounder
    return best


def _noise(stamps: Column, stretch: _Stretch, period: float) -> float:
    """What floating point alone may put into the stamps."""
    return 1e-6 * period + 2 * math.ulp(stamps[stretch.stop - 1])


def step_range(stamps: Column, first: int, stop: int) -> float:
    shortest, longest = math.inf, -math.inf
    for at in range(first, stop - 1, BLOCK):
        block = stamps.read(at, min(at + BLOCK + 1, stop))
        steps = list(map(sub, block[1:], block))
        shortest, longest = min(shortest, min(steps)), max(longest, max(steps))
    return longest - shortest
