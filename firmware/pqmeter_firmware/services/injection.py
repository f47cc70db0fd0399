"""The meter's end of serial injection: one reply to each request of the host."""

import json
import struct
from binascii import crc32

from ..layout import PACKED_SAMPLE_BYTES
from ..links import frames
from ..links.responder import Responder
from ..measuring.meter import Meter
from ..output import formats
from ..output.line import Line
from ..settings.board import FORMAT
from ..settings.values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Injection(Responder):
    def __init__(self, make_meter: "Callable[[Settings], Meter] | None" = None) -> None:
        super().__init__("meter")
        self._make_meter = make_meter
        self.meter: Meter | None = None  # set while a host injects
        self._style = ""
        self._line: Line | None = None
        self._unsent = b""
        self._offered = 0  # room, in the last reply

    def end(self) -> None:
        self.meter = self._last_request = self._line = None

    def serve(self, sequence: int, kind: int, payload: bytes) -> bytes:
        if kind == frames.BEGIN:
            style, _, settings = payload.decode().partition(" ")
            self._begin(style, settings)
        elif kind == frames.END:
            self.end()
        elif self.meter is None:
            raise ValueError("no injection is running: it timed out, or the board restarted")
        else:
            self.check_sequence(sequence)
            return self._continue(self.meter, kind, payload)
        return b""

    def new_meter(self, settings: Settings) -> Meter:
        return self._make_meter(settings) if self._make_meter else Meter(settings, remembers=False)

    def _begin(self, style: str, settings: str) -> None:
        style = style if style in formats.TEXT_STYLES else FORMAT.parse(style)
        try:
            parsed = Settings(**json.loads(settings))
        except TypeError:
            raise ValueError("this firmware does not know one of the settings") from None
        self.meter = None  # the next one needs its room
        self._line = Line()
        self.meter = self.new_meter(parsed)
        self._style, self._unsent, self._offered = style, formats.header(style), 0

    def _continue(self, meter: Meter, kind: int, payload: bytes) -> bytes:
        most = min(payload[0], frames.MAX_PIECES) * frames.PIECE if payload else 0
        if kind == frames.SAMPLES:
            count, stray_bytes = divmod(len(payload) - 1, PACKED_SAMPLE_BYTES)
            # An interrupt within `room` makes it one short, so the room offered still holds.
            if stray_bytes or count > max(self._offered, meter.room()):
                raise ValueError("a frame's samples do not fit")
            meter.put_packed(payload[1:])
            return self._output(meter, most)
        if kind == frames.DIGEST:
            return struct.pack("<I", digest(meter))
        if kind == frames.STATE:
            return state(meter, int.from_bytes(payload[1:3], "little"), most)
        if kind == frames.GAP:
            meter.skip(int.from_bytes(payload, "little"))
        elif kind == frames.FINISH:
            meter.finish()
        else:
            raise ValueError("a frame is of an unknown kind")
        return b""

    def _output(self, meter: Meter, most: int) -> bytes:
        """The room, whether all is measured and sent, and the next of what the meter prints."""
        measured = not meter.waiting()  # before taking: a step after this may yet give a record
        while len(self._unsent) <= most:
            record = meter.take()
            if record is None:
                break
            self._unsent += formats.line(record, self._style, self._line)
        text, self._unsent = self._unsent[:most], self._unsent[most:]
        self._offered = meter.room()
        return bytes([self._offered, measured and not self._unsent]) + text


def digest(meter: Meter) -> int:
    """The CRC-32 of all that `state` gives."""
    return int(crc32(meter.memory, crc32(_packed(meter.state))))


def state(meter: Meter, start: int, most: int) -> bytes:
    """Some bytes of the kernel's state and then its memory, which is too large to copy whole."""
    words = _packed(meter.state)
    text = words[start : start + most]
    first = max(0, start - len(words)) // 4
    return text + bytes(memoryview(meter.memory)[first : first + (most - len(text)) // 4])


def _packed(words: "list[int | float] | memoryview") -> bytes:
    """The float engine keeps its state in a list."""
    if not isinstance(words, list):
        return bytes(words)
    return b"".join(struct.pack("<f" if isinstance(x, float) else "<i", x) for x in words)
