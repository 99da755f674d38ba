"""The kernel's rules: forged uses are refused, and each fact that they give is true.

The tests take no fixtures, so that the mutation run can call them.
"""

import contextlib
import functools
import itertools
from fractions import Fraction

import pytest

from schedverify.formulas.language.substitution import Formula, RuleError, substitute, unrolled
from schedverify.formulas.language.tree import Node, number
from schedverify.formulas.values.evaluation import holds, value
from schedverify.lemmas.kernel import rules
from schedverify.lemmas.kernel.logic import TRUE, both, implies
from schedverify.lemmas.kernel.queries import Effort
from schedverify.lemmas.kernel.rules import Theory
from schedverify.lemmas.kernel.terms import quantity, truth
from tests.lemmas.kernel_formulas import (
    EFFORTS,
    INDEX,
    ONE,
    POINTS,
    K,
    M,
    N,
    Point,
    X,
    Y,
    generated,
    is_valid,
    lemma,
    statement,
    term,
    theory,
)


def refused(message=None):
    return pytest.raises(RuleError, match=message)


def test_only_facts_are_cited():
    known, wish = theory("x > 0"), statement("y > 0")
    with refused("not proved"):
        known.arithmetic(wish, [wish], EFFORTS[0])
    with refused("not proved"):
        known.instance(wish, {})
    assert known.arithmetic(wish, known.assumptions, EFFORTS[0]) == "sat"
    assert not known.knows(wish)
    assert known.queries == []
    assert known.arithmetic(statement("x >= 0"), known.assumptions, EFFORTS[0]) == "unsat"
    assert known.knows(statement("x >= 0"))
    assert len(known.queries) == 1


def test_a_query_that_runs_out_of_work_proves_nothing():
    known, hard = theory(), statement("n^3 + m^3 + k^3 != 33")
    assert known.arithmetic(hard, [], Effort(2000)) == "unknown"
    assert not known.knows(hard)


def test_a_variable_of_the_lemma_is_not_arbitrary():
    known = Theory(statement("x > 0"), statement("n > 0"))
    for variable in (X, N):
        with refused("not arbitrary"):
            known.instance(known.assumptions[0], {variable: ONE})
        with refused("not arbitrary"):
            known.induction(known.goal, K, [{variable: ONE}])


def test_an_integer_stays_an_integer():
    known, gap = theory(), statement("k <= 0 or k >= 1")
    known.arithmetic(gap, [], EFFORTS[0])
    assert known.knows(known.instance(gap, {K: N}))
    each, total = statement("all(j <= 1 or j >= 2, j, 1, 2)"), term("sum(p[j], j, 1, 2)")
    for half in (number(Fraction(3, 2)), X):
        for forged in (
            functools.partial(known.instance, gap, {K: half}),
            functools.partial(known.specialise, each, half),
            functools.partial(known.specialise, statement("any(0 < 1, j, 1, 2)"), half),
            functools.partial(known.pick, total, half),
            functools.partial(known.induction, gap, half, []),
            functools.partial(known.unfold, Node("pow", (Y, half))),
        ):
            with refused():
                forged()
    for text in ("sum(1, j, 1, x) >= 0", "all(p[j] > 0, j, n/2, n)"):
        with refused("integers"):
            truth(statement(text))


def test_each_rule_wants_its_own_form():
    known, total, each = theory(), term("sum(p[j], j, 1, n)"), statement("all(p[j] > 0, j, 1, n)")
    for forged in (
        lambda: known.specialise(total, ONE),
        lambda: known.choose(total, "c", [N]),
        lambda: known.add_up(each),
        lambda: known.pick(each, ONE),
        lambda: known.exchange(total),
        lambda: known.unfold(term("max(x, n)")),
        lambda: truth(total),
        lambda: truth(term("x + y")),
        lambda: quantity(each),
        lambda: quantity(term("limit(1/n, n, oo)")),
        lambda: quantity(total._replace(args=(K, *total.args[1:]))),
        lambda: quantity(total._replace(args=(INDEX._replace(op="real"), *total.args[1:]))),
    ):
        with refused():
            forged()


