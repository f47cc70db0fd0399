"""Puts modules end to end. A global keeps its name, unless two would clash."""

import ast
import builtins
from collections import Counter
from dataclasses import dataclass
from typing import Any

from ..constants import imported_module
from ..syntax import Scope, bindings, walk


@dataclass(frozen=True)
class Symbol:
    module: str
    name: str  # empty for the module itself


def joined(sources: dict[str, str], root: str, platform: str) -> tuple[list[ast.stmt], set[str]]:
    """The statements of all that the root reaches, and the names that the root itself defines."""
    program = _Program(sources, root, platform)
    body = [
        statement
        for module, tree in program.trees.items()
        for statement in _Renamer(program, module).visit(tree).body
    ]
    return body, {program.names[x] for x in program.globals[root].values() if x.module == root}


class _Program:
    """The modules that the root reaches, each after those that it imports."""

    def __init__(self, sources: dict[str, str], root: str, platform: str) -> None:
        self.sources, self._platform = sources, platform
        self.trees: dict[str, ast.Module] = {}
        self.globals: dict[str, dict[str, Symbol]] = {}
        self._add(root)
        symbols = dict.fromkeys(x for names in self.globals.values() for x in names.values())
        wishes = {x: x.name or x.module for x in symbols if x.name or x.module not in sources}
        taken = Counter(wishes.values())
        for tree in self.trees.values():
            for node in walk(tree):
                if isinstance(node, Scope):
                    taken.update(name for name, _ in bindings(node))
        taken.update(vars(builtins).keys())
        self.names = {
            x: wish if taken[wish] == 1 else f"{x.module.rpartition('.')[2]}_{x.name}"
            for x, wish in wishes.items()
        }
        self.names |= {x: x.name for x in symbols if x.module == root}
        if len(set(self.names.values())) < len(self.names):
            clash = Counter(self.names.values()).most_common(1)[0][0]
            raise ValueError(f"two globals would both be called {clash}; rename one")

    def symbol(self, module: str, node: ast.Import | ast.ImportFrom, alias: ast.alias) -> Symbol:
        if isinstance(node, ast.Import):
            return Symbol(alias.name, "")
        home = imported_module(node, module)
        if f"{home}.{alias.name}" in self.sources:
            self._add(f"{home}.{alias.name}")
            return Symbol(f"{home}.{alias.name}", "")
        if home not in self.sources:
            return Symbol(home, alias.name)
        self._add(home)
        if home not in self.trees:
            raise ValueError(f"{module} and {home} import each other")
        return self.globals[home][alias.name]

    def _add(self, module: str) -> None:
        if module in self.globals:
            return
        tree = ast.parse(self.sources[module])
        tree.body = [kept for node in tree.body for kept in _on_platform(node, self._platform)]
        self.globals[module] = names = {name: Symbol(module, name) for name, _ in bindings(tree)}
        at_the_top = {id(node) for _, node in bindings(tree)}
        for node in walk(tree):
            if isinstance(node, ast.Global | ast.Nonlocal):
                raise ValueError(f"{module}: cannot link `{ast.unparse(node)}`")
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    symbol = self.symbol(module, node, alias)
                    if id(alias) in at_the_top:
                        names[alias.asname or alias.name] = symbol
        self.trees[module] = tree


class _Renamer(ast.NodeTransformer):
    def __init__(self, program: _Program, module: str) -> None:
        self._program, self._module = program, module
        self._globals = program.globals[module]
        self._scopes: list[Scope] = []
        self._locals: dict[Scope, set[str]] = {}

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, Scope):
            return super().visit(node)
        if not isinstance(node, ast.Lambda) and not self._scopes:
            node.name = self._program.names[self._globals[node.name]]
        self._locals[node] = {name for name, _ in bindings(node)}
        self._scopes.append(node)
        self.generic_visit(node)
        self._scopes.pop()
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if symbol := self._global(node):
            node.id = self._program.names[symbol]
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = self._global(node.value)
        if owner and not owner.name and owner.module in self._program.sources:
            symbol = self._program.globals[owner.module][node.attr]
            return ast.Name(self._program.names[symbol], node.ctx)
        return self.generic_visit(node)

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> list[ast.stmt]:
        lines = []
        for alias in node.names:
            symbol = self._program.symbol(self._module, node, alias)
            name = alias.asname or alias.name if self._scopes else self._program.names.get(symbol)
            if symbol.module not in self._program.sources:
                origin = f"from {symbol.module} " * bool(symbol.name)
                lines.append(f"{origin}import {symbol.name or symbol.module} as {name}")
            elif self._scopes:
                lines.append(f"{name} = {self._program.names[symbol]}")
        return ast.parse("\n".join(lines)).body

    visit_ImportFrom = visit_Import

    def _global(self, node: ast.expr) -> Symbol | None:
        """A function does not see the names of the class around it."""
        seen = [x for x in self._scopes if not isinstance(x, ast.ClassDef)] + self._scopes[-1:]
        if isinstance(node, ast.Name) and not any(node.id in self._locals[x] for x in seen):
            return self._globals.get(node.id)
        return None


def _on_platform(node: ast.stmt, platform: str) -> list[ast.stmt]:
    """What is left of a statement on a board whose `sys.platform` is this."""
    match node:
        case ast.If(ast.Name("TYPE_CHECKING")) | ast.Assign([ast.Name("TYPE_CHECKING")]):
            return []
        case ast.If(ast.Compare(ast.Attribute(_, "platform"), [ast.Eq()], [ast.Constant(name)])):
            return node.body if name == platform else node.orelse
    return [node]
