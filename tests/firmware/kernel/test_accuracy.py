"""Quick versions of the rows of `make accuracy`: fewer seeds, and without the longest signals."""

import numpy as np
import pytest

from accuracy import cramer_rao, endurance, field, lost_ticks, random_grids
from accuracy.coverage import Coverage
from pqmeter.hil.cases import abnormal_inputs as honesty
from pqmeter.hil.cases import moving_grid, p_class, papers
from pqmeter.hil.cases.trial import Case, Limit, judge

SLOW = ("in 2 s", "ramps of 1 Hz/s", "modulation", "Swing of up to")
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
    rows("precise", papers.CASES + moving_grid.CASES + field.CASES + p_class.CASES)
    + rows("precise", honesty.CASES + lost_ticks.CASES)
    + rows("fast", p_class.CASES + honesty.CASES + lost_ticks.CASES),
)
@pytest.mark.parametrize("last_seed", [1, pytest.param(2, marks=pytest.mark.long)])
def test_row(profile, case, last_seed):
    seeds = range(1, 16 if case.name in NEEDS_MANY_SEEDS else last_seed + 1)
    coverage = Coverage()
    judged = judge(case, profile, seeds, coverage.run)
    assert {row.limit: row.figure for row in judged if not row.met} == {}
    for verdict in coverage.verdicts():
        assert verdict.holds
        assert verdict.is_of_use or case in moving_grid.STARTS


AT_8_KHZ = ("U, clean", "The first locked", "Lost samples", "pqmeter60", "fault50-gbk")


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(c, id=c.name, marks=[pytest.mark.long] * (not c.name.startswith(AT_8_KHZ)))
        for c in papers.CASES + moving_grid.CASES + field.CASES + honesty.CASES + lost_ticks.CASES
    ],
)
def test_row_at_8_khz(case):
    seeds = range(1, 16 if case.name in NEEDS_MANY_SEEDS else 2)
    judged = judge(case, "precise", seeds, sample_rate_hz=8000)
    assert {row.limit: row.figure for row in judged if not row.met} == {}


def test_the_bounds_on_random_grids():
    for coverage in random_grids.covered(range(6)).values():
        assert [v.holds and v.is_of_use for v in coverage.verdicts()] == [True, True]


@pytest.mark.parametrize(
    ("errors", "bounds", "holds", "is_of_use"),
    [
        ([1] * 99 + [9], [6] * 100, True, True),
        ([1] * 98 + [9] * 2, [6] * 100, False, True),
        ([2] * 100, [11] * 100, True, False),
    ],
)
def test_a_bound_is_judged_by_how_often_it_holds_and_by_its_width(errors, bounds, holds, is_of_use):
    frequency, _ = Coverage([np.array([errors, bounds, errors, bounds])]).verdicts()
    assert (frequency.holds, frequency.is_of_use) == (holds, is_of_use)


@pytest.mark.parametrize("dead_s", [5, pytest.param(86_400, marks=pytest.mark.long)])
@pytest.mark.parametrize(
    ("profile", "rate_hz"),
    [("precise", 2000), ("fast", 2000), pytest.param("precise", 8000, marks=pytest.mark.long)],
)
def test_the_supply_returns_with_counters_near_their_limits(unix_port, profile, rate_hz, dead_s):
    figures = endurance.return_after(profile, dead_s, rate_hz)
    assert all(
        figure <= limit.target for figure, limit in zip(figures, endurance.LIMITS, strict=True)
    )


@pytest.mark.parametrize("figure", [1.1, np.inf, np.nan])
def test_a_figure_beyond_its_target_is_a_miss(figure):
    (row,) = judge(Case("", lambda *_: [figure], [Limit("", 1)]), "precise", [1])
    assert not row.met


def test_the_frequency_bound_is_what_a_straight_line_fit_of_the_phase_reaches():
    rng = np.random.default_rng(0)
    phases = rng.normal(0, np.sqrt(cramer_rao.Y_VARIANCE / 2), (2000, 2000))
    slopes = [np.polyfit(np.arange(n), phases[:n], 1)[0] for n in range(1050, 2000, 100)]
    mse = np.mean(np.square(slopes)) * (2000 / (2 * np.pi)) ** 2
    assert cramer_rao.frequency_mse(neg=0, zero=0) == pytest.approx(mse, rel=0.1)
