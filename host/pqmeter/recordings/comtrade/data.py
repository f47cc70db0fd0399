"""The samples of a COMTRADE record, as text or binary."""

import math
import struct
import sys
from array import array
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import nan
from typing import IO, NamedTuple

from ...errors import RecordingError
from ...vectors import Scaled
from ..column import BLOCK
from ..decoding import binary, lanes
from ..decoding.text import line_blocks
from ..source import Block, Channel
from .cfg import Analog, Cfg

CODES = {"BINARY": "h", "BINARY32": "i", "FLOAT32": "f"}
MISSING = {"ASCII": (99_999, 999_999), "BINARY": (-(2**15),), "BINARY32": (-(2**31),)}
NO_STAMP = 0xFFFF_FFFF


class _Records(NamedTuple):
    numbers: Sequence[float]
    stamps: Sequence[float]
    stored: Sequence[Sequence[float]]
    sound: list[bool]  # the others are damage, or padding if nothing sound follows


def read_blocks(
    cfg: Cfg, stream: IO[bytes], size: int, channels: Sequence[Channel], notes: list[str]
) -> Iterator[Block]:
    """`size` is that of the data, in bytes."""
    analogs = [cfg.analogs[channel.number - 1] for channel in channels]
    scales = [_Scale(cfg, analog) for analog in analogs]
    if cfg.data_format == "ASCII":
        blocks = _text_records(cfg, stream, channels)
    else:
        blocks = _binary_records(cfg, stream, size, channels)

    held = unsound = 0
    by_number = False
    for numbers, stamps, stored, sound in blocks:
        if not held:  # without stamps, the sample numbers still show a gap
            by_number = (
                len(cfg.rates) == 1 and cfg.rates[0].hz > 0 and not any(s > 0 for s in stamps)
            )
        if by_number:
            stamps = _times(numbers, 1 / cfg.rates[0].hz / cfg.ticks_s[0])
        columns = [stamps, *(scale(values) for scale, values in zip(scales, stored, strict=True))]
        count = len(sound)
        if False in sound:
            count = count - sound[::-1].index(True) if any(sound) else 0
            columns = [[x if sound[n] else nan for n, x in enumerate(c[:count])] for c in columns]
        if count:
            for done in range(0, unsound, BLOCK):
                blank = [nan] * min(BLOCK, unsound - done)
                yield Block(blank, [blank] * len(channels))
            yield Block(columns[0], columns[1:])
            held, unsound = held + unsound + count, 0
        unsound += len(sound) - count

    declared = cfg.rates[-1].stop
    if held not in (declared, sum(rate.stop for rate in cfg.rates)) and declared:
        rest = ", then something else" if unsound > 1 else ""
        notes.append(f"warning: it declares {declared} samples, but holds {held}{rest}")


def _times(values: Sequence[float], gain: float) -> Sequence[float]:
    return Scaled(values, gain) if isinstance(values, array) else [x * gain for x in values]


class _Scale:
    """From one channel's stored values to its unit, with NaN for the codes of a missing value."""

    def __init__(self, cfg: Cfg, analog: Analog) -> None:
        self._analog = analog
        codes = MISSING.get(cfg.data_format, ())
        self._missing = {code for code in codes if code < 0 or code >= analog.highest}
        self._minus_one = cfg.year < 1999 and cfg.data_format == "BINARY"
        self._before = self._last = self._usual_bend = 0.0
        self._lost = False

    def __call__(self, stored: Sequence[float]) -> Sequence[float]:
        gain, offset, missing = self._analog.gain, self._analog.offset, self._missing
        if self._minus_one:
            stored = [nan if self._is_lost(value) else value for value in stored]
        elif isinstance(stored, array) and not (missing and _may_hold_the_least(stored)):
            return Scaled(stored, gain, offset)
        return [nan if value in missing else value * gain + offset for value in stored]

    def _is_lost(self, value: float) -> bool:
        """The code of 1991 is -1, which every wave passes through: it counts after a leap."""
        bend = abs(value - 2 * self._last + self._before)
        self._lost = value == -1 and (self._lost or bend > 3 * self._usual_bend + 16)
        if not self._lost:
            self._usual_bend = max(bend, 0.95 * self._usual_bend)
            self._before, self._last = self._last, value
        return self._lost


