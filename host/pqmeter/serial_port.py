"""A board on a serial port or a pyserial URL."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from .errors import DeviceError

BAUD = 115200
_READ_PATIENCE_S, _WRITE_PATIENCE_S = 0.02, 2
_MOST_IN_A_READ = 4096


class SerialPort:
    """mpremote opens and closes it. DTR and RTS drive the reset of most ESP32 boards, and mpremote
    moves them in the order that leaves the board running."""

    def __init__(self, name: str) -> None:
        self.name = name
        try:
            self.mpremote = SerialTransport(name, BAUD, timeout=_READ_PATIENCE_S)
        except (TransportError, ValueError) as error:
            raise DeviceError(f"cannot open the serial port {name}: {_why_shut(name)}") from error
        self._port: serial.Serial = self.mpremote.serial
        with self._explained():
            self._port.write_timeout = _WRITE_PATIENCE_S
            self._port.reset_input_buffer()

    def write(self, data: bytes) -> None:
        with self._explained():
            self._port.write(data)

    def read(self) -> bytes:
        with self._explained():
            data = self._port.read(1)
            # A socket tells only whether a byte is waiting, not how many are.
            while data and len(data) < _MOST_IN_A_READ and (waiting := self._port.in_waiting):
                data += self._port.read(waiting)
            return data

    def now_s(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        with suppress(OSError):  # it may be gone, or have no such lines
            self.mpremote.close()
        with suppress(OSError):
            self._port.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            raise DeviceError(
                f"the serial port {self.name} takes no data; is pqmeter running on the board?"
            ) from error
        except OSError as error:
            raise DeviceError(
                f"lost the serial port {self.name}: "
                "it was unplugged, or another program is reading it"
            ) from error


def _why_shut(name: str) -> str:
    """mpremote keeps the cause to itself, so this fails once more to learn it."""
    try:
        serial.serial_for_url(name, BAUD, exclusive=True).close()
    except (OSError, ValueError) as error:
        return _cause(error)
    return "it was not ready; try again"


def _cause(error: Exception) -> str:
    code = getattr(error, "errno", None)
    # Windows denies access to a port that is in use, and pyserial passes on only the text.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(13" in str(error):
        return "it is busy; close the terminal or the other program that has it open"
    return os.strerror(code) if code else str(error)
