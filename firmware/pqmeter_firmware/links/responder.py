"""A board's end of an exchange of frames: each request is served once, however often it comes."""

from . import frames


class Responder:
    def __init__(self, name: str) -> None:
        self._identity = f"{name} {frames.RELEASE}".encode()
        self._last_request: tuple[int, int, bytes] | None = None
        self._last_reply = b""

    def reply(self, line: bytes) -> bytes:
        request = frames.decode(line)
        if request is None:
            return frames.encode(0, frames.DAMAGED)
        # A repeat means that the reply went missing: send it again, and do nothing twice.
        if request != self._last_request:
            sequence, kind, _ = request
            try:
                answer = self._identity if kind == frames.IDENTIFY else self.serve(*request)
            except ValueError as error:
                return frames.encode(sequence, frames.REFUSED, str(error).encode())
            except MemoryError:
                return frames.encode(sequence, frames.REFUSED, b"it has too little free memory")
            self._last_request = request
            self._last_reply = frames.encode(sequence, frames.ACCEPTED, answer)
        return self._last_reply

    def serve(self, sequence: int, kind: int, payload: bytes) -> bytes:
        """The payload of the reply. A ValueError refuses the request."""
        raise NotImplementedError

    def check_sequence(self, sequence: int) -> None:
        last = self._last_request
        if last is None or sequence != last[0] + 1 & frames.SEQUENCE_MASK:
            raise ValueError("a frame is out of sequence; is another program using the board?")
