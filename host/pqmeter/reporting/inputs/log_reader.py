"""Reads a log: JSON lines or CSV, with whatever else a terminal saved between them."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO, Any, cast

from pqmeter_firmware.output import formats

from ...errors import PqmeterError
from ...recordings.decoding.text import encoding_of
from ..local_time import ALL_DATES, Dates
from ..wording import count
from .entries import BUILDERS, Entry, Mean, Members, entry_from, wall_time_s

NEWEST_VERSION = 1
HEAD_BYTES = 1 << 18  # that tell a log from a recording

_LONGEST_LINE = 1 << 20
_MOST_WARNINGS = 5
_STATUS = "(?:locked|acquiring|no_signal)"
_JSON_RECORD = re.compile(rf'"type"\s*:\s*"(?:{"|".join(BUILDERS)})"')
_CSV_HEADER = re.compile(r"^(?=.*\bt_s\b)(?=.*\bstatus\b)(?=.*\bfrequency_hz\b).*?([,;\t])", re.I)
_BOARD_ROW = re.compile(rf"^\d+\.\d+,{_STATUS},", re.M)
_TABLE_LINE = re.compile(rf"\d(?: s)?  {_STATUS} ")
_ESCAPE_CODE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\0\x1a\ufeff]")
_SPECTRA = '{"type":"harmonics"', '{"type":"interharmonics"'
_SPECTRUM = re.compile(r',"[abc]_pct":\[[^]]*\]')
_BOARD_COLUMNS = formats.header("csv").decode().strip().split(",")
_FIRST_COLUMNS = _BOARD_COLUMNS.index("version") + 1  # all that the first release printed
_WORDS = {"type", "time", "status", "kind", "category", "cause"}
_WORD_LISTS = {"flags", "phases"}
_NUMBERS = {*_BOARD_COLUMNS, "duration_s", "extreme_v", "phase_jump_deg", "nominal_v"}
_BY_PHASE = {name: [f"{name}_{phase}" for phase in "abc"] for name in ("v_rms", "thd_pct")}
_decode = json.JSONDecoder().raw_decode


class LogError(PqmeterError):
    """A log that no report can be made of."""


def is_log(stream: IO[bytes]) -> bool:
    head = stream.read(HEAD_BYTES)
    stream.seek(0)
    text = head.decode(encoding_of(head), "replace")
    signs = _JSON_RECORD, _CSV_HEADER, _BOARD_ROW, _TABLE_LINE
    return any(sign.search(line[:1000]) for line in text.splitlines() for sign in signs)


def signalling_of(line: str) -> str:
    """A compact line of JSON without its spectrum; empty unless it has a level of signalling."""
    return _SPECTRUM.sub("", line) if '"signalling_pct":[' in line else ""


class LogReader:
    """Iterate once. `notes` then says what was passed over."""

    def __init__(self, stream: IO[bytes] | Iterable[bytes], dates: Dates = ALL_DATES) -> None:
        """From a file, or from lines of UTF-8."""
        self._lines: Iterable[str] = (line.decode(errors="replace") for line in stream)
        if isinstance(stream, io.BufferedIOBase):
            encoding = encoding_of(stream.read(HEAD_BYTES))
            stream.seek(0)
            self._lines = io.TextIOWrapper(cast(IO[bytes], stream), encoding, "replace")
        self._dates = dates if dates.are_limited else None
        self._table: _Table | None = None
        self._damaged = self._table_lines = self._unknown = 0
        self._first_damage = ""
        self._warnings: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Entry]:
        has_spectrum = False
        for number, line in enumerate(self._lines, 1):
            # Most of a long log, and of use only while there is no spectrum of 10 min.
            is_spare = has_spectrum and line.startswith(_SPECTRA) and '"3s"' in line[:100]
            if is_spare and not (line := signalling_of(line)):
                continue
            try:
                members = self._members(line)
                if members is None or (self._dates and not _is_within(self._dates, members)):
                    continue
                _check_version(members, number)
                entry = entry_from(members)
            except (ValueError, csv.Error) as error:
                self._damaged += 1
                self._first_damage = self._first_damage or f"line {number}: {error}"
                continue
            if isinstance(entry, Mean):
                if (entry.kind, entry.length_s) == ("harmonics", 600):
                    has_spectrum = "demo" not in entry.flags and any(v >= 0 for v in entry.values)
            elif isinstance(warnings := members.get("warnings"), list):
                self._warnings.update(map(str, warnings))
            if entry:
                yield entry
            else:
                self._unknown += 1

    def notes(self) -> list[str]:
        notes = []
        if self._damaged:
            lines = count(self._damaged, "damaged line")
            notes.append(f"Passed over {lines}, from {self._first_damage}")
        if self._unknown:
            notes.append(f"Passed over {count(self._unknown, 'record')} of an unknown type")
        if self._table_lines:
            notes.append(
                f"Passed over {count(self._table_lines, 'reading')} in the table format, which is "
                "rounded for people; log with `format json` on a board, or --format jsonl"
            )
        warnings = self._warnings.most_common(_MOST_WARNINGS)
        return notes + [f"The board warned: {warning}" for warning, _ in warnings]

    def _members(self, line: str) -> Members | None:
        """None if the line is no record, nor what is left of one."""
        if len(line) > _LONGEST_LINE:
            raise ValueError("it is too long for a record")
        if line.startswith('{"') and line.find("{", 1) < 0:
            return _json(line)
        line = _ESCAPE_CODE.sub("", line).strip(" \r\n")
        if self._table and self._table.is_row(line):
            return self._table.members(line)
        if "{" in line and '"' in line:
            # After a run was killed, the next record may follow on the same line.
            return _json(line[max(line.find("{"), line.rfind('{"type"')) :])
        if line.startswith("warning: "):
            self._warnings[line.removeprefix("warning: ")] += 1
        elif header := _CSV_HEADER.search(line[:1000]):
            self._table = _Table(line, header[1])
        elif _BOARD_ROW.match(line):  # the terminal joined after the header
            count = _FIRST_COLUMNS if line.count(",") + 1 == _FIRST_COLUMNS else None
            self._table = _Table(",".join(_BOARD_COLUMNS[:count]), ",")
            return self._table.members(line)
        elif _TABLE_LINE.search(line):
            self._table_lines += 1
        elif line.startswith("{") or line.endswith("}"):
            raise ValueError("it is only part of a record")
        return None


class _Table:
    """Turns the rows under a CSV header into what the same records would be in JSON."""

    def __init__(self, header: str, delimiter: str) -> None:
        self._delimiter = delimiter
        self._names = [name.strip().lower() for name in self._cells(header)]

    def is_row(self, line: str) -> bool:
        if line.startswith("gap"):
            return self._delimiter in line  # its cause may hold anything
        others = line.startswith(("warning: ", "error: ")) or '{"' in line or "t_s" in line
        return not others and self._delimiter in line and any(map(str.isdigit, line))

    def members(self, line: str) -> Members:
        cells = self._cells(line)
        if len(cells) != len(self._names):
            raise ValueError(f"it has {len(cells)} cells, and the header {len(self._names)}")
        members: dict[str, Any] = {"type": "reading"}
        for name, cell in zip(self._names, map(str.strip, cells), strict=True):
            if not cell:
                continue
            if name in _WORDS:
                members[name] = cell
            elif name in _WORD_LISTS:
                members[name] = cell.split()
            elif name in _NUMBERS:
                try:
                    members[name] = float(
                        cell if self._delimiter == "," else cell.replace(",", ".")
                    )
                except ValueError:
                    raise ValueError(f"its {name}, {cell[:40]}, is no number") from None
        for name, columns in _BY_PHASE.items():
            members[name] = list(map(members.get, columns))
        return members

    def _cells(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split(self._delimiter)
        return next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))


def _json(text: str) -> Members:
    try:
        members: Members = _decode(text)[0]
    except (ValueError, RecursionError):
        raise ValueError("it is no whole JSON object") from None
    return members


def _is_within(dates: Dates, members: Members) -> bool:
    """A connection from before them still holds the meter's settings."""
    if not isinstance(time := members.get("time"), str):
        if members.get("type") == "reading":
            raise LogError("it has no wall-clock time; only `pqmeter monitor` logs that")
        return True
    time_s = wall_time_s(time)
    return time_s < dates.to_s and (time_s >= dates.from_s or members.get("type") == "connection")


def _check_version(members: Members, line_number: int) -> None:
    version = members.get("version")
    if isinstance(version, (int, float)) and version > NEWEST_VERSION:
        raise LogError(
            f"line {line_number} is in version {str(version).removesuffix('.0')} of the format, "
            f"and this pqmeter reads up to version {NEWEST_VERSION}; upgrade pqmeter"
        )
