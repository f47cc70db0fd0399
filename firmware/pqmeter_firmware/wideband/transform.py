"""The Fourier transform of one phase's window, resampled to a whole number of points.

Its lines then fall on the harmonics at any frequency, a tenth of the fundamental apart (a twelfth
at 60 Hz). The points are taken in pairs, as half as many complex ones.
"""

from cmath import rect
from math import tau

from ..kernel.fixed import (
    ONE,
    SHORT_BITS,
    Complex,
    add,
    cmul,
    conj,
    loop,
    mul_short,
    share,
    shift_down,
    sub,
    turned,
)
from ..kernel.quality.harmonics import BETWEEN_BITS, spline
from ..kernel.rings import Words
from ..layout import LENGTH_BITS, UNIT_BITS
from ..wideband_layout import (
    DECIMATION,
    FADE_POINTS,
    FADED,
    FIRST_SLOT,
    HISTORY,
    HISTORY_SLOTS,
    PARTS,
    POINTS,
    QUARTER_WAVE,
    STAGES,
    WINDOW_LENGTH,
    WORK,
)
from . import halfwords

PAIRS = POINTS // 2
QUARTER = POINTS // 4
POINTS_IN_A_PART = (FADE_POINTS + POINTS) // PARTS
POSITION_BITS = LENGTH_BITS + (POINTS // DECIMATION).bit_length() - 1
SPLINE_LOSS_BITS = 9  # a point is then 12 times its level
TURN = rect(ONE, tau / POINTS)
STEP = round(TURN.real), round(TURN.imag)


def write_cosines(wide: Words) -> None:
    """Q15. It turns a vector, which it keeps in the first words of the work."""
    for n in loop(QUARTER + 1):
        vector = (ONE // 2, 0) if n == 0 else (wide[WORK], wide[WORK + 1])
        halfwords.append(wide, QUARTER_WAVE, n, shift_down(vector[0], UNIT_BITS - 1 - SHORT_BITS))
        wide[WORK], wide[WORK + 1] = cmul(vector, STEP, UNIT_BITS)


def resample(wide: Words, phase: int, part: int) -> None:
    """The window's last points, up to an eighth of them, fade into those before its start.

    A tone on a line still shows in that line alone, as with a rectangular window. One between the
    lines leaks half as much into the next order.
    """
    for step in loop(POINTS_IN_A_PART):
        n = part * POINTS_IN_A_PART + step
        position = n * wide[WINDOW_LENGTH]
        levels = four_levels(wide, phase, wide[FIRST_SLOT] + (position >> POSITION_BITS))
        weights = spline(position >> POSITION_BITS - BETWEEN_BITS & (1 << BETWEEN_BITS) - 1)
        total = 0
        for k, weight in enumerate(weights):
            total += levels[k] * weight
        point = shift_down(total, SPLINE_LOSS_BITS)
        at = WORK + 2 * digits_reversed(n >> 1 & PAIRS - 1) + (n & 1)
        faded = n - (FADE_POINTS + POINTS) + wide[FADED]
        if faded > 0:
            point += mul_short(wide[at] - point, (faded << SHORT_BITS) // wide[FADED])
        wide[at] = point


def four_levels(wide: Words, phase: int, slot: int) -> tuple[int, int, int, int]:
    first = HISTORY + phase * (HISTORY_SLOTS // 2)
    halves: tuple[int, ...] = ()
    at = slot >> 1
    for _ in range(3):
        at = at - HISTORY_SLOTS // 2 if at >= HISTORY_SLOTS // 2 else at
        word = wide[first + at]
        halves, at = (*halves, (word & 0xFFFF ^ 0x8000) - 0x8000, word >> 16), at + 1
    a, b, c, d, e, _ = halves
    return (a, b, c, d) if slot & 1 == 0 else (b, c, d, e)


def digits_reversed(n: int) -> int:
    """In base four."""
    reverse = 0
    for digit in range(STAGES):
        reverse = reverse << 2 | n >> 2 * digit & 3
    return reverse


def butterflies(wide: Words, stage: int) -> None:
    """One stage, which joins transforms of 4**stage points in fours."""
    for n in loop(PAIRS // 4):
        span = 1 << 2 * stage
        k = n & span - 1
        angle, at = k * QUARTER >> 2 * stage, 4 * (n - k) + k
        a, c = pair(wide, at), twiddled(wide, at + 2 * span, 2 * angle)
        plus, minus = add(a, c), sub(a, c)
        b, d = twiddled(wide, at + span, angle), twiddled(wide, at + 3 * span, 3 * angle)
        both, across = add(b, d), quarter_back(sub(b, d))
        outputs = add(plus, both), add(minus, across), sub(plus, both), sub(minus, across)
        for q, output in enumerate(outputs):
            first = 2 * (at + q * span)
            wide[first + WORK], wide[first + WORK + 1] = output


def line(wide: Words, k: int) -> Complex:
    """Of the real points, once the stages are done: 12 x 1024 times a sine's peak level."""
    own, mirrored = pair(wide, k), conj(pair(wide, -k & PAIRS - 1))
    even, odd = share(add(own, mirrored), 1), share(quarter_back(sub(own, mirrored)), 1)
    return add(even, turned(odd, twiddle(wide, k)))


def pair(wide: Words, n: int) -> Complex:
    return wide[2 * n + WORK], wide[2 * n + WORK + 1]


def twiddled(wide: Words, n: int, angle: int) -> Complex:
    """Over a quarter of the angles are zero."""
    z = pair(wide, n)
    if angle != 0:
        z = turned(z, twiddle(wide, angle))
    return z


def quarter_back(z: Complex) -> Complex:
    return z[1], -z[0]


def twiddle(wide: Words, angle: int) -> Complex:
    """exp(-2 pi j angle / POINTS) in Q15, for up to three quarters of a turn."""
    rest = angle & QUARTER - 1
    z = (
        halfwords.read(wide, QUARTER_WAVE, rest),
        -halfwords.read(wide, QUARTER_WAVE, QUARTER - rest),
    )
    return z if angle < QUARTER else quarter_back(z) if angle < 2 * QUARTER else (-z[0], -z[1])
