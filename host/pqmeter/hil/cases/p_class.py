"""The table of the `fast` profile: the P-class synchrophasor tests.

Every reading is judged: one a sample, where the meter can be read that often.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ... import SAMPLE_RATE_HZ, signals
from ...signals import Grid
from .trial import Bench, Case, Limit, Series, worst_of

SETTLED_S = 0.15
STEP_S = 0.25
HIGHEST_ORDER = 50


def _errors(bench: Bench, hz: int, runs: Iterable[signals.Signal], seconds: float) -> list[float]:
    trials = (bench.trial(signal, seconds, nominal_hz=hz) for signal in runs)
    return worst_of([t.worst(e, SETTLED_S) for e in (t.tve, t.mhz, t.rfe)] for t in trials)


def off_nominal(bench: Bench, seed: int, hz: int) -> list[float]:
    return _errors(bench, hz, (Grid(hz + off, 1).turned(seed) for off in (-2, -1, 0, 1, 2)), 0.3)


def magnitude(bench: Bench, seed: int, hz: int) -> list[float]:
    return _errors(bench, hz, (Grid(hz, size).turned(seed) for size in (0.8, 1.2)), 0.2)[:1]


def harmonic(bench: Bench, seed: int, hz: int) -> list[float]:
    orders = range(2, min(math.ceil(bench.sample_rate_hz / 2 / hz), HIGHEST_ORDER + 1))
    return _errors(
        bench, hz, (Grid(hz, 1, harmonics=((n, 0.01),)).turned(seed) for n in orders), 0.2
    )


def modulation(bench: Bench, seed: int, hz: int) -> list[float]:
    kinds = signals.amplitude_modulation, signals.phase_modulation
    runs = (kind(Grid(hz, 1).turned(seed), rate, 0.1) for kind in kinds for rate in (0.5, 2))
    return _errors(bench, hz, runs, 1.2)


def ramp(bench: Bench, seed: int, hz: int) -> list[float]:
    low, high = Grid(hz - 2, 1).turned(seed), Grid(hz + 2, 1).turned(seed)
    return _errors(bench, hz, (signals.ramp(low, 0, 4, high), signals.ramp(high, 0, 4, low)), 3.95)


def steep_ramp(bench: Bench, seed: int, hz: int) -> list[float]:
    start = Grid(hz, 1, 0.2, 0.1).turned(seed)
    return _errors(
        bench, hz, [signals.ramp(start, 0, 1, replace(start, frequency_hz=hz - 2))], 0.95
    )[1:2]


def step(bench: Bench, seed: int, hz: int) -> list[float]:
    before = Grid(hz, 1).turned(seed)

    def response(after: Grid) -> list[float]:
        t = bench.trial(signals.step(before, STEP_S, after), STEP_S + 0.2, nominal_hz=hz)
        late = t.t >= SETTLED_S
        done = np.nan_to_num(((t.phasor - before.pos) / (after.pos - before.pos)).real)[late]
        delay_ms = 1000 * abs(t.t[late][np.argmax(done >= 0.5)] - STEP_S)
        lasts = (
            _span_ms(t.t[late], e[late] > limit)
            for e, limit in ((t.tve, 1), (t.mhz, 5), (t.rfe, 0.4))
        )
        return [*lasts, delay_ms, 100 * max(done.max() - 1, -done.min())]

    afters = before.scaled(1.1), before.scaled(0.9), before.turned(10), before.turned(-10)
    return worst_of(map(response, afters))


def _span_ms(t: Series, beyond: "np.ndarray[tuple[int], np.dtype[np.bool]]") -> float:
    return float(1000 * (np.ptp(t[beyond]) + 1 / SAMPLE_RATE_HZ)) if beyond.any() else 0


def _limits(tve: float, mhz: float, rfe: float) -> list[Limit]:
    return [Limit("TVE", tve, "%"), Limit("FE", mhz, "mHz"), Limit("RFE", rfe, "Hz/s")]


def _cases(hz: int) -> list[Case]:
    cycle_ms = 1000 / hz
    step_limits = [
        Limit("TVE response", 2 * cycle_ms, "ms"),
        Limit("FE response", 4.5 * cycle_ms, "ms"),
        Limit("RFE response", 6 * cycle_ms, "ms"),
        Limit("delay", cycle_ms / 4, "ms"),
        Limit("overshoot", 5, "%"),
    ]
    return [
        Case(f"{hz} Hz: {name}", partial(run, hz=hz), limits, "once", serial_only=run is step)
        for name, run, limits in (
            ("off nominal by 2 Hz", off_nominal, _limits(1, 5, 0.4)),
            ("80 to 120 %", magnitude, [Limit("TVE", 1, "%")]),
            ("each harmonic at 1 %", harmonic, _limits(1, 5, 0.4)),
            ("modulation to 2 Hz", modulation, _limits(3, 60, 2.3)),
            ("ramps of 1 Hz/s", ramp, _limits(1, 10, 0.4)),
            ("U, ramp of -2 Hz/s", steep_ramp, [Limit("FE", 2.25, "mHz")]),
            ("steps of 10 % and 10°", step, step_limits),
        )
    ]


CASES = _cases(50) + _cases(60)
