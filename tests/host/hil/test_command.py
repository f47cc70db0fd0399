"""`pqmeter hil` as a user runs it."""

import csv
import json
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from pqmeter import signals
from pqmeter.devices import discovery
from pqmeter.serial_port import SerialPort
from support import browser, write_csv
from support.commands import assert_one_line_error, invoke
from support.pseudo_port import on_a_serial_port


@pytest.fixture(autouse=True)
def usb_ports(monkeypatch):
    ports = []
    monkeypatch.setattr(discovery.list_ports, "comports", lambda: ports)
    return ports


def hil(*arguments):
    return invoke("hil", *arguments, text=True)


@pytest.fixture
def failing(tmp_path):
    path = tmp_path / "tight.toml"
    path.write_text('name = "<b>&\\u0007"\nseconds = 0.3\ngrid.snr_db = 55\nlimits.tve_pct = 1e-4')
    return path


@pytest.fixture
def recording(tmp_path):
    return write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(), 0.2, 3200), 3200)


def test_a_board_on_a_serial_port_passes_with_a_recording(unix_port, recording, tmp_path):
    with on_a_serial_port(tmp_path) as (port, _):
        result = hil("--device", port, recording)
    assert result.returncode == 0
    assert "[1/1] pass: grid.csv" in result.stderr
    assert "Limit   Measured" in result.stdout
    assert result.stdout.endswith(f"PASS: 1 passed, 0 failed, on {port}\n")


@pytest.mark.long
def test_and_with_the_quick_suite_too(unix_port, recording, tmp_path):
    with on_a_serial_port(tmp_path) as (port, _):
        result = hil("--device", port, "--suite", "quick", recording)
    assert result.returncode == 0
    assert "[7/7] pass: grid.csv" in result.stderr
    assert "Limit   Measured" in result.stdout
    assert result.stdout.endswith(f"PASS: 6 passed, 0 failed, 1 skipped, on {port}\n")


@pytest.mark.long
def test_the_quick_suite_passes_by_the_dac_route():
    assert hil("--suite=quick", "--via=dac").returncode == 0


@pytest.mark.browser
def test_a_failure_shows_in_the_status_the_xml_and_the_page(failing, tmp_path):
    xml, page = tmp_path / "hil.xml", tmp_path / "hil.html"
    result = hil("--via=dac", failing, "--junit", xml, "--html", page)
    assert result.returncode == 0  # its error is within the rig's budget
    result = hil("--suite=quick", failing, "--junit", xml, "--html", page)
    assert result.returncode == 1
    assert "FAIL: 5 passed, 1 failed" in result.stdout
    assert "\a" not in result.stdout

    root = ElementTree.parse(xml).getroot()
    assert (root.get("tests"), root.get("failures"), root.get("errors")) == ("6", "1", "0")
    (case,) = root.findall("testsuite/testcase[failure]")
    assert case.get("name") == "<b>& "
    assert case.find("failure").get("message").endswith("the limit is 0.0001")

    with browser.opened(page) as visit:
        assert visit.texts(".verdict")[0].startswith("FAIL")
        assert visit.texts("#checks a")[-1].startswith("<b>&")
        assert len(visit.texts(".chart .main-svg .cartesianlayer")) == 10


def test_with_no_device_it_tests_the_board_on_usb_or_says_that_there_is_none(usb_ports, failing):
    assert hil(failing).stderr.splitlines()[-1].startswith("pqmeter: warning: NO BOARD WAS TESTED")
    usb_ports.append(SimpleNamespace(device=str(failing.with_name("port")), vid=0x2E8A))
    result = hil(failing)
    assert (result.returncode, usb_ports[0].device in result.stderr) == (2, True)


def test_a_name_is_no_formula_in_csv(tmp_path):
    (path := tmp_path / "a.toml").write_text('name = "=1+1"\nseconds = 0.3\nlimits.tve_pct = 1')
    rows = csv.DictReader(hil(path, "--format=csv").stdout.splitlines())
    assert {row["check"] for row in rows} == {"'=1+1"}


