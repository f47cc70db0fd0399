"""Finds how a table is laid out: its separator, where the samples start, and their columns."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ...errors import RecordingError
from .. import limits
from . import cells

Row = list[str]

SEPARATORS = "\t;|, "
JUDGED_ROWS = 12  # at the end of the head, where there is no heading any more
SAMPLE_ROWS = 200
NUMBER, TIME, EMPTY, TEXT = "ntex"


@dataclass(frozen=True)
class Layout:
    separator: str
    heading: list[Row]
    skipped: int  # lines before the first sample
    kinds: str  # a letter for each column
    rows: list[Row]  # the first samples, each with a cell for every column

    @cached_property
    def measured(self) -> list[int]:
        return [at for at, kind in enumerate(self.kinds) if kind in (NUMBER, TIME)]


def reader(lines: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    """Gives a row for each line, and an empty one for each further line of a quoted cell."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for row in rows:
            yield row
            if (done := done + 1) < rows.line_num:
                if max(cell.count(separator) for cell in row) > 2 * (rows.line_num - done):
                    raise RecordingError(
                        f"line {first_line + done - 1}: a quotation mark is not closed"
                    )
                yield from [[]] * (rows.line_num - done)
                done = rows.line_num
    except csv.Error as error:
        raise RecordingError(f"line {first_line + done} is not valid CSV ({error})") from error


def find_layout(head: Sequence[str]) -> Layout:
    """From the file's first lines."""
    last_lines = [line for line in head if any(map(str.isdigit, line))][-JUDGED_ROWS:]
    shapes = {separator: _shape(last_lines, separator) for separator in SEPARATORS}
    separator = max(shapes, key=lambda s: shapes[s].count(NUMBER) + shapes[s].count(TIME))
    kinds = shapes[separator]
    if len(kinds) > limits.CHANNELS:
        raise RecordingError(f"it has {len(kinds)} columns; the limit is {limits.CHANNELS}")
    if NUMBER not in kinds:
        raise RecordingError(
            f"it is not a waveform: it has no rows of numbers within {limits.HEADING_LINES} lines"
        )

    rows = _each_alone(head, separator)
    start = next((at for at, row in enumerate(rows) if _is_sample(row, kinds)), None)
    if start is None:
        raise RecordingError("it is not a waveform: its rows are not alike")
    while start and _is_spoilt_sample(rows[start - 1], kinds):
        start -= 1
    samples = islice((row for row in rows[start:] if _is_sample(row, kinds)), SAMPLE_ROWS)
    full = [row + [""] * (len(kinds) - len(row)) for row in samples]
    return Layout(separator, _heading(head[:start], rows[:start], separator), start, kinds, full)


def trimmed(row: Row) -> Row:
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def _each_alone(lines: Sequence[str], separator: str) -> list[Row]:
    """A stray quotation mark in a title must not swallow the lines after it."""
    return [trimmed(next(reader([line], separator))) for line in lines]


def _heading(lines: Sequence[str], rows: list[Row], separator: str) -> list[Row]:
    if separator == " ":  # a unit belongs to the name before it
        joined = (re.sub(r"(?<=\w) ?([(\[])", r"\1", line).lstrip("#% ") for line in lines)
        rows = [line.replace('"', "").split() for line in joined]
    elif (odd := sum(line.count('"') % 2 for line in lines)) and odd % 2 == 0:
        rows = [trimmed(row) for row in reader((f"{line} " for line in lines), separator)]
    return [row for row in rows if row]


def _shape(lines: Sequence[str], separator: str) -> str:
    """The usual kind of each column."""
    try:
        rows = _each_alone(lines, separator)
    except RecordingError:
        return ""
    shapes = ["".join(map(kind_of, row[: limits.CHANNELS + 1])) for row in rows]
    shapes = [shape for shape in shapes if NUMBER in shape]
    if not shapes:
        return ""
    # The later rows win a tie, since the earlier ones may be a heading.
    width = Counter(map(len, reversed(shapes))).most_common(1)[0][0]
    alike = [shape for shape in reversed(shapes) if len(shape) == width]
    return "".join(Counter(column).most_common(1)[0][0] for column in zip(*alike, strict=True))


def kind_of(cell: str) -> str:
    if cell.lstrip("-").replace(".", "", 1).isdecimal():  # the usual case, quickly
        return NUMBER
    if cells.is_missing(cell):
        return EMPTY
    return NUMBER if cells.number(cell) is not None else TIME if cells.is_time(cell) else TEXT


def labels_a_setting(kinds: str) -> bool:
    """Text in the first cell makes a row no sample, unless settings stand beside the samples."""
    return not kinds.startswith((TEXT, 2 * EMPTY))


def _is_sample(row: Row, kinds: str) -> bool:
    """An oscilloscope's settings may be numbers too, but they follow a label."""
    found = [kind_of(cell) for cell in row[: len(kinds)]] + [EMPTY] * (len(kinds) - len(row))
    wanted = [(kind, has) for kind, has in zip(kinds, found, strict=True) if kind in (NUMBER, TIME)]
    if (found[0] == TEXT and labels_a_setting(kinds)) or any(has == TEXT for _, has in wanted):
        return False
    return 2 * sum(kind == has for kind, has in wanted) > len(wanted)


def _is_spoilt_sample(row: Row, kinds: str) -> bool:
    """Such a row is to be reported, and not passed over as part of the heading."""
    if len(row) < 2 or kinds[0] not in (NUMBER, TIME):
        return False
    if kind_of(row[0]) == kinds[0]:
        return True
    return any(map(str.isdigit, row[0])) and _is_sample(["", *row[1:]], kinds)
