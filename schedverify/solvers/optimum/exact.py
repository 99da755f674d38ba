"""The optimum: by the problem's own search, by trying every solution, or nearly by local search."""

import random
import signal
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from random import Random
from typing import Any, cast
from weakref import WeakKeyDictionary

from schedverify.core.blame import ask, located
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import (
    cost,
    infeasibilities,
    schedule_from_json,
)
from schedverify.core.optimum import Budget, Optimum
from schedverify.core.problem import Problem
from schedverify.core.schedule import Schedule
from schedverify.core.table.solutions import TableSolutions
from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.exact.numbers import Number, brief, read_number

# A hunt checks a user's problem on its first instances, and then with a fixed share of its work.
# Both are counted in calls of the cost.
_FIRST_CHECKS = 30_000
_CHECKS_A_TRIAL = 8
_MOST_CHECKED = 20_000
_SEARCH_STEPS = 50
_FEW_TASKS = 16
_CREDIT: WeakKeyDictionary[Problem, int] = WeakKeyDictionary()
_SECONDS_WITHOUT_SEARCH = 10


def optimum(instance: Instance, *, seconds: float | None = None) -> Optimum:
    """Return the `cost` and a `schedule` of a small instance's optimum.

    Args:
        instance: The instance.
        seconds: The time limit. `LimitError` is raised if it is too large or too slow, and
            `NotApplicableError` if it has no feasible solution.
    """
    return _solved(instance, _search(instance, None, Budget(seconds)))


def _solved(instance: Instance, found: Optimum | None) -> Optimum:
    if found is None:
        raise NotApplicableError(problem_of(instance).solutions.when_empty)
    return found


def optimum_below(
    instance: Instance, cutoff: Number, *, seconds: float | None = None
) -> Optimum | None:
    """Return the optimum if it is strictly better than `cutoff`, else None, often far sooner."""
    return _search(instance, cutoff, Budget(seconds))


def presumed_optimum(
    instance: Instance, cutoff: Number | None, seconds: float | None
) -> Optimum | None:
    """As `optimum_below`, but quick on a user's problem, whose word is checked now and then."""
    problem = problem_of(instance)
    if problem.table:
        _check_now_and_then(instance, cast("TableSolutions", problem.solutions), seconds)
    if cutoff is not None:
        for bound in problem.estimates:
            value = bound(instance) if problem.is_built_in else estimate(bound, instance)
            if not problem.is_better(value, cutoff):
                return None
    # A search comes back to the same small instances again and again.
    is_kept = instance.tasks <= _FEW_TASKS and (problem.is_built_in or problem.table)
    known = _known(instance, problem) if is_kept else _Known()
    if known.optimum is None and known.is_open(problem, cutoff):
        if problem.fast_optimum:
            known.optimum = offered_optimum(instance)
        elif problem.table and not problem.optimum:
            known.optimum = _best_listed(instance, Budget(seconds), cutoff)
        else:
            known.optimum = _search(instance, cutoff, Budget(seconds))
        known.unbeaten = cutoff
    if cutoff is None:
        return _solved(instance, known.optimum)
    return (
        known.optimum if known.optimum and problem.is_better(known.optimum.cost, cutoff) else None
    )


class _Known:
    """An instance's optimum, or else a value that no solution beats."""

    optimum: Optimum | None = None
    unbeaten: Number | None = None

    def is_open(self, problem: Problem, cutoff: Number | None) -> bool:
        return cutoff is None or self.unbeaten is None or problem.is_better(self.unbeaten, cutoff)


@lru_cache(maxsize=8192)
def _known(*_: object) -> _Known:
    return _Known()


def forget_presumed_optima() -> None:
    """Forget what `presumed_optimum` has learnt."""
    _known.cache_clear()


def _check_now_and_then(instance: Any, solutions: TableSolutions, seconds: float | None) -> None:
    """Try every solution, or on a large instance a local search, against what was declared."""
    problem = problem_of(instance)
    if not (
        problem.fast_optimum or problem.optimum or problem.estimates or solutions.kind.are_bins
    ):
        return
    credit = _CREDIT[problem] = _CREDIT.get(problem, _FIRST_CHECKS) + _CHECKS_A_TRIAL
    if credit < 0:
        return
    count = solutions.count(instance, _MOST_CHECKED)
    _CREDIT[problem] -= min(count, _MOST_CHECKED) * (5 if solutions.kind.are_bins else 1) + 50
    if count <= _MOST_CHECKED:
        by_enumeration(instance, None, Budget(seconds))
        return
    with suppress(LimitError):
        start = offered_optimum(instance).schedule if problem.fast_optimum else None
        found = solutions.improve(instance, start, _SEARCH_STEPS, Random(0))
        _require_unbeaten(instance, Optimum(cost(instance, found), found))


