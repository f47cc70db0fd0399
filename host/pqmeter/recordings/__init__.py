"""Reads the voltages of a recording. docs/reference/recordings.md says what is read, and how."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from .. import streams
from ..errors import RecordingError
from . import archives, copying, foreign
from .atp import is_pl4, open_pl4
from .channels.choice import Choice, shortlist
from .comtrade.files import is_cff, is_cfg, open_cff, open_pair
from .decoding import binary
from .foreign import FOREIGN
from .loading import SHORTEST_S, load
from .matlab.layouts import open_mat
from .matlab.variables import is_level_4, is_level_5
from .recording import Recording
from .sel import is_cev, open_cev
from .source import Source
from .tables.csv_file import open_csv
from .tdms import is_tdms, open_tdms
from .wav import is_wav, open_wav

__all__ = [
    "FOREIGN",
    "SHORTEST_S",
    "Progress",
    "Recording",
    "no_progress",
    "opened",
    "read_recording",
    "read_source",
]

# Gives a function that is told which fraction of the file has been read.
Progress = Callable[[], AbstractContextManager[Callable[[float], None]]]

SMALL_BYTES = 1 << 21  # no longer used, but released


def no_progress() -> AbstractContextManager[Callable[[float], None]]:
    return nullcontext(lambda _: None)


def read_recording(
    path: str | PathLike[str],
    channels: Sequence[str] | None = None,
    rate_hz: float | None = None,
    connection: str | None = None,
    progress: Progress = no_progress,
    ratio: float | None = None,
    primary: bool = False,
) -> Recording:
    """`channels` are names, or numbers from 1. `rate_hz` overrides the file's times. The voltages
    are multiplied by `ratio`, or with `primary` by the file's own ratios."""
    with opened(path) as source:
        if source.settings:
            connection = connection or source.settings.connection
        choice = replace(
            shortlist(source.channels, channels, connection), ratio=ratio, primary=primary
        )
        return read_source(source, choice, rate_hz, progress)


def read_source(
    source: Source, choice: Choice, rate_hz: float | None, progress: Progress = no_progress
) -> Recording:
    size = source.stream.tell() + binary.bytes_left(source.stream)
    with progress() as show:
        return load(source, choice, rate_hz, lambda: show(source.stream.tell() / size))


@contextmanager
def opened(path: str | PathLike[str]) -> Iterator[Source]:
    """A path of `-` is standard input. Any fault met inside is given the file's name."""
    name = "standard input" if fspath(path) == "-" else fspath(path)
    try:
        with ExitStack() as files:
            yield _open(Path(path), files)
    except OSError as error:
        cause = error.strerror or error
        raise RecordingError(f"{error.filename or name}: {cause}") from error
    except RecordingError as error:
        raise RecordingError(f"{name}: {error}") from error


def _open(path: Path, files: ExitStack) -> Source:
    file, member = archives.split(path)
    stream = _seekable(file, files)
    unpacker = archives.Unpacker(binary.bytes_left(stream), files)
    source = _open_unpacked(*unpacker.unpack(file, stream, member), files)
    source.notes[:0] = unpacker.notes
    return source


def _open_unpacked(path: Path, stream: IO[bytes], files: ExitStack) -> Source:
    """By the content where a format has a mark, and else by the name."""
    head, suffix = stream.read(1024), path.suffix.lower()
    stream.seek(0)
    if not head:
        raise RecordingError("the file is empty")
    if is_wav(head):
        return open_wav(stream)
    if is_cff(head) or suffix == ".cff":
        return open_cff(stream, files)
    if suffix in (".cfg", ".dat"):
        return open_pair(path, files)
    if is_cfg(head):
        raise RecordingError("it is half of a COMTRADE pair, which must be files NAME.cfg and .dat")
    foreign.refuse_by_content(head)
    if is_tdms(head):
        return open_tdms(stream)
    if is_level_5(head) or is_level_4(head):
        return open_mat(stream, files)
    if is_pl4(head) or suffix == ".pl4":
        return open_pl4(stream)
    if is_cev(head) or suffix == ".cev":
        return open_cev(stream)
    try:
        return open_csv(stream)
    except RecordingError:
        foreign.refuse_by_suffix(suffix)
        raise


def _seekable(path: Path, files: ExitStack) -> IO[bytes]:
    stream = files.enter_context(streams.opened(path))
    if str(path) != "-" and stream.seekable():
        return stream
    copy = files.enter_context(TemporaryFile())  # noqa: SIM115
    copying.copy_pipe(stream, copy, path.suffix)
    copy.seek(0)
    return copy
