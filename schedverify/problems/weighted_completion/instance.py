"""An instance of the weighted sum of completion times."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, cast

from schedverify.core.instance import named
from schedverify.core.validation import Document
from schedverify.errors import InputError
from schedverify.exact.numbers import Number
from schedverify.problems.shared.jobs import EqualRow, JobReader, row_to_json
from schedverify.problems.shared.parallel.machines import ParallelMachines


@dataclass(frozen=True)
class WeightedCompletion(ParallelMachines):
    """Minimise the weighted sum of completion times.

    Attributes:
        machines: The number of machines.
        times: `times[job][machine]`, which is None where the machine is barred.
        weights: `weights[job][machine]`; by default 1.
        ids: A name or None for each job, or empty.
    """

    problem: ClassVar[str] = "weighted-completion"

    weights: tuple[tuple[Number, ...], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.weights:
            object.__setattr__(self, "weights", ((1,) * self.machines,) * len(self.times))
            return
        self._require_one_a_job(self.weights, "weights")
        for job, row in enumerate(self.weights):
            self._require_row(row, f"job {job}: weight")

    @cached_property
    def copies(self) -> tuple[int, ...]:
        """All 1, so that code for `makespan` serves here too."""
        return (1,) * len(self.times)

    @classmethod
    def from_json(cls, document: Document) -> Self:
        """Validate `document`, the parsed JSON of an instance, and return that."""
        jobs = JobReader(document, ("weight",))
        times = jobs.column("time", None, jobs.row)
        given = jobs.column("weight", 1, lambda w, at: None if w == "time" else jobs.row(w, at))
        weights = tuple(
            _weights_of_job(row, weight, named("job", job, jobs.names[job]))
            for job, (row, weight) in enumerate(zip(times, given, strict=True))
        )
        return cls(jobs.machines, times, weights, ids=jobs.ids)

    @property
    def has_identical_machines(self) -> bool:
        """Whether each job has one time and one weight: the classical setting."""
        return self.sizes is not None and self.job_weights is not None

    @cached_property
    def job_weights(self) -> tuple[Number, ...] | None:
        """Each job's weight, or None where one differs among the machines that can run its job."""
        if all(row.count(row[0]) == len(row) for row in self.weights):
            return tuple(row[0] for row in self.weights)
        usable = [{row[i] for i in on} for row, on in zip(self.weights, self.allowed, strict=True)]
        return tuple(map(min, usable)) if max(map(len, usable)) == 1 else None

    def best_order(self, machine: int, jobs: list[int]) -> list[int]:
        """Return `jobs` in Smith's order on `machine`."""
        return smith_order(self, machine, jobs)

    def fields(self) -> dict[str, Any]:
        """Return `p`, `m` and `w`, which has a row a job only where weights differ by machine."""
        uniform = all(row.count(row[0]) == len(row) for row in self.weights)
        return super().fields() | {"w": [row[0] if uniform else list(row) for row in self.weights]}

    def fields_by_machine(self) -> list[dict[str, Any]]:
        """Return the fields with rows of times, and then with rows of weights as well."""
        [first], [second] = super().fields_by_machine(), super().fields_by_machine()
        return [first, second | {"w": [list(row) for row in self.weights]}]

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        jobs = [self._entry(job, time=row_to_json(row)) for job, row in enumerate(self.times)]
        for entry, times, weights in zip(jobs, self.times, self.weights, strict=True):
            entry["weight"] = row_to_json(weights)
            if isinstance(entry["weight"], list) and weights == tuple(t or 0 for t in times):
                entry["weight"] = "time"
        return {"problem": self.problem, "machines": self.machines, "jobs": jobs}


def smith_order(instance: WeightedCompletion, machine: int, jobs: Iterable[int]) -> list[int]:
    """Sort jobs by time over weight on one machine: empty jobs first, weightless ones last."""
    jobs, times, weights = list(jobs), instance.times, instance.weights
    ranks = smith_ranks([(times[job][machine] or 0, weights[job][machine]) for job in jobs])
    return [jobs[at] for at in sorted(range(len(jobs)), key=ranks.__getitem__)]


def _weights_of_job(
    times: Sequence[Number | None], weights: Sequence[Number | None] | None, name: str
) -> tuple[Number, ...]:
    weights = times if weights is None else weights
    if isinstance(weights, EqualRow) and weights.value is not None:
        return cast("tuple[Number, ...]", weights)
    for machine, (time, weight) in enumerate(zip(times, weights, strict=True)):
        if weight is None and time is not None:
            raise InputError(f"{name}: it has a time but no weight on machine {machine}")
    return tuple(weight or 0 for weight in weights)


def smith_ranks(jobs: Sequence[tuple[Number, Number]]) -> list[int | float]:
    """Return keys that order (time, weight) pairs exactly as time over weight does, but faster.

    Unequal fractions with denominators up to d differ by 1/d^2 or more, so flooring at that scale
    keeps every comparison. Empty jobs come first, and weightless ones last.
    """
    ratios = [(p.numerator * w.denominator, p.denominator * w.numerator) for p, w in jobs]
    scale = max([below for _, below in ratios], default=0) ** 2
    return [above and (above * scale // below if below else math.inf) for above, below in ratios]


def least_pairs(instance: WeightedCompletion) -> list[tuple[Number, Number]]:
    """Return each job's least time and least weight, over the machines that can run it."""
    if instance.job_weights is not None:
        return list(zip(instance.least_times, instance.job_weights, strict=True))
    return [
        (min(times.values()), min(weights[machine] for machine in times))
        for times, weights in zip(instance.allowed, instance.weights, strict=True)
    ]
