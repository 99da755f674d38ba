"""Each lemma is tripped by a deliberately broken step."""

from dataclasses import replace

import pytest

from schedverify import Makespan, check
from schedverify.claims.ties import Ties
from schedverify.papers.azar import algorithm, families, rules
from schedverify.papers.azar.algorithm import OPEN_CYCLES, round_shares
from schedverify.papers.azar.relaxation import Refusal

UNRELATED = Makespan(3, ((4, 5, 9), (3, 8, 4), (6, 5, 5), (7, 2, 3), (5, 6, 4)), (1, 2, 1, 2, 1))
IDENTICAL = Makespan(3, ((2, 2, 2), (3, 3, 3), (4, 4, 4), (4, 4, 4)))


def failures(comparisons):
    return " | ".join(str(comparison) for comparison in comparisons if not comparison.holds)


def spread_run(**changes):
    run = families.SPREAD.run(UNRELATED)
    rounding = replace(run.details.rounding, **changes)
    return replace(run, details=replace(run.details, rounding=rounding))


@pytest.fixture
def spread():
    return spread_run().details.rounding


def test_cycles_left_closed(spread):
    assert "close a cycle" in failures(
        rules.cycles_are_opened(spread_run(forest=spread.fractional))
    )


def test_cycles_opened_as_if_the_machines_were_identical(spread):
    flat = replace(spread.grid, times=[dict.fromkeys(row, 1) for row in spread.grid.times])
    broken = spread_run(forest=round_shares(flat, spread.fractional, Ties()).forest)
    assert "the load of machine" in failures(rules.cycles_are_opened(broken))


def test_a_lost_share(spread):
    broken = spread_run(forest=[{}, *spread.forest[1:]])
    assert "miss their copies" in failures(rules.cycles_are_opened(broken))


def test_rounding_without_a_forest(spread):
    chosen = [list(range(copies)) for copies in UNRELATED.copies]
    broken = spread_run(forest=spread.fractional, assignment=chosen)
    assert "rounded up on one machine" in failures(rules.forest_is_matched(broken))


def test_a_missing_copy(spread):
    broken = spread_run(assignment=[machines[:1] for machines in spread.assignment])
    assert "without their copies" in failures(rules.forest_is_matched(broken))


def test_a_solution_that_is_no_vertex(spread):
    run = OPEN_CYCLES.run(UNRELATED)
    assert failures(
        rules.few_jobs_are_split(replace(run, details=replace(run.details, rounding=spread)))
    )


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"refusal": Refusal(99, [1] * 3)}, "not refused"), ({"deadline": 3}, "2T")],
)
def test_a_search_that_is_far_off(change, reason):
    run = OPEN_CYCLES.run(UNRELATED)
    details = replace(run.details, **change)
    assert reason in failures(rules.decision_is_relaxed(replace(run, details=details)))


def test_check_names_the_claims_that_one_full_machine_breaks(monkeypatch):
    monkeypatch.setattr(algorithm, "match_forest", lambda grid, *_: [[0] for _ in grid.times])
    broken = {violation.rule for violation in check(IDENTICAL, "open-cycles").violations}
    assert broken == {"azar/forest-matching", "azar/relaxed-decision", "azar/theorem-identical"}
