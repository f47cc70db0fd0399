"""The end that all converters share: calibration, the count of what is lost, and the ring."""

from ..kernel.fixed import Complex, at_least, at_most
from ..kernel.rings import Words, count_dropped, has_room, push
from ..layout import BRIDGED, CHANNELS, COUNT_MAX, NOMINAL_HZ, TRACKS_BIAS
from .channel import BIAS_BITS, SPAN, Channel, calibrated
from .pacing import Pacer

Sample = tuple[int, int, int]


class State:
    nominal_hz: int = 0
    tracks_bias: int = 0
    started: int = 0  # time begins with the first sample that is queued
    lost: int = 0  # since the last one
    filled: int = 0  # samples in a row that the filters have had
    doubt: int = 0  # of the ADS131M03's FIFO
    bridged: int = 0  # its last frame was damaged
    taken: int = 0  # of the transfers in the DMA's lap
    demo_due: int = 0
    demo_tick: int = 0
    demo_turn: Complex = (0, 0)

    def __init__(self) -> None:
        self.pacer = Pacer()
        self.a, self.b, self.c = Channel(), Channel(), Channel()


def start(state: State, words: Words) -> None:
    """Call once, before any sample."""
    state.nominal_hz, state.tracks_bias = words[NOMINAL_HZ], words[TRACKS_BIAS]
    calibrate(state.a, words, CHANNELS)
    calibrate(state.b, words, CHANNELS + 3)
    calibrate(state.c, words, CHANNELS + 6)


def calibrate(channel: Channel, words: Words, at: int) -> None:
    channel.bias = words[at] << BIAS_BITS
    channel.direct, channel.quadrature = words[at + 1], words[at + 2]


def deliver(state: State, samples: Words, raw: Sample, bridged: int, span: int) -> None:
    """`span` is how many samples the converter's own filters need before their first result."""
    a = calibrated(state.a, raw[0], state.tracks_bias)
    b = calibrated(state.b, raw[1], state.tracks_bias)
    c = calibrated(state.c, raw[2], state.tracks_bias)
    queue_once_filled(state, samples, (a, b, c), bridged, span + SPAN)


def queue_once_filled(
    state: State, samples: Words, sample: Sample, bridged: int, span: int
) -> None:
    if state.filled < span:
        state.filled += 1
        count_lost(state, samples, 1)
    else:
        queue(state, samples, sample, bridged)


def queue(state: State, samples: Words, sample: Sample, bridged: int) -> None:
    if has_room(samples):
        if bridged == 1:
            count_dropped(samples, 1)
        push(samples, (*sample, state.lost if state.lost > 0 else bridged * BRIDGED))
        state.started, state.lost = 1, 0
    else:
        count_lost(state, samples, 1)


def break_off(state: State, samples: Words, missed: int) -> None:
    """The next sample does not follow the last, so the filters must fill again."""
    state.filled = 0
    count_lost(state, samples, at_least(missed, 0))


def count_lost(state: State, samples: Words, count: int) -> None:
    if state.started == 1:
        state.lost = at_most(state.lost + count, COUNT_MAX)
        count_dropped(samples, count)
