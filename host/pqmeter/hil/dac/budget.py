"""How wrong the rig itself may be. Only an error beyond that is held against the meter."""

import copy
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ... import SAMPLE_RATE_HZ
from ..cases.trial import RigErrors, Series, Trial
from . import circuit

CRYSTAL_PPM = 65  # each: 30 as made, 30 over temperature, and 5 of age
MEASURED_GAIN = 0.0015  # a voltmeter's 0.1 %, and the supply's drift since
UNMEASURED_GAIN = 0.0425  # the supply's 3 %, and a DAC's 1.25 %
PARTS = 0.01  # the filter's resistors and capacitors
NONLINEARITY_LSB = 2
NOISE_MHZ = 1  # what 12-bit steps, and the rest of the staircase, make of a frequency
NOISE_HZ_S = 0.1

# The most fundamental that an error within so many codes can hold is that of a square wave.
NONLINEARITY_V = NONLINEARITY_LSB * circuit.SUPPLY_V / circuit.CODES * 4 / math.pi / math.sqrt(2)


@dataclass(frozen=True)
class Budget:
    gain: float
    interval_s: float  # between readings
    sample_rate_hz: int = SAMPLE_RATE_HZ  # the meter's

    def describe(self) -> str:
        size, radians = circuit.filter_spread(50, PARTS)
        return (
            f"clocks {2 * CRYSTAL_PPM} ppm, gain {100 * (self.gain + size):.2f} %, "
            f"angle {math.degrees(radians):.2f}°, non-linearity {1000 * NONLINEARITY_V:.1f} mV, "
            f"noise {NOISE_MHZ} mHz and {NOISE_HZ_S} Hz/s, time {1000 * self.interval_s:.3g} ms"
        )

    def discounted(self, trial: Trial, volts_per_unit: float) -> Trial:
        """The trial with each error less the most that the rig could have added to it."""
        size, radians = circuit.filter_spread(np.max(trial.true_hz, initial=50), PARTS)
        gain, floor, true = self.gain + size, NONLINEARITY_V / volts_per_unit, abs(trial.true)
        # Channels that differ leak each sequence into the other two.
        leak = 2 / 3 * (gain + radians) * (true.sum(0) - true)
        pos, neg, zero = gain * true + leak + floor
        v_pos = np.maximum(true[0], floor)

        rest = copy.copy(trial)
        rest.blur_s = self.interval_s
        rest.rig = RigErrors(
            gain,
            floor,
            lambda hz: circuit.filter_spread(hz, PARTS)[0],
            partial(circuit.images, sample_rate_hz=self.sample_rate_hz),
        )
        rest.mhz = _less(trial.mhz, 2 * CRYSTAL_PPM / 1000 * trial.true_hz + NOISE_MHZ)
        rest.rfe = _less(trial.rfe, NOISE_HZ_S)
        rest.pos, rest.neg, rest.zero = (
            _less(error, most)
            for error, most in ((trial.pos, pos), (trial.neg, neg), (trial.zero, zero))
        )
        rest.phase = _less(trial.phase, gain * trial.true_phases.max(0) + floor)
        rest.u2 = _less(trial.u2, 100 * (neg + pos * true[1] / v_pos) / v_pos)
        rest.u0 = _less(trial.u0, 100 * (zero + pos * true[2] / v_pos) / v_pos)
        rest.tve = _less(trial.tve, 100 * pos / v_pos)
        return rest


def _less(error: Series, allowed: Series | float) -> Series:
    return np.maximum(error - allowed, 0)
