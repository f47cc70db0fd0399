"""For rapid voltage changes: each phase's RMS over the last second, and how far it has strayed.

The second's values lie in blocks of ten, two to a word, and each block's least and most share a
word too. So a new value costs a search of one block and of those words, not of the whole second.
"""

from ...layout import (
    LATEST_RMS,
    NOMINAL_RMS,
    OLDEST_RMS,
    RMS_COUNT,
    RMS_ROW,
    RMS_ROWS,
    RMS_TOTAL,
    RMS_TOTAL_BEFORE,
    STRAY,
)
from ..fixed import at_least, at_most, rounds
from ..rings import Words

BLOCK, MOST_BLOCKS = 10, 12
EXTREMES = RMS_TOTAL_BEFORE + 1
VALUES = EXTREMES + MOST_BLOCKS
END = VALUES + MOST_BLOCKS * BLOCK // 2
HIGHEST = 0x7FFF


def track_rms(table: Words, older: Words, newer: Words) -> None:
    """Take a cycle, as its two halves' mean squares, in the place of the oldest. STRAY becomes
    RMS_COUNT times the largest distance of any value from its phase's mean."""
    slot, stray = table[OLDEST_RMS], 0
    for phase in rounds(range(3)):
        rms = root_near(older[phase] + newer[phase], table[NOMINAL_RMS])
        stray = at_least(stray, replace(table, RMS_ROWS + phase * RMS_ROW, slot, rms))
    table[OLDEST_RMS], table[STRAY] = (slot + 1) % table[RMS_COUNT], stray


def replace(table: Words, row: int, slot: int, rms: int) -> int:
    """Returns the phase's stray."""
    at, shift = row + VALUES + (slot >> 1), (slot & 1) << 4
    pair, before = table[at], table[row + RMS_TOTAL]
    change = rms - (pair >> shift & HIGHEST)
    table[at], total = pair + (change << shift), before + change
    table[row + LATEST_RMS], table[row + RMS_TOTAL] = rms, total
    table[row + RMS_TOTAL_BEFORE] = before

    block = slot // BLOCK
    least = most = rms
    for n in rounds(range(BLOCK // 2)):
        pair = table[row + block * (BLOCK // 2) + (VALUES + n)]
        least = at_most(at_most(least, pair & HIGHEST), pair >> 16)
        most = at_least(at_least(most, pair & HIGHEST), pair >> 16)
    table[row + EXTREMES + block] = HIGHEST - least | most << 16  # so an unused block is no extreme
    for n in rounds(range(MOST_BLOCKS)):
        pair = table[row + (EXTREMES + n)]
        least, most = at_most(least, HIGHEST - (pair & HIGHEST)), at_least(most, pair >> 16)
    count = table[RMS_COUNT]
    return at_least(most * count - total, total - least * count)


def root_near(square: int, guess: int) -> int:
    """By Newton's method: within 0.03 % from half the guess to twice it. Needs guess > 0."""
    for _ in rounds(range(3)):
        guess = guess + square // guess + 1 >> 1
    return at_most(guess, HIGHEST)
