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
from schedverify.core.fields import Fields
from schedverify.core.instance import Instance
from schedverify.core.layout import FLAG, Field, Layout, Places, Row, Sketch
from schedverify.core.optimum import Budget, Optimum
from schedverify.core.problem import Problem
from schedverify.core.schedule import Schedule
from schedverify.core.tracing import Tracing, Value, with_numbers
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


class MakespanLayout(Layout):
    """One time a job, on identical machines. The other families change this one."""

    places: Places | None = Places()

    def fields(self) -> tuple[list[Field], list[Field]]:
        """Return the fields of a job's row, and those of the machines."""
        return [self.time], []

    def times(self, sketch: Sketch) -> Times:
        """Return each job's time on each machine."""
        machines = self.space.machines
        return tuple([(row[0],) * machines for row in sketch.rows])

    def build(self, sketch: Sketch) -> Makespan:
        """Return the sketch's instance."""
        return Makespan(self.space.machines, self.times(sketch))

    def unchecked(self, sketch: Sketch) -> Makespan:
        """Return the instance with its times put in after the validation."""
        instance = self.build(sketch.plain())
        vars(instance)["times"] = self.times(sketch)
        return instance


class _Restricted(MakespanLayout):
    places = Places(take_any_job=False)

    def fields(self) -> tuple[list[Field], list[Field]]:
        return [self.time] + [FLAG] * self.space.machines, []

    def times(self, sketch: Sketch) -> Times:
        return tuple(barred((row[0],) * self.space.machines, row[1:]) for row in sketch.rows)


class _Related(MakespanLayout):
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


class _Unrelated(MakespanLayout):
    def fields(self) -> tuple[list[Field], list[Field]]:
        self.places = Places(range(self.space.machines), take_any_job=False)
        return [self.time] * self.space.machines, []

    def times(self, sketch: Sketch) -> Times:
        return sketch.rows


class _Replicated(MakespanLayout):
    places = Places(take_any_job=False)

    def fields(self) -> tuple[list[Field], list[Field]]:
        return [self.time, Field("choice", 1, self.space.machines)], []

    def build(self, sketch: Sketch) -> Makespan:
        copies = tuple(row[1] for row in sketch.rows)
        return Makespan(self.space.machines, self.times(sketch), copies)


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


def _is_replicated(instance: Makespan) -> bool:
    return instance.sizes is not None


def _is_identical(instance: Makespan) -> bool:
    return instance.has_identical_machines


def _is_restricted(instance: Makespan) -> bool:
    return _is_unrelated(instance) and all(len({*row} - {None}) == 1 for row in instance.times)


def _is_related(instance: Makespan) -> bool:
    rows: list[Any] = [row for row in instance.times if any(row) or None in row]
    if not _is_unrelated(instance) or any(None in row for row in rows):
        return False
    return len({tuple(Fraction(time, max(row)) for time in row) for row in rows}) <= 1


_family = partial(Family, enumeration=_Jobs, crowded=True)

FAMILIES = (
    _family("identical", "one time a job", MakespanLayout, contains=_is_identical),
    _family(
        "restricted", "one time a job, and barred machines", _Restricted, contains=_is_restricted
    ),
    _family(
        "related",
        "a job's size times a machine's slowness",
        _Related,
        enumeration=_RelatedJobs,
        contains=_is_related,
    ),
    _family("unrelated", "any time for each job and machine", _Unrelated, contains=_is_unrelated),
    _family("replicated", "one time a job, and copies", _Replicated, contains=_is_replicated),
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
