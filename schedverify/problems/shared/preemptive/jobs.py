"""Preemptive instances, which minimise a sum of delay costs, and their schedules."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

from schedverify.core.instance import with_numbers
from schedverify.core.reduction import times_by
from schedverify.core.schedule import Schedule
from schedverify.core.timed import TimedSolutions, latest_ends
from schedverify.core.validation import Document, read_groups, read_order, require_amounts
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, common_denominator, to_json, unscaled
from schedverify.problems.shared.jobs import JobsOnMachines
from schedverify.problems.shared.preemptive.delay_costs import DelayCost


@dataclass(frozen=True)
class Preemptive(JobsOnMachines):
    """Jobs with releases (default 0) and delay costs (default: the completion time)."""

    releases: tuple[Number, ...] = ()
    costs: tuple[DelayCost, ...] = ()

    if TYPE_CHECKING:

        @property
        def time_scale(self) -> int: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.releases:
            object.__setattr__(self, "releases", (0,) * self.tasks)
        if not self.costs:
            object.__setattr__(self, "costs", (DelayCost(),) * self.tasks)
        require_amounts(self.releases, "releases", self.tasks)
        self._require_one_a_job(self.costs, "costs")
        if not all(isinstance(cost, DelayCost) for cost in self.costs):
            raise InputError("costs: expected a DelayCost for each job")

    @cached_property
    def cost_scale(self) -> int:
        """A factor that makes every job's cost whole at every multiple of 1/`time_scale`."""
        units = [cost.weight * value for cost in self.costs for _, value in cost.points]
        units += [cost.weight * cost.due for cost in self.costs]
        units += [unscaled(cost.weight, self.time_scale**cost.power) for cost in self.costs]
        return common_denominator(units)

    def stretched(self, factor: Number) -> Self:
        """Return the instance in which ending `factor` times as late costs the same."""
        costs = tuple(cost.stretched(factor) for cost in self.costs)
        return with_numbers(self, releases=times_by(self.releases, factor), costs=costs)

    def delay_cost(self, job: int, end: Number) -> Number:
        """Return what it costs for `job` to end at `end`."""
        return self.costs[job].at(end, self.releases[job])

    def completion_times(self, schedule: Schedule) -> list[Number]:
        """Return when each job ends in `schedule`: without a piece, as soon as it may start."""
        return latest_ends(schedule, self.releases)

    def total_delay_cost(self, schedule: Schedule) -> Number:
        """Return the objective value of `schedule`, which must be feasible."""
        return sum(map(self.delay_cost, self.jobs, self.completion_times(schedule)))

    @abstractmethod
    def busy_time(self) -> Number:
        """Return a time within which a schedule that never idles in vain does all the work."""

    @abstractmethod
    def by_priority(self, order: Sequence[int]) -> Schedule:
        """At every moment, run the ready jobs that come first in `order`, a list of all jobs."""

    @abstractmethod
    def by_groups(self, groups: Sequence[Sequence[int]]) -> Schedule:
        """Run each machine's jobs in order and without a break, each as early as it can."""

    def fields(self) -> dict[str, Any]:
        """Return `p`, `m`, `r`, the weights `w` of the delay costs, and the `costs` themselves."""
        return {
            "p": [list(time) if isinstance(time, tuple) else time for time in self.times],
            "m": self.machines,
            "r": list(self.releases),
            "w": [cost.weight for cost in self.costs],
            "costs": list(self.costs),
        }

    def _job_json(self, job: int, time: object) -> Document:
        entry = self._entry(job, time=time)
        if self.releases[job]:
            entry["release"] = to_json(self.releases[job])
        if self.costs[job] != DelayCost():
            entry["cost"] = self.costs[job].to_json()
        return entry


PreemptiveT = TypeVar("PreemptiveT", bound=Preemptive)


def _read_order(instance: Preemptive, value: object) -> Schedule:
    return instance.by_priority(read_order(value, "order", instance.tasks, instance.task_name))


def _read_groups(instance: Preemptive, value: object) -> Schedule:
    return instance.by_groups(read_groups(value, "groups", instance.tasks, instance.machines))


class PreemptiveSchedules(TimedSolutions[PreemptiveT]):
    """An `order` is a priority list."""

    def __init__(self) -> None:
        self.shorthands = {"order": _read_order, "groups": _read_groups}
