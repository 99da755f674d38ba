"""The sum of edge completion times, by giving each slot in turn a maximal matching."""

from collections.abc import Sequence

from schedverify.core.optimum import MAX_REMEMBERED, Budget, Optimum, require_small
from schedverify.exact.numbers import Number, unscaled, whole, whole_limit
from schedverify.problems.edge_sum.instance import EdgeSum
from schedverify.problems.shared.graphs.schedules import from_starts


def solve(instance: EdgeSum, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Solve any instance."""
    weights, scale = whole(instance.weights)
    order = sorted(range(instance.tasks), key=weights.__getitem__, reverse=True)
    edges = [(*instance.edges[edge], weights[edge]) for edge in order if weights[edge]]
    limit = whole_limit(cutoff, scale, sum(weights) * len(edges))
    vertices = len(instance.vertices)
    if _bound(edges, vertices) >= limit:
        return None
    require_small(len(edges))
    if not (found := _best_slots(edges, vertices, limit, budget)):
        return None
    cost, slots = found
    starts = [0] * instance.tasks
    for slot, matching in enumerate(slots):
        for position in range(len(edges)):
            if matching >> position & 1:
                starts[order[position]] = slot
    for slot, edge in enumerate(order[len(edges) :], len(slots)):
        starts[edge] = slot
    return Optimum(unscaled(cost, scale), from_starts(instance, starts))


def _bound(edges: Sequence[tuple[int, int, int]], vertices: int) -> int:
    """Each vertex runs its edges alone, heaviest first, and pays for a share of each.

    The shares are either halves, or the whole edge for the end with more edges.
    """
    degrees = [0] * vertices
    halves = 0
    for u, v, weight in edges:
        degrees[u] += 1
        degrees[v] += 1
        halves += weight * (degrees[u] + degrees[v])
    owned = [0] * vertices
    wholes = 0
    for u, v, weight in edges:
        owner = u if degrees[u] > degrees[v] else v
        owned[owner] += 1
        wholes += weight * owned[owner]
    return max((halves + 1) // 2, wholes)


def _best_slots(
    edges: list[tuple[int, int, int]], vertices: int, limit: int, budget: Budget
) -> tuple[int, list[int]] | None:
    """Return the least cost below the limit, and the matching of each slot.

    Sets of edges are bit masks, the heaviest edge in the lowest bit. Each slot costs the weight
    that has not ended before it.
    """
    at = [0] * vertices
    for position, (u, v, _) in enumerate(edges):
        at[u] |= 1 << position
        at[v] |= 1 << position
    touching = [at[u] | at[v] for u, v, _ in edges]
    slots: list[int] = []
    known: dict[int, int] = {}
    best = None

    def match(left: int, free: int, passed: int, taken: int, spent: int, weight: int) -> None:
        """Grow `taken` from `free` into a matching that touches every edge in `passed`."""
        nonlocal best, limit
        budget.tick()
        while free:
            bit = free & -free
            position = bit.bit_length() - 1
            near, lighter = touching[position], weight - edges[position][2]
            match(left, free & ~near, passed & ~near, taken | bit, spent, lighter)
            free ^= bit
            if not free & near:
                return
            passed |= bit
        if passed or spent + weight >= limit:
            return
        if not (rest := left ^ taken):
            best, limit = [*slots, taken], spent
            return
        if (bound := known.get(rest)) is None:
            bound = _bound([edge for k, edge in enumerate(edges) if rest >> k & 1], vertices)
        if spent + bound < limit:
            slots.append(taken)
            match(rest, rest, 0, 0, spent + weight, weight)
            slots.pop()
            bound = limit - spent
        if len(known) < MAX_REMEMBERED:
            known[rest] = bound

    every, total = (1 << len(edges)) - 1, sum(weight for _, _, weight in edges)
    match(every, every, 0, 0, total, total)
    return None if best is None else (limit, best)
