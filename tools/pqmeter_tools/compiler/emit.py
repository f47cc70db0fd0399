"""Writes a flat function as source text, in one of several dialects."""

from collections.abc import Iterator

from .allocate import allocate
from .inline import Target
from .operators import negated
from .program import (
    Assign,
    Branch,
    Buffer,
    Expression,
    Function,
    Load,
    Operation,
    Statement,
    Store,
    Variable,
)

SMALL_INT = range(-(1 << 30) + 1, 1 << 30)


class Python(Target):
    """The syntax that the dialects share."""

    preamble = ""
    decorator = ""
    folds = False

    def state(self, words: int) -> str:
        zeros = f"array('i', bytearray({4 * words}))"
        return f"from array import array\ndef State():\n    return {zeros}\n"

    def function(self, function: Function) -> str:
        self.local_of = allocate(function)
        lines = self.block(function.body) or ["    pass"]
        names = {p: self.expression(p) for p in function.parameters if isinstance(p, Variable)}
        if function.passes:  # a local is used again once its value is done with, so copy them
            copies = [f"    {local} = given_{local}" for local in names.values()]
            names = {p: f"given_{local}" for p, local in names.items()}
            loop = f"for {names.popitem()[1]} in range({function.passes}):"
            lines = [f"    {line}" for line in (loop, *copies, *lines)]
        parameters = ", ".join(
            self.parameter(p.name, f"ptr{p.bits}")
            if isinstance(p, Buffer)
            else self.parameter(names[p], "int")
            for p in function.arguments()
        )
        return "\n".join([f"{self.decorator}def {function.name}({parameters}):", *lines, ""])

    def linked(self, compiled: bytes) -> bytes:
        """The module for a board, given what mpy-cross made of this dialect's translation."""
        return compiled

    def parameter(self, name: str, kind: str) -> str:
        return f"{name}: {kind}"

    def assigned(self, statement: Assign | Store) -> str:
        return self.expression(statement.value)

    def block(self, body: list[Statement]) -> list[str]:
        return ["    " + line for statement in body for line in self.statement(statement)]

    def statement(self, statement: Statement) -> Iterator[str]:
        text = self.expression
        match statement:
            case Assign(target) if text(target) != self.assigned(statement):
                yield f"{text(target)} = {self.assigned(statement)}"
            case Load(target, buffer, index):
                yield f"{text(target)} = {self.load(f'{buffer.name}[{text(index)}]')}"
            case Store(buffer, index):
                yield f"{buffer.name}[{text(index)}] = {self.assigned(statement)}"
            case Branch(condition, then, otherwise):
                first, second = self.block(then), self.block(otherwise)
                if not first:
                    condition, first, second = negated(condition), second, first
                yield from [f"if {text(condition)}:", *first] if first else []
                yield from ["else:", *second] if second else []

    def expression(self, expression: Expression) -> str:
        match expression:
            case Variable():
                return f"v{self.local_of[expression]}"
            case Operation(symbol, left, right):
                return self.operation(symbol, self.expression(left), self.expression(right))
            case _:
                return self.constant(int(expression))

    def operation(self, symbol: str, left: str, right: str) -> str:
        return f"({left} {symbol} {right})"

    def constant(self, value: int) -> str:
        return str(value)

    def load(self, word: str) -> str:
        return word


class Viper32(Python):
    preamble = "import micropython\n"
    decorator = "@micropython.viper\n"
    folds = True

    def constant(self, value: int) -> str:
        # A wider literal would be an object. The cast keeps the parser from folding it back.
        return str(value) if value in SMALL_INT else f"(int({value >> 2}) << 2 | {value & 3})"


class Viper64(Viper32):
    def load(self, word: str) -> str:
        return f"{word} << 32 >> 32"  # ptr32 does not extend the sign to a 64-bit word
