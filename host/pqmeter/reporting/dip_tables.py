"""EN 50160's classes of dips and swells, by depth and duration, and of interruptions."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .aggregation.events import VoltageEvent
from .limits import LONGEST_SHORT_INTERRUPTION_S

# Rows by the least percent of nominal that they hold, and columns by the most seconds.
_DIP_ROWS = {80: "80 to 90 %", 70: "70 to 80 %", 40: "40 to 70 %", 5: "5 to 40 %", 0: "under 5 %"}
_SWELL_ROWS = {120: "120 % or more", 110: "110 to 120 %"}
_DIP_COLUMNS = {0.2: "0.2 s", 0.5: "0.5 s", 1: "1 s", 5: "5 s", 60: "60 s"}
_SWELL_COLUMNS = {0.5: "0.5 s", 5: "5 s", 60: "60 s"}


@dataclass(frozen=True)
class DipTable:
    title: str
    columns: list[str]
    rows: dict[str, list[int]]

    @property
    def total(self) -> int:
        return sum(map(sum, self.rows.values()))


def dip_tables(events: list[VoltageEvent]) -> list[DipTable]:
    """An event whose end was not seen has no duration, and so no place."""
    ended = [each for each in events if each.ended]
    dips = (each for each in ended if each.kind == "dip" and each.percent < 90)
    swells = (each for each in ended if each.kind == "swell" and each.percent > 110)
    return [
        _table("Dips", dips, _DIP_ROWS, _DIP_COLUMNS),
        _table("Swells", swells, _SWELL_ROWS, _SWELL_COLUMNS),
    ]


def long_interruptions(interruptions: list[VoltageEvent]) -> int:
    return sum(each.duration_s > LONGEST_SHORT_INTERRUPTION_S for each in interruptions)


def _table(
    title: str,
    events: Iterable[VoltageEvent],
    rows: Mapping[int, str],
    columns: Mapping[float, str],
) -> DipTable:
    counts = {name: [0] * len(columns) for name in rows.values()}
    for event in events:
        row = next((name for least, name in rows.items() if round(event.percent, 6) >= least), None)
        column = bisect_left(list(columns), event.duration_s)
        if row and column < len(columns):
            counts[row][column] += 1
    return DipTable(title, list(columns.values()), counts)
