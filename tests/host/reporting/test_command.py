"""`pqmeter report` as a user runs it, and its page in a browser."""

import csv

import pytest

from pqmeter import signals
from support import write_csv
from support.browser import opened
from support.commands import assert_one_line_error, invoke
from support.logs import Report, connection, event, reading, stamped, write

HOSTILE = "=1+1<img src=x onerror=alert(1)>"
CHOICE = "--channels", "2,3,4", "--connection", "four-wire"
UTC = "--timezone", "UTC"
GRID = signals.Grid(pos=230, harmonics=((5, 6.9),))


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    samples = signals.sample(signals.dip(GRID, 0.6, 0.3, 0.5, "b"), 1.4)
    header = f"time,Va,{HOSTILE},Vc"
    return write_csv(tmp_path_factory.mktemp("wave") / f"{HOSTILE}.csv", samples, 2000, header)


@pytest.mark.browser
def test_a_recording_in_a_browser_and_as_csv(recording, tmp_path):
    page, table = tmp_path / "page.html", tmp_path / "events.csv"
    done = invoke("report", recording, "-o", page, "--events", table, *CHOICE)
    assert (done.returncode, done.stdout[:14]) == (0, b"Dip on B to 50")
    assert max(map(len, done.stdout.splitlines())) <= 80

    [row] = csv.DictReader(table.read_text("utf-8").splitlines())
    assert (row["file"], row["channels"]) == (f"'{HOSTILE}.csv", f"'{HOSTILE}")
    assert float(row["extreme_pct"]) == pytest.approx(50, abs=0.3)
    assert float(row["duration_s"]) == pytest.approx(0.3, abs=0.03)

    with opened(page) as visit:
        assert visit.texts("h1") == [f"Power quality: {HOSTILE}.csv"]
        assert "too short" in visit.texts("#verdict")[0]
        assert visit.texts("h2")[0] == "Events"
        samples, rms = visit.page.evaluate(
            "[...document.querySelectorAll('#waveform .chart')].map(chart => chart.data[1].y)"
        )
        assert max(samples) == pytest.approx(335, abs=3)
        assert (rms[0], min(rms), rms[-1]) == pytest.approx((230.1, 115.3, 230.1), abs=0.3)
        assert HOSTILE in visit.texts("#facts")[0]
        assert visit.page.locator("img").count() == 0
        assert visit.texts("#events tbody td")[1:3] == ["dip", "B"]
        for part in ("#trends .scatterlayer", "#phasors .polar", "#spectrum .bars", "#itic .point"):
            assert visit.page.locator(part).count()
        fifth = visit.page.evaluate("document.querySelector('#spectrum .chart').data[0].y[3]")
        assert fifth == pytest.approx(3, abs=0.1)
        cells = visit.texts("#phasors > div:last-child td")
        assert [float(cell.split()[0]) for cell in cells[:6:2]] == pytest.approx(
            [230, 115, 230], abs=1
        )


@pytest.mark.browser
def test_a_long_log_in_a_browser(tmp_path):
    dips = [event(t + 0.5, 0.1, 20.0 if t == 2000 else 200.0) for t in range(1650, 2050)]
    readings = [reading(t, 101.0 if t == 4321 else 230.0) for t in range(6000)]
    gap = {"type": "gap", "cause": f"</script>{HOSTILE}"}
    entries = [connection(), *map(stamped, readings + dips), gap, stamped(reading(1), 9000)]
    page = tmp_path / "page.html"
    assert invoke("report", write(tmp_path / "log", entries), "-o", page, *UTC).returncode == 0
    with opened(page) as visit:
        browser = visit.page
        assert visit.texts("#gaps td") == ["2026-03-02 01:40:00", "50 min 1 s", gap["cause"]]
        assert browser.locator("#events tbody tr:visible").count() == 25
        browser.click("#events button:text('Next')")
        assert visit.texts("#events output") == ["26 to 50 of 400"]
        browser.check("#events [type=checkbox]")
        assert visit.texts("#events tbody td")[0] == "2026-03-02 00:33:20.500"
        browser.fill("#events [type=search]", "drop out")
        assert visit.texts("#events output") == ["1 to 1 of 1"]

        trends = "document.querySelectorAll('#trends .chart')"
        assert 101 in browser.evaluate(f"{trends}[0].data[0].y")
        zoom = ["2026-03-02 01:00", "2026-03-02 01:30"]
        browser.evaluate(
            f"async z => {{ await Plotly.relayout({trends}[0], z) }}", {"xaxis.range": zoom}
        )
        assert browser.evaluate(f"{trends}[3].layout.xaxis.range") == zoom


