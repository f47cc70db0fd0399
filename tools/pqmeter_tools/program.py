"""A compiled program, running on a snapshot of its objects."""

from array import array
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from . import webassembly
from .cache import remembered
from .snapshot import HEADER, MESSAGE, SLOT, Snapshot, Symbols

if TYPE_CHECKING:
    import wasmtime


class Built(NamedTuple):
    module: "wasmtime.Module"
    symbols: Symbols


def build(name: str, translate: Callable[[], tuple[str, Symbols]]) -> Built:
    """`translate` is called only if the cache has nothing under this name."""
    once = cache(translate)
    symbols = remembered(f"{name}_symbols", lambda: tuple(once()[1]))
    return Built(webassembly.cached(name, lambda: once()[0]), Symbols(*symbols))  # type: ignore[arg-type]


class Program:
    def __init__(self, built: Built, root: object) -> None:
        self._snapshot = snapshot = Snapshot(root, built.symbols)
        if snapshot.uncompiled:
            raise TypeError(f"the specimen did not lead to {snapshot.uncompiled[0].__qualname__}")
        instance = webassembly.Instance(built.module, len(snapshot.data))
        self._memory, self._run = instance.memory, instance.function("run")
        self._memory[: len(snapshot.data)] = snapshot.data

    def view(self, original: "array[int] | bytearray") -> memoryview:
        """The program's copy of one of the root's arrays."""
        items = self._memory[self._snapshot.items_of(original)]
        return items.cast(memoryview(original).format)  # type: ignore[call-overload,no-any-return]

    def run(self) -> None:
        """The root's method of this name."""
        try:
            self._run()
        except webassembly.TrapError:
            if message := self._take_message():
                raise ValueError(message) from None
            raise

    def _take_message(self) -> str:
        """That of the ValueError that the program raised, if it did."""
        at = int.from_bytes(self._memory[MESSAGE : MESSAGE + 4], "little")
        self._memory[MESSAGE : MESSAGE + SLOT] = bytes(SLOT)
        length = HEADER.unpack_from(self._memory, at)[0]
        return str(self._memory[at + HEADER.size :][:length], "utf-8")
