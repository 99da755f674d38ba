"""Lower bounds for `concurrent-shop`, from prices on inequalities that the jobs' ends obey.

Time is counted in steps of 1/grid, so releases r and times p are whole. Running each machine by
the order in which the jobs end delays no job, so in some optimal schedule every end C is whole,
at least r + the job's longest time, and at most the end of the job's last busy period.
Each row below is about one machine, and holds for that schedule.

    covers   [machine, t1, t2, S, y]  Take the jobs outside S released from t1 to t2, and let d
             be their work less t2 - t1. Those that end after t2 have d of work or more, so
             sum of min(p, d) [C > t2] >= d.
    windows  [machine, t1, t2, y]  At most min(p, (C - t2)+) of a job runs after t2. So, over the
             jobs released from t1 to t2, sum of min(p, (C - t2)+) >= their work less t2 - t1.
    queues   [machine, S, y]  A job's mean busy time is at most C - p/2, and that of all the work
             of S is at least its first release t plus p(S)/2. So
             sum of 2 p C >= 2 t p(S) + p(S)^2 + sum of p^2.
    prefixes [machine, k, y]  The queue of the first k jobs of the witness's list `order`.

Subtract y/scale times each row's slack from the cost. What is left is a constant plus a function
of each job's end, and the bound gives each job the end at which its function is least.
"""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import Any

from .shops import Job, Shop
from .values import Number, amount, distinct_indices, index, items, record, require

MAX_BISECTIONS = 512


class Prices:
    """A weighted sum of rows. `slopes[j][t]` is its coefficient of (C_j - t)+."""

    def __init__(self, shop: Shop, releases: list[int]) -> None:
        self.shop, self.releases = shop, releases
        self.right_side: Number = 0
        self.slopes: list[dict[int, Number]] = [defaultdict(int) for _ in shop.jobs]

    def ramp(self, j: int, y: Number, start: int, length: int) -> None:
        """Add y min(length, (C_j - start)+). With length 1, that is y [C_j > start]."""
        self.slopes[j][start] += y
        self.slopes[j][start + length] -= y

    def window(self, work: dict[int, int], width: int, t1: int, t2: int, y: Number) -> None:
        """Add a window of work that `width` machines share."""
        self.right_side -= y * width * (t2 - t1)
        for j, time in work.items():
            if t1 <= self.releases[j] <= t2:
                self.ramp(j, y, t2, time)
                self.right_side += y * time

    def queue(self, work: dict[int, int], width: int, jobs: Any, y: Number) -> None:
        """Add a queue of work that `width` machines share."""
        if items(jobs, "a queue's jobs"):
            self.prefixes(work, width, jobs, [[len(jobs), y]])

    def prefixes(
        self, work: dict[int, int], width: int, order: Any, found: list[list[Any]]
    ) -> None:
        """Add the queue of the first k jobs of `order` for each [k, y], all in one pass."""
        members = distinct_indices(order, len(self.releases), "a queue's job")
        price: list[Number] = [0] * len(members)
        for k, y in found:
            require(index(k, len(members) + 1, "a prefix's length") > 0, "a prefix is empty")
            price[k - 1] += y
        later = sum(price)
        first, total, squares = self.releases[members[0]] if members else 0, 0, 0
        for j, y in zip(members, price, strict=True):
            time = work.get(j, 0)
            first = min(first, self.releases[j])
            total, squares = total + time, squares + time * time
            self.slopes[j][0] += later * 2 * width * time
            self.right_side += y * (total**2 + width * (2 * first * total + squares))
            later -= y

    def bound(self, scale: Any, earliest: list[int], latest: list[int]) -> Number:
        """Return the bound, given the range of each job's end."""
        factor = amount(scale, "the scale")
        require(factor > 0, "the scale is 0")
        total = self.right_side
        for job, slopes, first, last in zip(
            self.shop.jobs, self.slopes, earliest, latest, strict=True
        ):
            total += _least(job, self.shop.grid, factor, slopes, first, last)
        return rounded_up(self.shop, Fraction(total, factor))


