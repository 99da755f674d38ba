"""The proofs of both main theorems can fail: in a step, and on the runs of faulty code."""

import functools
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace as Namespace

import pytest

from schedverify import Precedence, optimum, run
from schedverify.lemmas import on_runs, parse_lemma, shipped_lemma
from schedverify.lemmas.kernel import rules
from schedverify.lemmas.sequences import steps
from schedverify.papers.kulkarni_li.precedence import algorithms
from schedverify.papers.kulkarni_li.precedence import theorems as dags
from schedverify.papers.kulkarni_li.shop import deterministic, families
from schedverify.papers.kulkarni_li.shop import theorems as shops
from schedverify.papers.kulkarni_li.shop.families import all_but_one, small_shares

PROOFS = Path(__file__).parents[3] / "proofs" / "kulkarni-li"
CROWDED = Precedence(2, (3, 1, 2, 2, 0), (0, 0, 0, 1, 0), after=((), (), (), (), (0,)))


@pytest.mark.parametrize(
    ("name", "old", "new", "step"),
    [
        ("lemma-3.3", "speed >= 4", "speed >= 3.99", "job"),
        ("lemma-3.3", 'ties = "all(', 'ties = "0 < 1 or all(', "in_order"),
        ("deadlines", '"2*(1 + kappa)"', '"1.99*(1 + kappa)"', "pace"),
        ("lemma-3.8", 'ratio = "2"', 'ratio = "1.99"', "show"),
        ("least-overlap", "(4*m - 1)", "(4*m - 1.01)", "algebra"),
        ("theorem-3.9", "(4*m - 1)", "(4*m - 1.01)", "density"),
        ("theorem-1.4", "total <= ratio*theirs", "total <= 1.99*theirs", "show"),
        ("theorem-1.4", 'held_back = "all(', 'held_back = "0 < 1 or all(', "no_later"),
        ("lemma-2.8", 'a_cover = "all(', 'a_cover = "0 < 1 or all(', "covering"),
        ("lemma-2.11", "+ H + 1, h", "+ H - 1, h", "apart"),
        ("classes", 'scale = "4"', 'scale = "3.99"', "show"),
        ("tournament", 'factor = "6"', 'factor = "5.99"', "show"),
        ("theorem-1.1-explicit", '"400*L"', '"384*L"', "constant"),
    ],
)
def test_a_proof_fails_when_tightened_or_without_an_assumption(monkeypatch, name, old, new, step):
    monkeypatch.setattr(steps, "_WORK", steps._WORK[:1])
    text = (PROOFS / f"{name}.toml").read_text()
    assert old in text
    lemma = parse_lemma(text.replace(old, new))
    used = [each.use.lemma for each in lemma.proof if each.use]
    with pytest.raises(steps.StepError) as failure:
        rules.check(lemma, used, functools.partial(steps.follow, lemma))
    assert failure.value.step.name == step


def broken(name, description):
    lemma = shipped_lemma(f"kulkarni-li/{name}")
    values = on_runs.Reader(lemma, name)(description)
    return {a.name for a in lemma.assumptions if not on_runs.as_predicate(a.statement)(values)}


@pytest.mark.parametrize(
    ("module", "name", "fault", "assumption"),
    [
        (algorithms, "by_deadline", lambda real: lambda *a: real(*a)[::-1], "by_half_point"),
        (algorithms, "assign", lambda _: lambda windows, *a: [windows], "least"),
        (algorithms, "extra_speed", lambda _: lambda m: 3, "extra_speed"),
    ],
)
def test_a_faulty_step_breaks_theorem_1_4(monkeypatch, module, name, fault, assumption):
    def described():
        return dags.nonmigratory(run("lp-nonmigratory", CROWDED), optimum(CROWDED).schedule)

    assert not broken("theorem-1.4", described())
    monkeypatch.setattr(module, name, fault(getattr(module, name)))
    assert assumption in broken("theorem-1.4", described())


@pytest.mark.parametrize("settings", [{"speed": 4}, {"speed": "9/2"}, {"program": "paper"}])
def test_other_settings_meet_the_description_of_theorem_1_4(awkward, settings):
    for instance in filter(lambda each: each.tasks, awkward("precedence", 12)):
        result = run("lp-nonmigratory", instance, **settings)
        if result.details.is_covered:
            assert not broken("theorem-1.4", dags.nonmigratory(result, result.schedule))


