"""What a table's heading and first rows say: names, units, the time column and the rate."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from unicodedata import normalize

from ...errors import RecordingError
from .. import units
from ..channels import naming
from ..source import Channel
from . import cells, interval
from .layout import EMPTY, NUMBER, TEXT, TIME, Layout, Row

LONG_COUNT = 50  # rows: no voltage rises by exactly one in each of so many

_TIME_NAME = re.compile(
    r"(?<![a-z])(time|zeit|temps|tiempo|tempo|elapsed|seconds?(?![a-z]))|datetime|время|时间|時間"
    r"|^\W*(\d+\W+)?(t|ts|x|x-axis|x_value|secs?)$",
    re.IGNORECASE,
)
_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^(\[]*)[)\]]|(?:[_ /,]| in )\s*([^\W\d_]{1,12}))")
_INTERVAL = (
    r"sampl\w*[ _]?(?:interval|period|time)|(?:x|time)?[ _]?increment|hresolution|delta_x|dt"
)
_RATE = r"sampl\w*[ _]?(?:rate|freq\w*)|fs"
_SETTING = re.compile(
    rf"(?<![a-z])(?:({_INTERVAL})|{_RATE})\s*(?:[(\[]([^)\]]*)[)\]])?[\s:=]+"
    r"(?:[a-z]+\d:)?(\d[\d.,]*(?:e[-+]?\d+)?) ?([^\s\d]*)",
    re.IGNORECASE,
)


def find_columns(layout: Layout) -> list[Channel]:
    """Every column that the heading names or the samples fill."""
    measured = layout.measured
    full = [row for row in layout.heading if len(row) > measured[-1]]
    unit_rows = [row for row in layout.heading if _holds_units(row, measured)]
    name_rows = [row for row in full if row not in unit_rows] or _short_names(layout) or unit_rows
    names = max(reversed(name_rows), key=lambda row: _likeness(row, measured), default=[])
    unit_row = max(unit_rows, key=lambda row: any(units.volts(_bare(u)) for u in row), default=[])
    width = max(len(layout.kinds), len(names))
    columns = []
    for at in range(width):
        name, unit = (row[at] if at < len(row) else "" for row in (names, unit_row))
        name, own_unit = _split(normalize("NFKC", name[: naming.LONGEST_NAME]).lstrip("#% "))
        columns.append(Channel(at + 1, name or f"column {at + 1}", own_unit or _bare(unit)))
    if layout.heading and layout.heading[-1] is not names:
        _add_titles(columns, layout.heading[-1])
    _add_side_settings(columns, layout)
    return columns


def _add_titles(columns: list[Channel], row: Row) -> None:
    """Under the names and the settings, a last row may say: Time (s), Voltage (V), Voltage (V)."""
    titles = [_split(normalize("NFKC", cell[: naming.LONGEST_NAME])) for cell in row]
    if len(titles) == len(columns) and all(cells.number(cell) is None for cell in row):
        timed = any(_TIME_NAME.search(column.name) for column in columns)
        for at, (column, (title, unit)) in enumerate(zip(columns, titles, strict=True)):
            name = title if _TIME_NAME.search(title) and not timed else column.name
            columns[at] = Channel(column.number, name, column.unit or unit)


def _add_side_settings(columns: list[Channel], layout: Layout) -> None:
    """An oscilloscope may put labels and values beside each pair of times and samples."""
    for group in re.finditer(f"{EMPTY}{{2,4}}{NUMBER}{{2}}(?!{NUMBER})", layout.kinds):
        settings: dict[str, str] = {}
        for at in range(group.start(), group.end() - 3):
            settings.update((row[at].lower(), row[at + 1]) for row in layout.rows)
        if "sample interval" in settings:
            number = group.end()
            name = settings.get("source") or f"column {number}"
            columns[number - 2] = Channel(number - 1, "time", "s")
            columns[number - 1] = Channel(number, name, settings.get("vertical units", ""))


def _short_names(layout: Layout) -> list[Row]:
    """A heading may leave the last columns unnamed, unless that hints at shifted ones."""
    for row in reversed(layout.heading):
        named = [Channel(number, name) for number, name in enumerate(row, 1)]
        if len(row) > 2 and (_TIME_NAME.search(row[0]) or naming.trios(named)):
            split_numbers = layout.separator == "," and "." not in "".join(layout.rows[-1])
            if split_numbers or _is_counter(layout, 0):
                raise RecordingError(
                    f"its heading names {len(row)} columns, but its rows have {len(layout.kinds)}; "
                    "name each column, and with decimal commas separate them by semicolons"
                )
            return [row]
    return []


def _likeness(row: Row, measured: Sequence[int]) -> tuple[bool, ...]:
    """How much the row looks like the names of the columns."""
    names = [row[at][: naming.LONGEST_NAME] for at in measured if at < len(row)]
    return (
        len(set(names)) > 2 * len(measured) / 3,
        any(_TIME_NAME.search(_split(name)[0]) for name in names),
        all(cells.number(name) is None for name in names),
    )


def _holds_units(row: Row, measured: Sequence[int]) -> bool:
    found = [unit for at in measured if at < len(row) and (unit := _bare(row[at]))]
    known = [unit for unit in found if units.volts(unit) or units.seconds(unit)]
    return bool(known) and (len(known) == len(found) or len(set(known)) < len(known))


def _bare(unit: str) -> str:
    return unit.strip("()[]- ")


def _split(title: str) -> tuple[str, str]:
    """The name and the unit. What follows a name may be a phase instead: U(A), U_S, Phase V."""
    if len(title) > 1 and units.seconds(title):
        return title, title
    if match := _NAME_AND_UNIT.fullmatch(title):
        name, unit = match[1], (match[2] or match[3] or "").strip()
        if unit in ("s", "S"):
            is_unit = bool(_TIME_NAME.search(name)) or (match[2] == "s" and len(name) != 1)
        elif unit == "V":
            is_unit = bool(match[2]) or name.lower() not in ("u", "v", "phase", "voltage")
        elif unit in ("A", "W"):
            is_unit = bool(match[2]) and not naming.is_named_a_voltage(Channel(0, name))
        else:
            is_unit = bool(units.volts(unit) or units.seconds(unit) or units.is_other(unit))
        if is_unit and unit != "v":
            return name or title, unit
    return title, ""


def find_time(layout: Layout, columns: Sequence[Channel]) -> Channel | None:
    """Of several time columns, the finest."""
    found = []
    for at in layout.measured:
        column = columns[at]
        named = _TIME_NAME.search(column.name) or units.seconds(column.unit)
        if layout.kinds[at] == TIME:
            found.append(column)
        elif named and len(column.name) > 1 and not column.name.lower().startswith("x"):
            found += [] if units.volts(column.unit) else [column]
        elif named and column.name == "t":
            found += [column] if at == 0 or _rises(layout, at) else []
        elif not naming.is_named_a_voltage(column) and not units.volts(column.unit):
            may_be = _is_spare(layout, at) or _leads_two_channels(layout, columns, at)
            rises = may_be and _rises(layout, at) and not _is_counter(layout, at)
            found += [column] if rises or units.seconds(column.unit) else []

    spoilt = [c for c in columns if _holds_spoilt_numbers(layout, c) and _TIME_NAME.search(c.name)]
    if spoilt and not found:
        return spoilt[0]  # reading it will say what is wrong

    def distinct(column: Channel) -> tuple[int, bool]:
        count = len({row[column.number - 1] for row in layout.rows})
        return count, bool(_TIME_NAME.search(column.name))

    return max(found, key=distinct, default=None)


def find_date(layout: Layout, time: Channel) -> Channel | None:
    """A column of dates just before one of times."""
    at = time.number - 2
    if at < 0 or layout.kinds[at : at + 2] != TEXT + TIME:
        return None
    dated = re.fullmatch(r"\d+([-./])\d+\1\d+", layout.rows[0][at])
    return Channel(at + 1, "date") if dated and len(layout.rows[0][at + 1].split()) == 1 else None


def holds_a_signal(layout: Layout, column: Channel) -> bool:
    at = column.number - 1
    kind = layout.kinds[at : at + 1] or EMPTY
    if kind == NUMBER:
        if units.seconds(column.unit) and _rises(layout, at):  # each channel may have its own times
            return False
        may_count = _is_spare(layout, at) or (at == 0 and len(layout.rows) > LONG_COUNT)
        return not (may_count and _is_counter(layout, at))
    voltage = naming.is_named_a_voltage(column) or bool(units.volts(column.unit))
    return voltage and (kind == EMPTY or _holds_spoilt_numbers(layout, column))


def _holds_spoilt_numbers(layout: Layout, column: Channel) -> bool:
    """Such as 230 V or (1.5)."""
    at = column.number - 1
    return layout.kinds[at : at + 1] == TEXT and any(map(str.isdigit, layout.rows[0][at]))


def _is_spare(layout: Layout, at: int) -> bool:
    """It comes first, or after a row number, and leaves enough for one voltage or three."""
    first = layout.measured[0]
    leads = at == first or (at == first + 1 and _is_counter(layout, first))
    return leads and sum(other > at for other in layout.measured) not in (0, 2)


def _leads_two_channels(layout: Layout, columns: Sequence[Channel], at: int) -> bool:
    """Of three columns the first may be a phase, unless its name or its even steps set it apart."""
    if len(layout.measured) != 3 or at != layout.measured[0]:
        return False
    first, *others = (columns[index] for index in layout.measured)
    steps = [after - before for before, after in pairwise(_numbers(layout, at))]
    return (
        all(units.volts(other.unit) for other in others)
        or (bool(_TIME_NAME.search(first.name)) and others[0].name.lower() != "y")
        or (len(steps) > 100 and max(steps) - min(steps) < 1e-4 * max(steps))
    )


def _is_counter(layout: Layout, at: int) -> bool:
    values = _numbers(layout, at)
    steps = [after - before for before, after in pairwise(values)]
    return layout.kinds[at] == NUMBER and steps.count(1) > 0.9 * len(steps) and len(steps) > 1


def _rises(layout: Layout, at: int) -> bool:
    values = _numbers(layout, at)
    return values == sorted(values) and len(set(values)) > 1


def _numbers(layout: Layout, at: int) -> list[float]:
    return [value for row in layout.rows if (value := cells.number(row[at])) is not None]


def find_rate(layout: Layout, notes: list[str] | None = None) -> float | None:
    """The sample rate, where an oscilloscope states it or its inverse."""
    for row, below in pairwise([*layout.heading, []]):
        under = [f"{key} {value}" for key, value in zip(row[1:], below[1:], strict=False)]
        for text in ("\t".join(row), *(text for text in under if text.startswith("Increment"))):
            if match := _SETTING.search(text[:1000]):
                is_interval, unit = match[1], match[2] or match[4]
                size = (units.seconds if is_interval else units.hertz)(unit) if unit else 1
                written = match[3].rstrip(".,")
                value = cells.number(written)
                if not (value and size) or re.fullmatch(r"[1-9]\d*,\d{3}", match[3]):
                    continue
                if not is_interval:
                    return float(f"{value * size:.12g}")
                if 1e-30 < value < 1e30 and written.count(".") + written.count(",") < 2:
                    exact = Decimal(written.replace(",", "."))
                    return interval.rate_of(exact, size, [] if notes is None else notes)
    return None
