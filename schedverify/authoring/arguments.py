"""Reading the arguments with which a paper declares its claims.

A user's function runs in a process of its own. Whatever goes wrong in it is a mistake in the
paper's file: bad input, and never a refutation.
"""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from schedverify.authoring.keywords import AnyAlgorithm, Function
from schedverify.claims.algorithm import Algorithm, Run
from schedverify.claims.checks import Check, Comparison, always
from schedverify.claims.claim import Effort, LemmaFile
from schedverify.claims.ties import Ties
from schedverify.core import arguments as blaming
from schedverify.core.blame import located, parameters_of
from schedverify.core.catalogue import find_problem, instance_from_json
from schedverify.core.instance import Instance
from schedverify.core.problem import Problem
from schedverify.core.space import Space
from schedverify.errors import InputError, ParameterError
from schedverify.exact.numbers import brief
from schedverify.functions.answers import PlainFunction
from schedverify.functions.binder import Given
from schedverify.functions.serving import SubjectError
from schedverify.functions.statements import listed, stated
from schedverify.functions.subjects import FunctionSubject
from schedverify.papers.catalogue import find_algorithm

_NAME = re.compile(r"\w[\w.+-]*")
_ON_THE_WAY = (os.path.dirname(__file__) + os.sep, blaming.__file__)
CALL_SECONDS = 20.0

T = TypeVar("T")


class Arguments:
    """Turns what one paper gives into spaces, algorithms, statements, files and instances.

    If the paper `is_isolated`, each of its functions gets a process when it is first used.
    """

    def __init__(self, paper_id: str, is_isolated: bool) -> None:
        self._paper_id, self.is_isolated = paper_id, is_isolated
        self._subjects: list[_Isolated] = []
        # One function becomes one example, which the points of a sweep then share.
        self.example = cache(lambda function: _stating(function, self.at_effort(function)))
        self._latest_problem: Problem | None = None

    def qualified(self, name: str) -> str:
        """Return the id of a claim or a lemma. A bare name is one of this paper's."""
        return name if "/" in name else f"{self._paper_id}/{name}"

    def lemma_file(self, file: str | Path, step: bool = False) -> LemmaFile:
        if not str(file).endswith(".toml"):
            return LemmaFile(self.qualified(str(file)), step)
        from schedverify.lemmas import read_lemma

        path = caller()[0].parent / file
        read_lemma(path)  # A mistake shows now, with the line that names the file.
        return LemmaFile(str(file), step, path)

    def at_effort(self, function: Function, returns: object = None) -> Callable[[Effort], Any]:
        """Return a function of the effort, for one that takes the effort or nothing."""
        called = self.isolated(function, needs_input=False, returns=returns)
        return called if parameters_of(function).required else lambda _: called()

    def instances(self, given: object) -> Callable[[Effort], Iterable[Instance]]:
        """Read a list of instances now, or those that a function yields when they are needed."""
        read = self.reader(None)
        if callable(given):
            yielded = self.at_effort(given, Iterable)
            return lambda effort: map(read, yielded(effort))
        stored = list(map(read, several(given)))
        return lambda _: stored

    def spaces(self, given: object) -> list[Space]:
        if spaces := several(given):
            self._latest_problem = spaces[0].definition
        return spaces

    def algorithm(self, given: AnyAlgorithm, problem: str | None) -> Algorithm:
        if isinstance(given, str):
            given = find_algorithm(given, problem)
        if isinstance(given, Algorithm):
            if problem not in (None, given.problem):
                raise InputError(f"{given.name} solves {given.problem}, not {problem}")
            return given
        if problem is None:
            raise InputError("a function needs a Space, which says what problem it solves")
        name = getattr(given, "__name__", "algorithm").strip("<>")
        summary = (inspect.getdoc(given) or "a paper's algorithm").partition("\n")[0]
        return self._subject(given).as_algorithm(name, problem, summary)

    def reader(self, problem: str | Problem | None) -> Callable[[object], Instance]:
        default = self._latest_problem if problem is None else find_problem(problem)

        def read(given: object) -> Instance:
            if isinstance(given, Instance):
                return given
            if not isinstance(given, dict):
                raise InputError(f"expected an instance or its JSON, found {brief(given)}")
            if default and given.get("problem", default.name) == default.name:
                return default.read({"problem": default.name, **given})
            if "problem" not in given:
                raise InputError('the instance needs a "problem"')
            return instance_from_json(given)

        return read

    def close(self) -> None:
        """Stop the processes. The next call starts another."""
        for subject in self._subjects:
            subject.close()

    def asking(
        self,
        function: Function,
        task: Callable[[Function, Given], T],
        settings: Mapping[str, object],
    ) -> Callable[..., T]:
        """Return `task` as a function of a run, or of an instance and its ties.

        It calls a statement, a hypothesis or a ratio, which all take the same names. It wraps
        the function, by which a theorem's `beside` finds it again.
        """
        asked = partial(_ask, self._subject(function), task, settings)
        return update_wrapper(asked, function, ["__name__"], ())

    def isolated(
        self, function: Function, needs_input: bool = True, returns: object = None
    ) -> Function:
        """Return a function that gives the same values, with a list in place of an iterator.

        A value that is not of the type that it `returns` is refused.
        """
        if not self.is_isolated:
            return function
        apply = partial(self._subject(function, needs_input).apply, partial(_value, returns))
        return update_wrapper(apply, function, (), ())

    def stating(self, function: Function) -> Callable[..., list[Comparison]]:
        """Return the comparisons that a function makes of the values that it takes by position."""
        return _stating(function, self.isolated(function))

    def within(self, check: Check) -> Check:
        """Return a check whose functions are isolated, and may answer as any statement does."""

        def hypothesis(function: Function) -> Callable[[Any], bool]:
            compare = self.stating(function)
            return lambda run: {each.holds for each in compare(run)} == {True}

        readers = {"compare": self.stating, "applies": hypothesis}
        changes = {
            name: readers.get(name, self.isolated)(value)
            for name, value in vars(check).items()
            if callable(value) and self.is_isolated and value is not always
        }
        return cast("Check", check.changed(**changes))

    def _subject(self, function: Function, needs_input: bool = True) -> PlainFunction:
        """Return what calls a function: here if the paper is ours, and else in its own process."""
        if not callable(function):
            raise InputError(f"expected a function, found {brief(function)}")
        if not self.is_isolated:
            return PlainFunction(function)
        self._subjects.append(_Isolated(function, CALL_SECONDS, needs_input))
        return self._subjects[-1]


