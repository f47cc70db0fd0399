"""Reading the converters on an RP2040. The addresses are from chapters 2.3, 4.4 and 4.9 of its
data sheet, and assembly.py uses them."""

from array import array

from machine import ADC

from ... import front_end
from ...layout import RP2_GAIN
from ..converter import Converter
from . import assembly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ADC = 0x4004C000
_ENABLE = 1
_AINSEL_SHIFT = 12
_FIRST_ADC_PIN = 26
_SPI = (0x4003C000, 0x40040000)
_SIO = 0xD0000000 - (1 << 32)


def converter(wiring: "dict[str, Any]") -> Converter:
    if wiring["kind"] == "ads131m03":
        from ..ads131m03 import Ads131m03

        chip: Converter = Ads131m03(wiring, {"hard": True})
        chip.words.extend(array("i", [_SPI[wiring["spi"]], _SIO, 1 << wiring["cs_pin"]]))
        chip.read = assembly.read_frame
        return chip
    for pin in wiring["pins"]:
        ADC(pin)  # powers the converter, and makes the pin analogue
    a, b, c = (pin - _FIRST_ADC_PIN << _AINSEL_SHIFT | _ENABLE for pin in wiring["pins"])
    chip = Converter(assembly.convert_six, front_end.put_converted, RP2_GAIN)
    chip.words.extend(array("i", [_ADC, a, b, c, c, b, a]))
    return chip
