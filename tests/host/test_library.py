import math

import pytest

from pqmeter import Meter, signals
from pqmeter.records import Aggregate, Frequency, Harmonics, Reading, parse


def test_samples_in_pieces_give_the_same_readings():
    samples = list(signals.sample(signals.Grid(noise_rms=1), 0.35))
    meter = Meter(500)
    pieces = [*meter.measure(samples[:333]), *meter.measure(samples[333:])]
    assert pieces == list(Meter(500).measure(samples))
    assert [reading.t_s for reading in pieces] == [0, 0.1, 0.2, 0.3]


@pytest.mark.parametrize("rate", [1, 7, 60, 1999, 2000])
def test_any_report_rate_gives_that_many_readings_a_second(rate):
    assert len(list(Meter(1, report_rate=rate).measure([(0, 0, 0)] * 2000))) == rate


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0,), "full scale"),
        ((math.nan,), "full scale"),
        ((1, 55), "50 or 60"),
        ((1, 50, 2.5), "report rate"),
    ],
)
def test_a_bad_setting_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Meter(*arguments)


@pytest.mark.parametrize("sample", [(1, 2), (1, 2, math.nan), (math.inf, 0, 0)])
def test_a_bad_sample_is_refused(sample):
    with pytest.raises(ValueError, match="three finite voltages"):
        Meter(1).update(sample)


def test_records_give_events_among_the_readings_and_finish_gives_the_rest():
    samples = list(signals.sample(signals.dip(signals.Grid(), 0.1, 0.1, 0.93), 0.35))
    meter = Meter(500, nominal_v=230, dip_pct=95.5)
    got = list(meter.records(samples))
    assert [type(r).__name__ for r in got] == ["Reading"] * 3 + ["Event", "Reading"]
    assert got[-1] == list(Meter(500, nominal_v=230, dip_pct=95.5).measure(samples))[-1]
    assert {type(r) for r in meter.finish()} == {Reading, Frequency, Aggregate, Harmonics}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"dip": 80}, "no setting called dip"),
        ({"dip_pct": math.nan}, "dip threshold"),
        ({"dip_pct": 20, "interruption_pct": 30}, "below the dip threshold"),
        ({"dip_pct": 99}, "never end"),
    ],
)
def test_a_bad_threshold_is_named(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        Meter(500, **keywords)


def test_a_later_release_may_add_types_and_fields():
    assert parse('{"type":"current"}') is None
    line = '{"type":"frequency","t_s":0,"duration_s":10,"flags":[],"frequency_hz":50,"nominal_hz":50,"x":1}'  # noqa: E501
    assert parse(line) == Frequency(0, 10, (), 50, 50)


@pytest.mark.parametrize("line", ["", "ok", "[1]", '{"type":1}', '{"type":"event","kind":"dip"}'])
def test_a_line_that_is_no_record(line):
    with pytest.raises(ValueError, match=r"Expecting|type|has no t_s"):
        parse(line)
