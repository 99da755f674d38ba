"""Shops, and fractional covers, that reach the parts of the rounding that small optima do not."""

import random
from fractions import Fraction

from schedverify import ConcurrentShop, DelayCost
from schedverify.exact.numbers import Number
from schedverify.papers.kulkarni_li.shop.cover_lp import BETA, supply
from schedverify.papers.kulkarni_li.shop.rectangles import Covering

OBJECTIVES = ("flow", "squared flow", "tardiness")


def all_but_one(jobs: int, excess: int) -> ConcurrentShop:
    """Each machine has a unit of every job but its own, and `excess` units too many for the due
    date. A late job costs 1, and the program makes each one late by excess/(jobs - 1).

    Once that is below 1/12, the points are heavy if `excess` is 1, and otherwise light.
    """
    times = tuple(tuple(int(job != machine) for machine in range(jobs)) for job in range(jobs))
    late = DelayCost("steps", points=((jobs - 1 - excess, 1),))
    return ConcurrentShop(jobs, times, costs=(late,) * jobs)


def small_shares() -> ConcurrentShop:
    """A shop whose program leaves ten shares so small that the deterministic rounding sweeps them.

    Three machines in a triangle make three dear jobs half late. On ten more, two of those fall
    just short of the excess, and one cheap job each makes up for it. These share the last machine.
    """
    size, cheap = 433, range(10)
    due, short = 2 * (size - 1), (size - 1,) * len(cheap)
    times = [(0, size, size, *short, 0), (size, 0, size, *short, 0), (size, size) + (0,) * 12]
    times += [(0, 0, 0, *(size * (i == job) for i in cheap), 86) for job in cheap]
    costs = (DelayCost("steps", weight, points=((due, 1),)) for weight in [64] * 3 + [1] * 10)
    return ConcurrentShop(14, tuple(times), costs=tuple(costs))


def random_shop(
    jobs: int, machines: int, objective: str, seed: int, longest: int = 16
) -> ConcurrentShop:
    """Return an overloaded shop with one of `OBJECTIVES`, weights, and times up to `longest`."""
    draw = random.Random(seed).randint
    times = tuple(tuple(draw(0, longest) for _ in range(machines)) for _ in range(jobs))
    releases = tuple(draw(0, 2) * jobs * longest // 16 for _ in range(jobs))
    costs = tuple(
        DelayCost("tardiness", draw(1, 5), due=draw(jobs, 3 * jobs) * longest // 8)
        if objective == "tardiness"
        else DelayCost("flow", draw(1, 5), 1 + (objective == "squared flow"))
        for _ in range(jobs)
    )
    return ConcurrentShop(machines, times, releases, costs)


def thin_cover(covering: Covering, seed: int) -> list[Number]:
    """Return shares that obey the rows for S*, with as many as can be left just below 1/12."""
    generator, whole = random.Random(seed), 20 * BETA
    parts = [generator.randint(8, 19) for _ in covering.rectangles]
    bought: set[int] = set()
    while True:
        before = len(bought)
        for point in covering.points(bought):
            if supply(point, parts) < whole * point.demand:
                # The sweep reads `bought` as it goes, so later points see this purchase.
                bought.add(generator.choice(list(point.capacities)))
        if len(bought) == before:
            return [1 if r in bought else Fraction(part, whole) for r, part in enumerate(parts)]
