"""The edges at one vertex, the inequalities that they put on their far ends, and a first guess."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from schedverify.exact.numbers import Number

_MOST_ROUNDS = 2000
_MOST_STEPS = 10_000_000
# No price has a logarithm this large, so one sort can order by hub and then by price.
_APART = 10_000.0


class Spoke(NamedTuple):
    """An edge of positive length, seen from one of its ends."""

    edge: int
    far_end: int
    length: Number


class Hub(NamedTuple):
    """Edges at one vertex, none of which can begin before `start`."""

    vertex: int
    start: Number
    spokes: list[Spoke]

    @property
    def end(self) -> Number:
        return self.start + sum(spoke.length for spoke in self.spokes)

    def is_satisfied(self, values: Sequence[Number]) -> bool:
        """Do the far ends' values meet every subset's inequality? The sorted prefixes decide."""
        end = self.start
        slack: Number = 0
        for value, length in sorted([(values[y], length) for _, y, length in self.spokes]):
            end += length
            slack += length * (value - end)
            if slack < 0:
                return False
        return True


def rough(number: Number) -> float:
    """Return a positive float near the number, however large or small that is."""
    return max(float(min(number, 10**100)), 1e-100)


# The variables' optimal values, and a price for each spoke of each hub.
PricedSolution: TypeAlias = tuple[Sequence[Number], list[list[Number]]]


def guess_values(
    weights: Sequence[Number], floors: Sequence[Number], hubs: Sequence[Hub]
) -> dict[int, Fraction]:
    """Return a nearly optimal value for each far end. The exact methods start from there.

    In the dual, each vertex shares its weight among its floor and the edges that lead to it, and
    each hub runs its edges in Smith's order for those shares. Multiplicative weights move a
    vertex's shares to where it ends latest. Each edge's mean completion time is then a mixture of
    orders, so the largest mean at each vertex is a feasible value.
    """
    import numpy as np

    degrees = [len(hub.spokes) for hub in hubs]
    ends = [spoke.far_end for hub in hubs for spoke in hub.spokes]
    vertices, far_end = np.unique(ends, return_inverse=True)
    length = np.array([rough(spoke.length) for hub in hubs for spoke in hub.spokes])
    start = np.repeat([rough(hub.start) for hub in hubs], degrees)
    first = np.repeat(np.cumsum(degrees) - degrees, degrees)
    floor = np.array([rough(floors[v]) for v in vertices])
    rank = _APART * np.repeat(np.arange(len(hubs)), degrees)
    rank += np.log(length) - np.log([rough(weights[v]) for v in vertices])[far_end]
    # The logarithms of the shares.
    on_spoke, on_floor = np.zeros(len(length)), np.zeros(len(floor))
    end, mean, values = np.zeros(len(length)), np.zeros(len(length)), floor
    for turn in range(1, min(len(length), _MOST_ROUNDS, _MOST_STEPS // len(length)) + 1):
        total = np.log(np.exp(on_floor) + np.bincount(far_end, np.exp(on_spoke)))
        on_spoke -= total[far_end]
        on_floor -= total
        order = np.argsort(rank - on_spoke, kind="stable")
        worked = np.cumsum(length[order])
        end[order] = start + worked - (worked - length[order])[first]
        mean += (end - mean) * 4 / (turn + 3)
        values = floor.copy()
        np.maximum.at(values, far_end, mean)
        on_spoke += np.clip(end / values[far_end], 0, 10) / turn**0.5
        on_floor += floor / values / turn**0.5
    return dict(zip(vertices.tolist(), map(Fraction, values.tolist()), strict=True))
