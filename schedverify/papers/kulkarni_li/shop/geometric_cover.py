"""The algorithm of Theorem 1.1, from the instance to the schedule, and a practical rounding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate, combinations, takewhile
from typing import Any

from schedverify import Algorithm, ConcurrentShop, LimitError, Parameter, Run, Ties
from schedverify.exact.numbers import Number, read_count
from schedverify.papers.kulkarni_li.shop.cover_lp import (
    FractionalCover,
    cover_witness,
    solve_cover_lp,
)
from schedverify.papers.kulkarni_li.shop.deterministic import Deterministic, round_deterministically
from schedverify.papers.kulkarni_li.shop.heavy_light import Rounding, round_cover
from schedverify.papers.kulkarni_li.shop.rectangles import Covering, to_covering
from schedverify.papers.shared import one_of, solved_once
from schedverify.problems.concurrent_shop.deadlines import (
    by_deadline,
    ends_in_order,
    run_in_order,
)
from schedverify.problems.shared.preemptive.steps import WholeShop

MAX_JOBS = 20_000
MAX_SWEEP = 12_000_000
_BUDGET = 1_000_000  # operations that are run while jobs are moved


@dataclass(frozen=True)
class CoverDetails:
    """The stages of one run. `paper_ends` is EDF on the paper's cover, and `ends` the result.

    Only the practical rounding has a `deterministic` cover.
    """

    covering: Covering
    fractional: FractionalCover
    rounding: Rounding
    paper_ends: list[int]
    ends: list[int]
    deterministic: Deterministic | None


def geometric_cover(
    instance: ConcurrentShop, ties: Ties, rounding: str = "practical", seed: int = 0
) -> Run[ConcurrentShop, CoverDetails]:
    """Choose deadlines by rounding a geometric covering program, and run EDF on each machine.

    Kulkarni and Li's Theorem 1.1 bounds their rounding by O(log(m log P)) times the optimum, in
    polynomial time. It cites the sampling step, and ours is not proved to meet that bound. The
    practical rounding is never worse than the paper's, nor than a deterministic one that is within
    400 L times the optimum, where L = ceil(log2(12 m (floor(log2 P) + 1) + 4)).
    """
    covering, fractional, rounded, ours, orders = _round(instance, rounding == "practical", seed)
    shop = covering.shop
    by_the_paper = ties.order(instance.jobs, covering.deadlines(rounded.cover).__getitem__)
    order = min([*orders, by_the_paper], key=partial(cost_in_order, shop))
    paper_ends, ends = ends_in_order(shop, by_the_paper), ends_in_order(shop, order)
    details = CoverDetails(covering, fractional, rounded, paper_ends, ends, ours)
    facts = {
        "rounding": rounding,
        "lp_value": str(fractional.value),
        "cover_cost": str(covering.cost(rounded.cover)),
        "paper_rounding_cost": str(total_cost(shop, paper_ends)),
        "heavy_points": len(rounded.heavy),
        "light_points": len(rounded.light),
        "sampling_rounds": rounded.heavy_sample.rounds + rounded.light_sample.rounds,
    }
    schedule = shop.schedule(run_in_order(shop, order))
    return Run(instance, schedule, details, cover_witness(covering, fractional), facts=facts)


@solved_once
def _round(
    instance: ConcurrentShop, practical: bool, seed: int
) -> tuple[Covering, FractionalCover, Rounding, Deterministic | None, list[list[int]]]:
    """Return the stages that no tie-break changes, and the orders of our own two roundings."""
    shop = WholeShop(instance)
    shop.require_horizon(shop.horizon)
    _require_at_most(instance.tasks, MAX_JOBS, "jobs")
    covering = to_covering(shop)
    _require_at_most(covering.sweep_size, MAX_SWEEP, "pairs of a point's level and a rectangle")
    fractional = solve_cover_lp(covering)
    rounded = round_cover(covering, fractional.x, seed)
    if not practical:
        return covering, fractional, rounded, None, []
    ours = round_deterministically(covering, fractional.x)
    improved = _practical_orders(covering, fractional.x, covering.deadlines(rounded.cover))
    guaranteed = by_deadline(covering.deadlines(ours.cover))
    return covering, fractional, rounded, ours, [*improved, guaranteed]


def total_cost(shop: WholeShop, ends: Sequence[int]) -> Number:
    """Return the cost of ending the jobs at these steps."""
    return sum(shop.cost(job, end) for job, end in enumerate(ends))


def cost_in_order(shop: WholeShop, order: Sequence[int]) -> Number:
    """Return the cost of running a priority list."""
    return total_cost(shop, ends_in_order(shop, order))


def _practical_orders(covering: Covering, x: Sequence[Number], due: list[int]) -> list[list[int]]:
    """Improve the best two of three orders: by these deadlines, by mean ends, and by length."""
    shop, boxes = covering.shop, covering.rectangles
    mean_ends = [
        release + sum(x[r] * (boxes[r].top - boxes[r].bottom) for r in own if x[r])
        for release, own in zip(shop.releases, covering.of_job, strict=True)
    ]
    keys: list[Any] = [due, mean_ends, list(map(max, shop.times))]
    best = sorted(map(by_deadline, keys), key=partial(cost_in_order, shop))[:2]
    tightened = dict.fromkeys(tuple(by_deadline(ends_in_order(shop, order))) for order in best)
    return [improve_order(shop, list(order)) for order in tightened]


def improve_order(shop: WholeShop, order: list[int]) -> list[int]:
    """Move single jobs, and then exchange pairs, while that pays and the budget lasts."""
    budget = _BUDGET // (1 + sum(len(period.jobs) for period in shop.contested))
    cost, rivals = cache(shop.cost), {job for period in shop.contested for job in period.jobs}
    alone, order = [j for j in order if j not in rivals], [j for j in order if j in rivals]

    def costs_of(tried: list[int]) -> list[Number]:
        nonlocal budget
        budget -= 1
        return list(map(cost, shop.instance.jobs, ends_in_order(shop, tried + alone)))

    def moved(job: int) -> Iterator[list[int]]:
        """A job's end depends only on the set before it, so two runs price all the others."""
        others = [other for other in order if other != job]
        first, last = costs_of([job, *others]), costs_of([*others, job])
        saved = [0, *accumulate(first[other] - last[other] for other in others)]
        best, paid = costs[job] - saved[order.index(job)], first[job]
        for place, saving in enumerate(saved):
            if paid - saving < best and budget > 0:  # The job pays no less at a later place.
                paid = costs_of(tried := [*others[:place], job, *others[place:]])[job]
                if paid - saving < best:
                    best = paid - saving
                    yield tried

    def exchanged() -> Iterator[list[int]]:
        paid, own = list(accumulate(costs[job] for job in order)), shop.periods_of
        for a, b in takewhile(lambda _: budget > 0, combinations(range(len(order)), 2)):
            if a + 1 < b and paid[a] < paid[b] and {*own[order[a]]}.intersection(own[order[b]]):
                tried = [*order[:a], order[b], *order[a + 1 : b], order[a], *order[b + 1 :]]
                if sum(costs_of(tried)) < sum(costs):
                    yield tried

    costs = costs_of(order)
    while budget > 0 and any(costs):
        before = order
        for job in takewhile(lambda _: budget > 0, before):
            if better := list(moved(job)):
                costs = costs_of(order := better[-1])
        if order is before:
            if (order := next(exchanged(), before)) is before:
                break
            costs = costs_of(order)
    return order + alone


def _require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(
            f"geometric-cover takes at most {limit:,} {what}, and this instance has {count:,}; "
            "take fewer jobs with --first, or check a schedule of your own with --schedule"
        )


GEOMETRIC_COVER = Algorithm(
    "geometric-cover",
    "concurrent-shop",
    "rounds a knapsack-cover LP on rectangles to deadlines, and runs EDF",
    geometric_cover,
    (
        Parameter(
            "rounding",
            "practical (the default, never worse) or paper",
            one_of("practical", "paper"),
        ),
        Parameter("seed", "the seed of the quasi-uniform sampling", read_count),
    ),
    preference=0,
    is_quick_on=lambda shop: shop.tasks <= 200,
    family="general",
)
