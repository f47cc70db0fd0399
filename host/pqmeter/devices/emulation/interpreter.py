"""`thumb.wat` as machine code under wasmtime, and the memory that it works on."""

import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from rp2040py.memory_map import FLASH_START_ADDRESS, RAM_START_ADDRESS

from pqmeter_tools import webassembly

from .inlining import inlined

if TYPE_CHECKING:
    import wasmtime

CYCLE_NS = 8
ROM_BYTES, RAM_BYTES, FLASH_BYTES = 16 << 10, 264 << 10, 16 << 20


class Word:
    """Those that begin the memory, after the registers r0 to r12."""

    SP, LR, PC, APSR, PRIMASK = range(13, 18)
    PENDING = 18  # whether clearing PRIMASK may let an interrupt in
    CYCLES = 19
    TIMER_NS = 20  # a double: what the timer has counted so far
    POLLED, POLLED_VALUE = 22, 23  # the address of a register that will not change in a run, or 0
    SPINLOCKS, DIV_DIVIDEND, DIV_DIVISOR, DIV_QUOTIENT, DIV_REMAINDER, DIV_CSR = range(24, 30)


_ROM_AT = 1 << 15
_RAM_AT = _ROM_AT + 2 * ROM_BYTES
_FLASH_AT = _RAM_AT + RAM_BYTES + ROM_BYTES
_MEMORY_BYTES = _FLASH_AT + FLASH_BYTES + ROM_BYTES  # a list of registers may run past any end
_NAMES = {name: 4 * word for name, word in vars(Word).items() if name.isupper()} | {
    "CYCLE_NS": CYCLE_NS,
    "ROM_AT": _ROM_AT,
    "ROM_BYTES": ROM_BYTES,
    "RAM_START": RAM_START_ADDRESS,
    "RAM_AT": _RAM_AT,
    "RAM_BYTES": RAM_BYTES,
    "FLASH_START": FLASH_START_ADDRESS,
    "FLASH_AT": _FLASH_AT,
    "FLASH_BYTES": FLASH_BYTES,
}


class Interpreter:
    """Where there is no wasmtime, it leaves every instruction to rp2040py."""

    def __init__(self) -> None:
        if webassembly.is_available():
            instance = webassembly.Instance(_module(), _MEMORY_BYTES)
            memory, self.run = instance.memory, instance.function("run")
        else:
            memory, self.run = memoryview(bytearray(_MEMORY_BYTES)), self._decline
        self.words, self.doubles = memory[:_ROM_AT].cast("I"), memory[:_ROM_AT].cast("d")
        self.rom = memory[_ROM_AT:][:ROM_BYTES]
        self.ram = memory[_RAM_AT:][:RAM_BYTES]
        self.flash = memory[_FLASH_AT:][:FLASH_BYTES]

    def _decline(self) -> None:
        self.words[Word.CYCLES] = 0


@cache
def _module() -> "wasmtime.Module":
    text = files(__package__).joinpath("thumb.wat").read_text()
    text = re.sub(r"\b[A-Z_]+\b", lambda name: str(_NAMES.get(name[0], name[0])), text)
    digest = hashlib.sha256(text.encode()).hexdigest()[:16]
    return webassembly.cached(f"thumb-{digest}", lambda: inlined(text))
