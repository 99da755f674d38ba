"""The public functions that take algorithms by name, and instances as objects or as JSON."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack

from schedverify.claims.algorithm import DEFAULT_NAME, Algorithm, AnyRun, Conditions
from schedverify.claims.ties import Ties
from schedverify.commands.check import DEFAULT_SECONDS, check_instance
from schedverify.commands.check_result import CheckResult, name_machines
from schedverify.commands.resolve import AnySubject, opened
from schedverify.core.catalogue import instance_from_json
from schedverify.core.instance import Instance
from schedverify.core.judging import schedule_from_json
from schedverify.core.optimum import Optimum
from schedverify.core.ratio_claim import RatioClaim, read_formula
from schedverify.core.schedule import Schedule
from schedverify.core.validation import Document
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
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
    given = _instance(instance)
    with opened(algorithm, given.problem) as subject:
        try:
            return subject.run(given, Ties(_tie_breaks(ties)), **settings)
        except SubjectError as error:
            raise InputError(error.message) from None


def optimum(instance: Instance | Document, *, seconds: float | None = None) -> Optimum:
    """Return the `cost` and a `schedule` of a small instance's optimum.

    Args:
        instance: An instance, or its parsed JSON.
        seconds: The time limit. `LimitError` is raised if it is too large or too slow, and
            `NotApplicableError` if it has no feasible solution.
    """
    return exact_optimum(_instance(instance), seconds=seconds)


def check(
    instance: Instance | Document,
    algorithm: AnySubject | None = None,
    *,
    schedule: object = None,
    ratio: object = None,
    plus: object = None,
    against: AnySubject | None = None,
    exact: bool = False,
    seconds: float = DEFAULT_SECONDS,
    settings: Mapping[str, object] | None = None,
    speed: object = None,
    online: bool = False,
    non_clairvoyant: bool = False,
    ties: Sequence[int] | None = None,
    machine_names: Sequence[str] = (),
) -> CheckResult:
    """Check a schedule, or run an algorithm and check that. With neither, check our best schedule.

    Args:
        instance: An instance, or its parsed JSON.
        algorithm: One of ours by name, your function, or `"file.py:function"`.
        schedule: Your own schedule, in any form that an algorithm may return.
        ratio: The claimed ratio: a number, or a formula in `m` and `n`.
        plus: The claim's additive term.
        against: Another algorithm, or a function that gives a bound, in place of the optimum.
        exact: Whether to find the optimum too.
        seconds: The time limit of `exact`.
        settings: The values of parameters, by name.
        speed: The speed of the algorithm's machines. The optimum's have speed 1.
        online: Whether the algorithm may not look at jobs that have not come.
        non_clairvoyant: Whether it may not look at the length of a job that has not ended.
        ties: The tie-breaks that a hunt or an audit reported.
        machine_names: Your names for the machines, for the result's messages and charts.
    """
    instance = _instance(instance)
    with ExitStack() as stack:
        subject: Algorithm | Schedule | None = None
        if schedule is not None:
            if algorithm is not None:
                raise InputError("give either a schedule or an algorithm, not both")
            fast = read_formula(speed or 1, settings or {}, "the speed")
            subject = schedule_from_json(instance, schedule, fast)
        elif algorithm is not None and algorithm != DEFAULT_NAME:
            subject = stack.enter_context(opened(algorithm, instance.problem))
        rival = None if against is None else stack.enter_context(opened(against, instance.problem))
        result = check_instance(
            instance,
            subject,
            ratio=RatioClaim.read(ratio, plus),
            against=rival,
            conditions=Conditions(settings or {}, speed, online, non_clairvoyant),
            exact=exact,
            seconds=seconds,
            tie_breaks=_tie_breaks(ties),
        )
    return name_machines(result, machine_names)


def _instance(value: Instance | Document) -> Instance:
    return value if isinstance(value, Instance) else instance_from_json(value)


def _tie_breaks(ties: object) -> Sequence[int] | None:
    if ties is None or (isinstance(ties, list | tuple) and all(type(one) is int for one in ties)):
        return ties
    raise InputError(f"ties: expected a list of whole numbers, found {brief(ties)}")
