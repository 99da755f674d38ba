"""Writing certificates. Each one passes the checker before anyone sees it."""

from collections.abc import Sequence
from typing import TypeAlias

from schedverify.checker import InvalidCertificateError, OwnProblem, verify
from schedverify.checker.bounds import check_bound
from schedverify.checker.instances import read_instance
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import cost
from schedverify.core.ratio_claim import Allowance
from schedverify.core.schedule import Schedule
from schedverify.core.validation import Document
from schedverify.errors import LimitError
from schedverify.exact.numbers import Number, simplest
from schedverify.exact.surds import Exact

Draws: TypeAlias = Sequence[tuple[Number, Schedule]]

FORMAT = 1
ZERO_WITNESS = {"kind": "zero"}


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
