"""Layouts build feasible instances of their space, and enumerations cover what they say."""

from itertools import product
from pathlib import Path
from random import Random

import pytest

from schedverify import Space
from schedverify.core.catalogue import find_problem
from schedverify.core.family import Enumeration
from schedverify.core.judging import infeasibilities
from schedverify.core.optimum import Budget
from schedverify.problems.three_field.exact.methods import feasible_schedule
from schedverify.problems.three_field.instance import ThreeField
from schedverify.search.drawing import draw_sketch
from schedverify.search.guided.moves import Neighbours
from schedverify.solvers.optimum import improve
from tests.problems.three_field.samples import combination


def test_walks_stay_in_the_layout_and_build_feasible_instances(scale):
    random = Random(0)
    for _ in range(120 * scale):
        name = combination(random)
        family = random.choice(list(find_problem(name).families))
        layout = Space.of(name, family, tasks=4).layout(zeros=random.random() < 0.3)
        sketch = draw_sketch(layout, random.randint, 4)
        for _ in range(10):
            sketch = Neighbours(layout, sketch).draw(4, random)
            assert layout.admits(sketch)
        instance = layout.build(sketch)
        if "pmtn" not in name:
            assert not infeasibilities(instance, feasible_schedule(instance, Budget(None)))
            assert not infeasibilities(instance, improve(instance, None, steps=0))


def numbered(space):
    enumeration = space.enumeration()
    return {each for one in enumeration.instances() for each in enumeration.renumberings(one)}


@pytest.mark.parametrize(
    ("name", "family", "tasks", "top"),
    [
        ("1|r,q|sum wT", "any", 2, 1),
        ("Q2|ready|Cmax", "any", 2, 2),
        ("R2|M|Cmax", "any", 2, 2),
        ("P2|M,contiguous|Cmax", "any", 2, 2),
        ("P2|contiguous|Cmax", "any", 3, 2),
        ("P2|slots|Cmax", "any", 3, 2),
        ("1|prec,p=1|sum C", "any", 3, 1),
        ("F2||Cmax", "complete", 2, 2),
        ("O2||Cmax", "skipping", 2, 2),
        ("J2||Cmax", "complete", 2, 2),
    ],
)
def test_an_enumeration_has_just_what_the_layout_can_build(name, family, tasks, top):
    space = Space.of(name, family, tasks=tasks, max_time=top)
    assert numbered(space) == set(Enumeration(space).instances())


def test_the_comparison_catches_an_enumeration_that_forgets_a_numbering(monkeypatch):
    space = Space.of("1|r|Cmax", tasks=2, max_time=2)
    monkeypatch.setattr(type(space.enumeration()), "task_orders", lambda _, one: [one])
    assert numbered(space) < set(Enumeration(space).instances())


def test_each_acyclic_graph_comes_once():
    space = Space.of("P2|prec,p=1|Cmax", tasks=4)
    assert len(list(space.enumeration().instances())) == 1 + 3 + 25 + 543


def test_only_feasible_deadlines_are_listed():
    space = Space.of("1|deadline|sum C", tasks=2, max_time=3)
    pairs = {
        ThreeField(space.problem, 1, (p, q), deadlines=(d, e))
        for p, q, d, e in product((1, 2, 3), repeat=4)
        if p <= d and q <= e and p + q <= max(d, e)
    }
    assert {instance for instance in numbered(space) if instance.tasks == 2} == pairs
    assert "where some schedule is feasible" in space.enumeration().coverage()


@pytest.mark.parametrize(("problem", "code"), [("P|contiguous|Cmax", 0), ("makespan", 1)])
def test_the_best_cuts_are_optimal_among_runs_of_neighbours(cli, problem, code):
    subject = f"{Path(__file__).parents[2] / 'cases' / 'models' / 'stages.py'}:best_cuts"
    flags = ["--problem", problem, "--ratio", 1, "--trials", 150]
    assert cli("hunt", "--algorithm", subject, *flags).code == code
