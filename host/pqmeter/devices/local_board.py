"""The whole firmware in CPython, main loop and console included, in real time."""

import time

from pqmeter_firmware.app import App
from pqmeter_firmware.links.link import Link
from pqmeter_firmware.links.port import Port
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.measuring.sampler import PolledSampler, Sampler
from pqmeter_firmware.settings.board import Setup
from pqmeter_firmware.settings.storage import NoStorage

from ..reference import firmware_meter


class _Pipe(Port):
    def __init__(self) -> None:
        self.to_board, self.to_host = bytearray(), bytearray()

    def read(self, into: bytearray) -> int:
        count = min(len(into), len(self.to_board))
        into[:count] = self.to_board[:count]
        del self.to_board[:count]
        return count

    def write(self, data: bytearray, start: int, count: int, awaited: bool) -> int:
        self.to_host += data[start : start + count]
        return count


class _QuickApp(App):
    def new_meter(self) -> Meter:
        """With the reference's kernel: the same numbers, several times sooner."""
        return firmware_meter(self.setup.settings)


class LocalBoard:
    def __init__(self, setup: Setup | None = None, sampler: Sampler | None = None) -> None:
        self._pipe = _Pipe()
        storage, links = NoStorage("reference", setup or Setup()), [Link("usb", self._pipe)]
        self._app = _QuickApp(storage, sampler or PolledSampler(), links, "power_on")
        self._then_ms = round(1000 * self.now_s())

    def write(self, data: bytes) -> None:
        self._pipe.to_board += data

    def read(self) -> bytes:
        time.sleep(0.01)
        now_ms = round(1000 * self.now_s())
        self._app.turn(now_ms - self._then_ms)
        while self._app.turn(0):
            pass
        self._then_ms = now_ms
        data, self._pipe.to_host = self._pipe.to_host, bytearray()
        return bytes(data)

    def now_s(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        pass
