"""Generated limits, inequalities and boxes, against mpmath and brute force."""

import contextlib
import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import mpmath
import pytest

from schedverify.errors import LimitError
from schedverify.formulas.analysis import series
from schedverify.formulas.analysis.closed_forms import close
from schedverify.formulas.values import reals
from schedverify.formulas.values.evaluation import UndefinedError, holds, value
from schedverify.isolation.processes import run_in_child
from schedverify.lemmas import parse_lemma, prove
from schedverify.lemmas.scalars import exponentials
from schedverify.lemmas.scalars.queries import box_ranges

real = mpmath.MPContext()
real.dps = 400


class NoValueError(Exception):
    pass


def needs(condition):
    if not condition:
        raise NoValueError
    return 1


def power(base, exponent):
    needs(base > 0 or (exponent >= 0 if base == 0 else exponent == int(exponent)))
    return (
        real.power(base, exponent)
        if base in (0, 1)
        else exp(exponent * real.ln(abs(base))) * (-1 if base < 0 and int(exponent) % 2 else 1)
    )


def exp(x):
    if abs(x) > 10**70:
        raise OverflowError
    return real.exp(x)


OPERATIONS = {
    "({} + {})": lambda a, b: a + b,
    "({} - {})": lambda a, b: a - b,
    "({}*{})": lambda a, b: a * b,
    "({}/{})": lambda a, b: needs(b) * a / b,
    "({}^{})": power,
    "max({}, {})": max,
    "sqrt({})": lambda a: needs(a >= 0) * real.sqrt(a),
    "exp({})": exp,
    "ln({})": lambda a: needs(a > 0) * real.ln(a),
}
LEAVES = {
    "1": lambda p: real.mpf(1),
    "2": lambda p: real.mpf(2),
    "0.5": lambda p: real.mpf(0.5),
    "x": lambda p: p["x"],
    "n": lambda p: p["n"],
}
GROWING = {
    "(1 + 1/n)": lambda p: 1 + 1 / p["n"],
    "(n + x)": lambda p: p["n"] + p["x"],
    "(1/n)": lambda p: 1 / p["n"],
    "floor(n/3)": lambda p: real.floor(p["n"] / 3),
    "sum(i + x, i, 3, n)": lambda p: (p["n"] - 2) * (p["x"] + (p["n"] + 3) / 2),
    "sum(1/i, i, n, 2*n)": lambda p: real.harmonic(2 * p["n"]) - real.harmonic(p["n"] - 1),
}
COUNTS = {
    "factorial(n)": lambda p: needs(p["n"] >= 0) * real.factorial(p["n"]),
    "binomial(n, 2)": lambda p: needs(p["n"] >= 0) * p["n"] * (p["n"] - 1) / 2,
    "sum(1/i, i, 1, n)": lambda p: real.harmonic(max(p["n"], 0)),
    "(1 + x)": lambda p: 1 + p["x"],
}


def formula(rng, depth, leaves):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(list(leaves.items()))
    form, function = rng.choice(list(OPERATIONS.items()))
    parts = [formula(rng, depth - 1, leaves) for _ in range(form.count("{}"))]
    return form.format(*(text for text, _ in parts)), lambda p: function(*(f(p) for _, f in parts))


def at(function, x, n):
    try:
        return function({"x": real.mpf(x.numerator) / x.denominator, "n": real.mpf(n)})
    except NoValueError:
        return None


def wrong_limits(seeds):
    """Yield, for each limit that is worked out, whether two far points contradict it."""
    for seed in seeds:
        text, term = formula(random.Random(seed), 3, LEAVES | GROWING)
        lemma = parse_lemma({"reals": ["x"], "show": f"limit({text}, n, oo) == 0"})
        try:
            limit = run_in_child(close, lemma.goal, seconds=1)
        except LimitError:
            continue
        for x in map(Fraction, (-1, 0, 0.5, 1, 3)):
            with contextlib.suppress(LimitError, OverflowError):
                far, farther = at(term, x, 10**20), at(term, x, 10**60)
                try:
                    found = float(reals.enclosure(value(limit.args[0], {"x": x}), 200)[0])
                except UndefinedError:
                    right = None in (far, farther) or abs(farther) > abs(far) + 0.01
                else:
                    noise = 1e-9 * (1 + abs(found))
                    right = farther is not None and (
                        abs(farther - found) <= 0.999 * abs(far - found) + noise
                    )
                yield None if right else (text, x)


def test_limits_agree_with_far_points(scale):
    results = list(wrong_limits(range(60 * scale)))
    assert len(results) > 150
    assert not any(results), list(filter(None, results))


def test_far_points_catch_a_wrong_expansion(monkeypatch):
    monkeypatch.setattr(series, "_exp", lambda c: series.ONE)
    assert any(wrong_limits(range(150)))


GRID = list(itertools.product([Fraction(k, 8) for k in (1, 2, 4, 7, 8, 9, 16, 40)], (1, 2, 3, 6)))


