"""Controls: false variants of a claim, which its tests, hunts and enumerations must refute."""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from schedverify.claims.algorithm import Algorithm, AnyRun, Run
from schedverify.claims.checks import Check, Comparison, Control, Guarantee, Property, Rule
from schedverify.claims.claim import algorithms_in
from schedverify.claims.ties import Ties
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.judging import infeasibilities
from schedverify.core.ratio_claim import Term
from schedverify.core.schedule import Schedule
from schedverify.errors import InputError, LimitError, NotApplicableError, ParameterError
from schedverify.exact.numbers import Number, brief, read_number
from schedverify.exact.surds import Exact, quotient

# A control that fails on one job or two shows nothing of a search's reach.
FEWEST_TASKS = 3

_ONE_SLIP_IN = 16
_ONE_PEEK_IN = 4
_LISTED = 24


def weakened(
    description: str, spoil: Callable[[AnyRun], AnyRun], only: type[Check] | None = None
) -> Control:
    """The claim about a faulty algorithm of this `description`, whose run is `spoil(run)`.

    With `only`, checks of any other kind are left out, so that this kind must do the catching.
    """

    def spoiled(run: AnyRun) -> AnyRun:
        if not isinstance(other := spoil(run), Run):
            raise ParameterError(f"the control {description!r} gave {brief(other)}, and no `Run`")
        return other

    def change(check: Check) -> Check | None:
        if isinstance(check, Property) or (only and not isinstance(check, only)):
            return None
        if isinstance(check, Rule):
            return replace(check, compare=lambda run: check.compare(spoiled(run)))
        return replace(check, algorithms=tuple(_spoiled(one, spoiled) for one in check.algorithms))

    return Control(description, change)


def changing(description: str, **fields: Any) -> Control:
    """The claim's checks on runs with other `fields`, such as algorithms for which it is false."""
    return Control(description, lambda c: c.changed(**fields) if c.applies else None)


def smaller_ratio(description: str, ratio: Term) -> Control:
    """The claim's guarantees with another `ratio`, under a `description`."""
    return Control(description, lambda c: c.changed(ratio=ratio) if c.claimed else None)


def tightened(description: str, factor: object, where: str = "") -> Control:
    """The claim's inequalities with the right side times `factor`, under a `description`.

    Only those whose place contains `where` are taken.
    """
    cut = 1 - read_number(factor, "factor")

    def tighten(comparisons: Iterable[Comparison]) -> Iterator[Comparison]:
        for comparison in comparisons:
            if comparison.relation != "==" and where in comparison.where:
                size = max(comparison.right, -comparison.right)
                yield comparison._replace(right=comparison.right - cut * size)

    def change(check: Check) -> Any:
        if isinstance(check, Guarantee):
            return None
        return check.changed(compare=lambda *about: tighten(check.compare(*about)))

    return Control(description, change)


def instead(description: str, false: Check) -> Control:
    """A `false` check of this `description`, in place of each of the claim's of the same kind."""
    return Control(description, lambda check: false if type(check) is type(false) else None)


def automatic(checks: Sequence[Check]) -> Control:
    """Return the control of a claim that declares none."""
    worst = weakened("the worst of a few other answers", _worst_answer)
    if any(check.is_gap for check in checks):
        # Where the bound is always the optimum, the space says nothing of its gap.
        exact = smaller_ratio("no gap at all", 1)
        return Control("a gap half as far from 1, or a hundredth below it", _halfway, exact)
    claims = [check.claimed for check in checks if check.claimed]
    is_optimal = any((claim.ratio, claim.plus) == (1, 0) for claim in claims)
    if is_optimal and all(one.speed == 1 for one in algorithms_in(checks)):
        return weakened(f"a slightly worse answer on one instance in {_ONE_SLIP_IN}", _rare_slip)
    if claims:
        # Where even a bad answer meets the ratio, the space says nothing of the algorithm.
        return Control("a guarantee half as far from the optimum", _halfway, worst, needs_both=True)
    if not any(isinstance(check, Rule) for check in checks):
        worst = tightened("the larger side halved", Fraction(1, 2))
    return replace(tightened("the larger side cut by a tenth", Fraction(9, 10)), fallback=worst)


def planted(control: Control, checks: Sequence[Check]) -> list[Check]:
    """Return the control's checks, which apply only where an instance has enough tasks."""
    changed = filter(None, dict.fromkeys(control.change(check) for check in checks))
    return [_on_larger_instances(one if control is PEEK else _offline(one)) for one in changed]


def _offline(check: Check) -> Any:
    """A control of a ratio or a statement must fail by that, and not by looking ahead."""
    free = (replace(one, online=False, non_clairvoyant=False) for one in check.algorithms)
    return check.changed(algorithms=tuple(free))


