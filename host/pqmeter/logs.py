"""The files of a log: its lines, plain or compressed, and its rotated parts.

docs/reference/logs.md describes them. `live/log_storage.py` writes them.
"""

import codecs
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from . import streams
from .errors import RecordingError

PENDING_VERSION = 1

_NAME = re.compile(r"(.+?)((?:\.[^.]*)??)(\.(?i:gz|xz|bz2))?", re.DOTALL)  # stem, format, packing
_PENDING_HEADER = re.compile(rb"# pqmeter pending (\d+) after (\d+) ([0-9a-f]*)\n")
_ENDING_BYTES = 64


def lines(
    path: Path, advance: Callable[[int], None] = lambda _: None
) -> Generator[bytes, None, None]:
    """Those of one file, with their ends; `-` is standard input. UTF-16 comes as UTF-8.

    A file that was cut short gives all that it holds. `advance` is told of the bytes that are
    taken from the file. A fault is a RecordingError that names the file.
    """
    name = "standard input" if str(path) == "-" else path
    try:
        pending = Pending.of(path)
        with streams.opened(path) as file:
            stored = _first(pending.size, streams.chunks_of(file), advance)
            yield from _split(streams.text_only(_narrowed(streams.unpacked(stored))))
        yield from pending.text.splitlines(keepends=True)
    except OSError as error:
        raise RecordingError(f"{error.filename or name}: {error.strerror}") from error
    except RecordingError as error:
        raise RecordingError(f"{name}: {error}") from error


def parts(path: Path) -> list[Path]:
    """The log's rotated parts, oldest first, and itself last.

    Just after a rotation it may not exist yet, and is then left out.
    """
    rotated = [part for _, part in sorted(_rotated(path).items())]
    return rotated if rotated and not path.exists() else [*rotated, path]


def next_part(path: Path) -> Path:
    """The name that the log takes when it is rotated: week.jsonl.xz, week.part0001.jsonl.xz."""
    stem, form, packing = name_parts(path)
    return path.with_name(f"{stem}.part{max(_rotated(path), default=0) + 1:04}{form}{packing}")


def name_parts(path: Path) -> tuple[str, str, str]:
    """Such as week, .jsonl and .xz."""
    match = _NAME.fullmatch(path.name)
    return (match[1], match[2], match[3] or "") if match else ("", "", "")


@dataclass(frozen=True)
class Pending:
    """The newest lines of a compressed log, which wait in a plain file beside it.

    They follow its first `size` bytes: any more are an interrupted attempt to add them.
    """

    text: bytes = b""
    size: int | None = None

    @staticmethod
    def path(log: Path) -> Path:
        return Path(f"{log}.pending")

    @staticmethod
    def header(log: Path) -> bytes:
        size = log.stat().st_size
        return f"# pqmeter pending {PENDING_VERSION} after {size} {_ending(log, size)}\n".encode()

    @classmethod
    def of(cls, log: Path) -> "Pending":
        if not (log.is_file() and cls.path(log).is_file()):
            return cls()
        try:
            with cls.path(log).open("rb") as file:
                stored = file.read(streams.LONGEST_RUN)
        except FileNotFoundError:  # the monitor has just added them to the log
            return cls()
        if not (header := _PENDING_HEADER.match(stored)):
            return cls()
        if int(header[1]) > PENDING_VERSION:
            raise RecordingError(f"{cls.path(log).name} is of a later release; upgrade pqmeter")
        size, ending, text = (
            int(header[2]),
            header[3].decode(),
            stored[header.end() :].rstrip(b"\0"),
        )
        # A copy of a log may have been brought up to date, and an old copy of this file left by it.
        if _ending(log, size) == ending:
            return cls() if _holds_more(log, size, len(text)) else cls(text, size)
        is_rotated = any(_ending(part, size) == ending for part in _rotated(log).values())
        return cls() if is_rotated else cls(text)


def _holds_more(log: Path, start: int, count: int) -> bool:
    """Than so many bytes of lines, from that place on."""
    with log.open("rb") as file, suppress(streams.DamageError):
        file.seek(start)
        lengths = map(len, streams.unpacked(streams.chunks_of(file)))
        return any(total > count for total in accumulate(lengths))
    return False


def _ending(log: Path, size: int) -> str:
    """The last of its first `size` bytes, which tell one log from another."""
    with log.open("rb") as file:
        file.seek(max(0, size - _ENDING_BYTES))
        return file.read(min(size, _ENDING_BYTES)).hex()


def _rotated(path: Path) -> dict[int, Path]:
    """By number. A part may have been compressed or unpacked since; the plain one is taken."""
    stem, form, _ = name_parts(path)
    name = re.compile(rf"{re.escape(stem)}\.part(\d+){re.escape(form)}(\.(?i:gz|xz|bz2))?")
    try:
        beside = sorted(path.parent.iterdir(), reverse=True)
    except OSError:
        return {}
    return {int(match[1]): part for part in beside if (match := name.fullmatch(part.name))}


def _first(
    size: int | None, chunks: Iterable[bytes], advance: Callable[[int], None]
) -> Iterator[bytes]:
    for chunk in chunks:
        advance(len(chunk))
        yield chunk[:size]
        if size is not None and (size := size - len(chunk)) <= 0:
            return


def _narrowed(chunks: Iterable[bytes]) -> Iterable[bytes]:
    """PowerShell's redirection writes UTF-16."""
    head, chunks = streams.peek(chunks)
    if not (encoding := streams.marked_encoding(head)):
        return chunks
    texts = codecs.iterdecode(chunks, encoding, "replace")
    return (text.replace("\ufeff", "").encode() for text in texts)


def _split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    for chunk in chunks:
        unfinished.append(chunk)
        if b"\n" in chunk or b"\r" in chunk:
            whole = b"".join(unfinished).splitlines(keepends=True)
            unfinished = [] if whole[-1].endswith(b"\n") else [whole.pop()]  # an LF may follow a CR
            yield from whole
    yield from b"".join(unfinished).splitlines(keepends=True)
