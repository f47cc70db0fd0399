"""For rapid voltage changes: a phase's RMS over the last second, and how far it has strayed.

The second's values lie in blocks of ten, two to a word, and each block's least and most share a
word too. So a new value costs a search of one block and of those words, not of the whole second.
"""

from ...layout import LATEST_RMS, NOMINAL_RMS, RMS_COUNT, RMS_TOTAL, RMS_TOTAL_BEFORE, STRAY
from ..fixed import at_least, at_most, rounds
from ..rings import Words

BLOCK, MOST_BLOCKS = 10, 12
OLDEST = STRAY + 1
EXTREMES = OLDEST + 1
VALUES = EXTREMES + MOST_BLOCKS
END = VALUES + MOST_BLOCKS * BLOCK // 2
HIGHEST = 0x7FFF


def track_rms(row: Words, square: int) -> None:
    """Take a cycle's square, Q30, in the place of the oldest. STRAY is RMS_COUNT times the
    largest distance of any value from their mean."""
    rms, count, slot = root_near(square, row[NOMINAL_RMS]), row[RMS_COUNT], row[OLDEST]
    at, shift = VALUES + (slot >> 1), (slot & 1) << 4
    pair, total = row[at], row[RMS_TOTAL]
    change = rms - (pair >> shift & HIGHEST)
    row[at], row[OLDEST] = pair + (change << shift), (slot + 1) % count
    row[LATEST_RMS], row[RMS_TOTAL_BEFORE], row[RMS_TOTAL] = rms, total, total + change

    block = slot // BLOCK
    least = most = rms
    for n in rounds(range(BLOCK // 2)):
        pair = row[VALUES + block * (BLOCK // 2) + n]
        least = at_most(at_most(least, pair & HIGHEST), pair >> 16)
        most = at_least(at_least(most, pair & HIGHEST), pair >> 16)
    row[EXTREMES + block] = HIGHEST - least | most << 16  # so that a block not in use is no extreme
    for n in rounds(range(MOST_BLOCKS)):
        pair = row[EXTREMES + n]
        least, most = at_most(least, HIGHEST - (pair & HIGHEST)), at_least(most, pair >> 16)
    row[STRAY] = at_least(most * count - (total + change), total + change - least * count)


def root_near(square: int, guess: int) -> int:
    """By Newton's method: within 0.03 % from half the guess to twice it. Needs guess > 0."""
    for _ in range(3):
        guess = guess + square // guess + 1 >> 1
    return at_most(guess, HIGHEST)