def _may_hold_the_least(stored: "array[int]") -> bool:
    """The least integer, which is the code of a missing value, has a top byte of 0x80."""
    top = stored.itemsize - 1 if sys.byteorder == "little" else 0
    return 0x80 in stored.tobytes()[top :: stored.itemsize]


def _binary_records(
    cfg: Cfg, stream: IO[bytes], size: int, channels: Sequence[Channel]
) -> Iterator[_Records]:
    code = CODES[cfg.data_format]
    width = struct.calcsize(f"<{code}")
    record = 8 + width * len(cfg.analogs) + 2 * math.ceil(cfg.status_count / 16)
    declared = cfg.rates[-1].stop or size
    last: float | None = None
    stride = 1
    for data in binary.records(stream, record, size // record):
        numbers = binary.packed(data, record, 0, "I")
        if last is None:
            stride = _stride(numbers[: min(declared, 16)], record)
            last = numbers[0] - stride
        if stride and len(numbers) > 1 and lanes.count_up(numbers):
            sound = [True] * len(numbers)
        else:
            follows = [b - a == stride for a, b in pairwise((last, *numbers, nan))]
            sound = [a or b for a, b in pairwise(follows)]
        if not stride:  # nothing but the declared count tells samples from padding
            sound = [index < declared for index in range(len(numbers))]
            declared -= len(numbers)
        last = numbers[-1]
        ticks = binary.packed(data, record, 4, "I")
        stamps: Sequence[float] = Scaled(ticks)
        if NO_STAMP.to_bytes(4) in ticks.tobytes():
            stamps = [nan if tick == NO_STAMP else tick for tick in ticks]
        stored = [binary.packed(data, record, 8 + (c.number - 1) * width, code) for c in channels]
        yield _Records(numbers, stamps, stored, sound)


def _stride(numbers: Sequence[float], record: int) -> int:
    """How the sample numbers step. Records of another size would be read as plausible noise."""
    steps = [after - before for before, after in pairwise(numbers)]
    if 2 * steps.count(1) >= len(steps):
        return 1
    if not any(steps):
        return 0
    raise RecordingError(
        f"the data is not in records of {record} bytes, as the .cfg's format and channels imply"
    )


def _text_records(cfg: Cfg, stream: IO[bytes], channels: Sequence[Channel]) -> Iterator[_Records]:
    fields = 2 + len(cfg.analogs) + cfg.status_count
    needed = 2 + max((channel.number for channel in channels), default=0)
    blank = [""] * needed
    done = 0
    for block in line_blocks(stream):
        lines = [line for line in block if line.strip(", \t")]
        if not lines:
            continue
        counts = [line.count(",") + 1 for line in lines]
        sound = [
            count == fields or (count == fields + 1 and line.rstrip().endswith(","))
            for line, count in zip(lines, counts, strict=True)
        ]
        if not done and not any(sound):
            raise RecordingError(
                f"the data has {counts[0]} fields a line; the .cfg implies {fields}"
            )
        rows = [
            line.split(",", needed) if whole else blank
            for line, whole in zip(lines, sound, strict=True)
        ]
        numbers, stamps, *cells = zip(*rows, strict=False)
        stored = [_floats(cells[c.number - 1], c.name, done) for c in channels]
        yield _Records(_floats(numbers), _floats(stamps), stored, sound)
        done += len(lines)


def _floats(cells: Sequence[str], name: str = "", done: int = 0) -> list[float]:
    """An empty cell is missing. So is any other that is no number, unless it has a name."""
    try:
        return list(map(float, cells))
    except ValueError:
        values = []
    for number, cell in enumerate(cells, done + 1):
        try:
            values.append(float(cell) if cell.strip() else nan)
        except ValueError:
            if name:
                problem = f"sample {number} of {name} is {cell[:40]!r}, not a number"
                raise RecordingError(problem) from None
            values.append(nan)
    return values
