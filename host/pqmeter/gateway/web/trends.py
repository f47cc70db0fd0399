"""A meter's recent past, as the points of a chart."""

import math
from collections.abc import Iterable
from typing import Any

from ...live.monitor import Entry
from ..history.reader import History, time_of
from ..quantities import PHASES, is_number

LONGEST_S = 31 * 86_400

# The longest trend that each series serves, and the time between its records.
_SERIES = (600, "reading", 1), (2 * 3600, "aggregate/3s", 3), (math.inf, "aggregate/10min", 600)
_LEAST_FLICKER_S = 6 * 3600

_Columns = dict[str, tuple[str, int | None]]  # each one's field, and its place in that list


def _by_phase(*fields: str) -> _Columns:
    return {f"{field}_{phase}": (field, n) for field in fields for n, phase in enumerate(PHASES)}


_COLUMNS = _by_phase("v_rms", "thd_pct") | {n: (n, None) for n in ("frequency_hz", "u2_pct")}
_FLICKER_COLUMNS = _by_phase("pst", "plt")


def trend(history: History, meter: str, from_s: float, to_s: float) -> dict[str, Any]:
    """Flicker has times of its own, since it comes only every 10 minutes."""
    _, series, step_s = next(each for each in _SERIES if round(to_s - from_s) <= each[0])
    columns = _columns(history.records(meter, from_s, to_s, series), step_s, _COLUMNS)
    since_s = min(from_s, to_s - _LEAST_FLICKER_S)
    flicker = _columns(history.records(meter, since_s, to_s, "flicker"), 600, _FLICKER_COLUMNS)
    return {"from_s": from_s, "to_s": to_s, "step_s": step_s, **columns, "flicker": flicker}


def _columns(records: Iterable[Entry], step_s: int, wanted: _Columns) -> dict[str, list[Any]]:
    """A row of nulls stands for each gap."""
    times: list[float] = []
    columns: dict[str, list[float | None]] = {name: [] for name in wanted}
    for record in sorted(records, key=time_of):
        time_s = time_of(record)
        if times and time_s - times[-1] > 2.5 * step_s:
            times.append(times[-1] + step_s)
            for column in columns.values():
                column.append(None)
        times.append(time_s)
        for name, (field, place) in wanted.items():
            columns[name].append(_value(record, field, place))
    return {"time_s": times, **columns}


def _value(record: dict[str, Any], field: str, place: int | None) -> float | None:
    value = record.get(field)
    if place is not None:
        value = value[place] if isinstance(value, list) and place < len(value) else None
    elif record.get("status", "locked") != "locked":
        return None
    return value if is_number(value) else None
