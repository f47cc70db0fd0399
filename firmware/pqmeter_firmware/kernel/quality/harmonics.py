"""Harmonics at any frequency, for twelve products a sample.

The interrupt folds a window's cycles onto one: each sample is added where its angle falls, spread
over four points by a cubic B-spline. That cycle's Fourier series is the window's at the multiples
of the tracked frequency, times the spline's known droop. The main loop works out the series.
"""

from math import sqrt

from ...layout import (
    FOLD_POINTS,
    FOLD_WORDS,
    FOLDS,
    PHASORS,
    POINTS_IN_A_CALL,
    TWIDDLE_COUNT,
    TWIDDLES,
    UNIT_BITS,
)
from ..fixed import ONE, SHORT_BITS, mul, rounds
from ..rings import Words

BETWEEN_BITS = 12  # an angle counts this fraction of the step between two points
CYCLE_BITS = BETWEEN_BITS + FOLD_POINTS.bit_length() - 1
HALF_CYCLE = 1 << CYCLE_BITS - 1
SIXTH = 1 << 10  # of the sum of a sample's four weights
PAIRING_LOSS_BITS = 14
PRODUCT_LOSS_BITS = 5
SINE_60 = round(ONE * sqrt(3) / 2)

PHASES = (0, FOLD_POINTS, 2 * FOLD_POINTS)  # where each starts in a fold
HALF = FOLD_POINTS // 2
BATCH = tuple(range(POINTS_IN_A_CALL))


class Fold:
    which: int = 0  # of the two
    points: int = 0  # where its points start; 0 if this window is not being folded


def begin(f: Fold, memory: Words) -> None:
    stamp = FOLDS + f.which * FOLD_WORDS
    f.points = stamp + 1 if memory[stamp] == 0 else 0


def hand_over(f: Fold, memory: Words, serial: int) -> None:
    if f.points != 0:
        memory[f.points - 1] = serial + 1
    f.which = 1 - f.which


def add(
    f: Fold, memory: Words, levels: tuple[int, int, int], angle: int, place: int, half_cycles: int
) -> None:
    """One sample, at this angle into the half cycle that has this place in the window."""
    if f.points != 0:
        angle += (place & 1) * HALF_CYCLE
        # Fading in over the first cycle and out over the last keeps the nulls at the harmonics,
        # and widens them: a sharp edge between two samples would leak 0.2 % of the fundamental.
        if place < 2 or place >= half_cycles - 2:
            fade = (angle if place < 2 else 2 * HALF_CYCLE - angle) >> CYCLE_BITS - SHORT_BITS
            levels = faded(levels[0], fade), faded(levels[1], fade), faded(levels[2], fade)
        first = angle >> BETWEEN_BITS
        for n, weight in enumerate(spline(angle & (1 << BETWEEN_BITS) - 1)):
            at = f.points + (first + n & FOLD_POINTS - 1)
            for phase, value in enumerate(levels):
                memory[at + PHASES[phase]] += value * weight


def faded(value: int, fade: int) -> int:
    return value * fade + (1 << SHORT_BITS - 1) >> SHORT_BITS


def spline(x: int) -> tuple[int, int, int, int]:
    """The weights of four points, for a sample at x, Q12, between the middle two."""
    square = x * x >> 9  # Q15
    cube = square * x >> BETWEEN_BITS
    first = SIXTH + (3 * (square - (x << 3)) - cube >> 5)
    second = 4 * SIXTH + (3 * (cube - 2 * square) >> 5)
    last = cube >> 5
    return first, second, 6 * SIXTH - first - second - last, last


def pair_up(memory: Words, points: int, n: int) -> None:
    """The nth point and its three mirror images meet the same cosines and sines but for their
    signs. Replace them by the sums that even cosines, even sines, odd cosines and odd sines see."""
    for phase in rounds(PHASES):
        early, late = points + phase + n, points + phase + HALF - 1 - n
        p, q = memory[early] >> 2, memory[late] >> 2
        r, s = memory[early + HALF] >> 2, memory[late + HALF] >> 2
        memory[early], memory[late] = narrowed(p + r + (q + s)), narrowed(p + r - (q + s))
        memory[early + HALF] = narrowed(p - r - (q - s))
        memory[late + HALF] = narrowed(p - r + (q - s))


def narrowed(total: int) -> int:
    return total + (1 << PAIRING_LOSS_BITS - 3) >> PAIRING_LOSS_BITS - 2


def correlate(memory: Words, points: int, order: int, first: int) -> None:
    """Add a batch of paired points to this harmonic's phasors. The first batch starts them."""
    early = points + (order & 1) * HALF + first
    late = early + HALF - 1 - 2 * first
    angle = order * (2 * first + 1)
    twiddles: tuple[tuple[int, int], ...] = ()
    for _ in BATCH:
        cosine = memory[TWIDDLES + (angle & TWIDDLE_COUNT - 1)]
        minus_sine = memory[TWIDDLES + (angle + TWIDDLE_COUNT // 4 & TWIDDLE_COUNT - 1)]
        twiddles, angle = (*twiddles, (cosine, minus_sine)), angle + 2 * order
    for n, phase in enumerate(PHASES):
        at = PHASORS + 2 * n
        real, imaginary = (0, 0) if first == 0 else (memory[at], memory[at + 1])
        for k, (cosine, minus_sine) in enumerate(twiddles):
            real += memory[early + (phase + k)] * cosine >> PRODUCT_LOSS_BITS
            imaginary += memory[late + (phase - k)] * minus_sine >> PRODUCT_LOSS_BITS
        memory[at], memory[at + 1] = real, imaginary


def wipe(memory: Words, points: int, first: int) -> None:
    """A batch of points."""
    at = points + first
    for phase in PHASES:
        for n in BATCH:
            memory[at + (phase + n)] = 0


def to_sequences(memory: Words, sequences: Words) -> None:
    """From the three phases' phasors to 3/4 of V+, V- and V0, as pairs."""
    a, b, c = quarter(memory, PHASORS), quarter(memory, PHASORS + 2), quarter(memory, PHASORS + 4)
    cross = mul(c[1] - b[1], SINE_60, UNIT_BITS), mul(b[0] - c[0], SINE_60, UNIT_BITS)
    for n, crossing in enumerate(cross):
        along = a[n] - (b[n] + c[n] >> 1)
        sequences[n], sequences[2 + n] = along + crossing, along - crossing
        sequences[4 + n] = a[n] + b[n] + c[n]


def quarter(memory: Words, at: int) -> tuple[int, int]:
    return memory[at] >> 2, memory[at + 1] >> 2
