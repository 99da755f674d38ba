"""The searches, Z3 and plain enumeration find the same optima."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from benchmarks import optimum as families
from schedverify.core.catalogue import PROBLEMS, problem_of
from schedverify.core.judging import cost, infeasibilities
from schedverify.core.optimum import Budget, Ceiling
from schedverify.problems.makespan import optimum as makespan
from schedverify.problems.precedence import optimum as precedence
from schedverify.problems.shared.preemptive.encoding import by_events
from schedverify.problems.weighted_completion import optimum as weighted_completion
from schedverify.solvers.optimum import optimum, optimum_below
from tests.oracles import enumerated_optimum, random_instance

HAIR = Fraction(1, 10**30)


def assert_costs(instance, schedule, expected):
    assert schedule is not None, instance
    assert not infeasibilities(instance, schedule), instance
    assert schedule.competes_with_optimum, instance
    assert cost(instance, schedule) == expected, instance


def assert_search_finds(instance, expected):
    for found in (optimum(instance), optimum_below(instance, expected + HAIR)):
        assert found.cost == expected, instance
        assert_costs(instance, found.schedule, expected)
    assert optimum_below(instance, expected) is None, instance


def assert_z3_finds(instance, expected):
    encoding = problem_of(instance).encoding
    assert encoding(instance, Ceiling(expected, True)) is None, instance
    assert_costs(instance, encoding(instance, Ceiling(expected, False)), expected)


def tiny_instances(problem, count):
    return (random_instance(problem, random.Random(seed)) for seed in range(count))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_three_optima_agree(problem, scale):
    for instance in tiny_instances(problem, 50 if scale == 1 else 100 * scale):
        expected = enumerated_optimum(instance)
        assert_search_finds(instance, expected)
        assert_z3_finds(instance, expected)


def long_jobs(rng):
    instance = families.crowded_precedence(rng.randint(3, 5), rng.randint(2, 3), rng)
    return replace(instance, times=tuple(3 * time + 1 for time in instance.times))


def star(rng):
    """Many edges at one vertex, where the bound by Smith's order does the work."""
    instance = families.migration(8, False, rng)
    ends = [(rng.choice([0, 0, 0, 1]), rng.randint(2, 5)) for _ in instance.edges]
    return replace(instance, edges=tuple(ends), releases=rng.choice([instance.releases, (0,) * 8]))


def replicated(rng):
    instance = families.makespan(7, 4, rng.random() < 0.5, rng)
    return replace(instance, copies=families.numbers(rng, 7, 3))


LARGER = {
    "identical": lambda rng: families.makespan(rng.randint(7, 13), rng.randint(2, 6), True, rng),
    "unrelated": lambda rng: families.makespan(12, rng.randint(2, 4), False, rng),
    "replicated": replicated,
    "completion": lambda rng: families.weighted_completion(8, 3, rng.random() < 0.5, rng),
    "migration": lambda rng: families.migration(9, rng.random() < 0.3, rng),
    "star": star,
    "edge-sum": lambda rng: replace(
        families.edge_sum(8, False, rng), weights=families.numbers(rng, 8, 4)
    ),
    "concurrent-shop": lambda rng: families.concurrent_shop(6, 2, rng),
    "precedence": lambda rng: families.precedence(6, 2, rng.choice([2, 20]), rng),
    "long jobs": long_jobs,
}


@pytest.mark.parametrize("family", LARGER)
def test_z3_agrees_beyond_the_reach_of_enumeration(family, scale):
    for seed in range(6 * scale):
        instance = LARGER[family](random.Random(seed))
        expected = optimum(instance).cost
        assert_search_finds(instance, expected)
        assert_z3_finds(instance, expected)


def test_searches_for_identical_machines_agree_with_the_general_ones(scale):
    for seed in range(100 * scale):
        rng = random.Random(seed)
        packing = families.makespan(rng.randint(5, 10), rng.randint(2, 5), True, rng)
        offset = rng.choice([0, 10, 40])
        packing = replace(packing, times=tuple(tuple(t + offset for t in r) for r in packing.times))
        assert_search_finds(packing, makespan.solve_unrelated(packing, None, Budget(None)).cost)
        waiting = families.weighted_completion(rng.randint(4, 8), rng.randint(2, 4), True, rng)
        assert_search_finds(
            waiting, weighted_completion.solve_unrelated(waiting, None, Budget(None)).cost
        )


def test_both_searches_for_precedence_agree(scale):
    larger = [families.precedence(5, 2 + s % 2, 4, random.Random(s)) for s in range(60 * scale)]
    crowded = [replace(instance, releases=()) for instance in larger]
    for instance in (*tiny_instances("precedence", 100 * scale), *larger, *crowded):
        expected = precedence.solve_by_ends(instance, None, Budget(None)).cost
        found = precedence.solve_by_slots(instance, None, Budget(None))
        assert found.cost == expected, instance
        assert_costs(instance, found.schedule, expected)


def test_the_encoding_by_events_agrees_on_short_jobs_too(scale):
    for instance in tiny_instances("precedence", 25 * scale):
        expected = enumerated_optimum(instance)
        assert by_events(instance, Ceiling(expected, True)) is None, instance
        schedule = by_events(instance, Ceiling(expected, False))
        assert_costs(instance, schedule, expected)