def estimate(bound: Callable[[Any], Number], instance: Instance) -> Number:
    """Return what a bound without a witness says of the optimum."""
    value = ask(bound, "bound", instance)
    return value if type(value) is int else read_number(value, f"the bound {located(bound)}")


def offered_optimum(instance: Instance) -> Optimum:
    """Return the solution of a user's fast optimum, once it is seen to be feasible."""
    function = cast("Callable[..., Any]", problem_of(instance).fast_optimum)
    answer = ask(function, "optimum", instance)
    with suppress(ValueError, TypeError):  # After OR-Tools, Ctrl-C would end us without a word.
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
    if answer is None:
        raise NotApplicableError("the instance has no feasible solution")
    try:
        schedule = schedule_from_json(
            instance, answer.tolist() if hasattr(answer, "tolist") else answer
        )
        for violation in infeasibilities(instance, schedule):
            raise InputError(violation.message)
    except InputError as error:
        raise InputError(
            f"the optimum {located(function)} must return a feasible solution, but on "
            f"{brief(instance)}: {error}"
        ) from None
    return Optimum(cost(instance, schedule), schedule)


def require_solvable(instance: Instance, seconds: float | None) -> None:
    """Raise `NotApplicableError` where no answer could be feasible, or `LimitError` if unsure."""
    if problem_of(instance).solutions.may_be_empty:
        presumed_optimum(instance, None, seconds)


def by_enumeration(instance: Any, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Try every solution, and hold what a user has declared against them."""
    problem, found = problem_of(instance), _best_listed(instance, budget)
    if isinstance(problem.solutions, TableSolutions):
        problem.solutions.require_no_order(instance, budget.tick)
    if found is None:
        return None
    _require_unbeaten(instance, found)
    return found if cutoff is None or problem.is_better(found.cost, cutoff) else None


def _best_listed(instance: Any, budget: Budget, cutoff: Number | None = None) -> Optimum | None:
    """Return the best solution. It may be None where that is no better than the cutoff."""
    problem = problem_of(instance)
    if isinstance(problem.solutions, TableSolutions):
        choice = problem.solutions.best(instance, budget.tick, cutoff)
        return None if choice is None else Optimum(cost(instance, choice), choice)
    best = None
    for schedule in problem.solutions.every(instance):
        budget.tick()
        if not infeasibilities(instance, schedule):
            value = cost(instance, schedule)
            if best is None or problem.is_better(value, best.cost):
                best = Optimum(value, schedule)
    return best


def _require_unbeaten(instance: Instance, found: Optimum) -> None:
    """Refuse a user's optimum or bound that a feasible solution beats."""
    problem = problem_of(instance)
    said: dict[str, Number | None] = {
        f"bound {located(one)}": estimate(one, instance) for one in problem.estimates
    }
    if problem.fast_optimum:
        said[f"optimum {located(problem.fast_optimum)}"] = None
        with suppress(NotApplicableError):
            said[f"optimum {located(problem.fast_optimum)}"] = offered_optimum(instance).cost
    elif problem.table and problem.optimum:
        searched = problem.optimum(instance, None, Budget(None))
        said[f"optimum {located(problem.optimum)}"] = searched and searched.cost
    for source, value in said.items():
        if value is None or problem.is_better(found.cost, value):
            raise InputError(
                f"the {source} gives {value} on {brief(instance)}, "
                f"where {brief(found.schedule.to_json())} gives {found.cost}"
            )


def _search(instance: Instance, cutoff: Number | None, budget: Budget) -> Optimum | None:
    problem = problem_of(instance)
    if (reduction := problem.solved_by) and (reduced := reduction.there(instance)):
        found = _search(reduced, cutoff, budget)
        return found and Optimum(found.cost, reduction.schedule_back(instance, found.schedule))
    try:
        return (problem.optimum or by_enumeration)(instance, cutoff, budget)
    except RecursionError:
        raise LimitError("the instance is too large for the exact search") from None


def improve(instance: Instance, schedule: Schedule | None, *, steps: int = 1000) -> Schedule:
    """Return a schedule that competes with the optimum, and is no worse than `schedule` if it does.

    A step is one move on a small instance. Larger ones get fewer moves, so that the time stays
    near that of the greedy starts. The same arguments give the same result.
    """
    if schedule is not None and infeasibilities(instance, schedule):
        schedule = None
    problem = problem_of(instance)
    if problem.fast_optimum:
        found = offered_optimum(instance).schedule
    elif problem.improve:
        found = problem.improve(instance, schedule, steps, random.Random(0))
    elif (reduction := problem.solved_by) and (reduced := reduction.there(instance)):
        start = schedule and reduction.schedule_there(instance, schedule)
        found = reduction.schedule_back(instance, improve(reduced, start, steps=steps))
    else:
        found = optimum(instance, seconds=_SECONDS_WITHOUT_SEARCH).schedule
    if schedule is None or not schedule.competes_with_optimum:
        return found
    return found if problem.is_better(cost(instance, found), cost(instance, schedule)) else schedule
