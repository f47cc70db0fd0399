"""Readings against the truth of synthetic signals."""

import cmath
import math
from dataclasses import replace

import pytest

from pqmeter import Meter, signals
from pqmeter.signals import Grid, ramp, step
from pqmeter_firmware import layout
from pqmeter_firmware.kernel.estimator import sliding_dft
from pqmeter_firmware.settings.values import Settings
from support import measure

U = Grid(50, cmath.rect(1, 1), cmath.rect(0.2, -2), cmath.rect(0.1, 3))
DEAD = Grid(pos=0, noise_rms=1e-3)


def doubts(reading):
    """U is so unbalanced that one phase is always in a dip, which casts none on the estimates."""
    return tuple(flag for flag in reading.flags if flag != "event")


def assert_right(reading, grid, hz=1e-3, volts=1e-4):
    assert reading.status == "locked"
    assert reading.frequency_hz == pytest.approx(grid.frequency_hz, abs=hz)
    true = abs(grid.pos), abs(grid.neg), abs(grid.zero)
    assert (reading.v_pos, reading.v_neg, reading.v_zero) == pytest.approx(true, abs=volts)


@pytest.mark.parametrize("size", [0.1, 1.5])
@pytest.mark.parametrize(
    ("nominal_hz", "hz"), [(50, 42.5), (50, 57.5), (60, 51), (60, 69), (50, 60)]
)
def test_steady_values_over_the_range_with_dc(nominal_hz, hz, size):
    grid = Grid(hz, size * U.pos, size * U.neg, size * U.zero, dc=(0.05, -0.05, 0.02))
    last = measure(grid, 0.8, nominal_hz)[-1]
    assert_right(last, grid, hz=3e-4, volts=1e-5)
    assert (last.u2_pct, last.u0_pct) == pytest.approx((20, 10), abs=0.005)
    assert doubts(last) == ()
    for angle, phasor in zip(
        (last.angle_pos_deg, last.angle_neg_deg, last.angle_zero_deg),
        (grid.pos, grid.neg, grid.zero),
        strict=True,
    ):
        true = math.degrees(cmath.phase(phasor)) + 360 * (hz - nominal_hz) * last.t_s
        assert math.remainder(angle - true, 360) == pytest.approx(0, abs=0.02)


def test_the_third_harmonic_stays_out_of_v0():
    for reading in measure(replace(U, harmonics=((3, 0.1),)), 0.5, report_rate=2000)[-40:]:
        assert_right(reading, U)


@pytest.mark.parametrize(
    "after",
    [
        replace(U, pos=U.pos * cmath.rect(1, 0.35)),
        Grid(50, 2 / 3, -1 / 3, -1 / 3),
        Grid(50, 1 / 3, 1 / 3, 1 / 3),
        replace(U, zero=0.9),
        replace(U, frequency_hz=50.5),
    ],
    ids=["phase jump", "one phase lost", "two phases lost", "earth fault", "frequency step"],
)
def test_a_change_is_flagged_and_unflagged_readings_stay_right(after):
    readings = measure(step(U, 0.3, after), 0.6)
    later = [r for r in readings if r.t_s >= 0.305]
    assert "transient" in later[0].flags
    assert all(doubts(r) == () for r in later if r.t_s >= 0.5)
    for reading in later:
        if not doubts(reading):
            assert_right(reading, after, hz=0.01, volts=0.002)


def test_a_supply_that_fails_is_no_signal_within_a_cycle():
    readings = measure(step(U, 0.2, DEAD), 0.4)
    assert {r.status for r in readings if r.t_s >= 0.22} == {"no_signal"}


def test_a_supply_that_rises_slowly_out_of_the_noise_locks_right():
    grid = replace(U, frequency_hz=47, noise_rms=1e-3)
    readings = measure(ramp(replace(DEAD, frequency_hz=47), 0.1, 2, grid), 1)
    assert readings[-1].status == "locked"
    assert all(abs(r.frequency_hz - 47) < 0.2 for r in readings if r.status == "locked")


def test_notches_that_always_trip_the_watch_do_not_keep_it_from_locking():
    samples = list(signals.sample(U, 1))
    for n in range(len(samples)):
        if n % 40 in (30, 31, 32, 33):
            samples[n] = (samples[n][0] - 0.3, *samples[n][1:])
    last = list(Meter(3).measure(samples))[-1]
    assert last.status == "locked"
    assert last.frequency_hz == pytest.approx(50, abs=0.02)


@pytest.mark.parametrize("first", range(700, 720, 4))  # over half a cycle
@pytest.mark.parametrize("size", [0.01, 0.014, 0.018])
def test_two_spikes_around_the_gate_leave_the_frequency_within_10_mhz(size, first):
    samples = list(signals.sample(U, 0.5))
    for at, spike in (first, size / 3), (first + 100, size):
        samples[at] = (samples[at][0], samples[at][1] + spike, samples[at][2])
    readings = [r for r in Meter(3, 50, 2000).measure(samples) if r.t_s > 0.3]
    assert max(abs(r.frequency_hz - 50) for r in readings) < 0.01


@pytest.mark.parametrize("slope", [0.2, -2, 8])
def test_a_ramp_is_followed_with_its_rocof(slope):
    last = measure(ramp(U, 0, 1, replace(U, frequency_hz=50 + slope)), 0.7)[-1]
    assert last.rocof_hz_s == pytest.approx(slope, rel=0.01)
    assert last.frequency_hz == pytest.approx(50 + slope * last.t_s, abs=0.002)
    assert doubts(last) == ()


