"""Reading, checking and costing a solution by its instance's problem, and writing certificates.

Each certificate passes the checker before anyone sees it.
"""

from collections.abc import Sequence
from itertools import islice
from typing import TypeAlias

from schedverify.checker import InvalidCertificateError, OwnProblem, verify
from schedverify.checker.bounds import check_bound
from schedverify.checker.instances import read_instance
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import Allowance
from schedverify.core.schedule import Schedule, Violation
from schedverify.core.validation import Document
from schedverify.errors import LimitError
from schedverify.exact.numbers import Number, simplest
from schedverify.exact.surds import Exact

MAX_VIOLATIONS = 20
Draws: TypeAlias = Sequence[tuple[Number, Schedule]]

FORMAT = 1
ZERO_WITNESS = {"kind": "zero"}


def schedule_from_json(instance: Instance, answer: object, speed: Number = 1) -> Schedule:
    """Read a solution in any form that the problem takes. It may be infeasible.

    A short answer, such as an order, is laid out on machines of this `speed`.
    """
    solutions = problem_of(instance).solutions
    return (
        solutions.read(instance, answer)
        if speed == 1
        else solutions.read_at(instance, answer, speed)
    )


def infeasibilities(instance: Instance, schedule: Schedule, speed: Number = 1) -> list[Violation]:
    """Return the first few ways in which the schedule is infeasible; none where it is feasible.

    The machines have this `speed`, or else the one that an algorithm of ours has named. Fast
    machines may also run at any speed down to 1.
    """
    if not min(speed, 1) <= schedule.speed <= speed and not (schedule.names_speed and speed == 1):
        message = (
            f"it runs at speed {schedule.speed}, but the machines have speed {speed}; "
            f"a claim about other machines needs --speed {schedule.speed}"
        )
        return [Violation("speed", message)]
    found = problem_of(instance).solutions.violations(instance, schedule)
    return list(islice(found, MAX_VIOLATIONS))


def cost(instance: Instance, schedule: Schedule) -> Number:
    """Return the objective value of a feasible schedule."""
    return simplest(problem_of(instance).cost(instance, schedule))


def certified_bound(instance: Instance, witness: Document) -> Number:
    """Return the bound that the checker draws from a witness; `InvalidCertificateError` if none."""
    return simplest(check_bound(read_instance(instance.to_json()), witness))


def shown(instance: Instance, answer: Schedule | Draws) -> Document:
    """Return a certificate's `cost`, with its `schedule` or with the `outcomes` of chance."""
    if isinstance(answer, Schedule):
        return {"cost": str(cost(instance, answer)), "schedule": answer.to_json()}
    outcomes = [{"probability": str(odds), **shown(instance, one)} for odds, one in answer]
    expected = sum(odds * cost(instance, one) for odds, one in answer)
    return {"cost": str(expected), "outcomes": outcomes}


def refutation(
    instance: Instance,
    schedule: Schedule | Draws,
    better: Schedule,
    ratio: Exact | Allowance | None = None,
    *,
    algorithm: str | None = None,
    claim: str | None = None,
) -> Document:
    """Certify that `schedule` is worse than `better`, and by more than `ratio` allows."""
    problem, plus = problem_of(instance), None
    if isinstance(ratio, Allowance):
        plus, ratio = ratio.plus or None, ratio.ratio
    optional = {"ratio": ratio, "plus": plus, "algorithm": algorithm, "claim": claim}
    certificate = {
        "format": FORMAT,
        **{key: str(value) for key, value in optional.items() if value is not None},
        "better_cost": str(cost(instance, better)),
        "instance": instance.to_json(),
        **shown(instance, schedule),
        "better_schedule": better.to_json(),
    }
    return accepted(certificate, None if problem.is_built_in else problem)


def accepted(certificate: Document, problem: OwnProblem | None = None) -> Document:
    """Return a refutation or a proof of ours, once the checker has accepted it."""
    try:
        verify(certificate, problem)
    except InvalidCertificateError as error:
        kind = "proof" if "cases" in certificate else "refutation"
        raise LimitError(f"the checker refused a {kind} of ours: {error}") from None
    return certificate
