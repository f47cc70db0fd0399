"""Flattens a kernel function by running it on symbols instead of numbers.

Calls, tuples, loops and constants are worked out here, at build time. What depends on the
input is left behind as a flat program. A variable is set once on any path, so values can be
passed around freely; where two branches disagree, both set one new variable.
The state stays in memory: a word is stored when it is assigned, and loaded when it is not known.
"""

import ast
import builtins
import inspect
import itertools
from collections import ChainMap
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

from pqmeter_firmware.kernel import fixed

from .algebra import simplified
from .operators import OPERATORS, is_test
from .program import (
    Assign,
    Branch,
    Buffer,
    Expression,
    Function,
    KernelSyntaxError,
    Load,
    Loop,
    Operation,
    Statement,
    Store,
    Variable,
    in_order,
)
from .state import Member, Word, lay_out

Names = dict[Any, Any]
Replacements = tuple[tuple[Callable[..., Any], Callable[..., Any]], ...]  # and what replaces it

# A function, and one that makes an operation of its arguments, so that it is not inlined.
Intrinsics = tuple[tuple[Callable[..., Any], Callable[..., Operation]], ...]


class Target:
    """How a dialect wants its functions flattened."""

    replacements: Replacements = ()
    intrinsics: Intrinsics = ()
    has_floats = False
    keeps_loops = False  # whether a loop over `rounds` stays one
    unrolled: tuple[str, ...] = ()  # entry points in which none does, even so
    shares_halves = True  # whether to keep `x >> 16` and its like for a later product


def flatten(function: FunctionType, state_class: Any, target: Target) -> Function:
    """Arguments are told apart by annotation: `int`, the state's class, `bytes`, or else words."""
    return _Inliner(function, target).entry(state_class)


def real(x: int) -> int:
    """In a replacement: x as a float."""
    return x


def truncated(x: int) -> int:
    """In a replacement: x as an integer."""
    return x


def _is_constant(value: object) -> bool:
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, int)


@cache
def _definition(function: FunctionType) -> ast.FunctionDef:
    (definition,) = ast.parse(inspect.getsource(function)).body
    assert isinstance(definition, ast.FunctionDef)
    return definition


def _without_docstring(definition: ast.FunctionDef) -> list[ast.stmt]:
    return definition.body[ast.get_docstring(definition) is not None :]


