"""Logs as people bring them."""

import gzip
import io
import json
import lzma
import math
import random

import pytest

from pqmeter.errors import PqmeterError
from pqmeter.live.log_file import CSV_HEADER, csv_line
from pqmeter.reporting.aggregation.trend import MOST_BUCKETS
from pqmeter.reporting.inputs.entries import FREQUENCY
from pqmeter.reporting.inputs.log_reader import is_log
from pqmeter.reporting.output import page
from support.logs import (
    START_S,
    Report,
    aggregate,
    connection,
    event,
    flicker,
    harmonics,
    rapid_change,
    reading,
    signal,
    stamped,
    waveform,
    write,
)

UNPLUGGED = {"type": "gap", "cause": "unplugged, twice"}
MONITORED = [
    *(stamped(reading(t)) for t in range(1, 31)),
    UNPLUGGED,
    *(stamped(reading(t), 100) for t in range(1, 6)),
    stamped(event(4.25, 0.5, 115.0), 100),
    *(stamped(reading(t), 100) for t in range(6, 21)),
]


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.dat"  # the name says nothing


def as_csv(entries):
    return CSV_HEADER + "".join(map(csv_line, entries))


def as_json(entries):
    return "".join(json.dumps(each) + "\n" for each in entries)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [as_json, as_csv])
def test_a_monitor_log_keeps_wall_time_through_a_restart(log, text, encoding):
    log.write_text(text(MONITORED), encoding, newline="\r\n")
    report = Report(log)
    assert report.summary.coverage.holes == [(START_S + 31, 70, "unplugged, twice")]
    assert report.summary.coverage.covered_s == 50
    [dip] = report.summary.events
    assert (dip.start_s, dip.duration_s, dip.percent) == (START_S + 104.25, 0.5, 50)
    assert not report.notes


def test_a_table_saved_with_semicolons_and_decimal_commas(log):
    log.write_text("t_s;status;frequency_hz\n0,5;locked;49,9\n1;locked;49,7\n")
    assert Report(log).summary.frequencies[0].values == [pytest.approx(49.8)]


@pytest.mark.parametrize("text", [as_json, as_csv])
def test_half_a_line_is_passed_over_and_reported(log, text):
    lines = text(MONITORED).splitlines()
    lines[9] = lines[9][:70]
    report = Report(write(log, lines))
    assert report.summary.accumulator.readings["locked"] == 49
    assert "Passed over 1 damaged line, from line 10:" in report.text


def test_a_record_of_a_later_release_is_passed_over_and_reported(log):
    report = Report(write(log, [reading(1, colour="red"), {"type": "transient", "version": 1}]))
    assert report.notes == ["Passed over 1 record of an unknown type"]


def test_a_recording_with_a_status_column_is_no_log():
    assert not is_log(io.BytesIO(b"t_s,Va,Vb,Vc,status\n0.0,1,2,3,0\n"))


def test_a_terminal_session(log):
    dip = event(2.5, 0.1, 100)
    chatter = ["\0\x08\x08\x08\x08", "   1.0000 s  locked  50 Hz", "format json", "ok"]
    echoed = "ev" + json.dumps(reading(3))
    again = [event(2.5, None, 120), dip, "ok", "warning: the flash is full"]
    entries = [*chatter, reading(1), reading(2), echoed, dip, *again, reading(1), reading(2)]
    report = Report(write(log, entries))
    assert [each.extreme_v for each in report.summary.events] == [100]
    assert report.summary.accumulator.readings["locked"] == 5
    assert "1 gap of unknown length" in report.text
    assert "1 reading in the table format" in report.notes[0]
    assert report.notes[1:] == ["The board warned: the flash is full"]


def test_a_terminal_that_joined_after_the_csv_header(log):
    row = "{}.0000,locked,,50.1,0,230,1,1,0,0,0,0.4,0.4,229,230,231,1,2,3,398,398,398,1"
    [interval] = Report(write(log, map(row.format, range(5)))).summary.aggregates
    assert interval.values[:7] == pytest.approx([229, 230, 231, 1, 2, 3, 0.4])


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ([reading(0), reading(1, version=2)], "line 2 is in version 2 .* upgrade"),
        (["t_s,status,frequency_hz,version", "0.1,locked,50,2"], "line 2 is in version 2 "),
        ([connection()], "no readings"),
        (["   1.0000 s  locked  50 Hz"], "no readings.*format json"),
        ([reading(0, frequency_hz="50")], "no readings.*line 1: a field holds the wrong kind"),
    ],
)
def test_refusals_name_the_file_and_the_cause(log, entries, cause):
    with pytest.raises(PqmeterError, match=f"log.dat: .*{cause}"):
        Report(write(log, entries))


