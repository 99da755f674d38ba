"""The declaration of the makespan problem, with the families that searches range over."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement, islice, product
from typing import Any, TypeAlias

from schedverify.checker.worst.cases import Case
from schedverify.core.family import Family
from schedverify.core.instance import Instance, with_numbers
from schedverify.core.layout import FLAG, Field, Layout, Places, Row, Sketch
from schedverify.core.optimum import Budget, Optimum
from schedverify.core.problem import Fields, Problem, Tracing, Value
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number
from schedverify.problems.makespan import optimum
from schedverify.problems.makespan.bounds import BOUNDS
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.shared.enumerations import Job, JobEnumeration
from schedverify.problems.shared.parallel.encoding import within_makespan
from schedverify.problems.shared.parallel.local_search import improve_makespan
from schedverify.problems.shared.parallel.machines import barred
from schedverify.problems.shared.parallel.schedules import AssignedSchedules
from schedverify.problems.three_field.named import ANSWERS, OF_MAKESPAN

Times: TypeAlias = tuple[tuple[int | None, ...], ...]
_SMOOTHING = 0.05


class _Times(Layout):
    """A row has a job's size, or its time on each machine; then its bars or its copies, if any."""

    def fields(self) -> tuple[list[Field], list[Field]]:
        machines, family = self.space.machines, self.space.family
        columns = range(machines if family == "unrelated" else 1)
        self.places = Places(columns, take_any_job=family == "identical")
        more = {"restricted": [FLAG] * machines, "replicated": [Field("choice", 1, machines)]}
        return [self.time] * len(columns) + more.get(family, []), []

    def times(self, sketch: Sketch) -> Times:
        machines, family = self.space.machines, self.space.family
        if family == "restricted":
            return tuple([barred(row[:1] * machines, row[1:]) for row in sketch.rows])
        return (
            sketch.rows if family == "unrelated" else tuple([r[:1] * machines for r in sketch.rows])
        )

    def build(self, sketch: Sketch) -> Makespan:
        copies = tuple([row[1] for row in sketch.rows]) if self.space.family == "replicated" else ()
        return Makespan(self.space.machines, self.times(sketch), copies)

    def unchecked(self, sketch: Sketch) -> Makespan:
        return with_numbers(self.build(sketch.plain()), times=self.times(sketch))


class _Related(_Times):
    def fields(self) -> tuple[list[Field], list[Field]]:
        top = self.space.max_time
        slowness = Field("choice", 1, min(top, 2 * math.isqrt(top)))
        self.places = Places(slownesses=range(self.space.machines))
        return [self.time], [slowness] * self.space.machines

    def times(self, sketch: Sketch) -> Times:
        sizes = [size for (size,) in self.trimmed(sketch).rows]
        return tuple(tuple(size * slowness for slowness in sketch.shared) for size in sizes)

    def largest_time(self, shared: Sequence[int]) -> int:
        return self.space.max_time // max(shared)

    def trimmed(self, sketch: Sketch) -> Sketch:
        largest = self.largest_time(sketch.shared)
        return sketch._replace(rows=tuple((min(size, largest),) for (size,) in sketch.rows))


class _Jobs(JobEnumeration):
    task_fields = ("times", "copies")
    machine_fields = ("times",)
    is_ordered = True

    def numbers_in_words(self) -> str:
        return f"times 1 to {self.space.max_time}"

    def jobs(self) -> Iterator[Job]:
        machines, family = self.space.machines, self.space.family
        rows: Iterable[Row] = self.equal_rows()
        if family == "restricted":
            masks = (product((0, time), repeat=machines) for time in self.numbers)
            rows = (row for mask in masks for row in islice(mask, 1, None))
        elif family == "unrelated":
            rows = product(self.numbers, repeat=machines)
        counts = range(1, machines + 1 if family == "replicated" else 2)
        return ((row, (copies,)) for row in rows for copies in counts)

    def build(self, jobs: tuple[Job, ...]) -> Makespan:
        times = tuple(tuple(time or None for time in row) for row, _ in jobs)
        return Makespan(self.space.machines, times, tuple(rest[0] for _, rest in jobs))


class _RelatedJobs(_Jobs):
    def instances(self) -> Iterator[Instance]:
        space = self.space
        for count in range(1, space.tasks + 1):
            for slowness in combinations_with_replacement(self.numbers, space.machines):
                if math.gcd(*slowness) > 1:
                    continue
                sizes = range(1, space.max_time // slowness[-1] + 1)
                for chosen in combinations_with_replacement(sizes, count):
                    times = tuple(tuple(size * factor for factor in slowness) for size in chosen)
                    yield Makespan(space.machines, times)


def _is_unrelated(instance: Makespan) -> bool:
    return set(instance.copies) <= {1}


def _is_restricted(instance: Makespan) -> bool:
    return _is_unrelated(instance) and all(len({*row} - {None}) == 1 for row in instance.times)


def _is_related(instance: Makespan) -> bool:
    rows: list[Any] = [row for row in instance.times if any(row) or None in row]
    if not _is_unrelated(instance) or any(None in row for row in rows):
        return False
    return len({tuple(Fraction(time, max(row)) for time in row) for row in rows}) <= 1


_family = partial(Family, layout=_Times, enumeration=_Jobs, crowded=True)

FAMILIES = (
    _family("identical", "one time a job", contains=lambda jobs: jobs.has_identical_machines),
    _family("restricted", "one time a job, and barred machines", contains=_is_restricted),
    _family(
        "related",
        "a job's size times a machine's slowness",
        layout=_Related,
        enumeration=_RelatedJobs,
        contains=_is_related,
    ),
    _family("unrelated", "any time for each job and machine", contains=_is_unrelated),
    _family(
        "replicated", "one time a job, and copies", contains=lambda jobs: jobs.sizes is not None
    ),
)


def _traced(_: str, case: Case, value: Value) -> Makespan:
    machines = range(case.scope.machines)
    times = tuple(
        tuple(value(job.times[i]) if i in job.times else None for i in machines)
        for job in case.jobs
    )
    copies = tuple(job.copies for job in case.jobs)
    return with_numbers(Makespan(len(machines), ()), times=times, copies=copies)


def _cost(_: Makespan, schedule: Schedule) -> Number:
    return max([piece.end for piece in schedule.pieces], default=0)


def _optimum(instance: Makespan, cutoff: Number | None, budget: Budget) -> Optimum | None:
    sizes = instance.sizes
    if sizes is not None and sum(instance.copies) == len(sizes):
        return optimum.solve_identical(instance, sizes, cutoff, budget)
    return optimum.solve_unrelated(instance, cutoff, budget)


def _imbalance(instance: Makespan, cost: Number) -> float:
    """Most makespans are optimal. Among those, a peak above the mean load is nearer to a fault."""
    least = instance.least_times
    work = sum(map(operator.mul, least, instance.copies))
    return _SMOOTHING * float(cost / max(work / instance.machines, *least, 1))


PROBLEM = Problem(
    Makespan.problem,
    objective="the largest load; a job may need copies on different machines",
    read=Makespan.from_json,
    fields=Fields("choice", ("machines", "copies"), ("P", "R")),
    solution=AssignedSchedules(ANSWERS),
    cost=_cost,
    families=FAMILIES,
    bounds=BOUNDS,
    optimum=_optimum,
    encoding=within_makespan,
    improve=improve_makespan,
    reductions=OF_MAKESPAN,
    secondary_score=_imbalance,
    tracing=Tracing(_traced, names_family=True),
)
