"""Takes names out of a joined program: on a board, each one costs heap."""

import ast
from collections import Counter

from ..constants import SMALL
from .join import bindings


def with_literals(body: list[ast.stmt]) -> list[ast.stmt]:
    """Each use of a constant global becomes its value. Past 256 globals, lookups slow down too."""
    module = ast.Module(body, [])
    stores = (x for x in ast.walk(module) if isinstance(x, ast.Name | ast.arg))
    times_set = Counter(
        x.arg if isinstance(x, ast.arg) else x.id
        for x in stores
        if isinstance(x, ast.arg) or isinstance(x.ctx, ast.Store)
    )
    literals: dict[str, ast.expr] = {}

    class Folder(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return literals.get(node.id, node) if isinstance(node.ctx, ast.Load) else node

    for node in body:
        match node:
            case ast.Assign([ast.Name(name)], value) if times_set[name] == 1:
                if _is_literal(value := Folder().visit(value)):
                    literals[name] = value
    return [Folder().visit(node) for node in body]


def _is_literal(node: ast.expr) -> bool:
    """mpy-cross keeps one copy of each, however often it stands."""
    match node:
        case ast.Tuple(items):
            return all(map(_is_literal, items))
        case ast.Constant(value):
            return not isinstance(value, int) or value in SMALL
    return False


def share_names(body: list[ast.stmt]) -> None:
    """Private variables take names that the board must keep anyway, for a different kind of thing.

    An attribute takes a parameter's name, and a global an attribute's. Functions keep theirs.
    """
    module = ast.Module(body, [])
    nodes = list(ast.walk(module))
    attributes = {x.attr for x in nodes if isinstance(x, ast.Attribute)}
    parameters = {x.arg for x in nodes if isinstance(x, ast.arg)}
    variables = {x.id for x in nodes if isinstance(x, ast.Name)} | parameters
    defined = {x.name for x in nodes if isinstance(x, ast.FunctionDef | ast.ClassDef)}
    defined |= {x.asname or x.name for x in nodes if isinstance(x, ast.alias)}
    members = {name for x in nodes if isinstance(x, ast.ClassDef) for name, _ in bindings(x)}
    spelt = {
        x.value for x in nodes if isinstance(x, ast.Constant)
    }  # `getattr` may use any of these

    def paired(old: set[str], new: set[str]) -> dict[str, str]:
        private = (x for x in sorted(old - defined - members) if x[0] == "_" and x[1:2] != "_")
        return dict(zip(private, sorted(new - members - spelt), strict=False))

    for_attributes = paired(attributes, (parameters | defined) - attributes)
    public = {x for x in attributes if x[0] != "_"}
    for_globals = paired(
        {name for name, _ in bindings(module)} - parameters, public - variables - defined
    )
    for node in nodes:
        if isinstance(node, ast.Attribute):
            node.attr = for_attributes.get(node.attr, node.attr)
        elif isinstance(node, ast.Name):
            node.id = for_globals.get(node.id, node.id)


def without_unused(body: list[ast.stmt], exported: set[str]) -> list[ast.stmt]:
    """Globals that nothing names, and methods that no attribute does."""
    while True:
        nodes = list(ast.walk(ast.Module(body, [])))
        read = {x.id for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Load)}
        attributes = {x.attr for x in nodes if isinstance(x, ast.Attribute)}
        body = [x for x in body if _is_needed(x, read | exported)]
        for node in body:
            if isinstance(node, ast.ClassDef):
                node.body = [x for x in node.body if _is_needed(x, read | attributes)]
        if len(nodes) == len(list(ast.walk(ast.Module(body, [])))):
            return body


def _is_needed(node: ast.stmt, used: set[str]) -> bool:
    names = [name for name, _ in bindings(ast.Module([node], []))]
    if isinstance(node, ast.For | ast.If | ast.Try | ast.With) or not names:
        return True
    return any(name in used or name.startswith("__") for name in names)
