"""The three sequences through a triangular window, and frequency from the turn of the largest.

The window is symmetric, so a change of size never reads as a change of frequency, and it has
no memory beyond its length. Two cycles long, it gives the `fast` profile's synchrophasors. One
cycle long, it is the cross-check that the `precise` profile's frequency may not stray from.
"""

from math import cos, tau

from ...layout import (
    COSINES,
    DFT_LOSS_BITS,
    OMEGA_BITS,
    ROCOF_SAMPLES,
    SAMPLE_RATE_HZ,
    TURN_BITS,
    UNIT_BITS,
)
from ..cordic import polar
from ..fixed import (
    ONE,
    SHORT_BITS,
    SHORT_ONE,
    Complex,
    at_most,
    cclamp,
    clamp,
    mul,
    mul_short,
    rounded,
    rounds,
    size,
    whole,
)
from ..rings import Words
from .ekf import HERTZ, VOLT_LIMIT, in_range

Pair = tuple[int, int]

COSINE_TABLE = tuple(round(cos(tau * n / COSINES) * SHORT_ONE) for n in range(COSINES))
# A cosine's second difference is 1/BEND - 1/BEND_EXCESS of it.
_SAG = 1 - cos(tau / COSINES)
FIRST_SLOPE, BEND = round(ONE * _SAG), int(0.5 / _SAG)
BEND_EXCESS = round(1 / (1 / BEND - 2 * _SAG))
FIRST_LOSS_BITS = 4
SECOND_LOSS_BITS = DFT_LOSS_BITS - FIRST_LOSS_BITS
ANGLE_MASK = (1 << TURN_BITS - 1) - 1  # angles are kept in Q30 of a turn
HALF_TURN = 1 << TURN_BITS - 2
SPEED_BITS = 29

# The memory after the cosines. A row is V+, V- and V0, as pairs.
ROW = 6
LONGEST, ANGLE_SLOTS, OUTPUT_SLOTS = 40, 64, 32
TOTALS = COSINES  # a row for each of the two running sums
TERMS = TOTALS + 2 * ROW  # and likewise what each sample in the window added to them
ANGLES = TERMS + LONGEST * 2 * ROW
OUTPUTS = ANGLES + ANGLE_SLOTS
END = OUTPUTS + OUTPUT_SLOTS * ROW


class SlidingDft:
    nominal: int = 0  # Q32, omega
    stride: int = 0  # through the table of cosines, in a sample
    length: int = 0  # of each of the two running sums
    lag: int = 0  # about half a cycle, and even: angles are compared across it
    speed: int = 0  # Q29, from an angle across the lag to omega
    oldest: int = 0  # which of the terms leave the sums next
    slot: int = 0  # of the latest angle and output
    fresh: int = 0  # samples taken since the last change
    reversed: int = 0  # 1 if the angle is that of V-
    followed: Pair = (0, 0)  # the one whose angle is taken
    size: int = 0  # and 1.65 times its size


