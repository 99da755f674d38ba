"""`worst`: the exact worst ratio, by which method and on which of the sizes that are left open."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import Any, TypeAlias

from schedverify.claims.algorithm import Algorithm, Conditions
from schedverify.commands.bracket import Progress, silent
from schedverify.commands.hunt import hunt
from schedverify.commands.resolve import AnySubject, opened, problem_in
from schedverify.commands.worst_verdict import judge
from schedverify.core.problem import Problem
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.space import SEVERAL_MACHINES, Space
from schedverify.errors import InputError, LimitError, NotApplicableError, TooManySolutionsError
from schedverify.functions.serving import SubjectError
from schedverify.functions.settings import Settings
from schedverify.functions.subjects import FunctionSubject
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.search.drawing import samples
from schedverify.search.exhaustive.exhaustion import Exhaustion
from schedverify.search.sweeps import Over, Point, Sweep, sweep, sweepable
from schedverify.search.symbolic.models import UntraceableError
from schedverify.search.symbolic.tracing import Trace
from schedverify.search.worst_result import Question, SearchProgress, Worst
from schedverify.trials.reference import forget_optima
from schedverify.trials.repetition import Observed

DEFAULT_SECONDS = 300.0

# The time for more tasks than the least, where their number is open.
_GROWING_SECONDS = 6.0
# The time for a search that was not asked for, such as one on more machines than the default.
_EXTRA_SECONDS = 15.0
# A hunt goes beyond what is settled: to these machines and numbers, where they are open.
_HUNTED_MACHINES = (*SEVERAL_MACHINES, 8)
_HUNTED_NUMBERS = 1000
# The budget of all hunts together. Where a trace has covered what they try, few trials will do.
_HUNTED_TRIALS, _CROSS_CHECK_TRIALS, _HUNTED_SECONDS = 10_000, 200, 6.0
Search: TypeAlias = Trace | Exhaustion

# Where the number of tasks is open, these are settled in any case: by a trace where a job is one
# number, by such a trace of sorted jobs, and by anything else.
_TRACED_TASKS, _SORTED_TASKS, _FEW_TASKS = 5, 7, 3
_MOST_TASKS = 12
_FEW_NUMBERS = 2
# One more task takes at least about so many times as long.
_GROWTH = 3


def worst_over(
    over: Over,
    algorithm: AnySubject,
    space: Space | Problem | str | None = None,
    then: Callable[[Point, Worst], None] = lambda *_: None,
    **options: Any,
) -> Sweep[Worst]:
    """Find the worst ratio at each point of a sweep, and `then` pass it on."""
    settings = options.pop("settings", None)

    def row(point: Point) -> Worst:
        sized = point.space(whole)
        is_quick = options.get("trace", True) and (options.get("sorted") or subject.symmetric)
        if "machines" in point and sized.leaves_open("tasks") and is_quick:
            # Many rules first show their worst ratio there, and a formula needs it in every row.
            sized = sized.resized(tasks=max(2 * sized.machines + 1, sized.min_tasks))
        result: Worst = worst(subject, sized, settings=point.settings(settings), **options)
        then(point, result)
        return result

    with _on_space(algorithm, space) as (subject, whole):
        return sweep(over, row)


@sweepable(worst_over)
def worst(
    algorithm: AnySubject,
    space: Space | Problem | str | None = None,
    *,
    ratio: object = None,
    plus: object = None,
    against: AnySubject | None = None,
    seconds: float = DEFAULT_SECONDS,
    settings: Mapping[str, object] | None = None,
    speed: object = None,
    online: bool = False,
    non_clairvoyant: bool = False,
    trace: bool = True,
    sorted: bool = False,
    proof: bool = False,
    few_numbers: bool = False,
    progress: Progress = silent,
) -> Worst:
    """Return an algorithm's exact worst ratio over a space, and whether it breaks a claim.

    With `over`, as for `hunt`, the result has `rows` and a guessed `formula`.

    Args:
        algorithm: One of ours by name, your function, `"file.py:function"`, or a `Command`.
        space: The instances, or a problem. Tracing covers all real numbers, whatever `max_time`.
        ratio: The claimed ratio: a number, or a formula in `m` and `n`.
        plus: The claim's additive term.
        against: Another algorithm, or a function that gives a bound, in place of the optimum.
        seconds: The time limit, after which the verdict is `unknown` with the worst instance seen.
        settings: The values of parameters, by name.
        speed: The speed of the algorithm's machines. The optimum's have speed 1.
        online: Whether the algorithm may not look at jobs that have not come.
        non_clairvoyant: Whether it may not look at the length of a job that has not ended.
        trace: False enumerates the space's whole numbers, as is done where tracing fails.
        sorted: Cover only instances whose jobs are listed longest first.
        proof: Also make a proof of the upper bound, which `verify` takes: the result's `proof`.
        few_numbers: Enumerate only up to 2 where the space leaves `max_time` open.
        progress: Called with a line of text now and then.
    """
    if not seconds > 0:
        raise InputError(f"seconds: expected a positive number, found {seconds}")
    forget_optima()
    with ExitStack() as stack:
        subject, space = stack.enter_context(_on_space(algorithm, space))
        shared = Settings(
            Conditions(settings or {}, speed, online or space.online, non_clairvoyant)
        )
        space, claim = shared.space(space), shared.claim(RatioClaim.read(ratio, plus))
        other = None if against is None else stack.enter_context(opened(against, space.problem))
        rival, subject = shared.rival(other), shared.algorithm(subject)
        asked = (time.monotonic() + seconds, claim, rival, sorted, proof, progress, few_numbers)
        return _answer(Question(subject, space, *asked), trace)


@contextmanager
def _on_space(
    algorithm: AnySubject, space: Space | Problem | str | None
) -> Iterator[tuple[Algorithm, Space]]:
    """Open the algorithm. A problem stands for the algorithm's default space on it."""
    problem, is_online = problem_in(space)
    with opened(algorithm, problem) as subject:
        if not isinstance(space, Space):
            space = replace(Space.of(subject.problem, subject.family), online=is_online)
        yield subject, space


