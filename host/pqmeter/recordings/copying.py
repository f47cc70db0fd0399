"""Copies a pipe, or a member of an archive, to a file in which a reader can seek."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO

from .. import streams
from .atp import is_pl4
from .comtrade.files import is_cff
from .matlab.variables import is_level_4, is_level_5
from .tdms import is_tdms
from .wav import is_wav

ZIP = (b"PK\3\4", b"PK\5\6")
_BINARY_SUFFIXES = (".dat", ".pl4", ".cff")  # these have no sure mark


def copy_pipe(pipe: IO[bytes], file: IO[bytes], suffix: str = "") -> None:
    head, chunks = streams.peek(streams.chunks_of(pipe))
    copy(chunks, file, suffix, unpack=head.startswith(streams.GZIP))


def copy(chunks: Iterable[bytes], file: IO[bytes], suffix: str, unpack: bool = False) -> None:
    """What is of no binary format must be lines of text, so that an endless one fills no disk.

    With `unpack` that is judged by what it unpacks to; the copy stays packed.
    """

    def copied() -> Iterator[bytes]:
        for chunk in chunks:
            file.write(chunk)
            yield chunk

    rest = copied()
    with suppress(streams.DamageError):  # the reader will say so
        head, plain = streams.peek(streams.unpacked(rest) if unpack else rest)
        if not (_is_binary(head) or suffix.lower() in _BINARY_SUFFIXES):
            for _ in streams.text_only(plain):
                pass
    for _ in rest:
        pass


def _is_binary(head: bytes) -> bool:
    marked = is_wav, is_cff, is_tdms, is_level_5, is_level_4, is_pl4
    packed = *ZIP, streams.GZIP, streams.XZ, streams.BZIP2
    return head.startswith(packed) or any(is_format(head) for is_format in marked)
