"""`pqmeter compare`, as a user runs it."""

import csv
import json
import math
import re
import subprocess
import sys

import numpy as np
import pytest

from pqmeter import signals
from pqmeter.commands.compare import compare
from pqmeter.comparison.methods import METHODS
from pqmeter.comparison.on_recording import RecordingComparison
from pqmeter.comparison.output import page
from pqmeter.comparison.trace import BUCKETS, thinned
from pqmeter.signals import Grid
from support import browser, write_csv
from support.commands import assert_one_line_error, invoke

GRID = Grid(50.1, 230, 2.3j)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("compare") / "<i>grid.csv"
    return write_csv(path, signals.sample(GRID, 0.4), 2000)


def records(*arguments):
    done = invoke("compare", *arguments, "--format", "jsonl")
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.browser
def test_every_method_on_a_file_and_their_page(file, tmp_path):
    found = {record["method"]: record for record in records(file, "-o", tmp_path / "page.html")}
    assert list(found) == list(METHODS)
    for name, record in found.items():
        assert record["status"] == "ok"
        given = name in ("kf2", "mo-adaline")
        assert record["frequency_hz"] == (None if given else pytest.approx(50.1, abs=0.01))
        one_phase = name in ("ekf1p", "anf", "prony", "zero-crossing")
        assert record["v_pos"] == (None if one_phase else pytest.approx(230, rel=0.002))
    assert found["ekf3"]["v_neg"] == pytest.approx(2.3, rel=1e-3)
    assert found["eckf"]["v_neg"] is None

    with browser.opened(tmp_path / "page.html") as visit:
        assert visit.texts("h1") == ["Estimators on <i>grid.csv"]
        legend = visit.page.locator(".chart").first.locator(".legendtext").all_text_contents()
        assert legend == [name for name in METHODS if found[name]["frequency_hz"]]
        assert visit.page.locator(".chart").count() == 6


def test_the_table_and_the_given_frequency(file):
    done = invoke("compare", file, "--methods", "KF2, mo-adaline", "--frequency", 50.1)
    rows = [line.split() for line in done.stdout.decode().splitlines()[2:4]]
    assert rows == [[name, "ok", "-", "-", "-", "230", "2.3"] for name in ("kf2", "mo-adaline")]


def test_csv_has_a_column_for_each_harmonic(file):
    done = invoke("compare", file, "--methods", "pll,ukf8", "--format", "csv")
    pll, ukf8 = csv.DictReader(done.stdout.decode().splitlines())
    assert pll["harmonic-5"] == pll["v_neg"] == ""
    assert float(ukf8["harmonic-5"]) < 1


def test_a_single_phase_with_a_gap(tmp_path):
    lines = [f"{i.t_s},{i.volts[0]}" for i in signals.play(Grid(50.1), 0.6)]
    (tmp_path / "one.csv").write_text("\n".join(["time,Va", *lines[:300], *lines[413:]]))
    options = "--connection single-phase --methods meter,ekf1p --format jsonl"
    done = invoke("compare", tmp_path / "one.csv", *options.split())
    meter, ekf1p = map(json.loads, done.stdout.splitlines())
    assert [meter["frequency_hz"], ekf1p["frequency_hz"]] == pytest.approx([50.1, 50.1], abs=0.005)
    assert meter["v_pos"] == pytest.approx(230 / 3, rel=1e-3)
    assert b"afresh after a gap" in done.stderr
    assert b"a third of the voltage" in done.stderr


