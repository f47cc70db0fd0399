"""All that limits a verdict, in words."""

import math
from collections.abc import Iterator

from .en50160 import ALIASED, Assessment
from .inputs.entries import RMS
from .limits import HARMONICS_OF_2010_PCT, SIGNALLING, THD_ORDER, YEAR_S
from .summary import Summary
from .wording import count, duration, listed, volts

_MOST_LOW_VOLTAGE_V = 1000


def caveats(summary: Summary, assessment: Assessment) -> list[str]:
    return [
        *_warnings(summary),
        *_methods(summary, assessment),
        *_harmonics(summary, assessment),
        _unmeasured(summary, assessment),
    ]


def _warnings(summary: Summary) -> Iterator[str]:
    readings, unit = summary.accumulator.readings, summary.source.unit
    if summary.source.is_log:
        yield from (f"{note}." for note in summary.source.notes())
    if summary.is_nominal_guessed and not math.isnan(summary.nominal_v):
        yield (
            f"Events are measured from the signal's own {volts(summary.nominal_v, unit)}, so a "
            "supply that is always low or high would go unnoticed. Give --nominal-voltage."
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
    if any(event.is_lasting for event in summary.events):
        yield (
            "The voltage was low or high for over a minute. That is no dip or swell, so those "
            "intervals count, although the meter flags them."
        )
    if assessment.has_a_week and summary.coverage.span_s < YEAR_S:
        yield "The narrower limit on frequency is set for a year, and is judged on this data."


def _harmonics(summary: Summary, assessment: Assessment) -> Iterator[str]:
    if any(finding.reason == ALIASED for finding in assessment.findings):
        first = min((spectrum.aliased_from for spectrum in summary.harmonics), default=math.inf)
        yield "A frequency too high for the meter can show up as a lower harmonic, its alias. " + (
            f"That may have raised the orders from {first:g} up, so the supply is never failed on "
            "them."
            if first < math.inf
            else "Only single harmonics can rule that out, so log JSON lines to have THD judged."
        )
    for order, old_pct in HARMONICS_OF_2010_PCT.items():
        finding = assessment.harmonics.get(order)
        if finding and any(old_pct < level <= finding.limit.high for level in finding.percentiles):
            yield f"Harmonic {order} is over the {old_pct:g} % that EN 50160:2010 allowed."
    highest, rate_hz = summary.highest_order, summary.source.rate_hz
    if not assessment.harmonics:
        yield (
            "The data holds no single harmonics, so it does not show which orders its THD takes "
            f"in. The standard takes those up to {THD_ORDER}."
        )
    elif highest < THD_ORDER:
        is_for_its_rate = (highest + 1) * summary.nominal_hz > rate_hz / 3  # resampling keeps more
        why = f", as it was sampled at {rate_hz:.4g} Hz" * is_for_its_rate
        yield (
            f"The data has no harmonics above order {highest}{why}. The standard takes THD up to "
            f"order {THD_ORDER}, so it may read low here."
        )


def _unmeasured(summary: Summary, assessment: Assessment) -> str:
    has_signalling = any(each.limit.quantity == SIGNALLING for each in assessment.main)
    lacking = [
        *["flicker"] * (not summary.has_flicker),
        *["interharmonics"] * (not summary.interharmonics),
        *[SIGNALLING] * (not has_signalling),
        "transients",
    ]
    return (
        f"Not measured: {listed(lacking)}. "
        "The meter claims no class of IEC 61000-4-30, and this page is no certificate."
    )
