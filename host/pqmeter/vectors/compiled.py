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

from .plain import HIGHEST_CODE, WEIGHT_BITS, Plan
from .scaled import Scaled

if TYPE_CHECKING:
    import wasmtime

_TYPES = "hifd"
_ARGUMENT_BYTES = 128
_PADDING = 16  # after each array, since values are taken two at a time


def gathered(data: bytes, size: int, offset: int, width: int, full: int) -> bytes:
    length = len(data) // size * full
    numbers = length, offset, size, full, 8 * (full - width)
    return _machine.run("gather", "B", length, [data], numbers).tobytes()


def largest(values: Sequence[float]) -> float:
    size: float = _run_on(values, "largest", "d", 1)[0]
    return size


def quantised(volts: Sequence[float], per_volt: float) -> "array[int]":
    return _run_on(volts, "quantise", "i", len(volts), [], (per_volt, SAMPLE_MIN, SAMPLE_MAX))


def convolved(volts: Sequence[float], per_volt: float, plan: Plan) -> "array[float]":
    count, unit = len(plan.inputs), 2.0**-WEIGHT_BITS / per_volt
    numbers = per_volt, -HIGHEST_CODE, HIGHEST_CODE, count, plan.taps, unit
    return _run_on(volts, "convolve", "d", count, [plan.inputs, plan.rows, plan.weights], numbers)


def _run_on(
    values: Sequence[float],
    name: str,
    code: str,
    count: int,
    arrays: Sequence[Any] = (),
    numbers: Sequence[float] = (),
) -> "array[Any]":
    """Values that are still as a recorder stores them go in so, and are scaled there."""
    if not (isinstance(values, Scaled) and values.stored.typecode in _TYPES):
        values = Scaled(array("d", values))
    stored = values.stored
    form = len(stored), stored.itemsize, _TYPES.index(stored.typecode), values.gain, values.offset
    return _machine.run(name, code, count, [stored, *arrays], [*form, *numbers], 8 * len(stored))


class _Machine(threading.local):
    size = 0

    def run(
        self,
        name: str,
        code: str,
        count: int,
        arrays: Sequence[Any],
        numbers: Sequence[float],
        work_bytes: int = 0,
    ) -> "array[Any]":
        """The result has `count` items of this type."""
        result, views = array(code), [memoryview(each).cast("B") for each in arrays]
        starts = [_ARGUMENT_BYTES]
        for length in (*map(len, views), work_bytes):
            starts.append(starts[-1] + length + -length % _PADDING + _PADDING)
        end = starts[-1] + count * result.itemsize
        if end + _PADDING > self.size:
            self.size = 2 * end
            self.instance = webassembly.Instance(_module(), self.size)
            self.function = cache(self.instance.function)
        memory = self.instance.memory
        for start, view in zip(starts, views, strict=False):
            memory[start : start + len(view)] = view
        struct.pack_into(f"<{len(numbers)}d", memory, 32, *numbers)
        struct.pack_into(f"<{len(starts)}i", memory, 0, starts[-1], starts[-2], *starts[:-2])
        self.function(name)()
        result.frombytes(memory[starts[-1] : end])
        return result


_machine = _Machine()


@cache
def _module() -> "wasmtime.Module":
    text = Path(__file__).with_name("vectors.wat").read_text("utf-8")
    return webassembly.cached(f"vectors_{zlib.crc32(text.encode())}", lambda: text)
