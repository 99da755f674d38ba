"""A run, in the terms of the lemma files of section 3. Times are in steps."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from schedverify import Run, Schedule
from schedverify.papers.kulkarni_li.precedence.algorithms import (
    LP_MIGRATORY,
    OUR_SPEED,
    run_at_speed,
)
from schedverify.papers.kulkarni_li.precedence.potential import replays
from schedverify.papers.kulkarni_li.stretches import Description, Number, cut, scaled
from schedverify.papers.shared import with_details


def program(run: Run[Any, Any], _: object = None, jobs: Sequence[int] = ()) -> Description:
    """Describe the program's solution, with the jobs in this order. It has one slot a step."""
    dag, fractional, jobs = run.details.dag, run.details.fractional, jobs or run.instance.jobs
    ends = fractional.axis.ends
    steps = range(ends[-1] + 1)
    by_step = [
        {ends[slot]: share - done.get(slot - 1, 0) for slot, share in done.items()}
        for done in fractional.done
    ]
    return {
        "n": len(jobs),
        "m": run.instance.machines,
        "H": ends[-1],
        "p": [dag.times[j] for j in jobs],
        "r": [dag.releases[j] for j in jobs],
        "before": [[dag.ancestors[j] >> i & 1 for j in jobs] for i in jobs],
        "D": [run.details.deadlines[j] for j in jobs],
        "y": [{t: by_step[j].get(t, 0) for t in steps} for j in jobs],
        "g": [{t: dag.cost(j, t) for t in steps} for j in jobs],
        "value": fractional.value,
        "ceiling": fractional.ceiling,
        "by_means": int(fractional.by_means),
        "exact": int(fractional.is_relaxation),
    }


def windows(run: Run[Any, Any], _: Schedule) -> Iterator[Description]:
    """Add each window from a bend of the demand to a half-point."""
    described, dag = program(run), run.details.dag
    halves = (r + Fraction(p, 2) for r, p in zip(dag.releases, dag.times, strict=True))
    starts = {*dag.releases, *halves}
    for b in set(run.details.deadlines):
        yield from ({**described, "a": a, "b": b} for a in starts if a <= b)


def priority(
    run: Run[Any, Any], _: object = None, jobs: Sequence[int] = (), cuts: Iterable[Number] = ()
) -> Description:
    """Add the migratory schedule. A job of no length has a window of no length."""
    details, jobs = run.details, jobs or run.instance.jobs
    speed = details.migratory.speed
    pieces = scaled(details.migratory.pieces, tick := Fraction(1, speed.numerator))
    stretches = cut(pieces, jobs, speed, [*cuts, *details.dag.releases])
    ends = [end * tick for end in details.migratory.ends]
    return program(run, jobs=jobs) | {
        "speed": speed,
        "K": len(stretches.span),
        "time": stretches.time,
        "span": stretches.span,
        "runs": stretches.runs,
        "rank": [details.order.index(j) for j in jobs],
        "S": [min((p.start for p in pieces if p.task == j), default=ends[j]) for j in jobs],
        "C": [ends[j] for j in jobs],
        "cost": [details.dag.cost(j, ends[j]) for j in jobs],
    }


def potentials(run: Run[Any, Any], _: Schedule) -> Iterator[Description]:
    """Add the potential for each fixed job, from time 0 on. The fresh points are among the cuts."""
    found = replays(run.details)
    d = priority(run, cuts=(t for replay in found for gap in replay.gaps for t in gap))
    jobs, time = run.instance.jobs, d["time"]
    place = {t: k for k, t in time.items()}
    reach = [[Fraction(r)] for r in d["r"]]
    for own, runs in zip(reach, d["runs"], strict=True):
        for work, running in zip(d["span"], runs, strict=True):
            own.append(own[-1] + Fraction(work * running, 2))
    waits = [max([d["r"][j], *(d["C"][i] for i in jobs if d["before"][i][j])]) for j in jobs]
    for fixed, _stretches, gaps in found:
        kept = [j for j in jobs if d["rank"][j] <= d["rank"][fixed]]
        ready = [[j for j in kept if waits[j] <= t < d["C"][j]] for t in time.values()]
        yield d | {
            "f": fixed + 1,
            "phi": {k: min([t, *(reach[j][k] for j in ready[k])]) for k, t in time.items()},
            "last": [min([time[k], *(reach[j][k] for j in ready[k - 1])]) for k in time if k],
            "gaps": [{"a": place[a], "b": place[b]} for a, b in gaps],
        }


def each_gap(run: Run[Any, Any], other: Schedule) -> Iterator[Description]:
    """Add each time from a fresh point to the next."""
    return (d | gap for d in potentials(run, other) for gap in d["gaps"])


