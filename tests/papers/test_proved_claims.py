"""The theorems on labels, lists, cycles and half-points can fail, in the proof and on the runs."""

from dataclasses import replace
from fractions import Fraction

import pytest

from schedverify.claims.algorithm import Run
from schedverify.papers.classics.algorithms import LIST
from schedverify.papers.gandhi_mestre.choices import earliest_starts
from schedverify.problems.shared.graphs.schedules import from_starts
from schedverify.problems.shared.parallel.schedules import from_assignment
from tests.papers.proofs import broken_assumption, raised, relabelled, step_that_fails


@pytest.mark.parametrize(
    ("name", "old", "new", "step"),
    [
        ("gandhi-mestre/lemma-1", "degree[v] - 1", "degree[v] - 2", "end"),
        ("gandhi-mestre/lower-bounds", '"dual <= other', '"dual <= 0.99*other', "show"),
        ("gandhi-mestre/theorem-1", 'ratio = "3"', 'ratio = "2.99"', "show"),
        ("gandhi-mestre/minimal-makespan", 'ratio = "2"', 'ratio = "1.99"', "edge"),
        ("classics/graham-lpt-theorem", "(4*m - 1)/", "(4*m - 1.001)/", "algebra"),
        ("classics/kawaguchi-kyan-equal-ratios", '"(1 + sqrt(2))/2"', '"1.2071"', "last_job"),
        ("azar/theorem", 'ratio = "2"', 'ratio = "1.99"', "within"),
        ("kulkarni-li/claim-3.1", 'factor = "2"', 'factor = "1.99"', "show"),
    ],
)
def test_the_proof_fails_with_a_constant_tightened(name, old, new, step):
    assert step_that_fails(name, old, new) == step


def in_given_order(run):
    starts = earliest_starts(run.instance, range(run.instance.tasks))
    return replace(run, schedule=from_starts(run.instance, starts))


def one_edge_a_slot(run):
    return replace(run, schedule=from_starts(run.instance, range(run.instance.tasks)))


def round_robin(run):
    jobs = run.instance
    pieces = [p._replace(machine=k % jobs.machines) for k, p in enumerate(run.schedule.pieces)]
    machines = [piece.machine for piece in sorted(pieces)]
    return Run(jobs, from_assignment(jobs, machines), None)


def on_fastest_machines(run):
    pairs = zip(run.instance.allowed, run.instance.copies, strict=True)
    chosen = [sorted(times, key=times.get)[:copies] for times, copies in pairs]
    return replace(run, schedule=from_assignment(run.instance, chosen))


def with_details(change):
    return lambda run: replace(run, details=replace(run.details, **change(run.details)))


def unopened(details):
    rounding = details.rounding
    return {"rounding": replace(rounding, forest=rounding.fractional, openings=[])}


@pytest.mark.parametrize(
    ("name", "change", "assumptions"),
    [
        ("gandhi-mestre/theorem-1", in_given_order, "line_18"),
        ("gandhi-mestre/theorem-1", one_edge_a_slot, "line_18"),
        ("gandhi-mestre/dual-feasible", raised(2), "line_9"),
        ("gandhi-mestre/lower-bounds", raised(Fraction(1, 2)), "line_10"),
        ("gandhi-mestre/lemma-1", relabelled(lambda x: {"labels": [9] * len(x.labels)}), "line_12"),
        ("gandhi-mestre/minimal-2", one_edge_a_slot, "earliest"),
        ("classics/graham-lpt", lambda run: LIST.run(run.instance), "sorted"),
        ("classics/kawaguchi-kyan", round_robin, "greedy sorted"),
        ("azar/theorem-unrelated", on_fastest_machines, "takes_children"),
        ("azar/theorem-related", with_details(lambda x: {"deadline": x.deadline + 1}), "searched"),
        ("azar/theorem-identical", with_details(unopened), "joins"),
        (
            "kulkarni-li/claim-3.1",
            with_details(lambda x: {"deadlines": [due + 1 for due in x.deadlines]}),
            "half_point",
        ),
    ],
)
def test_a_broken_algorithm_breaks_an_assumption(name, change, assumptions):
    assert broken_assumption(name, change) in assumptions.split()
