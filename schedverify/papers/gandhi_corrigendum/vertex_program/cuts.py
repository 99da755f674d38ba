"""Cutting planes, kept from zigzagging by separating near a point that is known to be feasible.

This is the in-out method of Ben-Ameur and Neto. A cut that removes a point between a feasible one
and the current optimum removes that optimum too, and lies much closer to the true one.

A hub's spokes come in nearly the right order, so each cut is nearly one of its prefixes. It is
written as a running total of that prefix, plus and minus the few spokes that differ.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from schedverify import LinearProgram
from schedverify.exact.numbers import Number, common_denominator, divide
from schedverify.papers.gandhi_corrigendum.vertex_program.hubs import Hub, PricedSolution, rough

_STEPS = (0.003, 0.01, 0.03, 0.1, 0.3, 1)
_TOLERANCE = 1e-9
# Spokes between running totals, and ranks between two cuts of one round.
_BLOCK = 16


class _Cuts:
    def __init__(self, lp: LinearProgram, hubs: Sequence[Hub]) -> None:
        self._lp = lp
        self._hubs = hubs
        self._exact = [(hub.start, [(y, p) for _, y, p in hub.spokes]) for hub in hubs]
        self._rough = [
            (rough(start), [(y, float(p)) for y, p in spokes]) for start, spokes in self._exact
        ]
        # A row's demand is summed in whole steps, as fractions would take most of the time.
        times = [hub.start for hub in hubs] + [p for hub in hubs for _, _, p in hub.spokes]
        self._steps = common_denominator(times)
        self._whole = [[int(p * self._steps) for _, _, p in hub.spokes] for hub in hubs]
        self._totals = [self._add_totals(hub) for hub in hubs]
        self._rows: dict[tuple[int, frozenset[int]], int] = {}

    def cut_roughly(self, point: Sequence[float]) -> bool:
        return self._cut(self._rough, point, _TOLERANCE)

    def cut_exactly(self, point: Sequence[Number]) -> bool:
        return self._cut(self._exact, point, 0)

    def prices(self, duals: Sequence[Number]) -> list[list[Number]]:
        prices: list[list[Number]] = [[0] * len(hub.spokes) for hub in self._hubs]
        for (hub, members), row in self._rows.items():
            for member in members if duals[row] else ():
                prices[hub][member] += duals[row]
        return prices

    def _add_totals(self, hub: Hub) -> list[int]:
        """Return variables for the sum of p C over the first block, the first two, and so on."""
        totals: list[int] = []
        for end in range(_BLOCK, len(hub.spokes) + 1, _BLOCK):
            row = _terms(hub, range(end - _BLOCK, end), ()) | dict.fromkeys(totals[-1:], 1)
            totals.append(self._lp.add_variable(0, None))
            self._lp.add_row(row | {totals[-1]: -1}, 0, 0)
        return totals

    def _cut(
        self,
        hubs: Sequence[tuple[Any, Sequence[tuple[int, Any]]]],
        point: Sequence[Any],
        tolerance: float,
    ) -> bool:
        """In each block of ranks, add the relatively most violated prefix. Is any of them new?"""
        before = len(self._rows)
        for hub, (end, spokes) in enumerate(hubs):
            ranked = sorted((point[y], k, length) for k, (y, length) in enumerate(spokes))
            supply = demand = size = 0
            worst = (1 - tolerance, 1)
            for count, (value, _, length) in enumerate(ranked, 1):
                end += length
                supply += length * value
                demand += length * end
                if supply * worst[1] < worst[0] * demand:
                    worst, size = (supply, demand), count
                if size and (count % _BLOCK == 0 or count == len(ranked)):
                    self._add(hub, frozenset(k for _, k, _ in ranked[:size]))
                    worst, size = (1 - tolerance, 1), 0
        return len(self._rows) > before

    def _add(self, hub: int, members: frozenset[int]) -> None:
        if (hub, members) in self._rows:
            return
        end, demand = int(self._hubs[hub].start * self._steps), 0
        for k in members:
            end += self._whole[hub][k]
            demand += self._whole[hub][k] * end
        totals = self._totals[hub][: round(len(members) / _BLOCK)]
        prefix = set(range(len(totals) * _BLOCK))
        row = _terms(self._hubs[hub], sorted(members - prefix), sorted(prefix - members))
        row |= dict.fromkeys(totals[-1:], 1)
        self._rows[hub, members] = self._lp.add_row(row, divide(demand, self._steps**2))


def _terms(hub: Hub, plus: Iterable[int], minus: Iterable[int]) -> dict[int, Number]:
    """Return the sum of p C over some spokes, less that over others."""
    terms: dict[int, Number] = {}
    for sign, positions in ((1, plus), (-1, minus)):
        for _, far_end, length in (hub.spokes[k] for k in positions):
            terms[far_end] = terms.get(far_end, 0) + sign * length
    return terms


def solve_by_cuts(
    lp: LinearProgram, hubs: Sequence[Hub], feasible: Sequence[Number]
) -> PricedSolution:
    """Each spoke's `far_end` is a variable of `lp`. Only speed rests on `feasible` being so."""
    cuts = _Cuts(lp, hubs)
    inside = [rough(value) for value in feasible]
    while estimate := lp.estimate():
        outside = estimate.values[: len(inside)]
        # Walk towards the optimum in growing steps. The last one lands on it.
        for step in _STEPS:
            between = [a + step * (b - a) for a, b in zip(inside, outside, strict=True)]
            if cuts.cut_roughly(between):
                break
            inside = between
        else:
            break
    while True:
        best = lp.optimum()
        if not cuts.cut_exactly(best.values):
            return best.values, cuts.prices(best.duals)
