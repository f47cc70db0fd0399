"""The kernel's dialects for the host: a flat function as WebAssembly, in 64-bit integers."""

from functools import partial

from pqmeter_firmware.kernel import fixed

from ...snapshot import HEADER
from .. import floating
from ..emit import Python
from ..inline import Intrinsics, Replacements
from ..operators import is_test
from ..program import (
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
    in_order,
)
from ..reals import is_real
from ..wide import Wide
from . import text

_FLOAT_ARITHMETIC = {"+": "f32.add", "-": "f32.sub", "*": "f32.mul", "//": "f32.div"}

# A call would spill the registers. The operands are in two spare locals; a divisor is positive.
_A, _B = "(local.get $a.)", "(local.get $b.)"
_REST = f"(i64.rem_s {_A} {_B})"
_SIGN_OF_REST = f"(i64.shr_s {_REST} (i64.const 63))"
_IN_LINE = {
    "min": f"(select {_A} {_B} (i64.lt_s {_A} {_B}))",
    "max": f"(select {_A} {_B} (i64.gt_s {_A} {_B}))",
    "abs": f"(select (i64.sub {_B} {_A}) {_A} (i64.lt_s {_A} {_B}))",
    "//": f"(i64.add (i64.div_s {_A} {_B}) {_SIGN_OF_REST})",
    "%": f"(i64.add {_REST} (i64.and {_B} {_SIGN_OF_REST}))",
}


class Wasm(Python):
    """Its functions call runtime.wat, and take arrays as snapshot.py lays them out."""

    folds = True
    replacements: Replacements = Wide.replacements
    intrinsics: Intrinsics = (  # a branch that follows the noise is often mispredicted
        (fixed.at_most, partial(Operation, "min")),
        (fixed.at_least, partial(Operation, "max")),
        (fixed.absolute, partial(Operation, "abs", right=0)),
    )

    def function(self, function: Function) -> str:
        parameters = [p.name if isinstance(p, Buffer) else _name(p) for p in function.parameters]
        targets = (s.target for s in in_order(function.body) if isinstance(s, Assign | Load))
        variables = {_name(target): "f32" if target.is_real else "i64" for target in targets}
        variables |= {"a.": "i64", "b.": "i64"}
        body = _block(function.body)
        if function.passes:
            counter = parameters.pop()
            variables[counter] = "i64"
            next_pass = f"(local.tee ${counter} (i64.add (local.get ${counter}) (i64.const 1)))"
            again = f"(br_if $pass (i64.lt_s {next_pass} (i64.const {function.passes})))"
            body = f"(loop $pass {body} {again})"
        return text.function(function.name, parameters, variables, body)


class WasmSingle(Wasm):
    """The float engine. The state is a row of words, and a real's word is its bits."""

    has_floats = True
    replacements, intrinsics = floating.REPLACEMENTS, floating.INTRINSICS


def _name(variable: Variable) -> str:
    return str(variable.number)


def _block(body: list[Statement]) -> str:
    return "\n".join(map(_statement, body))


def _statement(statement: Statement) -> str:
    match statement:
        case Assign(target, value):
            return f"(local.set ${_name(target)} {_value(value)})"
        case Load(target, buffer, index):
            load = "i64.load8_u" if buffer.bits == 8 else "i64.load32_s"
            load = "f32.load" if target.is_real else load
            return f"(local.set ${_name(target)} ({load} {_place(buffer, index)}))"
        case Store(buffer, index, value):
            store = "f32.store" if is_real(value) else f"i64.store{buffer.bits}"
            return f"({store} {_place(buffer, index)} {_value(value)})"
        case Branch(condition, then, otherwise):
            return f"(if {_test(condition)} (then {_block(then)}) (else {_block(otherwise)}))"
    raise TypeError(f"this dialect keeps no {type(statement).__name__}")


def _place(buffer: Buffer, index: Expression) -> str:
    start, size = f"(local.get ${buffer.name})", buffer.bits // 8
    if isinstance(index, int):
        return f"offset={HEADER.size + size * index} {text.address(start)}"
    item = f"(i64.add {start} (i64.mul {_value(index)} {text.integer(size)}))"
    return f"offset={HEADER.size} {text.address(item)}"


def _test(test: Expression) -> str:
    if not isinstance(test, Operation) or not is_test(test):
        return _test(Operation("!=", test, Operation("real", 0, 0) if is_real(test) else 0))
    if test.symbol in ("and", "or"):
        return f"(i32.{test.symbol} {_test(test.left)} {_test(test.right)})"
    name = text.COMPARISONS[test.symbol]
    instruction = f"f32.{name.removesuffix('_s')}" if is_real(test.left) else f"i64.{name}"
    return f"({instruction} {_value(test.left)} {_value(test.right)})"


def _value(expression: Expression) -> str:
    match expression:
        case int():
            return text.integer(expression)
        case Variable():
            return f"(local.get ${_name(expression)})"
        case _ if is_test(expression):
            return text.from_test(_test(expression))
        case Operation("real", int(constant)):
            return f"(f32.const {int(constant)})"
        case Operation("real", x):
            return f"(f32.convert_i64_s {_value(x)})"
        case Operation("whole", x):
            return f"(i64.trunc_f32_s {_value(x)})"
        case Operation("abs", x):
            return f"(f32.abs {_value(x)})" if is_real(x) else _in_line("abs", x, 0)
        case Operation(symbol, x, y) if symbol in _IN_LINE and not is_real(x):
            return _in_line(symbol, x, y)
        case _:
            table = _FLOAT_ARITHMETIC if is_real(expression) else text.ARITHMETIC
            operands = f"{_value(expression.left)} {_value(expression.right)}"
            return f"({table[expression.symbol]} {operands})"


def _in_line(symbol: str, x: Expression, y: Expression) -> str:
    operands = f"{_value(x)} {_value(y)} (local.set $b.) (local.set $a.)"
    return f"(block (result i64) {operands} {_IN_LINE[symbol]})"
