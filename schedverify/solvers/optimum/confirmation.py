"""Optima that a second method has confirmed."""

import time

from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import cost as cost_of
from schedverify.core.judging import infeasibilities
from schedverify.core.optimum import Budget, Ceiling, Optimum
from schedverify.core.schedule import Schedule
from schedverify.errors import LimitError, TooManySolutionsError
from schedverify.exact.numbers import Number
from schedverify.isolation.processes import run_in_child
from schedverify.solvers.optimum.exact import by_enumeration, improve, optimum, optimum_below

_GREEDY_SHARE = 0.2
_SEARCH_SHARE = 0.4
_CONTROL_SHARE = 0.1
_STEPS_A_SECOND = 200
_MOST_STEPS = 20_000


class UnsettledError(LimitError):
    """The optimum was not confirmed. `best` is the cheapest feasible schedule that was found."""

    def __init__(self, message: str, best: Schedule) -> None:
        super().__init__(message)
        self.best = best

    def __reduce__(self) -> tuple[type["UnsettledError"], tuple[str, Schedule]]:
        return type(self), (str(self), self.best)


def schedule_within(instance: Instance, cost: Number, *, seconds: float) -> Schedule | None:
    """Ask Z3 for a schedule at least as good as `cost`. None means that there is none."""
    return _ask(instance, cost, strictly=False, seconds=seconds)


def confirmed_optimum(
    instance: Instance,
    *,
    seconds: float,
    incumbent: Schedule | None = None,
    lower_bound: Number | None = None,
) -> Optimum:
    """Return the optimum, once Z3 finds nothing better or the certified `lower_bound` meets it.

    Where the objective is maximised, that is an upper bound. A problem with no encoding has every
    solution tried. Raise `UnsettledError`, with the best schedule found, after a time-out, a crash,
    or a disagreement between the methods.
    """
    deadline = time.monotonic() + seconds
    problem = problem_of(instance)
    try:
        best = _checked(instance, improve(instance, incumbent, steps=0))
    except LimitError:
        if not problem.solutions.may_be_empty:
            raise
        best = optimum(instance, seconds=seconds)

    def is_open() -> bool:
        return lower_bound is None or problem.is_better(lower_bound, best.cost)

    left, has_encoding = deadline - time.monotonic(), problem.encoding or problem.solved_by
    try:
        searched = False
        if is_open() and (problem.optimum or has_encoding):
            try:
                found = optimum_below(instance, best.cost, seconds=left * _SEARCH_SHARE)
            except LimitError:
                # A local search repeats the greedy starts, so skip it where they were slow.
                if seconds - left < seconds * _GREEDY_SHARE:
                    steps = int(min(_MOST_STEPS, _STEPS_A_SECOND * seconds))
                    best = _checked(instance, improve(instance, best.schedule, steps=steps))
            else:
                if found is not None:
                    misstated = _checked(instance, found.schedule) != found
                    if misstated or not problem.is_better(found.cost, best.cost):
                        raise LimitError("the exact search misstated its schedule's cost")
                    best = found
                searched = True
        if is_open() and not has_encoding:
            found = by_enumeration(instance, best.cost, Budget(deadline - time.monotonic()))
            best = found or best
            if found and searched:
                raise LimitError("trying every solution beat the exact search")
        while is_open() and has_encoding:
            cheaper = _ask(instance, best.cost, strictly=True, seconds=deadline - time.monotonic())
            if cheaper is None:
                if not searched:
                    left = deadline - time.monotonic()
                    _require_control(instance, best.cost, min(left, seconds * _CONTROL_SHARE))
                break
            best = _checked(instance, improve(instance, cheaper, steps=_STEPS_A_SECOND))
            if searched:
                raise LimitError("Z3 beat the exact search, so neither is trusted")
        if lower_bound is not None and problem.is_better(best.cost, lower_bound):
            raise LimitError(f"a schedule costs {best.cost}, below the lower bound {lower_bound}")
    except (LimitError, TooManySolutionsError) as error:
        raise UnsettledError(f"the optimum is not confirmed: {error}", best.schedule) from None
    return best


def _require_control(instance: Instance, cost: Number, seconds: float) -> None:
    """Where Z3's word stands alone, see that it does not also deny a schedule that exists."""
    try:
        denied = schedule_within(instance, cost, seconds=seconds) is None
    except LimitError:
        return
    if denied:
        raise LimitError(f"Z3 denies that a schedule costs {cost}, but one does")


def _ask(instance: Instance, cost: Number, *, strictly: bool, seconds: float) -> Schedule | None:
    import z3  # noqa: F401  (before the fork, so that a second question does not load it again)

    problem = problem_of(instance)
    if (reduction := problem.solved_by) and (reduced := reduction.there(instance)):
        schedule = _ask(reduced, cost, strictly=strictly, seconds=seconds)
        schedule = schedule and reduction.schedule_back(instance, schedule)
    elif problem.encoding is None:
        raise LimitError(f"{instance.problem} has no encoding for Z3")
    else:
        ceiling = Ceiling(cost, strictly)
        schedule = run_in_child(problem.encoding, instance, ceiling, seconds=seconds)
    if schedule is not None:
        found = _checked(instance, schedule).cost
        if problem.is_better(cost, found) or (strictly and found == cost):
            raise LimitError(f"Z3's schedule costs {found}, more than was asked for")
    return schedule


def _checked(instance: Instance, schedule: Schedule) -> Optimum:
    """Pair a schedule with its cost, once it is seen to be one that the optimum could use."""
    if violations := infeasibilities(instance, schedule):
        raise LimitError(f"a solver's schedule is infeasible: {violations[0].message}")
    if not schedule.competes_with_optimum:
        raise LimitError("a solver's schedule does not compete with the optimum")
    return Optimum(cost_of(instance, schedule), schedule)
