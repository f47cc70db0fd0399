"""The machine code gives the bits that the Python gives, and NumPy agrees."""

import math
import random
from array import array

import numpy as np
import pytest

from pqmeter.vectors import WEIGHT_BITS, Plan, Scaled, compiled, plain

ODD = [0.0, -0.0, 0.5, 1.5, -2.5, 5e-324, 1e300, -1e300, math.inf, -math.inf]
COUNTS = [0, 1, 2, 7, 9000]


def agreed(name, *arguments):
    result = getattr(compiled, name)(*arguments)
    assert repr(result) == repr(getattr(plain, name)(*arguments))
    return result


def volts(count):
    rng = random.Random(count)
    return [rng.choice(ODD) if rng.random() < 0.1 else rng.gauss(0, 9) for _ in range(count)]


@pytest.mark.parametrize(("width", "full"), [(1, 1), (2, 2), (3, 4), (4, 4), (8, 8)])
@pytest.mark.parametrize("count", [0, 1, 301])
@pytest.mark.parametrize("offset", [0, 3])
def test_a_field_is_gathered_from_each_record(width, full, count, offset):
    data = random.Random(0).randbytes(count * 11)
    fields = np.frombuffer(data, np.uint8).reshape(count, 11)[:, offset : offset + width]
    expected = np.pad(fields, [(0, 0), (full - width, 0)]).tobytes()
    assert agreed("gathered", data, 11, offset, width, full) == expected


@pytest.mark.parametrize("code", "hiIfd")
@pytest.mark.parametrize("count", [0, 1, 301])
def test_stored_values_are_scaled(code, count):
    lowest = 0 if code.isupper() else -(2**15)
    stored = array(code, random.Random(0).choices(range(lowest, 2**15), k=count))
    values, expected = Scaled(stored, 0.3, -7), np.array(stored).astype(float) * 0.3 - 7
    np.testing.assert_array_equal(agreed("quantised", values, 100), np.rint(expected * 100))
    assert agreed("largest", values) == np.abs(expected).max(initial=0)


@pytest.mark.parametrize("code", "hiIfd")
def test_any_stored_bits_are_scaled_exactly(code):
    stored = array(code, random.Random(0).randbytes(301 * array(code).itemsize))
    with np.errstate(all="ignore"):
        expected = np.abs(np.array(stored).astype(float) * 0.3 - 7)
    sizes = [agreed("largest", Scaled(stored[n : n + 2], 0.3, -7)) for n in range(300)]
    np.testing.assert_array_equal(sizes, np.maximum(expected[:-1], expected[1:]))


def test_the_largest_size():
    assert agreed("largest", []) == 0
    assert agreed("largest", [1.0, -3.5, 2.0]) == 3.5
    assert agreed("largest", array("d", [1, -math.inf])) == math.inf
    assert math.isnan(agreed("largest", [math.inf, -math.nan, 2.0]))


@pytest.mark.parametrize("per_volt", [1.0, 470_000.1])
@pytest.mark.parametrize("count", COUNTS)
def test_codes_are_rounded_to_even_and_clipped(count, per_volt):
    expected = np.clip(np.rint(np.array(volts(count)) * per_volt), -(2**23), 2**23 - 1)
    np.testing.assert_array_equal(agreed("quantised", volts(count), per_volt), expected)


@pytest.mark.parametrize("count", [0, 1, 7, 300])
def test_a_filter_s_sums_are_exact(count):
    rng, taps, values = random.Random(count), 40, volts(count + 40)
    most = (4 << WEIGHT_BITS) // taps
    weights = [rng.randint(-most, most) for _ in range(3 * taps)]
    rows = [rng.randrange(3) * taps for _ in range(count)]
    plan = Plan(taps, array("i", range(count)), array("i", rows), array("d", weights))
    codes = np.clip(np.rint(np.array(values) * 2**22), -(2**27), 2**27).astype(np.int64)
    sums = [codes[n : n + taps] @ weights[row : row + taps] for n, row in enumerate(rows)]
    assert list(agreed("convolved", values, 2.0**22, plan)) == [x / 2**46 for x in sums]