def test_an_index_cannot_leave_its_range():
    known, total = theory(), term("sum(p[j], j, 1, n)")
    with refused("outside its range"):
        known.pick(total, INDEX)  # It would be captured, and pick every term.
    with refused("outside its range"):
        known.specialise(statement("all(p[j] > 0, j, 1, n)"), INDEX)


def test_sums_with_dependent_ends_or_one_index_are_not_exchanged():
    for text in ("sum(sum(p[j], j, 1, i), i, 1, n)", "sum(sum(p[j], j, i, n), i, 1, n)"):
        with refused("depend"):
            theory().exchange(term(text))
    inner = term("sum(p[j], j, 1, n)")
    with refused("hides"):
        theory().exchange(Node("sum", (INDEX, inner, ONE, M)))


def test_a_choice_is_new_and_lists_what_it_depends_on():
    wanted = statement("any(j == k, j, 1, n)")
    known = Theory(statement("n > 0 and p[1] > 0"), statement("m > 0"))
    with refused("depends"):
        known.choose(wanted, "c", [])
    for taken in ("n", "m", "p", "k", "#1", "#9"):
        with refused("taken"):
            known.choose(wanted, taken, [K])
    with refused("taken"):
        known.choose(wanted, "x", [K, X])
    position, _ = known.choose(wanted, "c", [K])
    assert position == Node("integer_entry", (K,), name="c")
    assert position not in known.fixed
    with refused("taken"):
        known.choose(statement("any(j != k, j, 1, n)"), "c", [K])
    constant, fact = known.choose(statement("any(j == 1, j, 1, n)"), "d", [])
    with refused("not arbitrary"):
        known.instance(fact, {constant: number(2)})


@pytest.mark.parametrize(
    ("claim", "measure", "cases", "valid"),
    [
        ("k < 0", "k", [0], False),  # from itself
        ("k < 0", "k", [1], False),  # from a larger case
        ("k != k", "k", [-1], False),  # down without end
        ("k < 0 or k > 0", "k", [-1], False),
        ("k < 0", "0", [-1], False),
        ("k < 0 or p[k] > 0", "k", [-1], True),
    ],
)
def test_an_induction_rests_only_on_smaller_cases(claim, measure, cases, valid):
    known = theory("p[0] > 0", "all(p[j] >= p[j - 1], j, 1, 9)")
    claim, measure = statement(f"k > 9 or {claim}" if valid else claim), term(measure)
    cases = [{K: K + shift} for shift in cases]
    facts = [*known.assumptions, known.specialise(known.assumptions[1], K)]
    known.arithmetic(implies(known.hypothesis(claim, measure, cases), claim), facts, EFFORTS[0])
    with contextlib.nullcontext() if valid else refused("not proved"):
        known.induction(claim, measure, cases)
    assert known.knows(claim) == valid


def test_use_needs_a_proved_lemma_and_keeps_its_assumptions():
    used = lemma("sum(a[j], j, 1, n) >= n", "all(a[j] > 0, j, 1, n)")
    with refused("not proved"):
        theory().use(used, {}, {})
    known = theory(proved=[used])
    for formula in (Formula((K,), X), Formula((K, M), K), Formula((K,), INDEX)):
        with refused():
            known.use(used, {}, {"a": formula})
    for text in ("k - 2", "sum(j*k, j, 1, k) - 1", "sum(sum(a[k], j, 1, i), i, 1, m)"):
        fact = known.use(used, {N: M}, {"a": Formula((K,), term(text))})
        assert known.knows(fact)
        assert is_valid(fact)
        assert N not in fact.free


def test_a_proof_must_reach_the_goal_and_show_that_all_is_defined():
    def direct(known):
        known.arithmetic(known.goal, known.assumptions, EFFORTS[0])

    assert len(rules.check(lemma("x/x == 1", "x > 0"), [], direct)) == 2
    for wrong in (lemma("x > 0"), lemma("0*(1/x) == 0"), lemma("x == x", "1/x > 0")):
        with refused("does not reach"):
            rules.check(wrong, [], direct)