def start(w: SlidingDft, memory: Words, nominal_hz: int, length: int) -> None:
    w.nominal, w.stride, w.lag, w.speed = FOR_60_HZ if nominal_hz == 60 else FOR_50_HZ
    w.length = length
    cosine, slope = ONE, FIRST_SLOPE
    for n in rounds(range(COSINES // 2 + 1)):  # gives COSINE_TABLE, which as code is 1.3 KB
        memory[n] = memory[-n % COSINES] = rounded(cosine, UNIT_BITS - SHORT_BITS)
        slope += cosine // BEND_EXCESS - cosine // BEND
        cosine += slope


def constants(hz: int, lag: int) -> tuple[int, int, int, int]:
    speed = tau / lag * 2 ** (SPEED_BITS + OMEGA_BITS - (TURN_BITS - 1))
    return round(hz * HERTZ), hz * COSINES // SAMPLE_RATE_HZ, lag, round(speed)


FOR_50_HZ, FOR_60_HZ = constants(50, 20), constants(60, 16)


def update(w: SlidingDft, memory: Words, tick: int, y: Complex, zero: int, fast: int) -> None:
    """The cross-check needs only the larger sequence, and keeps it in the place of V+."""
    w.slot = w.slot + 1 & ANGLE_SLOTS - 1
    w.oldest = w.oldest + 1 if w.oldest + 1 < w.length else 0
    w.fresh = at_most(w.fresh + 1, 1 << 10)
    cosine, sine = carrier(memory, tick * w.stride % COSINES)
    y = cclamp(y, VOLT_LIMIT)
    ac, as_ = mixed(y[0], cosine), mixed(y[0], sine)
    bc, bs = mixed(y[1], cosine), mixed(y[1], sine)
    pos, neg = (ac + bs, bc - as_), (ac - bs, -bc - as_)

    followed = smooth(w, memory, 0, neg if w.reversed == 1 and fast == 0 else pos)
    if fast == 1:
        zero = 2 * clamp(zero, VOLT_LIMIT)
        second = smooth(w, memory, 2, neg)
        third = smooth(w, memory, 4, (mixed(zero, cosine), -mixed(zero, sine)))
        at = output_at(w, 0)
        for offset, word in enumerate((*followed, *second, *third)):
            memory[at + offset] = word
        followed = second if w.reversed == 1 else followed
    w.followed = followed
    w.size, angle = polar(followed)
    memory[angle_at(w, 0)] = angle >> 1 & ANGLE_MASK


def carrier(memory: Words, index: int) -> Pair:
    """The table's cosine and sine, Q15."""
    quarter = COSINES // 4
    return memory[index], memory[index - quarter if index >= quarter else index + 3 * quarter]


def mixed(volts: int, carrier: int) -> int:
    """Against the nominal cosine or sine, in Q22."""
    return whole(mul_short(volts >> FIRST_LOSS_BITS, carrier))


def smooth(w: SlidingDft, memory: Words, at: int, new: Pair) -> Pair:
    """Take a pair through both running sums, at this place in their rows."""
    terms = TERMS + w.oldest * (2 * ROW)
    return slide_twice(memory, terms, at, new[0]), slide_twice(memory, terms, at + 1, new[1])


def slide_twice(memory: Words, terms: int, at: int, word: int) -> int:
    first = slide(memory, terms, at, word)
    return slide(memory, terms, ROW + at, first + (1 << SECOND_LOSS_BITS - 1) >> SECOND_LOSS_BITS)


def slide(memory: Words, terms: int, at: int, entering: int) -> int:
    """A running sum of integers: what leaves is just what came in, so it never drifts."""
    term = terms + at
    total = memory[TOTALS + at] + entering - memory[term]
    memory[TOTALS + at], memory[term] = total, entering
    return total


def faint(w: SlidingDft, level: int) -> bool:
    """The window holds under an eighth of the EKF's level, Q13: that is fitting thin air."""
    return size(w.followed) < level * w.length * w.length << 1


def follow(w: SlidingDft, reverse: int) -> None:
    if reverse != w.reversed:
        w.reversed, w.fresh = reverse, 0


def omega(w: SlidingDft, memory: Words, back: int) -> int:
    """Q32, across the lag that ended this many samples ago."""
    turn = memory[angle_at(w, back)] - memory[angle_at(w, back + w.lag)]
    return w.nominal + mul((turn + HALF_TURN & ANGLE_MASK) - HALF_TURN, w.speed, SPEED_BITS)


def delay(w: SlidingDft) -> int:
    """In samples, of all that `synchrophasors` gives."""
    return w.length - 1 + w.lag


def synchrophasors(w: SlidingDft, memory: Words) -> tuple[int, ...]:
    """Omega, its change and the three phasors, all centred on one instant."""
    change = clamp(omega(w, memory, 0) - omega(w, memory, w.lag), 1 << 26)
    record: tuple[int, ...] = (
        in_range(omega(w, memory, w.lag >> 1)),
        change * ROCOF_SAMPLES // w.lag,
    )
    at = output_at(w, w.lag)
    for offset in range(ROW):
        record = *record, memory[at + offset]
    return record


def angle_at(w: SlidingDft, back: int) -> int:
    return ANGLES + (w.slot - back & ANGLE_SLOTS - 1)


def output_at(w: SlidingDft, back: int) -> int:
    return OUTPUTS + (w.slot - back & OUTPUT_SLOTS - 1) * ROW
