"""The trusted core: forged uses of its rules are refused, and what it accepts is true.

The tests take no fixtures, so that the mutation run can call them.
"""

import contextlib
import functools
import itertools
import os
import random
from fractions import Fraction

import pytest

from schedverify.errors import LimitError
from schedverify.formulas.language.substitution import Formula, RuleError, substitute
from schedverify.formulas.language.tree import STATEMENTS, Node, add, number
from schedverify.formulas.values.evaluation import UndefinedError, holds, value
from schedverify.lemmas import parse_lemma
from schedverify.lemmas.kernel import rules
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import FALSE, TRUE, both, implies, negation
from schedverify.lemmas.kernel.queries import Effort, Query
from schedverify.lemmas.kernel.rules import Theory
from schedverify.lemmas.kernel.terms import quantity, truth

SCALE = 20 if os.environ.get("SCHEDVERIFY_TESTS") == "long" else 1
NAMES = {
    "integers": ["n", "m", "k"],
    "reals": ["x", "y"],
    "real_sequences": ["p", "q", "z"],
    "integer_sequences": ["a"],
}
N, M, K = (Node("integer", name=name) for name in "nmk")
X, Y = (Node("real", name=name) for name in "xy")
INDEX, ONE = Node("integer", name="#1"), number(1)
EFFORTS = [Effort(200_000, mode) for mode in ("exact", "linear", "relaxed")]


def lemma(show, *assume):
    return parse_lemma({**NAMES, "assume": list(assume), "show": show})


def statement(text):
    return lemma(text).goal


def term(text):
    return statement(f"{text} == 0").args[0]


def theory(*assume, proved=()):
    return Theory(lemma("0 == 0", *assume).premise, TRUE, proved)


def derives(text, *assume, efforts=EFFORTS):
    known = theory(*assume)
    return [known.arithmetic(statement(text), known.assumptions, e) == "unsat" for e in efforts]


class Point(dict):
    """Seeded small values, with sizes that often leave a range empty."""

    def __init__(self, seed):
        self.seed = seed

    def __missing__(self, name):
        chance = random.Random(f"{self.seed} {name}")
        whole = name[0] in "nmka"
        self[name] = chance.randint(-1, 3) if whole else Fraction(chance.randint(-3, 4), 2)
        return self[name]


POINTS = [Point(seed) for seed in range(14)]


def is_valid(fact):
    for point in POINTS:
        with contextlib.suppress(UndefinedError):
            if not holds(fact, point):
                return False
    return True


class Formulas:
    """Random text. Its indices are often named n or k, so they hide variables and each other."""

    def __init__(self, seed, partial=False):
        self.chance = random.Random(seed)
        self.partial = partial

    def whole(self, seen):
        return self.chance.choice([*seen, *seen, "n", "m", "k", "1", "2", "a[k]", "n - 1"])

    def ranged(self, kind, body, depth, seen):
        index = self.chance.choice("ijnk")
        first = self.chance.choice(["1", "1", "0", self.whole(seen)])
        return f"{kind}({body(depth - 1, (*seen, index))}, {index}, {first}, {self.whole(seen)})"

    def quantity(self, depth, seen=()):
        if depth <= 0:
            i, j = self.whole(seen), self.whole(seen)
            return self.chance.choice(
                [f"p[{i}]", f"q[{i}]", f"a[{i}]", f"z[{i}, {j}]", f"({i})", "x"]
            )
        if self.chance.random() < 0.35:
            return self.ranged("sum", self.quantity, depth, seen)
        forms = ["({} + {})", "({} - {})", "({}*{})", "max({}, {})", "min({}, {})", "({}/2)"]
        forms += ["({} if {c} else {})", "([{c}]*{})", "floor({})", "({}^2)"]
        if self.partial:
            forms += ["({}/{})", "sqrt({})", "p[{}]", "ln({})", "factorial({})", "({}^{})"] * 2
            forms += ["binomial({}, {})", "sum(1, j, {}, {})", "(0^{})", "({}^(-2))", "({}^0)"]
        parts = [self.quantity(self.chance.randrange(depth), seen) for _ in range(2)]
        return self.chance.choice(forms).format(*parts, c=self.statement(depth - 1, seen))

    def statement(self, depth, seen=()):
        kind = self.chance.choice(["all", "any", "and", "or", "not", "", ""] if depth > 0 else [""])
        if kind in ("all", "any"):
            return self.ranged(kind, self.statement, depth, seen)
        if kind:
            left, right = (self.statement(depth - 1, seen) for _ in range(2))
            return f"(not {left})" if kind == "not" else f"({left} {kind} {right})"
        sign = self.chance.choice(["<", "<=", "==", "!="])
        return f"({self.quantity(depth, seen)} {sign} {self.quantity(depth - 1, seen)})"


@functools.cache
def generated(kind, count, partial=False):
    makers = (Formulas(seed, partial) for seed in range(count * SCALE))
    if kind == "statement":
        return [statement(maker.statement(2)) for maker in makers]
    if kind == "quantity":
        return [term(maker.quantity(2 if partial else 3)) for maker in makers]
    body = "quantity" if kind == "sum" else "statement"
    texts = [maker.ranged(kind, getattr(maker, body), 3, ()) for maker in makers]
    return list(map(term if kind == "sum" else statement, texts))


# Forged steps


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


# What is accepted, against exact evaluation


def test_substitution_captures_no_index():
    for node, other in itertools.pairwise(generated("sum", 60)):
        # The body of a sum has a free index, which inner sums of `node` also use.
        inside = substitute(node, {K: INDEX + N, X: other.args[1]})
        for point in POINTS[:4]:
            moved, outer = Point(point.seed), Point(point.seed)
            moved["#1"] = point["m"]
            outer.update({"k": point["m"] + point["n"], "x": value(other.args[1], moved)})
            assert value(inside, moved) == value(node, outer)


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


def test_the_form_alone_shows_that_plain_formulas_are_defined():
    assert defined(statement("sum(p[j]^2 + x^0 + 2^x + (1/2)^x + 1^x, j, 1, n) > a[n - 1]")) == TRUE
    assert not holds(defined(statement("sum(1, j, floor(1/x), 1) > 0")), {"x": 0})


def test_the_weaker_modes_forget_what_they_should():
    assert derives("x*x >= 0") == [True, False, True]
    assert derives("sqrt(2) > 1") == [True, False, True]
    assert derives("n <= 0 or n >= 1") == [True, True, False]
    assert derives("n != m or p[n]*x == p[m]*x") == [True, True, False]


PARTIAL = [
    *("x == 0 or 1/x != 0", "1/x != 0 or x == 0", "x != 0 and 1/x > 0", "x == 0 and 1/x > 0"),
    *("x != 0 or 1/x > 0", "(1/x if x != 0 else 1/(x - 1)) > 0", "(1 if 1/x > 0 else 0) > 0"),
    *("(1/x if x == 0 else 1) > 0", "(1 if x != 0 else 1/x) > 0", "sum(1/j, j, 0, n) > 0"),
    *("all(0 < 1, j, 1, floor(1/x))", "any(0 < 1, j, x, 1)", "any(0 < 1, j, 1, x)", "p[x] > 0"),
    *("x^y > 0", "x^n > 0", "0^n > 0", "(-1)^x > 0", "(1/2)^x > 0", "x^-1 > 0", "x^0 > 0"),
    *("sqrt(x) > 0", "ln(x) > 0", "ln(1/x) > 0", "factorial(x) > 0", "factorial(n) > 0"),
    *("binomial(n, x) > 0", "binomial(n, m) > 0", "(1/x)^2 > 0", "p[floor(1/x)] > 0"),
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
