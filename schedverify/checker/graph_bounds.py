"""Lower bounds for `migration` and `edge-sum`, from inequalities that every schedule obeys.

C_e is when edge e ends, and C_v when the last edge at vertex v does. A witness adds up these
inequalities with non-negative multipliers. If no C gets more than its weight in the objective,
the sum of the right sides is at most the cost of any schedule.

    edges    [e, y]        C_e >= r_e + p_e
    loads    [v, t, y]     C_v >= t + the length of v's edges released at t or later
    links    [e, v, y]     C_v - C_e >= 0, for an end v of e
    chains   a vertex, distinct edges at it, and [k, y] for each set S of the first k edges:
             sum of p_e C_e over S >= t p(S) + (p(S)^2 + sum of p_e^2)/2,
             where no edge of the chain is released before t. With `far_ends`, each C_e is
             replaced by the C_v of the edge's other end, which is no smaller.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import accumulate
from typing import Any

from .instances import Graph
from .values import Number, amount, distinct_indices, index, items, record, require


def edge_sets(graph: Graph, witness: dict[str, Any]) -> Number:
    """Return the bound that the multipliers prove."""
    record(witness, "the witness", ["kind"], ["edges", "loads", "links", "chains"])
    order, size = len(graph.weights), len(graph.edges)
    on_vertex: list[Number] = [0] * order
    on_edge: list[Number] = [0] * size
    bound: Number = 0
    for row in items(witness.get("edges", []), "edges"):
        e, y = index(items(row, "a row", 2)[0], size, "an edge"), amount(row[1], "a multiplier")
        on_edge[e] += y
        bound += y * (graph.edges[e].release + graph.edges[e].length)
    for row in items(witness.get("loads", []), "loads"):
        v, y = index(items(row, "a row", 3)[0], order, "a vertex"), amount(row[2], "a multiplier")
        start = amount(row[1], "a start")
        late = [graph.edges[e].length for e in graph.incident[v] if graph.edges[e].release >= start]
        require(late or start == 0, f"vertex {v} has no edge released as late as its row says")
        on_vertex[v] += y
        bound += y * (start + sum(late))
    for row in items(witness.get("links", []), "links"):
        e, y = index(items(row, "a row", 3)[0], size, "an edge"), amount(row[2], "a multiplier")
        v = index(row[1], order, "a vertex")
        require(v in graph.edges[e].ends, f"edge {e} does not end at vertex {v}")
        on_vertex[v] += y
        on_edge[e] -= y
    for chain in items(witness.get("chains", []), "chains"):
        bound += _add_chain(graph, chain, on_vertex, on_edge)
    migration = graph.problem == "migration"
    for v, (total, weight) in enumerate(zip(on_vertex, graph.weights, strict=True)):
        require(total <= (weight if migration else 0), f"vertex {v} is charged beyond its weight")
    for e, (total, edge) in enumerate(zip(on_edge, graph.edges, strict=True)):
        require(total <= (0 if migration else edge.weight), f"edge {e} is overcharged")
    return bound


def _add_chain(graph: Graph, chain: Any, on_vertex: list[Number], on_edge: list[Number]) -> Number:
    record(chain, "a chain", ["vertex", "edges", "prefixes"], ["start", "far_ends"])
    v = index(chain["vertex"], len(graph.weights), "a chain's vertex")
    edges = distinct_indices(chain["edges"], len(graph.edges), "a chain's edge")
    start, far_ends = amount(chain.get("start", 0), "a start"), chain.get("far_ends", False)
    require(type(far_ends) is bool, "far_ends is neither true nor false")
    multipliers: list[Number] = [0] * (len(edges) + 1)
    for row in items(chain["prefixes"], "prefixes"):
        count = index(items(row, "a prefix", 2)[0], len(multipliers), "a prefix's size")
        multipliers[count] += amount(row[1], "a multiplier")
    remaining = sum(multipliers[1:])
    length: Number = 0
    squares: Number = 0
    twice_bound: Number = 0
    for e, y in zip(edges, multipliers[1:], strict=True):
        edge = graph.edges[e]
        require(v in edge.ends, f"edge {e} of a chain is not at vertex {v}")
        require(edge.release >= start, f"edge {e} is released before its chain's start")
        if far_ends:
            on_vertex[sum(edge.ends) - v] += remaining * edge.length
        else:
            on_edge[e] += remaining * edge.length
        length += edge.length
        squares += edge.length**2
        if y:
            twice_bound += y * (2 * start * length + length**2 + squares)
            remaining -= y
    return Fraction(twice_bound, 2)


def stragglers(graph: Graph, witness: dict[str, Any]) -> Number:
    """A lower bound for `migration`, from the weight that must be unfinished at each time.

    The cost is the integral, over all times, of the weight of the vertices that have not ended. At
    any time before T:

    - no vertex has ended whose edges take T or more in all;
    - at any one vertex, the hub, the edges to ended neighbours take less than T. So no more of
      those neighbours have ended than fit below T when the shortest are taken first. Those left
      over weigh at least as much as the same number of the lightest.

    `levels` lists [T, hub] by rising T. Each level covers the times from the T before it.

    Return the sum, over the levels, of their duration times the unfinished weight.
    """
    record(witness, "the witness", ["kind", "levels"])
    loads = [sum(graph.edges[e].length for e in edges) for edges in graph.incident]
    bound: Number = 0
    covered: Number = 0
    for level in items(witness["levels"], "levels"):
        time = amount(items(level, "a level", 2)[0], "a level's time")
        hub = index(level[1], len(loads), "a level's hub")
        require(time > covered, "the levels' times do not rise")
        lengths: dict[int, Number] = defaultdict(int)
        for e in graph.incident[hub]:
            neighbour = sum(graph.edges[e].ends) - hub
            if loads[neighbour] < time:
                lengths[neighbour] += graph.edges[e].length
        left_over = sum(total >= time for total in accumulate(sorted(lengths.values())))
        weight = sum(sorted(graph.weights[v] for v in lengths)[:left_over])
        weight += sum(w for w, load in zip(graph.weights, loads, strict=True) if load >= time)
        bound += (time - covered) * weight
        covered = time
    return bound
