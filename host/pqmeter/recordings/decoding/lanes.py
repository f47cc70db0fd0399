"""Tests a whole array of integers at once, as the lanes of one long integer.

That is ten times quicker than to make an object of each.
"""

import sys
from array import array
from functools import lru_cache


def never_fall(values: "array[int]") -> bool:
    """Of unsigned integers."""
    carries = _repeated(values.itemsize, len(values) - 1, 1 << 8 * values.itemsize)
    return not _borrows(_long(values[1:]), _long(values[:-1])) & carries


def count_up(values: "array[int]") -> bool:
    """Each is one more than the one before."""
    return _long(values[1:]) - _long(values[:-1]) == _repeated(values.itemsize, len(values) - 1, 1)


def _borrows(minuend: int, subtrahend: int) -> int:
    """The bits that the subtraction borrows from."""
    return (minuend - subtrahend) ^ minuend ^ subtrahend


def _long(values: "array[int]") -> int:
    return int.from_bytes(values, sys.byteorder)


@lru_cache(maxsize=16)
def _repeated(width: int, count: int, value: int) -> int:
    return value * int.from_bytes((1).to_bytes(width) * count)
