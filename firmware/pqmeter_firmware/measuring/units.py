"""From the kernel's numbers to printed ones. Nothing here allocates, once it is made."""

from array import array
from struct import calcsize, pack_into

from .. import kernel
from ..layout import COUNT, HIGH, LOW, LOW_BITS, RMS_BITS, SQUARE_BITS, SUM_WORDS, UNIT_BITS
from ..settings.values import Settings

PERCENT_DECIMALS = 3
HERTZ_DECIMALS = 4
ROOT_GAIN_BITS = RMS_BITS - (SQUARE_BITS + 1) // 2
_VOLT_DIGITS = 6  # of full scale
_WIDENING_BITS = 2 * ROOT_GAIN_BITS
_HIGHEST_RATIO = 999  # `millionths` stops here


class Units:
    def __init__(self, settings: Settings) -> None:
        self.volt_decimals = _VOLT_DIGITS + 9 - len(str(settings.full_scale_nv))
        self._volts = factor(self.from_nanovolts(settings.full_scale_nv * 1000), 1000 << RMS_BITS)
        self._row = words(SUM_WORDS)

    def from_nanovolts(self, nanovolts: int) -> int:
        """For setting up: this one allocates."""
        scale: int = 10 ** (self.volt_decimals + 9)
        return (nanovolts * scale + 10**18 // 2) // 10**18

    def scaled(self, x: int, by: int) -> int:
        """Times a Q30 factor."""
        self._row[0] = x
        kernel.rescale(self._row, by)
        return self._row[0]

    def volts(self, rms: int) -> int:
        return self.scaled(rms, self._volts)

    def volts_of_square(self, square: int) -> int:
        """From the sum of two half cycles' mean squares."""
        return self.volts(self.root(square))

    def root(self, square: int) -> int:
        """With ROOT_GAIN_BITS more bits."""
        row, shift = self._row, LOW_BITS - _WIDENING_BITS
        row[COUNT], row[HIGH] = 1, square >> shift
        row[LOW] = square % (1 << shift) << _WIDENING_BITS
        kernel.take_root(row, 0, 1)
        return row[HIGH]


def words(count: int, code: str = "i") -> "array[int]":
    """Zeros. From a range the array is made at its full size, with no copy beside it."""
    zeros = array(code, range(count))
    clear(zeros, code)
    return zeros


def clear(items: "array[int] | bytearray", code: str = "i") -> None:
    pack_into(f"{len(items) * calcsize(code)}s", items, 0, b"")


def factor(numerator: int, denominator: int) -> int:
    return ((numerator << UNIT_BITS) + denominator // 2) // denominator


def millionths(part: int, whole: int) -> int:
    while whole >> 26:
        part, whole = part >> 1, whole >> 1
    result, rest = part // whole, part % whole
    if result >= _HIGHEST_RATIO:
        return _HIGHEST_RATIO * 1_000_000
    for _ in range(6):
        result, rest = 10 * result + 10 * rest // whole, 10 * rest % whole
    return result + (2 * rest >= whole)
