"""Copies samples into a tap, from which the host fetches them."""

from ..kernel.fixed import at_most
from ..kernel.rings import Words
from ..layout import (
    HEAD,
    RING_HEADER,
    RING_MASK,
    SAMPLE_WORDS,
    TAP_BRIDGED,
    TAP_END,
    TAP_FULL,
    TAP_HEAD,
    TAP_HEADER,
    TAP_NEW,
    TAP_SLOT,
    TAP_TAIL,
)


def tap_sample(samples: Words, tap: Words) -> None:
    """A tap that fills stops for good, so that what it holds has no gap of its own making."""
    slot, head = tap[TAP_SLOT], tap[TAP_HEAD]
    following = head + 3 if head + 3 < tap[TAP_END] else TAP_HEADER
    if slot == TAP_NEW:
        tap[TAP_SLOT] = samples[HEAD]
    elif following == tap[TAP_TAIL]:
        tap[TAP_SLOT] = TAP_FULL
    elif slot != TAP_FULL and slot != samples[HEAD]:
        at = RING_HEADER + slot * SAMPLE_WORDS
        lost = at_most(samples[at + 3], TAP_BRIDGED - 1) & TAP_BRIDGED
        for n in (0, 1, 2):
            tap[head + n] = samples[at + n] << 8 | lost >> 8 * n & 0xFF
        tap[TAP_HEAD] = following
        tap[TAP_SLOT] = slot + 1 & RING_MASK
