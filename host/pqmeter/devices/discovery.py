"""Finds a board among the serial ports, by its USB identity alone."""

import os
from collections import Counter

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from ..errors import DeviceError

# Raspberry Pi, then Espressif and the makers of the serial bridges on ESP32 boards.
_VENDORS = {"rp2": (0x2E8A,), "esp32": (0x303A, 0x10C4, 0x1A86, 0x0403)}

_Identity = tuple[int | None, int | None, str | None]


def find_board(chip_family: str | None = None) -> str:
    return the_only(boards_on_usb(chip_family))


def boards_on_usb(chip_family: str | None = None) -> list[str]:
    vendors = _VENDORS[chip_family] if chip_family else sum(_VENDORS.values(), ())
    return sorted(port.device for port in list_ports.comports() if port.vid in vendors)


def the_only(found: list[str]) -> str:
    if not found:
        raise DeviceError(
            "no board is on USB; it needs a data cable and MicroPython, or give --device"
        )
    if len(found) > 1:
        raise DeviceError(f"there are several boards: choose {' or '.join(found)} with --device")
    return found[0]


class Whereabouts:
    """Follows each meter's board, once it has answered, to whichever port it is on now."""

    def __init__(self) -> None:
        self._boards: dict[str, ListPortInfo] = {}  # by meter
        self._ambiguous: set[_Identity] = set()  # cheap bridges all have the same serial number

    def find(self, meter: str, device: str | None) -> str:
        """`device` is where to look for a board that has yet to answer."""
        boards = self._boards.copy()
        ports = self._ports() if boards else []
        if board := boards.get(meter):
            if port := self._now_at(board, ports):
                return port.device
            raise DeviceError(f"its board, last on {board.device}, is not on USB")
        device = device or find_board()
        port = _named(device, ports)
        for other, board in boards.items():
            if port and port is self._now_at(board, ports):
                raise DeviceError(f"the board on {device} is that of {other}")
        return device

    def answered(self, meter: str, device: str) -> None:
        if port := _named(device, self._ports()):
            self._boards[meter] = port

    def _ports(self) -> list[ListPortInfo]:
        ports: list[ListPortInfo] = [port for port in list_ports.comports() if port.vid]
        counts = Counter(map(_identity, ports))
        self._ambiguous.update(identity for identity, count in counts.items() if count > 1)
        return ports

    def _now_at(self, board: ListPortInfo, ports: list[ListPortInfo]) -> ListPortInfo | None:
        is_unique = board.serial_number and _identity(board) not in self._ambiguous
        alike = (port for port in ports if _identity(port) == _identity(board))
        return next((port for port in alike if is_unique or port.location == board.location), None)


def _named(device: str, ports: list[ListPortInfo]) -> ListPortInfo | None:
    names = device, os.path.realpath(device)
    return next((port for port in ports if port.device in names), None)


def _identity(port: ListPortInfo) -> _Identity:
    return port.vid, port.pid, port.serial_number
