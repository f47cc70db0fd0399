"""Arithmetic on whole arrays of samples, as machine code wherever wasmtime is available.

`plain.py` defines each operation in Python, and `compiled.py` gives the same bits.
"""

from typing import TYPE_CHECKING, Any

from pqmeter_tools import webassembly

from . import compiled, plain
from .plain import WEIGHT_BITS, Plan
from .scaled import Scaled

if TYPE_CHECKING:
    from .plain import convolved, gathered, largest, quantised

__all__ = ["WEIGHT_BITS", "Plan", "Scaled", "convolved", "gathered", "largest", "quantised"]


def __getattr__(name: str) -> Any:
    """The choice waits for the first use, since wasmtime takes a while to load."""
    if name not in __all__:
        raise AttributeError(name)
    return getattr(compiled if webassembly.is_available() else plain, name)
