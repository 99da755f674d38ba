"""The prover against an evaluator that shares no code with it, on generated lemmas."""

import contextlib
import itertools
import math
import operator
import random
from collections import Counter
from fractions import Fraction

import pytest
import sympy

from schedverify.errors import LimitError
from schedverify.formulas.analysis.closed_forms import close
from schedverify.formulas.values import reals
from schedverify.formulas.values.evaluation import UndefinedError, value
from schedverify.lemmas import parse_lemma, prove
from schedverify.lemmas.scalars.derivation import first_gap

RELATIONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne}
GRID = [Fraction(k, 4) for k in (-16, -4, -2, 0, 1, 2, 4, 8, 9, 16)]


class IrrationalError(Exception):
    """The independent evaluator knows only rationals."""


def square_root(x):
    if x < 0:
        return None
    root = Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))
    if root * root != x:
        raise IrrationalError
    return root


OPERATIONS = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} / {})": lambda a, b: a / b if b else None,
    "min({}, {})": min,
    "max({}, {})": max,
    "abs({})": abs,
    "({})^2": lambda a: a * a,
    "({})^-1": lambda a: 1 / a if a else None,
    "floor({})": lambda a: Fraction(math.floor(a)),
    "sqrt({})": square_root,
}


def strictly(function, parts):
    """None stands for undefined."""

    def evaluate(point):
        values = [part(point) for part in parts]
        return None if None in values else function(*values)

    return evaluate


def quantity(rng, depth, names=("x", "y", "n")):
    if depth == 0 or rng.random() < 0.15:
        leaf = rng.choice([*names, *names, "0", "1", "2", "0.5", "3"])
        return leaf, lambda point: point[leaf] if leaf in names else Fraction(leaf)
    if rng.random() < 0.08 and "i" not in names:
        text, term = quantity(rng, depth - 1, (*names, "i", "i"))
        first = rng.randint(0, 1)

        def total(point):
            if abs(point["n"]) > 1000:
                raise IrrationalError
            terms = [term(point | {"i": Fraction(i)}) for i in range(first, int(point["n"]) + 1)]
            return None if None in terms else sum(terms, Fraction())

        return f"sum({text}, i, {first}, n)", total
    if rng.random() < 0.05:
        text, base = quantity(rng, 0, names)
        power = lambda b, n: b ** int(n) if b or n >= 0 else None  # noqa: E731
        return f"({text})^n", strictly(power, [base, lambda point: point["n"]])
    form = rng.choice(list(OPERATIONS))
    texts, parts = zip(
        *(quantity(rng, depth - 1, names) for _ in range(form.count("{}"))), strict=True
    )
    return form.format(*texts), strictly(OPERATIONS[form], parts)


def connect(decisive, parts):
    def evaluate(point):
        values = [part(point) for part in parts]
        return decisive if decisive in values else None if None in values else not decisive

    return evaluate


def statement(rng, depth):
    if rng.random() < 0.25:
        word = rng.choice(["and", "or", "or"])
        texts, parts = zip(statement(rng, depth), statement(rng, 1), strict=True)
        return "(" + f" {word} ".join(texts) + ")", connect(word == "or", parts)
    sign = rng.choice(["<", "<=", "<=", "<=", "==", "!="])
    texts, parts = zip(quantity(rng, depth), quantity(rng, depth), strict=True)
    text, truth = f" {sign} ".join(texts), strictly(RELATIONS[sign], parts)
    return (
        (f"(not {text})", strictly(operator.not_, [truth])) if rng.random() < 0.2 else (text, truth)
    )


def generated(seed):
    """Few random lemmas are true, so two seeds in three draw until one looks true at a glance."""
    rng = random.Random(seed)
    while True:
        document, standing = drawn(rng)
        points = ({name: Fraction(rng.randint(-2, 3)) for name in "xyn"} for _ in range(25))
        seen = set(map(standing, points))
        if seed % 3 == 0 or ("true" in seen and not seen & {"refuted", "ill-defined"}):
            return document, standing


def drawn(rng):
    """Return a lemma, and a function that says what each point shows of it."""
    assumptions = [statement(rng, 1) for _ in range(rng.randint(0, 3))]
    show, goal = statement(rng, 2)
    premise = connect(False, [truth for _, truth in assumptions])

    def standing(point):
        try:
            if (allowed := premise(point)) is False:
                return "excluded"
            return {None: "ill-defined", False: "refuted", True: "true"}[allowed and goal(point)]
        except IrrationalError:
            return "irrational"

    document = {"reals": ["x", "y"], "integers": ["n"], "show": show}
    return document | {"assume": [text for text, _ in assumptions]}, standing


