import math
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from schedverify import InputError
from schedverify.claims.checks import Comparison
from schedverify.exact.surds import ceiling, decimal, quotient, readable, sqrt
from schedverify.formulas.ratios import read_ratio

rationals = st.fractions(-20, 20, max_denominator=12)


@given(rationals, rationals, st.integers(0, 30), rationals)
def test_order_and_floor_agree_with_sympy(a, b, c, other):
    ours = a + b * sqrt(c)
    theirs = sympy.Rational(a) + sympy.Rational(b) * sympy.sqrt(c)
    assert (ours < other) == bool(theirs < sympy.Rational(other))
    assert (other <= ours) == bool(sympy.Rational(other) <= theirs)
    assert math.floor(ours) == sympy.floor(theirs)
    if ours > 0:
        assert read_ratio(str(ours)) == ours
        assert quotient(other, ours) * ours == other


def test_a_ratio_is_compared_beyond_the_reach_of_floats():
    ratio = read_ratio("(1+sqrt(2))/2")
    below = Fraction(10**40 + math.isqrt(2 * 10**80), 2 * 10**40)
    assert below < ratio < below + Fraction(1, 10**40)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("4/3", Fraction(4, 3)),
        ("1.21", Fraction(121, 100)),
        ("2 - 1/m", Fraction(5, 3)),
        ("sqrt(8)/2", sqrt(2)),
        ("sum(k^2/m^k, k, 1, oo)", Fraction(3, 2)),
        ("sum(1/(4*k^2 - 1), k, 1, oo)", Fraction(1, 2)),
    ],
)
def test_ratios(text, expected):
    assert read_ratio(text, 3) == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        "0",
        "-1",
        "1/0",
        "2-1/m",
        "sqrt(-1)",
        "sqrt(2)+sqrt(3)",
        "print(1)",
        "9**9**9",
        "True",
        "1j",
        "2 + sum(1/((k - 5)*(k - 4)), k, 1, oo)",
    ],
)
def test_bad_ratios(text):
    with pytest.raises(InputError, match="ratio"):
        read_ratio(text)


def test_printing():
    assert decimal(Fraction(4, 3), 4, ceiling) == "1.3334"
    assert readable(Fraction(13, 12)) == "13/12 (1.0833)"
    assert readable(Fraction(124, 25)) == "4.96"
    assert readable(3 + 2 * sqrt(2)) == "3+2*sqrt(2) (5.8284)"


def test_a_float_cannot_decide_a_comparison():
    with pytest.raises(TypeError, match="exact"):
        _ = Comparison("somewhere", 1 / 3, 1).holds