def test_no_value_in_any_field_brings_the_report_down(log):
    alarm = {"type": "alarm", "kind": "unbalance", "t_s": 1, "extreme": 3, "limit": 2}
    spectrum = aggregate(0, type="harmonics", a_pct=[1.0])
    sound = [connection(), *MONITORED[:3], event(1, 1, 99), aggregate(0), spectrum, alarm]
    sound += [flicker(0), signal(0, 1), rapid_change(2), waveform(1), harmonics(0, aliased_from=9)]
    odd = [None, "x", -1, 0, 1e300, 10**400, math.nan, [], [None], [[1]] * 3, {"a": 1}, True]
    rng = random.Random(1)
    for _ in range(20):
        spoilt = [each | {rng.choice([*each][1:]): rng.choice(odd)} for each in sound * 2]
        report = Report(write(log, [*spoilt, reading(5)]))
        assert report.verdict.tone != "pass"
        assert "<h2>Events" in page.render(report.summary, report.assessment, report.verdict)


def test_formed_values_are_the_rms_and_the_mean_and_yield_to_the_meters_own(log):
    readings = [reading(t, 200 + t % 2 * 60, frequency_hz=49 + t % 2) for t in range(1200)]
    report = Report(write(log, [*readings, aggregate(600, 231)]))
    volts = [each.values[0] for each in report.summary.aggregates]
    assert volts == pytest.approx([math.sqrt((200**2 + 260**2) / 2), 231])
    assert {each.values[0] for each in report.summary.frequencies} == {49.5}
    assert "the 10 s values and 1 of the 10 min values, so they were formed" in report.text


def test_the_trend_is_bounded_and_keeps_every_extreme(log):
    entries = [reading(t) for t in range(9000)]
    entries[4321] = reading(4321, 101.0, frequency_hz=50.9)
    between_readings = aggregate(5997, interval="3s", duration_s=3, v_rms_max=[290, 230, 230])
    entries.insert(6001, between_readings)
    buckets = Report(write(log, entries)).summary.buckets
    assert len(buckets) <= MOST_BUCKETS
    assert min(bucket.lows[0] for bucket in buckets) == 101
    assert max(bucket.highs[0] for bucket in buckets) == 290
    assert max(bucket.highs[FREQUENCY] for bucket in buckets) == 50.9


def test_a_clock_that_jumps_ahead_adds_no_coverage(log):
    entries = [stamped(reading(t), 86_400 * (t >= 10)) for t in range(20)]
    coverage = Report(write(log, entries)).summary.coverage
    assert coverage.covered_s == 20
    assert [hole.cause for hole in coverage.holes] == ["the computer's clock was changed"]


def test_a_rapid_change_is_no_dip_and_flags_nothing(log):
    report = Report(write(log, [*map(reading, range(10)), rapid_change(5)]))
    assert (report.notes, report.summary.events) == ([], [])
    assert not report.summary.aggregates[0].flagged
    assert "1 rapid change, of up to 5.2 % of nominal. No dip" in report.text


def test_compressed_parts_are_read_in_order_and_damage_costs_only_the_rest_of_one(tmp_path):
    first, second, third = (as_json(map(reading, range(n, n + 10))).encode() for n in (0, 10, 20))
    (tmp_path / "log.part0001.jsonl.gz").write_bytes(gzip.compress(first) + b"no gzip at all")
    (tmp_path / "log.part0002.jsonl").write_bytes(second)
    (tmp_path / "log.jsonl.xz").write_bytes(lzma.compress(third))
    report = Report(tmp_path / "log.jsonl.xz")
    assert (report.summary.coverage.span_s, len(report.summary.accumulator.timeline.runs)) == (
        30,
        1,
    )
    assert report.notes[0].startswith("Passed over the end of log.part0001.jsonl.gz")


def test_the_3_s_signalling_outlives_the_spectra_that_are_skipped(log):
    later = [signal(600 + 3 * n, n) for n in range(5)]
    report = Report(write(log, [reading(600), harmonics(0), *later, reading(601)]))
    finding = report.assessment.main[-1]
    assert (finding.counted, finding.highest) == (5, 4)
