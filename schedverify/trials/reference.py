"""What a run is compared with: the optimum, a given schedule, a rival, or a bound."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from schedverify.claims.algorithm import Algorithm, AnyRun, Bound, Run
from schedverify.claims.ties import Ties
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import certified_bound, cost
from schedverify.core.problem import Problem
from schedverify.core.schedule import Schedule
from schedverify.errors import InputError, LimitError, NoExactMethodError, NotApplicableError
from schedverify.exact.numbers import Number
from schedverify.functions.answers import PlainFunction
from schedverify.functions.binder import Given
from schedverify.functions.serving import SubjectError
from schedverify.solvers.optimum import improve, optimum
from schedverify.solvers.optimum.exact import (
    forget_presumed_optima,
    presumed_optimum,
    require_solvable,
)

_IMPROVING_STEPS = 200
_EXACT_SECONDS = 120


class Reference(NamedTuple):
    """A value for an instance, with its evidence.

    Attributes:
        value: The cost of `schedule`, an expectation, or a bound.
        evidence: A feasible schedule of that cost, or what lays one out, where there is one.
        is_rough: Whether the schedule stands in for an optimum that was not found in time.
        is_declined: Whether that is because no exact method was even tried.
    """

    value: Number
    evidence: Schedule | Callable[[], Schedule] | None = None
    is_rough: bool = False
    is_declined: bool = False

    @property
    def schedule(self) -> Schedule | None:
        """The feasible schedule of that cost, where there is one."""
        return self.evidence() if callable(self.evidence) else self.evidence

    @classmethod
    def of(cls, instance: Instance, schedule: Schedule) -> "Reference":
        """Return a feasible schedule, such as a planted one, as the thing to compare with."""
        return cls(cost(instance, schedule), schedule)


# Gives the reference for a run, a cutoff and the seconds. It may be None if it misses the cutoff.
Source: TypeAlias = Callable[[AnyRun, Number | None, float | None], Reference | None]


def quick_optimum(run: AnyRun, cutoff: Number | None, seconds: float | None) -> Reference | None:
    """Return the optimum if it beats the cutoff, or after `seconds` a good schedule."""
    instance = run.instance
    try:
        best = presumed_optimum(instance, cutoff, seconds)
    except LimitError as error:
        if seconds is None:
            raise
        found = start = run.schedule if run.schedule.speed == 1 else None
        if not (isinstance(error, NoExactMethodError) and error.searched):
            found = None
        elif error.best and problem_of(instance).is_better(cost(instance, error.best), run.cost):
            found = error.best
        found = found or improve(instance, start, steps=_IMPROVING_STEPS)
        return Reference(cost(instance, found), found, True, isinstance(error, NoExactMethodError))
    return best and Reference(best.cost, best.schedule)


def exact_optimum(run: AnyRun, *_: object) -> Reference:
    """Return the optimum, for a search whose silence is a verdict. Raises `LimitError` if slow."""
    return _exact_optimum(run.instance, problem_of(run.instance))


def forget_optima() -> None:
    """Start afresh: between two commands, a user may change a variable that their cost reads."""
    forget_presumed_optima()
    _exact_optimum.cache_clear()


@lru_cache(maxsize=8192)
def _exact_optimum(instance: Instance, _: Problem) -> Reference:
    """It is kept for the next tie-break, control or claim. Two problems may share a name."""
    best = optimum(instance, seconds=_EXACT_SECONDS)
    return Reference(best.cost, best.schedule)


@dataclass(frozen=True)
class Rival:
    """Another algorithm's cost, or the number that a user's function gives as a bound."""

    algorithm: Algorithm

    def answer(self, instance: Instance, ties: Ties) -> AnyRun | Number:
        """Return its run, or the number that it gives."""
        rival = self.algorithm
        if not isinstance(rival.function, PlainFunction):
            return rival.run(instance, ties)
        given = Given(instance, ties, dict(rival.settings), rival.speed)
        return rival.function.answer(given, may_be_a_bound=True)

    def __call__(self, run: AnyRun, cutoff: Number | None, seconds: float | None) -> Reference:
        """Return its value. A fault of the rival is bad input, and never the other algorithm's."""
        rival, instance = self.algorithm, run.instance
        try:
            answer = self.answer(instance, Ties())
            if not isinstance(answer, Run):
                return Reference(answer)
            faults = [violation.message for violation in answer.violations(rival.speed)]
            if not faults:
                return Reference(answer.cost, None if answer.draws else answer.schedule)
        except SubjectError as error:
            faults = [error.message]
        require_solvable(instance, seconds)
        raise InputError(
            f"{rival.name}, which is to be compared with, fails on "
            f"{json.dumps(instance.to_json())}: {faults[0]}"
        )


@dataclass(frozen=True)
class Witnessed:
    """The bound that the checker draws from a run's witness, or from `other` if that is better."""

    name: str
    other: Bound | None = None

    def __call__(self, run: AnyRun, cutoff: Number | None, seconds: float | None) -> Reference:
        """Return the certified bound."""
        if run.rough:
            raise LimitError(f"{self.name} did not solve its relaxation exactly")
        source = self.other and (self.other.exact or self.other.witness)
        offered = (run.witness, source(run) if source else None)
        witnesses = [witness for witness in offered if witness is not None]
        if not witnesses:
            raise NotApplicableError(f"{self.name} gave no bound of its own")
        return Reference(max(certified_bound(run.instance, witness) for witness in witnesses))
