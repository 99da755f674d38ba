"""An instance of the concurrent open shop, and which of its schedules are feasible."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

from schedverify.core.schedule import Piece, Schedule, Violation
from schedverify.core.timed import early_starts, machine_overlaps, rounding_hint
from schedverify.core.validation import Document, require_amounts
from schedverify.exact.numbers import Number, common_denominator, read_amount
from schedverify.problems.shared.jobs import JobReader, row_to_json
from schedverify.problems.shared.preemptive.delay_costs import read_delay_cost
from schedverify.problems.shared.preemptive.jobs import Preemptive, PreemptiveSchedules
from schedverify.problems.shared.preemptive.one_machine import run_on_each_machine


@dataclass(frozen=True)
class ConcurrentShop(Preemptive):
    """Minimise the total delay cost of jobs whose operations may run together.

    Attributes:
        machines: The number of machines.
        times: A job needs `times[job][machine]` on each machine.
        releases: When each job may start; by default 0.
        costs: A `DelayCost` for each job; by default its completion time.
        ids: A name or None for each job, or empty.
    """

    problem: ClassVar[str] = "concurrent-shop"

    times: tuple[tuple[Number, ...], ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        for job, row in enumerate(self.times):
            require_amounts(row, f"job {job}: time", self.machines)

    @cached_property
    def time_scale(self) -> int:
        """The least factor that makes every time and release whole."""
        return common_denominator(time for row in (*self.times, self.releases) for time in row)

    @classmethod
    def from_json(cls, document: Document) -> Self:
        """Validate `document`, the parsed JSON of an instance, and return that."""
        jobs = JobReader(document, ("release", "cost"))
        releases = jobs.column("release", 0, read_amount)
        costs = jobs.column("cost", {}, read_delay_cost)
        work = tuple(
            tuple(time or 0 for time in row) for row in jobs.column("time", None, jobs.row)
        )
        return cls(jobs.machines, work, releases, costs, ids=jobs.ids)

    def busy_time(self) -> Number:
        """Return the largest load."""
        return max(map(sum, zip(*self.times, strict=True)), default=0)

    def by_priority(self, order: Sequence[int]) -> Schedule:
        """Run the priority list `order` preemptively on each machine."""
        return Schedule(tuple(run_on_each_machine(self.times, self.releases, order)))

    def by_groups(self, groups: Sequence[Sequence[int]]) -> Schedule:
        """Run each machine's list in `groups` in order, each job once released."""
        pieces = []
        for machine, jobs in enumerate(groups):
            now: Number = 0
            for job in jobs:
                if time := self.times[job][machine]:
                    start = max(now, self.releases[job])
                    now = start + time
                    pieces.append(Piece(job, start, now, machine))
        return Schedule(tuple(pieces))

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        jobs = [self._job_json(job, row_to_json(row)) for job, row in enumerate(self.times)]
        return {"problem": self.problem, "machines": self.machines, "jobs": jobs}


class ShopSchedules(PreemptiveSchedules[ConcurrentShop]):
    """On each machine, a job gets exactly its work."""

    def broken_rules(
        self, instance: ConcurrentShop, schedule: Schedule, of_task: list[list[Piece]]
    ) -> Iterator[Violation]:
        """Yield the early starts, the jobs that run wrongly, and the overlaps."""
        yield from early_starts(instance, schedule, instance.releases)
        for job, pieces in enumerate(of_task):
            done: list[Number] = [0] * instance.machines
            for _, start, end, machine in pieces:
                done[machine or 0] += end - start
            for machine, (work, time) in enumerate(zip(done, instance.times[job], strict=True)):
                if work != time:
                    yield Violation(
                        "work",
                        f"{instance.task_name(job)} gets {work} of work on machine {machine}, "
                        f"but needs {time}{rounding_hint(work, time)}",
                    )
        yield from machine_overlaps(instance, schedule)
