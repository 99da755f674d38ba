"""The two algorithms of section 3, which run on faster machines.

Section 3.1 runs a priority schedule by the program's half-points. Section 3.2 removes its
migration; the paper cites that step, and the procedure is ours.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from schedverify import Algorithm, InputError, Parameter, Piece, Precedence, Run, Ties
from schedverify.exact.numbers import Number, divide, read_amount, simplest
from schedverify.exact.surds import readable
from schedverify.papers.kulkarni_li.precedence.program import (
    FractionalSchedule,
    choose_axis,
    solve_program,
)
from schedverify.papers.shared import one_of, solved_once
from schedverify.problems.shared.preemptive.one_machine import run_one_machine
from schedverify.problems.shared.preemptive.steps import WholeDag

PAPER_SPEED = 6
OUR_SPEED = 4


@dataclass(frozen=True)
class PrioritySchedule:
    """Pieces and ends in ticks. A step has `speed.numerator` ticks, so all of them are whole."""

    speed: Number
    pieces: list[Piece]
    ends: list[int]

    def keeps(self, deadlines: Sequence[int]) -> bool:
        """Whether each job ends by its deadline, which is in steps."""
        ticks = self.speed.numerator
        return all(end <= due * ticks for end, due in zip(self.ends, deadlines, strict=True))


@dataclass(frozen=True, eq=False)
class MigratoryDetails:
    """The stages of one run. The deadlines are the half-points, in steps."""

    dag: WholeDag
    fractional: FractionalSchedule
    deadlines: list[int]
    order: list[int]
    migratory: PrioritySchedule

    @property
    def is_covered(self) -> bool:
        """Whether the lemmas speak of this run. The paper's program may put its half-points out
        of order, and ours cannot."""
        return not self.fractional.by_means or in_order(self.dag, self.deadlines)


def lp_migratory(
    instance: Precedence,
    ties: Ties,
    speed: Number = PAPER_SPEED,
    growth: Number | None = None,
    program: str = "ours",
) -> Run[Precedence, MigratoryDetails]:
    """Always run the ready jobs whose half-points in the time-indexed program come first.

    At speed 6 (Kulkarni and Li, Lemma 3.8), and also at speed 4, the cost is at most twice the
    program's value. With one slot a step, that value is at most the optimum at speed 1.
    """
    details = plan(instance, ties, speed, growth, program)
    facts, notes = program_facts(details) | {"speed": str(speed)}, tuple(guarantee_notes(details))
    if details.is_covered:
        facts["least_speed"] = str(least := least_speed(details))
        kept = (
            f"At speed {float(least):g} the same order would end every job by its deadline, the "
            "time by which the linear program has done half of it. No smaller multiple of 0.01 "
            "would."
        )
        notes = (kept, *notes)
    schedule = details.dag.schedule(details.migratory.pieces, speed, speed.numerator)
    return Run(instance, schedule, details, details.fractional.witness, notes, facts)


def plan(
    instance: Precedence, ties: Ties, speed: Number, growth: Number | None, program: str
) -> MigratoryDetails:
    """Solve the program, order the jobs, and run them."""
    dag, fractional = relax(instance, growth, program == "paper")
    deadlines = [fractional.half_point(job) for job in instance.jobs]
    order = by_deadline(dag, deadlines, ties)
    return MigratoryDetails(dag, fractional, deadlines, order, run_at_speed(dag, order, speed))


@solved_once
def relax(
    instance: Precedence, growth: Number | None, by_means: bool
) -> tuple[WholeDag, FractionalSchedule]:
    """Return the instance in whole steps, and the solution of our program or the paper's."""
    dag = WholeDag(instance)
    dag.require_horizon(dag.horizon)
    return dag, solve_program(dag, choose_axis(dag, growth), by_means)


def run_at_speed(dag: WholeDag, order: Sequence[int], speed: Number) -> PrioritySchedule:
    """Run a priority list, holding each job back until its raised release."""
    in_ticks = dag.in_ticks(speed)
    schedule = in_ticks.by_priority(order)
    ends = list(map(int, in_ticks.completion_times(schedule)))
    return PrioritySchedule(speed, list(schedule.pieces), ends)


