"""Column generation for the Configuration-LP.

Left alone, the master's duals swing wildly, so two things steady them. Each price is held in a
box, by a variable that may leave the job uncovered and one that may cover it twice; and pricing
first tries a point between the duals and the best prices so far. An optimum that uses neither
variable, and at whose exact duals exact pricing finds nothing, is the Configuration-LP's.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from schedverify import LimitError, LinearProgram
from schedverify.exact.numbers import Number, common_denominator, divide
from schedverify.papers.kalaitzis.pricing import Pool, Pricer
from schedverify.solvers.lp import Infeasible

# Estimated prices are whole multiples of 1/_FINE.
_FINE = 2**24
_TOLERANCE = 1e-6
_LARGEST_ESTIMATE = 1e15
# Up to this many jobs, a wide box and no smoothing take the fewest rounds.
_FEW_JOBS = 12
# Work is counted, so that results do not depend on the clock. This only stops a stalled solver.
_SECONDS = 300
_PASSES = 6


class Solution(NamedTuple):
    """Each pool's configurations with their values, and a feasible dual, in the pools' units."""

    columns: list[dict[tuple[int, ...], Number]]
    prices: list[Number]
    profits: list[Number]


class _NoSolutionYetError(LimitError):
    """Under a deadline, the columns so far may not cover the jobs."""


class _Priced(NamedTuple):
    """The bound that some prices give, with each pool's best sets and its largest profit."""

    bound: int
    sets: list[list[tuple[int, ...]]]
    profits: list[int]


