"""From a signal to the codes that put it on the meter's pins."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_rig.protocol import RATE_HZ

from ... import signals
from ...scaling import Codes
from ...signals import Grid
from . import circuit


def code_of(volts: float) -> int:
    return round(volts / circuit.SUPPLY_V * circuit.CODES)


def codes(
    signal: signals.Signal,
    seconds: float,
    seed: int,
    volts_per_unit: float,
    bias: int,
    span_v: Sequence[float],
) -> list[Codes]:
    """The last sample is silence."""
    scales = [volts_per_unit * (circuit.HIGH - circuit.LOW) / span for span in span_v]
    every = list(range(circuit.CODES))  # shared, since a signal may have millions

    def coded(sample: signals.Sample) -> Codes:
        exact = (bias + x * scale for x, scale in zip(sample, scales, strict=True))
        a, b, c = (every[min(max(0, round(x)), circuit.CODES - 1)] for x in exact)
        return a, b, c

    samples = signals.sample(lambda t: emphasised(signal(t)), seconds, RATE_HZ, seed)
    return [*map(coded, samples), (bias, bias, bias)]


def emphasised(grid: Grid) -> Grid:
    """Larger by what the way to the pins takes off. The noise keeps its density."""
    hz = grid.frequency_hz
    boost = 1 / circuit.gain(hz)
    return replace(
        grid,
        pos=grid.pos * boost,
        neg=grid.neg * boost,
        zero=grid.zero * boost,
        harmonics=tuple((n, phasor / circuit.gain(n * hz)) for n, phasor in grid.harmonics),
        noise_rms=grid.noise_rms * math.sqrt(RATE_HZ / SAMPLE_RATE_HZ),
    )
