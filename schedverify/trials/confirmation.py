"""The one confirmation, through which a trial goes before it becomes a verdict.

The instance is read again from plain numbers. A user's code is run again in fresh processes and
watched for chance, and whole schedules are compared. The checker then judges those schedules, a
second method confirms the optimum, and only then is the cost held against the claim.
"""

import contextlib
import json
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from schedverify.checker import InvalidCertificateError
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.claims.algorithm import Algorithm, AnyRun, Run
from schedverify.claims.ties import Ties
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import certified_bound, refutation
from schedverify.core.schedule import Schedule, Violation
from schedverify.core.validation import Document
from schedverify.errors import InputError, LimitError, NotApplicableError, ParameterError
from schedverify.exact.numbers import Number
from schedverify.functions.answers import refuse_reordering
from schedverify.functions.binder import Given
from schedverify.functions.serving import SubjectError
from schedverify.functions.subjects import FunctionSubject
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.solvers.optimum import UnsettledError, confirmed_optimum
from schedverify.trials.aims import Aim
from schedverify.trials.reference import Reference
from schedverify.trials.repetition import Observed, doubt_about
from schedverify.trials.trial import Trial

_MANY_TASKS = 5
_GAP_SECONDS = 60
# The faults that leave no schedule, and those that a feasible schedule can have.
_NO_ANSWER = ("crash", "output")
_OF_FEASIBLE_RUNS = ("speed", "online", "non-clairvoyant", "bound")


class Confirmed(NamedTuple):
    """What stands of a trial.

    Attributes:
        trial: The trial as it was repeated, beside the best schedule now known.
        doubt: Why it decides nothing, if so. The verdict is then `unknown`.
        is_optimal: Whether a second method has confirmed that its reference is the optimum.
        certificate: A document for `verify`, where there is a better schedule to show.
        unsettled: Why the optimum is not confirmed, where that was tried.
    """

    trial: Trial
    doubt: Violation | None = None
    is_optimal: bool = False
    certificate: Document | None = None
    unsettled: str | None = None

    @property
    def refutes(self) -> bool:
        """Whether the claim is false."""
        return self.trial.failed and self.doubt is None


def confirm(
    aim: Aim,
    trial: Trial,
    *,
    seconds: float = 0,
    others: Iterable[Instance] = (),
    claim: str | None = None,
) -> Confirmed:
    """Return what stands of a search's trial.

    Args:
        aim: What the search tried.
        trial: Its worst trial, whether or not that failed.
        seconds: How long a second method may take to confirm the optimum. With 0 none is asked.
        others: More instances of the space. Code that answers none of them is a mistake in use,
            which raises `InputError`.
        claim: The claim's id, for the certificate.
    """
    if trial.fault and trial.is_hang:
        message = f"{trial.fault.message}; a time limit refutes nothing, and --run-seconds sets it"
        return Confirmed(trial, Violation("hang", message))
    if doubt := doubt_of(aim, trial):
        return Confirmed(trial, doubt)
    problem = problem_of(trial.instance)
    instance = problem.read(trial.instance.to_json())
    given = trial.better if aim.needs_optimum else None
    again = _again(aim, instance, trial, Reference.of(instance, given) if given else None)
    if again is None or (again.failed, again.ratio) != (trial.failed, trial.ratio):
        return Confirmed(trial, Violation("repeat", "this did not happen again in a new process"))
    if again.fault and again.fault.rule in _NO_ANSWER and aim.algorithm:
        _require_some_answer(aim.algorithm, again.fault, instance, others)
    if again.run:
        _require_agreement(again.run, again.fault)
    if again.failed:
        require_order_kept(aim, again)
    is_optimal, unsettled = False, None
    if given and not again.fault and (seconds or again.bound is not None):
        best, unsettled = _best_schedule(again, given, seconds or _GAP_SECONDS)
        again = _again(aim, instance, trial, Reference.of(instance, best))
        is_optimal = not unsettled
    if again is None:
        raise LimitError("the worst instance found is outside the claim, by its true optimum")
    if again.bound is not None and again.failed and not (is_optimal or again.fault):
        # A ratio needs only the better schedule, but a gap needs the true optimum.
        return Confirmed(again, Violation("optimum", str(unsettled)))
    return Confirmed(again, None, is_optimal, _certificate(again, claim), unsettled)


def doubt_of(aim: Aim, trial: Trial) -> Violation | None:
    """Run the users' code again, and say why its part in a trial cannot be relied on, if so."""
    for algorithm in aim.algorithms:
        seen = [Observed(trial.instance)]
        if algorithm is aim.algorithm:
            seen = [Observed(trial.instance, trial.tie_breaks, trial.run)]
            if trial.peek:
                seen.append(Observed(trial.peek.other.instance, (), trial.peek.other))
        if doubt := doubt_about(algorithm, seen, for_all=False, hash_seeds=int(trial.failed)):
            return doubt
    return None


