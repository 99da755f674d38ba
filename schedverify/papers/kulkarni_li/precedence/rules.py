"""The lemmas of section 3, as comparisons on a run in the instance's unit, and their controls."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any, TypeAlias

from schedverify import (
    Comparison,
    DelayCost,
    Precedence,
    Property,
    Rule,
    Run,
    Ties,
    instead,
    none_of,
    optimum,
    weakened,
)
from schedverify.exact.numbers import Number, divide
from schedverify.papers.kulkarni_li.precedence.algorithms import (
    LP_NONMIGRATORY,
    OUR_SPEED,
    MigratoryDetails,
    NonMigratoryDetails,
    PrioritySchedule,
    extra_speed,
    least_factor,
    lp_migratory,
    relax,
    run_at_speed,
)
from schedverify.papers.kulkarni_li.precedence.hardness import weights_are_followers
from schedverify.papers.kulkarni_li.precedence.potential import replays
from schedverify.papers.shared import with_details
from schedverify.problems.shared.preemptive.steps import WholeDag

DagRun: TypeAlias = Run[Precedence, MigratoryDetails]

PAPER_KAPPA = 2


def relaxation(instance: Precedence, fault: Number = 0) -> Iterator[Comparison]:
    """With one slot a step, the program's value is at most the optimum. Slots grow by `fault`."""
    value = relax(instance, fault, False)[1].value
    yield Comparison("the program's value", value, optimum(instance).cost)


def on_the_papers_program(instance: Precedence, ties: Ties) -> Iterator[Comparison]:
    """Its value is at most twice the optimum, and Claim 3.1 and Lemma 3.2 hold of it. So do
    Lemmas 3.3 and 3.8, where its half-points are in order."""
    run = lp_migratory(instance, ties, growth=0, program="paper")
    yield Comparison("its value", run.details.fractional.value, 2 * optimum(instance).cost)
    yield from half_point_cost(run)
    yield from demand_fits(run)
    if run.details.is_covered:
        yield from deadlines_kept(run)
        yield from twice_the_program(run)


def means_are_not_enough() -> Iterator[Comparison]:
    """An urgent job follows one that costs nothing, beside a long job that must not wait.

    The program does the urgent job at once, but for a small share at the far horizon that keeps
    its mean time in order. The schedule runs the long job before the predecessor.
    """
    free = DelayCost(weight=0)
    urgent, long = (DelayCost("steps", w, points=((due, 1),)) for w, due in [(1, 2), (10, 13)])
    after = ((), (0,), (), ())
    instance = Precedence(1, (1, 1, 12, 0), (0, 0, 0, 60), (free, urgent, long, free), after)
    run = lp_migratory(instance, Ties(), program="paper")
    (first, second, *_), value = run.details.deadlines, run.details.fractional.value
    yield Comparison("a half-point, and that of the predecessor", second, first, "<")
    yield Comparison(
        "it, and the job's end", second, instance.completion_times(run.schedule)[1], "<"
    )
    yield Comparison("twice the program's value, and the cost", 2 * value, run.cost, "<")


def half_point_cost(run: DagRun) -> Iterator[Comparison]:
    """Claim 3.1."""
    details = run.details
    for job, paid in enumerate(details.fractional.job_costs):
        cost = details.dag.cost(job, details.deadlines[job])
        yield Comparison(run.instance.task_name(job), cost, 2 * paid)


def demand_fits(run: DagRun, kappa: int = PAPER_KAPPA) -> Iterator[Comparison]:
    """Lemma 3.2, at the tightest a for each deadline b.

    As a rises, the slack turns from falling to rising only at a release, so those and b suffice.
    """
    dag, deadlines = run.details.dag, run.details.deadlines
    capacity = kappa * run.instance.machines
    bends: dict[int, int] = defaultdict(int)  # in half steps, as is the work
    due = sorted(run.instance.jobs, key=deadlines.__getitem__)
    for deadline, jobs in groupby(due, deadlines.__getitem__):
        for job in jobs:
            bends[2 * dag.releases[job] + dag.times[job]] += 1
            bends[2 * dag.releases[job]] -= 1
        b = 2 * deadline
        work = slope = 0
        found = []
        for later, a in pairwise(sorted({b, *bends}, reverse=True)):
            slope += bends.get(later, 0)
            work += slope * (later - a)
            if a <= b and work:
                found.append((capacity * (b - a) - work, a, work))
        if found:
            _, a, work = min(found)
            start, end, left = (dag.time(divide(half, 2)) for half in (a, b, work))
            yield Comparison(f"from {start} to {end}", left, capacity * (end - start))


def deadlines_kept(run: DagRun) -> Iterator[Comparison]:
    """Lemma 3.3."""
    return _by_deadlines(run.details.dag, run.details.deadlines, run.details.migratory)


def potential_rises(run: DagRun) -> Iterator[Comparison]:
    """Claim 3.4. Between events it is a least of rising lines, so only events can break it."""
    time = run.details.dag.time
    for replay in replays(run.details):
        name = run.instance.task_name(replay.job)
        if pairs := list(pairwise(replay.stretches)):
            before, after = min(pairs, key=lambda pair: pair[1].first - pair[0].last)
            where = f"up to {name}, at time {time(after.start)}"
            yield Comparison(where, time(before.last), time(after.first))


