"""ATP's plot files (.pl4) in its two C-like layouts: a heading, then rows of 32-bit floats."""

import re
import struct
from collections.abc import Iterator, Sequence
from typing import IO

from ..errors import RecordingError
from . import limits
from .decoding import binary
from .source import Block, Channel, Clock, Source

PISA = b"\x84"  # starts the layout of NEWPL4 = 2
DATE_BYTES = 19
NAME_BYTES = 6
END_TIME = -9999  # in a last row that is no sample
# By the Pisa layout's type of variable. The others are those of machines, TACS and MODELS.
QUANTITIES = {"4": ("v", "V"), "8": ("v", "V"), "9": ("i", "A"), "6": ("p", "W"), "7": ("e", "J")}

_START = re.compile(rb"\x84?[ \d]\d-\w{3}-\d\d  [ \d]\d[.:]\d\d[.:]\d\d.[\0-\x27]\0\0", re.DOTALL)
_OTHER_LAYOUT = "set NEWPL4 = 2 and a blank FMTPL4 in ATP's STARTUP, and run the case again"


def is_pl4(head: bytes) -> bool:
    return bool(_START.match(head))


def open_pl4(stream: IO[bytes]) -> Source:
    size, head = binary.bytes_left(stream), stream.read(64)
    if not is_pl4(head):
        raise RecordingError(f"it is not in one of ATP's C-like layouts; {_OTHER_LAYOUT}")
    is_pisa = head.startswith(PISA)
    stream.seek(is_pisa + DATE_BYTES)
    channels, first, last = _pisa_heading(stream) if is_pisa else _older_heading(stream)
    start, row = first - 1, 4 * (len(channels) + 1)  # ATP counts bytes from 1
    if not stream.tell() <= start <= size:
        raise RecordingError("its heading is damaged, or it is cut short")
    notes = ["warning: it is cut short"] if last - 1 > size else []
    stop = last - 1 if start < last - 1 < size and not is_pisa else size

    def blocks(chosen: Sequence[Channel], timed: bool) -> Iterator[Block]:
        stream.seek(start)
        for data in binary.records(stream, row, (stop - start) // row):
            times = binary.column(data, row, 0, "f")
            count = times.index(END_TIME) if END_TIME in times else len(times)
            values = [binary.column(data, row, 4 * c.number, "f")[:count] for c in chosen]
            yield Block(times[:count] if timed else (), values)
            if count < len(times):
                return

    kind = f"ATP plot file, {'Pisa' if is_pisa else 'C-like'}"
    return Source(kind, stream, channels, Clock((), [1]), blocks, notes)


def _pisa_heading(stream: IO[bytes]) -> tuple[list[Channel], int, int]:
    """The channels, and where the samples begin and end."""
    (length,) = _integers(stream, 1)
    fields = _integers(stream, max(length, 14) - 1)
    names, first, last, scan = fields[6:10]
    if scan > 1:
        raise RecordingError("it is a frequency scan, not a waveform")
    channels = []
    for number in range(1, _count(names) + 1):
        kind, start, end = _text(stream, 4), _text(stream, NAME_BYTES), _text(stream, NAME_BYTES)
        channels.append(_channel(number, kind, start, end))
    return channels, first, last


def _older_heading(stream: IO[bytes]) -> tuple[list[Channel], int, int]:
    """Each variable is two indexes into a list of names. The voltages come first."""
    nodes, voltages, indexes, others, machines, first, last = _integers(stream, 7)
    count = _count(indexes)
    texts = [_text(stream, NAME_BYTES) for _ in range(_bounded(others) + _bounded(nodes))]
    names = dict(enumerate(texts[others:] + texts[:others], 1))
    _integers(stream, max(machines, 0))
    channels = []
    for number in range(1, count + 1):
        pair = _integers(stream, 2)
        kind = "4" if 2 * number <= voltages else "9" if max(pair) <= nodes else ""
        channels.append(_channel(number, kind, *(names.get(index, "") for index in pair)))
    return channels, first, last


def _channel(number: int, kind: str, start: str, end: str) -> Channel:
    nodes = "-".join(filter(None, (start, end)))
    if kind not in QUANTITIES:
        return Channel(number, nodes or f"variable {number}")
    letter, unit = QUANTITIES[kind]
    return Channel(number, f"{letter}:{'-' * (not start)}{nodes}", unit)


def _count(names: int) -> int:
    if not 0 < names // 2 <= limits.CHANNELS:
        raise RecordingError(f"it declares {names // 2} variables; the limit is {limits.CHANNELS}")
    return names // 2


def _bounded(count: int) -> int:
    if not 0 <= count <= 100 * limits.CHANNELS:
        raise RecordingError("its heading is damaged")
    return count


def _integers(stream: IO[bytes], count: int) -> tuple[int, ...]:
    return struct.unpack(f"<{count}i", _read(stream, 4 * _bounded(count)))


def _text(stream: IO[bytes], size: int) -> str:
    return re.sub(r"[^!-~]+", " ", _read(stream, size).decode("latin-1")).strip()


def _read(stream: IO[bytes], size: int) -> bytes:
    if len(data := stream.read(size)) < size:
        raise RecordingError("it is cut short in its heading")
    return data
