"""From the best trial to a result: shrink it, and have it confirmed."""

import contextlib
from functools import partial
from random import Random

from schedverify.claims.claim import Verdict
from schedverify.core.layout import AMOUNTS, Sketch
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.search.drawing import samples
from schedverify.search.guided.annealing import Found, SearchTask
from schedverify.search.guided.drafts import entries
from schedverify.search.guided.hunt_result import HuntResult
from schedverify.search.guided.moves import MoveContext, neighbour
from schedverify.search.guided.shrinking import shrink
from schedverify.trials.confirmation import Confirmed, confirm
from schedverify.trials.repetition import Observed, doubt_about, is_users
from schedverify.trials.trial import Trial

_SHRINKING_TRIES = 3000
_FEW = 14
_WATCHED = 4
_FINITE_TRIES = 200
_HANG_SHRINKING_SECONDS = 2.0
_LEAST_PATIENCE = 0.08


def shrunk(search: SearchTask, found: Found, seconds: float) -> Found:
    """Return the smallest trial, within the time, that shows what this one does.

    Ctrl-C cuts it short, and keeps what it has.
    """
    smallest = found

    def keeps(sketch: Sketch) -> bool:
        nonlocal smallest
        other = search.attempt(sketch)
        if other is None or not _shows_as_much(search, other.trial, smallest.trial):
            return False
        smallest = other
        return True

    with contextlib.suppress(OutOfTime, KeyboardInterrupt), contextlib.ExitStack() as stack:
        if found.trial.is_hang:  # It is shrunk under a short limit.
            seconds, subject = _HANG_SHRINKING_SECONDS, search.aim.subjects[0]
            stack.callback(setattr, subject, "seconds", subject.seconds)
            subject.seconds = min(subject.seconds, max(_LEAST_PATIENCE, 3 * subject.slowest))
        stack.enter_context(time_limit(seconds))
        shrink(search.layout, found.sketch, keeps, _SHRINKING_TRIES)
        # The true optimum may allow a smaller instance than a planted schedule does.
        few = len(smallest.sketch.rows) <= min(_FEW, search.exact_tasks)
        if smallest.sketch.groups and few and keeps(smallest.sketch._replace(groups=())):
            shrink(search.layout, smallest.sketch, keeps, _SHRINKING_TRIES)
        if finite := _finite_counterexample(search, smallest):
            smallest = finite
            shrink(search.layout, finite.sketch, keeps, _SHRINKING_TRIES)
    return smallest


def _shows_as_much(search: SearchTask, new: Trial, old: Trial) -> bool:
    if old.fault:
        return new.fault is not None and new.fault.rule == old.fault.rule
    if new.fault:
        return not old.failed
    if old.failed and not search.keep_going:
        return new.failed and (new.ratio is not None or old.ratio is None)
    return (new.failed, new.score) >= (old.failed, old.score)


def _finite_counterexample(search: SearchTask, found: Found) -> Found | None:
    """An optimum of 0 refutes every ratio, but a paper may have set that case aside."""
    trial, random = found.trial, Random(0)
    if search.keep_going or not (trial.failed and trial.better and trial.ratio is None):
        return None
    if len(found.sketch.rows) > search.exact_tasks:
        return None
    tasks = min(search.layout.space.tasks, search.exact_tasks)
    for _ in range(_FINITE_TRIES):
        start, context = found.sketch._replace(groups=()), MoveContext(found.counts)
        other = search.attempt(neighbour(search.layout, start, context, tasks, random))
        if other and other.trial.failed and not other.trial.fault:
            if other.trial.ratio is not None:
                return other
            found = other
    return None


def confirmed(
    search: SearchTask, small: Found, found: Found, seconds: float, claim: str | None
) -> tuple[Found, Confirmed]:
    """Confirm the shrunk trial. If that does not stand, confirm the one that the search found."""
    check = partial(confirm, search.aim, seconds=seconds, claim=claim)
    if not small.trial.failed:  # It speaks for all the others, which may have drawn.
        for algorithm in filter(is_users, search.aim.algorithms):
            others = [Observed(one) for one in samples(search.space) if one.tasks <= _FEW]
            if doubt := doubt_about(algorithm, others[-_WATCHED:], for_all=False, hash_seeds=0):
                return found, Confirmed(found.trial, doubt)
    if small.sketch != found.sketch:
        if small.trial.is_hang:  # It has had only the short limit so far.
            small = search.attempt(small.sketch) or small
        result = check(small.trial, others=samples(search.space))
        is_lost = result.doubt.rule == "repeat" if result.doubt else not result.trial.failed
        if not (found.trial.failed and is_lost):
            return small, result
    return found, check(found.trial, others=samples(search.space))


def limits(search: SearchTask, found: Found, result: HuntResult) -> list[str]:
    """Return notes on how the true worst ratio may lie above the one reported."""
    notes, layout, sketch = [], search.layout, found.sketch
    if sketch.groups and result.better and not result.confirmed:
        notes.append("the better schedule was planted, so the ratio is a lower bound")
    values = [one.value for one in entries(layout, sketch, AMOUNTS)]
    top = layout.space.max_time
    if result.verdict == Verdict.TESTED and result.ratio != 1 and top in values:
        notes.append(
            f"the instance needs the largest number allowed, {top}; the worst ratio may only be "
            "approached, so try a larger --max-time"
        )
    return notes
