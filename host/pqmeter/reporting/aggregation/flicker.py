"""Keeps events out of the long-term flicker."""

import math
import statistics
from collections import deque
from dataclasses import replace

from ..inputs.entries import NAN, PLT, PST
from .intervals import Interval

_PLT_S = 7200
_PST_IN_A_PLT = 12


def without_events(flicker: list[Interval]) -> list[Interval]:
    """One dip raises the meter's Plt for two hours. To leave all those out would leave too few
    values in an ordinary week, so they are formed again from the Pst that count."""
    recent: deque[Interval] = deque(maxlen=_PST_IN_A_PLT)
    mended = []
    for interval in flicker:
        recent.append(interval)
        window = [each for each in recent if interval.start_s - each.start_s < _PLT_S]
        if interval.is_sound and not all(each.is_sound for each in window):
            plt = [
                NAN if math.isnan(interval.values[long]) else _plt(window, short)
                for short, long in zip(PST, PLT, strict=True)
            ]
            interval = replace(interval, values=[*interval.values[: PST.stop], *plt])
        mended.append(interval)
    return mended


def _plt(window: list[Interval], place: int) -> float:
    """Unknown unless half of its Pst count."""
    cubes = [pst**3 for each in window if each.is_sound and (pst := each.values[place]) >= 0]
    return math.cbrt(statistics.fmean(cubes)) if 2 * len(cubes) >= _PST_IN_A_PLT else NAN
