"""The RP2040's built-in converter (chapter 4.9 of its data sheet)."""

from time import sleep_us

from machine import ADC, mem32

from ... import front_end
from ...layout import RP2_GAIN
from ...wideband_layout import TURNS, WIDE_RATE_HZ
from .stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_CS, _FCS, _FIFO, _DIV = 0x4004C000, 0x4004C008, 0x4004C00C, 0x4004C010
_ENABLE, _START_MANY, _AINSEL_SHIFT, _RROBIN_SHIFT = 1, 8, 12, 16
_REQUESTING_FIFO = 1 << 24 | 3 << 10 | 8 | 1  # from one result on; it clears the old errors too
_EMPTY = 1 << 8
_DREQ = 36
_CLOCK_HZ, _CONVERSION_US = 48_000_000, 2
_FIRST_PIN = 26


class BuiltIn(Stream):
    """Its clock and the timer's come from one crystal, so each tick finds four new samples."""

    filter = "1khz"

    def __init__(self, pins: "list[int]") -> None:
        super().__init__(front_end.put_conversions, RP2_GAIN)
        for pin in pins:
            ADC(pin)  # powers the converter, and makes the pin analogue
        self._inputs = sum(1 << pin - _FIRST_PIN for pin in pins) << _RROBIN_SHIFT
        self._inputs |= min(pins) - _FIRST_PIN << _AINSEL_SHIFT
        for n, pin in enumerate(pins):
            self.words[TURNS + n] = sorted(pins).index(pin)
        self.skews = [sorted(pins).index(pin) / 3 for pin in pins]

    def connect(self, front: "front_end.State", samples: "array[int]") -> None:
        super().connect(front, samples)
        mem32[_DIV] = _CLOCK_HZ // (3 * WIDE_RATE_HZ) - 1 << 8
        mem32[_FCS] = _REQUESTING_FIFO
        while not mem32[_FCS] & _EMPTY:
            mem32[_FIFO]
        self.open(_FIFO, _DREQ, 2)
        mem32[_CS] = _ENABLE | _START_MANY | self._inputs

    def close(self) -> None:
        mem32[_CS] = _ENABLE
        sleep_us(2 * _CONVERSION_US)
        super().close()
        mem32[_FCS] = mem32[_DIV] = 0
