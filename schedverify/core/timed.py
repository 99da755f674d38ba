"""Solutions that say when each task runs: reading their pieces, and the rules that all obey."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias, cast

from schedverify.core.instance import Instance, InstanceT
from schedverify.core.reduction import at_speed
from schedverify.core.schedule import Piece, Schedule, SharedPiece, Violation
from schedverify.core.solutions import Solutions, refuse_rounded, refuse_sizes
from schedverify.core.validation import read_list, read_object, read_position
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, read_number

# Turns the list under a key such as "order" into pieces.
Shorthand: TypeAlias = Callable[[Any, object], Schedule]


class TimedSolutions(Solutions[InstanceT]):
    """Schedules made of pieces. A bare list is read as the first of the `shorthands`."""

    shorthands: Mapping[str, Shorthand]

    @abstractmethod
    def broken_rules(
        self, instance: InstanceT, schedule: Schedule, of_task: list[list[Piece]]
    ) -> Iterator[Violation]:
        """Yield the problem's own rules that a well-formed schedule at speed 1 breaks."""

    def bare_key(self, instance: InstanceT, values: list[Any]) -> str:
        """Return the shorthand that a bare list stands for."""
        return next(iter(self.shorthands))

    def read(self, instance: InstanceT, answer: object) -> Schedule:
        """Read pieces, a shorthand, the bare list of a shorthand, or a user's own `Schedule`."""
        return self.read_at(instance, answer, 1)

    def read_at(self, instance: InstanceT, answer: object, speed: Number) -> Schedule:
        """Read an answer, which runs at `speed` unless it states another."""
        if isinstance(answer, Schedule):
            answer = {"speed": answer.speed, "pieces": answer.pieces}
        elif isinstance(answer, list | tuple | range):
            answer = {self.bare_key(instance, list(answer)): list(answer)}
        keys = ["pieces", *self.shorthands]
        given = [key for key in keys if key in answer] if isinstance(answer, dict) else []
        if isinstance(answer, dict):
            read_object(answer, "the schedule", (), ("speed", *keys))
        if not isinstance(answer, dict) or len(given) != 1:
            raise InputError(
                f"the schedule: expected a dict with either {' or '.join(map(repr, keys))}, "
                f"found {brief(answer)}"
            )
        stated = read_number(answer["speed"], "speed") if "speed" in answer else speed
        if stated <= 0:
            raise InputError(f"speed: must be positive, found {stated}")
        key, value = given[0], answer[given[0]]
        if key in ("order", "priority", "groups"):
            refuse_sizes(instance, key, value)
        if key != "pieces":
            schedule = self._laid_out(instance, key, value, stated)
        else:
            entries = enumerate(read_list(value, "pieces"))
            pieces = tuple(self._read_piece(instance, p, f"pieces[{i}]") for i, p in entries)
            schedule = Schedule(pieces, stated)
            # 1 is also what a `Schedule` states by default. The lengths fit one speed at most.
            if speed != 1 and answer.get("speed", 1) == 1:
                is_slow = not any(self.violations(instance, Schedule(pieces)))
                schedule = Schedule(pieces, 1 if is_slow else speed)
        if key in ("pieces", "starts"):
            refuse_rounded(
                instance, value, schedule, lambda one: not any(self.violations(instance, one))
            )
        return schedule

    def _laid_out(self, instance: InstanceT, key: str, value: object, speed: Number) -> Schedule:
        if speed == 1:
            return self.shorthands[key](instance, value)
        faster = at_speed(instance.problem, speed)
        value = _multiplied(value, speed) if key == "starts" else value
        return faster.schedule_back(instance, self.shorthands[key](faster.there(instance), value))

    def violations(self, instance: InstanceT, schedule: Schedule) -> Iterator[Violation]:
        """Yield what is malformed, or else the rules that are broken at the schedule's speed."""
        if malformed := list(self._malformed(instance, schedule)):
            yield from malformed
            return
        scale = ""
        if schedule.speed != 1:
            scale = f" (with each time multiplied by the speed, {schedule.speed})"
            faster = at_speed(instance.problem, schedule.speed)
            schedule = faster.schedule_there(instance, schedule)
            instance = cast("InstanceT", faster.there(instance))
        of_task: list[list[Piece]] = [[] for _ in range(instance.tasks)]
        for piece in schedule.pieces:
            of_task[piece.task].append(piece)
        for rule, message in self.broken_rules(instance, schedule, of_task):
            yield Violation(rule, message + scale)

    def _read_piece(self, instance: InstanceT, entry: object, where: str) -> Piece:
        if isinstance(entry, Piece):
            entry = entry._asdict() | ({"rate": entry.rate} if type(entry) is SharedPiece else {})
        machine, machines = None, getattr(instance, "machines", None)
        if self.shares_machines and isinstance(entry, dict) and "rate" in entry:
            piece = read_object(entry, where, ("task", "start", "end", "rate"), ("machine",))
            if piece.get("machine") not in (None, 0 if machines == 1 else None):
                raise InputError(f"{where}: a piece with a rate shares all machines, so names none")
        elif machines is None:
            piece = read_object(entry, where, ("task", "start", "end"), ("machine",))
            if piece.get("machine") is not None:
                raise InputError(f"{where}.machine: {instance.problem} has no machines")
        else:
            piece = read_object(entry, where, ("task", "machine", "start", "end"))
            machine = read_position(piece["machine"], f"{where}.machine", machines, "machine")
        task = read_position(piece["task"], f"{where}.task", instance.tasks, "task")
        start, end = (read_number(piece[key], f"{where}.{key}") for key in ("start", "end"))
        if "rate" in piece:
            return SharedPiece(task, start, end, rate=read_number(piece["rate"], f"{where}.rate"))
        return Piece(task, start, end, machine)

    def _malformed(self, instance: InstanceT, schedule: Schedule) -> Iterator[Violation]:
        tasks, count = range(instance.tasks), getattr(instance, "machines", None)
        machines = (None,) if count is None else range(count)
        for piece in schedule.pieces:
            task, start, end, machine = piece
            if task not in tasks:
                yield Violation("task", f"there is no task {task}")
            elif machine not in machines and not (
                self.shares_machines and type(piece) is SharedPiece
            ):
                message = f"{instance.task_name(task)}: there is no machine {machine}"
                yield Violation("machine", message)
            elif end < start:
                message = f"{instance.task_name(task)} ends at {end}, before its start at {start}"
                yield Violation("length", message)


