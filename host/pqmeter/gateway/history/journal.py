"""Writes the history, and keeps each output's place in it."""

import json
import secrets
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from datetime import datetime
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from ...errors import PqmeterError
from ...live.monitor import Entry
from ..health import Health
from . import blocks
from .database import FILE_NAME, INDEXED, connect, series_of
from .waveform import Waveform

PART = "history"
WRITE_EVERY_S = 0.1
PACK_EVERY_S = 600
BACKLOG_S = 86_400  # how long a record waits for an output
MOST_UNWRITTEN = 50_000  # records, while the disk is full
MOST_WAVEFORMS = 1000  # of each meter

_MOST_IN_A_WRITE = 5000
_PACKS_IN_A_TURN = 2
_RETRY_S = 2

json_line = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class Row(NamedTuple):
    number: int
    meter: str
    series: str
    time_s: float
    received_s: float
    line: str


class Journal:
    """One thread calls `run`. Any may add to it and read from it, and none waits for the disk."""

    def __init__(
        self,
        folder: Path,
        meters: Iterable[str],
        keep_days: float,
        health: Health,
        clock: Callable[[], float] = time.time,
    ) -> None:
        self.path = folder / FILE_NAME
        self._keep_s, self._health, self._clock = keep_days * 86_400, health, clock
        self._last = 0  # the number of the latest record
        self._claim = _claim(folder)
        try:
            self._open(meters)
        except BaseException:
            self._claim.close()
            raise
        self._run_id = secrets.token_hex(6)  # with a serial, it makes an id that no other run has
        self._serials = count(1)
        self._arrivals: deque[tuple[str, str, float, float, str]] = deque()  # rows with no number
        self._unwritten: deque[Row] = deque()
        self._waveforms: deque[tuple[str, Waveform]] = deque(maxlen=MOST_WAVEFORMS)
        self._places: dict[str, int] = {}  # by output: the last number that it has delivered
        self._is_failing = False
        self._lock = threading.Lock()
        self._reader, self._reading = connect(self.path), threading.Lock()
        health.work(PART)

    def add(self, meter: str, record: Entry) -> None:
        """All but a reading get an `id`. ValueError if it is not JSON, or has no true `time`."""
        time_s = datetime.fromisoformat(record["time"]).timestamp()
        if record["type"] != "reading":
            record = {**record, "id": f"{self._run_id}-{next(self._serials)}"}
        # No lock: hundreds of threads would queue for it, and each then hold it to await the GIL.
        self._arrivals.append((meter, series_of(record), time_s, self._clock(), json_line(record)))

    def add_waveform(self, meter: str, waveform: Waveform) -> None:
        self._waveforms.append((meter, waveform))

    def enrol(self, output: str) -> None:
        """Records are kept for it from where it left off, or else from now."""
        self._number_arrivals()
        self._places[output] = self._stored.get(f"place of {output}", self._last)

    def undelivered(self, output: str, most: int) -> list[Row]:
        """The oldest. They have been written, unless that is failing."""
        place = self._places[output]
        self._number_arrivals()
        with self._lock:  # first, since a row may move from here to the file meanwhile
            waiting = list(self._unwritten) if self._is_failing else []
        with self._reading:
            query = "SELECT * FROM journal WHERE number > ? ORDER BY number LIMIT ?"
            rows = list(map(Row._make, self._reader.execute(query, (place, most))))
        last = rows[-1].number if rows else place
        return rows + list(islice((row for row in waiting if row.number > last), most - len(rows)))

    def delivered(self, output: str, row: Row) -> None:
        self._places[output] = row.number

    def backlogs(self) -> dict[str, int]:
        self._number_arrivals()
        return {output: self._last - place for output, place in self._places.items()}

    def run(self, stopping: threading.Event) -> None:
        while not stopping.wait(_RETRY_S if self._is_failing else WRITE_EVERY_S):
            self.turn()

    def turn(self) -> None:
        try:
            has_written = self._write()
            self._pack()
        except sqlite3.Error as error:
            self._is_failing = True
            self._health.fail(PART, f"cannot write {self.path}: {error}")
            self._shed()
        else:
            if has_written:
                self._is_failing = False
                self._health.work(PART)

    def close(self) -> None:
        try:
            self._write()
            with self._database:
                self._save_places()
        except sqlite3.Error:
            self._health.drop(PART, "records", len(self._unwritten))
        for database in (self._reader, self._database, self._claim):
            database.close()

    def _open(self, meters: Iterable[str]) -> None:
        self._database = database = connect(self.path, writing=True)
        try:
            database.execute("PRAGMA synchronous = NORMAL")  # with WAL, no kill loses a commit
            database.execute(f"PRAGMA journal_size_limit = {8 << 20}")
            with database:
                database.executemany("INSERT OR IGNORE INTO meters VALUES (?)", zip(meters))
                first_state = ("identity", secrets.token_hex(6)), ("last", 0)
                database.executemany("INSERT OR IGNORE INTO state VALUES (?, ?)", first_state)
            self._stored = dict(database.execute("SELECT * FROM state"))
            names = [name for (name,) in database.execute("SELECT name FROM meters")]
        except sqlite3.Error as error:
            database.close()
            raise PqmeterError(f"cannot write {self.path}: {error}") from error
        self.identity: str = self._stored["identity"]  # of this gateway, through its restarts
        self._last = self._stored["last"]
        now_s = self._clock()
        self._packing_due = deque(
            (now_s + PACK_EVERY_S * (n + 1) / len(names), name) for n, name in enumerate(names)
        )

    def _number_arrivals(self) -> None:
        with self._lock:
            for _ in range(len(self._arrivals)):
                self._last += 1
                self._unwritten.append(Row(self._last, *self._arrivals.popleft()))

    def _write(self) -> bool:
        self._number_arrivals()
        has_written = False
        while self._unwritten or self._waveforms:
            with self._lock:
                rows = list(islice(self._unwritten, _MOST_IN_A_WRITE))
            waveforms = list(self._waveforms.copy())
            with self._database as database:
                database.executemany("INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?)", rows)
                database.executemany(
                    "INSERT INTO indexed_records VALUES (?, ?, ?, ?)",
                    ((r.meter, r.series, r.time_s, r.line) for r in rows if r.series in INDEXED),
                )
                database.executemany(
                    "INSERT INTO waveforms VALUES (?, ?, ?, ?, ?)",
                    ((meter, *waveform) for meter, waveform in waveforms),
                )
                self._save_places()
            with self._lock:
                for _ in rows:
                    self._unwritten.popleft()
            for _ in waveforms:
                self._waveforms.popleft()
            has_written = True
            if len(rows) < _MOST_IN_A_WRITE:
                break
        return has_written

    def _save_places(self) -> None:
        state = {f"place of {output}": place for output, place in self._places.items()}
        state["last"] = self._last
        self._database.executemany("REPLACE INTO state VALUES (?, ?)", state.items())

    def _pack(self) -> None:
        now_s, due = self._clock(), self._packing_due
        for _ in range(_PACKS_IN_A_TURN):
            # A time too far ahead shows that the clock was put back.
            if 0 < due[0][0] - now_s <= PACK_EVERY_S:
                return
            meter, places = due[0][1], self._places.copy()
            with self._database as database:
                delivered = min(places.values(), default=self._last)
                numbers = blocks.pack(database, meter, delivered, now_s - BACKLOG_S)
                blocks.expire(database, meter, now_s - self._keep_s, MOST_WAVEFORMS)
            for output, place in places.items():
                if missed := sum(number > place for number in numbers):
                    self._health.drop(output, "records", missed)
            if len(numbers) < blocks.MOST_RECORDS:
                due.popleft()
                due.append((now_s + PACK_EVERY_S, meter))

    def _shed(self) -> None:
        """What matters least goes first, and of that the oldest."""
        with self._lock:
            if (before := len(self._unwritten)) <= MOST_UNWRITTEN:
                return
            by_worth = sorted(self._unwritten, key=lambda row: _worth(row.series))
            self._unwritten = deque(sorted(by_worth[-MOST_UNWRITTEN * 9 // 10 :]))
            shed = before - len(self._unwritten)
        self._health.drop(PART, "records", shed)


def _worth(series: str) -> int:
    return 0 if series == "reading" else 1 if series.endswith("/3s") or series == "frequency" else 2


def _claim(folder: Path) -> sqlite3.Connection:
    """SQLite's lock serves on every system, and ends with the process however that ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        claim = sqlite3.connect(folder / "lock", timeout=0, check_same_thread=False)
        claim.execute("PRAGMA journal_mode = OFF")
        claim.execute("BEGIN EXCLUSIVE")
    except OSError as error:
        raise PqmeterError(f"cannot make the folder {folder}: {error.strerror}") from error
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise PqmeterError(f"another gateway uses {folder}; give another --data") from error
        raise PqmeterError(f"cannot write in {folder}: {error}") from error
    return claim
