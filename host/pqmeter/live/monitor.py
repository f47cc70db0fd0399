"""A board's records as they come, with wall-clock time, through unplugs and restarts."""

import json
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

Entry = dict[str, Any]  # a record, with its `time`


class _Restarted(DeviceError):
    pass


def watch(
    open_console: Callable[[], AbstractContextManager[Console]], report_rate: int | None = None
) -> Generator[Entry | None, None, None]:
    """Never ends. Each connection begins with a `connection` entry, and a `gap` ends it.

    None says only that time has passed. A board that is missing at the start is an error.
    """
    connected = seen = False
    while True:
        try:
            with open_console() as console:
                for entry in _session(console, report_rate):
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
    return {"type": "gap", "time": _stamp(time.time()), "cause": cause, "version": LOG_VERSION}


def _session(console: Console, report_rate: int | None) -> Iterator[Entry | None]:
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
                    "time": _stamp(time.time()),
                    **opening,
                    "warnings": warnings,
                    "version": LOG_VERSION,
                }
            yield record


def _records(console: Console, warnings: list[str]) -> Iterator[Entry | None]:
    now_s = console.transport.now_s
    heard_s, latest_t_s = now_s(), None
    while now_s() - heard_s < SILENCE_S:
        yield None
        for line in console.lines():
            if line.startswith(b"warning: "):
                warnings.append(line.decode(errors="replace").removeprefix("warning: "))
            if not (record := _parse(line)):
                continue
            if record["type"] == "reading":
                if latest_t_s is not None and record["t_s"] <= latest_t_s:
                    raise _Restarted("the meter started again")
                heard_s, latest_t_s = now_s(), record["t_s"]
            if latest_t_s is not None:
                age_s = latest_t_s - record["t_s"]  # an event is printed when it ends
                yield {"type": record["type"], "time": _stamp(time.time() - age_s), **record}
    raise DeviceError("; ".join(["the board gives no readings", *warnings[-1:]]))


def _parse(line: bytes) -> Entry | None:
    try:
        record = json.loads(line)
    except ValueError:
        return None
    whole = isinstance(record, dict) and "type" in record and isinstance(record.get("t_s"), float)
    return record if whole else None


def _stamp(epoch_s: float) -> str:
    return datetime.fromtimestamp(epoch_s, UTC).isoformat(timespec="milliseconds")