def _stating(function: Function, called: Function) -> Callable[..., list[Comparison]]:
    return update_wrapper(lambda *values: stated(function, called(*values)), function, (), ())


def caller() -> tuple[Path, int]:
    """Return the file and line from which a method of `Paper` was called."""
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_code.co_filename.startswith(_ON_THE_WAY):
        frame = frame.f_back
    return (Path(frame.f_code.co_filename).absolute(), frame.f_lineno) if frame else (Path(), 0)


def as_typed(file: Path) -> str:
    """Name a file from here. One that lies elsewhere loses its folders, as results show it."""
    return os.path.relpath(file) if file.is_relative_to(Path.cwd()) else file.name


def read_name(name: object, what: str) -> str:
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise InputError(f"{what} is made of letters, digits, '-' and '.', found {brief(name)}")
    return name


def name_of(given: object) -> str:
    """Return what a statement calls an algorithm, a function or a ratio."""
    return str(getattr(given, "name", getattr(given, "__name__", given))).strip("<>")


def several(given: Any) -> list[Any]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if is_many else [given]


def first_line(function: Function) -> str:
    text = function.__doc__ if inspect.isfunction(function) else None
    return " ".join(text.strip().partition("\n\n")[0].split()) if text else ""


class _Isolated(FunctionSubject):
    def apply(self, task: Callable[..., T], *arguments: object) -> T:
        try:
            return super().apply(task, *arguments)
        except SubjectError as error:
            raise self.blamed(error, *arguments) from None

    def blamed(self, error: SubjectError, *arguments: object) -> Exception:
        cause = error.message.removeprefix(f"{self.name} ")
        given = [getattr(each, "instance", each) for each in arguments]
        on = "".join(f"; on {each.to_json()}" for each in given if isinstance(each, Instance))
        return InputError(f"{located(self.function)} {cause}{on}")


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


def _value(returns: object, function: Function, *arguments: object) -> object:
    value = listed(function, function(*arguments))
    try:
        if returns:
            blaming.require_type(value, returns, "its result")
    except InputError as error:
        raise ParameterError(f"{located(function)}: {error}") from None
    return value
