"""The plugin, in a user's own project."""

import os
import re
import subprocess
import sys
from pathlib import Path

from support.pseudo_port import on_a_serial_port

MANUAL = Path(__file__).parents[3] / "docs/guide/hil.md"
EXAMPLE = re.search(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]


def pytest_in(folder, files, *arguments):
    for name, text in files.items():
        (folder / name).write_text(text)
    command = [sys.executable, "-m", "pytest", "-p", "pytest_pqmeter", "-rs", *arguments]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_users_tests_run_on_a_port_with_their_projects_settings(unix_port, tmp_path):
    files = {
        "pytest.ini": "[pytest]\npython_files = check_*.py",
        "check_meter.py": EXAMPLE
        + "\ndef test_tight(pqmeter_board): pqmeter_board.check('t.toml')",
        "dip.toml": "seconds = 0.25",
        "t.toml": "seconds = 0.25\ngrid.snr_db = 55\nlimits.frequency_mhz = 0.001",
    }
    with on_a_serial_port(tmp_path) as (port, _):
        output = pytest_in(tmp_path, files, "--device", port).stdout
    assert "1 failed, 2 passed" in output
    assert "the limit is 0.001" in output


def test_with_no_device_they_are_skipped_and_nothing_of_pqmeter_is_loaded(tmp_path):
    test = """import sys
def test_board(pqmeter_board): pass
def test_other(): assert not {"pqmeter", "numpy"} & set(sys.modules)"""
    output = pytest_in(tmp_path, {"test_it.py": test}).stdout
    assert "1 passed, 1 skipped" in output
    assert "give a meter with --device" in output


def test_a_project_with_a_device_option_of_its_own_keeps_it(tmp_path):
    files = {
        "conftest.py": "def pytest_addoption(parser): parser.addoption('--device')",
        "test_it.py": "def test_it(pytestconfig): assert pytestconfig.option.device == 'cuda'",
    }
    assert "1 passed" in pytest_in(tmp_path, files, "--device", "cuda").stdout


def test_a_port_that_cannot_be_opened_is_an_error_with_the_cause(tmp_path):
    files = {"test_it.py": "def test_board(pqmeter_board): pass"}
    result = pytest_in(tmp_path, files, "--device=no-such-port")
    assert result.returncode == 1
    assert "cannot open the serial port no-such-port" in result.stdout
