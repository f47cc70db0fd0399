"""Talks to a board's console, and reads its live lines."""

from collections import deque

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.board import FIELDS, Setup
from pqmeter_firmware.settings.values import Settings

from ..errors import DeviceError
from .exchange import Transport

PATIENCE_S = 2.0  # for the echo of a command
TRIES = 3  # opening the port restarts some boards
CLEAR_LINE = b"\x15\r"  # before a command, it also tells the board that a program is asking
_LONGEST_LINE = 8192


class RefusalError(DeviceError):
    """The board answered a command with an error."""


class Console:
    def __init__(self, transport: Transport) -> None:
        self.transport = transport
        self.answering = True  # false once a command has gone unanswered
        self._partial = b""
        self._unread: deque[bytes] = deque()
        self._live: list[bytes] = []

    def ask(self, command: str, patience_s: float = PATIENCE_S) -> list[str]:
        """The lines of its answer. Live lines that come meanwhile are kept for `lines`."""
        for _ in range(TRIES):
            self.transport.write(CLEAR_LINE + command.encode() + b"\r")
            try:
                return self._answer(command, patience_s)
            except TimeoutError:
                continue
        self.answering = False
        raise DeviceError("the board does not answer; is pqmeter running on it?")

    def values(self, command: str) -> dict[str, str]:
        """The `name=value` pairs that `info`, `stats` or `get` answers."""
        words = (word for line in self.ask(command) for word in line.split() if "=" in word)
        return dict(word.split("=", 1) for word in words)

    def setup(self) -> Setup:
        texts = self.values("get")
        # An earlier release lacks some, and measures as if they were at their defaults.
        names = [f.name for f in FIELDS if f.name in texts or f.name == "full_scale_v"]
        try:
            return Setup().changed({name: texts[name] for name in names})
        except (KeyError, ValueError) as error:
            raise DeviceError(
                f"the board's firmware is of another release ({error}); run `pqmeter flash`"
            ) from error

    def settings(self) -> Settings:
        return self.setup().settings

    def sample_rate_hz(self) -> int:
        """Of the board's own inputs. Release 0.1.0 does not say."""
        return int(self.values("info").get("sample_rate_hz", SAMPLE_RATE_HZ))

    def lines(self) -> list[bytes]:
        """The live lines since the last call, without their ends, after a short wait for some."""
        if not (self._live or self._unread):
            self._receive()
        lines, self._live = [*self._live, *self._unread], []
        self._unread.clear()
        return lines

    def lines_before_answer(self) -> list[bytes]:
        """Of those that `lines` would give, the ones that came before the last command's echo."""
        lines, self._live = self._live, []
        return lines

    def _answer(self, command: str, patience_s: float) -> list[str]:
        deadline = self.transport.now_s() + patience_s
        while (line := self._next_line(deadline)) != command.encode():  # its echo
            if line == b">>> " + command.encode():
                self.answering = False
                raise DeviceError("the board is at the MicroPython prompt; reset it, and see why")
            self._live.append(line)
        # Live lines must not keep up the wait for an answer that the board had to drop.
        answer, deadline = [], self.transport.now_s() + 3 * PATIENCE_S
        while (line := self._next_line(deadline)) != b"ok":
            text = line.decode(errors="replace")
            if text.startswith("error: "):
                raise RefusalError(f"the board refused `{command}`: {text.removeprefix('error: ')}")
            answer.append(text)
        return answer

    def _next_line(self, deadline: float) -> bytes:
        while not self._unread:
            if self.transport.now_s() > deadline:
                raise TimeoutError
            self._receive()
        return self._unread.popleft()

    def _receive(self) -> None:
        *lines, rest = (self._partial + self.transport.read()).split(b"\n")
        self._partial = rest[-_LONGEST_LINE:]
        # A bare CR goes back over the echo of a command that was half typed.
        self._unread += (line.rstrip(b"\r").rpartition(b"\r")[2] for line in lines)
