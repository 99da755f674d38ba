"""exp, ln, powers, factorials and harmonic sums; and the lemmas that once got a wrong verdict."""

import itertools
from fractions import Fraction
from pathlib import Path

import pytest

from schedverify.formulas.values import reals
from schedverify.formulas.values.evaluation import UndefinedError, holds
from schedverify.lemmas import parse_lemma, prove, to_smtlib
from schedverify.lemmas.scalars import exponentials, laws

HERE = Path(__file__).parent
LINES = (HERE / "inequalities.txt").read_text(encoding="utf-8").splitlines()
ROWS = [[part.strip() for part in line.split("|")] for line in LINES if not line.startswith("#")]
OUT_OF_REACH = (
    "binomial(2*n, n) <= 4^n",
    "1 - (1 - x/k)^k >= (1 - 1/exp(1))*x",
    "x^t + y^t <= (x + y)^t",
)


def lemma(assume, show):
    names = {"reals": ["x", "y", "t"], "integers": ["n", "k", "m"]}
    return parse_lemma(names | {"assume": list(filter(None, assume.split(";"))), "show": show})


def sampled(scale):
    """Every row in the long run, and every sixth one otherwise."""
    return ROWS if scale > 1 else ROWS[5::6]


def test_typical_inequalities_are_proved(scale):
    for assume, true, _ in sampled(scale):
        if true not in OUT_OF_REACH:
            assert prove(lemma(assume, true)).verdict == "proved", true


def test_their_false_neighbours_are_never_proved(scale):
    for assume, _, false in sampled(scale):
        assert prove(lemma(assume, false), seconds=1.5).verdict in ("refuted", "unknown"), false


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("limit_false", 1),
        ("limit_true", 0),
        ("limit_ill", 0),
        ("two_e", 2),
        ("sq5", 0),
        ("geo2", 0),
        ("ceil-iff", 0),
    ],
)
def test_lemmas_that_were_misjudged(cli, name, code):
    assert cli("prove", HERE.parent / "cases" / "verdicts" / f"{name}.toml").code == code


@pytest.mark.parametrize(
    ("verdict", "assume", "show"),
    [
        ("ill-defined", "x >= 0", "ln(x) < x"),
        ("ill-defined", "", "factorial(n) >= 1"),
        ("ill-defined", "x >= 1", "factorial(x) >= 1"),
        ("ill-defined", "0 <= n <= 900", "1/(n - 777) != 0"),
        (
            "ill-defined",
            "1/(n - 900) < 0; n != 900 or 0 <= n <= 3; 0 <= n <= 3 or 1/0 > n",
            "n < 9",
        ),
        ("refuted", "0 <= k < n <= 60", "n*k != 2021"),
        ("refuted", "n == 41 or abs(n) < 3", "n < 40"),
        ("refuted", "n >= 1", "sum(1/i, i, n + 1, 2*n) < 0.69"),
        ("vacuous", "0 <= n < k <= 30; n*k == 899", "n == 0"),
        ("vacuous", "exp(x) < x", "x == 0"),
        ("proved", "0 <= k <= n <= 9", "sum(binomial(n, i), i, 0, n) == 2^n"),
        ("proved", "x > 0; y > 0", "ln(x*y) == ln(x) + ln(y) and exp(ln(x)) == x"),
        ("proved", "", "(x if x > 0 else -x) == abs(x)"),
    ],
)
def test_domains_boxes_and_choices(verdict, assume, show):
    assert prove(lemma(assume, show)).verdict == verdict


def falsified(law, points):
    """Return the points at which a law is false, after checking that it is defined at some."""
    verdicts = {}
    for point in points:
        try:
            verdicts[point] = holds(laws.read_law(law), dict(zip("abcd", point, strict=False)))
        except UndefinedError:
            continue
    assert verdicts
    return [point for point, true in verdicts.items() if not true]


