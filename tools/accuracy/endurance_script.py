"""Runs on the unix port: loops of samples through the meter, as the interrupt would."""

import json
import sys
from array import array
from binascii import unhexlify

from pqmeter_firmware import front_end, kernel, wideband
from pqmeter_firmware.layout import (
    CONVERTER_WORDS,
    COUNT_MAX,
    DROPPED,
    RP2_GAIN,
    SAMPLE_RATE_HZ,
)
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.board import Setup
from pqmeter_firmware.settings.calibration import wide_front_end
from pqmeter_firmware.settings.values import Settings
from pqmeter_firmware.wideband_layout import (
    LAP,
    STREAM_START,
    STREAM_WORDS,
    TRANSFERS_LEFT,
    TURNS,
)

FIRST_SECOND = COUNT_MAX - 100_000
SECONDS_WORD = 1  # of the kernel's state
BURST = 32  # transfers of the DMA: it divides the ring, and three ticks take them


class Run:
    def __init__(self, settings: Settings) -> None:
        """Every counter starts just short of its limit."""
        self.meter = meter = Meter(settings)
        meter.state[SECONDS_WORD] = FIRST_SECOND
        meter.snapshots[DROPPED] = COUNT_MAX - 10
        self.front = wide_front_end(Setup().values, RP2_GAIN, (0, 0, 0))
        self.words = words = array("i", [0] * (CONVERTER_WORDS + STREAM_WORDS))
        words[STREAM_START], words[TURNS + 1], words[TURNS + 2] = CONVERTER_WORDS, 1, 2
        words[TRANSFERS_LEFT] = LAP

    def inject(self, codes: "array[int]", is_printed: bool) -> None:
        meter, put, step = self.meter, kernel.put, self.meter.engine.step
        state, memory, samples, snapshots = (
            meter.state,
            meter.memory,
            meter.samples,
            meter.snapshots,
        )
        for at in range(0, len(codes), 3):
            put(samples, codes[at], codes[at + 1], codes[at + 2])
            step(state, memory, samples, snapshots)
            if is_printed:
                self.print_records()

    def stream(self, codes: "array[int]", is_printed: bool) -> None:
        """Through a Pico's front end and the decimator."""
        meter, front, words, step = self.meter, self.front, self.words, self.meter.engine.step
        state, memory, samples, snapshots = (
            meter.state,
            meter.memory,
            meter.samples,
            meter.snapshots,
        )
        put, decimate, wide = front_end.put_conversions, wideband.decimate, meter.steps
        for at in range(0, len(codes), BURST):
            first = words[STREAM_START] + -words[TRANSFERS_LEFT] % STREAM_WORDS
            words[first : first + BURST] = codes[at : at + BURST]
            words[TRANSFERS_LEFT] = words[TRANSFERS_LEFT] - BURST or LAP
            for _ in range(3):
                put(front, words, samples)
                decimate(wide, samples, memory, 0)
                step(state, memory, wide, snapshots)
            if is_printed:
                self.print_records()

    def print_records(self) -> None:
        while record := self.meter.take():
            print(formats.line(record, "json").decode(), end="")


def main(settings: Settings, loops: int) -> None:
    """Each loop is a count of repeats, then lines of hexadecimal. Prints the last one's records."""
    run = Run(settings)
    play = run.inject if settings.sample_rate_hz == SAMPLE_RATE_HZ else run.stream
    for place in range(loops):
        repeats, pieces = int(sys.stdin.readline()), []
        while text := sys.stdin.readline().strip():
            pieces.append(array("i", unhexlify(text)))
        for repeat in range(repeats):
            is_last = place == loops - 1 and repeat == repeats - 1
            while is_last and run.meter.take():
                pass
            for piece in pieces:
                play(piece, is_last)
    print("end")


if __name__ == "__main__":
    main(Settings(**json.loads(sys.stdin.readline())), int(sys.stdin.readline()))
