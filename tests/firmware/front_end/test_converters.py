"""From codes to samples: pacing, calibration and the RP2040's converter, in checked arithmetic."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import Meter, signals
from pqmeter.devices.emulation.pico import adc_code
from pqmeter_firmware.front_end.rp2.stream import SPAN
from pqmeter_firmware.layout import BRIDGED, DROPPED, RING_CAPACITY, SAMPLE_MAX, UPSET
from pqmeter_firmware.wideband_layout import LAP
from support.front import CHECKED, Front, StreamFront, ads131m03_frame

MIDDLE = [(2048,) * 3]


def test_a_late_interrupt_loses_nothing_even_as_the_dma_starts_a_lap():
    front = StreamFront()
    front.transfers = LAP - 3 * 30
    front.interrupt()  # it takes only the latest of so many
    for count in (20, 4, 33, 1, 7, 0):
        front.convert(*[2048] * (3 * count + 1))
        front.transfers -= 1  # that one is under way
        front.interrupt()
    assert front.lost() == [0] * (66 - SPAN)


def test_an_overrun_is_counted_with_the_samples_that_refill_the_filter():
    front = StreamFront().take(MIDDLE * (SPAN + 4))
    front.transfers += 3 * 20_000
    front.interrupt()
    front.take(MIDDLE * (SPAN + 4))
    assert front.ticks() == [0, 1, 2, 3, *range(20_003 + SPAN, 20_008 + SPAN)]
    assert front.ring[DROPPED] == 19_999 + SPAN


def test_samples_that_find_the_ring_full_are_counted_as_lost():
    front = StreamFront()
    for _ in range(SPAN + RING_CAPACITY + 10):
        front.convert(2048, 2048, 2048)
        front.interrupt(drains=False)
    front.drain()
    front.take(MIDDLE * 4)
    assert front.lost() == [0] * RING_CAPACITY + [10, 0, 0, 0]


def test_a_damaged_frame_is_bridged_two_make_a_gap_and_an_empty_one_is_no_sample():
    front = StreamFront(is_ads=True)
    for n in range(100):
        front.clock_out(ads131m03_frame([1000 * n, -3000 * n, 7], damaged=n in (30, 50, 51)))
        if n == 40:
            front.clock_out(ads131m03_frame([0, 0, 0], status=0x0100))
        front.interrupt()
    assert [lost for lost in front.lost() if lost] == [BRIDGED, BRIDGED, 1 + SPAN]
    for tick, sample in zip(front.ticks(), front.samples, strict=True):
        assert sample[:3] == [1000 * (tick + SPAN - 1), -3000 * (tick + SPAN - 1), 7]
    assert not front.words[UPSET]
    front.clock_out(ads131m03_frame([0, 0, 0], status=0x0507))
    front.interrupt()
    assert front.words[UPSET]


def sampled(grid, seconds, drift_v_s=0, **texts):
    """Through the RP2040's converter. Each channel comes a third of a sample after the last."""
    instants = np.arange(round(seconds * 24_000)).reshape(-1, 3) / 24_000
    rows = [
        [
            adc_code(grid.voltages(math.tau * grid.frequency_hz * t)[n] + 1.65 + drift_v_s * t)
            for n, t in enumerate(row)
        ]
        for row in instants
    ]
    return StreamFront(**texts).take(rows).volts(1.65)


@pytest.mark.parametrize("rms_v", [0.25, 1.1])
def test_balanced_input_reads_balanced_despite_skew_drift_and_wide_codes(rms_v):
    grid = signals.Grid(51.03, rms_v, dc=(0.03, -0.02, 0.01))
    volts = sampled(grid, 0.42, drift_v_s=0.002, track_bias="on")
    steady = [r for r in Meter(1.65, sample_rate_hz=8000).measure(volts) if r.t_s >= 0.3]
    assert max(r.u2_pct for r in steady) < 0.02
    assert [r.v_pos for r in steady] == pytest.approx([rms_v] * 2, rel=3e-4)


def test_the_wide_codes_are_straightened():
    levels = [v for v in np.linspace(0.05, 3.25, 400) if adc_code(v) % 1024 != 512]
    front = StreamFront().take(MIDDLE * (SPAN - 1) + [[adc_code(v)] * 3 for v in levels])
    errors = [
        (a + 1.65 - v) / 3.3 * 4096
        for (a, _, _), v in zip(front.volts(1.65)[:390], levels, strict=False)
    ]
    assert max(np.abs(errors)) < 0.7  # unstraightened, they reach 4.9 steps


def test_the_bias_is_followed_over_four_seconds():
    front = StreamFront(track_bias="on").take([[2100] * 3] * 8000)
    assert front.samples[-1][0] / front.samples[0][0] == pytest.approx(math.exp(-1 / 4), abs=0.01)


@pytest.mark.parametrize("hz", [50, 60])
def test_a_calibration_scales_shifts_and_turns_each_channel_and_leaves_the_harmonics(hz):
    grid = signals.Grid(hz, 0.8, harmonics=((40, 0.05),), dc=(0, 0, 0.165))
    texts = {"nominal_hz": str(hz), "gain_a": "1.02", "phase_b": "-4.5", "offset_c": "10"}
    volts = np.array(sampled(grid, 0.103, **texts))[:800]
    lines = np.fft.rfft(volts, axis=0) * math.sqrt(2) / 800
    wanted = np.array([1.02, cmath.rect(1, math.radians(-4.5)), 1]) * grid.phases()
    turn = lines[hz // 10, 2] / wanted[2]  # the delay that they share
    assert lines[hz // 10] == pytest.approx(wanted * turn / abs(turn), abs=2e-4)
    assert abs(lines[4 * hz]) == pytest.approx([0.051, 0.05, 0.05], abs=2e-4)
    assert volts.mean(axis=0) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("code", [0, 4095])
def test_a_clipped_code_stays_at_the_limit_whatever_the_gain(code):
    front = StreamFront(gain_a="0.5").take([[code] * 3] * (SPAN + 4))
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
    fronts, now_us = [Front(**texts), Front(**texts), StreamFront(**texts)], 0
    fronts.append(StreamFront(True, **texts))
    for _ in range(30):
        now_us += data.draw(STEPS_US)
        high, damaged = data.draw(st.booleans()), data.draw(st.integers(0, 9)) == 0
        later = now_us + data.draw(STEPS_US)
        fronts[0].read([now_us, later, later], [3_300_000 * high] * 3)
        fronts[1].frame(now_us, [2**23 - high] * 3, damaged)
        fronts[2].convert(*[4095 * high] * 3)
        fronts[3].clock_out(ads131m03_frame([2**23 - high] * 3, damaged))
        for front in fronts[2:]:
            front.interrupt(now_us % 2**30)
    assert all(abs(x) <= SAMPLE_MAX for f in fronts for sample in f.samples for x in sample[:3])


@pytest.mark.parametrize(
    ("put", "rate_hz"),
    [("put_demo", 2000), pytest.param("put_wide_demo", 8000, marks=pytest.mark.long)],
)
def test_the_demo_signal_is_what_its_description_says(put, rate_hz):
    front = Front()
    for n in range(21_000):
        getattr(CHECKED, put)(front.state, [500 * n], front.ring)
        front.drain()
    readings = {r.t_s: r for r in Meter(1, sample_rate_hz=rate_hz).measure(front.volts(1))}
    for reading in readings[4], readings[10.1]:
        assert (reading.frequency_hz, reading.u2_pct) == pytest.approx((50.1, 2), abs=0.002)
    assert readings[4.8].v_pos == pytest.approx(readings[4].v_pos * 5 / 6, rel=0.01)
