"""The flickermeter of IEC 61000-4-15: from the squares of the samples to Pinst, and its classes.

The squares are decimated to 500 Hz, and the phases take turns, one to a sample. Block 1 of the
standard scales the input by its slow mean. Here that comes after the filters, which are linear,
so that it needs ten bits and not twenty.
"""

from math import tau

from ...layout import (
    CLASSES,
    CLASSES_IN_AN_OCTAVE,
    FLICKER_COEFFICIENTS,
    FLICKER_ROW,
    FLICKER_ROWS,
    PINST_OFFSET_BITS,
    UNKNOWN,
)
from ..fixed import SHORT_BITS, SHORT_ONE, absolute, at_least, at_most, rounded, rounds
from ..rings import Words
from . import lamp

# A phase's row. A mean is followed by its remainder, and a section's output by its slope.
SUMS, PAST_SUMS, AGE, PINST = 0, 2, 6, 7
SLOW_MEAN, QUICK_MEAN, SENSATION = 8, 10, 12
SECTIONS, SLOW_LAG, FAST_LAG = 14, 22, 23
ROWS = tuple(FLICKER_ROWS + phase * FLICKER_ROW for phase in range(3))

INPUT_LOSS_BITS = 3  # with the window's gain of 64, a square is then Q28
SUM_MASK = (1 << 29) - 1  # the sums wrap, and their differences are right all the same
FAINTEST = 1 << 17  # a peak of 1/32 of the full scale; below it, rounding reads as flicker

# In steps of the filters.
ADAPTATION = round(27.3 * lamp.RATE_HZ)  # block 1
HIGH_PASS = round(lamp.RATE_HZ / (tau * 0.05))
MEMORY = round(lamp.MEMORY_S * lamp.RATE_HZ)
FILTERS_SETTLED, PINST_SETTLED = lamp.RATE_HZ, 2 * lamp.RATE_HZ


def update(memory: Words, squares: tuple[int, ...], serial: int) -> None:
    """Take one sample's squares, Q25."""
    for phase, row in enumerate(ROWS):
        first = memory[row + SUMS] + (squares[phase] >> INPUT_LOSS_BITS) & SUM_MASK
        memory[row + SUMS] = first
        memory[row + SUMS + 1] = memory[row + SUMS + 1] + first & SUM_MASK
    turn = serial % lamp.TURNS
    if turn < len(ROWS):
        follow(memory, FLICKER_ROWS + turn * FLICKER_ROW)


def restart(memory: Words) -> None:
    """The jump at a gap in the samples is no flicker."""
    for row in ROWS:
        memory[row + AGE], memory[row + PINST] = 0, UNKNOWN


def latest(memory: Words) -> tuple[int, int, int]:
    """Each phase's Pinst, or UNKNOWN."""
    return memory[ROWS[0] + PINST], memory[ROWS[1] + PINST], memory[ROWS[2] + PINST]


def follow(memory: Words, row: int) -> None:
    """Both means begin as plain averages, so the filters settle in a second, not in minutes."""
    square, age = decimated(memory, row), at_most(memory[row + AGE] + 1, ADAPTATION)
    slow = smoothed(memory, row + SLOW_MEAN, square, age)
    quick = smoothed(memory, row + QUICK_MEAN, square, at_most(age, HIGH_PASS))
    change = weighted(memory, row, square - quick)
    if slow < FAINTEST or slow > 2 * quick or quick > 2 * slow:  # the voltage has gone, or come
        age = 0
    memory[row + AGE] = age
    if age > FILTERS_SETTLED:
        reference = times(slow, memory[FLICKER_COEFFICIENTS + lamp.REFERENCE])
        size = quotient(absolute(change), reference)
        pinst = smoothed(memory, row + SENSATION, size * size, MEMORY)
    else:
        pinst = memory[row + SENSATION] = 0
    memory[row + PINST] = pinst if age > PINST_SETTLED else UNKNOWN


