"""Windows of public recordings, against the offline least-squares fit in their manifest."""

import json
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from pqmeter import SAMPLE_RATE_HZ, Reading, analysis, devices, records
from pqmeter.hil.cases.trial import Bench, Case, Limit, Profile

from .coverage import Coverage

FOLDER = Path(__file__).parents[3] / "shared" / "recordings"
_SEQUENCES = "v_pos", "v_neg", "v_zero"


def manifest() -> list[dict[str, Any]]:
    """Empty where the recordings are absent."""
    path = FOLDER / "manifest.json"
    return json.loads(path.read_text("utf-8")) if path.is_file() else []


def is_settled(fit: dict[str, Any]) -> bool:
    return bool(fit["t0"] >= 0.1 and round(fit["t1"] - fit["t0"], 3) == 0.2)


def readings_of(
    entry: dict[str, Any], fit: dict[str, Any], profile: Profile, rate_hz: int = SAMPLE_RATE_HZ
) -> list[Reading]:
    """At 8 kHz only where `analyze` would choose that."""
    wanted_hz = rate_hz if rate_hz == SAMPLE_RATE_HZ else None
    options = analysis.FileOptions(entry["voltage_names"], sample_rate_hz=wanted_hz)
    waveform = analysis.prepare(FOLDER / entry["files"][0], options)
    settings = waveform.settings.replace(report_rate=200, profile=profile)
    samples = islice(waveform.codes(), round((fit["t1"] + 0.1) * settings.sample_rate_hz))
    with devices.opened("compiled") as run:
        every = records.readings(run(samples, settings, "json"))
        return [reading for reading in every if fit["t0"] <= reading.t_s <= fit["t1"]]


def coverage(profile: Profile, rate_hz: int = SAMPLE_RATE_HZ) -> Coverage:
    """Of the settled windows, each taken to be as steady as its fit. Volts are over V+."""
    found = Coverage()
    for entry in manifest():
        for fit in filter(is_settled, entry["reference"]):
            rows = [
                (
                    1000 * abs((r.frequency_hz or 0) - fit["frequency_hz"]),
                    1000 * (r.frequency_bound_hz or 0),
                    max(abs(getattr(r, name) - fit[name]) for name in _SEQUENCES) / fit["v_pos"],
                    (r.v_bound or 0) / fit["v_pos"],
                )
                for r in readings_of(entry, fit, profile, rate_hz)
                if r.status == "locked"
            ]
            found.trials.append(np.array(rows).T)
    return found


def window(bench: Bench, seed: int, entry: dict[str, Any], fit: dict[str, Any]) -> list[float]:
    """The mean of a settled window, and the last reading of any other."""
    readings = readings_of(entry, fit, bench.profile, bench.sample_rate_hz)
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
