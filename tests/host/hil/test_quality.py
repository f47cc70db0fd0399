"""The checks of harmonics, signalling, flicker and rapid changes: each can pass, fail and skip."""

from dataclasses import replace

import pytest

from pqmeter import PqmeterError
from pqmeter.devices import compiled
from pqmeter.hil import suites
from pqmeter.hil.cases.trial import Trial, on_the_reference
from pqmeter.hil.dac.route import DacRoute
from pqmeter.hil.dac.simulation.modelled import ModelledLoop
from pqmeter.hil.options import Setup
from pqmeter.hil.route import Route
from pqmeter.hil.scenarios import scenario_file
from support.hil import missed

DAC = Setup(via="dac")
WIDE = suites.QUICK / "4-harmonics.toml"
RAPID = suites.SCENARIOS / "quality/4-rapid-changes.toml"


class Compiled(Route):
    def __init__(self, **faults):
        self.faults = faults

    def trial(self, stimulus):
        faulty = replace(stimulus, more=stimulus.more | self.faults)
        return Trial(stimulus, on_the_reference(faulty).records)


def through_the_dac(rate_hz, **faults):
    def run(samples, settings, style):
        return compiled.run(samples, settings.replace(**faults), style)

    return DacRoute(ModelledLoop(run, sample_rate_hz=rate_hz), DAC)


@pytest.mark.parametrize(
    ("path", "fault", "labels"),
    [
        (WIDE, {}, set()),
        (WIDE, {"filter": "1khz"}, {"harmonics", "THD"}),
        (WIDE, {"bandwidth_hz": 2000}, {"harmonics"}),
        (WIDE, {"signalling_chz": 28_300}, {"signalling"}),
        (RAPID, {}, set()),
        (RAPID, {"rapid_change_mpct": 5000}, {"rapid changes"}),
        (RAPID, {"nominal_nv": 220 * 10**9}, {"rapid changes"}),
    ],
)
def test_a_planted_fault_fails_its_own_limits(path, fault, labels):
    assert missed(suites.scenario(path).run(Compiled(**fault))) == labels


def test_what_the_rig_or_the_meter_cannot_show_is_skipped_with_the_reason(tmp_path):
    orders, _, signalling, _ = suites.suite("quality", DAC)
    assert "nothing above 1350 Hz" in orders.run(through_the_dac(8000)).skipped
    assert "samples at 2 kHz" in signalling.run(through_the_dac(2000)).skipped
    assert "602 s" in suites.suite("flicker", Setup())[0].run(through_the_dac(2000)).skipped
    (tmp_path / "short.toml").write_text("seconds = 1\nlimits.harmonic_points = 0.05")
    assert "3.3 s" in suites.scenario(tmp_path / "short.toml").run(through_the_dac(2000)).skipped


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("signalling_hz = 175", "signalling_hz needs sample_rate_hz = 8000"),
        ("limits.pst_pct = 2", r"limits.pst_pct needs a table \[flicker\]"),
        ("grid.harmonics_pct = { 25 = 1 }", "2 to 19; sample_rate_hz = 8000"),
        ("sample_rate_hz = 8000\ngrid.harmonics_pct = { 51 = 1 }", "2 to 50$"),
        ("sample_rate_hz = 4000", "must be 2000 or 8000"),
        ("[[tone]]\nhz = 1500\npct = 1", r"tone\[1\].hz"),
        ("flicker.pst = 1", "seconds must be a number from 60"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, words):
    (tmp_path / "bad.toml").write_text(f"seconds = 1\n{text}")
    with pytest.raises(PqmeterError, match=words):
        scenario_file.read(tmp_path / "bad.toml")


@pytest.mark.long
@pytest.mark.parametrize("name", ["quality", "flicker"])
def test_a_sound_meter_passes(name):
    assert {check.run(Compiled()).verdict for check in suites.suite(name, Setup())} == {"pass"}


@pytest.mark.long
def test_the_wrong_lamp_fails():
    assert missed(suites.suite("flicker", Setup())[0].run(Compiled(lamp="120"))) == {"Pst"}


@pytest.mark.long
def test_through_the_dac_a_sound_meter_passes_and_a_wrong_filter_fails():
    _, _, signalling, rapid = suites.suite("quality", DAC)
    assert [c.run(through_the_dac(8000)).verdict for c in (signalling, rapid)] == ["pass"] * 2
    assert "harmonics" in missed(signalling.run(through_the_dac(8000, filter="1khz")))


@pytest.mark.long
def test_ten_minutes_of_flicker_through_the_dac():
    assert suites.suite("flicker", DAC)[0].run(through_the_dac(2000)).verdict == "pass"
