"""The signals that the benchmark uses, as volts on a board's pins and as ready samples."""

import math
from dataclasses import replace

from pqmeter.devices.emulation.pico import ADC_REFERENCE_V, Pins
from pqmeter.scaling import quantise, settings_for
from pqmeter.signals import Grid, sample
from pqmeter_firmware.layout import SAMPLE_RATE_HZ

BIAS_V = ADC_REFERENCE_V / 2
GRID = Grid(50.2, 0.8, 0.05j, 0.02, harmonics=((5, 0.02),), dc=(BIAS_V, BIAS_V, BIAS_V))
CENTRED = replace(GRID, pos=0.6, dc=(0, 0, 0))
GRIDS = {"pico_adc": GRID, "pico_ads131m03": CENTRED}
SETTINGS = settings_for(1.2, 50, 10)


def steady(grid: Grid) -> Pins:
    return lambda t: grid.voltages(math.tau * grid.frequency_hz * t)


def faulty(grid: Grid) -> Pins:
    """Every 0.1 s a change of phase and size, into clipping and back, that restarts the filter."""
    faulted, healthy = steady(replace(grid, pos=-1.3, zero=0.3j)), steady(grid)
    return lambda t: (healthy if int(t * 10) % 2 else faulted)(t)


def silent(grid: Grid) -> Pins:
    return lambda _: grid.dc


SIGNALS = {"steady grid": steady, "faults and clipping": faulty, "silence": silent}
eventful = faulty(GRID)


def samples(count: int) -> list[tuple[int, int, int]]:
    volts = sample(CENTRED.with_noise(60), count / SAMPLE_RATE_HZ)
    return [quantise(instant, SETTINGS) for instant in volts]
