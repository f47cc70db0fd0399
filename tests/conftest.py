import gc
import inspect
import os
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, settings

import bench
from accuracy import field
from pqmeter import DeviceError
from pqmeter.devices.emulation.pico import EmulatedPico
from pqmeter.devices.unix_port import find_micropython
from pqmeter_tools.engines import flattened
from support.commands import invoke
from support.forking import run_forked

os.environ["PQMETER_UF2_SOURCE"] = "registry"  # no test calls micropython.org
gc.set_threshold(20_000)  # the compiler and the imports make many objects, and little garbage

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=60, **common)
settings.register_profile("thorough", max_examples=2000, **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_collection_finish():
    """Spares each full garbage collection a walk through all that was imported."""
    gc.freeze()


@pytest.fixture
def flat_kernel(monkeypatch):
    """A bench board runs the reference's kernel: the same numbers, several times sooner."""
    monkeypatch.setattr("pqmeter_firmware.measuring.meter.engine_named", flattened)


@pytest.fixture
def field_recording():
    """Looks up a recording's manifest entry, with its `path` added."""
    if not (entries := field.manifest()):
        pytest.skip("the field recordings are not in ../shared/recordings")
    return {e["name"]: {**e, "path": field.FOLDER / e["files"][0]} for e in entries}.__getitem__


@pytest.fixture(params=["micropython", "emulator"])
def device(request):
    if request.param == "micropython":
        request.getfixturevalue("unix_port")
    return request.param


@pytest.fixture
def unix_port():
    try:
        return find_micropython()
    except DeviceError as error:
        pytest.skip(str(error))


def built_and_booted(board, grid, folder):
    """From the very file that `pqmeter build` writes."""
    assert invoke("build", "--board", board, "-o", folder / "meter.uf2").returncode == 0
    return EmulatedPico(bench.steady(grid), (folder / "meter.uf2").read_bytes(), board)


@pytest.fixture(scope="session")
def pico(tmp_path_factory):
    """A pico_adc that has just begun to sample bench.GRID. Each test gets a copy."""
    return built_and_booted("pico_adc", bench.GRID, tmp_path_factory.mktemp("pico"))


@pytest.fixture(scope="session")
def pico_ads(tmp_path_factory):
    """The same of a pico_ads131m03, whose inputs need no bias."""
    grid = replace(bench.GRID, pos=0.7, dc=(0, 0, 0))
    return built_and_booted("pico_ads131m03", grid, tmp_path_factory.mktemp("pico"))


def pytest_pyfunc_call(pyfuncitem):
    names = inspect.signature(pyfuncitem.obj).parameters
    if {"pico", "pico_ads"} & set(names):
        run_forked(pyfuncitem.obj, {name: pyfuncitem.funcargs[name] for name in names})
        return True
    return None
