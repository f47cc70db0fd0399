"""Dips, swells, interruptions and alarms."""

import cmath
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from pqmeter import analysis, devices, records, signals
from pqmeter.records import Aggregate, Alarm, Event, Reading
from pqmeter.reference import firmware_meter
from pqmeter.signals import Grid
from pqmeter_firmware.layout import BRIDGED, GAP
from pqmeter_firmware.links import frames
from pqmeter_firmware.output import formats
from support.quality import SETTINGS, codes, measured, only, stepped

GRID = Grid()


def events(signal, seconds, **changes):
    return only(Event, measured(signals.sample(signal, seconds), **changes))


def stairs(*steps, phases="abc", grid=GRID):
    """Each step is a time, and the share of the voltage that there is from then on."""
    signal = grid
    for at_s, share in steps:
        signal = signals.step(signal, at_s, grid.scaled(share, phases))
    return signal


def sliding_rms(volts, hz):
    """The times, and each phase's RMS over the cycle around each."""
    cycle = 2000 / hz
    energy = np.vstack([np.zeros(3), np.cumsum(np.square(volts), axis=0)])
    starts = np.arange(len(volts) - math.ceil(cycle))
    ends = [np.interp(starts + cycle, np.arange(len(energy)), phase) for phase in energy.T]
    return (starts + cycle / 2) / 2000, np.sqrt((np.transpose(ends) - energy[starts]) / cycle)


def random_event_errors(seed):
    """Start and length in cycles, depth in % of nominal, and the jump in degrees."""
    rng = random.Random(seed)
    nominal_hz = rng.choice([50, 60])
    hz = nominal_hz * rng.choice([1, rng.uniform(0.85, 1.15)])
    grid = Grid(hz, cmath.rect(230, rng.uniform(0, 6.3)), noise_rms=rng.choice([0, 0.1]))
    share = rng.choice([0, 0.02, 0.89, 1.11, rng.uniform(0.1, 0.7), rng.uniform(1.12, 1.8)])
    phases = rng.choice(["a", "b", "c", "ac", "abc", "abc"])
    jump = rng.uniform(-40, 40) if 0.1 < share < 0.7 else 0
    at_s, cycles = rng.uniform(0.15, 0.17), rng.uniform(1.6, 8)
    remaining = cmath.rect(share, math.radians(jump))
    signal = signals.dip(grid, at_s, cycles / hz, remaining, phases)
    profile = rng.choice(["precise", "fast"])
    volts = list(signals.sample(signal, at_s + cycles / hz + 0.1))
    (event,) = only(Event, measured(volts, nominal_hz=nominal_hz, profile=profile))
    # A cycle that holds a jump may lie below those after it, by as much as its place decides.
    lowest = sliding_rms(volts, hz)[1].min() if jump else 230 * share
    true_depth = np.clip(event.extreme_v, lowest, 230 * share)
    out = share < 0.05 and phases == "abc"
    assert event.kind == ("interruption" if out else "swell" if share > 1 else "dip")
    assert event.phases == tuple(phases)
    if cycles > 3 and share > 0.05:
        assert event.phase_jump_deg is not None
    return np.abs(
        [
            (event.t_s - at_s) * hz,
            event.duration_s * hz - cycles,
            (event.extreme_v - true_depth) / 2.3,
            0 if event.phase_jump_deg is None else event.phase_jump_deg - jump,
        ]
    )


@pytest.mark.parametrize("count", [40, pytest.param(400, marks=pytest.mark.long)])
def test_start_length_depth_and_jump_of_random_events(count):
    worst = np.max([random_event_errors(seed) for seed in range(count)], axis=0)
    print("start, length, depth, jump:", worst.round(3))
    assert (worst < (0.6, 1.1, 0.2, 0.5)).all()


@pytest.mark.parametrize("hz", [42.5, 50, 57.5])
@pytest.mark.parametrize("share", [0.905, 1.095])
def test_a_grid_just_inside_the_thresholds_has_none_even_before_the_lock(hz, share):
    assert events(Grid(hz, 230 * share), 0.3) == []


def test_a_dip_of_half_a_cycle():
    (event,) = events(stairs((0.205, 0), (0.215, 1)), 0.3)
    assert (event.kind, event.phase_jump_deg) == ("dip", None)
    assert 0 < event.duration_s <= 0.02
    assert event.extreme_v == pytest.approx(230 / math.sqrt(2), rel=0.03)