def cross_examine(seed, **options):
    document, standing = generated(seed)
    proof = prove(parse_lemma(document), **options)
    assert "disagrees" not in proof.reason, document
    if proof.verdict in ("proved", "vacuous"):
        points = itertools.product(GRID, GRID, map(Fraction, range(-2, 5)))
        seen = {standing(dict(zip("xyn", point, strict=True))) for point in points}
        assert not seen & {"refuted", "ill-defined" if proof.verdict == "proved" else "true"}, (
            document
        )
    elif proof.witness and not any("r" in text for text in proof.witness.values()):
        point = {name: Fraction(text) for name, text in proof.witness.items()}
        assert point["n"].denominator == 1
        assert standing(point) in (proof.verdict, "irrational"), document
    return proof


@pytest.mark.parametrize("sampling", [True, False])
def test_verdicts_survive_an_independent_evaluator(scale, sampling, monkeypatch):
    if not sampling:  # Otherwise sampling would hide a wrong `unsat`.
        monkeypatch.setattr("schedverify.lemmas.scalars.deciding.sample", lambda *_: {})
    seeds = range(sampling, 12 * scale, 2)
    verdicts = Counter(cross_examine(seed, seconds=10).verdict for seed in seeds)
    assert verdicts["proved"]
    assert verdicts["refuted"] + verdicts["ill-defined"]


@pytest.mark.needs("cvc5")
def test_cvc5_never_disagrees(scale):
    proofs = [cross_examine(seed, seconds=10, cvc5=True) for seed in range(4 * scale)]
    assert any("cvc5" in proof.engines for proof in proofs)


def test_no_accepted_derivation_has_a_counterexample(scale):
    accepted = 0
    for seed in range(40 * scale):
        document, standing = generated(seed)
        if first_gap(parse_lemma(document)) is None:
            accepted += 1
            points = itertools.product(GRID[::2], GRID[1::2], map(Fraction, range(-2, 4)))
            assert "refuted" not in {standing(dict(zip("xyn", p, strict=True))) for p in points}, (
                document
            )
    assert accepted


def test_limits_agree_with_a_far_point(scale):
    compared = 0
    for seed in range(40 * scale):
        text, term = quantity(random.Random(seed), 3, ("x", "y", "n", "n"))
        if "^n" in text or "sum" in text:
            continue
        lemma = parse_lemma({"reals": ["x", "y"], "show": f"limit({text}, n, oo) == 0"})
        limit = close(lemma.goal.args[0])
        for x, y in itertools.product(map(Fraction, (-1, 0, 1, 4)), repeat=2):
            with contextlib.suppress(IrrationalError, LimitError):
                far = term({"x": x, "y": y, "n": Fraction(10**80)})
                try:
                    found = value(limit, {"x": x, "y": y})
                except UndefinedError:
                    assert far is None or abs(far) > 10**5, (text, x, y)
                else:
                    error = found + -far
                    assert error * error < Fraction(1, 10**10), (text, x, y)
                compared += 1
    assert compared > 100


def surd(rng, depth):
    if depth == 0:
        x = Fraction(rng.randint(1, 9), rng.randint(1, 4))
        return x, sympy.Rational(x)
    (a, p), (b, q) = surd(rng, depth - 1), surd(rng, depth - 1)
    return rng.choice(
        [
            (reals.positive_power(a, Fraction(1, 2)) + b, sympy.sqrt(p) + q),
            (reals.positive_power(a, Fraction(1, 3)) * b, sympy.cbrt(p) * q),
            (reals.whole_power(a, -1) + b, 1 / p + q),
        ]
    )


@pytest.mark.parametrize("seed", range(15))
def test_algebraic_numbers_agree_with_sympy(seed):
    ours, theirs = surd(random.Random(seed), 2)
    assert math.floor(ours * 10**40) == int((theirs * 10**40).evalf(90))
    square = reals.whole_power(reals.positive_power(ours, Fraction(1, 2)), 2)
    assert square == ours
    assert square + Fraction(1, 10**200) > ours


@pytest.mark.parametrize("seed", range(8))
def test_the_separation_bound_takes_no_small_number_for_zero(seed):
    """(sqrt(r) - floor(sqrt(r)))^k is a + b sqrt(r), and about as small as such a number can be."""
    r, k = seed**2 + 2 * seed + 2, 30 + 40 * seed
    a, b, root = 1, 0, reals.positive_power(r, Fraction(1, 2))
    for _ in range(k):
        a, b = b * r - a * (seed + 1), a - b * (seed + 1)
    assert a + b * root > 0
    assert a + b * root == reals.whole_power(root + -(seed + 1), k)
