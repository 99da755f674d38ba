"""The runs on which a theorem's assumptions are evaluated, and the library's descriptions of them.

The library's files say the same however the jobs are numbered. An algorithm's lines may not, as in
"the jobs are sorted", so a run is described under each usual numbering until one meets them.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from schedverify.claims.algorithm import Algorithm, AnyRun, Run
from schedverify.claims.claim import Description
from schedverify.claims.ties import Ties
from schedverify.core.instance import Instance
from schedverify.core.layout import Sketch
from schedverify.core.schedule import Piece, Schedule
from schedverify.core.space import Space
from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.functions.statements import admits
from schedverify.lemmas import Lemma, shipped_lemma
from schedverify.solvers.optimum import optimum
from schedverify.trials.in_papers import require_feasible

_SMALL = 5
MOST_MACHINES = 13
_MACHINES = (2, 4, 5, MOST_MACHINES)
# Code takes 100, 10^9 or 10^18 for infinity, and floats round from 2^53 on.
_NUMBERS = (1000, 10**20)
Order = Sequence[int]
Describe = Callable[[AnyRun, Schedule, Order], Description]


def small_part(space: Space) -> Space:
    """Return the instances of a space whose optimum is found at once."""
    tasks = max(space.min_tasks, min(space.tasks, _SMALL))
    return space.resized(machines=space.machines, tasks=tasks, max_time=min(space.max_time, _SMALL))


def beyond(space: Space, any_machines: bool) -> list[list[Space]]:
    """Return series of ever larger spaces: with more jobs, larger numbers, and other machines.

    A series is given up where an algorithm or a formula meets a limit.
    """

    def resized(**sizes: int) -> Space:
        own = {"machines": space.machines, "tasks": space.tasks, "max_time": space.max_time}
        return space.resized(**own | sizes)

    series = [[space, resized(tasks=2 * space.tasks + 2, max_time=min(space.max_time, 20))]]
    if space.kind.has_numbers:
        tops = sorted({4 * space.max_time, *(top for top in _NUMBERS if top > 8 * space.max_time)})
        series.append([resized(max_time=top) for top in tops])
    varies = any_machines or space.leaves_open("machines")
    if varies and space.kind.has_machines and space.kind.machines is None:
        series.append([resized(machines=m, tasks=max(space.tasks, m + 3)) for m in _MACHINES])
    return series


def draw(space: Space, count: int) -> Iterator[Instance]:
    """Yield seeded instances of a space. Every other one has its full size."""
    chance, layout = random.Random(0), space.layout()
    for number in range(count):
        tasks = chance.randint(space.min_tasks, space.tasks) if number % 2 else space.tasks
        shared, *rows = (
            tuple(chance.randint(field.low, field.high) for field in fields)
            for fields in (layout.shared, *[layout.columns] * tasks)
        )
        if admits(space, instance := layout.build(Sketch(tuple(rows), shared))):
            yield instance


@lru_cache(maxsize=512)
def runs_of(algorithm: Algorithm, instance: Instance) -> list[tuple[tuple[int, ...], AnyRun]]:
    """Return the distinct runs, each after its tie-breaks: the first options, and random ones."""
    found: dict[Schedule, tuple[tuple[int, ...], AnyRun]] = {}
    for seed in (0, 1):
        ties = Ties(random.Random(seed).choices(range(720), k=200) if seed else None)
        try:
            run = algorithm.run(instance, ties)
        except NotApplicableError:
            continue
        require_feasible(algorithm, run)
        found.setdefault(run.schedule, (tuple(ties.picks), run))
    return list(found.values())


@lru_cache(maxsize=512)
def best_run(instance: Instance) -> AnyRun:
    """Return an optimal schedule, as a run."""
    return Run(instance, optimum(instance).schedule, None)


def at_speed_one(run: AnyRun) -> AnyRun:
    """Return a schedule that a guarantee may be held against: the run's own, unless it is fast."""
    if run.schedule.speed == 1:
        return Run(run.instance, run.schedule, None)
    if run.instance.tasks > 2 * _SMALL:
        raise LimitError("the instance is too large for a schedule to compare with")
    return best_run(run.instance)


