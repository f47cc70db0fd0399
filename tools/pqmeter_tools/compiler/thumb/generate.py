"""Steps as ARMv6-M instructions.

Only the eight low registers can do arithmetic. A value that must leave them, and is needed soon,
is parked in a high register.
"""

from collections.abc import Collection, Sequence

from ..native import generate
from ..native.registers import Places
from ..native.steps import Jump, Label, Step, Value
from ..program import Variable
from .divider import DIVIDER_CYCLES
from .encoding import (
    HIGH,
    LOW,
    OPPOSITE,
    PAUSE,
    Item,
    Literal,
    constant,
    pair,
    triple,
    with_byte,
    with_number,
)

SOON = 120  # steps
COMMUTING = ("muls", "ands", "orrs", "eors")
SETTING_FLAGS = (*COMMUTING, "adds", "subs", "negs", "lsls", "lsrs", "asrs", "add_number")
BY_SIGN = {"eq": "eq", "ne": "ne", "lt": "mi", "ge": "pl"}  # against zero, with no `cmp`


class Generator(generate.Generator[int | Literal]):
    opposite = OPPOSITE

    def __init__(self, arguments: list[Variable | None], steps: list[Step]) -> None:
        self.flagged: tuple[Value | None, int] = None, 0  # the last result, and where it ended
        super().__init__(Places([*arguments, *[None] * (HIGH.stop - len(arguments))], {}), steps)

    def bank(self, value: Value) -> Sequence[int]:
        return LOW

    def refuges(self, value: Value | None) -> Collection[int]:
        return HIGH if self.next_use(value, self.position) < self.position + SOON else ()

    def fill(self, register: int, value: Value) -> None:
        source = self.find(value)
        if source is not None:
            self.code.append(pair("mov", register, source))
        elif isinstance(value, Variable):
            self.code.append(with_byte("ldr sp", register, self.now.frame[value]))
        else:
            assert isinstance(value, int)
            self.code += constant(register, value)
        self.now.registers[register] = value

    def store(self, register: int, word: int) -> None:
        self.code.append(with_byte("str sp", register, word))

    def arrange(self, wanted: Places) -> None:
        for register in self.misfilled(HIGH, wanted):
            value, ousted = wanted.registers[register], self.now.registers[register]
            if ousted is not None and self.is_only_copy(register):
                self.fetch(ousted, parking=False)
            self.now.registers[register] = None
            assert value is not None
            if self.find(value) is None:
                self.fetch(value, parking=False)
            self.fill(register, value)
        self.shuffle(LOW, wanted, [r for r, value in enumerate(wanted.registers) if value is None])

    def take(self, step: Step) -> None:
        super().take(step)
        if step.name in SETTING_FLAGS and self.code[-1] >> 8 != pair("add", 0, 0) >> 8:  # type: ignore[operator]
            self.flagged = step.target, len(self.code)

    def perform(self, step: Step) -> None:
        if step.name == "wait":
            self.code += [PAUSE] * (DIVIDER_CYCLES // 2)
        else:
            address, value = self.operands(step)
            self.code.append(with_number(step.name, value, address, step.number))

    def compute(self, step: Step) -> int:
        name, number = step.name, step.number
        if name == "adds" and (register := self.add_high(step)) is not None:
            return register
        if name in COMMUTING or (name in ("lsls", "asrs") and len(step.sources) == 2):
            first, second = step.sources
            if name in COMMUTING and self.cost_to_destroy(step, second) < self.cost_to_destroy(
                step, first
            ):
                first, second = second, first
            other = self.fetch(second, self.holding(first))
            register = self.destructible(step, first, [other])
            self.code.append(pair(name, register, other))
        elif name == "add_number" and abs(number) >= 8:
            register = self.destructible(step, step.sources[0], [])
            self.code.append(with_byte("adds" if number > 0 else "subs", register, abs(number)))
        elif name == "add_rounded":
            whole, part = self.operands(step)
            register = self.result(step, [whole, part], besides=whole)
            self.code += [
                with_number("asrs", register, part, number),
                pair("adcs", register, whole),
            ]
        else:
            sources = self.operands(step)
            register = self.result(step, sources)
            self.code.append(_instruction(name, register, sources, number))
        return register

    def add_high(self, step: Step) -> int | None:
        """An addition is the one operation that can take a value from a high register."""
        for first, second in (step.sources, step.sources[::-1]):
            high = self.find(second)
            if high is not None and high in HIGH and self.cost_to_destroy(step, first) < 2:
                register = self.destructible(step, first, [])
                self.code.append(pair("add", register, high))
                return register
        return None

    def jump_for(self, step: Step, label: Label) -> Jump:
        return Jump(self.compare(step), label)

    def compare(self, step: Step) -> str:
        """Set the flags, and return the condition to jump on."""
        if len(step.sources) == 2:
            first, second = (self.find(value) for value in step.sources)
            if first is None or second is None:
                first, second = self.operands(step)
            self.code.append(pair("cmp", first, second))
            return step.name
        is_flagged = self.flagged == (step.sources[0], len(self.code))
        if is_flagged and step.number == 0 and step.name in BY_SIGN:
            return BY_SIGN[step.name]
        register = self.fetch(step.sources[0])
        self.code.append(with_byte("cmp", register, step.number))
        return step.name

    def cost_to_destroy(self, step: Step, value: Value) -> int:
        return 0 if self.ends(step, value) else 2 if self.holding(value) else 1


def _instruction(name: str, target: int, sources: list[int], number: int) -> Item:
    match name:
        case "adds" | "subs":
            return triple(name, target, *sources)
        case "add_number":
            return triple("adds#" if number > 0 else "subs#", target, sources[0], abs(number))
        case "frame":
            return with_byte("add sp", target, number)
        case "negs" | "uxth" | "uxtb":
            return pair(name, target, sources[0])
    return with_number(name, target, sources[0], number)
