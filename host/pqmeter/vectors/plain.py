"""The operations on arrays, in Python."""

import math
from array import array
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from pqmeter_firmware.layout import SAMPLE_BITS, SAMPLE_MAX, SAMPLE_MIN

# Codes and weights are whole numbers, so small that a double holds any sum of their products
# exactly. So the order of the additions does not matter.
WEIGHT_BITS = 24
HEADROOM = 16  # full scales that an outlier is held to
HIGHEST_CODE = HEADROOM << SAMPLE_BITS


class Plan(NamedTuple):
    """For each output of a filter, where its inputs and its weights start."""

    taps: int  # a multiple of four
    inputs: "array[int]"
    rows: "array[int]"
    weights: "array[float]"  # whole numbers; the sizes in a row add up to under 4 << WEIGHT_BITS


def gathered(data: bytes, size: int, offset: int, width: int, full: int) -> bytes:
    """From each record of that size, `width` bytes, with zeros before them to make `full`."""
    items = bytearray(len(data) // size * full)
    for byte in range(width):
        items[full - width + byte :: full] = data[offset + byte :: size]
    return bytes(items)


def largest(values: Sequence[float]) -> float:
    """The largest size, and NaN if any value is."""
    return math.nan if any(map(math.isnan, values)) else max(map(abs, values), default=0.0)


def quantised(volts: Sequence[float], per_volt: float) -> "array[int]":
    """The meter's codes. As a converter would, it clips."""
    return array("i", _rounded(volts, per_volt, SAMPLE_MIN, SAMPLE_MAX))


def convolved(volts: Sequence[float], per_volt: float, plan: Plan) -> "array[float]":
    """The inputs are first rounded to codes."""
    codes = [*map(float, _rounded(volts, per_volt, -HIGHEST_CODE, HIGHEST_CODE))]
    taps, unit = plan.taps, 2.0**-WEIGHT_BITS / per_volt
    rows = {row: plan.weights[row : row + taps].tolist() for row in set(plan.rows)}
    pairs = zip(plan.inputs, plan.rows, strict=True)
    return array("d", [sum(map(mul, codes[n : n + taps], rows[row])) * unit for n, row in pairs])


def _rounded(volts: Sequence[float], per_volt: float, low: int, high: int) -> list[int]:
    return [round(y) if low < (y := x * per_volt) < high else low if y < 0 else high for x in volts]
