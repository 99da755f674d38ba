"""Each job's machine, where that is most or all of the question."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from random import Random
from typing import Any

from schedverify.problems.shared.parallel.local_search import Annealer
from schedverify.problems.three_field.scaled import ScaledInstance

_MOST_PAIRS = 2_000_000


def constrained(model: ScaledInstance) -> Iterator[list[int]]:
    """Yield assignments made to obey `contiguous`, or `slots` with barred machines."""
    if "contiguous" in model.has:
        yield from _runs(model)
    elif "slots" in model.has and model.rows and (matched := _matching(model)):
        yield matched


def _matching(model: ScaledInstance) -> list[int] | None:
    """A maximum flow from the jobs through their machines."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import maximum_flow

    jobs = len(model.jobs)
    source = jobs + model.machines
    arcs = [(1, source, job) for job in model.jobs]
    arcs += [(1, job, jobs + i) for job, row in enumerate(model.rows) for i in row]
    arcs += [(min(model.slots, jobs), jobs + i, source + 1) for i in range(model.machines)]
    capacities, tails, heads = zip(*arcs, strict=True)
    graph = csr_matrix((capacities, (tails, heads)), shape=(source + 2,) * 2, dtype="int32")
    found = maximum_flow(graph, source, source + 1)
    if found.flow_value < jobs:
        return None
    return [int(i) for i in (found.flow[:jobs, jobs:source] > 0).tocsr().indices]


def _runs(model: ScaledInstance) -> Iterator[list[int]]:
    """Runs under the least load that a greedy choice meets, and runs in proportion to speed."""
    count = len(model.jobs)
    barred = int(model.instance.horizon * model.scale) + 1
    columns = (
        [[row.get(i, barred) for row in model.rows] for i in range(model.machines)]
        if model.rows
        else []
    )
    sums = [[0, *accumulate(column)] for column in columns or [model.sizes]]

    def reach(machine: int, first: int, limit: int) -> int:
        totals, room = sums[machine if model.rows else 0], limit - model.ready[machine]
        room //= 1 if model.rows else model.slowness[machine]
        return min(max(bisect_right(totals, totals[first] + room) - 1, first), first + model.slots)

    def cut(limit: int) -> list[int]:
        owners: list[int] = []
        unused = list(range(model.machines))
        while unused and len(owners) < count:
            tried = unused if model.rows and len(columns) ** 2 * 50 < _MOST_PAIRS else unused[-1:]
            machine = max(tried, key=lambda i: reach(i, len(owners), limit))
            owners += [machine] * (reach(machine, len(owners), limit) - len(owners))
            unused.remove(machine)
        return owners

    low, high = 0, barred - 1
    if len(cut(high)) == count:
        while high - low > high >> 50:
            middle = (low + high) // 2
            low, high = (low, middle) if len(cut(middle)) == count else (middle + 1, high)
        yield cut(high)
    if not model.rows:
        shares = list(accumulate(max(model.slowness) * 2**20 // s for s in model.slowness))
        middles = (2 * total + size for total, size in zip(sums[0], model.sizes, strict=False))
        yield [bisect_right(shares, x * shares[-1] // (2 * sums[0][-1] + 1)) for x in middles]


def balance(model: ScaledInstance, start: list[int], moves: int, random: Random) -> list[int]:
    """Improve each job's machine, for an objective of the loads alone."""
    best_first = [sorted(row, key=row.__getitem__, reverse=model.sign < 0) for row in model.rows]
    choices: list[Any] = best_first or [range(model.machines)] * len(start)
    annealer = Annealer([[i] for i in start], model.time, choices, model.ready, model.slots)
    objective = (lambda _, load, __: load * load) if model.objective.degree == 2 else model.sign
    return [i for (i,) in annealer.run(objective, moves, random, model.goal and model.goal[1])]
