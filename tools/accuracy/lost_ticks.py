"""Ticks that the converter's front end misses: counted, flagged, and the time kept true."""

import numpy as np

from pqmeter import Reading, records, signals
from pqmeter.hil.cases.papers import grid
from pqmeter.hil.cases.trial import FULL_SCALE, Bench, Case, Limit
from pqmeter.reference import firmware_meter
from pqmeter.scaling import quantise, settings_for
from pqmeter_firmware import front_end
from pqmeter_firmware.front_end.channel import SPAN
from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.board import Setup
from pqmeter_firmware.settings.calibration import calibrated_front_end


def lost_samples(bench: Bench, seed: int) -> list[float]:
    lost = range(500, 501 + 37 * (seed % 15))
    meter = firmware_meter(settings_for(FULL_SCALE, 50, 10).replace(profile=bench.profile))
    instants = list(signals.play(grid(seed, 50.3), 0.85))
    front = calibrated_front_end(Setup().values)
    readings: list[Reading] = []
    # The front end's filter takes a sample before time zero, and one on each side of a gap.
    for n, instant in enumerate([instants[0], *instants]):
        if n not in lost:
            a, b, c = ((x + 2048 >> 12) + 2048 for x in quantise(instant.volts, meter.settings))
            front_end.put_converted(front, [500 * n, a, b, c, c, b, a], meter.samples)
            meter.step()
            while record := meter.take():
                readings += records.readings([formats.line(record, "json")])
    true = instants[round(readings[-1].t_s * 2000)].phasors(50)[0]
    slip = np.angle(np.exp(1j * np.radians(readings[-1].angle_pos_deg or 0)) / true, deg=True)
    flagged = sum("samples_lost" in reading.flags for reading in readings)
    return [abs(meter.lost_samples() - len(lost) - SPAN), abs(flagged - 1), abs(float(slip))]


CASES = [
    Case(
        "Lost samples",
        lost_samples,
        [Limit("miscount", 0), Limit("wrong flags", 0), Limit("angle after", 0.1, "°")],
        "worst",
    ),
]
