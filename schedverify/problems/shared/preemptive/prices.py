"""The strong bound of both problems: prices from a linear program that grows in both directions.

A column is one job ending at one time. Broken rows and attractive columns are added in turn. Any
prices give a true bound, so the search may stop when its budget ends, and keep the best so far.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from operator import add
from typing import Any, TypeAlias

import highspy
import numpy as np

from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, scaled
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.shared.preemptive.rows import (
    Curve,
    Floats,
    Indices,
    Mix,
    Name,
    PricingProblem,
    Row,
    Workload,
    mean_rows,
    timed_rows,
)
from schedverify.problems.shared.preemptive.steps import WholeDag, WholeShop, raise_heads

_FLOAT_RANGE = 10**100
_EXACT_IN_FLOATS = 2**52
_DIGITS = 13
Prices: TypeAlias = dict[Name, float]
Finder: TypeAlias = Callable[[PricingProblem, Mix], Iterator[Row]]

# Work is pivots times the entries of the matrix. The wider the gap, the more of it is worth doing.
_LEAST_WORK, _MOST_WORK, _WORK_PER_GAP = 1.5e8, 5e9, 3e10
_ROUNDS = 150
_SEARCH = 10**8  # pairs of a job and a time looked at for broken rows, over all rounds
_PATIENCE = 8  # rounds without a gain
_STALE = 4  # rounds after which an unused row or column goes
_SMOOTHING = 0.5


def priced_witness(
    instance: ConcurrentShop | Precedence, order: Sequence[int], known: Number
) -> Document | None:
    """Return a witness, or None where floats cannot hold the instance.

    The program starts from the priority list `order`. The bound `known` needs no proof again.
    """
    pools: list[Workload] = []
    arcs, extra = [], {}
    if isinstance(instance, ConcurrentShop):
        shop = WholeShop(instance)
        pools = [_pool((one.machine,), 1, *one[1:]) for one in shop.periods if len(one.jobs) > 1]
        earliest = [r + max(row) for r, row in zip(shop.releases, shop.times, strict=True)]
        ends = [period.end for period in shop.periods]
        latest = [
            max([first, *(ends[index] for index in own)])
            for first, own in zip(earliest, shop.periods_of, strict=True)
        ]
    else:
        dag = WholeDag(instance)
        (heads, extra["heads"]), times = raise_heads(dag), dag.times
        if jobs := sorted((job for job in instance.jobs if times[job]), key=heads.__getitem__):
            work = [heads[j] for j in jobs], [times[j] for j in jobs]
            pools = [_pool((), instance.machines, jobs, *work)]
        earliest, busy = list(map(add, heads, times)), sum(times) // instance.machines
        latest, arcs = [end + busy for end in earliest], [(j, k, times[k]) for j, k in dag.arcs]
    grid = instance.time_scale
    figures = [grid, *(instance.delay_cost(j, divide(end, grid)) for j, end in enumerate(latest))]
    for cost in instance.costs:
        figures += [
            cost.weight,
            max(cost.due, -cost.due),
            *(value for pair in cost.points for value in pair),
        ]
    if max(latest) > _EXACT_IN_FLOATS or not all(
        1 / _FLOAT_RANGE < figure < _FLOAT_RANGE for figure in figures if figure
    ):
        return None
    model = PricingProblem(
        list(map(partial(Curve, grid), instance.costs, instance.releases, earliest, latest)),
        pools,
        arcs,
        *np.array([earliest, latest], float),
    )
    first = scaled(instance.completion_times(instance.by_priority(order)), grid)
    return _witness(_Master(model, np.array(first, float), float(known)).best_prices()) | extra


def _pool(name: tuple[int, ...], width: int, jobs: list[int], *work: list[int]) -> Workload:
    return Workload(name, width, np.array(jobs), *np.array(work, float))


def _witness(prices: Prices) -> Document:
    """Write the prices as whole numbers over one power of ten."""
    middle = sorted(prices.values())[len(prices) // 2] if prices else 1
    scale = 10 ** max(0, _DIGITS - math.floor(math.log10(middle)))
    witness: Document = {"kind": "priced-ends", "scale": scale}
    for (key, entry), price in prices.items():
        if multiplier := round(Fraction(price) * scale):
            parts = [list(part) if isinstance(part, tuple) else part for part in entry]
            witness.setdefault(key, []).append([*parts, multiplier])
    return witness


class _Master:
    """`ends` are those of any schedule that the bound must respect, and `upper` is their cost."""

    def __init__(self, model: PricingProblem, ends: Floats, floor: float) -> None:
        self.model, self.count, self.floor = model, len(model.curves), floor
        self.upper = sum(float(c.at(ends[j : j + 1])[0]) for j, c in enumerate(model.curves))
        self.known: dict[Name, Row] = {}
        self.prices: Prices = {}
        self.bound = self._evaluate({})[0]
        self.unit = max(self.upper - self.bound, 1e-9 * self.upper) / (100 * self.count) or 1
        self.spent = 0.0
        self.highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            self.highs.setOptionValue(option, value)
        ones = np.ones(self.count)
        self.highs.addRows(self.count, ones, ones, 0, [], [], [])
        self.rows: list[Row] = []
        self.row_ages = np.zeros(0)
        self.jobs: Indices = np.zeros(0, np.intp)
        self.ends, self.ages = np.zeros(0), np.zeros(0)
        self._add_columns(enumerate(ends.tolist()))
        self._add_columns(
            (job, end)
            for job, curve in enumerate(model.curves)
            for end, cost in zip(curve.corners.tolist(), curve.at(curve.corners), strict=True)
            if cost <= 100 * self.upper
        )

    def best_prices(self) -> Prices:
        """Return multipliers of rows. Linear costs begin with the rows that are quick to settle."""
        curves = self.model.curves
        if all(c.power == 1 and len(c.corners) <= 2 and not c.stepped for c in curves):
            self._improve([mean_rows], _LEAST_WORK)
        self._improve([mean_rows, timed_rows], _LEAST_WORK)
        return self.prices

    def _improve(self, finders: list[Finder], least_work: float) -> None:
        """Solve, price and cut until nothing changes, the bound stalls or the budget ends."""
        mark, waited = self.bound, 0
        sizes = (len(pool.jobs) for pool in self.model.pools)
        search = 1 + sum(1000 + size * min(size, 400) for size in sizes)
        for _ in range(min(_ROUNDS, max(10, _SEARCH // search))):
            if self.bound >= self.upper * (1 - 1e-9):
                return
            worth = _WORK_PER_GAP * (1 - max(self.bound, self.floor) / self.upper)
            if not self._solve(min(max(worth, least_work), _MOST_WORK)):
                return
            solution = self.highs.getSolution()
            shares, duals = np.array(solution.col_value), np.array(solution.row_dual)[self.count :]
            latest = {
                row.name: dual * self.unit / row.size
                for row, dual in zip(self.rows, duals.tolist(), strict=True)
                if dual > 1e-10
            }
            wanted = self._try(latest) + self._try(_between(self.prices, latest))
            used = shares > 1e-9
            mix = Mix(self.jobs[used], self.ends[used], shares[used])
            value = self.highs.getObjectiveValue() * self.unit
            self._forget(used, duals > 1e-10)
            grown = self._add_rows(row for find in finders for row in find(self.model, mix))
            if value - self.bound > 1e-7 * self.upper:
                grown |= self._add_columns(wanted)
            waited += 1
            if self.bound > mark + 1e-4 * self.upper:
                mark, waited = self.bound, 0
            # While the program's value is far above the bound, the columns have more to give.
            settled = value - self.bound < 2e-3 * self.upper
            if not grown or waited > _PATIENCE * (1 if settled else 3):
                return

    def _solve(self, budget: float) -> bool:
        size = self.highs.getNumNz() + 20 * self.highs.getNumRow()
        pivots = int((budget - self.spent) / size)
        if pivots < 20:
            return False
        self.highs.setOptionValue("simplex_iteration_limit", min(pivots, 100_000))
        self.highs.run()
        self.spent += size * (self.highs.getInfo().simplex_iteration_count + 20)
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _try(self, prices: Prices) -> list[tuple[int, float]]:
        """Keep these prices if they are the best yet, and return each job's answer to them."""
        bound, answers = self._evaluate(prices)
        if bound > self.bound:
            self.bound, self.prices = bound, prices
        return answers

    def _evaluate(self, prices: Prices) -> tuple[float, list[tuple[int, float]]]:
        rows = [self.known[key] for key in prices]
        jobs = _joined(row.jobs for row in rows).astype(np.intp)
        slopes = _joined(row.heights * y for row, y in zip(rows, prices.values(), strict=True))
        starts, lengths = _joined(r.starts for r in rows), _joined(r.lengths for r in rows)
        order = np.argsort(jobs, kind="stable")
        bends = np.column_stack((starts, starts + lengths))[order].ravel()
        slopes = np.column_stack((slopes, -slopes))[order].ravel()
        cuts = (2 * np.searchsorted(jobs[order], np.arange(self.count + 1))).tolist()
        bound = sum(row.need * y for row, y in zip(rows, prices.values(), strict=True))
        answers = []
        for job, curve in enumerate(self.model.curves):
            own = slice(cuts[job], cuts[job + 1])
            value, end = curve.cheapest(bends[own], slopes[own])
            bound += value
            answers.append((job, end))
        return bound, answers

    def _add_rows(self, found: Iterable[Row]) -> bool:
        present = {row.name for row in self.rows}
        rows = list({row.name: row for row in found if row.name not in present}.values())
        if rows:
            needs = np.array([row.need / row.size for row in rows])
            matrix = _packed(len(rows), *_entries(rows, self.jobs, self.ends))
            self.highs.addRows(len(rows), needs, np.full(len(rows), np.inf), *matrix)
            self.known |= {row.name: row for row in rows}
            self.rows += rows
            self.row_ages = np.concatenate((self.row_ages, np.zeros(len(rows))))
        return bool(rows)

    def _add_columns(self, wanted: Iterable[tuple[int, float]]) -> bool:
        columns = sorted(
            set(wanted) - set(zip(self.jobs.tolist(), self.ends.tolist(), strict=True))
        )
        if not columns:
            return False
        count = len(columns)
        jobs, ends = np.array([job for job, _ in columns]), np.array([end for _, end in columns])
        curves = self.model.curves
        costs = np.array([curves[job].at(ends[c : c + 1])[0] for c, job in enumerate(jobs)])
        rows, places, values = _entries(self.rows, jobs, ends)
        matrix = _packed(
            count,
            np.concatenate((np.arange(count), places)),
            np.concatenate((jobs, rows + self.count)),
            np.concatenate((np.ones(count), values)),
        )
        self.highs.addCols(
            count, costs / self.unit, np.zeros(count), np.full(count, np.inf), *matrix
        )
        self.jobs, self.ends = np.concatenate((self.jobs, jobs)), np.concatenate((self.ends, ends))
        self.ages = np.concatenate((self.ages, np.zeros(count)))
        return True

    def _forget(self, used: Any, priced: Any) -> None:
        """Drop what has long been idle, as far as that leaves the basis whole."""
        basis = self.highs.getBasis()
        basic = highspy.HighsBasisStatus.kBasic
        used = used | np.array([status == basic for status in basis.col_status])
        used[: self.count] = True  # the schedule's own columns keep the program feasible
        tight = np.array([status != basic for status in basis.row_status[self.count :]], bool)
        self.ages = np.where(used, 0, self.ages + 1)
        self.row_ages = np.where(priced | tight, 0, self.row_ages + 1)
        keep = self.ages <= 2 * _STALE
        self.highs.deleteCols(int(np.sum(~keep)), np.flatnonzero(~keep))
        self.jobs, self.ends, self.ages = self.jobs[keep], self.ends[keep], self.ages[keep]
        keep = self.row_ages <= _STALE
        self.highs.deleteRows(int(np.sum(~keep)), np.flatnonzero(~keep) + self.count)
        self.rows = [row for row, kept in zip(self.rows, keep, strict=True) if kept]
        self.row_ages = self.row_ages[keep]


