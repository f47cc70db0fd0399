"""A board's records as they come, with wall-clock time, through unplugs and restarts."""

import json
import math
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import Any

from ..devices.console import Console, RefusalError
from ..devices.live import temporarily
from ..errors import DeviceError

LOG_VERSION = 1
SILENCE_S = 3.0  # a board gives at least one reading a second
RETRY_S = 0.5

_LONGEST_RUN_S = 1e9
_MOST_DRIFT = 0.002  # of a board's clock
_LATEST_S = 4  # a reading that seems later shows that the computer's clock was changed

Entry = dict[str, Any]  # a record, with its `time`
Follow = Callable[[Console, int | None], Iterator[Entry | None]]


class _Restarted(DeviceError):
    pass


def watch(
    open_console: Callable[[], AbstractContextManager[Console]],
    report_rate: int | None = None,
    follow: Follow | None = None,
) -> Generator[Entry | None, None, None]:
    """Never ends. Each connection begins with a `connection` entry, and a `gap` ends it.

    None says only that time has passed. A board that is missing at the start is an error.
    `follow` stands in for `session`.
    """
    connected = seen = False
    while True:
        try:
            with open_console() as console:
                for entry in (follow or session)(console, report_rate):
                    connected, seen = connected or bool(entry), seen or bool(entry)
                    yield entry
        except DeviceError as error:
            if not seen or isinstance(error, RefusalError):
                raise
            if connected:
                yield gap(str(error))
            connected = False
            yield None
            time.sleep(0 if isinstance(error, _Restarted) else RETRY_S)


def gap(cause: str) -> Entry:
    return {"type": "gap", "time": stamp(time.time()), "cause": cause, "version": LOG_VERSION}


def session(console: Console, report_rate: int | None) -> Generator[Entry | None, None, None]:
    """One connection of `watch`. Between two items, the console is free for other commands."""
    settings, info = console.values("get"), console.ask("info")
    changes = {"format json": f"format {settings['format']}", "resume": "resume"}
    if report_rate:
        changes[f"rate {report_rate}"] = f"rate {settings['rate']}"
        settings["rate"] = str(report_rate)
    warnings = [line.removeprefix("warning: ") for line in info[1:]]
    opening = {"board": dict(word.split("=") for word in info[0].split()), "settings": settings}
    with temporarily(console, changes):
        console.lines()  # those in the old format
        started = False
        for record in _records(console, warnings):
            if record and not started:
                started = True
                yield {
                    "type": "connection",
                    "time": stamp(time.time()),
                    **opening,
                    "warnings": warnings,
                    "version": LOG_VERSION,
                }
            yield record


def _records(console: Console, warnings: list[str]) -> Iterator[Entry | None]:
    now_s = console.transport.now_s
    heard_s = looked_s = now_s()
    latest_t_s, clock = None, _BoardClock()
    # Only a look at the port shows silence. While this program is held up, readings wait there.
    while looked_s - heard_s < SILENCE_S:
        yield None
        looked_s = now_s()
        lines = console.lines()
        texts = (line.decode(errors="replace") for line in lines if line.startswith(b"warning: "))
        warnings += (text.removeprefix("warning: ") for text in texts)
        records = list(filter(None, map(record_in, lines)))
        if times := [record["t_s"] for record in records if record["type"] == "reading"]:
            clock.hear(max(times))
        for record in records:
            if record["type"] == "reading":
                if latest_t_s is not None and record["t_s"] <= latest_t_s:
                    raise _Restarted("the meter started again")
                heard_s, latest_t_s = now_s(), record["t_s"]
            if latest_t_s is not None:
                time_s = clock.start_s + record["t_s"]
                yield {"type": record["type"], "time": stamp(time_s), **record}
    raise DeviceError("; ".join(["the board gives no readings", *warnings[-1:]]))


class _BoardClock:
    """When `t_s` was zero, by the computer's clock. A reading can be late but never early, so one
    that was held up does not move this."""

    def __init__(self) -> None:
        self.start_s, self._t_s = -math.inf, 0.0

    def hear(self, t_s: float) -> None:
        latest_s = time.time() - t_s
        drifted_s = self.start_s + _MOST_DRIFT * (t_s - self._t_s)
        self.start_s = min(latest_s, drifted_s) if latest_s - drifted_s < _LATEST_S else latest_s
        self._t_s = t_s


def record_in(line: bytes) -> Entry | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    whole = isinstance(record, dict) and "type" in record and isinstance(record.get("t_s"), float)
    return record if whole and abs(record["t_s"]) < _LONGEST_RUN_S else None


def stamp(epoch_s: float) -> str:
    return datetime.fromtimestamp(epoch_s, UTC).isoformat(timespec="milliseconds")
