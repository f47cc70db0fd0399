"""Keeps viper code out of a large module.

mpy-cross puts MicroPython's table of helpers after all of a module's constants. If there are 256
of those, the Xtensa code that it writes to reach the table is wrong, and crashes an ESP32.
"""

import ast
import builtins
from textwrap import dedent

from ..syntax import bindings, walk


def with_native_apart(source: str, package: str, root: str) -> dict[str, str]:
    """The root, and a module `native` of its functions and methods that are viper or make it."""
    module, lines = ast.parse(source), source.splitlines(keepends=True)
    places = (x for y in module.body for x in (y.body if isinstance(y, ast.ClassDef) else [y]))
    functions = [x for x in places if isinstance(x, ast.FunctionDef) and _has_viper(x)]
    native = "".join(f"{ast.unparse(x)}\n" for x in _imports_for(functions, module))
    for n, function in enumerate(reversed(functions)):
        first = function.lineno - len(function.decorator_list)
        place = slice(first - 1, function.end_lineno)
        text = dedent("".join(lines[place]))
        native += f"{text}v{n} = {function.name}\n"  # names may repeat
        line = f"from {package}.native import v{n} as {function.name}\n"
        lines[place] = [" " * function.col_offset + line]
    return {root: "".join(lines), "native": native}


def _has_viper(function: ast.FunctionDef) -> bool:
    inner = (x for x in walk(function) if isinstance(x, ast.FunctionDef))
    return any(ast.unparse(mark).endswith("viper") for x in inner for mark in x.decorator_list)


def _imports_for(functions: list[ast.FunctionDef], module: ast.Module) -> list[ast.stmt]:
    """A builtin needs none. Any other global would be left behind."""
    read = set()
    for function in functions:
        scopes = [x for x in walk(function) if isinstance(x, ast.FunctionDef)]
        names = {x.id for line in function.body for x in walk(line) if isinstance(x, ast.Name)}
        read |= names - {name for scope in scopes for name, _ in bindings(scope)}
    imports: list[ast.stmt] = []
    for statement in module.body:
        used = read & {name for name, _ in bindings(ast.Module([statement], []))}
        if used and isinstance(statement, ast.Import | ast.ImportFrom):
            imports.append(statement)
        elif used - {"micropython", *vars(builtins)}:
            raise ValueError(f"viper code may use no globals but imports, and {min(used)} is none")
    return imports