def _between(best: Prices, latest: Prices) -> Prices:
    """Mix two sets of prices. The program's own swing too widely to choose columns by."""
    mixed = {key: (1 - _SMOOTHING) * y for key, y in latest.items()}
    for key, y in best.items():
        mixed[key] = mixed.get(key, 0) + _SMOOTHING * y
    return mixed


def _joined(parts: Iterable[Any]) -> Floats:
    return np.concatenate([np.zeros(0), *parts])


def _entries(rows: list[Row], jobs: Indices, ends: Floats) -> tuple[Indices, Indices, Floats]:
    """Return the row, the column and the value of each coefficient that is not 0."""
    members = _joined(row.jobs for row in rows)
    by_job = np.argsort(jobs, kind="stable")
    first = np.searchsorted(jobs[by_job], members)
    counts = np.searchsorted(jobs[by_job], members, side="right") - first
    term = np.repeat(np.arange(len(members)), counts)
    columns = by_job[np.arange(len(term)) + (first + counts - np.cumsum(counts))[term]]
    starts, lengths = _joined(r.starts for r in rows), _joined(r.lengths for r in rows)
    values = _joined(row.heights / row.size for row in rows)[term]
    values *= np.clip(ends[columns] - starts[term], 0, lengths[term])
    lines = np.repeat(np.arange(len(rows)), [len(row.jobs) for row in rows])[term]
    return lines[values != 0], columns[values != 0], values[values != 0]


def _packed(
    count: int, lines: Indices, places: Indices, values: Floats
) -> tuple[int, Indices, Indices, Floats]:
    """Return a matrix of `count` lines in the compressed form that HiGHS takes."""
    order = np.argsort(lines, kind="stable")
    return len(lines), np.searchsorted(lines[order], np.arange(count)), places[order], values[order]
