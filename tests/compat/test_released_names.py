"""Every module, public name and call of each release still works."""

import inspect
import pickle
import pkgutil
import subprocess
import sys
from functools import reduce
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

from pqmeter import Reading
from pqmeter_compat.moved import MEMBERS, MODULES, NAMES
from support.public_names import BOARD_ONLY


def listed():
    for path in sorted(Path(__file__).parent.glob("released-*.txt")):
        for block in path.read_text().replace("\n  ", "\t").splitlines():
            module, *lines = block.split("\t")
            yield module, lines


RELEASED = list(listed())
PATHS = {module.removesuffix(BOARD_ONLY) for module, _ in RELEASED}


def homes(module):
    new = MODULES.get(module, module)
    return [new] if isinstance(new, str) else new


def assert_still_binds(released, present):
    """With every argument by position, by keyword, and with the optional ones left out."""
    before = inspect.signature(eval(f"lambda {released}: None")).parameters.values()
    now = inspect.signature(present)
    home = f"{present.__module__}:{present.__qualname__}"
    name_now = {p.name: MEMBERS.get(home, {}).get(p.name, p.name) for p in before}
    placed = [name_now[p.name] for p in before if p.kind <= p.POSITIONAL_OR_KEYWORD]
    named = [p for p in before if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    only_placed = [p for p in before if p.kind == p.POSITIONAL_ONLY]

    assert list(now.bind_partial(*placed).arguments) == placed
    now.bind(*only_placed, **{name_now[p.name]: 0 for p in named})
    now.bind(*only_placed, **{name_now[p.name]: 0 for p in named if p.default is p.empty})
    variadic = {p.kind for p in before if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    assert variadic <= {p.kind for p in now.parameters.values()}


@pytest.mark.parametrize(("module", "lines"), RELEASED, ids=[module for module, _ in RELEASED])
def test_a_released_module(module, lines):
    if module.endswith(BOARD_ONLY):
        module = module.removesuffix(BOARD_ONLY)
        assert all(map(find_spec, [module, *homes(module)]))
        return
    imported = import_module(module)
    assert imported.__name__ in (module, homes(module)[0])
    # Under a package that moved, a module that is not listed would be loaded a second time.
    file = Path(imported.__file__).with_suffix("").as_posix().removesuffix("/__init__")
    assert file.endswith(imported.__name__.replace(".", "/"))
    broken = {}
    for line in lines:
        name, is_called, released = line.removesuffix(")").partition("(")
        try:
            present = reduce(getattr, name.split("."), imported)
            assert not inspect.ismodule(present), "a module has taken the name"
            if is_called:
                assert_still_binds(released, present)
        except (AttributeError, TypeError, AssertionError) as error:
            broken[name] = f"{line}: {error}"
    assert not broken, "\n".join(["mend these, or add them to the table:", *broken.values()])


def test_the_table_holds_only_what_was_released():
    names = {f"{module}.{line.split('(')[0]}" for module, lines in RELEASED for line in lines}
    assert MODULES.keys() <= PATHS
    assert NAMES.keys() <= names


def test_no_old_name_is_hidden_by_a_new_one():
    for old, new in NAMES.items():
        in_full = new if "." in new else f"{old.rpartition('.')[0]}.{new}"
        assert pkgutil.resolve_name(old) is pkgutil.resolve_name(in_full), old


def test_an_old_pickle_loads():
    assert pickle.loads(b"cpqmeter.reading\nReading\n.") is Reading


@pytest.mark.parametrize("package", ["pqmeter_firmware", "pqmeter_tools"])
def test_a_lower_package_has_the_hook_without_the_host_package(package):
    script = f"import sys, {package}; print(type(sys.meta_path[0]), 'pqmeter' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed == "<class 'pqmeter_compat.finder.Finder'> False\n"
