"""Compiled code does what its source does, in the cases where inlining could go wrong."""

import sys
from array import array
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter_firmware.kernel.fixed import Real, mul, whole
from pqmeter_tools.compiler import Checked, KernelSyntaxError, RoundedDouble, load, translate


class Inner:
    count: int = 0
    mean: Real = 0


class State:
    pair: tuple[int, int] = (0, 0)

    def __init__(self):
        self.inner = Inner()


def bump(inner, by):
    inner.count += by
    return by


def swap(state, words):
    state.pair = state.pair[1] + words[0], state.pair[0]


def tangle(state: State, words: list, x: int):
    # The argument and the left operand are values from before the call changes them.
    total = state.inner.count + bump(state.inner, state.inner.count % 7 + 1)
    before = words[0]
    words[0] = x
    a, b = x, before
    if (x > 0 and before < 5) or x == -3:
        a, b = b, a
        swap(state, words)
    elif x < -50:
        total -= x * x
    for index, value in enumerate((a, b, total, x * x, *state.pair, -x if x < 0 else x // 3)):
        words[index + 1] = value


def compiled(function, dialect=Checked):
    kernel = SimpleNamespace(__all__=["entry"], State=State, entry=function)
    module = load(translate(kernel, dialect()))
    return getattr(module, function.__name__), module.State()


@given(st.lists(st.integers(-100, 100), max_size=20))
def test_state_branches_and_tuples(inputs):
    function, words_of_state = compiled(tangle)
    state, expected, got = State(), [0] * 8, array("i", [0] * 8)
    for x in inputs:
        tangle(state, expected, x)
        function(words_of_state, got, x)
        assert list(got) == expected


def cancels(words: list, x: int, y: int):
    words[0] = (x * y >> 20) + (1 << y - 1) // x


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [(2**27, 16, "leaves 32 bits"), (1, 33, "shift by 32"), (0, 1, "division by 0")],
)
def test_checked_mode_sees_intermediates(x, y, cause):
    with pytest.raises(OverflowError, match=cause):
        compiled(cancels)[0]([0], x, y)


def loops(x: int):
    while x > 0:
        x -= 1


def divides(words: list, x: int):
    words[0] = x / 2


def returns_early(words: list, x: int):
    if x > 0:
        return
    words[0] = 1


def calls_a_builtin(words: list, x: int):
    words[0] = sys.getsizeof(x)


def misspells(state: State):
    state.inner.cuont = 1


def short_circuits(state: State, x: int):
    if x > 0 and bump(state.inner, 1) > 0:
        state.inner.count = 0


@pytest.mark.parametrize(
    "function", [loops, divides, returns_early, calls_a_builtin, misspells, short_circuits]
)
def test_what_it_cannot_compile_is_refused_by_name(function):
    with pytest.raises(KernelSyntaxError, match=f"{function.__name__}: cannot compile"):
        compiled(function)


def masks_a_real(state: State):
    state.inner.count = state.inner.mean & 3


def test_a_real_is_refused_where_only_an_integer_will_do():
    with pytest.raises(KernelSyntaxError, match="`&` needs an integer"):
        compiled(masks_a_real, RoundedDouble)


def crosses(state: State, x: int):
    state.inner.count, state.inner.mean = state.inner.mean // 2, x


def test_a_word_of_the_float_state_keeps_its_type_whatever_is_assigned():
    function, state = compiled(crosses, RoundedDouble)
    function(state, 7)
    function(state, 9)
    assert [repr(word) for word in state[-2:]] == ["3", "9.0"]


def averages(state: State, words: list, x: int):
    state.inner.count += x >> 3
    state.inner.mean += (mul(x, 123456789, 20) - state.inner.mean) // 7
    words[0], words[1] = state.inner.count, whole(state.inner.mean >> 2) & 0xFFFF


@given(st.lists(st.integers(-(2**23), 2**23), min_size=1, max_size=20))
def test_the_float_dialect_rounds_reals_to_single_precision_and_leaves_counts_whole(inputs):
    function, state = compiled(averages, RoundedDouble)
    count, mean, words = 0, np.float32(0), [0, 0]
    for x in inputs:
        function(state, words, x)
        count += x >> 3
        mean += (np.float32(x) * np.float32(123456789) / np.float32(2**20) - mean) / np.float32(7)
        assert float(mean) in state
        assert words == [count, int(mean / 4) & 0xFFFF]
