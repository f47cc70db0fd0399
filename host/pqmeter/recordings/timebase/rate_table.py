"""Time from declared rates. The stamps add the gaps, and show a rate that follows the grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from ...errors import RecordingError
from ..column import BLOCK, Column
from ..source import Rate
from .sections import Section, check_count
from .stamps import sections_by_stamps, step_range

WANDER = 0.05  # rates this close are one that follows the grid
AGREEMENT = 0.005
TRACKING = 1.45  # how far a relay's rate may follow the grid, as a factor
STRIDE = 256  # of the stamps that a first look takes


def sections_by_rates(
    rates: Sequence[Rate], count: int, stamps: Column, tick_s: float, notes: list[str]
) -> list[Section]:
    if len(rates) == 1 and len(stamps) == count:
        if _keep_to(stamps, 1 / rates[0].hz / tick_s):
            return [Section(0, count, 0, rates[0].hz)]
        if tracked := _tracked(stamps, rates[0].hz, tick_s):
            notes.append(
                f"the time stamps are used, as they depart from the declared {rates[0].hz:.6g} Hz "
                "like those of a relay that follows the grid; --rate overrides them"
            )
            return tracked
    sections: list[Section] = []
    warnings = []
    trusted_before = False
    for first, stop, rate_hz in _ranges(rates, count):
        jumps, stamped_hz = _jumps(stamps, first, stop, rate_hz, tick_s)
        trusted = stamped_hz == rate_hz
        if stamped_hz is not None and abs(stamped_hz / rate_hz - 1) > 2 * AGREEMENT:
            fault = f"give {stamped_hz:.6g} Hz" if stamped_hz > 0 else "run backwards"
            warnings.append(
                f"warning: the time stamps {fault}; the declared {rate_hz:.6g} Hz is used"
            )
        for begin, end in pairwise([first, *jumps, stop]):
            start_s = 0.0
            if sections:
                last = sections[-1]
                step_s = 1 / last.rate_hz
                if trusted and (trusted_before or begin > first):
                    stamped_s = (stamps[begin] - stamps[begin - 1]) * tick_s
                    if stamped_s > 0 and abs(stamped_s - step_s) > 0.5 / max(rate_hz, last.rate_hz):
                        step_s = stamped_s
                start_s = last.end_s + step_s
            sections.append(Section(begin, end, start_s, rate_hz))
        check_count(len(sections))
        trusted_before = trusted
    notes += warnings[:1]
    return _joined(sections)


def _keep_to(stamps: Column, period: float) -> bool:
    """To within their rounding, which a writer may also apply to the period and then add up."""
    origin, last = stamps[0], len(stamps) - 1
    rounded = stamps[1] - origin
    steps = [period, rounded] if abs(rounded - period) < min(1, period / 20) else [period]
    room = min(1.01, period / 4)
    indexes = [*range(0, last, STRIDE), last]
    return any(all(abs(stamps[n] - origin - n * step) <= room for n in indexes) for step in steps)


def _tracked(stamps: Column, rate_hz: float, tick_s: float) -> list[Section] | None:
    """The sections by the stamps, if they are sound and know better than the declared rate."""
    if any(math.isnan(sum(block)) for block in stamps.blocks(0, len(stamps))):
        return None
    try:
        sections = sections_by_stamps(stamps, tick_s, [])
    except RecordingError:
        return None
    if not all(1 / TRACKING < section.rate_hz / rate_hz < TRACKING for section in sections):
        return None
    is_nominal = rate_hz % 50 == 0 or rate_hz % 60 == 0  # any other was measured
    for section in sections:
        off = abs(1 / section.rate_hz - 1 / rate_hz) / tick_s  # in each step
        scatter = step_range(stamps, section.first, section.stop)
        is_rounding = off * (section.stop - section.first) <= 2 * scatter + 1 or scatter < off < 1
        if section.stamps is not None or (is_nominal and not is_rounding):
            return sections
    return None


def _ranges(rates: Sequence[Rate], count: int) -> Iterator[tuple[int, int, float]]:
    stops = [rate.stop for rate in rates]
    if stops != sorted(set(stops)) or sum(stops) == count:  # the writer gave each rate's own count
        stops = list(accumulate(stops))
    bounds = pairwise([0, *(min(stop, count) for stop in stops[:-1]), count])
    for (first, stop), rate in zip(bounds, rates, strict=True):
        if first < stop:
            yield first, stop, rate.hz


def _jumps(
    stamps: Column, first: int, stop: int, rate_hz: float, tick_s: float
) -> tuple[list[int], float | None]:
    """The samples that follow a gap, and the rate by the stamps: `rate_hz` itself if they agree."""
    if len(stamps) < stop:
        return [], None
    period = 1 / rate_hz / tick_s
    rounding = 0.999 if period >= 1 else 0  # stamps in seconds are not whole numbers
    longest = period + max(period / 2, rounding)
    jumps, total, steps = [], 0.0, 0
    for index, (before, after) in enumerate(pairwise(stamps.values(first, stop)), first + 1):
        if (step := after - before) >= longest:
            jumps.append(index)
            if len(jumps) > BLOCK + steps:
                break
        elif step >= 0:
            total, steps = total + step, steps + 1
        elif step < 0:
            return [], -rate_hz
    if total and abs(total / steps - period) <= max(AGREEMENT * period, min(rounding, period / 20)):
        return jumps, rate_hz
    span_s = (stamps[stop - 1] - stamps[first]) * tick_s
    return [], (stop - 1 - first) / span_s if span_s > 0 else None


def _joined(sections: Sequence[Section]) -> list[Section]:
    """A recorder that follows the grid lists many close rates. They make one wandering section."""
    groups: list[list[Section]] = []
    for section in sections:
        group = groups[-1] if groups else []
        close = group and abs(section.rate_hz / group[0].rate_hz - 1) < WANDER
        if close and group[-1].runs_into(section):
            group.append(section)
        else:
            groups.append([section])
    times = Column()
    if any(len({section.rate_hz for section in group}) > 1 for group in groups):
        for s in sections:
            for at in range(0, s.stop - s.first, BLOCK):
                indexes = range(at, min(at + BLOCK, s.stop - s.first))
                times.extend([s.start_s + index / s.rate_hz for index in indexes])
    joined = []
    for group in groups:
        whole = replace(group[0], stop=group[-1].stop)
        if len({section.rate_hz for section in group}) > 1:
            mean_hz = (whole.stop - 1 - whole.first) / (group[-1].end_s - whole.start_s)
            whole = replace(whole, rate_hz=mean_hz, stamps=times)
        joined.append(whole)
    return joined
