"""What both preemptive problems use to find an optimum: whole costs, and a local search."""

import math
from collections.abc import Callable, Sequence
from random import Random

from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number, common_denominator, scaled, whole
from schedverify.problems.shared.preemptive.delay_costs import DelayCost
from schedverify.problems.shared.preemptive.jobs import Preemptive
from schedverify.problems.shared.priorities import best_order, per_weight

WholeCost = Callable[[int], int]


def whole_costs(instance: Preemptive) -> tuple[list[WholeCost], int]:
    """Return each job's scaled cost as a function of its scaled end, and the scale of costs."""
    grid = instance.time_scale
    scale = math.lcm(*(_denominator(cost, grid) for cost in instance.costs))
    releases = scaled(instance.releases, grid)
    return [
        _whole_cost(cost, release, grid, scale)
        for cost, release in zip(instance.costs, releases, strict=True)
    ], scale


def _denominator(cost: DelayCost, grid: int) -> int:
    if cost.kind == "steps":
        return cost.weight.denominator * common_denominator(value for _, value in cost.points)
    if cost.kind == "flow":
        return cost.weight.denominator * math.prod([grid] * cost.power)
    return cost.weight.denominator * grid * cost.due.denominator


def _whole_cost(cost: DelayCost, release: int, grid: int, scale: int) -> WholeCost:
    unit = cost.weight.numerator * (scale // _denominator(cost, grid))
    if cost.kind == "flow":
        power = cost.power
        return lambda end: unit * (end - release) ** power if end > release else 0
    if cost.kind == "steps":
        values = whole([value for _, value in cost.points])[0]
        steps = [
            (math.floor(time * grid), unit * value)
            for (time, _), value in zip(cost.points, values, strict=True)
        ][::-1]

        def stepped(end: int) -> int:
            for time, value in steps:
                if end > time:
                    return value
            return 0

        return stepped
    slope = unit * cost.due.denominator
    if cost.kind == "completion":
        return lambda end: slope * end
    allowance = unit * cost.due.numerator * grid
    return lambda end: slope * end - allowance if slope * end > allowance else 0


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
        sorted(jobs, key=lambda job: per_weight(sizes[job], loss[job])),
        sorted(jobs, key=lambda job: max(soonest[job], instance.costs[job].due)),
    ]
    if given is not None:
        orders.append(sorted(jobs, key=instance.completion_times(given).__getitem__))
    return orders


def search_job_orders(
    instance: Preemptive, orders: list[list[int]], operations: int, steps: int, rng: Random
) -> Schedule:
    """Search from these lists. Running one takes time in proportion to `operations`."""

    def cost_of(order: list[int]) -> Number:
        return instance.total_delay_cost(instance.by_priority(order))

    return instance.by_priority(best_order(orders, cost_of, 2 * operations, steps, rng))
