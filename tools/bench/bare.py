"""Machine code on the emulated core alone, with no MicroPython: quick to start and to count."""

import operator
import struct
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any, cast

from rp2040py.boards import build_rp2040
from rp2040py.device.bootrom import BOOTROM_B1

from pqmeter_tools.compiler.native.steps import SPILL_WORDS
from pqmeter_tools.compiler.program import Function
from pqmeter_tools.compiler.thumb import machine_code
from pqmeter_tools.compiler.thumb.lower import MOST_REGISTER_ARGUMENTS

RAM = 0x20000000
STACK_TOP = 0x20040000
RETURN = 0x10000000  # an address that no routine reaches by itself
PUSH, POP = 0xB5F2, 0xBDF2  # what MicroPython puts around an `asm_thumb` function


class BareCore:
    def __init__(self) -> None:
        self.mcu = cast(Any, build_rp2040("pico"))
        self.mcu.load_bootrom(BOOTROM_B1)
        self.mcu.core.bl_taken = operator.is_
        self.origins: dict[int, str] = {}  # by address
        self._free = RAM

    def place(self, data: bytes) -> int:
        """Copy into RAM, and return the address."""
        address = self._free
        self.mcu.sram[address - RAM : address - RAM + len(data)] = data
        self._free += len(data) + -len(data) % 8
        return address

    def state(self, words: int) -> int:
        return self.place(bytes(4 * (SPILL_WORDS + words))) + 4 * SPILL_WORDS

    def install(self, function: Function) -> int:
        code = machine_code(function)
        address = self.place(array("H", [PUSH, *code.halfwords, POP]).tobytes())
        self.origins |= {address + 2 * n: origin for n, origin in enumerate(code.origins, 1)}
        return address

    def words(self, address: int, count: int) -> list[int]:
        return list(struct.unpack(f"<{count}i", self.mcu.sram[address - RAM :][: 4 * count]))

    def holds(self, address: int, words: Sequence[int]) -> bool:
        at = address - RAM
        return bytes(self.mcu.sram[at : at + 4 * len(words)]) == array("i", words).tobytes()

    def write(self, address: int, words: Sequence[int]) -> None:
        at = address - RAM
        self.mcu.sram[at : at + 4 * len(words)] = array("i", words).tobytes()

    def call(self, address: int, *arguments: int) -> int:
        """Returns the cycles taken."""
        core, cycles = self.enter(address, arguments), 0
        while core.pc != RETURN:
            cycles += core.execute_instruction()
        return cycles

    def profile(self, address: int, *arguments: int) -> Counter[str]:
        """The cycles that a call spends in each function of the source."""
        core, cycles = self.enter(address, arguments), Counter[str]()
        while (place := core.pc) != RETURN:
            cycles[self.origins.get(place, "")] += core.execute_instruction()
        return cycles

    def enter(self, address: int, arguments: Sequence[int]) -> Any:
        if len(arguments) > MOST_REGISTER_ARGUMENTS:
            self.write(STACK_TOP, arguments)
            arguments = [STACK_TOP]
        core = self.mcu.core
        for register, argument in enumerate(arguments):
            core.registers[register] = argument & 0xFFFFFFFF
        core.sp, core.lr, core.pc = STACK_TOP, RETURN | 1, address
        return core
