"""CSV that a spreadsheet opens without running any of it."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(cell: object) -> object:
    """An apostrophe keeps text from being taken for a formula. Numbers are left alone."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def csv_text(
    columns: Sequence[str], rows: Iterable[Mapping[str, object]], header: bool = True
) -> str:
    table = [columns] * header + [[row.get(name) for name in columns] for row in rows]
    return "".join(map(_line, table))


def _line(cells: Iterable[object]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(map(as_text, cells))  # with CRLF, so that a CR in a cell is quoted
    return text.getvalue().removesuffix("\r\n") + "\n"
