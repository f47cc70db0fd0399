"""Gathers a transform's lines into the subgroups of IEC 61000-4-7.

A harmonic's is its own line and one on each side. An interharmonic's is all the lines between two
of those. Each is the root of its lines' squares, in thousandths of a percent of the fundamental.
"""

from ..kernel.fixed import absolute, at_most, loop, mul
from ..kernel.quality.rms import add_square, take_root
from ..kernel.rings import Words
from ..layout import COUNT_MAX, HARMONICS, HIGH, HIGHEST_RATIO, SUM_WORDS, UNKNOWN
from ..wideband_layout import (
    CYCLES,
    FIRST_SIGNALLING,
    GROUP_SUM,
    INTERHARMONICS,
    LAST_LINE,
    LINES,
    PARTS,
    SCALE,
    SIGNALLING_LINES,
    SIGNALLING_SUM,
    SUBGROUPS,
    THD_ORDERS,
    THD_SUM,
    WINDOW_LENGTH,
)
from . import droop
from .transform import line

LINES_IN_A_PART = LINES // PARTS
SCALE_BITS = 22
FINER_BITS = 2  # until the droop is undone


def gather(wide: Words, values: Words, first: int, part: int) -> None:
    """Into a window's values, from this place. THD and the signalling level are left as sums."""
    for step in loop(LINES_IN_A_PART):
        k = part * LINES_IN_A_PART + step
        order, rest = (k + 1) // wide[CYCLES], (k + 1) % wide[CYCLES]
        place = order - 2 if rest < 3 else INTERHARMONICS + order
        is_grouped = place >= 0 and k <= wide[LAST_LINE]
        offset = k - wide[FIRST_SIGNALLING]
        is_signalling = offset >= 0 and offset < SIGNALLING_LINES
        if is_grouped or is_signalling:
            gain = droop.undone(wide, k * (COUNT_MAX // wide[WINDOW_LENGTH]))
            for component in line(wide, k):
                size = mul(absolute(component), wide[SCALE], SCALE_BITS - FINER_BITS)
                size = mul(at_most(size, 1 << 22), gain, droop.GAIN_BITS + FINER_BITS)
                if is_grouped:
                    add_square(wide, GROUP_SUM, at_most(size, HIGHEST_RATIO))
                if is_signalling:
                    add_square(wide, SIGNALLING_SUM, at_most(size, HIGHEST_RATIO))
        if is_grouped and (rest == 2 or rest == wide[CYCLES] - 1):
            close_group(wide, values, first, place)


def close_group(wide: Words, values: Words, first: int, place: int) -> None:
    take_root(wide, GROUP_SUM, 1)
    size = values[first + place] = at_most(wide[GROUP_SUM + HIGH], HIGHEST_RATIO)
    if place < THD_ORDERS:
        add_square(wide, THD_SUM, size)


def forget_subgroups(values: Words) -> None:
    for n in loop(3 * SUBGROUPS):
        values[HARMONICS + n] = UNKNOWN


def add_subgroups(table: Words, first_row: int, values: Words) -> None:
    """A window's, to an aggregate's sums."""
    for n in loop(3 * SUBGROUPS):
        add_square(table, first_row + n * SUM_WORDS, values[HARMONICS + n])
