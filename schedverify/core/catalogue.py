"""Finding a problem by its name. Each is imported only when it is asked for.

A name may come from any file, so it never loads a user's code.
"""

import sys
import traceback
from contextlib import redirect_stdout
from functools import cache
from typing import Any, Literal, TypeVar, cast

from schedverify.core.built_in import PROBLEMS as PROBLEMS
from schedverify.core.built_in import built_in_problem, is_reserved, split_online
from schedverify.core.instance import Instance
from schedverify.core.problem import Problem, ProblemName, latest_declared
from schedverify.core.validation import Document, read_object, suggestion
from schedverify.errors import InputError
from schedverify.exact.numbers import brief

T = TypeVar("T")


def installed(kind: Literal["problems", "papers"]) -> dict[str, Any]:
    """Return the entry points of the group `schedverify.problems` or `schedverify.papers`."""
    from importlib.metadata import entry_points

    points = sorted(entry_points(group=f"schedverify.{kind}"), key=lambda point: point.name)
    return {point.name: point for point in points}


def load_installed(point: Any, kind: type[T], key: str) -> T:
    """Import an entry point, whose attribute `key` must be its name. A fault is bad input."""
    entry = f"the entry point {point.name} = {point.value} in {point.group}"
    try:
        with redirect_stdout(sys.stderr):
            found = point.load()
    except (Exception, SystemExit) as error:
        own = [one for one in traceback.extract_tb(error.__traceback__) if one.name == "<module>"]
        place = f", at {own[-1].filename}, line {own[-1].lineno}" if own else ""
        raise InputError(f"{entry} raised {type(error).__name__}: {error}{place}") from None
    if not isinstance(found, kind):
        raise InputError(f"{entry} is no {kind.__name__}")
    if (name := getattr(found, key)) != point.name:
        noun = point.group.removeprefix("schedverify.").removesuffix("s")
        raise InputError(f"{entry} is the {noun} {name}; the two names must agree")
    return found


def find_problem(name: object) -> Problem:
    """Return the problem of this name, or the problem itself."""
    if type(name) is str:
        return (None if is_reserved(name) else latest_declared(name)) or _named(name)
    if isinstance(name, ProblemName):
        return name.definition
    if isinstance(name, Problem):
        return name
    raise _unknown(name)


def problem_of(instance: Instance) -> Problem:
    """Return an instance's problem."""
    name = instance.problem
    return name.definition if type(name) is ProblemName else _named(name)


def instance_from_json(document: object) -> Instance:
    """Validate `document`, the parsed JSON of an instance of any problem, and return that."""
    if not isinstance(document, dict) or "problem" not in document:
        read_object(
            document, "the instance", ("problem",), ("vertices", "edges", "machines", "jobs")
        )
    fields = cast("Document", document)
    return find_problem(split_online(fields["problem"])[0]).read(fields)


@cache
def _named(name: str) -> Problem:
    if is_reserved(name):
        return cast("Problem", built_in_problem(name))
    if (point := installed("problems").get(name)) is None:
        raise _unknown(name)
    return load_installed(point, Problem, "name")


def problem_names() -> list[str]:
    """Return the names of the built-in problems, and of those that installed packages add."""
    return list(dict.fromkeys([*PROBLEMS, *installed("problems")]))


def _unknown(name: object) -> InputError:
    hint = suggestion(name, problem_names())
    if not hint.endswith("?"):
        hint += ", or three-field notation such as 'P|r|Cmax'"
    return InputError(f"unknown problem {brief(name)}; {hint}")
