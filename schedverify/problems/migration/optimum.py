"""The best schedule of a data migration: exactly where it is small, and else by local search."""

from operator import itemgetter, mul, neg
from random import Random

from schedverify.core.optimum import MAX_REMEMBERED, Budget, Optimum, require_small
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number, unscaled, whole, whole_limit
from schedverify.problems.migration.instance import Migration
from schedverify.problems.shared.graphs.optimum import search_edge_orders
from schedverify.problems.shared.graphs.schedules import from_starts
from schedverify.problems.weighted_completion.instance import smith_ranks

# Earliest start, length, the two ends, the ends as a bit mask, and the edge's number.
Edge = tuple[int, int, int, int, int, int]


def solve(instance: Migration, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Data migration, by a search over active schedules (after Giffler and Thompson)."""
    count = instance.tasks
    require_small(count)
    times, time_scale = whole(instance.lengths + instance.releases)
    weights, weight_scale = whole(instance.weights)
    scale = time_scale * weight_scale
    starts = list(times[count:])
    vertices: dict[int, int] = {}
    floors = [0] * min(len(weights), 2 * count)
    edges = []
    for edge, (u, v) in enumerate(instance.edges):
        u, v = vertices.setdefault(u, len(vertices)), vertices.setdefault(v, len(vertices))
        if times[edge]:
            edges.append((starts[edge], times[edge], u, v, 1 << u | 1 << v, edge))
        else:
            floors[u], floors[v] = max(floors[u], starts[edge]), max(floors[v], starts[edge])
    edges.sort()
    limit = whole_limit(cutoff, scale, sum(times) * sum(weights))
    search = _Search([weights[v] for v in vertices], floors[: len(vertices)], starts, limit, budget)
    free = [0] * len(vertices)
    search.extend(edges, free, *search.relax(edges, free))
    if search.best is None:
        return None
    schedule = from_starts(instance, [unscaled(start, time_scale) for start in search.best])
    return Optimum(unscaled(search.limit, scale), schedule)


class _Search:
    """A node is the edges left, by earliest start, and when each vertex is free.

    `floors` are the releases of edges without length, before which their ends are not done.
    """

    def __init__(
        self, weights: list[int], floors: list[int], starts: list[int], limit: int, budget: Budget
    ) -> None:
        self.weights = weights
        self.floors = floors
        self.has_floors = any(floors)
        self.starts = starts
        self.limit = limit
        self.best: list[int] | None = None
        self.tick = budget.tick
        self.seen: dict[tuple[Edge, ...], int] = {}

    def relax(self, edges: list[Edge], free: list[int]) -> tuple[int, list[int]]:
        """Return the cost, and each vertex's end, if each vertex could run its edges alone."""
        ends = free[:]
        for start, length, u, v, _, _ in edges:
            ends[u] = (start if start > ends[u] else ends[u]) + length
            ends[v] = (start if start > ends[v] else ends[v]) + length
        if self.has_floors:
            ends = list(map(max, ends, self.floors))
        return sum(map(mul, self.weights, ends)), ends

    def extend(self, edges: list[Edge], free: list[int], bound: int, ends: list[int]) -> None:
        """Take the edge that can end first, and try each edge that could keep it from that."""
        if bound >= self.limit:
            return
        if not edges:
            self.limit, self.best = bound, self.starts[:]
            return
        self.tick()
        soonest, first = edges[0][0] + edges[0][1], edges[0]
        for edge in edges:
            if edge[0] + edge[1] < soonest:
                soonest, first = edge[0] + edge[1], edge
        mask = first[4]
        rivals = [edge for edge in edges if edge[0] < soonest and edge[4] & mask]
        if len(rivals) > 1:
            key = tuple(edges)
            if self.seen.get(key, self.limit) <= bound:
                return
            if len(self.seen) * len(key) < 10 * MAX_REMEMBERED:
                self.seen[key] = bound
        children = []
        for edge in rivals:
            start, length, u, v, mask, number = edge
            end = start + length
            rest = [
                (end, *other[1:]) if other[4] & mask and other[0] < end else other
                for other in edges
                if other is not edge
            ]
            rest.sort()
            busy = free[:]
            busy[u] = busy[v] = end
            least, least_ends = self.relax(rest, busy)
            if least < self.limit:
                delays = self.delays(rest, least_ends) if len(rivals) > 1 else 0
                children.append((least + delays, start, number, (rest, busy, least, least_ends)))
        children.sort()
        for least, start, number, node in children:
            if least < self.limit:
                self.starts[number] = start
                self.extend(*node)

    def delays(self, edges: list[Edge], ends: list[int]) -> int:
        """Bound what busy vertices add to their neighbours' `ends`. Each pays at most once."""
        at: dict[int, list[tuple[int, int, int]]] = {}
        for start, length, u, v, _, _ in edges:
            if ends[u] > ends[v]:
                at.setdefault(u, []).append((start, length, v))
            elif ends[v] > ends[u]:
                at.setdefault(v, []).append((start, length, u))
        weights = self.weights[:]
        total = 0
        for queue in at.values():
            while len(queue) > 1:
                end = 0
                for start, length, _ in queue:
                    end = (start if start > end else end) + length
                late = [edge for edge in queue if ends[edge[2]] < end and weights[edge[2]]]
                if len(late) == len(queue):
                    total += _queue_delay(queue, end, ends, weights)
                    break
                queue = late
        return total


def _queue_delay(
    queue: list[tuple[int, int, int]], end: int, ends: list[int], weights: list[int]
) -> int:
    """One neighbour waits until `end`; and all wait at least as in Smith's order."""
    last = min([weights[other] * (end - ends[other]) for _, _, other in queue])
    opening = queue[0][0]
    smith = 0
    earlier: list[tuple[int, int]] = []
    for _, length, other in queue:
        weight, weights[other] = weights[other], 0
        smith += weight * (opening + length - ends[other])
        for p, w in earlier:
            smith += p * weight if p * weight < w * length else w * length
        earlier.append((length, weight))
    return smith if smith > last else last


def improve(instance: Migration, given: Schedule | None, steps: int, rng: Random) -> Schedule:
    """Search over lists of edges, moving one edge or all those of a vertex.

    The first lists go vertex by vertex: by load or by earliest end over weight, and by weight.
    """
    weights, lengths, releases = instance.weights, instance.lengths, instance.releases
    loads = [sum(lengths[edge] for edge in at) for at in instance.incident]
    ends: list[Number] = [0] * len(weights)
    for edge in sorted(range(instance.tasks), key=releases.__getitem__):
        for v in instance.edges[edge]:
            ends[v] = max(ends[v], releases[edge]) + lengths[edge]
    orders = []
    heaviest = zip(map(neg, weights), ends, strict=True)
    ratios = [smith_ranks(list(zip(times, weights, strict=True))) for times in (loads, ends)]
    for keys in *ratios, heaviest:
        rank = {
            v: at for at, (_, v) in enumerate(sorted(zip(keys, range(len(weights)), strict=True)))
        }
        pairs = (sorted((rank[u], rank[v])) for u, v in instance.edges)
        places = [
            (low, release, high) for (low, high), release in zip(pairs, releases, strict=True)
        ]
        orders.append(sorted(range(instance.tasks), key=places.__getitem__))
    groups = [at for at in instance.incident if len(at) > 1]
    # Two entries at least, so that each gives a tuple. The last of `ends` is made 0.
    getters = [itemgetter(-1, -1, *at) for at in instance.incident]

    def vertex_ends(ends: list[int]) -> list[int]:
        ends.append(0)
        return [max(get(ends)) for get in getters]

    return search_edge_orders(instance, orders, vertex_ends, groups, given, steps, rng)