class Master:
    """The LP over the columns found so far.

    Row j is job j's, and the pools' rows follow. Variables 2j and 2j + 1 are job j's box. Costs
    are net of a first guess at the duals: in floats, their common part would drown the rest.
    """

    def __init__(
        self,
        pools: Sequence[Pool],
        jobs: int,
        is_enough: Callable[[Solution], bool] | None = None,
    ) -> None:
        """`is_enough` may stop the search. It sees the best so far when the work has doubled."""
        self._pools, self._jobs, self._is_enough = pools, jobs, is_enough
        self._pricer = Pricer(pools, short=is_enough is not None)
        start, guess = warm_start(pools, jobs)
        self._unit = 1 << max(0, (sum(guess) // jobs).bit_length() - 16)
        self._origin = [*guess, *(-v for v in self._price(guess, 1, exact=False).profits)]
        self._lp = LinearProgram(_SECONDS)
        for count in [1] * jobs + [len(pool.machines) for pool in pools]:
            self._lp.add_row({}, count, count)
        for job in range(jobs):
            self._lp.add_variable(column={job: 1})
            self._lp.add_variable(column={job: -1})
        self._columns: dict[tuple[int, tuple[int, ...]], int] = {}
        self._entries = self._work = self._moves = 0
        for index, (pool, configurations) in enumerate(zip(pools, start, strict=True)):
            for chosen in ((), *configurations):
                if sum(pool.jobs[job].time for job in chosen) <= pool.capacity:
                    self._add(index, chosen)
        self._widths = [1 + price // (8 if jobs <= _FEW_JOBS else 200) for price in guess]
        self._centre_box(guess)
        self._best = [price * _FINE for price in guess]
        self._best_bound = self._price(self._best, _FINE, exact=False).bound

    def solve(self, most_work: int) -> Solution | None:
        """Return the optimum, the best found within `most_work`, or None if there is none."""
        offered = 0
        # No solution costs more than this, so a bound above it shows that there is none.
        ceiling = sum(
            max(pool.jobs[job].weight * pool.capacity for pool in self._pools if job in pool.jobs)
            for job in range(self._jobs)
        )
        while self._work + self._pricer.work < most_work:
            if self._is_enough and self._work >= 2 * offered:
                offered = self._work + 1
                with suppress(_NoSolutionYetError):
                    if self._is_enough(solution := self._best_so_far()):
                        return solution
            if self._best_bound > ceiling * _FINE:
                self._best_bound = self._price(self._best, _FINE, exact=True).bound
                if self._best_bound > ceiling * _FINE:
                    return None
            if self._estimated_round():
                continue
            optimum = self._lp.optimum()
            duals = [o + y * self._unit for o, y in zip(self._origin, optimum.duals, strict=True)]
            factor = common_denominator(duals)
            whole = [int(dual * factor) for dual in duals]
            prices = whole[: self._jobs]
            priced = self._price(prices, factor, exact=True)
            if priced.bound > ceiling * factor:
                return None
            if self._add_gainful(priced, whole, factor, 0):
                continue
            if not any(optimum.values[: 2 * self._jobs]):
                return self._solution(optimum.values, prices, priced, factor)
            self._move_box([price // factor for price in prices], optimum.values)
        return self._best_so_far()

    def _estimated_round(self) -> bool:
        """Add columns or move the box on the strength of floats. False if neither is called for."""
        self._work += 10**6 + 2000 * self._lp.variable_count + 3 * self._entries * self._jobs
        estimate = self._lp.estimate()
        if estimate is None or max(map(abs, estimate.duals)) > _LARGEST_ESTIMATE:
            return False
        duals = [
            origin * _FINE + int(dual * _FINE) * self._unit
            for origin, dual in zip(self._origin, estimate.duals, strict=True)
        ]
        for tenths in (0,) if self._jobs <= _FEW_JOBS else (7, 0):
            pairs = zip(self._best, duals, strict=False)
            prices = [(tenths * best + (10 - tenths) * dual) // 10 for best, dual in pairs]
            priced = self._price(prices, _FINE, exact=False)
            if priced.bound > self._best_bound:
                self._best, self._best_bound = prices, priced.bound
            if self._add_gainful(priced, duals, _FINE, int(_TOLERANCE * _FINE) * self._unit):
                return True
        used = [value > _TOLERANCE for value in estimate.values[: 2 * self._jobs]]
        if any(used):
            self._move_box([price // _FINE for price in duals], used)
        return any(used)

    def _price(self, prices: Sequence[int], factor: int, exact: bool) -> _Priced:
        bound, found, profits = sum(prices), [], []
        for pool in self._pools:
            sets = self._pricer.best_sets(pool, prices, factor, exact)
            best = sets[0] if sets else ()
            found.append(sets)
            profits.append(sum(prices[job] for job in best) - factor * pool.cost(best))
            bound -= len(pool.machines) * profits[-1]
        return _Priced(bound, found, profits)

    def _add_gainful(self, priced: _Priced, duals: Sequence[int], factor: int, least: int) -> bool:
        """Add the new sets that gain more than `least`, and say whether there were any."""
        known = len(self._columns)
        for index, (pool, sets) in enumerate(zip(self._pools, priced.sets, strict=True)):
            for chosen in sets:
                income = sum(duals[job] for job in chosen) + duals[self._jobs + index]
                if income - factor * pool.cost(chosen) > least:
                    self._add(index, chosen)
        return len(self._columns) > known

    def _add(self, index: int, chosen: tuple[int, ...]) -> None:
        if (index, chosen) not in self._columns:
            column = dict.fromkeys((*chosen, self._jobs + index), 1)
            net = self._pools[index].cost(chosen) - sum(self._origin[row] for row in column)
            variable = self._lp.add_variable(divide(net, self._unit), column=column)
            self._columns[index, chosen] = variable
            self._entries += len(column)

    def _move_box(self, centre: Sequence[int], used: Sequence[Number]) -> None:
        """Move the box to the duals, and widen it for each job whose price it held back."""
        self._moves += 1
        for job in range(self._jobs):
            if used[2 * job] or used[2 * job + 1]:
                self._widths[job] <<= 1 + self._moves // 8
        self._centre_box(centre)

    def _centre_box(self, centre: Sequence[int]) -> None:
        for job, width in enumerate(self._widths):
            offset = centre[job] - self._origin[job]
            self._lp.set_cost(2 * job, divide(width + offset, self._unit))
            self._lp.set_cost(2 * job + 1, divide(width - offset, self._unit))

    def _best_so_far(self) -> Solution:
        """Pair the cheapest solution on the known columns with the best prices seen."""
        for variable in range(2 * self._jobs):
            self._lp.set_bounds(variable, 0, 0)
        optimum = self._lp.solve()
        for variable in range(2 * self._jobs):
            self._lp.set_bounds(variable, 0, None)
        if isinstance(optimum, Infeasible):
            raise _NoSolutionYetError(
                "column generation reached its limit before it met the deadline"
            )
        priced = self._price(self._best, _FINE, exact=True)
        return self._solution(optimum.values, self._best, priced, _FINE)

    def _solution(
        self,
        values: Sequence[Number],
        prices: Sequence[int],
        priced: _Priced,
        factor: int,
    ) -> Solution:
        columns: list[dict[tuple[int, ...], Number]] = [{} for _ in self._pools]
        for (index, chosen), variable in self._columns.items():
            if chosen and values[variable]:
                columns[index][chosen] = values[variable]
        return Solution(
            columns,
            [divide(price, factor) for price in prices],
            [divide(profit, factor) for profit in priced.profits],
        )


class _Machine:
    """One machine's jobs in Smith's order, with the sums that price an insertion."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.hold(())

    def hold(self, jobs: Sequence[int]) -> None:
        self.jobs = tuple(sorted(jobs, key=self.pool.jobs.__getitem__))
        entries = [self.pool.jobs[job] for job in self.jobs]
        self._ranks = [entry.rank for entry in entries]
        self._times = [0, *accumulate(entry.time for entry in entries)]
        self._weights = [0, *accumulate(entry.weight for entry in entries)]

    def insertion(self, job: int) -> int:
        """Return what adding the job would cost; if it is here already, adding its twin."""
        rank, time, weight = self.pool.jobs[job]
        place = bisect_left(self._ranks, rank)
        later = self._weights[-1] - self._weights[place]
        return weight * (self._times[place] + time) + time * later


def warm_start(pools: Sequence[Pool], jobs: int) -> tuple[list[list[tuple[int, ...]]], list[int]]:
    """Return each pool's configurations in a locally optimal schedule, and a price for each job.

    A job's price lies between what removing it saves and what adding its twin costs. Capacities
    are ignored.
    """
    by_pool = [[_Machine(pool) for _ in pool.machines[:jobs]] for pool in pools]
    options = [
        [machine for group in by_pool for machine in group if job in machine.pool.jobs]
        for job in range(jobs)
    ]
    own = [
        min(m.pool.jobs[job].time * m.pool.jobs[job].weight for m in options[job])
        for job in range(jobs)
    ]
    home: dict[int, _Machine] = {}
    savings = [0] * jobs
    for _ in range(_PASSES):
        before = dict(home)
        for job in sorted(range(jobs), key=own.__getitem__, reverse=True):
            if job in home:
                home[job].hold([other for other in home[job].jobs if other != job])
            costs = [machine.insertion(job) for machine in options[job]]
            savings[job] = min(costs)
            home[job] = options[job][costs.index(savings[job])]
            home[job].hold([*home[job].jobs, job])
        if home == before:
            break
    twins = [min(machine.insertion(job) for machine in options[job]) for job in range(jobs)]
    configurations = [[machine.jobs for machine in group if machine.jobs] for group in by_pool]
    return configurations, [(low + high) // 2 for low, high in zip(savings, twins, strict=True)]
