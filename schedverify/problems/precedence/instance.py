"""Preemptive jobs under precedence constraints: an instance, and its schedules."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self

from schedverify.core.schedule import Piece, Schedule, Violation
from schedverify.core.timed import early_starts, machine_overlaps, overlaps, rounding_hint
from schedverify.core.validation import Document, require_amounts
from schedverify.exact.numbers import Number, common_denominator, read_amount, to_json
from schedverify.problems.shared.jobs import JobReader, JobsWithPredecessors
from schedverify.problems.shared.preemptive.delay_costs import read_delay_cost
from schedverify.problems.shared.preemptive.jobs import Preemptive, PreemptiveSchedules
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.rules import early_successors, leaving_times
from schedverify.problems.three_field.sequences import from_groups


@dataclass(frozen=True)
class Precedence(Preemptive, JobsWithPredecessors):
    """Minimise the total delay cost of jobs with predecessors, on identical machines.

    At speed 1, a schedule starts, stops and migrates jobs only at multiples of 1/`time_scale`.

    Attributes:
        machines: The number of machines.
        times: Each job's length.
        releases: When each job may start; by default 0.
        costs: A `DelayCost` for each job; by default its completion time.
        after: For each job, the positions of the jobs that must end before it starts.
        ids: A name or None for each job, or empty.
    """

    problem: ClassVar[str] = "precedence"

    times: tuple[Number, ...]
    after: tuple[tuple[int, ...], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        require_amounts(self.times, "times", self.tasks)
        if not self.after:
            object.__setattr__(self, "after", ((),) * self.tasks)
        self._require_one_a_job(self.after, "after")
        self._require_predecessors()

    @cached_property
    def time_scale(self) -> int:
        """The least factor that makes every time and release whole."""
        return common_denominator(self.times + self.releases)

    @classmethod
    def from_json(cls, document: Document) -> Self:
        """Validate `document`, the parsed JSON of an instance, and return that."""
        jobs = JobReader(document, ("release", "cost", "after"), in_rows=False)

        def read_size(value: object, where: str) -> Number | None:
            row = set(jobs.row(value, where)) if isinstance(value, list | tuple) else {None}
            return row.pop() if len(row) == 1 and None not in row else read_amount(value, where)

        releases = jobs.column("release", 0, read_amount)
        costs = jobs.column("cost", {}, read_delay_cost)
        after, times = jobs.predecessors(), jobs.column("time", None, read_size)
        return cls(jobs.machines, times, releases, costs, after, ids=jobs.ids)

    def completion_times(self, schedule: Schedule) -> list[Number]:
        """Return when each job ends in `schedule`: with no length, as its last predecessor does."""
        return leaving_times(self, schedule)

    def busy_time(self) -> Number:
        """Return the total work."""
        return sum(self.times)

    def by_priority(self, order: Sequence[int]) -> Schedule:
        """Run the priority list `order` preemptively on all the machines together."""
        return Schedule(tuple(_run_by_priority(self, order)))

    def by_groups(self, groups: Sequence[Sequence[int]]) -> Schedule:
        """Run each machine's list in `groups`, each job after its predecessors."""
        rules: Document = {"releases": self.releases, "after": self.after}
        return from_groups(ThreeField("P|r,prec|Cmax", self.machines, self.times, **rules), groups)

    def fields(self) -> dict[str, Any]:
        """Return the fields of every preemptive problem, and `after`."""
        return super().fields() | {"after": [list(earlier) for earlier in self.after]}

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        entries = [self._job_json(job, to_json(time)) for job, time in enumerate(self.times)]
        jobs = self._with_predecessors(entries, name_all=True)
        return {"problem": self.problem, "machines": self.machines, "jobs": jobs}


def _run_by_priority(instance: Precedence, order: Sequence[int]) -> list[Piece]:
    """At every moment, run the ready jobs that come first in `order`."""
    rank = {job: position for position, job in enumerate(order)}
    left = list(instance.times)
    waiting = [len(earlier) for earlier in instance.after]
    arrivals = sorted((instance.releases[job], job) for job in instance.jobs if not waiting[job])
    free = list(range(min(instance.machines, instance.tasks)))
    ready: list[int] = []
    running: dict[int, tuple[int, Number]] = {}
    pieces = []
    now: Number = 0

    def stop(job: int) -> None:
        machine, start = running.pop(job)
        pieces.append(Piece(job, start, now, machine))
        heapq.heappush(free, machine)

    def finish(job: int) -> None:
        for later in instance.successors[job]:
            waiting[later] -= 1
            if not waiting[later]:
                heapq.heappush(arrivals, (instance.releases[later], later))

    while arrivals or ready or running:
        while arrivals and arrivals[0][0] <= now:
            job = heapq.heappop(arrivals)[1]
            if left[job]:
                heapq.heappush(ready, rank[job])
            else:
                finish(job)
        while ready:
            if not free:
                last = max(running, key=rank.__getitem__)
                if rank[last] < ready[0]:
                    break
                stop(last)
                heapq.heappush(ready, rank[last])
            running[order[heapq.heappop(ready)]] = (heapq.heappop(free), now)
        steps = [left[job] for job in running] + [release - now for release, _ in arrivals[:1]]
        step = min(steps, default=0)
        now += step
        for job in list(running):
            left[job] -= step
            if not left[job]:
                stop(job)
                finish(job)
    return pieces


class PrecedenceSchedules(PreemptiveSchedules[Precedence]):
    """A job gets exactly its work, on one machine at a time, after its predecessors."""

    def broken_rules(
        self, instance: Precedence, schedule: Schedule, of_task: list[list[Piece]]
    ) -> Iterator[Violation]:
        """Yield the early starts, the jobs that run wrongly, and the overlaps."""
        yield from early_starts(instance, schedule, instance.releases)
        for job, pieces in enumerate(of_task):
            name = instance.task_name(job)
            work = sum(piece.end - piece.start for piece in pieces)
            if work != instance.times[job]:
                needs = f"{instance.times[job]}{rounding_hint(work, instance.times[job])}"
                yield Violation("work", f"{name} gets {work} of work, but needs {needs}")
            for first, second in overlaps(pieces):
                yield Violation(
                    "parallel",
                    f"{name} runs on machines {first.machine} and {second.machine} "
                    f"at time {second.start}",
                )
        yield from early_successors(instance, schedule)
        yield from machine_overlaps(instance, schedule)

    def violations(self, instance: Precedence, schedule: Schedule) -> Iterator[Violation]:
        """At speed 1, a schedule also keeps to the grid of time on which the optimum is taken."""
        yield from super().violations(instance, schedule)
        scale = instance.time_scale
        for job, start, end, _ in schedule.pieces if schedule.speed == 1 else ():
            if (start * scale).denominator > 1 or (end * scale).denominator > 1:
                yield Violation(
                    "grid",
                    f"{instance.task_name(job)} runs from {start} to {end}, but precedence starts "
                    f"and stops jobs only at multiples of {Fraction(1, scale)}; "
                    "a problem such as P|r,prec,pmtn|sum wT cuts them at any time",
                )
