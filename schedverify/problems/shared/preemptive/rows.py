"""The rows of a `priced-ends` witness, and how to find those that a fractional solution breaks.

`checker/shop_bounds.py` defines them. It is all floats here: the checker has the last word.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from schedverify.exact.numbers import Number
from schedverify.problems.shared.preemptive.delay_costs import DelayCost

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Name: TypeAlias = tuple[str, tuple[Any, ...]]
_TOLERANCE = 1e-6
_MOST_STARTS = 48
_MOST_LEVELS = 400
_MOST_ROWS = 80  # of one kind in one round


class Workload(NamedTuple):
    """Work that `width` machines share, by release. `name` begins its rows in a witness."""

    name: tuple[int, ...]
    width: int
    jobs: Indices
    releases: Floats
    times: Floats


@dataclass(frozen=True, eq=False)
class Row:
    """Sum over `jobs` of height * min(length, (C - start)+) >= need, where C is the job's end.

    `entry` is the row in the witness's list `key`, without its multiplier.
    """

    key: str
    entry: tuple[Any, ...]
    jobs: Indices
    heights: Floats
    starts: Floats
    lengths: Floats
    need: float

    @property
    def name(self) -> Name:
        """What tells this row from others."""
        return self.key, self.entry

    @cached_property
    def size(self) -> float:
        """A factor that brings the row's coefficients near 1."""
        return float(np.max(np.abs(self.heights) * np.maximum(self.lengths, 1)))


class Mix(NamedTuple):
    """A fractional solution: job `jobs[c]` ends at `ends[c]` with weight `shares[c]`."""

    jobs: Indices
    ends: Floats
    shares: Floats


class Curve:
    """One job's cost on the steps from `first` to `last`."""

    def __init__(self, grid: int, cost: DelayCost, release: Number, first: int, last: int) -> None:
        self.first, self.last = float(first), float(last)
        self.power = cost.power if cost.kind == "flow" else 1
        self.weight = float(cost.weight)
        self.grid = float(grid)
        self.onset = float({"flow": release, "tardiness": cost.due}.get(cost.kind, 0) * grid)
        self.stepped = cost.kind == "steps"
        self.jumps = np.array([math.floor(time * grid) for time, _ in cost.points], float)
        self.levels = np.array([0, *(value for _, value in cost.points)], float)
        bends = [math.floor(self.onset), math.ceil(self.onset), *self.jumps]
        self.corners = np.unique(np.clip([first, last, *bends], first, last)).astype(float)

    def at(self, ends: Floats) -> Floats:
        """Return the cost of each end."""
        if self.stepped:
            costs = self.levels[np.searchsorted(self.jumps, ends)]
        else:
            costs = (np.maximum(ends - self.onset, 0) / self.grid) ** self.power
        return np.asarray(self.weight * costs, float)

    def cheapest(self, bends: Floats, slopes: Floats) -> tuple[float, float]:
        """Return the least of cost(C) - sum of slope * (C - bend)+, and the C that gives it."""
        order = np.argsort(bends)
        bends, rates = bends[order], np.cumsum(slopes[order])
        ends = np.concatenate((self.corners, bends))
        if self.power > 1 and self.weight:
            flow = (rates[rates > 0] * self.grid / (self.weight * self.power)) ** (
                1 / (self.power - 1)
            )
            turning = np.floor(self.onset + flow * self.grid)
            ends = np.concatenate((ends, turning, turning + 1))
        ends = np.clip(ends, self.first, self.last)
        values = self.at(ends)
        if len(bends):
            rewards = np.concatenate(([0], np.cumsum(rates[:-1] * np.diff(bends))))
            values -= np.interp(ends, bends, rewards)
        best = int(np.argmin(values))
        return float(values[best]), float(ends[best])


@dataclass(frozen=True)
class PricingProblem:
    """The jobs' costs, the pools of work, and for each arc (earlier, later, the later's time)."""

    curves: list[Curve]
    pools: list[Workload]
    arcs: list[tuple[int, int, int]]
    earliest: Floats
    latest: Floats


def mean_rows(model: PricingProblem, mix: Mix) -> Iterator[Row]:
    """Yield broken queues and links. They speak only of each job's mean end."""
    means = np.bincount(mix.jobs, mix.ends * mix.shares, len(model.curves)).astype(float)
    for pool in model.pools:
        yield from _queues(model, pool, means, _share(model))
    for j, k, time in model.arcs:
        if means[k] - means[j] < time - _TOLERANCE * max(time, 1):
            jobs = np.array([j, k])
            yield _linear(model, "links", (j, k), jobs, np.array([-1.0, 1.0]), time)


def timed_rows(model: PricingProblem, mix: Mix) -> Iterator[Row]:
    """Yield broken windows and covers. They speak of what has ended by a certain time."""
    for pool in model.pools:
        yield from _windows_and_covers(model, pool, mix, _share(model))


