"""The strong bound of both preemptive problems: prices on inequalities between the jobs' ends.

`checker/shop_bounds.py` defines these rows. At any prices, each job takes the end at which its cost
less its reward is least, and that gives a true bound. A price rises while those ends break its row.
Each round adds the rows that they break most. It is all floats: the checker has the last word.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import add
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from schedverify.core.validation import Document
from schedverify.exact.numbers import scaled
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.shared.ascent import Ascent, soft_choices
from schedverify.problems.shared.preemptive.steps import WholeDag, WholeShop, raise_heads

Array: TypeAlias = Any
_EXACT_IN_FLOATS = 2**52
_ROUNDS = 20
# Due dates can need long chains of covers, so a small instance starts over until the gap is narrow.
_PASSES, _FEW, _NARROW_GAP = 4, 60, 0.02
# A round has so many steps, but fewer where they would visit too many ends.
_MOST_STEPS, _FEWEST_STEPS, _VISITS_A_ROUND = 65, 11, 700_000
_TERMS_A_ROUND = 14_000  # in the new rows of each kind
_MOST_NEW_ROWS = 12  # of one kind in one pool
_WIDE_GAP = 0.1  # While the bound is so far from the cost, a round may do more.
_LEVELS_A_ROW = 6
_CURVE_POINTS = 200
_QUARTILES = np.array([1, 3, 5, 7]) / 8
_DIGITS = 10**13


class Row(NamedTuple):
    """Sum over `jobs` of height * min(length, (C - start)+) >= need, where C is the job's end.

    `name` is the key of a list in the witness, and then the row's entry there without its price.
    """

    name: tuple[Any, ...]
    jobs: Array
    heights: Array
    lengths: Array
    start: float
    need: float


class Workload(NamedTuple):
    """Work that `width` machines share, by release. `name` begins its entries in a witness."""

    name: tuple[int, ...]
    width: int
    jobs: Array
    releases: Array
    times: Array


def priced_witness(instance: ConcurrentShop | Precedence, order: Sequence[int]) -> Document | None:
    """Return a witness, or None where floats cannot hold the instance. `order` is a good list."""
    witness: Document = {"kind": "priced-ends"}
    pools: list[tuple[Any, ...]] = []
    links = []
    if isinstance(instance, ConcurrentShop):
        shop = WholeShop(instance)
        pools = [((one.machine,), 1, *one[1:]) for one in shop.contested]
        earliest = shop.earliest_ends
        ends = [period.end for period in shop.periods]
        latest = [
            max([first, *(ends[index] for index in own)])
            for first, own in zip(earliest, shop.periods_of, strict=True)
        ]
    else:
        dag = WholeDag(instance)
        (heads, witness["heads"]), times = raise_heads(dag), dag.times
        if jobs := sorted((job for job in instance.jobs if times[job]), key=heads.__getitem__):
            pools = [((), instance.machines, jobs, *([x[j] for j in jobs] for x in (heads, times)))]
        earliest, busy = list(map(add, heads, times)), sum(times) // instance.machines
        latest = [end + busy for end in earliest]
        links = [
            Row(("links", *arc), arc, (-1, 1), (math.inf,) * 2, 0, times[arc[1]])
            for arc in dag.arcs
        ]
    if max(latest) > _EXACT_IN_FLOATS:
        return None
    given = scaled(instance.completion_times(instance.by_priority(order)), instance.time_scale)
    try:
        with np.errstate(all="raise", under="ignore"):
            market = _Market(instance, *np.array([earliest, latest, given], float))
            arrays = [Workload(*pool[:2], *map(np.array, pool[2:])) for pool in pools]
            prices = market.best_prices(arrays, links)
    except (OverflowError, FloatingPointError):
        return None
    witness["scale"] = scale = 1 + int(_DIGITS / Fraction(max(prices.values(), default=1)))
    for (key, *entry), price in prices.items():
        parts = [list(part) if isinstance(part, tuple) else part for part in entry]
        witness.setdefault(key, []).append([*parts, round(Fraction(price) * scale)])
    return witness


class _Market:
    """Each job ends from `earliest` to `latest`. No bound passes the cost of the `given` ends."""

    def __init__(
        self, instance: ConcurrentShop | Precedence, earliest: Array, latest: Array, given: Array
    ) -> None:
        self.instance, self.earliest, self.latest, self.given = instance, earliest, latest, given
        # The ends at which a job's cost bends, as job + end * i, so that they sort by job.
        corners = []
        for job, cost in enumerate(instance.costs):
            first, last = earliest[job], latest[job]
            dates = [date * instance.time_scale for date, _ in (*cost.points, (cost.due, 0))]
            ends = [first, last, given[job], *map(math.floor, dates), *map(math.ceil, dates)]
            if cost.kind == "flow" and cost.power > 1:
                ends += [*np.geomspace(1, last - first + 1, _CURVE_POINTS).round() + first]
            corners.append(job + 1j * np.clip(np.array(ends, float), first, last))
        self.corners = np.concatenate(corners)
        self.bound, self.upper = (self._costs(ends[:, None]).sum() for ends in (earliest, given))
        self.gap, delay = self.upper - self.bound, 1 + 0.1 * (given - earliest).mean()
        # What a step of delay costs a job, in the mean. That is about the size of a price.
        rise = self._costs(given[:, None] + delay).sum() - self.upper + 0.1 * self.gap
        self.slope = rise / (2 * delay * len(given))
        self.best: dict[tuple[Any, ...], float] = {}

    def _costs(self, ends: Sequence[Array]) -> Array:
        """Return the cost of each of each job's ends, in one array."""
        instance, found = self.instance, []
        for cost, release, steps in zip(instance.costs, instance.releases, ends, strict=True):
            times = steps / float(instance.time_scale)
            if cost.kind == "steps":
                dates, levels = np.array([(0, 0), *cost.points], float).T
                amounts = levels[np.searchsorted(dates[1:], times)]
            else:
                power = cost.power if cost.kind == "flow" else 1
                amounts = np.maximum(times - float(cost.onset(release)), 0) ** power
            found.append(float(cost.weight) * amounts)
        return np.concatenate(found)

    def best_prices(self, pools: list[Workload], links: list[Row]) -> dict[tuple[Any, ...], float]:
        """Return the price of each row that has one. A row that had none of late is dropped."""
        operations = sum(len(pool.jobs) for pool in pools)
        ends = np.floor(0.2 * self.earliest + 0.8 * self.given)[:, None]
        priced: dict[tuple[Any, ...], tuple[Row, float]] = {}
        has_dates = any(cost.kind in ("tardiness", "steps") for cost in self.instance.costs)
        for done in range(_ROUNDS * (_PASSES if has_dates and operations <= _FEW else 1)):
            if self.bound >= self.upper * (1 - (1e-7 if done < _ROUNDS else _NARROW_GAP)):
                break
            effort = 2 if self.bound < (1 - _WIDE_GAP) * self.upper else 1
            count = min(max(effort * _TERMS_A_ROUND // (operations + 1), 4), _MOST_NEW_ROWS)
            new = [
                row for pool in pools for row in _broken_rows(pool, ends[pool.jobs], count, done)
            ]
            if not (priced := {row.name: (row, 0.0) for row in links + new} | priced):
                break
            rows, prices = zip(*priced.values(), strict=True)
            crowd = max(operations / len(ends), 1)
            prices, used, ends = self._ascend(rows, np.array(prices), done, effort, crowd)
            priced = {rows[at].name: (rows[at], prices[at]) for at in np.flatnonzero(used)}
        return self.best

    def _ascend(
        self, rows: Sequence[Row], prices: Array, done: int, effort: int, crowd: float
    ) -> tuple[Array, Array, Array]:
        """Return better prices, which of them were lately above 0, and a few ends for each job.

        A job's reward is linear between the times at which a row's term begins or ends to rise, so
        only those ends are tried. A job has about `crowd` pools, which share its cost.
        """
        names, *terms, starts, needs = zip(*rows, strict=True)
        jobs, heights, lengths = map(np.concatenate, terms)
        row = np.repeat(np.arange(len(rows)), list(map(len, terms[0])))
        starts, needs = np.array([starts, needs], float)
        starts, first, last = starts[row], self.earliest[jobs], self.latest[jobs]
        needs -= np.bincount(row, heights * np.clip(first - starts, 0, lengths), len(rows))
        ramps = [jobs + 1j * np.clip(time, first, last) for time in (starts, starts + lengths)]
        points, places = np.unique(np.concatenate([*ramps, self.corners]), return_inverse=True)
        begins, stops = np.split(places[: 2 * len(jobs)], 2)
        owners, ends, size = points.real.astype(int), points.imag, len(points)
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        widths = np.diff(ends) * (np.diff(owners) == 0)
        costs, ascent, used = self._costs(np.split(ends, firsts[1:])), Ascent(), prices < 0
        best = None
        steps = min(max(effort * _VISITS_A_ROUND // size, _FEWEST_STEPS), _MOST_STEPS)
        for step in range(steps):
            progress = (done % _ROUNDS + step / steps) / _ROUNDS
            rises = heights * prices[row]
            slopes = np.cumsum(np.bincount(begins, rises, size) - np.bincount(stops, rises, size))
            rewards = np.append(0, np.cumsum(slopes[:-1] * widths))
            softness = 0.3 * 0.001**progress * self.gap / len(firsts)
            least, shares = soft_choices(costs - rewards, owners, firsts, softness)
            if (bound := least + rewards[firsts].sum() + prices @ needs) > self.bound:
                self.bound, best = bound, prices
            # How long, in the mean, each job runs on from its earliest end up to each point.
            lasted = np.append(0, np.cumsum((owners + 1 - np.cumsum(shares))[:-1] * widths))
            broken = needs - np.bincount(row, heights * (lasted[stops] - lasted[begins]), len(rows))
            stride = (
                0.4 * 0.15**progress * 0.1 ** (step / steps) * (prices + 0.3 * self.slope / crowd)
            )
            prices = np.maximum(prices + stride * ascent.direction(broken), 0)
            used |= (prices > 0) & (2 * step >= steps)
        if best is not None:
            self.best = {names[at]: float(best[at]) for at in np.flatnonzero(best)}
        quartiles = np.searchsorted(np.cumsum(shares), np.arange(len(firsts))[:, None] + _QUARTILES)
        return prices, used, ends[quartiles]


def _broken_rows(pool: Workload, ends: Array, count: int, turn: int) -> Iterator[Row]:
    """Yield so many windows, and in a shop covers, that are broken in the mean over these ends."""
    times, releases = pool.times[:, None], pool.releases[:, None]
    levels = np.unique([np.maximum(ends - times, 0), ends])
    stride = -(-len(levels) // (_LEVELS_A_ROW * count))  # Each turn looks at other levels.
    levels = levels[turn % stride :: stride]
    lateness, released = ends[:, :, None] - levels, releases <= levels
    room = pool.width * (levels - releases)
    done = times - np.clip(lateness, 0, times[:, :, None]).mean(axis=1)
    excess = np.cumsum((done * released)[::-1], axis=0)[::-1] - room
    scores = np.where(released, excess / np.sqrt(np.maximum(room, 1)), 0)
    for level in _peaks(scores.max(axis=0), count):
        t1, t2 = int(pool.releases[scores[:, level].argmax()]), int(levels[level])
        inside = (t1 <= pool.releases) & (pool.releases <= t2)
        work = pool.times[inside]
        name, need = ("windows", *pool.name, t1, t2), work.sum() - pool.width * (t2 - t1)
        yield Row(name, pool.jobs[inside], np.ones(len(work)), work, t2, need)
    if not pool.name:
        return
    # At each level, try leaving out the jobs that are more than some share late.
    late = (lateness > 0).mean(axis=1)
    kept = released & (late < np.array([0.999, 0.6, 0.3, 0.1])[:, None, None])
    demands = np.where(released, np.cumsum((times * kept)[:, ::-1], axis=1)[:, ::-1] - room, -1)
    starts, needs = pool.releases[demands.argmax(axis=1)], np.maximum(demands.max(axis=1), 0)
    kept &= releases >= starts[:, None]
    supplies = (np.minimum(times, needs[:, None]) * late * kept).sum(axis=1)
    scores = (needs - supplies) / np.maximum(needs, 1) - 0.01
    for level in _peaks(scores.max(axis=0), count):
        way = scores[:, level].argmax()
        t1, t2, inside = int(starts[way, level]), int(levels[level]), kept[way, :, level]
        left_out = pool.jobs[(t1 <= pool.releases) & (pool.releases <= t2) & ~inside]
        name, need = ("covers", *pool.name, t1, t2, tuple(left_out.tolist())), needs[way, level]
        heights = np.minimum(pool.times[inside], need)
        yield Row(name, pool.jobs[inside], heights, np.ones(len(heights)), t2, need)


def _peaks(scores: Array, count: int) -> list[int]:
    """Return the best position of each of `count` stretches, where its score is positive."""
    broken = np.flatnonzero(scores > 1e-6)
    stretches = np.array_split(broken, min(count, len(broken))) if len(broken) else []
    return [int(stretch[np.argmax(scores[stretch])]) for stretch in stretches]
