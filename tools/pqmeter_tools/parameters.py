"""Gives the parameters of all functions the same few names, for a board's heap.

MicroPython keeps each parameter's name, in case a call uses it as a keyword. It keeps names in
pools that double in size, so one name too many costs an ESP32 4.5 KB.
"""

import ast
from string import ascii_lowercase

from .syntax import walk


def with_shared_names(sources: dict[str, str]) -> dict[str, str]:
    """A parameter keeps its name if a keyword or a text spells it, or `**` reaches its class."""
    trees = {name: ast.parse(source) for name, source in sources.items()}
    nodes = [node for tree in trees.values() for node in walk(tree)]
    spelt = {x.arg for x in nodes if isinstance(x, ast.keyword)}
    spelt |= {x.value for x in nodes if isinstance(x, ast.Constant) and isinstance(x.value, str)}
    unpacked = {
        ast.unparse(x.func).rpartition(".")[2]
        for x in nodes
        if isinstance(x, ast.Call) and any(keyword.arg is None for keyword in x.keywords)
    }
    for node in nodes:
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name in unpacked:
            spelt |= {x.arg for x in walk(node) if isinstance(x, ast.arg)}
    for node in nodes:
        if isinstance(node, ast.FunctionDef) and not node.decorator_list:  # such as `asm_thumb`
            _rename(node, {*spelt, "self"})
    return {name: ast.unparse(tree) for name, tree in trees.items()}


def _rename(function: ast.FunctionDef, kept: set[str | None]) -> None:
    """Any inner scope is renamed with it, which is safe since the new names are not in use."""
    body = [node for statement in function.body for node in walk(statement)]
    inner = {x.arg for x in body if isinstance(x, ast.arg)}
    inner |= {x.name for x in body if isinstance(x, ast.ExceptHandler) and x.name}
    names = [x for x in body if isinstance(x, ast.Name)]
    used = {x.id for x in names} | inner | {x.arg for x in function.args.args}
    old = [x for x in function.args.args if x.arg not in kept | inner]
    unused = (letter for letter in ascii_lowercase if letter not in used)
    new = dict(zip((x.arg for x in old), unused, strict=False))
    for parameter in old:
        parameter.arg = new[parameter.arg]
    for name in names:
        name.id = new.get(name.id, name.id)
