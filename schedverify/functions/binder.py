"""The binder: a user's function gets what its parameters name.

One rule serves algorithms, hypotheses, statements, bounds and adversaries, on every problem. A name
is a field of the instance, a value that the caller has named, such as a setting, or a row of one
of the two tables below. A first parameter of any other name gets the run or the instance.
"""

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from schedverify.claims.algorithm import AnyRun
from schedverify.claims.chance import Chance
from schedverify.claims.ties import Ties
from schedverify.core.blame import located, parameters_of
from schedverify.core.instance import SHORT_NAMES, Instance
from schedverify.core.schedule import Schedule
from schedverify.errors import InputError, ParameterError
from schedverify.exact.numbers import Number, brief, simplest
from schedverify.solvers.optimum.exact import optimum

# What Python and NumPy say when a number is used as a row.
_WANTED_A_ROW = re.compile(
    r"'[\w.]+' object is not (subscriptable|iterable)|has no len|non-iterable|too many indices"
    r"|index to scalar|array of dimension 1|not enough values to unpack"
)


@dataclass(slots=True)
class Given:
    """What one call can be given.

    Attributes:
        instance: The instance.
        ties: The tie-breaks.
        named: Further values by name: the settings, and whatever else the caller offers.
        speed: The speed of the algorithm's machines.
        chance: The branch of the random choices. Only an algorithm has one.
        run: The run of which a statement speaks.
        is_statement: Whether a default that differs from a field of its name is a mistake.
        fields: The fields as the latest call left them.
    """

    instance: Instance
    ties: Ties = field(default_factory=Ties)
    named: Mapping[str, object] = field(default_factory=dict)
    speed: Number = 1
    chance: Chance | None = None
    run: AnyRun | None = None
    is_statement: bool = False
    fields: Mapping[str, Any] | None = None


def _chance(given: Given) -> Chance:
    if given.chance is None:
        raise ParameterError("only an algorithm can take `chance`")
    return given.chance


def _only_schedule(run: AnyRun) -> Schedule:
    if run.draws:
        raise ParameterError("a randomised run has no one `schedule`; take `outcomes`")
    return run.schedule


def _times(pick: Callable[..., Number], side: str, run: AnyRun) -> list[Number]:
    """Return each job's first start or last end, in expectation."""
    if not run.schedule.pieces:
        raise ParameterError(f"a solution of {run.instance.problem} has no {side}s")
    means: list[Number] = [0] * run.instance.tasks
    for (probability, _, schedule), task in product(run.outcomes, range(len(means))):
        times = (getattr(piece, side) for piece in schedule.pieces if piece.task == task)
        means[task] += probability * pick(times, default=0)
    return list(map(simplest, means))


OF_THE_INSTANCE: dict[str, Callable[[Given], object]] = {
    "instance": lambda given: given.instance,
    "n": lambda given: given.instance.tasks,
    "optimum": lambda given: optimum(given.instance).cost,
    "ties": lambda given: given.ties,
    "chance": _chance,
    "speed": lambda given: given.speed,
}
OF_THE_RUN: dict[str, Callable[[AnyRun], object]] = {
    "run": lambda run: run,
    "schedule": _only_schedule,
    "outcomes": lambda run: list(run.outcomes),
    "cost": lambda run: run.cost,
    "starts": functools.partial(_times, min, "start"),
    "ends": functools.partial(_times, max, "end"),
}

_OF_A_POLICY = ("alive", "done", "now")
_Source = Callable[[Given], object]


class _Plan(NamedTuple):
    """The key of each argument among the fields, and where the `others` come from.

    `defaults` are those that a value must not contradict.
    """

    by_position: tuple[str, ...]
    by_name: dict[str, str]
    others: dict[str, _Source]
    defaults: dict[str, object]
    needs_fields: bool
    gets_the_whole: bool


_plans: dict[object, _Plan] = {}
_MOST_PLANS = 1024


def call(function: Callable[..., Any], given: Given) -> Any:
    """Return what a function returns, computed in this process.

    An adapter that calls a function in a way of its own has a method `call_with(given)`. Raises
    `ParameterError` where a parameter names nothing.
    """
    if adapter := getattr(function, "call_with", None):
        return adapter(given)
    plan, instance = _remembered_plan(function, given), given.instance
    fields, other_forms = instance.fields() if plan.needs_fields else {}, None
    while True:
        values = given.fields = fields
        if plan.others:
            values = fields | {name: source(given) for name, source in plan.others.items()}
        keywords = _keywords(function, plan, values) if plan.by_name else {}
        try:
            return function(*map(values.__getitem__, plan.by_position), **keywords)
        except (TypeError, IndexError, ValueError) as error:
            if plan.gets_the_whole and str(error).startswith(_used_as_a_list(instance)):
                raise ParameterError(
                    f"{located(function)} is given the instance, but uses it as a list ({error}); "
                    f"it may take {_choices(given)}"
                ) from None
            # Code for unrelated machines expects rows, also where their entries happen to agree.
            other_forms = instance.fields_by_machine() if other_forms is None else other_forms
            if not (plan.needs_fields and other_forms and _WANTED_A_ROW.search(str(error))):
                raise
        fields = other_forms.pop(0)
        given.ties.rewind()
        if given.chance:
            given.chance.rewind()


