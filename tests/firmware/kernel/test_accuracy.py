"""Quick versions of the rows of `make accuracy`: fewer seeds, and without the longest signals."""

import numpy as np
import pytest

from accuracy import bounds, endurance, field, lost_ticks, report
from pqmeter.hil.cases import abnormal_inputs as honesty
from pqmeter.hil.cases import p_class, papers
from pqmeter.hil.cases.trial import Case, Limit

SLOW = ("in 2 s", "ramps of 1 Hz/s", "modulation")
NEEDS_MANY_SEEDS = ("U, 30 dB", "U, 5th 20 % + 7th 10 %", "One phase by 50 % in 0.05 s")


def rows(profile, cases):
    long = pytest.mark.long
    return [
        pytest.param(
            profile, c, id=f"{profile}: {c.name}", marks=[long] * any(s in c.name for s in SLOW)
        )
        for c in cases
    ]


@pytest.mark.parametrize(
    ("profile", "case"),
    rows("precise", papers.CASES + field.CASES + honesty.CASES + lost_ticks.CASES)
    + rows("fast", p_class.CASES + honesty.CASES + lost_ticks.CASES),
)
def test_row(profile, case):
    seeds = range(1, 16 if case.name in NEEDS_MANY_SEEDS else 3)
    judged = report.judge(case, profile, seeds)
    assert {row.limit: row.figure for row in judged if not row.met} == {}


@pytest.mark.parametrize("dead_s", [5, pytest.param(86_400, marks=pytest.mark.long)])
@pytest.mark.parametrize("profile", ["precise", "fast"])
def test_the_supply_returns_with_counters_near_their_limits(unix_port, profile, dead_s):
    figures = endurance.return_after(profile, dead_s)
    assert all(
        figure <= limit.target for figure, limit in zip(figures, endurance.LIMITS, strict=True)
    )


@pytest.mark.parametrize("figure", [1.1, np.inf, np.nan])
def test_a_figure_beyond_its_target_is_a_miss(figure):
    (row,) = report.judge(Case("", lambda *_: [figure], [Limit("", 1)]), "precise", [1])
    assert not row.met


def test_the_frequency_bound_is_what_a_straight_line_fit_of_the_phase_reaches():
    rng = np.random.default_rng(0)
    phases = rng.normal(0, np.sqrt(bounds.Y_VARIANCE / 2), (2000, 2000))
    slopes = [np.polyfit(np.arange(n), phases[:n], 1)[0] for n in range(1050, 2000, 100)]
    mse = np.mean(np.square(slopes)) * (2000 / (2 * np.pi)) ** 2
    assert bounds.frequency_mse(neg=0, zero=0) == pytest.approx(mse, rel=0.1)
