"""Ten minutes of the real meter's records, of a noisy grid, to be played again and again."""

import json
from array import array
from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from pqmeter.live.monitor import Entry
from pqmeter.reporting.inputs.entries import ORDERS, SPECTRUM_FIELDS
from pqmeter.scaling import codes_per_volt, settings_for
from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_tools.compiled_meter import CompiledMeter

LENGTH_S = 600
NOISE_V = 0.5  # as a pico_adc has; it is what the history cannot compress
HARMONICS_V = {3: 2.5, 5: 6.7, 7: 3.7, 11: 1.6}
FLOOR_PCT = 0.03
DIP_S = 300.0, 300.15

Second = list[list[Entry]]  # each reading, with the records that follow it


@cache
def tape(rate: int) -> list[Second]:
    """The second ten minutes of a run, so that it has no start."""
    settings = settings_for(500, 50, rate).replace(nominal_nv=230 * 10**9)
    meter, noise = CompiledMeter(settings, "json"), np.random.default_rng(1)
    groups: list[list[Entry]] = []
    for second in range(2 * LENGTH_S + 1):
        t = second + np.arange(SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ
        volts = [_volts(t, phase) + noise.normal(0, NOISE_V, len(t)) for phase in range(3)]
        codes = [array("i", (v * codes_per_volt(settings)).astype(int).tolist()) for v in volts]
        for record in map(json.loads, meter.measure(codes)):
            # The first half is never held, since the room that it left would hide a leak.
            if record["type"] == "reading" and record["t_s"] >= LENGTH_S:
                groups.append([])
            if groups:
                groups[-1] += _at_its_longest(record, noise)
    return [groups[n * rate : (n + 1) * rate] for n in range(LENGTH_S)]


def played(rate: int, first_s: int) -> Iterator[tuple[Second, int]]:
    """Each second from that one, with what to add to its records' `t_s`."""
    for second in count(first_s):
        yield tape(rate)[second % LENGTH_S], second // LENGTH_S * LENGTH_S


def _at_its_longest(record: Entry, noise: np.random.Generator) -> list[Entry]:
    """The tape is made at 2 kHz. This fills in a spectrum with noise up to the last order, and
    adds the interharmonics and the signalling that a meter at 8 kHz would."""
    if record["type"] != "harmonics":
        return [record]

    def floor(count: int) -> list[float]:
        return [round(float(level), 2) for level in noise.rayleigh(FLOOR_PCT, count)]

    between = {name: record[name] for name in ("interval", "t_s", "duration_s", "flags")}
    for name in SPECTRUM_FIELDS:
        known = [percent for percent in record[name] or () if percent is not None]
        record[name], between[name] = known + floor(ORDERS - len(known)), floor(ORDERS)
    signalling = {"signalling_hz": 216.67, "signalling_pct": floor(3), "version": 1}
    return [record, {"type": "interharmonics", **between, **signalling}]


def _volts(t: np.ndarray, phase: int) -> np.ndarray:
    slow = 2 * np.pi * t / LENGTH_S
    angle = 2 * np.pi * (50 * t - phase / 3) + 3 * np.sin(7 * slow) + 0.5 * np.sin(41 * slow)
    rms = 229 + 1.5 * phase + 2 * np.sin(3 * slow + phase) + 0.4 * np.sin(53 * slow)
    if phase == 0:
        rms *= np.where((t % LENGTH_S > DIP_S[0]) & (t % LENGTH_S < DIP_S[1]), 0.6, 1)
    distortion = sum(v * np.cos(order * angle) for order, v in HARMONICS_V.items())
    volts: np.ndarray = np.sqrt(2) * (
        rms * np.cos(angle) + distortion * (1 + 0.2 * np.sin(5 * slow))
    )
    return volts
