"""Reads a history, even while a gateway writes to it."""

import json
import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.measuring.waveform import LENGTH

from ...errors import PqmeterError
from ...live.monitor import Entry
from ...reporting.aggregation.waveforms import LATE_S
from . import blocks
from .database import FILE_NAME, INDEXED, SIGNATURE, connect, series_of
from .waveform import Waveform

_SAME_RUN_S = 60  # `t_s` starts again with the meter, so the clocks must roughly agree too


def history_at(path: Path) -> Path | None:
    """The file, if this is a gateway's folder or an SQLite file."""
    with suppress(OSError):
        path = path / FILE_NAME if path.is_dir() else path
        if path.is_file():  # a look at a pipe would take from it
            with path.open("rb") as file:
                return path if file.read(len(SIGNATURE)) == SIGNATURE else None
    return None


@contextmanager
def opened(path: Path) -> Iterator["History"]:
    """As it is at this moment."""
    with closing(connect(path)) as database:
        try:
            database.execute("BEGIN")
            yield History(database)
        except sqlite3.Error as error:
            raise PqmeterError(f"cannot read {path}: {error}") from error


def time_of(record: Entry) -> float:
    return datetime.fromisoformat(record["time"]).timestamp()


class History:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.fraction_read = 0.0  # by the latest call of `records`

    def meters(self) -> list[str]:
        return [name for (name,) in self._database.execute("SELECT name FROM meters ORDER BY 1")]

    def records(
        self, meter: str, from_s: float = -math.inf, to_s: float = math.inf, series: str = ""
    ) -> Iterator[Entry]:
        """Those whose `time` is in the range, in the order that they came. By default, of every
        series."""
        if series in INDEXED:
            query = """SELECT line FROM indexed_records
                WHERE meter = ? AND series = ? AND time_s >= ? AND time_s < ? ORDER BY rowid"""
            rows = self._database.execute(query, (meter, series, from_s, to_s))
            yield from (json.loads(line) for (line,) in rows)
            return
        opening = '{"type":"' + series.partition("/")[0]  # far quicker to check than to parse
        for line in self._lines(meter, from_s, to_s):
            if line.startswith(opening):
                record = json.loads(line)
                if from_s <= time_of(record) < to_s and series in ("", series_of(record)):
                    yield record

    def latest(self, meter: str, series: str, most: int) -> list[Entry]:
        """Of one of the INDEXED series, newest first."""
        query = """SELECT line FROM indexed_records
            WHERE meter = ? AND series = ? ORDER BY time_s DESC LIMIT ?"""
        rows = self._database.execute(query, (meter, series, most))
        return [json.loads(line) for (line,) in rows]

    def event(self, meter: str, event_id: str) -> Entry | None:
        query = """SELECT line FROM indexed_records WHERE meter = ? AND series = 'event'
            AND json_extract(line, '$.id') = ? ORDER BY time_s DESC LIMIT 1"""
        row = self._database.execute(query, (meter, event_id)).fetchone()
        return json.loads(row[0]) if row else None

    def waveform(self, meter: str, time_s: float, t_s: float) -> Waveform | None:
        """The one that holds this instant, given by the computer's clock and by the meter's."""
        query = """SELECT time_s, t_s, full_scale_v, levels FROM waveforms
            WHERE meter = ?1 AND time_s BETWEEN ?2 - ?4 AND ?2 + ?4 AND ?3 - t_s BETWEEN ?6 AND ?5
            ORDER BY abs(time_s - ?2) LIMIT 1"""
        sought = meter, time_s, t_s, _SAME_RUN_S, LENGTH / SAMPLE_RATE_HZ, -LATE_S
        row = self._database.execute(query, sought).fetchone()
        return Waveform(*row) if row else None

    def _lines(self, meter: str, from_s: float, to_s: float) -> Iterator[str]:
        execute, sought = self._database.execute, (meter, from_s, to_s)
        query = "SELECT rowid FROM blocks WHERE meter = ? AND last_s >= ? AND first_s < ?"
        found = sorted(execute(query, sought))
        for count, rowid in enumerate(found):
            self.fraction_read = count / len(found)
            (block,) = execute("SELECT lines FROM blocks WHERE rowid = ?", rowid).fetchone()
            yield from blocks.unpacked(block)
        query = """SELECT line FROM journal
            WHERE meter = ? AND time_s >= ? AND time_s < ? ORDER BY number"""
        yield from (line for (line,) in execute(query, sought))
