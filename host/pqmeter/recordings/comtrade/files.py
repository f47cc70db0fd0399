"""COMTRADE records: a .cfg and .dat pair, or both in one .cff."""

import re
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from ...errors import RecordingError
from .. import limits
from ..decoding import binary
from ..decoding.text import encoding_of, line_blocks
from ..source import Clock, Source
from .cfg import Cfg, parse_cfg
from .data import read_blocks

# Stamps overflow their 32 bits, signed or not, or the digits of their field.
WRAPS = (2**31, 2**32, *(10**digits for digits in range(6, 14)))

_MARKER = re.compile(
    rb"-{1,8}[ \t]*file[ \t]*type[ \t:]*(cfg|inf|hdr|dat)\b[^\r\n:]{0,40}"
    rb"(?::[ \t]*(\d{1,18}))?[^\r\n]{0,40}(?:\r\n|\r|\n|$)",
    re.IGNORECASE,
)
_COUNTS = re.compile(rb"\s*[^\r\n]*[\r\n]+ *\d+ *, *\d+ *A *, *\d+ *D", re.IGNORECASE)


def is_cff(head: bytes) -> bool:
    return bool(_MARKER.search(head[:200].replace(b"\0", b"")))


def is_cfg(head: bytes) -> bool:
    return bool(_COUNTS.match(head[:400]))


def open_pair(path: Path, files: ExitStack) -> Source:
    with _partner(path, ".cfg").open("rb") as stream:
        cfg = parse_cfg(stream.read(limits.CFG_BYTES + 1))
    data = files.enter_context(_partner(path, ".dat").open("rb"))
    return _source(cfg, data, binary.bytes_left(data))


def open_cff(stream: IO[bytes], files: ExitStack) -> Source:
    if encoding_of(stream.read(256)).startswith(("utf-16", "utf-32")):
        stream.seek(0)
        wide, stream = stream, files.enter_context(TemporaryFile())  # noqa: SIM115
        stream.writelines("\n".join([*lines, ""]).encode() for lines in line_blocks(wide))
    stream.seek(0)
    head = stream.read(limits.CFG_BYTES)
    cfg_at, cfg = None, None
    for marker in _MARKER.finditer(head):
        if cfg_at is not None and cfg is None:
            cfg = parse_cfg(head[cfg_at : marker.start()])
        if marker[1].lower() == b"cfg":
            cfg_at = marker.end()
        elif marker[1].lower() == b"dat" and cfg:
            stream.seek(marker.end())
            left = binary.bytes_left(stream)
            return _source(cfg, stream, min(left, int(marker[2] or 0) or left))
    raise RecordingError(
        f"a .cff needs a CFG section, then a DAT section within {limits.CFG_BYTES} bytes"
    )


def _partner(path: Path, suffix: str) -> Path:
    """The file of the pair with that suffix, in any letter case."""
    if path.suffix.lower() == suffix:
        return path
    wanted = path.with_suffix(suffix)
    for other in (wanted, path.with_suffix(suffix.upper())):
        if other.is_file():
            return other
    for other in sorted(path.parent.iterdir()):
        if other.name.lower() == wanted.name.lower() and other.is_file():
            return other
    hint = "; a plain table can come on standard input" if suffix == ".cfg" else ""
    raise RecordingError(f"COMTRADE needs {wanted.name} beside it{hint}")


def _source(cfg: Cfg, data: IO[bytes], size: int) -> Source:
    notes: list[str] = []
    rates = cfg.rates if all(rate.hz > 0 for rate in cfg.rates) else []
    return Source(
        f"COMTRADE {cfg.year}, {cfg.data_format}",
        data,
        [analog.channel for analog in cfg.analogs],
        Clock(rates, cfg.ticks_s, WRAPS),
        lambda channels, _: read_blocks(cfg, data, size, channels, notes),
        notes,
        next((hz for hz in (50, 60) if abs(cfg.line_hz - hz) < 2), None),
    )
