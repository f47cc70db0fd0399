"""Like layout.py, for a meter that samples at 8 kHz: the words of its wideband array."""

from .layout import (
    DATA,
    FUNDAMENTAL,
    HARMONICS,
    RING_HEADER,
    SAMPLE_RATE_HZ,
    SAMPLE_WORDS,
    SUM_WORDS,
)

DECIMATION = 4
WIDE_RATE_HZ = DECIMATION * SAMPLE_RATE_HZ
WIDE_PERIOD_US = 1_000_000 // WIDE_RATE_HZ
REACH = 15  # samples that the decimating filter takes on each side

# The places of a phase's subgroups among a window's values.
HIGHEST_WIDE_ORDER = 50
WIDE_ORDERS = HIGHEST_WIDE_ORDER - 1  # from the second
THD_ORDERS = 39  # to the 40th
INTERHARMONICS = WIDE_ORDERS  # the first lies below the fundamental
SIGNALLING = INTERHARMONICS + HIGHEST_WIDE_ORDER
SUBGROUPS = SIGNALLING + 1
SIGNALLING_LINES = 4
TABLE_WORDS = SUM_WORDS * (HARMONICS + 3 * SUBGROUPS) + 2 * FUNDAMENTAL  # an aggregate's sums

POINTS = 2048  # a window is resampled to so many
STAGES = 5  # of the radix-4 transform, which takes the points in pairs
FADE_POINTS = POINTS // 8
LINES = 640  # to 3 kHz, even at 47 Hz
PARTS = 4  # of a long loop: USB waits while machine code runs, and may wait only 2 ms
HIGHEST_HZ = 3500  # any nearer to half the rate, and a tone blurs with its own image
DROOP_STEP_HZ = 125
DROOP_STEPS = HIGHEST_HZ // DROOP_STEP_HZ + 2

# The array opens with one slot of a sample ring, through which the decimator feeds the kernel.
UNTAPPED = RING_HEADER + SAMPLE_WORDS  # whether that sample is new to a capture
CENTRE = UNTAPPED + 1  # the slot that is next under the filter's middle
SCANNED = CENTRE + 1  # the first slot that has not been searched for a gap
DUE = CENTRE + 2  # samples before the next that becomes an output
MISSED = CENTRE + 3  # outputs that gaps have taken since the last
FAULTS = CENTRE + 4  # flags, of the samples since then
SQUARE_SUMS = CENTRE + 5  # six, of the same samples
# What the main loop asks of the transform.
FIRST_SLOT, WINDOW_LENGTH, FADED, SCALE, CYCLES, LAST_LINE, FIRST_SIGNALLING = range(
    SQUARE_SUMS + 6, SQUARE_SUMS + 13
)
GROUP_SUM, THD_SUM, SIGNALLING_SUM = range(
    FIRST_SIGNALLING + 1, FIRST_SIGNALLING + 1 + 3 * SUM_WORDS, SUM_WORDS
)
DROOPS = SIGNALLING_SUM + SUM_WORDS  # the gains that undo it, from DC, two in a word
QUARTER_WAVE = DROOPS + DROOP_STEPS // 2  # cosines, two in a word
WORK = QUARTER_WAVE + POINTS // 8 + 1
# The latest levels of each phase, two in a word. The kernel's nth sample has four slots from 4 n.
HISTORY = WORK + POINTS
HISTORY_SLOTS = 3072
WIDE_WORDS = HISTORY + 3 * HISTORY_SLOTS // 2

# A converter's words, when DMA fills a ring among them.
TRANSFERS_LEFT, STREAM_START = DATA, DATA + 1  # in this lap; the ring's first word
TURNS = DATA + 2  # the built-in converter's: the place of A, B and C in each round
STREAM_WORDS = 128
LAP = 3 << 17  # transfers: whole rings of whole samples, and longer than the watchdog waits
