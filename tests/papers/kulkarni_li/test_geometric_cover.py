import random
from dataclasses import replace
from fractions import Fraction

import pytest

from schedverify import (
    ConcurrentShop,
    DelayCost,
    InputError,
    LimitError,
    check,
    optimum,
    read_instance,
    run,
)
from schedverify.claims.ties import Ties
from schedverify.papers.kulkarni_li.shop import geometric_cover, rules
from schedverify.papers.kulkarni_li.shop.families import (
    all_but_one,
    boundary_faces,
    random_shop,
    thin_rounding,
)
from schedverify.papers.kulkarni_li.shop.heavy_light import BoxCover
from schedverify.papers.kulkarni_li.shop.rectangles import to_covering
from schedverify.papers.kulkarni_li.shop.sampling import Element, Sample, sample_cover
from schedverify.problems.shared.preemptive.steps import WholeShop
from schedverify.solvers.lp.highs import HighsCopy

SMALL = random_shop(6, 2, "flow", 1)


def test_classes_double_in_cost_and_skip_those_that_are_empty():
    shop = ConcurrentShop(1, ((9,), (0,)), (2, 0), (DelayCost("flow", 3), DelayCost()))
    boxes = [box[2:] for box in to_covering(WholeShop(shop)).rectangles]
    assert boxes == [(2, 3, 4), (3, 4, 8), (4, 7, 16), (7, 11, 32)]


def test_points_are_every_interval_of_a_period_with_a_demand_left():
    shop = ConcurrentShop(1, ((3,), (2,)), (0, 1), (DelayCost("tardiness", due=3),) * 2)
    covering = to_covering(WholeShop(shop))
    found = {(point.t1, point.t2): point.demand for point in covering.points()}
    assert found == {(0, 0): 3, (0, 1): 4, (1, 1): 2, (0, 3): 2, (0, 4): 1}


@pytest.mark.parametrize("rounding", ["practical", "paper"])
def test_every_lemma_holds_and_the_bounds_are_true(awkward, rounding):
    for instance in awkward("concurrent-shop", 60):
        result = check(instance, "geometric-cover", settings={"rounding": rounding})
        notes = [note for note in result.notes if not note.startswith("The schedule leaves")]
        assert (result.verdict, notes) == ("holds", [])
        assert Fraction(result.facts["lp_value"]) / 4 <= result.algorithm_bound
        assert result.lower_bound <= optimum(instance).cost <= result.cost
        paper = Fraction(result.facts["paper_rounding_cost"])
        assert result.cost == paper if rounding == "paper" else result.cost <= paper


def test_the_reduction_holds_both_ways(awkward):
    for seed, instance in enumerate(awkward("concurrent-shop", 60)):
        for compare in (rules.excess_test, rules.geometry_is_the_program):
            tie_breaks = random.Random(seed).choices(range(6), k=5)
            assert all(comparison.holds for comparison in compare(instance, Ties(tie_breaks)))


def test_no_single_move_improves_the_practical_order(awkward):
    for instance in [*awkward("concurrent-shop", 60), random_shop(12, 2, "tardiness", 1)]:
        shop = WholeShop(instance)
        order = geometric_cover.improve_order(shop, list(instance.jobs))
        best = geometric_cover.cost_in_order(shop, order)
        for job in order:
            others = [other for other in order if other != job]
            for place in instance.jobs:
                moved = [*others[:place], job, *others[place:]]
                assert best <= geometric_cover.cost_in_order(shop, moved)


@pytest.mark.parametrize(("jobs", "excess", "branch"), [(26, 1, "heavy"), (50, 2, "light")])
def test_a_real_optimum_reaches_each_branch_and_is_sampled(jobs, excess, branch):
    result = check(all_but_one(jobs, excess), "geometric-cover", settings={"rounding": "paper"})
    assert result.verdict == "holds"
    assert Fraction(result.facts["lp_value"]) == Fraction(jobs * excess, jobs - 1)
    assert result.facts[f"{branch}_points"] == jobs
    assert result.facts["sampling_rounds"] >= 1
    assert result.lower_bound <= excess + 1 <= result.cost


