"""What several test files use."""

import subprocess
import sys

from pqmeter import Meter, signals


def measure(grid, seconds, nominal_hz=50, report_rate=200, full_scale_v=3.0, seed=0):
    meter = Meter(full_scale_v, nominal_hz, report_rate)
    return list(meter.measure(signals.sample(grid, seconds, seed=seed)))


def pqmeter(*arguments, **options):
    command = [sys.executable, "-m", "pqmeter", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=False, **options)


def write_csv(path, samples, rate_hz, header="time,Va,Vb,Vc"):
    rows = [",".join(map(repr, (n / rate_hz, *sample))) for n, sample in enumerate(samples)]
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


def listed(text):
    return [item.strip() for item in text.split(",")]
