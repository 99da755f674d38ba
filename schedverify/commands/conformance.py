"""The conformance suite: do the parts of a problem agree with each other?"""

import json
import pickle
from collections.abc import Iterator
from contextlib import suppress
from random import Random

from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.claims.algorithm import Run
from schedverify.core.blame import located
from schedverify.core.catalogue import find_problem, problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import certified_bound, cost, infeasibilities, schedule_from_json
from schedverify.core.layout import Layout, Sketch
from schedverify.core.problem import Problem
from schedverify.core.schedule import Schedule
from schedverify.core.space import Space
from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.exact.numbers import Number
from schedverify.search.drawing import draw_sketch
from schedverify.solvers.optimum import confirmed_optimum, improve, optimum, optimum_below
from schedverify.solvers.optimum.exact import estimate

_TASKS = 4
_MAX_TIME = 9
_SECONDS = 60
_STEPS = 20
# Z3 takes far longer than all else, so it confirms one optimum in so many.
_TRIALS_A_CONFIRMATION = 5


def assert_conforms(problem: Problem | Space | str, *, trials: int = 30, seed: int = 0) -> int:
    """Fail a test where a problem's parts disagree, and return how many instances were tried.

    On small instances of each family, it holds the JSON, the cost, the optimum, the local search,
    the bounds, the moves and the chart against each other.

    Args:
        problem: A `Problem` or its name. A `Space` tries that space alone.
        trials: The number of instances of each family.
        seed: Another seed draws other instances.
    """
    __tracebackhide__ = True
    if isinstance(problem, Space):
        spaces = [problem]
    else:
        families = find_problem(problem).families
        spaces = [Space.of(problem, name, tasks=_TASKS, max_time=_MAX_TIME) for name in families]
    random, tried = Random(seed), 0
    for space in spaces:
        layout = space.layout()
        for trial in range(trials):
            sketch = layout.trimmed(draw_sketch(layout, random.randint, space.tasks))
            try:
                faults = list(_faults(layout, sketch, random, not trial % _TRIALS_A_CONFIRMATION))
            except NotApplicableError:
                continue
            except InputError as error:
                faults = [str(error)]
            if faults:
                raise AssertionError(
                    f"{faults[0]}\ninstance: {json.dumps(layout.build(sketch).to_json())}"
                )
            tried += 1
    if not tried:
        raise AssertionError("no instance that was drawn has a feasible solution")
    return tried


def _faults(layout: Layout, sketch: Sketch, random: Random, confirm: bool) -> Iterator[str]:
    instance, problem = layout.build(sketch), layout.space.definition
    document = json.loads(json.dumps(instance.to_json()))
    if problem.read(document).to_json() != document:
        yield "the instance changes when it is written as JSON and read again"
    if pickle.loads(pickle.dumps(instance)) != instance:
        yield "the instance changes when it is sent to another process"
    best = optimum(instance, seconds=_SECONDS)
    found = {"the optimum": best.schedule}
    with suppress(LimitError):
        found["the local search"] = improve(instance, None, steps=_STEPS)
    for source, schedule in found.items():
        yield from (
            f"{source}: {fault}" for fault in _solution_faults(instance, schedule, best.cost)
        )
    if {cost(instance, best.schedule) for _ in range(3)} != {best.cost}:
        yield "the optimum's solution does not always have the optimum's cost"
    worse = best.cost + (-1 if problem.maximise else 1)
    again = optimum_below(instance, worse)
    if optimum_below(instance, best.cost) or again is None or again.cost != best.cost:
        yield "the exact search gives another optimum with a cutoff"
    if confirm:
        try:
            confirmed_optimum(instance, seconds=_SECONDS, incumbent=best.schedule)
        except LimitError as error:
            yield str(error)
    yield from _bound_faults(instance, best.schedule, best.cost)
    for move in problem.moves:
        if not layout.admits(
            move.change(layout, sketch, best.schedule, layout.space.tasks, random)
        ):
            yield "a move leaves the space"


def _solution_faults(instance: Instance, schedule: Schedule, best: Number) -> Iterator[str]:
    problem = problem_of(instance)
    if violations := infeasibilities(instance, schedule):
        yield f"its solution is infeasible: {violations[0].message}"
        return
    value, document = cost(instance, schedule), json.loads(json.dumps(schedule.to_json()))
    if problem.is_better(value, best):
        yield f"its solution has the value {value}, which beats the optimum {best}"
    if cost(instance, schedule_from_json(instance, document)) != value:
        yield "its solution has another cost when it is written as JSON and read again"
    if (
        problem.is_built_in
        and check_schedule(read_instance(instance.to_json()), document).cost != value
    ):
        yield "the checker finds another cost"
    if any(
        piece.task not in range(instance.tasks)
        for piece in problem.solutions.drawn(instance, schedule)
    ):
        yield "its chart has a bar for a task that does not exist"


def _bound_faults(instance: Instance, schedule: Schedule, best: Number) -> Iterator[str]:
    problem = problem_of(instance)
    values = {located(bound): estimate(bound, instance) for bound in problem.estimates}
    for source in problem.bounds:
        if (witness := source.witness(Run(instance, schedule, None))) is not None:
            values[source.name] = certified_bound(instance, witness)
    for name, value in values.items():
        if problem.is_better(best, value):
            yield f"the bound {name} is {value}, but a solution has the value {best}"
