"""Instances in which each job is assigned to machines and runs there without a break."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from schedverify.core.layout import Row
from schedverify.core.schedule import Schedule
from schedverify.core.timed import latest_ends
from schedverify.core.validation import require_amounts
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, common_denominator
from schedverify.problems.shared.jobs import EqualRow, JobsOnMachines, entries


@dataclass(frozen=True)
class ParallelMachines(JobsOnMachines):
    """`times[job][machine]` is None where the machine is barred."""

    times: tuple[tuple[Number | None, ...], ...]

    if TYPE_CHECKING:

        @property
        def copies(self) -> tuple[int, ...]: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        for job, row in enumerate(self.times):
            try:
                self._require_row(row, "time", barred=True)
                if row[0] is None and row.count(None) == self.machines:
                    raise InputError("it is barred from every machine")
            except InputError as error:
                raise InputError(f"{self.task_name(job)}: {error}") from None

    def _require_row(self, row: Any, where: str, barred: bool = False) -> None:
        is_equal = isinstance(row, EqualRow) and len(row) == self.machines
        require_amounts(entries(row), where, 1 if is_equal else self.machines, barred)

    @cached_property
    def least_times(self) -> tuple[Number, ...]:
        """Each job's time on its fastest machine."""
        return self.sizes or tuple(min(times.values()) for times in self.allowed)

    @property
    def has_identical_machines(self) -> bool:
        """Whether each job has one copy, one time and one weight: the classical setting."""
        return self.sizes is not None and self.copies.count(1) == self.tasks

    @cached_property
    def allowed(self) -> tuple[dict[int, Number], ...]:
        """For each job, its time on each machine that can run it."""
        return tuple(
            {machine: time for machine, time in enumerate(row) if time is not None}
            for row in self.times
        )

    @cached_property
    def whole_times(self) -> list[dict[int, int]]:
        """`allowed`, multiplied by `time_scale`."""
        scale = self.time_scale
        return [{i: int(time * scale) for i, time in row.items()} for row in self.allowed]

    @cached_property
    def sizes(self) -> tuple[Number, ...] | None:
        """Each job's one time where the machines are identical and none is barred, else None."""
        sizes = []
        for row in self.times:
            if row[0] is None or row.count(row[0]) != self.machines:
                return None
            sizes.append(row[0])
        return tuple(sizes)

    def stretched(self, factor: Number) -> Self:
        """Return the instance itself, which has no dates."""
        return self

    def completion_times(self, schedule: Schedule) -> list[Number]:
        """Return when each job's last copy ends in `schedule`."""
        return latest_ends(schedule, [0] * self.tasks)

    def best_order(self, machine: int, jobs: list[int]) -> list[int]:
        """Return the cheapest order in which `machine` can run `jobs`."""
        return jobs

    def fields(self) -> dict[str, Any]:
        """Return `m`, and `p`: one time a job on identical machines, and otherwise a row."""
        times = [list(row) for row in self.times] if self.sizes is None else list(self.sizes)
        return {"p": times, "m": self.machines}

    def fields_by_machine(self) -> list[dict[str, Any]]:
        """Return the fields with rows of times, though the machines may happen to be alike."""
        return [self.fields() | {"p": [list(row) for row in self.times]}]

    @cached_property
    def time_scale(self) -> int:
        """The least factor that makes every time whole."""
        return common_denominator(
            time for row in self.times for time in entries(row) if time is not None
        )


def barred(times: Row, flags: Row) -> tuple[int | None, ...]:
    """Return the times, with None where the flag is set. To bar every machine is to bar none."""
    if all(flags):
        return times
    return tuple(None if flag else time for time, flag in zip(times, flags, strict=True))
