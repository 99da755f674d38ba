"""The decision at any deadline, against Z3 and the optimum."""

import math
from dataclasses import replace

import pytest
import z3

from schedverify import Makespan, Space, Ties, optimum
from schedverify.core.judging import certified_bound
from schedverify.papers.azar import families
from schedverify.papers.azar.algorithm import round_shares
from schedverify.papers.azar.relaxation import Grid, Refusal, Relaxation, Speeds, by_flow


def z3_solves_4(grid, deadline):
    solver = z3.SimpleSolver()
    x = [{i: z3.Real(f"x{j}_{i}") for i in row} for j, row in enumerate(grid.times)]
    for row, copies in zip(x, grid.copies, strict=True):
        solver.add(sum(row.values()) == copies, *(z3.And(s >= 0, s <= 1) for s in row.values()))
    solver.add(*(load <= deadline for load in grid.loads(x)))
    return solver.check() == z3.sat


def solves_4(grid, shares, deadline):
    return (
        [sum(row.values()) for row in shares] == list(grid.copies)
        and all(0 <= share <= 1 for row in shares for share in row.values())
        and max(grid.loads(shares)) <= deadline
    )


@pytest.mark.parametrize("family", ["restricted", "replicated"])
def test_the_flow_first_saturates_where_z3_first_solves_4(family):
    """That T is some work shared by at most m machines, so a grid finer by lcm(1..m) holds it."""
    instances = list(Space("makespan", family, 2, 3, 2).enumeration().instances())
    thirds, tried = Makespan(3, ((2, 2, 2), (3, 3, 3), (4, 4, 4), (4, 4, 4))), 0
    for instance in [thirds, *instances[:: len(instances) // 40 + 1]]:
        grid, finer = Grid.of(instance), math.lcm(*range(1, instance.machines + 1))
        grid = replace(grid, times=[{i: t * finer for i, t in row.items()} for row in grid.times])
        if any(len(set(row.values())) > 1 for row in grid.times):
            continue
        identical = Speeds([max(row.values()) for row in grid.times], [1] * grid.machines)
        deadline = 0
        while isinstance(flow := by_flow(grid, identical, grid.times, deadline), Refusal):
            deadline += 1
        assert solves_4(grid, flow, deadline)
        assert z3_solves_4(grid, deadline)
        assert not z3_solves_4(grid, deadline - 1)
        tried += 1
    assert tried > 10


def test_no_is_true_and_certified_and_yes_rounds_to_twice_the_deadline():
    answers = set()
    for instance in families.small_seeded("quick"):
        grid, best = Grid.of(instance), optimum(instance).cost
        relaxation = Relaxation(grid)
        least = relaxation.search().deadline
        for deadline in {least // 2, max(least - 1, 0), least, least + 1, best // grid.unit}:
            answer = relaxation.decide(deadline)
            answers.add(type(answer))
            if isinstance(answer, Refusal):
                assert (
                    deadline * grid.unit < certified_bound(instance, grid.witness(answer)) <= best
                )
            else:
                chosen = round_shares(grid, answer, Ties()).assignment
                assert solves_4(grid, answer, deadline)
                assert solves_4(grid, [dict.fromkeys(row, 1) for row in chosen], 2 * deadline)
    assert answers == {list, Refusal}