@pytest.mark.parametrize("demand", [1, 2])
def test_sampling_covers_and_leaves_most_sets_out(demand, scale):
    rng, x = random.Random(demand), dict.fromkeys(range(1000), Fraction(demand, 900))
    elements = [Element(frozenset(rng.sample(range(1000), 900)), demand) for _ in range(2)]
    for seed in range(scale):
        bought, rounds = sample = sample_cover(elements, x, seed)
        assert all(len(sets & bought) >= demand for sets, _ in elements)
        assert rounds >= 3
        assert len(bought) < 700
        assert sample == sample_cover(elements, x, seed)


def test_sampling_buys_what_unlucky_coins_leave_open(monkeypatch):
    monkeypatch.setattr(random.Random, "random", lambda _: 0.999)
    elements = [Element(frozenset(range(start, start + 90)), 3) for start in (0, 40, 80)]
    bought, _ = sample_cover(elements, dict.fromkeys(range(170), Fraction(1, 30)), 0)
    assert all(len(sets & bought) >= 3 for sets, _ in elements)


def test_made_up_covers_obey_the_lemmas(scale):
    for seed in range(3 * scale):
        rounding = thin_rounding(2, seed)[1]
        heavy = (rules.heavy_maps_back, rules.heavy_shape, rules.samples_are_covers)
        for compare in (rules.heavy_or_light, *heavy, rules.light_maps_back, rules.light_shape):
            assert {comparison.holds for comparison in compare(rounding)} == {True}


def test_boundary_faces_of_a_staircase():
    spans = [(5, 0, 9), (7, 3, 5), (1, 4, 4), (2, 20, 21)]
    objects = {r: {0: ((0, 0), (0, x), (low, high))} for r, (x, low, high) in enumerate(spans)}
    assert boundary_faces(BoxCover(objects, [])) == 4


def tampered(good, **changes):
    return replace(good, details=replace(good.details, **changes))


def test_a_rounding_that_buys_too_little_is_caught(broken):
    good = run("geometric-cover", SMALL)
    rounding = replace(good.details.rounding, bought=frozenset())
    assert not broken("pr2c-equivalence", good)
    assert broken("pr2c-equivalence", tampered(good, rounding=rounding))
    assert broken("theorem-1.1", tampered(good, rounding=rounding))
    assert broken("corollary-1.2", tampered(good, rounding=rounding))


def test_a_first_step_that_buys_too_much_is_caught(broken):
    good = run("geometric-cover", all_but_one(26, 1))
    everything = frozenset(range(len(good.details.covering.rectangles)))
    rounding = replace(good.details.rounding, bought=everything)
    assert not broken("theorem-1.1", good)
    assert broken("theorem-1.1", tampered(good, rounding=rounding))


def test_classes_that_cost_too_much_are_caught(broken):
    good = run("geometric-cover", SMALL)
    boxes = [box._replace(cost=3 * box.cost) for box in good.details.covering.rectangles]
    covering = replace(good.details.covering, rectangles=boxes)
    assert broken("ip-factor-4", tampered(good, covering=covering))


def test_an_unfinished_program_and_a_false_row_are_caught(broken):
    good = run("geometric-cover", SMALL)
    cover = good.details.fractional
    thin = replace(cover, x=[Fraction(share, 13) for share in cover.x])
    false = replace(cover, rows=[row._replace(demand=row.demand + 999) for row in cover.rows])
    assert broken("knapsack-cover", tampered(good, fractional=thin))
    assert broken("knapsack-cover", tampered(good, fractional=false))


def _with_side(instance, axis, side):
    objects = {
        r: {level: (*box[:axis], side, *box[axis + 1 :]) for level, box in boxes.items()}
        for r, boxes in instance.objects.items()
    }
    return replace(instance, objects=objects)


