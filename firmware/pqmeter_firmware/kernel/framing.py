"""A frame's base64 and CRC-32, three bytes at a time. MicroPython's own would allocate."""

from ..layout import BYTES_IN_A_CALL, CRC_HIGH, CRC_LOW, SOURCE_END, WRITTEN
from .fixed import rounds
from .rings import Words

POLYNOMIAL = 0xEDB88320 - (1 << 32)  # zlib's, with its bits reversed


def encode_batch(text: bytes, encoder: Words, words: Words, first: int) -> None:
    """A batch of the bytes from `first` up to SOURCE_END."""
    for offset in rounds(range(0, BYTES_IN_A_CALL, 3)):
        if first + offset < encoder[SOURCE_END]:
            encode_three(text, encoder, words, first + offset)


def encode_three(text: bytes, encoder: Words, words: Words, at: int) -> None:
    """Write the three bytes that start `at` bytes into the words, and add them to the CRC."""
    a, b, c = byte(words, at), byte(words, at + 1), byte(words, at + 2)
    written, group = encoder[WRITTEN], a << 16 | b << 8 | c
    for n in rounds(range(4)):
        text[written + n] = digit(group >> 18 - 6 * n & 63)  # type: ignore[index]
    encoder[WRITTEN] = written + 4

    remainder = (encoder[CRC_HIGH] ^ 0x8000) - 0x8000 << 16 | encoder[CRC_LOW]
    remainder ^= a | b << 8 | c << 16
    for _ in rounds(range(24)):
        remainder = remainder >> 1 & 0x7FFFFFFF ^ -(remainder & 1) & POLYNOMIAL
    encoder[CRC_LOW], encoder[CRC_HIGH] = remainder & 0xFFFF, remainder >> 16 & 0xFFFF


def byte(words: Words, at: int) -> int:
    return words[at >> 2] >> 8 * (at & 3) & 0xFF


def digit(value: int) -> int:
    """A to Z, a to z, 0 to 9, then + and /."""
    return value + (
        65 if value < 26 else 71 if value < 52 else -4 if value < 62 else 3 * value - 205
    )
