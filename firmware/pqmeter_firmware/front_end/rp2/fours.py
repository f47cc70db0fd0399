"""The built-in signal and the taps, for an interrupt that brings four samples."""

from ...kernel.fixed import loop
from ...kernel.rings import Words
from ...layout import NOW_US, TAP_FULL, TAP_SLOT
from ...wideband_layout import DECIMATION, UNTAPPED
from .. import demo
from ..capture import tap_sample
from ..state import State

WIDE_STEPS = demo.steps(DECIMATION)


def put_wide_demo(state: State, words: Words, samples: Words) -> None:
    for n in loop(DECIMATION):
        if n == 0:
            state.demo_due = demo.is_due(state, samples, words[NOW_US], DECIMATION)
        if state.demo_due == 1:
            demo.put_next(state, samples, WIDE_STEPS, DECIMATION)


def tap_samples(samples: Words, tap: Words) -> None:
    for _ in loop(DECIMATION):
        tap_sample(samples, tap)


def tap_decimated(wide: Words, tap: Words) -> None:
    """The decimator's latest output, which is always in its ring's first slot."""
    if wide[UNTAPPED] == 1 and tap[TAP_SLOT] != TAP_FULL:
        wide[UNTAPPED] = tap[TAP_SLOT] = 0
        tap_sample(wide, tap)
