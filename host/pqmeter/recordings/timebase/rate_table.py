"""Time from declared rates. The stamps only add the gaps, and only where they agree otherwise."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from ..column import BLOCK, Column
from ..source import Rate
from .sections import Section, check_count

WANDER = 0.05  # rates this close are one that follows the grid
AGREEMENT = 0.005


def sections_by_rates(
    rates: Sequence[Rate], count: int, stamps: Column, tick_s: float, notes: list[str]
) -> list[Section]:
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
