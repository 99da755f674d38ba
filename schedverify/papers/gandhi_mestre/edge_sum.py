"""Algorithms for the sum of the completion times of unit edges.

Source: Gandhi and Mestre, "Combinatorial Algorithms for Data Migration to Minimize Average
Completion Time", section 3.
"""

from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import TypeAlias

from schedverify import Algorithm, EdgeSum, LinearProgram, NotApplicableError, Run, Ties
from schedverify.exact.numbers import Number
from schedverify.papers.gandhi_mestre.bounds import Split, even_split
from schedverify.papers.gandhi_mestre.choices import earliest_starts, edge_order
from schedverify.problems.shared.graphs.schedules import from_starts

Links: TypeAlias = OrderedDict[int, list[int]]


def strongly_minimal_slots(graph: EdgeSum, ties: Ties) -> list[int]:
    """FIND STRONGLY MINIMAL: return each edge's slot, from 1, in a bipartite graph.

    Every edge of M_i has an end of degree i, as the paper's proof assumes. A round looks only
    at those vertices and their augmenting paths, so a large degree costs no extra passes.
    """
    # The edges left between two vertices. A plain dict would get slow to scan as it empties.
    links: list[Links] = [OrderedDict() for _ in graph.vertices]
    for edge, (u, v) in enumerate(graph.edges):
        links[v][u] = links[u].setdefault(v, [])
        links[u][v].append(edge)
    degrees, slots = list(map(len, graph.incident)), [0] * graph.tasks
    # A vertex waits under a degree that it once had, and is filed again when that comes up.
    waiting = defaultdict(list)
    for vertex, degree in enumerate(degrees):
        waiting[degree].append(vertex)
    tight: list[int] = []
    for slot in range(max(degrees, default=0), 0, -1):
        for vertex in waiting.pop(slot, ()):
            (tight if degrees[vertex] == slot else waiting[degrees[vertex]]).append(vertex)
        mates: dict[int, int] = {}
        for vertex in tight:
            if vertex not in mates:
                _cover(vertex, links, degrees, mates, ties)
        for u, v in mates.items():
            degrees[u] -= 1
            if u < v:
                slots[links[u][v].pop()] = slot
                if not links[u][v]:
                    del links[u][v], links[v][u]
    return slots


def _cover(
    root: int, links: list[Links], degrees: list[int], mates: dict[int, int], ties: Ties
) -> None:
    """Match `root` along an alternating path, uncovering no vertex of its degree."""
    if not ties.fixed and (free := [v for v in links[root] if v not in mates]):
        mates[root] = other = ties.choose(free)
        mates[other] = root
        return
    came_from, reached = {}, [root]
    for vertex, end in ((u, v) for u in reached for v in links[u] if v not in came_from):
        came_from[end] = vertex
        if end not in mates or degrees[mates[end]] < degrees[root]:
            break
        reached.append(mates[end])
    else:
        raise RuntimeError("no matching covers the vertices of the largest degree")
    if end in mates:
        del mates[mates[end]]
    while root not in mates:
        vertex = came_from[end]
        mates[end], mates[vertex], end = vertex, end, mates.get(vertex, end)


def lightest_slots(graph: EdgeSum, ties: Ties) -> list[int]:
    """Return the slots when each M_i is such a matching of the least weight."""
    slots, left = [0] * graph.tasks, [set(edges) for edges in graph.incident]
    for slot in range(max(map(len, left), default=0), 0, -1):
        tight = {vertex for vertex, edges in enumerate(left) if len(edges) == slot}
        order = ties.order(sorted({edge for vertex in tight for edge in left[vertex]}))
        for edge in _lightest_matching(graph, order, tight):
            slots[edge] = slot
            for vertex in graph.edges[edge]:
                left[vertex].remove(edge)
    return slots


