"""Schedules from lists: an order of the jobs, one for each machine, or a list of priorities.

They do what the list says, feasible or not: it is for the rules to name what it breaks.
"""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from functools import partial
from heapq import heapify, heappop, heappush

from schedverify.core.schedule import Piece, Schedule
from schedverify.exact.numbers import Number, divide, simplest
from schedverify.problems.three_field.instance import Operation, ThreeField

# `Piece(...)` is a call in Python, and takes three times as long.
_piece = partial(tuple.__new__, Piece)
_ONLY_DATES = frozenset(["r", "q", "deadline", "ready", "p=1"])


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


def from_priority(instance: ThreeField, priority: Sequence[int]) -> Schedule:
    """Whenever machines are idle, the ready jobs choose among them in the order of the list.

    A job takes the one where it ends first, or in an open shop the lowest that it still needs.
    With `pmtn`, every machine counts as idle at each release and each end.
    """
    notation = instance.notation
    if notation.environment in "1P" and notation.constraints <= _ONLY_DATES:
        return _on_identical_machines(instance, priority)
    return _Dispatcher(instance, priority).run()


def _on_identical_machines(instance: ThreeField, priority: Sequence[int]) -> Schedule:
    """The common case needs no events: no job is cut, or waits for anything but its release."""
    coming = sorted([(instance.releases[job], rank) for rank, job in enumerate(priority)])[::-1]
    free, pieces = list(instance.ready), []
    ready: list[int] = []
    now: Number = 0
    for _ in priority:
        now = max(now, min(free), 0 if ready else coming[-1][0])
        while coming and coming[-1][0] <= now:
            heappush(ready, coming.pop()[1])
        job, machine = priority[heappop(ready)], 0
        while free[machine] > now:
            machine += 1
        free[machine] = end = now + instance.p[job]
        pieces.append(_piece((job, now, end, machine)))
    return Schedule(tuple(pieces))


class _Dispatcher:
    def __init__(self, instance: ThreeField, priority: Sequence[int]) -> None:
        self.instance, self.priority = instance, priority
        self.rank = {job: place for place, job in enumerate(priority)}
        self.is_shop = instance.notation.is_shop
        self.is_plain = instance.notation.environment in "1P" and not instance.notation.has_rows
        self.steps = [list(steps) for steps in instance.operations] if self.is_shop else []
        # Outside the shops: what was left of a job when it stopped, of how long a time there.
        self.rests: dict[int, tuple[Number, Number]] = {}
        self.blockers = [len(earlier) for earlier in instance.after]
        self.guests: list[set[int]] = [set() for _ in instance.ready] if instance.slots else []
        self.idle: set[int] = set()
        self.ready: list[int] = []  # A heap of ranks.
        self.running: dict[int, int] = {}  # By machine, a place in `pieces`.
        self.stopped: dict[int, int] = {}  # By job, the same for one that was just preempted.
        self.pieces: list[Piece] = []
        self.now: Number = 0
        # Heaps of when jobs are released, and of when machines become free.
        self.arrivals = sorted(
            (instance.releases[job], job) for job in instance.jobs if not self.blockers[job]
        )
        self.ends = sorted((time, machine) for machine, time in enumerate(instance.ready))

    def run(self) -> Schedule:
        preempts = "pmtn" in self.instance.notation.constraints
        while self.ends or self.arrivals:
            self.now = now = min(events[0][0] for events in (self.ends, self.arrivals) if events)
            while self.ends and self.ends[0][0] == now:
                self._stop(heappop(self.ends)[1])
            while self.arrivals and self.arrivals[0][0] <= now:
                self._arrive(heappop(self.arrivals)[1])
            if preempts:
                self.ends = sorted(event for event in self.ends if event[1] not in self.running)
                for machine in list(self.running):
                    self._stop(machine)
            self._assign()
        # Preempted at the moment of its start, a job has not run.
        cut = {piece.task for piece in self.pieces if piece.start < piece.end}
        return Schedule(tuple(p for p in self.pieces if p.start < p.end or p.task not in cut))

    def _arrive(self, job: int) -> None:
        if not self.is_shop or self.steps[job]:
            heappush(self.ready, self.rank[job])
            return
        self._leave(job)

    def _leave(self, job: int) -> None:
        for later in self.instance.successors[job]:
            self.blockers[later] -= 1
            if not self.blockers[later]:
                heappush(self.arrivals, (max(self.now, self.instance.releases[later]), later))

    def _stop(self, machine: int) -> None:
        self.idle.add(machine)
        place = self.running.pop(machine, None)
        if place is None:
            return
        job, start, end, _ = self.pieces[place]
        left = end - self.now
        if left:
            self.pieces[place] = Piece(job, start, self.now, machine)
            self.stopped[job] = place
        if self.is_shop:
            steps = self.steps[job]
            at = next(at for at, step in enumerate(steps) if step[0] == machine)
            steps[at : at + 1] = [(machine, left)] if left else []
            self._arrive(job)
        elif left:
            self.rests[job] = left, self.instance.time(job, machine) or 1
            self._arrive(job)
        else:
            self._leave(job)

    def _assign(self) -> None:
        passed = []
        while self.ready and self.idle:
            rank = heappop(self.ready)
            job = self.priority[rank]
            step = self._choose(job)
            if step is None:
                passed.append(rank)
                continue
            machine, time = step
            self.idle.remove(machine)
            if self.guests:
                self.guests[machine].add(job)
            end, place = self.now + time, self.stopped.pop(job, None)
            if place is not None and self.pieces[place].machine == machine:
                self.pieces[place] = self.pieces[place]._replace(end=end)
            else:
                place = len(self.pieces)
                self.pieces.append(Piece(job, self.now, end, machine))
            self.running[machine] = place
            heappush(self.ends, (end, machine))
            if not time:
                break  # Its machine and its successors take part in the choices of this moment.
        else:
            self.stopped.clear()
        for rank in passed:
            heappush(self.ready, rank)

    def _choose(self, job: int) -> Operation | None:
        instance = self.instance
        if self.is_shop:
            steps = self.steps[job] if instance.notation.environment == "O" else self.steps[job][:1]
            return next((step for step in steps if step[0] in self.idle), None)
        last = self.pieces[self.stopped[job]].machine if job in self.stopped else None
        if self.is_plain and not self.guests:
            machine = last if last in self.idle else min(self.idle)
            return machine, self._rest(job, instance.p[job])
        options = [
            (time, machine != last, machine)
            for machine in self.idle
            if (time := instance.time(job, machine)) is not None
            and (time or self._rest(job, 1) == 1)
            and (not self.guests or len(self.guests[machine] | {job}) <= (instance.slots or 0))
        ]
        if not options:
            return None
        time, _, machine = min(options)
        return machine, self._rest(job, time)

    def _rest(self, job: int, time: Number) -> Number:
        """Return what is left of a job whose whole takes `time`. `worst` cannot divide times."""
        left, whole = self.rests.get(job, (time, time))
        return simplest(left) if whole == time else divide(left * time, whole)
