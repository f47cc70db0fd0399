"""The verdict in words, with all that limits it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from . import itic
from .aggregation.events import UNSEEN, VoltageEvent
from .en50160 import LEAST_COUNTED, WEEK_S, YEAR_S, Assessment, Finding, Limit, Outcome
from .inputs.entries import RMS
from .summary import FROM_SIGNAL, Summary
from .wording import count, duration, listed, percent, volts

_MOST_LOW_VOLTAGE_V = 1000


@dataclass(frozen=True)
class Verdict:
    tone: str  # pass, fail or warn
    headline: str
    findings: list[str]
    caveats: list[str]


def verdict(summary: Summary, assessment: Assessment) -> Verdict:
    tone, headline = _headline(summary, assessment)
    if summary.is_demo:
        tone = "warn"
        headline = f"This is the board's built-in demo signal, and no real supply. {headline}"
    findings = [*_limits(assessment), *_events(summary), *_extent(summary, assessment)]
    caveats = [
        *_warnings(summary),
        *_methods(summary, assessment),
        _unmeasured(summary, assessment),
    ]
    return Verdict(tone, headline, findings, caveats)


def rule(limit: Limit) -> str:
    if not limit.low:
        band = f"up to {limit.high:g} %"
    elif limit.low == -limit.high:
        band = f"\N{PLUS-MINUS SIGN}{limit.high:g} %"
    else:
        band = f"+{limit.high:g} % / \N{MINUS SIGN}{-limit.low:g} %"
    period = "a year" if limit.period_s == YEAR_S else "each week"
    return (
        f"{band} always" if limit.share == 1 else f"{band} for {percent(limit.share)} of {period}"
    )


def _headline(summary: Summary, assessment: Assessment) -> tuple[str, str]:
    covered = duration(summary.coverage.covered_s)
    if failed := _having(assessment, Outcome.FAILED):
        return "fail", f"The supply does not meet EN 50160: it fails on {_names(failed)}."
    if not summary.accumulator.readings["locked"]:
        return "warn", f"No verdict: the meter found no mains to lock to in {covered} of data."
    outside = _having(assessment, Outcome.OUTSIDE)
    seen = f" So far the supply is outside the limits on {_names(outside)}." if outside else ""
    if not assessment.has_a_week:
        lack = "is too short" if summary.coverage.span_s < WEEK_S - 600 else "has too many gaps"
        return "warn", (
            f"No verdict: the data {lack}. It covers {covered}, and EN 50160 takes a week.{seen}"
        )
    undecided = [
        finding
        for finding in assessment.findings
        if finding.outcome is Outcome.OUTSIDE
        or (finding.outcome is Outcome.WITHIN and finding.limit.period_s == WEEK_S)
        or (finding.outcome is Outcome.UNJUDGED and finding.percentiles)
    ]
    if undecided or not _having(assessment, Outcome.MET):
        reasons = "; ".join(dict.fromkeys(each.reason for each in undecided or assessment.main))
        return (
            "warn",
            f"No final verdict on {_names(undecided or assessment.main)}: {reasons}.{seen}",
        )
    gaps = " with gaps" if summary.coverage.holes else ""
    return "pass", (
        f"The supply meets the EN 50160 limits that were measured, over {covered} of data{gaps}."
    )


def _limits(assessment: Assessment) -> Iterator[str]:
    exceeded = _having(assessment, Outcome.FAILED, Outcome.OUTSIDE)
    for finding in exceeded:
        if finding in assessment.main:
            limit = finding.limit
            yield (
                f"The limit on {limit.quantity} is {rule(limit)}, and {percent(finding.share)} "
                "of the values kept to it."
            )
    if harmonics := [each for each in exceeded if each not in assessment.main]:
        yield f"Over the limit too often: {_names(harmonics)}."
    troubled = {finding.limit.quantity for finding in exceeded}
    within = _having(assessment, Outcome.MET, Outcome.WITHIN)
    if within := [each for each in within if each.limit.quantity not in troubled]:
        so_far = "" if assessment.has_a_week else " so far, which is no pass"
        yield f"Within the limits{so_far}: {_names(within, spell_out=False)}."
    unjudged = _having(assessment, Outcome.UNJUDGED)
    for reason in dict.fromkeys(finding.reason for finding in unjudged):
        names = _names((each for each in unjudged if each.reason == reason), spell_out=False)
        yield f"Not judged, since {reason}: {names}."


def _events(summary: Summary) -> Iterator[str]:
    events = summary.events
    if not events:
        if summary.accumulator.readings["locked"]:
            yield "No dip, swell or interruption was recorded."
        return
    kinds = Counter(event.kind for event in events)
    order = "dip", "swell", "interruption", UNSEEN
    sentences = [f"Events: {listed(count(kinds[kind], kind) for kind in order if kinds[kind])}."]
    for kind, word in (("dip", "deepest"), ("swell", "highest")):
        if sized := [each for each in events if each.kind == kind and each.depth]:
            worst = max(sized, key=lambda each: each.depth)
            sentences.append(
                f"The {f'{word} ' * (kinds[kind] > 1)}{kind} went to {worst.percent:.1f} % of "
                f"nominal and lasted {lasted(worst)}."
            )
    if outages := [each for each in events if each.kind == "interruption"]:
        longest = max(outages, key=lambda each: each.duration_s)
        sentences.append(
            f"The {'longest ' * (len(outages) > 1)}interruption lasted {lasted(longest)}."
        )
    if beyond := sum(each.itic in (itic.DROPOUT, itic.PROHIBITED) for each in events):
        sentences.append(f"Outside the ITIC curve: {count(beyond, 'event')}.")
    yield " ".join(sentences)


def lasted(event: VoltageEvent) -> str:
    if event.kind == UNSEEN and event.ended:
        return f"up to {duration(event.duration_s)}"
    hedge = "at least " if not event.ended else "about " if event.estimated else ""
    return hedge + duration(event.duration_s)


def _extent(summary: Summary, assessment: Assessment) -> Iterator[str]:
    coverage = summary.coverage
    lengths = [hole.length_s for hole in coverage.holes if hole.length_s is not None]
    parts = [f"{count(len(lengths), 'gap')} of {duration(sum(lengths))} in all"] if lengths else []
    if restarts := len(coverage.holes) - len(lengths):
        parts.append(f"{count(restarts, 'gap')} of unknown length, where the meter started again")
    if parts:
        yield f"The data has {listed(parts)}. Nothing is known of the supply in a gap."
    if summary.demo_left_out_s is not None:
        yield (
            f"The log also holds {duration(summary.demo_left_out_s)} of the board's built-in demo "
            "signal, which is left out."
        )
    flagged = sum(interval.flagged for interval in summary.aggregates)
    if flagged and len(summary.aggregates) > 1:
        sentence = (
            f"Of {count(len(summary.aggregates), 'interval')} of 10 min, {flagged:,} "
            f"{'is' if flagged == 1 else 'are'} flagged for an event and left out of the judging."
        )
        if any(each.reason == "too few values count" for each in assessment.main):
            sentence += f" A pass takes values for {percent(LEAST_COUNTED)} of a week."
        yield sentence


def _warnings(summary: Summary) -> Iterator[str]:
    readings, unit = summary.accumulator.readings, summary.source.unit
    if summary.source.is_log:
        yield from (f"{note}." for note in summary.source.notes())
    if summary.nominal_v_origin == FROM_SIGNAL and not math.isnan(summary.nominal_v):
        yield (
            f"No nominal voltage was declared. The signal's own {volts(summary.nominal_v, unit)} "
            "stands in for it, so a supply that is always low or high would go unnoticed. "
            "Give --nominal-voltage."
        )
    if summary.settings_changed:
        yield (
            "The nominal values change within the log. Each part is judged against its own; "
            "the charts show the limits of the longest."
        )
    if summary.is_reversed:
        yield "The rotation is A-C-B. Swap two inputs to have the unbalance judged."
    if readings["clipped"]:
        yield (
            f"The input clipped in {count(readings['clipped'], 'reading')}. Those values are too "
            "low, and their intervals are left out."
        )
    if readings["samples_lost"]:
        yield f"Samples were lost before {count(readings['samples_lost'], 'reading')}."
    if summary.coverage.repeated_s:
        yield (
            f"The log covers {duration(summary.coverage.repeated_s)} twice, by a repeat or a clock "
            "that was put back. That time counts once."
        )
    if (hz := summary.nominal_hz) != 50:
        yield f"EN 50160 is for 50 Hz. Its percentages are applied to {hz:g} Hz here."
    if summary.nominal_v * (1000 if unit.lower() == "kv" else 1) > _MOST_LOW_VOLTAGE_V:
        yield "These are the limits for low voltage. Above 1 kV the standard sets others."


def _methods(summary: Summary, assessment: Assessment) -> Iterator[str]:
    kinds = {"10 s": summary.frequencies, "10 min": summary.aggregates}
    formed = []
    for name, intervals in kinds.items():
        used = [each for each in intervals if each.is_whole] or intervals
        if number := sum(each.formed for each in used):
            formed.append(f"{'the' if number == len(used) else f'{number:,} of the'} {name} values")
    if formed:
        yield (
            f"The log has no records for {listed(formed)}, so they were formed from its readings, "
            f"{duration(summary.coverage.period_s)} apart."
        )
    if summary.voltages != RMS and summary.accumulator.readings["locked"]:
        yield "The data holds no true RMS, so the fundamental stands in for the voltage."
    if estimated := sum(event.estimated for event in summary.events):
        yield (
            f"The log has no record of {count(estimated, 'event')} that its readings tell of. "
            "Depth and length are then estimates, and the true depth may be greater."
        )
    elif summary.accumulator.only_readings:
        yield "The log holds only readings, so an event shows only if it left its flag on one."
    if any(event.is_lasting and not event.is_outage for event in summary.events):
        yield (
            "The voltage was low or high for over a minute. That is no dip or swell, so those "
            "intervals count, although the meter flags them."
        )
    if assessment.has_a_week and summary.coverage.span_s < YEAR_S:
        yield "The narrower limit on frequency is set for a year, and is judged on this data."


def _unmeasured(summary: Summary, assessment: Assessment) -> str:
    highest = summary.highest_order
    harmonics = (
        f"harmonics above order {highest}, which sampling at {summary.source.rate_hz:.4g} Hz "
        "cannot reach"
    )
    if not assessment.harmonics:
        harmonics += ", and the lower ones singly, of which the data holds no record"
    return (
        f"Not measured: flicker; {harmonics}; interharmonics, mains signalling and transients. "
        f"THD stops at order {highest} where the standard goes to 40, so it may read low. "
        "The meter claims no class of IEC 61000-4-30, and this page is no certificate."
    )


def _having(assessment: Assessment, *outcomes: Outcome) -> list[Finding]:
    return [finding for finding in assessment.findings if finding.outcome in outcomes]


def _names(findings: Iterable[Finding], spell_out: bool = True) -> str:
    names = list(dict.fromkeys(finding.limit.quantity for finding in findings))
    orders = [name.split()[1] for name in names if name.startswith("harmonic")]
    names = [name for name in names if not name.startswith("harmonic")]
    if orders and spell_out and len(orders) <= 6:
        names.append(f"harmonic{'s' * (len(orders) > 1)} {', '.join(orders)}")
    elif orders:
        names.append(count(len(orders), "harmonic"))
    return listed(names)
