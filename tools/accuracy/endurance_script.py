"""Runs on the unix port: loops of ADC codes through the meter, as the interrupt would."""

import json
import sys
from array import array

from pqmeter_firmware import front_end
from pqmeter_firmware.layout import COUNT_MAX, DROPPED, RP2_GAIN
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.board import Setup
from pqmeter_firmware.settings.calibration import calibrated_front_end
from pqmeter_firmware.settings.values import Settings

FIRST_SECOND = COUNT_MAX - 100_000
SECONDS_WORD = 1  # of the kernel's state
TICKS_MASK = (1 << 30) - 1


def main(profile: str, full_scale_nv: int, loops: "list[tuple[list[int], int]]") -> None:
    """Every counter starts just short of its limit. Prints the readings of the last loop."""
    meter = Meter(Settings(full_scale_nv, profile=profile))
    meter.state[SECONDS_WORD] = FIRST_SECOND
    meter.snapshots[DROPPED] = COUNT_MAX - 10
    put, step = front_end.put_converted, meter.engine.step
    front = calibrated_front_end(Setup().values, RP2_GAIN)
    state, memory, samples, snapshots = meter.state, meter.memory, meter.samples, meter.snapshots
    now_us = TICKS_MASK - 100_000
    for place, (codes, repeats) in enumerate(loops, 1):
        triples = zip(codes[0::3], codes[1::3], codes[2::3])  # noqa: B905
        ticks = [array("i", [0, a, b, c, c, b, a]) for a, b, c in triples]
        for repeat in range(repeats):
            is_last = place == len(loops) and repeat == repeats - 1
            while is_last and meter.take():
                pass
            for tick in ticks:
                tick[0] = now_us = now_us + 500 & TICKS_MASK
                put(front, tick, samples)
                step(state, memory, samples, snapshots)
                while is_last and (record := meter.take()):
                    print(formats.line(record, "json").decode(), end="")
    print("end")


if __name__ == "__main__":
    main(*json.loads(sys.stdin.readline()))
