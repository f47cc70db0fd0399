"""The firmware's main loop in CPython, on ports and a clock that a test controls."""

from accuracy import front_ends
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
    """Its inputs are read by a board's front end, from 12-bit `codes`: a function of time."""

    def __init__(self, codes, rate_hz=2000):
        self.codes, self.rate_hz = codes, rate_hz
        self.ticks = self.stalled = 0  # it misses so many interrupts from now

    @property
    def live(self):
        return self._source == INPUTS

    def drive(self, meter, source, setup):
        super().drive(meter, source, setup)
        self._inputs = front_ends.at_rate(self.rate_hz)(setup.values, meter.samples)

    def describe(self):
        return f"timer=none sample_rate_hz={self.rate_hz}"

    def tap(self, tap, is_wide=False):
        super().tap(tap)
        self._is_wide = is_wide

    def poll(self, elapsed_ms):
        meter, in_a_tick = self._meter, self.rate_hz // 2000
        for _ in range(2 * elapsed_ms if self.live else 0):
            for n in range(1, in_a_tick + 1):
                codes = self.codes((self.ticks + n / in_a_tick) / 2000)
                self._inputs.convert([code * 3.3 / 4096 for code in codes])
            self.ticks += 1
            if self.stalled:
                self.stalled -= 1
                continue
            self._inputs.interrupt()
            if self._tap and meter.decimator and not self._is_wide:
                front_end.tap_decimated(meter.steps, self._tap)
            elif self._tap:
                front_end.tap_samples(meter.samples, self._tap)
            if meter.decimator:
                meter.step()
        super().poll(elapsed_ms)


class Board:
    """Also a transport to itself; `damage` stands for the cable, in both directions."""

    def __init__(
        self, damage=lambda data: data, codes=lambda t: (2048,) * 3, folder=None, rate_hz=2000
    ):
        self.usb, self.uart, self.sampler = FakePort(), FakePort(), FakeSampler(codes, rate_hz)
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
