"""A built-in signal: 0.1 Hz above nominal, 2 % unbalanced, with a dip on A every ten seconds."""

from cmath import rect
from math import tau

from ..kernel.fixed import ONE, cmul, dot
from ..kernel.rings import Words
from ..layout import NOW_US, SAMPLE_BITS, SAMPLE_RATE_HZ, UNIT_BITS
from . import pacing
from .state import State, count_lost, queue

LOOP = 10 * SAMPLE_RATE_HZ  # whole cycles, so the turn starts afresh and its errors never add up
DIP_FROM, DIP_TO = 9100, 9700
POS, NEG, ZERO = 0.6, 0.012, 0.003  # of the full scale


def pair(z: complex, bits: int) -> tuple[int, int]:
    return round(z.real * 2**bits), round(z.imag * 2**bits)


STEP_50, STEP_60 = (pair(rect(1, tau * hz / SAMPLE_RATE_HZ), UNIT_BITS) for hz in (50.1, 60.1))
A, B, C = (  # conjugated, as `dot` wants them
    pair(rect(POS, k * tau / 3) + rect(NEG, -k * tau / 3) + ZERO, SAMPLE_BITS) for k in range(3)
)


def put_demo(state: State, words: Words, samples: Words) -> None:
    late = pacing.lateness(state.pacer, words[NOW_US])
    missed = pacing.ticks_missed(state.pacer, words[NOW_US])
    if missed >= 0:
        count_lost(state, samples, missed)
        tick = state.demo_tick
        pacing.move(state.pacer, pacing.creep(late, tick))
        turn = (ONE, 0) if tick == 0 else state.demo_turn
        a, b, c = dot(turn, A, UNIT_BITS), dot(turn, B, UNIT_BITS), dot(turn, C, UNIT_BITS)
        queue(state, samples, (a >> 1 if tick >= DIP_FROM and tick < DIP_TO else a, b, c), 0)
        state.demo_turn = cmul(turn, STEP_50 if state.nominal_hz == 50 else STEP_60, UNIT_BITS)
        state.demo_tick = tick + 1 if tick < LOOP - 1 else 0
