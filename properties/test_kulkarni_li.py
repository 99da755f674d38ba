"""Properties of Kulkarni and Li's algorithms, on the public API alone."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from schedverify import Space, check, optimum, run, verify
from schedverify.strategies import instances

SHOPS = instances(Space.of("concurrent-shop", machines=2, tasks=5, max_time=9))
DAGS = instances(Space.of("precedence", machines=2, tasks=4, max_time=4))


@given(SHOPS)
def test_a_shop_is_certified_around_its_optimum(instance):
    result = check(instance, "geometric-cover")
    assert result.verdict == "holds"
    assert verify(result.certificate).lower_bound <= optimum(instance).cost <= result.cost


@given(SHOPS, st.integers(0, 9))
def test_the_practical_rounding_is_never_worse(instance, seed):
    paper = run("geometric-cover", instance, rounding="paper", seed=seed)
    assert run("geometric-cover", instance, seed=seed).cost <= paper.cost


@given(DAGS, st.sampled_from([4, 6]))
def test_extra_speed_gives_at_most_twice_the_optimum(instance, speed):
    result = check(instance, "lp-migratory", settings={"speed": speed})
    best = optimum(instance).cost
    assert result.verdict == "holds"
    assert verify(result.certificate).lower_bound <= best
    assert result.cost <= 2 * best
    assert Fraction(result.facts["least_speed"]) <= 4


@given(DAGS, st.integers(1, 3))
def test_removing_migration_costs_only_speed(instance, machines):
    instance = replace(instance, machines=machines)
    fixed = run("lp-nonmigratory", instance)
    places = {(piece.task, piece.machine) for piece in fixed.schedule.pieces}
    assert len(places) == len({task for task, _ in places})
    assert fixed.cost <= run("lp-migratory", instance).cost
    assert fixed.schedule.speed == 6 * (4 - Fraction(1, machines))
