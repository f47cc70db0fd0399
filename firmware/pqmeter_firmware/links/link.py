"""One serial connection: a line editor for people, and whole frames for the host.

Only a frame allocates, so neither commands nor noise on the line start a garbage collection.
"""

from .. import heap
from ..output.line import Line
from .frames import MARK
from .outbox import Outbox
from .port import Port

LONGEST_COMMAND = 78
_CHUNK = 256
_LONGEST_FRAME = 2048
_NOISE_MS = 50
_CTRL_C, _BACKSPACE, _TAB, _LF, _CR, _CTRL_U, _ESCAPE, _DELETE = 3, 8, 9, 10, 13, 21, 27, 127
_NOT_TEXT = b"error: that was not text; is the baud rate right?\r\n"
_NO_MEMORY = b"error: there is not enough free memory for that frame\r\n"
_TOO_LONG = b"error: that line is too long\r\n"


class Link:
    def __init__(self, name: str, port: Port) -> None:
        self.name = name
        self.outbox = Outbox(port)
        self.paused = False
        self.heard = False  # whether the last `receive` got any bytes
        self._port = port
        self._chunk = bytearray(_CHUNK)
        self._at = self._count = 0
        self._typed, self._entered = heap.reserved(LONGEST_COMMAND), heap.reserved(LONGEST_COMMAND)
        self._fault = b""  # why the line so far will be refused
        self._frame = b""
        self._escape = 0  # bytes so far of a key such as an arrow
        self._noise_ms = 0
        self._stop_asked = False

    def dropped_lines(self) -> int:
        return self.outbox.dropped_lines + self._port.dropped_lines

    def publish(self, line: Line) -> None:
        """Above the line that is being typed."""
        if not self.paused:
            if self._typed:
                self.outbox.clear_row(len(self._typed))
            self.outbox.send_line(line)
            self.outbox.echo(self._typed, len(self._typed))

    def receive(self, elapsed_ms: int) -> "bytes | bytearray | None":
        """The next whole command or frame, if there is one. A later call overwrites a command."""
        if self._at == self._count:
            self._at, self._count = 0, self._port.read(self._chunk)
        self.heard = self._count > 0
        if self.heard:
            self._stop_asked = self._port.is_repl and self._chunk[self._count - 1] == _CTRL_C
        else:
            self._noise_ms = max(0, self._noise_ms - elapsed_ms)
        while self._at < self._count:
            line = self._take_frame() if self._frame else self._take_byte()
            if line:
                return line
        # A Ctrl-C amid binary data is data, unless it turns out to be the last of it.
        if self._stop_asked and not self._noise_ms:
            raise KeyboardInterrupt
        return None

    def _take_byte(self) -> "bytearray | None":
        byte = self._chunk[self._at]
        self._at += 1
        if byte == _CR or byte == _LF:  # noqa: SIM109
            return self._end_line()
        if self._escape and 32 <= byte < _DELETE:
            self._escape = self._escape + 1 if self._escape == 1 or byte < 64 else 0
        elif byte == MARK[0] and not self._typed and not self._fault:
            self._frame = MARK
        elif 32 <= byte < _DELETE or byte == _TAB:
            self._add(max(32, byte))
        elif byte == _BACKSPACE or byte == _DELETE:  # noqa: SIM109
            self._remove(1)
        elif byte == _CTRL_U or byte == _CTRL_C:  # noqa: SIM109
            self._remove(LONGEST_COMMAND)
        elif byte == _ESCAPE:
            self._escape = 1
        else:
            self._fault, self._escape = _NOT_TEXT, 0
            self._noise_ms = _NOISE_MS
        return None

    def _add(self, byte: int) -> None:
        if len(self._typed) == LONGEST_COMMAND:
            self._fault = self._fault or _TOO_LONG
        elif not self._fault:
            self._typed.append(byte)
            self.outbox.echo_byte(byte)

    def _remove(self, count: int) -> None:
        while count and self._typed and not self._fault:
            heap.drop_last(self._typed)
            self.outbox.rub_out(1)
            count -= 1

    def _end_line(self) -> "bytearray | None":
        line, fault = self._typed, self._fault
        self._typed, self._entered = self._entered, line
        heap.empty(self._typed)
        self._fault, self._escape = b"", 0
        if line:
            self.outbox.echo(b"\r\n", 2)
        if fault:
            self.outbox.echo(fault, len(fault))
        return line if line and not fault else None

    def _take_frame(self) -> "bytes | None":
        try:
            with heap.unlocked:
                rest = bytes(self._chunk[self._at : self._count])
                body = rest.replace(b"\r", b"\n").split(b"\n", 1)[0]
                frame = self._frame + body
        except MemoryError:
            self._frame, self._fault = b"", _NO_MEMORY
            return None
        self._at += len(body)
        if len(frame) > _LONGEST_FRAME:
            self._frame, self._fault = b"", _TOO_LONG
            return None
        ended = len(body) < len(rest)
        self._frame = b"" if ended else frame
        self._noise_ms = 0 if ended else _NOISE_MS
        return frame if ended else None
