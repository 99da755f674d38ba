"""The kernel's normal forms and queries, against exact evaluation.

The tests take no fixtures, so that the mutation run can call them.
"""

import contextlib
import functools
from fractions import Fraction

import pytest

from schedverify.errors import LimitError
from schedverify.formulas.language.substitution import Formula, substitute
from schedverify.formulas.language.tree import STATEMENTS, Node, add, number
from schedverify.formulas.values.evaluation import UndefinedError, holds, value
from schedverify.lemmas.kernel import logic
from schedverify.lemmas.kernel.logic import FALSE, TRUE, both, negation
from schedverify.lemmas.kernel.queries import Query, context, start_afresh
from schedverify.lemmas.kernel.rules import Theory
from schedverify.lemmas.kernel.terms import quantity
from tests.lemmas.kernel_formulas import (
    EFFORTS,
    SCALE,
    Formulas,
    K,
    Point,
    derives,
    generated,
    statement,
    term,
    theory,
)


def truths(nodes, seed):
    """Return statements that are true at one point: each value, and the entries that it reads."""
    point, found = Point(seed), []
    for node in nodes:
        with contextlib.suppress(UndefinedError, LimitError):
            if node.op in STATEMENTS:
                found.append(node if holds(node, point) else negation(node))
            elif isinstance(exact := value(node, point), int | Fraction):
                found.append(Node("==", (node, number(exact))))
    return [Node("==", (_entry(name), number(x))) for name, x in point.items()], found


@functools.cache
def _entry(name):
    return term(name)


def is_refuted(statements, effort):
    known = Theory(both(*statements), TRUE)
    return known.arithmetic(FALSE, known.assumptions, effort) == "unsat"


@functools.cache
def relatives(seed):
    """Return sums and statements that differ little, so that a name given to two would clash."""
    maker = Formulas(seed)
    f, g = (maker.quantity(depth, ("j", "j", "j")) for depth in (1, 0))
    c, d = (maker.statement(0, ("j", "j", "j")) for _ in range(2))
    terms = [f, g, f"{f}*{g}", f"x*{f} - {g}/2 + 3", f"{g}^2", f"max({f}, {g})", f"min({f}, {g})"]
    terms += [f"[{c}]", f"[{c}]*{g}", f"[{c} and {d}]", f"[{c} or {d}]", f"({f} if {d} else {g})"]
    terms += [f"[{g} {sign} {bound}]" for sign in ("<", "<=", "==") for bound in ("k", "-k")]
    terms += [f"[2*{g} == k]", f"[-{g} == k]", f"floor({g}/2)", "z[j, k]", "z[k, j]", "1", "j"]
    ranges = ["1, n", "0, n", "n, 1", "m, 3"]
    sums = [f"sum({x}, j, {ends})" for x in terms for ends in (ranges[0], ranges[1 + seed % 3])]
    sums += [f"sum(sum({x}, j, 1, k), k, 1, n)" for x in terms[:4]]
    claims = [f"{kind}({x}, j, {r})" for kind in ("all", "any") for x in (c, d) for r in ranges]
    return [*map(term, sums), *map(statement, claims)]


@pytest.mark.parametrize("batch", range(4))
def test_true_statements_about_sums_never_contradict_each_other(batch):
    for seed in range(3 * batch * SCALE, 3 * (batch + 1) * SCALE):
        pins, found = truths(relatives(seed), seed)
        assert not is_refuted([*pins, *found], EFFORTS[0])
        assert is_refuted([*pins, *found, negation(found[0])], EFFORTS[0])


def has_range(node):
    return any(part.op in ("sum", "all", "any") for part in node.walk())


ARITHMETIC = [
    *("x/y", "1/(1/2)", "x^-2", "sqrt(x^2)", "(x^6)^(1/3)", "4^(3/2)", "4^(-1/2)", "x^0", "0^0"),
    *("floor(x)", "floor(n/2)", "floor(n)", "max(x, y, n)", "min(n, m, k)", "n*x*y", "-x/3", "2*n"),
    *("[x <= y]*[x <= y]*n", "[1 < 0] + [0 <= 0] + [1 == 0] + [0 == 0] + [0 <= 1]", "n*n"),
    *("[1 < 0 or x < y] + [0 < 1 and x < y] + [0 < 1 or x < y] + [1 < 0 and x < y]", "[x == y]"),
    *("[not not x < y]", "[not 0 < 1]", "a[1]/2", "p[1] + p[2]", "[x < y and n < m]*y"),
]


