"""The flexible job shop and its instances. It has the very schedules of its reduction."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import Any, ClassVar, TypeAlias

from schedverify.core.family import Family
from schedverify.core.instance import Instance, counted
from schedverify.core.layout import FLAG, Field, Layout, Sketch
from schedverify.core.problem import Fields, Problem
from schedverify.core.reduction import Reduction
from schedverify.core.schedule import Piece, Schedule, Violation
from schedverify.core.timed import TimedSolutions
from schedverify.core.validation import Document, Name, read_list, read_object, require_distinct
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, to_json
from schedverify.problems.shared.jobs import JobReader
from schedverify.problems.shared.parallel.machines import barred
from schedverify.problems.three_field import rules
from schedverify.problems.three_field.answers import SHORTHANDS, ThreeFieldSchedules
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.notation import parse

TARGET = "R|prec,M|Cmax"
# An operation's time on each machine, with None where it cannot run.
Operation: TypeAlias = tuple[Number | None, ...]


@dataclass(frozen=True)
class FlexibleJobShop(Instance):
    """Each job is a chain of operations, and each operation runs on one machine of its choice.

    The tasks are the operations, numbered from 0, job by job. `reduced` has a job for each.
    """

    problem: ClassVar[str] = "FJ||Cmax"
    machines: int
    jobs: tuple[tuple[Operation, ...], ...]
    ids: tuple[Name | None, ...] = ()
    reduced: ThreeField = field(init=False, compare=False, repr=False)

    m = property(lambda self: self.machines)
    p = property(lambda self: self.reduced.p)

    def __post_init__(self) -> None:
        require_distinct(self.ids, "jobs")
        after, labels = [], []
        for job, tasks in enumerate(self.operations):
            name = self.ids[job] if self.ids and self.ids[job] is not None else f"#{job}"
            if not tasks:
                raise InputError(f"job {name} has no operation")
            after += [(task - 1,) * (task > tasks.start) for task in tasks]
            labels += [f"{name}/{step + 1}" for step in range(len(tasks))]
        times = tuple(operation for job in self.jobs for operation in job)
        reduced = ThreeField(TARGET, self.machines, times, after=tuple(after), ids=tuple(labels))
        object.__setattr__(self, "reduced", reduced)

    @classmethod
    def from_json(cls, document: Document) -> "FlexibleJobShop":
        """Validate a parsed JSON document."""
        read_object(document, "the instance", ("problem", "machines", "jobs"))
        entries = [
            read_object(entry, f"jobs[{job}]", ("operations",), ("id",))
            for job, entry in enumerate(read_list(document["jobs"], "jobs"))
        ]
        reader = JobReader(document | {"jobs": [{**e, "time": 0} for e in entries]}, ["operations"])

        def read_job(value: object, where: str) -> tuple[Operation, ...]:
            rows = enumerate(read_list(value, where))
            return tuple(tuple(reader.row(row, f"{where}[{step}]")) for step, row in rows)

        return cls(reader.machines, reader.column("operations", None, read_job), reader.ids)

    @cached_property
    def operations(self) -> list[range]:
        """The tasks of each job."""
        return [range(*ends) for ends in pairwise([0, *accumulate(map(len, self.jobs))])]

    @property
    def tasks(self) -> int:
        """The number of operations."""
        return self.reduced.tasks

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        names = self.ids or (None,) * len(self.jobs)
        jobs = [
            ({} if name is None else {"id": name})
            | {"operations": [[t if t is None else to_json(t) for t in row] for row in job]}
            for name, job in zip(names, self.jobs, strict=True)
        ]
        return {"problem": self.problem, "machines": self.machines, "jobs": jobs}

    def fields(self) -> dict[str, Any]:
        """Return `p` and `after`, with an entry an operation; `m`; and each job's `operations`."""
        return self.reduced.fields() | {"operations": list(map(list, self.operations))}

    def stretched(self, factor: Number) -> "FlexibleJobShop":
        """Return the instance itself, which has no dates."""
        return self

    def sizes_in_words(self) -> list[str]:
        """Return the counts of jobs, operations and machines."""
        counts = {"job": len(self.jobs), "operation": self.tasks, "machine": self.machines}
        return [counted(count, noun) for noun, count in counts.items()]

    def task_name(self, task: int) -> str:
        """Name an operation in a message."""
        return f"operation {task} ({self.task_label(task)!r})"

    def task_label(self, task: int) -> str:
        """Name an operation by its job and its place there, as "A/2"."""
        return self.reduced.task_label(task)

    def chart_rows(self) -> dict[int, str]:
        """Return a row a machine."""
        return self.reduced.chart_rows()


class _Schedules(TimedSolutions[FlexibleJobShop]):
    """Pieces, or an `order`, a `priority` list or `groups` of operations."""

    def __init__(self) -> None:
        self.shorthands = {
            key: partial(self._read_list, key) for key in ("order", "priority", "groups")
        }

    def _read_list(self, key: str, instance: FlexibleJobShop, value: object) -> Schedule:
        return SHORTHANDS[key](instance.reduced, value)

    def bare_key(self, instance: FlexibleJobShop, values: list[Any]) -> str:
        return ThreeFieldSchedules(parse(TARGET)).bare_key(instance.reduced, values)

    def broken_rules(
        self, instance: FlexibleJobShop, schedule: Schedule, of_task: list[list[Piece]]
    ) -> Iterator[Violation]:
        for rule, message in rules.broken_rules(instance.reduced, schedule, of_task):
            yield Violation(rule, re.sub(r"\bjob(?= \d+ \()", "operation", message))


class _Operations(Layout):
    """A row an operation: its times, the machines that it is barred from, and if it opens a job."""

    def fields(self) -> tuple[list[Field], list[Field]]:
        return [self.time] * self.space.machines + [FLAG] * (self.space.machines + 1), []

    def build(self, sketch: Sketch) -> FlexibleJobShop:
        machines = self.space.machines
        jobs: list[list[Operation]] = []
        for row in sketch.rows:
            if row[-1] or not jobs:
                jobs.append([])
            jobs[-1].append(barred(row[:machines], row[machines:-1]))
        return FlexibleJobShop(machines, tuple(map(tuple, jobs)))


PROBLEM = Problem(
    FlexibleJobShop.problem,
    objective="the makespan, in a flexible job shop",
    read=FlexibleJobShop.from_json,
    solution=_Schedules(),
    cost=lambda shop, schedule: rules.cost(shop.reduced, schedule),
    families=[Family("any", "every instance", _Operations, tasks_are="operations")],
    fields=Fields("operations", ("machines", "operations"), ("FJ",), "FJ"),
    reductions=[Reduction(TARGET, attrgetter("reduced"), solves=True)],
)
