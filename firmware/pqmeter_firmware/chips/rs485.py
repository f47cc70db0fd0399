"""A hardware UART in Modbus RTU's framing, with a pin that enables an RS-485 driver."""

import sys
from time import ticks_add, ticks_diff, ticks_us

from machine import UART, Pin, Timer

from ..links.bus import Bus

_BUFFER = 1024
_BITS = 11  # in a character: one with no parity has a second stop bit
_LEAST_PAUSE_US = 1750  # the specification's, above 19200 baud
_BRIEF_REST_US = 4000  # the main loop's, with a margin
_TIMER = 1 if sys.platform == "esp32" else -1  # an ESP32 samples by its timer 0
# On a Pico the timer's callback may have to wait for a part of the spectrum, so it is called early.
# An ESP32 takes no samples during a callback.
_EARLY_US = 0 if sys.platform == "esp32" else 1500


class Rs485(Bus):
    def __init__(
        self, uart: "dict[str, int]", enable_pin: "int | None", baud: int, parity: str
    ) -> None:
        self._enable = None if enable_pin is None else Pin(enable_pin, Pin.OUT, value=0)
        self._uart = UART(
            uart["number"],
            baud,
            parity={"even": 0, "odd": 1}.get(parity),
            stop=2 if parity == "none" else 1,
            tx=Pin(uart["tx_pin"]),
            rx=Pin(uart["rx_pin"], Pin.IN, Pin.PULL_UP),
            txbuf=_BUFFER,
            rxbuf=_BUFFER,
        )
        self._timer, self._on_timer = Timer(_TIMER), self._release  # binding it allocates
        self._character_us = _BITS * 1_000_000 // baud + 1
        self._pause_us = max(7 * self._character_us // 2, _LEAST_PAUSE_US)
        self._heard_us = self._sent_us = ticks_us()
        self._sending = False

    def read(self, into: bytearray) -> int:
        waiting = min(self._uart.any(), len(into))
        if waiting:
            self._heard_us = ticks_us()
        return waiting and (self._uart.readinto(into, waiting) or 0)

    def is_quiet(self) -> bool:
        return ticks_diff(ticks_us(), self._heard_us) > self._pause_us and not self._uart.any()

    def send(self, frame: bytearray, count: int) -> None:
        """The master may speak 1.75 ms after our last bit, and a turn of the main loop can take
        far longer than that. So a timer gives the bus back."""
        if self._enable:
            self._enable(1)
        self._uart.write(frame, 0, count)  # type: ignore[call-arg]
        length_us = (count + 1) * self._character_us
        self._sending, self._sent_us = True, ticks_add(ticks_us(), length_us)
        due_us = max(1, length_us - _EARLY_US)
        self._timer.init(  # type: ignore[call-overload]
            mode=Timer.ONE_SHOT, period=due_us, tick_hz=1_000_000, callback=self._on_timer
        )

    def is_sending(self) -> bool:
        """The end is waited for once it is near, since a rest would hold up the timer."""
        while self._sending and ticks_diff(self._sent_us, ticks_us()) < _BRIEF_REST_US:
            self._release(None)
        return self._sending

    def _release(self, _: object) -> None:
        """Waits for the last bit, until that is overdue."""
        while not self._uart.txdone():
            if ticks_diff(self._sent_us, ticks_us()) < -_EARLY_US:
                return
        self._sending = False
        if self._enable:
            self._enable(0)
