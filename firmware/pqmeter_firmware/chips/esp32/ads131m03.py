"""The ADS131M03 on an ESP32: 2 kSPS, and a callback that reads a frame at each data-ready."""

from time import ticks_us

from machine import Pin
from uctypes import addressof, bytearray_at

from ... import front_end
from ...layout import DATA
from ..ads131m03 import FRAME_BYTES, Ads131m03
from ..converter import Converter


class Esp32Ads131m03(Ads131m03, Converter):
    clock_value = 0x0712  # three channels, an oversampling ratio of 2048, high resolution

    def __init__(self, wiring: "dict[str, int]") -> None:
        Converter.__init__(self, self._read, front_end.put_frame)
        Ads131m03.__init__(self, wiring)
        self._frame = bytearray_at(addressof(self.words) + 4 * DATA, FRAME_BYTES)

    def stop(self) -> None:
        self._ready.irq(None)

    def listen(self, answers: bool) -> None:
        front_end.wait_for_converter(self.front, self.samples, ticks_us())  # type: ignore[arg-type]
        if answers:
            self._ready.irq(self._handler, Pin.IRQ_FALLING)

    def _read(self, _: int) -> None:
        self._select(0)
        self._spi.readinto(self._frame)
        self._select(1)