def optimal(problem: str) -> Algorithm:
    """Return the algorithm whose runs stand for the instances, in a claim about each instance."""
    return Algorithm("an optimal schedule", problem, "", lambda instance, _: best_run(instance))


def library_descriptions(lemma: Lemma, run: AnyRun, other: Schedule) -> Iterator[Description]:
    """Yield the description of a run under each numbering, for a lemma that extends such a file."""
    for name, describe in _FILES.items():
        if all(each in lemma.assumptions for each in shipped_lemma(name).assumptions):
            try:
                yield from (describe(run, other, order) for order in _numberings(run))
            except (AttributeError, KeyError, TypeError):
                raise InputError(f"{name} does not describe this {run.instance.problem}") from None
            return
    raise InputError(f"give `describe`, or let {lemma.id} extend one of {', '.join(_FILES)}")


def _numberings(run: AnyRun) -> Iterator[Order]:
    fields, jobs = run.instance.fields(), range(run.instance.tasks)
    p = [min(filter(None, x), default=0) if isinstance(x, list) else x for x in fields["p"]]
    starts = {piece.task: (piece.start, piece.end) for piece in run.schedule.pieces}
    yield jobs
    yield sorted(jobs, key=lambda j: -p[j])
    yield sorted(jobs, key=lambda j: p[j])
    if starts:
        yield sorted(jobs, key=lambda j: starts[j])
        yield sorted(jobs, key=lambda j: (starts[j][0], -p[j]))


def _pieces(schedule: Schedule, order: Order) -> list[Piece]:
    by_job = {piece.task: piece for piece in schedule.pieces}
    if len(by_job) < len(schedule.pieces):
        raise TypeError("a job has several pieces")
    return [by_job[job] for job in order]


def _identical(run: AnyRun, other: Schedule, order: Order) -> Description:
    fields = run.instance.fields()
    return {
        "n": len(order),
        "m": fields["m"],
        "p": [fields["p"][job] for job in order],
        "A": [1 + (piece.machine or 0) for piece in _pieces(run.schedule, order)],
        "B": [1 + (piece.machine or 0) for piece in _pieces(other, order)],
        "T": max((piece.end for piece in other.pieces), default=0),
    }


def _unrelated(run: AnyRun, other: Schedule, order: Order) -> Description:
    described = _identical(run, other, order)
    speeds = run.instance.fields().get("s", [1] * described["m"])
    rows = [x if isinstance(x, list) else [Fraction(x) / s for s in speeds] for x in described["p"]]
    times = [[time or 0 for time in row] for row in rows]
    allowed = [[int(time is not None) for time in row] for row in rows]
    return {**described, "p": times, "allowed": allowed}


def _one_machine(run: AnyRun, other: Schedule, order: Order) -> Description:
    fields = dict(run.instance.fields())
    fields.setdefault("d", [-q for q in fields.get("q", [0] * len(order))])
    described: dict[str, Any] = {
        name: [fields[name][job] if name in fields else default for job in order]
        for name, default in {"p": 1, "w": 1, "r": 0, "d": 0}.items()
    }
    ours, theirs = ([piece.end for piece in _pieces(s, order)] for s in (run.schedule, other))
    late = max((end - due for end, due in zip(theirs, described["d"], strict=True)), default=0)
    return {**described, "n": len(order), "C": ours, "D": theirs, "T": late}


def _bins(run: AnyRun, other: Any, order: Order) -> Description:
    def numbered(packing: Any) -> list[int]:
        bin_of = {item: k for k, items in enumerate(packing.value) for item in items}
        opened = list(dict.fromkeys(bin_of[item] for item in order))
        return [1 + opened.index(bin_of[item]) for item in order]

    fields, ours, theirs = run.instance.fields(), numbered(run.schedule), numbered(other)
    counts = {"n": len(order), "K": max(ours, default=0), "L": max(theirs, default=0)}
    sizes = [fields["p"][item] for item in order]
    return {**counts, "capacity": fields["capacity"], "p": sizes, "A": ours, "B": theirs}


_FILES: dict[str, Describe] = {
    "library/identical-machines": _identical,
    "library/unrelated-machines": _unrelated,
    "library/one-machine": _one_machine,
    "library/bins": _bins,
}
