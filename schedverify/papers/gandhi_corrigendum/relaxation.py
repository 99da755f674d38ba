"""The exact optimum of LP (1)-(4), and its dual solution in the checker's terms.

Raising C_e to the smaller of its ends' values keeps a solution feasible, and an edge whose value
is at least p(E(v)) never breaks (4) at v. So the LP has the same optimum as a smaller one, in which
(4) speaks of the far ends' values.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from schedverify import LimitError, Migration
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, simplest, to_json, unscaled
from schedverify.papers.gandhi_corrigendum.vertex_program import (
    Budget,
    Hub,
    Spoke,
    solve_vertex_program,
)
from schedverify.papers.shared import solved_once

BUDGET = Budget(seconds=60, spokes=50_000)


class Floor(NamedTuple):
    """A vertex cannot end before `value`: because of one `edge`, or else its load from `start`."""

    value: Number
    start: Number = 0
    edge: int | None = None


def nested_sets(vertex: int, prices: Iterable[tuple[Number, int]], scale: int = 1) -> Document:
    """Return the chain of sets at a vertex whose multipliers add up to each edge's price/scale."""
    dearest = sorted((pair for pair in prices if pair[0]), reverse=True)
    levels = pairwise([*(price for price, _ in dearest), 0])
    drops = [[k, to_json(unscaled(a - b, scale))] for k, (a, b) in enumerate(levels, 1) if a > b]
    return {"vertex": vertex, "edges": [edge for _, edge in dearest], "prefixes": drops}


def write_witness(
    instance: Migration, floors: Sequence[Floor], prices: Sequence[tuple[Hub, Sequence[Number]]]
) -> Document:
    """Turn each hub's prices into nested sets, and put the weight that is left on the floors."""
    left = list(instance.weights)
    chains, edges, links, loads = [], [], [], []
    for hub, own in prices:
        for price, spoke in zip(own, hub.spokes, strict=True):
            left[spoke.far_end] -= price * spoke.length
        if any(own):
            chain = nested_sets(hub.vertex, zip(own, (s.edge for s in hub.spokes), strict=True))
            chains.append(chain | {"start": to_json(hub.start), "far_ends": True})
    for vertex, (floor, weight) in enumerate(zip(floors, left, strict=True)):
        if not (weight and floor.value):
            continue
        if floor.edge is None:
            loads.append([vertex, to_json(floor.start), to_json(weight)])
        else:
            edges.append([floor.edge, to_json(weight)])
            links.append([floor.edge, vertex, to_json(weight)])
    rows = {"loads": loads, "edges": edges, "links": links, "chains": chains}
    return {"kind": "edge-sets"} | {key: found for key, found in rows.items() if found}


@dataclass(frozen=True)
class Relaxation:
    """An optimal solution, and the dual one that proves its value to the checker."""

    value: Number
    edge_values: Sequence[Number]
    vertex_values: Sequence[Number]
    witness: Document


@solved_once
def solve_relaxation(instance: Migration, budget: Budget = BUDGET) -> Relaxation:
    """Return an optimal solution in which each edge has the smaller of its ends' values."""
    floors = [_floor(instance, edges) for edges in instance.incident]
    hubs = [hub_from(instance, vertex, 0) for vertex in range(len(floors))]
    try:
        optimum = solve_vertex_program(instance.weights, [f.value for f in floors], hubs, budget)
    except LimitError as error:
        raise LimitError(
            f"{error}; primal-dual (unit lengths), primal-dual-wait (no releases) and greedy "
            "need no linear program"
        ) from error
    values = optimum.values
    return Relaxation(
        simplest(sum(w * value for w, value in zip(instance.weights, values, strict=True))),
        [min(values[u], values[v]) for u, v in instance.edges],
        values,
        write_witness(instance, floors, optimum.prices),
    )


def hub_from(instance: Migration, vertex: int, start: Number) -> Hub:
    """Return the edges of positive length at a vertex that are released at `start` or later."""
    lengths, releases = instance.lengths, instance.releases
    edges = (e for e in instance.incident[vertex] if lengths[e] and releases[e] >= start)
    return Hub(vertex, start, [Spoke(e, instance.other_end(e, vertex), lengths[e]) for e in edges])


def _floor(instance: Migration, edges: Sequence[int]) -> Floor:
    """Return the least value that (2), or (1) with (3), allows the vertex with these edges."""
    load = Floor(sum(instance.lengths[edge] for edge in edges))
    ends = (Floor(instance.releases[edge] + instance.lengths[edge], edge=edge) for edge in edges)
    return max([load, *ends], key=lambda floor: floor.value)
