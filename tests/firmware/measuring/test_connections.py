"""Connections other than four-wire, the clock's trim, and gaps."""

import cmath
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import Reading, devices, signals
from pqmeter.scaling import quantise
from pqmeter_firmware.measuring.clock import Clock
from pqmeter_firmware.settings.values import Settings

GRID = signals.Grid(50, 230, 4.6j, 9)
SETTINGS = Settings(800 * 10**9)


def readings(volts, settings, device="reference"):
    stream = [v if isinstance(v, int) else quantise(v, settings) for v in volts]
    with devices.opened(device) as run:
        lines = list(run(stream, settings, "json"))
    return [Reading.from_json(line) for line in lines if b'"type":"reading"' in line]


def test_three_wire_gives_the_sequences_of_the_line_voltages_and_no_v0():
    lines = [(a - b, b - c, c - a) for a, b, c in signals.sample(GRID, 0.31)]
    last = readings(lines, SETTINGS.replace(connection="three-wire"))[-1]
    assert (last.v_pos, last.angle_pos_deg) == pytest.approx((230 * math.sqrt(3), 30), abs=0.01)
    assert last.u2_pct == pytest.approx(2, abs=0.001)
    assert (last.v_zero, last.angle_zero_deg, last.u0_pct) == (None, None, None)


@pytest.mark.parametrize("profile", ["precise", "fast"])
def test_single_phase_gives_that_phase_and_no_unbalance(profile):
    volts = [(a, 0, 0) for a, _, _ in signals.sample(GRID, 0.41)]
    last = readings(volts, SETTINGS.replace(connection="single-phase", profile=profile))[-1]
    phasor = cmath.rect(last.v_pos, math.radians(last.angle_pos_deg))
    assert phasor == pytest.approx(GRID.phases()[0], abs=0.02)
    assert (last.v_neg, last.v_zero, last.u2_pct, last.flags) == (None, None, None, ())


@pytest.mark.parametrize("profile", ["precise", "fast"])
def test_the_trim_corrects_frequency_time_and_angle(profile):
    volts = signals.sample(GRID, 1.05, rate_hz=2000 / (1 - 400e-6))
    last = readings(volts, SETTINGS.replace(clock_ppb=400_000, profile=profile))[-2]
    assert (last.t_s, last.frequency_hz) == pytest.approx((0.9996, 50), abs=5e-5)
    assert last.angle_pos_deg == pytest.approx(0, abs=0.01)  # untrimmed, it is -7.2


@given(st.integers(0, 2**30 - 10**6), st.integers(0, 1999), st.integers(-500_000, 500_000))
def test_the_clock_stays_true_for_decades(seconds, tick, ppb):
    clock = Clock(ppb)
    clock.set(seconds, tick)
    true_ns = (seconds * 2000 + tick) * (10**9 - ppb) // 2000
    assert abs(clock.seconds * 10**9 + clock.ten_thousandths * 10**5 - true_ns) <= 50_001


def test_a_gap_is_flagged_and_time_stays_true(unix_port):
    volts = list(signals.sample(GRID, 0.61))
    volts[450:850] = [150, 250]
    got = readings(volts, SETTINGS)
    assert [(r.t_s, "samples_lost" in r.flags) for r in got[2:-1]] == [
        (0.2, False),
        (0.5, True),
        (0.6, False),
    ]
    assert got[-1].angle_pos_deg == pytest.approx(0, abs=0.01)
    assert readings(volts, SETTINGS, "micropython") == got