def near_miss(seed):
    """Return an inequality that fails by a hair on the grid, and the same with room to spare."""
    rng = random.Random(seed)
    while True:
        (left, f), (right, g) = (formula(rng, 2, LEAVES | COUNTS) for _ in range(2))
        with contextlib.suppress(OverflowError, TypeError):
            gaps = [at(f, x, n) - at(g, x, n) for x, n in GRID]
            if 0.01 < max(gaps) - min(gaps) < 1000 and abs(max(gaps)) < 1000:
                hundredths = math.ceil(max(gaps) * 100 - 0.001)
                return [f"{left} <= {right} + {k}/100" for k in (hundredths - 1, hundredths + 50)]


def verdict(show):
    document = {"reals": ["x"], "integers": ["n"], "assume": ["1/8 <= x <= 5", "1 <= n <= 6"]}
    return prove(parse_lemma(document | {"show": show}), seconds=2).verdict


@pytest.fixture
def only_z3(monkeypatch):
    """Without exact points, nothing hides a wrong `unsat`."""
    monkeypatch.setattr("schedverify.lemmas.scalars.deciding.sample", lambda *_: {})
    monkeypatch.setattr("schedverify.lemmas.scalars.deciding._Search.enumerate", lambda _: None)


@pytest.mark.usefixtures("only_z3")
def test_a_near_miss_is_never_proved(scale):
    verdicts = Counter()
    for seed in range(3 * scale):
        false, roomy = near_miss(seed)
        assert verdict(false) not in ("proved", "vacuous"), false
        verdicts[verdict(roomy)] += 1
    assert verdicts["proved"]


@pytest.mark.usefixtures("only_z3")
def test_near_misses_catch_a_wrong_law(monkeypatch):
    right = exponentials.pade_error
    monkeypatch.setattr(exponentials, "pade_error", lambda x, *rest: right(2 * x, *rest))
    assert any(verdict(near_miss(seed)[0]) in ("proved", "vacuous") for seed in range(40))


def bound(rng):
    sides = [
        rng.choice(["a", "b", "a + b", "2*a - b", "abs(b)", "min(a, b)", "a/2", "1/a", "a*b"]),
        rng.choice(["b", "-a", "3", "-2", "5/2", "0"]),
    ]
    rng.shuffle(sides)
    text = rng.choice([" < ", " <= ", " == ", " != "]).join(sides)
    form = rng.choice(["{}", "{}", "{}", "not {}", "({} or {})", "not ({} or {})"])
    return form.format(text, bound(rng) if "or" in form else "")


def test_the_premise_is_false_outside_its_box(scale):
    narrowed = 0
    for seed in range(60 * scale):
        rng = random.Random(seed)
        assume = ["abs(a) <= 4", "abs(b) < 5", bound(rng), bound(rng)]
        lemma = parse_lemma({"integers": ["a", "b"], "assume": assume, "show": "a <= b"})
        ranges = box_ranges(lemma)
        narrowed += len(ranges["a"]) * len(ranges["b"]) < 81
        for a, b in itertools.product(range(-5, 6), repeat=2):
            if a not in ranges["a"] or b not in ranges["b"]:
                assert not holds(lemma.premise, {"a": a, "b": b}), assume
    assert narrowed > 10


def summed(rng, indices):
    """Return a sum, perhaps nested, whose ends and breaks move with n."""
    index, outer = "ij"[len(indices)], ["n", *indices]

    def linear(names):
        return rng.choice(["{}", "2*{}", "{} - 3", "n - {}", "{} + 1", "2"]).format(
            rng.choice(names)
        )

    inside = [*outer, index, index]
    form = rng.choice(["{}", "x*({})", "({})*({})", "min({}, {})", "max({}, {})", "abs({} - ({}))"])
    term = form.format(linear(inside), linear(inside))
    if not indices and rng.random() < 0.5:
        term += " + " + summed(rng, [index])
    return f"sum({term}, {index}, {rng.choice(['1', '0', linear(outer)])}, {linear(outer)})"


def test_limits_of_sums_agree_with_their_differences(scale):
    """A sum that is a polynomial of degree d for large n has a constant d-th difference."""
    compared = 0
    for seed in range(30 * scale):
        text = summed(random.Random(seed), [])
        names = {"reals": ["x"], "integers": ["n"]}
        total = parse_lemma(names | {"show": f"{text} == 0"}).goal.args[0]
        for d in (2, 3):
            limit = close(parse_lemma(names | {"show": f"limit({text}/n^{d}, n, oo) == 0"}).goal)
            try:
                found = value(limit.args[0], {"x": -2})
            except UndefinedError:
                found = None
            except LimitError:
                continue
            row = [value(total, {"x": -2, "n": n}) for n in range(16, 18 + d)]
            for _ in range(d):
                row = [after - before for before, after in itertools.pairwise(row)]
            assert found == (Fraction(row[0], math.factorial(d)) if row[0] == row[1] else None), (
                text
            )
            compared += 1
    assert compared > 20
