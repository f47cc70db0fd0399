"""The host's end of an exchange of frames: a request is repeated until its reply comes whole."""

from typing import Protocol

from pqmeter_firmware.links import frames

from ..errors import DeviceError

PATIENCE_S = 1.0  # for one reply
SILENT_TRIES = 5
TRIES = 100

_INSTALL = {"meter": "`pqmeter build` or `pqmeter flash`", "rig": "`pqmeter rig build`"}


class Transport(Protocol):
    """A byte stream to a running board, with that board's own idea of time."""

    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """What has arrived, after a short wait if nothing has."""

    def now_s(self) -> float: ...

    def close(self) -> None: ...


class RefusedError(DeviceError):
    """The board understood the request, and will not do it."""


class Exchange:
    def __init__(self, transport: Transport, name: str = "meter") -> None:
        """`name` is what the firmware on the board should call itself."""
        self.repeats = 0
        self.broken = False  # whether the last request found the link dead
        self._answered = False
        self._transport = transport
        self._name = name
        self._sequence = 0
        self._received = b""
        self._chatter = b""  # the latest of what came that was no reply

    def identify(self) -> None:
        """Raises DeviceError unless the board has this release's firmware."""
        try:
            name, _, release = self.ask(frames.IDENTIFY).decode(errors="replace").partition(" ")
        except RefusedError:
            name, release = self._name, "protocol 1"
        if name != self._name:
            raise DeviceError(f"the {self._name}'s port leads to a {name}; are the ports swapped?")
        if release != frames.RELEASE:
            raise DeviceError(
                f"wrong firmware version: the {name} has {release}, not {frames.RELEASE}; "
                f"update it with {_INSTALL[name]}"
            )

    def ask(self, kind: int, payload: bytes = b"") -> bytes:
        """The payload of the reply."""
        try:
            return self._ask(kind, payload)
        except DeviceError as error:
            self.broken = not isinstance(error, RefusedError)
            raise

    def wait(self, seconds: float) -> None:
        deadline = self._transport.now_s() + seconds
        while self._transport.now_s() < deadline:
            self._received += self._transport.read()

    def _ask(self, kind: int, payload: bytes) -> bytes:
        self._sequence = self._sequence + 1 & frames.SEQUENCE_MASK
        # The leading line end cuts off anything half-typed or half-sent before.
        request = b"\n" + frames.encode(self._sequence, kind, payload)
        silences, self._chatter = 0, b""
        for _ in range(TRIES):
            self._transport.write(request)
            try:
                if (reply := self._reply()) is not None:
                    return reply
                silences = 0
            except TimeoutError:
                silences += 1
                if silences == SILENT_TRIES or b">>>" in self._chatter:
                    raise DeviceError(self._why_silent()) from None
            self.repeats += 1
        raise DeviceError("the link damages every frame; check the cable and the baud rate")

    def _reply(self) -> bytes | None:
        """None if the request or its reply was damaged."""
        deadline = self._transport.now_s() + PATIENCE_S
        while self._transport.now_s() < deadline:
            line, end, rest = self._received.partition(b"\n")
            if not end:
                self._received += (data := self._transport.read())
                self._chatter = (self._chatter + data)[-200:]
                continue
            self._received = rest
            if frames.MARK not in line:
                continue
            frame = frames.decode(line)
            if frame is None or frame[1] == frames.DAMAGED:
                return None
            sequence, kind, payload = frame
            if sequence == self._sequence and kind in (frames.ACCEPTED, frames.REFUSED):
                self._answered, self.broken = True, False
                if kind == frames.REFUSED:
                    reason = payload.decode(errors="replace")
                    raise RefusedError(f"the {self._name} refused: {reason}")
                return payload
        raise TimeoutError

    def _why_silent(self) -> str:
        board = f"the {self._name}"
        if b">>>" in self._chatter:
            return f"{board} is at the MicroPython prompt; reset it, or install pqmeter on it"
        if self._answered:
            return f"{board} stopped answering; was it unplugged, or did it lose power?"
        if self._chatter:
            return f"{board} prints, but does not answer; is pqmeter on it, at 115200 baud?"
        return f"{board} does not answer: its port is silent; is pqmeter on it?"
