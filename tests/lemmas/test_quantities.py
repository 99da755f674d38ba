import pickle
from fractions import Fraction

import pytest

from schedverify.errors import InputError, LimitError
from schedverify.formulas import ratios
from schedverify.formulas.analysis.closed_forms import close
from schedverify.formulas.language.tree import number
from schedverify.formulas.values.evaluation import value


def at(text, **values):
    names = {name: number(x) for name, x in values.items()}
    return value(close(ratios.parse_ratio(text, names, "--ratio")), {})


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("4/3 - 1/(3*m)", Fraction(31, 24)),
        ("sum(1/i, i, 1, n)", Fraction(11, 6)),
        ("1 + ln(m)/ln(2)", 4),
        ("ceil(ln(n)) + exp(0) + exp(ln(m)) + ln(exp(n))", 14),
        ("binomial(m, 2)/factorial(n)", Fraction(14, 3)),
        ("limit((m*k + 1)/(2*k), k, oo)", 4),
    ],
)
def test_a_rational_value_is_a_number(text, exact):
    found = at(text, m=8, n=3)
    assert isinstance(found, int | Fraction)
    assert found == exact


@pytest.mark.parametrize(
    ("text", "digits"),
    [
        ("exp(1)/(exp(1) - 1)", "1.581976706869326424385002005109"),
        ("(1 + sqrt(m))/2", "1.207106781186547524400844362104"),
        ("m^sqrt(2)", "2.665144142690225188650297249873"),
        ("ln(m)", "0.693147180559945309417232121458"),
    ],
)
def test_an_irrational_value_compares_beyond_a_floats_precision(text, digits):
    found, below = pickle.loads(pickle.dumps(at(text, m=2))), Fraction(digits)
    assert below < found <= below + Fraction(1, 10**30)
    assert not found <= below
    assert found != below
    assert below < ratios.evaluate(text, 2).value < below + Fraction(1, 10**30)


def test_equality_is_exact_or_refused():
    assert at("sqrt(2)*sqrt(8)") == 4
    assert at("1/(1 - sqrt(2)) + sqrt(2)") == -1 > at("(1 - sqrt(5))^7")
    with pytest.raises(LimitError):
        assert at("ln(6) - ln(2) - ln(3)") <= 0
    with pytest.raises(TypeError):
        assert at("ln(2)") < 0.7


def test_an_undefined_value_names_the_point():
    with pytest.raises(InputError, match="at m = 1: a divisor is zero"):
        ratios.evaluate("1/ln(m)", 1)
