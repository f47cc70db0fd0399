"""Joins the modules that a board needs into one, and drops what it never uses.

On a board each module costs heap for its paths, its table of globals and every name that it imports.
"""

import ast
import builtins

from . import shrink
from .join import joined

_COMPILER_WORDS = {"super"}  # MicroPython looks for these in the source, not among the globals


def linked(sources: dict[str, str], root: str) -> str:
    """The source of one module that offers all that `root` defines. `sources` are by full name.

    An import of any other module stays an import.
    """
    body, exported = joined(sources, root)
    body = shrink.without_unused(shrink.with_literals(body), exported)
    return "\n".join([*_bound_builtins(body), *map(_source, body)]) + "\n"


def _bound_builtins(body: list[ast.stmt]) -> list[str]:
    """Or each use of one would first search all the globals in vain."""
    nodes = (node for statement in body for node in ast.walk(statement))
    called = {x.func.id for x in nodes if isinstance(x, ast.Call) and isinstance(x.func, ast.Name)}
    return [f"{name} = {name}" for name in sorted(called & vars(builtins).keys() - _COMPILER_WORDS)]


def _source(statement: ast.stmt) -> str:
    for node in ast.walk(statement):
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple):
            items = node.value.elts
            if len(items) > 1:  # in brackets, even `a, b = b, a` would allocate a tuple
                node.value = ast.Name(", ".join(map(ast.unparse, items)))
        if getattr(node, "body", None) == []:
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
    return ast.unparse(ast.fix_missing_locations(statement))
