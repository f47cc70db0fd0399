"""Xtensa code on LabWired's emulated LX6 core, called as MicroPython would, with no MicroPython."""

import struct
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from labwired import Sim

from pqmeter_tools.compiler.native.steps import Jump, Label
from pqmeter_tools.compiler.xtensa.encoding import SP, Item, assemble, constant, plain, with_number

CODE, RAM, STACK_TOP = 0x40080000, 0x3FFB0000, 0x3FFDFF00
# The first words of RAM are a mailbox, the arguments, and a word that points to itself. That one
# stands for the function object, and for every table on the way to MicroPython's helpers.
FUNCTION, COUNT, RESULT, INSTRUCTIONS = range(RAM, RAM + 16, 4)
ARGUMENTS, SELF, FREE = RAM + 16, RAM + 96, RAM + 112
WINDOWS_ON = 1 << 18  # in the status register
WSR_PS, WSR_CPENABLE, RSR_CCOUNT, RSYNC = 0x13E600, 0x13E000, 0x03EA00, 0x002010
MOST_TURNS = 200  # of 2 µs


class BareEsp32:
    def __init__(self, codes: Mapping[str, bytes]) -> None:
        text, self._entries, self._free = _caller(), {}, FREE
        for name, code in codes.items():
            text += bytes(-len(text) % 4)
            self._entries[name] = CODE + len(text)
            text += code
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "bare.elf").write_bytes(_elf(text + bytes(4)))
            self._chip = Sim(Path(folder, "bare.elf"), chip="esp32")
        self.write(SELF, struct.pack("<4I", *[SELF] * 4))

    def place(self, data: bytes) -> int:
        """Copy into RAM, and return the address."""
        address = self._free
        self._free += len(data) + -len(data) % 4
        self.write(address, data)
        return address

    def read(self, address: int, size: int) -> bytes:
        return bytes(self._chip.read_memory(address, size))

    def write(self, address: int, data: bytes) -> None:
        old = self.read(address, len(data) + -len(data) % 4)
        new = np.frombuffer(data + old[len(data) :], "<u4")
        for n in np.flatnonzero(new != np.frombuffer(old, "<u4")).tolist():
            self._chip.write_u32(address + 4 * n, int(new[n]))

    def call(self, name: str, *arguments: int) -> int:
        """The arguments go as small integers. Returns the instructions run, with the call."""
        self.write(ARGUMENTS, struct.pack(f"<{len(arguments)}i", *(2 * x + 1 for x in arguments)))
        self.write(FUNCTION, struct.pack("<3I", self._entries[name], len(arguments), 0))
        for _ in range(MOST_TURNS):
            self._chip.run_for("2us")
            if not self._chip.read_u32(FUNCTION):
                break
        if self._chip.read_u32(RESULT) & 1 == 0:
            raise RuntimeError(f"{name} did not return a small integer")
        return int(self._chip.read_u32(INSTRUCTIONS))


def _caller() -> bytes:
    """Waits for a function's address in the mailbox, calls it, and clears the address."""
    mailbox, scratch, started, waiting = 2, 3, 4, Label()

    def special(opcode: int, register: int = 0) -> bytes:
        return (opcode | register << 4).to_bytes(3, "little")

    def access(name: str, register: int, address: int) -> bytes:
        return with_number(name, register, mailbox, (address - RAM) // 4)

    items: list[Item] = [
        *(constant(SP, STACK_TOP), constant(mailbox, RAM)),
        *(constant(scratch, WINDOWS_ON), special(WSR_PS, scratch)),
        *(constant(scratch, 1), special(WSR_CPENABLE, scratch), special(RSYNC)),
        *(waiting, access("l32i", 8, FUNCTION), Jump("beqz", waiting, operands=(8,))),
        *(constant(10, SELF), access("l32i", 11, COUNT), constant(12, 0), constant(13, ARGUMENTS)),
        *(special(RSR_CCOUNT, started), plain("callx8", 8), special(RSR_CCOUNT, scratch)),
        *(plain("sub", scratch, scratch, started), access("s32i", scratch, INSTRUCTIONS)),
        *(access("s32i", 10, RESULT), constant(scratch, 0), access("s32i", scratch, FUNCTION)),
        Jump("always", waiting),
    ]
    return assemble(items)


def _elf(text: bytes) -> bytes:
    """An executable of one segment, which starts at its first byte."""
    executable, xtensa, header_bytes, segment_bytes, load, readable_code = 2, 94, 52, 32, 1, 5
    header = struct.pack(
        "<16sHHIIIIIHHH6x",
        *(b"\x7fELF\1\1\1", executable, xtensa, 1, CODE, header_bytes, 0, 0),
        *(header_bytes, segment_bytes, 1),
    )
    place = header_bytes + segment_bytes, CODE, CODE, len(text), len(text)
    return header + struct.pack("<8I", load, *place, readable_code, 4) + text
