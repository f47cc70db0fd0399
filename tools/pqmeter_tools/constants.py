"""Writes the firmware's integer constants into its source as literals, line for line.

On a board each global name costs heap in every module that imports it, and a search at each use.
MicroPython's own `const` does not reach across modules.
"""

import ast
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Any

from .syntax import walk

SMALL = range(-(1 << 30), 1 << 30)  # a larger literal is an object, which viper refuses
_PURE = {"range": range, "int": int, "const": int}
_CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]*")


def folded(sources: dict[str, str], platform: str = "") -> dict[str, str]:
    """Modules by their dotted names, for one `sys.platform`. What they export is still there."""
    trees = {name: ast.parse(source) for name, source in sources.items()}

    @cache
    def values_of(module: str) -> dict[str, int]:
        return _values(module, trees[module], values_of, platform) if module in trees else {}

    return {name: _fold(sources[name], trees[name], values_of(name)) for name in sources}


def imported_module(node: ast.ImportFrom, importer: str) -> str:
    """The full name of what comes after `from`."""
    package = importer.split(".")[: -node.level] if node.level else []
    return ".".join([*package, *filter(None, [node.module])])


def _values(
    module: str, tree: ast.Module, values_of: Callable[[str], dict[str, int]], platform: str
) -> dict[str, int]:
    """The module's constants that are plain arithmetic on others."""
    values: dict[str, int] = {}
    given = {"__builtins__": _PURE, "sys": SimpleNamespace(platform=platform)}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            wanted = [alias for alias in node.names if _CONSTANT.fullmatch(alias.name)]
            there = values_of(imported_module(node, module)) if wanted else {}
            values |= {a.asname or a.name: there[a.name] for a in wanted if a.name in there}
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            scope: dict[str, Any] = {**given, **values}
            with suppress(NameError, AttributeError):
                exec(compile(ast.Module([node], []), module, "exec"), scope)
                found = {name: scope.get(name) for name in _targets(node)}
                values |= {k: v for k, v in found.items() if type(v) is int}
    return {name: value for name, value in values.items() if _CONSTANT.fullmatch(name)}


def _fold(source: str, tree: ast.Module, values: dict[str, int]) -> str:
    known = {name: value for name, value in values.items() if value in SMALL}
    # Where a name lies inside an f-string is not told reliably, so such a name stays a global.
    strings = [node for node in walk(tree) if isinstance(node, ast.JoinedStr)]
    formatted = {name.id for string in strings for name in _names(string, ast.Load)}
    literals = {name: value for name, value in known.items() if name not in formatted}
    edits: list[tuple[ast.stmt | ast.expr, str]] = []
    for node in tree.body:
        targets = _targets(node)
        if isinstance(node, ast.ImportFrom):
            edits.append((node, _import(node, known, formatted)))
        elif targets and all(name in literals and name.startswith("_") for name in targets):
            edits.append((node, ""))
        else:
            uses = [name for name in _names(node, ast.Load) if name.id in literals]
            edits += [(name, f"({literals[name.id]})") for name in uses]
    return _edited(source, edits)


def _import(node: ast.ImportFrom, known: dict[str, int], formatted: set[str]) -> str:
    bound = {alias.asname or alias.name: alias for alias in node.names}
    parts = [f"{name} = {known[name]}" for name in bound if name in known and name in formatted]
    if kept := [alias for name, alias in bound.items() if name not in known]:
        parts.append(ast.unparse(ast.ImportFrom(node.module, kept, node.level)))
    return "; ".join(parts)


def _edited(source: str, edits: list[tuple[ast.stmt | ast.expr, str]]) -> str:
    lines = source.encode().split(b"\n")  # columns count bytes
    for node, text in sorted(edits, key=lambda e: (e[0].lineno, e[0].col_offset), reverse=True):
        first, end = node.lineno - 1, node.end_lineno or node.lineno
        line = (
            lines[first][: node.col_offset] + text.encode() + lines[end - 1][node.end_col_offset :]
        )
        lines[first:end] = [line] + [b""] * (end - first - 1)
    return b"\n".join(lines).decode()


def _targets(node: ast.stmt) -> list[str]:
    is_assignment = isinstance(node, ast.Assign | ast.AnnAssign)
    return [name.id for name in _names(node, ast.Store)] if is_assignment else []


def _names(node: ast.AST, use: type) -> list[ast.Name]:
    return [n for n in walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, use)]
