"""Frames of the TI ADS131M03 at 2 kSPS: STATUS, three samples and a CRC, in words of three bytes.

Its own oscillator sets the pace. The microsecond clock only counts the samples in a gap.
"""

from math import cos, tau

from ..kernel.fixed import at_least, clamp, mul_short
from ..kernel.rings import Words
from ..layout import AGAIN, DATA, GOOD_FRAMES, NOW_US, PERIOD_US, SAMPLE_MAX, SAMPLE_RATE_HZ, UPSET
from . import pacing
from .channel import Channel
from .state import State, break_off, count_lost, deliver

Frame = tuple[int, int, int, int]

NORMAL_STATUS = 0x01  # its high byte: 24-bit words, and no reset, lock or error
ALL_READY = 0x07

MARGIN_US = 100  # more than the handler's least delay, so that doubt errs towards "more have come"
OVERRUN_US = 2 * PERIOD_US - MARGIN_US  # its FIFO holds two samples
SETTLED, UNCOUNTED, STALE = 0, 1, 2  # values of `State.doubt`

# Its filter's gain is sinc(f / 4 kHz)**3 cos(pi f / 4 kHz). These taps, each on a second
# difference, undo that: exactly at the fundamental, and by least squares up to the 19th harmonic.
EQUALISER = (-5475, 1601, -333)
SPAN = 2 * len(EQUALISER) + 3  # and its own filter takes three samples to settle
BEND_50, BEND_60 = (round((2 - 2 * cos(tau * hz / SAMPLE_RATE_HZ)) * 2**15) for hz in (50, 60))


def put_frame(state: State, words: Words, samples: Words) -> None:
    frame = words[DATA], words[DATA + 1], words[DATA + 2], words[DATA + 3]
    late = pacing.lateness(state.pacer, words[NOW_US])
    words[AGAIN] = 0
    damaged = 0 if crc(frame) == byte(frame, 12) << 8 | byte(frame, 13) else 1
    if damaged == 0 and byte(frame, 0) != NORMAL_STATUS:
        words[UPSET] = 1
    elif damaged == 0 and byte(frame, 1) & ALL_READY != ALL_READY:
        state.doubt = UNCOUNTED if state.doubt == STALE else state.doubt
    elif state.doubt == STALE or (state.doubt == SETTLED and late >= OVERRUN_US):
        # Neither sample in an overrun FIFO can be placed in time.
        state.doubt = UNCOUNTED if state.doubt == STALE else STALE
        words[AGAIN] = 1 if state.doubt == STALE else 0
    elif late < -(PERIOD_US // 2):
        break_off(state, samples, 0)  # a gap was counted as one too long, and this mends it
    else:
        words[AGAIN] = 1 if state.doubt == UNCOUNTED or late >= PERIOD_US - MARGIN_US else 0
        words[GOOD_FRAMES] = words[GOOD_FRAMES] + 1 - damaged & 0xFFFF
        keep_time(state, samples, late, words[GOOD_FRAMES])
        take(state, frame, samples, damaged)


def wait_for_converter(state: State, samples: Words, now_us: int) -> None:
    """For the main loop, with the interrupt off: count the time that passes without frames."""
    missed = at_least(pacing.lateness(state.pacer, now_us), 0) // PERIOD_US
    pacing.move(state.pacer, missed * PERIOD_US)
    break_off(state, samples, missed)
    state.doubt = UNCOUNTED


def keep_time(state: State, samples: Words, late: int, frames: int) -> None:
    pacing.move(state.pacer, PERIOD_US + pacing.creep(late, frames))
    if state.doubt == UNCOUNTED:
        missed = at_least(late + MARGIN_US, 0) // PERIOD_US
        pacing.move(state.pacer, missed * PERIOD_US)
        break_off(state, samples, missed)
        state.doubt = SETTLED


def take(state: State, frame: Frame, samples: Words, damaged: int) -> None:
    """One damaged frame is bridged by a guess. A second in a row makes a gap."""
    if damaged + state.bridged == 2:
        break_off(state, samples, 0)
        count_lost(state, samples, 1)
    else:
        bend = BEND_50 if state.nominal_hz == 50 else BEND_60
        a = equalised(state.a, value(frame, 3) if damaged == 0 else guess(state.a, bend))
        b = equalised(state.b, value(frame, 6) if damaged == 0 else guess(state.b, bend))
        c = equalised(state.c, value(frame, 9) if damaged == 0 else guess(state.c, bend))
        deliver(state, samples, (a, b, c), damaged, SPAN)
    state.bridged = damaged


def crc(frame: Frame) -> int:
    remainder = 0xFFFF
    for at in range(12):
        remainder = crc_step(remainder, byte(frame, at))
    return remainder


def crc_step(remainder: int, octet: int) -> int:
    """CCITT, a byte at a time."""
    x = remainder >> 8 ^ octet
    x ^= x >> 4
    return (remainder << 8 ^ x << 12 ^ x << 5 ^ x) & 0xFFFF


def value(frame: Frame, at: int) -> int:
    high = (byte(frame, at) ^ 0x80) - 0x80
    return (high << 16) + (byte(frame, at + 1) << 8) + byte(frame, at + 2)


def byte(frame: Frame, at: int) -> int:
    return frame[at // 4] >> 8 * (at % 4) & 0xFF


def guess(channel: Channel, bend: int) -> int:
    """The next sample of a sine at the nominal frequency."""
    last = channel.recent[0]
    return clamp(2 * last - channel.recent[1] - mul_short(last, bend), SAMPLE_MAX)


def equalised(channel: Channel, x: int) -> int:
    """The sample three before this one."""
    x1, x2, centre, x4, x5, x6 = channel.recent
    channel.recent = x, x1, x2, centre, x4, x5
    near = mul_short(x2 + x4 - 2 * centre, EQUALISER[0])
    middle = mul_short(x1 + x5 - 2 * centre, EQUALISER[1])
    return centre + near + middle + mul_short(x + x6 - 2 * centre, EQUALISER[2])
