"""The forms in which an algorithm may answer. None of them is improved."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from heapq import heapreplace
from typing import Any

from schedverify.core.schedule import Piece, Schedule, Violation
from schedverify.core.timed import Shorthand, TimedSolutions
from schedverify.core.validation import (
    has_every_job,
    read_groups,
    read_list,
    read_order,
    read_position,
)
from schedverify.errors import AmbiguousAnswerError
from schedverify.exact.numbers import Number, read_number
from schedverify.problems.shared.parallel.schedules import SMITH
from schedverify.problems.three_field import rules
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.notation import Notation
from schedverify.problems.three_field.sequences import from_groups, from_order, from_priority
from schedverify.problems.weighted_completion.instance import smith_ranks

_LISTS: dict[str, Callable[[ThreeField, Any], Schedule]] = {
    "order": from_order,
    "priority": from_priority,
}


class ThreeFieldSchedules(TimedSolutions[ThreeField]):
    """Pieces, or one of `order`, `priority`, `groups`, `assignment` and `starts`."""

    def __init__(self, notation: Notation) -> None:
        self.may_be_empty = notation.may_be_infeasible
        self.shares_machines = notation.shares_machines
        self.shorthands = SHORTHANDS
        self._always_feasible = _always_feasible(notation)
        is_plain = notation.environment == "P" and notation.is_order_free
        is_plain &= notation.constraints <= {"p=1"}
        self._of_loads = (notation.objective.of_loads or max) if is_plain else None
        is_flow = notation.environment == "F" and notation.objective.name == "Cmax"
        self._is_plain_flow = is_flow and notation.constraints <= {"prmu"}

    def cost_of(self, instance: ThreeField, answer: Any) -> Number | None:
        """Return the cost of a list that has every job, where no rule could forbid it."""
        if type(answer) is list:
            key, value = self.bare_key(instance, answer), answer
        else:
            [(key, value)] = answer.items()
        if key not in self._always_feasible:
            return None
        tasks, machines = len(instance.p), instance.machines
        if key == "assignment":
            is_flat = len(value) == tasks > 0 and type(value[0]) is int
            is_complete = is_flat and min(value) >= 0 and max(value) < machines
        elif key == "groups":
            is_complete = has_every_job(value, tasks, True) and len(value) <= machines
        else:
            is_complete = has_every_job(value, tasks, False)
        if not is_complete:
            return None
        if self._of_loads:
            return self._of_loads(_loads(instance, key, value))
        if self._is_plain_flow and key == "order":
            return _flow_makespan(instance, value)
        lay_out = _LISTS.get(key) or SHORTHANDS[key]
        return rules.cost(instance, lay_out(instance, value))

    def bare_key(self, instance: ThreeField, values: list[Any]) -> str:
        """Return what a bare list stands for, where it can stand for only one thing."""
        if not values or isinstance(values[0], list | tuple | range):
            return "groups"
        if instance.notation.environment in "1F":
            return "order"
        if instance.notation.is_order_free:
            return "assignment"
        raise _ambiguous(instance, "a bare list could mean several things")

    def broken_rules(
        self, instance: ThreeField, schedule: Schedule, of_task: list[list[Piece]]
    ) -> Iterator[Violation]:
        """Yield what the notation's pieces forbid."""
        return rules.broken_rules(instance, schedule, of_task)


def _loads(instance: ThreeField, key: str, value: list[Any]) -> list[Number]:
    """Return the loads of identical machines, in any order, where nothing makes a job wait."""
    times = instance.p
    loads: list[Number] = [0] * instance.machines
    if key == "groups":
        loads[: len(value)] = [sum(map(times.__getitem__, group)) for group in value]
    elif key == "assignment":
        for machine, time in zip(value, times, strict=True):
            loads[machine] += time
    else:
        for job in value:
            heapreplace(loads, loads[0] + times[job])
    return loads


def _flow_makespan(instance: ThreeField, order: list[int]) -> Number:
    """Return when a flow shop is done with the jobs in this order. A time of 0 skips a machine."""
    free: list[Number] = [0] * instance.machines
    for job in order:
        now: Number = 0
        for machine, time in enumerate(instance.p[job]):
            if time:
                now = free[machine] = (now if now > free[machine] else free[machine]) + time
    return max(free)


