"""A schedule from OR-Tools' CP-SAT, where it is installed. Only its order and machines are kept."""

from importlib.util import find_spec
from itertools import combinations, pairwise
from typing import Any

from schedverify.core.judging import infeasibilities
from schedverify.errors import LimitError
from schedverify.isolation.child import run_in_child
from schedverify.problems.three_field.heuristics.placing import Placed, place, plan_of
from schedverify.problems.three_field.scaled import ScaledInstance

_MOST_INTERVALS = 450
_LARGEST_NUMBER = 2**50
# CP-SAT's own count of work, which repeats. The limit in seconds only guards against a hang.
_WORK = 0.4
_SECONDS = 20


def is_worth_a_try(model: ScaledInstance) -> bool:
    """Whether OR-Tools is there, and the model small enough for it to gain in a few seconds."""
    size = model.operations * (1 if model.routes else model.machines)
    size += len(model.jobs) ** 2 * model.machines // 4 if "prmu" in model.has else 0
    top = _horizon(model) + max(map(abs, model.dues))
    largest = model.machines * top**model.objective.degree * max(sum(model.weights), top)
    return size <= _MOST_INTERVALS and largest < _LARGEST_NUMBER and bool(find_spec("ortools"))


def search(model: ScaledInstance, start: Placed) -> Placed:
    """Return CP-SAT's answer, placed and checked by our own code, if it beats `start`."""
    try:
        runs = run_in_child(_solve, model, start, seconds=_SECONDS)
    except LimitError:
        return start
    if not runs:
        return start
    whole = not model.routes or "prmu" in model.has
    found = place(model, plan_of(model, runs, whole))
    if found.score >= start.score or infeasibilities(model.instance, found.schedule(model)):
        return start
    return found


def _horizon(model: ScaledInstance) -> int:
    return int(model.instance.horizon * model.scale)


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
        self.model, self.cp, self.horizon = model, cp, _horizon(model)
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
        if "prmu" in model.has:
            self._one_order()
        if not model.routes:
            self._groups()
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

    def _one_order(self) -> None:
        ranks = [self.cp.new_int_var(0, len(self.leaves), "") for _ in self.leaves]
        ahead = {pair: self.cp.new_bool_var("") for pair in combinations(self.model.jobs, 2)}
        for (j, k), first in ahead.items():
            self.cp.add(ranks[j] < ranks[k]).only_enforce_if(first)
            self.cp.add(ranks[k] < ranks[j]).only_enforce_if(~first)
        for (j, i, p, start, _), (k, same, q, other, _) in combinations(self.operations, 2):
            if i == same:
                self.cp.add(start + p <= other).only_enforce_if(ahead[j, k])
                self.cp.add(other + q <= start).only_enforce_if(~ahead[j, k])

    def _groups(self) -> None:
        for machine in range(self.model.machines):
            on = {job: runs for job, i, _, _, runs in self.operations if i == machine}
            self.cp.add(sum(on.values()) <= min(self.model.slots, len(on)))
            if "contiguous" in self.model.has:
                opens = {job: self.cp.new_bool_var("") for job in on}
                for job, runs in on.items():
                    self.cp.add(opens[job] >= runs - on.get(job - 1, 0))
                self.cp.add_at_most_one(opens.values())

    def _cost(self) -> Any:
        model, cp = self.model, self.cp
        top = self.horizon + max(map(abs, model.dues))
        loads = [
            ready + sum(time * runs for _, i, time, _, runs in self.operations if i == machine)
            for machine, ready in enumerate(model.ready)
        ]
        if model.objective.degree == 2:
            squares = [cp.new_int_var(0, top * top, "") for _ in loads]
            for square, load in zip(squares, loads, strict=True):
                cp.add((level := self._moment(0)) == load)
                cp.add_multiplication_equality(square, [level, level])
            return sum(squares)
        late = [self.leaves[job] - model.dues[job] for job in model.jobs]
        if not model.objective.is_sum:
            worst = cp.new_int_var(-top, top, "")
            for term in [-load for load in loads] if model.objective.maximise else late:
                cp.add(worst >= term)
            return worst
        counts = model.objective.degree == 0
        costs = [cp.new_int_var(0, 1 if counts else top, "") for _ in late]
        for cost, lateness in zip(costs, late, strict=True):
            cp.add(lateness <= (top if counts else 1) * cost)
        return sum(weight * cost for weight, cost in zip(model.weights, costs, strict=True))
