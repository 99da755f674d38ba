import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from schedverify.core.judging import certified_bound
from schedverify.errors import LimitError
from schedverify.papers.gandhi_corrigendum import vertex_program
from schedverify.papers.gandhi_corrigendum.algorithm import LP_WAIT_REPAIRED
from schedverify.papers.gandhi_corrigendum.bounds import load_witness, program_witness
from schedverify.papers.gandhi_corrigendum.relaxation import hub_from, solve_relaxation
from schedverify.papers.gandhi_corrigendum.vertex_program import Budget, cuts, swaps
from schedverify.papers.gandhi_corrigendum.vertex_program.hubs import guess_values
from schedverify.problems.migration.instance import Migration
from schedverify.solvers.lp import LinearProgram


def random_instance(seed):
    chance = random.Random(seed)
    order = chance.randint(3, 9)
    edges = [(chance.randrange(2), chance.randrange(2, order)) for _ in range(chance.randint(0, 8))]
    edges += [tuple(chance.sample(range(order), 2)) for _ in range(chance.randint(0, 2))]
    numbers = chance.choice([[1], [0, 1, 2, 9], [Fraction(1, 3), 2, 5], [1, 10**25]])
    return Migration.build(
        edges,
        chance.choices(numbers, k=len(edges)),
        chance.choices([0, 0, 0, *numbers], k=len(edges)),
        {vertex: chance.choice([0, 1, *numbers]) for vertex in range(order)},
    )


def printed_program(instance):
    """LP (1)-(4) with a row for every subset, and its variables."""
    p, lp = instance.lengths, LinearProgram()
    edges = [lp.add_variable(0, r + length) for r, length in zip(instance.releases, p, strict=True)]
    vertices = []
    for weight, at in zip(instance.weights, instance.incident, strict=True):
        vertices.append(lp.add_variable(weight, sum(p[e] for e in at)))
        for e in at:
            lp.add_row({vertices[-1]: 1, edges[e]: -1}, lower=0)
        for subset in (s for size in range(2, len(at) + 1) for s in combinations(at, size)):
            demand = Fraction(sum(p[e] for e in subset) ** 2 + sum(p[e] ** 2 for e in subset), 2)
            lp.add_row({edges[e]: p[e] for e in subset}, lower=demand)
    return lp, edges + vertices


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("guessed", [False, True])
@pytest.mark.parametrize("method", ["all swaps", "priced swaps", "cuts"])
def test_it_is_an_optimal_solution_of_the_printed_program(method, guessed, monkeypatch, scale):
    monkeypatch.setattr(vertex_program, "_WORTH_A_GUESS", 0 if guessed else 100)
    monkeypatch.setattr(cuts, "_BLOCK", 2 if guessed else 100)
    monkeypatch.setattr(vertex_program, "_DENSE", 0 if method == "cuts" else 100)
    monkeypatch.setattr(swaps, "_SMALL_DEGREE", 100 if method == "all swaps" else 0)
    for seed in range(60 * scale):
        instance = random_instance(seed)
        relaxation = solve_relaxation(instance)
        lp, variables = printed_program(instance)
        assert lp.optimum().objective == relaxation.value, seed
        assert certified_bound(instance, relaxation.witness) == relaxation.value, seed
        values = [*relaxation.edge_values, *relaxation.vertex_values]
        for variable, value in zip(variables, values, strict=True):
            lp.add_row({variable: 1}, value, value)
        assert lp.optimum().objective == relaxation.value, seed


def open_shop(jobs, machines):
    chance = random.Random(0)
    edges = [(job, ~machine) for job in range(jobs) for machine in range(machines)]
    lengths = [chance.randint(1, 99) for _ in edges]
    return Migration.build(edges, lengths, weights={~machine: 0 for machine in range(machines)})


@pytest.mark.parametrize(("jobs", "machines"), [(120, 4), (70, 8)])
def test_a_long_open_shop_is_solved_from_a_close_guess(jobs, machines):
    shop = open_shop(jobs, machines)
    relaxation = solve_relaxation(shop)
    assert certified_bound(shop, relaxation.witness) == relaxation.value
    hubs = [hub_from(shop, vertex, 0) for vertex in range(machines)]
    assert all(hub.is_satisfied(relaxation.vertex_values) for hub in hubs)
    floors = [sum(shop.lengths[edge] for edge in edges) for edges in shop.incident]
    guessed = sum(guess_values(shop.weights, floors, hubs).values())
    assert relaxation.value <= guessed < Fraction(102, 100) * relaxation.value


def test_a_hopeless_open_shop_is_refused_at_once():
    with pytest.raises(LimitError, match="too many pairs"):
        solve_relaxation(open_shop(1500, 6))


def test_a_large_star_gets_smiths_rule():
    leaves = 300
    star = Migration.build([(0, leaf) for leaf in range(1, leaves + 1)])
    assert solve_relaxation(star).value == leaves + leaves * (leaves + 1) // 2


@pytest.mark.parametrize("budget", [Budget(seconds=0, spokes=99), Budget(seconds=99, spokes=0)])
def test_a_limit_names_an_algorithm_without_a_program(budget):
    with pytest.raises(LimitError, match="primal-dual"):
        solve_relaxation(Migration.build(["ab", "ac", "ad"]), budget)


@pytest.mark.parametrize("dense", [0, 100])
def test_the_stronger_bound_lies_between_the_papers_and_a_schedule(dense, monkeypatch, scale):
    monkeypatch.setattr(vertex_program, "_DENSE", dense)
    for seed in range(40 * scale):
        instance = random_instance(seed)
        run = replace(LP_WAIT_REPAIRED.run(instance), details=None)
        loads, program = (
            certified_bound(instance, w(run)) for w in (load_witness, program_witness)
        )
        assert max(loads, solve_relaxation(instance).value) <= program <= run.cost, seed


def test_release_times_lift_the_bound_to_the_optimum_of_a_star():
    star = Migration.build(["ab", "ac", "ad"], releases=[10, 10, 10])
    run = LP_WAIT_REPAIRED.run(star)
    assert certified_bound(star, run.witness) == 4 * 11
    assert certified_bound(star, program_witness(run)) == 13 + 11 + 12 + 13