def _always_feasible(notation: Notation) -> set[str]:
    """Return the forms of answer whose schedule is feasible as soon as it has each job once."""
    has = notation.constraints
    if not has <= {"r", "q", "ready", "p=1", "pmtn", "prmu", "prec"}:
        return set()
    forms = set() if "prmu" in has else {"priority"}
    if "prec" not in has:
        forms.add("order")
        if not notation.has_rows:
            forms |= {"groups", "assignment"} if notation.is_order_free else {"groups"}
    return forms


def _takes_starts(notation: Notation) -> bool:
    """Whether the starts say all: a job has no choice of machine, or none that matters."""
    if notation.environment != "P":
        return notation.environment not in "QR"
    tells_apart = notation.constraints & {"M", "ready", "slots", "contiguous"}
    return not tells_apart and not notation.objective.of_loads


def _ambiguous(instance: ThreeField, reason: str) -> AmbiguousAnswerError:
    notation = instance.notation
    keys = ["order", "priority", "groups"]
    keys += ["assignment"] * notation.is_order_free + ["starts"] * _takes_starts(notation)
    return AmbiguousAnswerError(
        f"on {instance.problem}, {reason}; answer with a dict that has one of the keys "
        f"{', '.join(map(repr, keys))} or 'pieces'"
    )


def _listed(value: object) -> object:
    return list(value) if isinstance(value, range) else value


def _read_list(key: str, instance: ThreeField, value: object) -> Schedule:
    jobs = read_order(_listed(value), key, instance.tasks, instance.task_name)
    return _LISTS[key](instance, jobs)


def _read_groups(instance: ThreeField, value: object) -> Schedule:
    groups = [_listed(group) for group in read_list(value, "groups")]
    return from_groups(instance, read_groups(groups, "groups", instance.tasks, instance.machines))


def _read_assignment(instance: ThreeField, value: object) -> Schedule:
    notation = instance.notation
    # Under the name `weighted-completion`, an assignment stands for Smith's order.
    by_smith = (
        notation.objective.name == "sum wC"
        and notation.environment in "PQR"
        and notation.constraints <= {"M", "p=1"}
    )
    if not notation.is_order_free and not by_smith:
        raise _ambiguous(instance, "the order matters, and an assignment does not give it")
    groups: list[list[int]] = [[] for _ in range(instance.machines)]
    for job, machine in enumerate(read_list(_listed(value), "assignment", instance.tasks)):
        groups[read_position(machine, f"assignment[{job}]", len(groups), "machine")].append(job)
    if not by_smith:
        return from_groups(instance, groups)
    for machine, jobs in enumerate(groups):
        ranks = smith_ranks([(instance.time(job, machine) or 0, instance.w[job]) for job in jobs])
        jobs[:] = [job for _, job in sorted(zip(ranks, jobs, strict=True))]
    return replace(from_groups(instance, groups), note=SMITH)


def _read_starts(instance: ThreeField, value: object) -> Schedule:
    if not _takes_starts(instance.notation):
        raise _ambiguous(instance, "the machines matter, and starts do not give them")
    entries = enumerate(read_list(_listed(value), "starts", instance.tasks))
    pieces = []
    if instance.notation.is_shop:
        for job, row in entries:
            stops = instance.stops(job)
            for at, entry in enumerate(read_list(row, f"starts[{job}]", len(stops))):
                machine, time = stops[at]
                if time:
                    start = read_number(entry, f"starts[{job}][{at}]")
                    pieces.append(Piece(job, start, start + time, machine))
        return Schedule(tuple(pieces))
    # The machine that is free first is free in time, unless too many jobs run at once.
    free: list[tuple[Number, int]] = [(0, machine) for machine in range(instance.machines)]
    for start, job in sorted((read_number(entry, f"starts[{job}]"), job) for job, entry in entries):
        end, (busy_until, machine) = start + instance.p[job], free[0]
        heapreplace(free, (max(end, busy_until) if end > start else busy_until, machine))
        pieces.append(Piece(job, start, end, machine))
    return Schedule(tuple(pieces))


SHORTHANDS: dict[str, Shorthand] = {
    **{key: partial(_read_list, key) for key in _LISTS},
    "groups": _read_groups,
    "assignment": _read_assignment,
    "starts": _read_starts,
}