def least_speed(details: MigratoryDetails) -> Number:
    """Return the least multiple of 0.01 at which the order keeps its deadlines.

    More speed can delay a job in a list schedule, so this tries each in turn and does not bisect.
    """
    dag, deadlines = details.dag, details.deadlines
    first = max(math.ceil(100 * needed_speed(dag, deadlines)), 1)
    speeds = (divide(hundredths, 100) for hundredths in count(first))
    return next(s for s in speeds if run_at_speed(dag, details.order, s).keeps(deadlines))


def needed_speed(dag: WholeDag, deadlines: Sequence[int]) -> Number:
    """Return a speed below which no schedule from the raised releases keeps the deadlines."""
    jobs = sorted((job for job, time in enumerate(dag.times) if time), key=deadlines.__getitem__)
    needed: Number = 0
    work, start = 0, dag.horizon
    for job in jobs:
        time, release, due = dag.times[job], dag.releases[job], deadlines[job]
        work, start = work + time, min(start, release)
        together = Fraction(work, dag.instance.machines * (due - start))
        needed = max(needed, Fraction(time, due - release), together)
    return needed


def program_facts(details: MigratoryDetails) -> dict[str, Any]:
    """Return what both algorithms report of the program."""
    axis = details.fractional.axis
    return {
        "lp_value": str(details.fractional.value),
        "slots": len(axis.ends) - 1,
        "growth": str(axis.growth),
    }


def guarantee_notes(details: MigratoryDetails) -> Iterator[str]:
    """Say what the cost is compared with, and where the factor 2 does not apply."""
    yield (
        "The cost is compared with the optimum at speed 1, which preempts only at whole steps, "
        "so it may lie below the lower bound."
    )
    if details.migratory.speed < OUR_SPEED:
        yield f"With the speed set below {OUR_SPEED}, neither deadlines nor a ratio are claimed."
    if not details.is_covered:
        yield "A job's half-point precedes that of a predecessor, so no ratio is claimed."
    ends, growth = details.fractional.axis
    if growth:
        yield (
            f"The horizon of {details.dag.horizon:,} steps was compressed into {len(ends) - 1} "
            f"slots that grow by {growth}. The linear program's value may now exceed the optimum, "
            "so the factor 2 is claimed against that value alone."
        )


def in_order(dag: WholeDag, deadlines: Sequence[int]) -> bool:
    """Whether the deadlines never fall along an arc."""
    return all(deadlines[earlier] <= deadlines[later] for earlier, later in dag.arcs)


def by_deadline(dag: WholeDag, deadlines: list[int], ties: Ties) -> list[int]:
    """Always take a job with the earliest deadline among those whose predecessors are taken."""
    waiting = sorted(dag.instance.topological_order, key=deadlines.__getitem__)
    if ties.fixed and in_order(dag, deadlines):
        return waiting
    order, placed = [], 0
    while waiting:
        free = (job for job in waiting if not dag.ancestors[job] & ~placed)
        order.append(job := ties.least(free, deadlines.__getitem__))
        waiting.remove(job)
        placed |= 1 << job
    return order


class Window(NamedTuple):
    """A job runs for `size` between `start` and `end` in the migratory schedule, all in ticks."""

    job: int
    start: int
    end: int
    size: int


@dataclass(frozen=True, eq=False)
class NonMigratoryDetails(MigratoryDetails):
    """`windows` are in the order of placing, and `queues` has those of each machine in use."""

    windows: list[Window]
    queues: list[list[Window]]


def extra_speed(machines: int) -> Number:
    """Return 4 - 1/m, the factor on the speed that always keeps every window."""
    return divide(4 * machines - 1, machines)


