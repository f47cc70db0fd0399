"""Numbers and times as tables spell them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from math import nan
from unicodedata import normalize

from ...errors import RecordingError

MISSING = {"", "-", "--", "---", "?", "na", "n/a", "#n/a", "#nv", "null", "none", "nan", "over"}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
LONGEST = 64  # characters in a number or a time

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '\u2019])\d{3}(\1\d{3})*([.,]\d*)?")
_TIME = re.compile(
    r"(?:(?P<date>.*?\d)(?:T|[ ,_]+))??"
    r"(?:(?P<hour>\d\d?):)?(?P<minute>\d\d?):(?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|GMT)?(?:(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)


def number(cell: str, decimal: str = "") -> float | None:
    """With either decimal mark, unless one is given. Thousands are taken where they are plain."""
    cell = normalize("NFKC", cell).strip().lstrip("'").replace("\N{MINUS SIGN}", "-")
    grouped = _GROUPED.fullmatch(cell)
    if grouped and (grouped[1] not in ".," or grouped[2] or grouped[3]):
        cell = cell.replace(grouped[1], "")
    if cell.endswith(",") or "_" in cell or {".": ",", ",": "."}.get(decimal, "_") in cell:
        return None
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING or bool(re.fullmatch(r"#[\w/]+[!?]", cell))


def is_time(cell: str) -> bool:
    return len(cell) <= LONGEST and bool(_TIME.fullmatch(cell.strip()))


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that these numbers use; none if they are all whole."""
    numbers = [cell.strip() for cell in cells]
    marked = [cell for cell in numbers if ("." in cell or "," in cell) and number(cell) is not None]
    if marked and all(re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked):
        plain = [cell for cell in numbers if re.fullmatch(r"[-+]?[1-9]\d\d", cell)]
        if len(plain) > len(numbers) / 200:
            raise RecordingError(
                f"{marked[0]!r} beside {plain[0]!r} may hold a thousands separator; "
                "save the file without them"
            )
    marks = Counter("," if cell.rfind(",") > cell.rfind(".") else "." for cell in marked)
    return "," if marks[","] > marks["."] else "." if marks else ""


def plain_numbers(cells: Sequence[str], decimal: str) -> list[float]:
    """The quick way. Raises ValueError if any cell needs a closer look."""
    if decimal == ",":
        if "." in (joined := "\0".join(cells)):
            raise ValueError
        cells = joined.replace(",", ".").split("\0")
    return list(map(float, cells))


class Times:
    """Turns one date-time after another into seconds from the first one's midnight."""

    def __init__(self) -> None:
        self._date: str | None = None
        self._day = 0

    def __call__(self, cell: str) -> float | None:
        match = _TIME.fullmatch(cell.strip()) if len(cell) <= LONGEST else None
        if not match:
            return nan if is_missing(cell) else None
        day, hour, minute, second, fraction, half, zone, zone_minute = match.groups()
        if day and day != self._date:
            self._day += _days_between(self._date, day) if self._date else 0
            self._date = day
        hours = int(hour or 0)
        if half:
            hours = hours % 12 + 12 * (half.upper() == "PM")
        minutes = (24 * self._day + hours) * 60 + int(minute)
        if zone:
            minutes -= 60 * int(zone) + int(zone[0] + (zone_minute or "0"))
        return 60 * minutes + float(f"{second}.{fraction or 0}")


def _days_between(before: str, after: str) -> int:
    """Of day first and month first, the order that makes the shorter step forward."""
    steps = []
    for order in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        with suppress(ValueError, IndexError, OverflowError):
            steps.append((_date(after, order) - _date(before, order)).days)
    if not steps:
        raise RecordingError(f"cannot read the dates {before!r} and {after!r}; give --rate")
    return min(steps, key=lambda days: (days < 0, abs(days)))


def _date(text: str, order: tuple[int, int, int]) -> date:
    words = re.findall(rf"\d+|{'|'.join(MONTHS)}", text.lower())
    year, month, day = (words[at] for at in order)
    month_number = MONTHS.index(month) + 1 if month in MONTHS else int(month)
    return date(int(year) + 2000 * (len(year) <= 2), month_number, int(day))
