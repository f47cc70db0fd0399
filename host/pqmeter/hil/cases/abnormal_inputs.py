"""Inputs on which the meter must be right, or say that it is not locked. For both profiles."""

from dataclasses import replace

import numpy as np

from ... import signals
from ...signals import Grid
from .papers import CHANGE_S, balanced, grid
from .trial import Bench, Case, Limit, Trial, worst_of

DEAD = Grid(pos=0, noise_rms=1e-3)
RIGHT = [Limit("frequency", 10, "mHz"), Limit("sequences", 0.005)]


def _errors(t: Trial, since_s: float) -> list[float]:
    """Infinite if a reading is not locked."""
    volts = np.max([t.pos, t.neg, t.zero], 0)
    return [t.worst(np.where(t.locked, error, np.inf), since_s) for error in (t.mhz, volts)]


def nothing(bench: Bench, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    a, b, c = rng.uniform(-1, 1, 3)
    inputs = Grid(pos=0), Grid(pos=0, dc=(a, b, c)), Grid(pos=0, noise_rms=rng.uniform(0.01, 0.5))
    readings = [r for signal in inputs for r in bench.trial(signal, 0.7, seed).since(0.1)]
    return [sum(r.status != "no_signal" or r.frequency_hz is not None for r in readings)]


def supply_returns(bench: Bench, seed: int) -> list[float]:
    """After about a second, at every stage of the meter's own quarter-second search."""
    at_s, supply = (
        1.1 + 0.017 * (seed % 15),
        grid(seed, 49.5, fifth=0.03, seventh=0.02).with_noise(60),
    )
    signal = signals.step(grid(seed), 0.1, signals.step(DEAD, at_s, supply))
    return _errors(bench.trial(signal, at_s + 0.15, seed), at_s + 0.1)


def phases_lost(bench: Bench, seed: int) -> list[float]:
    start = replace(balanced(seed), frequency_hz=50.2).with_noise(70)
    runs = (signals.step(start, CHANGE_S, start.scaled(0, lost)) for lost in ("b", "ac"))
    return worst_of(_errors(bench.trial(signal, 0.5, seed), CHANGE_S + 0.1) for signal in runs)


def reversal(bench: Bench, seed: int) -> list[float]:
    t = bench.trial(Grid(49.7, 0, balanced(seed).pos), 0.3)
    return [*_errors(t, 0.1), sum("reversed" not in r.flags for r in t.since(0.1))]


def clipping(bench: Bench, seed: int) -> list[float]:
    t = bench.trial(signals.dip(grid(seed), 0.1, 0.2, 4), 0.6)
    unflagged = sum("clipped" not in r.flags for r in t.readings if 0.12 <= r.t_s < 0.26)
    return [*_errors(t, 0.5), unflagged]


def outlier(bench: Bench, seed: int) -> list[float]:
    def spoil(samples: list[signals.Sample]) -> None:
        every = bench.sample_rate_hz // 20
        for at, size in zip(
            range(6 * every, 14 * every, every),
            np.geomspace(0.004, 4, 8) * 1.07 ** (seed % 15),
            strict=True,
        ):
            a, b, c = samples[at]
            samples[at] = a, b + size * (-1) ** seed, c

    t = bench.trial(grid(seed), 0.75, spoil=spoil)
    return _errors(t, 0.25)[:1]


def stray_tone(bench: Bench, seed: int) -> list[float]:
    hz = [25, 100, 10, 30, 80, 150, 250, 350][seed % 8]
    tones = grid(seed, hz), replace(balanced(seed), frequency_hz=hz).scaled(0, "bc")
    return [sum(bench.trial(tone, 0.8).locked.sum() for tone in tones)]


CASES = [
    Case("Zeros, DC or noise alone", nothing, [Limit("readings not no_signal", 0)], "worst"),
    Case("100 ms after the supply returns", supply_returns, RIGHT, "worst"),
    Case("One or two phases lost", phases_lost, RIGHT, "worst"),
    Case("A-C-B rotation", reversal, [*RIGHT, Limit("readings not flagged", 0)], "worst"),
    Case(
        "200 ms after clipping",
        clipping,
        [*RIGHT, Limit("readings not flagged", 0)],
        "worst",
        serial_only=True,
    ),
    Case("One wild sample, of any size", outlier, RIGHT[:1], "worst", serial_only=True),
    Case("A tone outside the range", stray_tone, [Limit("readings locked", 0)], "worst"),
]
