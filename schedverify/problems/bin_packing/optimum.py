"""The fewest bins: by local search, exactly, by Z3, and from below by dual feasible functions."""

from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, combinations
from math import ceil
from random import Random

from schedverify.claims.algorithm import Bound
from schedverify.core.optimum import Budget, Ceiling, Optimum, require_small
from schedverify.core.schedule import Schedule
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, to_json
from schedverify.problems.bin_packing.instance import BinPacking, bins_of, packing
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.makespan.optimum import Packer
from schedverify.problems.shared.parallel.encoding import within_makespan
from schedverify.problems.shared.priorities import climb

Bins = list[list[int]]
# A step empties a few bins. These limits keep a step's work, and a search's, apart from the size.
_MOST_TRADED = 12
_MOST_VISITS = 600_000
_MOST_PARTS = 20


def best_fit(sizes: list[int], capacity: int, items: Iterable[int], bins: Bins) -> Bins:
    """Add items to the bins, the largest first, each where it leaves the least room."""
    rooms = sorted((capacity - sum(sizes[j] for j in group), b) for b, group in enumerate(bins))
    for item in sorted(items, key=sizes.__getitem__, reverse=True):
        at = bisect_left(rooms, (sizes[item], 0))
        room, b = rooms.pop(at) if at < len(rooms) else (capacity, len(bins))
        if b == len(bins):
            bins.append([])
        bins[b].append(item)
        insort(rooms, (room - sizes[item], b))
    return bins


def improve(instance: BinPacking, start: Schedule | None, steps: int, random: Random) -> Schedule:
    """Good packings at any size: best fit decreasing, then emptying a few bins into the others.

    Return a good packing. Among equal counts, the search prefers uneven loads.
    """
    sizes, capacity = instance.whole
    bins = best_fit(sizes, capacity, range(len(sizes)), [])
    if start is not None:
        bins = min(bins, [list(group) for group in bins_of(start) if group], key=len)
    fewest = fewest_bins(sizes, capacity, 4)[0]

    def load(group: list[int]) -> int:
        return sum(sizes[item] for item in group)

    def score(groups: Bins) -> tuple[int, int]:
        return len(groups), -sum(load(group) ** 2 for group in groups)

    def moved(groups: Bins) -> Bins:
        kept = [list(group) for group in groups]
        random.shuffle(kept)
        loose = kept.pop(min(range(len(kept)), key=lambda b: load(kept[b])))
        for _ in range(min(random.randint(1, 3), len(kept))):
            loose += kept.pop()
        _trade(sizes, capacity, kept, loose)
        return best_fit(sizes, capacity, loose, kept)

    moves = min(steps, _MOST_VISITS // (len(sizes) + 1))
    return packing(climb(bins, score, moved, moves, goal=(fewest, 0)))


def _trade(sizes: list[int], capacity: int, bins: Bins, loose: list[int]) -> None:
    """Fill each bin further by trading up to two of its items for up to two loose ones."""

    def handfuls(items: list[int]) -> list[tuple[int, tuple[int, ...]]]:
        pairs = combinations(items[:_MOST_TRADED], 2)
        singles = [(sizes[item], (item,)) for item in items[: _MOST_TRADED**2]]
        return [(0, ()), *singles, *((sizes[a] + sizes[b], (a, b)) for a, b in pairs)]

    offers = sorted(handfuls(loose))
    for group in bins:
        room = capacity - sum(sizes[item] for item in group)
        gain = 0
        for size, mine in handfuls(group) if room else ():
            offered, theirs = offers[bisect_right(offers, (size + room, (len(sizes),))) - 1]
            if offered - size > gain:
                gain, given, taken = offered - size, mine, theirs
        if gain:
            group[:] = [*(item for item in group if item not in given), *taken]
            loose[:] = [*(item for item in loose if item not in taken), *given]
            offers = sorted(handfuls(loose))


def least_bins(instance: BinPacking) -> int:
    """Return a count that no packing beats. Each item of more than half a bin needs its own."""
    sizes, capacity = instance.whole
    by_size = -(-sum(sizes) // capacity)
    large = len(sizes) - bisect_right(sorted(sizes), capacity // 2)
    return large if large > by_size else by_size


def solve(instance: BinPacking, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """The exact optimum: a greedy packing, a bound, and bin completion for the counts between."""
    sizes, capacity = instance.whole
    limit = len(sizes) + 1 if cutoff is None else ceil(cutoff)
    bins = best_fit(sizes, capacity, range(len(sizes)), [])
    is_full = (len(bins) - 1) * capacity < sum(sizes)
    fewest = len(bins) if is_full else fewest_bins(sizes, capacity, 2)[0]
    falling, packer = sorted(filter(None, sizes), reverse=True), Packer(budget)
    while (count := min(len(bins), limit) - 1) >= fewest:
        require_small(len(falling))
        packed = packer.pack(falling, count, capacity)
        if packed is None:
            break
        of_size: dict[int, list[int]] = {}
        for item, size in enumerate(sizes):
            of_size.setdefault(size, []).append(item)
        bins = [[of_size[size].pop() for size in group] for group in packed if group]
        bins[0] += of_size.get(0, [])
    return Optimum(len(bins), packing(bins)) if len(bins) < limit else None


def find_packing(instance: BinPacking, ceiling: Ceiling) -> Schedule | None:
    """Ask Z3 whether as many machines as bins can run the items within the capacity."""
    count = min(ceiling.scaled(1), instance.tasks)
    if count < 1:
        return packing([]) if count == instance.tasks else None
    jobs = Makespan(count, tuple((size,) * count for size in instance.p))
    schedule = within_makespan(jobs, Ceiling(instance.capacity, strict=False))
    return schedule and packing(bins_of(schedule))


def fewest_bins(sizes: list[int], capacity: int, most_parts: int) -> tuple[int, int, int]:
    """Return the best bound with up to so many parts, twice its `small`, and `parts` or 0."""
    counts = Counter(sizes)
    rising = sorted(counts)
    # A threshold pays only when it has just made an item count as a whole bin. In half units:
    halves = [0, *(2 * (capacity - size) + 1 for size in rising if 2 * size > capacity)]
    items = [0, *accumulate(counts[size] for size in rising)]
    cuts = [
        (
            half,
            bisect_left(rising, (half + 1) // 2),
            bisect_right(rising, capacity - (half + 1) // 2),
        )
        for half in halves
    ]
    best = (min(len(sizes), 1), 0, 0)
    for parts in range(most_parts + 1):
        full = parts * (parts + 1) or capacity
        totals = [0, *accumulate(counts[p] * _counted(p, capacity, parts) for p in rising)]
        for half, first, last in cuts:
            bound = items[-1] - items[last] - (totals[first] - totals[last]) // full
            if bound > best[0]:
                best = (bound, half, parts)
    return best


def _counted(size: int, capacity: int, parts: int) -> int:
    if not parts:
        return size
    count, over = divmod(size * (parts + 1), capacity)
    return count * (parts + 1 if over else parts)


def best_witness(instance: BinPacking) -> Document:
    """Return the witness of the best dual feasible function."""
    sizes, capacity = instance.whole
    _, half, parts = fewest_bins(sizes, capacity, _MOST_PARTS)
    small = to_json(divide(half * instance.capacity, 2 * capacity))
    return {"kind": "dual-feasible", "small": small} | ({"parts": parts} if parts else {})


BOUNDS = (
    Bound("total size", BinPacking.problem, lambda _: {"kind": "dual-feasible"}),
    Bound("dual feasible function", BinPacking.problem, lambda run: best_witness(run.instance), 1),
)
