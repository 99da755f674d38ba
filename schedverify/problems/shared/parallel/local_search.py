"""Good assignments of jobs to machines, at any size: greedy starts, then annealing."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import compress, islice
from random import Random
from typing import Any, TypeAlias

from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number, scaled, whole
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.shared.parallel.machines import ParallelMachines
from schedverify.problems.shared.parallel.schedules import from_assignment
from schedverify.problems.weighted_completion.instance import (
    WeightedCompletion,
    least_pairs,
    smith_ranks,
)

Assignment: TypeAlias = list[list[int]]  # Each job's machines.
# What a machine adds to a sum, given its number, its load and its jobs.
MachineCost: TypeAlias = Callable[[int, int, list[int]], int]
# Moves for each step: where they change only loads, and where they sort a short queue again.
_LOAD_MOVES, _QUEUE_MOVES, _SHORT_QUEUE = 20, 4, 20
_FEW_MOVES = 5
_POWER = 10


# The first temperature, against the share of a machine's cost that one move can change.
_HEAT_OF_POWERS, _HEAT_OF_SUMS = 3, 0.02


class Annealer:
    """Moves and swaps jobs between machines. Floats only choose the moves; every record is exact.

    `time(job, machine)` is whole, or None where the machine is barred. `choices[job]` lists its
    machines, the best first, or is a range where they are all as good. A machine starts with the
    load `ready`, and takes at most `slots` jobs.
    """

    def __init__(
        self,
        assignment: Assignment,
        time: Callable[[int, int], Any],
        choices: Sequence[Sequence[int]],
        ready: Sequence[int],
        slots: float = math.inf,
    ) -> None:
        self.assignment, self.time, self.choices, self.slots = assignment, time, choices, slots
        self.queues: list[list[int]] = [[] for _ in ready]
        self.loads = list(ready)
        for job, chosen in enumerate(assignment):
            for machine in chosen:
                self.queues[machine].append(job)
                self.loads[machine] += time(job, machine)

    def value(self, objective: MachineCost | int) -> int:
        """Return a sum over the machines; for 1 the makespan; for -1 minus the least load."""
        if callable(objective):
            return sum(map(objective, range(len(self.loads)), self.loads, self.queues))
        if objective < 0:
            return -min(self.loads)
        return max(compress(self.loads, self.queues), default=0)

    def run(
        self, objective: MachineCost | int, moves: int, random: Random, goal: Number | None = None
    ) -> Assignment:
        """Return the assignment of least `value` that is found, at once if that meets `goal`.

        The largest or the least load seldom changes, so the moves lower a high power of the loads
        in its place. That also falls when a job goes to a better machine, which makes room.
        """
        assignment, time, queues, loads = self.assignment, self.time, self.queues, self.loads
        record, count, draw = self.value(objective), len(loads), random.random
        sign, unit = 0 if callable(objective) else objective, max(loads) or 1

        def power(_: int, load: int, __: list[int]) -> float:
            return (0.01 + load / unit if load < 1000 * unit else 1000) ** (sign * _POWER)

        def holds_record(machine: int) -> bool:
            return sign * loads[machine] >= record and (sign < 0 or bool(queues[machine]))

        energy: Any = power if sign else objective
        energies = list(map(energy, range(count), loads, queues))
        # The record falls when this does below 0.
        excess = sum(map(holds_record, range(count))) - 1 if sign else 0
        is_alike, share = isinstance(self.choices[0], range), min(count / len(assignment), 1)
        heat = (_HEAT_OF_POWERS if sign else _HEAT_OF_SUMS) * share ** (2 if is_alike else 1)
        since_best: list[tuple[int, int, int]] = []
        for move in range(moves):
            if move % count:
                source = int(draw() * count)
            elif goal is None or record > goal:
                source, total = loads.index(max(loads)), sum(energies) or 1
                temperature = heat * (1 - move / moves) ** 2 / count
            else:
                break
            if not (queue := queues[source]):
                continue
            job = queue[place := int(draw() * len(queue))]
            options = self.choices[job]
            target = options[int((draw() if is_alike else draw() ** 4) * len(options))]
            if target in assignment[job]:
                continue
            left, joined = loads[source] - time(job, source), loads[target] + time(job, target)
            others, moved = queues[target], [(job, source, target)]
            spot = int(draw() * len(others))
            if swaps := bool(others) and (draw() < 0.6 or len(others) >= self.slots):
                other = others[spot]
                if source in assignment[other] or (back := time(other, source)) is None:
                    continue
                left, joined = left + back, joined - time(other, target)
                moved.append((other, target, source))
            if not sign:
                queue, others = _exchanged(queue[:], place, others[:], spot, swaps)
            after = energy(source, left, queue), energy(target, joined, others)
            rise = sum(after) - energies[source] - energies[target]
            if rise > 0 and (rise > total or rise / total > -temperature * math.log(1 - draw())):
                continue
            held = sign and holds_record(source) + holds_record(target)
            _exchanged(queues[source], place, queues[target], spot, swaps)
            loads[source], loads[target], (energies[source], energies[target]) = left, joined, after
            excess += holds_record(source) + holds_record(target) - held if sign else rise
            for mover, old, new in moved:
                assignment[mover][assignment[mover].index(old)] = new
            since_best += moved
            if excess < 0:
                record, since_best = self.value(sign) if sign else record + excess, []
                excess = sum(map(holds_record, range(count))) - 1 if sign else 0
        for mover, old, new in reversed(since_best):
            assignment[mover][assignment[mover].index(new)] = old
        return assignment


def _exchanged(
    queue: list[int], place: int, others: list[int], spot: int, swaps: bool
) -> tuple[list[int], list[int]]:
    """Move the job at `place` to `others`, and with `swaps` the one at `spot` back."""
    if swaps:
        queue[place], others[spot] = others[spot], queue[place]
    else:
        others.append(queue.pop(place))
    return queue, others


def improve_makespan(
    instance: Makespan, given: Schedule | None, steps: int, rng: Random
) -> Schedule:
    """Anneal on the loads."""
    return _improved(instance, 1, [], given, steps * _LOAD_MOVES, rng)


def improve_weighted_sum(
    instance: WeightedCompletion, given: Schedule | None, steps: int, rng: Random
) -> Schedule:
    """Anneal with each machine in Smith's order. Identical machines share one table."""
    count = instance.tasks
    machines = range(1 if instance.has_identical_machines else instance.machines)
    all_weights = whole([row[i] for i in machines for row in instance.weights])[0]
    tables = []
    for i in machines:
        times = scaled([row[i] or 0 for row in instance.times], instance.time_scale)
        weights = all_weights[i * count : (i + 1) * count]
        tables.append((times, weights, smith_ranks(list(zip(times, weights, strict=True)))))

    def cost(machine: int, _: int, queue: list[int]) -> int:
        times, weights, ranks = tables[machine % len(tables)]
        now = total = 0
        for job in sorted(queue, key=ranks.__getitem__):
            now += times[job]
            total += now * weights[job]
        return total

    smith = sorted(instance.jobs, key=smith_ranks(least_pairs(instance)).__getitem__)
    moves = steps * _QUEUE_MOVES * _SHORT_QUEUE // max(count // instance.machines, _SHORT_QUEUE)
    return _improved(instance, cost, [smith], given, moves, rng)


