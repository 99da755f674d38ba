"""The state that every exact search shares."""

import math
from collections.abc import Iterable, Sequence
from operator import le
from typing import Any, TypeAlias

from schedverify.core.judging import cost as cost_of
from schedverify.core.judging import infeasibilities
from schedverify.core.optimum import MAX_REMEMBERED, Budget, Optimum
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number, unscaled
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.scaled import ScaledInstance
from schedverify.problems.weighted_completion.instance import smith_ranks

Run: TypeAlias = tuple[int, int, int, int]  # A job, its start, its end and its machine.


class Visited:
    """The states that a search has met, by key. A state is a tuple in which less is better.

    There is room for so many, and one with a long key counts as `size` of them.
    """

    def __init__(self) -> None:
        self.fronts: dict[object, list[tuple[int, ...]]] = {}
        self.room = MAX_REMEMBERED

    def is_beaten(self, key: object, state: tuple[int, ...], size: int = 1) -> bool:
        """Whether an earlier state was as good in every respect. If not, remember this one."""
        for other in self.fronts.get(key, ()):
            if all(map(le, other, state)):
                return True
        if self.room > 0:
            self.room -= size
            self.fronts.setdefault(key, []).append(state)
        return False


class SearchState(ScaledInstance):
    """What an exact search knows of an instance, and the best schedule that it has found.

    `steps[job]` are its operations in a shop, and elsewhere its choices. A job that leaves at t
    costs `weights[job] * of_job(t + offsets[job], 0)`, and must leave by `latest[job]`. A search
    looks for costs below `limit`, which is `exact_limit` rounded up. With `any_will_do`, every
    feasible schedule costs 0.
    """

    def __init__(
        self, instance: ThreeField, cutoff: Number | None, budget: Budget, any_will_do: bool = False
    ) -> None:
        super().__init__(instance)
        self.budget, self.tick, objective = budget, budget.tick, self.objective
        self.steps = self.routes or list(map(self.choices, self.jobs))
        self.offsets = [-due for due in self.dues]
        self.of_job: Any = objective.of_job
        self.is_sum, self.of_loads = objective.is_sum, objective.of_loads
        self.is_linear = objective.is_sum and objective.date != "dues"
        if any_will_do:
            self.ignore_costs()
        # Later than any job leaves, and in the last case dearer than any schedule.
        work = sum([time for steps in self.steps for _, time in steps])
        self.never = max(self.releases + self.ready) + work + 1
        dearest = (self.never + max(map(abs, self.offsets), default=0)) ** 2
        dearest *= sum(self.weights) + self.machines
        self.exact_limit = dearest if cutoff is None else min(dearest, cutoff * self.unit)
        self.limit = math.ceil(self.exact_limit)
        self.latest = [self.limits.get(job, self.never) for job in self.jobs]
        self.needs = [sum(1 << other for other in set(earlier)) for earlier in instance.after]
        self.successors = instance.successors
        self.has_precedences = any(self.needs)
        if self.has_precedences:
            self._pass_along_precedences()
        self.best: Sequence[Run] | None = None

    def ignore_costs(self) -> None:
        """Make every feasible schedule cost 0."""
        self.is_sum, self.is_linear, self.of_loads = True, False, None
        self.weights = [0] * len(self.jobs)

    @property
    def no_cost(self) -> int:
        """The cost of no jobs: what a sum starts from, or less than any job's."""
        return 0 if self.is_sum else min(self.offsets, default=0)

    def add(self, cost: int, job: int, leaves: int) -> int:
        """Return the cost with one more job."""
        excess = leaves + self.offsets[job]
        if self.is_sum:
            total: int = cost + self.weights[job] * self.of_job(excess, 0)
            return total
        return cost if cost > excess else excess

    def heads_after(self, heads: list[int], job: int, leaves: int) -> list[int]:
        """Return the earliest starts once `job` has left: a new list, if any job waits for it."""
        if self.successors[job]:
            heads = heads.copy()
            for later in self.successors[job]:
                heads[later] = max(heads[later], leaves)
        return heads

    def urgency_order(self, lengths: Sequence[int]) -> list[int]:
        """Return the jobs in an order that tends to be cheap: Smith's, where the cost is linear."""
        if self.is_linear:
            ranks = smith_ranks(list(zip(lengths, self.weights, strict=True)))
            return sorted(self.jobs, key=ranks.__getitem__)
        return sorted(self.jobs, key=lambda j: (-self.offsets[j], self.latest[j], -lengths[j]))

    def keep(self, cost: Any, runs: Iterable[Any]) -> None:
        """Record a schedule that is below the limit. Only a linear program's has fractions."""
        self.limit, self.best = cost, list(runs)

    def keep_schedule(self, cost: Any, schedule: Schedule) -> None:
        """As `keep`, for a schedule in the user's units."""
        self.keep(cost, [(j, a * self.scale, b * self.scale, i) for j, a, b, i in schedule.pieces])

    def offer(self, schedule: Schedule) -> None:
        """Record a schedule in the user's units, if it is feasible and below the limit."""
        if not infeasibilities(self.instance, schedule):
            value = cost_of(self.instance, schedule) * self.unit * any(self.weights)
            if value < self.limit:
                self.keep_schedule(value, schedule)

    def result(self) -> Optimum | None:
        """Return the best schedule in the user's units."""
        if self.best is None:
            return None
        return Optimum(unscaled(self.limit, self.unit), self.schedule(self.best))

    def _pass_along_precedences(self) -> None:
        """Tighten each job's dates by its neighbours'. No schedule's cost changes."""
        self.releases = self.instance.heads(self.releases, lengths := self.lengths)
        for job in reversed(self.instance.topological_order):
            for later in self.successors[job]:
                self.latest[job] = min(self.latest[job], self.latest[later] - lengths[later])
                if not self.is_sum:
                    self.offsets[job] = max(self.offsets[job], self.offsets[later] + lengths[later])
