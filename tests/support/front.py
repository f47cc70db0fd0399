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
    RP2_GAIN,
    SAMPLE_WORDS,
    TAIL,
)
from pqmeter_firmware.settings import calibration
from pqmeter_firmware.settings.board import Setup
from pqmeter_firmware.wideband_layout import (
    LAP,
    STREAM_START,
    STREAM_WORDS,
    TRANSFERS_LEFT,
    TURNS,
)

from .checked import with_checks

CHECKED = with_checks(front_end)


def ads131m03_frame(codes, damaged=False, status=0x0107):
    body = (status << 8).to_bytes(3) + b"".join((code % 2**24).to_bytes(3) for code in codes)
    return body + (crc_hqx(body, 0xFFFF) ^ damaged).to_bytes(2) + b"\0"


class Front:
    """An ESP32's."""

    def __init__(self, **texts):
        with patch.object(calibration, "front_end", CHECKED):
            values = Setup().changed(texts).values
            self.state = self.calibrated(values)
        self.ring = [0] * (RING_HEADER + RING_SLOTS * SAMPLE_WORDS)
        self.words = [0] * CONVERTER_WORDS
        self.samples = []

    def calibrated(self, values):
        return calibration.calibrated_front_end(values)

    def read(self, times_us, microvolts):
        words = [x for t, uv in zip(times_us, microvolts, strict=True) for x in (t % 2**30, uv)]
        words = [0, *words, 1]
        CHECKED.note_readings(self.state, words, self.ring)
        while words[AGAIN]:
            CHECKED.put_interpolated(self.state, words, self.ring)
        self.drain()

    def frame(self, now_us, codes, damaged=False):
        self.exchange(now_us, ads131m03_frame(codes, damaged))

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


class StreamFront(Front):
    """An RP2040's: of its own converter, or with `is_ads` of the ADS131M03. It plays the DMA."""

    def __init__(self, is_ads=False, **texts):
        self.is_ads, self.transfers = is_ads, 0
        super().__init__(**texts)
        self.words += [0] * STREAM_WORDS
        self.words[STREAM_START], self.words[TURNS : TURNS + 3] = CONVERTER_WORDS, (0, 1, 2)

    def calibrated(self, values):
        if self.is_ads:
            return calibration.wide_front_end(values, 1, (0, 0, 0))
        return calibration.wide_front_end(values, RP2_GAIN, (0, 1 / 3, 2 / 3))

    def convert(self, *codes):
        for code in codes:
            self.words[CONVERTER_WORDS + self.transfers % STREAM_WORDS] = code
            self.transfers += 1

    def clock_out(self, frame):
        bits = int.from_bytes(frame)
        halves = [bits >> shift & 0x7FFF for shift in range(105, -1, -15)]
        at = CONVERTER_WORDS + self.transfers // 2 % STREAM_WORDS
        self.words[at : at + 4] = struct.unpack("<4i", struct.pack("<8H", *halves))
        self.transfers += 8

    def interrupt(self, now_us=0, drains=True):
        put = CHECKED.put_frames if self.is_ads else CHECKED.put_conversions
        self.words[NOW_US], self.words[TRANSFERS_LEFT] = now_us, LAP - self.transfers % LAP
        self.words[AGAIN] = 1
        while self.words[AGAIN]:
            put(self.state, self.words, self.ring)
        if drains:
            self.drain()

    def take(self, rows):
        """Three codes for each sample, with an interrupt after every fourth."""
        for n, codes in enumerate(rows, 1):
            if self.is_ads:
                self.clock_out(ads131m03_frame(codes))
            else:
                self.convert(*codes)
            if n % 4 == 0:
                self.interrupt(125 * n)
        return self
