"""Walks syntax trees, several times faster than `ast` does: linking is little else."""

import ast
from functools import cache

Scope = ast.FunctionDef | ast.Lambda | ast.ClassDef
_NAMED = ast.FunctionDef | ast.ClassDef | ast.ExceptHandler


def walk(root: ast.AST) -> list[ast.AST]:
    """In the order of `ast.walk`, but without the marks of loads and stores."""
    nodes = [root]
    for node in nodes:
        _add_children(node, nodes)
    return nodes


def children(node: ast.AST) -> list[ast.AST]:
    nodes: list[ast.AST] = []
    _add_children(node, nodes)
    return nodes


def bindings(scope: ast.AST) -> list[tuple[str, ast.AST]]:
    """The names that it binds, in the order of the source, each with the node that does so."""
    found: list[tuple[str, ast.AST]] = []
    pending = children(scope)[::-1]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Name):  # the commonest by far
            if isinstance(node.ctx, ast.Store):
                found.append((node.id, node))
            continue
        if isinstance(node, ast.arg):
            found.append((node.arg, node))
        elif isinstance(node, ast.alias):
            found.append((node.asname or node.name, node))
        elif isinstance(node, _NAMED) and node.name:
            found.append((node.name, node))
        if not isinstance(node, Scope):
            pending += children(node)[::-1]
    return found


def _add_children(node: ast.AST, nodes: list[ast.AST]) -> None:
    for field in _branches(node._fields):
        value = getattr(node, field, None)
        if type(value) is list:
            nodes += [item for item in value if isinstance(item, ast.AST)]
        elif isinstance(value, ast.AST):
            nodes.append(value)


@cache
def _branches(fields: tuple[str, ...]) -> tuple[str, ...]:
    """Those that may hold a node."""
    return tuple(x for x in fields if x not in ("ctx", "id", "attr", "kind"))
