"""Keeps the results of slow build steps on disk, for as long as their sources are unchanged."""

import contextlib
import hashlib
import importlib.util
import marshal
import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

from platformdirs import user_cache_path

import pqmeter_firmware

T = TypeVar("T")

SOURCES = (Path(pqmeter_firmware.__file__).parent, Path(__file__).parent)
MOST_FILES = 64
DIGEST_BYTES = 32


def remembered(name: str, make: Callable[[], T]) -> T:
    """What `make` gives, which `marshal` must take. A damaged or unwritable cache does no harm."""
    with _alone_with(name):
        return _loaded_or_made(
            user_cache_path("pqmeter") / "built" / f"{name}-{_fingerprint()}", make
        )


@contextlib.contextmanager
def _alone_with(name: str) -> Iterator[None]:
    """A second process waits for the first one's result. Without locks, both make it."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, ImportError):
            import fcntl

            folder = user_cache_path("pqmeter") / "locks"
            folder.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context((folder / name).open("ab")), fcntl.LOCK_EX)
        yield


def _loaded_or_made(path: Path, make: Callable[[], T]) -> T:
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[DIGEST_BYTES:]).digest() == stored[:DIGEST_BYTES]:
            return cast(T, marshal.loads(stored[DIGEST_BYTES:]))
    made = make()
    with contextlib.suppress(OSError):
        _store(path, marshal.dumps(made))  # type: ignore[arg-type]
    return made


@cache
def _fingerprint() -> str:
    digest = hashlib.sha256(importlib.util.MAGIC_NUMBER)
    paths = (path for folder in SOURCES for path in sorted(folder.rglob("*.*")))
    for path in (path for path in paths if path.suffix in (".py", ".wat")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:24]


def _store(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_bytes(hashlib.sha256(data).digest() + data)
    partial.replace(path)
    for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-MOST_FILES]:
        old.unlink()
