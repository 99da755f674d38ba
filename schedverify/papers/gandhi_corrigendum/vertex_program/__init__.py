"""LP (1)-(4) with its edge variables eliminated, solved exactly.

Minimise sum w_v C_v with C_v >= floor_v, where for each hub x and each set S of its edges

    sum over (x, y) in S of p_e C_y  >=  start p(S) + (p(S)^2 + p(S^2)) / 2.

Most hubs are settled by the floors alone. The rest go to cuts or to swaps, whichever suits them.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from schedverify import LimitError, LinearProgram
from schedverify.exact.numbers import Number, divide, simplest
from schedverify.papers.gandhi_corrigendum.vertex_program.cuts import solve_by_cuts
from schedverify.papers.gandhi_corrigendum.vertex_program.hubs import Hub, Spoke, guess_values
from schedverify.papers.gandhi_corrigendum.vertex_program.swaps import solve_by_swaps

__all__ = ["Budget", "Hub", "Spoke", "VertexOptimum", "solve_vertex_program"]

# Cuts win where each variable is shared by this many hubs, as in a large open shop. Where the
# hubs are few, half as many are enough.
_DENSE = 8
# Beyond this sum of squared degrees cuts do not end in time, so they are not begun.
_MOST_PAIRS = 12_000_000
# With fewer spokes, the exact methods are done before a guess is.
_WORTH_A_GUESS = 400


class Budget(NamedTuple):
    """The most seconds, and the most spokes that the floors leave contested."""

    seconds: float
    spokes: int


class VertexOptimum(NamedTuple):
    """Optimal values, and for some hubs a price on each spoke.

    A spoke's price is the sum of the multipliers of the hub's sets that hold it.
    """

    values: list[Number]
    prices: list[tuple[Hub, list[Number]]]


def solve_vertex_program(
    weights: Sequence[Number], floors: Sequence[Number], hubs: Sequence[Hub], budget: Budget
) -> VertexOptimum:
    """Raise `LimitError` beyond the budget."""
    contested = (_contested(hub, weights, floors) for hub in hubs)
    crowded = [hub for hub in contested if not hub.is_satisfied(floors)]
    optimum = _solve(weights, floors, crowded, budget) if crowded else VertexOptimum([*floors], [])
    # A vertex of no weight rises for free, and one at a hub's end is out of the others' way.
    for hub in hubs:
        free = [spoke.far_end for spoke in hub.spokes if not weights[spoke.far_end]]
        if free and not hub.is_satisfied(optimum.values):
            end = hub.end
            for vertex in free:
                optimum.values[vertex] = max(optimum.values[vertex], end)
    return optimum


def _contested(hub: Hub, weights: Sequence[Number], floors: Sequence[Number]) -> Hub:
    """Drop each edge that could run after all the others at no cost to its far end."""
    spokes = [spoke for spoke in hub.spokes if weights[spoke.far_end]]
    spokes.sort(key=lambda spoke: floors[spoke.far_end])
    contested = Hub(hub.vertex, hub.start, spokes)
    end = contested.end
    while spokes and floors[spokes[-1].far_end] >= end:
        end -= spokes.pop().length
    return contested


def _solve(
    weights: Sequence[Number], floors: Sequence[Number], hubs: list[Hub], budget: Budget
) -> VertexOptimum:
    spokes = [spoke for hub in hubs for spoke in hub.spokes]
    if len(spokes) > budget.spokes:
        raise LimitError(f"the linear program has more than {budget.spokes} contested edges")
    vertices = sorted({spoke.far_end for spoke in spokes})
    sharing = _DENSE if len(hubs) > 2 * _DENSE else _DENSE // 2
    by_cuts = len(spokes) > sharing * len(vertices)
    if by_cuts and sum(len(hub.spokes) ** 2 for hub in hubs) > _MOST_PAIRS:
        raise LimitError("the linear program has too many pairs of contested edges")
    # These units keep the numbers where floating point can find the right basis.
    time_unit = max(spoke.length for spoke in spokes)
    weight_unit = max(
        min(weights[v] for v in vertices), divide(max(weights[v] for v in vertices), 10**6)
    )
    lp = LinearProgram(budget.seconds)
    variable = {
        v: lp.add_variable(divide(weights[v], weight_unit), divide(floors[v], time_unit))
        for v in vertices
    }
    guess = guess_values(weights, floors, hubs) if len(spokes) >= _WORTH_A_GUESS else {}
    rank = guess or {v: Fraction(floors[v], weights[v]) for v in vertices}
    scaled = []
    for vertex, start, around in hubs:
        around.sort(key=lambda spoke: rank[spoke.far_end])
        in_units = [Spoke(e, variable[v], divide(length, time_unit)) for e, v, length in around]
        scaled.append(Hub(vertex, divide(start, time_unit), in_units))
    if by_cuts:
        latest = max(hub.end for hub in hubs)
        feasible = [divide(guess.get(v, latest), time_unit) for v in vertices]
        solution, prices = solve_by_cuts(lp, scaled, feasible)
    else:
        solution, prices = solve_by_swaps(lp, scaled)
    values = list(floors)
    for vertex, index in variable.items():
        values[vertex] = simplest(solution[index] * time_unit)
    unscaled = ([divide(price * weight_unit, time_unit) for price in row] for row in prices)
    return VertexOptimum(values, list(zip(hubs, unscaled, strict=True)))
