"""Takes names out of a joined program: on a board, each one costs heap."""

import ast
from collections import Counter

from ..constants import SMALL
from ..syntax import bindings, walk


def with_literals(body: list[ast.stmt]) -> list[ast.stmt]:
    """Each use of a constant global becomes its value. Past 256 globals, lookups slow down too."""
    body = [part for node in body for part in _one_by_one(node)]
    module = ast.Module(body, [])
    stores = (x for x in walk(module) if isinstance(x, ast.Name | ast.arg))
    times_set = Counter(
        x.arg if isinstance(x, ast.arg) else x.id
        for x in stores
        if isinstance(x, ast.arg) or isinstance(x.ctx, ast.Store)
    )
    literals: dict[str, ast.expr] = {}

    class Folder(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return literals.get(node.id, node) if isinstance(node.ctx, ast.Load) else node

        def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.expr:
            return node  # its fields cannot hold every literal

    for node in body:
        match node:
            case ast.Assign([ast.Name(name)], value) if times_set[name] == 1:
                if _is_literal(value := Folder().visit(value)):
                    literals[name] = value
    return [Folder().visit(node) for node in body]


def _one_by_one(node: ast.stmt) -> list[ast.stmt]:
    """`A, B = range(2)` and `A, B = 0, 1` as an assignment for each name."""
    match node:
        case ast.Assign([ast.Tuple(names)], ast.Call(ast.Name("range"), [ast.Constant(count)])):
            values: list[ast.expr] = [ast.Constant(n) for n in range(count)]  # type: ignore[arg-type]
        case ast.Assign([ast.Tuple(names)], ast.Tuple(values) as whole) if _is_literal(whole):
            pass
        case _:
            return [node]
    return [ast.Assign([name], value) for name, value in zip(names, values, strict=True)]


def _is_literal(node: ast.expr) -> bool:
    """mpy-cross keeps one copy of each, however often it stands."""
    match node:
        case ast.Tuple(items):
            return all(map(_is_literal, items))
        case ast.Constant(value):
            return not isinstance(value, int) or value in SMALL
    return False


def drop_annotations(body: list[ast.stmt]) -> None:
    """They would pass for uses of their names. Only viper, which a decorator marks, reads them."""
    for node in walk(ast.Module(body, [])):
        if isinstance(node, ast.FunctionDef) and not node.decorator_list:
            node.returns = None
            for parameter in node.args.args:
                parameter.annotation = None


def without_unused(body: list[ast.stmt], exported: set[str]) -> list[ast.stmt]:
    """Globals that nothing names, methods that no attribute does, and abstract methods."""
    while True:
        nodes = walk(ast.Module(body, []))
        read = {x.id for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Load)}
        attributes = {x.attr for x in nodes if isinstance(x, ast.Attribute)}
        body = [x for x in body if _is_needed(x, read | exported)]
        for node in body:
            if isinstance(node, ast.ClassDef):
                node.body = [x for x in node.body if _is_needed(x, read | attributes)]
        if len(nodes) == len(walk(ast.Module(body, []))):
            return body


def _is_needed(node: ast.stmt, used: set[str]) -> bool:
    match node:
        case ast.FunctionDef(body=[ast.Expr(ast.Constant()), line] | [line]):
            if ast.unparse(line) == "raise NotImplementedError":
                return False
    names = [name for name, _ in bindings(ast.Module([node], []))]
    if isinstance(node, ast.For | ast.If | ast.Try | ast.With) or not names:
        return True
    return any(name in used or name.startswith("__") for name in names)
