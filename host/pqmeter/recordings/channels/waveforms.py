"""What the waveforms of channels say about them."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from .. import mains
from ..column import Column
from ..source import Channel
from ..timebase.sections import Section
from .naming import Trio

WINDOWS = 24  # that are looked at
THIRD_TURN = cmath.rect(1, math.tau / 3)
ALIKE = 0.25  # how far a phase may lie from its place in a balanced set
CLOSED = 0.1  # the sum of three line voltages, against their size: the transformers' errors


class Tones:
    """Each channel's mains phasor in windows spread over the recording; 0 where it has none."""

    def __init__(self, columns: Mapping[Channel, Column], sections: Sequence[Section]) -> None:
        self._windows = [
            dict(zip(columns, window.phasors_of_mains(), strict=True))
            for window in mains.windows(list(columns.values()), sections, WINDOWS)
        ]

    def size(self, channels: Sequence[Channel]) -> float:
        """Of the largest tone."""
        return max((abs(tones[c]) for tones in self._windows for c in channels), default=0)

    def sets(self, channels: Sequence[Channel]) -> list[Trio]:
        """Three tones of like size, a third of a turn apart. Neighbours in the file come first."""
        found: set[Trio] = set()
        for tones in self._windows:
            for at, first in enumerate(channels):
                tone, rest = tones[first], channels[at + 1 :]
                lagging, leading = (
                    [c for c in rest if abs(tones[c] - tone * turn) < ALIKE * abs(tone)]
                    for turn in (1 / THIRD_TURN, THIRD_TURN)
                )
                found.update(
                    (first, b, c) if b.number < c.number else (first, c, b)
                    for b, c in product(lagging, leading)
                )
        return sorted(found, key=lambda t: (t[2].number - t[0].number, t[0].number, t[1].number))

    def inverted(self, channels: Sequence[Channel]) -> Channel | None:
        """The one of three that has the wrong sign for a set, in most of the windows with mains."""
        live = [tones for tones in self._windows if all(tones[c] for c in channels)]
        for suspect in channels:
            trios = ([-tones[c] if c == suspect else tones[c] for c in channels] for tones in live)
            if sum(_is_balanced(*trio) for trio in trios) > len(live) / 2:
                return suspect
        return None


def _is_balanced(a: complex, b: complex, c: complex) -> bool:
    """In either order."""
    return any(
        max(abs(b - a * turn), abs(c - a / turn)) < ALIKE * abs(a)
        for turn in (THIRD_TURN, 1 / THIRD_TURN)
    )


def closing_signs(
    columns: Sequence[Column], gains: Sequence[float], sections: Sequence[Section]
) -> tuple[int, ...] | None:
    """What makes the three sum to zero throughout, as line voltages do; None if nothing does."""
    worst = dict.fromkeys([(1, 1, 1), (1, 1, -1), (1, -1, 1), (-1, 1, 1)], 0.0)
    size = 0.0
    for window in mains.windows(columns, sections):
        if any(window.phasors_of_mains()):
            a, b, c = (tone * gain for tone, gain in zip(window.phasors, gains, strict=True))
            size = max(size, abs(a), abs(b), abs(c))
            for signs in worst:
                worst[signs] = max(worst[signs], abs(signs[0] * a + signs[1] * b + signs[2] * c))
    return next((signs for signs, total in worst.items() if total <= CLOSED * size), None)


def is_a_clock(column: Column, sections: Sequence[Section]) -> bool:
    """It rises for longer than a cycle, and never falls."""
    section = max(sections, key=lambda section: section.end_s - section.start_s)
    if section.end_s - section.start_s < 0.02 or column[section.first] >= column[section.stop - 1]:
        return False
    blocks: Iterator[list[float]] = column.blocks(section.first, section.stop)
    last = -math.inf
    for block in blocks:
        if block[0] < last or block != sorted(block):
            return False
        last = block[-1]
    return True
