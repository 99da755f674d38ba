"""The schedule of a priority list: no machine idles while a job is ready for it."""

from collections.abc import Sequence
from heapq import heappop, heappush

from schedverify.core.schedule import Piece, Schedule
from schedverify.exact.numbers import Number, divide, simplest
from schedverify.problems.three_field.instance import Operation, ThreeField

_ONLY_DATES = frozenset(["r", "q", "deadline", "ready", "p=1"])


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
        pieces.append(tuple.__new__(Piece, (job, now, end, machine)))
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