def priced_ends(shop: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound that the multipliers prove."""
    keys = ["scale", "covers", "windows", "queues", "order", "prefixes"]
    record(witness, "the witness", ["kind"], keys)
    releases = [int(job.release * shop.grid) for job in shop.jobs]
    work: list[dict[int, int]] = [{} for _ in range(shop.machines)]
    for j in sorted(range(len(releases)), key=releases.__getitem__):
        for machine, time in shop.jobs[j].sizes.items():
            if time:
                work[machine][j] = int(time * shop.grid)
    prices = Prices(shop, releases)
    for machine, t1, t2, jobs, y in rows(witness, "covers", 5):
        t1, t2 = interval(t1, t2)
        left_out = set(distinct_indices(jobs, len(releases), "a cover's job"))
        on_machine = work[index(machine, shop.machines, "a machine")].items()
        inside = [(j, p) for j, p in on_machine if t1 <= releases[j] <= t2 and j not in left_out]
        demand = max(sum(p for _, p in inside) - (t2 - t1), 0)
        for j, time in inside:
            prices.ramp(j, y * min(time, demand), t2, 1)
        prices.right_side += y * demand
    for machine, t1, t2, y in rows(witness, "windows", 4):
        prices.window(work[index(machine, shop.machines, "a machine")], 1, *interval(t1, t2), y)
    for machine, jobs, y in rows(witness, "queues", 3):
        prices.queue(work[index(machine, shop.machines, "a machine")], 1, jobs, y)
    by_machine = defaultdict(list)
    for machine, k, y in rows(witness, "prefixes", 3):
        by_machine[index(machine, shop.machines, "a machine")].append([k, y])
    for machine, found in by_machine.items():
        prices.prefixes(work[machine], 1, witness.get("order", []), found)
    earliest, latest = list(releases), list(releases)
    for times in work:
        periods: list[list[int]] = []
        ends: list[int] = []
        for j, time in times.items():
            earliest[j] = max(earliest[j], releases[j] + time)
            if not ends or releases[j] >= ends[-1]:
                periods.append([])
                ends.append(releases[j])
            periods[-1].append(j)
            ends[-1] += time
        for period, end in zip(periods, ends, strict=True):
            for j in period:
                latest[j] = max(latest[j], end)
    return prices.bound(witness.get("scale", 1), earliest, latest)


def rounded_up(shop: Shop, bound: Number) -> Number:
    """No cost is negative, and with whole times and costs the optimum is whole."""
    whole = shop.grid == 1 and all(job.whole_cost for job in shop.jobs)
    return max(ceil(bound) if whole else bound, 0)


def rows(witness: dict[str, Any], key: str, length: int) -> list[list[Any]]:
    """Read a list of rows, each of which ends in a multiplier."""
    found = [items(row, f"a row of {key}", length) for row in items(witness.get(key, []), key)]
    return [[*row[:-1], amount(row[-1], "a multiplier")] for row in found]


def interval(t1: Any, t2: Any) -> tuple[int, int]:
    """Read two whole times, in order."""
    require(type(t1) is int and type(t2) is int, "a time is not a whole number of steps")
    require(0 <= t1 <= t2, "two times are negative or out of order")
    return t1, t2


def _least(
    job: Job, grid: int, scale: Number, slopes: dict[int, Number], first: int, last: int
) -> Number:
    """Minimise scale * cost(C) - sum of slopes[t] (C - t)+ over the whole C in [first, last]."""

    def cost(end: int) -> Number:
        return scale * job.cost(end if grid == 1 else Fraction(end, grid))

    jumps = [floor(time * grid) + side for time in job.jumps for side in (0, 1)]
    corners = sorted({first, last, *(t for t in (*slopes, *jumps) if first < t < last)})
    slope = sum(y for t, y in slopes.items() if t <= first)
    reward = sum(y * (first - t) for t, y in slopes.items() if t <= first)
    least = cost(first) - reward
    for start, end in pairwise(corners):
        if slope > 0 and cost(start) - reward - slope * (end - start) < least:
            best = _turning_point(cost, slope, start, end)
            least = min(least, cost(best) - reward - slope * (best - start))
        reward += slope * (end - start)
        slope += slopes.get(end, 0)
    return least


def _turning_point(cost: Callable[[int], Number], slope: Number, start: int, end: int) -> int:
    """Return where cost(C) - slope * C is least. Between two corners, the cost is convex."""
    if cost(end) - cost(end - 1) <= slope:
        return end
    if cost(start + 1) - cost(start) >= slope:
        return start
    require((end - start).bit_length() <= MAX_BISECTIONS, "a job's range is too costly to search")
    while start < end:
        middle = (start + end) // 2
        if cost(middle + 1) - cost(middle) < slope:
            start = middle + 1
        else:
            end = middle
    return start
