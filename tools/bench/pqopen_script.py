"""pqopen-lib on a file of recordings.py: RMS, frequency, unbalance, harmonics, dips and swells.

Each format is read in the quickest way that NumPy has, with none of a real reader's checks.
"""

import sys
import wave
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from daqopen.channelbuffer import AcqBuffer
from pqopen.eventdetector import EventDetectorLevelHigh, EventDetectorLevelLow
from pqopen.powersystem import PowerSystem

NOMINAL_V = 230
VOLTS_IN_A_COUNT = 1 / 64
PRINTED = ("Freq", "U1_rms", "U2_rms", "U3_rms", "U1_THD", "U2_THD", "U3_THD", "U_unbal_2")


def each_second(path: Path, rate_hz: int) -> Iterator[Any]:
    """Rows of three voltages."""
    if path.suffix == ".csv":
        rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2, 3))
        yield from (rows[start : start + rate_hz] for start in range(0, len(rows), rate_hz))
    elif path.suffix == ".cfg":
        with path.with_suffix(".dat").open("rb") as data:
            while len(records := np.fromfile(data, "<u4, <u4, (3,)<i2", rate_hz)):
                yield records["f2"] * VOLTS_IN_A_COUNT
    else:
        with wave.open(str(path)) as sound:
            while frames := sound.readframes(rate_hz):
                yield np.frombuffer(frames, "<i2").reshape(-1, 3) * VOLTS_IN_A_COUNT


def main(path: Path, rate_hz: int, highest_order: int) -> None:
    channels = [AcqBuffer() for _ in range(3)]
    system = PowerSystem(channels[0], rate_hz)
    for channel in channels:
        system.add_phase(channel)
    system.enable_harmonic_calculation(
        highest_order if rate_hz > 2000 else 11
    )  # at 2 kHz it has no more
    system.process()  # makes the output channels
    outputs = system.output_channels
    detectors = [
        kind(share * NOMINAL_V, 0.02 * NOMINAL_V, outputs[f"U{phase}_1p_hp_rms"])
        for kind, share in ((EventDetectorLevelLow, 0.9), (EventDetectorLevelHigh, 1.1))
        for phase in (1, 2, 3)
    ]
    for second, rows in enumerate(each_second(path, rate_hz)):
        for channel, phase in zip(channels, rows.T, strict=True):
            channel.put_data(phase)
        system.process()
        events = [each.process(second * rate_hz, (second + 1) * rate_hz) for each in detectors]
        print(*(outputs[name].last_sample_value for name in PRINTED), *filter(None, events))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
