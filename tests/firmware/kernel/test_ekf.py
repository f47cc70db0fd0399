"""The fixed-point filter is the papers' filter."""

import cmath
import math

import numpy as np
import pytest

from pqmeter import Meter, signals
from pqmeter.hil.cases import hostile
from pqmeter.scaling import quantise, settings_for
from pqmeter.signals import Grid
from pqmeter_firmware.kernel.estimator import ekf
from pqmeter_firmware.measuring.meter import Meter as FirmwareMeter
from pqmeter_firmware.settings.values import Settings
from support import oracle

U = {"pos": cmath.rect(1, 1), "neg": cmath.rect(0.2, 0.5), "zero": 0.1}
CLEAN = {
    "at nominal": (50, Grid(50, **U)),
    "5 Hz low": (50, Grid(45, **U)),
    "60 Hz, 5 Hz high": (60, Grid(65, **U)),
}
CASES = CLEAN | {
    "30 dB of noise": (50, Grid(50.3, **U).with_noise(30)),
    "60 dB of noise": (50, Grid(50.3, **U).with_noise(60)),
    "harmonics and DC": (
        60,
        Grid(59.9, **U, harmonics=((5, 0.2), (11, 0.05)), dc=(0.05, 0, -0.03)),
    ),
    "a tenth of the voltage": (50, Grid(49, 0.1, 0.02j).with_noise(50)),
    "reversed": (50, Grid(51, 0.01, 1, noise_rms=1e-3)),
}
VOLTS = 3 / 2**26


def differences(nominal_hz, grid):
    """In frequency and in the phasors, with the oracle given the same y and process noise."""
    outputs, noises, levels, states = [], [], [], []
    innovation, add_process_noise = ekf.innovation, ekf.add_process_noise

    def spy_on_y(f, y):
        outputs.append(complex(*y) * VOLTS)
        return innovation(f, y)

    def spy_on_noise(f, noise1, noise2, noise3):
        noises.append([noise1 / 2**34, noise2 / 2**22, noise3 / 2**22])
        levels.append(f.level * 2**13 * VOLTS)
        add_process_noise(f, noise1, noise2, noise3)

    meter = FirmwareMeter(settings_for(3, nominal_hz, 1))
    f = meter.state.estimator.filter
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ekf, "innovation", spy_on_y)
        patch.setattr(ekf, "add_process_noise", spy_on_noise)
        for sample in signals.sample(grid, 1):
            meter.put(*quantise(sample, meter.settings))
            meter.step()
            hz = f.omega / 2**32 * 2000 / math.tau
            states.append((hz, complex(*f.q2) * VOLTS, complex(*f.q3) * VOLTS))
    apart = abs(np.array(states) - list(oracle.track(outputs, noises, levels, nominal_hz)))
    return apart[:, 0], apart[:, 1:].max(1) / math.sqrt(2)


@pytest.mark.parametrize("case", CASES)
def test_it_follows_a_float64_matrix_ekf_with_the_same_settings(case):
    hz, volts = differences(*CASES[case])
    assert hz[1000:].max() < 1e-3
    assert volts[1000:].max() < 1e-4
    # And within a hundredth of a 5 Hz start while locking, which fixed gains could not do.
    assert hz[60:].max() < 0.05


@pytest.mark.parametrize("case", CLEAN)
def test_readings_agree_with_the_plain_filter_from_the_raw_samples(case):
    nominal_hz, grid = CLEAN[case]
    samples = list(signals.sample(grid, 0.6))
    noises = [[1e-6, 1e-3, 1e-3]] * len(samples)
    *_, (hz, q2, q3) = oracle.track(oracle.clarke(samples), noises, [1] * len(samples), nominal_hz)
    *_, ours = Meter(3, nominal_hz, 2000).measure(samples)
    assert ours.frequency_hz == pytest.approx(hz, abs=1e-3)
    assert (ours.v_pos, ours.v_neg) == pytest.approx(np.abs([q2, q3]) / math.sqrt(2), abs=1e-4)


@pytest.mark.parametrize("count", [2500, pytest.param(20_000, marks=pytest.mark.long)])
def test_the_covariance_stays_positive_on_hostile_input(count):
    meter = FirmwareMeter(Settings(10**9))
    f = meter.state.estimator.filter
    for sample in hostile.medley(3, count):
        meter.put(*sample)
        meter.step()
        assert min(f.d, f.b22, f.b22 * f.b33 - f.b23[0] ** 2 - f.b23[1] ** 2) > 0
