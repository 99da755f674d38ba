"""The verdict on what a search of `worst` found, once its instance has been confirmed."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import cast

from schedverify.claims.algorithm import Conditions
from schedverify.claims.ties import Ties
from schedverify.core.instance import counted
from schedverify.errors import LimitError, NotApplicableError
from schedverify.exact.numbers import Number
from schedverify.functions.serving import directly
from schedverify.functions.subjects import Subject
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.search.drawing import samples
from schedverify.search.exhaustive.coverage import Coverage
from schedverify.search.worst_result import Method, Question, SearchProgress, Worst
from schedverify.trials.confirmation import Confirmed, confirm
from schedverify.trials.repetition import Observed, doubt_about
from schedverify.trials.trial import Trial

_CHECK_SECONDS = 60.0
_HASH_SEEDS = 2
_COMPARED_SAMPLES = 30
_ANOTHER_RATIO = "the worst instance gives another ratio when it is run again"
_NO_BOUND = "the ratio has no bound"
_REPEATABLE = "the code depends on its instance alone; nothing else was seen in fresh processes"


def judge(question: Question, found: SearchProgress, method: Method, coverage: str) -> Worst:
    """Return the result of a search, which has covered `coverage` if it was not stopped."""
    algorithm, problem = question.algorithm, question.space.definition
    skipped = counted(found.skipped, "path" if method == "trace" else "instance")
    conditions = Conditions.of(algorithm)
    against = question.rival.name if question.rival else None
    claimed = question.claim.in_words(problem.maximise) if question.claim else None
    granted = conditions.in_words() + [f"against {against}"] * bool(against)
    named = granted + ["the jobs listed longest first"] * question.is_sorted
    named += [f"except {skipped} outside the hypotheses"] * bool(found.skipped)
    judged = replace(question.space, tasks=max(found.largest, question.space.min_tasks))
    blank = Worst(
        "unknown",
        algorithm.name,
        method,
        ", ".join([coverage, *named]),
        found.stopped or "no instance was found",
        found.runs,
        objective=problem.goal,
        claimed=claimed.replace("optimum", against or "optimum") if claimed else None,
        against=against,
        notes=tuple(found.notes),
        skipped=found.skipped,
        interrupted=found.stopped == found.INTERRUPTED,
        conditions=conditions,
        sizes=judged.size_in_words(),
        limits=(*found.limits, *named),
    )
    try:
        result = _verdict(question, found, blank)
    except (LimitError, NotApplicableError) as error:
        return blank.in_doubt(str(error))
    except KeyboardInterrupt:
        return blank.in_doubt(found.INTERRUPTED, interrupted=True)
    unsaid = (words for words in granted if words not in result.reason)
    return replace(result, reason="; ".join([result.reason, *unsaid]))


def _with_every_pair(question: Question, found: SearchProgress) -> Question:
    """After a whole enumeration, compare all instances that an online algorithm finds alike."""
    test = question.aim.peek_test
    if test is None or found.stopped or found.has_fault:
        return question
    question.progress("comparing the instances that look alike")
    try:
        with time_limit(question.deadline - time.monotonic()):
            pair = directly(lambda: test.among(Coverage(question.space).candidates()))
    except OutOfTime:
        raise LimitError(found.OUT_OF_TIME) from None
    if pair is None:
        return question
    found.violation, found.stopped = Observed(pair[0]), "it looked ahead, but not when run again"
    return replace(question, second_instances=pair[1:])


def _verdict(question: Question, found: SearchProgress, blank: Worst) -> Worst:
    question = _with_every_pair(question, found)
    seen = [one for one in (found.worst, found.violation) if one]
    trials = _trials(question, [*seen, *map(Observed, found.suspects)])
    if not trials:
        return blank
    shown = max(trials, key=_badness)
    aim = question.aim if shown.claimed else replace(question.aim, claim=None)
    confirmed = confirm(aim, shown, seconds=_CHECK_SECONDS, others=samples(question.space))
    result, trial = _showing(blank, confirmed), confirmed.trial
    if confirmed.doubt:
        found.is_unreliable = True
        return result.in_doubt(confirmed.doubt.message)
    if trial.fault:
        kind = "the schedule is infeasible: " if trial.run and not trial.peek else ""
        return replace(result, verdict="refuted", reason=kind + trial.fault.message)
    stopped = found.stopped or _doubt(question, found, seen) or confirmed.unsettled
    stopped = stopped or _mismatch(question, found, trials, blank.method)
    is_unbounded = trial.ratio is None or (found.unbounded and not stopped)
    is_refuted = trial.failed or (is_unbounded and question.claim is None)
    if stopped and is_refuted:
        what = f"the claimed {trial.claimed} is beaten" if trial.failed else _NO_BOUND
        reason = f"{what}, though worse may exist: {stopped}"
        return replace(
            result, verdict="refuted", reason=reason, ratio=result.instance_ratio, attained=True
        )
    if stopped:
        tasks, ratio = found.settled
        if tasks > 1 and ratio and stopped == found.stopped and not found.is_unreliable:
            stopped += f"; up to {tasks} jobs, the worst ratio is {ratio}"
        return result.in_doubt(stopped)
    if question.claim and not is_refuted and not _had_a_choice(question, found):
        return result.in_doubt(f"nothing was put to the test: it was judged on {blank.sizes}")
    is_users = isinstance(question.algorithm.function, Subject)
    result = replace(
        result,
        verdict="refuted" if is_refuted else "verified",
        complete=True,
        ratio=None if found.unbounded else found.ratio,
        attained=found.attained and not found.unbounded,
        assumptions=(_REPEATABLE,) * is_users,
        proof=found.proof,
    )
    return replace(result, reason=_NO_BOUND if found.unbounded and is_refuted else result.summary())


def _trials(question: Question, observed: list[Observed]) -> list[Trial]:
    """Try these instances until the deadline, and always the first two. A fault ends that."""
    trials: list[Trial] = []
    for place, one in enumerate(observed):
        if place > 1 and (
            time.monotonic() > question.deadline or any(t.fault for t in trials[-1:])
        ):
            break
        # An instance on which the claim has no meaning still has a ratio.
        for aim in (question.aim, replace(question.aim, claim=None)):
            with suppress(NotApplicableError):
                if question.admits(one.instance):
                    trials.append(aim.trial(one.instance, Ties(one.tie_breaks)))
                break
    return trials


def _badness(trial: Trial) -> tuple[object, ...]:
    return bool(trial.fault), trial.failed, trial.ratio is None, trial.ratio or 0


def _showing(blank: Worst, confirmed: Confirmed) -> Worst:
    trial = confirmed.trial
    result = replace(blank, instance=trial.instance, schedule=trial.schedule, trial=trial)
    if trial.values is None:
        return replace(result, certificate=confirmed.certificate)
    return replace(
        result,
        cost=trial.values[0],
        optimum=trial.values[1],
        instance_ratio=cast("Number | None", trial.ratio),
        better=trial.better,
        certificate=confirmed.certificate,
    )


def _doubt(question: Question, found: SearchProgress, seen: list[Observed]) -> str | None:
    """Say why the code might answer in another way than the search saw, on any instance."""
    observed = [*seen, *found.samples]
    for algorithm in question.aim.algorithms:
        if doubt := doubt_about(algorithm, observed, for_all=True, hash_seeds=_HASH_SEEDS):
            found.is_unreliable = True
            return doubt.message
        observed = [Observed(one.instance) for one in observed]  # The runs are not a rival's.
    return None


def _mismatch(
    question: Question, found: SearchProgress, trials: list[Trial], method: Method
) -> str | None:
    """Say how real runs contradict the search's ratio, or its finding on the claim."""
    ratio, seen = found.ratio, cast("Number | None", trials[0].ratio)
    if found.violation and not any(trial.failed for trial in trials):
        return _ANOTHER_RATIO
    if found.unbounded:
        return None if seen is None or seen >= 100 else _ANOTHER_RATIO
    if seen is None or ratio is None:
        return _ANOTHER_RATIO
    if not (seen == ratio if found.attained else 0 < 100 * (ratio - seen) <= 1):
        return _ANOTHER_RATIO
    # A trace has its own account of the optimum, and the exact search shares none of it.
    others = _trials(question, found.samples[-_COMPARED_SAMPLES:]) if method == "trace" else []
    if any(one.ratio is None or one.ratio > ratio for one in others):
        return "a real run is worse than the trace allows"
    return None


def _had_a_choice(question: Question, found: SearchProgress) -> bool:
    """Whether jobs ever had to share a machine, or as many were judged as were asked for."""
    space, largest = question.space, found.largest
    machines = space.machines if space.kind.has_machines else 1
    return largest > machines or 1 < largest == space.tasks or bool(largest and found.ratio != 1)
