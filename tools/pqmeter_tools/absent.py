"""Takes out the code that tests for a part that a chip never has, so that it costs no heap."""

import ast
from collections.abc import Collection
from typing import Any


def without(sources: dict[str, str], names: Collection[str]) -> dict[str, str]:
    """Each variable and attribute of these names is None wherever it is read."""
    folder = _Folder(names)
    return {
        module: ast.unparse(folder.visit(ast.parse(source)))
        if any(name in source for name in names)
        else source
        for module, source in sources.items()
    }


class _Folder(ast.NodeTransformer):
    def __init__(self, names: Collection[str]) -> None:
        self._names = names

    def visit(self, node: ast.AST) -> Any:
        match self.generic_visit(node):
            case ast.Name(name, ast.Load()) | ast.Attribute(_, name, ast.Load()) if (
                name in self._names
            ):
                return ast.Constant(None)
            case ast.BoolOp(ast.And(), [ast.Constant(None) as nothing, *_]):
                return nothing
            case ast.IfExp(ast.Constant(None), _, otherwise):
                return otherwise
            case ast.If(ast.Constant(None), _, otherwise):
                return otherwise or ast.Pass()
        return node
