"""The Pico's USB serial port, whose host may sleep, leave or stop reading at any instant.

MicroPython's write waits for room in a FIFO of 256 bytes. On a suspended bus it waits in vain, on
1.25 for ever, and yet the port polls as writable. So this port writes a little, and more only
when the controller shows that the host has taken that.
"""

from time import sleep_us, ticks_diff, ticks_ms

import micropython
from machine import mem16, mem32

from ..stdio_port import StdioPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    ptr8 = bytearray

# Chapter 4.1 of the data sheet. MicroPython's serial port sends on endpoint 2.
ENDPOINT_CONTROL = 0x50100012  # its upper half
ENABLED = 1 << 15  # from the host's configuring of the device, until a bus reset
BUFFER_CONTROL = 0x50100090
_AVAILABLE = 1 << 10  # a packet awaits the host
_DATA_TOGGLE = 1 << 13  # changes with each packet
_FULL_PACKET = 64  # a bit of its length
_FRAME_NUMBER = 0x50110048  # counts milliseconds while the bus is awake

# An odd number of packets changes the toggle. The last is short, or an empty one would follow.
_ONE_PACKET = 63
_THREE_PACKETS = 191
_FRAME_US = 1100
_PATIENCE_MS = 1000
_MOST_LINES = 1_000_000_000  # a larger count would become an object
_LF = 10
_GAP = b" [lines dropped]\r\n"


class UsbPort(StdioPort):
    """When the host has taken nothing for a second, lines are dropped, so that it comes back to
    fresh ones. A mark goes before those, and ends any line of which it has only the start."""

    def __init__(self) -> None:
        super().__init__()
        self.dropped_lines = 0
        self.has_more = False  # whether the last write left bytes for the next
        self._dropping = False
        self._waiting_since = ticks_ms()
        self._next_toggle = self._frame = -1  # both as of the last write

    def is_busy(self) -> bool:
        return bool(mem16[BUFFER_CONTROL] & _AVAILABLE)

    def write(self, data: bytearray, start: int, count: int, awaited: bool) -> int:
        if not self.has_more:
            self._waiting_since = ticks_ms()
        taken, last = 0, mem16[BUFFER_CONTROL]
        # Had the FIFO held more, the last packet would have been full.
        is_empty = last & (_DATA_TOGGLE | _FULL_PACKET) == self._next_toggle
        if not mem16[ENDPOINT_CONTROL] & ENABLED:
            self._dropping = True
        elif last & _AVAILABLE or not (is_empty or self._is_awake()):
            self._dropping |= ticks_diff(ticks_ms(), self._waiting_since) > _PATIENCE_MS
        else:
            self._next_toggle = ~last & _DATA_TOGGLE
            if self._dropping:
                self._send(_GAP, 0, len(_GAP))  # type: ignore[arg-type]
            elif is_empty and count >= 2 * _FULL_PACKET:
                taken = self._send(data, start, min(count, _THREE_PACKETS))
            else:
                taken = self._send(data, start, min(count, _ONE_PACKET))
            self._dropping, self._waiting_since = False, ticks_ms()
        if self._dropping:
            dropped = _count_lines(data, start, start + count)
            self.dropped_lines = min(self.dropped_lines + dropped, _MOST_LINES)
            taken = count
        self.has_more = taken < count
        return taken

    def _is_awake(self) -> bool:
        """Only a write starts the FIFO again after a suspend. It is safe just after a new frame,
        since a suspend takes 3 ms to follow one."""
        if mem32[_FRAME_NUMBER] == self._frame:
            return False
        self._frame = mem32[_FRAME_NUMBER]
        sleep_us(_FRAME_US)
        return bool(mem32[_FRAME_NUMBER] != self._frame)

    def _send(self, data: bytearray, start: int, count: int) -> int:
        taken = StdioPort.write(self, data, start, count, True)  # super() allocates
        self._frame = mem32[_FRAME_NUMBER]
        return taken


@micropython.viper
def _count_lines(data: ptr8, start: int, end: int) -> int:
    count = 0
    for at in range(start, end):
        if data[at] == _LF:
            count += 1
    return count