def test_the_table_for_programs(failing):
    rows = [json.loads(line) for line in hil(failing, "--format=jsonl").stdout.splitlines()]
    (row,) = [row for row in rows if row["verdict"] == "fail"]
    assert (row["figure"], row["limit"]) == ("TVE", 1e-4)
    assert 0.001 < row["measured"] < 1
    same = list(csv.DictReader(hil(failing, "--format=csv").stdout.splitlines()))
    assert [float(row["measured"]) for row in same] == [row["measured"] for row in rows]


@pytest.mark.parametrize(
    ("suite", "only"),
    [
        ("papers", "u, clean"),
        ("p-class", "60 Hz: 80"),
        ("hostile", "fast: A-C-B"),
        ("hostile", "fast: medley with"),
    ],
)
def test_a_check_of_each_suite_on_the_unix_port(unix_port, suite, only):
    result = hil("--device=micropython", "--suite", suite, "--only", only, "--seeds=1")
    assert "PASS: 1 passed, 0 failed" in result.stdout


def test_the_float_engine_is_compared_too(unix_port):
    assert (
        "PASS: 1 passed" in hil("--device=micropython", "--engine=float", "--only=hostile").stdout
    )


@pytest.mark.long
def test_every_suite_on_the_unix_port(unix_port):
    assert hil("--device=micropython", "--suite=all", "--seeds=3").returncode == 0


def test_an_unplug_in_mid_run_ends_with_the_cause_and_keeps_what_was_found(unix_port, tmp_path):
    with on_a_serial_port(tmp_path) as (port, unplug):
        command = ["hil", "--device", port, "--suite=quick", "--suite=papers", "--junit=hil.xml"]
        with subprocess.Popen(
            [sys.executable, "-m", "pqmeter", *command],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as run:
            assert "pass" in run.stderr.readline()
            unplug()
            table, errors = run.communicate(timeout=30)
    assert run.returncode == 2
    assert errors.splitlines()[-1].startswith("pqmeter: error: lost the serial port")
    assert "NOT FINISHED" in table
    assert ElementTree.parse(tmp_path / "hil.xml").getroot().get("errors") == "1"


def test_a_busy_port_is_one_line(unix_port, tmp_path):
    with on_a_serial_port(tmp_path) as (port, _), closing(SerialPort(port)):
        result = hil("--device", port)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "busy" in result.stderr


def test_a_meter_on_the_rigs_port_is_named(unix_port, tmp_path):
    with on_a_serial_port(tmp_path) as (one, _), on_a_serial_port(tmp_path) as (other, _):
        result = hil("--via=dac", "--device", one, "--rig", other)
    assert result.returncode == 2
    assert "the rig's port leads to a meter" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--via=dac", "--device=COM3"], "needs the rig's own serial port"),
        (["--device=reference", "--rig=COM4"], "go with --via dac"),
        (["--via=dac", "--engine=float"], "needs --via serial"),
        (["--via=dac", "--report-rate=200"], "from 20 to 60"),
        (["--via=dac", "--bias=nan"], "--bias must be"),
        (["--rig-span=2.5,2.5"], "three voltages"),
        (["--only=nothing"], "no check has 'nothing'"),
        (["--via=dac", "--suite=hostile", "--only=medley"], "every check was skipped"),
        (["a.toml", "--junit=a.toml"], "would overwrite"),
        (["absent.toml"], "absent.toml: No such file"),
    ],
)
def test_a_wrong_request_names_its_cause(arguments, cause):
    result = hil(*arguments)
    assert result.returncode == 2
    assert cause in result.stderr.splitlines()[-1]


def test_without_numpy_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "numpy", None)
    assert_one_line_error(invoke("hil"), 'pip install ".[bench]"')
