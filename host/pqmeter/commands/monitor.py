"""`pqmeter monitor`."""

import json
import math
import signal
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from datetime import datetime
from functools import partial
from pathlib import Path

import click
from rich.console import Console
from rich.live import Live
from rich.text import Text

from .. import records
from ..devices.live import opened_console
from ..live import text
from ..live.log_file import CSV_HEADER, LogFile, Rotation, csv_line, json_line
from ..live.monitor import Entry, watch
from ..live.view import LiveView
from ..live.waveforms import session_with_waveforms
from ..records import Reading
from . import options
from .output import print_result, tell


@click.command()
@options.live_device
@click.option(
    "--log",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help="Add every record to this file: CSV if it is named .csv, else JSON lines. "
    "A further .xz or .gz compresses it.",
)
@click.option(
    "--rotate",
    type=Rotation.parse,
    metavar="WHEN",
    help="Start a new part of the log: daily, hourly, or at a size such as 50MB.",
)
@options.board_report_rate
@options.output_format
@options.seconds(default=None, meaning="Stop after this long. [default: at Ctrl-C]")
def monitor(
    device: str | None,
    log: Path | None,
    rotate: Rotation | None,
    report_rate: int | None,
    output_format: str | None,
    seconds: float | None,
) -> None:
    """Watch a board, and log it.

    A terminal gets a live view. A pipe, or --format, gets plain lines.
    """
    if rotate and not log:
        raise click.UsageError("--rotate needs --log")
    console, log_file = Console(), LogFile(log, rotate) if log else None
    follow = session_with_waveforms if log_file and not log_file.is_csv else None
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        # A service manager's stop is then as clean as Ctrl-C.
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, before)
        watched = watch(lambda: opened_console(device), report_rate, follow)
        stack.callback(watched.close)
        if log_file:
            stack.callback(log_file.close)
        entries = _logged(_for(seconds or math.inf, watched), log_file)
        if output_format or not (sys.stdout.isatty() and console.is_interactive):
            _print(entries, output_format or "table")
        else:
            _show(entries, console, f"Logging to {log}" if log else "")


def _for(seconds: float, entries: Iterable[Entry | None]) -> Iterator[Entry]:
    """The time counts from the first entry."""
    deadline = math.inf
    for entry in entries:
        if time.monotonic() > deadline:
            return
        if entry:
            deadline = min(deadline, time.monotonic() + seconds)
            yield entry


def _logged(entries: Iterable[Entry], log: LogFile | None) -> Iterator[Entry]:
    for entry in entries:
        if log:
            log.write(entry)
        if entry["type"] != "waveform":
            yield entry


def _print(entries: Iterable[Entry], style: str) -> None:
    header, lines = CSV_HEADER if style == "csv" else "", text.Lines()
    for entry in entries:
        if news := _news(entry):
            tell(news)
        if style == "table":
            print_result(lines.of(_record(entry), datetime.fromisoformat(entry["time"])).encode())
        else:
            print_result((header + (csv_line if style == "csv" else json_line)(entry)).encode())
            header = ""


def _show(entries: Iterable[Entry], console: Console, caption: str) -> None:
    new_view = partial(LiveView, "pqmeter", console.options.ascii_only)
    view = new_view()
    with Live(console=console, refresh_per_second=10) as live:
        for entry in entries:
            view.note(record := _record(entry))
            if isinstance(record, Reading):
                live.update(view.show(record, None, caption))
            elif words := _news(entry) or text.describe(record):
                if entry["type"] == "gap":  # the last values are out of date
                    view = new_view()
                    live.update("Waiting for the board")
                console.print(Text(text.timed(words, datetime.fromisoformat(entry["time"]))))


def _record(entry: Entry) -> records.Record | None:
    """Noise on the link can take a field away, and must not end a week's log."""
    try:
        return records.parse(json.dumps(entry))
    except ValueError:
        return None


def _news(entry: Entry) -> str:
    if entry["type"] == "connection":
        board = entry["board"]
        signal = " on its built-in signal" if board["source"] == "demo" else ""
        return "; warning: ".join([f"connected to {board['board']}{signal}", *entry["warnings"]])
    return f"gap: {entry['cause']}; trying again" if entry["type"] == "gap" else ""
