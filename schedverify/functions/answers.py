"""From a function's answers to a run: one answer, or one for each branch of its random choices."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import zip_longest
from numbers import Number as AnyNumber
from typing import Any, TypeAlias, TypeVar, cast

from schedverify.claims.algorithm import Algorithm, AnyRun, Parameter, Run
from schedverify.claims.chance import Chance, every_branch
from schedverify.claims.ties import Ties
from schedverify.core.blame import located
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import schedule_from_json
from schedverify.core.ratio_claim import read_setting
from schedverify.core.schedule import Schedule, Violation
from schedverify.core.validation import short_answer
from schedverify.errors import InputError, ParameterError
from schedverify.exact.numbers import Number, divide, read_amount, read_number, simplest
from schedverify.exact.surds import Exact, Surd
from schedverify.functions.binder import Given, call, settable, takes
from schedverify.functions.loading import plain
from schedverify.functions.serving import Function, SubjectError, listed_answer, read_answer

T = TypeVar("T")


# One branch: its probability, with a short answer or else a schedule.
Answer: TypeAlias = tuple[Number, Any]
# What a call gives: one answer, one for each branch of its random choices, a whole run or a bound.
Found: TypeAlias = Answer | list[Answer] | AnyRun | Number


class _CostedRun(Run[Any, None]):
    """A run of short answers that are known to be feasible. It is laid out only when asked.

    Most of a search's runs are never looked at again, and a schedule of pieces takes longer to
    build than the answer took to compute.
    """

    _answers: Answer | list[Answer]

    @cached_property
    def schedule(self) -> Schedule:
        if type(self._answers) is list:
            return self.draws[0][1]
        return schedule_from_json(self.instance, self._answers[1])

    @cached_property
    def draws(self) -> tuple[tuple[Number, Schedule], ...]:
        return _run_of(self.instance, self._answers).draws if type(self._answers) is list else ()

    def violations(self, speed: Number = 1) -> list[Violation]:
        return [] if "_answers" in self.__dict__ else super().violations(speed)


def answers_of(
    function: Function, given: Given, is_random: bool, may_be_a_bound: bool = False
) -> tuple[Found, list[int], list[int]]:
    """Call a function as an algorithm, in this process. Its ties' picks and counts come last."""
    found: Any
    if is_random:
        found = _answers_by_chance(function, given)
    elif (short := short_answer(returned := call(function, given))) is not None:
        found = 1, short
    elif isinstance(returned, Run):
        found = _as_read(returned, given)
    elif may_be_a_bound and isinstance(returned, AnyNumber):
        found = exact_number(function, returned)
    else:
        found = 1, _portable(given, listed_answer(given.instance, returned))
    return found, given.ties.picks, given.ties.counts


def refuse_reordering(function: Function, given: Given) -> None:
    """Refuse code that reorders a field in place: its positions may not be the instance's jobs."""
    answers_of(function, given, takes(function, "chance"))
    for name, before in given.instance.fields().items():
        after = (given.fields or {}).get(name, before)
        is_changed = isinstance(after, list) and after != before
        if is_changed and sorted(map(repr, after)) == sorted(map(repr, before)):
            raise ParameterError(
                f"{located(function)} reorders {name} in place, but an answer counts the jobs in "
                f"the order in which they were given; sort a copy, or range(len({name})) by a key"
            )


def _as_read(run: AnyRun, given: Given) -> AnyRun:
    """A function may give a whole run. Its schedules are then read like any other answer."""
    run = run.carried(given.instance, partial(read_answer, given.instance, speed=given.speed))
    if not run.draws:
        return run
    draws = [(read_amount(odds, "a probability"), schedule) for odds, schedule in run.draws]
    checked = Run.of_draws(given.instance, draws, speed=given.speed)
    return replace(run, schedule=checked.schedule, draws=checked.draws)


def _portable(given: Given, listed: object) -> object:
    """Any answer but a short one is read where it was made, as it may hold the user's objects."""
    return short_answer(listed) or read_answer(given.instance, listed, given.speed)


