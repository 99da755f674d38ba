"""The declaration of each problem that the notation can name."""

import re
from functools import cache, lru_cache, partial
from typing import Any

from schedverify.checker.worst.cases import Case, Job
from schedverify.core.family import Family
from schedverify.core.instance import with_numbers
from schedverify.core.problem import Fields, LoadGame, Move, Problem, Tracing, Value
from schedverify.exact.numbers import Number
from schedverify.problems.three_field import rules
from schedverify.problems.three_field.answers import ThreeFieldSchedules
from schedverify.problems.three_field.bounds.sources import bounds
from schedverify.problems.three_field.encoding import find_schedule
from schedverify.problems.three_field.enumeration import ThreeFieldEnumeration
from schedverify.problems.three_field.exact import methods
from schedverify.problems.three_field.heuristics import default
from schedverify.problems.three_field.instance import JOB_FIELDS, ThreeField
from schedverify.problems.three_field.layout import (
    REVISITING,
    SKIPPING,
    ThreeFieldLayout,
    fit_speeds,
)
from schedverify.problems.three_field.named import to_named_problem
from schedverify.problems.three_field.notation import ENVIRONMENTS, Notation, parse
from schedverify.problems.three_field.reader import read_instance

_FITTED = 0.3
_SMOOTHING = 0.05
# The families of the shops, the default first.
_SHOP_FAMILIES = {
    "F": {"complete": "each job needs every machine", SKIPPING: "a time of 0 skips a machine"},
    "O": {SKIPPING: "a time of 0 skips a machine", "complete": "each job needs every machine"},
    "J": {
        "complete": "routes that visit each machine once",
        SKIPPING: "routes that visit each machine at most once",
        REVISITING: "any routes with at most as many stops as there are machines",
    },
}

_checked_once = lru_cache(maxsize=64)(ThreeField)  # Every path of a trace has the same shape.


def _traced(name: str, case: Case, value: Value) -> ThreeField:
    notation, jobs, machines = parse(name), case.jobs, case.scope.machines

    def times(job: Job, number: Value) -> Any:
        if notation.environment == "J":
            return tuple(map(number, job.times.values()))
        if not notation.has_rows:
            return number(job.size)
        absent = 0 if notation.is_shop else None
        return tuple(number(job.times[i]) if i in job.times else absent for i in range(machines))

    shape: dict[str, Any] = {
        "after": tuple(job.after for job in jobs),
        "routes": tuple(tuple(job.times) for job in jobs),
        "slots": case.slots,
    }
    shape = {field: shape[field] for field in notation.fields if field in shape}
    sample = _checked_once(name, machines, tuple(times(job, lambda _: 1) for job in jobs), **shape)
    numbers = {
        field: tuple(value(getattr(job, JOB_FIELDS[field][0])) for job in jobs)
        for field in notation.fields
        if field in JOB_FIELDS and field not in shape
    }
    ready = tuple(map(value, case.ready))
    return with_numbers(sample, p=tuple(times(job, value) for job in jobs), ready=ready, **numbers)


def problem_named(name: str) -> Problem:
    """Return the problem of a name in any usual spelling, or raise `InputError` with the reason."""
    if re.fullmatch(r"(?i)fjm?\|\|cmax", re.sub(r"[\s_{}$\\]", "", name.replace("‖", "||"))):
        from schedverify.problems.flexible_job_shop.problem import PROBLEM

        return PROBLEM
    return _declare(parse(name).name)


@cache
def _declare(name: str) -> Problem:
    notation = parse(name)
    has_sizes_and_speeds = notation.environment == "Q" and "p=1" not in notation.constraints
    return Problem(
        name,
        objective=f"{notation.objective.words}, on {ENVIRONMENTS[notation.environment]}",
        maximise=notation.objective.maximise,
        read=read_instance,
        fields=_fields(notation),
        solution=ThreeFieldSchedules(notation),
        cost=rules.cost,
        families=_families(notation),
        optimum=methods.solve,
        improve=default.improve,
        bounds=[*bounds(notation), *[methods.least_cost] * methods.has_least_cost(notation)],
        algorithms=[default.algorithm(name)],
        encoding=find_schedule,
        moves=[Move(fit_speeds, _FITTED)] if has_sizes_and_speeds else [],
        secondary_score=_imbalance if re.fullmatch(r"P\d*\|\|Cmax", name) else None,
        tracing=Tracing(_traced, names_family=notation.is_shop),
        online=_game(notation),
        reductions=to_named_problem(notation),
    )


def _game(notation: Notation) -> LoadGame | None:
    if notation.environment not in ("P", "Q") or notation.constraints or not notation.is_order_free:
        return None
    needs = ("speeds",) * (notation.environment == "Q")
    return LoadGame(notation.objective.of_loads or max, needs)


def _imbalance(instance: ThreeField, cost: Number) -> float:
    """Most makespans are optimal. Among those, a peak above the mean load is nearer to a fault."""
    mean, longest = sum(instance.p) / instance.machines, max(instance.p)
    return _SMOOTHING * float(cost / (mean if mean > longest else longest))


def _fields(notation: Notation) -> Fields:
    letter = notation.environment
    keys = [JOB_FIELDS[name][0] if name in JOB_FIELDS else name for name in notation.fields]
    fields = Fields(
        "choice" if notation.has_rows else "one",
        ("machines", *keys),
        shapes=(letter,),
        environment=letter,
        machines=notation.count,
        preemptive="pmtn" in notation.constraints,
        unit_times="p=1" in notation.constraints,
    )
    if notation.is_shop:
        return fields._replace(times="route" if letter == "J" else "every")
    return fields


def _families(notation: Notation) -> list[Family]:
    family = partial(
        Family,
        layout=ThreeFieldLayout,
        enumeration=ThreeFieldEnumeration,
        machines=notation.count,
        crowded=not notation.is_shop,
        # Worst cases with these need a fine scale: near ties, or a job that dwarfs the others.
        max_time=100 if {"speeds", "dues", "releases", "tails"} & {*notation.fields} else 20,
    )
    kinds = _SHOP_FAMILIES.get(notation.environment, {"any": "every instance"})
    if "p=1" in notation.constraints and notation.environment in "FO":
        kinds = {"complete": kinds["complete"]}
    return [family(name, text, contains=partial(_is_of, name)) for name, text in kinds.items()]


def _is_of(family: str, instance: ThreeField) -> bool:
    if family not in ("complete", SKIPPING):
        return True
    routes = [[machine for machine, time in steps if time] for steps in instance.operations]
    least = instance.machines if family == "complete" else 0
    return all(len(route) == len(set(route)) >= least for route in routes)
