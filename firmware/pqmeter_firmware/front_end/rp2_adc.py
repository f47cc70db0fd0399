"""The RP2040's built-in converter."""

from ..kernel.rings import Words
from ..layout import RP2_EXTRA_STEPS, SAMPLE_MIN
from .pacing import ticks_missed
from .state import State, break_off, deliver


def put_converted(state: State, codes: Words, samples: Words) -> None:
    """`codes` holds the time in microseconds, then six 12-bit conversions.

    One converter serves the pins in turn, and that skew would read as unbalance. In the order
    A B C C B A, each pair has the same mean instant.
    """
    missed = ticks_missed(state.pacer, codes[0])
    if missed > 0:
        break_off(state, samples, missed)
    if missed >= 0:
        raw = mean(codes[1], codes[6]), mean(codes[2], codes[5]), mean(codes[3], codes[4])
        deliver(state, samples, raw, 0, 0)


def mean(first: int, second: int) -> int:
    """In units of the narrow codes. They overrun the full scale; RP2_GAIN allows for it."""
    halves = wide_halves(first) + wide_halves(second) - 8
    return (2 * (first + second) + RP2_EXTRA_STEPS * halves << 10) + SAMPLE_MIN


def wide_halves(code: int) -> int:
    """How many halves of the wide codes 512, 1536, 2560 and 3584 lie below this one's middle."""
    return (code + 511 >> 10) + (code + 512 >> 10)