def decimated(memory: Words, row: int) -> int:
    """Through a triangular window of 15 samples: the second difference of a double sum."""
    at = row + PAST_SUMS
    sums = memory[row + SUMS + 1], memory[at], memory[at + 1], memory[at + 2], memory[at + 3]
    for n in range(4):
        memory[at + n] = sums[n]
    return sums[0] - 2 * sums[2] + sums[4] & SUM_MASK


def smoothed(memory: Words, at: int, x: int, steps: int) -> int:
    """A first-order low-pass. It keeps what the division leaves, so it never sticks."""
    mean = memory[at]
    excess = x - mean + memory[at + 1]
    move = excess // steps
    memory[at], memory[at + 1] = mean + move, excess - move * steps
    return mean + move


def weighted(memory: Words, row: int, x: int) -> int:
    """Block 3, after its high-pass: the low-pass that removes the carrier, then lamp and eye."""
    for section in rounds(lamp.LOW_PASSES):
        x, _ = resonate(memory, row, section, x)
    _, slope = resonate(memory, row, lamp.BAND_PASS, x)
    x = slope << lamp.BAND_GAIN_BITS
    slow, fast = memory[row + SLOW_LAG], memory[row + FAST_LAG]
    led = slow + times(x - slow, memory[FLICKER_COEFFICIENTS + lamp.LEAD])
    slow += times(x - slow, memory[FLICKER_COEFFICIENTS + lamp.SLOW_POLE])
    fast += times(led - fast, memory[FLICKER_COEFFICIENTS + lamp.FAST_POLE])
    memory[row + SLOW_LAG], memory[row + FAST_LAG] = slow, fast
    return fast


def resonate(memory: Words, row: int, section: int, x: int) -> tuple[int, int]:
    """A second-order section, as a mass on a spring: its position is a low-pass of x, and its
    slope a band-pass."""
    at, coefficients = row + SECTIONS + section, FLICKER_COEFFICIENTS + section
    position, slope = memory[at], memory[at + 1]
    slope += times(x - position, memory[coefficients]) - times(slope, memory[coefficients + 1])
    memory[at], memory[at + 1] = position + slope, slope
    return position + slope, slope


def times(x: int, short: int) -> int:
    """As `mul_short`, but an exact integer in the float engine too."""
    return (x >> SHORT_BITS) * short + rounded((x & SHORT_ONE - 1) * short, SHORT_BITS)


def quotient(part: int, total: int) -> int:
    """part / total in Q16, to 0.1 %, and under a half. The total is from 2**16 to 2**29."""
    shift = 10 if total < 1 << 21 else 6 if total < 1 << 25 else 2
    divisor = total >> lamp.QUOTIENT_BITS - shift
    part = at_most(part, (total >> 1) - (total >> 8))
    return ((part << shift) + (divisor >> 1)) // divisor


def classify(counts: bytes, tallies: Words, memory: Words, at: int) -> None:
    """Block 5, for the main loop: count the three Pinst at this word, each in its class.

    A count is two bytes, the low one first. `tallies` has each phase's total, then its largest.
    """
    for phase in rounds(range(3)):
        pinst = memory[at + phase]
        if pinst != UNKNOWN:
            tallies[phase] += 1
            tallies[3 + phase] = at_least(tallies[3 + phase], pinst)
            place = 2 * (phase * CLASSES + class_of(pinst))
            count = at_most(counts[place] + (counts[place + 1] << 8) + 1, 0xFFFF)
            counts[place], counts[place + 1] = count & 0xFF, count >> 8  # type: ignore[index]


def class_of(pinst: int) -> int:
    """The nearest, on a logarithmic scale. From 1 to 2, log2(x) is close to 3 (x - 1) / (x + 1)."""
    x, octave = pinst + (1 << PINST_OFFSET_BITS), 0
    for bits in (16, 8, 4, 2, 1):
        if x >> octave >= 1 << PINST_OFFSET_BITS + bits:
            octave += bits
    x, one = x >> at_least(octave - 8, 0), 1 << PINST_OFFSET_BITS + at_most(octave, 8)
    halves = 6 * CLASSES_IN_AN_OCTAVE * (x - one) // (x + one)
    return at_most(octave * CLASSES_IN_AN_OCTAVE + (halves + 1 >> 1), CLASSES - 1)
