"""Public recordings as they come. Their windows are judged with the other accuracy figures."""

import pytest

from pqmeter import RecordingError, analysis
from pqmeter.recordings import read_recording
from support.commands import invoke
from support.recording_files import gaps, values

ONE_SET = [
    "steady60-float32",
    "openphase50-reclose",
    "earthfault50-cp1251",
    "reversed50-delta",
    "pqmeter60-ascii",
    "csv60-lab-fault",
]


@pytest.mark.parametrize("name", ONE_SET)
def test_the_channels_the_length_and_the_nominal_values_are_found(name, field_recording):
    entry = field_recording(name)
    waveform = analysis.prepare(entry["path"])
    assert waveform.recording.names == entry["voltage_names"]
    assert waveform.recording.duration_s == pytest.approx(entry["duration_s"], abs=1e-5)
    assert waveform.settings.nominal_hz == entry["nominal_hz"]
    healthy_v = sum(entry["reference"][0]["fundamental_rms"]) / 3
    assert waveform.settings.nominal_nv / 1e9 == pytest.approx(healthy_v, rel=0.005)
    warnings = [note.partition(": with")[0] for note in waveform.notes if "warning" in note]
    assert warnings == ["warning: J2 -VB looks inverted"] * (entry["name"] == "reversed50-delta")


@pytest.mark.parametrize("name", [*ONE_SET[:-1], "fault50-gbk-multirate", "nosignal-binary32"])
def test_the_values_are_those_of_another_reader(name, field_recording):
    comtrade = pytest.importorskip("comtrade")
    entry = field_recording(name)
    options = {"encoding": entry["encoding"], "ignore_warnings": True, "use_double_precision": True}
    path = entry["path"]
    lines = path.read_text(entry["encoding"])
    data = (path.parent.parent / entry["files"][1]).read_bytes()
    other = comtrade.Comtrade(**options)
    if "ASCII" in lines:
        data = [line for line in data.decode().splitlines() if line.strip()]
    other.read(lines, data)
    recording = read_recording(path, entry["voltage_names"])
    assert values(recording) == [list(other.analog[c.number - 1]) for c in recording.channels]


def test_noise_alone_is_no_signal(field_recording):
    result = invoke("analyze", field_recording("nosignal-binary32")["path"], "--format", "jsonl")
    assert b'"status":"no_signal"' in result.stdout
    assert b"locked" not in result.stdout
    assert b"no signal" in result.stderr


@pytest.mark.parametrize("options", [[], ["--channels", "1,2,3"]])
def test_less_than_a_cycle_is_too_short(field_recording, options):
    result = invoke("analyze", field_recording("short50-cff")["path"], *options)
    assert b"too short" in result.stderr
    assert b"declares 45600 samples, but holds 186" in result.stderr
    assert b"locked" not in result.stdout


def test_envelope_sections_are_not_measured_as_signal(field_recording):
    entry = field_recording("fault50-gbk-multirate")
    with pytest.raises(RecordingError, match=f"--channels 1,2,3 .{entry['voltage_names'][0]}"):
        analysis.prepare(entry["path"])
    waveform = analysis.prepare(entry["path"], analysis.FileOptions(["1", "2", "3"]))
    assert gaps(waveform) == [(800, 2599), (3360, waveform.length - 1)]
    assert waveform.settings.nominal_nv == pytest.approx(60e9, rel=0.001)
