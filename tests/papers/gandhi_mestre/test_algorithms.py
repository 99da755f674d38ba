import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from schedverify import EdgeSum, Migration, NotApplicableError, check, read_instance, run, verify
from schedverify.claims.ties import Ties, every_tie_break
from schedverify.core.judging import certified_bound
from schedverify.core.space import Space
from schedverify.papers.gandhi_mestre import families, rules
from schedverify.papers.gandhi_mestre.bounds import (
    ascended_split,
    best_split,
    busier_end_split,
    even_split,
)
from schedverify.papers.gandhi_mestre.choices import earliest_starts
from schedverify.papers.gandhi_mestre.edge_sum import lightest_slots, strongly_minimal_slots
from schedverify.papers.gandhi_mestre.families import FIGURES
from tests.oracles import enumerated_optimum, random_instance
from tests.papers.gandhi_mestre.definitions import (
    SPIDER,
    TRIANGLE,
    meets_definition_1,
    strongly_minimal_schedules,
)

PATH = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    "algorithm", ["primal-dual", "primal-dual-wait", "lp-list", "greedy", "minimal"]
)
def test_awkward_instances_are_certified(algorithm, scale):
    rng = random.Random(0)
    for _ in range(30 * scale):
        graph = random_instance("edge-sum" if algorithm == "minimal" else "migration", rng)
        if algorithm not in ("greedy", "minimal"):
            graph = replace(graph, releases=(0,) * graph.tasks)
        if algorithm in ("primal-dual", "lp-list"):
            graph = replace(graph, lengths=(1,) * graph.tasks)
        result = check(graph, algorithm)
        assert result.verdict == "holds", result.violations
        assert result.lower_bound <= enumerated_optimum(graph) <= result.cost
        assert not [note for note in result.notes if "refused" in note]


@pytest.mark.parametrize(
    ("algorithm", "graph", "other"),
    [
        ("primal-dual", Migration.build(PATH, [1, 2]), "primal-dual-wait"),
        ("lp-list", Migration.build(PATH, [1, 0]), "primal-dual-wait"),
        ("primal-dual", Migration.build(PATH, releases=[0, 1]), "greedy"),
        ("primal-dual-wait", Migration.build(PATH, releases=[0, 1]), "lp-wait-repaired"),
        ("strongly-minimal", TRIANGLE, "minimal"),
        ("lightest-matchings", TRIANGLE, "minimal"),
        ("strongly-minimal", EdgeSum.build(PATH, [1, 2]), "minimal"),
    ],
)
def test_a_refusal_names_an_algorithm_that_applies(algorithm, graph, other):
    with pytest.raises(NotApplicableError, match=f"; .*{other}"):
        run(algorithm, graph)
    assert check(graph, other).verdict == "holds"


def test_the_defaults():
    graphs = Migration.build(PATH), EdgeSum.build(PATH), TRIANGLE
    assert [check(g).algorithm for g in graphs] == ["primal-dual", "strongly-minimal", "minimal"]


def test_first_fit_takes_the_earliest_start(scale):
    rng = random.Random(0)
    for _ in range(60 * scale):
        edges = [rng.sample(range(5), 2) for _ in range(12)]
        lengths, releases = ([rng.randrange(top) for _ in edges] for top in (4, 15))
        busy, expected = set(), []
        for ends, length, start in zip(edges, lengths, releases, strict=True):
            while (needed := {(v, start + t) for v in ends for t in range(length)}) & busy:
                start += 1
            busy |= needed
            expected.append(start)
        assert earliest_starts(Migration.build(edges, lengths, releases), range(12)) == expected


def test_dense_multigraphs_get_strongly_minimal_schedules(scale):
    rng = random.Random(0)
    for _ in range(25 * scale):
        side = rng.randint(2, 12)
        rounds = [rng.sample(range(side), side) for _ in range(rng.randint(2, 6))]
        edges = [(u, ~v) for mates in rounds for u, v in enumerate(mates) if rng.random() < 0.95]
        graph = EdgeSum.build(rng.sample(edge, 2) for edge in rng.sample(edges, len(edges)))
        slots = strongly_minimal_slots(graph, Ties())
        assert meets_definition_1(graph, slots)
        assert all(len({slots[e] for e in at} - {0}) == len(at) for at in graph.incident)


def test_the_procedure_and_the_definition_agree_on_small_graphs():
    without = 0
    for graph in Space("edge-sum", "general", tasks=5).enumeration().instances():
        defined = set(map(tuple, strongly_minimal_schedules(graph)))
        assert all(rules.full_ends(graph, slots).holds for slots in defined)
        without += not defined
        if graph.sides is not None:
            found = every_tie_break(lambda ties, g=graph: strongly_minimal_slots(g, ties))
            assert set(map(tuple, found)) == defined
    assert without


def test_the_checker_gives_each_split_its_value_and_the_lp_is_best():
    for graph in families.edge_sums("quick"):
        best = best_split(graph, 600)
        for split in (even_split(graph), busier_end_split(graph), ascended_split(graph), best):
            assert certified_bound(graph, split.witness()) == split.value() <= best.value()
        assert ascended_split(graph).value() >= Fraction(95, 100) * best.value()


@pytest.mark.parametrize(("graph", "best", "relaxed"), [(TRIANGLE, 6, 4.5), (SPIDER, 10, 9)])
def test_the_solvers_agree_with_the_files_of_theorem_5(graph, best, relaxed):
    assert (enumerated_optimum(graph), best_split(graph, 600).value()) == (best, relaxed)


def test_each_matching_of_the_weighted_variant_has_the_least_weight(scale):
    rng = random.Random(0)
    for _ in range(40 * scale):
        edges = [(rng.randrange(3), ~rng.randrange(4)) for _ in range(rng.randint(1, 9))]
        sizes = (0, 1, 2, Fraction(7, 3), 10**30, 10**30 + 1)
        graph = EdgeSum.build(edges, [rng.choice(sizes) for _ in edges])
        slots = lightest_slots(graph, Ties([rng.randrange(9) for _ in range(30)]))
        assert meets_definition_1(graph, slots)
        for slot in set(slots):
            left = [e for e in range(graph.tasks) if slots[e] <= slot]
            tight = {v for v, at in enumerate(graph.incident) if len({*at} & {*left}) == slot}
            weights = {
                chosen: sum(graph.weights[e] for e in chosen)
                for size in range(4)
                for chosen in combinations(left, size)
                if len(ends := {v for e in chosen for v in graph.edges[e]}) == 2 * size
                and tight <= ends
            }
            assert weights[tuple(e for e in left if slots[e] == slot)] == min(weights.values())
        assert check(graph, "lightest-matchings").verdict == "holds"


@pytest.mark.parametrize("figure", FIGURES, ids=lambda figure: figure.claim)
def test_each_family_rises(figure):
    ratios = [ratio for _, ratio in figure.plot().curves[0].points]
    assert ratios == sorted(set(ratios))


@pytest.mark.parametrize("name", ["dimacs/jean.col", "dimacs/le450_5a.col", "snap/CA-GrQc.txt"])
def test_public_graphs(public_data, name):
    result = check(read_instance(public_data / "graphs" / name).instance, "primal-dual")
    assert result.verdict == "holds"
    assert result.cost <= 3 * result.algorithm_bound
    verify(result.certificate)
