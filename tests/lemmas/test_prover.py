import os
import signal
import time
from fractions import Fraction

import pytest

from schedverify.errors import LimitError
from schedverify.formulas.analysis.closed_forms import close
from schedverify.formulas.values import evaluation
from schedverify.lemmas import parse_lemma, prove
from schedverify.lemmas.scalars import queries

POSITIVE = "x > 0; y > 0"


def lemma(assume, show):
    assumptions = [part for part in assume.split(";") if part]
    names = {"reals": ["x", "y", "z"], "integers": ["n", "m"]}
    return parse_lemma(names | {"assume": assumptions, "show": show})


CASES = {
    "proved": [
        ("", "0.1 + 0.2 == 0.3 and -2^2 == -4 and 2^3^2 == 512 and 1/2*4 == 2 and 2^-1 == 0.5"),
        ("", "0^0 == 1 and x^0 == 1"),
        ("1/x < 2; x > 0", "x > 1/2"),
        ("", "x == 0 or x/x == 1"),
        ("", "x/x == 1 or x == 0"),
        ("", "sqrt(x^2) == abs(x)"),
        ("x >= 0", "(x^(1/3))^3 == x and x^(3/2) == x*sqrt(x)"),
        (POSITIVE, "sqrt(x + y) < sqrt(x) + sqrt(y)"),
        (POSITIVE + "; z > 0", "x/(y + z) + y/(x + z) + z/(x + y) >= 3/2"),
        ("", "n^2 >= n"),
        ("n > 0", "n >= 1"),
        ("", "floor(n/2) + ceil(n/2) == n"),
        ("", "floor(2^100*exp(10^-60)) == 2^100 == ceil(2^100/exp(10^-60))"),
        ("", "floor(-1/2) == -1 and x - 1 < floor(x) <= x"),
        ("n >= 0", "sum(i^3, i, 1, n) == sum(i, i, 1, n)^2"),
        ("n < 0", "sum(i, i, 1, n) == 0 and sum(1/0, i, 3, 1) == 0"),
        ("n >= 1", "sum(1/(i*(i + 1)), i, 1, n) == n/(n + 1)"),
        ("n >= 0", "sum(2^i, i, 0, n) == 2^(n + 1) - 1"),
        ("n >= 0; 0 < x < 1", "sum(x^i, i, 0, n) < 1/(1 - x)"),
        ("n >= 0", "sum(sum(j, j, 1, i), i, 1, n) == n*(n + 1)*(n + 2)/6"),
        ("", "sum(1/i, i, 1, n) >= 0"),
        ("n >= 0", "2^n > n"),
        ("n >= 4", "2^n >= n^2"),
        ("n >= 1", "sum(1/i^2, i, 1, n) <= 2 - 1/n"),
        ("", "floor(n/2)*ceil(n/2) == floor(n^2/4)"),
        ("", "limit((11*k^2 + k)/(8*k^2 - 3), k, oo) == 1.375"),
        ("", "limit(sum(i^2, i, 1, n)/n^3, n, oo) == 1/3"),
        ("x != 0", "limit((x*k + 1)/(x*k + 2), k, oo) == 1"),
        ("", "limit(sqrt(k^2 + k) - k, k, oo) == 1/2"),
        ("", "limit(floor(k/sqrt(2))/k, k, oo) == sqrt(2)/2"),
        ("", "limit(sum(1/2^i, i, 0, k), k, oo) == 2"),
        ("x > 0", "limit(x*k^2/(k + 1), k, oo) == oo"),
        ("", "limit((x*k + floor(sqrt(k)))/(k + 1), k, oo) == x"),
        ("", "limit(sum(i, i, 1, x)/x^2, x, oo) == 1/2"),
        ("", "limit(max(x*k, k)/k, k, oo) == max(x, 1)"),
        ("", "limit(sum(sum(1, j, i, k) + min(i, k), i, 1, k)/k^2, k, oo) == 1"),
        ("", "sum(1/2^i, i, 0, oo) == 2 and 7.48 < sum(1/i, i, 1, 1000) < 7.49"),
        ("", "floor(x) + floor(x + 1/2) == floor(2*x)"),
        ("m >= 1", "ceil(n/m) <= (n + m - 1)/m"),
    ],
    "refuted": [
        ("", "x^2 >= x"),
        ("", "n/2 == floor(n/2)"),
        ("", "floor(2^100*exp(10^-60)) < 2^100"),
        ("", "sqrt(x^2) == x"),
        ("m >= 100; n >= 1000", "floor(n/m) > (n - m + 1)/m"),
        ("", "sum(i, i, 1, n) == n*(n + 1)/2"),
        ("n >= 0", "sum(i, i, 1, n) <= 10^15"),
        ("", "limit((x*k + 1)/(x*k + 2), k, oo) == 1"),
        ("", "limit(1/k, k, oo) == oo"),
        ("x >= 0; x <= 1", "limit(x^k, k, oo) == 0"),
        ("x > 0", "x + 2/x > 2*sqrt(2)"),
        ("x^3 == 2", "x < 1.2599"),
        ("", "sqrt(2) + sqrt(3) != sqrt(5 + 2*sqrt(6))"),
        ("n > 1; m > 1", "n*m != 391"),
        ("n >= 0", "2^n >= n^2"),
        ("n >= 1", "sum(1/i^2, i, 1, n) <= 1.6"),
        ("", "sqrt(2) <= 1.41421356237309504880168872420969807856967187537694"),
    ],
    "vacuous": [
        ("x > 1; x < 0", "1/0 == 1"),
        ("0 < n < 1", "n == 5"),
        ("2*n == 2*m + 1", "n == 5"),
        ("x >= 0; sqrt(x) < 0", "x == 5"),
    ],
    "ill-defined": [
        ("", "x/x == 1"),
        ("", "0*sqrt(x) == 0"),
        ("", "(1/x)^0 == 1"),
        ("", "sqrt(x) >= 0"),
        ("sqrt(x) < 2", "x >= 0"),
        ("x < 0; sqrt(x) > 1", "x == 5"),
        ("", "1/(x^2 - 2)^2 > 0"),
        ("", "x^-2 > 0"),
        ("", "(x^(1/3))^3 == x"),
        ("", "0^n >= 0"),
        ("n >= 0", "sum(1/(i - 50)^2, i, 1, n) >= 0"),
        ("x >= 0", "sum(1, i, 1, x) == x"),
        ("n >= 0; x > 0", "sum(x^i, i, 0, n) == (x^(n + 1) - 1)/(x - 1)"),
        ("", "limit(x*k, k, oo) == 0"),
        ("", "limit(k/(x*k), k, oo)*x == 1"),
        ("", "limit(1/sqrt(5 - k), k, oo) == 0"),
        ("", "limit(1/k + 0/(x - 77), k, oo) == 0"),
    ],
    "unknown": [
        ("", "limit((-1)^k, k, oo) == 1"),
        ("", "limit(k/2 - floor(k/2), k, oo) == 0"),
        ("", "limit(floor(sqrt(k))^2 - k, k, oo) == 0"),
    ],
}


