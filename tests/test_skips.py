"""CI cannot pass by skipping."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

FILES = {
    "test_module.py": "import pytest; pytest.importorskip('absent')",
    "test_functions.py": """import pytest
def test_browser(): pytest.skip("no browser")
@pytest.mark.skipif(True, reason="no compiler")
def test_compiler(): pass
def test_board(pqmeter_board): pass
def test_emulator(): pytest.skip("needs an emulator from outside the registries")
""",
}


@pytest.mark.parametrize(
    ("ci", "counts"), [("true", "1 failed, 2 skipped, 2 errors"), ("", "5 skipped")]
)
def test_only_a_board_or_a_foreign_emulator_excuses_a_skip(tmp_path, ci, counts):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "conftest.py").write_text(
        Path(__file__).with_name("support").joinpath("skips.py").read_text()
    )
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "pytest_pqmeter",
        "--continue-on-collection-errors",
    ]
    environment = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert f"= {counts} in " in done.stdout
