"""Known values of the rules with a parameter, chance, rates, speed or a linear program."""

from fractions import Fraction

import pytest

from schedverify import Space, audit_claims, check, hunt, optimum, worst
from schedverify.functions.answers import PlainFunction
from schedverify.papers.textbook import rules
from schedverify.papers.textbook.witnesses import instance

HALF = {"settings": {"lam": "1/2"}}
PAIR = instance("1|r|sum wC", [2, 1], release=[0, 1], weight=[1, 2])


def weighing(machines, times):
    return instance(f"P{machines}||sum wC", times, weight=times)


@pytest.mark.parametrize(
    ("rule", "jobs", "conditions", "cost", "best"),
    [
        (rules.random_machines, weighing(2, [1, 1]), {}, "5/2", 2),
        (rules.random_machines, weighing(2, [1, 2, 1]), {}, "17/2", 7),
        (rules.random_machines, weighing(3, [1, 1, 1]), {}, "4", 3),
        (rules.alpha_points, instance("1|r|sum C", [4, 1, 1], release=[0, 1, 1]), {}, "51/4", 12),
        (rules.round_robin, instance("1|pmtn|sum C", [1] * 3), {}, "9", 6),
        (rules.trusting_round_robin, instance("1|pmtn|sum C", [1, 2, 3]), HALF, "34/3", 10),
        (rules.trusting_round_robin, instance("1|pmtn|sum C", [3, 2, 1]), HALF, "16", 10),
        (rules.least_done, instance("1|r,pmtn|sum F", [1] * 6), {"speed": 2}, "18", 21),
        (rules.least_done, instance("1|r,pmtn|sum F", [1] * 4), {"speed": "3/2"}, "32/3", 10),
        (rules.lp_order, PAIR, {}, "8", 8),
    ],
)
def test_costs(rule, jobs, conditions, cost, best):
    assert (str(check(jobs, rule, **conditions).cost), optimum(jobs).cost) == (cost, best)


def test_the_worst_ratios_of_the_k_longest_jobs():
    space = Space.of("P2||Cmax", tasks=7, max_time=3)
    ours = PlainFunction(rules.k_longest).as_algorithm("k-longest", space.problem, "")
    table = worst(ours, space, over={"k": [0, 2, 4]}, trace=False)
    assert [str(row.ratio) for row in table.rows.values()] == ["3/2", "5/4", "7/6"]


def test_the_worst_ratios_of_round_robin():
    space = Space.of("1|pmtn|sum C", max_time=2)
    table = worst(rules.round_robin, space, over={"tasks": [3, 4]}, non_clairvoyant=True)
    assert [str(row.ratio) for row in table.rows.values()] == ["3/2", "8/5"]


def test_the_linear_programs():
    relaxed = rules.completion_times([2, 1], [0, 1], [1, 2])
    assert (relaxed.objective, relaxed.values) == (Fraction(13, 2), (Fraction(5, 2), 2))
    times = [[1, 2], [2, 1], [2, 2]]
    assert (rules.pruned_lp(times, 2), optimum(instance("R2||Cmax", times)).cost) == (2, 3)


def test_the_rule_that_reads_the_total_is_not_online():
    result = check(instance("P2|online|Cmax", [1, 1, 1]), rules.by_the_total, ratio="4/3")
    assert [violation.rule for violation in result.violations] == ["online"]


@pytest.mark.parametrize(
    ("rule", "problem", "options"),
    [
        (rules.k_longest, "P2||Cmax", {"settings": {"k": 2}, "ratio": "1.24"}),
        (rules.round_robin, "1|pmtn|sum C", {"non_clairvoyant": True, "ratio": "1.7"}),
        (rules.least_done, "1|r,pmtn|sum F", {"speed": "3/2", "ratio": 1}),
        (rules.lp_order, "1|r|sum wC", {"against": rules.completion_lp, "ratio": "3/2"}),
        (None, "R2||Cmax", {"gap": rules.pruned_lp, "ratio": "1.4"}),
    ],
)
def test_a_false_neighbour_falls(rule, problem, options):
    result = hunt(
        rule, Space.of(problem, tasks=3 if rule is None else None), trials=5000, **options
    )
    assert (result.verdict, result.reason) == ("refuted", None)


def test_the_true_theorems_pass():
    names = [
        "k-longest",
        "list-online",
        "random-machines",
        "round-robin",
        "least-done",
        "pruned-lp",
    ]
    assert not audit_claims([f"textbook/{name}" for name in names], jobs=1).disagreements