def _share(model: PricingProblem) -> int:
    return max(2, min(16, _MOST_ROWS // max(len(model.pools), 1)))


def _linear(
    model: PricingProblem,
    key: str,
    entry: tuple[object, ...],
    jobs: Indices,
    heights: Floats,
    need: float,
) -> Row:
    """State sum of height * C >= need, counting each end from the job's earliest."""
    first = model.earliest[jobs]
    rest = need - float(heights @ first)
    return Row(key, entry, jobs, heights, first, model.latest[jobs] - first, rest)


def _firsts(pool: Workload) -> Indices:
    """Return the positions at which a new release begins, thinned out where they are many."""
    firsts = np.unique(pool.releases, return_index=True)[1]
    return firsts[:: -(-len(firsts) // _MOST_STARTS)]


def _peaks(scores: Floats, count: int) -> list[int]:
    """Return the best position of each of `count` stretches, where its score is positive."""
    broken = np.flatnonzero(scores > _TOLERANCE)
    stretches = np.array_split(broken, min(count, len(broken))) if len(broken) else []
    return [int(stretch[np.argmax(scores[stretch])]) for stretch in stretches]


def _queues(model: PricingProblem, pool: Workload, means: Floats, count: int) -> Iterator[Row]:
    busy = means[pool.jobs] - pool.times / 2
    order = np.argsort(busy, kind="stable")
    firsts = _firsts(pool)
    times = pool.times[order] * (order >= firsts[:, None])
    totals = np.cumsum(times, axis=1)
    waits = np.cumsum(times * (busy[order] - pool.releases[firsts, None]), axis=1)
    scores = (totals**2 / (2 * pool.width) - waits) / np.maximum(totals, 1) ** 1.5
    for last in _peaks(scores.max(axis=0), count):
        chosen = order[: last + 1]
        chosen = np.sort(chosen[chosen >= firsts[np.argmax(scores[:, last])]])
        work, jobs = pool.times[chosen], pool.jobs[chosen]
        total = work.sum()
        need = total**2 + pool.width * (2 * pool.releases[chosen[0]] * total + work @ work)
        entry = (*pool.name, tuple(jobs.tolist()))
        yield _linear(model, "queues", entry, jobs, 2 * pool.width * work, need)


def _windows_and_covers(
    model: PricingProblem, pool: Workload, mix: Mix, count: int
) -> Iterator[Row]:
    position = np.full(len(model.curves), -1)
    position[pool.jobs] = np.arange(len(pool.jobs))
    own = np.flatnonzero(position[mix.jobs] >= 0)
    own = own[np.argsort(position[mix.jobs[own]], kind="stable")]
    at, ends, shares = position[mix.jobs[own]], mix.ends[own], mix.shares[own, None]
    levels = np.unique(ends)
    levels = levels[:: -(-len(levels) // _MOST_LEVELS)]
    groups = np.unique(at, return_index=True)[1]
    lateness = ends[:, None] - levels
    after = np.add.reduceat(shares * np.clip(lateness, 0, pool.times[at, None]), groups)
    released = pool.releases[:, None] <= levels
    before = np.cumsum(((pool.times[:, None] - after) * released)[::-1], axis=0)[::-1]
    room = pool.width * (levels - pool.releases[:, None])
    scores = np.where(room > 0, (before - room) / np.sqrt(np.maximum(room, 1)), -np.inf)
    for level in _peaks(scores.max(axis=0), count):
        t1, t2 = pool.releases[np.argmax(scores[:, level])], levels[level]
        inside = (t1 <= pool.releases) & (pool.releases <= t2)
        work = pool.times[inside]
        ones, need = np.ones(len(work)), work.sum() - pool.width * (t2 - t1)
        entry = (*pool.name, int(t1), int(t2))
        yield Row("windows", entry, pool.jobs[inside], ones, t2 * ones, work, need)
    if pool.name:
        late = np.add.reduceat(shares * (lateness > 0), groups)
        yield from _covers(pool, levels, late, released, count)


def _covers(
    pool: Workload, levels: Floats, late: Floats, released: NDArray[np.bool_], count: int
) -> Iterator[Row]:
    """Try, at each level, leaving out the jobs that are more than some share late."""
    times, releases = pool.times[:, None], pool.releases[:, None]
    scores, choices = [], []
    for threshold in (0.999, 0.6, 0.3, 0.1):
        kept = released & (late < threshold)
        demands = np.cumsum((times * kept)[::-1], axis=0)[::-1] - (levels - releases)
        demands = np.where(released, demands, -np.inf)
        t1, demand = pool.releases[demands.argmax(axis=0)], np.maximum(demands.max(axis=0), 0)
        kept &= releases >= t1
        supply = (np.minimum(times, demand) * late * kept).sum(axis=0)
        scores.append((demand - supply) / np.maximum(demand, 1) - 0.01)
        choices.append((t1, demand, kept))
    table = np.array(scores)
    for level in _peaks(table.max(axis=0), count):
        starts, needs, members = choices[int(np.argmax(table[:, level]))]
        start, end, need, inside = starts[level], levels[level], needs[level], members[:, level]
        left_out = (start <= pool.releases) & (pool.releases <= end) & ~inside
        entry = (*pool.name, int(start), int(end), tuple(pool.jobs[left_out].tolist()))
        heights = np.minimum(pool.times[inside], need)
        ones = np.ones(len(heights))
        yield Row("covers", entry, pool.jobs[inside], heights, end * ones, ones, need)
