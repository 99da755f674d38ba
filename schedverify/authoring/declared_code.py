"""The functions that a paper declares, as algorithms and as comparisons.

A user's function runs in a process of its own. Whatever goes wrong in it is a mistake in the
paper's file: bad input, and never a refutation.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import partial, update_wrapper
from typing import Any, TypeVar, cast

from schedverify.authoring.keywords import Function
from schedverify.claims.algorithm import Algorithm, Run
from schedverify.claims.checks import Check
from schedverify.claims.ties import Ties
from schedverify.core.blame import located
from schedverify.core.instance import Instance
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.functions import statements
from schedverify.functions.answers import PlainFunction, settings_of
from schedverify.functions.binder import Given
from schedverify.functions.serving import SubjectError
from schedverify.functions.subjects import FunctionSubject

CALL_SECONDS = 20.0

T = TypeVar("T")


class DeclaredCode:
    """The functions of one paper. Those of an `isolated` one each get a process when first used."""

    def __init__(self, isolated: bool) -> None:
        self._isolated = isolated
        self._subjects: list[_Isolated] = []

    def close(self) -> None:
        """Stop the processes. The next call starts another."""
        for subject in self._subjects:
            subject.close()

    def algorithm(self, function: Function, problem: str) -> Algorithm:
        """Return a function that answers an instance as an algorithm."""
        name = getattr(function, "__name__", "algorithm").strip("<>")
        summary = (inspect.getdoc(function) or "a paper's algorithm").partition("\n")[0]
        return self.caller(function).as_algorithm(name, problem, summary)

    def asking(
        self,
        function: Function,
        task: Callable[[Function, Given], T],
        settings: Mapping[str, object],
    ) -> Callable[..., T]:
        """Return `task` as a function of a run, or of an instance and its ties.

        It calls a statement, a hypothesis or a ratio, which all take the same names.
        """
        return partial(_ask, self.caller(function), task, settings_of(function, settings))

    def function(self, function: Function) -> Function:
        """Return a function that gives the same values, with a list in place of an iterator."""
        if not self._isolated:
            return function
        return update_wrapper(partial(self.caller(function).apply, _value), function, (), ())

    def within(self, part: Check) -> Check:
        """Return a check whose functions are isolated."""
        changes = {
            name: self.function(value)
            for name, value in vars(part).items()
            if inspect.isfunction(value) and not value.__module__.startswith("schedverify.")
        }
        return cast("Check", part.changed(**changes))

    def caller(self, function: Function) -> PlainFunction:
        """Return what calls a function: here if the paper is ours, and else in its own process."""
        if not callable(function):
            raise InputError(f"expected a function, found {brief(function)}")
        if not self._isolated:
            return PlainFunction(function)
        self._subjects.append(_Isolated(function, CALL_SECONDS))
        return self._subjects[-1]


class _Isolated(FunctionSubject):
    def apply(self, task: Callable[..., T], *arguments: object) -> T:
        try:
            return super().apply(task, *arguments)
        except SubjectError as error:
            cause = error.message.removeprefix(self.name)
            given = [getattr(each, "instance", each) for each in arguments]
            on = "".join(f"; on {each.to_json()}" for each in given if isinstance(each, Instance))
            raise InputError(f"{located(self.function)}{cause}{on}") from None


def _ask(
    caller: PlainFunction,
    task: Callable[[Function, Given], T],
    settings: Mapping[str, object],
    about: Any,
    ties: Ties | None = None,
) -> T:
    """Run a task on a run or an instance, and keep the choices that it made in `ties`."""
    ties, run = ties or Ties(), about if isinstance(about, Run) else None
    given = Given(run.instance if run else about, ties, settings, run=run, is_statement=True)
    given.speed = run.schedule.speed if run else 1
    result: T
    result, ties.picks, ties.counts = caller.apply(_keeping_ties, task, given)
    return result


def _keeping_ties(function: Function, task: Function, given: Given) -> tuple[Any, ...]:
    return task(function, given), given.ties.picks, given.ties.counts


def _value(function: Function, *arguments: object) -> object:
    return statements.listed(function, function(*arguments))