def test_a_fault_before_the_first_lock():
    (event,) = events(stairs((0.02, 0.5), (0.08, 1), phases="a"), 0.2)
    assert (event.t_s, event.duration_s) == pytest.approx((0.02, 0.06), abs=0.011)
    assert event.extreme_v == pytest.approx(115, abs=0.46)


def test_hysteresis_and_thresholds():
    wavering = stairs((0.1, 0.85), (0.2, 0.91), (0.3, 0.85), (0.4, 1))

    def lengths(**changes):
        return [round(event.duration_s, 1) for event in events(wavering, 0.5, **changes)]

    assert lengths() == [0.3]
    assert lengths(hysteresis_mpct=500) == [0.1, 0.1]
    assert lengths(dip_mpct=80_000) == []


def test_a_dip_lasts_from_the_first_phase_down_to_the_last_one_back():
    both = GRID.scaled(0.7, "a").scaled(0.5, "c")
    signal = signals.step(stairs((0.1, 0.7), phases="a"), 0.2, both)
    signal = signals.step(signal, 0.3, stairs((0, 0.5), (0.4, 1), phases="c"))
    (event,) = events(signal, 0.5)
    assert (event.t_s, event.duration_s) == pytest.approx((0.1, 0.3), abs=0.011)
    assert (event.phases, event.extreme_v) == (("a", "c"), pytest.approx(115, abs=0.46))


def test_an_earth_fault_is_a_dip_and_a_swell_at_once():
    earthed = replace(GRID, zero=-230)
    got = events(signals.step(GRID, 0.15, signals.step(earthed, 0.3, GRID)), 0.4)
    assert sorted((e.kind, e.phases) for e in got) == [("dip", ("a",)), ("swell", ("b", "c"))]


def test_a_dip_that_outlasts_its_interruption_is_an_event_too():
    outage, dip = events(stairs((0.1, 0.5), (0.2, 0), (0.3, 1)), 0.4)
    assert (outage.kind, dip.kind) == ("interruption", "dip")
    times = outage.t_s, outage.duration_s, dip.t_s, dip.duration_s
    assert times == pytest.approx((0.2, 0.1, 0.1, 0.2), abs=0.011)


@pytest.mark.parametrize(
    ("share", "seconds", "category"),
    [
        (0.5, 0.55, "instantaneous_sag"),
        (0.5, 0.65, "momentary_sag"),
        (1.2, 3.1, "temporary_swell"),
        (0.08, 0.1, "momentary_interruption"),
        (0.93, 0.1, None),
        pytest.param(0.85, 61, "undervoltage", marks=pytest.mark.long),
        pytest.param(0, 61, "sustained_interruption", marks=pytest.mark.long),
    ],
)
def test_the_ieee_1159_category(share, seconds, category):
    (event,) = events(signals.dip(GRID, 0.1, seconds, share), seconds + 0.2, dip_mpct=95_000)
    assert event.category == category


@pytest.mark.parametrize("profile", ["precise", "fast"])
@pytest.mark.parametrize(("share", "phases"), [(0.4, "a"), (0.5j, "bc"), (1.4, "ab")])
def test_an_event_has_the_sequences_of_its_worst_part(profile, share, phases):
    signal = stairs((0.1, 1 + (share - 1) / 2), (0.2, share), (0.27, 1), phases=phases)
    (event,) = events(signal, 0.4, profile=profile, report_rate=1)
    true = GRID.scaled(share, phases)
    expected = abs(true.pos), abs(true.neg), abs(true.zero)
    assert (event.v_pos, event.v_neg, event.v_zero) == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(("share", "ends_s"), [(0.5, 0.12), (0, 0.3)])
def test_an_event_too_short_or_too_dead_to_lock_on_has_no_sequences(share, ends_s):
    (event,) = events(stairs((0.1, share), (ends_s, 1)), 0.45)
    assert (event.v_pos, event.v_neg, event.v_zero) == (None, None, None)


def test_an_event_on_a_single_phase_has_its_own_voltage_alone():
    (event,) = events(stairs((0.1, 0.5), (0.2, 1)), 0.3, connection="single-phase")
    assert (event.v_pos, event.v_neg, event.v_zero) == (pytest.approx(115, abs=0.5), None, None)


