"""Pieces of WebAssembly's text format. An integer is an i64, and a test an i32 that is 0 or 1."""

from collections.abc import Iterable

from ...snapshot import NONE

ARITHMETIC = {
    "+": "i64.add",
    "-": "i64.sub",
    "*": "i64.mul",
    "//": "call $divide",
    "%": "call $modulo",
    "<<": "i64.shl",
    ">>": "i64.shr_s",
    "&": "i64.and",
    "|": "i64.or",
    "^": "i64.xor",
}
COMPARISONS = {"<": "lt_s", "<=": "le_s", ">": "gt_s", ">=": "ge_s", "==": "eq", "!=": "ne"}


def integer(value: int) -> str:
    return f"(i64.const {int(value)})"


def address(reference: str) -> str:
    return f"(i32.wrap_i64 {reference})"


def from_test(test: str) -> str:
    return f"(i64.extend_i32_u {test})"


def function(name: str, parameters: Iterable[str], variables: dict[str, str], body: str) -> str:
    """`variables` gives each local's type. Like Python's, it returns None at its end."""
    heading = "".join(f" (param ${parameter} i64)" for parameter in parameters)
    declared = "".join(f" (local ${variable} {kind})" for variable, kind in variables.items())
    return f"(func ${name}{heading} (result i64){declared}\n{body}\n{integer(NONE)})\n"
