"""Gathers a transform's lines into the subgroups of IEC 61000-4-7.

A harmonic's is its own line and one on each side. An interharmonic's is all the lines between two
of those. Each is the root of its lines' squares, in thousandths of a percent of the fundamental.
"""

from ..kernel.fixed import absolute, at_most, loop, mul
from ..kernel.quality.rms import add_square, take_root
from ..kernel.rings import Words
from ..layout import COUNT_MAX, HARMONICS, HIGH, HIGHEST_RATIO, SUM_WORDS
from ..wideband_layout import (
    CYCLES,
    DISTORTION,
    FIRST_SIGNALLING,
    INTERHARMONICS,
    LAST_LINE,
    LINES,
    SCALE,
    SIGNALLING,
    SIGNALLING_LINES,
    SUBGROUPS,
    SUMS,
    THD_ORDERS,
    WINDOW_LENGTH,
)
from . import droop
from .transform import line

SCALE_BITS = 22
FINER_BITS = 2  # until the droop is undone


def add_lines(wide: Words) -> None:
    for k in loop(LINES):
        order, rest = (k + 1) // wide[CYCLES], (k + 1) % wide[CYCLES]
        row = order - 2 if rest < 3 else INTERHARMONICS + order
        is_grouped = row >= 0 and k <= wide[LAST_LINE]
        offset = k - wide[FIRST_SIGNALLING]
        is_signalling = offset >= 0 and offset < SIGNALLING_LINES
        if is_grouped or is_signalling:
            gain = droop.undone(wide, k * (COUNT_MAX // wide[WINDOW_LENGTH]))
            for part in line(wide, k):
                size = mul(absolute(part), wide[SCALE], SCALE_BITS - FINER_BITS)
                size = mul(at_most(size, 1 << 22), gain, droop.GAIN_BITS + FINER_BITS)
                if is_grouped:
                    add_square(wide, SUMS + row * SUM_WORDS, at_most(size, HIGHEST_RATIO))
                if is_signalling:
                    add_square(wide, SUMS + SIGNALLING * SUM_WORDS, at_most(size, HIGHEST_RATIO))


def take_subgroups(wide: Words, values: Words, phase: int) -> None:
    """Into a window's values. The squares of those that THD counts are left in DISTORTION."""
    for n in loop(SUBGROUPS):
        row = SUMS + n * SUM_WORDS
        take_root(wide, row, 1)
        size = values[HARMONICS + phase * SUBGROUPS + n] = at_most(wide[row + HIGH], HIGHEST_RATIO)
        if n < THD_ORDERS:
            add_square(wide, DISTORTION, size)


def add_subgroups(table: Words, first_row: int, values: Words) -> None:
    """A window's, to an aggregate's sums."""
    for n in loop(3 * SUBGROUPS):
        add_square(table, first_row + n * SUM_WORDS, values[HARMONICS + n])
