"""Tests a whole array of integers at once, as the lanes of one long integer.

That is ten times quicker than to make an object of each.
"""

import sys
from array import array
from functools import lru_cache


def all_within(values: "array[int]", lowest: int, highest: int) -> bool:
    """The two bounds must fit the array's type."""
    bits, ones = 8 * values.itemsize, _ones(values.itemsize, len(values))
    bias = 1 << bits - 1 if values.typecode.islower() else 0
    lanes = _long(values) ^ bias * ones
    below = _borrows(lanes, (lowest + bias) * ones)
    return not (below | _borrows((highest + bias) * ones, lanes)) & ones << bits


def never_fall(values: "array[int]") -> bool:
    """Of unsigned integers."""
    ones = _ones(values.itemsize, len(values) - 1)
    return not _borrows(_long(values[1:]), _long(values[:-1])) & ones << 8 * values.itemsize


def count_up(values: "array[int]") -> bool:
    """Each is one more than the one before."""
    return _long(values[1:]) - _long(values[:-1]) == _ones(values.itemsize, len(values) - 1)


def _borrows(minuend: int, subtrahend: int) -> int:
    """The bits that the subtraction borrows from."""
    return (minuend - subtrahend) ^ minuend ^ subtrahend


def _long(values: "array[int]") -> int:
    return int.from_bytes(values, sys.byteorder)


@lru_cache(maxsize=8)
def _ones(width: int, count: int) -> int:
    return int.from_bytes((1).to_bytes(width) * count)
