"""Joins the modules that a board needs into one, and drops what it never uses.

On a board each module costs heap for its paths, its globals and every name that it imports.
"""

import ast
import builtins
from collections import Counter

from ..syntax import bindings, walk
from . import shrink
from .inline import inline_single_calls
from .join import joined
from .names import share_names

_COMPILER_WORDS = {"super"}  # MicroPython looks for these in the source, not among the globals
_SHORT_INDICES = 120
_OFTEN = 4  # calls of a builtin, for it to be worth a place among the globals


def linked(sources: dict[str, str], root: str, platform: str = "") -> str:
    """The source of one module that offers all that `root` defines. `sources` are by full name.

    An import of any other module stays an import.
    """
    body, exported = joined(sources, root, platform)
    shrink.drop_annotations(body)
    body = shrink.without_unused(shrink.with_literals(body), exported)
    inline_single_calls(body, exported)
    share_names(body, exported)
    return "\n".join([_commonest_names(body), *_bound_builtins(body), *map(_source, body)]) + "\n"


def _commonest_names(body: list[ast.stmt]) -> str:
    """A statement that only mentions them. The first names in a module get one-byte indices."""
    defined = {name for name, _ in bindings(ast.Module(body, []))} | vars(builtins).keys()
    uses: Counter[str] = Counter()
    for node in walk(ast.Module(body, [])):
        match node:
            case ast.Attribute(_, name) | ast.arg(name):
                uses[name] += 1
            case ast.Name(name) if name in defined:
                uses[name] += 1
    chain = ".".join(name for name, _ in uses.most_common(_SHORT_INDICES))
    return f"if not __name__:\n    __name__.{chain}"


def _bound_builtins(body: list[ast.stmt]) -> list[str]:
    """Or each use of one would first search all the globals in vain."""
    nodes = (node for statement in body for node in walk(statement))
    calls = Counter(getattr(x.func, "id", "") for x in nodes if isinstance(x, ast.Call))
    called = {name for name, count in calls.items() if count >= _OFTEN}
    return [f"{name} = {name}" for name in sorted(called & vars(builtins).keys() - _COMPILER_WORDS)]


def _source(statement: ast.stmt) -> str:
    for node in walk(statement):
        node.lineno = 1  # type: ignore[attr-defined]  # `unparse` wants one of a new assignment
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple):
            items = node.value.elts
            if len(items) > 1:  # in brackets, even `a, b = b, a` would allocate a tuple
                node.value = ast.Name(", ".join(map(ast.unparse, items)))
        if getattr(node, "body", None) == []:
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
    return ast.unparse(statement)
