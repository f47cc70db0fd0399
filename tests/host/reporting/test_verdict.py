"""The verdict is never better than the data."""

import pytest

from pqmeter.reporting import itic
from pqmeter.reporting.en50160 import (
    FREQUENCY_LIMITS,
    THD_LIMIT,
    UNBALANCE_LIMIT,
    VOLTAGE_LIMITS,
    Outcome,
)
from support.logs import WEEK_S, Report, aggregate, connection, event, reading, stamped, write


@pytest.fixture
def judge(tmp_path):
    return lambda entries, **options: Report(write(tmp_path / "log", entries), **options)


def minutes(changes=lambda interval: {}, seconds=WEEK_S):
    """A reading a minute. `changes` goes by the number of the 10 min interval."""
    return [reading(t, **changes(t // 600)) for t in range(0, seconds, 60)]


def test_a_healthy_week_passes_and_names_what_is_not_measured(judge):
    report = judge(map(reading, range(0, WEEK_S, 10)), nominal_v=230)
    assert report.verdict.tone == "pass"
    assert report.finding(VOLTAGE_LIMITS[0]).counted == 1008
    assert report.finding(FREQUENCY_LIMITS[0]).outcome is Outcome.WITHIN
    for words in ("flicker", "above order 19", "set for a year", "formed from its readings"):
        assert words in report.text


def test_an_hour_never_passes(judge):
    report = judge(map(reading, range(3600)), nominal_v=230)
    assert report.verdict.tone == "warn"
    assert "too short. It covers 1 h," in report.verdict.headline
    assert {each.outcome for each in report.assessment.findings} == {Outcome.WITHIN}
    assert not report.summary.coverage.holes


@pytest.mark.parametrize(("bad", "outcome"), [(50, Outcome.MET), (51, Outcome.FAILED)])
def test_one_interval_in_twenty_may_be_outside(judge, bad, outcome):
    log = minutes(lambda n: {"thd_pct": [2, 8.1 if n < bad else 8, 2]})
    report = judge(log, nominal_v=230)
    assert report.finding(THD_LIMIT).outcome is outcome
    assert ("fails on THD" in report.verdict.headline) == (outcome is Outcome.FAILED)


@pytest.mark.parametrize(("hours", "outcome"), [(8, Outcome.OUTSIDE), (9, Outcome.FAILED)])
def test_short_data_fails_once_the_rest_of_the_week_could_not_help(judge, hours, outcome):
    report = judge(minutes(lambda _: {"u2_pct": 3}, hours * 3600))
    assert report.finding(UNBALANCE_LIMIT).outcome is outcome
    assert "unbalance" in report.verdict.headline


def test_a_good_week_does_not_make_up_for_a_bad_one(judge):
    log = minutes(lambda n: {"u2_pct": 3 if 980 <= n < 1040 else 1}, 2 * WEEK_S)
    finding = judge(log).finding(UNBALANCE_LIMIT)
    assert (finding.outcome, finding.share) == (Outcome.FAILED, pytest.approx(1 - 60 / 1008))


@pytest.mark.parametrize(
    ("changes", "limit", "fails"),
    [
        ({"volts": 195.5}, VOLTAGE_LIMITS[1], False),
        ({"volts": 195.4}, VOLTAGE_LIMITS[1], True),
        ({"volts": 253.0}, VOLTAGE_LIMITS[1], False),
        ({"volts": 253.1}, VOLTAGE_LIMITS[1], True),
        ({"frequency_hz": 47.0}, FREQUENCY_LIMITS[1], False),
        ({"frequency_hz": 46.99}, FREQUENCY_LIMITS[1], True),
        ({"frequency_hz": 52.01}, FREQUENCY_LIMITS[1], True),
    ],
)
def test_one_interval_breaks_a_limit_that_holds_always(judge, changes, limit, fails):
    report = judge(minutes(lambda n: changes if n == 2 else {}, 3600), nominal_v=230)
    assert (report.finding(limit).outcome is Outcome.FAILED) == fails


def test_a_flagged_interval_is_left_out_and_counted(judge):
    log = [*minutes(seconds=1800), event(700, 30, 20), aggregate(600, 190, flags=["event"])]
    finding = judge(log).finding(VOLTAGE_LIMITS[1])
    assert finding.outcome is Outcome.WITHIN
    assert (finding.counted, finding.flagged, finding.flagged_outside) == (2, 1, 1)


@pytest.mark.parametrize("records", [[], [event(600, 1200, 180)]])
def test_a_lasting_undervoltage_cannot_hide_behind_its_flag(judge, records):
    log = minutes(lambda n: {"volts": 180, "flags": ["event"]} if n in (1, 2) else {}, 3600)
    report = judge(log + records, nominal_v=230)
    assert "fails on voltage" in report.verdict.headline
    assert [each.estimated for each in report.summary.events] == [not records]


def test_an_outage_is_an_event_and_no_voltage_failure(judge):
    dead = {"status": "no_signal", "v_rms": [0.1] * 3, "thd_pct": None}
    report = judge(minutes(lambda n: dead if n >= 4 else {}, 3600), nominal_v=230)
    assert report.finding(VOLTAGE_LIMITS[1]).outcome is Outcome.WITHIN
    assert "The interruption lasted at least 20 min" in report.text


def test_an_outage_does_not_excuse_the_undervoltage_around_it(judge):
    dead, low = {"status": "no_signal", "v_rms": [0.1] * 3}, {"volts": 180, "flags": ["event"]}
    report = judge(minutes(lambda n: dead if n == 3 else low, 4200), nominal_v=230)
    assert report.finding(VOLTAGE_LIMITS[1]).outcome is Outcome.FAILED
    assert "The interruption lasted about 10 min" in report.text


def test_an_event_with_no_end_lasts_only_until_it_was_given_up(judge):
    log = [reading(t) for t in range(200)]
    log.insert(12, event(10, None, 400, "swell"))
    assert "lasted at least 2 s" in judge(log).text


@pytest.mark.parametrize("flag", ["event", "clipped"])
def test_a_week_with_few_sound_intervals_does_not_pass(judge, flag):
    log = minutes(lambda n: {"flags": [flag] * (n % 2)})
    finding = judge(log, nominal_v=230).finding(THD_LIMIT)
    assert (finding.outcome, finding.reason) == (Outcome.WITHIN, "too few values count")


def test_a_week_with_a_day_missing_does_not_pass(judge):
    log = [each for each in minutes() if not 86_400 <= each["t_s"] < 2 * 86_400]
    report = judge(log, nominal_v=230)
    assert "has too many gaps. It covers 6 d," in report.verdict.headline
    assert "1 gap of 1 d" in report.text


def test_half_a_week_twice_is_no_week(judge):
    report = judge([stamped(each) for each in minutes(seconds=WEEK_S // 2)] * 2, nominal_v=230)
    assert "It covers 3 d 12 h," in report.verdict.headline
    assert report.finding(THD_LIMIT).counted == 504


def test_a_voltage_is_not_passed_against_itself(judge):
    report = judge(minutes(lambda _: {"volts": 190}))
    assert report.finding(VOLTAGE_LIMITS[0]).outcome is Outcome.WITHIN
    assert "no declared nominal voltage" in report.verdict.headline


def test_each_run_is_judged_against_its_own_nominal_voltage(judge):
    second = minutes(lambda _: {"volts": 120}, 1200)
    report = judge([connection(), *minutes(seconds=1800), connection(nominal_v="120"), *second])
    finding = report.finding(VOLTAGE_LIMITS[1])
    assert (finding.counted, finding.lowest) == (5, pytest.approx(0))
    assert "nominal values change" in report.text


def test_a_harmonic_has_its_own_limit(judge):
    spectrum = [1.6 if order in (7, 9) else 0.1 for order in range(2, 17)] + [None] * 3
    spectra = [aggregate(t, type="harmonics", b_pct=spectrum) for t in range(0, 36_000, 600)]
    report = judge(minutes(seconds=36_000) + spectra)
    assert report.verdict.headline.endswith("fails on harmonic 9.")
    assert list(report.assessment.harmonics) == list(range(2, 17))


def test_reversed_rotation_is_no_unbalance(judge):
    report = judge(minutes(lambda _: {"u2_pct": 999.0, "flags": ["reversed"]}, 86_400))
    assert report.finding(UNBALANCE_LIMIT).outcome is Outcome.UNJUDGED
    assert "A-C-B" in report.text


@pytest.mark.parametrize(
    "log",
    [[connection("demo"), *map(reading, range(9))], [reading(t, flags=["demo"]) for t in range(9)]],
)
def test_the_demo_signal_is_named_and_never_mixed_with_a_supply(judge, log):
    assert judge(log).verdict.headline.startswith("This is the board's built-in demo signal")
    mixed = judge([*log, connection(), *(reading(t, 240) for t in range(20))])
    assert "9 s of the board's built-in demo signal, which is left out" in mixed.text
    assert min(bucket.lows[0] for bucket in mixed.summary.buckets) == 240


@pytest.mark.parametrize(
    ("seconds", "percent", "region"),
    [
        (0.02, 0, itic.TOLERATED),
        (0.03, 69, itic.DROPOUT),
        (0.5, 70, itic.TOLERATED),
        (0.6, 79, itic.DROPOUT),
        (10, 80, itic.TOLERATED),
        (11, 89, itic.DROPOUT),
        (0.5, 120, itic.TOLERATED),
        (0.01, 121, itic.PROHIBITED),
        (0.6, 111, itic.PROHIBITED),
    ],
)
def test_itic_regions(seconds, percent, region):
    assert itic.region(seconds, percent) == region
