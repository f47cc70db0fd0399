"""A built-in signal: 0.1 Hz above nominal, 2 % unbalanced, with a dip on A every ten seconds."""

from cmath import rect
from math import tau

from ..kernel.fixed import ONE, Pairs, cmul, dot
from ..kernel.rings import Words
from ..layout import NOW_US, SAMPLE_BITS, SAMPLE_RATE_HZ, UNIT_BITS
from . import pacing
from .state import State, count_lost, queue

LOOP = 10 * SAMPLE_RATE_HZ  # whole cycles, so the turn starts afresh and its errors never add up
DIP_FROM, DIP_TO = 9100, 9700
POS, NEG, ZERO = 0.6, 0.012, 0.003  # of the full scale


def pair(z: complex, bits: int) -> tuple[int, int]:
    return round(z.real * 2**bits), round(z.imag * 2**bits)


def steps(samples_in_a_tick: int) -> Pairs:
    rate_hz = samples_in_a_tick * SAMPLE_RATE_HZ
    return tuple(pair(rect(1, tau * hz / rate_hz), UNIT_BITS) for hz in (50.1, 60.1))


STEP_50, STEP_60 = steps(1)
A, B, C = (  # conjugated, as `dot` wants them
    pair(rect(POS, k * tau / 3) + rect(NEG, -k * tau / 3) + ZERO, SAMPLE_BITS) for k in range(3)
)


def put_demo(state: State, words: Words, samples: Words) -> None:
    if is_due(state, samples, words[NOW_US], 1) == 1:
        put_next(state, samples, (STEP_50, STEP_60), 1)


def is_due(state: State, samples: Words, now_us: int, samples_in_a_tick: int) -> int:
    late = pacing.lateness(state.pacer, now_us)
    missed = pacing.ticks_missed(state.pacer, now_us)
    if missed >= 0:
        count_lost(state, samples, missed * samples_in_a_tick)
        pacing.move(state.pacer, pacing.creep(late, state.demo_tick // samples_in_a_tick))
    return 1 if missed >= 0 else 0


def put_next(state: State, samples: Words, turns: Pairs, samples_in_a_tick: int) -> None:
    n, tick = state.demo_tick, state.demo_tick // samples_in_a_tick
    turn = (ONE, 0) if n == 0 else state.demo_turn
    a, b, c = dot(turn, A, UNIT_BITS), dot(turn, B, UNIT_BITS), dot(turn, C, UNIT_BITS)
    queue(state, samples, (a >> 1 if tick >= DIP_FROM and tick < DIP_TO else a, b, c), 0)
    state.demo_turn = cmul(turn, turns[0] if state.nominal_hz == 50 else turns[1], UNIT_BITS)
    state.demo_tick = n + 1 if n < LOOP * samples_in_a_tick - 1 else 0
