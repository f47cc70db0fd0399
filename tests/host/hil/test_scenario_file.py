import cmath
import re
from pathlib import Path

import pytest

from pqmeter import PqmeterError
from pqmeter.hil import suites
from pqmeter.hil.options import Setup
from pqmeter.hil.scenarios import scenario_file
from pqmeter.hil.serial.loopback import Loopback
from pqmeter.hil.serial.route import SerialRoute
from support.hil import missed

MANUAL = Path(__file__).parents[3] / "docs/reference/scenarios.md"


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_text(text, encoding)
        return tmp_path / "mine.toml"

    return write


def run(path):
    return suites.scenario(path).run(SerialRoute(Loopback(), Setup()))


def test_the_manuals_example_passes(file):
    example = re.search(r"```toml\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
    assert run(file(example)).verdict == "pass"


def test_changes_build_on_each_other_and_a_scale_of_one_ends_a_dip(file):
    scenario = scenario_file.read(
        file("""seconds = 2
        grid = { v_pos = 100, harmonics_pct = { 5 = 4 } }
        change = [
            { at_s = 0.3, scale = 0.5, phases = "b", jump_deg = 90 },
            { at_s = 0.6, over_s = 0.4, frequency_hz = 51 },
            { at_s = 1.5, scale = 1 },
        ]""")
    )
    assert scenario.name == "mine"
    assert [abs(v) for v in scenario.signal(0.8).phases()] == pytest.approx([100, 50, 100])
    assert scenario.signal(0.8).frequency_hz == pytest.approx(50.5)
    last = scenario.signal(1.6)
    assert (last.frequency_hz, last.pos) == pytest.approx((51, cmath.rect(100, cmath.pi / 2)))
    assert abs(last.harmonics[0][1]) == pytest.approx(4)
    assert scenario.windows()[1] == pytest.approx((0.5, 0.597))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor(file, encoding):
    assert scenario_file.read(file('name = "Süd"\r\nseconds = 1\r\n', encoding)).name == "Süd"


@pytest.mark.parametrize(
    "rest",
    [
        "change = [{ at_s = 0.2, scale = 0 }, { at_s = 0.45, scale = 1 }]",
        "grid = { v_pos = 0, v_neg = 230 }",
    ],
    ids=["an interruption", "reversed rotation"],
)
def test_what_has_no_true_value_is_not_held_against_the_meter(file, rest):
    assert run(file(f"seconds = 0.7\n{rest}")).complaints == []


def test_a_limit_that_is_too_tight_fails(file):
    path = file("seconds = 0.3\ngrid.snr_db = 55\nlimits.frequency_mhz = 0.01")
    assert missed(run(path)) == {"frequency"}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "seconds is missing"),
        ("seconds = '1'", "seconds must be a number from 0.05 to 120, not '1'"),
        ("seconds = true", "seconds must be a number"),
        ("seconds = nan", "seconds must be a number"),
        ("seconds = 1,5", "not valid TOML.*line 1"),
        ("version = 2\nwaves = 1", "version must be 1, not 2"),
        ("secnods = 1", "secnods is not a known key; did you mean seconds"),
        ("seconds = 1\nnominal_hz = 55", "nominal_hz must be 50 or 60"),
        ("seconds = 1\nprofile = 'slow'", "profile must be 'precise' or 'fast'"),
        ("seconds = 1\nreport_rate = 2.5", "report_rate must be a whole number"),
        ("seconds = 1\nname = 5", "name must be text"),
        ("seconds = 1\ngrid = 5", "grid must be one table"),
        ("seconds = 1\ngrid.frequency = 50", r"grid\.frequency is not .* frequency_hz"),
        ("seconds = 1\ngrid.v_neg = -1", r"grid\.v_neg must be a number"),
        ("seconds = 1\ngrid.v_pos = 0", r"grid\.v_pos .* dead"),
        ("seconds = 1\ngrid.harmonics_pct = {25 = 1}", r"grid\.harmonics_pct\.25 .* 2 to 19"),
        ("seconds = 1\n[change]\nat_s = 0.5", r"change must be .* \[\[change\]\]"),
        ("seconds = 1\nchange = [{at_s = 0.5}, {at_s = 0.4}]", r"change\[2\]\.at_s .* from 0.5"),
        ("seconds = 1\nchange = [{at_s = 0.5, phases = 'a'}]", r"change\[1\]\.phases needs"),
        ("seconds = 1\nchange = [{at_s = 0, scale = 0, phases = 'd'}]", r"change\[1\]\.phases"),
        ("seconds = 1\nchange = [{at_s = 0, over_s = 1, jump_deg = 9}]", r"\.jump_deg cannot"),
        ("seconds = 1\nlimits.thd = 1", r"limits\.thd is not a known key"),
        ("seconds = 0.1", r"limits\.settle_s of 0.2 leaves no reading"),
    ],
)
def test_a_mistake_is_reported_with_its_key(file, text, complaint):
    with pytest.raises(PqmeterError, match=rf"mine\.toml: .*{complaint}"):
        scenario_file.read(file(text))
