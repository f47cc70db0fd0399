"""A linked program does what its modules do, with fewer names."""

import pytest

from pqmeter_tools import bundle
from pqmeter_tools.linker import linked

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
    assert "class BuiltIn" in source
    assert not any(f"class {name}" in source for name in ("Ads131m03", "UsbPort", "PolledSampler"))
