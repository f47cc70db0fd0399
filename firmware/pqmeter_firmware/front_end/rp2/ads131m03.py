"""Frames of the TI ADS131M03 at 8 kSPS. Each of 120 bits comes as eight transfers of 15."""

from ...kernel.fixed import at_least, clamp, loop
from ...kernel.rings import Words
from ...layout import GOOD_FRAMES, NOW_US, SAMPLE_MAX, UPSET
from ...wideband_layout import DECIMATION, STREAM_START, STREAM_WORDS, WIDE_PERIOD_US
from .. import pacing
from ..ads131m03 import ALL_READY, NORMAL_STATUS, crc_step
from ..channel import Channel
from ..state import Sample, State, break_off
from .stream import deliver, next_transfer

TRANSFERS, TRANSFER_BITS = 8, 15
WORD_BITS = 24


def put_frames(state: State, words: Words, samples: Words) -> None:
    for n in loop(DECIMATION):
        first = next_transfer(state, words, samples, TRANSFERS, 2 * STREAM_WORDS // TRANSFERS)
        if first >= 0:
            status, a, b, c, check = frame(words, words[STREAM_START] + first // 2 % STREAM_WORDS)
            damaged = 0 if crc((status, a, b, c)) == check >> 8 else 1
            if damaged == 0 and status >> 16 != NORMAL_STATUS:
                words[UPSET] = 1
            elif damaged == 1 or status >> 8 & ALL_READY == ALL_READY:
                words[GOOD_FRAMES] = words[GOOD_FRAMES] + 1 - damaged & 0xFFFF
                pacing.move(state.pacer, WIDE_PERIOD_US)
                if n == DECIMATION - 1:  # this frame raised the interrupt
                    state.pacer.running, state.pacer.due_us = 1, words[NOW_US]
                take(state, samples, (signed(a), signed(b), signed(c)), damaged)


def wait_for_frames(state: State, samples: Words, now_us: int) -> None:
    """For the main loop, with the DMA at its start: count the time that passed without frames."""
    missed = at_least(pacing.lateness(state.pacer, now_us), 0) // WIDE_PERIOD_US
    pacing.move(state.pacer, missed * WIDE_PERIOD_US)
    break_off(state, samples, missed)
    state.taken = 0


def take(state: State, samples: Words, raw: Sample, damaged: int) -> None:
    """One damaged frame is bridged by a guess. A second in a row makes a gap."""
    if damaged + state.bridged == 2:
        break_off(state, samples, 1)
    else:
        a, b = or_guessed(state.a, raw[0], damaged), or_guessed(state.b, raw[1], damaged)
        deliver(state, samples, (a, b, or_guessed(state.c, raw[2], damaged)), damaged)
    state.bridged = damaged


def or_guessed(channel: Channel, x: int, damaged: int) -> int:
    before, last = channel.readings
    if damaged == 1:
        x = clamp(2 * last - before, SAMPLE_MAX)
    channel.readings = last, x
    return x


def frame(words: Words, at: int) -> tuple[int, ...]:
    """Its five words, from transfers that lie in pairs."""
    transfers: tuple[int, ...] = ()
    for n in range(TRANSFERS // 2):
        pair = words[at + n]
        transfers = *transfers, pair & 0xFFFF, pair >> 16
    fields: tuple[int, ...] = ()
    for start in range(0, TRANSFERS * TRANSFER_BITS, WORD_BITS):
        end, field = start + WORD_BITS, 0
        for n in range(start // TRANSFER_BITS, (end - 1) // TRANSFER_BITS + 1):
            before, after = start - n * TRANSFER_BITS, end - (n + 1) * TRANSFER_BITS
            bits = transfers[n] & (1 << TRANSFER_BITS - before) - 1 if before > 0 else transfers[n]
            field |= bits << after if after >= 0 else bits >> -after
        fields = *fields, field
    return fields


def crc(fields: tuple[int, ...]) -> int:
    remainder = 0xFFFF
    for field in fields:
        for octet in field >> 16, field >> 8 & 0xFF, field & 0xFF:
            remainder = crc_step(remainder, octet)
    return remainder


def signed(field: int) -> int:
    return (field ^ 1 << WORD_BITS - 1) - (1 << WORD_BITS - 1)
