"""The worst ratio on one number of machines: which method is used, and up to how many tasks."""

import time
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

from schedverify.commands.worst_verdict import judge
from schedverify.errors import LimitError, NotApplicableError, TooManySolutionsError
from schedverify.functions.serving import SubjectError
from schedverify.functions.subjects import FunctionSubject
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.search.exhaustive.exhaustion import Exhaustion
from schedverify.search.samples import samples
from schedverify.search.symbolic.models import UntraceableError
from schedverify.search.symbolic.tracing import Trace
from schedverify.search.worst_result import Question, SearchProgress, Worst

Search: TypeAlias = Trace | Exhaustion

# Where the number of tasks is open, these are settled in any case: by a trace where a job is one
# number, by such a trace of sorted jobs, and by anything else.
_TRACED_TASKS, _SORTED_TASKS, _FEW_TASKS = 5, 7, 3
_MOST_TASKS = 12
_FEW_NUMBERS = 2
# One more task takes at least about so many times as long.
_GROWTH = 3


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
