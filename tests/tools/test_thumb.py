"""The machine code does what its source does, and leaves the processor as it found it."""

import random
from array import array

import pytest

from bench.bare import POP, PUSH, RETURN, STACK_TOP, BareCore
from bench.longest_path import most_cycles
from pqmeter_firmware.kernel.fixed import loop, rounds
from pqmeter_tools.compiler import Checked, KernelSyntaxError, Thumb, Wide, flat, load, translate
from pqmeter_tools.compiler.state import state_size
from pqmeter_tools.compiler.thumb import divider, machine_code
from support.programs import WORDS, random_kernel


def assert_agrees(seed, folder):
    source, rng, core = random_kernel(seed, folder), random.Random(seed), BareCore()
    others = [load(translate(source, dialect)) for dialect in (Checked(), Wide())]
    words = [rng.randint(-(2**29), 2**29) >> rng.randrange(30) for _ in range(WORDS)]
    state, payload = source.State(), bytearray(rng.randbytes(80))
    copies = [(other.entry, other.State(), list(words), payload[:]) for other in others]

    code, size = machine_code(flat(source, "entry", Thumb())).halfwords, state_size(state)
    entry, most = core.place(array("H", [PUSH, *code, POP]).tobytes()), most_cycles(code)
    buffers = core.state(size), core.place(array("i", words).tobytes()), core.place(payload)
    for _ in range(12):
        numbers = [rng.randint(-(2**29), 2**29) >> rng.randrange(30) for _ in range(1 + seed % 2)]
        source.entry(state, words, payload, *numbers)
        fields = [getattr(state, f"f{n}") for n in range(size)]
        assert core.call(entry, *buffers, *numbers) <= most
        assert (core.words(buffers[0], size), core.words(buffers[1], WORDS)) == (fields, words)
        assert core.holds(buffers[2], array("i", payload))
        for other_entry, *others in copies:
            other_entry(*others, *numbers)
            assert [*map(list, others)] == [fields, words, list(payload)]


@pytest.mark.parametrize("seed", range(6))
def test_random_programs(seed, tmp_path):
    assert_agrees(seed, tmp_path)


@pytest.mark.long
def test_many_random_programs(tmp_path):
    for seed in range(6, 300):
        assert_agrees(seed, tmp_path)


class State:
    total: int = 0


def divides(state: State, x: int, y: int):
    state.total += x // y + x % y


def swollen(words: list):
    values = ()
    for n in range(120):
        values = *values, words[n]
    for n, value in enumerate(values):
        words[119 - n] = value


def installed(core, function):
    kernel = type("kernel", (), {"State": State, "entry": function})
    return core.install(flat(kernel, "entry", Thumb()))


def looping(words: list, x: int):
    for n in loop(5):
        a, b = x, n
        for step in rounds(range(9, 0, -3)):
            for m in rounds(range(2)):
                a, b = b + (step if words[n + m] > a else -m), a // 3
        for k in range(70):  # so long that the jump back is a far one
            words[10 + k] += a ^ b + k
        words[n + 1] = a


def test_loops_stay_loops_in_every_dialect():
    kernel, core = type("kernel", (), {"__all__": ["looping"], "looping": looping}), BareCore()
    start = [random.Random(n).randint(-99, 99) for n in range(80)]
    wanted, words = list(start), core.place(array("i", start).tobytes())
    looping(wanted, 41)
    function = flat(kernel, "looping", Thumb())
    core.call(core.install(function), words, 41)
    assert core.words(words, 80) == wanted
    with pytest.raises(ValueError, match="has a loop"):
        most_cycles(machine_code(function).halfwords)
    for dialect in Checked(), Wide():
        load(translate(kernel, dialect)).looping(copy := list(start), 41)
        assert copy == wanted


@pytest.mark.parametrize("masked", [False, True])
def test_registers_stack_and_interrupt_mask_are_as_before(masked):
    core = BareCore()
    cpu, kept = core.mcu.core, {register: 1000 + register for register in range(4, 12)}
    for register, value in kept.items():
        cpu.registers[register] = value
    cpu.pm = masked
    core.call(installed(core, divides), core.state(1), -7, 2)
    assert {register: cpu.registers[register] for register in kept} == kept
    assert (cpu.sp, bool(cpu.pm), cpu.registers[0]) == (STACK_TOP, masked, 0)


def test_no_interrupt_is_allowed_while_the_stack_pointer_is_on_the_state():
    core = BareCore()
    state = core.state(1)
    cpu = core.enter(installed(core, divides), [state, 5, 3])
    masks = []
    while cpu.pc != RETURN:
        if cpu.sp <= state:
            masks.append(cpu.pm)
        cpu.execute_instruction()
    assert len(masks) > 10
    assert all(masks)


@pytest.mark.parametrize("operands", [1, 2])
def test_an_interrupted_division_goes_on_unharmed(operands):
    core = BareCore()
    entry, state = installed(core, divides), core.state(1)
    writes = [(divider.DIVIDEND, 1000), (divider.DIVISOR, 7)]
    for offset, value in writes[:operands]:
        core.mcu.write_uint32(divider.SIO + offset, value)
    core.call(entry, state, -7, 2)
    for offset, value in writes[operands:]:
        core.mcu.write_uint32(divider.SIO + offset, value)
    results = [core.mcu.read_uint32(divider.SIO + x) for x in (divider.REMAINDER, divider.QUOTIENT)]
    assert results == [6, 142]

    core.call(entry, state, -7, 2)
    assert core.mcu.read_uint32(divider.SIO + divider.DIVIDER_CSR) == 1  # ready, and not dirty


def test_too_many_live_values_are_refused_by_name():
    with pytest.raises(KernelSyntaxError, match="swollen: too many values"):
        installed(BareCore(), swollen)
