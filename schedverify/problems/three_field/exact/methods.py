"""Which exact search serves which combination, and why an instance has no schedule."""

from collections.abc import Callable, Sequence
from itertools import accumulate, islice, pairwise
from operator import add, mul, sub
from typing import Any

from schedverify.core.instance import counted
from schedverify.core.optimum import Budget, Optimum, require_small
from schedverify.core.schedule import Schedule
from schedverify.errors import NoExactMethodError, NotApplicableError
from schedverify.exact.numbers import Number, divide
from schedverify.problems.three_field.exact import filling, intervals, parallel, shops
from schedverify.problems.three_field.exact.state import SearchState
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.notation import Notation
from schedverify.problems.three_field.rules import cost


def solve(instance: ThreeField, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Return the optimum if it is strictly better than the cutoff, or if there is no cutoff."""
    found = _search(instance, cutoff, budget, any_will_do=False)
    if found is None and cutoff is None:
        raise no_schedule(instance)
    return found


def feasible_schedule(instance: ThreeField, budget: Budget) -> Schedule | None:
    """Return any feasible schedule; None means that there is none."""
    found = _search(instance, None, budget, any_will_do=True)
    return found and found.schedule


def no_schedule(instance: ThreeField) -> NotApplicableError:
    """Say that an instance has no feasible schedule."""
    parts = ["the instance is infeasible", f"no schedule {demands(instance)}", overload(instance)]
    return NotApplicableError(": ".join(filter(None, parts)))


def demands(instance: ThreeField) -> str:
    """Name the constraints that may leave no schedule, as in "meets every deadline"."""
    has = instance.notation.constraints
    aims = [f"obeys {key}" for key in ("M", "slots", "contiguous") if key in has]
    return " and ".join(["meets every deadline"] * ("deadline" in has) + aims)


def _search(
    instance: ThreeField, cutoff: Number | None, budget: Budget, any_will_do: bool
) -> Optimum | None:
    if not instance.tasks:
        value, objective = cost(instance, Schedule(())), instance.notation.objective
        is_better = cutoff is None or (value > cutoff if objective.maximise else value < cutoff)
        return Optimum(value, Schedule(())) if is_better else None
    if overload(instance):
        return None
    require_small(instance.tasks)
    # With no deadline to meet, a job that is cut may as well stay on one of its machines.
    has = instance.notation.constraints
    only_machines = any_will_do and has & {"slots", "contiguous"} and "deadline" not in has
    method = parallel.search_assignments if only_machines else _method(instance)
    model = SearchState(instance, cutoff, budget, any_will_do)
    method(model)
    return model.result()


def least_cost(instance: ThreeField) -> Number:
    """Return a value that no schedule beats, from each job alone and each machine alone.

    That settles most of a hunt's questions, before any search is set up.
    """
    notation, objective, times = instance.notation, instance.notation.objective, instance.p
    lengths: Any = list(map(sum, times)) if notation.is_shop else times
    alone = lengths
    if notation.constraints or objective.date:
        ends = map(add, map(add, instance.releases, lengths), instance.tails)
        alone = list(map(objective.of_job, ends, instance.dates))
    least: Number = max(alone) if times else 0
    if objective.name == "Cmax" and times:
        busiest = _busiest(instance, lengths)
        return busiest if busiest > least else least
    if objective.name == "sum C" and notation.environment == "1":
        # The kth job to end cannot do so before the k shortest could.
        shortest = accumulate(sorted(times), initial=min(instance.releases, default=0))
        alone = list(map(max, sorted(alone), islice(shortest, 1, None)))
    return sum(map(mul, instance.weights, alone)) if objective.is_sum else least


def _busiest(instance: ThreeField, lengths: Sequence[Number]) -> Any:
    """Return a time before which some machine cannot be done."""
    notation, times = instance.notation, instance.p
    if not notation.is_shop:
        work = sum(times)
        is_whole = type(work) is int and "pmtn" not in notation.constraints
        return -(-work // instance.machines) if is_whole else divide(work, instance.machines)
    if notation.environment != "F":
        return max(map(sum, zip(*times, strict=True))) if notation.environment == "O" else 0
    # A machine waits for some job to reach it, and its last job has to pass the rest.
    passed = [[0] * len(times), *zip(*map(accumulate, times), strict=True)]
    return max(
        min(before) + sum(after) - sum(before) + min(map(sub, lengths, after))
        for before, after in pairwise(passed)
    )


def has_least_cost(notation: Notation) -> bool:
    """Whether `least_cost` serves a problem."""
    is_identical = notation.environment in "1P" and not notation.has_rows
    return not notation.objective.of_loads and (notation.is_shop or is_identical)


def _method(instance: ThreeField) -> Callable[[SearchState], None]:
    notation = instance.notation
    has = notation.constraints
    if "prmu" in has or _keeps_one_order(instance):
        return shops.search_orders
    if preemption_may_help(instance):
        if notation.environment in "1FJ":
            return filling.search
        if has & {"slots", "contiguous"} or notation.objective.name == "sum L^2":
            raise NoExactMethodError(f"{instance.problem} has no exact method")
        return intervals.search
    if notation.is_shop:
        return shops.search
    if notation.is_order_free or notation.objective.of_loads or has & {"slots", "contiguous"}:
        return parallel.search_assignments
    return parallel.search


def preemption_may_help(instance: ThreeField) -> bool:
    """False where some optimal schedule is known to cut no job."""
    notation = instance.notation
    has, objective = notation.constraints, notation.objective
    if "pmtn" not in has or "prmu" in has:
        return False
    if instance.machines == 1 and not notation.is_shop:
        return any(instance.releases)
    # McNaughton's theorem.
    is_linear = objective.is_sum and objective.date != "dues"
    return not (notation.environment == "P" and is_linear and has <= {"pmtn", "q", "p=1"})


def _keeps_one_order(instance: ThreeField) -> bool:
    """A flow shop's first two machines may share an order, and for Cmax so may the last two."""
    notation = instance.notation
    if notation.environment != "F" or not all(map(all, instance.p)):
        return False
    if notation.objective.name == "Cmax" and notation.constraints <= {"p=1"}:
        return instance.machines <= 3
    return instance.machines <= 2 and notation.constraints <= {"p=1", "q", "deadline"}


def overload(instance: ThreeField) -> str | None:
    """Name a job that is late even alone, or a time by which too much work is due."""
    if "deadlines" not in instance.notation.fields:
        return None
    lengths = [_least_time(instance, job) for job in instance.jobs]
    leaves = list(map(add, instance.heads(instance.releases, lengths), lengths))
    due = []
    for job in instance.topological_order:
        deadline, tail = instance.deadlines[job], instance.tails[job]
        if deadline is None:
            continue
        if leaves[job] + tail > deadline:
            late = f"cannot end before {leaves[job] + tail}, and its deadline is {deadline}"
            return f"{instance.task_name(job)} {late}"
        due.append((deadline - tail, job))
    is_shop = instance.notation.is_shop
    work: list[Number] = [0] * (instance.machines if is_shop else 1)
    for count, (by, job) in enumerate(sorted(due), 1):
        spread = [(0, divide(lengths[job], instance.machines))]
        for at, time in instance.operations[job] if is_shop else spread:
            work[at] += time
            if work[at] > by:
                place = f" on machine {at}" if is_shop else ""
                jobs = counted(count, "job")
                return f"{jobs} must be done by {by}, but need until at least {work[at]}{place}"
    return None


def _least_time(instance: ThreeField, job: int) -> Number:
    if instance.notation.is_shop:
        return sum(time for _, time in instance.operations[job])
    if instance.notation.environment in "1P" and not instance.notation.has_rows:
        size: Number = instance.p[job]
        return size
    return min(time for _, time in instance.choices(job))
