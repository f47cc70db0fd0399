"""The ESP32's built-in converter, read by a callback that may be late or never come.

Each reading is timed, and the samples are interpolated from the readings around their instants.
That also takes out the skew between the channels.
"""

from math import tau

from ..kernel.fixed import at_least, at_most, clamp, mul
from ..kernel.rings import Words
from ..layout import AGAIN, DATA, PERIOD_US, SAMPLE_MAX
from . import pacing
from .channel import Channel
from .pacing import since
from .state import State, break_off, deliver

# At 11 dB it is linear from 150 to 2450 mV (MicroPython's quick reference for the ESP32).
MIDDLE_UV, SWING_UV = 1_300_000, 1_150_000
PER_UV = round(SAMPLE_MAX / SWING_UV * 2**27)

WIDEST_US = 2047  # readings further apart than this leave a gap
WEIGHT_BITS = 19
CURVE_50, CURVE_60 = (round((tau * hz / 1e6) ** 2 / 6 * 2**34) for hz in (50, 60))


def note_readings(state: State, words: Words, samples: Words) -> None:
    """The data are a time in microseconds and a reading in microvolts, for each channel."""
    first = 1 - state.pacer.running
    late = pacing.lateness(state.pacer, words[DATA])
    if first == 1 or since(state.a.times_us[1], words[DATA]) > WIDEST_US:
        missed = late // PERIOD_US + 1
        pacing.move(state.pacer, missed * PERIOD_US)
        break_off(state, samples, missed)
    note(state.a, words[DATA], words[DATA + 1])
    note(state.b, words[DATA + 2], words[DATA + 3])
    note(state.c, words[DATA + 4], words[DATA + 5])


def put_interpolated(state: State, words: Words, samples: Words) -> None:
    """If the readings have passed a sample's instant. They may have passed several."""
    due_us = state.pacer.due_us
    before, after = since(state.a.times_us[0], due_us), since(due_us, state.a.times_us[1])
    words[AGAIN] = 1 if after >= PERIOD_US else 0
    if after >= 0:
        curve = CURVE_50 if state.nominal_hz == 50 else CURVE_60
        a, b = between(state.a, due_us, curve), between(state.b, due_us, curve)
        missed = at_most(before, after) > PERIOD_US // 2 and before + after > 3 * PERIOD_US // 2
        deliver(state, samples, (a, b, between(state.c, due_us, curve)), 1 if missed else 0, 0)
        pacing.move(state.pacer, PERIOD_US)


def note(channel: Channel, now_us: int, microvolts: int) -> None:
    channel.times_us = channel.times_us[1], now_us
    channel.readings = channel.readings[1], mul(clamp(microvolts - MIDDLE_UV, SWING_UV), PER_UV, 27)


def between(channel: Channel, due_us: int, curve: int) -> int:
    """On the sine of nominal frequency through both readings; a chord would lose up to 0.3 %."""
    span = at_least(at_most(since(channel.times_us[0], channel.times_us[1]), WIDEST_US), 1)
    before = at_least(clamp(since(channel.times_us[0], due_us), span), -(span >> 1))
    earlier = mul(channel.readings[0], weight(span - before, span, curve), WEIGHT_BITS)
    later = mul(channel.readings[1], weight(before, span, curve), WEIGHT_BITS)
    return clamp(earlier + later, SAMPLE_MAX)


def weight(part: int, span: int, curve: int) -> int:
    """sin(omega part) / sin(omega span), to the second order."""
    straight = (part << WEIGHT_BITS) // span
    return straight + mul(straight, (span * span - part * part >> 4) * curve, 30)
