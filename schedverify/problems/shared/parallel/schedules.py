"""Schedules in which each job runs on its machines without a break."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from schedverify.core.schedule import Piece, Schedule, Violation
from schedverify.core.timed import (
    Shorthand,
    TimedSolutions,
    early_starts,
    machine_overlaps,
    wrong_length,
)
from schedverify.core.validation import read_groups, read_list, read_position
from schedverify.errors import AmbiguousAnswerError
from schedverify.exact.numbers import Number, brief
from schedverify.problems.shared.parallel.machines import ParallelMachines

SMITH = "the answer gave only machines, so each machine ran its jobs in Smith's order"


def from_groups(instance: ParallelMachines, groups: Iterable[Iterable[int]]) -> Schedule:
    """Run each machine's jobs back to back, in the order given."""
    pieces = []
    for machine, jobs in enumerate(groups):
        now: Number = 0
        for job in jobs:
            # A barred job gets an empty piece, so that the feasibility check names it.
            end = now + (instance.times[job][machine] or 0)
            pieces.append(Piece(job, now, end, machine))
            now = end
    return Schedule(tuple(pieces))


def from_assignment(
    instance: ParallelMachines, assignment: Sequence[int | Sequence[int]]
) -> Schedule:
    """Run each job on its machine or machines, back to back and in each machine's best order."""
    queues: list[list[int]] = [[] for _ in range(instance.machines)]
    for job, chosen in enumerate(assignment):
        if isinstance(chosen, int):
            queues[chosen].append(job)
        else:
            for machine in chosen:
                queues[machine].append(job)
    return from_groups(instance, map(instance.best_order, range(instance.machines), queues))


def read_assignment(instance: ParallelMachines, value: object) -> Schedule:
    """Read each job's machine or machines."""
    assignment = [
        [
            read_position(machine, f"assignment[{job}]", instance.machines, "machine")
            for machine in (chosen if isinstance(chosen, list | tuple | set) else [chosen])
        ]
        for job, chosen in enumerate(read_list(value, "assignment", instance.tasks))
    ]
    return from_assignment(instance, assignment)


def _read_groups(instance: ParallelMachines, value: object) -> Schedule:
    return from_groups(instance, read_groups(value, "groups", instance.tasks, instance.machines))


class AssignedSchedules(TimedSolutions[ParallelMachines]):
    """A job has one piece a copy, each on a different machine, for exactly its time there."""

    def __init__(self, shorthands: Mapping[str, Shorthand]) -> None:
        self.shorthands = {"assignment": read_assignment, "groups": _read_groups, **shorthands}

    def bare_key(self, instance: ParallelMachines, values: list[Any]) -> str:
        """A list of lists is each machine's jobs, unless it can only be each job's machines."""
        if not values or not all(isinstance(row, list | tuple) for row in values):
            return "assignment"
        if tuple(map(len, values)) != instance.copies:
            return "assignment" if instance.tasks == len(values) > instance.machines else "groups"
        listed = Counter(str(entry) for row in values for entry in row)
        wanted = {str(job): copies for job, copies in enumerate(instance.copies)}
        if len(values) > instance.machines or listed != wanted:
            return "assignment"
        if not instance.has_identical_machines:
            by_job, by_machine = (
                self.read(instance, {key: values}) for key in ("assignment", "groups")
            )
            if sorted(by_job.pieces) != sorted(by_machine.pieces):
                raise AmbiguousAnswerError(
                    f"{brief(values)} could be each machine's jobs, or each job's machines; "
                    "give it as {'groups': ...} or as {'assignment': ...}"
                )
        return "groups"

    def broken_rules(
        self, instance: ParallelMachines, schedule: Schedule, of_task: list[list[Piece]]
    ) -> Iterator[Violation]:
        """Yield the early starts, the misplaced jobs and the overlaps."""
        yield from early_starts(instance, schedule, [0] * instance.tasks)
        yield from _assignment_rules(instance, of_task)
        yield from machine_overlaps(instance, schedule)


def _assignment_rules(instance: ParallelMachines, of_job: list[list[Piece]]) -> Iterator[Violation]:
    for job, (pieces, copies) in enumerate(zip(of_job, instance.copies, strict=True)):
        times = instance.times[job]
        used = set()
        for piece in pieces:
            machine = piece.machine or 0
            time = times[machine]
            if time is None:
                message = f"{instance.task_name(job)} is barred from machine {machine}"
                yield Violation("barred", message)
            elif piece.end - piece.start != time:
                yield wrong_length(instance, piece, time)
            if machine in used:
                message = f"{instance.task_name(job)} has two pieces on machine {machine}"
                yield Violation("copies", message)
            used.add(machine)
        if len(used) == copies:
            continue
        # A copy that takes no time needs no piece.
        implied = sum(time == 0 for machine, time in enumerate(times) if machine not in used)
        if len(used) > copies or len(used) + implied < copies:
            yield Violation(
                "copies" if used else "missing",
                f"{instance.task_name(job)} runs on {len(used)} machines, but needs {copies}",
            )
