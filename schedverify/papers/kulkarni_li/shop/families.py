"""Shops and fractional covers that reach the parts of the rounding that small optima do not.

The measurements on them are for the O() statements of section 2, and decide nothing.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby, pairwise

from schedverify import ConcurrentShop, Curve, DelayCost, Plot
from schedverify.core.judging import ZERO_WITNESS, certified_bound
from schedverify.exact.numbers import Number
from schedverify.papers.kulkarni_li.shop.cover_lp import BETA, supply
from schedverify.papers.kulkarni_li.shop.geometric_cover import GEOMETRIC_COVER
from schedverify.papers.kulkarni_li.shop.heavy_light import Box, BoxCover, Rounding, round_cover
from schedverify.papers.kulkarni_li.shop.rectangles import Covering, to_covering
from schedverify.problems.shared.preemptive.steps import WholeShop

OBJECTIVES = ("flow", "squared flow", "tardiness")
_MACHINES = {"quick": (1, 2, 4), "full": (1, 2, 4, 8, 16)}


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


def random_shops(effort: str) -> Iterator[ConcurrentShop]:
    for seed in range(12 if effort == "quick" else 120):
        yield random_shop(7, 1 + seed % 4, OBJECTIVES[seed % 3], seed)


def spread_shops(effort: str) -> Iterator[ConcurrentShop]:
    sizes = [(14, 1), (20, 1), (26, 1), (26, 2), (30, 2)]
    sizes += [] if effort == "quick" else [(50, 2), (80, 3)]
    return (all_but_one(jobs, excess) for jobs, excess in sizes)


@lru_cache(maxsize=16)
def thin_rounding(machines: int, seed: int) -> tuple[Covering, Rounding]:
    """Round a made-up cover of the first random shop, from `seed` on, to reach both branches."""
    while True:
        shop = random_shop(80, machines, OBJECTIVES[seed % 3], seed, longest=3)
        covering = to_covering(WholeShop(shop))
        rounding = round_cover(covering, thin_cover(covering, seed), seed)
        if rounding.heavy and rounding.light:
            return covering, rounding
        seed += 1


def boundary_faces(instance: BoxCover) -> int:
    """Count the faces of the union's boundary that look along the axis of releases.

    Every box touches release 0, so these faces fix the boundary. A face is counted once for each
    capacity at which it shows.
    """
    on_level: dict[int, list[Box]] = defaultdict(list)
    for boxes in instance.objects.values():
        for level, box in boxes.items():
            on_level[level].append(box)
    return sum(
        _skyline(box for box in own if box[3:] >= capacity)
        for own in on_level.values()
        for capacity in {box[3:] for box in own}
    )


def _skyline(boxes: Iterable[Box]) -> int:
    spans = [(box[2][0], box[2][1] + 1, box[1][1]) for box in boxes]
    cuts = sorted({cut for bottom, top, _ in spans for cut in (bottom, top)})
    reach = (max((r for a, b, r in spans if a <= t < b), default=None) for t, _ in pairwise(cuts))
    return sum(release is not None for release, _ in groupby(reach))


def union_growth(effort: str, heavy: bool) -> str:
    """Report the boundary's faces for each object, as the machines double."""
    figures = []
    for machines in _MACHINES[effort]:
        _, rounding = thin_rounding(machines, 0)
        instance = rounding.heavy_instance if heavy else rounding.light_instance
        figures.append(f"{boundary_faces(instance)} for {len(instance.objects)} at m = {machines}")
    return "On random shops, the faces of the union for so many objects: " + ", ".join(figures)


def heavy_growth(effort: str) -> str:
    """Report the price of the heavy points' cover over that of its shares, as machines double."""
    figures = []
    for machines in _MACHINES[effort]:
        covering, rounding = thin_rounding(machines, 0)
        objects = rounding.heavy_instance.objects
        shares = sum(covering.rectangles[r].cost * rounding.scaled[r] for r in objects)
        ratio = covering.cost(rounding.heavy_sample.bought) / shares
        figures.append(f"{float(ratio):.2f} at m = {machines}")
    return "On made-up covers, the sample's price over the scaled shares': " + ", ".join(figures)


@cache
def certified_ratio(machines: int, objective: str, rounding: str = "paper") -> float:
    """Return a rounding's cost on a random shop, over the bound that the paper's program proves."""
    run = GEOMETRIC_COVER.run(random_shop(16, machines, objective, machines), rounding=rounding)
    return float(run.cost / certified_bound(run.instance, run.witness or ZERO_WITNESS))


def ratio_by_machines(effort: str) -> str:
    """Report the certified ratio of the paper's rounding, as the machines double."""
    figures = (f"{certified_ratio(m, 'flow'):.2f} at m = {m}" for m in _MACHINES[effort])
    return "The paper's rounding over its certified bound, on random shops: " + ", ".join(figures)


def ratio_by_objective(effort: str) -> str:
    """Report the worst certified ratio of the paper's rounding, for each objective."""
    worst = {o: max(certified_ratio(m, o) for m in _MACHINES[effort]) for o in OBJECTIVES}
    figures = (f"{ratio:.2f} for {objective}" for objective, ratio in worst.items())
    return "The paper's rounding over its certified bound, at worst: " + ", ".join(figures)


def ratio_plot() -> Plot:
    """Draw both roundings' certified ratios against the number of machines."""
    curves = [
        Curve(label, [(m, certified_ratio(m, "flow", name)) for m in _MACHINES["full"]])
        for name, label in [("paper", "the paper's rounding"), ("practical", "the practical one")]
    ]
    return Plot("machines", "cost over the certified bound", curves, log_x=True)
