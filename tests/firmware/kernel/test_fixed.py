import cmath
import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pqmeter_firmware import kernel
from pqmeter_firmware.kernel import cordic, fixed
from pqmeter_firmware.layout import TURN_BITS

operands = st.integers(-(2**30), 2**30)


@given(operands, operands, st.integers(16, 30))
@example(2**30, -(2**30), 30)
@example(2**30 - 1, 2**30 - 1, 30)
def test_mul_is_the_exact_product_rounded(a, b, shift):
    assert fixed.mul(a, b, shift) == (a * b + 2 ** (shift - 1)) >> shift


@given(operands, st.integers(-(2**15), 2**15))
def test_mul_short_is_the_exact_product_rounded(a, short):
    assert fixed.mul_short(a, short) == (a * short + 2**14) >> 15


@given(st.lists(st.tuples(operands, operands), min_size=1, max_size=3), st.integers(16, 30))
@example([(0xFFFF, 0xFFFF)] * 3, 16)
def test_a_sum_of_products_is_rounded_once(pairs, shift):
    exact = sum(a * b for a, b in pairs)
    assert fixed.products(pairs, shift) == (exact + 2 ** (shift - 1)) >> shift
    assert fixed.short_products(pairs) == (exact + 2**14) >> 15


@given(st.integers(1, 2**30 - 1), st.floats(0, 1))
def test_fraction(total, share):
    true = 2**15 * int(total * share) / total
    assert abs(fixed.fraction(int(total * share), total) - true) <= 0.005 * true + 1


@given(st.integers(2**22, 2**30))
@example(2**22 + 2047)
def test_reciprocal_is_good_to_21_bits(x):
    assert fixed.reciprocal(x, 22) == pytest.approx(2**52 / x, rel=2**-21)


@given(st.tuples(*[st.integers(-23000, 23000)] * 4), st.floats(0.9, 1.1) | st.floats(0, 100))
def test_norm_from_a_good_guess_or_a_bad_one(parts, miss):
    true = math.hypot(*parts)
    assert abs(fixed.norm(parts[:2], parts[2:], int(true * miss)) - true) <= 0.003 * true + 1


@given(st.floats(12, 30), st.floats(-math.pi, math.pi))
@example(30, math.pi / 4)
def test_the_bearing_is_within_a_microradian_or_a_few_units(bits, angle):
    number = cmath.rect(2**bits, angle)
    found = cordic.angle((round(number.real), round(number.imag))) * math.tau / 2**TURN_BITS
    assert abs(math.remainder(found - angle, math.tau)) < 1e-6 + 6 / 2**bits


@given(st.floats(2**20, 2**30 - 1), st.floats(-math.pi, math.pi))
@example(2**30 - 1, math.pi / 2)
def test_polar_form_is_within_a_few_units(size, angle):
    number = cmath.rect(size, angle)
    words = [round(number.real), round(number.imag)]
    kernel.to_polar(words, 0)
    assert abs(cmath.rect(words[0], math.tau * words[1] / 2**TURN_BITS) - number) < 32
