"""Grids drawn at random, each with some mix of all the disturbances."""

import cmath
import math
import random
from dataclasses import replace

from pqmeter import SAMPLE_RATE_HZ, signals
from pqmeter.hil.cases.moving_grid import HEAVY, distorted
from pqmeter.hil.cases.trial import Profile, Stimulus

from .coverage import Coverage

SECONDS = 1.5
REPORT_RATE = 200


def drawn(seed: int) -> Stimulus:
    rng = random.Random(f"grid {seed}")
    between, nominal_hz = rng.uniform, rng.choice([50, 60])

    def sometimes(chance: float, low: float, high: float) -> float:
        return between(low, high) if rng.random() < chance else 0

    harmonics = {order: between(0, pct) for order, pct in HEAVY.items()}
    harmonics |= {order: sometimes(0.3, 0, 0.3) for order in (4, 6, 8, 15, 23, 25)}
    start = replace(
        distorted(seed, harmonics, nominal_hz + between(-1, 1)).with_noise(between(45, 75)),
        neg=cmath.rect(between(0, 0.03), between(0, math.tau)),
        zero=cmath.rect(between(0, 0.02), between(0, math.tau)),
        dc=(between(-0.01, 0.01), between(-0.01, 0.01), between(-0.01, 0.01)),
    )
    ramp_hz_s, ramp_s = sometimes(0.4, -1, 1), sometimes(0.5, 0.4, 1.2)
    swing_hz, swing_rate = sometimes(0.3, 0, 1.5), between(0.1, 0.5)
    depth, flicker_hz, flickering = (
        sometimes(0.3, 0, 0.02),
        between(0.5, 20),
        rng.choice(["a", "abc"]),
    )
    jumped, jump_s = start.turned(sometimes(0.3, -10, 10)), between(0.4, 1.4)
    drop, dip_s, dipping = (
        sometimes(0.2, 0.1, 0.7),
        between(0.4, 1.2),
        rng.choice(["a", "bc", "abc"]),
    )

    def signal(t: float) -> signals.Grid:
        now = start if t < jump_s else jumped
        if depth:
            now = now.scaled(1 + depth * math.sin(math.tau * flicker_hz * t), flickering)
        if drop and dip_s <= t < dip_s + 0.15:
            now = now.scaled(1 - drop, dipping)
        moved = ramp_hz_s * max(0, t - ramp_s) + swing_hz * math.sin(math.tau * swing_rate * t)
        return replace(now, frequency_hz=now.frequency_hz + moved) if moved else now

    beside = nominal_hz + rng.choice([-1, 1]) * between(15, 40)
    tone = signals.tone(
        rng.choice([beside, between(110, 900)]), sometimes(0.4, 0, 0.02), rng.choice([1, 1, -1, 0])
    )
    return Stimulus(signals.added(signal, tone), SECONDS, seed, nominal_hz, report_rate=REPORT_RATE)


def covered(seeds: range, rate_hz: int = SAMPLE_RATE_HZ) -> dict[Profile, Coverage]:
    found: dict[Profile, Coverage] = {"precise": Coverage(), "fast": Coverage()}
    for seed in seeds:
        first = replace(drawn(seed), sample_rate_hz=rate_hz)
        for profile, coverage in found.items():
            coverage.run(first.for_profile(profile))
    return found
