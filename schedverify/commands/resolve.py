"""Algorithms, instances, problems and tie-breaks as users give them; `run` and `optimum`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from schedverify.claims.algorithm import Algorithm, AnyRun
from schedverify.claims.reductions import algorithm_on
from schedverify.claims.ties import Ties
from schedverify.core.built_in import split_online
from schedverify.core.catalogue import PROBLEMS, find_problem, instance_from_json
from schedverify.core.instance import Instance
from schedverify.core.optimum import Optimum
from schedverify.core.problem import Problem
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.functions.serving import SubjectError
from schedverify.functions.subjects import DEFAULT_SECONDS, Command, open_subject
from schedverify.papers import catalogue
from schedverify.solvers.optimum import optimum as exact_optimum

AnySubject: TypeAlias = Algorithm | Command | str | Callable[..., object]


def is_our_name(subject: object) -> bool:
    """Tell the name of one of our algorithms from `file.py:function` and the rest."""
    return isinstance(subject, str) and ":" not in subject and not subject.endswith(".py")


def as_instance(value: Instance | Document) -> Instance:
    """Return an instance that is given as an object or as its parsed JSON."""
    return value if isinstance(value, Instance) else instance_from_json(value)


def as_ties(ties: object) -> Ties:
    """Return the tie-breaks that a user gives."""
    if ties is None or (isinstance(ties, list | tuple) and all(type(one) is int for one in ties)):
        return Ties(ties)
    raise InputError(f"ties: expected a list of whole numbers, found {brief(ties)}")


def problem_in(space: Space | Problem | str | None) -> tuple[str | None, bool]:
    """Return the problem of a space or of a name, and whether it is said to be online."""
    if isinstance(space, Space):
        return space.problem, space.online
    name, is_online = split_online(space)
    return None if name is None else find_problem(name).name, is_online


@contextmanager
def opened(
    subject: AnySubject, problem: str | None, seconds: float = DEFAULT_SECONDS
) -> Iterator[Algorithm]:
    """Yield the subject. A user's own needs `problem`, and gets `seconds` for each instance."""
    if not (callable(subject) or isinstance(subject, Algorithm | Command | str)):
        raise InputError(
            f'an algorithm is a function, "file.py:function" or a name, found {brief(subject)}'
        )
    if isinstance(subject, str) and is_our_name(subject):
        subject = catalogue.find_algorithm(subject, problem)
    if isinstance(subject, Algorithm):
        wanted = subject.problem if problem is None else find_problem(problem).name
        if (found := algorithm_on(subject, wanted)) is None:
            raise InputError(f"{subject.name} solves {subject.problem}, not {problem}")
        yield found
    elif problem is None:
        raise InputError(f"your own algorithm needs --problem, one of {', '.join(PROBLEMS)}")
    else:
        with open_subject(subject, problem, seconds=seconds) as algorithm:
            yield algorithm


def run(
    algorithm: AnySubject,
    instance: Instance | Document,
    /,
    *,
    ties: Sequence[int] | None = None,
    **settings: object,
) -> AnyRun:
    """Run an algorithm, and return its schedule, cost and intermediate values, unchecked.

    Args:
        algorithm: One of ours by name, your function, or `"file.py:function"`.
        instance: An instance, or its parsed JSON.
        ties: The tie-breaks that a hunt or an audit reported.
        **settings: The algorithm's parameters.
    """
    given = as_instance(instance)
    with opened(algorithm, given.problem) as subject:
        try:
            return subject.run(given, as_ties(ties), **settings)
        except SubjectError as error:
            raise InputError(error.message) from None


def optimum(instance: Instance | Document, *, seconds: float | None = None) -> Optimum:
    """Return the `cost` and a `schedule` of a small instance's optimum.

    Args:
        instance: An instance, or its parsed JSON.
        seconds: The time limit. `LimitError` is raised if it is too large or too slow, and
            `NotApplicableError` if it has no feasible solution.
    """
    return exact_optimum(as_instance(instance), seconds=seconds)
