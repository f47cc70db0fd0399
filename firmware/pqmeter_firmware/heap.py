"""The meter runs with the heap locked, and unlocks it only where the sampling stops anyway.

Garbage leads to a collection, and even one allocation may search the whole heap. Either stops an
ESP32's sampling. Also, a call with many locals seeks its frame on the heap unless that is locked.
In CPython none of this matters, and the lock does nothing.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

if sys.implementation.name == "micropython":
    import micropython

    _SWITCHES: "Any" = micropython.heap_unlock, micropython.heap_lock

    def as_bytes(text: str) -> "Any":
        """MicroPython's strings can be read as bytes, with no copy."""
        return text

else:
    _SWITCHES = int, int
    as_bytes = str.encode  # type: ignore[assignment]


class _Region:
    """For a `with` statement. Regions nest."""

    nesting = 0  # a bit for each region that is open, the innermost lowest: 1 if it locks

    def __init__(self, locks: int) -> None:
        self._locks = locks

    def __enter__(self) -> None:
        _nest(_Region.nesting << 1 | self._locks)

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        _nest(_Region.nesting >> 1)


def _nest(nesting: int) -> None:
    if (nesting ^ _Region.nesting) & 1:
        _SWITCHES[nesting & 1]()
    _Region.nesting = nesting


locked, unlocked = _Region(1), _Region(0)


class _Slices:
    """MicroPython has no `slice()`, and allocates wherever one is written out."""

    def __getitem__(self, part: "Any") -> "Any":
        return part


PIECE = 128
_ALL, _LAST, _FIRST_PIECE = _Slices()[:], _Slices()[-1:], _Slices()[:PIECE]
_BLANK_PIECE = bytes(PIECE)


def reserved(size: int) -> bytearray:
    """An empty array that can grow to this size without allocating."""
    text = bytearray(size)
    empty(text)
    return text


def empty(text: bytearray) -> None:
    text[_ALL] = b""


def drop_last(text: bytearray) -> None:
    text[_LAST] = b""


def rotate(text: bytearray) -> None:
    """All of it moves forward by a PIECE."""
    text[_FIRST_PIECE] = b""
    text.extend(_BLANK_PIECE)
