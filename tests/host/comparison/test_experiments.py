"""The experiments' signals and verdicts, and the figures that must reproduce."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from click.testing import CliRunner

from pqmeter import signals
from pqmeter.comparison.experiments import PAPERS, measures
from pqmeter.comparison.experiments.experiment import Below
from pqmeter.comparison.experiments.runner import run_experiment
from pqmeter.comparison.experiments.verdict import Row
from pqmeter.comparison.output import manual
from pqmeter.comparison.trace import Trace


def experiment(paper, title):
    (found,) = (each for each in PAPERS[paper].experiments if each.title == title)
    return found


@pytest.mark.parametrize(
    ("paper", "title"),
    [
        ("article", "Table 1"),
        ("article", "Load change"),
        ("thesis", "Table 4.1"),
        ("thesis", "Table 4.11"),
        ("dash", "Case 3, steps"),
        ("dash", "Case 5"),
    ],
)
def test_it_reproduces(paper, title):
    assert {row.reproduces for row in run_experiment(experiment(paper, title), 1).rows} <= {
        "yes",
        "better",
    }


def test_the_overshoot_of_the_thesis_comes_out_to_its_last_digit():
    overshoot = run_experiment(experiment("thesis", "Table 4.7c"), 1).rows[0]
    assert overshoot.reproduced == pytest.approx(overshoot.published, abs=0.01)


def test_the_ukf_reproduces_its_ramp_only_without_the_average():
    rows = run_experiment(experiment("ukf-thesis", "Experiment 1, ramp"), 1).rows
    rmse = {row.rival.variant: row.reproduced for row in rows if row.measure.label == "RMSE"}
    assert rmse[""] < 0.189 < rmse["averaged"]
    assert all(row.reproduced < 2 for row in rows if row.measure.unit == "% of V+")


def test_the_meter_earns_its_lock_from_as_far_off_as_the_rivals():
    table = experiment("article", "Table 1")
    table = replace(table, measures=[measures.lock(0.2)], rivals=table.rivals[:1])
    near, far = (run_experiment(replace(table, start_hz=hz), 1).rows[0].meter for hz in (50, 35))
    assert near < far


def test_the_signal_of_article_eq_31():
    lag = math.tau / 3
    for k, sample in enumerate(signals.sample(experiment("article", "Table 1").signal(0), 0.01)):
        x = math.tau * 50 * k / 2000
        assert sample == pytest.approx(
            [
                math.sin(x + math.pi / 3 - p * lag)
                + 0.2 * math.sin(x + math.pi / 6 + p * lag)
                + 0.1 * math.sin(x)
                for p in range(3)
            ]
        )


def test_the_true_magnitudes_are_those_of_ukf_thesis_section_2_2():
    signal = experiment("ukf-thesis", "Experiment 3, ramp").signal(0)
    truth = measures.Truth(list(islice(signals.play(signal, 1, 500), 125, 126)))
    a, b, c = 1.05 + 0.05, 1.1 - 0.05, (1.15 - 0.075) / 2
    mean, uneven = (a + b + c) / 3, math.hypot((2 * a - b - c) / 6, (b - c) / math.sqrt(12))
    assert abs(np.array([truth.pos[0], truth.neg[0]])) == pytest.approx([mean, uneven])
    assert [truth.harmonic(order)[0] for order in (2, -2, 3, -3)] == pytest.approx(
        [0.1 * uneven, 0.1 * mean, 0.05 * uneven, 0.05 * uneven]
    )


def test_every_published_figure_has_a_measure():
    for paper in PAPERS.values():
        for each in paper.experiments:
            assert max(len(rival.published) for rival in each.rivals) == len(each.measures)


@pytest.mark.parametrize(
    ("hz", "status", "ms"),
    [
        ([50, 50, 50, 50], "ok", 0),
        ([math.nan, 50, 51, 50], "ok", 1.5),
        ([50, 50, 50, 51], "ok", math.inf),
        ([50, 50, 50, 50], "diverged", math.inf),
        ([math.nan] * 4, "no_signal", math.inf),
    ],
)
def test_the_lock_is_the_last_entry_into_the_band(hz, status, ms):
    truth = measures.Truth(list(signals.play(signals.Grid(), 0.002)))
    assert measures.lock(1)(Trace(np.array(hz, float), *[None] * 3, status=status), truth) == ms


@pytest.mark.parametrize(
    ("published", "reproduced", "meter", "verdict"),
    [
        (1, 1.9, 0.5, ("yes", "meter")),
        (1, 2.1, 3, ("no", "rival")),
        (1, 0.4, 0.41, ("better", "tie")),
        (1, 9, 2, ("no", "paper")),
        (1, math.inf, math.nan, ("no", None)),
        (Below(1), 0.01, math.inf, ("yes", "rival")),
        (Below(1), 1.1, 0.1, ("nearly", "meter")),
        (1e-15, 1e-12, 1e-10, ("yes", "tie")),
    ],
)
def test_verdicts(published, reproduced, meter, verdict):
    row = Row(None, measures.largest("", "Hz", None, None), published, reproduced, meter)
    assert (row.reproduces, row.ahead) == verdict


def test_the_manual_keeps_its_text_and_replaces_its_results(tmp_path, monkeypatch):
    paper = replace(PAPERS["dash"], experiments=[experiment("dash", "Case 5")])
    monkeypatch.setattr(manual, "PAPERS", {"dash": paper})
    monkeypatch.setattr(manual, "METHODS", {"pll": manual.METHODS["pll"]})
    page = tmp_path / "page.md"
    page.write_text(f"# Kept\n\n{manual.MARK}\n\nstale\n")
    assert CliRunner().invoke(manual.main, [str(page)]).exit_code == 0
    text = page.read_text("utf-8")
    assert text.startswith("# Kept\n")
    assert "stale" not in text
    assert "| eckf | lock, ms | 60 |" in text


@pytest.mark.long
@pytest.mark.parametrize("paper", PAPERS)
def test_every_experiment_gives_the_meter_and_each_rival_a_figure(paper):
    for each in PAPERS[paper].experiments:
        for row in run_experiment(each, 1).rows:
            assert not math.isnan(row.reproduced), each.title
            assert math.isnan(row.meter) == (row.measure.error is measures.harmonics_pct)
