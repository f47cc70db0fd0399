"""Every device prints the bytes that the reference prints."""

import random
import re

import pytest

from pqmeter import devices, signals
from pqmeter.devices import direct
from pqmeter.devices.injection import Injector
from pqmeter.hil.cases import hostile
from pqmeter.scaling import quantise, settings_for
from pqmeter_firmware.settings.values import PROFILES
from support import pqmeter, write_csv
from support.commands import invoke
from support.pseudo_port import on_a_serial_port

STYLES = ["json", "csv", "text"]
RECORDINGS = [pytest.param("steady60-float32", marks=pytest.mark.long), "openphase50-reclose"]


def assert_identical(run, jobs):
    for job in jobs:
        expected = list(direct.run(*job))
        assert re.search(rb"\d\.\d{4}.*[456]\d\.\d{4}", b"".join(expected)), "no frequency"
        assert list(run(*job)) == expected


def random_job(seed, style, count, report_rate, profile, engine="fixed"):
    """A random grid that locks, and then anything at all."""
    rng = random.Random(seed)
    volts = 10 ** rng.uniform(-3, 6)
    settings = settings_for(3 * volts, rng.choice([50, 60]), report_rate)
    settings = settings.replace(profile=profile, engine=engine)
    neg, zero = (complex(rng.gauss(0, volts / 8), rng.gauss(0, volts / 8)) for _ in range(2))
    frequency_hz = settings.nominal_hz + rng.uniform(-3, 3)
    grid = signals.Grid(frequency_hz, volts, neg, zero, noise_rms=volts / 300)
    samples = [quantise(sample, settings) for sample in signals.sample(grid, 0.1, seed=seed)]
    return (samples + hostile.medley(seed, count))[:count], settings, style


@pytest.mark.parametrize("count", [450, pytest.param(900, marks=pytest.mark.long)])
def test_on_seeded_random_signals_on_the_unix_port(unix_port, count):
    jobs = [random_job(n, STYLES[n % 3], count, 2000, PROFILES[n % 2]) for n in range(6)]
    jobs += [random_job(n, "csv", count, 500, PROFILES[n], "float") for n in (0, 1)]
    with devices.opened("micropython") as run:
        assert_identical(run, jobs)


def test_on_seeded_random_signals_on_the_emulator(pico):
    """Its floats are the single-precision arithmetic of the RP2040's ROM."""
    jobs = [random_job(n, STYLES[n], 280, 50, PROFILES[n]) for n in (0, 1)]
    jobs.append(random_job(1, "text", 41, 200, "precise", "float"))
    assert_identical(Injector(pico.uart).run, jobs)


@pytest.mark.long
@pytest.mark.parametrize("profile", PROFILES)
def test_with_the_float_engine_on_the_emulator_through_hostile_input(pico, profile):
    assert_identical(Injector(pico.uart).run, [random_job(5, "csv", 800, 200, profile, "float")])


@pytest.mark.parametrize("name", RECORDINGS)
@pytest.mark.parametrize(
    "device", ["micropython", pytest.param("emulator", marks=pytest.mark.long)], indirect=True
)
def test_on_whole_field_recordings(device, name, field_recording):
    command = "analyze", field_recording(name)["path"], "--format", "jsonl"
    expected = invoke(*command, "--device", "reference").stdout
    assert expected.count(b"locked") > 50
    assert invoke(*command, "--device", device).stdout == expected


def test_through_a_serial_port(unix_port, tmp_path):
    file = write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(), 0.3), 2000)
    with on_a_serial_port(tmp_path) as (port, _):
        result = pqmeter("analyze", file, "--device", port)
    assert b"locked" in result.stdout
    assert result.stdout == invoke("analyze", file).stdout
