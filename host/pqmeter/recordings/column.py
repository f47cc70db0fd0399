"""A column of numbers of any length, kept on disk so that memory stays flat."""

import struct
import weakref
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import Any

from ..vectors import Scaled

BLOCK = 4096  # values that are in memory at a time
_SPOOLED_BYTES = 1 << 18
_DOUBLES = "d", 1.0, 0.0


class Column:
    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_SPOOLED_BYTES)  # noqa: SIM115
        self._length = 0
        self._form: tuple[str, float, float] = _DOUBLES  # type code, gain and offset
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> float:
        return self.read(index, index + 1)[0]

    def extend(self, values: Iterable[float]) -> None:
        if isinstance(values, Scaled):
            form = values.stored.typecode, values.gain, values.offset
            if form == self._form or not self._length:
                self._form = form
                self._write(self._length, values.stored)
                return
        if self._form != _DOUBLES:
            self._widen()
        self._write(self._length, _doubles(list(values)))

    def scale(self, gain: float) -> None:
        """Multiplies every value."""
        code, old_gain, offset = self._form
        self._form = code, old_gain * gain, offset * gain

    def packed(self, first: int, stop: int) -> Scaled:
        """The values as they are kept. The type, gain and offset are the same throughout."""
        code, gain, offset = self._form
        stored = array(code)
        self._file.seek(first * stored.itemsize)
        stored.frombytes(self._file.read((stop - first) * stored.itemsize))
        return Scaled(stored, gain, offset)

    def read(self, first: int, stop: int) -> list[float]:
        return self.packed(first, stop).tolist()

    def blocks(self, first: int, stop: int) -> Iterator[list[float]]:
        return (self.read(at, min(at + BLOCK, stop)) for at in range(first, stop, BLOCK))

    def values(self, first: int, stop: int) -> Iterator[float]:
        return chain.from_iterable(self.blocks(first, stop))

    def _write(self, at: int, stored: "array[Any]") -> None:
        self._file.seek(at * stored.itemsize)
        self._file.write(stored)
        self._length = max(self._length, at + len(stored))

    def _widen(self) -> None:
        """In place, and so from the end."""
        for at in reversed(range(0, self._length, BLOCK)):
            self._write(at, _doubles(self.read(at, min(at + BLOCK, self._length))))
        self._form = _DOUBLES


def _doubles(values: list[float]) -> "array[float]":
    return array("d", struct.pack(f"{len(values)}d", *values))  # quicker than array's own way
