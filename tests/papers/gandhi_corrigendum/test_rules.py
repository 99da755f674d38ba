"""Each per-run lemma holds on the real algorithm, and is tripped by a broken one."""

from dataclasses import replace
from fractions import Fraction

import pytest

from schedverify.claims.checks import Rule
from schedverify.papers.gandhi_corrigendum import algorithm
from schedverify.papers.gandhi_corrigendum.algorithm import LP_WAIT, LP_WAIT_REPAIRED, wait_function
from schedverify.papers.gandhi_corrigendum.families import release_family, varied_instances
from schedverify.papers.gandhi_corrigendum.paper import PAPER
from schedverify.papers.gandhi_corrigendum.relaxation import solve_relaxation
from schedverify.papers.gandhi_corrigendum.simulator import simulate
from schedverify.papers.shared import with_details
from schedverify.problems.migration.instance import Migration
from tests.papers.proofs import broken_assumption

FAMILY = release_family(8, 1000)
LATE = replace(FAMILY, releases=tuple(2 * release for release in FAMILY.releases))
STAR = Migration.build([("hub", leaf) for leaf in range(12)])


def broken_rules(run):
    return {
        claim.id.split("/")[1]
        for claim in PAPER.claims
        for check in claim.checks
        if isinstance(check, Rule) and check.applies(run)
        if not all(comparison.holds for comparison in check.compare(run))
    }


def lp_values(factor, among=slice(None)):
    def broken(instance):
        relaxation = solve_relaxation(instance)
        edge_values = list(relaxation.edge_values)
        edge_values[among] = [factor * value for value in edge_values[among]]
        vertex_values = [factor * value for value in relaxation.vertex_values]
        if among != slice(None):
            vertex_values = relaxation.vertex_values
        return replace(relaxation, edge_values=edge_values, vertex_values=vertex_values)

    return "solve_relaxation", broken


def waits(factor):
    return "wait_function", lambda *arguments: [int(factor * w) for w in wait_function(*arguments)]


def oversleeps(instance, waits, order):
    return simulate(instance, [9 * wait for wait in waits], order)


def blockers_skip_waiting(instance, waits, order):
    return simulate(instance, [wait if e < 2 else 0 for e, wait in enumerate(waits)], order)


@pytest.mark.parametrize(
    ("claim", "instance", "fault"),
    [
        ("lp-relaxation", STAR, lp_values(9)),
        ("lp-relaxation", STAR, lp_values(Fraction(9, 10))),
        ("lp-relaxation", STAR, lp_values(Fraction(9, 10), slice(0, None))),
        ("lp-relaxation", FAMILY, lp_values(Fraction(11, 10), slice(1, 2))),
        ("lemma-2.1-on-runs", STAR, lp_values(Fraction(1, 3))),
        ("release-times", FAMILY, waits(Fraction(1, 2))),
        ("lemma-4.1", STAR, ("simulate", oversleeps)),
        ("lemma-4.2", FAMILY, waits(Fraction(11, 10))),
        ("lemma-4.3", STAR, ("simulate", oversleeps)),
        ("lemma-4.4", FAMILY, lp_values(Fraction(3, 4), slice(2, None))),
        ("lemma-4.5", LATE, ("simulate", blockers_skip_waiting)),
        ("inequality-8", FAMILY, waits(Fraction(99, 100))),
        ("lemma-4.6", LATE, ("simulate", blockers_skip_waiting)),
        ("theorem-4.7-per-vertex", STAR, waits(9)),
        ("theorem-4.7-true-ratio", STAR, waits(9)),
    ],
)
def test_a_broken_algorithm_trips_the_lemma(claim, instance, fault, monkeypatch):
    assert not broken_rules(LP_WAIT.run(instance))
    monkeypatch.setattr(algorithm, *fault)
    assert claim in broken_rules(LP_WAIT.run(instance))


def test_an_infeasible_solution_of_the_program_breaks_an_assumption():
    def lowered(run):
        _, broken = lp_values(Fraction(9, 10))
        return with_details(run, relaxation=broken(run.instance))

    assert broken_assumption("gandhi-corrigendum/lp-relaxation", lowered) == "lp_1"


def test_a_broken_algorithm_trips_the_repaired_theorem(monkeypatch):
    monkeypatch.setattr(algorithm, *waits(9))
    assert "theorem-4.7-repaired" in broken_rules(LP_WAIT_REPAIRED.run(STAR))


def test_the_lemmas_hold_for_other_parameters():
    for instance in varied_instances("quick")[:10]:
        for alpha, beta in [(1, 0), (0, 1), ("5/2", "1/7")]:
            assert not broken_rules(LP_WAIT.run(instance, alpha=alpha, beta=beta))
