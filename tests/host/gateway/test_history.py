"""The history: what it keeps, what it delivers, and the report that is made of it."""

import csv
import json
import sqlite3
from contextlib import closing

import pytest

from pqmeter import PqmeterError
from pqmeter.gateway.history import journal as journal_module
from pqmeter.gateway.history.reader import time_of
from support import logs
from support.commands import assert_one_line_error, invoke
from support.gateway import parts_in

HOUR_S, DAY_S = 3600, 86_400


def events_of(rows):
    return [json.loads(row.line) for row in rows if row.series == "event"]


def sql(parts, query):
    with closing(sqlite3.connect(parts.journal.path)) as database:
        return database.execute(query).fetchone()[0]


def fill_the_disk(parts, is_full=True):
    """SQLite then fails as it does when the system refuses it room."""
    parts.journal._database.execute(f"PRAGMA max_page_count = {1 if is_full else 10**9}")


def test_it_keeps_a_reading_a_second_with_the_flags_of_all(tmp_path):
    with parts_in(tmp_path) as parts:
        parts.take(*(logs.reading(n / 10, flags=["event"] * (n == 13)) for n in range(31)))
        kept = [(each["t_s"], each["flags"]) for each in parts.stored("reading")]
    assert kept == [(0, []), (1, []), (2, ["event"]), (3, [])]


def test_unknown_types_and_fields_are_kept_and_packing_changes_nothing(tmp_path):
    later = {"type": "later", "t_s": 1.0, "pst": [0.2, None, 0.4], "more": {"text": "a\nb"}}
    with parts_in(tmp_path) as parts:
        parts.take(logs.reading(0, novelty=7), later, logs.event(0.5, 0.1, 100))
        before = parts.stored()
        parts.take(logs.reading(HOUR_S))
        assert (sql(parts, "SELECT count(*) FROM journal"), parts.stored()[:-1]) == (0, before)
    assert before[2]["novelty"] == 7
    assert before[3].items() >= later.items()


def test_of_the_3_s_spectra_a_block_keeps_only_the_signalling(tmp_path):
    with parts_in(tmp_path) as parts:
        brief = logs.harmonics(0, interval="3s"), logs.signal(0, 2.5)
        parts.take(*brief, logs.signal(3, 0, hz=None, signalling_pct=None), logs.harmonics(0))
        parts.take(logs.reading(HOUR_S))
        [level] = parts.stored("interharmonics/3s")
        assert (level["signalling_pct"][1], "a_pct" in level) == (2.5, False)
        assert (len(parts.stored("harmonics/10min")), parts.stored("harmonics/3s")) == (1, [])


@pytest.mark.parametrize(
    "damaged",
    [
        logs.reading(1, frequency_hz=float("inf")),
        logs.reading(1, status="lokced"),
        logs.reading(1, flags=None),
        {"type": "a/#", "t_s": 1.0},
        {"type": ["event"], "t_s": 1.0},
        {"type": "connection", "t_s": 1.0},
        {"type": "event", "t_s": 1.0, "time": "noon"},
    ],
)
def test_a_damaged_record_is_counted_and_left_out(tmp_path, damaged):
    with parts_in(tmp_path) as parts:
        parts.take(damaged)
        assert [each["type"] for each in parts.stored()] == ["gap", "connection"]
        assert parts.health.dropped() == {("meter main", "damaged records"): 1}


def test_what_is_older_than_the_limit_is_deleted(tmp_path):
    with parts_in(tmp_path, keep_days=2) as parts:
        for day in range(1, 6):
            parts.take(logs.reading(day * DAY_S), logs.event(day * DAY_S, 0.1, 100))
        for series in ("reading", "event"):
            assert [each["t_s"] / DAY_S for each in parts.stored(series)] == [3, 4, 5]


def test_an_output_gets_all_after_an_hour_and_a_restart_with_the_same_ids(tmp_path):
    with parts_in(tmp_path) as parts:
        parts.journal.enrol("mqtt")
        for t_s in range(0, HOUR_S + 1, 60):
            parts.take(logs.reading(t_s), logs.event(t_s, 0.1, 100))
        rows = parts.journal.undelivered("mqtt", 1000)
        parts.journal.delivered("mqtt", rows[19])
    with parts_in(tmp_path) as parts:
        parts.journal.enrol("mqtt")
        parts.take(logs.event(HOUR_S + 700, 0.1, 100))
        *resent, new = events_of(parts.journal.undelivered("mqtt", 1000))
    assert resent == events_of(rows)[10:]
    assert len({each["id"] for each in [*events_of(rows), new]}) == 62


