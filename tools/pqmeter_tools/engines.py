"""The kernel's two engines, flattened for CPython."""

from array import array
from collections.abc import Iterable
from functools import cache
from struct import pack
from types import CodeType, ModuleType

from pqmeter_firmware import kernel, wideband

from .cache import remembered


def stateful_entries() -> list[str]:
    """The entry points that belong to an engine. The rest are the same for both."""
    functions = {name: getattr(kernel, name) for name in kernel.__all__ if name != "State"}
    return [name for name, f in functions.items() if kernel.State in f.__annotations__.values()]


@cache
def flattened(engine: str) -> ModuleType:
    """`fixed` or `float`; or `wideband`, for that package."""
    module = ModuleType(f"{engine}_kernel")
    exec(remembered(module.__name__, lambda: _compiled(engine)), vars(module))
    return module


def as_words(state: Iterable[float]) -> "array[int]":
    """A flattened engine's state as machine code keeps it: a float's word is its bits."""
    return array("i", b"".join(pack("f" if isinstance(x, float) else "i", x) for x in state))


def _compiled(engine: str) -> CodeType:
    from . import compiler  # seldom needed

    if engine == "float":
        source = compiler.translate(kernel, compiler.RoundedDouble(), stateful_entries())
    else:
        source = compiler.translate(kernel if engine == "fixed" else wideband, compiler.Wide())
    return compile(source, f"<{engine} kernel>", "exec")