def require_order_kept(aim: Aim, trial: Trial) -> None:
    """Before a user's function is refuted, see that its answer means the instance's own jobs."""
    judged = aim.algorithm
    if trial.run and judged and isinstance(judged.function, FunctionSubject):
        given = Given(trial.instance, Ties(trial.tie_breaks), dict(judged.settings), judged.speed)
        judged.function.apply(refuse_reordering, given)


def _again(aim: Aim, instance: Instance, trial: Trial, reference: Reference | None) -> Trial | None:
    for subject in aim.subjects:
        subject.close()  # The instance should fail by itself, whatever came before it.
    if trial.peek:
        aim = replace(aim, second_instances=(trial.peek.other.instance,))
    try:
        again = aim.trial(instance, Ties(trial.tie_breaks), reference)
    except NotApplicableError:
        return None
    if again.run and not again.fault:
        # A search may have costed a short answer in its own form. This lays it out.
        laid_out = replace(again.run)
        if laid_out.cost != again.run.cost:
            raise LimitError(f"two ways to cost an answer disagree on {instance.to_json()}")
        again.run = laid_out
    return again


def _require_some_answer(
    algorithm: Algorithm, fault: Violation, instance: Instance, others: Iterable[Instance]
) -> None:
    tried = 0
    for other in others:
        try:
            algorithm.run(other)
        except SubjectError as error:
            if error.rule == "hang":
                return
            tried += 1
        except (InputError, LimitError):
            continue
        else:
            return
    if tried:
        raise ParameterError(
            f"{fault.message}. It gave no answer on any of {tried} other instances either, so this "
            f"is a mistake in its use; the instance was {json.dumps(instance.to_json())[:300]}"
        )


def _require_agreement(run: AnyRun, fault: Violation | None) -> None:
    """The checker, which shares no code with us, must also find the run feasible or not."""
    if not problem_of(run.instance).is_built_in or (fault and fault.rule == "speed"):
        return
    try:
        check_schedule(read_instance(run.instance.to_json()), run.schedule.to_json())
        is_feasible = True
    except InvalidCertificateError:
        is_feasible = False
    if is_feasible != (fault is None or fault.rule in _OF_FEASIBLE_RUNS):
        raise LimitError(f"the checker disagrees about a schedule of {run.instance.to_json()}")


def _best_schedule(trial: Trial, known: Schedule, seconds: float) -> tuple[Schedule, str | None]:
    """Return the best schedule, and why it is not confirmed to be optimal, if it is not."""
    instance, started = trial.instance, time.monotonic()
    if trial.run and trial.run.schedule.speed == 1:
        own = trial.run.outcomes[-1]
        if problem_of(instance).is_better(own.cost, Reference.of(instance, known).value):
            known = own.schedule
    try:
        bound = _quick_bound(instance, known, seconds / 4)
        found = confirmed_optimum(instance, seconds=seconds, incumbent=known, lower_bound=bound)
    except UnsettledError as error:
        return error.best, str(error)
    except KeyboardInterrupt:
        return known, f"Z3 was interrupted after {time.monotonic() - started:.0f} s"
    return found.schedule, None


def _quick_bound(instance: Instance, better: Schedule, seconds: float) -> Number | None:
    """Return the cost of `better` if a certified bound meets it, as it does on full machines."""
    sources = sorted(problem_of(instance).bounds, key=lambda source: source.effort)
    run = Run(instance, better, None)
    with contextlib.suppress(OutOfTime), time_limit(seconds):
        for source in sources if instance.tasks >= _MANY_TASKS else ():
            with contextlib.suppress(LimitError, NotApplicableError, InvalidCertificateError):
                witness = source.witness(run)
                if witness is not None and certified_bound(instance, witness) == run.cost:
                    return run.cost
    return None


def _certificate(trial: Trial, claim: str | None) -> Document | None:
    if trial.peek:
        return trial.peek.certificate(trial.algorithm)
    run, better, values = trial.run, trial.better, trial.values
    if not (run and better and values) or trial.bound is not None or better.speed != 1:
        return None
    if not (trial.failed or problem_of(run.instance).is_better(values[1], values[0])):
        return None
    exceeded, own = trial.claimed if trial.failed else None, run.draws or run.schedule
    return refutation(run.instance, own, better, exceeded, algorithm=trial.algorithm, claim=claim)