def _answer(question: Question, trace: bool) -> Worst:
    claim, space = question.claim, question.space
    if claim is None:
        return worst_on(replace(question, spare_seconds=_GROWING_SECONDS), trace)
    result = _on_each_number_of_machines(
        question, _claimed_on(claim, space.spaces_to_cover()), trace
    )
    if result.verdict == "refuted" or result.interrupted:
        return result
    if result.verdict == "unknown" and time.monotonic() > question.deadline:
        return result
    try:
        return _hunted(question, result) or result
    except KeyboardInterrupt:
        return result.in_doubt("interrupted", interrupted=True)


def _claimed_on(claim: RatioClaim, spaces: list[Space]) -> list[Space]:
    """Leave out a number of machines at which the formula has no value. If all are, raise why."""
    kept = []
    for space in spaces:
        try:
            with suppress(NotApplicableError):  # It may have a value on fewer tasks.
                claim.on_space(space)
            kept.append(space)
        except InputError:
            if space is spaces[-1] and not kept:
                raise
    return kept


def _on_each_number_of_machines(question: Question, spaces: list[Space], trace: bool) -> Worst:
    """Return the first refutation, or else the weakest result. Many machines get little time."""
    rows: dict[int, Worst] = {}
    for space in spaces:
        is_required = not rows or space.machines <= Space.machines
        each = replace(question, space=space, spare_seconds=_GROWING_SECONDS / len(spaces))
        try:
            result = worst_on(each if is_required else _briefly(each), trace)
        except NotApplicableError:  # The algorithm or the hypothesis is for other machines.
            if space is spaces[-1] and not rows:
                raise
            continue
        if result.is_out_of_time and result.verdict == "unknown" and not is_required:
            break
        rows[space.machines] = result
        if result.verdict != "verified":
            break
    if not question.space.leaves_open("machines"):
        return result
    if (last := rows[max(rows)]).verdict != "verified":
        return replace(last, rows=rows, reason=f"on {max(rows)} machines, {last.reason}")
    shown = max(rows.values(), key=lambda row: (row.ratio is None, row.ratio))
    together = replace(
        shown,
        rows=rows,
        space="; ".join(row.space for row in rows.values()),
        sizes=", ".join(row.sizes for row in rows.values()),
        limits=tuple(dict.fromkeys(limit for row in rows.values() for limit in row.limits)),
        runs=sum(row.runs for row in rows.values()),
        skipped=sum(row.skipped for row in rows.values()),
        proof=shown.proof if all(row.proof for row in rows.values()) else None,
    )
    return replace(together, reason=together.summary())


