"""Finds where the arrays of a MAT-file lie, as MathWorks' "MAT-File Format" sets it out.

SciPy's reader is not used: it loads arrays whole, and one wrong byte can crash the interpreter.
"""

import math
import re
import struct
import sys
import zlib
from array import array
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from ...errors import RecordingError
from ..decoding import binary
from ..expansion import CHUNK_BYTES, Allowance

HEADER_BYTES = 128
MATRIX, COMPRESSED = 14, 15  # types of element
CODES = {1: "b", 2: "B", 3: "h", 4: "H", 5: "i", 6: "I", 7: "f", 9: "d", 12: "q", 13: "Q"}
CELL, STRUCT, OBJECT, CHAR, OPAQUE = 1, 2, 3, 4, 17  # classes of array
NUMERIC = range(6, 16)
COMPLEX, LOGICAL = 0x800, 0x200
LEVEL_4_CODES = "dfihHB"
MOST_ARRAYS = 100_000
DEEPEST = 20
SMALL_BYTES = 1 << 16  # of names, dimensions and labels

Place = tuple[str, ...]  # a variable's name, then fields and indexes


class Numbers(NamedTuple):
    """A real array, in column order."""

    place: Place
    shape: Sequence[int]
    stream: IO[bytes]
    offset: int
    code: str
    order: str

    def read(self, first: int, count: int, stride: int = 1) -> Sequence[float]:
        values = array(self.code)
        each = max(1, binary.MOST_BYTES // (stride * values.itemsize))
        for done in range(0, count, each):
            span = (min(each, count - done) - 1) * stride + 1
            self.stream.seek(self.offset + (first + done * stride) * values.itemsize)
            values += array(self.code, _read(self.stream, span * values.itemsize))[::stride]
        if (self.order == "<") != (sys.byteorder == "little"):
            values.byteswap()
        return array("d", values).tolist()


@dataclass
class Workspace:
    version: str
    numbers: list[Numbers] = field(default_factory=list)
    texts: dict[Place, str] = field(default_factory=dict)
    objects: list[str] = field(default_factory=list)  # only MATLAB can read these


class _Element(NamedTuple):
    kind: int
    offset: int
    size: int


def is_level_5(head: bytes) -> bool:
    return head[124:HEADER_BYTES] in (b"\0\1IM", b"\1\0MI")


def is_level_4(head: bytes) -> bool:
    """It has no mark, but starts with five small numbers and a name."""
    header = _level_4_header(head[:20])
    return bool(header and re.fullmatch(rb"[!-~]+\0+", head[20 : 20 + header[-1]]))


def read_workspace(stream: IO[bytes], files: ExitStack) -> Workspace:
    size, head = binary.bytes_left(stream), stream.read(HEADER_BYTES)
    if not is_level_5(head):
        return _level_4(stream, size)
    order = "<" if head.endswith(b"IM") else ">"
    walk = _Level5(order)
    allowance = Allowance(size, "save it with save -v6")
    plain = files.enter_context(TemporaryFile())  # noqa: SIM115
    for element in walk.elements(stream, HEADER_BYTES, size):
        if element.kind == COMPRESSED:
            walk.workspace.version = "7"
            start = plain.seek(0, 2)
            _inflate(stream, element, plain, allowance)
            walk.array(plain, _next(walk.elements(plain, start, plain.tell())), ())
        else:
            walk.array(stream, element, ())
    return walk.workspace


def _level_4_header(data: bytes) -> tuple[str, int, int, int, int, int] | None:
    for order, machine in ("<", 0), (">", 1):
        if len(data) == 20:
            kind, rows, columns, imaginary, name = struct.unpack(f"{order}5I", data)
            known = kind // 1000 == machine and kind % 100 < 60 and kind % 10 < 3
            if known and imaginary < 2 and 1 < name < 256:
                return order, kind, rows, columns, imaginary, name
    return None


def _level_4(stream: IO[bytes], size: int) -> Workspace:
    workspace, at = Workspace("4"), 0
    for _ in range(MOST_ARRAYS):
        stream.seek(at)
        if not (header := _level_4_header(stream.read(20))):
            break
        order, kind, rows, columns, imaginary, name_bytes = header
        name, code = _name(stream.read(name_bytes)), LEVEL_4_CODES[kind // 10 % 10]
        offset = at + 20 + name_bytes
        at = offset + rows * columns * (1 + imaginary) * struct.calcsize(code)
        if not (imaginary or kind % 10):
            shape = (columns, rows) if kind // 100 % 10 else (rows, columns)  # stored by rows
            workspace.numbers.append(Numbers((name,), shape, stream, offset, code, order))
    if at != size:
        raise _damaged()
    return workspace


class _Level5:
    def __init__(self, order: str) -> None:
        self._order, self._count = order, 0
        self.workspace = Workspace("5")

    def elements(self, stream: IO[bytes], at: int, stop: int) -> Iterator[_Element]:
        while at + 8 <= stop:
            stream.seek(at)
            kind, size = struct.unpack(f"{self._order}II", _read(stream, 8))
            if kind >> 16:  # up to four bytes share the tag
                yield _Element(kind & 0xFFFF, at + 4, min(kind >> 16, 4))
                at += 8
            elif at + 8 + size <= stop:
                yield _Element(kind, at + 8, size)
                at += 8 + size + (0 if kind == COMPRESSED else -size % 8)
            else:
                raise _damaged()

    def array(self, stream: IO[bytes], element: _Element, place: Place) -> None:
        self._count += 1
        if self._count > MOST_ARRAYS or len(place) > 2 * DEEPEST:
            raise RecordingError(
                f"it holds over {MOST_ARRAYS} arrays, or nests them too deeply; "
                "save the time and the voltages by themselves"
            )
        if element.kind != MATRIX:
            raise _damaged()
        if not element.size:
            return
        parts = self.elements(stream, element.offset, element.offset + element.size)
        flags = self._integers(stream, _next(parts))[0]
        kind = flags & 0xFF
        shape = () if kind == OPAQUE else self._integers(stream, _next(parts))
        name = _name(_small(stream, _next(parts)))
        place = place or (name,)
        count = math.prod(shape)
        if kind in (OBJECT, OPAQUE):
            self.workspace.objects.append(".".join(place))
        elif not (place[0] and count):  # the variable with no name holds the objects' insides
            return
        elif kind in NUMERIC and not flags & (COMPLEX | LOGICAL):
            data = _next(parts)
            if data.kind not in CODES or data.size != count * struct.calcsize(CODES[data.kind]):
                raise _damaged()
            numbers = Numbers(place, shape, stream, data.offset, CODES[data.kind], self._order)
            self.workspace.numbers.append(numbers)
        elif kind == CHAR and count == max(shape) < 200:
            self.workspace.texts[place] = _name(_small(stream, _next(parts)).replace(b"\0", b""))
        elif kind == CELL:
            for index, part in enumerate(parts, 1):
                self.array(stream, part, (*place, str(index)))
        elif kind == STRUCT:
            self._structure(stream, parts, place, count)

    def _structure(
        self, stream: IO[bytes], parts: Iterator[_Element], place: Place, count: int
    ) -> None:
        width = self._integers(stream, _next(parts))[0] or 1
        names = _small(stream, _next(parts))
        fields = [_name(names[at : at + width]) for at in range(0, len(names), width)]
        for index in range(count if fields else 0):
            for name in fields:
                self.array(stream, _next(parts), (*place, *[str(index + 1)] * (count > 1), name))

    def _integers(self, stream: IO[bytes], element: _Element) -> tuple[int, ...]:
        if element.size % 4 or not 0 < element.size <= 256:
            raise _damaged()
        return struct.unpack(f"{self._order}{element.size // 4}I", _small(stream, element))


def _inflate(stream: IO[bytes], element: _Element, plain: IO[bytes], allowance: Allowance) -> None:
    inflater = zlib.decompressobj()
    stream.seek(element.offset)
    for done in range(0, element.size, CHUNK_BYTES):
        packed = stream.read(min(CHUNK_BYTES, element.size - done))
        try:
            while not inflater.eof and (chunk := inflater.decompress(packed, CHUNK_BYTES)):
                allowance.spend(plain.write(chunk))
                packed = inflater.unconsumed_tail
        except zlib.error as error:
            raise _damaged() from error
    if not inflater.eof:
        raise _damaged()


def _next(parts: Iterator[_Element]) -> _Element:
    if (part := next(parts, None)) is None:
        raise _damaged()
    return part


def _small(stream: IO[bytes], element: _Element) -> bytes:
    if element.size > SMALL_BYTES:
        raise _damaged()
    stream.seek(element.offset)
    return _read(stream, element.size)


def _read(stream: IO[bytes], size: int) -> bytes:
    if len(data := stream.read(size)) < size:
        raise _damaged()
    return data


def _name(data: bytes) -> str:
    return " ".join(data[:200].partition(b"\0")[0].decode(errors="replace").split())


def _damaged() -> RecordingError:
    return RecordingError("the MAT-file is damaged or cut short")
