"""The operations of plain.py, by vectors.wat."""

import struct
import threading
import zlib
from array import array
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pqmeter_firmware.layout import SAMPLE_MAX, SAMPLE_MIN
from pqmeter_tools import webassembly

from . import plain
from .plain import HIGHEST_CODE, WEIGHT_BITS, Plan

if TYPE_CHECKING:
    import wasmtime

_TYPES = "hifd"
_ARGUMENT_BYTES = 128
_PADDING = 16  # after each array, since values are taken two at a time


def scaled(stored: "array[Any]", gain: float, offset: float) -> "array[float]":
    if stored.typecode not in _TYPES:
        return plain.scaled(stored, gain, offset)
    numbers = len(stored), stored.itemsize, _TYPES.index(stored.typecode), gain, offset
    return _machine.run("scale", "d", len(stored), [stored], numbers)


def largest(values: Sequence[float]) -> float:
    size: float = _machine.run("largest", "d", 1, [_doubles(values)], [len(values)])[0]
    return size


def quantised(volts: Sequence[float], per_volt: float) -> "array[int]":
    numbers = len(volts), per_volt, SAMPLE_MIN, SAMPLE_MAX
    return _machine.run("quantise", "i", len(volts), [_doubles(volts)], numbers)


def convolved(volts: Sequence[float], per_volt: float, plan: Plan) -> "array[float]":
    count, unit = len(plan.inputs), 2.0**-WEIGHT_BITS / per_volt
    numbers = len(volts), per_volt, -HIGHEST_CODE, HIGHEST_CODE, count, plan.taps, unit
    arrays = [_doubles(volts), plan.inputs, plan.rows, plan.weights]
    return _machine.run("convolve", "d", count, arrays, numbers)


def _doubles(values: Sequence[float]) -> "array[float]":
    return values if isinstance(values, array) and values.typecode == "d" else array("d", values)


class _Machine(threading.local):
    size = 0

    def run(
        self, name: str, code: str, count: int, arrays: Sequence[Any], numbers: Sequence[float]
    ) -> "array[Any]":
        """The result has `count` items of this type."""
        result, views = array(code), [memoryview(each).cast("B") for each in arrays]
        starts = [_ARGUMENT_BYTES]
        for view in views:
            starts.append(starts[-1] + len(view) + -len(view) % _PADDING + _PADDING)
        end = starts[-1] + count * result.itemsize
        if end + _PADDING > self.size:
            self.size = 2 * end
            self.instance = webassembly.Instance(_module(), self.size)
            self.function = cache(self.instance.function)
        memory = self.instance.memory
        for start, view in zip(starts, views, strict=False):
            memory[start : start + len(view)] = view
        struct.pack_into(f"<{len(numbers)}d", memory, 32, *numbers)
        struct.pack_into(f"<{len(starts)}i", memory, 0, starts[-1], *starts[:-1])
        self.function(name)()
        result.frombytes(memory[starts[-1] : end])
        return result


_machine = _Machine()


@cache
def _module() -> "wasmtime.Module":
    text = Path(__file__).with_name("vectors.wat").read_text("utf-8")
    return webassembly.cached(f"vectors_{zlib.crc32(text.encode())}", lambda: text)
