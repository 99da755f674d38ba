"""Measurements for the O() statements of section 2. They decide nothing."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import groupby, pairwise

from schedverify import Curve, Plot
from schedverify.claims.claim import Effort
from schedverify.core.certificates import ZERO_WITNESS, certified_bound
from schedverify.papers.kulkarni_li.algorithms import GEOMETRIC_COVER
from schedverify.papers.kulkarni_li.shop.families import OBJECTIVES, random_shop, thin_cover
from schedverify.papers.kulkarni_li.shop.heavy_light import Box, BoxCover, Rounding, round_cover
from schedverify.papers.kulkarni_li.shop.rectangles import Covering, to_covering
from schedverify.problems.shared.preemptive.steps import WholeShop

_MACHINES = {"quick": (1, 2, 4), "full": (1, 2, 4, 8, 16)}


def thin_rounding(machines: int, seed: int) -> Rounding:
    """Round a made-up cover of the first random shop, from `seed` on, to reach both branches."""
    return _thin(machines, seed)[1]


@lru_cache(maxsize=16)
def _thin(machines: int, seed: int) -> tuple[Covering, Rounding]:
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


def union_growth(effort: Effort, heavy: bool) -> str:
    """Report the boundary's faces for each object, as the machines double."""
    figures = []
    for machines in _MACHINES[effort]:
        rounding = thin_rounding(machines, 0)
        instance = rounding.heavy_instance if heavy else rounding.light_instance
        figures.append(f"{boundary_faces(instance)} for {len(instance.objects)} at m = {machines}")
    return "On random shops, the faces of the union for so many objects: " + ", ".join(figures)


def heavy_growth(effort: Effort) -> str:
    """Report the price of the heavy points' cover over that of its shares, as machines double."""
    figures = []
    for machines in _MACHINES[effort]:
        covering, rounding = _thin(machines, 0)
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


def ratio_by_machines(effort: Effort) -> str:
    """Report the certified ratio of the paper's rounding, as the machines double."""
    figures = (f"{certified_ratio(m, 'flow'):.2f} at m = {m}" for m in _MACHINES[effort])
    return "The paper's rounding over its certified bound, on random shops: " + ", ".join(figures)


def ratio_by_objective(effort: Effort) -> str:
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