def test_faults_in_either_branch_are_caught(broken):
    good, rounding, nothing = (
        run("geometric-cover", SMALL),
        thin_rounding(2, 0)[1],
        Sample(set(), 0),
    )
    faults = [
        ("heavy-light", {"heavy": rounding.light}),
        ("heavy-light", {"scaled": {r: share / 12 for r, share in rounding.scaled.items()}}),
        ("lemma-2.8", {"heavy_sample": nothing}),
        ("lemma-2.8", {"heavy_instance": replace(rounding.heavy_instance, objects={})}),
        ("lemma-2.10", {"heavy_sample": nothing}),
        ("lemma-2.11", {"light_sample": nothing}),
        ("lemma-2.9", {"heavy_instance": _with_side(rounding.heavy_instance, 0, (0, 2))}),
        ("lemma-2.9", {"heavy_instance": _with_side(rounding.heavy_instance, 3, (0, 3))}),
        ("lemma-2.12", {"light_instance": _with_side(rounding.light_instance, 1, (1, 5))}),
        ("lemma-2.12", {"light_instance": _with_side(rounding.light_instance, 2, (0, 9))}),
    ]
    for name, fault in faults:
        assert broken(name, tampered(good, rounding=replace(rounding, **fault)))


def test_a_wrong_excess_test_is_caught(monkeypatch):
    monkeypatch.setattr(rules, "uncovered_intervals", lambda *_: iter(()))
    instance = ConcurrentShop(1, ((2,), (2,)))
    assert not next(rules.excess_test(instance, Ties([1, 1]))).holds


def test_costs_that_span_more_than_floats_do():
    instance = replace(random_shop(8, 2, "flow", 0), costs=(DelayCost("flow", power=32),) * 8)
    result = check(instance)
    assert result.verdict == "holds"
    assert result.cost / 8 < result.algorithm_bound <= result.lower_bound <= result.cost


@pytest.mark.parametrize(("seed", "digits", "power"), [(12, 6, 1), (3, 9, 2)])
def test_times_of_every_size_leave_the_floats_able_to_guide(monkeypatch, seed, digits, power):
    solve = HighsCopy.run

    def solve_or_fail(copy, deadline):
        solve(copy, deadline)
        assert not copy.distorted
        assert copy.estimate() is not None

    monkeypatch.setattr(HighsCopy, "run", solve_or_fail)
    draw = random.Random(seed).randint
    times = tuple(tuple(draw(1, 9) * 10 ** draw(0, digits) for _ in range(3)) for _ in range(30))
    costs = tuple(DelayCost("flow", draw(1, 9), power) for _ in times)
    run("geometric-cover", ConcurrentShop(3, times, costs=costs), rounding="paper")


def test_limits_and_bad_settings(monkeypatch):
    with pytest.raises(InputError, match=r"horizon is past the limit of 10\^21"):
        run("geometric-cover", ConcurrentShop(1, ((10**22,),)))
    assert check(ConcurrentShop(1, ((10**20,), (1,)))).cost == 10**20 + 2
    with pytest.raises(InputError, match="did you mean 'paper'"):
        run("geometric-cover", SMALL, rounding="papr")
    monkeypatch.setattr(geometric_cover, "MAX_SWEEP", 10)
    with pytest.raises(LimitError, match="at most 10 pairs"):
        run("geometric-cover", SMALL)


@pytest.mark.parametrize(
    ("path", "options", "published"),
    [
        ("orders-tardiness/t_0.2_0.2_0001", {"format": "orders"}, 161),
        ("orlib-wt/wt40.txt", {"format": "orlib-wt", "index": 1}, 913),
        ("orlib-wt/wt40.txt", {"format": "orlib-wt", "index": 3}, 537),
        ("orders-sumC/t1_0121", {"format": "orders"}, 52215),
    ],
)
def test_published_values(public_data, path, options, published):
    result = check(read_instance(public_data / "concurrent" / path, **options).instance)
    assert result.verdict == "holds"
    assert 0.9 * published <= result.lower_bound <= published
    assert result.cost <= 1.1 * published
