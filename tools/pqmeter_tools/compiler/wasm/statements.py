"""The main loop's statements as WebAssembly."""

import ast

from ...snapshot import MESSAGE
from . import text
from .expressions import Expressions


class Statements(Expressions):
    def block(self, nodes: list[ast.stmt]) -> str:
        return "\n".join(map(self._statement, nodes))

    def _statement(self, node: ast.stmt) -> str:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                return ""
            case ast.Expr(value):
                return f"(drop {self.value(value)})"
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                savings, names = zip(*map(self.saved, values), strict=True)
                stores = (self._assign(*pair) for pair in zip(targets, names, strict=True))
                return self._run(*savings) + "".join(stores)
            case ast.Assign(targets, value):
                saving, saved = self.saved(value)
                return self._run(saving) + "".join(self._assign(t, saved) for t in targets)
            case ast.AnnAssign(target, _, ast.expr() as value):
                return self._statement(ast.Assign([target], value))
            case ast.AugAssign(target, op, value):
                savings, place = self._pinned(target)
                return self._run(*savings) + self._assign(place, ast.BinOp(place, op, value))
            case ast.If(test, then, otherwise):
                arms = f"(then {self.block(then)}) (else {self.block(otherwise)})"
                return f"(if {self.test(test)} {arms})"
            case ast.While(test, body, []):
                return self._loop(test, self.block(body))
            case ast.For(target, ast.Call(callee, limits), body, []) if self.known(callee) is range:
                return self._count(target, limits, body)
            case ast.For(target, items, body, []):
                (saving, saved), (_, index) = self.saved(items), self.saved(items)
                fetch = ast.Assign([target], ast.Subscript(saved, index))
                length = ast.Call(ast.Name("len"), [saved], [])
                return self._run(saving) + self._count(index, [length], [fetch, *body])
            case ast.Break():
                return "(br $break)"
            case ast.Continue():
                return "(br $continue)"
            case ast.Return(returned):
                return f"(return {self.value(returned or ast.Constant(None))})"
            case ast.Raise(ast.Call(kind, [message])) if self.known(kind) is ValueError:
                return f"(i64.store (i32.const {MESSAGE}) {self.value(message)}) unreachable"
        raise self.refusal(node)

    def _run(self, *savings: ast.expr) -> str:
        return "".join(f"(drop {self.value(saving)})" for saving in savings)

    def _assign(self, target: ast.expr, value: ast.expr) -> str:
        match target:
            case ast.Name(name):
                return f"(local.set ${name} {self.value(value)})"
            case ast.Attribute(owner, name) if not self.is_constant(target):
                return f"(i64.store {self.slot(owner, name)} {self.value(value)})"
            case ast.Subscript(items, index):
                return f"(call $set {self.value(items)} {self.value(index)} {self.value(value)})"
            case ast.Tuple(parts):
                saving, saved = self.saved(value)
                items_of = (ast.Subscript(saved, ast.Constant(n)) for n in range(len(parts)))
                return self._run(saving) + "".join(map(self._assign, parts, items_of))
        raise self.refusal(target)

    def _pinned(self, target: ast.expr) -> tuple[tuple[ast.expr, ...], ast.expr]:
        """What to work out first, and then the same place, to be named twice with no effects."""
        match target:
            case ast.Attribute(owner, name) if not self.is_constant(target):
                saving, saved = self.saved(owner)
                return (saving,), ast.Attribute(saved, name)
            case ast.Subscript(items, index):
                savings, names = zip(self.saved(items), self.saved(index), strict=True)
                return savings, ast.Subscript(*names)
        return (), target

    def _count(self, target: ast.expr, limits: list[ast.expr], body: list[ast.stmt]) -> str:
        """A loop over `range(*limits)`, whose step is a constant."""
        start, stop, *rest = limits if len(limits) > 1 else [ast.Constant(0), *limits]
        if not (step := self.known(rest[0]) if rest else 1):
            raise self.refusal(rest[0])
        (starting, count), (stopping, end) = self.saved(start), self.saved(stop)
        test = ast.Compare(count, [ast.Lt() if step > 0 else ast.Gt()], [end])
        advance = f"(local.set ${count.id} (i64.add {self.value(count)} {text.integer(step)}))"
        turn = self._assign(target, count) + advance + self.block(body)
        return self._run(starting, stopping) + self._loop(test, turn)

    def _loop(self, test: ast.expr, body: str) -> str:
        leave = f"(br_if $break (i32.eqz {self.test(test)}))"
        return f"(block $break (loop $continue {leave}\n{body}\n(br $continue)))"
