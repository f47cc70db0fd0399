"""The flickermeter, against the test points of IEC 61000-4-15 and against pqopen-lib."""

import csv

import numpy as np
import pytest
from pqopen.powerquality import VoltageFluctuation

from accuracy import field
from pqmeter import signals
from pqmeter.records import Aggregate
from pqmeter_firmware.kernel.quality import flickermeter
from pqmeter_firmware.layout import CLASSES, PINST_BITS
from pqmeter_firmware.measuring import flicker
from pqmeter_firmware.settings.values import Settings
from support.flicker import measured, phases, printed, rectangle, sine, times
from support.quality import EN_50160_PCT

POINTS = field.FOLDER.parent / "flicker-points.csv"
MINUTE = times(54)  # a little more than the least that gives a Pst
PST_OF_ONE = rectangle(MINUTE, 1620, 0.407)


def near(*values, rel=0.02):
    return tuple(None if x is None else pytest.approx(x, rel=rel, abs=0.005) for x in values)


@pytest.mark.parametrize(
    ("hz", "lamp", "points"),
    [
        (50, "230", [(110, 0.722), (1620, 0.407), (4000, 2.343)]),
        (60, "120", [(110, 0.844), (1620, 0.548), (4800, 4.837)]),
        # These two rows are not in the file of test points.
        (60, "230", [(110, 0.719), (1620, 0.409), (4800, 3.263)]),
        (50, "120", [(110, 0.841), (1620, 0.545), (4000, 3.426)]),
    ],
)
def test_each_lamp_at_each_frequency_with_a_point_on_each_phase(hz, lamp, points):
    envelopes = [rectangle(MINUTE, *point) for point in points]
    (record,) = measured(phases(envelopes, hz), nominal_hz=hz, lamp=lamp)
    assert (record.pst, record.plt, record.lamp_v) == (near(1, 1, 1), None, int(lamp))
    assert (record.t_s, record.flags) == (0, ("incomplete",))


@pytest.mark.parametrize(
    ("hz", "volts", "connection", "lamp_v"),
    [
        (50, 0, "four-wire", 230),
        (60, 0, "four-wire", 120),
        (50, 100, "single-phase", 120),
        (60, 220, "four-wire", 230),
        (60, 240, "single-phase", 120),  # across two 120 V lamps
        (50, 110, "three-wire", 230),  # a voltage transformer
        (50, 127, "four-wire", 230),  # 220 kV, in kilovolts
        (60, 1, "four-wire", 120),
    ],
)
def test_the_default_lamp(hz, volts, connection, lamp_v):
    settings = Settings(10**12, hz, nominal_nv=volts * 10**9, connection=connection)
    assert settings.lamp_v() == lamp_v


def test_pst_is_proportional_to_the_change_and_the_engines_agree():
    volts = phases([rectangle(MINUTE, 1620, 0.407 * pst) for pst in (0.2, 5, 40)])
    (record,) = measured(volts)
    assert record.pst == near(0.2, 5, 40)
    assert measured(volts, engine="float")[0].pst == record.pst


def test_a_faint_phase_is_measured_and_a_dead_one_is_unknown():
    envelopes = np.outer([1, 600 / 20 / 325, 0.01], sine(MINUTE, 1056, 0.25))
    (record,) = measured(phases(envelopes))
    assert record.pinst_max == near(1, 1, None, rel=0.04)
    assert record.pst == near(0.71, 0.71, None, rel=0.03)


@pytest.mark.parametrize(("nominal_hz", "hz"), [(50, 49.1), (60, 61.4)])
def test_harmonics_are_no_flicker(nominal_hz, hz):
    """At these frequencies, the decimation puts a product of them where the eye is keenest."""
    orders = {order: pct for order, pct in EN_50160_PCT.items() if order * hz < 990 and order > 2}
    volts = phases(np.ones(len(MINUTE)), hz, harmonics_pct=orders)
    assert max(measured(volts, nominal_hz=nominal_hz)[0].pst) < 0.05


def test_a_gap_is_flagged_and_its_jump_is_no_flicker():
    volts = phases(rectangle(times(58), 1620, 0.407))
    (record,) = measured(volts[:, :50_000], 310, volts[:, 50_310:], connection="single-phase")
    assert (record.pst, record.flags) == (near(1, None, None), ("samples_lost", "incomplete"))


def test_too_little_data_gives_no_pst():
    late = np.where(MINUTE < 10, 0, PST_OF_ONE)
    assert measured(phases(PST_OF_ONE[:20_000])) == []
    assert measured(phases([PST_OF_ONE, late, late]))[0].pst == near(1, None, None)


def test_an_interruption_flags_the_next_interval_too_if_it_is_still_felt_there():
    t = times(60)
    outage = np.where((t > 3) & (t < 5.9), 0, rectangle(t, 1620, 0.407))
    (record,) = measured(2000 * 594, phases(outage))
    assert (record.t_s, "event" in record.flags) == (600, True)


def test_the_meter_starts_afresh_after_a_long_interruption():
    t = times(70)
    outage = np.where((t > 3) & (t < 15), 0, rectangle(t, 1620, 0.407))
    (record,) = measured(2000 * 590, phases(outage))
    assert (record.t_s, record.pst) == (600, near(1, 1, 1))


def test_a_lamp_switched_on_and_off_overflows_nothing():
    envelopes = [rectangle(MINUTE, 1056, pct) * 0.9 for pct in (40, 100, 200)]
    (record,) = measured(phases(envelopes))
    assert 100 < record.pst[0] < record.pst[1] <= record.pst[2] < 200
    assert "event" in record.flags


