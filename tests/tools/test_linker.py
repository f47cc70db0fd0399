"""A linked program does what its modules do, with fewer names."""

import re
from importlib import import_module

import pytest

from pqmeter_tools import absent, bundle, mpy
from pqmeter_tools.linker import linked
from pqmeter_tools.linker.native import with_native_apart

SOURCES = {
    "app.base": """
from math import floor
LIMIT = 7
_TABLE = (1, 2, 3)
def size(x): return floor(x) + _TABLE[1]
def unused(): return "dead function"
class Shape:
    size = 100
    def __init__(self, side): self._side = side
    def area(self): return size(self._side) * self.size
    def forgotten(self): return "dead method"
""",
    "app.parts.other": """
import math
from ..base import LIMIT as MOST
_TABLE = (10, 20)
def size(floor): return min(floor, MOST) + _TABLE[0] + math.ceil(0.5)
""",
    "app.main": """
from . import base
from .parts import other
TYPE_CHECKING = False
if TYPE_CHECKING:
    from nowhere import Nothing
def run(x):
    from .base import Shape as Square
    size, a = other.size(x), base.size(x)
    size, a = a, size
    if x < 0:
        from .absent import never
    return size, a, Square(side=x).area(), (lambda base: base)(1), f"{other.MOST}"
""",
}


def test_clashing_and_shadowed_names_keep_their_meanings():
    source, program = linked(SOURCES, "app.main"), {"__name__": "main"}
    exec(source, program)
    assert program["run"](9.5) == (11, 18, 1100, 1, "7")
    assert not any(word in source for word in ("dead", "LIMIT", "_side", "nowhere"))
    assert "from app.absent import never" in source
    assert "size, a = a, size" in source  # with brackets, MicroPython would allocate


@pytest.mark.parametrize(
    ("first", "cause"),
    [("from .b import y\nx = 1", "import each other"), ("def x():\n global y", "cannot link")],
)
def test_what_it_cannot_link_is_refused(first, cause):
    with pytest.raises(ValueError, match=cause):
        linked({"app.a": first, "app.b": "from .a import x\ny = 2"}, "app.a")


def test_a_board_carries_only_its_own_drivers():
    source = bundle.linked_source("esp32", "esp32_adc")
    assert re.search(r"class \w*BuiltIn", source)
    assert not any(
        re.search(rf"class \w*{x}", source) for x in ("Ads131m03", "UsbPort", "PolledSampler")
    )


CALLED_ONCE = """
import time
SCALE = [10]
def _doubled(x):
    x *= 2
    return x + 1
def _hidden(x): return x * SCALE[0]
def _early(x, seen):
    if x: return
    seen.append("early")
class Base:
    def __init__(self): self._total, self.tm_year = 1, 0
    def add(self, x):
        self._note(x)
        return self._result()
    def _note(self, x):
        total = self._total
        self._total = total + x
    def _result(self): return self._total
    def hook(self): raise NotImplementedError
class Tally(Base):
    def _result(self): return -self._total
    def hook(self): return 5
def run(x):
    SCALE, seen = 3, []
    y = _doubled(x)
    z = _hidden(x)
    _early(x, seen)
    seen.append(Tally().hook())
    return x, y, z, SCALE, seen, Base().add(x), Tally().add(x), time.gmtime(0).tm_year
"""


def test_a_function_that_is_called_once_goes_unless_that_would_change_its_meaning():
    sources = {"app.parts": CALLED_ONCE, "app.main": "from .parts import run\ngo = run"}
    source, program = linked(sources, "app.main"), {"__name__": "main"}
    exec(source, program)
    assert program["go"](4) == (4, 9, 40, 3, [5], 5, -5, 1970)
    old_names = re.findall(r'"""(\w+)"""', source)
    assert sorted(old_names) == ["_early", "_result", "_result"]
    assert "NotImplementedError" not in source


def test_viper_code_moves_to_a_module_of_its_own(tmp_path, monkeypatch):
    source = (
        "from math import floor\n"
        "class A:\n    @micropython.viper\n    def f(self): return floor(1.5)\n"
        "@micropython.viper\ndef f(): return 2\n"
    )
    modules = with_native_apart(source, "plaything", "boot")
    assert "@" not in modules["boot"]
    (tmp_path / "plaything").mkdir()
    stand_in = "class micropython:\n    viper = lambda f: f\n"  # the compiler's own word
    (tmp_path / "plaything/native.py").write_text(stand_in + modules["native"])
    (tmp_path / "plaything/boot.py").write_text(modules["boot"])
    monkeypatch.syspath_prepend(tmp_path)
    boot = import_module("plaything.boot")
    assert (boot.A().f(), boot.f()) == (1, 2)
    with pytest.raises(ValueError, match="TABLE is none"):
        with_native_apart("TABLE = [1]\n@micropython.viper\ndef f(): return TABLE\n", "a", "b")


def test_long_strings_become_names_too():
    source = "x = 'a long sentence', (b'some bytes', 'and one more')"
    plain = bundle.cross_compile("a", source, "x64")
    patched = mpy.with_strings_as_names(plain)
    counts = [patched.count(text) for text in (b"a long sentence", b"some bytes", b"and one more")]
    assert counts == [2, 1, 2]


def test_the_private_names_of_two_bases_stay_apart():
    source = """
class Left:
    def fill_left(self): self._left = 1
class Right:
    def fill_right(self): self._right = 20
class Both(Left, Right):
    def total(self):
        self.fill_left(), self.fill_right()
        return self._left + self._right
def run(): return Both().total()
"""
    program = {"__name__": "main"}
    exec(linked({"app.main": source}, "app.main"), program)
    assert program["run"]() == 21


def test_what_tests_for_an_absent_part_is_taken_out():
    source = """
def run(box):
    if box.lid and open_it(box):
        return "open"
    elif box.lid:
        box.lid.shut()
    return [box.lid.size if box.lid else 0, box.lid]
"""
    folded, program = absent.without({"app": source}, ["lid"])["app"], {}
    exec(folded, program)
    assert program["run"](object()) == [0, None]
    assert not any(word in folded for word in ("open", "shut", "size"))