def _peeking(check: Check) -> Check | None:
    """Return a check that only a look ahead can fail, on algorithms that do look ahead."""

    def spoil(run: AnyRun) -> AnyRun:
        choice, is_lawful = divmod(_digest(run.instance), _ONE_PEEK_IN)
        others = [] if is_lawful else other_runs(run)
        return others[choice % len(others)] if others else run

    limited = [one for one in check.algorithms if one.online or one.non_clairvoyant]
    if not (limited and check.applies):
        return None
    algorithms = tuple(_spoiled(one, spoil) for one in limited)
    return Rule(algorithms, lambda _: [Comparison("nothing", 0, 0)], check.applies)


PEEK = Control(f"an algorithm that looks ahead on one instance in {_ONE_PEEK_IN}", _peeking)


def _on_larger_instances(check: Check) -> Check:
    if isinstance(check, Property):
        return Property(
            lambda instance, ties: (
                check.compare(instance, ties) if instance.tasks >= FEWEST_TASKS else ()
            )
        )
    if isinstance(check, Guarantee) and not check.algorithms:  # A gap has no run to apply to.

        def ratio(instance: Instance) -> Exact:
            if instance.tasks < FEWEST_TASKS:
                raise NotApplicableError("too few tasks for a control")
            return check.claimed.on(instance).ratio

        return replace(check, ratio=ratio)
    return replace(
        check, applies=lambda run: run.instance.tasks >= FEWEST_TASKS and check.applies(run)
    )


def _spoiled(algorithm: Algorithm, spoil: Callable[[AnyRun], AnyRun]) -> Algorithm:
    def function(instance: Instance, ties: Ties, **_: object) -> AnyRun:
        run = spoil(algorithm.run(instance, ties))
        if run.violations(algorithm.speed):
            raise NotApplicableError("the control's answer is infeasible")
        return Run(instance, run.schedule, run.details, draws=run.draws)

    return replace(algorithm, function=function, symmetric=False, takes_speed=True)


def _halfway(check: Check) -> Any:
    if (claim := check.claimed) is None:
        return None
    best = Fraction(1) / max([1, *(one.speed for one in check.algorithms)])

    def ratio(instance: Instance) -> Exact:
        claimed = claim.on(instance)
        if claimed.ratio > best or claimed.plus:
            return quotient(best + claimed.ratio, 2)
        return claimed.ratio * Fraction(99, 100)

    return check.changed(ratio=ratio, plus=lambda instance: quotient(claim.on(instance).plus, 2))


def _worst_answer(run: AnyRun) -> AnyRun:
    return [run, *worse_runs(run)][-1]


def _rare_slip(run: AnyRun) -> AnyRun:
    return run if _digest(run.instance) % _ONE_SLIP_IN else [*worse_runs(run), run][0]


def _digest(instance: Instance) -> int:
    return zlib.crc32(json.dumps(instance.to_json()).encode())


def other_runs(run: AnyRun) -> list[AnyRun]:
    """Return the run with each of a few feasible answers in place of its own."""
    feasible = (one for one in _candidates(run) if not infeasibilities(run.instance, one))
    return [replace(run, schedule=schedule, draws=()) for schedule in feasible]


def worse_runs(run: AnyRun) -> list[AnyRun]:
    """Return the run with each of a few worse answers in place of its own, the worst last."""
    sign = -1 if problem_of(run.instance).maximise else 1
    worse = [other for other in other_runs(run) if sign * other.cost > sign * run.cost]
    return sorted(worse, key=lambda other: sign * other.cost)


def one_at_a_time(schedule: Schedule) -> Schedule:
    """Return the same pieces in the order of their starts, with no two at once."""
    now: Number = 0
    pieces = []
    for piece in sorted(schedule.pieces, key=lambda piece: piece.start):
        start = max(now, piece.start)
        now = start + piece.end - piece.start
        pieces.append(piece._replace(start=start, end=now))
    return replace(schedule, pieces=tuple(pieces))


def _candidates(run: AnyRun) -> Iterator[Schedule]:
    instance, solutions = run.instance, problem_of(run.instance).solutions
    tasks = list(range(instance.tasks))
    if pieces := run.schedule.pieces:
        yield one_at_a_time(run.schedule)
        started = list(dict.fromkeys(p.task for p in sorted(pieces, key=lambda p: p.start)))
        tasks = started if len(started) == len(tasks) else tasks
    answers = [
        {"order": tasks[:-2] + tasks[:-3:-1]},
        {"order": tasks[::-1]},
        {"priority": tasks[::-1]},
        {"assignment": [0] * len(tasks)},
        {"groups": [[task] for task in tasks]},
    ]
    for answer in answers:
        with suppress(InputError):  # Each problem takes only some of these.
            yield solutions.read(instance, answer)
    with suppress(LimitError):
        yield from islice(solutions.every(instance), _LISTED)
