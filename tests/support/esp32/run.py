"""Boots the firmware with UART0 simulated too. Prints what it sent, then how it behaved."""

import json
import sys

import machine
import world

from pqmeter_firmware import boot

FIFO = 128
BYTE_US = 87
READY, NOT_READY = (1,), ()


class Uart0:
    _typing = tuple((us, lock, bytes(text)) for us, lock, text in world.PLAN["typing"])

    def __init__(self):
        self.blocked_us = self._empty_at_us = self._line = self._at = 0

    def writable(self, _):
        return READY

    def readable(self, _):
        if self._line == len(self._typing):
            return NOT_READY
        due_us, lock, _ = self._typing[self._line]
        if world.now_us < due_us + self._at * BYTE_US:
            return NOT_READY
        world.lock(lock)
        return READY

    def readinto(self, into):
        text = self._typing[self._line][2]
        into[0], self._at = text[self._at], self._at + 1
        if self._at == len(text):
            self._line, self._at = self._line + 1, 0
        return 1

    def write(self, data, start, count):
        self._empty_at_us = max(self._empty_at_us, world.now_us) + count * BYTE_US
        wait_us = max(0, self._empty_at_us - FIFO * BYTE_US - world.now_us)
        self.blocked_us += wait_us
        world.advance(wait_us)
        return sys.stdout.buffer.write(data, start, count)


class System:
    """Its standard streams are UART0."""

    platform = "esp32"

    def __init__(self):
        self.stdin = self.stdout = uart.buffer = uart


class Runtime:
    """The unix port lacks the first, and the second would touch the real terminal."""

    def alloc_emergency_exception_buf(self, size):
        pass

    def kbd_intr(self, char):
        pass


boot.micropython = Runtime()
uart = Uart0()
boot.sys = System()
boot.run()
facts = {"blocked_us": uart.blocked_us, "longest_fast_us": machine.WDT.longest_fast_us}
print("\n" + json.dumps(dict(facts, watchdog_ms=machine.WDT.timeout_ms)))
