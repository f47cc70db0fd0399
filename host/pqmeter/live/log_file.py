"""A log of `pqmeter monitor`, as JSON lines or CSV. docs/reference/logs.md describes both."""

import json
import math
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from .. import logs
from ..errors import PqmeterError
from ..spreadsheets import csv_text
from .log_storage import PACKERS, PackedFile, PlainFile, ends_whole
from .monitor import Entry, gap

_PHASE_SUFFIXES = {"v_rms": "abc", "thd_pct": "abc", "v_line": ("ab", "bc", "ca")}
CSV_TYPES = ("reading", "event", "gap")
CSV_COLUMNS = (
    *("type", "time", "t_s", "status", "flags", "frequency_hz", "rocof_hz_s"),
    *("v_pos", "v_neg", "v_zero", "angle_pos_deg", "angle_neg_deg", "angle_zero_deg"),
    *("u2_pct", "u0_pct"),
    *(f"{name}_{suffix}" for name, suffixes in _PHASE_SUFFIXES.items() for suffix in suffixes),
    *("kind", "duration_s", "extreme_v", "phases", "category", "phase_jump_deg", "nominal_v"),
    *("cause", "version", "frequency_bound_hz", "v_bound", "change_max_pct", "change_steady_pct"),
)
CSV_HEADER = ",".join(CSV_COLUMNS) + "\n"
_FEWEST_COLUMNS = CSV_COLUMNS.index("version") + 1  # those of the first release
_JSON_ENTRY = re.compile(r'\{"type":"\w+","time":"')
_PERIODS = {"hourly": "%Y-%m-%d %H", "daily": "%Y-%m-%d"}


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


@dataclass(frozen=True)
class Rotation:
    """When a log starts a new part: at a size, or when the local hour or day changes."""

    size: float = math.inf
    period: str = ""  # a format of `strftime`, whose text is the same throughout one

    @classmethod
    def parse(cls, text: str) -> "Rotation":
        if period := _PERIODS.get(text.lower()):
            return cls(period=period)
        match = re.fullmatch(r"(\d+\.?\d*) ?([kmg])b?", text.lower())
        if not match or not float(match[1]):
            raise ValueError(f"{text!r} is not daily, hourly, or a size such as 50MB")
        return cls(float(match[1]) * 1000 ** (1 + "kmg".index(match[2])))

    def is_due(self, size: int, written_s: float) -> bool:
        then, now = (
            time.strftime(self.period, time.localtime(t)) for t in (written_s, time.time())
        )
        return size >= self.size or then != now


class LogFile:
    """Adds to the file if it is a log already. Its name says which format and compression."""

    def __init__(self, path: Path, rotation: Rotation | None = None) -> None:
        self._path, self._rotation = path, rotation or Rotation()
        _, form, packing = logs.name_parts(path)
        self.is_csv, self._packer = form.lower() == ".csv", PACKERS.get(packing.lower())
        self._columns: Sequence[str] = CSV_COLUMNS
        self._file: PlainFile | PackedFile | None = None
        self._written_s = time.time()
        if path.is_file() and path.stat().st_size:
            self._adopt()
        is_resumed = any(part.is_file() and part.stat().st_size for part in logs.parts(path))
        self._unwritten = [gap("the monitor was not running")] * is_resumed
        if rotation and path.exists() and not path.is_file():
            raise PqmeterError(f"{path} is no plain file, so it cannot be rotated")

    def write(self, entry: Entry) -> None:
        """The first call opens the file, so a run that finds no board leaves none."""
        with self._faults_named():
            file = self._file = self._file or self._opened()
            if file.size() and self._rotation.is_due(file.size(), self._written_s):
                self.close()
                with suppress(PermissionError):  # on Windows a reader holds it; try again later
                    self._set_aside()
                file = self._file = self._opened()
            header = ""
            if self.is_csv and not file.size():
                self._columns, header = CSV_COLUMNS, CSV_HEADER
            file.add("".join([header, *map(self._line, [*self._unwritten, entry])]).encode())
            self._written_s, self._unwritten = time.time(), []

    def close(self) -> None:
        file, self._file = self._file, None
        with self._faults_named():
            if file:
                file.close()

    def _line(self, entry: Entry) -> str:
        return csv_line(entry, self._columns) if self.is_csv else json_line(entry)

    def _adopt(self) -> None:
        """The existing file, if it is a log."""
        with closing(logs.lines(self._path)) as lines:
            first = next(lines, b"").decode(errors="replace")
        columns = tuple(first.rstrip("\n").split(","))
        with self._path.open("rb") as file:
            is_plain = file.read(4) in (b'{"ty', b"type")
        if self.is_csv:
            is_log = columns == CSV_COLUMNS[: max(len(columns), _FEWEST_COLUMNS)]
            self._columns = columns  # an older log keeps its own
        else:
            is_log = bool(_JSON_ENTRY.match(first))
        if not is_log or not (is_plain or self._packer):
            raise PqmeterError(f"{self._path} exists and is not a log of this kind; name another")
        if is_plain:  # release 0.1.0 wrote plain text under any name
            self._packer = None
        self._written_s = self._path.stat().st_mtime

    def _opened(self) -> PlainFile | PackedFile:
        if not self._packer:
            return PlainFile(self._path)
        is_there = self._path.is_file() and self._path.stat().st_size
        if is_there and not ends_whole(self._path, self._packer):
            self._set_aside()
        return PackedFile(self._path, self._packer)

    def _set_aside(self) -> None:
        self._path.rename(logs.next_part(self._path))

    @contextmanager
    def _faults_named(self) -> Iterator[None]:
        try:
            yield
        except BlockingIOError:
            raise PqmeterError(f"another monitor is writing to {self._path}") from None
        except OSError as error:
            raise PqmeterError(f"cannot write to {self._path}: {error.strerror}") from error
