"""Tables of unsigned 16-bit numbers, two in a word."""

from ..kernel.rings import Words


def read(words: Words, table: int, n: int) -> int:
    return words[table + (n >> 1)] >> 16 * (n & 1) & 0xFFFF


def append(words: Words, table: int, n: int, value: int) -> None:
    """It also takes a signed number. An even `n` wipes the number after it."""
    at, signed = table + (n >> 1), (value & 0xFFFF ^ 0x8000) - 0x8000
    words[at] = value & 0xFFFF if n & 1 == 0 else words[at] & 0xFFFF | signed << 16
