"""The proofs on cycles and on the decision need their assumptions and constants, and the code."""

from dataclasses import replace

import pytest

from schedverify.papers.azar import families
from schedverify.papers.azar.algorithm import OPEN_CYCLES
from tests.papers.proofs import broken_assumption, step_that_fails


@pytest.mark.parametrize(
    ("name", "old", "new", "step"),
    [
        ("cycles-keep-shares", ' and gain[s, L[s]] <= loss[s, 1]"""', '"""', "passed_on"),
        ("open-cycles", "machine[t]] != 0), t, 1, P)", "machine[t]] >= 0), t, 1, P)", "separated"),
        ("open-cycles", "root[j] == root[n + i])", "root[j] >= 0)", "path"),
        ("forest-matching", 'factor = "2"', 'factor = "1.99"', "show"),
        ("relaxed-decision", "j, 1, n) > R*sum", "j, 1, n) >= R*sum", "no"),
        ("relaxed-decision", "finish[i] <= factor*", "finish[i] <= 1.99*", "yes"),
        ("proposition-1", 'value = "sum(sent[j], j, 1, n) ==', 'value = "0 <=', "saturated"),
    ],
)
def test_a_proof_fails_with_an_assumption_dropped_or_a_constant_tightened(name, old, new, step):
    assert step_that_fails(f"azar/{name}", old, new) == step


def with_details(change):
    return lambda run: replace(run, details=replace(run.details, **change(run.details)))


def with_rounding(change):
    return with_details(lambda x: {"rounding": replace(x.rounding, **change(x.rounding))})


def refusing_more(details):
    return {"refusal": details.refusal._replace(deadline=details.deadline)}


@pytest.mark.parametrize(
    ("name", "change", "assumption"),
    [
        ("open-cycles", with_rounding(lambda x: {"forest": x.fractional, "openings": []}), "joins"),
        ("open-cycles", with_rounding(lambda x: {"forest": x.fractional}), "step"),
        ("open-cycles", with_rounding(lambda _: {"children": {}}), "to_the_end"),
        ("relaxed-decision", with_details(refusing_more), "refused"),
        ("relaxed-decision", with_details(lambda x: {"deadline": x.deadline - 1}), "solves_4"),
    ],
)
def test_a_broken_algorithm_breaks_an_assumption(name, change, assumption):
    assert broken_assumption(f"azar/{name}", change) == assumption


def test_the_described_runs_open_cycles():
    """Those of the algorithm itself do, and spread shares give many, some of them long."""
    assert all(OPEN_CYCLES.run(each).details.rounding.openings for each in families.with_cycles())
    runs = [families.SPREAD.run(each) for each in families.small_seeded("quick")]
    lengths = [len(cycle.jobs) for run in runs for cycle in run.details.rounding.openings]
    assert len(lengths) > 20
    assert max(lengths) > 2
