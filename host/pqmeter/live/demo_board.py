"""A simulated board on a 230 V grid that drifts, dips, swells and fails, for as long as it runs."""

import cmath
import math
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.measuring.sampler import PolledSampler
from pqmeter_firmware.settings.board import Setup

from .. import signals
from ..devices.local_board import LocalBoard
from ..scaling import quantise
from ..signals import Grid
from . import demo_grid

_ROUND_S = 120
_STEPS_IN_A_SECOND = 100  # of the grid's drift
_YEAR_S = 365 * 86_400

# When in each round, for how long, how much is left, and of which phases.
_EVENTS = ((4, 0.12, 0.6, "a"), (38, 0.08, 1.18, "bc"), (71, 0.5, 0.82, "abc"), (104, 1, 0, "abc"))
_LOAD_S = range(50, 62)  # a large single-phase load


def demo_board() -> LocalBoard:
    """Every record is flagged as not measured."""
    volts = {"full_scale_v": str(demo_grid.FULL_SCALE_V), "nominal_v": str(demo_grid.NOMINAL_V)}
    return LocalBoard(Setup().changed(volts), _GridSampler())


class _GridSampler(PolledSampler):
    def drive(self, meter: Meter, source: str, setup: Setup) -> None:
        super().drive(meter, source, setup)
        meter.demo = True  # `demo off` does not make this grid real
        self._samples = signals.sample(lambda t: _grid(int(t * _STEPS_IN_A_SECOND)), _YEAR_S)

    def poll(self, elapsed_ms: int) -> None:
        meter = self._meter
        for sample in islice(self._samples, min(elapsed_ms * SAMPLE_RATE_HZ // 1000, meter.room())):
            meter.put(*quantise(sample, meter.settings))
            meter.step()


@lru_cache(maxsize=2)
def _grid(step: int) -> Grid:
    t_s = step / _STEPS_IN_A_SECOND
    healthy = demo_grid.scene(0, 50)[1]
    grid = replace(
        healthy,
        frequency_hz=50 + 0.04 * math.sin(t_s / 9) + 0.015 * math.sin(t_s / 2.3),
        pos=healthy.pos + 1.5 * math.sin(t_s / 14),
        neg=cmath.rect(6.8, 2.4) if int(t_s % _ROUND_S) in _LOAD_S else healthy.neg,
    )
    for start_s, seconds, remaining, phases in _EVENTS:
        if 0 <= t_s % _ROUND_S - start_s < seconds:
            grid = grid.scaled(remaining, phases)
            return grid if remaining else replace(grid, harmonics=())
    return grid
