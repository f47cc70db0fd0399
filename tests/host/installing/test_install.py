"""The package works when installed away from the checkout, with no extras."""

import subprocess
import sys
from pathlib import Path

import pytest

from pqmeter import signals
from pqmeter.installing.image import build_image
from pqmeter.installing.stock_image import stock_image
from support import write_csv

CHECKOUT = Path(__file__).parents[3]


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_from(source, tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout

    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", CHECKOUT)
        (package,) = tmp_path.glob("*.whl")
    elif (CHECKOUT / ".git").exists():
        package = f"git+{CHECKOUT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    # A pip of its own, and bytecode for all that it installs, would take most of the time.
    run(sys.executable, "-m", "venv", "--without-pip", "user")
    pip = sys.executable, "-m", "pip", "--python", "user/bin/python"
    run(*pip, "install", "--no-compile", package)
    installed = {path.name.split("-")[0] for path in tmp_path.glob("user/lib/*/*/*.dist-info")}
    assert ("pqmeter" in installed, "numpy" in installed) == (True, False)

    file = write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(), 0.3, 3200), 3200)
    assert b"locked     50.000" in run("user/bin/pqmeter", "analyze", file)
    assert run("user/bin/pqmeter", "demo").count(b"locked") > 100
    run(
        "user/bin/pqmeter",
        "build",
        "--board=pico_adc",
        "--micropython",
        stock_image(),
        "-o",
        "a.uf2",
    )
    assert (tmp_path / "a.uf2").stat().st_size == len(build_image("pico_adc"))
