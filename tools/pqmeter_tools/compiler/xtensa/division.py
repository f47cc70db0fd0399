"""The quotient of two finite floats, correctly rounded, by long division of their mantissas.

The FPU has no division, only the steps of an iteration, which QEMU does not model one by one.
These integer instructions can be tested.
"""

from ..native.steps import Jump, Label
from .encoding import Item, constant, entry, plain, with_number

X, Y, SIGN, EXPONENT, Y_EXPONENT, QUOTIENT, ZERO, ONE, SPARE, LOST = range(2, 12)
FRACTION_BITS, BIAS, INFINITE_EXPONENT = 23, 127, 255
DIGIT_BITS = 8  # a remainder has 24 bits, which leaves room for so many more
QUOTIENT_BITS = 25  # one more than a mantissa, to round by
LEAF_FRAME_BYTES = 32


def subroutine() -> list[Item]:
    """Takes the bits of X and Y, and gives X / Y in X. A zero Y gives zero, and no exception."""
    done = Label()
    return [
        entry(LEAF_FRAME_BYTES),
        constant(ZERO, 0),
        constant(ONE, 1),
        constant(QUOTIENT, 0),
        plain("xor", SIGN, X, Y),
        *_unpack(X, EXPONENT, done),
        *_unpack(Y, Y_EXPONENT, done),
        *_divide(),
        *_round(),
        *_pack(),
        done,
        with_number("extui", SIGN, SIGN, 1 << 31),
        with_number("slli", SIGN, SIGN, 31),
        plain("or", X, QUOTIENT, SIGN),
        plain("retw"),
    ]


def _unpack(word: int, exponent: int, if_zero: Label) -> list[Item]:
    """Leaves a mantissa with its top bit at 23. A subnormal number is shifted up to that."""
    return [
        with_number("extui", exponent, word, INFINITE_EXPONENT << FRACTION_BITS),
        plain("min", SPARE, exponent, ONE),  # the hidden bit
        plain("sub", exponent, exponent, SPARE),
        with_number("slli", word, word, 32 - FRACTION_BITS),
        plain("ssr", ONE),
        plain("src", word, SPARE, word),
        Jump("beqz", if_zero, operands=(word,)),
        plain("nsau", SPARE, word),
        plain("sub", exponent, exponent, SPARE),
        plain("ssl", SPARE),
        plain("sll", word, word),
        with_number("srli", word, word, 31 - FRACTION_BITS),
    ]


def _divide() -> list[Item]:
    """Leaves the remainder in X, and in EXPONENT one less than the quotient's own field."""
    at_least_one = Label()
    digit: list[Item] = [
        with_number("slli", X, X, DIGIT_BITS),
        plain("quou", SPARE, X, Y),
        plain("remu", X, X, Y),
        with_number("slli", QUOTIENT, QUOTIENT, DIGIT_BITS),
        plain("add", QUOTIENT, QUOTIENT, SPARE),
    ]
    return [
        plain("sub", EXPONENT, EXPONENT, Y_EXPONENT),
        with_number("addi", EXPONENT, EXPONENT, BIAS - 1),
        Jump("bge", at_least_one, operands=(X, Y)),
        plain("add", X, X, X),
        with_number("addi", EXPONENT, EXPONENT, -1),
        at_least_one,
        plain("sub", X, X, Y),
        constant(QUOTIENT, 1),
        *digit * (QUOTIENT_BITS // DIGIT_BITS),
    ]


def _round() -> list[Item]:
    """To nearest, and a tie to even. A subnormal quotient loses more than its last bit."""
    down = Label()
    return [
        plain("min", SPARE, EXPONENT, ZERO),
        plain("sub", SPARE, ONE, SPARE),
        constant(LOST, QUOTIENT_BITS + 1),
        plain("min", SPARE, SPARE, LOST),
        plain("ssr", SPARE),
        plain("src", LOST, QUOTIENT, ZERO),
        plain("srl", QUOTIENT, QUOTIENT),
        Jump("bgez", down, operands=(LOST,)),  # under a half
        plain("add", LOST, LOST, LOST),  # what there is beyond a half
        plain("or", LOST, LOST, X),
        plain("and", SPARE, QUOTIENT, ONE),
        plain("or", LOST, LOST, SPARE),
        Jump("beqz", down, operands=(LOST,)),
        with_number("addi", QUOTIENT, QUOTIENT, 1),
        down,
    ]


def _pack() -> list[Item]:
    """The hidden bit, and any carry from the rounding, add themselves to the exponent."""
    return [
        plain("max", EXPONENT, EXPONENT, ZERO),
        with_number("slli", EXPONENT, EXPONENT, FRACTION_BITS),
        plain("add", QUOTIENT, QUOTIENT, EXPONENT),
        constant(SPARE, INFINITE_EXPONENT << FRACTION_BITS),
        plain("minu", QUOTIENT, QUOTIENT, SPARE),
    ]
