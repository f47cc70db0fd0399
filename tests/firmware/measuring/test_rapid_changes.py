"""Rapid voltage changes."""

import random
from array import array

import numpy as np
import pytest

from pqmeter import records, signals
from pqmeter.records import Event
from pqmeter.signals import Grid
from pqmeter_firmware import kernel, layout
from pqmeter_firmware.kernel.quality import steadiness
from pqmeter_firmware.output import formats
from pqmeter_tools.engines import flattened
from support import flicker, quality
from support.flicker import phases, times

T = times(4)


def level(*steps, t=T):
    """From pairs of a time and a percentage."""
    return 1 + sum(pct / 100 * (t >= at_s) for at_s, pct in steps)


def events(*parts, **changes):
    return flicker.measured(*parts, kind=Event, **changes)


@pytest.mark.parametrize(("nominal_hz", "hz"), [(50, 50), (50, 48.3), (60, 60.4)])
def test_a_motor_s_start(nominal_hz, hz):
    """It is steady again once the recovery has little more than the 1.5 % left to go."""
    signal = signals.rapid_change(Grid(hz), 1.3, -7, -2, 0.5, "bc")
    got = quality.measured(signals.sample(signal, 3), nominal_hz=nominal_hz)
    (event,) = quality.only(Event, got)
    assert (event.kind, event.phases, event.category) == ("rapid_change", ("b", "c"), None)
    assert (event.t_s, event.duration_s) == pytest.approx((1.3, 0.34), abs=0.02)
    assert (event.change_max_pct, event.change_steady_pct) == pytest.approx((6.85, 2.1), abs=0.15)
    assert (event.extreme_v, event.nominal_v) == (pytest.approx(214.2, abs=0.3), 230)
    assert not any("event" in record.flags for record in got)


@pytest.mark.parametrize(
    ("pct", "changes", "count"),
    [
        (2.8, {}, 0),
        (3.2, {}, 1),
        (-3.2, {"connection": "single-phase", "nominal_nv": 0}, 1),
        (1.2, {"rapid_change_mpct": 1000}, 1),
        (8, {"rapid_change_mpct": 0}, 0),
    ],
)
def test_a_step_beside_the_threshold(pct, changes, count):
    got = events(phases(level((2, pct))), **changes)
    assert len(got) == count
    for event in got:
        assert (event.t_s, event.duration_s) == pytest.approx((2, 0.01), abs=0.021)
        sizes = event.change_max_pct, event.change_steady_pct
        assert sizes == pytest.approx((abs(pct), abs(pct)), abs=0.05)


@pytest.mark.parametrize(("hysteresis_pct", "lasted_s"), [(0, 0.01), (50, 0.3)])
def test_the_hysteresis_decides_the_end(hysteresis_pct, lasted_s):
    volts = phases(level((1.5, -7), (1.8, 2.5)))
    (event,) = events(volts, rapid_hysteresis_mpct=1000 * hysteresis_pct)
    assert event.duration_s == pytest.approx(lasted_s, abs=0.021)


@pytest.mark.parametrize(("pct", "kind"), [(-8, "dip"), (19, "swell")])
def test_one_that_becomes_a_dip_or_a_swell_is_only_that(pct, kind):
    (event,) = events(phases(level((1.5, -5), (2.2, pct), (2.4, 5 - pct))))
    assert (event.kind, event.change_max_pct) == (kind, None)


def test_a_slow_drift_is_none_and_endless_flicker_is_one():
    assert events(phases(1.08 - 0.04 * T)) == []
    (event,) = events(phases(np.where(T < 1.5, 1, flicker.rectangle(T, 600, 8))))
    assert (event.duration_s, event.change_steady_pct) == (None, None)
    assert event.change_max_pct == pytest.approx(4, abs=0.05)


def test_a_short_gap_is_flagged_and_no_change_is_made_of_a_long_one():
    volts = phases(level((2, 5)))
    (event,) = events(volts[:, :4200], 100, volts[:, 4300:])
    assert (event.flags, event.change_steady_pct) == (("samples_lost",), pytest.approx(5, abs=0.1))
    assert events(volts[:, :3600], 800, volts[:, 4400:]) == []


def test_a_board_keeps_the_latest_beside_its_dips_and_the_dip_s_waveform():
    volts = phases(level((0.1, -50), (0.2, 50), (1.3, 5), t=times(2.4)))
    meter = quality.stepped(quality.codes(volts.T.tolist()))
    kept = [records.parse(formats.line(event, "json")) for event in meter.latest_events()]
    assert [event.kind for event in kept] == ["dip", "rapid_change"]
    assert (meter.waveform.number, meter.waveform.start.seconds) == (1, 0)


@pytest.mark.parametrize("count", [100, 120])
def test_the_blocks_give_what_a_search_of_the_whole_second_would(count):
    assert steadiness.END == layout.RMS_ROW
    rng, row = random.Random(count), array("i", [0] * (layout.RMS_ROWS + 3 * layout.RMS_ROW))
    row[layout.NOMINAL_RMS], row[layout.RMS_COUNT] = 20_000, count
    values = [0] * count
    for n in range(500):
        values = [*values[1:], round(rng.gauss(20_000, 1000))]
        (flattened("fixed") if n % 10 else kernel).track_rms(row, [0, values[-1] ** 2, 0], [0] * 3)
        stray = max(abs(count * x - sum(values)) for x in (min(values), max(values)))
        assert n < count or row[layout.STRAY] == stray
