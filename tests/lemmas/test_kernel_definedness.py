"""The condition under which a formula has a value, against exact evaluation.

The tests take no fixtures, so that the mutation run can call them.
"""

import contextlib
import itertools
from fractions import Fraction

from schedverify.errors import LimitError
from schedverify.formulas.values.evaluation import UndefinedError, holds
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import TRUE
from tests.lemmas.kernel_formulas import POINTS, SCALE, Point, generated, statement, term

PARTIAL = [
    *("x == 0 or 1/x != 0", "1/x != 0 or x == 0", "x != 0 and 1/x > 0", "x == 0 and 1/x > 0"),
    *("x != 0 or 1/x > 0", "(1/x if x != 0 else 1/(x - 1)) > 0", "(1 if 1/x > 0 else 0) > 0"),
    *("(1/x if x == 0 else 1) > 0", "(1 if x != 0 else 1/x) > 0", "sum(1/j, j, 0, n) > 0"),
    *("all(0 < 1, j, 1, floor(1/x))", "any(0 < 1, j, x, 1)", "any(0 < 1, j, 1, x)", "p[x] > 0"),
    *("x^y > 0", "x^n > 0", "0^n > 0", "(-1)^x > 0", "(1/2)^x > 0", "x^-1 > 0", "x^0 > 0"),
    *("sqrt(x) > 0", "ln(x) > 0", "ln(1/x) > 0", "factorial(x) > 0", "factorial(n) > 0"),
    *("binomial(n, x) > 0", "binomial(n, m) > 0", "(1/x)^2 > 0", "p[floor(1/x)] > 0"),
    "x^(-1/2) > 0",
]


def is_defined(node, point):
    try:
        holds(node, point)
    except UndefinedError:
        return False
    return True


def test_the_condition_for_being_defined_is_exact_on_plain_forms():
    for node in map(statement, PARTIAL):
        for x, n in itertools.product([-1, Fraction(-1, 2), 0, Fraction(1, 2), 1], [-1, 0, 1]):
            point = Point(0)
            point.update(x=x, y=Fraction(n, 2), n=n, m=-n)
            assert holds(defined(node), point) == is_defined(node, point), (node, point)


def test_the_condition_for_being_defined_is_enough():
    met = 0
    for node, point in itertools.product(generated("statement", 120, partial=True), POINTS[:4]):
        with contextlib.suppress(LimitError):
            if holds(defined(node), point):
                met += 1
                assert is_defined(node, point), node
    assert 100 < met < 440 * SCALE


def test_the_form_alone_shows_that_plain_formulas_are_defined():
    assert defined(statement("sum(p[j]^2 + x^0 + 2^x + (1/2)^x + 1^x, j, 1, n) > a[n - 1]")) == TRUE
    assert not holds(defined(statement("sum(1, j, floor(1/x), 1) > 0")), {"x": 0})


def test_the_exact_condition_needs_no_order_of_the_parts():
    drawn = generated("statement", 120, partial=True)
    nodes = [x for x in drawn if x.ops.isdisjoint(("all", "any"))]
    for node in (
        *nodes,
        statement("1/x > 0 and x/(y^2 + 1) != 0"),
        statement("1/x > 0 or x/2^y == 0"),
    ):
        for point in POINTS[:6]:
            with contextlib.suppress(LimitError):
                assert holds(defined(node, exact=True), point) == is_defined(node, point), node


def test_either_part_may_decide_in_the_exact_condition():
    node = statement("1/x > 0 or 1/y > 0")
    assert holds(defined(node, exact=True), {"x": 0, "y": 1})
    assert not holds(defined(node), {"x": 0, "y": 1})
    assert defined(statement("x > 0 or y > 0"), exact=True) == TRUE


def test_a_guess_at_a_sum_needs_no_value():
    total = term("sum(j, j, 1, n)")
    assert defined(total._replace(args=(*total.args, term("1/x")))) == TRUE
