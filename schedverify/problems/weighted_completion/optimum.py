"""The least weighted sum of completion times: on identical machines, and on any."""

from fractions import Fraction
from itertools import product
from operator import add

from schedverify.core.optimum import MAX_REMEMBERED, Budget, Optimum, require_small
from schedverify.exact.numbers import Number, unscaled, whole, whole_limit
from schedverify.problems.shared.parallel.schedules import from_assignment
from schedverify.problems.weighted_completion.instance import WeightedCompletion


def solve_identical(
    instance: WeightedCompletion, cutoff: Number | None, budget: Budget
) -> Optimum | None:
    """Weighted completion time on identical machines, by appending the jobs in Smith's order."""
    require_small(instance.tasks)
    machines = instance.machines
    times, time_scale = whole(instance.sizes or ())
    weights, weight_scale = whole([row[0] for row in instance.weights])
    scale = time_scale * weight_scale
    limit = whole_limit(cutoff, scale, sum(times) * sum(weights))
    order = [job for job in instance.jobs if times[job] and weights[job]]
    order.sort(key=lambda job: Fraction(times[job], weights[job]))
    # For the jobs from each one on: their weight, their cost alone, and the sum in the bound of
    # Eastman, Even and Isaacs, which is 2m times a cost. Beside them, the work before them.
    tails = [(0, 0, 0, sum(times[job] for job in order))]
    for job in reversed(order):
        weight, alone, spread, work = tails[-1]
        p, w = times[job], weights[job]
        spread += w * (2 * work - p + machines * p)
        tails.append((weight + w, alone + w * p, spread, work - p))
    tails.reverse()
    seen: dict[tuple[int, ...], int] = {}
    starts = [0] * len(order)
    best = None

    def extend(depth: int, loads: list[int], squares: int, spent: int) -> None:
        nonlocal best, limit
        weight, alone, spread, work = tails[depth]
        if spent + alone + weight * loads[0] >= limit:
            return
        if depth == len(order):
            best, limit = starts[:], spent
            return
        p, w = times[order[depth]], weights[order[depth]]
        imbalance = machines * squares - work * work
        if p * spread - w * imbalance > 2 * machines * p * (limit - 1 - spent):
            return
        key = tuple(loads)
        if seen.get(key, limit) <= spent:
            return
        if len(seen) < MAX_REMEMBERED:
            seen[key] = spent
        budget.tick()
        # In an optimum no job starts after some machine has ended, so none after the mean end.
        latest = (tails[-1][3] - p) // machines
        for position, load in enumerate(loads):
            if load > latest:
                return
            if not position or load != loads[position - 1]:
                after = loads[:]
                after[position] += p
                after.sort()
                starts[depth] = load
                extend(depth + 1, after, squares + p * (2 * load + p), spent + w * (load + p))

    extend(0, [0] * machines, 0, 0)
    if best is None:
        return None
    assignment, loads = [0] * instance.tasks, [0] * machines
    for job, start in zip(order, best, strict=True):
        assignment[job] = loads.index(start)
        loads[assignment[job]] += times[job]
    return Optimum(unscaled(limit, scale), from_assignment(instance, assignment))


def solve_unrelated(
    instance: WeightedCompletion, cutoff: Number | None, budget: Budget
) -> Optimum | None:
    """Weighted completion time, by assigning one job at a time.

    In Smith's order a machine costs w p for each job and min(w p', w' p) for each pair of its jobs.
    """
    machines, count = instance.machines, instance.tasks
    given = [time for row in instance.times for time in row]
    times, time_scale = whole([time or 0 for time in given])
    weights, weight_scale = whole([weight for row in instance.weights for weight in row])
    scale = time_scale * weight_scale
    barred = sum(times) * sum(weights) + 1
    limit = whole_limit(cutoff, scale, barred - 1)
    alone = [
        barred if time is None else size * weight
        for time, size, weight in zip(given, times, weights, strict=True)
    ]
    cheapest = [min(alone[job * machines : (job + 1) * machines]) for job in range(count)]
    if sum(cheapest) >= limit:
        return None
    require_small(count)
    order = sorted(range(count), key=cheapest.__getitem__)
    columns = [
        [(times[at], weights[at], alone[at]) for at in [job * machines + i for job in order]]
        for i in range(machines)
    ]
    # `pairs[place][machine][other]` is what two jobs cost each other there, for each earlier other.
    pairs: list[list[list[int]]] = [[] for _ in order]
    for (at, row), column in product(enumerate(pairs), columns):
        budget.tick()
        time, weight, _ = column[at]
        row.append([min(p * weight, w * time) for p, w, _ in column[:at]])
    first: dict[object, int] = {}
    kinds = list(map(first.setdefault, map(tuple, columns), range(machines)))
    chosen, best = [0] * count, None

    def place(last: int, spent: int, added: list[list[int]]) -> None:
        """Place the jobs from `last` down. `added[machine]` has their costs beside those placed."""
        nonlocal best, limit
        if last < 0:
            best, limit = chosen[:], spent
            return
        budget.tick()
        tried = []
        for price, machine in sorted([(costs[last], i) for i, costs in enumerate(added)]):
            before = added[machine]
            if (kinds[machine], before) not in tried:
                tried.append((kinds[machine], before))
                added[machine] = list(map(add, before, pairs[last][machine]))
                if spent + price + sum(map(min, zip(*added, strict=False))) < limit:
                    chosen[order[last]] = machine
                    place(last - 1, spent + price, added)
                added[machine] = before

    place(count - 1, 0, [[cost for _, _, cost in column] for column in columns])
    if best is None:
        return None
    return Optimum(unscaled(limit, scale), from_assignment(instance, best))
