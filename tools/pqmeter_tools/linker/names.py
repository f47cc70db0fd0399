"""Lets things of different kinds share a name: on a board, each name costs heap.

Classes, and public functions and methods, keep theirs, so that a traceback shows them.
"""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from string import ascii_letters

from ..syntax import Scope, bindings, walk


class _Module(ast.Module):
    """With its nodes by kind. Renaming adds only docstrings, so one walk does for all."""

    def __init__(self, body: list[ast.stmt]) -> None:
        super().__init__(body, [])
        self.nodes = nodes = walk(self)
        self.names = [x for x in nodes if isinstance(x, ast.Name)]
        self.attributes = [x for x in nodes if isinstance(x, ast.Attribute)]
        self.scopes = [x for x in nodes if isinstance(x, Scope)]
        self.classes = [x for x in self.scopes if isinstance(x, ast.ClassDef)]


def share_names(body: list[ast.stmt], exported: set[str]) -> None:
    module = _Module(body)
    # `getattr` may use any of these.
    spelt: set[object] = {x.value for x in module.nodes if isinstance(x, ast.Constant)}
    _rename_private_members(module, spelt)
    _rename_private_functions(module, exported)
    _rename_public_attributes(module, spelt)
    _rename_variables(module, exported)


def _rename_private_members(module: _Module, spelt: set[object]) -> None:
    """Each family of classes takes the same letters, for the members that only `self` has."""
    families: list[list[ast.ClassDef]] = []
    for each in module.classes:
        bases = {*map(ast.unparse, each.bases)}
        kin = [family for family in families if bases & {x.name for x in family}]
        families = [*(x for x in families if x not in kin), [*chain(*kin), each]]
    kept = spelt | {x.attr for x in module.attributes if getattr(x.value, "id", "") != "self"}
    kept |= {name for x in module.classes for name in _variables(x)}
    taken = kept | _members(module) | {x.attr for x in module.attributes}
    for family in families:
        attributes = [x for each in family for x in _attributes(each)]
        private = (x.attr for x in attributes if _is_private(x.attr) and x.attr not in kept)
        renamed = _paired(private, _letters(taken))
        for node in attributes:
            node.attr = renamed.get(node.attr, node.attr)
        for each in family:
            _rename_definitions(each.body, renamed)


def _rename_private_functions(module: _Module, exported: set[str]) -> None:
    """The linker has put its module's name before a name that clashed."""
    functions = {x.name for x in module.body if isinstance(x, ast.FunctionDef)}
    private = {x for x in functions - exported - _locals(module) if x[0] == "_" or "__" in x}
    uses = (x.id for x in module.names if x.id in private)
    renamed = _paired(uses, _letters(_variable_names(module)))
    _rename_uses(module, renamed)
    _rename_definitions(module.body, renamed)


def _rename_public_attributes(module: _Module, spelt: set[object]) -> None:
    """They take the names of classes and functions. One that is ever called, or is reached from
    an import, may be MicroPython's own."""
    nodes, attributes = module.nodes, module.attributes
    imports = {x.asname or x.name for x in nodes if isinstance(x, ast.alias)}
    kept = spelt | _members(module)
    kept |= {getattr(x.func, "attr", "") for x in nodes if isinstance(x, ast.Call)}
    kept |= {x.attr for x in attributes if ast.unparse(x).partition(".")[0] in imports}
    stored = {x.attr for x in attributes if isinstance(x.ctx, ast.Store) and len(x.attr) > 1}
    defined = {x.name for x in module.body if isinstance(x, ast.FunctionDef | ast.ClassDef)}
    defined -= kept | {x.attr for x in attributes}
    spare = _commonest(x.id for x in module.names if x.id in defined)
    own = (x.attr for x in attributes if x.attr in stored and x.attr not in kept)
    renamed = _paired(own, spare)
    for node in attributes:
        node.attr = renamed.get(node.attr, node.attr)


def _rename_variables(module: _Module, exported: set[str]) -> None:
    """The global ones take the names of attributes."""
    own, taken = _variables(module) - _locals(module) - exported, _variable_names(module)
    spare = (x.attr for x in module.attributes if x.attr not in taken and x.attr[0] != "_")
    _rename_uses(module, _paired((x.id for x in module.names if x.id in own), _commonest(spare)))


def _paired(uses: Iterable[str], spare: Iterable[str]) -> dict[str, str]:
    """The commonest get the first spare names, so that few names need a long index."""
    return dict(zip(_commonest(uses), spare, strict=False))


def _commonest(names: Iterable[str]) -> list[str]:
    return [name for name, _ in Counter(names).most_common()]


def _letters(taken: Iterable[object]) -> Iterator[str]:
    return (x for x in chain(ascii_letters, map("f{}".format, count())) if x not in taken)


def _rename_uses(module: _Module, renamed: Mapping[str, str]) -> None:
    for node in module.names:
        node.id = renamed.get(node.id, node.id)


def _rename_definitions(body: list[ast.stmt], renamed: Mapping[str, str]) -> None:
    """The old name stays as a docstring, which no board gets."""
    for node in body:
        if isinstance(node, ast.FunctionDef) and node.name in renamed:
            node.body.insert(0, ast.Expr(ast.Constant(node.name)))
            node.name = renamed[node.name]


def _is_private(name: str) -> bool:
    return name[0] == "_" and name[-1] != "_"


def _attributes(node: ast.AST) -> list[ast.Attribute]:
    return [x for x in walk(node) if isinstance(x, ast.Attribute)]


def _members(module: _Module) -> set[str]:
    return {name for x in module.classes for name, _ in bindings(x)}


def _variables(scope: ast.AST) -> set[str]:
    """What only assignments bind in it."""
    defined = {name for name, node in bindings(scope) if not isinstance(node, ast.Name)}
    return {name for name, _ in bindings(scope)} - defined


def _locals(module: _Module) -> set[str]:
    return {name for x in module.scopes for name, _ in bindings(x)}


def _variable_names(module: _Module) -> set[str]:
    """All that a global may not be called."""
    return {x.id for x in module.names} | {name for name, _ in bindings(module)} | _locals(module)
