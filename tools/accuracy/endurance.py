"""Hours of signal, which only the unix port's machine code is quick enough for."""

import cmath
import inspect
import json
import math

from pqmeter import Reading, records, signals
from pqmeter.devices.emulation.pico import ADC_REFERENCE_V, adc_code
from pqmeter.devices.unix_port import UnixPort
from pqmeter.hil.cases.papers import grid
from pqmeter.hil.cases.trial import FULL_SCALE, Bench, Case, Limit, Profile
from pqmeter.signals import Grid

from . import endurance_script

LOOP_S = 5  # a whole number of cycles at this frequency
SUPPLY = grid(0, 50.2, fifth=0.03, seventh=0.02).with_noise(70)
DEAD = Grid(pos=0, noise_rms=1e-3)


def endure(profile: Profile, stretches: list[tuple[Grid, int]]) -> list[Reading]:
    """The readings of the last loop. Each grid plays for its number of seconds."""
    loops = []
    for signal, seconds in stretches:
        volts = [v / FULL_SCALE for sample in signals.sample(signal, LOOP_S) for v in sample]
        codes = [adc_code(ADC_REFERENCE_V / 2 * (1 + v)) for v in volts]
        # The front end's filter takes one sample before time zero.
        loops.append((codes[-3:] + codes[:-3], seconds // LOOP_S))
    script = inspect.getsource(endurance_script)
    port = UnixPort(script)
    try:
        port.write(json.dumps([profile, round(FULL_SCALE * 1e9), loops]).encode() + b"\n")
        output = b""
        while not output.endswith(b"end\n"):
            output += port.read()
    finally:
        port.close()
    return list(records.readings(output.splitlines()[:-1]))


def errors(readings: list[Reading], seconds: int) -> list[float]:
    """Of readings that should be those of the last loop in a run of that length."""
    start_s = endurance_script.FIRST_SECOND + seconds - LOOP_S
    last = [r for r in readings if r.t_s >= start_s + 0.0999]
    true = [
        math.degrees(cmath.phase(SUPPLY.pos)) + 360 * 0.2 * round(r.t_s - start_s, 1) for r in last
    ]
    return [
        abs(len(last) - (10 * LOOP_S - 1)) + sum(r.status != "locked" for r in last),
        max(1000 * abs((r.frequency_hz or 0) - SUPPLY.frequency_hz) for r in last),
        max(abs((r.v_pos or 0) - 1) for r in last),
        max(
            abs(math.remainder((r.angle_pos_deg or 0) - t, 360))
            for r, t in zip(last, true, strict=True)
        ),
    ]


def an_hour(bench: Bench, seed: int) -> list[float]:
    return errors(endure(bench.profile, [(SUPPLY, 3600)]), 3600)


def return_after(profile: Profile, dead_s: int) -> list[float]:
    readings = endure(profile, [(SUPPLY, LOOP_S), (DEAD, dead_s), (SUPPLY, LOOP_S)])
    return errors(readings, dead_s + 2 * LOOP_S)


LIMITS = [
    Limit("readings missing or not locked", 0),
    Limit("frequency", 10, "mHz"),
    Limit("V+", 0.001),
    Limit("angle", 0.1, "°"),
]
CASES = [Case("After an hour, through the clock's wraps", an_hour, LIMITS, "once")]
