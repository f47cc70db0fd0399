"""What the converters share: their place in the DMA's ring, and calibration at 8 kHz."""

from ...kernel.fixed import absolute, clamp, mul, mul_short, shift_down
from ...kernel.rings import Words
from ...layout import AGAIN, GAIN_BITS, RAIL, SAMPLE_MAX
from ...wideband_layout import DECIMATION, LAP, TRANSFERS_LEFT
from ..channel import BIAS_BITS, BIAS_MEMORY_BITS, Channel
from ..state import Sample, State, break_off, queue_once_filled

SPAN = 16  # samples in which the all-pass filters, and a converter's own, settle
MARGIN = 8  # samples of the ring that the DMA may fill while it is being read


def next_transfer(state: State, words: Words, samples: Words, transfers: int, held: int) -> int:
    """The number of the first of the oldest sample's `transfers`, or -1 if it has not come.

    The ring has `held` samples. If it has overrun, the DMA's count tells how many are lost.
    """
    waiting = (LAP - words[TRANSFERS_LEFT] - state.taken) % LAP // transfers
    if waiting > held - MARGIN:
        break_off(state, samples, waiting - 1)
        state.taken, waiting = (state.taken + (waiting - 1) * transfers) % LAP, 1
    words[AGAIN] = 1 if waiting > DECIMATION else 0
    first = -1
    if waiting > 0:
        first = state.taken
        state.taken = first + transfers if first + transfers < LAP else 0
    return first


def deliver(state: State, samples: Words, raw: Sample, bridged: int) -> None:
    a = calibrated(state.a, raw[0], state.tracks_bias)
    b = calibrated(state.b, raw[1], state.tracks_bias)
    c = calibrated(state.c, raw[2], state.tracks_bias)
    queue_once_filled(state, samples, (a, b, c), bridged, SPAN)


def calibrated(channel: Channel, x: int, tracks_bias: int) -> int:
    """An all-pass filter delays the channel, which turns its phase and leaves every harmonic its
    size. A clipped sample stays at the limit whatever the gain."""
    level = x - (channel.bias >> BIAS_BITS)
    scaled = mul(level, channel.direct, GAIN_BITS)
    y = channel.last + mul_short(scaled - channel.before, channel.quadrature)
    channel.last, channel.before = scaled, y
    if tracks_bias == 1:
        channel.bias += shift_down(level, BIAS_MEMORY_BITS + 2 - BIAS_BITS)
    return clamp(2 * x if absolute(x) >= RAIL else y, SAMPLE_MAX)
