"""The demo's grid: twelve seconds in which it drifts, unbalances, dips and fails."""

import cmath
import math
from dataclasses import replace

from ..signals import Grid

DURATION_S = 12
FULL_SCALE_V = 500
NOMINAL_V = 230

_HEALTHY = Grid(
    pos=NOMINAL_V,
    neg=cmath.rect(0.7, 1.0),
    zero=cmath.rect(0.4, -2.0),
    harmonics=((3, 1.5), (5, 2.5), (7, 1.2)),
    noise_rms=0.15,
)
_DIP = 0.4 * NOMINAL_V / 3  # what one phase loses, each sequence loses a third of

# Each lasts until its time.
_SCENES = (
    (2.95, "A healthy grid; its frequency drifts", _HEALTHY),
    (
        5.45,
        "A large single-phase load",
        replace(_HEALTHY, pos=226, neg=cmath.rect(6.8, 2.4), zero=3j),
    ),
    (7.45, "Phase A dips to 60 %", replace(_HEALTHY, pos=NOMINAL_V - _DIP, neg=-_DIP, zero=-_DIP)),
    (8.95, "The dip has cleared", _HEALTHY),
    (9.95, "The supply fails", replace(_HEALTHY, pos=0, neg=0, zero=0, harmonics=())),
    (math.inf, "The supply is back", _HEALTHY),
)


def scene(t_s: float, nominal_hz: int) -> tuple[str, Grid]:
    """What is happening at that time, in words and in true values."""
    caption, grid = next((caption, grid) for end, caption, grid in _SCENES if t_s < end)
    return caption, replace(grid, frequency_hz=nominal_hz + 0.08 * math.sin(t_s * 0.7))
