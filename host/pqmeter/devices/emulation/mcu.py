"""rp2040py's RP2040, on memory that it shares with a quicker interpreter of most instructions."""

import operator
from array import array
from typing import TYPE_CHECKING, Any

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.memory_map import FLASH_START_ADDRESS, RAM_START_ADDRESS
from rp2040py.sio import RPSIO

from .interpreter import FLASH_BYTES, RAM_BYTES, Interpreter, Word

if TYPE_CHECKING:  # its hooks are typed too narrowly
    RP2040 = Any
else:
    from rp2040py.rp2040 import RP2040

# Reading these changes nothing, and only a write or an alarm changes them.
_ADC_CS, _SPI0_SR, _SPI1_SR, _UART0_FR = 0x4004C000, 0x4003C00C, 0x4004000C, 0x40034018
_STATUS_REGISTERS = {_ADC_CS, _SPI0_SR, _SPI1_SR, _UART0_FR}


class Mcu(RP2040):  # type: ignore[misc]
    sram: Any = None  # these two hide the properties of rp2040py's compiled class
    flash: Any = None

    def __init__(self) -> None:
        quick = self._quick = Interpreter()
        self._words = quick.words
        super().__init__()
        self.sram, self.flash = quick.ram, quick.flash
        self.core.registers = quick.words[:16]
        self.core.bl_taken = operator.is_  # a hook on every call; a builtin is the quickest
        self.sio = _Sio(self, quick.words)
        self.load_bootrom(BOOTROM_B1)
        quick.rom[: 4 * len(BOOTROM_B1)] = array("I", BOOTROM_B1).tobytes()
        self.flash[:] = b"\xff" * FLASH_BYTES

    def run_ahead(self, cycles: int) -> int:
        """Returns the cycles spent: fewer if the next instruction is one for rp2040py's core.

        The clock stands still, so nothing may be due before these cycles have passed.
        """
        core, words = self.core, self._words
        if core.interrupts_updated:
            words[Word.POLLED] = 0
            return 0
        words[Word.CYCLES], words[Word.APSR] = cycles, core.apsr
        words[Word.PRIMASK] = masked = core.pm
        words[Word.PENDING] = masked and bool(
            core.pending_interrupts & core.enabled_interrupts
            or core.pending_systick
            or core.pending_pend_sv
            or core.pending_svcall
        )
        self._quick.doubles[Word.TIMER_NS // 2] = self.clock.nanos - self.timer._epoch_nanos
        self._quick.run()
        core.apsr, core.pm, words[Word.POLLED] = words[Word.APSR], words[Word.PRIMASK], 0
        return words[Word.CYCLES]

    def forget_status(self) -> None:
        """Call after an alarm, which may have changed a register that the core is polling."""
        self._words[Word.POLLED] = 0

    def read_uint32(self, address: int) -> int:
        if 0 <= (at := address - RAM_START_ADDRESS) < RAM_BYTES:
            return int.from_bytes(self.sram[at : at + 4], "little")
        if 0 <= (at := address - FLASH_START_ADDRESS) < 4 * FLASH_BYTES:  # with its three aliases
            return int.from_bytes(self.flash[at % FLASH_BYTES :][:4], "little")
        value: int = RP2040.read_uint32(self, address)
        if address in _STATUS_REGISTERS:
            self._words[Word.POLLED], self._words[Word.POLLED_VALUE] = address, value
        return value

    def read_uint16(self, address: int) -> int:
        if 0 <= (at := address - FLASH_START_ADDRESS) < FLASH_BYTES:
            return self._quick.flash[at] | self._quick.flash[at + 1] << 8
        return self.read_uint32(address & ~3) >> 8 * (address & 2) & 0xFFFF

    def read_uint8(self, address: int) -> int:
        return self.read_uint32(address & ~3) >> 8 * (address & 3) & 0xFF

    def write_uint32(self, address: int, value: int) -> None:
        if not self._wrote(address, value & 0xFFFFFFFF, 4):
            RP2040.write_uint32(self, address, value)

    def write_uint16(self, address: int, value: int) -> None:
        if not self._wrote(address, value & 0xFFFF, 2):
            RP2040.write_uint16(self, address, value)

    def write_uint8(self, address: int, value: int) -> None:
        if not self._wrote(address, value & 0xFF, 1):
            RP2040.write_uint8(self, address, value)

    def _wrote(self, address: int, value: int, size: int) -> bool:
        if in_ram := 0 <= (at := address - RAM_START_ADDRESS) <= RAM_BYTES - size:
            self.sram[at : at + size] = value.to_bytes(size, "little")
        return in_ram


def _shared(word: int) -> Any:
    def write(sio: "_Sio", value: float) -> None:
        sio.words[word] = int(value) & 0xFFFFFFFF

    return property(lambda sio: sio.words[word], write)


class _Sio(RPSIO):
    """Keeps the spinlocks and the divider where the interpreter can work them too."""

    spin_lock = _shared(Word.SPINLOCKS)
    div_dividend = _shared(Word.DIV_DIVIDEND)
    div_divisor = _shared(Word.DIV_DIVISOR)
    div_quotient = _shared(Word.DIV_QUOTIENT)
    div_remainder = _shared(Word.DIV_REMAINDER)
    div_csr = _shared(Word.DIV_CSR)

    def __init__(self, mcu: Mcu, words: memoryview) -> None:
        self.words = words
        super().__init__(mcu)
