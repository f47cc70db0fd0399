"""The choice of converter. A board has only the module of its own."""

from ..converter import Converter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def converter(wiring: "dict[str, Any]") -> Converter:
    if wiring["kind"] == "ads131m03":
        from .ads131m03 import Esp32Ads131m03

        return Esp32Ads131m03(wiring)
    from .esp32_adc import BuiltIn

    return BuiltIn(wiring["pins"])
