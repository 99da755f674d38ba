"""`worst`: the exact worst ratio, and a claim's verdict on each size that it leaves open."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

from schedverify.claims.algorithm import Algorithm, Conditions
from schedverify.commands.bracket import Progress, silent
from schedverify.commands.hunt import hunt
from schedverify.commands.resolve import AnySubject, opened, problem_in
from schedverify.commands.worst_methods import sorting_reaches_further, worst_on
from schedverify.commands.worst_verdict import judge
from schedverify.core.problem import Problem
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.space import SEVERAL_MACHINES, Space
from schedverify.errors import InputError, LimitError, NotApplicableError, TooManySolutionsError
from schedverify.functions.settings import Settings
from schedverify.search.sweeps import Over, Point, Sweep, sweep, sweepable
from schedverify.search.worst_result import Question, SearchProgress, Worst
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
