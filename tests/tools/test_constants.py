from pqmeter_tools.constants import folded

SOURCES = {
    "base": "SIZE = 4\nA, B = range(2)\nHUGE = 1 << 40\nNAMES = ('é', SIZE)\n",
    "user": """\
from .base import (
    B,
    HUGE,
    SIZE,
)
_TWICE = -2 * SIZE
_TEXT = f"{B}"

def sum_of_all():
    return "é", _TWICE ** 2 + HUGE + B, _TEXT
""",
}


def run(source, **given):
    exec(source, given)
    return given


def test_values_and_line_numbers_stay_and_private_names_go():
    result = folded(SOURCES, "rp2")
    assert run(result["base"])["NAMES"] == ("é", 4)
    assert result["user"].startswith("B = 1; from .base import HUGE\n")
    user = run(result["user"].replace("from .base import HUGE", "pass"), HUGE=1 << 40)
    assert user["sum_of_all"]() == ("é", 64 + (1 << 40) + 1, "1")
    assert user["sum_of_all"].__code__.co_firstlineno == 9
    assert not {"SIZE", "_TWICE"} & set(user)


def test_a_constant_may_depend_on_the_platform():
    source = '_SIZE = 2 if sys.platform == "esp32" else 3\nsize = _SIZE\n'
    for platform, size in ("esp32", 2), ("rp2", 3):
        assert run(folded({"port": source}, platform)["port"])["size"] == size