def test_an_event_that_the_data_cuts_short_has_no_length_and_no_category():
    (event,) = events(stairs((0.1, 0.5)), 0.3)
    assert (event.duration_s, event.category) == (None, None)


def test_readings_are_flagged_even_for_an_event_between_two_of_them():
    got = measured(signals.sample(stairs((0.12, 0.5), (0.15, 1), (0.35, 0.5), (0.55, 1)), 0.81))
    flagged = [r.t_s for r in only(Reading, got) if "event" in r.flags]
    assert flagged == [0.2, 0.4, 0.5, 0.6]


@pytest.mark.parametrize("lost", [1, 7, 20, 333, 10**7])
def test_lost_samples_never_read_as_an_event(lost):
    before = list(signals.sample(Grid(49.7), 0.3))
    after = signals.sample(Grid(49.7).turned(360 * 49.7 * (600 + lost) / 2000), 0.3)
    assert only(Event, measured([lost, *before, lost, *after, lost])) == []


def test_bridged_samples_never_read_as_an_event():
    """Here they are badly bridged, on a grid that is close to the threshold."""
    meter, got = firmware_meter(SETTINGS), []
    for n, sample in enumerate(codes(signals.sample(GRID.scaled(0.905), 0.3))):
        bridged = 400 <= n < 403
        meter.samples[GAP] = BRIDGED if bridged else 0
        meter.put(*(code // 2 if bridged else code for code in sample))
        meter.step()
        got += [records.parse(formats.line(record, "json")) for record in iter(meter.take, None)]
    assert only(Event, got) == []


@pytest.mark.parametrize(("lost", "lengths"), [(40, [0.3]), (4000, [None, 0.1])])
def test_an_event_goes_on_through_a_short_gap_and_not_a_long_one(lost, lengths):
    volts = list(signals.sample(stairs((0.1, 0.5), (0.4, 1)), 0.5))
    volts[560:600] = [lost]
    got = only(Event, measured(volts))
    assert [event.duration_s and round(event.duration_s, 1) for event in got] == lengths
    assert {event.flags for event in got} == {("samples_lost",)}


def test_a_clipped_swell_says_so():
    (event,) = events(stairs((0.1, 2), (0.2, 1)), 0.3)
    assert event.flags == ("clipped",)


def test_with_no_nominal_voltage_the_first_steady_one_is_taken():
    """Here after silence, and then after hum that was taken for the supply."""
    grid = Grid(pos=120)
    signal = stairs((0, 0), (0.1, 0.05), (0.4, 1), (0.7, 0.5), (0.8, 1), grid=grid)
    got = measured(signals.sample(signal, 0.9), nominal_nv=0)
    hum, dip = only(Event, got)
    assert (hum.kind, hum.duration_s, hum.nominal_v) == ("swell", None, pytest.approx(6, abs=0.02))
    assert (dip.kind, dip.nominal_v) == ("dip", pytest.approx(120, abs=0.05))
    assert only(Aggregate, got)[0].nominal_source == "signal"


def test_a_supply_that_is_out_from_the_start():
    (event,) = events(stairs((0, 0), (0.2, 1), grid=Grid(44)), 0.4)
    assert (event.kind, event.t_s) == ("interruption", 0)
    assert event.duration_s == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize(
    ("bad", "kind", "extreme", "limit"),
    [
        (Grid(neg=6.9), "unbalance", 3, 2),
        (Grid(49.3), "under_frequency", 49.3, 49.5),
        (Grid(50.6), "over_frequency", 50.6, 50.5),
    ],
)
def test_an_alarm_is_raised_after_its_delay_and_told_again_when_over(bad, kind, extreme, limit):
    volts = list(signals.sample(signals.step(GRID, 0.44, signals.step(bad, 1.24, GRID)), 1.7))
    raised, over = only(Alarm, measured(volts, alarm_delay_ms=500))
    assert (raised.kind, raised.active, raised.duration_s) == (kind, True, None)
    assert (over.kind, over.active, over.t_s, over.limit) == (kind, False, raised.t_s, limit)
    assert (over.t_s, over.duration_s) == pytest.approx((0.44, 0.8), abs=0.21)
    assert over.extreme == pytest.approx(extreme, abs=0.03)
    assert only(Alarm, measured(volts)) == []
    off = {"unbalance_alarm_mpct": 0, "frequency_alarm_mpct": 0, "alarm_delay_ms": 0}
    assert only(Alarm, measured(volts, **off)) == []


def test_the_latest_events_are_kept_with_the_one_still_open():
    steps = [(0.1 + 0.05 * n, 1 if n % 2 else 0.5) for n in range(21)]
    meter = stepped(codes(signals.sample(stairs(*steps), 1.2)))
    kept = [records.parse(formats.line(event, "json")) for event in meter.latest_events()]
    assert [event.t_s for event in kept] == pytest.approx(np.arange(0.3, 1.11, 0.1), abs=0.011)
    assert [event.duration_s is None for event in kept] == [False] * 8 + [True]


def test_a_raised_alarm_is_among_the_latest_events():
    (alarm,) = stepped(codes(signals.sample(Grid(neg=6.9), 1.1))).latest_events()
    assert (alarm.kind, alarm.active) == (b"unbalance", True)


@pytest.mark.parametrize(("gap_at", "length"), [(2000, 512), (1100, 220)])
def test_the_waveform_around_the_latest_event(gap_at, length):
    signal = stairs((0.1, 0.3), (0.2, 1), (0.5, 1.5), (0.6, 1), grid=Grid(50.4), phases="b")
    stream = codes(signals.sample(signal, 0.9))
    waveform = stepped([*stream[:gap_at], 50, *stream[gap_at:]]).waveform
    first = 2000 * waveform.start.seconds + waveform.start.ten_thousandths // 5
    assert (waveform.number, waveform.complete) == (2, True)
    assert (first, waveform.length) == pytest.approx((1000 - 128, length), abs=20)
    sixteen_bits = [
        [code & -256 for code in sample] for sample in stream[first:][: waveform.length]
    ]
    pieces = b"".join(waveform.packed(start, 50) for start in range(0, 600, 50))
    assert pieces == frames.pack_samples(sixteen_bits)


def as_the_waveform_shows(waveform, hz):
    times, rms = sliding_rms(list(waveform.volts()), hz)
    return times, 1e11 * rms / waveform.settings.nominal_nv  # in % of nominal


def found_in(waveform):
    with devices.opened("reference") as reference:
        lines = reference(waveform.codes(), waveform.settings.replace(report_rate=1), "json")
        return only(Event, map(records.parse, lines))


def test_the_open_phase_of_a_275_kv_line(field_recording):
    waveform = analysis.prepare(field_recording("openphase50-reclose")["path"])
    times, rms = as_the_waveform_shows(waveform, 49.885)
    low, high = times[rms.min(axis=1) < 90], times[rms.max(axis=1) > 110]
    fault, dip, reclosure = found_in(waveform)
    assert (dip.kind, dip.phases, dip.category) == ("dip", ("c",), "temporary_sag")
    assert (dip.t_s, dip.duration_s) == pytest.approx((low[0], low[-1] - low[0]), abs=0.02)
    assert 100 * dip.extreme_v / dip.nominal_v == pytest.approx(rms.min(), abs=0.2)
    assert [(e.kind, e.phases) for e in (fault, reclosure)] == [
        ("swell", ("b",)),
        ("swell", ("c",)),
    ]
    assert (fault.t_s, reclosure.t_s) == pytest.approx((high[0], high[high > 6][0]), abs=0.02)
    assert reclosure.phase_jump_deg is None  # what went before it was the dip


def test_the_short_circuit_of_a_laboratory_generator(field_recording):
    entry = field_recording("csv60-lab-fault")
    options = analysis.FileOptions(channels=entry["voltage_names"])
    waveform = analysis.prepare(entry["path"], options)
    times, rms = as_the_waveform_shows(waveform, 60.045)
    (dip,) = found_in(waveform)
    assert (dip.kind, dip.duration_s) == ("dip", None)
    assert dip.phases == tuple(p for p, low in zip("abc", rms.min(axis=0), strict=True) if low < 90)
    assert dip.t_s == pytest.approx(times[rms.min(axis=1) < 90][0], abs=1 / 60)
    # The voltage never settles, so the lowest depends on where the half cycles fall.
    lowest = [
        rms[np.arange(first, len(rms), 1000 / 60.045).astype(int)].min() for first in range(17)
    ]
    assert min(lowest) < 100 * dip.extreme_v / dip.nominal_v < max(lowest) < min(lowest) + 2.5
