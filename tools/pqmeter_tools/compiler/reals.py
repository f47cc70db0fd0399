"""Settles which values the float engine holds in floats, and writes in every conversion.

Afterwards both sides of an operation have one type, and a real is never shifted. "real" of a
constant is a constant.
"""

import struct
from dataclasses import replace

from .operators import is_test
from .program import (
    Assign,
    Branch,
    Expression,
    KernelSyntaxError,
    Load,
    Loop,
    Operation,
    Statement,
    Store,
    Variable,
    in_order,
)

SCALINGS = {"<<": "*", ">>": "//"}
FOR_INTEGERS = ("%", "&", "|", "^")


def is_real(value: Expression) -> bool:
    match value:
        case Variable():
            return value.is_real
        case Operation(symbol, left) if symbol != "whole" and not is_test(value):
            return symbol == "real" or is_real(left)
    return False


def single(value: float) -> float:
    """Rounded to single precision."""
    return float(struct.unpack("f", struct.pack("f", value))[0])


def with_conversions(body: list[Statement]) -> list[Statement]:
    """A variable is real if any branch gives it a real."""
    reals: dict[Expression, Variable] = {}

    def typed(expression: Expression) -> Expression:
        if not isinstance(expression, Operation):
            return reals.get(expression, expression)
        return _uniform(expression.symbol, typed(expression.left), typed(expression.right))

    def converted(s: Statement) -> Statement:
        match s:
            case Assign(target, value) if target in reals:
                return replace(s, target=reals[target], value=_real(typed(value)))
            case Assign(_, value):
                return replace(s, value=typed(value))
            case Load(_, _, index):
                return replace(s, index=typed(index))
            case Store(_, index, value):
                return replace(s, index=typed(index), value=typed(value))
            case Branch(condition, then, otherwise):
                then, otherwise = [*map(converted, then)], [*map(converted, otherwise)]
                return replace(s, condition=typed(condition), then=then, otherwise=otherwise)
            case Loop(_, inner):
                if any(isinstance(x, Assign) and x.target in reals for x in in_order(inner)):
                    raise KernelSyntaxError("`rounds` is for integers alone")
                return replace(s, body=[*map(converted, inner)])

    for statement in in_order(body):
        if isinstance(statement, Assign) and is_real(typed(statement.value)):
            reals[statement.target] = replace(statement.target, is_real=True)
    return [*map(converted, body)]


def _uniform(symbol: str, left: Expression, right: Expression) -> Expression:
    if symbol == "real":
        return _real(left)
    if not is_real(left) and not is_real(right):
        return left if symbol == "whole" else Operation(symbol, left, right)
    if symbol in ("whole", "abs"):
        return Operation(symbol, left, 0)
    if symbol in FOR_INTEGERS or (symbol in SCALINGS and is_real(right)):
        raise KernelSyntaxError(f"`{symbol}` needs an integer here: take `whole` of the real")
    if symbol in SCALINGS:
        power = 1 << right if isinstance(right, int) else Operation("<<", 1, right)
        return Operation(SCALINGS[symbol], left, _real(power))
    return Operation(symbol, _real(left), _real(right))


def _real(value: Expression) -> Expression:
    return value if is_real(value) else Operation("real", value, 0)
