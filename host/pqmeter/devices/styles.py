"""The firmware's name for the table of a recording, which tells every device the unit."""

from ..recordings import units

_BY_VOLTS: dict[float | None, str] = {1.0: "text", 1e3: "text:kV", 1e-3: "text:mV"}


def text_style(unit: str) -> str:
    """From the unit as a file spells it. One that the firmware does not know is left unsaid."""
    if unit.lower() in ("pu", "p.u."):
        return "text:pu"
    return _BY_VOLTS.get(units.volts(unit), "text:")
