"""Pricing: the configurations whose jobs' prices most exceed their cost.

It sees the instance in whole numbers, and machines that are alike as one pool.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import gcd
from typing import NamedTuple

from schedverify import LimitError, WeightedCompletion
from schedverify.exact.numbers import Number, common_denominator, divide
from schedverify.problems.weighted_completion.instance import smith_ranks

# A job, its time, its weight and its price.
Offer = tuple[int, int, int, int]

# Below this many jobs, the states are too few to repay an array.
_FEW_JOBS = 8
# What keeping one state costs, in cells of an array.
_STATE_COST = 100
# Inexact rounds are many, so their long lists of states share this allowance.
_LONG_LIST = 600
_SPARE_STATES = 2_000_000
_MOST_LOADS = 2**15
# All the exact rounds of a short search together keep fewer states than the checker allows.
_EXACT_STATES = 40_000_000


class Entry(NamedTuple):
    """A job on a pool's machines. `rank` is its place in Smith's order."""

    rank: int
    time: int
    weight: int


@dataclass(frozen=True)
class Pool:
    """Machines that are alike. `jobs` is in Smith's order, and no load may pass `capacity`."""

    machines: list[int]
    jobs: dict[int, Entry]
    capacity: int

    def cost(self, ordered: Iterable[int]) -> int:
        """Return the cost of running jobs in this order."""
        now = total = 0
        for job in ordered:
            _, time, weight = self.jobs[job]
            now += time
            total += weight * now
        return total


def make_pools(
    instance: WeightedCompletion, deadline: Number | None, unit: Number | None
) -> tuple[list[Pool], int]:
    """Return the pools, and the factor by which their costs exceed the instance's.

    With a `unit`, times are first rounded down to its multiples.
    """
    step = unit or divide(1, instance.time_scale)
    alike: dict[tuple[tuple[int, int, Number], ...], list[int]] = {}
    for machine in range(instance.machines):
        alike.setdefault(tuple(_column(instance, machine, deadline, step)), []).append(machine)
    scale = common_denominator(weight for column in alike for _, _, weight in column)
    pools = []
    for column, machines in alike.items():
        divisor = gcd(*(time for _, time, _ in column)) or 1
        whole = [(time // divisor, int(weight * scale) * divisor) for _, time, weight in column]
        order = sorted(range(len(column)), key=smith_ranks(whole).__getitem__)
        jobs = {column[k][0]: Entry(rank, *whole[k]) for rank, k in enumerate(order)}
        total = sum(time for time, _ in whole)
        capacity = total if deadline is None else min(total, deadline // (step * divisor))
        pools.append(Pool(machines, jobs, capacity))
    return pools, scale


def _column(
    instance: WeightedCompletion, machine: int, deadline: Number | None, step: Number
) -> Iterator[tuple[int, int, Number]]:
    """Yield each job that fits, with its time in steps and its weight for one step."""
    for job, (times, weights) in enumerate(zip(instance.times, instance.weights, strict=True)):
        time, weight = times[machine], weights[machine]
        if time is not None and (deadline is None or time <= deadline):
            # A weightless job runs last, so only a deadline makes its time matter.
            yield job, time // step if weight or deadline is not None else 0, weight * step


class TooManyLoadsError(LimitError):
    """The times are so finely divided that pricing would keep too many states."""


def most_loads(pools: Sequence[Pool]) -> int:
    """Return how many different loads pricing can afford, and so can the checker."""
    return max(2**_FEW_JOBS, min(_MOST_LOADS, 5_000_000 // sum(len(pool.jobs) for pool in pools)))


class Pricer:
    """Prices pools within a number of states that suits their size, and counts its `work`.

    A `short` search has few rounds, so each can afford more loads.
    """

    def __init__(self, pools: Sequence[Pool], short: bool) -> None:
        self._most_loads = _MOST_LOADS if short else most_loads(pools)
        self._exact_states = _EXACT_STATES if short else math.inf
        self._spare_states = _SPARE_STATES
        self.work = 0

    def best_sets(
        self, pool: Pool, prices: Sequence[int], factor: int, exact: bool
    ) -> list[tuple[int, ...]]:
        """Return a few profitable sets in Smith's order, at `prices` over `factor`.

        If `exact`, the first is the most profitable of all; otherwise floats may have chosen it.
        """
        offers = [
            (job, time, weight * factor, prices[job])
            for job, (_, time, weight) in pool.jobs.items()
            if prices[job] > weight * factor * time
        ]
        count = len(pool.machines) + 2
        self.work += _STATE_COST * len(pool.jobs)
        if not exact and len(offers) > _FEW_JOBS:
            reach = 0
            for _, time, weight, price in offers:
                reach = max(reach, min(reach + time, price // weight) if weight else reach + time)
            reach = min(reach, pool.capacity)
            if reach <= min(self._most_loads, 8 << len(offers)):
                return self._by_array(offers, reach, count)
        return self._by_states(offers, pool.capacity, count, exact)

    def _by_states(
        self, offers: Sequence[Offer], capacity: int, count: int, exact: bool
    ) -> list[tuple[int, ...]]:
        """Keep (load, cost less prices, set) only where no lighter set does as well."""
        most = 2 * self._most_loads
        states = [(0, 0, 0)]
        for position, (_, time, weight, price) in enumerate(offers):
            # A job that ends later than this costs more than its price.
            latest = (min(capacity, (price - 1) // weight) if weight else capacity) - time
            own, bit = weight * time - price, 1 << position
            grown = [
                (load + time, net + weight * load + own, chosen | bit)
                for load, net, chosen in states
                if load <= latest
            ]
            merged, states, least = sorted(states + grown), [], 1
            for state in merged:
                if state[1] < least:
                    states.append(state)
                    least = state[1]
            self.work += _STATE_COST * len(states)
            if not exact and len(states) > _LONG_LIST:
                self._spare_states -= len(states)
            self._exact_states -= len(states) * exact
            if len(states) > most or min(self._spare_states, self._exact_states) < 0:
                raise TooManyLoadsError("the times are too finely divided to price")
        return [
            tuple(offer[0] for position, offer in enumerate(offers) if chosen >> position & 1)
            for _, _, chosen in states[: -count - 1 : -1]
            if chosen
        ]

    def _by_array(self, offers: Sequence[Offer], reach: int, count: int) -> list[tuple[int, ...]]:
        """Keep the best profit at every load, in floats."""
        import numpy as np

        largest = max(offer[3] for offer in offers)
        profit = np.full(reach + 1, -np.inf)
        profit[0] = 0
        loads = np.arange(reach + 1, dtype=float)
        taken = np.zeros((len(offers), reach + 1), dtype=bool)
        top = 0
        for position, (_, time, weight, price) in enumerate(offers):
            end = min(top + time, price // weight if weight else reach, reach) + 1
            grown = profit[: end - time] + price / largest
            grown -= min(weight, price) / largest * loads[time:end]
            np.greater(grown, profit[time:end], out=taken[position, time:end])
            np.maximum(grown, profit[time:end], out=profit[time:end])
            top = max(top, end - 1)
            self.work += 10 * _STATE_COST + end
        sets = []
        for load in np.argsort(-profit, kind="stable")[:count].tolist():
            if profit[load] > 0:
                chosen = []
                for position in reversed(range(len(offers))):
                    if taken.item(position, load):
                        chosen.append(offers[position][0])
                        load -= offers[position][1]
                sets.append(tuple(reversed(chosen)))
        return sets