def _multiplied(starts: object, speed: Number) -> object:
    if isinstance(starts, list | tuple | range):
        return [_multiplied(start, speed) for start in starts]
    return starts and read_number(starts, "starts") * speed


def latest_ends(schedule: Schedule, earliest: Iterable[Number]) -> list[Number]:
    """Return when each task's last piece ends; a task without one ends at its `earliest`."""
    ends = list(earliest)
    for task, _, end, _ in schedule.pieces:
        if end > ends[task]:
            ends[task] = end
    return ends


def early_starts(
    instance: Instance, schedule: Schedule, releases: Sequence[Number]
) -> Iterator[Violation]:
    """Yield each piece that starts before its task's release."""
    for piece in schedule.pieces:
        if piece.start < releases[piece.task]:
            yield Violation(
                "release",
                f"{instance.task_name(piece.task)} starts at {piece.start}, "
                f"before its release at {releases[piece.task]}"
                + rounding_hint(piece.start, releases[piece.task]),
            )


def machine_overlaps(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Yield each two pieces that run on one machine at once."""
    on_machine = defaultdict(list)
    for piece in schedule.pieces:
        on_machine[piece.machine].append(piece)
    on_machine.pop(None, None)  # These share the machines.
    for machine, pieces in on_machine.items():
        for first, second in overlaps(pieces):
            yield overlap(instance, first, second, f"on machine {machine}")


def overlaps(pieces: Iterable[Piece]) -> Iterator[tuple[Piece, Piece]]:
    """Yield each piece that starts while another runs, after that other one."""
    latest = None
    for piece in sorted((p for p in pieces if p.start < p.end), key=lambda p: p.start):
        if latest is not None and piece.start < latest.end:
            yield latest, piece
        if latest is None or piece.end > latest.end:
            latest = piece


def overlap(instance: Instance, first: Piece, second: Piece, place: str) -> Violation:
    """Say that two pieces run in one place at once."""
    return Violation(
        "overlap",
        f"{instance.task_name(first.task)} and {instance.task_name(second.task)} both run {place} "
        f"from time {second.start} to {min(first.end, second.end)}"
        + rounding_hint(second.start, min(first.end, second.end)),
    )


def wrong_length(instance: Instance, piece: Piece, length: object) -> Violation:
    """Say that a piece does not last as long as its task takes."""
    return Violation(
        "length",
        f"{instance.task_name(piece.task)} runs from {piece.start} to {piece.end}, "
        f"but takes {length}"
        + (rounding_hint(piece.end, piece.start + length) if isinstance(length, Number) else ""),
    )


def rounding_hint(found: Number, expected: Number) -> str:
    """Return the end of a message about two numbers, if they differ by no more than floats err."""
    gap = max(found - expected, expected - found)
    if gap.denominator == 1 or gap * 10**12 > max(found, -found):
        return ""
    shown = f"{Decimal(gap.numerator) / gap.denominator:.0e}"
    return f"; the gap is {shown}, which looks like rounding (`check --round 9` mends a file)"
