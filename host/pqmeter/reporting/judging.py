"""How far some values can be held against one limit."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import accumulate

from .aggregation.intervals import Interval
from .aggregation.signalling import SignalLevels
from .inputs.entries import NAN
from .limits import DAY_S, ROUNDING, WEEK_S, YEAR_S, Limit
from .summary import Summary
from .wording import listed

# Our own conditions for saying that a limit was met, as shares of its period.
LEAST_COVERED = 0.95  # by readings
LEAST_COUNTED = 0.75  # by values that count

PERIODS = {DAY_S: "day", WEEK_S: "week", YEAR_S: "year"}
NO_VALUES = "the data holds no such values"
TOO_FEW = "too few values count"

Percents = Callable[[Interval], Sequence[float]]  # by phase
Tally = tuple[float, int, int]  # a time, how many values it has, and how many are outside
_Rows = list[tuple[Interval, Sequence[float]]]


class Outcome(Enum):
    """The worst first."""

    FAILED = "not met"
    OUTSIDE = "outside, not final"
    WITHIN = "within, not final"
    MET = "met"
    UNJUDGED = "not judged"

    @property
    def rank(self) -> int:
        return list(Outcome).index(self)

    @property
    def is_outside(self) -> bool:
        return self in (Outcome.FAILED, Outcome.OUTSIDE)


@dataclass(frozen=True)
class Finding:
    limit: Limit
    outcome: Outcome
    reason: str = ""  # why it is not final, or not judged
    share: float = NAN  # within the limit: of the worst phase, in its worst period
    lowest: float = NAN
    highest: float = NAN
    percentiles: tuple[float, ...] = ()  # the 95th of each phase
    counted: int = 0
    flagged: int = 0
    flagged_outside: int = 0

    def unjudged(self, reason: str) -> "Finding":
        return replace(self, outcome=Outcome.UNJUDGED, reason=reason, share=NAN)


def covers(summary: Summary, period_s: int) -> bool:
    coverage = summary.coverage
    return coverage.span_s >= period_s - 600 and coverage.covered_s >= LEAST_COVERED * period_s


def judge(summary: Summary, limit: Limit, intervals: list[Interval], percents: Percents) -> Finding:
    rows = [(each, row) for each in intervals if not all(map(math.isnan, row := percents(each)))]
    if not rows:
        return Finding(limit, Outcome.UNJUDGED, NO_VALUES)
    shown = _best(rows)
    ranked = _ranked(shown)
    flagged = [row for each, row in rows if each.flagged]
    finding = Finding(
        limit,
        Outcome.UNJUDGED,
        f"every interval {'is flagged' if flagged else 'is clipped'}",
        lowest=min(values[0] for values in ranked if values),
        highest=max(values[-1] for values in ranked if values),
        percentiles=tuple(map(_percentile_95, ranked)),
        counted=sum(each.counts for each, _ in shown),
        flagged=len(flagged),
        flagged_outside=sum(any(v == v and not limit.holds(v) for v in row) for row in flagged),
    )
    if not shown[0][0].is_sound:
        return finding

    def decided(rows: _Rows) -> Finding:
        phases: list[list[Tally]] = [
            [(each.start_s, 1, not limit.holds(v)) for each, row in rows if (v := row[phase]) == v]
            for phase in range(len(ranked))
        ]
        return _decided(summary, finding, intervals[0].length_s, phases)

    result = decided(shown)
    if not finding.counted and result.outcome is not Outcome.UNJUDGED:
        outcome = Outcome.WITHIN if result.share >= limit.share else Outcome.OUTSIDE
        return replace(result, outcome=outcome, reason="no whole interval")
    # Or a voltage so high that it clips would be left out, and the rest would pass.
    if not result.outcome.is_outside and any(each.clipped for each, _ in rows):
        with_clipped = [(each, row) for each, row in rows if each.is_whole and not each.flagged]
        if with_clipped and decided(with_clipped).outcome.is_outside:
            return result.unjudged("it is outside the limit while the input clips")
    return result


def judge_signal(summary: Summary, limit: Limit, slots: list[SignalLevels]) -> Finding:
    highs = [max(levels) for slot in slots for levels in slot.levels if levels]
    flagged = sum(slot.flagged for slot in slots)
    finding = Finding(limit, Outcome.UNJUDGED, "no 3 s level counts", flagged=flagged)
    if not highs:
        return finding
    phases = [
        [
            (slot.start_s, len(levels), sum(not limit.holds(level) for level in levels))
            for slot in slots
            if (levels := slot.levels[phase])
        ]
        for phase in range(3)
    ]
    counted = max(sum(values for _, values, _ in phase) for phase in phases)
    return _decided(summary, replace(finding, highest=max(highs), counted=counted), 3, phases)


def percentiles(intervals: list[Interval]) -> list[float]:
    """The 95th of each place in their values."""
    rows: _Rows = [(i, i.values) for i in intervals if not all(map(math.isnan, i.values))]
    return list(map(_percentile_95, _ranked(_best(rows)))) if rows else []


def _best(rows: _Rows) -> _Rows:
    """Those that count; short of them the unfinished ones; and short of those the flagged ones."""
    sound = [row for row in rows if row[0].is_sound]
    return [row for row in sound if row[0].is_whole] or sound or rows


def _ranked(rows: _Rows) -> list[list[float]]:
    columns = zip(*(values for _, values in rows), strict=True)
    return [sorted(value for value in column if value == value) for column in columns]


def _percentile_95(ranked: list[float]) -> float:
    return ranked[math.ceil(0.95 * len(ranked)) - 1] if ranked else NAN


def _decided(
    summary: Summary, finding: Finding, length_s: int, phases: list[list[Tally]]
) -> Finding:
    """One phase can break a limit, and it takes all to keep it."""
    outcome, share, reason = min(
        (_judge_phase(summary, finding.limit, length_s, phase) for phase in phases if phase),
        key=lambda result: (result[0].rank, result[1]),
    )
    lacking = [name for name, phase in zip(summary.phase_names, phases, strict=False) if not phase]
    if lacking and not outcome.is_outside:
        return finding.unjudged(f"there are no values for {listed(lacking)}")
    return replace(finding, outcome=outcome, share=share, reason=reason)


def _judge_phase(
    summary: Summary, limit: Limit, length_s: int, tallies: list[Tally]
) -> tuple[Outcome, float, str]:
    in_a_period = limit.period_s / length_s
    periods = list(_periods(limit, length_s, tallies))
    filled = [(n, outside) for n, outside in periods if n >= LEAST_COUNTED * in_a_period]
    overall = sum(n for _, n, _ in tallies), sum(outside for _, _, outside in tallies)
    most_outside = max(periods, key=lambda period: period[1])
    # Then no data that is missing could make up for them.
    beyond_repair = most_outside[1] > (1 - limit.share) * in_a_period + ROUNDING
    considered = [*(filled or [overall]), *[most_outside] * beyond_repair]
    share = min(1 - outside / n for n, outside in considered)
    holds = share >= limit.share - ROUNDING
    if beyond_repair:
        return Outcome.FAILED, share, ""
    if not covers(summary, limit.period_s):
        reason = f"under a {PERIODS[limit.period_s]} of data"
    elif not filled or (
        holds and overall[0] * length_s < LEAST_COUNTED * summary.coverage.covered_s
    ):
        reason = TOO_FEW
    else:
        return Outcome.MET if holds else Outcome.FAILED, share, ""
    return Outcome.WITHIN if holds else Outcome.OUTSIDE, share, reason


def _periods(limit: Limit, length_s: int, tallies: list[Tally]) -> Iterator[tuple[int, int]]:
    """For a period from each tally on: how many values it holds, and how many are outside."""
    times = [at_s for at_s, _, _ in tallies]
    values = list(accumulate((n for _, n, _ in tallies), initial=0))
    outside = list(accumulate((n for _, _, n in tallies), initial=0))
    for first, start_s in enumerate(times):
        stop = bisect_left(times, start_s + limit.period_s - length_s / 2)
        yield values[stop] - values[first], outside[stop] - outside[first]
        if stop == len(times):
            return
