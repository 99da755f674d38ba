"""Our optimum, Z3 and a plain enumeration must agree, with the checker as the judge of cost."""

from fractions import Fraction
from random import Random

import pytest

from schedverify.core.judging import cost, infeasibilities
from schedverify.core.optimum import Ceiling
from schedverify.errors import LimitError, NotApplicableError
from schedverify.problems.three_field.encoding import find_schedule
from schedverify.problems.three_field.exact import methods, parallel, shops
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.notation import parse
from schedverify.solvers.optimum import confirmed_optimum, improve, optimum, optimum_below
from schedverify.solvers.optimum.exact import presumed_optimum
from tests.problems.three_field.samples import (
    checked_cost,
    combination,
    each_piece,
    enumerated_optimum,
    sample,
)


def small(name, random):
    notation = parse(name)
    if "pmtn" in notation.constraints:
        return sample(name, random, jobs=2 if notation.is_shop else 3, top=2)
    return sample(name, random, jobs=3)


def require_agreement(instance):
    notation = instance.notation
    sign = -1 if notation.objective.maximise else 1
    try:
        best = optimum(instance)
    except NotApplicableError:
        assert enumerated_optimum(instance) is None
        assert find_schedule(instance, Ceiling(sign * 10**6, False)) is None
        return
    assert not infeasibilities(instance, best.schedule)
    assert best.cost == cost(instance, best.schedule) == checked_cost(instance, best.schedule)
    enumerated = enumerated_optimum(instance)
    if "pmtn" in notation.constraints and notation.environment in "PQRO":
        assert (
            enumerated is None or sign * best.cost <= sign * enumerated
        )  # It cuts at whole times.
    else:
        assert best.cost == enumerated
    assert optimum_below(instance, best.cost) is None
    assert optimum_below(instance, best.cost + Fraction(sign, 1000)).cost == best.cost
    assert find_schedule(instance, Ceiling(best.cost, True)) is None
    assert checked_cost(instance, find_schedule(instance, Ceiling(best.cost, False))) == best.cost


def test_what_a_hunt_is_told_of_an_optimum_is_so_in_whatever_order_it_asks():
    random, met = Random(5), 0
    names = ["P||Cmax", "P|pmtn|Cmax", "P|r,q|Cmax", "F||Cmax", "F|r,prmu|Cmax", "O||Cmax"]
    names += ["J||Cmax", "1|r|sum C", "1|r,q,pmtn|sum C", "1|r|sum F", "P||sum wC", "1|r|Lmax"]
    for name in [*names, "P||Cmin", "F||sum wT"] * 12:
        instance = sample(name, random, jobs=random.randint(1, 4))
        best, sign = optimum(instance).cost, -1 if name == "P||Cmin" else 1
        if methods.has_least_cost(instance.notation):
            assert methods.least_cost(instance) <= best, instance
            met += methods.least_cost(instance) == best
        for step in random.sample([-2, -1, 0, Fraction(1, 9), 3], 5):
            found = presumed_optimum(instance, best + sign * step, None)
            assert (found and found.cost) == (best if step > 0 else None), instance
    assert met > 40


def count_agreements(names, random):
    agreed = 0
    for name in names:
        try:
            require_agreement(small(name, random))
        except LimitError:
            assert "pmtn" in name
        else:
            agreed += 1
    return agreed


def test_the_three_agree_on_every_piece(scale):
    names = each_piece() * scale
    assert count_agreements(names, Random(1)) > 0.98 * len(names)


def test_the_three_agree_on_combinations(scale):
    random = Random(2)
    names = [combination(random) for _ in range(100 * scale)]
    assert count_agreements(names, random) > 0.9 * len(names)