def _lightest_matching(graph: EdgeSum, edges: list[int], tight: set[int]) -> Iterable[int]:
    """In a bipartite graph the vertices of the linear program are matchings, and ours are exact."""
    if len(tight) == 1:
        return [min(edges, key=graph.weights.__getitem__)]
    lp, ends = LinearProgram(), sorted({v for edge in edges for v in graph.edges[edge]})
    rows = {v: lp.add_row({}, int(v in tight), 1) for v in ends}
    for edge in edges:
        lp.add_variable(graph.weights[edge], column={rows[v]: 1 for v in graph.edges[edge]})
    return compress(edges, lp.optimum().values)


def strongly_minimal(graph: EdgeSum, ties: Ties) -> Run[EdgeSum, Split]:
    """Fill the slots from the last, each with a matching that covers the largest degrees.

    Within sqrt 2 of the optimum on bipartite graphs with equal weights. The charging of the
    paper's proof is the certificate. It takes O(|E|^2) time at worst, and near-linear time on
    random graphs.
    """
    _require_bipartite(graph, "strongly-minimal")
    if not has_equal_weights(graph):
        raise NotApplicableError(
            "strongly-minimal needs equal weights on the edges; minimal takes any weights"
        )
    return _charged_run(graph, strongly_minimal_slots(graph, ties))


def lightest_matchings(graph: EdgeSum, ties: Ties) -> Run[EdgeSum, Split]:
    """Section 3.3's variant for any weights: each such matching is one of the least weight.

    It solves a linear program for each slot. The paper shows that it can lose a factor near 2.
    """
    _require_bipartite(graph, "lightest-matchings")
    return _charged_run(graph, lightest_slots(graph, ties))


def _require_bipartite(graph: EdgeSum, name: str) -> None:
    if graph.sides is None:
        raise NotApplicableError(
            f"{name} needs a bipartite graph, but this one has an odd cycle; "
            "minimal takes any graph"
        )


def _charged_run(graph: EdgeSum, slots: Sequence[int]) -> Run[EdgeSum, Split]:
    """Charge each edge to its full end, or half to each where both are full."""
    full = full_until(graph, slots)
    halves = (
        1 + (slot <= full[u]) - (slot <= full[v])
        for (u, v), slot in zip(graph.edges, slots, strict=True)
    )
    split = Split(graph, [half * w for half, w in zip(halves, graph.weights, strict=True)])
    return Run(graph, from_starts(graph, [slot - 1 for slot in slots]), split, split.witness())


def minimal(graph: EdgeSum, ties: Ties) -> Run[EdgeSum, Split]:
    """Give each edge its earliest free slot, heaviest first; equal weights go in any order.

    Within 2 of the optimum on any graph, in near-linear time on sparse ones. With equal weights,
    the orders give exactly the minimal schedules of Bar-Noy and others.
    """
    order = edge_order(graph, lambda edge: -graph.weights[edge], ties)
    split = even_split(graph)
    return Run(graph, from_starts(graph, earliest_starts(graph, order)), split, split.witness())


def has_equal_weights(graph: EdgeSum) -> bool:
    """Whether the objective is the plain sum, up to a factor."""
    return len(set(graph.weights)) <= 1


def full_until(graph: EdgeSum, slots: Sequence[Number]) -> list[int]:
    """Return, for each vertex, the largest b such that it is matched in all of slots 1 to b."""
    lasts = []
    for edges in graph.incident:
        used, last = {slots[edge] for edge in edges}, 0
        while last + 1 in used:
            last += 1
        lasts.append(last)
    return lasts


STRONGLY_MINIMAL = Algorithm(
    "strongly-minimal",
    "edge-sum",
    "matchings on the largest degrees, last slot first; bipartite, equal weights; within sqrt 2",
    strongly_minimal,
    preference=10,
    family="bipartite",
)
LIGHTEST_MATCHINGS = Algorithm(
    "lightest-matchings",
    "edge-sum",
    "strongly-minimal with matchings of least weight; bipartite, any weights; no ratio below 2",
    lightest_matchings,
    family="bipartite",
)
MINIMAL = Algorithm(
    "minimal",
    "edge-sum",
    "each edge in its earliest free slot, heaviest first; any graph; within 2",
    minimal,
    preference=20,
    family="general",
)