def _improved(
    instance: ParallelMachines,
    objective: MachineCost | int,
    orders: list[list[int]],
    given: Schedule | None,
    moves: int,
    rng: Random,
) -> Schedule:
    """Start from the best of the given schedule and the greedy ones of these orders and of LPT."""
    longest_first = sorted(instance.jobs, key=instance.least_times.__getitem__, reverse=True)
    starts = [one for order in (longest_first, *orders) for one in _greedy(instance, order)]
    starts += [] if given is None else [_assignment_of(instance, given)]
    sizes = scaled(instance.sizes or (), instance.time_scale)
    rows = [] if sizes else instance.whole_times
    choices: list[Sequence[int]] = [sorted(row, key=row.__getitem__) for row in rows]
    choices += [range(instance.machines)] * len(sizes)

    def time(job: int, machine: int) -> int | None:
        return sizes[job] if sizes else rows[job].get(machine)

    annealers = (Annealer(start, time, choices, [0] * instance.machines) for start in starts)
    best = min(annealers, key=lambda one: one.value(objective))
    # On identical machines, a few moves a job gain nothing that shows over a greedy start.
    if instance.machines > 1 and any(instance.least_times) and moves > _FEW_MOVES * len(sizes):
        best.run(objective, moves, rng)
    return from_assignment(instance, best.assignment)


def _assignment_of(instance: ParallelMachines, schedule: Schedule) -> Assignment:
    """Return each job's machines in a feasible schedule, where work of no length needs no piece."""
    assignment: Assignment = [[] for _ in instance.jobs]
    for piece in schedule.pieces:
        assignment[piece.task].append(piece.machine or 0)
    for used, times, copies in zip(assignment, instance.times, instance.copies, strict=True):
        free = (i for i, time in enumerate(times) if time == 0 and i not in used)
        used += islice(free, copies - len(used))
    return assignment


def _greedy(instance: ParallelMachines, order: Sequence[int]) -> Iterator[Assignment]:
    """Place the jobs in order where they end soonest, with a rising taste for fast machines."""
    copies = instance.copies
    if instance.sizes is not None:
        assignment: Assignment = [[] for _ in order]
        heap: list[tuple[Number, int]] = [(0, machine) for machine in range(instance.machines)]
        for job in order:
            for load, machine in [heapq.heappop(heap) for _ in range(copies[job])]:
                heapq.heappush(heap, (load + instance.sizes[job], machine))
                assignment[job].append(machine)
        yield assignment
        return
    for taste in (1, 4, 1 + instance.tasks):
        assignment, loads = [[] for _ in order], [0] * instance.machines
        for job in order:
            times = instance.whole_times[job]
            ends = sorted([(loads[i] + taste * time, i) for i, time in times.items()])
            for _, machine in ends[: copies[job]]:
                loads[machine] += times[machine]
                assignment[job].append(machine)
        yield assignment
