"""From a flat function to steps: the part that is the same for every processor."""

import itertools
from abc import ABC, abstractmethod
from collections import Counter

from ..operators import OPPOSITES, is_test
from ..program import (
    Assign,
    Branch,
    Buffer,
    Expression,
    Function,
    Load,
    Loop,
    Operation,
    Statement,
    Store,
    Variable,
    in_order,
    reads,
)
from .steps import SPILL_WORDS, Label, Step, Value

CONDITIONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Lowering(ABC):
    def __init__(self, function: Function) -> None:
        statements = list(in_order(function.body))
        assignments = [s for s in statements if isinstance(s, Assign)]
        times_set = Counter(s.target for s in assignments)
        self.definition = {s.target: s.value for s in assignments if times_set[s.target] == 1}
        self.uses = Counter(variable for s in statements for variable in reads(s))
        self.numbers = itertools.count(-1, -1)
        self.steps: list[Step] = []
        self.origin = ""
        self.bases = {p: self.variable() for p in function.parameters if isinstance(p, Buffer)}
        self.parameters = [
            self.bases[p] if isinstance(p, Buffer) else p for p in function.parameters
        ]
        self.addresses: dict[tuple[Buffer, Expression, int], Value] = {}
        self.standing_in: dict[Expression, Variable] = {}

    @abstractmethod
    def operation(self, operation: Operation) -> Value:
        """Of any kind but a test."""

    @abstractmethod
    def compare(self, condition: str, left: Expression, right: Expression, label: Label) -> None:
        """Go to the label if the condition holds."""

    @abstractmethod
    def access(
        self, buffer: Buffer, index: Expression, target: Variable | None, stored: tuple[Value, ...]
    ) -> None:
        """Load the target, or else store the one value."""

    @abstractmethod
    def plus(self, value: Value, constant: int) -> Value: ...

    @abstractmethod
    def indexed(self, base: Value, index: Value, size: int) -> Value:
        """The address of an item of this many bytes."""

    def block(self, body: list[Statement]) -> None:
        for statement in body:
            self.origin = statement.origin
            match statement:
                case Assign(target, value):
                    self.assign(target, value)
                case Load(target, buffer, index):
                    self.access(buffer, index, target, ())
                case Store(buffer, index, value):
                    self.access(buffer, index, None, (self.value(value),))
                case Branch():
                    self.branch(statement)
                case Loop(condition, inner):
                    again = Label(starts_loop=True)
                    self.emit(Step("label", label=again))
                    self.arm(inner)
                    self.jump(condition, True, again)

    def assign(self, target: Variable, expression: Expression) -> None:
        start, value = len(self.steps), self.value(expression)
        if len(self.steps) > start and self.steps[-1].target == value:
            self.steps[-1].target = target
        else:
            self.emit(Step("copy", target, (value,)))
        self.standing_in = {x: by for x, by in self.standing_in.items() if by != target}

    def branch(self, branch: Branch) -> None:
        """An arm that only names values is done beforehand, so that there is one jump."""
        first, second, sense = branch.then, branch.otherwise, True
        if _only_names(first) and not _only_names(second):
            first, second, sense = second, first, False
        outer = dict(self.standing_in)
        if _only_names(second):
            self.block(second)
            for named in second:
                if isinstance(named, Assign) and isinstance(named.value, Variable):
                    self.standing_in[named.value] = named.target
            second = []
        stores = [s for s in in_order([branch]) if isinstance(s, Store) and s.buffer.is_state]
        join = Label(frozenset(SPILL_WORDS + s.index for s in stores if isinstance(s.index, int)))
        skip = Label() if second else join
        self.jump(branch.condition, not sense, skip)
        self.arm(first)
        if second:
            self.emit(Step("always", label=join))
            self.emit(Step("label", label=skip))
            self.arm(second)
        self.emit(Step("label", label=join))
        self.standing_in = {x: by for x, by in outer.items() if x in self.standing_in}

    def arm(self, body: list[Statement]) -> None:
        addresses = dict(self.addresses)
        self.block(body)
        self.addresses = addresses

    def jump(self, test: Expression, sense: bool, label: Label) -> None:
        """Go to the label if the test comes out as `sense`."""
        match test:
            case Operation("and" | "or" as symbol, left, right):
                decisive = symbol == "or"
                past = label if sense == decisive else Label()
                self.jump(left, decisive, past)
                self.jump(right, sense, label)
                if past is not label:
                    self.emit(Step("label", label=past))
            case Operation(symbol, left, right) if symbol in CONDITIONS:
                symbol = symbol if sense else OPPOSITES[symbol]
                if isinstance(left, int):
                    symbol, left, right = MIRRORED.get(symbol, symbol), right, left
                self.compare(CONDITIONS[symbol], left, right, label)
            case _:
                self.jump(Operation("!=", test, 0), sense, label)

    def split(self, index: Expression) -> tuple[Expression, int]:
        """The part of an index that varies, and the part that does not."""
        match self.definition.get(index, index) if isinstance(index, Variable) else index:
            case int(constant):
                return 0, constant
            case Operation("+", int(constant), rest) | Operation("+", rest, int(constant)):
                moving, offset = self.split(rest)
                return moving, offset + constant
        return index, 0

    def address(self, buffer: Buffer, moving: Expression, first: int) -> Value:
        key, size = (buffer, moving, first), buffer.bits // 8
        if key not in self.addresses:
            address: Value = self.bases[buffer]
            if first:
                address = self.plus(self.address(buffer, moving, 0), first * size)
            elif moving != 0:
                address = self.indexed(address, self.value(moving), size)
            self.addresses[key] = address
        return self.addresses[key]

    def value(self, expression: Expression) -> Value:
        if not isinstance(expression, Operation):
            return self.standing_in.get(expression, expression)
        if is_test(expression):
            truth = self.variable()
            self.branch(Branch(expression, [Assign(truth, 1)], [Assign(truth, 0)]))
            return truth
        return self.operation(expression)

    def spelt_out(self, expression: Expression) -> Expression:
        """What a variable stands for, if this is its one use, so that two steps may become one."""
        if isinstance(expression, Variable) and self.uses[expression] == 1:
            return self.definition.get(expression, expression)
        return expression

    def step(self, name: str, *sources: Value, number: int = 0, is_real: bool = False) -> Variable:
        target = self.variable(is_real)
        self.emit(Step(name, target, sources, number))
        return target

    def emit(self, step: Step) -> None:
        step.origin = self.origin
        self.steps.append(step)

    def variable(self, is_real: bool = False) -> Variable:
        return Variable(next(self.numbers), is_real)


def _only_names(arm: list[Statement]) -> bool:
    return all(isinstance(s, Assign) and not isinstance(s.value, Operation) for s in arm)
