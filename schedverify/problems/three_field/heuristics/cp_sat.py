"""A schedule from OR-Tools' CP-SAT, where it is installed. Only its order and machines are kept."""

from importlib.util import find_spec
from itertools import pairwise
from typing import Any

from schedverify.core.judging import infeasibilities
from schedverify.errors import LimitError
from schedverify.isolation.processes import run_in_child
from schedverify.problems.three_field.heuristics.placing import Placed, place, plan_of
from schedverify.problems.three_field.scaled import ScaledInstance

_MOST_INTERVALS = 450
_LARGEST_NUMBER = 2**50
# CP-SAT's own count of work, which repeats. The limit in seconds only guards against a hang.
_WORK = 0.4
_SECONDS = 20


def is_worth_a_try(model: ScaledInstance) -> bool:
    """Whether OR-Tools is there, and the model small enough for it to gain in a few seconds.

    On loads, on groups and on one order for all machines, our own searches do as well.
    """
    if model.objective.of_loads or model.has & {"slots", "contiguous", "prmu"}:
        return False
    size = model.operations * (1 if model.routes else model.machines)
    largest = (model.horizon + max(map(abs, model.dues))) * max(sum(model.weights), 1)
    return size <= _MOST_INTERVALS and largest < _LARGEST_NUMBER and bool(find_spec("ortools"))


def search(model: ScaledInstance, start: Placed) -> Placed:
    """Return CP-SAT's answer, placed and checked by our own code, if it beats `start`."""
    try:
        runs = run_in_child(_solve, model, start, seconds=_SECONDS)
    except LimitError:
        return start
    if not runs:
        return start
    found = place(model, plan_of(model, runs, whole=not model.routes))
    if found.score >= start.score or infeasibilities(model.instance, found.schedule(model)):
        return start
    return found


def _solve(model: ScaledInstance, hint: Placed) -> list[tuple[int, int, int, int]]:
    from ortools.sat.python import cp_model

    program = _Program(model, cp_model.CpModel(), hint)
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = _WORK
    solver.parameters.linearization_level = 0 if model.routes or "prec" in model.has else 1
    if solver.solve(program.cp) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    return [
        (solver.value(start), solver.value(start) + time, job, machine)
        for job, machine, time, start, runs in program.operations
        if solver.value(runs)
    ]


class _Program:
    """An interval for each operation, or for each job on each machine. No job is cut."""

    def __init__(self, model: ScaledInstance, cp: Any, hint: Placed) -> None:
        self.model, self.cp, self.horizon = model, cp, model.horizon
        self.operations: list[tuple[int, int, int, Any, Any]] = []
        self.intervals: list[list[Any]] = [[] for _ in range(model.machines)]
        self.hints: dict[tuple[int, int], list[int]] = {}
        for start, _, job, machine in sorted(hint.runs, reverse=True):
            self.hints.setdefault((job, machine), []).append(start)
        self.leaves = [self._moment(model.releases[job]) for job in model.jobs]
        for job in model.jobs:
            starts = self._route(job) if model.routes else self._choice(job)
            for other in model.instance.after[job]:
                for start in (*starts, self.leaves[job]):
                    cp.add(start >= self.leaves[other])
            if job in model.limits:
                cp.add(self.leaves[job] <= min(max(model.limits[job], -1), self.horizon))
        for intervals in self.intervals:
            cp.add_no_overlap(intervals)
        cost = self._cost()
        cp.minimize(cost)
        if not hint.score[0]:
            cp.add(cost <= int(hint.score[1]))

    def _moment(self, earliest: int) -> Any:
        return self.cp.new_int_var(earliest, self.horizon, "")

    def _add(self, job: int, machine: int, time: int, start: Any, runs: Any) -> Any:
        self.operations.append((job, machine, time, start, runs))
        self.cp.add(start >= self.model.ready[machine]).only_enforce_if(runs)
        self.cp.add(self.leaves[job] >= start + time).only_enforce_if(runs)
        interval = self.cp.new_optional_fixed_size_interval_var(start, time, runs, "")
        if time:
            self.intervals[machine].append(interval)
        if hinted := self.hints.get((job, machine)):
            self.cp.add_hint(start, hinted.pop())
        return interval

    def _route(self, job: int) -> list[Any]:
        route = self.model.routes[job]
        starts = [self._moment(self.model.releases[job]) for _ in route]
        steps = list(zip(route, starts, strict=True))
        self.cp.add_no_overlap([self._add(job, *step, start, True) for step, start in steps])
        if self.model.notation.environment != "O":
            for ((_, time), start), (_, later) in pairwise(steps):
                self.cp.add(later >= start + time)
        return starts

    def _choice(self, job: int) -> list[Any]:
        start, options = self._moment(self.model.releases[job]), []
        for machine, time in self.model.choices(job):
            options.append(self.cp.new_bool_var(""))
            self.cp.add_hint(options[-1], (job, machine) in self.hints)
            self._add(job, machine, time, start, options[-1])
        self.cp.add_exactly_one(options)
        return [start]

    def _cost(self) -> Any:
        model, cp = self.model, self.cp
        top = self.horizon + max(map(abs, model.dues))
        late = [self.leaves[job] - model.dues[job] for job in model.jobs]
        if not model.objective.is_sum:
            worst = cp.new_int_var(-top, top, "")
            for lateness in late:
                cp.add(worst >= lateness)
            return worst
        counts = model.objective.degree == 0
        costs = [cp.new_int_var(0, 1 if counts else top, "") for _ in late]
        for cost, lateness in zip(costs, late, strict=True):
            cp.add(lateness <= (top if counts else 1) * cost)
        return sum(weight * cost for weight, cost in zip(model.weights, costs, strict=True))
