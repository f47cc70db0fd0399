"""Windows of public recordings, against the offline least-squares fit in their manifest."""

import json
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import Any

from pqmeter import SAMPLE_RATE_HZ, analysis, devices, records
from pqmeter.hil.cases.trial import Bench, Case, Limit

FOLDER = Path(__file__).parents[3] / "shared" / "recordings"


def manifest() -> list[dict[str, Any]]:
    """Empty where the recordings are absent."""
    path = FOLDER / "manifest.json"
    return json.loads(path.read_text("utf-8")) if path.is_file() else []


def is_settled(fit: dict[str, Any]) -> bool:
    return bool(fit["t0"] >= 0.1 and round(fit["t1"] - fit["t0"], 3) == 0.2)


def window(bench: Bench, seed: int, entry: dict[str, Any], fit: dict[str, Any]) -> list[float]:
    """The mean of a settled window, and the last reading of any other."""
    options = analysis.FileOptions(entry["voltage_names"])
    waveform = analysis.prepare(FOLDER / entry["files"][0], options)
    settings = waveform.settings.replace(report_rate=200, profile=bench.profile)
    samples = islice(waveform.codes(), round((fit["t1"] + 0.1) * SAMPLE_RATE_HZ))
    with devices.opened("compiled") as run:
        every = records.readings(run(samples, settings, "json"))
        readings = [reading for reading in every if fit["t0"] <= reading.t_s <= fit["t1"]]
    judged = readings if is_settled(fit) else readings[-1:]
    hz, pos, u2, u0 = (
        abs(
            mean(getattr(r, name) if r.status == "locked" else float("inf") for r in judged)
            - fit[name]
        )
        for name in ("frequency_hz", "v_pos", "u2_pct", "u0_pct")
    )
    return [1000 * hz, 100 * pos / fit["v_pos"], max(u2, u0)]


def _case(entry: dict[str, Any], fit: dict[str, Any]) -> Case:
    mhz, pos, points = (10, 0.1, 0.05) if is_settled(fit) else (50, 0.5, 0.3)
    limits = [Limit("frequency", mhz, "mHz"), Limit("V+", pos, "%"), Limit("u2 and u0", points)]
    name = f"{entry['name']}, {fit['t0']:g} to {fit['t1']:g} s"
    return Case(name, partial(window, entry=entry, fit=fit), limits, "once")


CASES = [_case(entry, fit) for entry in manifest() for fit in entry["reference"]]
