"""What waits to go out of a port: whole lines, and beneath them the line that is being typed."""

import sys
from struct import pack_into

from .. import heap
from ..output.line import LONGEST, Line
from .port import Port

if sys.platform == "esp32":
    _BACKLOG = 3200  # it has less heap, and no interharmonics to print
else:
    _BACKLOG = 4096
_WHOLE_BUFFER = f"{LONGEST}s"
_RUB_OUT, _UP, _ERASE_BELOW = b"\b \b", b"\x1b[A", b"\x1b[J\r"


class Outbox:
    """Only `send` allocates."""

    def __init__(self, port: Port) -> None:
        self.dropped_lines = 0
        self._port = port
        self.buffer = bytearray(_BACKLOG)
        self._start = self._end = 0
        self._awaited = False
        self._answer_start = self._dropped_before_answer = self._dropped_when_empty = 0

    def send(self, text: bytes, awaited: bool = False) -> None:
        """Queue the lines, or drop and count them if the reader is too far behind."""
        lines = text.replace(b"\n", b"\r\n")
        if not self.fits(len(lines)):
            self.dropped_lines += text.count(b"\n")
        else:
            self.buffer[self._end : self._end + len(lines)] = lines
            self._end += len(lines)
            self._awaited |= awaited

    def is_busy(self) -> bool:
        return self._end > 0

    def is_worth_waiting_for(self) -> bool:
        """Whether it may lack room for a line, though its reader has been keeping up."""
        is_crowded = self._end + LONGEST > _BACKLOG and not self.fits(LONGEST)
        return is_crowded and self.dropped_lines == self._dropped_when_empty

    def send_line(self, line: Line) -> None:
        if not self.fits(line.length + 1):
            self.dropped_lines += line.rows
            return
        if self.fits(LONGEST):
            pack_into(_WHOLE_BUFFER, self.buffer, self._end, line.buffer)
            self._end += line.length - 1
        else:  # only with a reader that is far behind
            self.echo(line.buffer, line.length - 1)
        self._put(13)
        self._put(10)

    def send_rows(self, text: bytes) -> None:
        """They have their line ends."""
        if self.fits(len(text) + 1):
            self.echo(text, len(text))
        else:
            self.dropped_lines += 1

    def reserve(self, count: int) -> int:
        """Where in `buffer` to write a line that a host awaits. Negative if it has no room."""
        if not self.fits(count):
            self.dropped_lines += 1
            return -1
        self._end += count
        self._awaited = True
        return self._end - count

    def begin_answer(self) -> None:
        self._answer_start, self._dropped_before_answer = self._end, self.dropped_lines

    def has_answer(self) -> bool:
        return self._end > self._answer_start

    def end_answer(self) -> None:
        """An answer goes out whole or not at all."""
        if self.dropped_lines != self._dropped_before_answer:
            while self._end > self._answer_start:
                self._end -= 1
                self.dropped_lines += self.buffer[self._end] == 10

    def echo(self, text: "bytes | bytearray", count: int) -> None:
        if self._end + count < _BACKLOG:
            for n in range(count):
                self._put(text[n])

    def echo_byte(self, byte: int) -> None:
        if self._end < _BACKLOG:
            self._put(byte)

    def rub_out(self, count: int) -> None:
        for _ in range(count):
            self.echo(_RUB_OUT, len(_RUB_OUT))

    def clear_row(self, count: int) -> None:
        """Back to the start of a row that holds this many characters."""
        if self._end + count < _BACKLOG:
            self._put(13)
            for _ in range(count):
                self._put(32)
            self._put(13)

    def erase_rows(self, count: int) -> None:
        """Those above. A script that keeps what follows the last CR of a line sees none of this."""
        if count:
            for _ in range(count):
                self.echo(_UP, len(_UP))
            self.echo(_ERASE_BELOW, len(_ERASE_BELOW))

    def flush(self) -> bool:
        """Pass on what the port will take now. Returns whether it took any."""
        waiting = self._end - self._start
        taken = waiting and self._port.write(self.buffer, self._start, waiting, self._awaited)
        self._start += taken
        if taken == waiting:
            self._start = self._end = 0
            self._awaited, self._dropped_when_empty = False, self.dropped_lines
        return taken > 0

    def fits(self, count: int) -> bool:
        """A busy link never runs empty, so what has gone is cut from the front."""
        while self._end + count > _BACKLOG and self._start >= heap.PIECE:
            heap.rotate(self.buffer)
            self._start -= heap.PIECE
            self._end -= heap.PIECE
            self._answer_start -= heap.PIECE
        return self._end + count <= _BACKLOG

    def _put(self, byte: int) -> None:
        self.buffer[self._end] = byte
        self._end += 1
