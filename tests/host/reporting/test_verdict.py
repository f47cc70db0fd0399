"""The verdict is never better than the data."""

import pytest

from pqmeter.reporting import itic
from pqmeter.reporting.en50160 import (
    ALIASED,
    FLICKER_LIMIT,
    FREQUENCY_LIMITS,
    THD_LIMIT,
    UNBALANCE_LIMIT,
    VOLTAGE_LIMITS,
    Outcome,
)
from pqmeter.reporting.limits import signalling_limit
from pqmeter.reporting.output.trend_charts import trend_charts
from support.logs import (
    WEEK_S,
    Report,
    aggregate,
    connection,
    event,
    flicker,
    harmonics,
    reading,
    signal,
    stamped,
    write,
)


@pytest.fixture
def judge(tmp_path):
    return lambda entries, **options: Report(write(tmp_path / "log", entries), **options)


def minutes(changes=lambda interval: {}, seconds=WEEK_S):
    """A reading a minute. `changes` goes by the number of the 10 min interval."""
    return [reading(t, **changes(t // 600)) for t in range(0, seconds, 60)]


def week(changes=lambda record: {}, seconds=WEEK_S):
    """Of today's meter, with a reading every 10 min. Its 10 s values are left out, for speed."""
    return [
        record | changes(record)
        for t in range(0, seconds, 600)
        for record in (reading(t), aggregate(t), harmonics(t, aliased_from=None), flicker(t))
    ]


@pytest.fixture
def any_frequency(monkeypatch):
    """A week of 10 s values takes seconds, and one test has them."""
    monkeypatch.setattr("pqmeter.reporting.en50160._frequency", lambda _: ())


@pytest.mark.usefixtures("any_frequency")
def test_a_healthy_week_passes_and_names_the_edition(judge):
    assert_healthy(judge(week()))


@pytest.mark.long
def test_and_so_does_one_with_its_frequency_every_10_s(judge):
    log = [*map(reading, range(0, WEEK_S, 10)), *(r for r in week() if r["type"] != "reading")]
    report = judge(log)
    assert_healthy(report)
    assert report.finding(FREQUENCY_LIMITS[0]).outcome is Outcome.WITHIN
    assert "formed from its readings" in report.text


def test_frequency_is_formed_from_readings_every_10_s(judge):
    report = judge([*map(reading, range(0, 3600, 10))])
    assert report.finding(FREQUENCY_LIMITS[0]).outcome is Outcome.WITHIN
    assert "formed from its readings" in report.text


def assert_healthy(report):
    assert report.verdict.tone == "pass"
    assert report.verdict.headline.startswith("The supply meets the limits of EN 50160:2022")
    assert report.finding(VOLTAGE_LIMITS[0]).counted == 1008
    assert list(report.assessment.harmonics) == list(range(2, 26))
    for words in ("Not measured: interharmonics", "set for a year"):
        assert words in report.text


@pytest.mark.usefixtures("any_frequency")
@pytest.mark.parametrize(
    ("kind", "changes", "words"),
    [
        ("aggregate", {"thd_pct": [2, None, 2]}, "on THD, since there are no values for B"),
        ("aggregate", {"v_rms": [230, 230, None]}, "on voltage, since there are no values for C"),
        ("harmonics", {"a_pct": None}, "on 24 harmonics, since there are no values for A"),
        ("flicker", {"plt": [None, 1, 1]}, "on flicker, since there are no values for A"),
        ("flicker", {"pst": None, "plt": None}, "no full pass: the data lacks flicker"),
        ("reading", {"flags": ["reversed"]}, "on unbalance, since the rotation is reversed"),
    ],
)
def test_what_was_not_seen_is_not_met(judge, kind, changes, words):
    report = judge(week(lambda record: changes if record["type"] == kind else {}))
    assert (report.verdict.tone, words in report.verdict.headline) == ("warn", True)
    assert words.split()[1].strip(",") not in report.verdict.findings[0].split()


@pytest.mark.usefixtures("any_frequency")
def test_a_thd_that_stops_short_of_order_40_is_not_met(judge):
    report = judge(week(lambda r: harmonics(r["t_s"], last=19) if "a_pct" in r else {}))
    assert report.finding(THD_LIMIT).outcome is Outcome.WITHIN
    assert report.verdict.headline.endswith("the data lacks the harmonics above order 19.")
    assert report.verdict.tone == "warn"


@pytest.mark.usefixtures("any_frequency")
def test_a_blackout_leads_the_headline_and_is_no_dip(judge):
    def changes(record):
        dead = {"flags": ["event"], "v_rms": [0.1] * 3}
        return dead if 86_400 <= record["t_s"] < 64 * 3600 else {}

    shoulders = event(86_399.8, 144_000.4, 0.1, category="sustained_interruption")
    report = judge([*week(changes), event(86_400, 144_000, 0.1, "interruption"), shoulders])
    assert report.verdict.headline.startswith("The supply was interrupted for 1 d 16 h. For the")
    assert report.verdict.tone == "warn"
    names = {trace["name"] for trace in trend_charts(report.summary)[0].figure["data"]}
    assert names == {"A", "B", "C", "Interruption", "EN 50160 limit"}


@pytest.mark.usefixtures("any_frequency")
def test_hours_with_no_data_may_hide_a_blackout(judge):
    report = judge(each for each in week() if not 86_400 <= each["t_s"] < 29 * 3600)
    assert report.verdict.headline.endswith("no full pass: nothing was recorded for 5 h.")


def test_a_moment_without_supply_does_not_excuse_hours_of_undervoltage(judge):
    log = minutes(lambda n: {"volts": 180, "flags": ["event"]}, 7200)
    dip = event(0, 7200, 0.1, category="sustained_interruption")
    report = judge([*log, dip, event(900, 2, 0.1, "interruption")], nominal_v=230)
    assert "fails on voltage" in report.verdict.headline


def test_a_voltage_so_high_that_it_clips_is_not_passed_over(judge):
    log = minutes(lambda n: {"volts": 290, "flags": ["clipped"]} if n == 2 else {}, 3600)
    assert judge(log, nominal_v=230).finding(VOLTAGE_LIMITS[1]).outcome is Outcome.UNJUDGED


def test_one_value_does_not_stand_for_ten_minutes(judge):
    log = [reading(t, thd_pct=[2, 2, 2 if t % 600 == 0 else None]) for t in range(0, 3600, 60)]
    assert judge(log).finding(THD_LIMIT).reason == "there are no values for C"


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (range(0, WEEK_S + 600, 600), "1,009 readings are about 10 min apart"),
        ([0, 600], "2 readings are about 10 min apart"),
        ([0, 500, 1200, 1600, 2400], "5 readings are about 10 min apart"),
        ([5], "a single reading"),
    ],
)
def test_readings_far_apart_are_called_that(judge, times, words):
    report = judge(map(reading, times), nominal_v=230)
    assert words in report.verdict.headline
    assert "0 ms" not in report.text
    assert Outcome.MET not in {each.outcome for each in report.assessment.findings}


def test_an_hour_never_passes(judge):
    report = judge(map(reading, range(3600)), nominal_v=230)
    assert report.verdict.tone == "warn"
    assert "too short. It covers 1 h," in report.verdict.headline
    assert {each.outcome for each in report.assessment.main if each.counted} == {Outcome.WITHIN}
    assert not report.summary.coverage.holes


@pytest.mark.parametrize(("bad", "outcome"), [(50, Outcome.MET), (51, Outcome.FAILED)])
def test_one_interval_in_twenty_may_be_outside(judge, bad, outcome):
    log = minutes(lambda n: {"u2_pct": 2.1 if n < bad else 2})
    report = judge(log, nominal_v=230)
    assert report.finding(UNBALANCE_LIMIT).outcome is outcome
    assert ("fails on unbalance" in report.verdict.headline) == (outcome is Outcome.FAILED)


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


@pytest.mark.parametrize(
    ("records", "outcome"),
    [
        ([], Outcome.UNJUDGED),
        ([aggregate(0, 187, nominal_v=187, nominal_source="signal")], Outcome.UNJUDGED),
        ([aggregate(0, 187, nominal_v=187), harmonics(0, last=19)], Outcome.UNJUDGED),
        ([aggregate(0, 187, nominal_v=187), harmonics(0, aliased_from=8)], Outcome.WITHIN),
    ],
    ids=["no records", "marked as a guess", "from the released analyze", "really set"],
)
def test_a_voltage_is_not_passed_against_itself(judge, records, outcome):
    report = judge([*minutes(lambda _: {"volts": 187}, 1200), *records])
    assert report.finding(VOLTAGE_LIMITS[0]).outcome is outcome
    unjudged = "no verdict on voltage, since no nominal voltage was declared" in report.text
    assert unjudged == (outcome is Outcome.UNJUDGED)


def test_each_run_is_judged_against_its_own_nominal_voltage(judge):
    second = minutes(lambda _: {"volts": 120}, 1200)
    report = judge([connection(), *minutes(seconds=1800), connection(nominal_v="120"), *second])
    finding = report.finding(VOLTAGE_LIMITS[1])
    assert (finding.counted, finding.lowest) == (5, pytest.approx(0))
    assert "nominal values change" in report.text


def ten_hours(percents, thd=2, **changes):
    spectra = [harmonics(t, percents, **changes) for t in range(0, 36_000, 600)]
    return minutes(lambda _: {"thd_pct": [thd] * 3}, 36_000) + spectra


def test_a_harmonic_has_its_own_limit(judge):
    report = judge(ten_hours({7: 1.6, 9: 1.6, 15: 0.9, 21: 0.8, 25: 1.5, 27: 9}, aliased_from=None))
    assert report.verdict.headline.endswith("fails on harmonics 9, 21.")
    assert "Harmonic 15 is over the 0.5 % that EN 50160:2010 allowed" in report.text


@pytest.mark.parametrize(
    ("marks", "fails"), [({}, False), ({"aliased_from": 15}, False), ({"aliased_from": 16}, True)]
)
def test_no_supply_fails_on_what_may_be_an_alias(judge, marks, fails):
    report = judge(ten_hours({5: 5.9, 7: 4.9, 15: 3}, thd=8.3, last=19, **marks))
    for finding in (report.assessment.harmonics[15], report.finding(THD_LIMIT)):
        assert (finding.outcome, finding.reason) == (
            (Outcome.FAILED, "") if fails else (Outcome.UNJUDGED, ALIASED)
        )
    assert ("never failed on them" in report.text) != fails


def test_nor_on_a_thd_with_no_single_harmonics_to_check_it(judge):
    report = judge(minutes(lambda _: {"thd_pct": [9] * 3}, 36_000))
    finding = report.finding(THD_LIMIT)
    assert (finding.outcome, finding.reason) == (Outcome.UNJUDGED, ALIASED)
    assert "reads over the limit on THD" in report.text
    assert "log JSON lines to have THD judged" in report.text


def test_a_thd_that_is_too_high_without_its_aliases_fails(judge):
    report = judge(ten_hours({3: 4.9, 5: 5.9, 7: 4.9, 15: 3}, thd=9.6, last=19))
    assert report.verdict.headline.endswith("fails on THD.")


@pytest.mark.parametrize(("flags", "outcome"), [([], Outcome.FAILED), (["event"], Outcome.WITHIN)])
def test_a_dip_does_not_count_as_flicker(judge, flags, outcome):
    plt = ((11 * 0.5**3 + 3**3) / 12) ** (1 / 3)
    values = [flicker(600 * n, plt) for n in range(70)]
    for each in values[::12]:
        each |= {"pst": [0.5, 0.5, 3], "flags": flags}
    finding = judge(minutes(seconds=42_000) + values).finding(FLICKER_LIMIT)
    assert (finding.outcome, finding.highest) == (outcome, pytest.approx(0.5 if flags else plt))


@pytest.mark.parametrize(
    ("hz", "percent"), [(110, 9), (500, 9), (707.1, 6.71), (1000, 5), (1350, 5)]
)
def test_the_curve_of_mains_signalling(hz, percent):
    assert signalling_limit(hz).high == percent


@pytest.mark.parametrize(("bursts", "outcome"), [(288, Outcome.OUTSIDE), (289, Outcome.FAILED)])
def test_signalling_may_be_over_its_curve_for_a_hundredth_of_a_day(judge, bursts, outcome):
    levels = [signal(3 * n, 5.1 if n < bursts else 5, hz=1050) for n in range(400)]
    finding = judge(minutes(seconds=1200) + levels).assessment.main[-1]
    assert (finding.outcome, finding.counted, finding.highest) == (outcome, 400, 5.1)


def test_reversed_rotation_is_no_unbalance(judge):
    report = judge(minutes(lambda _: {"u2_pct": 999.0, "flags": ["reversed"]}, 86_400))
    assert report.finding(UNBALANCE_LIMIT).outcome is Outcome.UNJUDGED
    assert "A-C-B" in report.text


@pytest.mark.parametrize(
    "log",
    [[connection("demo"), *map(reading, range(9))], [reading(t, flags=["demo"]) for t in range(9)]],
)
def test_the_demo_signal_is_named_and_never_mixed_with_a_supply(judge, log):
    alone = judge(log, nominal_v=230)
    assert alone.verdict.headline.startswith("This is the board's built-in demo signal")
    assert {each.outcome for each in alone.assessment.findings} == {Outcome.UNJUDGED}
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
