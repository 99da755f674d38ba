"""Column generation on the order of each hub's edges.

A hub's inequalities hold exactly when the values are at least the completion times in some mixture
of orders. So each hub starts from one order, with a row C_y >= completion time for each edge, and a
column in [0, 1] swaps one pair of edges. With every pair this is the compact form, whose size is
the sum of squared degrees; only the pairs that the duals ask for are added.
"""

import bisect
import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, combinations, islice
from typing import Any

from schedverify import LinearProgram
from schedverify.exact.numbers import Number, divide
from schedverify.papers.gandhi_corrigendum.vertex_program.hubs import Hub, PricedSolution, rough

_SMALL_DEGREE = 7
_TOLERANCE = 1e-7


class _Order:
    def __init__(self, lp: LinearProgram, hub: Hub) -> None:
        spokes = hub.spokes
        self._lp = lp
        self._lengths = [spoke.length for spoke in spokes]
        self._rows = [
            lp.add_row({spoke.far_end: 1}, lower=hub.start + end)
            for spoke, end in zip(spokes, accumulate(self._lengths), strict=True)
        ]
        self._swaps: set[tuple[int, int]] = set()
        self.is_complete = len(spokes) <= _SMALL_DEGREE
        if self.is_complete:
            self._add(combinations(range(len(spokes)), 2))

    def exact_prices(self, duals: Sequence[Number]) -> list[Number]:
        return [divide(duals[row], p) for row, p in zip(self._rows, self._lengths, strict=True)]

    def rough_prices(self, duals: Sequence[float]) -> list[float]:
        return [
            duals[row] / rough(length) if duals[row] > _TOLERANCE else 0.0
            for row, length in zip(self._rows, self._lengths, strict=True)
        ]

    def add_wanted_swaps(self, prices: Sequence[Number] | Sequence[float], shrink: float) -> int:
        """Let dearer edges pass cheaper ones, nearest first. Return how many columns are new."""
        candidates = islice(self._inversions(prices, shrink), 200 * len(prices))
        wanted = heapq.nsmallest(2 * len(prices), candidates, key=lambda pair: pair[1] - pair[0])
        self._add(wanted)
        return len(wanted)

    def _inversions(self, prices: Sequence[Any], shrink: float) -> Iterator[tuple[int, int]]:
        seen: list[tuple[Any, int]] = []
        for later, price in enumerate(prices):
            for _, earlier in seen[: bisect.bisect_left(seen, (price * shrink, -1))]:
                if (earlier, later) not in self._swaps:
                    yield earlier, later
            bisect.insort(seen, (price, later))

    def _add(self, pairs: Iterable[tuple[int, int]]) -> None:
        rows, lengths = self._rows, self._lengths
        for earlier, later in pairs:
            self._swaps.add((earlier, later))
            column = {rows[earlier]: -lengths[later], rows[later]: lengths[earlier]}
            self._lp.add_variable(0, 0, 1, column)


def solve_by_swaps(lp: LinearProgram, hubs: Sequence[Hub]) -> PricedSolution:
    """Each spoke's `far_end` is a variable of `lp`. Each hub starts from the order given."""
    orders = [_Order(lp, hub) for hub in hubs]
    growing = [order for order in orders if not order.is_complete]
    while growing and (estimate := lp.estimate()):
        prices = [order.rough_prices(estimate.duals) for order in growing]
        pairs = zip(growing, prices, strict=True)
        if not sum(order.add_wanted_swaps(price, 1 - _TOLERANCE) for order, price in pairs):
            break
    while True:
        best = lp.optimum()
        if not sum(order.add_wanted_swaps(order.exact_prices(best.duals), 1) for order in growing):
            return best.values, [order.exact_prices(best.duals) for order in orders]
