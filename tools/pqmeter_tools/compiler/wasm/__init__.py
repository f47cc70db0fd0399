"""The host's target: the kernel and the main loop that calls it, as one WebAssembly module."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from types import FunctionType
from typing import Any

from ...snapshot import ROOT, Snapshot, Symbols, function_name
from . import text
from .dialect import Wasm, WasmSingle
from .expressions import ARITIES
from .statements import Statements

__all__ = ["Wasm", "WasmSingle", "linked"]


def linked(
    specimen: Any,
    kernel_code: Mapping[str, Callable[[], str]],
    left_out: Collection[Callable[..., Any]] = (),
) -> tuple[str, Symbols]:
    """A module that exports `run`, which calls that method of a snapshot's root.

    It has each function that `specimen` leads to. `kernel_code` gives the text of those that are
    the kernel's, by name. A method is found by its name alone, so one that only shares a name, and
    cannot be compiled, must be `left_out`.
    """
    symbols = Symbols(["run"], [], [])
    parts = [Path(__file__).with_name("runtime.wat").read_text("utf-8")]
    while found := {function_name(f): f for f in Snapshot(specimen, symbols).uncompiled}:
        for name, function in found.items():
            if function not in left_out:
                code = kernel_code.get(name)
                parts.append(code() if code else _function(function, symbols))
                parts += _table_entries(function, len(symbols.functions), symbols)
            symbols.functions.append(name)
    run = f"(call ${function_name(type(specimen).run)} (i64.load (i32.const {ROOT})))"
    parts.append(f'(func (export "run") (drop {run}))')
    parts.append(f"(table {ARITIES * len(symbols.functions)} funcref)")
    return "(module\n" + "\n".join(parts) + ")", symbols


def _definition(function: FunctionType) -> ast.FunctionDef:
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    assert isinstance(definition, ast.FunctionDef)
    return definition


def _function(function: FunctionType, symbols: Symbols) -> str:
    definition, writer = _definition(function), Statements(function, symbols)
    arguments = definition.args
    is_plain = not (arguments.vararg or arguments.kwarg or arguments.kwonlyargs)
    if not is_plain or definition.decorator_list or function.__closure__:
        raise writer.refusal(definition)
    body, count = writer.block(definition.body), function.__code__.co_argcount
    variables = dict.fromkeys(writer.variables[count:], "i64")
    return text.function(function_name(function), writer.variables[:count], variables, body)


def _table_entries(function: FunctionType, number: int, symbols: Symbols) -> Iterator[str]:
    """For a call through a value. Each takes the method's owner first, and adds the defaults."""
    name, writer = function_name(function), Statements(function, symbols)
    defaults = [*map(writer.value, _definition(function).args.defaults)]
    is_method = "." in function.__qualname__
    for missing in range(len(defaults) + 1):
        count = function.__code__.co_argcount - is_method - missing
        if count >= ARITIES:
            raise writer.refusal(_definition(function))
        parameters = [str(n) for n in range(1 + count)]
        passed = [f"(local.get ${parameter})" for parameter in parameters[not is_method :]]
        call = f"(return (call ${name} {' '.join(passed + defaults[len(defaults) - missing :])}))"
        yield text.function(f"{name}/{count}", parameters, {}, call)
        yield f"(elem (i32.const {ARITIES * number + count}) ${name}/{count})"