def _answers_by_chance(function: Function, given: Given) -> list[Answer]:
    ties, counts = given.ties, list[int]()

    def branch(chance: Chance) -> object:
        given.chance = chance
        returned = call(function, given)
        if (listed := short_answer(returned)) is None:
            chance.require_none_in(listed := listed_answer(given.instance, returned))
        if ties.counts:
            counts[:] = map(max, zip_longest(counts, ties.counts, fillvalue=0))
            ties.rewind()
        return listed

    # Too many branches are found before the work of costing any.
    branches = list(every_branch(branch))
    ties.record(counts)
    return [(probability, _portable(given, listed)) for probability, listed in branches]


def exact_number(function: Function, value: object) -> Exact:
    """Read a number that a function has returned. A float may have been rounded."""
    value = plain(value)
    if type(value) is int or isinstance(value, Surd):
        return value
    if isinstance(value, float) and not (value.is_integer() and abs(value) < 2**53):
        raise ParameterError(
            f"{located(function)} gives the float {value!r}, which may have been rounded; "
            "use whole numbers or fractions.Fraction"
        )
    try:
        return read_number(value, located(function))
    except InputError as error:
        raise ParameterError(str(error)) from None


def _run_of(instance: Instance, answers: Answer | list[Answer], speed: Number = 1) -> AnyRun:
    draws = [
        (odds, given if isinstance(given, Schedule) else read_answer(instance, given, speed))
        for odds, given in (answers if isinstance(answers, list) else [answers])
    ]
    if isinstance(answers, list):
        return Run.of_draws(instance, draws, speed=speed)
    return Run(instance, draws[0][1], None)


def _cost(instance: Instance, answers: Answer | list[Answer]) -> Number | None:
    """Return the cost or its expectation, where every answer is short and plainly feasible."""
    cost_of = problem_of(instance).solutions.cost_of
    if type(answers) is tuple:
        return None if isinstance(answers[1], Schedule) else cost_of(instance, answers[1])
    totals: dict[int, Number] = {}  # by denominator, as adding fractions is slow
    for probability, given in cast("list[Answer]", answers):
        if isinstance(given, Schedule) or (cost := cost_of(instance, given)) is None:
            return None
        bottom = probability.denominator
        totals[bottom] = totals.get(bottom, 0) + probability.numerator * cost
    return simplest(sum(divide(total, bottom) for bottom, total in totals.items()))


@dataclass(eq=False)
class PlainFunction:
    """A function that answers instances, as the `function` of an `Algorithm`.

    This one is called in our own process. A user's is a `FunctionSubject`, which is not.
    """

    function: Function

    @cached_property
    def is_random(self) -> bool:
        """Whether it takes `chance`."""
        return takes(self.function, "chance")

    def apply(self, task: Callable[..., T], *arguments: object) -> T:
        """Return `task(function, *arguments)`."""
        return task(self.function, *arguments)

    def blamed(self, error: SubjectError, *arguments: object) -> Exception:
        """Return a fault of the function's on these arguments, as it is reported."""
        return error

    def __call__(self, instance: Instance, ties: Ties, speed: Number = 1, **named: object) -> Any:
        return self.answer(Given(instance, ties, named, speed))

    def answer(self, given: Given, may_be_a_bound: bool = False) -> AnyRun | Number:
        """Return the run, or the number that a bound gives."""
        ties, instance = given.ties, given.instance
        found: Any
        found, ties.picks, ties.counts = self.apply(
            answers_of, given, self.is_random, may_be_a_bound
        )
        if type(found) is not tuple and type(found) is not list:
            return cast("AnyRun | Number", found)
        if given.speed != 1 or (cost := _cost(instance, found)) is None:
            try:
                return _run_of(instance, found, given.speed)
            except SubjectError as error:
                raise self.blamed(error, given) from None
        run = object.__new__(_CostedRun)
        run.__dict__.update(instance=instance, details=None, facts={}, cost=cost, _answers=found)
        return run

    def as_algorithm(self, name: str, problem: str, summary: str) -> Algorithm:
        """Return the algorithm, each of whose further parameters can be set to a number."""
        parameters = tuple(
            Parameter(each.replace("_", "-"), "a number", read_setting)
            for each in settable(self.function)
        )
        told = {"takes_speed": True, "is_told_optimum": takes(self.function, "optimum")}
        return Algorithm(name, problem, summary, self, parameters, **told)  # type: ignore[arg-type]


def settings_of(function: Function, settings: Mapping[str, object]) -> dict[str, Number]:
    """Return those of the settings that a function takes, as exact numbers."""
    return {name: read_setting(v, name) for name, v in settings.items() if takes(function, name)}
