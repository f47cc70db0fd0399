"""The RP2040's built-in converter, read by the interrupt at 2 kHz."""

from pqmeter_firmware.front_end.pacing import ticks_missed
from pqmeter_firmware.front_end.rp2.adc import wide_halves
from pqmeter_firmware.front_end.state import State, break_off, deliver
from pqmeter_firmware.kernel.rings import Words
from pqmeter_firmware.layout import RP2_EXTRA_STEPS, SAMPLE_MIN

__all__ = ["mean", "put_converted", "wide_halves"]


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
