"""Opens a log or a recording, and gives its entries."""

import json
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import Settings

from ... import analysis
from ...devices import compiled
from ...errors import PqmeterError
from ...recordings import archives
from .entries import Entry, entry_from
from .log_reader import LogError, LogReader, is_log

MOST_BUCKETS = 2000  # of a trend; a recording is measured with no more readings than it can show
_RATES = (200, 100, 50, 20, 10)  # readings a second, for a recording


@dataclass(frozen=True)
class Source:
    name: str
    entries: Iterator[Entry]
    fraction_read: Callable[[], float]
    notes: Callable[[], list[str]]  # whole once the entries are read
    is_log: bool = True
    unit: str = "V"
    channels: list[str] = field(default_factory=list)
    rate_hz: float = SAMPLE_RATE_HZ  # the slowest that the signal was sampled at on its way
    nominal_v_from_signal: bool = False  # although the records say that it was set


@contextmanager
def opened(
    path: Path, options: analysis.FileOptions, adjust: Callable[[Settings], Settings]
) -> Iterator[Source]:
    """`adjust` may change the settings that a recording is measured with."""
    name = "standard input" if str(path) == "-" else str(path)
    with ExitStack() as files:
        try:
            stored = _stored(path, files)
            stream = files.enter_context(archives.split(stored)[0].open("rb"))
        except OSError as error:
            raise PqmeterError(f"{name}: {error.strerror}") from error
        try:
            if is_log(stream):
                yield _log(Path(name).name, stream, stored.stat().st_size)
            else:
                yield _recording(
                    Path(name).name, analysis.prepare(stored, options), options, adjust
                )
        except LogError as error:
            raise LogError(f"{name}: {error}") from error
        except PqmeterError as error:
            raise type(error)(str(error).replace(str(stored), name)) from error


def _stored(path: Path, files: ExitStack) -> Path:
    """A pipe is copied to a file, since telling a log from a recording takes a first look."""
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise PqmeterError("standard input: nothing is piped to it")
        pipe: IO[bytes] = sys.stdin.buffer
    elif path.is_fifo():
        pipe = files.enter_context(path.open("rb"))
    else:
        return path
    copy = Path(files.enter_context(TemporaryDirectory())) / "piped"
    with copy.open("wb") as file:
        shutil.copyfileobj(pipe, file)
    return copy


def _log(name: str, stream: IO[bytes], size: int) -> Source:
    reader = LogReader(stream)
    return Source(name, iter(reader), lambda: stream.tell() / size, reader.notes)


def _recording(
    name: str,
    waveform: analysis.Waveform,
    options: analysis.FileOptions,
    adjust: Callable[[Settings], Settings],
) -> Source:
    seconds = waveform.length / SAMPLE_RATE_HZ
    rate = next((rate for rate in _RATES if rate * seconds <= MOST_BUCKETS), _RATES[-1])
    settings = adjust(waveform.settings).replace(report_rate=rate)
    reached_s = 0.0

    def entries() -> Iterator[Entry]:
        nonlocal reached_s
        for line in compiled.run(waveform.codes(), settings, "json"):
            members = json.loads(line)
            reached_s = max(reached_s, members["t_s"])
            if entry := entry_from(members):
                yield entry

    recording = waveform.recording
    return Source(
        name,
        entries(),
        lambda: reached_s / seconds,
        lambda: list(waveform.notes),
        is_log=False,
        unit=recording.unit,
        channels=recording.names,
        rate_hz=min(SAMPLE_RATE_HZ, *(section.rate_hz for section in recording.sections)),
        nominal_v_from_signal=not (options.nominal_v or recording.settings),
    )
