"""The configuration of a COMTRADE record (IEEE C37.111)."""

import io
import math
import re
from dataclasses import dataclass

from ...errors import RecordingError
from .. import limits, units
from ..decoding.text import line_blocks
from ..source import Channel, Rate

FORMATS = ("ASCII", "BINARY", "BINARY32", "FLOAT32")
ANALOG_FIELDS, FIELDS_OF_1991 = 13, 10

_NUMBER = re.compile(r"[-+]?\.?\d")
_PHASE = re.compile(r"(?i)(L?[ABCNRST0-3]){0,2}")


@dataclass(frozen=True)
class Analog:
    channel: Channel
    gain: float
    offset: float
    highest: float  # of the stored values
    secondary: bool


@dataclass(frozen=True)
class Cfg:
    year: int
    analogs: list[Analog]
    status_count: int
    line_hz: float
    rates: list[Rate]  # a rate of zero leaves time to the stamps
    data_format: str
    ticks_s: tuple[float, float]  # the declared unit of the stamps, then the other one


class _Lines:
    """The fields of one line after another, without blank lines and padding."""

    def __init__(self, data: bytes) -> None:
        lines = (line for block in line_blocks(io.BytesIO(data)) for line in block)
        self._lines = ((n, line) for n, line in enumerate(lines, 1) if line.strip())
        self._next = next(self._lines, None)
        self._number = 0

    def peek(self) -> str:
        return self._next[1] if self._next else ""

    def take(self, what: str, least: int = 1) -> list[str]:
        if self._next is None:
            raise RecordingError(f"the .cfg ends before {what}")
        (self._number, line), self._next = self._next, next(self._lines, None)
        fields = [field.strip() for field in line.split(",")]
        if len(fields) < least:
            raise self.fault(f"expected {what}, not {line[:40]!r}")
        return fields

    def number(self, field: str, what: str, default: float | None = None) -> float:
        if not field and default is not None:
            return default
        try:
            if math.isfinite(value := float(field)):
                return value
        except ValueError:
            pass
        raise self.fault(f"{what} is {field[:40]!r}, not a number")

    def count(self, field: str, what: str, most: int) -> int:
        if not 0 <= (value := self.number(field, what)) <= most:
            raise self.fault(f"{what} is {field[:40]}; the limits are 0 and {most}")
        return int(value)

    def fault(self, problem: str) -> RecordingError:
        return RecordingError(f"line {self._number} of the .cfg: {problem}")


def parse_cfg(data: bytes) -> Cfg:
    if len(data) > limits.CFG_BYTES:
        raise RecordingError(f"the .cfg is over the limit of {limits.CFG_BYTES} bytes")
    lines = _Lines(data)
    station = lines.take("the station's name")
    years = [int(field) for field in station[2:] if re.fullmatch(r"(19|20)\d\d", field)]
    _, analog, status, *_ = lines.take("COMTRADE's channel counts, such as 8,6A,2D", 3)
    analog_count = lines.count(analog.rstrip("Aa"), "the analog count", limits.CHANNELS)
    status_count = lines.count(status.rstrip("Dd"), "the status count", limits.CHANNELS)
    analogs = [_analog(lines, number) for number in range(1, analog_count + 1)]
    for _ in range(status_count):
        lines.take("a status channel", 2)

    first = lines.take("the line frequency")[0]
    if re.search(r",\s*\d", lines.peek()):  # the frequency was left blank
        line_hz, rate_count = 0.0, first
    else:
        line_hz = lines.number(first, "the line frequency", 0)
        rate_count = lines.take("the number of rates")[0]
    rates = _rates(lines, lines.count(rate_count, "the number of rates", limits.RATES))

    times = lines.take("the start time") + lines.take("the trigger time")
    data_format = lines.take("the data format")[0].upper()
    if data_format not in FORMATS:
        raise lines.fault(f"{data_format[:40]!r} is an unknown data format")
    factor = lines.number(lines.take("")[0], "the time factor", 1) if lines.peek() else 1
    if 0 < abs(factor) < 1e-30:
        raise lines.fault(f"the time factor, {factor:g}, is absurd")
    micro, nano = (abs(factor) or 1) * 1e-6, (abs(factor) or 1) * 1e-9
    ticks_s = (nano, micro) if any(re.search(r"\.\d{7}", t) for t in times) else (micro, nano)
    year = years[-1] if years else 1991
    return Cfg(year, analogs, status_count, line_hz, rates, data_format, ticks_s)


def _analog(lines: _Lines, number: int) -> Analog:
    fields = [*_without_extras(lines, lines.take("an analog channel", 7)), *[""] * ANALOG_FIELDS]
    _, name, phase, _, unit, gain, offset, skew, _, highest, *windings, side = fields[
        :ANALOG_FIELDS
    ]
    skew_s = lines.number(skew, "the skew", 0) * 1e-6
    secondary = side.upper() == "S"
    ratio = _ratio(*windings) if secondary else float(side.upper() == "P")
    unit, primary_unit = _units(unit, secondary)
    name = name or f"channel {number}"
    return Analog(
        Channel(number, name, unit, phase, skew_s, secondary, ratio, primary_unit),
        lines.number(gain, "the multiplier"),
        lines.number(offset, "the offset", 0),
        lines.number(highest, "the maximum", 0),
        secondary,
    )


def _without_extras(lines: _Lines, fields: list[str]) -> list[str]:
    """Before the unit, a writer may put an empty field too many, or a name that holds commas."""
    if fields[-1].upper() in ("P", "S"):
        extra = len(fields) - ANALOG_FIELDS
    else:  # 1991, whose last five fields are numbers
        extra = 0 if _NUMBER.match(fields[5]) else len(fields) - FIELDS_OF_1991
    if extra <= 0:
        return fields
    texts, rest = fields[1 : 5 + extra], fields[5 + extra :]
    if texts[-1].lstrip("-").isdigit():
        raise lines.fault("it has too many fields; are there decimal commas?")
    if _PHASE.fullmatch(texts[1]):
        while len(texts) > 4 and "" in texts[2:]:
            del texts[texts.index("", 2)]
    return [fields[0], ", ".join(filter(None, texts[:-3])), *texts[-3:], *rest]


def _ratio(primary: str, secondary: str) -> float:
    try:
        ratio = float(primary) / float(secondary)
    except (ValueError, ZeroDivisionError):
        return 0
    return ratio if 0 < ratio < limits.VOLTAGE else 0


def _units(unit: str, secondary: bool) -> tuple[str, str]:
    """That of the stored values, and of the primary ones if a pair such as V/kV names both."""
    pair = [part.strip() for part in unit.split("/")]
    if len(pair) != 2 or not all(map(units.volts, pair)):
        return unit, ""
    low, high = sorted(pair, key=lambda part: units.volts(part) or 0)
    return (low, high) if secondary else (high, "")


def _rates(lines: _Lines, count: int) -> list[Rate]:
    if not count and ":" in lines.peek():  # the line of zero rate is left out
        return [Rate(0)]
    rates = []
    for _ in range(count or 1):
        hz, stop, *_ = lines.take("a rate and its last sample", 2)
        last = lines.count(stop or "0", "the last sample", limits.DECLARED_SAMPLES)
        rates.append(Rate(lines.number(hz, "the rate", 0), last))
    return rates