def test_a_class_is_within_two_percent_of_each_pinst_in_it():
    assert [flickermeter.class_of(flicker._middle_of(n)) for n in range(0, CLASSES, 7)] == [
        *range(0, CLASSES, 7)
    ]
    for pinst in np.geomspace(0.5, 60_000, 2000) * 2**PINST_BITS:
        middle = flicker._middle_of(flickermeter.class_of(int(pinst)))
        assert middle == pytest.approx(pinst, rel=0.02)


@pytest.mark.parametrize(
    "psts", [[0] * 12, [1000] * 12, [180_000] + [10] * 11, range(5, 3600, 300)]
)
def test_the_cubic_mean(psts):
    true = np.cbrt(np.mean(np.array(psts, float) ** 3))
    assert flicker._cubic_mean(list(psts), 0) == pytest.approx(true, rel=0.003, abs=1)


def test_the_library_s_signal_is_the_same():
    volts = [*signals.sample(signals.flicker(signals.Grid(), 1621, 4), 0.2)]
    assert np.transpose(volts) == pytest.approx(phases(rectangle(times(0.2), 1621, 4)), abs=1e-6)


def by_pqopen(volts):
    """It leaves out its first 20 s."""
    meter = VoltageFluctuation(2000)
    for start in range(0, len(volts), 2000):
        second = volts[start : start + 2000]
        meter.process(start, np.sqrt(np.mean(second.reshape(-1, 20) ** 2, axis=1)), second.copy())
    return meter.calc_pst(0, len(volts))


def furnace(t, seed):
    """Random levels, each held for a random time."""
    rng = np.random.default_rng(seed)
    changes = np.cumsum(rng.exponential(0.15, len(t) // 100))
    return 1 + rng.normal(0, 0.005, len(changes) + 1)[np.searchsorted(changes, t)]


@pytest.mark.parametrize("seconds", [80, pytest.param(600, marks=pytest.mark.long)])
def test_against_pqopen(seconds):
    t = times(seconds)
    volts = phases([furnace(t, 0), rectangle(t, 39, 0.894), sine(t, 2400, 2)])
    (record,) = measured(volts[:, 18 * 2000 :])  # so that both count from the same instant
    theirs = [float(by_pqopen(phase)) for phase in volts]
    print(record.pst, np.round(theirs, 3))
    assert record.pst == near(*theirs)


@pytest.mark.long
@pytest.mark.parametrize("seconds", [600, 600.5])
def test_ten_minutes_give_one_whole_record_beside_their_aggregate(seconds):
    volts = phases(rectangle(times(seconds), 7, 1.450))
    (record,) = measured(volts)
    aggregate = next(x for x in measured(volts, kind=Aggregate) if x.interval == "10min")
    assert (record.t_s, record.duration_s, record.flags) == (0, aggregate.duration_s, ())
    assert record.pst == near(1, 1, 1)


@pytest.mark.long
def test_plt_is_of_the_last_twelve_intervals_if_none_is_missing():
    t = times(600)
    calm, rough = (rectangle(t, 1620, 0.407 * pst) for pst in (0.5, 2))
    first = phases([rough, rough, np.where(t < 300, 0, rough)])
    rest = phases([calm, rough, calm])
    got = measured(first, *[rest] * 12, 2000 * 600, rest)
    assert [record.t_s for record in got] == [*range(0, 7800, 600), 8400]
    assert [record.plt for record in got] == [
        *[None] * 11,
        near(((2**3 + 11 * 0.5**3) / 12) ** (1 / 3), 2, None),
        near(0.5, 2, 0.5),
        None,
    ]


@pytest.mark.long
@pytest.mark.parametrize("other", ["reference", "micropython"])
def test_other_devices_print_the_same_bytes(other, unix_port):
    volts = phases([furnace(MINUTE, 1), PST_OF_ONE, np.where(MINUTE < 9, 1, 0.95)])
    lines = printed(volts)
    assert all(kind in b"".join(lines) for kind in (b'"pst":[', b"rapid_change"))
    assert printed(volts, device=other) == lines


def as_the_standard_has_it(shape, change, seconds, hz, volts):
    """The mains and the change rise together at 5 s, on each phase. That matters: at 25 Hz a
    rectangle's harmonics beat with the mains, and Pinst depends on the angle between them."""
    t = times(seconds) - 5 - np.arange(3)[:, None] / (3 * hz) + 0.25 / hz
    return phases(shape(t - 30 / change[0] * (shape is rectangle), *change), hz, volts)


@pytest.mark.long
def test_every_point_of_the_standard():
    if not POINTS.is_file():
        pytest.skip("the test points are not in ../shared/flicker-points.csv")
    with POINTS.open(newline="") as file:
        points = list(csv.DictReader(file))
    worst = {}
    for point in points:
        is_pst, hz = point["quantity"] == "pst", int(point["hz"])
        shape = {"sine": sine, "rectangle": rectangle}[point["shape"]]
        change = float(point["changes_per_minute"]), float(point["dv_v_pct"])
        volts = as_the_standard_has_it(
            shape, change, 600 if is_pst else 64, hz, int(point["volts"])
        )
        start = 0 if is_pst else 590  # then the first 10 s, with the high-pass settling, are apart
        parts = [2000 * start, volts] if start else [volts]
        (record,) = measured(*parts, nominal_hz=hz, nominal_nv=int(point["volts"]) * 10**9)
        error = max(abs(x - float(point["expected"])) for x in getattr(record, point["quantity"]))
        assert error <= (0.02 if is_pst else float(point["tolerance"])), str(point)
        worst[point["table"]] = max(worst.get(point["table"], 0), round(100 * error, 1))
    print(f"{len(points)} points; the worst of each table, in percent: {worst}")
    assert len(points) == 173
