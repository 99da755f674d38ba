"""The default schedule: the best of the dispatch rules, then whichever searches apply."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from random import Random

from schedverify.claims.algorithm import DEFAULT_NAME, Algorithm, Run
from schedverify.claims.ties import Ties
from schedverify.core.judging import cost, infeasibilities
from schedverify.core.optimum import Budget
from schedverify.core.schedule import Schedule
from schedverify.errors import LimitError
from schedverify.problems.three_field.bounds.sources import quick_bound
from schedverify.problems.three_field.exact import methods
from schedverify.problems.three_field.heuristics import cp_sat, list_search, shops
from schedverify.problems.three_field.heuristics.dispatching import (
    constrained,
    dispatch,
    priorities,
)
from schedverify.problems.three_field.heuristics.placing import (
    WHOLE_JOB,
    Placed,
    Plan,
    place,
    plan_of,
)
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.scaled import ScaledInstance

# A visit is about the work of placing one operation.
_MOST_VISITS = 2_500_000
_VISITS_AN_OPERATION = 20_000
_VISITS_A_STEP = 40
_MOST_DISPATCHED = 100_000
_FEWEST_FOR_OR_TOOLS = 12
_FEASIBILITY_SECONDS = 10


def algorithm(problem: str) -> Algorithm:
    """Return the default algorithm of a problem."""
    summary = "dispatch rules, then a seeded local search; no guarantee"
    return Algorithm(DEFAULT_NAME, problem, summary, _run, preference=-1)


def _run(instance: ThreeField, _: Ties) -> Run[ThreeField, None]:
    model = ScaledInstance(instance, quick_bound(instance))
    visits = min(_MOST_VISITS, _VISITS_AN_OPERATION * model.operations, 100 * model.operations**3)
    return Run(instance, good_schedule(model, None, visits, Random(0), or_tools=True), None)


def improve(instance: ThreeField, start: Schedule | None, steps: int, random: Random) -> Schedule:
    """Return a good schedule. Raise `NotApplicableError` if no schedule is feasible."""
    return good_schedule(
        ScaledInstance(instance), start, steps * _VISITS_A_STEP, random, or_tools=False
    )


def good_schedule(
    model: ScaledInstance, start: Schedule | None, visits: int, random: Random, or_tools: bool
) -> Schedule:
    """Return the best feasible schedule found, or raise an error that says why there is none."""
    instance = model.instance
    if not instance.tasks:
        return Schedule(())
    if model.slots * instance.machines < instance.tasks or methods.overload(instance):
        raise methods.no_schedule(instance)
    best = min(_first_schedules(model, start), key=lambda placed: placed.score)
    found = [] if start is None else [start]
    if "pmtn" in model.has and not model.is_settled(best.score):
        visits //= 2
        cut = list_search.with_preemption(model, best, visits, random)
        if cut is not None and not infeasibilities(instance, cut):
            if model.is_settled((0, cost(instance, cut) * model.unit)):
                return cut
            found.append(cut)
    if model.operations and visits and not model.is_settled(best.score):
        best = _searched(model, best, visits, random)
    is_open = not model.is_settled(best.score) and model.operations >= _FEWEST_FOR_OR_TOOLS
    if or_tools and is_open and cp_sat.is_worth_a_try(model):
        best = cp_sat.search(model, best)
    found += [] if best.score[0] else [best.schedule(model)]
    if len(found) > 1:
        return min(found, key=lambda schedule: model.sign * cost(instance, schedule))
    return found[0] if found else _any_schedule(instance)


def _first_schedules(model: ScaledInstance, start: Schedule | None) -> Iterator[Placed]:
    groups = list(constrained(model))
    thrifts = (8, 0, 2, 40) if model.notation.environment == "R" else (0,)
    rules = ((keys, thrift) for keys in priorities(model) for thrift in thrifts)
    work = model.operations + sum(map(len, model.rows)) // 8 + 1
    for keys, thrift in islice(rules, 1 + _MOST_DISPATCHED // work):
        yield (placed := dispatch(model, keys, thrift))
        if model.is_settled(placed.score):
            return
        for machines in groups:
            yield place(model, plan_of(model, placed.runs, whole=True)._replace(machines=machines))
        if model.routes and (model.objective.is_sum or "prmu" in model.has):
            jobs = sorted(model.jobs, key=keys.__getitem__)
            yield place(model, Plan([(job, WHOLE_JOB) for job in jobs], []))
    if model.notation.environment == "F" and not model.objective.is_sum:
        yield place(model, Plan([(job, WHOLE_JOB) for job in shops.johnsons_order(model)], []))
    if start is not None:
        runs = [(p.start, p.end, p.task, p.machine or 0) for p in start.pieces]
        timed = [run for run in runs if run[0] < run[1]] if model.routes else runs
        whole = not model.routes or bool(model.has & {"prmu", "pmtn"})
        yield place(model, plan_of(model, timed, whole))


def _searched(model: ScaledInstance, best: Placed, visits: int, random: Random) -> Placed:
    has, environment = model.has, model.notation.environment
    if not model.routes:
        by_loads = model.notation.is_order_free and model.machines > 1
        if not by_loads or "contiguous" in has or best.score[0]:
            return list_search.search(model, best, visits, random, whole=True)
        plan = plan_of(model, best.runs, whole=True)
        machines = list_search.balance(model, plan.machines, visits // 3, random)
        return min(best, place(model, plan._replace(machines=machines)), key=lambda one: one.score)
    is_plain = not model.objective.is_sum and not has & {"prec", "deadline"}
    if is_plain and environment == "J":
        return shops.tabu_search(model, best, 2 * visits, random)
    # Whole jobs move first, and then single operations, if the machines may differ in their order.
    first: Callable[..., Placed] = partial(list_search.search, whole=True)
    if is_plain:
        first = shops.reinsert_jobs if environment == "F" else _redispatched
    if "prmu" in has:
        return first(model, best, visits, random)
    best = first(model, best, visits // 2, random)
    if is_plain and environment == "F":
        return shops.tabu_search(model, best, visits, random)
    return list_search.search(model, best, visits // 2, random, whole=False)


def _redispatched(model: ScaledInstance, best: Placed, visits: int, random: Random) -> Placed:
    """An open shop has so many ways not to idle that dispatching with noise finds good ones."""
    keys = next(priorities(model))
    for _ in range(visits // (model.operations * (6 + model.machines // 4) + 50)):
        if model.is_settled(best.score):
            break
        noise = 1 + max(model.lengths) // random.choice((1, 4, 16, 64))
        tried = dispatch(model, [key + random.randrange(noise) for key in keys])
        best = min(best, tried, key=lambda placed: placed.score)
    return best


def _any_schedule(instance: ThreeField) -> Schedule:
    """Ask the exact search, which alone can tell that there is none."""
    try:
        found = methods.feasible_schedule(instance, Budget(_FEASIBILITY_SECONDS))
    except LimitError as error:
        message = f"no schedule that {methods.demands(instance)} was found, and there may be none"
        raise LimitError(f"{message}: {error}") from None
    if found is None:
        raise methods.no_schedule(instance)
    return found
