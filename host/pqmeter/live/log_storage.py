"""The two ways to add lines to a file. In both, each line is with the system once it is added."""

import io
import lzma
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from ..logs import Pending

MEMBER_BYTES = 1 << 20  # of lines, which are compressed together


class Packer(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...
    def flush(self) -> bytes: ...


_XZ = [{"id": lzma.FILTER_LZMA2, "dict_size": MEMBER_BYTES, "lc": 4, "pb": 0}]  # pb 0 suits text
PACKERS: dict[str, Callable[[], Packer]] = {
    ".gz": lambda: zlib.compressobj(wbits=16 + zlib.MAX_WBITS),
    ".xz": lambda: lzma.LZMACompressor(filters=_XZ),
}


class PlainFile:
    def __init__(self, path: Path) -> None:
        self._file = path.open("ab", buffering=0)
        self._size = path.stat().st_size if path.is_file() else 0  # a pipe's is always 0
        if self._size and not _ends_with(b"\n", path, self._size):
            self.add(b"\n")

    def add(self, text: bytes) -> None:
        _write(self._file, text)
        self._size += len(text)

    def size(self) -> int:
        return self._size

    def close(self) -> None:
        self._file.close()


class PackedFile:
    """A series of gzip members or xz streams, which the usual tools read as one.

    A line compresses well only among many, so the newest wait in a plain file: see `Pending`.
    """

    def __init__(self, path: Path, start: Callable[[], Packer]) -> None:
        self._file = path.open("ab", buffering=0)
        self._path, self._start = path, start
        self._packer, self._member, self._waiting = start(), b"", 0
        self._is_adding = False
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # two writers would lose lines
        left = Pending.of(path)  # by a run that was killed
        self._pending = Pending.path(path).open("ab", buffering=0)
        if left.size is not None:
            self._file.truncate(left.size)
        self._pack(left.text + b"\n" * (left.text[-1:] not in b"\n"))
        if self._waiting or self.size():
            self._seal()

    def add(self, text: bytes) -> None:
        self._is_adding = True
        is_new = not self.size()  # `Pending` knows a log by its bytes, so it must have some
        if not is_new:
            _write(self._pending, text)
        self._pack(text)
        if is_new or self._waiting >= MEMBER_BYTES:
            self._seal()
        self._is_adding = False

    def size(self) -> int:
        return os.fstat(self._file.fileno()).st_size

    def close(self) -> None:
        """After a failure, or Ctrl-C within `add`, the lines stay pending for the next run."""
        with self._file, self._pending:
            if self._is_adding:
                return
            self._seal()
        Pending.path(self._path).unlink(missing_ok=True)

    def _pack(self, text: bytes) -> None:
        """As the lines come, since a pause to compress them all would hold up the readings."""
        self._member += self._packer.compress(text)
        self._waiting += len(text)

    def _seal(self) -> None:
        if self._waiting:
            _write(self._file, self._member + self._packer.flush() + self._start().flush())
            os.fsync(self._file.fileno())
        self._packer, self._member, self._waiting = self._start(), b"", 0
        self._pending.truncate(0)
        _write(self._pending, Pending.header(self._path))


def ends_whole(path: Path, start: Callable[[], Packer]) -> bool:
    """An empty member follows each of ours. Nothing could be read after one that is cut short."""
    return _ends_with(start().flush(), path, Pending.of(path).size or path.stat().st_size)


def _ends_with(ending: bytes, path: Path, size: int) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, size - len(ending)))
        return file.read(len(ending)) == ending


def _write(file: io.FileIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]
