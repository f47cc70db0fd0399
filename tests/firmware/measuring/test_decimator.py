"""From 8 kHz to the kernel's 2 kHz: its time, its gaps, its ends and its arithmetic."""

import random

import numpy as np
import pytest

from pqmeter import Meter, devices, signals
from pqmeter.devices.injection import Injector
from pqmeter.hil.cases import hostile
from pqmeter.records import Event, Reading
from pqmeter.reference import firmware_meter
from pqmeter_firmware import wideband
from pqmeter_firmware.wideband.decimator import MIDDLE_TAP, TAPS
from support.checked import with_checks
from support.quality import SETTINGS, codes, measured, only, printed

RATE = 8000
GRID = signals.Grid(50.3, 230j, 5, 2j)


def angles_agree(reading):
    true = 90 + 360 * 0.3 * reading.t_s
    return abs((reading.angle_pos_deg - true + 180) % 360 - 180) < 0.1  # a sample is 2.25 degrees


def test_its_response_is_what_its_comment_says():
    def gain(hz):
        return (
            MIDDLE_TAP + 2 * np.cos(np.outer(hz, range(1, 16)) * 2 * np.pi / RATE) @ TAPS
        ) / 2**15

    assert abs(gain(np.arange(45, 66)) - 1).max() < 2e-6
    assert abs(gain(np.arange(551)) - 1).max() < 0.0014
    assert abs(gain(np.arange(1450, 4001))).max() < 10 ** (-57 / 20)
    assert abs(gain([*range(1935, 2066), *range(3935, 4001)])).max() < 10 ** (-86 / 20)


def test_readings_keep_their_instants_from_the_first_sample_to_the_last():
    volts = [*signals.sample(GRID, 0.25, RATE)][:-3]
    got = only(Reading, measured(volts, sample_rate_hz=RATE))
    assert [reading.t_s for reading in got] == [0, 0.1, 0.2, 0.2495]
    for reading in got[2:]:
        assert angles_agree(reading)
        assert (reading.frequency_hz, reading.v_pos) == pytest.approx((50.3, 230), abs=2e-3)


@pytest.mark.parametrize(("first", "count"), [(1601, 1), (1600, 1), (1602, 39), (1603, 1001)])
def test_a_gap_of_any_length_is_flagged_and_time_stays_true(first, count):
    volts = [*signals.sample(GRID, 0.5, RATE)]
    volts[first : first + count] = [count]
    got = measured(volts, sample_rate_hz=RATE)
    readings = only(Reading, got)
    assert sum("samples_lost" in reading.flags for reading in readings) in (1, 2)
    assert (readings[-1].t_s, only(Event, got)) == (0.4995, [])
    assert angles_agree(readings[-1])


def test_one_clipped_sample_is_flagged_though_the_filter_hides_it():
    volts = [*signals.sample(GRID, 0.31, RATE)]
    volts[1802] = (600, *volts[1802][1:])
    got = only(Reading, measured(volts, sample_rate_hz=RATE))
    assert [reading.t_s for reading in got if "clipped" in reading.flags] == [0.3]


def test_a_dip_has_the_time_that_it_has_at_2_khz():
    dip = signals.dip(GRID, 0.2031, 0.08, 0.5, "b")
    slow, fast = (
        only(Event, measured(signals.sample(dip, 0.4, rate), sample_rate_hz=rate))[0]
        for rate in (2000, RATE)
    )
    assert (fast.t_s, fast.duration_s) == pytest.approx((slow.t_s, slow.duration_s), abs=1e-3)
    assert fast.extreme_v == pytest.approx(slow.extreme_v, rel=1e-3)


def stormy(seed):
    """A distorted grid with gaps of every kind, close together, and then hostile input."""
    rng, grid = random.Random(seed), signals.Grid(47, harmonics=((5, 12), (47, 9)), noise_rms=2)
    stream = codes(signals.sample(grid, 0.55, RATE))
    for at in sorted(rng.sample(range(2300, 2500), 30), reverse=True):
        stream.insert(at, rng.choice([1, 2, 3, 4, 9, 500]))
    return [*stream, *hostile.medley(seed, 400)]


def lines_by(device, stream, **changes):
    with devices.opened(device) as run:
        return [*run(stream, SETTINGS.replace(sample_rate_hz=RATE, **changes), "json")]


@pytest.mark.parametrize(
    "device", ["micropython", pytest.param("emulator", marks=pytest.mark.long)], indirect=True
)
def test_every_device_prints_the_same_bytes(device):
    changes = {"report_rate": 2000 if device == "micropython" else 20, "signalling_chz": 28333}
    reference = lines_by("reference", stormy(1), **changes)
    assert sum(b'"a_pct":[' in line for line in reference) >= 4
    assert lines_by("compiled", stormy(1), **changes) == reference
    assert lines_by(device, stormy(1), **changes) == reference


def test_the_emulated_pico_prints_the_references_spectrum(pico):
    grid = signals.Grid(57, harmonics=((5, 12), (47, 9)), noise_rms=2)
    stream = codes(signals.sample(grid, 0.22, RATE))
    reference = lines_by("reference", stream, report_rate=1, signalling_chz=28333)
    assert sum(b'"a_pct":[' in line for line in reference) >= 2  # harmonics and interharmonics
    settings = SETTINGS.replace(sample_rate_hz=RATE, report_rate=1, signalling_chz=28333)
    assert [*Injector(pico.uart).run(stream, settings, "json")] == reference


def test_no_input_overflows(monkeypatch):
    firmware_meter(SETTINGS)  # which would otherwise put its own in their place
    checked = with_checks(wideband)
    for name in wideband.__all__:
        monkeypatch.setattr(wideband, name, getattr(checked, name))
    t = np.arange(2600)[:, None] / RATE - np.arange(3) / 150
    square = np.sign(np.cos(2 * np.pi * 50 * t)) * [599, 599, 0]
    # On C the weakest fundamental that counts, under the strongest tone that the droop hides.
    faint = (3 * np.cos(2 * np.pi * 50 * t) + 590 * np.cos(2 * np.pi * 2450 * t)) * [0, 0, 1]
    lines = printed(
        (square + faint).tolist(), "json", "reference", sample_rate_hz=RATE, filter="1khz"
    )
    assert b",1000.00," in b"".join(lines)  # where a ratio stops


def test_the_library_refuses_another_rate():
    with pytest.raises(ValueError, match="2000 or 8000"):
        Meter(500, sample_rate_hz=4000)
