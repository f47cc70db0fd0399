import math

import pytest

from pqmeter import RecordingError, analysis
from pqmeter.recordings import read_recording
from support.other_formats import cev
from support.recording_files import gaps, values, wave, worst_error


@pytest.mark.parametrize(
    ("per_cycle", "hz", "column"), [(16, 60, True), (32, 55, True), (4, 60, False), (4, 49.9, True)]
)
def test_a_report_gives_the_true_wave(stored, per_cycle, hz, column):
    waveform = analysis.prepare(stored("e.txt", cev(per_cycle, hz=lambda _: hz, column=column)))
    assert (waveform.recording.names, waveform.recording.unit) == (["VA", "VB", "VC"], "kV")
    assert waveform.recording.duration_s == pytest.approx((15 - 1 / per_cycle) / hz)
    assert worst_error(waveform, hz, 11) < 0.02
    warnings = [note for note in waveform.notes if "warning" in note]
    assert ["is filtered" in warning for warning in warnings] == [True] * (per_cycle == 4)


def test_the_times_follow_the_frequency_that_the_relay_tracks(stored):
    report = cev(cycles=30, hz=lambda cycle: 60 if cycle < 10 else 56)
    duration_s = read_recording(stored("e.cev", report)).duration_s
    assert duration_s == pytest.approx(10 / 60 + (20 - 1 / 16) / 56, abs=1e-4)


def test_kilovolts_are_primary_already(stored):
    recording = read_recording(stored("e.cev", cev()), primary=True)
    assert recording.largest_v == pytest.approx(11, rel=0.01)


def test_the_battery_is_not_scaled_as_a_wave(stored):
    recording = read_recording(stored("e.cev", cev()), ["VDC"], connection="single-phase")
    assert set(values(recording)[0]) == {125}


def test_a_row_that_fails_its_checksum_is_missing(stored):
    lines = cev().split(b"\r\n")
    lines[108] = lines[108].replace(b".", b"9.", 1)
    waveform = analysis.prepare(stored("e.cev", b"\r\n".join(lines)))
    assert len(gaps(waveform)) == 1
    assert waveform.recording.largest_v < 11.01
    assert any("1 damaged rows" in note for note in waveform.notes)


def test_an_edited_report_is_read_with_a_warning(stored):
    recording = read_recording(stored("e.cev", cev().replace(b'"80"', b'"00"')))
    assert [v[0] for v in values(recording)] == pytest.approx(wave(0, peak=11), abs=1e-3)
    assert any("240 rows fail their checksums" in note for note in recording.notes)


@pytest.mark.parametrize(
    ("report", "warning"),
    [(cev()[:6000], "declares 240 samples"), (cev() * 2, "only the first")],
    ids=["cut", "two"],
)
def test_what_is_not_read_is_told(stored, report, warning):
    assert any(warning in note for note in read_recording(stored("e.cev", report)).notes)


def test_a_report_with_no_frequency_needs_the_rate(stored):
    path = stored("e.cev", cev(hz=lambda _: math.nan))
    with pytest.raises(RecordingError, match="--rate"):
        read_recording(path)
    assert read_recording(path, rate_hz=960).duration_s == pytest.approx(239 / 960)
