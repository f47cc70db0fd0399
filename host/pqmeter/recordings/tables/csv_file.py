"""Waveforms in delimited text: an optional heading, then a row for each sample."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from math import isnan, nan
from typing import IO

from ...errors import RecordingError
from .. import limits, units
from ..decoding.text import line_blocks
from ..source import Block, Channel, Clock, Rate, Source
from . import cells
from .capture import captured_settings
from .heading import find_columns, find_date, find_rate, find_time, holds_a_signal
from .layout import (
    SAMPLE_ROWS,
    TEXT,
    TIME,
    Layout,
    Row,
    find_layout,
    kind_of,
    labels_a_setting,
    reader,
    trimmed,
)

HEAD_CHARS = 4 * limits.LINE_CHARS
BLOCK_CELLS = 1 << 14
UNSTATED_TICKS_S = (1, 1e-3, 1e-6, 1e-9, 86_400)  # the last is a spreadsheet's day
SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def open_csv(stream: IO[bytes]) -> Source:
    lines = chain.from_iterable(line_blocks(stream))
    head = _head(lines)
    if not any(map(str.strip, head)):
        raise RecordingError("the file is empty")
    if settings := captured_settings(head[0]):
        head[0] = ""
    layout = find_layout(head)
    columns = find_columns(layout)
    time = find_time(layout, columns)

    notes: list[str] = []
    clock = Clock()
    if settings:
        clock = Clock([Rate(settings.sample_rate_hz)], [1])
    elif time and layout.kinds[time.number - 1] == TIME:
        clock = Clock((), [1], [3600, 43_200, 86_400])
    elif time and (tick_s := units.seconds(time.unit)):
        clock = Clock((), [tick_s], [2**32])
    elif time:
        clock = Clock((), UNSTATED_TICKS_S, [2**32])
    elif rate_hz := find_rate(layout, notes):
        clock = Clock([Rate(rate_hz)])
        notes.insert(0, f"the heading gives the sample rate, {rate_hz:.7g} Hz")

    channels = [column for column in columns if column != time and holds_a_signal(layout, column)]
    body = chain(head[layout.skipped :], lines)

    def blocks(chosen: Sequence[Channel], timed: bool) -> Iterator[Block]:
        if timed and time and time.unit and clock.ticks_s == UNSTATED_TICKS_S:
            raise RecordingError(f"the unit of time, {time.unit!r}, is unknown; give --rate")
        return _Body(layout, len(columns), time if timed else None, chosen).blocks(body, notes)

    kind = "pqmeter capture" if settings else f"table with {SEPARATOR_NAMES[layout.separator]}"
    return Source(kind, stream, channels, clock, blocks, notes, settings=settings)


def _head(lines: Iterator[str]) -> list[str]:
    head, size = [], 0
    for line in islice(lines, limits.HEADING_LINES + SAMPLE_ROWS):
        head.append(line)
        if (size := size + len(line)) > HEAD_CHARS:
            break
    return head


class _Body:
    """Reads the samples: a block at a time where it is clean, and else row by row."""

    def __init__(
        self, layout: Layout, width: int, time: Channel | None, chosen: Sequence[Channel]
    ) -> None:
        self._layout, self._width, self._time = layout, width, time
        self._columns = [time, *chosen] if time else list(chosen)
        self._indexes = [column.number - 1 for column in self._columns]
        dated = time is not None and layout.kinds[time.number - 1] == TIME
        self._times = cells.Times() if dated else None
        self._date = find_date(layout, time) if time else None
        self._decimal = self._decimal_mark(layout.rows)
        self._skipped, self._first_skipped = 0, ""

    def blocks(self, lines: Iterator[str], notes: list[str]) -> Iterator[Block]:
        line = self._layout.skipped + 1
        while batch := list(islice(lines, BLOCK_CELLS // self._width + 1)):
            try:
                columns, count = self._plain(batch), len(batch)
            except ValueError:
                rows = self._rows(batch, lines, line)
                columns, count = self._columns_of(rows, line), len(rows)
            if columns:
                yield Block(columns[0], columns[1:]) if self._time else Block((), columns)
            line += count
        if self._skipped:
            more = f", and {self._skipped - 1} more such" if self._skipped > 1 else ""
            notes.append(f"left out as no sample: {self._first_skipped}{more}")

    def _plain(self, lines: list[str]) -> list[Sequence[float]]:
        """The quickest way, for lines that are all alike. Raises ValueError for any others."""
        separator = self._layout.separator
        text = f"{separator}\n{separator}".join(lines)
        if self._times or separator == " " or '"' in text or not self._decimal:
            raise ValueError
        flat = text.split(separator)
        width = lines[0].count(separator) + 1
        alike = len(flat) + 1 == len(lines) * (width + 1)
        if not alike or flat[width :: width + 1].count("\n") != len(lines) - 1:
            raise ValueError
        overlong = any(any(flat[at :: width + 1]) for at in range(self._width, width))
        if overlong or width <= max(self._indexes, default=0):
            raise ValueError
        return [cells.plain_numbers(flat[at :: width + 1], self._decimal) for at in self._indexes]

    def _rows(self, batch: list[str], rest: Iterator[str], line: int) -> list[Row]:
        """A quoted cell may run on into the rest of the lines."""
        taken = 0

        def counted() -> Iterator[str]:
            nonlocal taken
            for text in chain(batch, rest):
                taken += 1
                yield text

        rows = []
        for row in reader(counted(), self._layout.separator, line):
            rows.append(row)
            if len(rows) == taken >= len(batch):
                break
        return rows

    def _columns_of(self, rows: list[Row], line: int) -> list[Sequence[float]]:
        self._decimal = self._decimal or self._decimal_mark(rows)
        try:
            return self._clean(rows)
        except ValueError:
            samples = (self._sample(row, number) for number, row in enumerate(rows, line))
            return list(zip(*filter(None, samples), strict=True))

    def _decimal_mark(self, rows: Sequence[Row]) -> str:
        return cells.decimal_mark(row[at] for row in rows for at in self._indexes if at < len(row))

    def _clean(self, batch: list[Row]) -> list[Sequence[float]]:
        table = list(zip(*filter(None, batch), strict=True))
        shifted = self._layout.separator == " " and len(table) != len(self._layout.kinds)
        overlong = any(map(any, table[self._width :]))
        if self._times or shifted or overlong or len(table) <= max(self._indexes, default=0):
            raise ValueError
        return [cells.plain_numbers(table[at], self._decimal) for at in self._indexes]

    def _sample(self, row: Row, line: int) -> list[float] | None:
        has_cells, row = len(row) > 1, trimmed(row)
        if not row:
            if has_cells and not self._time:  # with no times, it may as well be a lost sample
                self._skip(line, "")
            return None
        texts = [row[at] if at < len(row) else "" for at in self._indexes]
        values = [self._number(text) for text in texts]
        if self._times:
            date = row[self._date.number - 1] if self._date and texts[0] else ""
            values[0] = self._times(f"{date} {texts[0]}")
        known = [value for value in values if value is not None and not isnan(value)]
        labelled = row[0][:1].isalpha() and kind_of(row[0]) == TEXT
        if (labelled and labels_a_setting(self._layout.kinds)) or (not known and None in values):
            self._skip(line, row[0])
            return None
        if len(row) > self._width:
            raise RecordingError(f"line {line} has {len(row)} cells, not {self._width}")
        for column, text, value in zip(self._columns, texts, values, strict=True):
            if value is None:
                problem = "not a time" if column is self._time and self._times else "not a number"
                if cells.number(text) is not None:
                    problem = "among numbers with another decimal mark; use no thousands separators"
                raise RecordingError(f"line {line}: {column.name} is {text[:40]!r}, {problem}")
        if self._layout.separator == " " and len(row) < len(self._layout.kinds):
            values[bool(self._time) :] = [nan] * (len(values) - bool(self._time))  # which is gone?
        return [value for value in values if value is not None]

    def _skip(self, line: int, first_cell: str) -> None:
        self._skipped += 1
        self._first_skipped = self._first_skipped or f"line {line}, {first_cell[:40]!r}"

    def _number(self, text: str) -> float | None:
        try:
            return cells.plain_numbers([text], self._decimal)[0]
        except ValueError:
            return nan if cells.is_missing(text) else cells.number(text, self._decimal)
