"""Hours of signal, which only the unix port's machine code is quick enough for."""

import cmath
import inspect
import json
import math
from array import array
from functools import cache

from pqmeter import SAMPLE_RATE_HZ, Reading, records
from pqmeter.devices.emulation.pico import ADC_REFERENCE_V, adc_code
from pqmeter.devices.unix_port import UnixPort
from pqmeter.hil.cases.papers import grid
from pqmeter.hil.cases.trial import FULL_SCALE, Bench, Case, Limit, Profile, played
from pqmeter.scaling import settings_for
from pqmeter.signals import Grid

from . import endurance_script
from .front_ends import Streamed

LOOP_S = 5  # a whole number of cycles at this frequency
PIECE = 30 * endurance_script.BURST  # codes on a line
SUPPLY = grid(0, 50.2, fifth=0.03, seventh=0.02).with_noise(70)
DEAD = Grid(pos=0, noise_rms=1e-3)


def endure(profile: Profile, stretches: list[tuple[Grid, int]], rate_hz: int) -> list[Reading]:
    """The readings of the last loop. Each grid plays for its number of seconds."""
    settings = settings_for(FULL_SCALE, 50, 10).replace(profile=profile, sample_rate_hz=rate_hz)
    lines = [json.dumps(settings.as_dict()), str(len(stretches))]
    for signal, seconds in stretches:
        codes = _codes(signal, rate_hz)
        pieces = (codes[at : at + PIECE].tobytes().hex() for at in range(0, len(codes), PIECE))
        lines += [str(seconds // LOOP_S), *pieces, ""]
    port = UnixPort(inspect.getsource(endurance_script))
    try:
        port.write("".join(f"{line}\n" for line in lines).encode())
        output = b""
        while not output.endswith(b"end\n"):
            output += port.read()
    finally:
        port.close()
    return list(records.readings(output.splitlines()[:-1]))


@cache
def _codes(signal: Grid, rate_hz: int) -> "array[int]":
    """Of 12 bits: as samples at 2 kHz, and at 8 kHz as a Pico's converter gives them."""
    volts = [v / FULL_SCALE for instant in played(signal, LOOP_S, rate_hz) for v in instant.volts]
    if rate_hz == SAMPLE_RATE_HZ:
        return array("i", [round(2048 * v) << 12 for v in volts])
    codes = array("i", [adc_code(ADC_REFERENCE_V / 2 * (1 + v)) for v in volts])
    return codes[-3 * Streamed.lead :] + codes[: -3 * Streamed.lead]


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
    return errors(endure(bench.profile, [(SUPPLY, 3600)], bench.sample_rate_hz), 3600)


def return_after(profile: Profile, dead_s: int, rate_hz: int = SAMPLE_RATE_HZ) -> list[float]:
    readings = endure(profile, [(SUPPLY, LOOP_S), (DEAD, dead_s), (SUPPLY, LOOP_S)], rate_hz)
    return errors(readings, dead_s + 2 * LOOP_S)


LIMITS = [
    Limit("readings missing or not locked", 0),
    Limit("frequency", 10, "mHz"),
    Limit("V+", 0.001),
    Limit("angle", 0.1, "°"),
]
CASES = [Case("After an hour, through the counters' wraps", an_hour, LIMITS, "once")]
