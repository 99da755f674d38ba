"""List scheduling of edges, and the choices that the paper leaves open.

Choices that only reorder steps on disjoint vertices are left out. Such steps commute, so every
outcome is still reached, by far fewer tie-breaks.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from itertools import groupby

from schedverify import EdgeSum, Migration, Ties
from schedverify.exact.numbers import Number
from schedverify.problems.shared.graphs.graph import Graph
from schedverify.problems.shared.graphs.schedules import book_first_gap


def earliest_starts(instance: Migration | EdgeSum, order: Iterable[int]) -> list[Number]:
    """Give each edge in turn its earliest start. It may go into a gap that earlier ones left."""
    # The moments at which each vertex turns busy, then free, then busy, and so on.
    changes: list[list[Number]] = [[] for _ in instance.vertices]
    starts = list(instance.releases)
    for edge in order:
        if length := instance.lengths[edge]:
            u, v = instance.edges[edge]
            starts[edge] = book_first_gap(changes[u], changes[v], starts[edge], length)
    return starts


def edge_order(graph: Graph, key: Callable[[int], Number], ties: Ties) -> list[int]:
    """Sort the edges for list scheduling by key, with equal keys in any order."""
    ordered = sorted(range(graph.tasks), key=key)
    if ties.fixed:
        return ordered
    tied_ends = ({edge: graph.edges[edge] for edge in tied} for _, tied in groupby(ordered, key))
    return [edge for ends in tied_ends for part in _overlapping(ends) for edge in ties.order(part)]


def any_hub(tied: Mapping[int, Mapping[int, int]], ties: Ties) -> int:
    """Choose among hubs, each given with its length to each of its unlabelled neighbours."""
    return ties.choose(next(_overlapping(tied)), twin=lambda hub: frozenset(tied[hub].items()))


def _overlapping(sets: Mapping[int, Collection[Hashable]]) -> Iterator[list[int]]:
    """Yield the keys in groups, such that sets of different groups are disjoint."""
    holders: dict[Hashable, list[int]] = {}
    for key, members in sets.items():
        for member in members:
            holders.setdefault(member, []).append(key)
    seen = set()
    for first in sets:
        if first not in seen:
            seen.add(first)
            group = [first]
            for key in group:
                new = {other for member in sets[key] for other in holders.pop(member, ())} - seen
                seen |= new
                group += sorted(new)
            yield group
