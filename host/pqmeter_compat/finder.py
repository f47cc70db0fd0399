"""The import hook. An old path gives the very module that is at the new one.

Nothing is imported before it is asked for, and a module that the table does not name is left alone.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType

from .members import keep_members


class Finder:
    def __init__(
        self,
        modules: Mapping[str, str | tuple[str, ...]],
        names: Mapping[str, str],
        members: Mapping[str, Mapping[str, str]],
    ) -> None:
        self._parts = {old: (new,) if isinstance(new, str) else new for old, new in modules.items()}
        self._names, self._members = names, members
        self._watched = {*modules, *map(_parent, modules), *map(_parent, names)}
        self._watched |= {parts[0] for parts in self._parts.values()}
        self._watched |= {path.partition(":")[0] for path in members}

    def install(self) -> None:
        sys.meta_path.insert(0, self)
        for name in self._watched & sys.modules.keys():  # the packages that are importing us
            self._adapt(sys.modules[name])

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._watched:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _AdaptingLoader(name, spec.loader.path, self._adapt)
            return spec
        if name in self._parts:
            return ModuleSpec(name, _AliasLoader(self._parts[name][0]))  # type: ignore[arg-type]
        return None

    def _adapt(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(self._former, module)
        for path, renamed in self._members.items():
            home, _, inside = path.partition(":")
            if home == module.__name__:
                keep_members(module, inside, renamed)

    def _former(self, module: ModuleType, name: str) -> object:
        """What an attribute that the module lacks used to be."""
        here = module.__name__
        paths = [here, *(old for old, parts in self._parts.items() if parts[0] == here)]
        others = [part for old in paths for part in self._parts.get(old, ()) if part != here]
        if name == "__all__":  # for `import *`
            former = [key for part in others for key in vars(import_module(part))]
            former += [old.rpartition(".")[2] for old in self._names if _parent(old) in paths]
            if former:
                return sorted(key for key in {*vars(module), *former} if not key.startswith("_"))
        for old in (f"{path}.{name}" for path in paths):
            if old in self._names:
                home, _, new = self._names[old].rpartition(".")
                return getattr(import_module(home) if home else module, new)
            if old in self._parts:
                return import_module(old)
        # `from package import submodule` asks here first, and must be told no.
        if others and not name.startswith("__") and not _has_submodule(module, name):
            for part in map(import_module, others):
                if name in vars(part):
                    return vars(part)[name]
        raise AttributeError(f"module {here!r} has no attribute {name!r}", name=name, obj=module)


class _AdaptingLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, adapt: Callable[[ModuleType], None]) -> None:
        super().__init__(name, path)
        self._adapt = adapt

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        self._adapt(module)


class _AliasLoader:
    def __init__(self, new: str) -> None:
        self._new = new

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        sys.modules[placeholder.__name__] = import_module(self._new)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        run = f"import runpy; runpy.run_module({self._new!r}, run_name=__name__, alter_sys=True)"
        return compile(run, name, "exec")


def _parent(path: str) -> str:
    return path.rpartition(".")[0]


def _has_submodule(module: ModuleType, name: str) -> bool:
    return PathFinder.find_spec(name, vars(module).get("__path__", [])) is not None
