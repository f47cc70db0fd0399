"""Puts the page together."""

import heapq
import math
from collections.abc import Iterator
from pathlib import Path

from ... import pages
from .. import itic, wording
from ..aggregation.events import VoltageEvent, seen_for_s
from ..en50160 import Assessment, Finding, Outcome
from ..summary import Summary
from ..verdict import Verdict, lasted, rule
from ..wording import UNKNOWN, count, duration, fixed, percent, volts
from . import diagrams
from .event_table import flags_of
from .trend_charts import trend_charts

MOST_EVENTS = 10_000
MOST_ROWS = 1000  # of alarms, and of gaps

_TONES = {Outcome.FAILED: "fail", Outcome.OUTSIDE: "fail", Outcome.MET: "pass"}
_LABELS = {
    "frequency": "Frequency, 10 s",
    "voltage": "Voltage, 10 min",
    "unbalance": "Unbalance u2, 10 min",
    "THD": "THD, 10 min",
}


def render(summary: Summary, assessment: Assessment, verdict: Verdict) -> str:
    worst_first = heapq.nlargest(MOST_EVENTS, summary.events, key=_severity)
    shown = sorted(enumerate(worst_first), key=lambda ranked: ranked[1].start_s)
    return pages.render(
        Path(__file__).with_name("report.html"),
        f"Power quality: {summary.source.name}",
        summary=summary,
        verdict=verdict,
        facts=dict(_facts(summary)),
        limits=list(_limit_rows(summary, assessment)),
        harmonics=[_limit_row(each, summary) for each in assessment.harmonics.values()],
        trends=trend_charts(summary),
        point_width=duration(summary.accumulator.trend.width_s),
        phasors=diagrams.phasor_diagrams(summary),
        spectrum=diagrams.spectrum(summary, assessment),
        spectrum_basis=_spectrum_basis(assessment),
        events=[(rank, _event_row(event, summary)) for rank, event in shown],
        alarms=list(enumerate(_alarm_rows(summary))),
        gaps=list(enumerate(_gap_rows(summary))),
        itic=diagrams.itic_curve(summary, worst_first),
        count=wording.count,
    )


def _severity(event: VoltageEvent) -> tuple[bool, float]:
    """Outside the ITIC curve first; then by depth times length."""
    outside = event.itic in (itic.DROPOUT, itic.PROHIBITED)
    return outside, (event.depth or 100 * event.is_outage) * event.duration_s


def _facts(summary: Summary) -> Iterator[tuple[str, str]]:
    source, coverage = summary.source, summary.coverage
    yield "Log" if source.is_log else "Recording", source.name
    if source.channels:
        yield "Channels", ", ".join(source.channels)
    if boards := ", ".join(filter(None, summary.accumulator.boards)):
        yield "Board", boards
    period = f"{coverage.when(coverage.start_s)} to {coverage.when(coverage.end_s)}"
    yield "Period", period + (" UTC" if coverage.is_utc else ", by the meter's own count")
    counts = summary.accumulator.readings
    readings = sum(counts[status] for status in ("locked", "acquiring", "no_signal"))
    yield "Data", f"{duration(coverage.covered_s)}, in {count(readings, 'reading')}"
    yield "Connection", summary.connection
    yield "Nominal frequency", f"{summary.nominal_hz:g} Hz"
    if not math.isnan(summary.nominal_v):
        nominal = volts(summary.nominal_v, source.unit)
        yield "Nominal voltage", f"{nominal}, {summary.nominal_v_origin}"


def _limit_rows(summary: Summary, assessment: Assessment) -> Iterator[dict[str, str]]:
    yield from (_limit_row(finding, summary) for finding in assessment.main)
    if assessment.harmonics:
        worst = min(
            assessment.harmonics.values(),
            key=lambda each: (each.outcome.rank, each.share, -each.highest / each.limit.high),
        )
        label = f"{worst.limit.quantity.capitalize()}, the worst"
        yield _limit_row(worst, summary) | {"quantity": label}


def _limit_row(finding: Finding, summary: Summary) -> dict[str, str]:
    quantity = finding.limit.quantity
    ends = finding.lowest, finding.highest
    if math.isnan(finding.highest):
        values = UNKNOWN
    elif quantity == "frequency":
        low, high = (summary.nominal_hz * (1 + each / 100) for each in ends)
        values = " to ".join(dict.fromkeys((f"{low:.3f}", f"{high:.3f}"))) + " Hz"
    elif quantity == "voltage":
        values = "{:+z.1f} to {:+z.1f} %".format(*ends)
    else:
        values = f"up to {finding.highest:.2f} %"
    outside = f" ({finding.flagged_outside:,} outside)" if finding.flagged_outside else ""
    return {
        "quantity": _LABELS.get(quantity, quantity.capitalize()),
        "rule": rule(finding.limit),
        "measured": values,
        "share": UNKNOWN if math.isnan(finding.share) else percent(finding.share),
        "counted": f"{finding.counted:,}",
        "flagged": f"{finding.flagged:,}{outside}",
        "outcome": finding.outcome.value,
        "reason": finding.reason,
        "tone": _TONES.get(finding.outcome, "warn"),
    }


def _spectrum_basis(assessment: Assessment) -> str:
    finding = next(iter(assessment.harmonics.values()), None)
    if finding and finding.counted:
        return f"The level that 95 % of {count(finding.counted, 'value')} of 10 min stay under."
    if finding and finding.outcome is Outcome.UNJUDGED:
        return "Over time that holds an event or clipping, so not the supply's usual spectrum."
    return "Over the data at hand, which holds no whole 10 min."


def _event_row(event: VoltageEvent, summary: Summary) -> list[str]:
    return [
        summary.coverage.when(event.start_s, precisely=True),
        event.kind,
        " ".join(map(summary.phase_name, event.phases)),
        lasted(event),
        volts(event.extreme_v, summary.source.unit, summary.nominal_v),
        fixed(event.percent, 1, "%"),
        fixed(event.phase_jump_deg, 1, "°").replace(" ", ""),
        event.category.replace("_", " "),
        event.itic,
        ", ".join(flags_of(event, summary)).replace("_", " "),
    ]


def _alarm_rows(summary: Summary) -> Iterator[list[str]]:
    longest = heapq.nlargest(MOST_ROWS, summary.alarms, key=seen_for_s)
    for placed in sorted(longest, key=lambda each: each.at_s):
        alarm = placed.entry
        unit = "%" if alarm.kind == "unbalance" else "Hz"
        yield [
            summary.coverage.when(placed.at_s, precisely=True),
            alarm.kind.replace("_", " "),
            "at least " * (alarm.duration_s is None) + duration(seen_for_s(placed)),
            fixed(alarm.extreme, 2, unit),
            fixed(alarm.limit, 2, unit),
        ]


def _gap_rows(summary: Summary) -> Iterator[list[str]]:
    holes = summary.coverage.holes
    longest = heapq.nlargest(MOST_ROWS, holes, key=lambda hole: hole.length_s or math.inf)
    for hole in sorted(longest, key=lambda each: each.start_s):
        length = "not known" if hole.length_s is None else duration(hole.length_s)
        yield [summary.coverage.when(hole.start_s), length, hole.cause]
