"""What `check` runs when no algorithm is named: the best of ours at speed 1, then local search."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from schedverify.claims.algorithm import DEFAULT_NAME, Algorithm, AnyRun, Run
from schedverify.claims.reductions import algorithm_on, run_back
from schedverify.commands.bracket import Bracket, Progress
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import cost
from schedverify.core.schedule import Schedule
from schedverify.core.validation import Document
from schedverify.errors import LimitError, NotApplicableError, TooManySolutionsError
from schedverify.exact.numbers import Number
from schedverify.exact.surds import readable
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.papers import catalogue
from schedverify.solvers.optimum import improve, optimum, optimum_below

# Each algorithm's own size limit should stop it first. This is for the instances that fool those.
_SECONDS_EACH = 10
_SOLVED_TASKS = 12
_SOLVING_SECONDS = 1
_STEPS_A_TASK = 100
_FEWEST_STEPS, _MOST_STEPS = 5000, 20_000
_FIRST_SHARE = 16
# Beyond this, drawing the bounds twice takes longer than meeting one can save.
_MOST_BOUNDED_TASKS = 5000


def default_run(
    instance: Instance, progress: Progress
) -> tuple[Algorithm | None, AnyRun, dict[str, Document]]:
    """Return an algorithm, its good schedule at speed 1, and the witnesses of the others.

    There is no algorithm where a search has changed the schedule. A method that is too slow is left
    out, with a note.
    """
    problem = problem_of(instance)
    if (reduction := problem.solved_by) and (reduced := reduction.there(instance)):
        algorithm, run, witnesses = default_run(reduced, progress)
        return (
            algorithm and algorithm_on(algorithm, problem.name),
            run_back(run, instance, reduction),
            {name: reduction.witness_back(witness) or {} for name, witness in witnesses.items()},
        )
    candidates = catalogue.preferred(instance)
    for own in candidates:
        if own.name == DEFAULT_NAME:
            progress("searching for a good schedule")
            solved = _solved(instance, None)
            return own, Run(instance, solved, None) if solved else own.run(instance), {}
    runs, notes, bound = _run_each(instance, candidates, progress)
    sign = -1 if problem.maximise else 1
    algorithm = min(
        runs, key=lambda one: (runs[one].schedule.speed != 1, sign * runs[one].cost), default=None
    )
    start = runs[algorithm] if algorithm else None
    progress("improving the schedule")
    schedule = _improved(instance, start.schedule if start else None, bound)
    witnesses = {one.name: run.witness for one, run in runs.items() if run.witness is not None}
    if algorithm and start and schedule is start.schedule:
        witnesses.pop(algorithm.name, None)
        return (algorithm, replace(start, notes=(*start.notes, *notes)), witnesses)
    if algorithm and start and start.schedule.speed == 1:
        notes[:0] = [f"A search improved on {algorithm.name}, which costs {readable(start.cost)}."]
    # A source of bounds sees from the details that the paper's program is solved already.
    details = next((run.details for run in runs.values() if run.witness is not None), None)
    return (None, Run(instance, schedule, details, notes=tuple(notes)), witnesses)


def _run_each(
    instance: Instance, candidates: Iterable[Algorithm], progress: Progress
) -> tuple[dict[Algorithm, AnyRun], list[str], Number | None]:
    """Return the runs, the notes and a quick bound. Stop at a run that meets the bound."""
    runs, notes, bracket = {}, [], None
    is_bounded = instance.tasks <= _MOST_BOUNDED_TASKS and problem_of(instance).is_built_in
    for algorithm in candidates:
        slow = f"{algorithm.name} was left out, as too slow at this size; --algorithm runs it."
        if algorithm.is_quick_on and not algorithm.is_quick_on(instance):
            notes.append(slow)
            continue
        progress(f"running {algorithm.name}")
        try:
            with time_limit(_SECONDS_EACH):
                runs[algorithm] = run = algorithm.run(instance)
        except NotApplicableError:
            continue
        except OutOfTime:
            notes.append(slow)
        except LimitError as error:
            notes.append(f"{algorithm.name} reached a limit: {error}")
        else:
            if not is_bounded:
                continue
            if bracket is None:
                bracket = Bracket(run, algorithm.name)
                bracket.raise_bound(effort=0)
            elif run.witness:
                bracket.certify(algorithm.name, run.witness)
            if run.schedule.speed == 1 and run.cost == bracket.limit:
                break
    return runs, notes, bracket.limit if bracket else None


def _improved(instance: Instance, given: Schedule | None, bound: Number | None) -> Schedule:
    """Return `given` itself if it competes with the optimum, and nothing better is found."""
    if given and given.competes_with_optimum and cost(instance, given) == bound:
        return given
    if solved := _solved(instance, given):
        return solved
    steps = min(_MOST_STEPS, max(_FEWEST_STEPS, _STEPS_A_TASK * instance.tasks))
    if bound is not None:  # A short search often meets it.
        given = improve(instance, given, steps=steps // _FIRST_SHARE)
        if cost(instance, given) == bound:
            return given
    return improve(instance, given, steps=steps)


def _solved(instance: Instance, given: Schedule | None) -> Schedule | None:
    """Return an optimal schedule, `given` if that is one, where the exact search is quick."""
    if instance.tasks <= _SOLVED_TASKS:
        with suppress(LimitError, TooManySolutionsError):
            if given is None or not given.competes_with_optimum:
                return optimum(instance, seconds=_SOLVING_SECONDS).schedule
            found = optimum_below(instance, cost(instance, given), seconds=_SOLVING_SECONDS)
            return given if found is None else found.schedule
    return None
