"""Reading the converters on an ESP32."""

from time import ticks_us

from machine import ADC, Pin

from ... import front_end
from ...layout import AGAIN, DATA
from ..converter import Converter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# ESP-IDF's line for ADC1 at 11 dB, with a reference of 1.1 V (adc_cali_line_fitting.c).
_UV_IN_A_CODE, _UV_AT_ZERO = 806, 142_000


def converter(wiring: "dict[str, Any]") -> Converter:
    if wiring["kind"] == "ads131m03":
        from ..ads131m03 import Ads131m03

        return Ads131m03(wiring, {})
    return BuiltIn(wiring["pins"])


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

    def _read(self, _: int) -> None:
        words: Any = self.words
        if not words[AGAIN]:
            for n in range(3):
                words[DATA + 2 * n] = ticks_us()
                words[DATA + 2 * n + 1] = self._inputs[n]()
            front_end.note_readings(self.front, words, self.samples)


def _uncalibrated(adc: ADC) -> "Any":
    return lambda: (adc.read_u16() >> 4) * _UV_IN_A_CODE + _UV_AT_ZERO
