"""The parts of the ESP32's `machine` that the firmware uses, with the port's restrictions."""

import world
from ads131m03_model import Ads131m03Model

PWRON_RESET, WDT_RESET = 1, 3
WIRING = world.PLAN["converter"]


def freq(hz):
    assert hz in (80_000_000, 160_000_000, 240_000_000)


def reset_cause():
    return PWRON_RESET


class WDT:
    timeout_ms = longest_fast_us = 0

    def __init__(self, timeout):
        WDT.timeout_ms, self._fed_us = timeout, world.now_us

    def feed(self):
        WDT.longest_fast_us = max(WDT.longest_fast_us, world.now_us - self._fed_us)
        self._fed_us = world.now_us


class Timer:
    def __init__(self, number):
        assert 0 <= number <= 3

    def init(self, freq, callback):
        self._period_us, self._callback = 1_000_000 // freq, callback
        self.next_us = world.now_us + self._period_us
        world.sources.append(self)

    def deinit(self):
        world.sources.remove(self)

    def fire(self):
        self.next_us += self._period_us
        return self._callback


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin, atten):
        assert 32 <= pin.number <= 39  # ADC1
        self._channel = WIRING["pins"].index(pin.number)

    @world.unlocked
    def read_uv(self):
        world.advance(40)
        return 1000 * round(1300 + 1000 * world.inputs(world.now_us / 1e6)[self._channel])


class _Converter:
    """The ADS131M03, on an oscillator of its own."""

    def __init__(self):
        self.model = Ads131m03Model(world.inputs, lambda: world.now_us / 1e6)
        self.model.clock_ppm = world.PLAN["converter_ppm"]
        self.handler = None
        self._next_s = self.next_us = 0

    @world.unlocked
    def fire(self):
        self._next_s += self.model.period_s()
        self.next_us = round(self._next_s * 1e6)
        return self.model.convert() and self.handler


_converter = _Converter()


class Pin:
    IN, OUT, PULL_UP, IRQ_FALLING = 1, 3, 2, 2

    def __init__(self, number, mode=None, pull=None, value=None):
        self.number = number

    @world.unlocked
    def __call__(self, level):
        if self.number == WIRING["cs_pin"]:
            _converter.model.select(not level)
        if self.number == WIRING["reset_pin"]:
            _converter.model.drive_reset(bool(level))

    def irq(self, handler, trigger=None):
        assert self.number == WIRING["drdy_pin"]
        _converter.handler = handler


class SPI:
    def __init__(self, number, baudrate, phase, sck, mosi, miso):
        assert number in (1, 2)
        assert phase == 1
        world.sources.append(_converter)

    @world.unlocked
    def readinto(self, buffer):
        self.write_readinto(bytes(len(buffer)), buffer)

    def write_readinto(self, sent, received):
        for n in range(len(sent)):
            received[n] = _converter.model.exchange(sent[n])
        world.advance(50)


class UART:
    """One that nobody has wired."""

    def __init__(self, number, baudrate, tx, rx, txbuf, rxbuf):
        assert number in (1, 2)

    def any(self):
        return 0

    def txdone(self):
        return True

    def write(self, data, start, count):
        return count