@pytest.mark.parametrize(
    ("verdict", "assume", "show"),
    [(verdict, *case) for verdict, cases in CASES.items() for case in cases],
)
def test_verdict(verdict, assume, show):
    proof = prove(lemma(assume, show))
    assert proof.verdict == verdict, proof.reason
    assert (proof.witness is not None) == (verdict in ("refuted", "ill-defined"))


@pytest.mark.parametrize(
    ("term", "last", "value"),
    [
        ("max(i, k/2)", "k", Fraction(5, 8)),
        ("abs(k - 2*i)", "k", Fraction(1, 2)),
        ("min(i, k)", "2*k", Fraction(3, 2)),
        ("sum(1, j, i, k)", "2*k", Fraction(1, 2)),
        ("k*(k - i)/(k - i)", "k", None),
    ],
)
def test_an_index_may_grow_as_fast_as_the_limits_variable(term, last, value):
    limit = close(lemma("", f"limit(sum({term}, i, 1, {last})/k^2, k, oo) == 0").goal.args[0])
    try:
        found = evaluation.value(limit, {})
    except evaluation.UndefinedError:
        found = None
    except LimitError as error:
        found = str(error).partition(":")[0]
    assert found in (value, "a limit is out of reach")


def test_a_witness_is_rational_where_it_can_be():
    witness = prove(lemma("x > 0", "x + 2/x >= 2.82843")).witness
    x = Fraction(witness["x"])
    assert x + 2 / x < Fraction("2.82843")


@pytest.mark.parametrize(
    ("assume", "value"),
    [
        ("x^2 == 2; x < 0", "-sqrt(2)"),
        ("x^2 + 2*x == 1; x > 0", "-1 + sqrt(2)"),
        ("x^3 == 2", "the root of x^3 - 2 near 1.25992104989487316477"),
    ],
)
def test_an_irrational_witness_is_exact(assume, value):
    assert prove(lemma(assume, "x == 0")).witness["x"] == value


def crash(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def hang(*_):
    time.sleep(600)


def give_up(*_):
    return queries.z3.unknown


def fail(*_):
    raise queries.z3.Z3Exception("out of memory")


@pytest.mark.parametrize("fault", [crash, hang, give_up, fail])
def test_a_faulty_z3_gives_unknown(monkeypatch, fault):
    monkeypatch.setattr(queries.z3.Solver, "check", fault)
    assert prove(lemma("", "x^2 >= 0"), seconds=0.5).verdict == "unknown"


@pytest.mark.parametrize("model", [{"x": 3}, {"x": -1}, {"x": 1, "n": Fraction(1, 2)}])
def test_a_wrong_model_gives_unknown(monkeypatch, model):
    monkeypatch.setattr(queries.z3.Solver, "check", lambda *_: queries.z3.sat)
    monkeypatch.setattr(queries.z3.Solver, "model", lambda *_: None)
    monkeypatch.setattr(queries._Refiner, "point", lambda *_: dict.fromkeys("xyznm", 0) | model)
    assert prove(lemma("x > 0", "x^3 > 0 and n^2 >= n")).verdict == "unknown"


def test_a_wrong_unsat_loses_to_a_sampled_point(monkeypatch):
    monkeypatch.setattr(queries.z3.Solver, "check", lambda *_: queries.z3.unsat)
    assert prove(lemma("", "x^2 > 0")).verdict == "refuted"
