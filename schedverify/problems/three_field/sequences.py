"""Schedules from an order of the jobs, or from one for each machine.

They do what the order says, feasible or not: it is for the rules to name what it breaks.
"""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from functools import partial
from heapq import heapify, heappop, heappush

from schedverify.core.schedule import Piece, Schedule
from schedverify.exact.numbers import Number
from schedverify.problems.three_field.instance import Operation, ThreeField

# `Piece(...)` is a call in Python, and takes three times as long.
_piece = partial(tuple.__new__, Piece)


def from_order(instance: ThreeField, order: Iterable[int]) -> Schedule:
    """Put each job in turn on the machine where it ends first, the lowest on a tie.

    The list waits for a job's release and predecessors, and so no later job passes it meanwhile.
    In a shop, the order is every machine's.
    """
    if instance.notation.is_shop:
        return _shop_from_order(instance, order)
    free, leaves = list(instance.ready), list(instance.releases)
    room = [instance.slots or instance.tasks] * instance.machines
    notation, after, times = instance.notation, instance.after, instance.p
    is_plain = notation.environment in "1P" and not notation.has_rows and instance.slots is None
    pieces = []
    now: Number = 0
    for job in order:
        if leaves[job] > now:
            now = leaves[job]
        for other in after[job]:
            now = max(now, leaves[other])
        if is_plain:
            start, time = min(free), times[job]
            if start >= now:
                machine = free.index(start)
            else:
                start, machine = now, next(i for i, idle in enumerate(free) if idle <= now)
        else:
            machine, time = min(
                instance.choices(job),
                key=lambda each: (room[each[0]] <= 0, max(now, free[each[0]]) + each[1]),
            )
            start = max(now, free[machine])
            room[machine] -= 1
        free[machine] = leaves[job] = end = start + time
        pieces.append(_piece((job, start, end, machine)))
    return Schedule(tuple(pieces))


def _shop_from_order(instance: ThreeField, order: Iterable[int]) -> Schedule:
    free, leaves = list(instance.ready), list(instance.releases)
    is_open, operations = instance.notation.environment == "O", instance.operations
    pieces = []
    for job in order:
        now = leaves[job]
        for other in instance.after[job]:
            now = max(now, leaves[other])
        left = operations[job][:]
        for machine, time in operations[job]:
            if is_open:
                starts = [max(now, free[machine]) for machine, _ in left]
                machine, time = left.pop(starts.index(min(starts)))
            start = free[machine] if free[machine] > now else now
            now = free[machine] = start + time
            pieces.append(_piece((job, start, now, machine)))
        leaves[job] = now
    return Schedule(tuple(pieces))


def from_groups(instance: ThreeField, groups: Sequence[Sequence[int]]) -> Schedule:
    """Run each machine's jobs in its order, each as early as it can.

    In an open shop, a job goes first to the machine where it can start first.
    """
    if instance.notation.is_shop or any(instance.after):
        return _Queues(instance, groups).run()
    pieces = []
    for machine, jobs in enumerate(groups):
        now = instance.ready[machine]
        for job in jobs:
            start = max(now, instance.releases[job])
            # A barred job gets an empty piece, so that the rules name it.
            now = start + (instance.time(job, machine) or 0)
            pieces.append(_piece((job, start, now, machine)))
    return Schedule(tuple(pieces))


class _Queues:
    """Machines that wait for each other, through routes or precedences."""

    def __init__(self, instance: ThreeField, groups: Sequence[Sequence[int]]) -> None:
        self.instance = instance
        self.queues = [deque(self._timed(i, jobs)) for i, jobs in enumerate(groups)]
        self.free, self.leaves = list(instance.ready), list(instance.releases)
        self.left = Counter(job for queue in self.queues for job, _ in queue)
        self.blockers = [len(earlier) for earlier in instance.after]
        is_routed = instance.notation.environment in "FJ"
        self.routes: Sequence[deque[Operation]] = (
            [deque(steps) for steps in instance.operations] if is_routed else []
        )
        self.waiting: dict[int, list[int]] = {}
        self.heads: list[tuple[Number, int]] = []
        for job in [job for job in instance.jobs if not self.left[job] and not self.blockers[job]]:
            self._leave(job)

    def run(self) -> Schedule:
        pieces = []
        self.heads = [(0, machine) for machine, queue in enumerate(self.queues) if queue]
        heapify(self.heads)
        while self.heads or self.waiting:
            # Where all wait in a circle, one goes ahead, and the rules say what that breaks.
            is_stuck = not self.heads
            if is_stuck:
                self._wake(next(iter(self.waiting)))
            guess, machine = heappop(self.heads)
            job, time = self.queues[machine][0]
            start = max(self.free[machine], self.leaves[job])
            route = self.routes[job] if self.routes else None
            if not is_stuck and (self.blockers[job] or (route and route[0][0] != machine)):
                self.waiting.setdefault(job, []).append(machine)
            elif not is_stuck and start > guess:
                heappush(self.heads, (start, machine))
            else:
                pieces.append(Piece(job, start, start + time, machine))
                self.free[machine] = self.leaves[job] = start + time
                self.queues[machine].popleft()
                if self.queues[machine]:
                    heappush(self.heads, (start + time, machine))
                if route:
                    route.popleft()
                self.left[job] -= 1
                self._wake(job)
                if not self.left[job]:
                    self._leave(job)
        return Schedule(tuple(pieces))

    def _timed(self, machine: int, jobs: Sequence[int]) -> Iterable[tuple[int, Number]]:
        """Give each entry its time. In a shop, an operation of no length may be listed or not."""
        instance = self.instance
        if not instance.notation.is_shop:
            return [(job, instance.time(job, machine) or 0) for job in jobs]
        times = {}
        for job, count in Counter(jobs).items():
            here = [time for stop, time in instance.stops(job) if stop == machine]
            listed = here if count >= len(here) else [time for time in here if time]
            times[job] = iter(listed)
        entries = [(job, next(times[job], None)) for job in jobs]
        return [(job, time or 0) for job, time in entries if time != 0]

    def _wake(self, job: int) -> None:
        for machine in self.waiting.pop(job, ()):
            heappush(self.heads, (0, machine))

    def _leave(self, first: int) -> None:
        gone = [first]
        for job in gone:
            for later in self.instance.successors[job]:
                self.leaves[later] = max(self.leaves[later], self.leaves[job])
                self.blockers[later] -= 1
                if not self.blockers[later]:
                    self._wake(later)
                    if not self.left[later]:
                        gone.append(later)


def in_equal_runs(instance: ThreeField, order: Sequence[int]) -> Schedule:
    """Give the machines equally long runs of neighbours, and each machine this order."""
    groups: list[list[int]] = [[] for _ in range(instance.machines)]
    for job in order:
        groups[job * instance.machines // instance.tasks].append(job)
    return from_groups(instance, groups)
