"""The host's line in the boards' report. recordings.py has the whole comparison."""

from .recordings import FILES, side_by_side

SECONDS = 120


def times_real_time() -> dict[str, float]:
    ours, theirs = side_by_side(FILES[0], SECONDS)
    return {"pqmeter analyze": SECONDS / ours.seconds, "pqopen-lib": SECONDS / theirs.seconds}