def test_a_steep_ramp_under_a_strong_second_harmonic_is_flagged_and_then_followed():
    start = Grid(50, 1, harmonics=((2, 0.1),)).with_noise(66)
    readings = measure(ramp(start, 0.4, 1, replace(start, frequency_hz=38.3)), 0.7)
    for r in (r for r in readings if r.t_s > 0.412 and r.status == "locked"):
        error = abs(r.frequency_hz - (50 - 11.7 * (r.t_s - 0.4)))
        assert error <= r.frequency_bound_hz
        assert error < 0.05 or "transient" in r.flags
    assert readings[-1].status == "locked"
    assert readings[-1].frequency_hz == pytest.approx(
        50 - 11.7 * (readings[-1].t_s - 0.4), abs=0.02
    )


@pytest.mark.parametrize("engine", ["fixed", "float"])
@pytest.mark.parametrize("profile", ["precise", "fast"])
def test_just_the_locked_readings_have_bounds_and_they_hold(profile, engine):
    grid = replace(U, frequency_hz=50.3, harmonics=((2, 0.01), (11, 0.02))).with_noise(55)
    readings = list(Meter(3, 50, 200, profile, engine).measure(signals.sample(grid, 0.8)))
    for r in readings:
        assert (r.frequency_bound_hz is None) == (r.v_bound is None) == (r.status != "locked")
        if r.status == "locked":
            assert_right(r, grid, r.frequency_bound_hz, r.v_bound)
    assert readings[-1].frequency_bound_hz < 0.015
    assert readings[-1].v_bound < 0.002


@pytest.mark.parametrize("degrees", [0.5, 3])
def test_fast_flags_every_reading_whose_window_holds_a_jump(degrees):
    grid = Grid(50, 1, harmonics=((5, 0.03), (11, 0.01))).with_noise(66)
    samples = signals.sample(step(grid, 0.5, grid.turned(degrees)), 0.7)
    readings = [r for r in Meter(3, 50, 2000, "fast").measure(samples) if r.t_s > 0.3]
    assert max(abs(r.frequency_hz - 50) for r in readings) > 0.05
    for r in readings:
        assert "transient" in r.flags or abs(r.frequency_hz - 50) < 0.005
        assert "transient" not in r.flags or 0.46 < r.t_s < 0.58


def test_a_jitter_of_the_phase_alone_is_not_taken_for_frequency():
    """Field recordings have this, near 10 Hz. Followed, it would read as 5 mHz or more."""
    grid = Grid(50, 1).with_noise(66)
    readings = measure(lambda t: grid.turned(0.03 * math.sin(math.tau * 10 * t)), 1.5)
    assert max(abs(r.frequency_hz - 50) for r in readings if r.t_s > 1) < 0.001


def test_v0_follows_a_slow_earth_fault_that_the_ekf_cannot_see():
    last = measure(ramp(U, 0.2, 1, replace(U, zero=6 * U.zero)), 0.7)[-1]
    assert last.v_zero == pytest.approx(0.1 + 0.5 * (last.t_s - 0.2), abs=0.006)


@pytest.mark.parametrize("nominal_hz", [50, 60])
def test_the_fast_profile_gives_all_three_phasors_at_their_time_stamps(nominal_hz):
    grid = replace(U, frequency_hz=nominal_hz + 1)
    truths = list(signals.play(grid, 0.3))
    readings = list(Meter(3, nominal_hz, nominal_hz, "fast").measure(t.volts for t in truths))
    assert 0.3 - readings[-1].t_s < 0.03 + 1 / nominal_hz
    for r in readings[5:]:
        sizes, angles = (
            (r.v_pos, r.v_neg, r.v_zero),
            (r.angle_pos_deg, r.angle_neg_deg, r.angle_zero_deg),
        )
        phasors = [cmath.rect(v, math.radians(a)) for v, a in zip(sizes, angles, strict=True)]
        assert phasors == pytest.approx(truths[round(r.t_s * 2000)].phasors(nominal_hz), abs=5e-4)


@pytest.mark.parametrize("profile", ["precise", "fast"])
def test_the_float_engine_is_the_same_filter(profile):
    grid = replace(U, frequency_hz=50.4, harmonics=((5, 0.04),)).with_noise(60)
    samples = list(signals.sample(signals.dip(grid, 0.3, 1, 0.5, "a"), 0.65))
    fixed, floats = (
        list(Meter(3, 50, 10, profile, e).measure(samples)) for e in ("fixed", "float")
    )
    assert fixed != floats
    assert [r.status for r in fixed] == [r.status for r in floats]
    for name in ("frequency_hz", "v_pos", "v_neg", "v_zero"):
        assert getattr(floats[-1], name) == pytest.approx(getattr(fixed[-1], name), abs=1e-4)


@pytest.mark.parametrize("dc", [0.1, 0.3, 1])
def test_a_large_bias_delays_the_lock_and_does_not_spoil_it(dc):
    readings = measure(replace(U, dc=(dc, -dc / 2, 0)), 0.4, full_scale_v=4)
    assert readings[-1].status == "locked"
    for reading in readings:
        if reading.status == "locked":
            assert_right(reading, U, hz=0.1, volts=0.01)


def test_the_window_fills_its_share_of_the_memory():
    assert sliding_dft.END == layout.DFT_WORDS
    assert Settings(10**9, 50, profile="fast").window_length() == sliding_dft.LONGEST


def test_the_start_works_out_the_table_of_cosines_to_the_last_bit():
    memory = [0] * layout.COSINES
    sliding_dft.start(sliding_dft.SlidingDft(), memory, 50, 20)
    assert tuple(memory) == sliding_dft.COSINE_TABLE
