"""Fixed-point arithmetic in which no intermediate leaves 32 bits.

"Qn" is an integer that counts units of 2**-n. A complex number is a pair (real, imaginary).
A `Real` is such a quantity, as against a count: the float engine holds it in a float.
"""

from collections.abc import Sequence
from typing import Annotated

from ..layout import UNIT_BITS

Real = Annotated[int, "real"]
Complex = tuple[Real, Real]
Pairs = tuple[tuple[int, int], ...]

ONE = 1 << UNIT_BITS
SHORT_BITS = 15
SHORT_ONE = 1 << SHORT_BITS
ZERO = (0, 0)


def products(pairs: Pairs, shift: int) -> int:
    """The exact sum of the products over 2**shift, rounded to nearest once, from 16-bit halves.

    Needs 16 <= shift <= 30, and all the factors' sizes to add up to at most 2**31.
    """
    half = 1 << shift - 1
    high, middle, low = 0, 0, half & 0xFFFF
    for a, b in pairs:
        a_low, b_low = a & 0xFFFF, b & 0xFFFF
        carry, low = halves(a_low, b_low, low)
        middle += carry
        a_high = a >> 16
        middle += b_low * a_high
        b_high = b >> 16
        middle += a_low * b_high
        high += a_high * b_high
    return (high << 32 - shift) + (middle + (half >> 16) >> shift - 16)


def halves(a: int, b: int, c: int) -> tuple[int, int]:
    """Of a b + c, for 16-bit numbers. The masks make them right even if the sign bit is hit."""
    word = a * b + c
    return word >> 16 & 0xFFFF, word & 0xFFFF


def short_products(pairs: Pairs) -> int:
    """Likewise, at half the cost, where the second factors are Q15 and add up to at most 2."""
    high = low = 0
    for a, short in pairs:
        high += (a >> SHORT_BITS) * short
        low += (a & SHORT_ONE - 1) * short
    return high + shift_down(low, SHORT_BITS)


def mul(a: int, b: int, shift: int) -> int:
    """a b / 2**shift, rounded to nearest. Needs |a|, |b| <= 2**30 and 16 <= shift <= 30."""
    return products(((a, b),), shift)


def mul_short(a: int, short: int) -> int:
    """a times a Q15 number from -2 to 2, rounded to nearest, at half the cost of `mul`."""
    return short_products(((a, short),))


def fraction(part: int, total: int) -> int:
    """part / total in Q15, within 0.5 % and one unit, for 0 <= part <= total < 2**30."""
    shift = 15 if part < 1 << 15 else 8 if part < 1 << 22 else 1
    return (part << shift) // (total >> 15 - shift)


def reciprocal(x: int, bits: int) -> int:
    """1 / x in Q30, good to 21 bits, for x in Q`bits` from 1 to 256."""
    rough = ONE // (x >> bits - 11) << 11
    return rough + mul(rough, ONE - mul(x, rough, bits), UNIT_BITS)


def whole(x: int) -> int:
    """Marks where the float engine drops the fraction, to go on in exact integers."""
    return x


def rounds(numbers: Sequence[int]) -> Sequence[int]:
    """Marks a loop that is not unrolled where code is dear. The numbers are evenly spaced."""
    return numbers


def loop(passes: int) -> range:
    """A range that the compiler does not unroll. Its `for` must be the whole of an entry point."""
    return range(passes)


def absolute(x: int) -> int:
    return -x if x < 0 else x


def at_most(x: int, limit: int) -> int:
    return limit if x > limit else x


def at_least(x: int, limit: int) -> int:
    return limit if x < limit else x


def clamp(x: int, limit: int) -> int:
    return at_least(at_most(x, limit), -limit)


def shift_down(x: int, shift: int) -> int:
    """x / 2**shift, rounded to nearest."""
    return x + (1 << shift - 1) >> shift


def rounded(x: int, shift: int) -> int:
    """Likewise, for what must stay an exact integer in the float engine too."""
    return x + (1 << shift - 1) >> shift


def add(x: Complex, y: Complex) -> Complex:
    return x[0] + y[0], x[1] + y[1]


def sub(x: Complex, y: Complex) -> Complex:
    return x[0] - y[0], x[1] - y[1]


def conj(x: Complex) -> Complex:
    return x[0], -x[1]


def scale(x: Complex, factor: int, shift: int) -> Complex:
    return mul(x[0], factor, shift), mul(x[1], factor, shift)


def dot(x: Complex, y: Complex, shift: int) -> int:
    """The real part of x conj(y)."""
    return products(((x[0], y[0]), (x[1], y[1])), shift)


def cmul(x: Complex, y: Complex, shift: int) -> Complex:
    return dot(x, conj(y), shift), dot((x[1], x[0]), y, shift)


def cmul_conj(x: Complex, y: Complex, shift: int) -> Complex:
    """x conj(y)."""
    return dot(x, y, shift), dot((x[1], x[0]), conj(y), shift)


def shorten(x: Complex) -> Complex:
    """From Q30 to Q15."""
    return share(x, UNIT_BITS - SHORT_BITS)


def turned(x: Complex, short: Complex) -> Complex:
    """x times a complex number in Q15."""
    return (
        short_products(((x[0], short[0]), (x[1], -short[1]))),
        short_products(((x[1], short[0]), (x[0], short[1]))),
    )


def short_product(x: Complex, y: Complex) -> Complex:
    """Of two rotations in Q15."""
    return share((x[0] * y[0] - x[1] * y[1], x[0] * y[1] + x[1] * y[0]), SHORT_BITS)


def scale_short(x: Complex, short: int) -> Complex:
    return mul_short(x[0], short), mul_short(x[1], short)


def share(x: Complex, shift: int) -> Complex:
    return shift_down(x[0], shift), shift_down(x[1], shift)


def cclamp(x: Complex, limit: int) -> Complex:
    return clamp(x[0], limit), clamp(x[1], limit)


def size(x: Complex) -> int:
    """From |x| to 1.12 |x|."""
    a, b = absolute(x[0]), absolute(x[1])
    return a + (b >> 1) if a > b else b + (a >> 1)


def norm(x: Complex, y: Complex, guess: int) -> int:
    """sqrt(|x|**2 + |y|**2) within 0.3 % and one unit, for results below 2**15.5.

    One step of Newton's method is enough from a close guess.
    """
    square = x[0] * x[0] + x[1] * x[1] + y[0] * y[0] + y[1] * y[1]
    root = guess + 1
    other = square // root
    if absolute(other - root) > root >> 4:
        root = ((size(x) + size(y)) * 13 >> 4) + 1
        root = root + square // root + 1 >> 1
        other = square // root
    return root + other >> 1
