"""Opens a log or a recording, and gives its entries."""

import io
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from pqmeter_firmware.settings.values import Settings

from ... import analysis, logs, streams
from ...errors import PqmeterError, RecordingError
from ...recordings.copying import copy_pipe
from ..local_time import ALL_DATES, Dates
from .entries import Entry
from .log_reader import HEAD_BYTES, LogError, LogReader, is_log
from .recording import RecordingReader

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
    rate_hz: float = math.inf  # the slowest that a recording was sampled at
    nominal_v_from_signal: bool = False  # whatever the records say


@contextmanager
def opened(
    path: Path,
    options: analysis.FileOptions,
    adjust: Callable[[Settings], Settings],
    dates: Dates = ALL_DATES,
) -> Iterator[Source]:
    """`adjust` may change the settings that a recording is measured with."""
    name = "standard input" if str(path) == "-" else str(path)
    with ExitStack() as files:
        stored = _stored(path, name, files)
        try:
            if _is_log(parts := logs.parts(stored)):
                yield _log(Path(name).name, parts, dates)
            else:
                yield _recording(
                    Path(name).name, analysis.prepare(stored, options), options, adjust
                )
        except LogError as error:
            raise LogError(f"{name}{' for those dates' * dates.are_limited}: {error}") from error
        except PqmeterError as error:
            raise type(error)(str(error).replace(str(stored), name)) from error


def _stored(path: Path, name: str, files: ExitStack) -> Path:
    """A pipe is copied to a file, since telling a log from a recording takes a first look."""
    try:
        if str(path) != "-" and not path.is_fifo():
            return path
        copy = Path(files.enter_context(TemporaryDirectory())) / "piped"
        with streams.opened(path) as pipe, copy.open("wb") as file:
            copy_pipe(pipe, file)
    except OSError as error:
        raise PqmeterError(f"{name}: {error.strerror}") from error
    except RecordingError as error:
        raise RecordingError(f"{name}: {error}") from error
    return copy


def _is_log(parts: list[Path]) -> bool:
    """What cannot be read as lines is left to the reader of recordings, which will say why."""
    head = bytearray()
    with suppress(RecordingError):
        for line in chain.from_iterable(map(logs.lines, parts)):
            head += line[:HEAD_BYTES]
            if len(head) >= HEAD_BYTES:
                break
    return is_log(io.BytesIO(head))


def _log(name: str, parts: list[Path], dates: Dates) -> Source:
    size, read = max(1, sum(part.stat().st_size for part in parts)), 0
    damage: list[str] = []

    def advance(count: int) -> None:
        nonlocal read
        read += count

    def lines() -> Iterator[bytes]:
        for part in parts:
            try:
                yield from logs.lines(part, advance)
            except RecordingError as error:
                if not isinstance(error.__cause__, streams.DamageError):
                    raise
                damage.append(f"Passed over the end of {part.name}: {error.__cause__}")

    reader = LogReader(lines(), dates)
    return Source(name, iter(reader), lambda: read / size, lambda: damage + reader.notes())


def _recording(
    name: str,
    waveform: analysis.Waveform,
    options: analysis.FileOptions,
    adjust: Callable[[Settings], Settings],
) -> Source:
    seconds = waveform.length / waveform.settings.sample_rate_hz
    rate = next((rate for rate in _RATES if rate * seconds <= MOST_BUCKETS), _RATES[-1])
    reader = RecordingReader(waveform, adjust(waveform.settings).replace(report_rate=rate))
    recording = waveform.recording
    return Source(
        name,
        iter(reader),
        lambda: reader.reached_s / seconds,
        lambda: list(waveform.notes),
        is_log=False,
        unit=recording.unit,
        channels=recording.names,
        rate_hz=min(section.rate_hz for section in recording.sections),
        nominal_v_from_signal=not (options.nominal_v or recording.settings),
    )
