"""The declaration of the weighted sum of completion times, with its families and its answers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from schedverify.core.family import Family
from schedverify.core.layout import FLAG, Field, Layout, Places, Sketch
from schedverify.core.optimum import Budget, Optimum
from schedverify.core.problem import Fields, Problem
from schedverify.core.schedule import Schedule
from schedverify.errors import AmbiguousAnswerError
from schedverify.exact.numbers import Number, brief
from schedverify.problems.shared.enumerations import Job, JobEnumeration
from schedverify.problems.shared.parallel.encoding import within_weighted_sum
from schedverify.problems.shared.parallel.local_search import improve_weighted_sum
from schedverify.problems.shared.parallel.machines import ParallelMachines, barred
from schedverify.problems.shared.parallel.schedules import SMITH, AssignedSchedules, read_assignment
from schedverify.problems.three_field.named import ANSWERS, OF_WEIGHTED_COMPLETION
from schedverify.problems.weighted_completion import optimum
from schedverify.problems.weighted_completion.bounds import BOUNDS
from schedverify.problems.weighted_completion.instance import WeightedCompletion

_KEYS = "give {'order': jobs}, or {'groups': each machine's jobs in order}"


class _Rows(Layout):
    """A row has a job's size, or its times and bars; then its weight, if it has its own."""

    def fields(self) -> tuple[list[Field], list[Field]]:
        machines, family = self.space.machines, self.space.family
        if family == "identical":
            self.places = Places(are_filled=False)
            return [self.time, self.weight], []
        weights = [self.weight] if family == "unrelated" else []
        return [self.time] * machines + [FLAG] * machines + weights, []

    def build(self, sketch: Sketch) -> WeightedCompletion:
        m, family, rows = self.space.machines, self.space.family, sketch.rows
        times = [
            row[:1] * m if family == "identical" else barred(row[:m], row[m : 2 * m])
            for row in rows
        ]
        weights = [row[-1:] * m for row in rows]
        if family == "uniform-smith":
            weights = [tuple(time or 0 for time in row) for row in times]
        return WeightedCompletion(m, tuple(times), tuple(weights))


class _Jobs(JobEnumeration):
    task_fields = machine_fields = ("times", "weights")

    def numbers_in_words(self) -> str:
        return f"times and weights 1 to {self.space.max_time}"

    def jobs(self) -> Iterator[Job]:
        family = self.space.family
        rows = self.equal_rows() if family == "identical" else self.rows_with_gaps()
        weights = [] if family == "uniform-smith" else [self.numbers]
        return ((row, rest) for row in rows for rest in product(*weights))

    def build(self, jobs: tuple[Job, ...]) -> WeightedCompletion:
        machines = self.space.machines
        times = tuple(tuple(time or None for time in row) for row, _ in jobs)
        return WeightedCompletion(
            machines, times, tuple(rest * machines or row for row, rest in jobs)
        )


def _weighs_its_time(instance: WeightedCompletion) -> bool:
    rows = zip(instance.allowed, instance.weights, strict=True)
    return all(weights[i] == time for times, weights in rows for i, time in times.items())


_family = partial(Family, layout=_Rows, enumeration=_Jobs, crowded=True)

FAMILIES = (
    _family(
        "identical",
        "one time and one weight a job",
        contains=lambda instance: instance.has_identical_machines,
    ),
    _family(
        "uniform-smith",
        "any times, and barred machines; a job weighs its time",
        contains=_weighs_its_time,
    ),
    _family(
        "unrelated",
        "any times, and barred machines; one weight a job",
        contains=lambda instance: instance.job_weights is not None,
    ),
)


def _read_assignment(instance: ParallelMachines, value: object) -> Schedule:
    return replace(read_assignment(instance, value), note=SMITH)


class OrderedSchedules(AssignedSchedules):
    """A bare list is an assignment, unless it can only have been meant as something else."""

    def __init__(self) -> None:
        super().__init__({"assignment": _read_assignment, **ANSWERS})

    def bare_key(self, instance: ParallelMachines, values: list[Any]) -> str:
        """Refuse a list of jobs, and an assignment that leaves the whole answer to us."""
        if super().bare_key(instance, values) == "groups":
            return "groups"
        lists_jobs = {*map(str, values)} == {*map(str, instance.jobs)}
        if instance.tasks > instance.machines and lists_jobs:
            raise AmbiguousAnswerError(
                f"a bare list gives each job's machine, but {brief(values)} lists the jobs; {_KEYS}"
            )
        if instance.machines == 1 and instance.tasks > 1:
            raise AmbiguousAnswerError(
                f"a bare list gives each job's machine, which on one machine says nothing; {_KEYS}"
            )
        return "assignment"


def _cost(instance: WeightedCompletion, schedule: Schedule) -> Number:
    weights = instance.weights
    return sum(weights[job][machine or 0] * end for job, _, end, machine in schedule.pieces)


def _optimum(instance: WeightedCompletion, cutoff: Number | None, budget: Budget) -> Optimum | None:
    if instance.has_identical_machines:
        return optimum.solve_identical(instance, cutoff, budget)
    return optimum.solve_unrelated(instance, cutoff, budget)


PROBLEM = Problem(
    WeightedCompletion.problem,
    objective="the weighted sum of completion times on parallel machines",
    read=WeightedCompletion.from_json,
    fields=Fields("choice", ("machines", "weight"), ("P", "R"), weights_by_machine=True),
    solution=OrderedSchedules(),
    cost=_cost,
    families=FAMILIES,
    bounds=BOUNDS,
    optimum=_optimum,
    encoding=within_weighted_sum,
    improve=improve_weighted_sum,
    reductions=OF_WEIGHTED_COMPLETION,
)
