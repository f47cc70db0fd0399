"""Steps as Xtensa instructions."""

import struct
from collections.abc import Sequence

from ..native import generate
from ..native.registers import Places
from ..native.steps import SPILL_WORDS, Float, Jump, Label, Step, Value
from ..program import Variable
from .encoding import (
    FLOAT,
    INTEGER,
    LINK,
    OPPOSITE,
    SP,
    Alignment,
    Call,
    Literal,
    constant,
    plain,
    shift_amount,
    with_number,
)

STATE = 2  # the register with the state's address, in a function that takes the state
CALL_REGISTERS = range(12, 16)
DIVIDEND, DIVISOR = 14, 15  # the quotient comes back in place of the dividend

WITH_NUMBER = ("addi", "slli", "srai", "extui", "l8ui", "l32i", "s8i", "s32i")
IN_PLACE = ("carry", "movltz", "min.s", "max.s")  # the result starts as the first source
FOR_FLOATS = {"l32i": "lsi", "s32i": "ssi", "mov": "mov.s"}
FLOAT_TESTS = {"eq": ("oeq.s", "bt"), "ne": ("oeq.s", "bf")}
FLOAT_TESTS |= {"lt": ("olt.s", "bt"), "ge": ("olt.s", "bf")}


class Generator(generate.Generator[bytes | Literal | Call | Alignment]):
    opposite = OPPOSITE

    def __init__(self, parameters: list[Variable], steps: list[Step], has_state: bool) -> None:
        """The parameters arrive in the frame, from its second word on."""
        # A constant goes to the FPU by way of the link register, whose own value is in the frame.
        has_floats = any(isinstance(x, Float) for step in steps for x in step.sources)
        reserved = {SP, *[STATE] * has_state, *[LINK] * has_floats}
        self.integers = [r for r in INTEGER if r not in reserved]
        self.shift: int | None = None  # what the shift amount register is known to hold
        self.division = Label()
        frame = {variable: 1 + n for n, variable in enumerate(parameters)}
        super().__init__(Places([None] * FLOAT.stop, frame), steps)

    def bank(self, value: Value) -> Sequence[int]:
        is_real = value.is_real if isinstance(value, Variable) else isinstance(value, Float)
        return FLOAT if is_real else self.integers

    def fill(self, register: int, value: Value) -> None:
        if (source := self.find(value)) is not None:
            self.code.append(plain(_for(register, "mov"), register, source))
        elif isinstance(value, Variable):
            self.access("l32i", register, self.now.frame[value])
        elif isinstance(value, Float):
            (bits,) = struct.unpack("i", struct.pack("f", value.value))
            self.code += [constant(LINK, bits), plain("wfr", register, LINK)]
        else:
            self.code.append(constant(register, value))
        self.now.registers[register] = value

    def store(self, register: int, word: int) -> None:
        self.access("s32i", register, word)

    def access(self, name: str, register: int, word: int) -> None:
        base, offset = (SP, word) if word < SPILL_WORDS else (STATE, word - SPILL_WORDS)
        self.code.append(with_number(_for(register, name), register, base, offset))

    def arrange(self, wanted: Places) -> None:
        for bank in (self.integers, FLOAT):
            self.shuffle(bank, wanted, [r for r in bank if wanted.registers[r] is None])

    def control(self, step: Step, label: Label) -> None:
        super().control(step, label)
        if step.name == "label":
            self.shift = None

    def jump_for(self, step: Step, label: Label) -> Jump:
        operands = self.operands(step)
        if operands[0] in FLOAT:
            test, branch = FLOAT_TESTS[step.name]
            self.code.append(plain(test, *operands))
            return Jump(branch, label)
        if len(operands) == 2:
            return Jump(f"b{step.name}", label, operands=(*operands,))
        return Jump(
            f"b{step.name}{'i' if step.number else 'z'}", label, operands=(*operands, step.number)
        )

    def perform(self, step: Step) -> None:
        value, address = self.operands(step)
        self.code.append(with_number(_for(value, step.name), value, address, step.number))

    def compute(self, step: Step) -> int:
        name = step.name
        if name in IN_PLACE:
            return self.in_place(step)
        if name == "div.s":
            return self.divide(step)
        sources = self.operands(step)
        target = self.result(step, sources)
        if name in WITH_NUMBER:
            self.code.append(with_number(_for(target, name), target, sources[0], step.number))
        elif name == "page":
            self.code.append(with_number("addi", target, STATE, 4 * step.number))
        elif name in ("sll", "sra"):
            amount = plain("ssl" if name == "sll" else "ssr", sources[1])
            self.code += [amount, plain(name, target, sources[0])]
            self.shift = None
        else:
            if name == "src" and self.shift != step.number:
                self.code.append(shift_amount(step.number))
                self.shift = step.number
            self.code.append(plain(name, target, *sources))
        return target

    def in_place(self, step: Step) -> int:
        first, *rest = step.sources
        others = [self.fetch(value, self.holding(*step.sources)) for value in rest]
        target = self.destructible(step, first, others)
        if step.name == "carry":
            past, carry = Label(), with_number("addi", target, target, step.number)
            self.code += [Jump("bgeu", past, operands=(*others,)), carry, past]
        elif step.name == "movltz":
            self.code.append(plain("movltz", target, *others))
        else:
            order = (*others, target) if step.name == "min.s" else (target, *others)
            self.code += [plain("olt.s", *order), plain("movt.s", target, *others)]
        return target

    def divide(self, step: Step) -> int:
        sources = self.operands(step)
        for register in CALL_REGISTERS:
            self.vacate(register, [r for r in self.integers if r not in CALL_REGISTERS])
        target = self.result(step, sources)
        self.code += [plain("rfr", DIVIDEND, sources[0]), plain("rfr", DIVISOR, sources[1])]
        self.code += [Call(self.division), plain("wfr", target, DIVIDEND)]
        self.shift = None
        return target


def _for(register: int, name: str) -> str:
    return FOR_FLOATS.get(name, name) if register in FLOAT else name
