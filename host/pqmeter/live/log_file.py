"""A log of `pqmeter monitor`, as JSON lines or CSV. docs/monitor.md describes both."""

import io
import json
import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ..errors import PqmeterError
from ..spreadsheets import csv_text
from .monitor import Entry, gap

_PHASE_SUFFIXES = {"v_rms": "abc", "thd_pct": "abc", "v_line": ("ab", "bc", "ca")}
CSV_TYPES = ("reading", "event", "gap")
CSV_COLUMNS = (
    *("type", "time", "t_s", "status", "flags", "frequency_hz", "rocof_hz_s"),
    *("v_pos", "v_neg", "v_zero", "angle_pos_deg", "angle_neg_deg", "angle_zero_deg"),
    *("u2_pct", "u0_pct"),
    *(f"{name}_{suffix}" for name, suffixes in _PHASE_SUFFIXES.items() for suffix in suffixes),
    *("kind", "duration_s", "extreme_v", "phases", "category", "phase_jump_deg", "nominal_v"),
    *("cause", "version", "frequency_bound_hz", "v_bound"),
)
CSV_HEADER = ",".join(CSV_COLUMNS) + "\n"
_FEWEST_COLUMNS = CSV_COLUMNS.index("version") + 1  # those of the first release


def json_line(entry: Entry) -> str:
    return json.dumps(entry, separators=(",", ":")) + "\n"


def csv_line(entry: Entry, columns: Sequence[str] = CSV_COLUMNS) -> str:
    """Empty for the types that do not fit the table."""
    if entry["type"] not in CSV_TYPES:
        return ""
    cells = {name: value for name, value in entry.items() if name in columns}
    for name, suffixes in _PHASE_SUFFIXES.items():
        cells |= zip((f"{name}_{s}" for s in suffixes), entry.get(name) or (), strict=False)
    for name in ("flags", "phases"):
        cells[name] = " ".join(entry.get(name, ()))
    return csv_text(columns, [cells], header=False)


class LogFile:
    """Adds to the file if it is a log already. Each line goes straight to the system."""

    def __init__(self, path: Path) -> None:
        self._path = path
        is_csv = path.suffix.lower() == ".csv"
        self._line: Callable[[Entry], str] = csv_line if is_csv else json_line
        self._opening = CSV_HEADER if is_csv else ""
        self._file: io.FileIO | None = None
        if path.exists() and path.stat().st_size:
            with path.open("rb") as file:
                start = file.read(len(CSV_HEADER)).decode(errors="replace")
                file.seek(-1, os.SEEK_END)
                cut_short = file.read() != b"\n"
            columns = tuple(start.partition("\n")[0].split(","))
            if is_csv and columns == CSV_COLUMNS[: max(len(columns), _FEWEST_COLUMNS)]:
                self._line = partial(csv_line, columns=columns)  # an older log keeps its own
            elif is_csv or not start.startswith('{"type":"connection",'):
                raise PqmeterError(f"{path} exists and is not a log of this kind; name another")
            self._opening = "\n" * cut_short + self._line(gap("the monitor was not running"))

    def write(self, entry: Entry) -> None:
        """The first call opens the file, so a run that finds no board leaves none."""
        text, self._opening = (self._opening + self._line(entry)).encode(), ""
        try:
            self._file = self._file or self._path.open("ab", buffering=0)
            while text:
                text = text[self._file.write(text) :]
        except OSError as error:
            raise PqmeterError(f"cannot write to {self._path}: {error.strerror}") from error

    def close(self) -> None:
        if self._file:
            self._file.close()
