"""Each lemma is tripped by a deliberately broken algorithm."""

from dataclasses import replace
from pathlib import Path

from schedverify import EdgeSum, Migration, Paper, Space, audit_claims, check
from schedverify.claims.ties import Ties
from schedverify.papers.gandhi_mestre import edge_sum, families, migration, rules, theorems
from schedverify.papers.gandhi_mestre.choices import earliest_starts
from schedverify.papers.gandhi_mestre.labelling import label_vertices

STARS = families.core_and_stars(4, stars_first=False)
PARALLEL = Migration.build([("a", "b"), ("a", "b"), ("a", "c")])
LENGTHS = Migration.build([(0, 1), (0, 2), (0, 3), (3, 4)], [5, 3, 2, 4], weights={1: 9, 2: 2})
MATCHING = EdgeSum.build([(0, 1), (0, 2), *((v, ~v) for v in range(3, 12))])


def broken_claims(graph, algorithm):
    violations = check(graph, algorithm).violations
    return {violation.rule.removeprefix("gandhi-mestre/") for violation in violations}


def one_at_a_time(graph, order):
    return [10 * edge for edge in range(graph.tasks)]


def relabel(monkeypatch, change):
    def broken(*args, **kwargs):
        labelling = label_vertices(*args, **kwargs)
        return replace(labelling, **change(labelling))

    monkeypatch.setattr(migration, "label_vertices", broken)


def test_ignoring_the_labels(monkeypatch):
    monkeypatch.setattr(migration, "order_by_labels", lambda graph, *_: range(graph.tasks))
    heavy_leaf = replace(STARS, weights=(0,) * (len(STARS.vertices) - 1) + (1,))
    assert broken_claims(heavy_leaf, "primal-dual") == {"lemma-1", "theorem-1"}


def test_raising_the_duals_twice_as_far(monkeypatch):
    relabel(
        monkeypatch, lambda old: {"rounds": [r._replace(amount=2 * r.amount) for r in old.rounds]}
    )
    broken = broken_claims(Migration.build([(0, 1), (0, 2)]), "primal-dual")
    assert broken == {"dual-feasible", "lower-bounds"}
    assert broken_claims(PARALLEL, "primal-dual") == {"theorem-1-multigraph"}
    assert broken_claims(LENGTHS, "primal-dual-wait") == {"theorem-2"}


def test_waiting_too_long(monkeypatch):
    simulate = migration.simulate
    monkeypatch.setattr(
        migration, "simulate", lambda g, waits, order: simulate(g, [9 * w for w in waits], order)
    )
    steps = rules.ends_by_label_and_load(migration.primal_dual_wait(LENGTHS, Ties()))
    assert any("the end of" in step.where and not step.holds for step in steps)


def test_idle_slots(monkeypatch):
    monkeypatch.setattr(migration, "earliest_starts", one_at_a_time)
    monkeypatch.setattr(edge_sum, "earliest_starts", one_at_a_time)
    assert broken_claims(PARALLEL, "lp-list") == {"kim-3"}
    assert broken_claims(PARALLEL, "primal-dual") == {"theorem-1-multigraph"}
    assert broken_claims(MATCHING, "minimal") == {"minimal-2", "minimal-makespan"}


def test_the_lightest_edges_first(monkeypatch):
    monkeypatch.setattr(edge_sum, "edge_order", lambda graph, *_: range(graph.tasks))
    star = EdgeSum.build([(0, leaf) for leaf in range(1, 6)], [0, 0, 0, 0, 1])
    assert broken_claims(star, "minimal") == {"minimal-2-weighted"}


def test_matchings_with_needless_edges(monkeypatch):
    monkeypatch.setattr(edge_sum, "strongly_minimal_slots", lambda *_: [1] + [2] * 10)
    assert broken_claims(MATCHING, "strongly-minimal") == {"theorem-3", "theorem-4"}


def test_a_schedule_that_is_only_minimal(monkeypatch):
    def first_fit(graph, _):
        return [start + 1 for start in earliest_starts(graph, range(graph.tasks))]

    monkeypatch.setattr(edge_sum, "strongly_minimal_slots", first_fit)
    path = EdgeSum.build([(0, 1), (3, 4), (2, 3), (1, 2)])
    assert "theorem-4" in broken_claims(path, "strongly-minimal")


def test_the_theorem_on_the_makespan_covers_a_last_edge_away_from_the_largest_degree():
    ends = [(3, 5), (1, 3), (1, 5), (2, 4), (1, 5), (1, 3)]
    graph, paper = EdgeSum.build(ends, [0, 1, 5, 0, 1, 2]), Paper("p")
    paper.each_run(
        "t", "minimal", rules.makespan_within_two, Space.of("edge-sum", tasks=4), trials=20
    )
    lemma = Path(__file__).parents[3] / "proofs" / "gandhi-mestre" / "minimal-makespan.toml"
    paper.theorem("t", lemma, describe=theorems.heaviest_first, instances=[graph])
    assert audit_claims(paper, jobs=1).claims[0].verdict == "proved"
