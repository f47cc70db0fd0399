"""Makes the board's UART a Modbus RTU server. Only a board that has it on loads this."""

from binascii import hexlify

from machine import unique_id

from . import VERSION
from .chips.rs485 import Rs485
from .measuring.readings import BOUND_NAMES, VALUE_NAMES
from .services.registers import Registers
from .services.rtu import RtuServer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def start(values: "dict[str, Any]", board: "dict[str, Any]") -> "Callable[[Any, str, int], bool]":
    """From the settings and the contents of board.json. Returns the server's `turn`."""
    unit, baud, parity = values["modbus_unit"], values["modbus_baud"], values["modbus_parity"]
    bus = Rs485(board["uart"], board.get("rs485_pin"), baud, parity)
    registers = Registers(board["name"].encode(), VERSION.encode(), hexlify(unique_id()), unit)
    return RtuServer(bus, unit, registers, VALUE_NAMES + BOUND_NAMES).turn
