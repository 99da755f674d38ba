"""What both preemptive problems use to find an optimum: whole costs, and a local search."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number, scaled, unscaled, whole_limit
from schedverify.problems.shared.preemptive.delay_costs import DelayCost
from schedverify.problems.shared.preemptive.jobs import Preemptive
from schedverify.problems.weighted_completion.instance import smith_ranks

_REMEMBERED_ENDS = 10_000


class WholeCosts:
    """An instance's costs in whole numbers, for an exact search below a cutoff.

    `costs[job](end)` is multiplied by `scale`, with the end and the `releases` counted in steps.
    The optimum is sought below `limit`.
    """

    def __init__(self, instance: Preemptive, cutoff: Number | None) -> None:
        grid, scale = instance.time_scale, instance.cost_scale

        def whole(cost: DelayCost, release: Number) -> Callable[[int], int]:
            if cost.kind != "steps" and cost.power == 1:
                weight = cost.weight * scale
                slope, spared = weight // grid, int(weight * cost.onset(release))
                return lambda end: paid if (paid := slope * end - spared) > 0 else 0
            return lru_cache(_REMEMBERED_ENDS)(
                lambda end: int(scale * cost.at(unscaled(end, grid), release))
            )

        self.costs = list(map(whole, instance.costs, instance.releases))
        self.scale, self.releases = scale, scaled(instance.releases, grid)
        self.horizon = max(self.releases, default=0) + int(instance.busy_time() * grid)
        self.limit = whole_limit(cutoff, scale, sum([cost(self.horizon) for cost in self.costs]))


def first_orders(
    instance: Preemptive, sizes: Sequence[Number], given: Schedule | None
) -> list[list[int]]:
    """List the jobs by size over what a delay costs, by due date, and by their given ends."""
    jobs, horizon = instance.jobs, instance.busy_time()
    soonest = [release + size for release, size in zip(instance.releases, sizes, strict=True)]
    loss = [
        instance.delay_cost(job, soonest[job] + horizon) - instance.delay_cost(job, soonest[job])
        for job in jobs
    ]
    orders = [
        sorted(jobs, key=smith_ranks(list(zip(sizes, loss, strict=True))).__getitem__),
        sorted(jobs, key=lambda job: max(soonest[job], instance.costs[job].due)),
    ]
    if given is not None:
        orders.append(sorted(jobs, key=instance.completion_times(given).__getitem__))
    return orders
