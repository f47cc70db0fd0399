"""One line of output, built in place. For people it may be folded into several rows.

Nothing here allocates, so it never starts a collection.
"""

from struct import pack_into

from .. import kernel
from ..heap import as_bytes
from ..measuring.clock import UNITS, Time
from ..measuring.units import PERCENT_DECIMALS, words

LONGEST = 1344
COLUMNS = 80
_PIECE_FORMAT = "32s"  # copies as quickly as a slice would, and a slice is an object
_SENTENCE_BYTES, _SENTENCE_FORMAT = 256, "256s"
_SPACES = b" " * 32
_CLEARANCE = 40
_POWERS = tuple(10**n for n in range(10))
_SPACE, _POINT = 32, 46


class Line:
    def __init__(self, newline: bytes = b"\n", hint: bytes = b"") -> None:
        """`newline` goes between its rows, and `hint` in the heading of a table."""
        self.buffer = bytearray(LONGEST)
        self.hint, self.unit = hint, b"V"
        self.rows_to_heading = 0
        self.newline, self.columns = newline, COLUMNS
        self._field = words(2)
        self.clear()

    def clear(self) -> None:
        self.length = self._row_start = self.heading_rows = 0
        self.rows = 1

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

    def new_row(self) -> None:
        self.text(self.newline)
        self._row_start = self.length
        self.rows += 1

    def fold(self, indent: int, gap: int = 1) -> None:
        """Break a row that is too long, where it has `gap` spaces together: one or two."""
        buffer = self.buffer
        while self.length - self._row_start > self.columns:
            at, end = self._row_start + self.columns, self.length
            while buffer[at] != _SPACE or buffer[at + gap - 1] != _SPACE or at + gap >= end:
                at -= 1
                if at <= self._row_start + indent:
                    return
            rest = at + gap
            while buffer[at - 1] == _SPACE:
                at -= 1
            # `text` and `spaces` write past their ends, so the rest moves well out of their way.
            for n in range(end - 1, rest - 1, -1):
                buffer[n + _CLEARANCE] = buffer[n]
            self.length = at
            self.new_row()
            self.spaces(indent)
            for n in range(rest, end):
                buffer[self.length + n - rest] = buffer[n + _CLEARANCE]
            self.length += end - rest

    def number(self, units: int, decimals: int, width: int = 0, dropped: int = 0) -> None:
        """units / 10**decimals, less its last `dropped` decimals, at the right of `width`.

        |units| is below 10**9 and the width at most 12. Negative decimals give trailing zeros.
        """
        if dropped:
            power, decimals = _POWERS[dropped], decimals - dropped
            units = (units + (power >> 1) - (units < 0)) // power
        zeros = -decimals if decimals < 0 and units else 0
        field = self._field
        field[0], field[1] = self.length, width - zeros
        kernel.write_number(self.buffer, field, units, decimals)  # type: ignore[arg-type]
        self.length = field[0]
        for _ in range(zeros):
            self.text(b"0")

    def figure(
        self, before: bytes, value: "int | None", decimals: int, width: int = 0, dropped: int = 0
    ) -> None:
        """As `number`, or a dash if it is not known."""
        if before:
            self.text(before)
        if value is None:
            self.spaces(width - 1)
            self.text(b"-")
        else:
            self.number(value, decimals, width, dropped)

    def percent(self, value: "int | None", decimals: int, width: int) -> None:
        """In five characters, from three decimals or four."""
        size = (value or 0) // (1 if decimals == PERCENT_DECIMALS else 10)
        self.figure(b"", value, decimals, width, decimals - (size < 99_995) - (size < 999_950))

    def voltage(self, value: "int | None", decimals: int, scale: int, width: int = 0) -> None:
        """In six characters, up to the full scale. `scale` is the meter's `volt_decimals`."""
        shift = self.exponent(scale)
        decimals += shift
        self.figure(b"", value, decimals, width, decimals - min(scale + shift - 1, 4))

    def exponent(self, scale: int) -> int:
        """The power of ten that is taken out of the voltages of a very large or small scale."""
        return 0 if 0 <= scale <= 6 else (5 - scale) // 3 * 3

    def voltage_unit(self, scale: int) -> None:
        if self.exponent(scale):
            self.figure(b"e", self.exponent(scale), 0)
        if self.unit:
            self.text(b" ")
            self.text(self.unit)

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
