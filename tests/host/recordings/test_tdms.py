import sys

import numpy as np
import pytest

from pqmeter import RecordingError, analysis
from pqmeter.recordings import read_recording
from support.other_formats import tdms
from support.recording_files import even, values, wave, worst_error

T = np.array(even(2500, 0.1))
V = np.array([wave(t) for t in T])
WAVEFORM = {"wf_increment": 4e-4, "unit_string": "Volts"}
SCALED = WAVEFORM | {
    "NI_Scaling_Status": "unscaled",
    "NI_Number_Of_Scales": 1,
    "NI_Scale[0]_Scale_Type": "Linear",
    "NI_Scale[0]_Linear_Slope": 0.01,
    "NI_Scale[0]_Linear_Y_Intercept": 2.0,
}


def phases(volts=V, properties=WAVEFORM, group="Bus"):
    return [(group, f"V{p}", v.copy(), properties) for p, v in zip("abc", volts.T, strict=True)]


DATES = np.datetime64("2024-02-01T10:00") + np.arange(len(T)) * np.timedelta64(400, "us")
LAYOUTS = {
    "waveforms": phases(),
    "scaled codes": phases(np.round((V - 2) * 100).astype("i4"), SCALED),
    "milliseconds": phases(properties={"wf_increment": 0.4, "wf_xunit_string": "ms"}),
    "times": [("Bus", "Time", T, {}), *phases(properties={"wf_increment": 1.0})],
    "dates": [("Bus", "When", DATES, {}), *phases(properties={})],
    "two rates": [
        ("Slow", "Oil", np.ones(9), {"wf_increment": 0.1, "unit_string": "°C"}),
        *phases(),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_true_wave(stored, layout):
    waveform = analysis.prepare(stored("a.tdms", tdms(LAYOUTS[layout])))
    assert waveform.length == 200
    assert worst_error(waveform) < 1e-3


def test_segments_are_joined(stored):
    volts = np.tile(V, (40, 1))
    path = stored("a.tdms", tdms(*map(phases, np.split(volts, [100, 5000, 5001]))))
    assert values(read_recording(path)) == volts.T.tolist()


def test_each_group_keeps_its_rate(stored):
    path = stored("a.tdms", tdms(phases() + phases(V[::2], {"wf_increment": 8e-4}, "Half")))
    half = read_recording(path, ["Half/Va", "Half/Vb", "Half/Vc"])
    assert half.sections[0].rate_hz == 1250
    with pytest.raises(RecordingError, match="not sampled together"):
        read_recording(path, ["Bus/Va", "Half/Vb", "Half/Vc"])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (tdms(phases())[:-80], "less data"),
        (tdms(phases(properties=SCALED | {"NI_Scale[0]_Scale_Type": "Novel"})), "scale type"),
    ],
    ids=["cut", "unknown scale"],
)
def test_what_the_library_only_logs_is_a_warning(stored, caplog, content, warning):
    assert any(warning in note for note in read_recording(stored("a.tdms", content)).notes)
    assert not caplog.records


def test_the_extra_is_named_where_it_is_missing(stored, monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(RecordingError, match=r'pip install "\.\[tdms\]"'):
        read_recording(stored("a.tdms", b"TDSm"))
