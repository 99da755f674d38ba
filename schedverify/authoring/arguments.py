"""Reading the arguments with which a paper declares its claims."""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from schedverify.authoring.declared_code import DeclaredCode
from schedverify.authoring.keywords import AnyAlgorithm, Function
from schedverify.claims.algorithm import Algorithm
from schedverify.claims.checks import Comparison
from schedverify.claims.claim import Effort, LemmaFile
from schedverify.core import arguments
from schedverify.core.blame import parameters_of
from schedverify.core.catalogue import find_problem, instance_from_json
from schedverify.core.instance import Instance
from schedverify.core.problem import Problem
from schedverify.core.space import Space
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.functions.statements import comparisons_of, stated
from schedverify.papers.catalogue import find_algorithm

_NAME = re.compile(r"\w[\w.+-]*")
_ON_THE_WAY = (os.path.dirname(__file__) + os.sep, arguments.__file__)


class Arguments:
    """Turns what one paper gives into spaces, algorithms, statements, files and instances."""

    def __init__(self, paper_id: str, code: DeclaredCode) -> None:
        self.code, self._paper_id = code, paper_id
        # One function becomes one object, by which a theorem's `beside` finds it again.
        self.statement = cache(partial(code.asking, task=comparisons_of, settings={}))
        self.example = cache(lambda function: stating(function, self.at_effort(function)))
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

    def at_effort(self, function: Function) -> Callable[[Effort], Any]:
        """Return a function of the effort, for one that takes the effort or nothing."""
        called = self.code.function(function)
        return called if parameters_of(function).required else lambda _: called()

    def instances(self, given: object) -> Callable[[Effort], Iterable[Instance]]:
        """Read a list of instances now, or those that a function yields when they are needed."""
        read = self.reader(None)
        if callable(given):
            listed = self.at_effort(given)
            return lambda effort: map(read, listed(effort))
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
        return self.code.algorithm(given, problem)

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


def stating(function: Function, called: Function) -> Callable[[Any], list[Comparison]]:
    """Return the comparisons that a function makes of a value, when it is `called` in this way."""
    return lambda value: stated(function, called(value))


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
    return list(given) if isinstance(given, list | tuple | Iterator) else [given]


def first_line(function: Function) -> str:
    text = function.__doc__ if inspect.isfunction(function) else None
    return " ".join(text.strip().partition("\n\n")[0].split()) if text else ""
