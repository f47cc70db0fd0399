"""What the tests of `pqmeter hil` share."""

import os
import shutil
import subprocess
import sys

from pqmeter.hil import suites
from pqmeter.hil.options import Setup
from pqmeter_tools.bundle import PACKAGE

STEADY = suites.QUICK / "1-steady.toml"


def quick(route, via):
    return [check.run(route) for check in suites.suite("quick", Setup(via=via))]


def missed(*outcomes):
    return {f.limit.label for outcome in outcomes for f in outcome.figures if not f.met}


def built_with_a_changed_constant(folder, script):
    """What the script prints, when the firmware's source has one constant off by one."""
    shutil.copytree(PACKAGE.parent, folder / "firmware")
    shutil.copytree(PACKAGE.parents[1] / "boards", folder / "boards")
    source = folder / "firmware/pqmeter_firmware/kernel/estimator/process_noise.py"
    source.write_text(
        source.read_text().replace("LEAST_PHASOR_NOISE = ", "LEAST_PHASOR_NOISE = 1 + ")
    )
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(folder / "firmware"), *sys.path])
    }
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout
