"""A hardware UART as a port."""

import sys
from time import ticks_diff, ticks_ms

from machine import UART, Pin

from ..links.port import Port

_BUFFER = 1024
_LEAST_TOP_UP = 128
# An ESP32 spends some of the buffer on each write. A Pico needs nearly all of it, to keep the line
# busy while a spectrum is taken.
_QUEUE = _BUFFER // 2 if sys.platform == "esp32" else _BUFFER - 32


class UartPort(Port):
    def __init__(self, number: int, baud: int, tx_pin: int, rx_pin: int) -> None:
        rx = Pin(rx_pin, Pin.IN, Pin.PULL_UP)
        self._uart = UART(number, baud, tx=Pin(tx_pin), rx=rx, txbuf=_BUFFER, rxbuf=_BUFFER)
        self._baud = baud
        self._queued, self._written_ms = 0, ticks_ms()

    def read(self, into: bytearray) -> int:
        waiting = min(self._uart.any(), len(into))
        return waiting and (self._uart.readinto(into, waiting) or 0)

    def write(self, data: bytearray, start: int, count: int, awaited: bool) -> int:
        """A write waits when the buffer fills, and the UART tells only whether that is empty. To
        wait for that would leave the line idle while the main loop rests, so the clock tells."""
        now, queued = ticks_ms(), 0
        if not self._uart.txdone():
            elapsed_ms = min(ticks_diff(now, self._written_ms), 1000)
            queued = max(0, self._queued - elapsed_ms * (self._baud // 100) // 100)
            if min(count, _QUEUE - queued) < _LEAST_TOP_UP:
                return 0
        count = min(count, _QUEUE - queued)
        taken = self._uart.write(data, start, count) or 0  # type: ignore[call-arg]
        self._queued, self._written_ms = queued + taken, now
        return taken
