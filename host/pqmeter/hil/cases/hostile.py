"""Converter input that no grid would give."""

import math
import random
from collections.abc import Iterable

from pqmeter_firmware.layout import SAMPLE_MAX, SAMPLE_MIN

from ...scaling import Codes

RAILS = (SAMPLE_MIN, SAMPLE_MAX)


def clipped(value: float) -> int:
    return max(SAMPLE_MIN, min(SAMPLE_MAX, round(value)))


def silence(rng: random.Random, count: int) -> list[Codes]:
    return [(0, 0, 0)] * count


def step(rng: random.Random, count: int) -> list[Codes]:
    return [_codes(rng.choice((*RAILS, 0)) for _ in range(3))] * count


def square(rng: random.Random, count: int) -> list[Codes]:
    period = rng.choice([2, 3, 4, 8, 27, 33, 40, 57, 80, rng.uniform(2, 200)])
    lags = rng.choice([(0, 1 / 3, 2 / 3), (0, 2 / 3, 1 / 3), (0, 0, 0), (0, 0.5, 0.5)])
    return [_codes(RAILS[(n / period - lag) % 1 < 0.5] for lag in lags) for n in range(count)]


def noise(rng: random.Random, count: int) -> list[Codes]:
    size = 2 ** rng.randint(0, 25)
    return [_codes(clipped(rng.uniform(-size, size)) for _ in range(3)) for _ in range(count)]


def tone(rng: random.Random, count: int) -> list[Codes]:
    hz = rng.choice([rng.uniform(35, 75), rng.uniform(0, 1000)])
    sweep, turn = rng.choice([0, 0, rng.uniform(-200, 200)]), rng.choice([1, -1])
    sizes = rng.choice([[2 ** rng.uniform(12, 25)] * 3, [2 ** rng.uniform(12, 25) for _ in "abc"]])
    angles = [math.tau * (hz + sweep * n / 2000) * n / 2000 for n in range(count)]
    return [
        _codes(clipped(sizes[k] * math.cos(angle - turn * k * math.tau / 3)) for k in range(3))
        for angle in angles
    ]


def spiky(rng: random.Random, count: int) -> list[Codes]:
    often = rng.choice([0.01, 0.3, 0.6])
    return [step(rng, 1)[0] if rng.random() < often else sample for sample in tone(rng, count)]


KINDS = [silence, step, square, noise, tone, spiky]


def medley(seed: int, count: int) -> list[Codes]:
    """Mostly tones, so that the filter is often locked when something else hits it."""
    rng = random.Random(seed)
    samples: list[Codes] = []
    while len(samples) < count:
        samples += rng.choice([tone, tone, *KINDS])(rng, rng.choice([1, 5, 20, 60, 200]))
    return samples[:count]


def _codes(values: Iterable[int]) -> Codes:
    a, b, c = values
    return a, b, c