def little_idling(run: DagRun) -> Iterator[Comparison]:
    """Lemma 3.6, from each fresh point to a later next one."""
    time, alpha = run.details.dag.time, Fraction(run.details.migratory.speed, 2)
    for replay in replays(run.details):
        for a, b in (gap for gap in replay.gaps if gap[0] < gap[1]):
            where = f"up to {run.instance.task_name(replay.job)}, from {time(a)} to {time(b)}"
            yield Comparison(where, time(replay.length(a, b, busy=False)), time((b - a) / alpha))


def little_waiting(run: DagRun) -> Iterator[Comparison]:
    """Lemma 3.7: the busy time since the last fresh point, and so the job's end."""
    time, alpha = run.details.dag.time, Fraction(run.details.migratory.speed, 2)
    for replay in replays(run.details):
        (a, end), due = replay.gaps[-1], run.details.deadlines[replay.job]
        name = run.instance.task_name(replay.job)
        busy, allowed = replay.length(a, end, busy=True), PAPER_KAPPA * (due - a) / alpha
        yield Comparison(f"up to {name}, busy time since {time(a)}", time(busy), time(allowed))
        yield Comparison(f"the end of {name}", time(end), time(due))


def twice_the_program(run: DagRun) -> Iterator[Comparison]:
    """The cost is at most twice the program's value."""
    yield Comparison("cost against twice the lp value", run.cost, 2 * run.details.fractional.value)


def half_the_demand(run: DagRun) -> Iterator[Comparison]:
    """Lemma 3.2 with half its constant."""
    return demand_fits(run, kappa=1)


def speed_four(run: DagRun) -> Iterator[Comparison]:
    """The run's order again, at speed 4."""
    dag, order = run.details.dag, run.details.order
    return _by_deadlines(dag, run.details.deadlines, run_at_speed(dag, order, OUR_SPEED))


def windows_kept(run: Run[Precedence, NonMigratoryDetails]) -> Iterator[Comparison]:
    """Theorem 3.9: each job stays on one machine, and within its window."""
    details, name = run.details, run.instance.task_name
    ticks, ends = details.migratory.speed.numerator, run.instance.completion_times(run.schedule)
    machines, opens = defaultdict(set), {}
    for job, start, end, _ in details.windows:
        opens[job] = details.dag.time(divide(start, ticks))
        yield Comparison(f"the end of {name(job)}", ends[job], details.dag.time(divide(end, ticks)))
    for job, _, _, machine in run.schedule.pieces:
        machines[job].add(machine)
    strays = {
        j for j, start, _, _ in run.schedule.pieces if start < opens[j] or len(machines[j]) > 1
    }
    yield none_of("jobs that migrate or start early", map(name, sorted(strays)))


def speed_suffices(run: Run[Precedence, NonMigratoryDetails]) -> Iterator[Comparison]:
    """The step of Theorem 3.9: no interval of a machine is denser than the extra speed."""
    factor = extra_speed(run.instance.machines)
    for machine, queue in enumerate(run.details.queues):
        where = f"the extra speed that machine {machine} needs"
        yield Comparison(where, least_factor(queue), factor)


def _by_deadlines(
    dag: WholeDag, deadlines: Sequence[int], schedule: PrioritySchedule
) -> Iterator[Comparison]:
    for job, (end, due) in enumerate(zip(schedule.ends, deadlines, strict=True)):
        where = f"the end of {dag.instance.task_name(job)} at speed {schedule.speed}"
        yield Comparison(where, dag.time(divide(end, schedule.speed.numerator)), dag.time(due))


def _slowly(run: DagRun) -> DagRun:
    dag, speed = run.details.dag, Fraction(3, 2)
    slower = run_at_speed(dag, run.details.order, speed)
    schedule = dag.schedule(slower.pieces, speed, speed.numerator)
    return replace(with_details(run, migratory=slower), schedule=schedule)


def _releases_as_given(run: DagRun) -> DagRun:
    dag = replace(run.details.dag)
    vars(dag)["releases"] = [dag.steps(release) for release in run.instance.releases]
    migratory = run_at_speed(dag, run.details.order, run.details.migratory.speed)
    return with_details(run, dag=dag, migratory=migratory)


def _same_speed(run: Run[Any, Any]) -> Iterator[Comparison]:
    for queue in run.details.queues:
        yield Comparison("the extra speed", least_factor(queue), 1)


GROWING_SLOTS = instead(
    "a program whose slots grow by half",
    Property(lambda instance, _: relaxation(instance, Fraction(1, 2))),
)
UNRAISED = weakened("releases that are not raised along the arcs", _releases_as_given)
LOW_SPEED = weakened("speed 3/2", _slowly)
NO_EXTRA_SPEED = instead("no extra speed", Rule((LP_NONMIGRATORY,), _same_speed))
EARLY_FOLLOWERS = instead(
    "followers that are released at time 0",
    Property(lambda instance, _: weights_are_followers(instance, early=True)),
)
