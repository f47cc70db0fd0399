"""The file and its tables."""

import sqlite3
from pathlib import Path
from typing import Any

from ...errors import PqmeterError

FILE_NAME = "history.sqlite3"
VERSION = 2
SIGNATURE = b"SQLite format 3\0"
# Also kept unpacked, since the page looks them up.
INDEXED = ("event", "alarm", "aggregate/10min", "flicker")

_APPLICATION = int.from_bytes(b"pqmt")
_TABLES = f"""
    PRAGMA journal_mode = WAL;
    BEGIN;
    CREATE TABLE state (name TEXT PRIMARY KEY, value);
    CREATE TABLE meters (name TEXT PRIMARY KEY);
    CREATE TABLE journal (
        number INTEGER PRIMARY KEY, meter TEXT, series TEXT, time_s REAL, received_s REAL, line TEXT
    );
    CREATE INDEX journal_by_meter ON journal (meter);
    CREATE TABLE blocks (meter TEXT, first_s REAL, last_s REAL, lines BLOB);
    CREATE INDEX blocks_by_time ON blocks (meter, last_s, first_s);
    CREATE TABLE indexed_records (meter TEXT, series TEXT, time_s REAL, line TEXT);
    CREATE INDEX records_by_time ON indexed_records (meter, series, time_s);
    CREATE TABLE waveforms (meter TEXT, time_s REAL, t_s REAL, full_scale_v REAL, levels BLOB);
    CREATE INDEX waveforms_by_time ON waveforms (meter, time_s);
    PRAGMA application_id = {_APPLICATION};
    PRAGMA user_version = {VERSION};
    COMMIT;
"""


def series_of(record: dict[str, Any]) -> str:
    """Its type, with its interval if it has one."""
    interval = record.get("interval")
    return f"{record['type']}/{interval}" if interval in ("3s", "10min") else str(record["type"])


def connect(path: Path, writing: bool = False) -> sqlite3.Connection:
    """A writer makes the file if there is none, and takes an older one to this version."""
    uri = f"{path.resolve().as_uri()}?mode={'rwc' if writing else 'ro'}"
    try:
        database = sqlite3.connect(uri, uri=True, check_same_thread=False)
    except sqlite3.Error as error:
        raise PqmeterError(f"cannot open {path}: {error}") from error
    try:
        if writing and not database.execute("SELECT * FROM sqlite_master").fetchall():
            database.executescript(_TABLES)
        application, version = database.execute(
            "SELECT * FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if application != _APPLICATION:
            raise sqlite3.DatabaseError("it is not a history of pqmeter")
        if version > VERSION:
            raise sqlite3.DatabaseError(
                f"it is in version {version} of the format, and this pqmeter reads up to version "
                f"{VERSION}; upgrade pqmeter"
            )
        if writing and version < VERSION:  # its blocks stay as they are, and new ones join them
            database.execute(f"PRAGMA user_version = {VERSION}")
    except sqlite3.Error as error:
        database.close()
        raise PqmeterError(f"cannot open {path}: {error}") from error
    return database
