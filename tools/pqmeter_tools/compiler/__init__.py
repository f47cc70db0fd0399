"""Compiles the kernel's plain Python into one module with no calls and no allocation."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any

from ..snapshot import Symbols, function_name
from .checked import Checked
from .emit import Python, Viper32, Viper64
from .floating import RoundedDouble, Single
from .fold import fold
from .inline import flatten
from .program import Function, KernelSyntaxError
from .prune import prune
from .reals import with_conversions
from .state import state_size
from .thumb import Thumb
from .wasm import Wasm, WasmSingle, linked
from .wide import Wide
from .xtensa import Xtensa, XtensaSingle

__all__ = [
    "Checked",
    "KernelSyntaxError",
    "Python",
    "RoundedDouble",
    "Single",
    "Thumb",
    "Viper32",
    "Viper64",
    "Wasm",
    "WasmSingle",
    "Wide",
    "Xtensa",
    "XtensaSingle",
    "flat",
    "load",
    "translate",
    "webassembly",
]


def translate(kernel: ModuleType, dialect: Python, names: Iterable[str] | None = None) -> str:
    """The source of a module with `State` and these functions; by default, all the kernel's."""
    words = state_size(kernel.State()) if hasattr(kernel, "State") else 0
    parts = [dialect.preamble, dialect.state(words)]
    for name in names or kernel.__all__:
        if name != "State":
            parts.append(dialect.function(flat(kernel, name, dialect)))
    return "\n".join(parts)


def webassembly(
    specimen: object,
    dialects: Mapping[tuple[ModuleType, str], Wasm],
    left_out: Collection[Callable[..., Any]] = (),
) -> tuple[str, Symbols]:
    """`specimen.run` and all that it calls. `dialects` has one for each package's entry points."""

    def code(entry: tuple[ModuleType, str], name: str) -> str:
        return dialects[entry].function(replace(flat(*entry, dialects[entry]), name=name))

    names = {entry: function_name(getattr(*entry)) for entry in dialects}
    return linked(specimen, {n: partial(code, entry, n) for entry, n in names.items()}, left_out)


def flat(kernel: ModuleType, name: str, dialect: Python) -> Function:
    """One function of the kernel, with no calls and no unused work."""
    function = flatten(
        inspect.unwrap(getattr(kernel, name)), getattr(kernel, "State", None), dialect
    )
    function.body = prune(function.body, set(), set())
    if dialect.has_floats:
        function.body = with_conversions(function.body)
    if dialect.folds:
        function.body = fold(function.body)
    return function


def load(source: str) -> ModuleType:
    """A translation, for CPython to run."""
    module = ModuleType("compiled_kernel")
    exec(compile(source, "<compiled kernel>", "exec"), vars(module))
    return module
