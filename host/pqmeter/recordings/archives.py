"""Unpacks a recording from gzip or zip into a temporary folder, where any reader can open it."""

import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO

from ..errors import RecordingError
from ..streams import GZIP
from . import copying, foreign
from .copying import ZIP
from .expansion import CHUNK_BYTES, Allowance

MOST_LAYERS = 4
MOST_LISTED = 8
HALVES = {".cfg": ".dat", ".dat": ".cfg"}
RECORDINGS = {*HALVES, ".cff", ".csv", ".tsv", ".wav", ".cev", ".mat", ".pl4", ".tdms", ".zip"}
ENCRYPTED = 1  # among a member's flags
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile does not bound the others' memory

_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|readme|licen[cs]e)|/$|\.(hdr|inf)$", re.IGNORECASE)


def split(path: Path) -> tuple[Path, str]:
    """`faults.zip/7.cfg` is a file on the disk, and the name of a member."""
    for parent in path.parents:
        if parent.is_file():
            return parent, path.relative_to(parent).as_posix()
    return path, ""


class Unpacker:
    """Takes the layers off one file. What it unpacks lasts until `files` closes."""

    def __init__(self, packed_bytes: int, files: ExitStack) -> None:
        self._allowance = Allowance(packed_bytes, "unpack it first")
        self._files = files
        self.notes: list[str] = []

    def unpack(self, path: Path, stream: IO[bytes], member: str) -> tuple[Path, IO[bytes]]:
        """A file that is not packed is given back."""
        for _ in range(MOST_LAYERS + 1):
            magic = stream.read(4)
            stream.seek(0)
            if magic in ZIP:
                path, member = self._unzip(stream, member)
            elif (gzipped := self._gunzip(path, stream, magic)) is not None:
                path = gzipped
            elif member:
                raise RecordingError(f"{path.name} is neither a folder nor a zip archive")
            else:
                return path, stream
            stream = self._files.enter_context(path.open("rb"))
        raise RecordingError(f"it is packed more than {MOST_LAYERS} times over")

    def _gunzip(self, path: Path, stream: IO[bytes], magic: bytes) -> Path | None:
        """Either half of a COMTRADE pair may be packed, or both."""
        partner = _partner_beside(path)
        if not (magic.startswith(GZIP) or any(p.suffix.lower() == ".gz" for p in partner)):
            return None
        folder = self._folder()
        for other in partner:
            with other.open("rb") as half:
                self._store(half, folder, other.name)
        return self._store(stream, folder, path.name)

    def _unzip(self, stream: IO[bytes], wanted: str) -> tuple[Path, str]:
        """With what is left of `wanted`, for an archive within this one."""
        folder = self._folder()
        with _damage_named(), zipfile.ZipFile(stream) as archive:
            members = {info.filename.replace("\\", "/"): info for info in archive.infolist()}
            foreign.refuse_by_members(members)
            name, rest = _choose(list(members), wanted)
            for each in [*_partner(name, members), name]:
                if members[each].flag_bits & ENCRYPTED:
                    raise RecordingError("the archive needs a password; unpack it first")
                if members[each].compress_type not in METHODS:
                    raise RecordingError("the archive is not packed with Deflate; unpack it first")
                with archive.open(members[each]) as packed:
                    path = self._store(packed, folder, PurePosixPath(each).name)
        if not wanted:
            self.notes.append(f"{name!r} is read from the archive")
            self._files.enter_context(_faults_put_to(name))
        return path, rest

    def _folder(self) -> Path:
        return Path(self._files.enter_context(TemporaryDirectory()))

    def _store(self, stream: IO[bytes], folder: Path, name: str) -> Path:
        """Without its gzip, if it has one. A name from an archive must not lead out of `folder`."""
        path = folder / re.sub(r"[^\w.-]|^\.*$", "_", _plain(name)[-60:])
        with _damage_named(), path.open("wb") as file:
            packed = stream.read(len(GZIP)) == GZIP
            stream.seek(0)
            plain = gzip.GzipFile(fileobj=stream, mode="rb") if packed else stream
            copying.copy(self._spent(plain), file, path.suffix)
        return path

    def _spent(self, plain: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
        while chunk := plain.read(CHUNK_BYTES):
            self._allowance.spend(len(chunk))
            yield chunk


@contextmanager
def _faults_put_to(member: str) -> Iterator[None]:
    try:
        yield
    except RecordingError as error:
        raise RecordingError(f"{member!r}: {error}") from error


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise RecordingError(f"the archive cannot be read ({error}); unpack it first") from error
    except EOFError as error:
        raise RecordingError("the archive is cut short") from error
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, ValueError, OverflowError) as error:
        raise RecordingError(f"the archive is damaged or cut short: {error}") from error


def _plain(name: str) -> str:
    return re.sub(r"(?i)\.gz$", "", name)


def _parts(name: str) -> tuple[str, str]:
    """The name up to its suffix, and the suffix."""
    plain = _plain(name).lower()
    suffix = PurePosixPath(plain).suffix
    return plain.removesuffix(suffix), suffix


def _partner(name: str, names: Iterable[str]) -> list[str]:
    """The other half of a COMTRADE pair, if there is one; a plain file before a packed one."""
    stem, suffix = _parts(name)
    return sorted(other for other in names if _parts(other) == (stem, HALVES.get(suffix)))[:1]


def _partner_beside(path: Path) -> list[Path]:
    if _parts(path.name)[1] not in HALVES or not os.access(path.parent, os.R_OK):
        return []
    names = (other.name for other in path.parent.iterdir())
    return [path.with_name(name) for name in _partner(path.name, names)]


def _choose(names: Sequence[str], wanted: str) -> tuple[str, str]:
    """The member to read, and what `wanted` names inside that."""
    for name in names:
        if wanted and f"{wanted}/".startswith(f"{PurePosixPath(name)}/") and name[-1:] != "/":
            return name, wanted[len(str(PurePosixPath(name))) + 1 :]
    files = {name: _parts(name) for name in names if not _CLUTTER.search(name)}
    cfgs = {stem for stem, suffix in files.values() if suffix == ".cfg"}
    files = {name: p for name, p in files.items() if not (p[1] == ".dat" and p[0] in cfgs)}
    found = sorted([name for name, (_, suffix) in files.items() if suffix in RECORDINGS] or files)
    if not found:
        raise RecordingError("the archive holds no recording")
    if len(found) == 1 and not wanted:
        return found[0], ""
    listed = ", ".join(map(repr, found[:MOST_LISTED])) + ", ..." * (len(found) > MOST_LISTED)
    if wanted:
        raise RecordingError(f"the archive has no such file; it holds {listed}")
    raise RecordingError(
        f"the archive holds {len(found)} recordings; name one, as in ARCHIVE.zip/NAME: {listed}"
    )
