"""Keeps a command from writing over its input, or over anything but its own kind of output."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..errors import PqmeterError
from ..recordings import archives


@dataclass(frozen=True)
class Kind:
    """Of output, and how such a file begins."""

    name: str
    start: bytes


PAGE = Kind("a page", b"<!DOCTYPE html")
JUNIT = Kind("a JUnit file", b"<?xml version='1.0' encoding='utf-8'?>\n<testsuites")
UF2 = Kind("a UF2 file", b"UF2\n")


def check_outputs(*outputs: tuple[Path | None, Kind], inputs: Iterable[Path | None] = ()) -> None:
    """Call it before the work, which can be long. None is an option that was not given."""
    given = [(path, kind) for path, kind in outputs if path]
    read = {file for path in inputs if path for file in _files_of(path)}
    written = [path.resolve() for path, _ in given if not path.is_char_device()]
    for path, kind in given:
        if not path.parent.is_dir():
            raise PqmeterError(f"cannot write {path}: there is no folder {path.parent}")
        if written.count(path.resolve()) > 1:
            raise PqmeterError(f"two outputs name the same file, {path}")
        if path.resolve() in read or any(_is_same(path, file) for file in read):
            raise PqmeterError(f"{path} is the input, and this would overwrite it; name another")
        if path.is_file() and not _is_of(kind, path):
            raise PqmeterError(
                f"{path} exists and is not {kind.name}; name another file, or delete it"
            )


def _files_of(path: Path) -> list[Path]:
    """A member of an archive stands for the archive, and half of a COMTRADE pair for both."""
    file = archives.split(path)[0].resolve()
    halves = (".cfg", ".dat", ".CFG", ".DAT") if file.suffix.lower() in archives.HALVES else ()
    return [file, *map(file.with_suffix, halves)]


def _is_same(one: Path, other: Path) -> bool:
    return one.is_file() and other.is_file() and one.samefile(other)


def _is_of(kind: Kind, path: Path) -> bool:
    """An empty file, as mktemp leaves, is of any kind."""
    with path.open("rb") as file:
        return file.read(len(kind.start)).lower() in (b"", kind.start.lower())
