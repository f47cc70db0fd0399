"""One line of output, built in place. Nothing here allocates, so it never starts a collection."""

from struct import pack_into

from ..heap import as_bytes
from ..measuring.clock import UNITS, Time

LONGEST = 1152
_PIECE_FORMAT = "32s"  # copies as quickly as a slice would, and a slice is an object
_SENTENCE_BYTES, _SENTENCE_FORMAT = 256, "256s"
_SPACES = b" " * 32
_POWERS = tuple(10**n for n in range(10))
_ZERO, _POINT, _MINUS = b"0.-"


class Line:
    def __init__(self) -> None:
        self.buffer = bytearray(LONGEST)
        self.length = 0

    def contents(self) -> bytes:
        """A copy, which does allocate."""
        return bytes(self.buffer[: self.length])

    def text(self, piece: bytes) -> None:
        """At most 32 bytes."""
        at = self.length
        pack_into(_PIECE_FORMAT, self.buffer, at, piece)
        self.length = at + len(piece)

    def put(self, label: "str | bytes", value: "str | int" = "") -> None:
        """For the console's answers. It is slower than `text`, and takes up to 256 bytes."""
        text = as_bytes(label) if isinstance(label, str) else label
        pack_into(_SENTENCE_FORMAT, self.buffer, self.length, text)
        self.length += min(len(text), _SENTENCE_BYTES)
        if isinstance(value, int):
            self.number(value, 0)
        elif value:
            self.put(value)

    def spaces(self, count: int) -> None:
        if count > 0:
            pack_into(_PIECE_FORMAT, self.buffer, self.length, _SPACES)
            self.length += count

    def number(self, units: int, decimals: int, width: int = 0, dropped: int = 0) -> None:
        """units / 10**decimals, less its last `dropped` decimals, at the right of `width`.

        |units| is below 10**9. Negative decimals stand for trailing zeros.
        """
        powers = _POWERS
        size = (abs(units) + (powers[dropped] >> 1)) // powers[dropped]
        decimals -= dropped
        zeros = -decimals if decimals < 0 and size else 0
        digits = decimals + 1 if decimals > 0 else 1
        while digits < 10 and size >= powers[digits]:
            digits += 1
        negative = units < 0 and size > 0
        if width:
            self.spaces(width - negative - digits - (decimals > 0) - zeros)
        buffer, start = self.buffer, self.length
        if negative:
            buffer[start] = _MINUS
            start += 1
        at = self.length = start + digits + (decimals > 0)
        point = at - decimals - 1 if decimals > 0 else -1
        while at > start:
            at -= 1
            if at == point:
                buffer[at] = _POINT
            else:
                buffer[at] = _ZERO + size % 10
                size //= 10
        for _ in range(zeros):
            self.text(b"0")

    def time(self, time: Time, width: int = 0) -> None:
        self.number(time.seconds, 0, width - 5)
        point = self.length
        self.number(UNITS + time.ten_thousandths, 0)
        self.buffer[point] = _POINT

    def names(self, bits: int, names: "tuple[bytes, ...]", quote: bytes, between: bytes) -> None:
        """Those whose bits are set, from the lowest bit up."""
        before = b""
        for name in names:
            if bits & 1:
                self.text(before)
                self.text(quote)
                self.text(name)
                self.text(quote)
                before = between
            bits >>= 1
            if not bits:
                break