@pytest.mark.parametrize("seed", range(4))
def test_a_query_means_what_evaluation_gives(seed):
    drawn = [node for node in generated("quantity", 60) if not has_range(node)]
    for node in (*map(term, ARITHMETIC), *drawn[seed::4]):
        pins, found = truths([node], seed)
        for claim in found:
            assert not any(is_refuted([*pins, claim], effort) for effort in EFFORTS), claim
            assert is_refuted([*pins, negation(claim)], EFFORTS[0]), claim


@pytest.mark.parametrize(
    "text",
    [
        "1/x != 0 or x != 0",
        "x*(1/x) == 1",
        "0*(1/0) == 1",
        "sqrt(x) >= 0",
        "sqrt(x)^2 == x",
        "x >= 0 or sqrt(x) != sqrt(x)",
        "x^y > 0",
        "x < 0 or x^y > 0",
        "x != 0 or x^y != 0",
        "ln(x) > 0",
        "exp(x) > 1/100",
        "exp(x) == ln(x)",
        "p[1] <= 0 or p[1] >= 1",
        "x <= 0 or x >= 1",
        "n/2 <= 0 or n/2 >= 1",
        "sum(p[j], j, 1, n) <= 0 or sum(p[j], j, 1, n) >= 1",
        "max(x, n) <= 0 or max(x, n) >= 1",
        "2^n <= 0 or 2^n >= 1",
        "floor(x) < x",
        "x*y == x*x",
        "p[n] == p[m]",
        "p[n] == q[n]",
    ],
)
def test_what_does_not_follow_is_not_derived(text):
    assert not any(derives(text))


@pytest.mark.parametrize(
    "text",
    [
        "sum(x*p[j] - q[j]/2, j, 1, n) == x*sum(p[i], i, 1, n) - sum(q[i], i, 1, n)/2",
        "n != m or sum([a[j] == n]*p[j], j, 1, k) == sum(p[i] if m == a[i] else 0, i, 1, k)",
        "sum([a[j] == 1 and j < k], j, 1, n) == sum([j < k]*[1 == a[j]]^2, j, 1, n)",
        "sum([j > k or p[j] > 0], j, 1, n) == sum([p[j] > 0 or j > k], j, 1, n)",
        "sum([not j < k], j, 1, n) + sum([j < k], j, 1, n) == max(n, 0)",
        "x != 0 or sum(max(x, p[j] + x), j, 1, n) == sum(max(0, p[j]), j, 1, n)",
        "all(p[j] > 0, j, 1, n) != any(p[i] <= 0, i, 1, n)",
        "sum(a[j], j, 1, n) <= 0 or sum(a[j], j, 1, n) >= 1",
        "max(n, floor(x)) <= 0 or max(n, floor(x)) >= 1",
        "factorial(n) <= 0 or factorial(n) >= 1",
        "exp(x) > 0 and (x <= 0 or x^y > 0)",
    ],
)
def test_what_needs_no_rule_is_derived(text):
    assert derives(text, efforts=EFFORTS[:1]) == [True]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("sum(z[j, k], j, 1, n)", "sum(z[k, j], j, 1, n)", False),
        ("sum(j^k, j, 1, n)", "sum(k^j, j, 1, n)", False),
        ("sum(binomial(j, k), j, 1, n)", "sum(binomial(k, j), j, 1, n)", False),
        ("1/(x - x + 4)", "0.25", True),
        ("floor(n)", "n", True),
        ("[x < x]*y + [not x == x] + [x < y and x < x]", "0", True),
        ("[x <= x or x < y]", "1", True),
        ("[not not (x < y or x < x)]", "[x < y]", True),
        ("[x == y + 1]", "[y + 1 == x]", True),
        ("[x/2 == y/2]", "[y/2 == x/2]", True),
        ("sum(x*sum(p[j], j, 1, n), i, 1, 1)", "x*sum(p[j], j, 1, n)", True),
        ("sum(sum(p[j]*q[j], j, 1, n), i, 1, 1)", "sum(q[j]*p[j], j, 1, n)", True),
    ],
)
def test_forms_are_shared_only_by_equal_quantities(one, other, same):
    assert (quantity(term(one)) is quantity(term(other))) == same


