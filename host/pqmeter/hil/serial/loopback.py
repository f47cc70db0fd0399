"""The firmware's end of injection, in CPython: what a suite runs on with no device at all."""

from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.services.injection import Injection
from pqmeter_firmware.settings.values import Settings

from ...reference import firmware_meter


class Loopback(Injection):
    """A transport. Its time is its own, so that no one waits for it."""

    def __init__(self) -> None:
        super().__init__()
        self._replies = b""
        self._now_s = 0.0

    def new_meter(self, settings: Settings) -> Meter:
        return firmware_meter(settings)

    def write(self, data: bytes) -> None:
        self._replies += self.reply(data.strip())
        while self.meter and self.meter.waiting():
            self.meter.step()

    def read(self) -> bytes:
        self._now_s += 0.01
        data, self._replies = self._replies, b""
        return data

    def now_s(self) -> float:
        return self._now_s

    def close(self) -> None:
        self.end()
