"""What both graph problems use to find an optimum: a local search, and the encoding for Z3."""

import math
from collections.abc import Callable, Sequence
from operator import add, mul
from random import Random

from schedverify.core.optimum import Ceiling
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number, common_denominator, divide, scaled, unscaled, whole
from schedverify.problems.shared.graphs.graph import Graph
from schedverify.problems.shared.graphs.schedules import book_first_gap, from_starts
from schedverify.problems.shared.priorities import best_order
from schedverify.solvers.formula import Formula, call, neighbouring_twins, total

# An edge that finds no gap soon goes last, or a busy vertex would take quadratic time.
_MAX_LOOKS = 100
# Up to this many steps of time, a vertex's calendar is fastest as the bits of one number.
_MOST_BITS = 400


def find_schedule(instance: Graph, ceiling: Ceiling, by_vertex: bool) -> Schedule | None:
    """Ask Z3 for a start for each edge, and an order for each two that meet.

    Starts are real, since rounding them down to the grid keeps a schedule feasible. The weights
    are those of the vertices with `by_vertex`, and otherwise those of the edges.
    """
    grid, scale = instance.time_scale, common_denominator(instance.weights)
    lengths, releases = scaled(instance.lengths, grid), scaled(instance.releases, grid)
    formula = Formula()
    starts = [formula.variable("Real") for _ in lengths]
    ends = [call("+", start, length) for start, length in zip(starts, lengths, strict=True)]
    for start, release in zip(starts, releases, strict=True):
        formula.require(">=", start, release)
    meeting = [[edge for edge in edges if lengths[edge]] for edges in instance.incident]
    before = formula.order(meeting, ends, starts)
    for edges in meeting:
        for e in edges if len(edges) > 1 else ():
            for release in {releases[f] for f in edges if releases[f] <= releases[e]}:
                earlier = [f for f in edges if f != e and releases[f] >= release]
                work = [(lengths[f], formula.indicator(before[f, e])) for f in earlier]
                formula.require(">=", starts[e], total(work, release))
    # Parallel edges that are equal can trade places.
    amounts = lengths if by_vertex else instance.weights  # Weighted edges have the length 1.
    kinds = zip(map(frozenset, instance.edges), amounts, releases, strict=True)
    for e, f in neighbouring_twins(kinds):
        if lengths[e]:
            formula.clause(before[e, f])
    paid = ends
    if by_vertex:
        paid = [formula.variable("Real") for _ in instance.vertices]
        for end, incident in zip(paid, instance.incident, strict=True):
            formula.require(">=", end, 0)
            for edge in incident:
                formula.require(">=", end, ends[edge])
            for release in {releases[edge] for edge in incident}:
                later = sum(lengths[edge] for edge in incident if releases[edge] >= release)
                formula.require(">=", end, release + later)
    weights = [weight * scale for weight in instance.weights]
    formula.require("<=", total(zip(weights, paid, strict=True)), ceiling.scaled(scale * grid))
    if not formula.solve():
        return None
    return from_starts(instance, [divide(math.floor(formula.value(s)), grid) for s in starts])


def search_edge_orders(
    instance: Graph,
    orders: list[list[int]],
    paid_ends: Callable[[list[int]], list[int]],
    groups: Sequence[Sequence[int]],
    given: Schedule | None,
    steps: int,
    rng: Random,
) -> Schedule:
    """Search from these lists of edges, each edge put in the first gap that both its ends have.

    `paid_ends` turns the edges' ends into the times that the weights multiply. The edges of a
    group may move together.
    """
    grid = instance.time_scale
    lengths, releases = scaled(instance.lengths, grid), scaled(instance.releases, grid)
    weights = whole(instance.weights)[0]

    def starts_by_lists(order: list[int]) -> list[int]:
        busy: list[list[int]] = [[] for _ in instance.vertices]
        starts = releases[:]
        for edge in order:
            if lengths[edge]:
                u, v = instance.edges[edge]
                starts[edge] = book_first_gap(
                    busy[u], busy[v], releases[edge], lengths[edge], _MAX_LOOKS
                )
        return starts

    def starts_by_bits(order: list[int]) -> list[int]:
        busy, starts = [0] * len(instance.vertices), releases[:]
        for edge in order:
            u, v, released, shifts, spell = bits[edge]
            free = released & ~(busy[u] | busy[v])
            for shift in shifts:  # This leaves the steps at which a long enough gap begins.
                free &= free >> shift
            if spell:
                starts[edge] = start = (free & -free).bit_length() - 1
                busy[u] |= spell << start
                busy[v] |= spell << start
        return starts

    starts_of = starts_by_lists
    loads = [sum(lengths[edge] for edge in at) for at in instance.incident]
    if max(releases, default=0) + max(loads, default=0) <= _MOST_BITS:
        starts_of = starts_by_bits
        bits = [
            (u, v, -1 << release, _halvings(length), (1 << length) - 1)
            for (u, v), release, length in zip(instance.edges, releases, lengths, strict=True)
        ]

    def cost_of(order: list[int]) -> Number:
        total: int = sum(map(mul, weights, paid_ends(list(map(add, starts_of(order), lengths)))))
        return total

    if given is not None:
        by_end = sorted(range(instance.tasks), key=instance.completion_times(given).__getitem__)
        orders = [*orders, by_end]
    best = best_order(orders, cost_of, instance.tasks, steps, rng, groups)
    return from_starts(instance, [unscaled(start, grid) for start in starts_of(best)])


def _halvings(length: int) -> list[int]:
    """Return shifts that add up to one less than `length`, each at most doubling a run of bits."""
    return [*_halvings(length - length // 2), length // 2] if length > 1 else []
