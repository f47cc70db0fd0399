"""The main loop's expressions as WebAssembly."""

import ast
import builtins
import re
import struct
from collections import ChainMap
from types import FunctionType, ModuleType
from typing import Any, TypeVar

from ...snapshot import CONSTANTS, HEADER, NONE, REFERENCE, SLOT, Symbols, function_name
from ..operators import ARITHMETIC, TESTS
from ..program import KernelSyntaxError
from . import text

T = TypeVar("T")

ARITIES = 10  # a function has a place in the table for each count of arguments
_IDENTITIES: dict[type, str] = {ast.Is: "==", ast.IsNot: "!="}
_DEQUE_METHODS = ("append", "popleft")


def number_of(item: T, items: list[T]) -> int:
    if item not in items:
        items.append(item)
    return items.index(item)


class Expressions:
    """Those of one function. What they use is added to the symbols."""

    def __init__(self, function: FunctionType, symbols: Symbols) -> None:
        self.function, self.symbols = function, symbols
        self.variables = list(function.__code__.co_varnames)

    def value(self, node: ast.expr) -> str:
        if self.is_constant(node):
            return self._constant(node)
        match node:
            case ast.Name(name):
                return f"(local.get ${name})"
            case ast.NamedExpr(ast.Name(name), value):
                return f"(local.tee ${name} {self.value(value)})"
            case ast.Attribute(owner, name):
                return f"(i64.load {self.slot(owner, name)})"
            case ast.Subscript(items, index):
                return f"(call $get {self.value(items)} {self.value(index)})"
            case ast.UnaryOp(ast.USub(), operand):
                return f"(i64.sub {text.integer(0)} {self.value(operand)})"
            case ast.UnaryOp(ast.Invert(), operand):
                return f"(i64.xor {text.integer(-1)} {self.value(operand)})"
            case ast.BinOp(left, op, right) if type(op) in ARITHMETIC:
                instruction = text.ARITHMETIC[ARITHMETIC[type(op)][0]]
                return f"({instruction} {self._operand(left)} {self._operand(right)})"
            case ast.Compare() | ast.UnaryOp(ast.Not()):
                return text.from_test(self.test(node))
            case ast.BoolOp(_, [last]):
                return self.value(last)
            case ast.BoolOp(op, [first, *rest]):
                saving, saved = self.saved(first)
                others = ast.BoolOp(op, rest)
                arms = (others, saved) if isinstance(op, ast.And) else (saved, others)
                return self.value(ast.IfExp(saving, *arms))
            case ast.IfExp(test, then, otherwise):
                arms_text = f"(then {self.value(then)}) (else {self.value(otherwise)})"
                return f"(if (result i64) {self.test(test)} {arms_text})"
            case ast.Call(callee, arguments, []):
                return self._call(node, callee, arguments)
        raise self.refusal(node)

    def test(self, node: ast.expr) -> str:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return f"(i32.eqz {self.test(operand)})"
            case ast.BoolOp(_, [last]):
                return self.test(last)
            case ast.BoolOp(op, [first, *rest]):
                first_text, others = self.test(first), self.test(ast.BoolOp(op, rest))
                is_and = isinstance(op, ast.And)
                then, otherwise = (others, "(i32.const 0)") if is_and else ("(i32.const 1)", others)
                return f"(if (result i32) {first_text} (then {then}) (else {otherwise}))"
            case ast.Compare(left, [ast.In()], [right]):
                return f"(call $contains {self.value(left)} {self.value(right)})"
            case ast.Compare(left, [ast.NotIn()], [right]):
                return f"(i32.eqz {self.test(ast.Compare(left, [ast.In()], [right]))})"
            case ast.Compare(left, [op], [right]):
                symbol = _IDENTITIES.get(type(op)) or TESTS[type(op)][0]
                return f"(i64.{text.COMPARISONS[symbol]} {self.value(left)} {self.value(right)})"
            case ast.Compare(left, [op, *ops], [middle, *rest]):
                saving, saved = self.saved(middle)
                both: list[ast.expr] = [
                    ast.Compare(left, [op], [saving]),
                    ast.Compare(saved, ops, rest),
                ]
                return self.test(ast.BoolOp(ast.And(), both))
        return f"(call $truth {self.value(node)})"

    def slot(self, owner: ast.expr, name: str) -> str:
        offset = HEADER.size + SLOT * number_of(name, self.symbols.attributes)
        return f"offset={offset} {text.address(self.value(owner))}"

    def saved(self, node: ast.expr) -> tuple[ast.NamedExpr, ast.Name]:
        """For a value that is needed again: what works it out, and what has it afterwards."""
        name = ast.Name(str(len(self.variables)))
        self.variables.append(name.id)
        return ast.NamedExpr(name, node), name

    def is_constant(self, node: ast.expr) -> bool:
        """No function may rebind a global, so each is a constant."""
        match node:
            case ast.Constant():
                return True
            case ast.Name(name):
                return name not in self.variables
            case ast.Attribute(owner):
                return self.is_constant(owner) and isinstance(self.known(owner), ModuleType)
            case ast.UnaryOp(ast.USub() | ast.Invert(), operand):
                return self.is_constant(operand)
            case ast.BinOp(left, _, right):
                return self.is_constant(left) and self.is_constant(right)
            case ast.Tuple(parts):
                return all(map(self.is_constant, parts))
        return False

    def known(self, node: ast.expr) -> Any:
        """A constant's value, and None for any other expression."""
        names = ChainMap(self.function.__globals__, vars(builtins))
        return eval(ast.unparse(node), {}, names) if self.is_constant(node) else None

    def refusal(self, node: ast.AST) -> KernelSyntaxError:
        source = ast.unparse(node).splitlines()[0]
        return KernelSyntaxError(f"{self.function.__qualname__}: cannot compile `{source}`")

    def _constant(self, node: ast.expr) -> str:
        value = self.known(node)
        if value is None or (isinstance(value, int) and abs(value) < REFERENCE):
            return text.integer(NONE if value is None else value)
        place = number_of((self.function.__module__, ast.unparse(node)), self.symbols.constants)
        return f"(i64.load (i32.const {CONSTANTS + SLOT * place}))"

    def _operand(self, node: ast.expr) -> str:
        if not isinstance(self.known(node), int | None):  # such as a text to be formatted
            raise self.refusal(node)
        return self.value(node)

    def _call(self, node: ast.Call, callee: ast.expr, arguments: list[ast.expr]) -> str:
        function = self.known(callee)
        if isinstance(callee, ast.Attribute) and callee.attr in _DEQUE_METHODS:
            return f"(call ${callee.attr} {self._values([callee.value, *arguments])})"
        if function is not None and not isinstance(function, FunctionType):
            return self._builtin(node, function)
        if function and len(arguments) == function.__code__.co_argcount:
            self._constant(callee)  # so that a snapshot finds it
            return f"(call ${function_name(function)} {self._values(arguments)})"
        saving, saved = self.saved(callee)
        owner = f"(i64.load offset={HEADER.size + SLOT} {text.address(self.value(saving))})"
        number = f"(i32.load offset={HEADER.size} {text.address(self.value(saved))})"
        place = f"(i32.add (i32.mul {number} (i32.const {ARITIES})) (i32.const {len(arguments)}))"
        signature = f"(param{' i64' * (1 + len(arguments))}) (result i64)"
        return f"(call_indirect {signature} {owner} {self._values(arguments)} {place})"

    def _builtin(self, node: ast.Call, function: object) -> str:
        match function, node.args:
            case builtins.len | builtins.abs, [x]:
                return f"(call ${'len' if function is len else 'abs'} {self.value(x)})"
            case builtins.min | builtins.max, [_, _, *rest]:
                calls = f" (call ${'min' if function is min else 'max'})" * (1 + len(rest))
                return f"(block (result i64) {self._values(node.args)}{calls})"
            case builtins.bool, [x]:
                return text.from_test(self.test(x))
            case builtins.int, [ast.Compare() as test]:
                return self.value(test)
            case builtins.isinstance, [_, kind] if _is_final_class(self.known(kind)):
                return f"(call $isinstance {self._values(node.args)})"
            case struct.pack_into, [layout, *rest] if len(rest) == 3:
                if size := re.fullmatch(r"(\d+)s", str(self.known(layout))):
                    return f"(call $pack_into {text.integer(int(size[1]))} {self._values(rest)})"
        raise self.refusal(node)

    def _values(self, nodes: list[ast.expr]) -> str:
        return " ".join(map(self.value, nodes))


def _is_final_class(kind: object) -> bool:
    return isinstance(kind, type) and kind.__module__ != "builtins" and not kind.__subclasses__()