def _keywords(function: Callable[..., Any], plan: _Plan, values: dict[str, Any]) -> dict[str, Any]:
    keywords = {name: values[key] for name, key in plan.by_name.items()}
    for name, default in plan.defaults.items():
        if default != keywords[name]:
            raise ParameterError(
                f"{located(function)} has the default {name}={brief(default)}, but {name} is "
                f"{brief(keywords[name])} here; drop the default, or rename the parameter"
            )
    return keywords


def call_on(function: Callable[..., Any], instance: Instance, /, **named: object) -> Any:
    """Return what a function returns on an instance, where it may also take these values."""
    return call(function, Given(instance, named=named))


def takes(function: Callable[..., Any], name: str) -> bool:
    """Whether a function has a parameter of this name."""
    return name in parameters_of(function).names


def settable(function: Callable[..., Any]) -> list[str]:
    """Return the parameters that `--set` may give a value, unless they name a field."""
    return [name for name in parameters_of(function).names if name not in OF_THE_INSTANCE]


def require_function(function: object, name: str) -> None:
    """Refuse what can be called on no instance: that is bad usage, and no finding."""
    if not callable(function):
        raise InputError(f"{name} is not a function")
    parameters = parameters_of(function)
    if not (parameters.names or parameters.accept(1)):
        raise ParameterError(
            f"{located(function)} must take one argument, the instance, or fields such as (p, m)"
        )


def _remembered_plan(function: Callable[..., Any], given: Given) -> _Plan:
    name: Any = given.instance.problem  # Two problems of users may share a name.
    problem = name if type(name) is str else name.definition
    key = function, problem, given.run is None, given.is_statement, *given.named
    try:
        return _plans[key]
    except TypeError:  # a callable object that has no hash
        return _plan(function, given)
    except KeyError:
        if len(_plans) >= _MOST_PLANS:
            _plans.clear()
        return _plans.setdefault(key, _plan(function, given))


def _plan(function: Callable[..., Any], given: Given) -> _Plan:
    parameters, fields = parameters_of(function), given.instance.fields()
    short = {name: name if name in fields else SHORT_NAMES.get(name) for name in parameters.names}
    keys = {name: key for name, key in short.items() if key and key in fields}
    if clash := next((name for name in given.named if name in keys), None):
        raise ParameterError(f"{clash} is a field of {given.instance.problem}, and cannot be set")
    sources = {name: _source(name, given) for name in parameters.names if name not in keys}
    others = {name: source for name, source in sources.items() if source}
    first = next(iter(parameters.positional), "")
    unknown = [name for name in parameters.required if name not in keys | others]
    if parameters.required:
        gets_the_whole = first in unknown and not keys.keys() & set(parameters.required)
    else:
        gets_the_whole = first not in keys | others and parameters.accept(1)
    if gets_the_whole:
        others[first] = lambda given: given.run or given.instance
    if "_" in unknown:
        others.setdefault("_", lambda _: None)
    for name in (name for name in unknown if name not in others):
        more = "with @rates alive and done" if name in _OF_A_POLICY else "a name given with --set"
        raise ParameterError(
            f"{located(function)} asks for {name!r}, which is no field of "
            f"{given.instance.problem}; it may take {_choices(given)}, or {more}"
        )
    # By position where possible: a decorator may pass on `*args` alone.
    leading = [name for name in parameters.positional if name in parameters.required]
    leading = leading or [first] * gets_the_whole
    found = keys | {name: name for name in others}
    by_name = {name: key for name, key in found.items() if name not in leading}
    may_differ = {*given.named, *(() if given.is_statement else ("speed", *keys))}
    defaults = {
        name: default
        for name, default in parameters.defaults.items()
        if name in by_name and default is not None and name not in may_differ
    }
    by_position = tuple(found[name] for name in leading)
    return _Plan(by_position, by_name, others, defaults, bool(keys), gets_the_whole)


def _source(name: str, given: Given) -> _Source | None:
    if name in given.named:
        return lambda given: given.named[name]
    if given.run and (of_run := OF_THE_RUN.get(name)):
        return lambda given: given.run and of_run(given.run)
    return OF_THE_INSTANCE.get(name)


def _used_as_a_list(instance: Instance) -> tuple[str, ...]:
    kind = type(instance).__name__
    return (
        f"'{kind}' object is not iterable",
        f"'{kind}' object is not subscriptable",
        f"object of type '{kind}' has no len()",
    )


def _choices(given: Given) -> str:
    long = {short: name for name, short in SHORT_NAMES.items()}
    fields = [f"{key} (or {long[key]})" if key in long else key for key in given.instance.fields()]
    return ", ".join([*fields, *given.named, *OF_THE_INSTANCE, *(OF_THE_RUN if given.run else ())])
