"""Replaces each call in folded WebAssembly text with the callee's body. wasmtime does not."""

import re
from typing import Any

Form = list[Any]  # what is between two parentheses: words, and further forms

_DECLARATIONS = ("export", "param", "result", "local")


def inlined(text: str) -> str:
    """No function may recurse, or read a local that it has not set."""
    module = _parsed(text)
    functions = {form[1]: form for form in module[1:] if form[0] == "func"}
    exported = [_flat(f, functions) for f in functions.values() if _declared(f, "export")]
    return _written([form for form in module if form[0] != "func"] + exported)


def _flat(function: Form, functions: dict[str, Form]) -> Form:
    added: list[Form] = []

    def expanded(form: Any, suffix: str) -> Any:
        """The suffix tells one copy of a function from the others."""
        match form:
            case str():
                return form
            case ["local.get" | "local.set" | "local.tee" as access, name, *rest]:
                return [access, name + suffix, *(expanded(x, suffix) for x in rest)]
            case ["return", *rest] if suffix:
                return ["br", f"$return{suffix}", *(expanded(x, suffix) for x in rest)]
            case ["call", name, *arguments]:
                return copied(functions[name], [expanded(x, suffix) for x in arguments])
        return [expanded(x, suffix) for x in form]

    def copied(callee: Form, arguments: list[Form]) -> Form:
        suffix = f".{len(added)}"
        variables = [["local", x[1] + suffix, x[2]] for x in _declared(callee, "param", "local")]
        added.extend(variables)
        given = [["local.set", v[1], x] for v, x in zip(variables, arguments, strict=False)]
        body = [expanded(x, suffix) for x in _body(callee)]
        return ["block", f"$return{suffix}", *_declared(callee, "result"), *given, *body]

    body = [expanded(x, "") for x in _body(function)]
    return [*function[:2], *_declared(function, *_DECLARATIONS), *added, *body]


def _declared(function: Form, *kinds: str) -> list[Form]:
    return [form for form in function[2:] if form[0] in kinds]


def _body(function: Form) -> Form:
    return [form for form in function[2:] if form[0] not in _DECLARATIONS]


def _parsed(text: str) -> Form:
    open_forms: list[Form] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(";;.*", "", text)):
        if token == "(":
            open_forms.append([])
        else:
            finished = open_forms.pop() if token == ")" else token
            open_forms[-1].append(finished)
    module: Form = open_forms[0][0]
    return module


def _written(form: Any) -> str:
    return form if isinstance(form, str) else f"({' '.join(map(_written, form))})"
