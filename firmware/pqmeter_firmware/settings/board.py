"""All that a user can set on a board: the meter's settings, the calibration and the links."""

from . import calibration
from .fields import Choice, Field, Number
from .values import FIELDS as METER_FIELDS
from .values import Settings, conflict

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = Choice("format", "the format", ("text", "csv", "json"), ("table", "csv", "jsonl"))
MAX_RATE = 60  # what the main loop can print
RATE = Number("rate", "report_rate", "the report rate", 0, 1, MAX_RATE)
MODBUS_FIELDS = (  # these take effect at the next power-up
    Number("modbus_unit", "modbus_unit", "modbus_unit", 0, 0, 247),
    Choice("modbus_baud", "modbus_baud", (9600, 19200, 38400, 57600, 115200)),
    Choice("modbus_parity", "modbus_parity", ("even", "odd", "none")),
)
FIELDS: "tuple[Field, ...]" = tuple(
    RATE if each.name == RATE.name else each for each in METER_FIELDS
)
FIELDS += (FORMAT,) + tuple(calibration.FIELDS) + MODBUS_FIELDS
NO_SUCH_SETTING = "there is no such setting; `get` lists them"


class Setup:
    """`values` is by attribute."""

    def __init__(self, values: "dict[str, Any] | None" = None) -> None:
        self.values = values or dict(
            Settings(10**9).as_dict(),
            format="text",
            modbus_unit=0,
            modbus_baud=19200,
            modbus_parity="even",
            **calibration.DEFAULTS,
        )
        self.settings = Settings(**{f.attribute: self.values[f.attribute] for f in METER_FIELDS})
        RATE.checked(self.settings.report_rate)

    def objection(self, setting: Field, value: "Any") -> str:
        """Why the rest does not allow this value, if it does not. It allocates nothing."""
        values = self.values
        before, values[setting.attribute] = values[setting.attribute], value
        objection = conflict(values)
        values[setting.attribute] = before
        return objection

    def measures_like(self, other: "Setup") -> bool:
        """Whether they differ in no more than the format and the rate. It allocates nothing."""
        for name in self.values:
            if self.values[name] != other.values[name] and name not in ("format", "report_rate"):
                return False
        return True

    def changed(self, texts: "dict[str, str]") -> "Setup":
        """With the named settings read from text."""
        values = dict(self.values)
        for name, text in texts.items():
            values[field(name).attribute] = field(name).parse(text)
        return Setup(values)

    def shown(self, name: str) -> str:
        return field(name).show(self.values[field(name).attribute])

    def decimals(self) -> "dict[str, str]":
        """The settings that can have a fraction, as they are shown."""
        return {f.name: self.shown(f.name) for f in FIELDS if isinstance(f, Number) and f.decimals}


def field(name: str) -> Field:
    for candidate in FIELDS:
        if candidate.name == name:
            return candidate
    raise ValueError(NO_SUCH_SETTING)