def _briefly(question: Question) -> Question:
    return replace(question, deadline=min(question.deadline, time.monotonic() + _EXTRA_SECONDS))


def _hunted(question: Question, result: Worst) -> Worst | None:
    """Return what a short hunt, or a trace of more jobs in sorted order, finds against a claim."""
    spaces = list(_hunted_spaces(question, result.method == "trace"))
    is_settled = result.method == "trace" and not question.space.leaves_open("tasks")
    if is_settled:  # The largest numbers alone, for each number of machines.
        spaces = list({space.machines: space for space in spaces}.values())
    if result.method == "trace" and sorting_reaches_further(question):
        narrow = replace(question, space=spaces[0], is_sorted=True, wants_proof=False)
        with suppress(InputError):  # Its jobs may have no one length, or none be admitted.
            if (further := worst_on(_briefly(narrow), True)).verdict == "refuted":
                return further
            if further.interrupted:
                raise KeyboardInterrupt
    for space in spaces:
        question.progress(f"hunting on {space}")
        with suppress(LimitError, NotApplicableError, TooManySolutionsError):  # No trial counted.
            found = hunt(
                question.algorithm,
                space,
                ratio=question.claim,
                against=question.rival,
                trials=(_CROSS_CHECK_TRIALS if is_settled else _HUNTED_TRIALS) // len(spaces),
                seconds=_HUNTED_SECONDS / len(spaces),
            )
            if found.verdict != "tested":
                seen = SearchProgress(worst=Observed(found.instance, found.ties))
                seen.stopped = f"a hunt found that {found.finding}"
                judged = judge(replace(question, space=space), seen, result.method, str(space))
                if judged.verdict == "refuted" or result.verdict == "verified":
                    return judged
            if found.interrupted:
                raise KeyboardInterrupt
    return None


def _hunted_spaces(question: Question, is_traced: bool) -> Iterator[Space]:
    whole, claim = question.space, question.claim
    assert claim is not None

    for space in _claimed_on(claim, whole.spaces_to_cover(_HUNTED_MACHINES)):
        space = replace(space, where=question.admits) if question.is_sorted else space
        yield space
        is_open = is_traced or whole.leaves_open("max_time")
        if is_open and space.kind.has_numbers and space.max_time < _HUNTED_NUMBERS:
            yield replace(space, max_time=_HUNTED_NUMBERS)


def worst_on(question: Question, trace: bool) -> Worst:
    """Trace the algorithm, and where that is not possible or not wanted, enumerate."""
    if not trace:
        return _enumerated(question)
    try:
        traced, found = _grown(Trace, question, _first_traced_size(question))
    except UntraceableError as error:
        result = _enumerated(question)
        return replace(result, notes=(f"whole numbers were enumerated, as {error}", *result.notes))
    if not found.is_untraceable or traced.verdict != "unknown" or traced.interrupted:
        return traced
    # After a trace that misleads, an enumeration can only refute, so a small one will do.
    result = _enumerated(
        replace(question, has_few_numbers=True) if found.is_unreliable else question
    )
    seen, most = traced.instance_ratio, result.instance_ratio
    is_worse_elsewhere = seen is not None and (most is None or seen > most)
    if result.verdict != "refuted" and (found.is_unreliable or is_worse_elsewhere):
        note = f"by --enumerate, {result.reason}"
        return replace(traced, notes=(note,), interrupted=result.interrupted)
    why = f"only whole numbers were enumerated, as {found.stopped}"
    return replace(result, reason=f"{result.reason}; {why}")


