from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from pqmeter import RecordingError, analysis
from pqmeter.recordings import expansion, opened, read_recording
from pqmeter.recordings.matlab.variables import read_workspace
from support.other_formats import mat
from support.recording_files import even, values, wave, worst_error

T = np.array(even(2500, 0.1))
V = np.array([wave(t) for t in T])
VECTORS = dict(zip(["va", "vb", "vc"], V.T, strict=True))
FROM_MATLAB = Path(scipy.io.__file__).parent / "matlab/tests/data"


def scope(time, **signals):
    fields = [("values", object), ("label", object)]
    return {"time": time, "signals": np.array([(v, k) for k, v in signals.items()], fields)}


LAYOUTS = {
    "columns": {"data": np.c_[T, V]},
    "rows": {"ans": np.c_[T, V].T},
    "time last": {"data": np.c_[V, T]},
    "matrix and time": {"tout": T, "Vabc": V, "Ts": 1e-6, "gains": [1, 2, 3]},
    "vectors": {"speed": T * 3, "t": T, **VECTORS},
    "milliseconds": {"t_ms": T * 1000, **VECTORS},
    "unnamed time": {"x": T, **VECTORS},
    "a rate": {"n": np.arange(len(T)), "Fs": 2500, "v": V.T},
    "an interval": {"run": {"dt": 4e-4, "v": V.astype("f4")}},
    "structure with time": {"tout": T * 2, "Scope": scope(T, Iabc=V / 9, Vabc=V)},
    "structure": {"tout": T, "Scope": scope([], Vabc=V.T.reshape(3, 1, -1))},
    "a time each": {name: scope(T, **{name: v}) for name, v in VECTORS.items()},
    "numbered": {"t1": T * 2, "i1": V[:, 0] / 9, "t2": T, "v2": V},
    "cells": {"c": np.array([T, V, None], object)[:2]},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_true_wave(stored, layout):
    waveform = analysis.prepare(stored("a.mat", mat(LAYOUTS[layout], do_compression=True)))
    assert waveform.length == 200
    assert worst_error(waveform) < 1e-4


@pytest.mark.parametrize("version", ["4", "5"])
@pytest.mark.parametrize("turned", [False, True])
def test_long_arrays_are_read_exactly(stored, version, turned):
    codes = np.array([wave(t) for t in even(2000, 4.5)]).astype("i2")
    path = stored("a", mat({"v": codes.T if turned else codes}, format=version))
    assert values(read_recording(path, rate_hz=2000)) == codes.T.tolist()


@pytest.mark.parametrize("kind", ["matrix", "3dmatrix", "multi", "struct", "cellnest"])
def test_files_from_matlab_read_as_scipy_reads_them(kind):
    """They are of versions 4 to 7, in both byte orders."""
    compared = 0
    for path in FROM_MATLAB.glob(f"test{kind}_*.mat"):
        with ExitStack() as files:
            for numbers in read_workspace(files.enter_context(path.open("rb")), files).numbers:
                theirs = scipy.io.loadmat(path)[numbers.place[0]]
                for step in numbers.place[1:]:
                    theirs = theirs[0, int(step) - 1] if step.isdigit() else theirs[0, 0][step]
                assert tuple(numbers.shape) == theirs.shape
                assert numbers.read(0, theirs.size) == theirs.ravel("F").tolist()
                compared += 1
    assert compared >= 4


def test_a_solver_may_vary_its_step(stored):
    times = np.cumsum(np.random.default_rng(0).uniform(1e-5, 3e-4, 700))
    times -= times[0]
    log = scope(times, Vabc=np.array([wave(t) for t in times]))
    assert worst_error(analysis.prepare(stored("a.mat", mat({"log": log})))) < 5e-3


def test_a_structure_gives_its_name_and_unit(stored):
    fields = [("Data", object), ("Name", object), ("Unit", object)]
    signals = np.array([(v, name, "kV") for name, v in VECTORS.items()], fields)
    recording = read_recording(stored("a.mat", mat({"run": {"X": {"Data": T}, "Y": signals}})))
    assert (recording.names, recording.unit) == (list(VECTORS), "kV")


def test_the_time_vector_settles_which_way_a_matrix_lies(stored):
    with opened(stored("a.mat", mat({"t": T[:60], "v": np.tile(V[:60], 30)}))) as source:
        assert len(source.channels) == 90


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"v": V}, "--rate"),
        ({"v": V, "fs": 2500, "dt": 1e-5}, "--rate"),
        ({"v": V, "time_a": T, "time_b": T * 1.2}, "--rate"),
        ({"phasors": V * 1j, "gain": 3}, "no signal"),
        ({k: scope(T * n, **{k: V[:, 0]}) for n, k in enumerate(VECTORS, 1)}, "sampled together"),
    ],
)
def test_a_doubt_is_refused(stored, variables, cause):
    with pytest.raises(RecordingError, match=cause):
        read_recording(stored("a.mat", mat(variables)))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("testhdf5_7.4_GLNX86.mat", "save -v7"), ("testobject_7.4_GLNX86.mat", "plain arrays")],
)
def test_what_only_matlab_reads_is_named(name, cause):
    with pytest.raises(RecordingError, match=cause):
        read_recording(FROM_MATLAB / name)


def test_compression_is_bounded(stored, monkeypatch):
    monkeypatch.setattr(expansion, "ANY_FILE_BYTES", 1000)
    with pytest.raises(RecordingError, match="expands"):
        read_recording(stored("a.mat", mat({"v": np.zeros(10**5)}, do_compression=True)))