@pytest.mark.parametrize("style", ["jsonl", "csv"])
def test_the_saved_output_of_analyze_tells_of_the_same_dip(recording, tmp_path, style):
    printed = invoke("analyze", recording, *CHOICE, "--format", style).stdout
    table = tmp_path / "events.csv"
    done = invoke("report", "-", "-o", tmp_path / "page.html", "--events", table, input=printed)
    assert (done.returncode, done.stderr) == (0, b"")
    [row] = csv.DictReader(table.read_text().splitlines())
    assert (row["kind"], row["phases"]) == ("dip", "b")
    assert row["flags"] == ("estimated" if style == "csv" else "")
    assert float(row["t_s"]) == pytest.approx(0.6, abs=0.11)


def test_a_line_without_end_is_refused(tmp_path):
    log = write(tmp_path / "log", [reading(1)])
    with log.open("ab") as file:
        file.truncate(1 << 30)
    assert_one_line_error(invoke("report", log, "-o", tmp_path / "page"), "without a line of text")


def test_dates_and_times_are_local_through_the_change_to_summer_time(tmp_path):
    start_s = 25 * 86_400  # 27 March; Berlin's clocks go forward on the 29th, at 01:00 UTC
    hourly = [stamped(reading(t), start_s) for t in range(0, 5 * 86_400, 3600)]
    dips = [stamped(event(hour * 3600, 0.1, 115.0), start_s) for hour in (46.5, 48.5, 49.5, 70.5)]
    log = write(tmp_path / "log", [stamped(connection(t_s=0), start_s), *hourly, *dips])
    page, table = tmp_path / "page.html", tmp_path / "events.csv"
    dates = "--from", "2026-03-29", "--to", "2026-03-29", "--timezone", "Europe/Berlin"
    assert b"the 23 readings" in invoke("report", log, "-o", page, "--events", table, *dates).stdout
    assert [row["local_time"] for row in csv.DictReader(table.read_text().splitlines())] == [
        "2026-03-29 01:30:00.000+01:00",
        "2026-03-29 03:30:00.000+02:00",
    ]
    for words in ("00:00:00 CET to 2026-03-30 00:00:00 CEST", "230.0 V, as the meter was set"):
        assert words in page.read_text()


def test_harmonics_that_a_slow_recording_cannot_hold_are_not_judged(tmp_path):
    report = Report(write_csv(tmp_path / "slow.csv", signals.sample(GRID, 0.5, 1000), 1000))
    assert max(report.assessment.harmonics) == 7
    assert "above order 7, as it was sampled at 1000 Hz" in report.text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["log", "-o", "log"], "log is the input"),
        (["log", "-o", "page", "--events", "page"], "the same file"),
        (["other", "-o", "log"], "log exists and is not a page"),
        (["-", "-o", "page", "--events", "log"], "log exists and is not a table of events"),
        (["/dev/zero", "-o", "page"], "/dev/zero: it is a device"),
        (["log", "-o", "page", "--timezone", "../Mars"], "such as Europe/Berlin"),
        (["log", "-o", "page", "--to", "2026-03-02"], "no wall-clock time"),
        (["log", "-o", "none/page"], "no folder none"),
        (["log", "-o", "page", "--dip", "80"], "--dip is for a recording"),
        (["none", "-o", "page"], "none: No such file"),
        (["-", "-o", "page"], "standard input: the file is empty"),
    ],
)
def test_bad_usage_gets_one_line_and_writes_nothing(tmp_path, arguments, cause):
    before = write(tmp_path / "log", [reading(1)]).read_bytes()
    done = invoke("report", *arguments, cwd=tmp_path, input=b"")
    assert_one_line_error(done, cause)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