def sorting_reaches_further(question: Question) -> bool:
    """Whether the number of tasks is open, and a trace of sorted jobs alone would settle more."""
    return question.space.leaves_open("tasks") and _first_traced_size(question) == _TRACED_TASKS


def _first_traced_size(question: Question) -> int:
    layout = question.space.layout()
    if len(layout.columns) > 1 or len(layout.shared) > 1 or not question.space.definition.tracing:
        return _FEW_TASKS
    return _SORTED_TASKS if question.is_sorted or question.algorithm.symmetric else _TRACED_TASKS


def _enumerated(question: Question) -> Worst:
    space = question.space
    if space.leaves_open("max_time") and (question.has_few_numbers or space.leaves_open("tasks")):
        largest = max([_FEW_NUMBERS, *(value for _, value in space.fixed)])
        question = replace(question, space=space.resized(max_time=largest))
    return _grown(Exhaustion, question, _FEW_TASKS)[0]


def _grown(method: type[Search], question: Question, first: int) -> tuple[Worst, SearchProgress]:
    """Search the space. If its number of tasks is open, go on from `first` while time is spare."""
    space, spare = question.space, min(question.deadline, time.monotonic() + question.spare_seconds)
    least = most = space.tasks
    if space.leaves_open("tasks"):
        least = max(first, space.min_tasks)
        most = max(least, _MOST_TASKS)
    settled = None
    for tasks in range(least, most + 1):
        started = time.monotonic()
        deadline = spare if settled else question.deadline
        search = method(replace(question, space=replace(space, tasks=tasks), deadline=deadline))
        _run(search)
        found, now = search.found, time.monotonic()
        is_late = now + _GROWTH * (now - started) > spare
        if found.stopped or found.violation or found.is_over(question) or is_late or tasks == most:
            break
        settled = search
    result = _judged(search)
    is_in_doubt = result.interrupted or found.is_unreliable or found.violation
    if settled and found.stopped and result.verdict == "unknown" and not is_in_doubt:
        return _judged(settled), settled.found
    return result, found


def _judged(search: Search) -> Worst:
    return judge(search.question, search.found, search.method, search.coverage())


def _run(search: Search) -> None:
    """Search until the end, the deadline or Ctrl-C."""
    found, question = search.found, search.question
    try:
        with time_limit(question.deadline - time.monotonic()):
            if _needs_our_threads(question) and isinstance(search, Trace):
                raise UntraceableError("it needs threads that only this process has")
            search.run()
    except UntraceableError as error:
        found.stopped, found.is_untraceable = f"the algorithm cannot be traced: {error}", True
    except (LimitError, TooManySolutionsError, OutOfTime) as error:
        is_late = isinstance(error, OutOfTime) or time.monotonic() >= question.deadline
        found.stopped = SearchProgress.OUT_OF_TIME if is_late else str(error)
    except KeyboardInterrupt:
        found.stopped = SearchProgress.INTERRUPTED


def _needs_our_threads(question: Question) -> bool:
    """Both searches run in forks, which lack our threads. One real run shows whether that harms."""
    if not isinstance(subject := question.algorithm.function, FunctionSubject):
        return False
    for instance in islice(samples(replace(question.space, where=None)), 1):
        with suppress(SubjectError, NotApplicableError):
            question.algorithm.run(instance)
    return subject.needs_this_process
