"""The choice of converter. A board has only the module of its own."""

from ..converter import Converter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def converter(wiring: "dict[str, Any]") -> Converter:
    if wiring["kind"] == "ads131m03":
        from .ads131m03 import Rp2Ads131m03

        return Rp2Ads131m03(wiring)
    from .rp2_adc import BuiltIn

    return BuiltIn(wiring["pins"])
