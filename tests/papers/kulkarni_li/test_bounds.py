"""The checker's two kinds of witness, honest and forged, against the exact optimum."""

import copy
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from schedverify import (
    ConcurrentShop,
    DelayCost,
    InvalidCertificateError,
    Precedence,
    check,
    optimum,
    run,
)
from schedverify.checker.instances import read_instance
from schedverify.checker.shop_bounds import _least
from schedverify.core.catalogue import problem_of
from schedverify.core.judging import certified_bound
from schedverify.papers.kulkarni_li.shop.families import OBJECTIVES, random_shop

PROBLEMS = {"concurrent-shop": "geometric-cover", "precedence": "lp-migratory"}
PAIR = ConcurrentShop(1, ((2,), (2,)))
FAN = Precedence(1, (2, 2, 1), after=((), (), (0, 1)))
JUNK = [None, True, -1, 1.5, "x", "1/0", [], {}, [[]], 10**30, 0, 1, 2, 3, 7, "1/3"]


@pytest.mark.parametrize(
    ("instance", "rows", "bound"),
    [
        (PAIR, {}, 4),
        (PAIR, {"scale": 4, "queues": [[0, [0, 1], 1]]}, 6),
        (PAIR, {"windows": [[0, 0, 2, 1]]}, 6),
        (PAIR, {"covers": [[0, 0, 3, [], 2]]}, 6),
        (PAIR, {"covers": [[0, 0, 3, [0], 2]]}, 4),
        (FAN, {}, 7),
        (FAN, {"heads": [[2, 0]]}, 9),
        (FAN, {"scale": 4, "heads": [[2, 0]], "queues": [[[0, 1], 1]]}, 11),
    ],
)
def test_bounds_worked_by_hand(instance, rows, bound):
    assert certified_bound(instance, {"kind": "priced-ends", **rows}) == bound


@pytest.mark.parametrize(
    ("witness", "reason"),
    [
        ({"kind": "priced-ends", "links": [[0, 1, 1]]}, "not after"),
        ({"kind": "priced-ends", "lags": [[2, 0, 1, 1]]}, "not after"),
        ({"kind": "priced-ends", "heads": [[2, 9]]}, "no ancestor"),
        ({"kind": "priced-ends", "queues": [[[0, 0], 1]]}, "repeated"),
        ({"kind": "priced-ends", "windows": [[3, 1, 1]]}, "out of order"),
        ({"kind": "priced-ends", "windows": [[1, 3, -1]]}, "negative"),
        ({"kind": "priced-ends", "scale": 0}, "scale is 0"),
        ({"kind": "time-slots", "ends": [0, 4]}, "end before step 8"),
        ({"kind": "time-slots", "ends": [3, 9]}, "first slot"),
        ({"kind": "time-slots", "ends": [0, 9], "loads": [[0, 1]]}, "no load"),
    ],
)
def test_false_rows_are_refused(witness, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        certified_bound(FAN, witness)


def test_each_job_gets_its_cheapest_end(awkward):
    rng = random.Random(0)
    for instance in awkward("concurrent-shop", 150):
        shop = read_instance(instance.to_json())
        for job in shop.jobs:
            slopes = {rng.randint(0, 30): rng.randint(-20, 40) for _ in range(rng.randint(0, 4))}
            values = (
                3 * job.cost(Fraction(end, shop.grid))
                - sum(y * max(end - t, 0) for t, y in slopes.items())
                for end in range(2, 26)
            )
            assert _least(job, shop.grid, 3, slopes, 2, 25) == min(values)


def _forge(value, rng):
    """Change one place in a witness: a little, or to anything."""
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if value[key] and isinstance(value[key], list) and rng.random() < 0.9:
        _forge(value[key], rng)
    elif type(value[key]) is int and rng.random() < 0.7:
        value[key] = rng.choice([value[key] - 1, value[key] + 1, value[key] * 2, value[key] // 2])
    else:
        value[key] = copy.deepcopy(rng.choice(JUNK))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_forgery_proves_too_much(awkward, problem):
    rng, accepted, tight = random.Random(1), 0, 0
    instances = [instance for instance in awkward(problem, 70) if instance.tasks > 1]
    for instance in instances:
        result, best = run(PROBLEMS[problem], instance), optimum(instance).cost
        strong = problem_of(instance).bounds[-1].witness(result)
        tight += certified_bound(instance, strong) >= 0.95 * best
        for honest in [result.witness, strong] * 15:
            _forge(forged := copy.deepcopy(honest), rng)
            with suppress(InvalidCertificateError):
                assert certified_bound(instance, forged) <= best
                accepted += 1
    assert accepted > 200
    assert tight > 0.9 * len(instances)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_strong_bound_serves_a_poor_schedule_of_a_user(objective):
    instance = random_shop(14, 2, objective, 3)
    result = check(instance, schedule={"order": list(instance.jobs)})
    assert 0.9 * run("geometric-cover", instance).cost < result.lower_bound < result.cost


def test_numbers_beyond_floats_still_get_the_cheap_bound():
    instance = ConcurrentShop(1, ((2,), (2,)), costs=(DelayCost(weight=10**400),) * 2)
    assert check(instance, schedule={"order": [0, 1]}).lower_bound == 4 * 10**400
    assert check(instance).verdict == "holds"
