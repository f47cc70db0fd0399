"""Takes columns out of little-endian records of one size."""

import struct
import sys
from array import array
from collections.abc import Iterator, Sequence
from typing import IO, Any

from ... import vectors
from ..column import BLOCK

MOST_BYTES = 1 << 20  # at a time


def records(stream: IO[bytes], size: int, count: int) -> Iterator[bytes]:
    """That many records, a block at a time."""
    each = max(1, min(4 * BLOCK, MOST_BYTES // size))
    for done in range(0, count, each):
        data = stream.read(min(each, count - done) * size)
        if len(data) < size:
            return
        yield data[: len(data) - len(data) % size]


def column(data: bytes, size: int, offset: int, code: str, width: int = 0) -> Sequence[float]:
    """The field at that offset, by its `struct` code. One of a lesser width fills the top bytes."""
    return struct.unpack(f"<{len(data) // size}{code}", _gathered(data, size, offset, code, width))


def packed(data: bytes, size: int, offset: int, code: str, width: int = 0) -> "array[Any]":
    """As `column`, but with no object for each value."""
    values = array(code, _gathered(data, size, offset, code, width))
    if sys.byteorder == "big":
        values.byteswap()
    return values


def _gathered(data: bytes, size: int, offset: int, code: str, width: int) -> bytes:
    full = struct.calcsize(f"<{code}")
    return vectors.gathered(data, size, offset, width or full, full)


def bytes_left(stream: IO[bytes]) -> int:
    here = stream.tell()
    left = stream.seek(0, 2) - here
    stream.seek(here)
    return left
