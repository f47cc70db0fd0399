"""The quick interpreter gives the results and the cycles that rp2040py's core gives."""

import random
from array import array

import pytest
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.rp2040 import RP2040

import bench
from pqmeter.devices.emulation.chip import Chip
from pqmeter.devices.emulation.mcu import Mcu
from pqmeter.devices.emulation.pico import EmulatedPico
from pqmeter.installing.image import with_micropython
from pqmeter_tools import webassembly

FLASH, RAM, SIO, TIMER = 0x1000_0000, 0x2000_0000, 0xD000_0000, 0x4005_4000
CODE = RAM + 0x4000
EDGES = [0, 1, 2, 4, 31, 32, 33, 255, 256, 0x8000, 2**31 - 1, 2**31, 2**32 - 2, 2**32 - 1]
PLACES = [RAM + 0x100, RAM + 0x202, RAM + 0x303, FLASH + 0x100, 0x100]
LDR, STR = 0x6808, 0x6008  # r0, [r1]


class Pair:
    def __init__(self):
        self.rng = random.Random(0)
        self.quick, self.plain = self.both = Mcu(), RP2040()
        self.plain.load_bootrom(BOOTROM_B1)
        contents = self.rng.randbytes(0x2000)
        for mcu in self.both:
            mcu.sram[: len(contents)] = mcu.flash[: len(contents)] = contents

    def values(self, count):
        return self.rng.choices([*EDGES, *PLACES * 2, *array("I", self.rng.randbytes(32))], k=count)

    def agree_on(self, code, **given):
        """Returns whether the interpreter took the instruction."""
        registers = [*self.values(13), RAM + 0x800, *self.values(1), CODE + self.rng.choice([0, 2])]
        for name, value in given.items():
            registers[int(name[1:])] = value
        flags = self.rng.getrandbits(5)
        for mcu in self.both:
            core = mcu.core
            core.registers[:] = array("I", registers)
            core.apsr, core.pm, core.interrupts_updated = flags >> 1 << 28, flags & 1, False
            mcu.sram[core.pc - RAM :][: 2 * len(code)] = array("H", code).tobytes()
        before = state(self.quick)
        cycles = self.quick.run_ahead(1)
        if cycles:
            expected = self.plain.core.execute_instruction(), state(self.plain)
        else:
            expected = 0, before
        assert (cycles, state(self.quick)) == expected, (list(map(hex, code)), before)
        return cycles > 0

    def same_memory(self):
        return bytes(self.quick.sram) == bytes(self.plain.sram)


def state(mcu):
    return bytes(mcu.core.registers), mcu.core.apsr, mcu.core.pm


@pytest.fixture
def pair():
    if not webassembly.is_available():
        pytest.skip("needs wasmtime")
    return Pair()


def test_every_instruction_of_one_halfword(pair):
    taken = sum(pair.agree_on([op]) for op in range(0xE800))
    assert taken > 40_000
    assert pair.same_memory()


def test_arithmetic_on_the_edges_of_its_range(pair):
    for op in [*range(0x4008, 0x4400, 0x40), 0x1840, 0x1A40]:  # all on r0 and r1
        assert all(pair.agree_on([op], r0=a, r1=b) for a in EDGES * 2 for b in EDGES)


def test_instructions_of_two_halfwords(pair):
    bits = pair.rng.getrandbits
    assert all(pair.agree_on([0xF000 | bits(11), 0xF800 | bits(11)]) for _ in range(500))
    assert pair.agree_on([0xF3BF, 0x8F5F])
    for register in range(13):
        assert pair.agree_on([0xF3EF, 0x8010 | register << 8])
        assert pair.agree_on([0xF380 | register, 0x8810])
    for _ in range(2000):
        pair.agree_on([pair.rng.choice([0xF3EF, 0xF380, 0xF3BF, 0xE800 | bits(12)]), bits(16)])


def test_the_divider_the_spinlocks_and_the_timer(pair):
    writable = [SIO + offset for offset in (*range(0x60, 0x78, 4), 0x100, 0x148, 0x17C)]
    readable = [*writable, SIO, SIO + 0x78, TIMER + 0x24, TIMER + 0x28]
    for _ in range(2000):
        nanoseconds = pair.rng.getrandbits(34)
        for mcu in pair.both:
            mcu.clock.tick(nanoseconds)
        assert pair.agree_on([STR], r1=pair.rng.choice(writable))
        assert all(pair.agree_on([LDR], r1=address) for address in pair.rng.sample(readable, 2))


@pytest.mark.parametrize(
    ("board", "seconds"),
    [
        ("pico_adc", 0.002),
        pytest.param("pico_adc", 0.11, marks=pytest.mark.long),
        pytest.param("pico_ads131m03", 0.11, marks=pytest.mark.long),
    ],
)
def test_the_running_meter_comes_to_the_same_state_at_the_same_time(board, seconds):
    quick, plain = (EmulatedPico(bench.steady(bench.GRID), board=board) for _ in range(2))
    plain.mcu.run_ahead = lambda _: 0
    quick.run(seconds)
    plain.run(seconds)
    assert (quick.now_s(), state(quick.mcu)) == (plain.now_s(), state(plain.mcu))
    assert bytes(quick.mcu.sram) == bytes(plain.mcu.sram)


def test_without_wasmtime_rp2040py_runs_every_instruction(monkeypatch):
    monkeypatch.setattr(webassembly, "is_available", lambda: False)
    chip = Chip(with_micropython({}))
    chip.mcu.write_uint32(CODE, 0xE7FD_3001)  # adds r0, 1, and back to that: three cycles
    chip.mcu.core.pc = CODE
    chip.run(30e-6)
    assert chip.mcu.core.registers[0] == 1250
