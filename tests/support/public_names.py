"""Lists a release's modules, public names and signatures, as tests/compat/released-*.txt has them.

Run it with the release's own packages on PYTHONPATH: `python public_names.py CHECKOUT`.
"""

import ast
import inspect
import sys
from collections import defaultdict
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

BOARD_ONLY = " (board only)"


def parameters(function):
    """With no annotations, and `...` for each default."""
    signature = inspect.signature(function)
    bare = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else ...
        )
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def _modules(checkout):
    for path in sorted(checkout.glob("*/*pqmeter*/**/*.py")):
        parts = path.relative_to(checkout).with_suffix("").parts[1:]
        if parts[-1] != "__main__":
            yield ".".join(parts).removesuffix(".__init__"), path


def _defined(statements):
    for node in statements:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
            targets = getattr(node, "targets", None) or [node.target]
            stored = {each for target in targets for each in ast.walk(target)}
            yield from (each.id for each in names if each in stored)


def _imported_from(checkout):
    """The names that any file of the release takes from each module, wherever they were defined."""
    taken = defaultdict(set)
    packages = {
        p: m if p.stem == "__init__" else m.rpartition(".")[0] for m, p in _modules(checkout)
    }
    for path in checkout.glob("[!.]*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (path in packages or not node.level):
                source = resolve_name("." * node.level + (node.module or ""), packages.get(path))
                taken[source] |= {alias.name for alias in node.names}
    return taken


def _described(name, value):
    if inspect.isfunction(value) or inspect.ismethod(value) or hasattr(value, "cache_info"):
        yield name + parameters(value)
    elif inspect.isclass(value) and "pqmeter" in value.__module__:
        yield name + (parameters(value) if inspect.isfunction(value.__init__) else "")
        ours = [base for base in value.__mro__ if "pqmeter" in base.__module__]
        for member in sorted({key for base in ours for key in vars(base) if key[0] != "_"}):
            yield from _described(f"{name}.{member}", getattr(value, member))
    else:
        yield name


def listing(checkout):
    taken = _imported_from(checkout)
    for name, path in _modules(checkout):
        try:
            module = import_module(name)
        except (ImportError, NameError):
            yield name + BOARD_ONLY
            continue
        assert Path(module.__file__).samefile(path), f"{name} is not the release's"
        yield name
        defined = _defined(ast.parse(path.read_text("utf-8")).body)
        for key in sorted({*defined, *getattr(module, "__all__", ()), *taken[name]}):
            value = vars(module).get(key, module)
            if key[0] != "_" and not inspect.ismodule(value) and not _is_for_typing(key, value):
                yield from (f"  {line}" for line in _described(key, value))


def _is_for_typing(name, value):
    return name == "TYPE_CHECKING" or type(value).__name__ == "TypeVar"


if __name__ == "__main__":
    print(*listing(Path(sys.argv[1])), sep="\n")
