import random
from fractions import Fraction
from itertools import product

import pytest

import schedverify
from schedverify.core.catalogue import instance_from_json
from schedverify.core.judging import certified_bound, cost, infeasibilities, schedule_from_json
from schedverify.core.optimum import Budget
from schedverify.errors import InputError
from schedverify.problems.bin_packing.instance import BinPacking
from schedverify.problems.bin_packing.optimum import best_witness
from schedverify.report.exhibit import exhibit
from schedverify.report.gantt import charts
from schedverify.solvers.optimum import improve, optimum, schedule_within
from schedverify.solvers.optimum.exact import by_enumeration

SMALL = BinPacking((3, 3, 2, 2, 2, 2), 7)
# First fit decreasing takes 8 bins, and 6 are exactly full.
FULL_BINS = BinPacking((23, 12, 9) * 4 + (13, 13, 9, 9) * 2, 44)


@pytest.mark.parametrize(
    "answer",
    [
        [[0, 2, 3], [1, 4, 5]],
        {"groups": [[], [1, 4, 5], {0, 2, 3}]},
        [0, 1, 0, 0, 1, 1],
        {"assignment": [7, 90, 7, 7, 90, 90]},
    ],
)
def test_each_form_of_answer(answer):
    packing = schedule_from_json(SMALL, answer)
    assert (infeasibilities(SMALL, packing), cost(SMALL, packing)) == ([], 2)
    (chart,) = charts(exhibit(SMALL, [("a packing", packing)]))
    assert (len(chart.rows), len(chart.bars)) == (2, 6)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([[0, 1, 2], [3, 4, 5]], "bin 0 holds 8, over the capacity of 7"),
        ([[0, 2, 3], [1, 4]], "item 5 is in no bin"),
        ([[0, 2, 3], [1, 4, 5], [5]], "item 5 is packed 2 times"),
    ],
)
def test_infeasible_packings(groups, message):
    assert [v.message for v in infeasibilities(SMALL, schedule_from_json(SMALL, groups))] == [
        message
    ]


def test_bad_input():
    jobs = [{"time": 1}, {"id": "sofa", "time": 9}]
    with pytest.raises(
        InputError, match=r"item 1 \('sofa'\) has size 9, .* over the capacity of 7"
    ):
        instance_from_json({"problem": "bin-packing", "capacity": 7, "jobs": jobs})
    with pytest.raises(InputError, match="positions of items, not sizes"):
        schedule_from_json(SMALL, [[7]])
    with pytest.raises(InputError, match="expected one of groups, assignment"):
        schedule_from_json(SMALL, {"order": [0, 1, 2, 3, 4, 5]})


def test_the_search_z3_and_the_bounds_agree_where_greedy_packing_fails(scale):
    rng = random.Random(0)
    hard = 0
    while hard < 6 * scale:
        instance = BinPacking(tuple(rng.randint(4, 11) for _ in range(7)), rng.randint(17, 24))
        best = optimum(instance)
        assert not infeasibilities(instance, best.schedule)
        assert certified_bound(instance, best_witness(instance)) <= best.cost
        if cost(instance, improve(instance, None, steps=0)) > best.cost:
            hard += 1
            assert by_enumeration(instance, None, Budget(None)).cost == best.cost
            assert schedule_within(instance, best.cost, seconds=60) is not None
            assert schedule_within(instance, best.cost - 1, seconds=60) is None


def test_the_witness_is_the_best_of_its_kind():
    rng = random.Random(1)
    for _ in range(40):
        instance = BinPacking(tuple(Fraction(rng.randint(2, 9), 2) for _ in range(15)), 6)
        witnesses = [
            {"kind": "dual-feasible", "small": f"{small}/4"} | ({"parts": parts} if parts else {})
            for small, parts in product(range(13), range(5))
        ]
        best = max(certified_bound(instance, witness) for witness in witnesses)
        assert certified_bound(instance, best_witness(instance)) >= best


def test_the_default_beats_first_fit_decreasing_and_is_certified():
    result = schedverify.check(FULL_BINS)
    assert (result.cost, result.lower_bound) == (6, 6)
    assert schedverify.verify(result.certificate).lower_bound == 6
    assert schedverify.run("local-search", FULL_BINS).schedule == result.schedule
