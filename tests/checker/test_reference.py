"""The checker computes what the documentation says, on seeded cases that are made once."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from schedverify.checker import InvalidCertificateError
from schedverify.checker.bounds import KINDS, check_bound
from schedverify.checker.instances import read_instance
from schedverify.checker.shop_bounds import Prices
from tests.checker import forging, reference


@cache
def cases(problem, kind):
    rng, made = random.Random(f"{problem} {kind}"), []
    for _ in range(50):
        instance = forging.short_instance(problem, rng)
        witnesses = [forging.made_up_witness(instance, kind, rng) for _ in range(5)]
        made.append((instance.to_json(), [(w, reference.bound(instance, w)) for w in witnesses]))
    return made


@pytest.mark.parametrize(("problem", "kind"), KINDS)
def test_the_bound_is_the_documented_one(problem, kind):
    positive = 0
    for document, witnesses in cases(problem, kind):
        instance = read_instance(document)
        for witness, expected in witnesses:
            try:
                bound = check_bound(instance, witness)
            except InvalidCertificateError:
                bound = None
            assert bound == expected, (document, witness)
            positive += bool(bound)
    assert positive >= 25


@cache
def priced_jobs():
    """One job, its slopes, the range of its end, and the least of its cost less its reward."""
    rng, made = random.Random(0), []
    for _ in range(400):
        times = sorted(rng.sample(range(48), 3))
        points = [[f"{time}/4", cost] for time, cost in zip(times, (3, 9, 30), strict=True)]
        cost = rng.choice(
            [
                {"kind": "flow", "power": 2},
                {"kind": "tardiness", "due": f"{times[1]}/4", "weight": 8},
                {"kind": "steps", "points": points},
            ]
        )
        grid, first = rng.choice([1, 2]), rng.randint(0, 6)
        job = {"time": f"1/{grid}", "cost": cost}
        shop = read_instance({"problem": "precedence", "machines": 1, "jobs": [job]})
        slopes = {rng.randint(0, 12): rng.randint(-4, 12) for _ in range(rng.randint(1, 3))}
        last = first + rng.randint(0, 20)
        least = min(
            shop.jobs[0].cost(Fraction(end, grid))
            - sum(y * max(end - t, 0) for t, y in slopes.items())
            for end in range(first, last + 1)
        )
        made.append(
            (
                replace(shop, jobs=[shop.jobs[0]._replace(whole_cost=False)]),
                slopes,
                first,
                last,
                least,
            )
        )
    return made


def test_the_cheapest_end_is_found_without_trying_each():
    for shop, slopes, first, last, least in priced_jobs():
        prices = Prices(shop, [0])
        prices.right_side, prices.slopes = 1000, [slopes]
        assert prices.bound(1, [first], [last]) == 1000 + least
