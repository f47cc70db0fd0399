"""Units of voltage and time, as files spell them."""

import re

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_SPELT = {"kilo": "k", "mega": "M", "milli": "m", "micro": "u", "nano": "n"}
_LOOKALIKES = str.maketrans("µμкКмВвсн", "uukkmVVsn")


def volts(unit: str) -> float | None:
    """How many volts the unit is, if it is one of voltage."""
    return _size(unit.strip("()[] "), r"v(?:olts?)?(?:[ _]?(?:ac|pri\w*|sec\w*|peak|pk))?|伏")


def seconds(unit: str) -> float | None:
    return _size(unit.lower().replace("мк", "u"), r"s|se[ck]\.?|secs|seconds?|sekunden?|秒")


def hertz(unit: str) -> float | None:
    return _size(unit, r"hz|sa?/s|sps|samples/s\w*")


def is_other(unit: str) -> bool:
    """A unit of something else, or one of time that is too long for a waveform."""
    return bool(
        re.fullmatch(r"(?i)[km]a|amp\w*|[km]w|k?var?|k?hz|deg\w*|rad.*|°.?|%|min|h|days?", unit)
    )


def may_be_volts(unit: str) -> bool:
    """It is no unit that is known to measure something else."""
    first = unit.partition("/")[0].strip()
    other = re.fullmatch(r"(?i)[kmкм]?(a|\u0430|w|вт|var?|вар|ом|ohms?|ω)|гц|安|.*rms", first)
    return bool(volts(first)) or not (other or is_other(first) or seconds(first))


def _size(unit: str, base: str) -> float | None:
    unit = unit.strip().translate(_LOOKALIKES)
    match = re.fullmatch(rf"({'|'.join(_SPELT)}|.?)(?:{base})", unit, re.IGNORECASE)
    return _PREFIXES.get(_SPELT.get(match[1].lower(), match[1])) if match else None
