"""The public functions that have no command."""

from collections.abc import Sequence

from schedverify.claims.algorithm import AnyRun
from schedverify.commands.resolve import AnySubject, as_instance, as_ties, opened
from schedverify.core.instance import Instance
from schedverify.core.optimum import Optimum
from schedverify.core.validation import Document
from schedverify.errors import InputError
from schedverify.functions.serving import SubjectError
from schedverify.solvers.optimum import optimum as exact_optimum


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