@pytest.mark.parametrize(
    ("name", "fault", "assumption"),
    [
        ("_sweep", lambda chances, *_: set(chances), "purchases"),
        ("_from_the_top", lambda *_: (), "all_built"),
        ("SCALE", 2, "start"),
    ],
)
def test_a_faulty_rounding_breaks_theorem_1_1(monkeypatch, name, fault, assumption):
    monkeypatch.setattr(deterministic, name, fault)
    result = run("geometric-cover", small_shares())
    assert assumption in broken("theorem-1.1-explicit", shops.explicit(result, result.schedule))


def test_the_deterministic_rounding_covers_what_s_star_leaves():
    details = run("geometric-cover", all_but_one(14, 1)).details
    assert list(details.covering.points(details.rounding.bought))
    assert not list(details.covering.points(details.deterministic.cover))


def test_made_up_covers_meet_the_descriptions_of_both_branches():
    """Real programs reach these branches only with unit operations that come together."""
    covering, rounding = families.thin_rounding(2, 0)
    x = [rounding.scaled.get(r, 0) / Fraction(12) for r in range(len(covering.rectangles))]
    rounding = replace(rounding, heavy=rounding.heavy[:12], light=rounding.light[::20])
    details = Namespace(covering=covering, rounding=rounding, fractional=Namespace(x=x))
    made_up = Namespace(instance=covering.shop.instance, details=details)
    for name, describe in [("lemma-2.8", shops.heavy_points), ("lemma-2.11", shops.light_points)]:
        assert {frozenset(broken(name, each)) for each in describe(made_up, None)} == {frozenset()}


def layered(seed, count, share):
    draw = random.Random(seed).randint
    places = {r: (draw(0, 3), draw(0, 3), draw(0, 3)) for r in range(count)}
    layers = [frozenset(r for r in places if draw(0, 4)) for _ in range(2)]
    prices = [draw(1, 9) * 30 ** draw(0, 3) for _ in places]
    return layers, places, prices, {r: share * Fraction(draw(5, 10), 10) for r in places}


def assert_covers(layers, places, shares, rounds):
    bought = set().union(*(each.bought for each in rounds))
    for layer, corner in itertools.product(layers, itertools.product(range(4), repeat=3)):
        inside = {r for r in layer if all(a >= b for a, b in zip(places[r], corner, strict=True))}
        assert len(inside & bought) >= math.floor(sum(shares[r] for r in inside))
    return bought


def test_rounds_with_survivors_meet_their_description(scale):
    """At the true lambda a witness hardly ever fails, so these have the least that is described."""
    longest = 0
    for seed in range(8 * scale):
        layers, places, prices, shares = layered(seed, 8, Fraction(1, 4))
        rounds = list(
            deterministic.multi_cover(layers, places, dict(enumerate(prices)), shares, 2, 2)
        )
        described = shops.rounds(rounds, prices, 2) | {
            "K": 2,
            "lambda": 2,
            "x": [share / 4 for share in shares.values()],
            "holds": [[int(r in layer) for r in places] for layer in layers],
            **{f"U{axis + 1}": [place[axis] for place in places.values()] for axis in range(3)},
        }
        assert not broken("rounds", described)
        assert_covers(layers, places, shares, rounds)
        longest = max(longest, len(rounds))
    assert longest >= 2


def test_many_small_shares_at_the_true_lambda():
    layers, places, prices, shares = layered(0, 250, Fraction(1, 61))
    rounds = list(deterministic.multi_cover(layers, places, dict(enumerate(prices)), shares, 4, 60))
    bought = assert_covers(layers, places, shares, rounds)
    assert 0 < len(bought) < 250
    assert sum(prices[r] for r in bought) <= 2 * 60 * sum(prices[r] * shares[r] for r in places)


def test_nothing_is_claimed_where_prices_were_cut_off():
    shop = all_but_one(3, 1)
    steep = (replace(shop.costs[0], weight=2**50), *shop.costs[1:])
    assert not run("geometric-cover", shop).details.fractional.cut_off
    assert run("geometric-cover", replace(shop, costs=steep)).details.fractional.cut_off
