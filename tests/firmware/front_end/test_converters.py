"""From codes to samples: pacing, calibration and the RP2040's converter, in checked arithmetic."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import Meter, signals
from pqmeter.devices.emulation.pico import adc_code
from pqmeter_firmware.layout import (
    DROPPED,
    RING_CAPACITY,
    RP2_GAIN,
    SAMPLE_MAX,
)
from support.front import CHECKED, Front


def test_jitter_and_the_wrap_of_the_microsecond_clock_lose_nothing():
    front = Front()
    for n in range(20):
        front.convert(2**30 - 5000 + 500 * n + 200 * (n % 2))
    assert front.lost() == [0] * 18


def test_missed_ticks_are_counted_with_the_samples_that_refill_the_filter():
    front = Front()
    for now_us in (0, 500, 1000, 2_501_500, 2_502_000, 2_502_500, 2_503_000):
        front.convert(now_us)
    assert front.lost() == [0, 5002, 0]
    assert front.ring[DROPPED] == 5002


def test_a_burst_of_late_calls_is_not_taken_for_samples():
    front = Front()
    for now_us in (0, 500, 1000, 3000, 3050, 3100, 3150, 3500, 4000):
        front.convert(now_us)
    assert front.lost() == [0, 5]


def test_ticks_that_find_the_ring_full_are_counted_as_lost():
    front = Front()
    for n in range(2 + RING_CAPACITY + 10):
        CHECKED.put_converted(front.state, [500 * n, *[2048] * 6], front.ring)
    front.drain()
    front.convert(500 * (n + 1))
    assert front.lost() == [0] * RING_CAPACITY + [10]


def sampled(grid, seconds, drift_v_s=0, code=adc_code, **texts):
    """Through the RP2040's converter, with 2.3 us from each conversion to the next."""
    front = Front(RP2_GAIN, **texts)
    for n in range(round(seconds * 2000)):
        instants = [(n - 1) / 2000 + 2.3e-6 * (k - 2.5) for k in range(6)]
        volts = [
            grid.voltages(math.tau * grid.frequency_hz * t)[channel] + 1.65 + drift_v_s * t
            for t, channel in zip(instants, (0, 1, 2, 2, 1, 0), strict=True)
        ]
        front.convert(500 * n, [code(v) for v in volts])
    return front.volts(1.65)


@pytest.mark.parametrize("rms_v", [0.25, 0.35, 0.7, 1.1])
def test_balanced_input_reads_balanced_despite_skew_drift_and_wide_codes(rms_v):
    grid = signals.Grid(50.03, rms_v, dc=(0.03, -0.02, 0.01))
    volts = sampled(grid, 0.6, drift_v_s=0.002, track_bias="on")
    steady = [r for r in Meter(1.65).measure(volts) if r.t_s >= 0.3]
    assert max(r.u2_pct for r in steady) < 0.02
    assert [r.v_pos for r in steady] == pytest.approx([rms_v] * 3, rel=3e-4)


def test_the_wide_codes_are_straightened():
    errors = []
    for volts in np.linspace(0.05, 3.25, 400):
        front = Front(RP2_GAIN)
        for n in range(3):
            front.convert(500 * n, [adc_code(volts)] * 6)
        if adc_code(volts) % 1024 != 512:
            errors.append((front.volts(1.65)[0][0] + 1.65 - volts) / 3.3 * 4096)
    assert max(np.abs(errors)) < 0.7  # unstraightened, they reach 4.9 steps


def test_the_bias_is_followed():
    front = Front(track_bias="on")
    for n in range(40_000):
        front.convert(500 * n, [2100] * 6)
    assert abs(front.samples[-1][0]) < 0.01 * front.samples[0][0]


@pytest.mark.parametrize("hz", [50, 60])
def test_calibration_scales_shifts_and_turns_each_channel(hz):
    grid = signals.Grid(hz, 0.8, dc=(0, 0, 0.165))
    texts = {"nominal_hz": str(hz), "gain_a": "1.02", "phase_b": "-2.5", "offset_c": "10"}
    volts = np.array(sampled(grid, 0.101, **texts))
    phasors = np.exp(-2j * np.pi * hz * np.arange(200) / 2000) @ volts * math.sqrt(2) / 200
    wanted = np.array([1.02, cmath.rect(1, math.radians(-2.5)), 1]) * grid.phases()
    assert phasors == pytest.approx(wanted, abs=1e-3)
    assert volts.mean(axis=0) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("code", [0, 4095])
def test_a_clipped_code_stays_at_the_limit_whatever_the_gain(code):
    front = Front(RP2_GAIN, gain_a="0.5")
    for n in range(3):
        front.convert(500 * n, [code] * 6)
    assert abs(front.samples[0][0]) == SAMPLE_MAX


EXTREMES = st.fixed_dictionaries(
    {
        "gain_a": st.sampled_from(["0.5", "1.5"]),
        "offset_a": st.sampled_from(["-50", "50"]),
        "phase_a": st.sampled_from(["-5", "5"]),
        "track_bias": st.sampled_from(["on", "off"]),
        "nominal_hz": st.sampled_from(["50", "60"]),
    }
)
STEPS_US = st.sampled_from([0, 1, 500, 500, 500, 2047, 10**8]) | st.integers(0, 3000)


@given(EXTREMES, st.data())
def test_no_input_or_timing_overflows(texts, data):
    fronts, now_us = [Front(**texts) for _ in range(3)], 0
    for _ in range(30):
        now_us += data.draw(STEPS_US)
        high = data.draw(st.booleans())
        fronts[0].convert(now_us, [4095 * high] * 6)
        later = now_us + data.draw(STEPS_US)
        fronts[1].read([now_us, later, later], [3_300_000 * high] * 3)
        fronts[2].frame(now_us, [2**23 - high] * 3, damaged=data.draw(st.integers(0, 9)) == 0)
    assert all(abs(x) <= SAMPLE_MAX for f in fronts for sample in f.samples for x in sample[:3])


def test_the_demo_signal_is_what_its_description_says():
    front = Front()
    for n in range(21_000):
        CHECKED.put_demo(front.state, [500 * n], front.ring)
        front.drain()
    readings = {r.t_s: r for r in Meter(1).measure(front.volts(1))}
    for reading in readings[4], readings[10.1]:
        assert (reading.frequency_hz, reading.u2_pct) == pytest.approx((50.1, 2), abs=0.002)
    assert readings[4.8].v_pos == pytest.approx(readings[4].v_pos * 5 / 6, rel=0.01)
