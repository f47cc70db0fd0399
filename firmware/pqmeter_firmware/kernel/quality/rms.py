"""Sums of squares, roots and ratios for the main loop, where a wide number would allocate.

A magnitude is at most 2**20, or UNKNOWN. A sum is high * 2**24 + low, and holds 8,000 squares.
"""

from ...layout import (
    COUNT,
    HIGH,
    HIGHEST_RATIO,
    LEAST,
    LOW,
    LOW_BITS,
    MOST,
    RMS_BITS,
    SQUARE_BITS,
    SUM_WORDS,
    UNKNOWN,
)
from ..fixed import at_least, at_most, mul, rounds
from ..rings import Words

DIGIT_BITS = LOW_BITS // 2
DIGIT_MASK = (1 << DIGIT_BITS) - 1
SIX_ROWS = tuple(range(0, 6 * SUM_WORDS, SUM_WORDS))
BIT_PAIRS = tuple(range(LOW_BITS - 2, -1, -2))
WIDENING_BITS = 2 * RMS_BITS - SQUARE_BITS


def add_square(table: Words, row: int, magnitude: int) -> None:
    if magnitude != UNKNOWN:
        upper, lower = magnitude >> DIGIT_BITS, magnitude & DIGIT_MASK
        middle = 2 * upper * lower
        high = upper * upper + (middle >> DIGIT_BITS)
        accumulate(table, row, high, lower * lower + ((middle & DIGIT_MASK) << DIGIT_BITS))


def track_extremes(table: Words, row: int, magnitude: int) -> None:
    """The least and the most, in a row that has room for them. Call it before `add_square`."""
    if table[row + COUNT] == 0:
        table[row + LEAST] = table[row + MOST] = magnitude
    elif magnitude != UNKNOWN:
        table[row + LEAST] = at_most(magnitude, table[row + LEAST])
        table[row + MOST] = at_least(magnitude, table[row + MOST])


def add_squares(table: Words, squares: Words) -> None:
    """A half cycle's six mean squares, to the first six rows. Their roots will be Q20."""
    for row in rounds(SIX_ROWS):
        square, low_bits = squares[row // SUM_WORDS], LOW_BITS - WIDENING_BITS
        accumulate(table, row, square >> low_bits, (square & (1 << low_bits) - 1) << WIDENING_BITS)


def accumulate(table: Words, row: int, high: int, low: int) -> None:
    count = table[row + COUNT]
    if count != 0:
        high, low = high + table[row + HIGH], low + table[row + LOW]
    table[row + COUNT] = count + 1
    table[row + HIGH], table[row + LOW] = high + (low >> LOW_BITS), low & (1 << LOW_BITS) - 1


def take_root(table: Words, row: int, divisor: int) -> None:
    """Leave the root of the sum over the divisor in HIGH. The next magnitude starts a new sum."""
    if table[row + COUNT] == 0:
        table[row + HIGH] = UNKNOWN
    else:
        high, low = table[row + HIGH], table[row + LOW]
        middle = (high % divisor << DIGIT_BITS) + (low >> DIGIT_BITS)
        last = (middle % divisor << DIGIT_BITS) + (low & DIGIT_MASK)
        low = (middle // divisor << DIGIT_BITS) + last // divisor
        table[row + COUNT], table[row + HIGH] = 0, square_root(high // divisor, low)


def square_root(high: int, low: int) -> int:
    """Rounded to nearest, a bit at a time."""
    root = rest = 0
    for word in (high, low):
        for shift in rounds(BIT_PAIRS):
            rest, root = (rest << 2) + (word >> shift & 3), root << 1
            if rest > 2 * root:
                rest, root = rest - 2 * root - 1, root + 1
    return root + 1 if rest > root else root


def ratio(words: Words, at: int, whole: int, factor: int) -> None:
    """Replace a part by factor * part / whole. Needs 0 < whole < 2**30 and factor < 2**24."""
    shift = 0 if whole < 1 << 23 else 4 if whole < 1 << 27 else 7
    rest, whole = words[at] >> shift, whole >> shift
    quotient = at_most(rest // whole, 31)
    for _ in rounds(range(3)):
        rest = rest % whole << 8
        quotient = (quotient << 8) + rest // whole
    words[at] = at_most(mul(quotient, factor, 24), HIGHEST_RATIO)
