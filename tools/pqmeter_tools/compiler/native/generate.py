"""Turns steps into instructions, in one pass.

The first jump to a label fixes where each value is there, and later ways in conform to that.
"""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Generic, TypeVar

from ..program import Variable
from .registers import NEVER, Places, Registers, is_constant
from .steps import Jump, Label, Step, Value

Instruction = TypeVar("Instruction")

CONSTANT_SPARED_FOR = 24  # steps


class Generator(Registers, Generic[Instruction]):
    opposite: ClassVar[Mapping[str, str]]  # of each jump's condition

    def __init__(self, arrival: Places, steps: list[Step]) -> None:
        super().__init__(arrival, steps)
        self.code: list[Instruction | Jump | Label] = []
        self.origins: list[str] = []  # of each item of the code
        self.expected: dict[Label, Places] = {}
        self.reachable = True
        self.copied_to = {s.sources[0]: s.target for s in steps if s.name == "copy" and s.target}
        for self.position, step in enumerate(steps):
            self.take(step)
            self.keep_only(step.live, self.position + 1, NEVER // 2)
            self.origins += [step.origin] * (len(self.code) - len(self.origins))

    @abstractmethod
    def compute(self, step: Step) -> int:
        """Returns the register of the result."""

    @abstractmethod
    def perform(self, step: Step) -> None:
        """A step that has no result."""

    @abstractmethod
    def jump_for(self, step: Step, label: Label) -> Jump:
        """Prepare for a conditional jump, and return it."""

    def take(self, step: Step) -> None:
        if step.label:
            self.control(step, step.label)
        elif step.name == "recall" and step.target:
            self.now.frame[step.target] = step.number
        elif step.name == "keep":
            self.keep(step, step.sources[0])
        elif step.name == "copy" and step.target:
            self.define(step.target, self.destructible(step, step.sources[0], []))
        elif step.target:
            self.define(step.target, self.compute(step))
        else:
            self.perform(step)

    def keep(self, step: Step, value: Value) -> None:
        self.release([step.number], step.live | {x for x in [value] if isinstance(x, Variable)})
        self.store(self.fetch(value), step.number)
        if isinstance(value, Variable):
            self.now.frame.setdefault(value, step.number)

    def control(self, step: Step, label: Label) -> None:
        if step.name == "label" and label.starts_loop:
            self.expected[label] = self.at(label)
            self.now = self.expected[label].copy()
            self.code.append(label)
            return
        if step.name == "label":
            if self.reachable:
                self.conform(label, self.expected[label])
            self.now, self.reachable = self.expected.pop(label), True
            self.code.append(label)
            return
        if label not in self.expected:
            self.release(label.stored, label.live)
        jump = Jump("always", label) if step.name == "always" else self.jump_for(step, label)
        wanted = self.expected.setdefault(label, self.at(label))
        before, start = self.now.copy(), len(self.code)
        self.conform(label, wanted)
        self.now, self.reachable = before, step.name != "always"
        if len(self.code) == start or not self.reachable:
            self.code.append(jump)
        else:
            past = Label()
            self.code.insert(
                start, Jump(self.opposite[jump.condition], past, operands=jump.operands)
            )
            self.code += [Jump("always", label), past]

    def operands(self, step: Step) -> list[int]:
        return [self.fetch(value, self.holding(*step.sources)) for value in step.sources]

    def holding(self, *values: Value) -> list[int]:
        return sorted({r for x in values for r in self.bank(x) if self.now.registers[r] == x})

    def ends(self, step: Step, value: Value | None) -> bool:
        """Whether this step is the last to need the value."""
        if is_constant(value):
            return self.next_use(value, self.position + 1) > self.position + CONSTANT_SPARED_FOR
        return value not in step.live or value == step.target

    def destructible(self, step: Step, value: Value, busy: list[int]) -> int:
        """A register with the value in it, which the step may overwrite."""
        holding = self.holding(value)
        if holding and self.ends(step, value):
            return holding[0]
        register = self.result(step, busy + holding, reuse=False)
        self.fill(register, value)
        return register

    def result(
        self, step: Step, sources: list[int], besides: int | None = None, reuse: bool = True
    ) -> int:
        """A register for the step's result: if possible, the one that a label will want it in."""
        assert step.target
        bank = self.bank(step.target)
        ended = [r for r in sources if reuse and self.ends(step, self.now.registers[r])]
        empty = [r for r in bank if self.now.registers[r] is None]
        choices = [r for r in ended + empty if r in bank and r != besides]
        if not choices:
            return self.free(sources, bank=bank)
        names = step.target, self.copied_to.get(step.target, step.target)
        wanted = [r for p in self.expected.values() for r in choices if p.registers[r] in names]
        return (wanted or choices)[0]
