"""Standard input and output as a port: USB on a Pico, UART0 on an ESP32, pipes on the unix port.

A poll promises one byte and no more, and a longer read or write would wait for the host.
"""

import select
import sys

import micropython

from ..links.port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # in viper, `object` is the name for any type

    ptr8 = bytearray

_BURST = 256  # bytes in one call, so that the main loop keeps turning


class StdioPort(Port):
    is_repl = True

    def __init__(self) -> None:
        readable, writable = select.poll(), select.poll()
        readable.register(sys.stdin, select.POLLIN)
        writable.register(sys.stdout, select.POLLOUT)
        for poll in readable, writable:
            poll.ipoll(0)  # only its first call allocates
        self._reading: object = readable.ipoll, sys.stdin.buffer.readinto, bytearray(1)
        self._writing: object = writable.ipoll, sys.stdout.buffer.write

    def read(self, into: bytearray) -> int:
        return _read(self._reading, into, len(into))

    def write(self, data: bytearray, start: int, count: int, awaited: bool) -> int:
        end = start + min(count, _BURST)
        return _write(self._writing, data, start, end, _BURST if awaited else 1) - start


@micropython.viper
def _read(reading: object, into: ptr8, limit: int) -> int:
    poll, read_into, byte = reading
    first = ptr8(byte)
    for count in range(limit):
        for _ in poll(0):
            break
        else:
            return count
        if not read_into(byte):
            raise EOFError
        into[count] = first[0]
        if first[0] == 3:  # what follows a Ctrl-C is for the REPL
            return count + 1
    return limit


@micropython.viper
def _write(writing: object, data: object, at: int, end: int, piece: int) -> int:
    poll, write = writing
    while at < end:
        for _ in poll(0):
            break
        else:
            break
        if piece > end - at:
            piece = end - at
        taken = write(data, at, piece)
        if not taken:
            break
        at += int(taken)
    return at
