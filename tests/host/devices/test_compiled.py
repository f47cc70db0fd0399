"""The compiled meter prints the bytes that the reference prints."""

import itertools
import random
import subprocess
import sys
from itertools import islice

import pytest

from accuracy import field
from pqmeter import Meter, analysis, signals
from pqmeter.blocks import BlockStream, in_blocks
from pqmeter.devices import compiled, direct
from pqmeter.hil.cases import hostile
from pqmeter_firmware.settings.values import CONNECTIONS, ENGINES, PROFILES
from pqmeter_tools import webassembly
from support import quality

STYLES = ["json", "csv", "text"]


@pytest.fixture(autouse=True)
def _no_falling_back():
    assert webassembly.is_available()


@pytest.fixture
def uninstall(monkeypatch):
    def uninstall():
        monkeypatch.setitem(sys.modules, "wasmtime", None)
        webassembly.is_available.cache_clear()
        assert not webassembly.is_available()

    yield uninstall
    webassembly.is_available.cache_clear()


def assert_identical(samples, settings, style):
    expected = list(direct.run(samples, settings, style))
    assert list(compiled.run(samples, settings, style)) == expected
    return b"".join(expected)


def hostile_job(seed, count):
    """A grid that locks, and then anything at all, with gaps."""
    rng = random.Random(seed)
    settings = quality.SETTINGS.replace(
        nominal_hz=rng.choice([50, 60]),
        report_rate=rng.choice([1, 10, 50, 200, 201, 2000, rng.randint(1, 2000)]),
        profile=PROFILES[seed % 2],
        engine=ENGINES[seed % 4 == 3],
        connection=rng.choice(CONNECTIONS),
        nominal_nv=rng.choice([0, 230 * 10**9]),
        clock_ppb=rng.choice([0, rng.randint(-500_000, 500_000)]),
        unbalance_alarm_mpct=rng.choice([0, 500]),
        frequency_alarm_mpct=rng.choice([0, 1000]),
        alarm_delay_ms=0,
        sample_rate_hz=8000 if seed % 5 == 2 else 2000,
    )
    grid = quality.distorted(settings.nominal_hz + rng.uniform(-2, 2), {3: 2, 5: 4}, seed)
    samples = quality.codes(signals.sample(grid, 0.3, rate_hz=settings.sample_rate_hz))
    samples += hostile.medley(seed, count)
    for _ in range(4):
        gap = rng.choice([0, 1, 7, 500, 30_000, 10**8])
        samples.insert(rng.randrange(500, len(samples) + 1), gap)
    return samples, settings, STYLES[seed % 3]


@pytest.mark.parametrize("style", ["json", "text"])
def test_every_kind_of_record(style):
    settings = quality.SETTINGS.replace(alarm_delay_ms=0)
    printed = assert_identical(quality.codes(quality.eventful()), settings, style)
    kinds = [b"locked", b"dip", b"swell", b"interruption", b"alarm", b"aggregate", b"harmonics"]
    assert all(kind in printed for kind in kinds)


@pytest.mark.parametrize("seed", range(8))
def test_hostile_input_with_gaps(seed):
    assert_identical(*hostile_job(seed, 600))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8, 128))
def test_more_hostile_input(seed):
    assert_identical(*hostile_job(seed, 6000))


@pytest.mark.long
def test_every_report_rate():
    samples = quality.codes(signals.sample(signals.Grid(50.3, 230), 0.05))
    cases = zip(range(1, 2001), itertools.cycle(itertools.product(PROFILES, STYLES)))
    for rate, (profile, style) in cases:
        settings = quality.SETTINGS.replace(report_rate=rate, profile=profile)
        assert_identical([*samples, 1870, *samples], settings, style)


@pytest.mark.parametrize("most", [600, pytest.param(None, marks=pytest.mark.long)])
def test_field_recordings(field_recording, most):
    for entry in field.manifest():
        options = analysis.FileOptions(entry["voltage_names"])
        waveform = analysis.prepare(field_recording(entry["name"])["path"], options)
        assert_identical(list(islice(waveform.codes(), most)), waveform.settings, "json")


@pytest.mark.parametrize("gap", [-1, 2**30, 2**70])
def test_a_gap_is_refused_in_the_firmware_s_words(gap):
    with pytest.raises(ValueError, match="shorter than six days"):
        list(compiled.run([(0, 0, 0), gap], quality.SETTINGS, "json"))


def test_blocks_carry_on_from_the_samples_already_taken():
    samples = [(n, -n, 1) for n in range(5)] + [3, 4] + [(n, 0, 0) for n in range(4500)]
    stream = BlockStream(in_blocks(samples))
    assert [next(stream), next(stream), *BlockStream(in_blocks(stream))] == samples


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_it_runs_under_a_limit_on_the_address_space():
    program = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (1 << 31, 1 << 31))
from pqmeter_tools import webassembly
assert webassembly.is_available()"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_without_wasmtime_the_results_are_the_same(uninstall):
    volts = quality.eventful()[:700]

    def results():
        meter = Meter(600, nominal_v=230)
        lines = compiled.run(quality.codes(volts), quality.SETTINGS, "text")
        return [*lines, *meter.measure(volts[:300]), *meter.records(volts[300:]), *meter.finish()]

    expected = results()
    uninstall()
    assert results() == expected
