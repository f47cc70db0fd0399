"""The events as CSV, for a spreadsheet."""

import csv
import math
from pathlib import Path

from ...errors import PqmeterError
from ...terminal import printable
from ..aggregation.events import VoltageEvent
from ..local_time import local
from ..summary import Summary
from ..wording import utc

VERSION = 1
COLUMNS = (
    *("file", "kind", "time", "t_s", "duration_s", "ended", "extreme_v", "extreme_pct"),
    *("phases", "channels", "category", "phase_jump_deg", "itic", "flags", "version"),
    *("local_time", "change_max_pct", "change_steady_pct"),
)


def save_events(path: Path, summary: Summary) -> None:
    try:
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(COLUMNS)
            writer.writerows(map(_cell, _row(each, summary)) for each in summary.all_events)
    except OSError as error:
        raise PqmeterError(f"cannot write {path}: {error.strerror}") from error


def flags_of(event: VoltageEvent, summary: Summary) -> list[str]:
    added = ["estimated"] * event.estimated + ["demo"] * summary.is_demo
    return list(dict.fromkeys([*event.flags, *added]))


def _row(event: VoltageEvent, summary: Summary) -> list[str | float]:
    coverage = summary.coverage
    channels = dict(zip("abc", summary.source.channels, strict=False))
    return [
        summary.source.name,
        event.kind,
        utc(event.start_s, "milliseconds") + "Z" if coverage.is_utc else "",
        round(event.start_s - coverage.start_s * coverage.is_utc, 4),
        round(event.duration_s, 4),
        "yes" if event.ended else "no",
        event.extreme_v,
        round(event.percent, 2),
        " ".join(event.phases),
        ", ".join(channels[phase] for phase in event.phases if phase in channels),
        event.category,
        event.phase_jump_deg,
        event.itic,
        " ".join(flags_of(event, summary)),
        VERSION,
        local(event.start_s, coverage.zone).isoformat(" ", "milliseconds")
        if coverage.is_utc
        else "",
        event.change_max_pct,
        event.change_steady_pct,
    ]


def _cell(value: str | float) -> str | float:
    """A spreadsheet takes a cell for a formula by its first sign, and an apostrophe stops that.
    Where the separator is a semicolon, a cell can also begin after one."""
    if not isinstance(value, str):
        return "" if math.isnan(value) else value
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(("=", "+", "-", "@")) else part
        for part in printable(value).split(";")
    )