@pytest.mark.browser
def test_the_experiments_and_their_page(tmp_path):
    path = tmp_path / "page.html"
    (row,) = records("--methods", "eckf-harmonics", "--seeds", 1, "-o", path)
    assert (row["paper"], row["experiment"], row["published"]) == ("dash", "Case 4, harmonics", 60)
    assert 0 < row["reproduced"] < 200
    assert 0 < row["meter"] < 200
    with browser.opened(path) as visit:
        assert visit.texts(".legendtext") == ["meter", "eckf-harmonics", "true"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("FILE --methods ekf4", "'ekf4' is not one of meter, ekf3"),
        ("FILE --frequency nan", "not from 25 to 90"),
        ("FILE --seeds 2", "leave FILE out"),
        ("FILE -o FILE", "would overwrite"),
        ("FILE -o nowhere/page.html", "no folder nowhere"),
        ("--rate 4000", "need a FILE"),
        ("--methods pll", "has a figure for pll"),
        ("missing.csv", "missing.csv"),
    ],
)
def test_a_mistake_gets_one_line(file, arguments, cause):
    done = invoke("compare", *(file if word == "FILE" else word for word in arguments.split()))
    assert_one_line_error(done, cause)


def test_without_numpy_it_names_the_extra():
    script = "import sys; sys.modules['numpy'] = None; from pqmeter.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "compare"], capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr == (
        'pqmeter: error: compare needs numpy: run pip install ".[bench]" in your clone of pqmeter\n'
    )


def test_the_help_lists_every_method():
    (option,) = (each for each in compare.params if each.name == "methods")
    assert ", ".join(METHODS) in option.help


def figures(items, names=METHODS, full_scale_v=500):
    comparison = RecordingComparison(items, 50, full_scale_v)
    return {name: comparison.run(name).figures for name in names}


def test_the_voltage_scale_changes_nothing():
    volts = np.array(list(signals.sample(GRID.with_noise(60), 0.1)))
    usual = figures(volts)
    for factor in (1e-6, 1e6):
        for name, found in figures(factor * volts, full_scale_v=factor * 500).items():
            assert found["frequency_hz"] == pytest.approx(usual[name]["frequency_hz"], abs=1e-6)
            assert (found["v_pos"] or 0) == pytest.approx(factor * (usual[name]["v_pos"] or 0))


def test_one_that_diverges_says_so_and_the_rest_go_on():
    found = figures(signals.sample(Grid(50, 0, 230), 0.3), ["eckf", "ukf12"])
    assert found["eckf"] == dict.fromkeys(found["eckf"]) | {"method": "eckf", "status": "diverged"}
    assert found["ukf12"]["v_neg"] == pytest.approx(230, rel=1e-3)


@pytest.mark.parametrize(
    "volts",
    [
        [(1.0, 2.0, 3.0)],
        [(0.0, 0.0, 0.0)] * 200,
        [(5.0, -5.0, 1.0)] * 200,
        list(signals.sample(Grid(pos=0, noise_rms=100), 0.1)),
        [*signals.sample(GRID, 0.05), (1e12, 0.0, 0.0), *signals.sample(GRID, 0.05)],
    ],
    ids=["one sample", "zeros", "DC", "noise", "spike"],
)
@pytest.mark.filterwarnings("error")
def test_no_signal_breaks_a_method(volts):
    json.dumps(figures(volts), allow_nan=False)


def test_a_gap_keeps_the_time_and_restarts_the_methods():
    volts = list(signals.sample(GRID, 0.5))
    outcome = RecordingComparison([7, *volts[:300], 13, 10, *volts[323:], 5], 50, 500).run("ekf3")
    assert outcome.figures["frequency_hz"] == pytest.approx(50.1, abs=1e-4)
    breaks = [t_s for t_s, hz in outcome.curves["frequency_hz"] if math.isnan(hz)]
    assert breaks == [306 / 2000, 1006 / 2000]


def test_a_chart_opens_on_a_brief_dip():
    volts = signals.sample(signals.dip(GRID, 1, 0.03, 0.5), 2)
    html = page.of_recording("", "V", [], [RecordingComparison(volts, 50, 500).run("mo-adaline")])
    low, high = json.loads(re.search(r'"range":(\[.*?\])', html)[1])
    assert 0 < low < 140 < 230 < high < 300


def test_thinning_keeps_the_extremes():
    values = np.zeros(100_000)
    values[[123, 77_777]] = 5, -3
    curve = thinned(np.arange(len(values)), values)
    assert len(curve) <= 2 * BUCKETS
    assert {(123, 5), (77_777, -3)} <= set(curve)
