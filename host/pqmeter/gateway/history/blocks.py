"""Packs a meter's oldest records into a compressed block, and deletes what is too old."""

import bz2
import sqlite3
import zlib
from itertools import takewhile

from ...reporting.inputs.log_reader import signalling_of
from ...streams import BZIP2
from .database import INDEXED

MOST_RECORDS = 2000  # in a block

_SPECTRA = ("harmonics/3s", "interharmonics/3s")


def pack(database: sqlite3.Connection, meter: str, delivered: int, overdue_s: float) -> list[int]:
    """Those up to the number `delivered`, and any that came before `overdue_s`. Returns their
    numbers."""
    query = """SELECT number, received_s, series, time_s, line FROM journal
        WHERE meter = ? ORDER BY number LIMIT ?"""
    oldest = database.execute(query, (meter, MOST_RECORDS)).fetchall()
    rows = list(takewhile(lambda row: row[0] <= delivered or row[1] < overdue_s, oldest))
    if not rows:
        return []
    numbers, arrivals, series, times, lines = zip(*rows, strict=True)
    # The 3 s spectra would take most of the room, and a report needs only their signalling.
    if "harmonics/10min" in series:
        lines = tuple(
            signalling_of(line) if each in _SPECTRA else line
            for each, line in zip(series, lines, strict=True)
        )
    text = "\n".join(filter(None, lines))
    # It ends by our own clock, or one damaged time could keep it for ever.
    block = meter, min(times), max(arrivals), bz2.compress(text.encode())
    database.execute("INSERT INTO blocks VALUES (?, ?, ?, ?)", block)
    database.execute("DELETE FROM journal WHERE meter = ? AND number <= ?", (meter, numbers[-1]))
    return list(numbers)


def unpacked(block: bytes) -> list[str]:
    """Version 1 of the format used zlib, with which a week takes 40 % more room."""
    try:
        text = bz2.decompress(block) if block.startswith(BZIP2) else zlib.decompress(block)
        return text.decode().split("\n")
    except (OSError, ValueError, zlib.error) as error:
        raise sqlite3.DatabaseError(f"a block is damaged ({error})") from error


def expire(database: sqlite3.Connection, meter: str, before_s: float, most_waveforms: int) -> None:
    database.execute("DELETE FROM blocks WHERE meter = ? AND last_s < ?", (meter, before_s))
    database.executemany(
        "DELETE FROM indexed_records WHERE meter = ? AND series = ? AND time_s < ?",
        ((meter, series, before_s) for series in INDEXED),
    )
    database.execute(
        """DELETE FROM waveforms WHERE meter = ?1 AND (time_s < ?2 OR time_s <= (
            SELECT time_s FROM waveforms WHERE meter = ?1 ORDER BY time_s DESC LIMIT 1 OFFSET ?3
        ))""",
        (meter, before_s, most_waveforms),
    )
