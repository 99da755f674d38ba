import random
from fractions import Fraction

import pytest

from benchmarks import optimum as families
from schedverify import check
from schedverify.core.catalogue import PROBLEMS
from schedverify.core.judging import (
    cost,
    infeasibilities,
    schedule_from_json,
)
from schedverify.core.schedule import Piece, Schedule
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.migration.instance import Migration, vertex_completion_times
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.shared.graphs.schedules import from_starts
from schedverify.solvers.optimum import improve, optimum
from tests.oracles import random_instance


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_result_competes_and_is_mostly_optimal(problem, scale):
    count, optimal = 40 * scale, 0
    for seed in range(count):
        instance = random_instance(problem, random.Random(seed))
        best = optimum(instance)
        found = improve(instance, None, steps=60)
        assert not infeasibilities(instance, found)
        assert found.competes_with_optimum
        assert cost(instance, improve(instance, best.schedule, steps=5)) == best.cost
        optimal += cost(instance, found) == best.cost
    assert optimal >= 0.9 * count


@pytest.mark.parametrize("case", [case for case in families.CASES if "times to 20" not in case])
def test_moves_beat_the_greedy_starts_and_repeat(case):
    for seed in range(20):
        instance = families.CASES[case](random.Random(seed))
        found = improve(instance, None, steps=200)
        if cost(instance, found) < cost(instance, improve(instance, None, steps=0)):
            assert improve(instance, None, steps=200) == found
            return
    pytest.fail("no move ever helped")


def test_a_heavy_vertex_goes_first_without_a_move():
    edges = [("v", leaf) for leaf in range(11)] + [("u", "x"), ("u", "v")]
    instance = Migration.build(edges, [394] * 11 + [1480, 1], [1971] * 11 + [0, 0], {"u": 10**5})
    poor = from_starts(instance, [2000 * (edge + 1) for edge in range(13)])
    assert vertex_completion_times(instance, improve(instance, poor, steps=0))[0] == 1481


def test_a_faster_schedule_is_not_handed_back():
    instance = Precedence(1, (4, 2))
    found = improve(instance, schedule_from_json(instance, [0, 1], 6), steps=10)
    assert (found.speed, cost(instance, found)) == (1, 8)


def test_copies_without_a_piece_are_kept():
    instance = Makespan(3, ((0, 2, 0), (1, 1, 1)), (3, 1))
    given = Schedule((Piece(0, 0, 2, 1), Piece(1, 2, 3, 1)))
    found = improve(instance, given, steps=10)
    assert not infeasibilities(instance, found)
    assert cost(instance, found) == 2


@pytest.mark.parametrize("problem", ["concurrent-shop", "precedence"])
def test_times_too_fine_for_the_papers_algorithms_still_get_a_schedule(problem):
    tiny = Fraction(1, 10**30)
    jobs = [{"time": tiny}, {"time": 2}]
    assert check({"problem": problem, "machines": 1, "jobs": jobs}).cost == 2 + 2 * tiny
