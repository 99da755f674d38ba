"""The trials of a paper's checks and witnesses, where an infeasible answer is a mistake."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from schedverify.claims.algorithm import Algorithm, AnyRun
from schedverify.claims.checks import Check
from schedverify.claims.ties import Ties, every_tie_break
from schedverify.core.instance import Instance
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.schedule import Violation
from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.trials.aims import Aim, GapAim, RatioAim, StatementAim
from schedverify.trials.confirmation import confirm
from schedverify.trials.reference import Rival, exact_optimum, quick_optimum
from schedverify.trials.repetition import is_users
from schedverify.trials.trial import Trial

_MOST_TIE_BREAKS = 5040


def aims_of(check: Check, problem: str, is_exact: bool = False) -> list[Aim]:
    """Return one aim for each algorithm of a check on a problem. It fails where the check does.

    A search whose silence gives `verified` needs an optimum that `is_exact`.
    """
    aims: list[Aim] = []
    for algorithm in check.algorithms_on(problem):
        claim, rival = check.claimed, check.against
        if claim is None:
            aims.append(StatementAim(algorithm, check.comparisons, applies=check.applies))
        elif algorithm is None and rival:
            aims.append(GapAim(None, Rival(rival), claim))
        else:
            source = Rival(rival) if rival else exact_optimum if is_exact else quick_optimum
            aims.append(RatioAim(algorithm, claim, source, "claim", applies=check.applies))
    return aims


def require_feasible(algorithm: Algorithm, run: AnyRun) -> None:
    """Stop at an infeasible schedule in a paper, which says nothing of the paper's claims."""
    for violation in run.violations(algorithm.speed):
        raise mistake(algorithm, run.instance, violation)


def mistake(algorithm: Algorithm, instance: Instance, fault: Violation) -> Exception:
    """Return the error for an infeasible answer in a paper: bad input, or a fault of ours."""
    kind = InputError if is_users(algorithm) else RuntimeError
    return kind(
        f"{algorithm.name} gave an infeasible answer ({fault.message}) on {instance.to_json()}"
    )


def reaching(
    claim: RatioClaim, algorithm: Algorithm, rival: Algorithm | None, instance: Instance, label: str
) -> Trial:
    """Return a confirmed trial that looks ahead or meets the ratio exactly; or else the first."""
    aim, first = RatioAim(algorithm, claim, Rival(rival) if rival else exact_optimum), None

    def applying(ties: Ties) -> Trial:
        try:
            return aim.trial(instance, ties)
        except NotApplicableError as error:
            raise LimitError(f"the algorithm does not apply to {label}: {error}") from None

    for count, trial in enumerate(every_tie_break(applying)):
        if trial.peek:
            break
        if trial.fault:
            raise mistake(algorithm, instance, trial.fault)
        if not (trial.comparison and trial.reference and trial.reference.value > 0):
            raise LimitError(f"{label} has no ratio, as a cost is not positive")
        if trial.comparison.left == trial.comparison.right:
            break
        if count == _MOST_TIE_BREAKS:
            raise LimitError(f"on {label}, none of the first {count} tie-breaks gives the ratio")
        first = first or trial
    else:
        trial = first or trial
    if doubt := confirm(aim, trial).doubt:
        raise LimitError(f"on {label}, {doubt.message}")
    return trial


@lru_cache(maxsize=8)
def sharing_runs(algorithm: Algorithm) -> Algorithm:
    """Return an algorithm that remembers its latest runs, by instance and tie-breaks.

    So the claims of a paper that speak of the same run share it. That would hide that code answers
    in two ways, so no confirmation may use it.
    """

    @lru_cache(maxsize=4096)
    def memory(instance: Instance, tie_breaks: tuple[int, ...] | None) -> list[Any]:
        return []

    def function(instance: Instance, ties: Ties, **_: object) -> AnyRun:
        if ties.picks:  # Other code has used up some of the tie-breaks.
            return algorithm.run(instance, ties)
        if not (kept := memory(instance, None if ties.fixed else tuple(ties.given))):
            kept += algorithm.run(instance, ties), ties.picks[:], ties.counts[:]
        run: AnyRun = kept[0]
        ties.picks[:], ties.counts[:] = kept[1:]
        return run

    return replace(algorithm, function=function, takes_speed=True)
