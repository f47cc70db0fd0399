"""The Modbus registers of a meter, on a board and on the gateway, as in docs/reference/modbus.md.

Nothing allocates once they are made, so floats are put together from integers.
"""

from struct import pack_into

from ..layout import LOCKED, NO_SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

FIRST = 40000
LONGEST_ANSWER = 252
UNKNOWN = 0xFFFF  # SunSpec's "not implemented", for a whole number
EXCEPTION = 0x80  # added to the function's code

# Registers from FIRST: SunSpec's marker, its models 1 and 213, its end, and then our own block.
_COMMON, _METER, _END, _OWN, _COUNT = 2, 70, 196, 198, 234
_METER_EVENTS = _END - 2
_STATUS, _FLAGS, _EVENTS, _SECONDS, _OWN_FLOATS = 200, 201, 202, 204, 206
_PHASE_VOLTS, _LINE_VOLTS, _THD = 80, 88, 228
_VERSION = 1
_PLACES = {
    b"frequency_hz": 96,
    b"rocof_hz_s": 206,
    b"v_pos": 208,
    b"v_neg": 210,
    b"v_zero": 212,
    b"angle_pos_deg": 214,
    b"angle_neg_deg": 216,
    b"angle_zero_deg": 218,
    b"u2_pct": 220,
    b"u0_pct": 222,
    b"frequency_bound_hz": 224,
    b"v_bound": 226,
}
_NAN = 0x7FC0  # its high word
_READ_HOLDING, _READ_INPUT = 3, 4
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE = 1, 2, 3
_MOST_IN_A_READ = 125
_TOP = 1 << 29  # of a mantissa that is still a small integer


class Registers:
    """A value is a count of units of its last decimal, below 10**9, or None if it is unknown."""

    def __init__(self, board: bytes, version: bytes, serial: bytes, unit: int) -> None:
        self._bytes = words = bytearray(2 * _COUNT)
        pack_into(">4sHH32s32s", words, 0, b"SunS", 1, 66, b"pqmeter", board)
        pack_into(">16s32sHH", words, 2 * (_COMMON + 42), version, serial, unit, 0x8000)
        pack_into(">HH", words, 2 * _METER, 213, _END - _METER - 2)
        pack_into(">HH", words, 2 * _METER_EVENTS, UNKNOWN, UNKNOWN)
        pack_into(">HHHH", words, 2 * _END, 0xFFFF, 0, _VERSION, _COUNT - _OWN - 2)
        for place in range(_METER + 2, _METER_EVENTS, 2):
            self._put_float(place, None, 0)
        self.forget()

    def forget(self) -> None:
        """There is no reading."""
        for place in range(_STATUS, _OWN_FLOATS):
            self._put(place, UNKNOWN)
        for place in range(_PHASE_VOLTS, _LINE_VOLTS + 10, 2):
            self._put_float(place, None, 0)
        for place in range(_OWN_FLOATS, _COUNT, 2):
            self._put_float(place, None, 0)

    def put_state(self, status: int, flags: int, seconds: int, events: int) -> None:
        self._put(_STATUS, 1 if status == LOCKED else 2 if status == NO_SIGNAL else 0)
        self._put(_FLAGS, flags)
        self._put(_EVENTS, events % UNKNOWN)
        self._put(_SECONDS, seconds >> 16)
        self._put(_SECONDS + 1, seconds)

    def put_value(self, name: bytes, value: "int | None", decimals: int) -> None:
        """By the reading's name for it. One that has no register is left out."""
        if name in _PLACES:
            self._put_float(_PLACES[name], value, decimals)

    def put_volts(
        self, between_lines: bool, values: "Sequence[int | None]", first: int, decimals: int
    ) -> None:
        """Three from `values`, after their mean."""
        place = _LINE_VOLTS if between_lines else _PHASE_VOLTS
        total = count = 0
        for phase in range(3):
            value = values[first + phase]
            self._put_float(place + 2 + 2 * phase, value, decimals)
            if value is not None:
                total, count = total + value, count + 1
        self._put_float(place, (total + count // 2) // count if count else None, decimals)

    def put_thd(self, values: "Sequence[int | None]", first: int, decimals: int) -> None:
        for phase in range(3):
            self._put_float(_THD + 2 * phase, values[first + phase], decimals)

    def answer(self, function: int, address: int, count: int, reply: bytearray, at: int) -> int:
        """Writes the answer's PDU into `reply` from `at`, and returns where it ends."""
        start = address - FIRST
        if function != _READ_HOLDING and function != _READ_INPUT:
            return refuse(function, _ILLEGAL_FUNCTION, reply, at)
        if not 1 <= count <= _MOST_IN_A_READ:
            return refuse(function, _ILLEGAL_VALUE, reply, at)
        if not 0 <= start <= _COUNT - count:
            return refuse(function, _ILLEGAL_ADDRESS, reply, at)
        reply[at], reply[at + 1] = function, 2 * count
        words, shift = self._bytes, at + 2 - 2 * start
        for n in range(2 * start, 2 * (start + count)):
            reply[n + shift] = words[n]
        return at + 2 + 2 * count

    def _put(self, place: int, word: int) -> None:
        pack_into(">H", self._bytes, 2 * place, word & 0xFFFF)

    def _put_float(self, place: int, value: "int | None", decimals: int) -> None:
        """IEEE 754 single precision, high word first."""
        if not value:
            self._put(place, _NAN if value is None else 0)
            self._put(place + 1, 0)
            return
        mantissa, exponent = abs(value), 127 + 29  # biased, once the mantissa reaches _TOP
        while True:
            while mantissa < _TOP:
                shift = 6 if mantissa < _TOP >> 6 else 1
                mantissa, exponent = mantissa << shift, exponent - shift
            if decimals > 0:  # a tenth is 4/5 of an eighth
                mantissa, exponent = mantissa - mantissa // 5, exponent - 3
                decimals -= 1
            elif decimals < 0:  # and ten is 5/8 of sixteen
                mantissa, exponent = (mantissa >> 1) + (mantissa >> 3), exponent + 4
                decimals += 1
            else:
                break
        mantissa = (mantissa >> 5) + 1 >> 1  # its leading one, or a carry, adds to the exponent
        self._put(place, (value < 0) << 15 | (exponent - 1 << 7) + (mantissa >> 16))
        self._put(place + 1, mantissa)


def refuse(function: int, code: int, reply: bytearray, at: int) -> int:
    reply[at], reply[at + 1] = function | EXCEPTION, code
    return at + 2
