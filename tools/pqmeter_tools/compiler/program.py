"""The flat form of a kernel function: integer variables, assignments, branches and loops."""

from collections.abc import Iterator
from dataclasses import dataclass, field


class KernelSyntaxError(Exception):
    """The kernel uses a part of Python that the compiler does not take."""


@dataclass(frozen=True)
class Variable:
    number: int
    is_real: bool = False  # the float engine holds it in a float


@dataclass(frozen=True)
class Operation:
    """A Python operator, or what one of a dialect's intrinsics gives. If unary, it is of `left`."""

    symbol: str
    left: "Expression"
    right: "Expression"


Expression = int | Variable | Operation


@dataclass(frozen=True)
class Buffer:
    """An argument that is an array of 32-bit words, or of bytes."""

    name: str
    bits: int = 32
    is_state: bool = False


@dataclass
class Traced:
    origin: str = field(default="", kw_only=True)  # such as "ekf.predict", for the profile


@dataclass
class Assign(Traced):
    target: Variable
    value: Expression


@dataclass
class Load(Traced):
    target: Variable
    buffer: Buffer
    index: Expression


@dataclass
class Store(Traced):
    buffer: Buffer
    index: Expression
    value: Expression


@dataclass
class Branch(Traced):
    condition: Expression
    then: "list[Statement]"
    otherwise: "list[Statement]"


@dataclass
class Loop(Traced):
    """The body, and again for as long as the condition then holds. Only for `keeps_loops`."""

    condition: Expression
    body: "list[Statement]"


Statement = Assign | Load | Store | Branch | Loop


@dataclass
class Function:
    """If it has `passes`, its body runs so many times, and its last parameter counts them."""

    name: str
    parameters: list[Variable | Buffer]
    body: list[Statement]
    passes: int = 0

    def arguments(self) -> list[Variable | Buffer]:
        """The parameters that a caller gives."""
        return self.parameters[:-1] if self.passes else self.parameters


def variables(expression: Expression) -> Iterator[Variable]:
    if isinstance(expression, Variable):
        yield expression
    elif isinstance(expression, Operation):
        yield from variables(expression.left)
        yield from variables(expression.right)


def reads(statement: Statement) -> list[Variable]:
    """The variables that the statement itself reads, leaving out its branches."""
    match statement:
        case Assign(_, source) | Load(_, _, source) | Branch(source) | Loop(source):
            return [*variables(source)]
        case Store(_, index, value):
            return [*variables(index), *variables(value)]


def in_order(body: list[Statement]) -> Iterator[Statement]:
    for statement in body:
        yield statement
        if isinstance(statement, Branch):
            yield from in_order(statement.then)
            yield from in_order(statement.otherwise)
        elif isinstance(statement, Loop):
            yield from in_order(statement.body)
