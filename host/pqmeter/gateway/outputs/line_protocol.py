"""A record as a point of InfluxDB's line protocol."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from ...live.monitor import Entry
from ...records import FIRST_ORDER
from ...terminal import printable
from ..quantities import BY_PHASE, is_number

# Points with the same tags and time overwrite each other, and an alarm's two records share a time.
_TAGS = ("active", "interval", "kind")
_SPECTRA = ("a_pct", "b_pct", "c_pct")
_LONGEST_TEXT = 1000


def point(meter: str, record: Entry, time_s: float) -> str:
    """Its time is in milliseconds. Every number is a float, and what is unknown is left out."""
    tags = {name: record.get(name) for name in _TAGS} | {"meter": meter}
    key = [_name(f"pqmeter_{record['type']}")]
    key += [f"{name}={tag}" for name, value in tags.items() if (tag := _tag(value))]
    first_order = 1 if record["type"] == "interharmonics" else FIRST_ORDER
    fields = (
        field
        for name, value in record.items()
        if name not in ("type", "time", *tags)
        for field in _fields(_name(name), value, first_order)
    )
    return f"{','.join(key)} {','.join(fields)} {round(time_s * 1000)}\n"


def _fields(name: str, value: Any, first_order: int = 0) -> Iterator[str]:
    if is_number(value):
        yield f"{name}={float(value)!r}"
    elif isinstance(value, bool):
        yield f"{name}={value}"
    elif isinstance(value, str):
        escaped = _one_line(value).replace("\\", "\\\\").replace('"', '\\"')
        yield f'{name}="{escaped}"'
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _fields(f"{name}_{_name(key)}", item)
    elif isinstance(value, list) and all(isinstance(item, str) for item in value):
        yield from _fields(name, " ".join(value))
    elif isinstance(value, list):
        for suffix, item in zip(_suffixes(name, len(value), first_order), value, strict=True):
            if is_number(item):  # most are, and a generator for each would double the cost
                yield f"{name}_{suffix}={float(item)!r}"
            else:
                yield from _fields(f"{name}_{suffix}", item)


def _suffixes(name: str, count: int, first_order: int) -> tuple[str, ...] | range:
    if name in _SPECTRA:
        return range(first_order, first_order + count)
    if count == 3:
        return BY_PHASE["v_line" if name.startswith("v_line") else "v_rms"]
    return range(count)


@lru_cache(maxsize=256)
def _name(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]", "_", text[:_LONGEST_TEXT]).lstrip("_") or "unnamed"


def _tag(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else _tag(str(value).lower())
    return re.sub("[ ,=]", r"\\\g<0>", _one_line(value).replace("\\", "/"))


def _one_line(text: str) -> str:
    return printable(text[:_LONGEST_TEXT])
