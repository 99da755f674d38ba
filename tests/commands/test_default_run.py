"""`check` with no algorithm named."""

import time
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from random import Random

import pytest

from schedverify import (
    ConcurrentShop,
    DelayCost,
    Makespan,
    Precedence,
    check,
    instance_from_json,
    optimum,
    read_instance,
    verify,
)
from schedverify.claims.algorithm import Run
from schedverify.commands import default_run
from schedverify.core.catalogue import problem_of
from schedverify.core.judging import certified_bound
from schedverify.papers import catalogue
from schedverify.problems.shared.jobs import EqualRow
from schedverify.solvers.optimum import improve
from tests.oracles import random_instance


def identical(machines, sizes):
    return Makespan(machines, tuple((size,) * machines for size in sizes))


def test_an_algorithm_that_nothing_beats_keeps_its_name_and_its_claims():
    result = check(identical(2, [3, 2, 1]))
    assert (result.algorithm, result.cost) == ("lpt", 3)
    assert "classics/graham-lpt" in [claim.id for claim in result.claims]


def test_an_improved_schedule_is_not_passed_off_as_the_algorithms():
    instance = identical(3, [5, 5, 4, 4, 3, 3, 3])
    result = check(instance)
    assert (result.algorithm, result.cost, result.claims) == ("local-search", 9, [])
    assert check(instance, "local-search").cost == 9
    assert check(instance, "lpt").cost == 11


def test_the_default_runs_at_speed_1_unless_a_parameter_names_an_algorithm():
    instance = Precedence(2, (3, 2, 2), after=((), (0,), ()))
    assert (check(instance).schedule.speed, check(instance).cost) == (1, optimum(instance).cost)
    assert check(instance, settings={"speed": 4}).schedule.speed == 4


def test_a_bound_is_named_for_what_gives_it():
    result = check(identical(2, [Fraction(17, 10), Fraction(1, 10)]))
    assert next(b.name for b in result.bounds if b.value == result.lower_bound) != "average load"
    given = check(result.instance, schedule=[0, 0])
    assert next(b.name for b in given.bounds if b.value == Fraction(17, 10)) == "longest job"


def test_a_method_that_is_too_slow_is_left_out_with_a_note(monkeypatch):
    [lpt, cycles] = catalogue.preferred(identical(2, [1]))
    stuck = replace(cycles, function=lambda *_: time.sleep(3600))
    monkeypatch.setattr(
        catalogue, "preferred", lambda _: [stuck, replace(lpt, is_quick_on=lambda _: False)]
    )
    monkeypatch.setattr(default_run, "_SECONDS_EACH", 0.01)
    result = check(identical(2, [3, 3, 2, 2, 2]))
    assert (result.verdict, result.cost) == ("holds", 6)
    assert [note.split()[0] for note in result.notes if "too slow" in note] == [
        "open-cycles",
        "lpt",
    ]


@pytest.mark.parametrize(
    ("name", "published"),
    [("fanjul-ruiz-original/111.txt", 117), ("fanjul-ruiz-original/221.txt", 55)],
)
def test_the_default_is_near_the_published_optimum(public_data, name, published):
    result = check(read_instance(public_data / "parallel" / name).instance)
    assert result.lower_bound <= published <= result.cost <= Fraction(11, 10) * published


@pytest.mark.parametrize("problem", ["makespan", "weighted-completion"])
def test_many_identical_machines_take_no_room(problem):
    jobs = [{"time": 1 + job % 7} for job in range(300)]
    instance = instance_from_json({"problem": problem, "machines": 5000, "jobs": jobs})
    assert isinstance(instance.times[0], EqualRow)
    assert (instance.times[1], hash(instance.times[1])) == ((2,) * 5000, hash((2,) * 5000))
    result = check(instance)
    assert result.cost == result.lower_bound == verify(result.certificate).lower_bound
    assert "allowed" not in vars(instance)


def bound_of(name, instance):
    [source] = [bound for bound in problem_of(instance).bounds if bound.name == name]
    witness = source.witness(Run(instance, improve(instance, None, steps=0), None))
    return 0 if witness is None else certified_bound(instance, witness)


@pytest.mark.parametrize("machines", [1, 4])
def test_the_bound_under_precedence_reaches_smiths_rule_on_one_fast_machine(machines):
    draw = Random(machines).randint
    jobs = [(draw(1, 50), draw(1, 9)) for _ in range(300)]
    costs = tuple(DelayCost("completion", weight) for _, weight in jobs)
    after = tuple((draw(0, job - 1),) if job else () for job in range(300))
    instance = Precedence(machines, tuple(time for time, _ in jobs), costs=costs, after=after)
    jobs.sort(key=lambda job: Fraction(*job))
    smith = sum(w * end for (_, w), end in zip(jobs, accumulate(p for p, _ in jobs), strict=True))
    assert bound_of("one fast machine", instance) >= Fraction(smith, machines)


def test_the_primal_dual_bound_is_within_2_of_its_order():
    draw = Random(0).randint
    shop = ConcurrentShop(4, tuple(tuple(draw(0, 20) for _ in range(4)) for _ in range(200)))
    cost = shop.total_delay_cost(improve(shop, None, steps=0))
    assert bound_of("fullest machines", shop) <= cost <= 2 * bound_of("fullest machines", shop)


@pytest.mark.parametrize(
    ("problem", "name"),
    [("concurrent-shop", "fullest machines"), ("precedence", "one fast machine")],
)
def test_the_bounds_on_prefixes_never_pass_the_optimum(problem, name, scale):
    for seed in range(40 * scale):
        instance = random_instance(problem, Random(seed))
        assert bound_of(name, instance) <= optimum(instance).cost, instance
