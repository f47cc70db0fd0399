"""The firmware's main loop in CPython, on ports and a clock that a test controls."""

from pqmeter_firmware import front_end
from pqmeter_firmware.app import App
from pqmeter_firmware.links.link import Link
from pqmeter_firmware.links.port import Port
from pqmeter_firmware.measuring.sampler import INPUTS, PolledSampler
from pqmeter_firmware.settings.board import Setup
from pqmeter_firmware.settings.storage import Storage


class FakePort(Port):
    def __init__(self):
        self.typed = b""
        self.shown = b""
        self.bytes_a_turn = 10_000

    def read(self, into):
        count = min(len(into), self.typed.find(b"\x03") + 1 or len(self.typed))
        into[:count], self.typed = self.typed[:count], self.typed[count:]
        return count

    def write(self, data, start, count, awaited):
        count = min(count, self.bytes_a_turn)
        self.shown += data[start : start + count]
        return count


class FakeSampler(PolledSampler):
    """Its inputs are read by the RP2040's front end, from `codes`: a function of time."""

    def __init__(self, codes):
        self.codes = codes
        self.ticks = 0

    @property
    def live(self):
        return self._source == INPUTS

    def poll(self, elapsed_ms):
        for _ in range(2 * elapsed_ms if self.live else 0):
            self.ticks += 1
            a, b, c = self.codes(self.ticks / 2000)
            codes = [500 * self.ticks % 2**30, a, b, c, c, b, a]
            front_end.put_converted(self._front, codes, self._meter.samples)
            if self._tap:
                front_end.tap_sample(self._meter.samples, self._tap)
        super().poll(elapsed_ms)


class Board:
    """Also a transport to itself; `damage` stands for the cable, in both directions."""

    def __init__(self, damage=lambda data: data, codes=lambda t: (2048,) * 3, folder=None):
        self.usb, self.uart, self.sampler = FakePort(), FakePort(), FakeSampler(codes)
        links = [Link("usb", self.usb), Link("uart", self.uart)]
        defaults = Setup().changed({"full_scale_v": "1.65", "track_bias": "on"})
        storage = Storage("bench", defaults, f"{folder or '/nonexistent'}/settings.txt")
        self.app = App(storage, self.sampler, links, "power_on")
        self.damage = damage
        self.ms = 0

    def run(self, seconds):
        for _ in range(round(seconds * 200)):
            self.ms += 5
            self.app.turn(5)
            while self.app.turn(0):
                if self.usb.bytes_a_turn + self.uart.bytes_a_turn < 20_000:
                    break

    def ask(self, typed, seconds=0.01):
        self.usb.typed, self.usb.shown = typed, b""
        self.run(seconds)
        return self.usb.shown.decode()

    def write(self, data):
        self.usb.typed += self.damage(data)

    def read(self):
        self.run(0.005)
        data, self.usb.shown = self.usb.shown, b""
        return self.damage(data)

    def now_s(self):
        return self.ms / 1000

    def close(self):
        pass
