"""Section 3.2: removing migration. The paper cites this step, and the procedure is ours."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from schedverify import Piece, Precedence, Run, Ties
from schedverify.exact.numbers import Number, divide, simplest
from schedverify.exact.surds import readable
from schedverify.papers.kulkarni_li.precedence.migratory import (
    PAPER_SPEED,
    MigratoryDetails,
    guarantee_notes,
    plan,
    program_facts,
)
from schedverify.problems.shared.preemptive.one_machine import run_one_machine


class Window(NamedTuple):
    """A job runs for `size` between `start` and `end` in the migratory schedule, all in ticks."""

    job: int
    start: int
    end: int
    size: int


@dataclass(frozen=True)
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
