"""Magnitude and angle by shifts and adds, so that every target prints the same digits."""

from math import atan, exp, log, pi

from ..layout import TURN_BITS, UNIT_BITS
from .fixed import ONE, Complex, absolute, mul, rounds
from .rings import Words

# The sum of these has one more bit than the result.
ARCTANGENTS = tuple(round(atan(2.0**-i) / pi * 2**TURN_BITS) for i in range(UNIT_BITS))
INVERSE_GAIN = round(ONE / exp(sum(log(1 + 4.0**-i) for i in range(UNIT_BITS)) / 2))
HALF_TURN = 1 << TURN_BITS - 1
TURNS = ARCTANGENTS[:9]  # these leave under 2**-8 rad, which is its own tangent
LARGE_TURNS = ARCTANGENTS[:10]  # each of the rest is its tangent, to the last bit
RADIAN = round(2**TURN_BITS / pi)
TANGENT_BITS = 22
PER_RADIAN = round(2 ** (TURN_BITS - TANGENT_BITS + 8) / pi)  # Q8, as ARCTANGENTS count


def to_polar(words: Words, at: int) -> None:
    """Replace a complex number, at most 2**30 in size, by its magnitude and its angle."""
    stretched, turn = straighten((words[at], words[at + 1]))
    words[at] = mul(stretched >> 1, INVERSE_GAIN, UNIT_BITS - 1)
    words[at + 1] = turn - HALF_TURN - HALF_TURN if turn >= HALF_TURN else turn


def rescale(word: Words, factor: int) -> None:
    """Multiply by a Q30 factor, for the main loop, where a wide product would allocate."""
    word[0] = mul(word[0], factor, UNIT_BITS)


def straighten(z: Complex) -> tuple[int, int]:
    """Turn z onto the real axis: its stretched length, and the turn."""
    x, y, turn = rotate(z, LARGE_TURNS)
    for shift in rounds(range(len(LARGE_TURNS), UNIT_BITS)):
        x, y, turn = nudge(x, y, turn, shift, (RADIAN >> shift - 1) + 1 >> 1)
    return x, HALF_TURN - (turn >> 1) if z[0] < 0 else turn >> 1


def angle(z: Complex) -> int:
    return polar(z)[1]


def polar(z: Complex) -> tuple[int, int]:
    """1.65 |z|, and the angle in Q31 of a turn, to the 1e-6 rad that the interrupt has time for."""
    x, y, turn = rotate(z, TURNS)
    loss = 15 if x >= 1 << 27 else 11 if x >= 1 << 23 else 7 if x >= 1 << 19 else 3
    divisor = (x >> loss) + 1
    tangent = ((y << TANGENT_BITS - loss) + (divisor >> 1)) // divisor if x >= 1 << 10 else 0
    turn = turn + (tangent * PER_RADIAN + 128 >> 8) >> 1
    stretched = x + ((y >> 4) * (tangent >> 4) >> TANGENT_BITS - 7)
    return stretched, HALF_TURN - turn if z[0] < 0 else turn


def rotate(z: Complex, arctangents: tuple[int, ...]) -> tuple[int, int, int]:
    """From the right half plane towards the real axis, in ever smaller steps."""
    x, y, turn = absolute(z[0]), z[1], 1
    for shift, arctangent in enumerate(arctangents):
        x, y, turn = nudge(x, y, turn, shift, arctangent)
    return x, y, turn


def nudge(x: int, y: int, turn: int, shift: int, arctangent: int) -> tuple[int, int, int]:
    if y < 0:
        x, y, turn = x - (y >> shift), y + (x >> shift), turn - arctangent
    else:
        x, y, turn = x + (y >> shift), y - (x >> shift), turn + arctangent
    return x, y, turn
