"""The least makespan: an exact search for identical machines, and one for all others."""

from collections.abc import Sequence
from heapq import heapreplace
from itertools import accumulate
from typing import cast

from schedverify.core.optimum import MAX_REMEMBERED, Budget, Optimum, require_small
from schedverify.core.schedule import Piece, Schedule
from schedverify.exact.numbers import Number, unscaled, whole, whole_limit
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.shared.parallel.schedules import from_assignment

_COUNTING_BOUNDS = 16
Bins = list[list[int]]
_PRICE_BITS = 10
# Priced time, time, machine.
Option = tuple[int, int, int]


def solve_identical(
    instance: Makespan, times: Sequence[Number], cutoff: Number | None, budget: Budget
) -> Optimum | None:
    """Makespan on identical machines, by packing one machine at a time under a trial capacity.

    Solve an instance whose jobs take `times` on every machine and have no copies.
    """
    machines = instance.machines
    sizes, scale = whole(times)
    total = sum(sizes)
    limit = whole_limit(cutoff, scale, total)
    low = -(-total // machines)
    if low >= limit or max(sizes, default=0) >= limit:
        return None
    falling = sorted(filter(None, sizes), reverse=True)
    # Some machine runs k + 1 of the km + 1 largest jobs.
    for k, last in enumerate(range(0, len(falling), machines)[:_COUNTING_BOUNDS]):
        low = max(low, sum(falling[last - k : last + 1]))
        if low >= limit:
            return None
    bins = _longest_first(falling, machines)
    high = min(limit, max(map(sum, bins), default=0))
    if low < high:
        require_small(len(falling))
        packer = Packer(budget)
        halve = False
        # One refusal just under the best ends the search; halving guards against tiny gains.
        while low < high:
            capacity = (low + high - 1) // 2 if halve else high - 1
            packed = packer.pack(falling, machines, capacity)
            if packed is None:
                low = capacity + 1
            else:
                bins, high = packed, max(map(sum, packed))
            halve = not halve
    if high >= limit:
        return None
    return Optimum(unscaled(high, scale), _schedule(sizes, scale, bins))


def _longest_first(falling: list[int], machines: int) -> Bins:
    bins = [[size] for size in falling[:machines]]
    loads = sorted(zip(falling, range(machines), strict=False))
    for size in falling[machines:]:
        load, machine = loads[0]
        heapreplace(loads, (load + size, machine))
        bins[machine].append(size)
    return bins


def _schedule(sizes: Sequence[int], scale: int, bins: Bins) -> Schedule:
    of_size: dict[int, list[int]] = {}
    for job, size in enumerate(sizes):
        of_size.setdefault(size, []).append(job)
    pieces = [Piece(job, 0, 0, 0) for job in of_size.get(0, ())]
    for machine, packed in enumerate(bins):
        load = 0
        start: Number = 0
        for size in packed:
            load += size
            end = load if scale == 1 else unscaled(load, scale)
            pieces.append(tuple.__new__(Piece, (of_size[size].pop(), start, end, machine)))
            start = end
    return Schedule(tuple(pieces))


class Packer:
    """Bin completion: the largest job left opens a machine, which is then filled."""

    def __init__(self, budget: Budget) -> None:
        self.tick = budget.tick
        self.refused: dict[tuple[int, ...], int] = {}

    def pack(self, falling: list[int], machines: int, capacity: int) -> Bins | None:
        """Pack sizes of at most `capacity`, whose sum is at most `machines * capacity`."""
        count = len(falling)
        if count <= machines:
            return [[size] for size in falling]
        if machines == 1:
            return [falling]
        if falling[machines - 1] + falling[machines] > capacity:
            return None
        most = -(-count // machines)
        if sum(falling[-most:]) > capacity:
            return None
        key = (machines, *falling)
        if self.refused.get(key, -1) >= capacity:
            return None
        total, room = sum(falling), capacity - falling[0]
        slack = machines * capacity - total
        bins = self._fill(falling, 1, room, total - falling[0], slack, [], machines, capacity)
        if bins is not None:
            bins[-1].append(falling[0])
        elif len(self.refused) < MAX_REMEMBERED:
            self.refused[key] = capacity
        return bins

    def _fill(
        self,
        falling: list[int],
        start: int,
        room: int,
        available: int,
        slack: int,
        passed: list[int],
        machines: int,
        capacity: int,
    ) -> Bins | None:
        """Add sizes from `start` on, which sum to `available`, leaving at most `slack` of `room`.

        `passed` holds the sizes before `start` that are left to the other machines.
        """
        self.tick()
        if room < falling[-1] or start == len(falling):
            if room > slack:
                return None
            bins = self.pack(passed + falling[start:], machines - 1, capacity)
            return None if bins is None else [*bins, []]
        tried = 0
        for position in range(start, len(falling)):
            if room - available > slack:
                break
            size = falling[position]
            available -= size
            if size > room or size == tried:
                continue
            left = room - size
            if left <= slack or left >= falling[-1]:
                others = passed + falling[start:position]
                bins = self._fill(
                    falling, position + 1, left, available, slack, others, machines, capacity
                )
                if bins is not None:
                    bins[-1].append(size)
                    return bins
            # Smaller jobs in this one's place are worth trying only if they fill more.
            tried = size
            slack = min(slack, left - 1)
            if slack < 0:
                break
        return None


def solve_unrelated(instance: Makespan, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Makespan with unrelated or barred machines and with copies, by assigning one copy at a time.

    With a price on each machine's time, the priced work must fit into the priced capacity. Any
    prices are valid. They follow the machines' speeds, which is the best choice on related
    machines. The instance must have a job.
    """
    count, copies, machines = instance.tasks, instance.copies, range(instance.machines)
    times, scale = cast("Sequence[Sequence[int | None]]", instance.times), 1
    columns = list(zip(*times, strict=True))
    totals = [sum(filter(None, column)) for column in columns]
    if type(sum(totals)) is not int:
        scale = instance.time_scale
        times = [[time if time is None else int(time * scale) for time in row] for row in times]
        totals = [int(total * scale) for total in totals]
    limit = whole_limit(cutoff, scale, max(totals))
    fastest = [min([time for time in row if time is not None]) for row in times]
    low = max(max(fastest), -(-sum(fastest) // instance.machines))
    if low >= limit:
        return None
    require_small(sum(copies))
    top = max(totals) << _PRICE_BITS
    prices = [
        top * (count - column.count(None)) // total if total else 0
        for column, total in zip(columns, totals, strict=True)
    ]
    rows = []
    for job, row in enumerate(times):
        options = [
            (time * prices[i], time, i)
            for i in machines
            if (time := row[i]) is not None and time < limit
        ]
        if len(options) < copies[job]:
            return None
        options.sort()
        urgency = 2 * options[0][0] + options[1][0] if len(options) > 1 else 8 * options[0][0]
        rows.append((-urgency, job, options))
    rows.sort()
    steps = [
        (job, options, options[copy][0], copies[job] - copy - 1)
        for _, job, options in rows
        for copy in range(copies[job])
    ]
    first: dict[object, int] = {}
    twins = list(map(first.setdefault, columns, machines))
    found = _assign(steps, prices, twins if len(first) < len(twins) else [], low, limit, budget)
    if found is None:
        return None
    makespan, chosen = found
    assignment: list[list[int]] = [[] for _ in times]
    for step, machine in zip(steps, chosen, strict=True):
        assignment[step[0]].append(machine)
    return Optimum(unscaled(makespan, scale), from_assignment(instance, assignment))


def _assign(
    steps: list[tuple[int, list[Option], int, int]],
    prices: list[int],
    twins: list[int],
    low: int,
    limit: int,
    budget: Budget,
) -> tuple[int, list[int]] | None:
    """A step is a job, its options, the least price of this copy, and how many copies follow.

    `twins` names each machine by the first with the same times, and is empty where all differ.
    """
    ahead = [*accumulate([step[2] for step in reversed(steps)], initial=0)][::-1]
    total_price, last = sum(prices), len(steps) - 1
    loads = [0] * len(prices)
    chosen = [0] * len(steps)
    best = None
    capacity = limit - 1
    funds = capacity * total_price
    tick = budget.tick

    def place(depth: int, options: list[Option], spent: int, highest: int) -> None:
        nonlocal best, capacity, funds
        tick()
        needed, more = spent + ahead[depth + 1], steps[depth][3]
        tried = []
        for option in options:
            price, time, machine = option
            if needed + price > funds:
                return
            load = loads[machine] + time
            if load > capacity:
                continue
            if twins:
                if (twins[machine], load) in tried:
                    continue
                tried.append((twins[machine], load))
            chosen[depth] = machine
            if depth == last:
                best, capacity = chosen[:], max(load, highest) - 1
                funds = capacity * total_price
            else:
                loads[machine] = load
                following = options[options.index(option) + 1 :] if more else steps[depth + 1][1]
                place(depth + 1, following, spent + price, load if load > highest else highest)
                loads[machine] = load - time
            if highest > capacity or low > capacity:
                return

    place(0, steps[0][1], 0, 0)
    return None if best is None else (capacity + 1, best)
