"""A number as text. In the main loop's own Python, this would be most of a reading's cost."""

from .fixed import absolute, at_least, rounds
from .rings import Words

MOST_DIGITS = 17  # a full scale of one nanovolt has sixteen decimals
WIDEST = 12
ZERO, POINT, MINUS, SPACE = b"0.- "


def write_number(text: bytes, field: Words, units: int, decimals: int) -> None:
    """Write units / 10**decimals at the right of a field, which grows if it must.

    `field` has its start and its width, and the start is moved to its end.
    """
    size, digits, power = absolute(units), 1, 1
    for n in rounds(range(2, 11)):
        power *= 10
        digits = n if size >= power else digits
    digits = at_least(digits, decimals + 1)
    length = digits + (1 if decimals > 0 else 0) + (1 if units < 0 else 0)
    start, width = field[0], field[1]
    at = field[0] = start + at_least(length, width)
    for n in rounds(range(WIDEST - 1)):
        if n < width - length:
            text[start + n] = SPACE  # type: ignore[index]
    if units < 0:
        text[at - length] = MINUS  # type: ignore[index]
    if decimals > 0:
        text[at - decimals - 1] = POINT  # type: ignore[index]
    for n in rounds(range(MOST_DIGITS)):
        if n < digits:
            tens = size // 10 if n < 9 else 0
            at -= 2 if n > 0 and n == decimals else 1
            text[at], size = ZERO + size - 10 * tens, tens  # type: ignore[index]
