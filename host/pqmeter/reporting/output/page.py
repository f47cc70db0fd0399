"""Puts the page together."""

import heapq
import math
from collections.abc import Iterator
from pathlib import Path

from ... import pages
from .. import wording
from ..aggregation.events import VoltageEvent, seen_for_s
from ..dip_tables import dip_tables, long_interruptions
from ..en50160 import Assessment, Finding, Outcome
from ..limits import EDITION, SIGNALLING
from ..summary import Summary
from ..verdict import Verdict, lasted, rule
from ..wording import UNKNOWN, count, duration, fixed, percent, volts
from . import diagrams
from .event_table import flags_of
from .trend_charts import trend_charts
from .waveform_data import waveform_data

MOST_EVENTS = 10_000
MOST_ROWS = 1000  # of rapid changes, of alarms, and of gaps

_TONES = {Outcome.FAILED: "fail", Outcome.OUTSIDE: "fail", Outcome.MET: "pass"}
_LABELS = {
    "frequency": "Frequency, 10 s",
    "voltage": "Voltage, 10 min",
    "unbalance": "Unbalance u2, 10 min",
    "flicker": "Flicker Plt, 2 h",
    "THD": "THD, 10 min",
    SIGNALLING: "Mains signalling, 3 s",
}


def render(summary: Summary, assessment: Assessment, verdict: Verdict) -> str:
    worst_first = heapq.nlargest(MOST_EVENTS, summary.events, key=lambda each: each.severity)
    changes = heapq.nlargest(MOST_ROWS, summary.rapid_changes, key=_step_pct)
    in_order = sorted(enumerate(worst_first + changes), key=lambda ranked: ranked[1].start_s)
    waveforms = waveform_data(summary, worst_first + changes)
    return pages.render(
        Path(__file__).with_name("report.html"),
        f"Power quality: {summary.site or summary.source.name}{' (demo)' * summary.is_demo}",
        edition=EDITION,
        summary=summary,
        verdict=verdict,
        facts=dict(_facts(summary)),
        limits=list(_limit_rows(summary, assessment)),
        harmonics=[_limit_row(each, summary) for each in assessment.harmonics.values()],
        trends=trend_charts(summary),
        point_width=duration(summary.accumulator.trend.width_s),
        phasors=diagrams.phasor_diagrams(summary),
        spectrum=diagrams.spectrum(summary, assessment),
        interharmonics=diagrams.interharmonic_spectrum(summary),
        spectrum_basis=_spectrum_basis(assessment),
        events=[(n, _event_row(each, summary)) for n, each in in_order if n < len(worst_first)],
        changes=[(n, _change_row(each, summary)) for n, each in in_order if n >= len(worst_first)],
        waveforms=waveforms,
        waveforms_left_out=sum(bool(e.waveform) for e in summary.all_events) - len(waveforms),
        colours=pages.COLOURS,
        dip_tables=dip_tables(summary.events),
        long_interruptions=long_interruptions(summary.interruptions),
        alarms=list(enumerate(_alarm_rows(summary))),
        gaps=list(enumerate(_gap_rows(summary))),
        itic=diagrams.itic_curve(summary, worst_first),
        count=wording.count,
    )


def _step_pct(change: VoltageEvent) -> float:
    return 0 if math.isnan(change.change_max_pct) else abs(change.change_max_pct)


def _facts(summary: Summary) -> Iterator[tuple[str, str]]:
    source, coverage = summary.source, summary.coverage
    if summary.site:
        yield "Site", summary.site
    yield "Log" if source.is_log else "Recording", source.name
    if source.channels:
        yield "Channels", ", ".join(source.channels)
    if boards := ", ".join(filter(None, summary.accumulator.boards)):
        yield "Board", boards
    period = f"{coverage.when(coverage.start_s)} to {coverage.when(coverage.end_s)}"
    zone = f" {coverage.zone_names[0]}" if len(coverage.zone_names) == 1 else ""
    yield "Period", period + (zone if coverage.is_utc else ", by the meter's own count")
    readings = count(summary.reading_count, "reading")
    is_unbroken = coverage.covered_s and not summary.is_sparse
    yield "Data", f"{duration(coverage.covered_s)}, in {readings}" if is_unbroken else readings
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
            key=_urgency,
        )
        label = f"{worst.limit.quantity.capitalize()}, the worst"
        yield _limit_row(worst, summary) | {"quantity": label}


def _urgency(finding: Finding) -> tuple[float, float]:
    """One that was not judged comes before any that kept to its limit."""
    is_unjudged = finding.outcome is Outcome.UNJUDGED
    rank = Outcome.OUTSIDE.rank + 0.5 if is_unjudged else finding.outcome.rank
    return rank, -max(level for level in finding.percentiles if level == level) / finding.limit.high


def _limit_row(finding: Finding, summary: Summary) -> dict[str, str]:
    quantity = finding.limit.quantity
    ends = finding.lowest, finding.highest
    if math.isnan(finding.highest):
        values = UNKNOWN
    elif quantity == "frequency":
        low, high = (summary.nominal_hz * (1 + each / 100) for each in ends)
        values = " to ".join(dict.fromkeys((f"{low:.3f}", f"{high:.3f}"))) + " Hz"
    elif quantity == "voltage" and summary.is_nominal_guessed:
        low, high = (summary.nominal_v * (1 + each / 100) for each in ends)
        values = f"{volts(low, '', high)} to {volts(high, summary.source.unit)}"
    elif quantity == "voltage":
        values = "{:+z.1f} to {:+z.1f} %".format(*ends)
    else:
        values = f"up to {fixed(finding.highest, 2, finding.limit.unit)}"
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
        event.name,
        " ".join(map(summary.phase_name, event.phases)),
        fixed(event.percent, 1, "%"),
        lasted(event),
        volts(event.extreme_v, summary.source.unit, summary.nominal_v),
        fixed(event.phase_jump_deg, 1, "°").replace(" ", ""),
        event.category.replace("_", " "),
        event.itic,
        ", ".join(flags_of(event, summary)).replace("_", " "),
    ]


def _change_row(change: VoltageEvent, summary: Summary) -> list[str]:
    return [
        summary.coverage.when(change.start_s, precisely=True),
        " ".join(map(summary.phase_name, change.phases)),
        fixed(change.change_max_pct, 1, "%"),
        fixed(change.change_steady_pct, 1, "%"),
        lasted(change),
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
