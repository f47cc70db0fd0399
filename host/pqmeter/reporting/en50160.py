"""Holds each quantity against its limit in EN 50160."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..records import FIRST_ORDER
from .aggregation.intervals import Interval
from .inputs.entries import ORDERS, PLT, THD, U2
from .judging import (
    LEAST_COUNTED,
    LEAST_COVERED,
    NO_VALUES,
    Finding,
    Outcome,
    Percents,
    covers,
    judge,
    judge_signal,
)
from .limits import (
    FLICKER_LIMIT,
    FREQUENCY_LIMITS,
    HARMONICS_PCT,
    THD_LIMIT,
    THD_ORDER,
    UNBALANCE_LIMIT,
    VOLTAGE_LIMITS,
    WEEK_S,
    YEAR_S,
    Limit,
    signalling_limit,
)
from .summary import Summary

__all__ = ["LEAST_COUNTED", "LEAST_COVERED", "YEAR_S", "Assessment", "Finding", "Outcome", "assess"]

ALIASED = "an alias may have raised it"
GUESSED = "no nominal voltage was declared"
FEW_ORDERS = f"not seen to order {THD_ORDER}"


@dataclass(frozen=True)
class Assessment:
    main: list[Finding]
    harmonics: dict[int, Finding]  # by order, as far as they were measured
    has_a_week: bool

    @property
    def findings(self) -> list[Finding]:
        return [*self.main, *self.harmonics.values()]


def assess(summary: Summary) -> Assessment:
    main = [
        *_frequency(summary),
        *_voltage(summary),
        _flicker(summary),
        *_unbalance(summary),
        _thd(summary),
        *_signalling(summary),
    ]
    singly = {n: _harmonic(summary, n) for n in HARMONICS_PCT if n <= summary.nyquist_order}
    harmonics = {order: finding for order, finding in singly.items() if finding.percentiles}
    if summary.is_demo:
        why = "the signal is a demo"
        main = [each.unjudged(why) for each in main]
        harmonics = {order: each.unjudged(why) for order, each in harmonics.items()}
    return Assessment(main, harmonics, covers(summary, WEEK_S))


def _frequency(summary: Summary) -> Iterator[Finding]:
    def percents(interval: Interval) -> list[float]:
        return [100 * interval.values[0] / summary.nominal_hz_of(interval.run) - 100]

    return (judge(summary, limit, summary.frequencies, percents) for limit in FREQUENCY_LIMITS)


def _voltage(summary: Summary) -> Iterator[Finding]:
    """Held against its own usual level, it can be seen to stray, but never to keep to a limit."""

    def percents(interval: Interval) -> list[float]:
        nominal_v = summary.nominal_v_of(interval.run)
        return [100 * interval.values[place] / nominal_v - 100 for place in summary.voltages]

    for limit in VOLTAGE_LIMITS:
        finding = judge(summary, limit, summary.aggregates, percents)
        if not summary.is_nominal_guessed or finding.reason == NO_VALUES:
            yield finding
        elif finding.outcome.is_outside:
            yield replace(finding, outcome=Outcome.OUTSIDE, reason=GUESSED)
        else:
            yield finding.unjudged(GUESSED)


def _flicker(summary: Summary) -> Finding:
    finding = judge(summary, FLICKER_LIMIT, summary.flicker, _at(PLT))
    if finding.reason == NO_VALUES and summary.has_flicker:
        return finding.unjudged("Plt takes two unbroken hours")
    return finding


def _unbalance(summary: Summary) -> Iterator[Finding]:
    if summary.is_reversed:
        yield Finding(UNBALANCE_LIMIT, Outcome.UNJUDGED, "the rotation is reversed")
    elif summary.connection != "single-phase":
        yield judge(summary, UNBALANCE_LIMIT, summary.aggregates, _at([U2]))


def _thd(summary: Summary) -> Finding:
    spectra = {(each.run, each.slot): each for each in summary.harmonics}

    def without_aliases(interval: Interval) -> list[float]:
        if not (spectrum := spectra.get((interval.run, interval.slot))):
            return [0 * interval.values[place] for place in THD]  # any of it may be one
        squares = (
            interval.values[place] ** 2 - _aliased_square(spectrum, phase)
            for phase, place in enumerate(THD)
        )
        return [0 if square < 0 else math.sqrt(square) for square in squares]

    finding = _judge_despite_aliases(
        summary, THD_LIMIT, summary.aggregates, _at(THD), without_aliases
    )
    if finding.outcome is Outcome.MET and summary.highest_order < THD_ORDER:
        return replace(finding, outcome=Outcome.WITHIN, reason=FEW_ORDERS)
    return finding


def _aliased_square(spectrum: Interval, phase: int) -> float:
    """Of the orders in a THD that an alias may have raised."""
    percents = spectrum.values[phase * ORDERS : phase * ORDERS + THD_ORDER - FIRST_ORDER + 1]
    return sum(
        percent**2
        for order, percent in enumerate(percents, FIRST_ORDER)
        if order >= spectrum.aliased_from and not math.isnan(percent)
    )


def _harmonic(summary: Summary, order: int) -> Finding:
    limit = Limit(f"harmonic {order}", 0, HARMONICS_PCT[order], 0.95)
    percents = _at(range(order - FIRST_ORDER, 3 * ORDERS, ORDERS))

    def without_aliases(spectrum: Interval) -> list[float]:
        return [percent * (order < spectrum.aliased_from) for percent in percents(spectrum)]

    return _judge_despite_aliases(summary, limit, summary.harmonics, percents, without_aliases)


def _judge_despite_aliases(
    summary: Summary, limit: Limit, intervals: list[Interval], percents: Percents, least: Percents
) -> Finding:
    """It is outside the limit only if it still is with all taken out that may be an alias."""
    finding = judge(summary, limit, intervals, percents)
    if not finding.outcome.is_outside:
        return finding
    surely = judge(summary, limit, intervals, least)
    if surely.outcome.is_outside:
        return replace(finding, outcome=surely.outcome, reason=surely.reason)
    return replace(finding, outcome=Outcome.UNJUDGED, reason=ALIASED)


def _signalling(summary: Summary) -> Iterator[Finding]:
    for hz, slots in summary.accumulator.signalling.by_frequency().items():
        yield judge_signal(summary, signalling_limit(hz), slots)


def _at(places: Sequence[int]) -> Percents:
    return lambda interval: [interval.values[place] for place in places]