def test_products_share_a_form_only_if_their_factors_and_ends_do():
    sums = [term(f"sum({x}, n)") for x in ("p[j], j, 1", "q[j], j, 1", "p[j], j, 0", "x, j, 1")]
    forms = {quantity(total._replace(op=op)) for total in sums for op in ("sum", "product")}
    assert len(forms) == 8


def test_a_form_does_not_depend_on_what_was_read_before():
    """Atoms are ordered as they were first seen, and the index of a nested sum has another name."""
    for body in ("p[j]*q[j]", "max(0, p[j]*q[j])", "max(0, p[j] - q[j])", "[p[j] == q[j] + x]"):
        body = body.replace("[j]", "[j + 7]")
        quantity(term("sum(p[j + 7] + q[j + 7] + sum(q[i + 7] + p[i + 7], i, 1, n), j, 1, n)"))
        plain, nested = (f"sum({body}, j, 1, n)", f"sum(sum({body}, j, 1, n), i, 1, 1)")
        assert quantity(term(plain)) is quantity(term(nested))


def test_a_form_keeps_names_and_sorts_apart():
    positive = Node("<", (number(0), Node("real", name="exp")))
    assert theory().arithmetic(positive, [], EFFORTS[0]) == "sat"
    whole = term("sum(a[j]*p[j], j, 1, n)")
    real = substitute(
        term("sum(q[j]*p[j], j, 1, n)"),
        {},
        {"q": Formula((K,), Node("real_entry", (K,), name="a"))},
    )
    assert quantity(whole) is not quantity(real)


def test_the_form_of_a_query():
    def query(text):
        return Query([statement(text)])

    assert "to_real" in query("n < x").text  # Z3 would add it, but cvc5 does not.
    assert not query("[x < y]*x + 2*y > floor(x)").nonlinear
    assert all(query(text).nonlinear for text in ("x*y > x", "sqrt(x) > 0", "1/x > 0"))
    wide = add(*(term("p[1]")._replace(args=(number(j),)) for j in range(450)))
    with pytest.raises(LimitError, match="too large"):
        quantity(Node("mul", (wide, wide)))


def test_a_fresh_start_leaves_nothing_of_earlier_queries():
    before = Query([statement("n == 2")], "linear"), context()
    assert before[0].answer(1000) == "sat"
    start_afresh()
    query = Query([statement("n == 2")], "linear")
    assert query.answer(1000) == "sat"
    assert query.terms != before[0].terms
    assert query.solve(1000)[1].ctx is context() is not before[1]


def test_a_linear_query_leaves_no_statement_for_the_next():
    texts = ["n > 2", "n < 2", "n < n + x and x < 0", "n == 2"]
    answers = [Query([statement(text)], "linear").answer(1000) for text in texts]
    assert answers == ["sat", "sat", "unsat", "sat"]


def test_a_model_evaluates_terms():
    query = Query([statement("n == 2")])
    model = query.solve(1000)[1].model()
    for text, expected in ("n + 1", 3), ("0", 0), ("m", 0):
        assert query.value(quantity(term(text)), model).as_long() == expected
    assert (logic.ZERO.value, logic.ONE.value) == (0, 1)


def test_a_long_statement_is_defined_with_its_sort():
    assert all(derives(" or ".join(f"x + {k}*y >= n or x + {k}*y < n" for k in range(9))))


def test_the_weaker_modes_forget_what_they_should():
    assert derives("x*x >= 0") == [True, False, True]
    assert derives("sqrt(2) > 1") == [True, False, True]
    assert derives("n <= 0 or n >= 1") == [True, True, False]
    assert derives("n != m or p[n]*x == p[m]*x") == [True, True, False]
