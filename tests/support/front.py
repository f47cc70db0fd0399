"""The front end in checked arithmetic, with what it queues."""

import struct
from binascii import crc_hqx
from unittest.mock import patch

from pqmeter_firmware import front_end
from pqmeter_firmware.layout import (
    AGAIN,
    CONVERTER_WORDS,
    DATA,
    HEAD,
    NOW_US,
    RING_HEADER,
    RING_MASK,
    RING_SLOTS,
    SAMPLE_WORDS,
    TAIL,
)
from pqmeter_firmware.settings import calibration
from pqmeter_firmware.settings.board import Setup
from pqmeter_tools import compiler

CHECKED = compiler.load(compiler.translate(front_end, compiler.Checked()))


class Front:
    def __init__(self, converter_gain=1, **texts):
        with patch.object(calibration, "front_end", CHECKED):
            values = Setup().changed(texts).values
            self.state = calibration.calibrated_front_end(values, converter_gain)
        self.ring = [0] * (RING_HEADER + RING_SLOTS * SAMPLE_WORDS)
        self.words = [0] * CONVERTER_WORDS
        self.samples = []

    def convert(self, now_us, codes=(2048,) * 6):
        CHECKED.put_converted(self.state, [now_us % 2**30, *codes], self.ring)
        self.drain()

    def read(self, times_us, microvolts):
        words = [x for t, uv in zip(times_us, microvolts, strict=True) for x in (t % 2**30, uv)]
        words = [0, *words, 1]
        CHECKED.note_readings(self.state, words, self.ring)
        while words[AGAIN]:
            CHECKED.put_interpolated(self.state, words, self.ring)
        self.drain()

    def frame(self, now_us, codes, damaged=False):
        body = b"\x01\x07\x00" + b"".join((code % 2**24).to_bytes(3) for code in codes)
        self.exchange(now_us, body + (crc_hqx(body, 0xFFFF) ^ damaged).to_bytes(2) + b"\0")

    def exchange(self, now_us, frame):
        self.words[NOW_US] = now_us % 2**30
        self.words[DATA : DATA + 4] = struct.unpack("<4i", frame + b"\0")
        CHECKED.put_frame(self.state, self.words, self.ring)
        self.drain()
        return self.words[AGAIN]

    def drain(self):
        while self.ring[TAIL] != self.ring[HEAD]:
            at = RING_HEADER + self.ring[TAIL] * SAMPLE_WORDS
            self.samples.append(self.ring[at : at + SAMPLE_WORDS])
            self.ring[TAIL] = self.ring[TAIL] + 1 & RING_MASK

    def lost(self):
        return [sample[3] for sample in self.samples]

    def volts(self, full_scale_v):
        return [[x * full_scale_v / 2**23 for x in sample[:3]] for sample in self.samples]

    def ticks(self):
        """Of each sample, from time zero."""
        tick, ticks = -1, []
        for lost in self.lost():
            tick += 1 + max(0, lost)
            ticks.append(tick)
        return ticks
