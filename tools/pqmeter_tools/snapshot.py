"""Copies CPython's objects into the memory of a WebAssembly program.

The firmware makes all its objects at the start. So CPython runs the constructors, and the compiled
code carries on from a copy, with no allocator. compiler/wasm/runtime.wat reads the same layout.

A value is 64 bits: an integer, or REFERENCE plus an address. There lies a header, and then the
items of a sequence, or a slot for every attribute name that the program uses.
"""

import inspect
import struct
import sys
from array import array
from collections import deque
from collections.abc import Sequence
from types import FunctionType, MethodType
from typing import Any, NamedTuple

REFERENCE = 1 << 62
NONE = REFERENCE  # its header, at address 0, is that of an empty sequence
HEADER = struct.Struct("<IIQ")  # length; bytes in an item, or the class; a deque's maxlen
SLOT = 8
MESSAGE, ROOT, CONSTANTS = range(HEADER.size, HEADER.size + 3 * SLOT, SLOT)  # addresses

_SPECIAL_METHODS = {"__bool__", "__len__", "__eq__", "__getitem__", "__getattr__", "__setattr__"}


class Symbols(NamedTuple):
    """What the compiled code knows by number."""

    attributes: list[str]
    functions: list[str]
    constants: list[tuple[str, str]]  # a module's name, and an expression in it


def function_name(function: FunctionType) -> str:
    return f"{function.__module__}.{function.__qualname__}"


class Snapshot:
    """All that a program with these symbols can reach from `root`."""

    def __init__(self, root: object, symbols: Symbols) -> None:
        self.data = bytearray(CONSTANTS + SLOT * len(symbols.constants))
        self.uncompiled: list[FunctionType] = []
        self._slots = {name: n for n, name in enumerate(symbols.attributes)}
        self._functions = {name: n for n, name in enumerate(symbols.functions)}
        self._placed: dict[object, tuple[int, object]] = {}  # holds each, so that its id lasts
        constants = [eval(text, vars(sys.modules[module])) for module, text in symbols.constants]
        self._write(ROOT, [root, *constants])

    def items_of(self, sequence: "array[int] | bytearray") -> slice:
        start = self._placed[id(sequence)][0] + HEADER.size
        return slice(start, start + memoryview(sequence).nbytes)

    def _value(self, thing: object) -> int:
        if thing is None:
            return NONE
        if isinstance(thing, int) and abs(thing) < REFERENCE:
            return thing
        # Equal texts share an address, so that `==` need only compare values.
        key = thing if isinstance(thing, str | bytes) else id(thing)
        if key not in self._placed:
            self._placed[key] = len(self.data), thing
            self._place(thing)
        return REFERENCE + self._placed[key][0]

    def _place(self, thing: Any) -> None:
        match thing:
            case str():
                self._place(thing.encode())
            case bytes() | bytearray() | array(typecode="h" | "i"):
                view = memoryview(thing)
                at = self._reserve(len(view), view.itemsize, view.nbytes)
                self.data[at : at + view.nbytes] = view
            case tuple() | list():
                self._write(self._reserve(len(thing), SLOT, SLOT * len(thing)), thing)
            case deque(maxlen=int(most)):
                self._write(self._reserve(len(thing), SLOT, SLOT * most, most), thing)
            case MethodType(__func__=FunctionType() as function):
                self._place_callable(function, thing.__self__)
            case FunctionType():
                self._place_callable(thing, None)
            case type():
                self._reserve(1, 0, 0)
            case _:
                self._place_object(thing)

    def _place_callable(self, function: FunctionType, owner: object) -> None:
        number = self._functions.get(function_name(function))
        if number is None:
            self.uncompiled.append(inspect.unwrap(function))
        self._write(self._reserve(1, 0, 2 * SLOT), [number, owner])

    def _place_object(self, thing: object) -> None:
        kind, names = type(thing), sorted(self._slots.keys() & dir(thing))
        if not hasattr(thing, "__dict__") or _has_hidden_calls(kind):
            raise TypeError(f"compiled code cannot use {thing!r}")
        at = self._reserve(1, 0, SLOT * len(self._slots))
        HEADER.pack_into(self.data, at - HEADER.size, 1, self._value(kind) - REFERENCE, 0)
        for name in names:
            self._write(at + SLOT * self._slots[name], [getattr(thing, name)])

    def _reserve(self, length: int, kind: int, size: int, maxlen: int = 0) -> int:
        self.data += HEADER.pack(length, kind, maxlen)
        at = len(self.data)
        self.data += bytes(size + -size % SLOT)
        return at

    def _write(self, at: int, things: Sequence[object]) -> None:
        values = [*map(self._value, things)]
        struct.pack_into(f"<{len(values)}q", self.data, at, *values)


def _has_hidden_calls(kind: type) -> bool:
    """Special methods, or properties in its own source. Those for old names come from outside."""
    return any(
        name in _SPECIAL_METHODS
        or (isinstance(member, property) and member.fget.__module__ == base.__module__)
        for base in kind.__mro__[:-1]
        for name, member in vars(base).items()
    )
