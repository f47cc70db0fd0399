"""Bytes from a file or a pipe, unpacked, and refused early if they will never make a line."""

import bz2
import codecs
import lzma
import stat
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from .errors import RecordingError

CHUNK_BYTES = 1 << 16
LONGEST_RUN = 32 << 20  # without a line of text; a recorder or a power cut may leave some padding
GZIP, XZ, BZIP2 = b"\x1f\x8b\x08", b"\xfd7zXZ\0", b"BZh"

_CONTROLS = bytes([*range(1, 8), *range(14, 26)])  # 7 % of random bytes, and next to none of text
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


class DamageError(RecordingError):
    """Compressed data that cannot be unpacked from here on."""


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """A path of `-` is standard input."""
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise RecordingError("nothing is piped to it")
        yield sys.stdin.buffer
    elif stat.S_ISCHR(path.stat().st_mode):  # opening a serial port may restart its board
        raise RecordingError("it is a device, and not a file")
    else:
        with path.open("rb") as file:
            yield file


def chunks_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, CHUNK_BYTES), b"")


def peek(chunks: Iterable[bytes], size: int = 1024) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all the chunks again."""
    rest, head = iter(chunks), b""
    while len(head) < size and (chunk := next(rest, None)) is not None:
        head += chunk
    return head[:size], chain([head] if head else [], rest)


def text_only(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Passes them on, until too many bytes have gone by without a line of text."""
    run = 0
    for chunk in chunks:
        end, sample = max(chunk.rfind(b"\n"), chunk.rfind(b"\r")), chunk[-2048:]
        is_text = len(sample.translate(None, _CONTROLS)) > 0.97 * len(sample)
        run = len(chunk) - end if end >= 0 and is_text else run + len(chunk)
        if run > LONGEST_RUN:
            raise RecordingError(
                f"it runs on for over {LONGEST_RUN >> 20} MiB without a line of text"
            )
        yield chunk


def marked_encoding(head: bytes) -> str | None:
    """That of a byte-order mark, or UTF-16 if every other byte is zero."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:256].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def unpacked(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Out of gzip, xz or bzip2, as far as the data goes. Anything else passes unchanged."""
    head, chunks = peek(chunks)
    start = next((start for mark, start in _UNPACKERS.items() if head.startswith(mark)), None)
    if start is None:
        yield from chunks
        return
    member = start()
    try:
        for data in _without_zero_tail(chunks):
            while data or not (member.eof or member.needs_input):
                if member.eof:
                    if not (data := data.lstrip(b"\0")):
                        break
                    member = start()
                yield member.decompress(data, CHUNK_BYTES)
                data = member.unused_data if member.eof else b""
    except (zlib.error, lzma.LZMAError, OSError) as error:
        if isinstance(error, OSError) and error.errno:  # of the disk; bzip2's has no number
            raise
        raise DamageError(f"its compressed data is damaged ({error})") from error


def _without_zero_tail(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A power cut can leave zeros where a file's last blocks were to go."""
    zeros = 0
    for chunk in chunks:
        if data := chunk.rstrip(b"\0"):
            yield bytes(zeros) + data
            zeros = 0
        zeros += len(chunk) - len(data)
        if zeros > LONGEST_RUN:
            raise RecordingError(f"it runs on for over {LONGEST_RUN >> 20} MiB of zeros")


class _GzipMember:
    """zlib's decompressor, with the manners of lzma's and bz2's."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, most: int) -> bytes:
        plain = self._zlib.decompress(self._zlib.unconsumed_tail + data, most)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        self.needs_input = len(plain) < most
        return plain


_UNPACKERS: dict[bytes, Callable[[], _GzipMember | lzma.LZMADecompressor | bz2.BZ2Decompressor]] = {
    GZIP: _GzipMember,
    XZ: partial(lzma.LZMADecompressor, memlimit=256 << 20),
    BZIP2: bz2.BZ2Decompressor,
}
