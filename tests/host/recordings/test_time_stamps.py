"""Time from a table's stamps: rounding is seen through, and gaps are not."""

import random
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import RecordingError, analysis
from support.recording_files import (
    even,
    gaps,
    gives_samples_or_a_clean_error,
    table,
    timed,
    worst_error,
)


@pytest.fixture
def prepare(tmp_path):
    def prepare(*arguments, **options):
        (tmp_path / "in.csv").write_text(table(*arguments, **options))
        return analysis.prepare(tmp_path / "in.csv")

    return prepare


STAMPS = {
    "0.1 ms": lambda t: f"{t:.4f}",
    "ms": lambda t: f"{t:.3f}",
    "ms, cut off": lambda t: f"10:00:00.{int(t * 1000 + 1e-9):03}",
    "digits that run out": lambda t: f"{t + 9.8:.6g}",
    "before the trigger": lambda t: f"{t - 0.2:.4e}",
    "single precision": lambda t: repr(struct.unpack("f", struct.pack("f", t + 100))[0]),
    "Unix time": lambda t: f"{t + 1.7e9:.6f}",
    "unnamed ms": lambda t: f"{t * 1e3:.2f}",
    "unnamed µs that wrap": lambda t: str(round(t * 1e6 - 2e5) % 2**32),
    "unnamed ns": lambda t: str(round(t * 1e9) + 17 * 10**17),
    "spreadsheet days": lambda t: f"{45000.5 + t / 86400:.15g}",
}


@pytest.fixture(scope="module", params=[960, 2000, 6400])
def exact(request, tmp_path_factory):
    """Times at each rate, and the samples that they give when they are written in full."""
    times, path = even(request.param, 0.4), tmp_path_factory.mktemp("exact") / "in.csv"
    path.write_text(table(times))
    return times, timed(analysis.prepare(path))


@pytest.mark.parametrize("stamps", STAMPS)
def test_rounded_times_give_the_very_same_samples(prepare, stamps, exact):
    times, samples = exact
    assert timed(prepare(times, STAMPS[stamps])) == samples


def test_jitter_in_the_stamps_is_not_put_into_the_wave(prepare):
    noise = random.Random(1)
    waveform = prepare(even(1000, 1), lambda t: repr(t + noise.uniform(-1e-4, 1e-4)))
    assert worst_error(waveform) < 1e-4
    assert "taken as evenly spaced" in waveform.notes[-1]


def test_a_rate_that_follows_the_grid(prepare):
    assert worst_error(prepare([n / 2400 * (1 + n * 2e-6) for n in range(1200)])) < 1e-4


@pytest.mark.parametrize(("before", "after"), [(4000, 1000), (1000, 6400), (2000, 1000)])
def test_a_change_of_rate_leaves_no_seam(prepare, before, after):
    waveform = prepare(even(before, 0.1) + even(after, 0.1, 0.1), STAMPS["Unix time"])
    assert gaps(waveform) == []
    assert worst_error(waveform) < 1e-3


@pytest.mark.parametrize(
    ("rate_hz", "stamps", "lost", "expected"),
    [
        (2000, "0.1 ms", range(100, 101), [(100, 100)]),
        (2000, "0.1 ms", range(1, 300), [(0, 299)]),
        (2000, "0.1 ms", range(500, 799), [(500, 799)]),
        (1000, "ms", range(200, 201), [(399, 401)]),
        (10_000, "0.1 ms", range(2001, 2002), [(401, 401)]),
        (6400, "0.1 ms", range(640, 1280), [(200, 399)]),
    ],
)
def test_lost_rows_are_a_gap_and_time_stays_true(prepare, rate_hz, stamps, lost, expected):
    times = [t for n, t in enumerate(even(rate_hz, 0.4)) if n not in lost]
    waveform = prepare(times, STAMPS[stamps])
    assert gaps(waveform) == expected
    assert worst_error(waveform) < 1e-3
    assert "a gap in the recording" in waveform.notes[-1]


def test_many_lost_rows_are_not_taken_for_rounding(prepare):
    lost = set(random.Random(2).sample(range(0, 1000, 10), 25))
    waveform = prepare([t for n, t in enumerate(even(1000, 1)) if n not in lost], STAMPS["ms"])
    assert len(gaps(waveform)) == len(lost - {0})
    assert "more gaps" in waveform.notes[-1]


def test_a_slow_section_is_a_gap(prepare):
    waveform = prepare(even(1000, 0.1) + even(10, 2, 0.1) + even(1000, 0.1, 2.1), STAMPS["ms"])
    assert gaps(waveform) == [(201, 4201)]
    assert "10 samples a second is too slow" in waveform.notes[-1]


LATE = sorted(random.Random(3).sample(even(1e5, 0.1), 900))


@pytest.mark.parametrize(
    ("times", "stamp", "cause"),
    [
        (even(1000, 3), lambda t: f"10:00:{int(t):02}", "too coarse"),
        (even(1e4, 0.09), lambda t: repr(LATE[round(t * 1e4)]), "uneven"),
        (even(1000, 0.1) + even(1000, 0.1, 6e5), repr, "gap of over 6 days"),
        (even(1, 300), repr, "1 samples a second is no mains waveform"),
    ],
    ids=["seconds", "stamped late", "a week", "a trend"],
)
def test_a_fault_is_named(prepare, times, stamp, cause):
    with pytest.raises(RecordingError, match=cause):
        prepare(times, stamp)


STEPS = st.sampled_from([0, 1e-7, 1e-4, 5e-4, 1e-3, 2e-3, 0.02, 1]) | st.floats(-1e-3, 0.01)


@given(st.lists(st.tuples(STEPS, st.integers(1, 40)), max_size=6), st.floats(-1e10, 1e10))
def test_any_times_give_samples_or_a_clean_error(tmp_path_factory, runs, start):
    times = [start := start + step for step, count in runs for _ in range(count)]
    path = tmp_path_factory.getbasetemp() / "times.csv"
    path.write_text(table(times))
    assert gives_samples_or_a_clean_error(path)