class _Inliner:
    def __init__(self, function: FunctionType, target: Target) -> None:
        self.target = target
        self.keeps_loops = target.keeps_loops and function.__name__ not in target.unrolled
        self.replacements: Names = dict(target.replacements)
        self.intrinsics: Names = dict(target.intrinsics)
        self.function = function  # the one being inlined
        self.origin = ""
        self.numbers = itertools.count()
        self.body: list[Statement] = []
        self.names: Names = {}
        self.state = Buffer("")
        self.known: dict[Word, Expression] = {}
        self.computed: dict[Operation, Variable] = {}
        self.definitions: dict[Expression, Operation] = {}
        self.entering = False
        self.passes = 0
        self.counter: Variable | None = None

    def entry(self, state_class: Any) -> Function:
        function = self.function
        parameters: list[Variable | Buffer] = []
        arguments: list[object] = []
        for name, parameter in inspect.signature(function).parameters.items():
            kind = parameter.annotation
            buffer = Buffer(name, 8 if kind is bytes else 32, kind is state_class)
            parameters.append(self.variable() if kind is int else buffer)
            arguments.append(lay_out(state_class()) if buffer.is_state else parameters[-1])
            self.state = buffer if buffer.is_state else self.state
        self.entering = True
        self.call(function, arguments)
        if self.counter:
            parameters.append(self.counter)
        return Function(function.__name__, parameters, self.body, self.passes)

    def call(self, function: FunctionType, arguments: list[Any]) -> Any:
        function = inspect.unwrap(function)  # it may take its former keywords too
        caller = self.names, self.function, self.origin
        self.names = dict(inspect.signature(function).bind(*map(self.hold, arguments)).arguments)
        self.function = function
        if function.__module__ != fixed.__name__:
            self.origin = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        result = None
        is_entry, self.entering = self.entering, False
        match _without_docstring(_definition(function)):
            case [ast.For(target, ast.Call(callee, [count]), body, [])] if (
                is_entry and self.evaluate(callee) is fixed.loop
            ):
                self.passes, self.counter = self.evaluate(count), self.variable()
                self.assign(target, self.counter)
                self.run(body)
            case [*statements, ast.Return(value=ast.expr() as returned)]:
                self.run(statements)
                result = self.evaluate(returned)
            case statements:
                self.run(statements)
        self.names, self.function, self.origin = caller
        return result

    def run(self, statements: list[ast.stmt]) -> None:
        for node in statements:
            match node:
                case ast.Expr(value):
                    self.evaluate(value)
                case ast.Assign(targets, value):
                    held = self.hold(self.evaluate(value))
                    for target in targets:
                        self.assign(target, held)
                case ast.AnnAssign(target, _, ast.expr() as value):
                    self.assign(target, self.hold(self.evaluate(value)))
                case ast.AugAssign(target, op, value):
                    self.assign(target, self.hold(self.operate(node, op, target, value)))
                case ast.If():
                    self.branch(node, self.run)
                case ast.For(ast.Name(name), ast.Call(callee, [numbers]), body, []) if (
                    self.evaluate(callee) is fixed.rounds
                ):
                    self.repeat(name, list(self.evaluate(numbers)), body)
                case ast.For(target, items, body, []):
                    for item in self.evaluate(items):
                        self.assign(target, item)
                        self.run(body)
                case _:
                    raise self.refusal(node)

    def repeat(self, counter: str, counts: list[int], statements: list[ast.stmt]) -> None:
        """In a loop, each number that the body assigns has one variable for all the rounds."""
        steps = {after - before for before, after in itertools.pairwise(counts)}
        if len(steps) != 1 or 0 in steps:
            raise KernelSyntaxError(f"{self.function.__name__}: `rounds` must be evenly spaced")
        if not self.keeps_loops:
            for self.names[counter] in counts:
                self.run(statements)
            return
        self.names[counter], step = counts[0], steps.pop()
        nodes = (node for statement in statements for node in ast.walk(statement))
        assigned = {x.id for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)}
        carried = {x: self.copied(self.names[x]) for x in self.names if x in {counter, *assigned}}
        loop = Loop(Operation("!=", carried[counter], counts[-1] + step), [])
        names = self.names | carried
        outer = self.body, self.computed
        self.body, self.names, self.computed = loop.body, dict(names), dict(self.computed)
        self.run(statements)
        self.names[counter] = Operation("+", carried[counter], step)
        for variable, value in [(x, self.copied(self.names[name])) for name, x in carried.items()]:
            self.emit(Assign(variable, value))
        (self.body, self.computed), self.names = outer, names
        if any(isinstance(x, Load | Store) and x.buffer.is_state for x in in_order(loop.body)):
            raise KernelSyntaxError(f"{self.function.__name__}: `rounds` may not use the state")
        self.emit(loop)

    def copied(self, value: Expression) -> Variable:
        variable = self.variable()
        self.emit(Assign(variable, value))
        return variable

    def assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self.names[name] = value
            case ast.Tuple(parts):
                for part, item in zip(parts, value, strict=True):
                    self.assign(part, item)
            case ast.Attribute(owner, name) if name in self.evaluate(owner).fields:
                self.write(self.evaluate(owner).fields[name], value)
            case ast.Subscript(owner, index):
                self.store(self.evaluate(owner), self.evaluate(index), value)
            case _:
                raise self.refusal(target)

    def evaluate(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | str() as value):
                return value
            case ast.Name(name):
                return ChainMap(self.names, self.function.__globals__, vars(builtins))[name]
            case ast.Tuple(parts):
                return tuple(item for part in parts for item in self.unpack(part))
            case ast.Attribute(owner, name):
                return self.attribute(self.evaluate(owner), name)
            case ast.Subscript(owner, index):
                return self.item(self.evaluate(owner), self.evaluate(index))
            case ast.UnaryOp(ast.USub(), operand):
                return self.operate(node, ast.Sub(), ast.Constant(0), operand)
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return self.operate(node, op, left, right)
            case ast.BoolOp(_, [last]):
                return self.evaluate(last)
            case ast.BoolOp(join, [first, *rest]):
                return self.join(node, join, first, ast.BoolOp(join, rest))
            case ast.IfExp():
                return self.branch(node, self.evaluate)
            case ast.Call(callee, arguments, []):
                function, values = self.evaluate(callee), [*map(self.evaluate, arguments)]
                function = self.replacements.get(function, function)
                if function in (real, truncated):
                    return Operation("real" if function is real else "whole", values[0], 0)
                if function in self.intrinsics and not _is_constant(tuple(values)):
                    return self.hold(self.intrinsics[function](*map(self.hold, values)))
                if function in (len, enumerate, range, zip):
                    return function(*values)
                if isinstance(function, FunctionType) and function is not fixed.loop:
                    return self.call(function, values)
        raise self.refusal(node)

    def unpack(self, node: ast.expr) -> Any:
        return self.evaluate(node.value) if isinstance(node, ast.Starred) else [self.evaluate(node)]

    def attribute(self, owner: object, name: str) -> Any:
        return self.read(owner.fields[name]) if isinstance(owner, Member) else getattr(owner, name)

    def read(self, field: Any) -> Any:
        if not isinstance(field, Word):
            return tuple(map(self.read, field)) if isinstance(field, tuple) else field
        if field not in self.known:
            word = self.known[field] = self.variable(field.is_real and self.target.has_floats)
            self.emit(Load(word, self.state, field.index))
        return self.known[field]

    def write(self, field: Any, value: Any) -> None:
        if isinstance(field, tuple):
            for part, item in zip(field, value, strict=True):
                self.write(part, item)
        elif self.known.get(field) != value:
            self.known[field] = value
            self.store(self.state, field.index, value, field.is_real)

    def store(self, buffer: Buffer, index: Expression, value: Any, is_real: bool = False) -> None:
        """A word has one type, whatever is assigned to it."""
        if self.target.has_floats:
            value = Operation("real" if is_real else "whole", value, 0)
        self.emit(Store(buffer, index, value))

    def item(self, owner: Any, index: Expression) -> Any:
        if not isinstance(owner, Buffer):
            return owner[index]
        loaded = self.variable()
        self.emit(Load(loaded, owner, index))
        return loaded

    def operate(self, node: ast.AST, op: ast.AST, first: ast.expr, second: ast.expr) -> Expression:
        left, right = self.evaluate(first), self.evaluate(second)
        if type(op) not in OPERATORS or not all(isinstance(x, Expression) for x in (left, right)):
            raise self.refusal(node)
        symbol, compute = OPERATORS[type(op)]
        if isinstance(left, int) and isinstance(right, int):
            return compute(left, right)
        if symbol == "or" and left is True:
            return True
        return simplified(Operation(symbol, left, right), self.definitions)

    def join(self, node: ast.AST, op: ast.AST, first: ast.expr, rest: ast.expr) -> Expression:
        """`and` or `or`. Both sides are always worked out, so neither may change anything."""
        start = len(self.body)
        test = self.operate(node, op, first, rest)
        if any(isinstance(done, Store) for done in in_order(self.body[start:])):
            raise self.refusal(node)
        return test

    def branch(self, node: ast.If | ast.IfExp, follow: Callable[[Any], Any]) -> Any:
        condition = self.evaluate(node.test)
        if isinstance(condition, int):
            return follow(node.body if condition else node.orelse)
        if not is_test(condition):
            raise self.refusal(node.test)
        branch = Branch(condition, [], [])
        body, names, known, computed = self.body, self.names, self.known, self.computed
        outcomes, knowledge = [], []
        for arm, self.body in ((node.body, branch.then), (node.orelse, branch.otherwise)):
            self.names, self.known, self.computed = dict(names), dict(known), dict(computed)
            outcomes.append((self.hold(follow(arm)), self.names))
            knowledge.append(self.known)
        self.body, self.computed = body, computed
        self.known = {word: x for word, x in self.known.items() if knowledge[0].get(word) == x}
        self.emit(branch)
        result, self.names = self.merge(branch, *outcomes)
        return result

    def merge(self, branch: Branch, then: Any, otherwise: Any) -> Any:
        if then == otherwise:
            return then
        if isinstance(then, dict):
            return {k: self.merge(branch, then[k], otherwise[k]) for k in then if k in otherwise}
        if isinstance(then, tuple):
            return tuple(self.merge(branch, *pair) for pair in zip(then, otherwise, strict=True))
        merged = self.variable()
        branch.then.append(Assign(merged, then, origin=self.origin))
        branch.otherwise.append(Assign(merged, otherwise, origin=self.origin))
        return merged

    def hold(self, value: Any) -> Any:
        """Compute a sum or product now and once, however often it is then used."""
        if isinstance(value, tuple):
            return tuple(map(self.hold, value))
        if not isinstance(value, Operation) or is_test(value):
            return value
        if value.symbol == "+" and int in (type(value.left), type(value.right)):
            # Another constant may be added later, and then only this part is used again.
            value = Operation("+", self.hold(value.left), self.hold(value.right))
        is_half = value.symbol in (">>", "&") and isinstance(value.left, Variable)
        if value not in self.computed or (is_half and not self.target.shares_halves):
            self.computed[value] = self.variable()
            self.definitions[self.computed[value]] = value
            self.emit(Assign(self.computed[value], value))
        return self.computed[value]

    def emit(self, statement: Statement) -> None:
        statement.origin = self.origin
        self.body.append(statement)

    def variable(self, is_real: bool = False) -> Variable:
        return Variable(next(self.numbers), is_real)

    def refusal(self, node: ast.AST) -> KernelSyntaxError:
        text = ast.unparse(node).splitlines()[0]
        return KernelSyntaxError(f"{self.function.__name__}: cannot compile `{text}`")
