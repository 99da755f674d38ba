"""The least weighted sum of completion times: on identical machines, and on any."""

from fractions import Fraction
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
    search = _Search(
        [
            [(times[at], weights[at], alone[at]) for at in [j * machines + i for j in order]]
            for i in range(machines)
        ],
        budget,
    )
    if not search.run(limit):
        return None
    assignment = [0] * count
    for job, machine in zip(order, search.best, strict=True):
        assignment[job] = machine
    return Optimum(unscaled(search.optima[-1], scale), from_assignment(instance, assignment))


class _Search:
    """Russian doll search: solve the first k jobs for rising k, each optimum bounding the next.

    `columns[machine][job]` is (time, weight, cost alone). Jobs are placed from the last down.
    """

    def __init__(self, columns: list[list[tuple[int, int, int]]], budget: Budget) -> None:
        self.tick = budget.tick
        self.columns = columns
        self.alone = [[alone for _, _, alone in column] for column in columns]
        self.pairs: list[list[list[int]]] = []
        self.has_twins = len(set(map(tuple, columns))) < len(columns)
        self.optima = [0]
        self.best: list[int] = []
        self.chosen = [0] * len(columns[0])
        self.limit = 0

    def run(self, limit: int) -> bool:
        """Find the optimum if it is below `limit`."""
        cheapest = [min(costs) for costs in zip(*self.alone, strict=True)]
        limit -= sum(cheapest)
        for job, least in enumerate(cheapest):
            limit += least
            pairs = []
            for column in self.columns:
                self.tick()
                time, weight, _ = column[job]
                pairs.append(
                    [p * weight if p * weight < w * time else w * time for p, w, _ in column[:job]]
                )
            self.pairs.append(pairs)
            added = [alone[job] for alone in self.alone]
            for other, machine in enumerate(self.best):
                added[machine] += pairs[machine][other]
            self.best.append(added.index(min(added)))
            self.limit = min(limit, self.optima[-1] + min(added))
            self._place(job, 0, self.alone[:])
            if self.limit >= limit:
                return False
            self.optima.append(self.limit)
        return True

    def _place(self, job: int, spent: int, added: list[list[int]]) -> None:
        """Place jobs `job` to 0, where `added[machine][job]` is the cost beside those placed."""
        self.tick()
        options = sorted([(costs[job], machine) for machine, costs in enumerate(added)])
        if not job:
            if spent + options[0][0] < self.limit:
                self.limit = spent + options[0][0]
                self.chosen[0] = options[0][1]
                self.best = self.chosen[: len(self.best)]
            return
        rest, pairs = self.optima[job], self.pairs[job]
        tried = []
        for price, machine in options:
            total = spent + price
            if total + rest >= self.limit:
                return
            before = added[machine]
            if self.has_twins:
                twin = (before[: job + 1], self.columns[machine])
                if twin in tried:
                    continue
                tried.append(twin)
            added[machine] = list(map(add, before, pairs[machine]))
            if total + sum(map(min, zip(*added, strict=False))) < self.limit:
                self.chosen[job] = machine
                self._place(job - 1, total, added)
            added[machine] = before
