"""The textbook rules answer what they cover, and their claims can fail."""

from fractions import Fraction
from random import Random

import pytest

import schedverify
from schedverify.core.judging import infeasibilities
from schedverify.errors import InputError
from schedverify.papers.catalogue import find_algorithm
from schedverify.papers.textbook import rules
from schedverify.papers.textbook.algorithms import ALGORITHMS, response_times
from schedverify.papers.textbook.paper import OPTIMAL
from schedverify.problems.three_field.instance import ThreeField
from schedverify.solvers.optimum import optimum
from schedverify.trials.aims import RatioAim
from tests.problems.three_field.samples import combination, sample


def test_a_rule_is_feasible_on_every_problem_that_it_covers(scale):
    random, ran = Random(0), set()
    names = [combination(random) for _ in range(400 * scale)]
    for name in names + [each.problem for each in ALGORITHMS if "|" in each.problem] * 5:
        instance = sample(name, random, jobs=5)
        for algorithm in (each.on(name) for each in ALGORITHMS):
            if algorithm.problem == name:
                assert not infeasibilities(instance, algorithm.run(instance).schedule) or (
                    "deadline" in name and no_order_is_feasible(instance)
                )
                ran.add(algorithm.name)
    assert len(ran) == len(ALGORITHMS) - 2  # Two pack bins.


def no_order_is_feasible(instance):
    with pytest.raises(InputError, match="infeasible"):
        optimum(instance)
    return True


@pytest.mark.parametrize(("_", "rule", "problem"), OPTIMAL)
def test_the_optimal_rules_stay_so_with_zeros_and_fractions(_, rule, problem):
    random, algorithm = Random(1), find_algorithm(rule, problem)
    for _ in range(60):
        instance = sample(problem, random, jobs=5, odd=0.6)
        assert algorithm.run(instance).cost == optimum(instance).cost


def test_a_short_name_means_the_rule_for_the_problem_at_hand():
    assert find_algorithm("lpt").problem == "makespan"
    assert find_algorithm("lpt", "Q2‖C_max").name == "longest-first"
    with pytest.raises(InputError, match="johnson solves"):
        schedverify.hunt("johnson", "F3||Cmax", trials=1)


def test_coffman_and_graham_ignore_implied_precedences():
    assert rules.coffman_graham([[], [], [0, 1], [2]]) == rules.coffman_graham(
        [[], [], [0, 1], [2, 0]]
    )


def test_response_times():
    assert response_times([2, 2, 2], [5, 7, 7]) == [6, 7]
    assert response_times([2, 2], [3, 3]) == []


@pytest.mark.parametrize(
    ("rule", "problem", "ratio"),
    [
        ("schrage", "1|r,q|Cmax", "9/5"),
        ("lpt", "Q2||Cmax", "6/5"),
        ("lpt", "P3||Cmin", "11/10"),
        ("edd", "1||sum U", "1"),
    ],
)
def test_a_hunt_refutes_a_ratio_that_is_too_small(rule, problem, ratio):
    assert schedverify.hunt(rule, problem, ratio=ratio, trials=2000, jobs=1).verdict == "refuted"


def test_without_a_quick_optimum_a_hunt_compares_with_priority_lists():
    aim = RatioAim(find_algorithm("srpt", "P2|r,pmtn|sum C"))
    instance = ThreeField(
        "P2|r,pmtn|sum C", 2, (1, 1, 2, 1, 1, 1, 1), releases=(0, 0, 0, 2, 2, 2, 2)
    )
    trial = aim.trial(instance, seconds=0.25)
    assert (trial.ratio, *trial.reference[2:]) == (Fraction(21, 19), True, True)
