"""WAV and RF64: integer or float samples. An integer's unit is the converter's full scale."""

import math
import struct
from collections.abc import Iterator, Sequence
from typing import IO

from ..errors import RecordingError
from ..vectors import Scaled
from . import limits
from .decoding import binary
from .source import Block, Channel, Clock, Rate, Source

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
UNKNOWN_SIZES = (0, 0x7FFF_F000, 0x7FFF_FFFF, 0xFFFF_FFFF)  # from a writer that could not seek
MOST_CHUNKS = 1000
CODES = {(PCM, 2): "h", (PCM, 3): "i", (PCM, 4): "i", (FLOAT, 4): "f", (FLOAT, 8): "d"}
RAIL = 1 - 2**-15


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64") and head[8:12] == b"WAVE"


def open_wav(stream: IO[bytes]) -> Source:
    description, declared = _find_data(stream)
    if len(description) < 16:
        raise RecordingError("the WAV file has no format chunk before its data")
    tag, count, rate_hz, _, frame, bits = struct.unpack_from("<HHIIHH", description)
    if tag == EXTENSIBLE:
        tag = int.from_bytes(description[24:26], "little")
    if not 0 < count <= limits.CHANNELS:
        raise RecordingError(f"it declares {count} channels; the limit is {limits.CHANNELS}")
    width = frame // count
    if (tag, width) not in CODES or frame % count or bits > 8 * width:
        raise RecordingError(
            f"WAV format {tag} with {bits} bits is not read; save it as 16, 24 or 32 bits, or float"
        )

    notes = ["WAV has no unit: a voltage of 1 is the full scale"] if tag == PCM else []
    size = binary.bytes_left(stream)
    if declared not in UNKNOWN_SIZES:
        if size < declared:
            notes.append(f"warning: it declares {declared // frame} samples, but is cut short")
        size = min(size, declared)

    code = CODES[tag, width]
    gain = 2.0 ** (1 - 8 * struct.calcsize(code)) if tag == PCM else 1.0

    def blocks(channels: Sequence[Channel], _: bool) -> Iterator[Block]:
        for data in binary.records(stream, frame, size // frame):
            offsets = [(channel.number - 1) * width for channel in channels]
            stored = (binary.packed(data, frame, offset, code, width) for offset in offsets)
            yield Block((), [Scaled(values, gain) for values in stored])

    channels = [Channel(number, f"channel {number}") for number in range(1, count + 1)]
    kind = f"WAV, {bits}-bit {'integer' if tag == PCM else 'float'}"
    rail = RAIL if tag == PCM else math.inf
    return Source(kind, stream, channels, Clock([Rate(rate_hz)]), blocks, notes, rail=rail)


def _find_data(stream: IO[bytes]) -> tuple[bytes, int]:
    """Moves to the samples. Returns the format chunk, and their declared size."""
    chunks: dict[bytes, bytes] = {}
    at = 12
    for _ in range(MOST_CHUNKS):
        stream.seek(at)
        if len(header := stream.read(8)) < 8:
            break
        name, size = struct.unpack("<4sI", header)
        if name == b"data":
            long_size = int.from_bytes(chunks.get(b"ds64", b"")[8:16], "little")
            return chunks.get(b"fmt ", b""), long_size or size
        chunks[name] = stream.read(min(size, 40))
        at += 8 + size + size % 2
    raise RecordingError("the WAV file has no data chunk")
