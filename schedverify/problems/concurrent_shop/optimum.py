"""The exact optimum of a concurrent open shop."""

from operator import add

from schedverify.core.optimum import MAX_REMEMBERED, Budget, Optimum, require_small
from schedverify.exact.numbers import Number, scaled, unscaled
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.shared.preemptive.optimum import WholeCosts


def solve(instance: ConcurrentShop, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Concurrent open shop, by choosing the job that ends last.

    The last job of a set cannot end before the set's makespan, and ends by then with the lowest
    priority, at no cost to the others. So opt(S) is the least of opt(S - j) + cost_j(makespan(S)).
    """
    whole = WholeCosts(instance, cutoff)
    costs, scale, releases, limit = whole.costs, whole.scale, whole.releases, whole.limit
    times = [scaled(row, instance.time_scale) for row in instance.times]
    alone = [costs[job](releases[job] + max(times[job])) for job in instance.jobs]
    if sum(alone) >= limit:
        return None
    require_small(instance.tasks)
    known: dict[int, int] = {}
    last: list[int] = []
    best: list[int] | None = None

    def makespan(jobs: list[int]) -> int:
        loads = [0] * instance.machines
        for job in jobs:
            release = releases[job]
            if release:
                loads = [load if load > release else release for load in loads]
            loads = list(map(add, loads, times[job]))
        return max(loads)

    def extend(jobs: list[int], mask: int, spent: int, least: int) -> None:
        nonlocal best, limit
        if not jobs:
            best, limit = last[::-1], spent
            return
        budget.tick()
        end = makespan(jobs)
        for extra, job in sorted([(costs[job](end) - alone[job], job) for job in jobs]):
            if spent + least + extra >= limit:
                return
            rest, total = mask ^ 1 << job, spent + extra + alone[job]
            if total + known.get(rest, 0) < limit:
                last.append(job)
                extend([other for other in jobs if other != job], rest, total, least - alone[job])
                last.pop()
                if len(known) < MAX_REMEMBERED:
                    known[rest] = limit - total
            if not extra:
                return

    extend(
        sorted(instance.jobs, key=releases.__getitem__), (1 << instance.tasks) - 1, 0, sum(alone)
    )
    return None if best is None else Optimum(unscaled(limit, scale), instance.by_priority(best))
