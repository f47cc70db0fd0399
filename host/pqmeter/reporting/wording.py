"""Numbers, lengths of time and lists, as a person writes them."""

import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

UNKNOWN = "\N{EN DASH}"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def duration(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms"
    if seconds < 59.95:
        return f"{seconds:.3g} s"
    whole = round(seconds)
    place = next(n for n, (_, size) in enumerate(_UNITS) if whole >= size)
    (large, large_s), (small, small_s) = _UNITS[place : place + 2]
    major, minor = whole // large_s, whole % large_s // small_s  # never more than there was
    return f"{major} {large} {minor} {small}" if minor else f"{major} {large}"


def fixed(value: float, decimals: int, unit: str = "") -> str:
    return UNKNOWN if math.isnan(value) else f"{value:z.{decimals}f} {unit}".rstrip()


def volts(value: float, unit: str, scale: float | None = None) -> str:
    """To four digits of the scale, which is by default the value itself."""
    size = abs(scale or value)
    return fixed(value, max(0, 3 - math.floor(math.log10(size))) if size > 0 else 0, unit)


def percent(share: float) -> str:
    """Rounded down, so that a near miss never reads as the target."""
    return f"{math.floor(share * 10_000 + 1e-9) / 100:g} %"


def utc(epoch_s: float, timespec: str = "seconds") -> str:
    return (_EPOCH + timedelta(seconds=epoch_s)).isoformat(" ", timespec).removesuffix("+00:00")
