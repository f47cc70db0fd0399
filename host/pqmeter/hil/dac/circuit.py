"""The rig's analog parts as designed. boards/dac_rig/ has the wiring."""

import cmath
import math
from dataclasses import dataclass
from typing import Self

from pqmeter_rig.protocol import RATE_HZ

CODES = 4096
MIDDLE = CODES // 2
SUPPLY_V = 3.3
RAIL_MARGIN_V = 0.15  # the DACs are specified from code 100 to code 4000
LOW, HIGH = MIDDLE - 1600, MIDDLE + 1600  # the levels at which a voltmeter measures the span
NOMINAL_SPAN_V = SUPPLY_V * (HIGH - LOW) / CODES
HIGHEST_HZ = 1350  # nearer to half the rig's rate, a tone's image is nearly as large as itself


@dataclass(frozen=True)
class Filter:
    """Two RC sections, the second loading the first."""

    r1: float = 2200
    c1: float = 100e-9
    r2: float = 22000
    c2: float = 10e-9

    def off_by(self, fraction: float) -> Self:
        return type(self)(*(part * (1 + fraction) for part in (self.r1, self.c1, self.r2, self.c2)))

    def time_constants(self) -> tuple[float, float]:
        total = self.r1 * (self.c1 + self.c2) + self.r2 * self.c2
        apart = math.sqrt(total**2 - 4 * self.r1 * self.c1 * self.r2 * self.c2)
        return (total + apart) / 2, (total - apart) / 2

    def response(self, hz: float) -> complex:
        slow, quick = (1 + 1j * math.tau * hz * tau for tau in self.time_constants())
        return 1 / (slow * quick)


FILTER = Filter()


def gain(hz: float) -> float:
    """From codes to pins: the droop of the staircase, and the filter's."""
    x = math.pi * hz / RATE_HZ
    return abs(FILTER.response(hz)) * math.sin(x) / x


def images(hz: float, sample_rate_hz: int) -> list[tuple[float, float]]:
    """What the staircase adds to a tone: where a meter sees each, and its share of the tone."""
    mirrored = [n * RATE_HZ + side * hz for n in (1, 2, 3) for side in (-1, 1)]
    return [(abs(math.remainder(f, sample_rate_hz)), abs(gain(f) / gain(hz))) for f in mirrored]


def filter_spread(hz: float, tolerance: float) -> tuple[float, float]:
    """How far a channel's gain and angle can be from the design's, with parts that far off."""
    ratio = FILTER.off_by(tolerance).response(hz) / FILTER.response(hz)
    return abs(abs(ratio) - 1), abs(cmath.phase(ratio))