@pytest.mark.parametrize(
    "name",
    ["1|r,prec|sum wT", "P|r,q|Cmax", "Q|ready|sum wC", "F|prmu|sum C", "J|r|Lmax", "O||Cmax"],
)
def test_z3_confirms_searches_that_are_deep_enough_to_prune(name, scale):
    random = Random(3)
    for _ in range(2 * scale):
        is_shop = parse(name).is_shop
        instance = sample(name, random, 4 if is_shop else 6, 3 if is_shop else 2, top=9)
        best = optimum(instance)
        assert checked_cost(instance, best.schedule) == best.cost
        assert find_schedule(instance, Ceiling(best.cost, True)) is None


def test_the_comparison_catches_a_search_that_never_idles(monkeypatch):
    def busy(model, steps=None):
        model.latest = list(model.latest)
        first = min(model.jobs, key=model.releases.__getitem__)
        model.latest[first] = model.releases[first] + model.lengths[first]
        search(model, steps)

    search = parallel.search
    monkeypatch.setattr(parallel, "search", busy)
    with pytest.raises(AssertionError):
        count_agreements(["1|r|sum wT"] * 30, Random(4))


def test_the_comparison_catches_a_search_that_keeps_one_order(monkeypatch):
    instance = ThreeField("F||Cmax", 4, ((4, 1, 1, 4), (1, 4, 4, 1)))
    require_agreement(instance)
    assert optimum(instance).cost == 12
    monkeypatch.setattr(shops, "search", shops.search_orders)
    assert optimum(instance).cost == 14
    with pytest.raises(AssertionError):
        require_agreement(instance)


def test_the_comparison_catches_a_search_that_never_cuts(monkeypatch):
    monkeypatch.setattr(methods, "preemption_may_help", lambda _: False)
    with pytest.raises(AssertionError):
        count_agreements(["Q|pmtn|sum C"] * 10, Random(5))


@pytest.mark.parametrize(
    ("instance", "least"),
    [
        (ThreeField("1|r|sum C", 1, (10, 1), releases=(0, 1)), 14),
        (ThreeField("1||Lmax", 1, (1, 2), dues=(5, 9)), -4),
        (ThreeField("1|r|sum C", 1, (4, 0), releases=(0, 1)), 5),
        (ThreeField("P|pmtn|Cmax", 2, (1, 1, 1)), Fraction(3, 2)),
        (ThreeField("P|r,pmtn|Cmax", 2, (1, 1, 1), releases=(1, 1, 1)), Fraction(5, 2)),
        (ThreeField("Q|pmtn|Cmax", 2, (4, 4), speeds=(2, 1)), Fraction(8, 3)),
        (ThreeField("O|pmtn|Cmax", 3, ((2, 2, 2),) * 3 + ((1, 1, 1),)), 7),
        (
            ThreeField("P|r,pmtn|sum C", 2, (1, 1, 2, 1, 1, 1, 1), releases=(0, 0, 0, 2, 2, 2, 2)),
            19,
        ),
        (ThreeField("P|ready|Cmax", 2, (1, 1), ready=(0, 9)), 2),
        (ThreeField("P||Cmin", 3, (5, 5, 4, 4, 3, 3, 3, 3)), 10),
        (ThreeField("P||Cmin", 3, ()), 0),
    ],
)
def test_where_the_usual_shortcuts_fail(instance, least):
    assert optimum(instance).cost == least


def test_a_maximised_optimum_is_confirmed():
    instance = ThreeField("Q||Cmin", 2, (3, 3, 2, 2, 2), speeds=(1, 2))
    assert confirmed_optimum(instance, seconds=60).cost == 4


def test_without_an_exact_method_there_is_still_a_schedule():
    instance = ThreeField("P|pmtn|sum L^2", 2, (1, 1, 1))
    with pytest.raises(LimitError, match="no exact method"):
        optimum(instance)
    assert not infeasibilities(instance, improve(instance, None, steps=5))


def test_a_slow_method_declines_a_short_budget_at_once():
    instance = ThreeField("P|r,pmtn|sum C", 2, (3, 1, 2, 4, 2, 5), releases=(0, 1, 2, 3, 4, 5))
    with pytest.raises(LimitError, match="too slow for this size"):
        optimum(instance, seconds=0.25)