def last_gap(run: Run[Any, Any], other: Schedule) -> Iterator[Description]:
    """Add the time from the last fresh point to the fixed job's end."""
    return (d | d["gaps"][-1] for d in potentials(run, other))


def relaxation(run: Run[Any, Any], other: Schedule) -> Description:
    """Describe our program on the run's instance, beside the other schedule."""
    ours = LP_MIGRATORY.run(run.instance, growth=0)
    return program(ours) | _other(ours, other, run.instance.jobs)


def migratory(run: Run[Any, Any], other: Schedule) -> Description:
    """Describe a run of `lp-migratory`, whose cost has the ends as the problem defines them."""
    dag, ends = run.details.dag, _ends(run, run.schedule)
    costs = list(map(dag.cost, run.instance.jobs, ends))
    return priority(run) | _other(run, other, run.instance.jobs) | {"C": ends, "cost": costs}


def also_at_speed_4(run: Run[Any, Any], other: Schedule) -> Iterator[Description]:
    """Add the same order at speed 4."""
    slower = run_at_speed(run.details.dag, run.details.order, OUR_SPEED)
    yield (described := migratory(run, other))
    yield described | priority(with_details(run, migratory=slower))


def one_machine_each(run: Run[Any, Any], _: object = None) -> Description:
    """Add the new schedule. The jobs are in the order of placing, after those of no length."""
    details, jobs, ends = run.details, _as_placed(run), _ends(run, run.schedule)
    machine = {w.job: i for i, queue in enumerate(details.queues, 1) for w in queue}
    pieces = scaled(run.schedule.pieces, run.instance.time_scale)
    stretches = cut(pieces, jobs, run.schedule.speed)
    return priority(run, jobs=jobs) | {
        "new_speed": run.schedule.speed,
        "A": [machine.get(j, 1) for j in jobs],
        "L": len(stretches.span),
        "cut": stretches.time,
        "gain": stretches.span,
        "on": stretches.on,
        "F": [ends[j] for j in jobs],
        "new_cost": [details.dag.cost(j, ends[j]) for j in jobs],
    }


def nonmigratory(run: Run[Any, Any], other: Schedule) -> Description:
    """Describe a run of `lp-nonmigratory`."""
    return one_machine_each(run) | _other(run, other, _as_placed(run))


def _as_placed(run: Run[Any, Any]) -> list[int]:
    empty = [job for job, time in enumerate(run.instance.times) if not time]
    return empty + [window.job for window in run.details.windows]


def _ends(run: Run[Any, Any], schedule: Schedule) -> list[Number]:
    return [end * run.instance.time_scale for end in run.instance.completion_times(schedule)]


def _other(run: Run[Any, Any], other: Schedule, jobs: Sequence[int]) -> Description:
    """Describe a schedule at speed 1, the same with its idle machines filled, and that one's
    solution of the program. A list schedule stands in for one that is faster."""
    instance, dag = run.instance, run.details.dag
    other = other if other.speed == 1 else instance.by_priority(instance.topological_order)
    pieces, ends = scaled(other.pieces, instance.time_scale), _ends(run, other)
    steps = range(run.details.fractional.axis.ends[-1] + 1)
    theirs = [{p.task for p in pieces if p.start < t <= p.end} for t in steps]
    filled: list[list[int]] = [[]]
    left, free = list(dag.times), []
    for t in steps:
        unfinished = sum(1 << j for j in jobs if left[j])
        free.append([j for j in jobs if dag.releases[j] <= t and not dag.ancestors[j] & unfinished])
        if t + 1 in steps:
            ready = sorted((j not in theirs[t + 1], j) for j in free[t] if left[j])
            filled.append([j for _, j in ready[: instance.machines]])
            left = [work - (j in filled[-1]) for j, work in enumerate(left)]

    def share(j: int, t: int) -> Number:
        if dag.times[j]:
            return Fraction(j in filled[t], dag.times[j])
        return (j in free[t]) - (t > 0 and j in free[t - 1])

    return {
        "longest": max(r + p for r, p in zip(dag.releases, dag.times, strict=True)),
        "r0": [dag.steps(instance.releases[j]) for j in jobs],
        "depth": [instance.topological_order.index(j) for j in jobs],
        "B": [min((p.start for p in pieces if p.task == j), default=ends[j]) for j in jobs],
        "O": [ends[j] for j in jobs],
        "their_cost": [dag.cost(j, ends[j]) for j in jobs],
        "other": [{t: int(j in theirs[t]) for t in steps} for j in jobs],
        "filled": [{t: int(j in filled[t]) for t in steps} for j in jobs],
        "z": [{t: share(j, t) for t in steps} for j in jobs],
    }
