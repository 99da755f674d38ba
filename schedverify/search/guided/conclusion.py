"""From the best trial to a result: shrink it, and have it confirmed."""

import contextlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations
from random import Random

from schedverify.claims.claim import Verdict
from schedverify.core.layout import AMOUNTS, TIMES, Layout, Sketch, with_value
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.search.drawing import samples
from schedverify.search.guided.annealing import Found, SearchTask
from schedverify.search.guided.drafts import Entry, entries, with_values
from schedverify.search.guided.hunt_result import HuntResult
from schedverify.search.guided.moves import Neighbours
from schedverify.trials.confirmation import Confirmed, confirm
from schedverify.trials.repetition import Observed, doubt_about, is_users
from schedverify.trials.trial import Trial

_SHRINKING_TRIES = 3000
_FEW = 14
_WATCHED = 4
_FINITE_TRIES = 200
_HANG_SHRINKING_SECONDS = 2.0
_LEAST_PATIENCE = 0.08
_MOST_PAIRED = 10
_UNITS = (TIMES, ("weight",))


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
        around = Neighbours(search.layout, found.sketch._replace(groups=()), found.counts)
        other = search.attempt(around.draw(tasks, random))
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


def shrink(layout: Layout, sketch: Sketch, keeps: Callable[[Sketch], bool], tries: int) -> Sketch:
    """Return the simplest sketch that `keeps` accepts within so many calls.

    Each accepted sketch is simpler than the last, so a caller that is interrupted has its answer.
    """
    seen = {sketch}
    shrunk = True
    while shrunk:
        shrunk = False
        for simpler in _PASSES:
            candidates = simpler(layout, sketch)
            while (candidate := next(candidates, None)) is not None:
                if candidate in seen or size(candidate) >= size(sketch):
                    continue
                if len(seen) > tries:
                    return sketch
                seen.add(candidate)
                if keeps(candidate):
                    sketch, shrunk = candidate, True
                    candidates = simpler(layout, sketch)
    return sketch


def size(sketch: Sketch) -> tuple[int, int, int]:
    """Order sketches by their rows, then their values, then their tie-breaks."""
    return len(sketch.rows), sum(map(sum, sketch.rows)) + sum(sketch.shared), sum(sketch.tie_breaks)


def _fewer_rows(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    rows, jobs = sketch.rows, range(len(sketch.rows))
    for group in sketch.groups:
        if len(group) < len(rows):
            yield sketch.keeping([job for job in jobs if job not in group])
    chunk = len(rows) // 2
    while chunk:
        for start in range(0, len(rows), chunk):
            fewer = sketch.keeping([*jobs[:start], *jobs[start + chunk :]])
            yield from (fewer, fewer._replace(tie_breaks=()))
        chunk //= 2
    if layout.is_graph:
        return
    for kept, gone in permutations(jobs, 2):
        if not sketch.groups or any({kept, gone} <= set(group) for group in sketch.groups):
            merged = tuple(
                field.clamp(value + other) if field.kind == "time" else value
                for value, other, field in zip(rows[kept], rows[gone], layout.columns, strict=True)
            )
            joined = (*rows[:kept], merged, *rows[kept + 1 :])
            yield sketch._replace(rows=joined).keeping([*jobs[:gone], *jobs[gone + 1 :]])


def _scaled(sketch: Sketch, some: list[Entry], factor: Fraction) -> Sketch:
    values = {one: one.field.clamp(max(round(one.value * factor), 1)) for one in some}
    return with_values(sketch, values)


def _positive(layout: Layout, sketch: Sketch, kinds: tuple[str, ...]) -> list[Entry]:
    return [one for one in entries(layout, sketch, kinds) if one.value]


def _scaled_down(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    for some in filter(None, (_positive(layout, sketch, kinds) for kinds in _UNITS)):
        least, top = min(one.value for one in some), max(one.value for one in some)
        factors = {Fraction(new, top) for new in (*range(1, min(top, 25)), *_lower(top, 1))}
        factors |= {Fraction(1, divisor) for divisor in (2, 3, 4, 5, least)}
        yield from (_scaled(sketch, some, factor) for factor in sorted(factors))
        yield with_values(sketch, {one: one.field.clamp(one.value - 1) for one in some})


def _lower_equals(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    for some in (entries(layout, sketch, kinds) for kinds in _UNITS):
        for old in sorted({one.value for one in some}, reverse=True):
            equals = [one for one in some if one.value == old]
            for new in _lower(old, 0):
                yield with_values(sketch, {one: one.field.clamp(new) for one in equals})


def _lower_values(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    for one in entries(layout, sketch):
        yield from (with_values(sketch, {one: new}) for new in _lower(one.value, one.field.low))


def _lower_rows(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    """Scale one job's numbers together, which keeps its Smith ratio."""
    amounts = _positive(layout, sketch, AMOUNTS)
    for row in range(len(sketch.rows)):
        own = [one for one in amounts if one.row == row]
        least = min((one.value for one in own), default=1)
        yield from (_scaled(sketch, own, Fraction(new, least)) for new in _lower(least, 1))


def _lower_pairs(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    """Take one amount from two values, which keeps a sum or a difference between them."""
    times = [one for one in entries(layout, sketch, TIMES) if one.value > one.field.low]
    for pair in combinations(
        [one for one in times if one.row < len(sketch.rows)][:_MOST_PAIRED], 2
    ):
        room = min(one.value - one.field.low for one in pair)
        for left in _lower(room, 0):
            yield with_values(sketch, {one: one.value - room + left for one in pair})


def _plainer_ties(_: Layout, sketch: Sketch) -> Iterator[Sketch]:
    yield sketch._replace(tie_breaks=())
    for at, pick in enumerate(picks := sketch.tie_breaks):
        for new in _lower(pick, 0):
            yield sketch._replace(tie_breaks=with_value(picks, at, new))


def _lower(value: int, least: int) -> Iterator[int]:
    """Yield values from `least` up, each halving what is left of the way to `value`."""
    step = value - least
    while step > 0:
        yield value - step
        step //= 2


_PASSES = (
    _fewer_rows,
    _scaled_down,
    _lower_equals,
    _lower_values,
    _lower_rows,
    _lower_pairs,
    _plainer_ties,
)