def test_after_a_day_an_output_misses_records_but_the_history_has_them(tmp_path):
    with parts_in(tmp_path) as parts:
        parts.journal.enrol("influx")
        for t_s in (0, 2 * HOUR_S, 25 * HOUR_S):
            parts.take(logs.event(t_s, 0.1, 100))
        waiting = events_of(parts.journal.undelivered("influx", 1000))
        assert [each["t_s"] / HOUR_S for each in waiting] == [2, 25]
        assert parts.health.dropped() == {("influx", "records"): 1}
        assert sum(each["type"] == "event" for each in parts.stored()) == 3


def test_a_full_disk_is_reported_and_stops_no_output_and_loses_readings_first(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(journal_module, "MOST_UNWRITTEN", 300)
    with parts_in(tmp_path) as parts:
        parts.journal.enrol("mqtt")
        fill_the_disk(parts)
        for t_s in range(0, 500, 10):
            parts.take(*map(logs.reading, range(t_s, t_s + 10)), logs.event(t_s, 0.1, 100))
        assert "disk is full" in parts.health.faults()["history"]
        assert len(events_of(parts.journal.undelivered("mqtt", 1000))) == 50
        fill_the_disk(parts, False)
        parts.take()
        assert parts.health.faults()["history"] == ""
        assert len(parts.stored("event")) == 50
        assert (
            len(parts.stored("reading")) == 500 - parts.health.dropped()["history", "records"] < 500
        )


def test_a_second_gateway_is_refused_the_folder(tmp_path):
    with parts_in(tmp_path), pytest.raises(PqmeterError, match="another gateway uses"):
        parts_in(tmp_path).__enter__()


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("PRAGMA user_version = 3", "upgrade pqmeter"),
        ("PRAGMA application_id = 7", "not a history"),
    ],
)
def test_a_file_that_is_not_ours_to_read_is_left_alone(tmp_path, script, cause):
    with parts_in(tmp_path) as parts:
        path = parts.journal.path
    with closing(sqlite3.connect(path)) as database:
        database.execute(script)
    before = path.read_bytes()
    assert_one_line_error(invoke("serve", "--data", tmp_path, "--listen=0"), cause)
    assert_one_line_error(invoke("report", tmp_path, "-o", tmp_path / "page.html"), cause)
    assert path.read_bytes() == before


@pytest.fixture(scope="module")
def three_days(tmp_path_factory):
    """From 2 March 2026: each noon has a few readings, and a dip to as many volts as the date."""
    folder = tmp_path_factory.mktemp("history")
    with parts_in(folder, names=("main", "spare")) as parts:
        for day in range(3):
            noon_s = day * DAY_S + 12 * HOUR_S
            parts.take(
                *map(logs.reading, range(noon_s, noon_s + 5)), logs.event(noon_s, 1, 2 + day)
            )
        assert time_of(parts.stored("event")[0]) == logs.START_S + 12 * HOUR_S
    return folder


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        ((), [2, 3, 4]),
        (("--from=2026-03-03", "--to=2026-03-03"), [3]),
        (("--from=2026-03-03T12:30+01:00",), [3, 4]),
    ],
)
def test_a_report_is_of_one_meter_and_a_range_of_dates(three_days, tmp_path, dates, days):
    files = "-o", tmp_path / "page.html", "--events", tmp_path / "events.csv"
    assert (
        invoke("report", three_days, "--meter=main", "--timezone=UTC", *dates, *files).returncode
        == 0
    )
    rows = list(csv.DictReader((tmp_path / "events.csv").open()))
    assert [(row["time"][:10], float(row["extreme_v"])) for row in rows] == [
        (f"2026-03-0{day}", day) for day in days
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give --meter one of: main, spare"),
        ("--meter=mian", "no meter called mian"),
        ("--meter=main --from=3/2/26", "--from must be a date"),
        ("--meter=main --from=2026-03-04 --to=2026-03-02", "is not before"),
        ("--meter=main --to=2026-02-28", "for those dates: it holds no readings"),
        ("--meter=main --rate=50", "--rate is for a recording"),
        ("--meter=main --events=history.sqlite3", "is the input"),
    ],
)
def test_a_report_that_cannot_be_made_gets_one_line(three_days, options, cause):
    done = invoke("report", ".", "-o", "page.html", *options.split(), cwd=three_days)
    assert_one_line_error(done, cause)


def test_a_log_has_no_meter_to_choose(tmp_path):
    log = logs.write(tmp_path / "log.jsonl", [logs.reading(0)])
    done = invoke("report", log, "-o", tmp_path / "page.html", "--meter=main")
    assert_one_line_error(done, "--meter is for a gateway's history")
