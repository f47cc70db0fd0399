"""Answers a Modbus RTU master from the meter's latest reading. Nothing here allocates."""

from array import array

from ..layout import LINE, LOCKED, RMS, THD
from ..measuring.units import PERCENT_DECIMALS
from .registers import EXCEPTION, LONGEST_ANSWER, Registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..links.bus import Bus

_STALE_MS = 3000  # a meter gives at least one reading a second
_LONGEST_FRAME = 256
_MASK = _LONGEST_FRAME - 1
_READ_BYTES, _LEAST_BYTES = 8, 4  # of a request
_POLYNOMIAL = 0xA001
_NO_PHASES = None, None, None


class RtuServer:
    def __init__(
        self, bus: "Bus", unit: int, registers: Registers, names: "tuple[bytes, ...]"
    ) -> None:
        """`names` are those of a reading's values."""
        self._bus, self._unit, self._registers, self._names = bus, unit, registers, names
        self._table = array("H", [_remainder(byte) for byte in range(256)])
        self._chunk, self._reply = bytearray(_LONGEST_FRAME), bytearray(LONGEST_ANSWER + 3)
        self._heard = bytearray(_LONGEST_FRAME)  # a ring of the latest bytes on the bus
        self._end = self._length = 0  # its end, and how many have come since the bus was quiet
        self._reading: Any = None
        self._inputs_are_lines = False
        self._age_ms = self._events = 0
        self._is_shown = True  # whether the registers hold `_reading`

    def turn(self, record: "Any", connection: str, elapsed_ms: int) -> bool:
        """Returns whether it needs another turn soon. `record` is what the meter gave on this
        one: records go first, so that no master can keep the meter from its work."""
        self._age_ms = min(self._age_ms + elapsed_ms, _STALE_MS)
        if record and record.type == "reading":
            self._reading, self._age_ms, self._is_shown = record, 0, False
            self._inputs_are_lines = connection == "three-wire"
        elif record and record.type == "event" and record.kind != b"rapid_change":
            self._events, self._is_shown = self._events + 1, False
        elif self._reading and self._age_ms == _STALE_MS:
            self._reading, self._is_shown = None, False
        if not (self._bus.is_sending() or record):
            self._listen()
        is_called = self._length > 0 and self._heard[self._end - _READ_BYTES & _MASK] == self._unit
        return is_called or self._bus.is_sending()

    def _listen(self) -> None:
        count, heard = self._bus.read(self._chunk), self._heard
        for n in range(count):
            heard[self._end + n & _MASK] = self._chunk[n]
        self._end = self._end + count & _MASK
        self._length = min(self._length + count, _LONGEST_FRAME)
        if self._length and self._bus.is_quiet():
            length, self._length = self._length, 0
            # Turns are too far apart to see every pause between frames. But the master waits
            # after a request, so that is the last thing heard, and a read has a known length.
            if self._is_request(_READ_BYTES):
                self._answer(_READ_BYTES)
            elif self._is_request(length):
                self._answer(length)

    def _is_request(self, length: int) -> bool:
        start = self._end - length
        return (
            length >= _LEAST_BYTES
            and self._heard[start & _MASK] == self._unit
            and self._heard[start + 1 & _MASK] < EXCEPTION
            and self._crc(self._heard, start, length) == 0
        )

    def _answer(self, length: int) -> None:
        if not self._is_shown:
            self._show()
        start, reply = self._end - length, self._reply
        count = self._word(start + 4) if length == _READ_BYTES else 0
        function = self._heard[start + 1 & _MASK]
        end = self._registers.answer(function, self._word(start + 2), count, reply, 1)
        reply[0] = self._unit
        crc = self._crc(reply, 0, end)
        reply[end], reply[end + 1] = crc & 0xFF, crc >> 8
        self._bus.send(reply, end + 2)

    def _show(self) -> None:
        """Only for a request, since making floats takes a Pico milliseconds."""
        reading, registers = self._reading, self._registers
        self._is_shown = True
        if not reading:
            registers.forget()
            return
        registers.put_state(reading.status, reading.flags, reading.time.seconds, self._events)
        for n in range(len(self._names)):
            value = reading.values[n] if reading.status == LOCKED else None
            registers.put_value(self._names[n], value, reading.decimals[n])
        shown, decimals = reading.window.shown, reading.window.volt_decimals
        registers.put_volts(False, _NO_PHASES if self._inputs_are_lines else shown, RMS, decimals)
        registers.put_volts(True, shown, LINE, decimals)
        registers.put_thd(shown, THD, PERCENT_DECIMALS)

    def _word(self, at: int) -> int:
        return self._heard[at & _MASK] << 8 | self._heard[at + 1 & _MASK]

    def _crc(self, ring: bytearray, start: int, count: int) -> int:
        crc, table = 0xFFFF, self._table
        for at in range(start, start + count):
            crc = crc >> 8 ^ table[(crc ^ ring[at & _MASK]) & 0xFF]
        return crc


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ _POLYNOMIAL * (byte & 1)
    return byte
