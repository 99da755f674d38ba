"""Evidence counts only if it can fail, and an enumeration covers what it says."""

import random
from dataclasses import replace
from functools import partial
from itertools import permutations
from pathlib import Path

import pytest

from schedverify import InputError, Paper, Samples, Space, audit_claims
from schedverify.claims.checks import Guarantee
from schedverify.claims.claim import Exhaustive, Hunted
from schedverify.claims.ties import every_tie_break
from schedverify.commands.verdicts import gather
from schedverify.functions.loading import load_function
from schedverify.papers.catalogue import find_algorithm, find_claim
from schedverify.search.exhaustive.coverage import coverage

SERIAL = f"{Path(__file__).parents[1] / 'cases' / 'verdicts' / 'serial.py'}:serial"


def lpt(p):
    return {"order": sorted(range(len(p)), key=lambda job: -p[job])}


def audited(method, *arguments, trials=130, **options):
    paper = Paper("p")
    getattr(paper, method)("t", *arguments, trials=trials, **options)
    return audit_claims(paper, jobs=1).claims[0]


def caught(claim):
    return [[each["caught"] for each in piece.details["controls"]] for piece in claim.evidence]


def two_machines(tasks):
    return Space.of("P2||Cmax", tasks=tasks, max_time=3)


def enumeration_of(claim):
    return next(piece for piece in claim.evidence if isinstance(piece, Exhaustive))


def test_three_edges_do_not_verify_the_ratio_3_and_the_audits_space_refutes_one_edge_a_slot():
    theorem = find_claim("gandhi-mestre/theorem-1")
    small = Space("migration", "unit", tasks=3, max_time=2)
    piece = gather(theorem, Exhaustive(small, small, one_numbering=True), "quick")
    assert (piece.verdict, piece.counts) == ("unknown", False)
    serial = load_function(SERIAL)
    assert audited("guarantee", serial, 3, small).verdict == "tested"
    claim = Paper("p").guarantee("t", serial, 3, small)
    assert gather(claim, enumeration_of(theorem), "quick").verdict == "refuted"


def test_an_infeasible_control_is_a_mistake_and_not_caught():
    with pytest.raises(InputError, match="infeasible answer"):
        audited("guarantee", lpt, 5, two_machines(3), control=lambda p: {"pieces": []})


def test_samples_need_a_strategy():
    paper = Paper("p")
    paper.claim("t", samples=Samples("numbers", lambda: 3, lambda x: (x, "<=", x), 10))
    with pytest.raises(InputError, match="3 is no Hypothesis strategy"):
        audit_claims(paper, jobs=1)


def test_the_enumeration_of_lists_has_every_order():
    claim = find_claim("classics/graham-list")
    piece = gather(claim, enumeration_of(claim), "quick")
    assert (piece.verdict, piece.details["worst_ratio"]) == ("verified", "5/3")
    covered = coverage(enumeration_of(claim), "quick")
    assert len({*covered.instances()}) == sum(3**count for count in range(1, 7))


@pytest.mark.parametrize(
    ("name", "space"),
    [
        ("primal-dual", Space("migration", "unit", tasks=3, max_time=2)),
        ("minimal", Space("edge-sum", "general", tasks=4)),
        ("lpt", Space("makespan", "identical", 2, 5, 3)),
        ("wspt", Space("weighted-completion", "identical", 1, 3, 2)),
    ],
)
def test_one_numbering_is_enough_where_the_audit_takes_one(name, space):
    def costs(instance):
        return {run.cost for run in every_tie_break(partial(find_algorithm(name).run, instance))}

    enumeration = space.enumeration()
    for instance in enumeration.instances():
        assert {frozenset(costs(other)) for other in enumeration.task_orders(instance)} == {
            frozenset(costs(instance))
        }


@pytest.mark.parametrize("problem", ["P2|prec|Cmax", "precedence", "1|r|sum C"])
def test_skipping_equal_jobs_loses_no_order(problem):
    enumeration = Space.of(problem, tasks=3, max_time=1).enumeration()
    for instance in enumeration.instances():
        orders = permutations(range(instance.tasks))
        every = {enumeration.reordered(instance, order) for order in orders}
        assert set(enumeration.task_orders(instance)) == every


def test_the_verdict_falls_with_the_power_of_the_space():
    sharp, coarse, none = (audited("guarantee", lpt, "7/6", two_machines(n)) for n in (5, 4, 2))
    assert (sharp.verdict, caught(sharp)[0]) == ("verified", [True, True])
    assert (coarse.verdict, caught(coarse)[0]) == ("tested", [False, True])
    assert (none.verdict, caught(none)[0]) == ("unknown", [False, False])
    assert [claim.evidence[0].details["decisive"] for claim in (sharp, coarse)] == [10, 0]


def test_a_claim_is_as_weak_as_its_weakest_space():
    assert audited("guarantee", lpt, "7/6", [two_machines(5), two_machines(2)]).verdict == "unknown"


def test_a_declared_control_has_no_fallback():
    assert audited("guarantee", lpt, 2, two_machines(5), control="5/4").verdict == "unknown"
    assert audited("guarantee", lpt, 2, two_machines(5), control="8/7").verdict == "verified"


def test_a_control_that_is_refuted_refutes_nothing_of_the_claim():
    claim = audited("guarantee", lpt, "7/6", two_machines(5), control=lambda p: [0] * len(p))
    assert (claim.verdict, claim.failures) == ("verified", [])


def test_optimality_is_controlled_by_a_rare_slip():
    def shortest_first(p):
        return sorted(range(len(p)), key=p.__getitem__)

    claim = audited("guarantee", shortest_first, 1, Space.of("1||sum C", tasks=4))
    assert (claim.verdict, caught(claim)) == ("verified", [[True], [True]])


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        (lambda p, optimum: (sum(p), "<=", 2 * optimum), "verified"),
        (lambda p, optimum: (sum(p), "<=", 3 * optimum), "tested"),
        (lambda p, optimum: (sum(p), "<=", 9 * optimum), "unknown"),
        (lambda p, optimum: sum(p) <= 2 * optimum, "tested"),
        (lambda p: None, "unknown"),
        (lambda p, optimum: (2 * optimum, ">", sum(p)), "refuted"),
    ],
)
def test_statements_get_a_control_as_far_as_can_be(statement, verdict):
    assert audited("each_instance", statement, two_machines(4), trials=40).verdict == verdict


def test_trials_with_nothing_to_decide_do_not_count():
    claim = audited("guarantee", lpt, "7/6", two_machines(5), decides=lambda n: n > 5)
    assert claim.verdict == "unknown"


def test_an_algorithm_that_draws_random_numbers_has_no_verdict():
    def shuffled(p):
        return {"order": random.sample(range(len(p)), len(p))}

    assert audited("guarantee", shuffled, "3/2", two_machines(5)).verdict == "unknown"


def test_a_weaker_algorithm_in_our_place_is_refuted_by_the_same_evidence():
    claim = find_claim("classics/graham-lpt")
    weaker = replace(claim, checks=[Guarantee((find_algorithm("list"),), "4/3 - 1/(3m)")])
    assert gather(weaker, enumeration_of(claim), "quick").verdict == "refuted"


def test_a_hunt_that_misses_its_control_is_made_once_more_and_still_may_not_count():
    claim = Paper("p").guarantee("t", lpt, 2, two_machines(5), control="3/2", trials=50)
    hunted = next(piece for piece in claim.evidence if isinstance(piece, Hunted))
    piece = gather(claim, hunted, "quick")
    assert (piece.verdict, piece.counts) == ("unknown", False)
    assert piece.details["trials"] == 4 * hunted.trials
