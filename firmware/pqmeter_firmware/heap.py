"""Ways to work without the heap. Garbage leads to a collection, which stops an ESP32's sampling.

In CPython none of this matters, and the lock does nothing.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

if sys.implementation.name == "micropython":
    import micropython

    lock: "Any" = micropython.heap_lock
    unlock: "Any" = micropython.heap_unlock

    def as_bytes(text: str) -> "Any":
        """MicroPython's strings can be read as bytes, with no copy."""
        return text

else:
    lock = unlock = int
    as_bytes = str.encode  # type: ignore[assignment]


class _Slices:
    """MicroPython has no `slice()`, and allocates wherever one is written out."""

    def __getitem__(self, part: "Any") -> "Any":
        return part


_ALL, _LAST = _Slices()[:], _Slices()[-1:]


def reserved(size: int) -> bytearray:
    """An empty array that can grow to this size without allocating."""
    text = bytearray(size)
    empty(text)
    return text


def empty(text: bytearray) -> None:
    text[_ALL] = b""


def drop_last(text: bytearray) -> None:
    text[_LAST] = b""
