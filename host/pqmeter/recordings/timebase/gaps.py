"""What of a recording is not measured, and why."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...errors import RecordingError
from .. import limits
from .sections import Section

MOST_LISTED = 5


def without(sections: Sequence[Section], missing: Sequence[range]) -> Iterator[Section]:
    """The sections, cut round the missing samples."""
    holes = iter(missing)
    hole = next(holes, None)
    for section in sections:
        at = section.first
        while hole and hole.start < section.stop:
            if at < hole.start:
                yield section.part(at, hole.start)
            at = max(at, hole.stop)
            if at > section.stop:
                break
            hole = next(holes, None)
        if at < section.stop:
            yield section.part(at, section.stop)


def gap_notes(timeline: Sequence[Section], sections: Sequence[Section]) -> list[str]:
    """A warning for each stretch of the timeline that lies outside the sections."""
    gaps = [
        (a.end_s, b.start_s, a.stop, b.first) for a, b in pairwise(sections) if not a.runs_into(b)
    ]
    first, last = sections[0], sections[-1]
    before = [(0.0, first.start_s, 0, first.first)] if first.first else []
    stop, end_s = timeline[-1].stop, timeline[-1].end_s
    after = [(last.end_s, end_s, last.stop, stop)] if last.stop < stop else []
    gaps = before + gaps + after
    if any(to_s - from_s > limits.GAP_S for from_s, to_s, _, _ in gaps):
        raise RecordingError(f"it has a gap of over {limits.GAP_S // 86_400} days; split it there")

    notes = []
    for from_s, to_s, begin, end in gaps[:MOST_LISTED]:
        inside = [s for s in timeline if s.first < end and begin < s.stop and s.rate_hz]
        if slow := [section.rate_hz for section in inside if not section.is_waveform]:
            why = f"{slow[0]:.4g} samples a second is too slow to be a waveform"
        else:
            why = "values are missing" if inside else "a gap in the recording"
        notes.append(f"warning: nothing is measured from {from_s:.4f} to {to_s:.4f} s: {why}")
    if rest := gaps[MOST_LISTED:]:
        total_s = sum(to_s - from_s for from_s, to_s, _, _ in rest)
        notes.append(f"warning: nor in {len(rest)} more gaps, of {total_s:.4g} s in all")
    return notes
