"""Small instances with every kind of cost, and with zeros and fractions."""

import random
from fractions import Fraction

import pytest

from schedverify import ConcurrentShop, DelayCost, Precedence
from schedverify.claims.checks import Rule
from schedverify.papers.catalogue import find_claim


def _cost(rng, fractional):
    kind = rng.choice(["completion", "flow", "tardiness", "steps"])
    weight = rng.choice([0, 1, 1, 2, 5] + [Fraction(1, 7), Fraction(5, 3)] * fractional)
    count = rng.randint(0, 3) if kind == "steps" else 0
    times = sorted(Fraction(rng.randint(0, 20), 2) for _ in range(count))
    points = tuple(zip(times, sorted(rng.randint(0, 9) for _ in times), strict=True))
    due = rng.choice([rng.randint(-2, 9)] + [Fraction(7, 3)] * fractional)
    power = rng.randint(1, 3) if kind == "flow" else 1
    return DelayCost(kind, weight, power, due if kind == "tardiness" else 0, points)


def _instance(problem, seed):
    rng = random.Random(seed)
    jobs, machines, fractional = range(rng.randint(0, 5)), rng.randint(1, 3), rng.random() < 0.3

    def amounts(count, most):
        whole = [rng.randint(0, most) for _ in count]
        return tuple(Fraction(v, 2) if fractional and v % 2 else v for v in whole)

    releases, costs = amounts(jobs, rng.choice([0, 6])), tuple(_cost(rng, fractional) for _ in jobs)
    if problem == "concurrent-shop":
        times = tuple(amounts(range(machines), 4) for _ in jobs)
        return ConcurrentShop(machines, times, releases, costs)
    after = tuple(tuple(j for j in range(k) if rng.random() < 0.3) for k in jobs)
    return Precedence(machines, amounts(jobs, 3), releases, costs, after)


@pytest.fixture
def awkward(scale):
    """`awkward(problem, count)` gives seeded instances."""
    return lambda problem, count: [_instance(problem, seed) for seed in range(count * scale)]


@pytest.fixture
def broken():
    """`broken(name, run)` lists the comparisons of a claim that fail on a run."""

    def failures(name, run):
        rules = [c for c in find_claim(f"kulkarni-li/{name}").checks if isinstance(c, Rule)]
        found = [c for rule in rules if rule.applies(run) for c in rule.compare(run)]
        assert found
        return [comparison for comparison in found if not comparison.holds]

    return failures
