"""Writes a function that is called only once in the place of that call.

On a board each function costs heap for its object, its name and its entry in a table, and a call
takes as long as a dozen statements.
"""

import ast
from collections import Counter
from collections.abc import Iterator

from ..syntax import bindings, walk

_OWN_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ClassDef, ast.comprehension, ast.alias)
_MOST_LOCALS = 24  # a larger frame costs more than the call did


def inline_single_calls(body: list[ast.stmt], exported: set[str]) -> None:
    """Of global functions, and of private methods that their own class calls."""
    nodes = walk(ast.Module(body, []))
    mentions = Counter(x.id for x in nodes if isinstance(x, ast.Name))
    mentions.update(f".{x.attr}" for x in nodes if isinstance(x, ast.Attribute))
    classes = [x for x in body if isinstance(x, ast.ClassDef)]
    members = Counter(name for x in classes for name, _ in bindings(x))
    methods = [method for x in classes for method in _functions(x.body)]

    for callee in _functions(body):
        if mentions[callee.name] == 1 and callee.name not in exported:
            _move(callee, body, callee.name, [*_functions(body), *methods])
    for home in classes:
        for callee in _functions(home.body):
            name = callee.name
            if name[0] == "_" and name[-1] != "_" and mentions[f".{name}"] == members[name] == 1:
                _move(callee, home.body, f"self.{name}", _functions(home.body))


def _functions(body: list[ast.stmt]) -> list[ast.FunctionDef]:
    return [x for x in body if isinstance(x, ast.FunctionDef) and not x.decorator_list]


def _move(
    callee: ast.FunctionDef, home: list[ast.stmt], spelling: str, callers: list[ast.FunctionDef]
) -> None:
    if any(isinstance(x, _OWN_SCOPES) for line in callee.body for x in walk(line)):
        return
    for caller in (x for x in callers if x is not callee):
        for block, line, is_last in _statements(caller.body, True):
            call = line.value if isinstance(line, ast.Expr | ast.Assign | ast.Return) else None
            if isinstance(call, ast.Call) and _spelling(call.func) == spelling:
                if lines := _expansion(callee, caller, line, call, is_last):
                    at = block.index(line)
                    block[at : at + 1] = lines
                    home.remove(callee)
                return


def _spelling(node: ast.expr) -> str:
    match node:
        case ast.Name(name):
            return name
        case ast.Attribute(ast.Name(owner), name):
            return f"{owner}.{name}"
    return ""


def _statements(
    block: list[ast.stmt], ends: bool
) -> Iterator[tuple[list[ast.stmt], ast.stmt, bool]]:
    """Each with its block, and whether the function ends after it."""
    for line in block:
        is_last = ends and line is block[-1]
        yield block, line, is_last
        if isinstance(line, ast.With):
            yield from _statements(line.body, False)
        elif isinstance(line, ast.If | ast.For | ast.While):
            for inner in (line.body, line.orelse):
                yield from _statements(inner, is_last and isinstance(line, ast.If))


def _expansion(
    callee: ast.FunctionDef, caller: ast.FunctionDef, line: ast.stmt, call: ast.Call, is_last: bool
) -> list[ast.stmt]:
    """What stands for the line. Empty, with nothing changed, if it cannot be done."""
    arguments = [call.func.value, *call.args] if isinstance(call.func, ast.Attribute) else call.args
    parameters = [x.arg for x in callee.args.args]
    if call.keywords or len(arguments) != len(parameters) or callee.args.vararg:
        return []
    nodes = [x for each in callee.body for x in walk(each)]
    names = [x for x in nodes if isinstance(x, ast.Name)]
    own, taken = ({name for name, _ in bindings(x)} for x in (callee, caller))
    assigned = {name for name, _ in bindings(ast.Module(callee.body, []))}
    # A parameter that is never assigned can be the caller's own variable.
    aliases = {
        name: argument.id
        for name, argument in zip(parameters, arguments, strict=True)
        if isinstance(argument, ast.Name) and argument.id in taken and name not in assigned
    }
    if (
        any(isinstance(x, ast.ExceptHandler) and x.name for x in nodes)
        or any(isinstance(x, ast.Starred) for x in arguments)
        or any(x.id in taken - own for x in names)  # a global that the caller hides
        or len(taken) + len(own) - len(aliases) > _MOST_LOCALS
        or not (lines := _with_result(callee.body, line, is_last))
    ):
        return []
    clashing = own & (taken | {x.id for x in walk(caller) if isinstance(x, ast.Name)})
    renamed = {name: f"{name}_in_{callee.name}" for name in clashing} | aliases
    for node in names:
        node.id = renamed.get(node.id, node.id)
    passed = [
        ast.Assign([ast.Name(renamed.get(name, name), ast.Store())], argument)
        for name, argument in zip(parameters, arguments, strict=True)
        if name not in aliases
    ]
    return [*passed, *lines]


def _with_result(body: list[ast.stmt], line: ast.stmt, is_last: bool) -> list[ast.stmt]:
    """The body, with its result going where the call's went."""
    returns = [x for each in body for x in walk(each) if isinstance(x, ast.Return)]
    match line, body[-1]:
        case ast.Return(), ast.Return():
            return body
        case ast.Assign(targets), ast.Return(ast.expr() as result) if len(returns) == 1:
            return [*body[:-1], ast.Assign(targets, result)]
        case ast.Expr(), _ if not any(x.value or not is_last for x in returns):
            return body
    return []
