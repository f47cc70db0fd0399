"""What the build does to a program around the linker, tried on a small one."""

import sys
from importlib import import_module

import pytest

from pqmeter_tools import linker, overlays, parameters

SOURCES = {
    "toy.shared": """
def twice(amount): return 2 * amount
class Box:
    def __init__(self, width, height): self.area = width * height
""",
    "toy.rare": """
from .shared import twice
def _helper(value, a=3):
    value, a = a, value
    return [twice(each) + value for each in range(a)]
def job(count):
    run = _helper(count, a=1)  # not the root's `run`
    return run
""",
    "toy.boot": """
from .shared import Box, twice
def run(width):
    from .rare import job
    return job(twice(width)), Box(**dict(zip("width height".split(), (2, 5)))).area
""",
}


@pytest.fixture
def built(tmp_path, monkeypatch):
    source = linker.linked(parameters.with_shared_names(SOURCES), "toy.boot")
    modules = overlays.split(source, "toy", "boot", ["rare"])
    (tmp_path / "toy").mkdir()
    for name, text in modules.items():
        (tmp_path / "toy" / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    yield modules
    for name in ("toy", "toy.boot"):
        sys.modules.pop(name, None)


def test_an_overlay_is_loaded_for_each_use_and_not_kept(built):
    run = import_module("toy.boot").run
    assert run(1) == run(1) == ([1, 3], 10)
    assert ("toy.rare" in sys.modules, sys.modules["toy"].rare) == (False, None)


def test_each_function_is_in_one_module_and_few_parameters_keep_their_names(built):
    assert ["range(" in built[name] for name in ("boot", "rare")] == [False, True]
    assert ["def twice" in built[name] for name in ("boot", "rare")] == [True, False]
    assert not any(name in "".join(built.values()) for name in ("amount", "count", "value"))


def test_a_module_that_is_always_needed_is_no_overlay():
    with pytest.raises(ValueError, match="shared is no overlay"):
        overlays.split(linker.linked(SOURCES, "toy.boot"), "toy", "boot", ["shared"])
