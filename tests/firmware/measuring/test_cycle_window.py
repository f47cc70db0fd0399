"""RMS, harmonics and unbalance over 10/12 cycles, against the truth and against pqopen-lib."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from daqopen.channelbuffer import AcqBuffer
from pqopen.powersystem import PowerSystem

from pqmeter import signals
from pqmeter.records import FIRST_ORDER, Aggregate, Event, Harmonics, Reading
from support.quality import EN_50160_PCT, distorted, measured, only

GRIDS = [(50, hz) for hz in (42.5, 49.5, 50, 51.3, 54.05, 57.5)] + [(60, 51), (60, 60), (60, 69)]


def distortion(grid):
    return math.hypot(*(abs(phasor) for _, phasor in grid.harmonics))


def true_rms(grid):
    return [math.hypot(abs(phasor), distortion(grid)) for phasor in grid.phases()]


def true_thd(grid):
    return [100 * distortion(grid) / abs(phasor) for phasor in grid.phases()]


def errors(grid, nominal_hz, **changes):
    """The worst of any span: RMS and line voltage in % of nominal, THD and harmonics in points."""
    volts = list(signals.sample(grid, 0.6))
    got = measured(volts, nominal_hz=nominal_hz, **changes)
    assert not only(Event, got)
    aggregate, harmonics = only(Aggregate, got)[0], only(Harmonics, got)[0]
    # Triplen harmonics are common to the phases, so they cancel between them.
    between = math.hypot(*(abs(p) * math.sqrt(3) for order, p in grid.harmonics if order % 3))
    phases = grid.phases()
    lines = [math.hypot(abs(p - q), between) for p, q in itertools.pairwise(phases + phases[:1])]
    sizes = {order: abs(phasor) for order, phasor in grid.harmonics}
    spectra = harmonics.a_pct, harmonics.b_pct, harmonics.c_pct
    each = []
    for spectrum, fundamental in zip(spectra, phases, strict=True):
        for order, percent in enumerate(spectrum, FIRST_ORDER):
            assert (percent is None) == (order > 19 or order * grid.frequency_hz > 990)
            each.append((percent or 0) - 100 * sizes.get(order, 0) / abs(fundamental))
    return (
        np.abs(np.subtract([aggregate.v_rms_min, aggregate.v_rms_max], true_rms(grid))).max() / 2.3,
        np.abs(np.subtract([aggregate.v_line_min, aggregate.v_line_max], lines)).max() / 3.98,
        np.abs(np.subtract([aggregate.thd_pct_min, aggregate.thd_pct_max], true_thd(grid))).max(),
        np.abs(each).max(),
    )


@pytest.mark.parametrize("percentages", [{}, EN_50160_PCT], ids=["pure", "distorted"])
@pytest.mark.parametrize(("nominal_hz", "frequency_hz"), GRIDS)
def test_rms_and_harmonics_over_the_frequency_range(nominal_hz, frequency_hz, percentages):
    rms, line, thd, harmonic = errors(distorted(frequency_hz, percentages), nominal_hz)
    assert max(rms, line) < 0.02
    assert max(thd, harmonic) < 0.1


@pytest.mark.long
@pytest.mark.parametrize("nominal_hz", [50, 60])
def test_at_a_hundred_random_frequencies(nominal_hz):
    rng, worst = random.Random(nominal_hz), np.zeros(4)
    for seed in range(100):
        grid = distorted(
            nominal_hz * rng.uniform(0.85, 1.15), EN_50160_PCT if seed % 2 else {}, seed
        )
        if all(abs(order * grid.frequency_hz - 990) > 0.1 for order in range(20)):
            profile = rng.choice(["precise", "fast"])
            worst = np.maximum(worst, errors(grid, nominal_hz, profile=profile))
    print("RMS, line voltage, THD, one harmonic:", worst.round(3))
    assert (worst < (0.1, 0.1, 0.1, 0.1)).all()


@pytest.mark.parametrize("changes", [{"profile": "fast"}, {"engine": "float"}])
def test_with_the_other_profile_and_engine(changes):
    assert max(errors(distorted(48.7, EN_50160_PCT), 50, **changes)) < 0.03


def test_a_signal_of_a_twentieth_of_the_full_scale():
    assert max(errors(distorted(50, {}), 50, full_scale_nv=6500 * 10**9)) < 0.1


def test_through_a_ramp_of_frequency():
    grid = distorted(49, {5: 5, 13: 2})
    ramp = signals.ramp(grid, 0, 2, replace(grid, frequency_hz=51))
    for reading in only(Reading, measured(signals.sample(ramp, 1.5)))[4:]:
        assert reading.v_rms == pytest.approx(true_rms(grid), abs=0.23)
        assert reading.thd_pct == pytest.approx(true_thd(grid), abs=0.1)


def test_dc_counts_in_the_rms_and_not_in_the_thd():
    last = only(Reading, measured(signals.sample(signals.Grid(49.3, dc=(23, 0, 0)), 0.71)))[-1]
    assert last.v_rms == pytest.approx((math.hypot(230, 23), 230, 230), abs=0.05)
    assert max(last.thd_pct) < 0.03


def test_nothing_is_given_before_a_whole_span_and_no_thd_without_a_fundamental():
    grid = signals.Grid(noise_rms=0.3)
    got = only(Reading, measured(signals.sample(signals.dip(grid, 0, 9, 0, "c"), 0.51)))
    assert [reading.v_rms is None for reading in got] == [True] * 3 + [False] * 4
    assert [thd is None for thd in got[-1].thd_pct] == [False, False, True]
    silent = only(Reading, measured(signals.sample(grid.scaled(0), 0.31)))[-1]
    assert (silent.status, silent.thd_pct) == ("no_signal", None)
    assert silent.v_rms == pytest.approx([0.3] * 3, rel=0.15)


def test_three_wire_inputs_are_the_line_voltages():
    volts = [(a - b, b - c, c - a) for a, b, c in signals.sample(distorted(50, {}), 0.31)]
    got = measured(volts, connection="three-wire", nominal_nv=400 * 10**9)
    aggregate = only(Aggregate, got)[0]
    assert aggregate.v_line == aggregate.v_rms == pytest.approx([398] * 3, rel=0.02)
    assert (aggregate.u2_pct, aggregate.u0_pct) == (pytest.approx(300 / 230, abs=0.002), None)


def test_single_phase_ignores_the_other_inputs():
    volts = list(signals.sample(signals.dip(signals.Grid(), 0.1, 0.1, 3, "bc"), 0.41))
    got = measured(volts, connection="single-phase")
    assert got == measured([(a, 0.0, 0.0) for a, _, _ in volts], connection="single-phase")
    last = only(Reading, got)[-1]
    assert (last.v_rms, last.v_line) == ((pytest.approx(230, abs=0.02), None, None), None)
    assert (only(Event, got), only(Aggregate, got)[0].u2_pct) == ([], None)


def by_pqopen(grid, rate_hz):
    """The RMS and THD of phase A, and u2, in its last span."""
    volts = np.array(list(signals.sample(grid, 0.9, rate_hz)))
    channels = [AcqBuffer(dtype=np.float64) for _ in range(3)]
    system = PowerSystem(zcd_channel=channels[0], input_samplerate=rate_hz)
    for channel, phase in zip(channels, volts.T, strict=True):
        system.add_phase(u_channel=channel)
        channel.put_data(phase)
    system.enable_harmonic_calculation(11 if rate_hz == 2000 else 19)  # all that its FFT holds
    system.process()
    names = "U1_rms", "U1_THD", "U_unbal_2"
    return [float(system.output_channels[name].last_sample_value) for name in names]


@pytest.mark.parametrize("frequency_hz", [50, 49.3])
def test_against_pqopen(frequency_hz):
    """It agrees once it is given the same signal at 50 kHz. At 2 kHz, it is the one that is out."""
    grid = distorted(frequency_hz, {3: 2, 5: 5, 7: 3, 11: 2})
    truth = true_rms(grid)[0], true_thd(grid)[0], 300 / 230
    aggregate = only(Aggregate, measured(signals.sample(grid, 0.9)))[0]
    ours = aggregate.v_rms[0], aggregate.thd_pct[0], aggregate.u2_pct
    fast, slow = by_pqopen(grid, 50_000), by_pqopen(grid, 2000)
    print(*(np.round(values, 3) for values in (truth, ours, fast, slow)), sep="\n")
    assert ours == pytest.approx(truth, abs=0.01)
    assert ours == pytest.approx(fast, abs=0.02)
    assert (ours[0], ours[2]) == (pytest.approx(slow[0], rel=1e-3), pytest.approx(slow[2], abs=0.1))
    assert slow[1] < truth[1] - 0.2  # its straight-line resampling takes from the harmonics