def test_substitution_captures_no_index():
    for node, other in itertools.pairwise(generated("sum", 60)):
        # The body of a sum has a free index, which inner sums of `node` also use.
        inside = substitute(node, {K: INDEX + N, X: other.args[1]})
        for point in POINTS[:4]:
            moved, outer = Point(point.seed), Point(point.seed)
            moved["#1"] = point["m"]
            outer.update({"k": point["m"] + point["n"], "x": value(other.args[1], moved)})
            assert value(inside, moved) == value(node, outer)


def test_a_renamed_index_captures_no_outer_one():
    first, second = INDEX, Node("integer", name="#2")
    total = Node("sum", (first, second + K, ONE, N))
    renamed = substitute(total, {K: first})
    assert value(renamed, {"#1": 10, "#2": 100, "n": 2}) == 220


def test_the_ends_of_a_range_are_outside_its_index():
    total = Node("sum", (INDEX, INDEX, INDEX, INDEX + 1))
    assert value(substitute(total, {INDEX: N}), {"n": 3, "#1": 0}) == 7


def test_only_a_short_sum_with_whole_numbers_for_ends_is_unrolled():
    def total(first, last):
        return Node("sum", (INDEX, INDEX * X, number(first), last, INDEX))

    assert value(unrolled(total(2, number(4))), {"x": 1}) == 9
    assert unrolled(total(1000, number(1499))) is not None
    for first, last in (1000, number(1500)), (-600, ONE), (1, N), (Fraction(1, 2), ONE):
        assert unrolled(total(first, last)) is None


def test_the_rules_for_sums_give_true_facts():
    known, exchanged = theory(), 0
    for total, other in itertools.pairwise(generated("sum", 70)):
        facts = [known.add_up(total), known.add_up(total, strict=True), known.unfold(total)]
        facts += [known.pick(total, K), known.pick(total, other.args[3])]
        double = Node(
            "sum",
            (
                Node("integer", name="#7"),
                substitute(total, {K: Node("integer", name="#7")}),
                *other.args[2:],
            ),
        )
        with contextlib.suppress(RuleError):
            facts.append(known.exchange(double))
            exchanged += 1
        assert all(map(known.knows, facts))
        assert all(map(is_valid, facts))
    assert exchanged > 20
    for text in ("x^n", "0^n", "factorial(n)", "factorial(n + 1)"):
        assert is_valid(known.unfold(term(text)))
    assert is_valid(known.add_up(term("sum(0, j, 1, n)"), strict=True))
    assert is_valid(known.add_up(term("sum(-1/2, j, 1, n)")))


def test_a_product_unfolds_truly():
    product = Node("product", (INDEX, INDEX + 3, M, N))
    assert is_valid(theory().unfold(product))


def test_a_reason_keeps_what_a_replay_needs():
    known, total, claim = theory(), term("sum(p[j], j, 1, n)"), statement("k <= k")
    for strict, rule in (False, "add_up"), (True, "add_up_strictly"):
        assert known.reasons[known.add_up(total, strict)].rule == rule
    cases = [{K: K - 1}]
    known.arithmetic(implies(known.hypothesis(claim, K, cases), claim), [], EFFORTS[0])
    assert known.reasons[known.induction(claim, K, iter(cases))].arguments[-1] == cases


def test_adding_up_gives_all_that_it_should():
    total = term("sum(p[j], j, 1, n)")
    for given, claim, options in (
        (["all(p[j] >= 0, j, 1, n)"], "sum(p[j], j, 1, n) >= 0", {}),
        (["all(p[j] > 0, j, 1, n)", "n >= 1"], "sum(p[j], j, 1, n) > 0", {"strict": True}),
    ):
        known = theory(*given)
        facts = [*known.assumptions, known.add_up(total, **options)]
        assert known.arithmetic(statement(claim), facts, EFFORTS[0]) == "unsat"


@pytest.mark.parametrize("kind", ["all", "any"])
def test_the_rules_for_ranges_give_true_facts(kind):
    for node in generated(kind, 40):
        known = Theory(TRUE, both(node, statement("n + m + k == x")))
        assert is_valid(known.specialise(node, K))
        _, fact = known.choose(node, "c", [])
        for point in POINTS[:5]:
            choices = (
                substitute(fact, {Node("integer", name="c"): number(c)}) for c in range(-2, 4)
            )
            assert any(holds(choice, point) for choice in choices)
