"""The quick ways with packed integers agree with the plain ones."""

from array import array
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from pqmeter.recordings.column import BLOCK, Column
from pqmeter.recordings.decoding import lanes
from pqmeter.recordings.trace import Trace
from pqmeter.vectors import Scaled

SHORT = st.integers(-3, 3) | st.sampled_from([-(2**15), 2**15 - 1]) | st.integers(-999, 999)
COUNT = st.integers(0, 3) | st.sampled_from([2**31, 2**32 - 1])


@given(st.lists(COUNT, min_size=1, max_size=4))
def test_order(values):
    steps = [after - before for before, after in pairwise(values)]
    assert lanes.never_fall(array("I", values)) == all(step >= 0 for step in steps)
    assert not all(step == 1 for step in steps) or lanes.count_up(array("I", values))


@given(st.lists(st.lists(SHORT, min_size=1, max_size=3), min_size=1, max_size=4))
def test_the_largest_value(blocks):
    trace = Trace()
    for block in blocks:
        trace.extend(Scaled(array("h", block), -0.5, 7))
    assert trace.largest == max(abs(7 - value / 2) for block in blocks for value in block)


def test_a_column_of_integers_takes_other_values_too():
    column = Column()
    column.extend(Scaled(array("h", range(2 * BLOCK + 5)), 0.5, 1))
    column.extend([0.25])
    column.scale(2)
    assert column.read(0, len(column)) == [*range(2, 2 * BLOCK + 7), 0.5]
