"""One serial connection: a line editor for people, and whole frames for the host.

Only a frame allocates, so neither commands nor noise on the line start a garbage collection.
"""

from .. import heap
from ..output.line import Line
from .frames import MARK
from .outbox import Outbox
from .port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Who sent a command. pqmeter's own programs begin each with Ctrl-U and CR. A line that comes in one
# piece may be a script's, or pasted. Only a person takes long over one.
PROGRAM, ANYONE, PERSON = range(3)
_BY_HAND_MS = 150
_KEPT_MS, _KEPT_FOR_A_PERSON_MS = 30_000, 600_000
_EDITING_BYTES = 256  # the most that goes with a record, to make its room and put the typing back

LONGEST_COMMAND = 78
_CHUNK = 256
_LONGEST_FRAME = 2048
_NOISE_MS = 50
_CTRL_C, _BACKSPACE, _TAB, _LF, _CR, _CTRL_U, _ESCAPE, _DELETE = 3, 8, 9, 10, 13, 21, 27, 127
_INTRODUCERS = 91, 79  # [ and O, after an escape
_NOT_TEXT = b"error: that was not text; is the baud rate right?\r\n"
NO_MEMORY_FOR_FRAME = b"error: there is not enough free memory for that frame\r\n"
_TOO_LONG = b"error: that line is too long\r\n"


class Link:
    entered = heap.reserved(LONGEST_COMMAND)  # the last command, of any link

    def __init__(self, name: str, port: Port) -> None:
        self.name = name
        self.outbox = Outbox(port)
        self.paused = False
        self.heard = False  # whether the last `receive` got any bytes
        self.sender = ANYONE  # of the last command
        self.view: Any = None  # while it is open, it has the screen and the keys
        self._port = port
        self._chunk = bytearray(_CHUNK)
        self._at = self._count = 0
        self._typed = heap.reserved(LONGEST_COMMAND)
        self._fault = b""  # why the line so far will be refused
        self._frame = b""
        self._escape = False  # in the midst of a key such as an arrow
        self._noise_ms = self._typing_ms = self._last_byte = 0
        self._stop_asked = self._was_cleared = False
        self.keep_answer(False)

    def dropped_lines(self) -> int:
        return self.outbox.dropped_lines + self._port.dropped_lines

    def keep_answer(self, keep: bool) -> None:
        """Until the next line is entered, or for a while, records take each other's place."""
        self._kept_ms = keep * (_KEPT_FOR_A_PERSON_MS if self.sender == PERSON else _KEPT_MS)
        self._heading_rows = self._record_rows = 0

    def wants(self, is_reading: bool) -> bool:
        """Under an answer, other records would only flash by. A script must still get them."""
        hidden = self._kept_ms and self.sender == PERSON and not is_reading
        return not (self.paused or self.view or hidden)

    def publish(self, line: Line) -> None:
        """A record, above the line that is being typed."""
        if not self.paused:
            self._insert(line, self._kept_ms > 0)

    def announce(self, line: Line) -> None:
        """As `publish`, but it stays, and no pause holds it back."""
        if not self.view:
            self._heading_rows = self._record_rows = 0
            self._insert(line, False)

    def _insert(self, line: Line, replaces: bool) -> None:
        outbox, typed = self.outbox, self._typed
        if not (typed or replaces):
            outbox.send_line(line)
        elif not outbox.fits(line.length + _EDITING_BYTES):
            outbox.dropped_lines += line.rows
        else:
            if typed:
                outbox.clear_row(len(typed))
            if replaces:
                outbox.erase_rows(self._record_rows + (line.heading_rows and self._heading_rows))
                self._record_rows = line.rows - line.heading_rows
                self._heading_rows = line.heading_rows or self._heading_rows
            outbox.send_line(line)
            outbox.echo(typed, len(typed))

    def receive(self, elapsed_ms: int) -> "bytes | bytearray | None":
        """The next whole command or frame, if there is one. A later call overwrites a command."""
        self._typing_ms = min(self._typing_ms + elapsed_ms, _BY_HAND_MS) if self._typed else 0
        self._kept_ms = max(0, self._kept_ms - elapsed_ms)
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
        before, self._last_byte = self._last_byte, byte
        if byte == _CR or byte == _LF:  # noqa: SIM109
            return None if byte == _LF and before == _CR else self._end_line(before)
        if self._escape and 32 <= byte < _DELETE and (before != _ESCAPE or byte in _INTRODUCERS):
            self._escape = before == _ESCAPE or byte < 64
            return None
        self._escape = byte == _ESCAPE
        if self._escape or (self.view and self.view.press(byte)):
            pass
        elif byte == MARK[0] and not self._typed and not self._fault:
            self._frame = MARK
        elif 32 <= byte < _DELETE or byte == _TAB:
            self._add(max(32, byte))
        elif byte == _BACKSPACE or byte == _DELETE:  # noqa: SIM109
            self._remove(1)
        elif byte == _CTRL_U or byte == _CTRL_C:  # noqa: SIM109
            self._remove(LONGEST_COMMAND)
        else:
            self._fault, self._noise_ms = _NOT_TEXT, _NOISE_MS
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

    def _end_line(self, before: int) -> "bytearray | None":
        line, fault = self._typed, self._fault
        self._typed, Link.entered = Link.entered, line
        heap.empty(self._typed)
        self._fault, self._escape = b"", False
        by_hand = self._typing_ms == _BY_HAND_MS
        self.sender = PROGRAM if self._was_cleared else PERSON if by_hand else ANYONE
        self._was_cleared, self._typing_ms = before == _CTRL_U, 0
        self.keep_answer(False)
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
            self._frame, self._fault = b"", NO_MEMORY_FOR_FRAME
            return None
        self._at += len(body)
        if len(frame) > _LONGEST_FRAME:
            self._frame, self._fault = b"", _TOO_LONG
            return None
        ended = len(body) < len(rest)
        self._frame = b"" if ended else frame
        self._noise_ms = 0 if ended else _NOISE_MS
        return frame if ended else None
