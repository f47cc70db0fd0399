"""What is kept for each input, and its calibration."""

from ..kernel.fixed import absolute, clamp, mul, mul_short, shift_down
from ..layout import GAIN_BITS, RAIL, SAMPLE_MAX

BIAS_BITS = 6  # finer than a sample
BIAS_MEMORY_BITS = 13  # four seconds
SPAN = 2  # samples that `calibrated` needs before its first result


class Channel:
    bias: int = 0
    direct: int = 0
    quadrature: int = 0  # at 8 kHz, the coefficient of an all-pass filter
    last: int = 0
    before: int = 0
    recent: tuple[int, int, int, int, int, int] = (0, 0, 0, 0, 0, 0)  # of the ADS131M03
    readings: tuple[int, int] = (0, 0)  # the last two; and on an ESP32, their times
    times_us: tuple[int, int] = (0, 0)


def calibrated(channel: Channel, x: int, tracks_bias: int) -> int:
    """The sample before this one, corrected. Its slope is a quarter-turn ahead of it, so
    adding some turns the phase. A clipped sample stays at the limit whatever the gain."""
    centre = channel.last
    level = centre - (channel.bias >> BIAS_BITS)
    y = mul(level, channel.direct, GAIN_BITS) + mul_short(x - channel.before, channel.quadrature)
    channel.before, channel.last = centre, x
    if tracks_bias == 1:
        channel.bias += shift_down(level, BIAS_MEMORY_BITS - BIAS_BITS)
    return clamp(2 * centre if absolute(centre) >= RAIL else y, SAMPLE_MAX)
