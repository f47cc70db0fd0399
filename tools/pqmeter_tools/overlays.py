"""Takes out of a linked program what only an import inside a function leads to.

A board loads such an overlay each time that the import runs, and keeps no hold on the module. So
it costs heap only for as long as something that it made is in use.
"""

import ast
import re
from collections.abc import Collection, Iterable
from itertools import pairwise

from .syntax import bindings, children

_LOADER = """
def load_overlay(a, b):
    import sys
    c = __import__("{package}." + a, None, None, True)
    del sys.modules[c.__name__]
    setattr(sys.modules["{package}"], a, None)
    return getattr(c, b)
"""


def split(source: str, package: str, root: str, overlays: Collection[str]) -> dict[str, str]:
    """The sources of the root and of each overlay, by name."""
    # The linker has made `from .view import View` into `View = view_View`.
    deferred = re.compile(rf"^( +(\w+) = )(({'|'.join(overlays)})_\2)$", re.M)
    entries = [(found[4], found[3]) for found in deferred.finditer(source)]
    lines = deferred.sub(r'\1load_overlay("\4", "\3")', source).splitlines(keepends=True)
    body = ast.parse("".join(lines)).body

    def text(statements: Collection[ast.stmt]) -> str:
        ends = [0, *(x.end_lineno for x in body)]
        parts = zip(body, pairwise(ends), strict=True)
        return "".join("".join(lines[start:end]) for x, (start, end) in parts if x in statements)

    wanted = {name: _reached(body, {x for home, x in entries if home == name}) for name in overlays}
    others = [x for x in body if not any(x in each for each in wanted.values())]
    kept = {*others, *_reached(body, _read(others))}
    shared = {name for statement in kept for name in _bound(statement)}

    sources = {root: text(kept) + _LOADER.format(package=package)}
    for name in overlays:
        own = wanted[name] - kept
        if not own:
            raise ValueError(f"{name} is no overlay: import its names only inside functions")
        imported = ", ".join(sorted(_read(own) & shared))
        sources[name] = f"from {package}.{root} import {imported}\n{text(own)}"
    return sources


def _reached(body: list[ast.stmt], names: set[str]) -> set[ast.stmt]:
    """The statements that define these globals, and all that those need."""
    bound = {statement: _bound(statement) for statement in body}
    reached: set[ast.stmt] = set()
    while more := [x for x in body if x not in reached and bound[x] & names]:
        reached.update(more)
        names = _read(more)
    return reached


def _bound(statement: ast.stmt) -> set[str]:
    return {name for name, _ in bindings(ast.Module([statement], []))}


def _read(nodes: Iterable[ast.AST]) -> set[str]:
    """The globals that they name."""
    names = set()
    for node in nodes:
        inner = {node.id} if isinstance(node, ast.Name) else _read(children(node))
        is_function = isinstance(node, ast.FunctionDef | ast.Lambda)
        names |= inner - {name for name, _ in bindings(node)} if is_function else inner
    return names