def test_every_standard_law_is_true():
    singles = [law for op, own in laws.ALONE.items() for law in own if op != "pow"]
    singles += [law for pairs in laws.BRIDGES.values() for _, law in pairs]
    values = [*range(-2, 9), Fraction(1, 2), Fraction(-7, 3), 50, 400]
    for law in singles:
        assert not falsified(law, itertools.product(values, repeat=2)), law
    for law in itertools.chain(*laws.TOGETHER.values()):
        assert not falsified(law, itertools.product(range(-1, 5), repeat=4)), law
    small = [-2, Fraction(-1, 2), 0, Fraction(1, 4), Fraction(1, 2), 1, 2, 3]
    for law in (*laws.ALONE["pow"], *laws.POWERS):
        assert not falsified(law, itertools.product(small, repeat=3)), law
    starts = (Fraction(1, 9), 1, Fraction(5, 2), 40)
    sums = [
        (a, a + k, sum(1 / Fraction(a + i) for i in range(k + 1)))
        for a in starts
        for k in range(30)
    ]
    assert not falsified(laws.HARMONIC, sums)
    squares = [
        (a, b, sum(1 / Fraction(a + i) ** 2 for i in range(int(b - a) + 1))) for a, b, _ in sums
    ]
    assert not falsified(laws.SQUARES, squares)
    assert falsified(laws.HARMONIC.replace("/2", "/1.7"), sums)


@pytest.mark.parametrize("x", [Fraction(k, 7) for k in (-300, -20, -7, -1, 1, 7, 20, 300)])
def test_the_error_of_each_pade_approximant_has_its_sign(x):
    ends = reals.enclosure(reals.exp(x), 300)
    for m, n in [
        (0, 0),
        *exponentials.TANGENTS,
        *exponentials.LOW_ORDERS,
        *exponentials.HIGH_ORDERS,
    ]:
        assert all(exponentials.pade_error(x, 3 * y, 3, m, n) * x ** (m + n + 1) > 0 for y in ends)
    for c in (x - 2, x - Fraction(1, 99), x + Fraction(1, 99), x + 2):
        assert min(exponentials.tangents(x, ends[0], c, *reals.enclosure(reals.exp(c), 30))) >= 0


@pytest.mark.parametrize(
    ("show", "opinion"),
    [
        ("limit((n + 1)/n, n, oo) == 1", "was given our value of a limit"),
        ("sum(1/i, i, 1, 1000) < 7.5", "was given our value of a long sum"),
        ("exp(x) > 1 + x", "cvc5 gives no opinion"),
    ],
)
@pytest.mark.needs("cvc5")
def test_cvc5_is_not_said_to_agree_with_what_it_did_not_see(show, opinion):
    proof = prove(lemma("", show), cvc5=True)
    assert opinion in proof.reason
    assert "cvc5" not in proof.engines


@pytest.mark.needs("cvc5")
def test_an_export_holds_the_laws_that_it_needs_and_names_what_it_leaves_out():
    proof = prove(lemma("x < y", "exp(x) < exp(y)"), cvc5=True)
    assert proof.reason.endswith("cvc5 agrees, given our laws of the functions")
    assert "our value of a limit" in to_smtlib(lemma("", "limit(1/n, n, oo) == 0"))


@pytest.mark.parametrize(
    ("assume", "show", "verdict"),
    [
        ("", "(x + y + t + n + k + 1)^24 >= 0", "proved"),
        ("", "(x + y + t + n + k + 1)^23 >= 0", "refuted"),
        ("", "(x + y + t + 1)^14 == (x + y + t + 1)^7*(t + y + x + 1)^7", "proved"),
        ("", "x == 0 or (1/x + y + t + 1)^14 >= 0", "proved"),
        ("", "x != 0 and (1/x + y + t + 1)^14 >= 0", "refuted"),
    ],
)
def test_a_high_power_of_a_long_sum_is_within_reach(assume, show, verdict):
    assert prove(lemma(assume, show), seconds=20).verdict == verdict
