"""The ESP32's built-in converter."""

from time import ticks_us

import micropython
from machine import ADC, Pin
from uctypes import addressof

from ... import front_end
from ...layout import AGAIN, DATA
from ..converter import Converter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any
    from typing import Any as object  # in viper, `object` is the name for any type

    def ptr32(address: object) -> list[int]: ...


# ESP-IDF's line for ADC1 at 11 dB, with a reference of 1.1 V (adc_cali_line_fitting.c).
_UV_IN_A_CODE, _UV_AT_ZERO = 806, 142_000


class BuiltIn(Converter):
    """`read_uv` applies the factory's calibration. Chips made before 2018 have none."""

    def __init__(self, pins: "list[int]") -> None:
        super().__init__(self._read, front_end.put_interpolated)
        inputs = [ADC(Pin(pin), atten=ADC.ATTN_11DB) for pin in pins]
        try:
            inputs[0].read_uv()
            self._inputs = [each.read_uv for each in inputs]
        except (OSError, ValueError):
            self._inputs = [_uncalibrated(each) for each in inputs]
            self.remark = " adc_reference=assumed"

    def connect(self, front: "front_end.State", samples: "array[int]") -> None:
        super().connect(front, samples)
        self._job: object = ticks_us, self._inputs, addressof(front), addressof(samples)

    @micropython.viper
    def _read(self, address: object) -> object:
        words = ptr32(int(address))
        if words[AGAIN] == 0:
            clock, inputs, front, samples = self._job
            at = DATA
            for read in inputs:
                words[at] = int(clock())
                words[at + 1] = int(read())
                at += 2
            front_end.note_readings(front, address, samples)
        return None


def _uncalibrated(adc: ADC) -> "Any":
    return lambda: (adc.read_u16() >> 4) * _UV_IN_A_CODE + _UV_AT_ZERO
