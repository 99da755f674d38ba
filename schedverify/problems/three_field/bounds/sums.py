"""Witnesses for the sums of the jobs' costs."""

from fractions import Fraction
from itertools import pairwise
from typing import Any

from schedverify.checker.three_field.relaxation import Pool
from schedverify.checker.three_field.sum_bounds import offers, one_piece_runs
from schedverify.claims.algorithm import AnyRun
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, common_denominator, divide, to_json
from schedverify.problems.shared.priorities import lend_weights
from schedverify.problems.three_field.bounds.view import View, balancing_weights

_MOST_OFFERS = 100_000
_FEWEST_PRICES, _MOST_PRICES = 3, 150
_COST_OF_FRACTIONS = 3
_LINK_STEPS = 10_000
_FINEST = 10**9
_ROUNDS = 300


def shortest_first(view: View) -> Document | None:
    """Return the bound of shortest remaining work first, on the best pool."""
    return view.strongest({"kind": "shortest-first", **keys} for keys in view.pools(20))


def busy_times(view: View) -> Document | None:
    """Return the bound of mean busy times, on the best pool."""
    best = view.strongest({"kind": "busy-times", **keys} for keys in view.pools(20))
    if best and "prec" in view.instance.constraints and view.instance.objective[-1] in "CF":
        return view.strongest([best, best | {"links": _links(view, view.pool(best))}])
    return best


def _links(view: View, pool: Pool) -> list[list[object]]:
    jobs = view.instance.jobs
    unit = _LINK_STEPS * common_denominator(job.weight for job in jobs)
    weights, works = [int(job.weight * unit) for job in jobs], [task.work for task in pool.tasks]
    arcs = [(j, k) for k in view.instance.order for j in jobs[k].after]
    return [
        [*arc, to_json(divide(y, unit))] for arc, y in lend_weights(weights, works, arcs).items()
    ]


def time_prices(view: View, run: AnyRun) -> Document | None:
    """Return prices over the time that a good schedule takes."""
    horizon, cost = max((piece.end for piece in run.schedule.pieces), default=0), run.cost
    pools = [{"weights": balancing_weights(view)}] if view.has_rows else view.pools(2)
    found = [_prices(view, keys, horizon, cost) for keys in pools] if horizon and cost else []
    # One witness needs no comparing, and checking it takes as long as finding it.
    return found[0] if len(found) == 1 else view.strongest(filter(None, found))


def _prices(view: View, keys: Document, horizon: Number, cost: Number) -> Document | None:
    instance, pool = view.instance, view.pool(keys)
    rows, most = 0, _MOST_OFFERS // _FEWEST_PRICES
    for job, task in zip(instance.jobs, pool.tasks, strict=True):
        rows += max(2 * len(one_piece_runs(instance, pool, job, task)), 1)
        if rows > most:
            return None
    if common_denominator(task.length for task in pool.tasks) > 1:
        rows *= _COST_OF_FRACTIONS
    count = min(max(_MOST_OFFERS // rows, _FEWEST_PRICES), _MOST_PRICES)
    times = _grid(view, pool, horizon, count)
    table = [
        (j, *offer)
        for j, parts in enumerate(zip(instance.jobs, view.spans, pool.tasks, strict=True))
        for offer in offers(instance, pool, times, *parts)
    ]
    prices = _best_prices(table, times, [pool.capacity(*step) for step in pairwise(times)], cost)
    if not (top := max(prices)):
        return None
    return {
        "kind": "time-prices",
        **keys,
        "until": [*map(to_json, times[1:])],
        "scale": to_json(scale := Fraction(f"{_FINEST / top:.1g}")),
        "prices": [round(price * scale) for price in prices],
    }


def _grid(view: View, pool: Pool, horizon: Number, count: int) -> list[Number]:
    """Times at which the price may change: even steps, or for late jobs the dates that matter."""
    unit = common_denominator(time for task in pool.tasks[:100] for time in task[:2])
    if not view.instance.objective.endswith("U"):
        step = divide(-(-horizon * unit // count), unit)
        return [k * step for k in range(1 - -horizon // step)]
    # A job that may be cut counts as late only at a price that begins after its due date.
    slack = 0 if view.has_whole_jobs else Fraction(1, 1000 * unit)
    pairs = list(zip(view.instance.jobs, pool.tasks, strict=True))
    dues = {job.due - job.tail - task.rest + slack for job, task in pairs}
    dates = sorted(t for t in {*dues, *(task.head for task in pool.tasks), horizon} if t > 0)
    return [0, *dates[:: -1 - len(dates) // count][::-1]]


def _best_prices(
    table: list[tuple[Any, ...]], times: list[Number], capacities: list[Number], cost: Number
) -> list[float]:
    """Return a price for each step between `times`. No bound passes `cost`.

    A row of the table is a job, then one of its offers as the checker lists them. At any prices,
    the bound is what the jobs pay for their cheapest offers, less the worth of the capacity. A
    price rises where the pool is overfilled.
    """
    import numpy as np

    from schedverify.problems.shared.ascent import Ascent, soft_choices

    jobs, costs, starts, ends, rates = np.array(table, dtype=float).T
    grid, room = np.array(times, dtype=float), np.array(capacities, dtype=float)
    owners, firsts = jobs.astype(int), np.flatnonzero(np.diff(jobs, prepend=-1))
    moments, places = np.unique(np.concatenate([starts, ends]), return_inverse=True)
    begun, ended = np.split(places, 2)
    # Money is counted in the mean cost of a job, and prices in that for a job's share of the room.
    unit, work = float(cost) / len(firsts), room.sum() / len(firsts)
    best_bound, ascent = 0.0, Ascent()
    best = prices = np.zeros(len(room))
    for step in range(_ROUNDS):
        softness, stride = 0.3 * 0.003 ** (step / _ROUNDS), 4 * 0.001 ** (step / _ROUNDS)
        paid = np.interp(moments, grid, np.append(0, np.cumsum(prices * np.diff(grid)))) / work
        totals = costs / unit + rates * (paid[ended] - paid[begun])
        least, shares = soft_choices(totals, owners, firsts, softness)
        if (bound := least - prices @ room / work) > best_bound:
            best_bound, best = bound, prices
        used = rates * shares
        changes = np.bincount(begun, used, len(moments)) - np.bincount(ended, used, len(moments))
        done = np.append(0, np.cumsum(np.cumsum(changes)[:-1] * np.diff(moments)))
        excess = (np.diff(np.interp(grid, moments, done)) - room) / work
        prices = np.maximum(prices + stride * ascent.direction(excess), 0)
    return [float(price * unit / work) for price in best]
