"""The limits of EN 50160:2010 for low voltage, and how far some data can be held against them."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import accumulate

from ..records import FIRST_ORDER
from .aggregation.intervals import Interval
from .inputs.entries import NAN, ORDERS, THD, U2
from .summary import FROM_SIGNAL, Summary

WEEK_S = 7 * 86_400
YEAR_S = 365 * 86_400
# Our own conditions for saying that a limit was met, as shares of its period.
LEAST_COVERED = 0.95  # by readings
LEAST_COUNTED = 0.75  # by values that count

_ROUNDING = 1e-9  # a value that is on the limit is within it
_ODD_HARMONICS_PCT = {3: 5, 5: 6, 7: 5, 9: 1.5, 11: 3.5, 13: 3, 15: 0.5, 17: 2, 19: 1.5}
HARMONICS_PCT = {
    order: {2: 2, 4: 1, **_ODD_HARMONICS_PCT}.get(order, 0.5) for order in range(FIRST_ORDER, 20)
}


@dataclass(frozen=True)
class Limit:
    """In percent: off the nominal value, or of the fundamental."""

    quantity: str
    low: float
    high: float
    share: float  # of the values in each period
    period_s: int = WEEK_S

    def holds(self, percent: float) -> bool:
        return self.low - _ROUNDING <= percent <= self.high + _ROUNDING


FREQUENCY_LIMITS = Limit("frequency", -1, 1, 0.995, YEAR_S), Limit("frequency", -6, 4, 1)
VOLTAGE_LIMITS = Limit("voltage", -10, 10, 0.95), Limit("voltage", -15, 10, 1)
UNBALANCE_LIMIT = Limit("unbalance", 0, 2, 0.95)
THD_LIMIT = Limit("THD", 0, 8, 0.95)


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


@dataclass(frozen=True)
class Assessment:
    main: list[Finding]
    harmonics: dict[int, Finding]  # by order, as far as they were measured
    has_a_week: bool

    @property
    def findings(self) -> list[Finding]:
        return [*self.main, *self.harmonics.values()]


Percents = Callable[[Interval], Sequence[float]]  # by phase


def assess(summary: Summary) -> Assessment:
    def frequency(interval: Interval) -> list[float]:
        return [100 * interval.values[0] / summary.nominal_hz_of(interval.run) - 100]

    def voltage(interval: Interval) -> list[float]:
        volts = interval.values[summary.voltages.start : summary.voltages.stop]
        return [100 * each / summary.nominal_v_of(interval.run) - 100 for each in volts]

    def judged(limit: Limit, intervals: list[Interval], places: Sequence[int]) -> Finding:
        return _judge(summary, limit, intervals, lambda each: [each.values[p] for p in places])

    main = [_judge(summary, limit, summary.frequencies, frequency) for limit in FREQUENCY_LIMITS]
    for limit in VOLTAGE_LIMITS:
        finding = _judge(summary, limit, summary.aggregates, voltage)
        main.append(
            _without_nominal(finding) if summary.nominal_v_origin == FROM_SIGNAL else finding
        )
    if summary.is_reversed:
        main.append(Finding(UNBALANCE_LIMIT, Outcome.UNJUDGED, "the rotation is reversed"))
    elif summary.connection != "single-phase":
        main.append(judged(UNBALANCE_LIMIT, summary.aggregates, [U2]))
    main.append(judged(THD_LIMIT, summary.aggregates, THD))

    harmonics = {}
    for order, high in HARMONICS_PCT.items():
        places = range(order - FIRST_ORDER, 3 * ORDERS, ORDERS)
        finding = judged(Limit(f"harmonic {order}", 0, high, 0.95), summary.harmonics, places)
        if finding.percentiles and order <= summary.highest_order:
            harmonics[order] = finding
    return Assessment(main, harmonics, _covers(summary, WEEK_S))


def _covers(summary: Summary, period_s: int) -> bool:
    coverage = summary.coverage
    return coverage.span_s >= period_s - 600 and coverage.covered_s >= LEAST_COVERED * period_s


def _judge(
    summary: Summary, limit: Limit, intervals: list[Interval], percents: Percents
) -> Finding:
    """Short of intervals that count, it goes by unfinished ones, and short of those it only
    shows the flagged ones."""
    rows = [(each, row) for each in intervals if not all(map(math.isnan, row := percents(each)))]
    if not rows:
        return Finding(limit, Outcome.UNJUDGED, "the data holds no such values")
    sound = [(each, row) for each, row in rows if not (each.flagged or each.clipped)]
    counted = [(each, row) for each, row in sound if each.is_whole]
    flagged = [row for each, row in rows if each.flagged]
    shown = counted or sound or rows
    phases = [
        [(each.start_s, row[phase]) for each, row in shown if not math.isnan(row[phase])]
        for phase in range(len(rows[0][1]))
    ]
    ranked = [sorted(value for _, value in phase) for phase in phases]
    finding = Finding(
        limit,
        Outcome.UNJUDGED,
        f"every interval {'is flagged' if flagged else 'is clipped'}",
        lowest=min(values[0] for values in ranked if values),
        highest=max(values[-1] for values in ranked if values),
        percentiles=tuple(v[math.ceil(0.95 * len(v)) - 1] if v else NAN for v in ranked),
        counted=len(counted),
        flagged=len(flagged),
        flagged_outside=sum(any(v == v and not limit.holds(v) for v in row) for row in flagged),
    )
    if not sound:
        return finding
    length_s = intervals[0].length_s
    outcome, share, reason = min(
        (_judge_phase(summary, limit, length_s, phase) for phase in phases if phase),
        key=lambda result: (result[0].rank, result[1]),
    )
    if not counted:
        outcome = Outcome.WITHIN if share >= limit.share else Outcome.OUTSIDE
        reason = "no whole interval"
    return replace(finding, outcome=outcome, share=share, reason=reason)


def _judge_phase(
    summary: Summary, limit: Limit, length_s: int, values: list[tuple[float, float]]
) -> tuple[Outcome, float, str]:
    in_a_period = limit.period_s / length_s
    periods = list(_periods(limit, length_s, values))
    filled = [(n, outside) for n, outside in periods if n >= LEAST_COUNTED * in_a_period]
    overall = len(values), sum(not limit.holds(value) for _, value in values)
    most_outside = max(periods, key=lambda period: period[1])
    # Then no data that is missing could make up for them.
    beyond_repair = most_outside[1] > (1 - limit.share) * in_a_period + _ROUNDING
    considered = [*(filled or [overall]), *[most_outside] * beyond_repair]
    share = min(1 - outside / n for n, outside in considered)
    holds = share >= limit.share - _ROUNDING
    if beyond_repair:
        return Outcome.FAILED, share, ""
    if not _covers(summary, limit.period_s):
        reason = f"under a {'year' if limit.period_s == YEAR_S else 'week'} of data"
    elif not filled:
        reason = "too few values count"
    else:
        return Outcome.MET if holds else Outcome.FAILED, share, ""
    return Outcome.WITHIN if holds else Outcome.OUTSIDE, share, reason


def _periods(
    limit: Limit, length_s: int, values: list[tuple[float, float]]
) -> Iterator[tuple[int, int]]:
    """For a period from each value on: how many values it holds, and how many are outside."""
    times = [at_s for at_s, _ in values]
    outside = list(accumulate((not limit.holds(value) for _, value in values), initial=0))
    for first, start_s in enumerate(times):
        stop = bisect_left(times, start_s + limit.period_s - length_s / 2)
        yield stop - first, outside[stop] - outside[first]
        if stop == len(times):
            return


def _without_nominal(finding: Finding) -> Finding:
    """A voltage that is held against its own usual level can be neither passed nor failed."""
    if finding.outcome is Outcome.UNJUDGED:
        return finding
    outside = finding.outcome in (Outcome.FAILED, Outcome.OUTSIDE)
    outcome = Outcome.OUTSIDE if outside else Outcome.WITHIN
    return replace(finding, outcome=outcome, reason="no declared nominal voltage")