def lp_nonmigratory(
    instance: Precedence,
    ties: Ties,
    speed: Number = PAPER_SPEED,
    growth: Number | None = None,
    program: str = "ours",
) -> Run[Precedence, NonMigratoryDetails]:
    """Give each job of the migratory schedule at `speed` one machine, and run EDF on each.

    At 4 - 1/m times that speed every job stays within its old window, so the arcs are obeyed and
    the cost does not rise (Kulkarni and Li, Theorems 3.9 and 1.4). This step takes quadratic time.
    """
    base = plan(instance, ties, speed, growth, program)
    windows = ties.order(windows_of(base.migratory.pieces), lambda w: w.end - w.start)
    queues = assign(windows, instance.machines, ties)
    factor = extra_speed(instance.machines)
    pieces = [p for machine, queue in enumerate(queues) for p in run_edf(machine, queue, factor)]
    final = simplest(speed * factor)
    least = simplest(speed * max(map(least_factor, queues), default=0))
    facts = program_facts(base) | {
        "speed": str(final),
        "migratory_speed": str(speed),
        "least_speed": str(least),
    }
    kept = (
        f"The machines run at speed {final}, which is 4 - 1/m times the migratory speed {speed}. "
        f"With each job on the same machine as now, speed {readable(least)} is the least that "
        "keeps every job between its start and its end in the migratory schedule."
    )
    schedule = base.dag.schedule(pieces, final, speed.numerator)
    details = NonMigratoryDetails(**vars(base), windows=windows, queues=queues)
    notes = (kept, *guarantee_notes(base))
    return Run(instance, schedule, details, base.fractional.witness, notes, facts)


def windows_of(pieces: Sequence[Piece]) -> list[Window]:
    """Return the window of each job that has a piece."""
    windows: dict[int, Window] = {}
    for job, start, end, _ in pieces:
        _, first, last, size = windows.get(job, (job, start, end, 0))
        first, last = min(first, start), max(last, end)
        windows[job] = Window(job, int(first), int(last), int(size + end - start))
    return sorted(windows.values())


def assign(windows: Sequence[Window], machines: int, ties: Ties) -> list[list[Window]]:
    """Give each job in turn to the machine with the least work that overlaps it."""
    queues: list[list[Window]] = [[] for _ in range(min(machines, len(windows)))]
    for window in windows:
        overlap = [
            sum(w.size for w in queue if w.start < window.end and window.start < w.end)
            for queue in queues
        ]
        machine = ties.least(range(len(queues)), overlap.__getitem__, lambda i: tuple(queues[i]))
        queues[machine].append(window)
    return queues


def run_edf(machine: int, queue: Sequence[Window], factor: Number) -> list[Piece]:
    """Run one machine's jobs by the ends of their windows, `factor` times as fast as before."""
    work = [(w.job, w.start, w.size) for w in sorted(queue, key=lambda w: w.end)]
    return run_one_machine(machine, work, factor)


def least_factor(queue: Sequence[Window]) -> Fraction:
    """Return the greatest density of any interval: the least factor at which EDF succeeds."""
    by_end = sorted(queue, key=lambda w: w.end)
    most, length = 0, 1
    for start in {w.start for w in queue}:
        work = 0
        for window in by_end:
            if window.start >= start:
                work += window.size
                if work * length > most * (window.end - start):
                    most, length = work, window.end - start
    return Fraction(most, length)


def _read_speed(value: object, where: str) -> Number:
    speed = read_amount(value, where)
    if not speed:
        raise InputError(f"{where}: must be above 0")
    return speed


_TIME_INDEXED = (
    Parameter(
        "speed", "the migratory schedule's speed: 6 as in the paper; 4 suffices", _read_speed
    ),
    Parameter(
        "growth",
        "how fast the program's slots lengthen; 0 keeps one a step (default: the least that fits)",
        read_amount,
    ),
    Parameter(
        "program",
        "ours (the default), or paper, which orders only the jobs' mean times along the arcs",
        one_of("ours", "paper"),
    ),
)

LP_MIGRATORY = Algorithm(
    "lp-migratory",
    "precedence",
    "runs jobs by their half-points in a time-indexed LP, at speed 6",
    lp_migratory,
    _TIME_INDEXED,
    preference=0,
    is_quick_on=lambda instance: instance.tasks <= 20,
    family="general",
)
LP_NONMIGRATORY = Algorithm(
    "lp-nonmigratory",
    "precedence",
    "lp-migratory with each job kept on one machine, at 4 - 1/m times its speed",
    lp_nonmigratory,
    _TIME_INDEXED,
    family="general",
)
