"""Each kind of move, in a small package made for the purpose."""

import pickle
import runpy
import sys
from dataclasses import replace
from importlib import import_module

import pytest

from pqmeter_compat.finder import Finder

FILES = {
    "__init__.py": "",
    "new/__init__.py": "",
    "new/whole.py": """
from dataclasses import dataclass
@dataclass(frozen=True)
class Point:
    volts: int
    def scaled(self, gain): return gain * self.volts
def double(volts): return 2 * volts
""",
    "new/first.py": "ONE = 1",
    "new/second.py": "TWO = 2",
    "new/script.py": "from .first import ONE\nif __name__ == '__main__': print('ran', ONE)",
    "grown/__init__.py": "",
    "grown/core.py": "from . import leaf as _leaf\nTHREE = 3\nleaf = 'no module'",
    "grown/leaf.py": "",
    "emptied/__pycache__/left.pyc": "",
}
MODULES = {
    "toy.moved": "toy.new.whole",
    "toy.folded": "toy.new.whole",
    "toy.split": ("toy.new.first", "toy.new.second"),
    "toy.grown": "toy.grown.core",
    "toy.script": "toy.new.script",
    "toy.emptied": "toy.new",
    "toy.emptied.part": "toy.new.first",
}
NAMES = {"toy.moved.Dot": "Point", "toy.folded.UNITY": "toy.new.first.ONE"}
MEMBERS = {
    "toy.new.whole:Point": {"size": "volts"},
    "toy.new.whole:Point.scaled": {"by": "gain"},
    "toy.new.whole:double": {"size": "volts"},
}


@pytest.fixture(autouse=True)
def toy(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (path := tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", sys.meta_path[:])
    package = import_module("toy")
    Finder(MODULES, NAMES, MEMBERS).install()
    yield package
    for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
        del sys.modules[name]


def test_every_way_to_an_old_path_gives_the_new_module(toy):
    assert "toy.new" not in sys.modules
    by_attribute = toy.moved
    from toy import folded

    assert by_attribute is folded is import_module("toy.moved") is import_module("toy.new.whole")
    assert folded.__spec__.name == "toy.new.whole"


def test_renamed_names_resolve_and_unpickle():
    from toy.folded import UNITY
    from toy.moved import Dot, Point

    assert (Dot, UNITY) == (Point, 1)
    assert pickle.loads(b"ctoy.moved\nDot\n)\x81}Vsize\nI7\nsb.") == Point(volts=7)


@pytest.mark.parametrize(
    ("module", "names"),
    [("split", {"ONE", "TWO"}), ("grown", {"THREE"}), ("moved", {"Dot", "double"})],
)
def test_a_star_import_has_the_old_names(module, names):
    exec(f"from toy.{module} import *", scope := {})
    assert names <= scope.keys()


def test_a_module_that_became_a_package_keeps_its_names_and_gains_submodules():
    from toy.grown import leaf

    assert leaf.__name__ == "toy.grown.leaf"
    assert "toy.grown.core" not in sys.modules
    assert import_module("toy.grown").THREE == 3


def test_a_package_moves_though_its_old_folder_lingers():
    assert import_module("toy.emptied.part") is import_module("toy.new.first")


def test_an_old_path_runs_as_a_script(capsys):
    runpy.run_module("toy.script", run_name="__main__")
    assert capsys.readouterr().out == "ran 1\n"


def test_old_keywords_and_attributes(toy):
    point = toy.moved.Dot(size=2)
    assert (point.volts, point.size, replace(point, size=5).volts) == (2, 2, 5)
    assert (point.scaled(by=3), toy.moved.double(size=4), toy.moved.double(volts=5)) == (6, 8, 10)


@pytest.mark.parametrize(
    "statement", ["import toy.absent", "from toy import absent", "from toy.split import absent"]
)
def test_what_never_was_is_still_an_error(statement):
    with pytest.raises(ImportError, match="absent"):
        exec(statement)
