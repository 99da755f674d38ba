import random
from fractions import Fraction

import networkx as nx
import pytest

from schedverify import Makespan, check, read_instance, verify
from schedverify.claims.ties import every_tie_break
from schedverify.core.judging import certified_bound
from schedverify.papers.azar import families, rules
from schedverify.papers.azar.algorithm import OPEN_CYCLES
from schedverify.papers.azar.relaxation import Grid, _saturate, least_load
from schedverify.problems.makespan.bounds import load_witness, pigeonhole_witness
from tests.oracles import enumerated_optimum, random_instance


def test_the_bound_and_the_makespan_bracket_the_optimum(scale):
    rng = random.Random(0)
    for _ in range(150 * scale):
        instance = random_instance("makespan", rng)
        result = check(instance, "open-cycles", ties=[rng.randrange(9) for _ in range(9)])
        assert result.verdict == "holds", result.violations
        assert result.algorithm_bound == Fraction(result.facts["deadline"])
        assert result.lower_bound <= enumerated_optimum(instance) <= result.cost
        assert result.cost <= 2 * result.algorithm_bound


def test_flows_and_the_linear_program_agree_on_the_least_deadline():
    models = set()
    for instance in families.seeded("quick"):
        details = OPEN_CYCLES.run(instance).details
        grid, least = details.rounding.grid, details.deadline
        models.add(details.model)
        for deadline in range(max(least - 1, grid.longest_job), least + 1):
            shares, _ = least_load(grid, grid.usable(deadline), 600)
            assert (max(grid.loads(shares)) <= deadline) == (deadline == least)
    assert models == {"identical", "related", "unrelated"}


@pytest.mark.parametrize("largest", [5, 2**31, 10**40])
def test_the_maximum_flow_is_exact_beyond_32_bits(largest):
    rng = random.Random(0)
    for _ in range(20):
        arcs = [(u, v, rng.randint(0, largest)) for v in range(8) for u in range(v)]
        network = nx.DiGraph([(u, v, {"capacity": room}) for u, v, room in arcs])
        left = {tail: {v: room for u, v, room in arcs if u == tail} for tail in range(8)}
        side = _saturate(left, 0, 7)
        amounts = [room - left[u][v] for u, v, room in arcs]
        balance = [0] * 8
        for (u, v, room), amount in zip(arcs, amounts, strict=True):
            assert 0 <= amount <= room
            balance[u] -= amount
            balance[v] += amount
        cut = sum(room for u, v, room in arcs if u in side and v not in side)
        assert balance == [-cut, 0, 0, 0, 0, 0, 0, cut]
        assert cut == nx.maximum_flow_value(network, 0, 7)


def test_weights_are_stretched_to_the_last_deadline_that_they_refuse():
    rng = random.Random(0)
    for _ in range(200):
        times = tuple(tuple(rng.randint(1, 12) for _ in range(3)) for _ in range(rng.randint(1, 8)))
        grid, weights = Grid.of(Makespan(3, times)), [rng.randint(1, 9), rng.randint(0, 9), 0]
        deadline = grid.longest_job
        while grid.weighted_work(weights, deadline) > deadline * sum(weights):
            deadline += 1
        assert grid.last_refused(weights).deadline == deadline - 1


def test_solutions_with_many_cycles_are_rounded():
    cycles = 0
    for instance in families.seeded("quick"):
        run = families.SPREAD.run(instance)
        cycles += len(run.details.rounding.openings)
        found = [*rules.cycles_are_opened(run), *rules.forest_is_matched(run)]
        assert all(comparison.holds for comparison in found)
    assert cycles > 300


def test_the_ties_reach_every_root():
    instance = Makespan(2, ((3, 3), (3, 3), (4, 4)))
    assert set(every_tie_break(lambda ties: OPEN_CYCLES.run(instance, ties).cost)) == {6, 7}


def test_the_cheap_bounds():
    instance = Makespan(2, ((7, 7), (6, 6), (5, 5), (1, 1)))
    assert certified_bound(instance, load_witness(instance)) == 10
    assert certified_bound(instance, pigeonhole_witness(instance)) == 11


def test_a_given_schedule_gets_the_linear_programs_bound():
    result = check(Makespan(2, ((2, 6),) * 8), schedule=[0] * 8)
    assert (result.cost, result.lower_bound) == (16, 12)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("fanjul-ruiz-original/111.txt", 117),
        ("fanjul-ruiz-original/221.txt", 55),
        ("fanjul-ruiz-original/1051.txt", 51),
        ("fanjul-ruiz-matrix/1001.txt", 504),
        ("pcmax-frangioni/NU_1_0010_05_0.txt", 193),
        ("pcmax-frangioni/U_3_1000_25_0.txt", 202498),
        ("pcmax-dimacs-style/*", 130),
    ],
)
def test_public_files(public_data, name, published):
    (path,) = (public_data / "parallel").glob(name)
    result = check(read_instance(path, problem="makespan").instance, "open-cycles")
    assert result.verdict == "holds"
    assert result.lower_bound <= published <= result.cost <= 2 * result.algorithm_bound
    verify(result.certificate)
