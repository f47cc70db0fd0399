"""Takes columns out of little-endian records of one size."""

import struct
from collections.abc import Iterator, Sequence
from typing import IO

from ..column import BLOCK

MOST_BYTES = 1 << 20  # at a time


def records(stream: IO[bytes], size: int, count: int) -> Iterator[bytes]:
    """That many records, a block at a time."""
    each = max(1, min(BLOCK, MOST_BYTES // size))
    for done in range(0, count, each):
        data = stream.read(min(each, count - done) * size)
        if len(data) < size:
            return
        yield data[: len(data) - len(data) % size]


def column(data: bytes, size: int, offset: int, code: str, width: int = 0) -> Sequence[float]:
    """The field at that offset, by its `struct` code. One of a lesser width fills the top bytes."""
    count, full = len(data) // size, struct.calcsize(f"<{code}")
    width = width or full
    gathered = bytearray(count * full)
    for byte in range(width):
        gathered[full - width + byte :: full] = data[offset + byte :: size]
    return struct.unpack(f"<{count}{code}", gathered)


def bytes_left(stream: IO[bytes]) -> int:
    here = stream.tell()
    left = stream.seek(0, 2) - here
    stream.seek(here)
    return left
