"""A simulator's variable time steps, brought to an even grid."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise, tee

from .. import limits
from ..column import BLOCK, Column
from .sections import Section, check_count
from .stamps import USUAL_OF

LONGEST_STEP_S = 1 / limits.LOWEST_RATE_HZ  # a longer one is a gap
GRID_RATES_HZ = (8000, 16_000, 48_000)
SMOOTH_HZ = 150  # a wave that bends more sharply than such a sine is taken to be switched
UNEQUAL = 1.1  # the ratio of two steps


def look_variable(sections: Sequence[Section]) -> bool:
    """Neither gaps nor changes of rate explain the sections that the stamps fall into."""
    longest = max(sections, key=lambda section: section.stop - section.first)
    for before, after in pairwise(sections):
        if (step_s := after.start_s - before.end_s) <= LONGEST_STEP_S:
            steps = step_s * longest.rate_hz
            lost = steps > 0.9 and abs(math.remainder(steps, 1)) < 0.1
            brief = min(s.stop - s.first for s in (before, after)) < USUAL_OF
            if not lost and (brief or step_s * max(before.rate_hz, after.rate_hz) < 0.9):
                return True
    return any(section.stamps is not None and section.rate_hz for section in sections)


def follow_the_stamps(stamps: Column, tick_s: float, values: Column) -> bool:
    """The steps vary, and the wave is no smoother if they are taken as even.

    It is much smoother if a logger stamps even samples whenever it gets round to them.
    """
    by_stamps = by_count = swing = 0.0
    vary = False
    points = zip(stamps.values(0, len(stamps)), values.values(0, len(values)), strict=True)
    for ((t0, x0), (t1, x1)), (_, (t2, x2)) in pairwise(pairwise(points)):
        short, long = sorted((t1 - t0, t2 - t1))
        if short < 0:
            return False
        if 0 < UNEQUAL * short < long <= LONGEST_STEP_S / tick_s and math.isfinite(x0 + x1 + x2):
            vary = True
            by_stamps += abs(x1 - x0 - (x2 - x0) * (t1 - t0) / (t2 - t0))
            by_count += abs(x1 - (x0 + x2) / 2)
            swing += abs(x2 - x0)
    is_switched = by_count > 0.4 * swing  # and so smooth neither way
    return vary and (is_switched or by_stamps <= 1.5 * by_count)


class Grid:
    """Each of its values is the wave's mean over one step, so that switching does not alias."""

    def __init__(self, stamps: Column, tick_s: float) -> None:
        self._stamps = stamps
        runs = list(_runs(stamps, LONGEST_STEP_S / tick_s))
        covered_s = sum(stamps[run[-1]] - stamps[run[0]] for run in runs) * tick_s
        fine = (hz for hz in GRID_RATES_HZ if hz * covered_s >= 2 * len(stamps))
        self.rate_hz = next(fine, GRID_RATES_HZ[-1])
        self._origin, self._steps_a_tick = stamps[0], tick_s * self.rate_hz
        self._runs: list[tuple[range, range]] = []  # of samples, and of the grid's points
        self.sections: list[Section] = []
        for run in runs:
            first, last = (self._place(stamps[at]) for at in (run[0], run[-1]))
            points = range(math.ceil(first), math.floor(last) + 1)
            if len(points) > 1:
                at = self.sections[-1].stop if self.sections else 0
                start_s = points.start / self.rate_hz
                self.sections.append(Section(at, at + len(points), start_s, self.rate_hz))
                self._runs.append((run, points))

    def blocks(self, values: Column, largest: float) -> Iterator[list[float]]:
        sharpest = largest * (math.tau * SMOOTH_HZ / self.rate_hz) ** 2 / 2
        for run, points in self._runs:
            places = map(self._place, self._stamps.values(run.start, run.stop))
            samples = zip(places, values.values(run.start, run.stop), strict=True)
            means = islice(_means(_arcs(samples, sharpest), points.start), len(points))
            while block := list(islice(means, BLOCK)):
                yield block

    def _place(self, stamp: float) -> float:
        return (stamp - self._origin) * self._steps_a_tick


def _runs(stamps: Column, longest: float) -> Iterator[range]:
    """The samples between the gaps."""
    first = count = 0
    for index, (before, after) in enumerate(pairwise(stamps.values(0, len(stamps))), 1):
        if after - before > longest:
            check_count(count := count + 1)
            yield range(first, index)
            first = index
    yield range(first, len(stamps))


def _arcs(samples: Iterator[tuple[float, float]], sharpest: float) -> Iterator[tuple[float, ...]]:
    """A parabola from each sample to the next: start, end, first value, chord's slope, and bend.

    The bend is the harmonic mean of those at its two ends, so an edge does not make it overshoot.
    """
    chords, ahead = tee(
        (t0, t1, x0, (x1 - x0) / (t1 - t0)) for (t0, x0), (t1, x1) in pairwise(samples) if t1 > t0
    )
    bends = ((b[3] - a[3]) / (b[1] - a[0]) for a, b in pairwise(ahead))
    for chord, (left, right) in zip(chords, pairwise(chain([0], bends, [0])), strict=False):
        bend = 2 * left * right / (left + right) if left * right > 0 else 0
        yield *chord, bend if abs(bend) < sharpest else 0


def _means(arcs: Iterator[tuple[float, ...]], point: int) -> Iterator[float]:
    """Round each whole number from `point` on; at the two ends, over what there is."""
    area = width = 0.0
    for start, end, value, slope, bend in arcs:
        at = max(start, point - 0.5)
        while at < end:
            to = min(end, point + 0.5)
            middle, span = (at + to) / 2, to - at
            arch = (middle - start) * (middle - end) + span * span / 12
            area += span * (value + slope * (middle - start) + bend * arch)
            width, at = width + span, to
            if to == point + 0.5:
                yield area / width
                area, width, point = 0.0, 0.0, point + 1
    if width:
        yield area / width
