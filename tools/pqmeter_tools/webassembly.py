"""Runs WebAssembly under wasmtime, where that is installed and may make machine code."""

import atexit
import ctypes
import mmap
import os
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from .cache import remembered

if TYPE_CHECKING:
    import wasmtime

PAGE = 1 << 16
_PLENTY_OF_ADDRESSES = 1 << 45  # for 8000 memories of 4 GiB
_PROBE = '(module (memory (export "memory") 1) (func (export "nothing")))'


class TrapError(RuntimeError):
    """The compiled code stopped where Python would have raised an exception."""


@cache
def is_available() -> bool:
    """It is not on a processor with no wheel, or where the system forbids making code."""
    try:
        Instance(compiled(_PROBE), 0).function("nothing")()
    except Exception:  # whatever the cause, CPython gives the same results
        return False
    return True


def compiled(text: str) -> "wasmtime.Module":
    import wasmtime

    return wasmtime.Module(_engine(), text)


def cached(name: str, source: Callable[[], str]) -> "wasmtime.Module":
    """From the cache, or else from this text. The name must tell it from any other text."""
    import wasmtime

    def machine_code() -> bytes:
        return bytes(compiled(source()).serialize())

    installed = os.stat(wasmtime.__file__).st_mtime_ns  # asking for its version takes 30 ms
    key = f"{name}-{installed}-{'guarded' if _has_plenty_of_addresses() else 'checked'}"
    try:
        return wasmtime.Module.deserialize(_engine(), remembered(key, machine_code))
    except wasmtime.WasmtimeError:  # another kind of processor shares the cache
        return compiled(source())


class Instance:
    """A module with its own memory, of at least `size` bytes."""

    def __init__(self, module: "wasmtime.Module", size: int) -> None:
        import wasmtime

        self._store = wasmtime.Store(_engine())
        self._exports = wasmtime.Instance(self._store, module, []).exports(self._store)
        memory = self._exports["memory"]
        assert isinstance(memory, wasmtime.Memory)
        memory.grow(self._store, size // PAGE)
        buffer: ctypes.Array[ctypes.c_ubyte] = memory.get_buffer_ptr(self._store)
        vars(buffer)["store"] = self._store  # which must outlive every view
        self.memory = memoryview(buffer).cast("B")

    def function(self, name: str) -> Callable[[], None]:
        """One with no parameters and no results: they pass through the memory.

        This goes straight to wasmtime's C interface, since its Python wrapper takes 18 µs a call.
        """
        from wasmtime import _bindings, _ffi

        store, exported = self._store, self._exports[name]
        handle: Any = vars(exported)["_func"]
        trap = ctypes.POINTER(_bindings.wasm_trap_t)()
        nothing = None, ctypes.c_size_t(0)
        arguments = store._context(), ctypes.byref(handle), *nothing, ctypes.byref(trap)
        enter = _ffi.dll["wasmtime_func_call_unchecked"]  # ctypes is slow to check types
        enter.restype = ctypes.c_void_p

        def call(_keeps_alive: object = store) -> None:
            if enter(*arguments) or trap:
                ctypes.memset(ctypes.byref(trap), 0, ctypes.sizeof(trap))
                raise TrapError(f"the compiled `{name}` has failed; try --device reference")

        return call


@cache
def _engine() -> "wasmtime.Engine":
    import wasmtime

    # As Python shuts down, their finalizers may find their library gone, and print a traceback.
    for kind in (wasmtime.Engine, wasmtime.Module, wasmtime.Store):
        atexit.register(setattr, kind, "__del__", lambda _: None)
    config = wasmtime.Config()
    config.parallel_compilation = False  # its threads would not survive a fork
    # A memory that reserves 4 GiB of addresses needs no bounds checks, which cost a quarter.
    if not _has_plenty_of_addresses():
        config.memory_reservation = config.memory_reservation_for_growth = 0
        config.memory_guard_size = PAGE
    return wasmtime.Engine(config)


@cache
def _has_plenty_of_addresses() -> bool:
    """Not under a limit on the process, nor on a small processor. Windows cannot be asked."""
    try:
        mmap.mmap(-1, _PLENTY_OF_ADDRESSES, flags=mmap.MAP_PRIVATE, prot=0).close()
    except (OSError, OverflowError, AttributeError):
        return False
    return True
