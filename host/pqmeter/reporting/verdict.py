"""The verdict in words: a headline, and the findings behind it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .aggregation.events import UNSEEN, VoltageEvent
from .caveats import caveats
from .dip_tables import long_interruptions
from .en50160 import ALIASED, FEW_ORDERS, Assessment
from .judging import LEAST_COUNTED, NO_VALUES, PERIODS, TOO_FEW, Finding, Outcome
from .limits import EDITION, LONGEST_SHORT_INTERRUPTION_S, THD_ORDER, WEEK_S, YEAR_S, Limit
from .summary import Summary
from .wording import capitalised, count, duration, listed, percent

_DEMO = "This is the board's built-in demo signal, and no real supply. It gets no verdict."
_EVENT_NAMES = "dip", "swell", "interruption", "undervoltage", "overvoltage", UNSEEN


@dataclass(frozen=True)
class Verdict:
    tone: str  # pass, fail or warn
    headline: str
    findings: list[str]
    caveats: list[str]


def verdict(summary: Summary, assessment: Assessment) -> Verdict:
    if summary.is_demo:
        tone, headline = "warn", _DEMO
    else:
        tone, judgement = _judgement(summary, assessment)
        headline = " ".join([*_lead(summary), judgement])
    findings = [*_events(summary), *_extent(summary, assessment)]
    if not summary.is_of_a_fault:
        findings[:0] = _limits(assessment)
    return Verdict(tone, headline, findings, caveats(summary, assessment))


def rule(limit: Limit) -> str:
    if not limit.low:
        band = f"up to {limit.high:g} {limit.unit}".rstrip()
    elif limit.low == -limit.high:
        band = f"\N{PLUS-MINUS SIGN}{limit.high:g} %"
    else:
        band = f"+{limit.high:g} % / \N{MINUS SIGN}{-limit.low:g} %"
    period = "a year" if limit.period_s == YEAR_S else f"each {PERIODS[limit.period_s]}"
    return (
        f"{band} always" if limit.share == 1 else f"{band} for {percent(limit.share)} of {period}"
    )


def lasted(event: VoltageEvent) -> str:
    if event.kind == UNSEEN and event.ended:
        return f"up to {duration(event.duration_s)}"
    return _hedge([event]) + duration(event.duration_s)


def describe(event: VoltageEvent, summary: Summary) -> str:
    where = f" on {listed(map(summary.phase_name, event.phases))}" if event.phases else ""
    size = f" to {_share(event, summary)}" if event.depth else ""
    start = summary.coverage.when(event.start_s, precisely=True)
    return f"{capitalised(event.name)}{where}{size} at {start}, lasting {lasted(event)}."


def _share(event: VoltageEvent, summary: Summary) -> str:
    level = "the usual voltage" if summary.is_nominal_guessed else "nominal"
    return f"{event.percent:.1f} % of {level}"


def _hedge(events: list[VoltageEvent]) -> str:
    if not all(each.ended for each in events):
        return "at least "
    return "about " if any(each.estimated for each in events) else ""


def _lead(summary: Summary) -> Iterator[str]:
    """What matters more to a reader than any limit. The standard sets none on these."""
    if summary.is_of_a_fault:
        yield describe(max(summary.events, key=lambda each: each.severity), summary)
    elif outages := summary.interruptions:
        total = _hedge(outages) + duration(sum(each.duration_s for each in outages))
        how = f"for {total}" if len(outages) == 1 else f"{len(outages):,} times, for {total} in all"
        yield f"The supply was interrupted {how}."


def _judgement(summary: Summary, assessment: Assessment) -> tuple[str, str]:
    """The tone, and the words."""
    if failed := _having(assessment, Outcome.FAILED):
        return "fail", f"The supply does not meet {EDITION}: it fails on {_names(failed)}."
    outside = _having(assessment, Outcome.OUTSIDE)
    seen = f" So far the supply is outside the limits on {_names(outside)}." if outside else ""
    if lack := _lack_of_data(summary, assessment):
        return "warn", f"No verdict: {lack}.{seen}"
    undecided = list(filter(_is_undecided, assessment.findings))
    if undecided or not _having(assessment, Outcome.MET):
        grouped = _by_reason(undecided or assessment.main)
        reasons = "; ".join(f"on {names}, since {reason}" for reason, names in grouped)
        return "warn", f"No final verdict against {EDITION} {reasons}.{seen}"
    covered = duration(summary.coverage.covered_s)
    opening = "For the rest of the time it" if summary.interruptions else "The supply"
    if reservations := "; ".join(_reservations(summary, assessment)):
        return "warn", (
            f"{opening} meets those limits of {EDITION} that were measured, over {covered} of "
            f"data. This is no full pass: {reservations}."
        )
    tone = "warn" if long_interruptions(summary.interruptions) else "pass"
    return tone, f"{opening} meets the limits of {EDITION}, over {covered} of data."


def _lack_of_data(summary: Summary, assessment: Assessment) -> str:
    coverage, readings = summary.coverage, summary.reading_count
    if readings == 1:
        return f"the data is a single reading, and {EDITION} takes a week"
    if summary.is_sparse:
        spacing_s = coverage.span_s / (readings - (not coverage.covered_s))
        return (
            f"the {count(readings, 'reading')} are about {duration(spacing_s)} apart, and "
            f"{EDITION} takes a week of unbroken measurement"
        )
    covered = duration(coverage.covered_s)
    if not summary.accumulator.readings["locked"]:
        return f"the meter found no mains to lock to in {covered} of data"
    if assessment.has_a_week:
        return ""
    lack = "is too short" if coverage.span_s < WEEK_S - 600 else "has too many gaps"
    return f"the data {lack}. It covers {covered}, and {EDITION} takes a week"


def _is_undecided(finding: Finding) -> bool:
    """Not the limit for a year, nor what the meter cannot see: those are said apart."""
    if finding.outcome is Outcome.WITHIN:
        return finding.limit.period_s != YEAR_S and finding.reason != FEW_ORDERS
    return finding.outcome is not Outcome.MET and finding.reason != NO_VALUES


def _reservations(summary: Summary, assessment: Assessment) -> Iterator[str]:
    """A meter on the same supply sees a long interruption only as a gap."""
    lacking = _quantities(each for each in assessment.main if each.reason == NO_VALUES)
    if not assessment.harmonics:
        lacking.append("single harmonics")
    elif summary.highest_order < THD_ORDER:
        lacking.append(f"the harmonics above order {summary.highest_order}")
    if lacking:
        yield f"the data lacks {listed(lacking)}"
    lengths = [hole.length_s for hole in summary.coverage.holes]
    if None in lengths:
        yield "the meter stopped for an unknown time"
    if max(known := [each or 0 for each in lengths], default=0) > LONGEST_SHORT_INTERRUPTION_S:
        yield f"nothing was recorded for {duration(sum(known))}"
    unlocked_s = summary.accumulator.readings["acquiring"] * summary.coverage.period_s
    if unlocked_s > LONGEST_SHORT_INTERRUPTION_S:
        yield f"the meter could not lock to the supply for {duration(unlocked_s)}"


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
        yield f"The limit is broken too often by {_names(harmonics)}."
    unjudged = _having(assessment, Outcome.UNJUDGED)
    troubled = set(_quantities(exceeded + unjudged))
    met, within = (
        [each for each in _having(assessment, outcome) if each.limit.quantity not in troubled]
        for outcome in (Outcome.MET, Outcome.WITHIN)
    )
    within = [each for each in within if not (met and each.limit.period_s == YEAR_S)]
    if met:
        yield f"The limits are met on {_names(met)}."
    if within:
        yield f"No limit is broken on {_names(within)}, but there is too little data for a pass."
    if aliased := [each for each in unjudged if each.reason == ALIASED]:
        yield f"The meter reads over the limit on {_names(aliased)}, but may be seeing an alias."
    for reason, names in _by_reason(each for each in unjudged if each not in aliased):
        yield f"There is no verdict on {names}, since {reason}."


def _events(summary: Summary) -> Iterator[str]:
    events = summary.events
    if changes := summary.rapid_changes:
        sizes = [each.change_max_pct for each in changes if each.change_max_pct >= 0]
        largest = f", of up to {max(sizes):.1f} % of nominal" if sizes else ""
        yield f"The voltage made {count(len(changes), 'rapid change')}{largest}."
    if not events:
        if summary.is_sparse:
            yield "An event may have fallen between two readings, unseen."
        elif summary.accumulator.readings["locked"]:
            yield "No dip, swell or interruption was recorded."
        return
    names = Counter(event.name for event in events)
    kinds = listed(count(names[name], name) for name in _EVENT_NAMES if names[name])
    sentences = [f"The data holds {kinds}."]
    for name in _EVENT_NAMES:
        named = [each for each in events if each.name == name]
        if name == "interruption" and named:
            worst = max(named, key=lambda each: each.duration_s)
            sentences.append(f"The {'longest ' * (len(named) > 1)}{name} lasted {lasted(worst)}.")
        elif sized := [each for each in named if each.depth]:
            worst = max(sized, key=lambda each: each.depth)
            word = "deepest " if worst.kind == "dip" else "highest "
            sentences.append(
                f"The {word * (len(named) > 1)}{name} went to {_share(worst, summary)} "
                f"and lasted {lasted(worst)}."
            )
    if beyond := sum(each.is_beyond_itic for each in events):
        verb = "lies" if beyond == 1 else "lie"
        sentences.append(f"{count(beyond, 'event')} {verb} outside the ITIC curve.")
    yield " ".join(sentences)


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
        if any(each.reason == TOO_FEW for each in assessment.main):
            sentence += f" A pass needs {percent(LEAST_COUNTED)} of the time free of events."
        yield sentence


def _having(assessment: Assessment, *outcomes: Outcome) -> list[Finding]:
    return [finding for finding in assessment.findings if finding.outcome in outcomes]


def _by_reason(findings: Iterable[Finding]) -> list[tuple[str, str]]:
    grouped: dict[str, list[Finding]] = {}
    for finding in findings:
        grouped.setdefault(finding.reason, []).append(finding)
    return [(reason, _names(group)) for reason, group in grouped.items()]


def _quantities(findings: Iterable[Finding]) -> list[str]:
    return list(dict.fromkeys(finding.limit.quantity for finding in findings))


def _names(findings: Iterable[Finding]) -> str:
    names = _quantities(findings)
    orders = [name.split()[1] for name in names if name.startswith("harmonic")]
    names = [name for name in names if not name.startswith("harmonic")]
    if len(orders) > 6:
        names.append(count(len(orders), "harmonic"))
    elif orders:
        names.append(f"harmonic{'s' * (len(orders) > 1)} {', '.join(orders)}")
    return listed(names)
