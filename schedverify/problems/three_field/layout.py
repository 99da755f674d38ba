"""Three-field instances as tables of integers. Each piece of the notation adds its columns."""

import math
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from random import Random
from typing import Any, cast

from schedverify.core.judging import infeasibilities
from schedverify.core.layout import FLAG, Extent, Field, Layout, Places, Row, Sketch
from schedverify.core.schedule import Schedule
from schedverify.problems.shared.parallel.machines import barred
from schedverify.problems.three_field.instance import JOB_FIELDS, ThreeField
from schedverify.problems.three_field.notation import parse
from schedverify.problems.three_field.rules import completion_times
from schedverify.problems.three_field.sequences import from_order, in_equal_runs

# The families whose jobs may skip machines, and come back to them.
SKIPPING, REVISITING = "skipping", "revisiting"
_FIRST = itemgetter(0)


class ThreeFieldLayout(Layout):
    """Every sketch builds a feasible instance.

    `parts` says which of a row's columns hold what, and `shared_parts` the same of the machines'.
    """

    def __init__(self, space: Extent, zeros: bool = False) -> None:
        self.notation = parse(space.problem)
        self.has_idle_times = space.family in (SKIPPING, REVISITING)
        self.has_groups = bool(self.notation.constraints & {"slots", "contiguous"})
        super().__init__(space, zeros)
        self.places = self._places()
        self._first_of_size: dict[int, dict[str, Any]] = {}

    def fields(self) -> tuple[list[Field], list[Field]]:
        """Return the fields of a job's row, and those of the machines."""
        notation, space = self.notation, self.space
        top, machines, tasks = space.max_time, space.machines, space.tasks
        time = self.time._replace(low=0) if self.has_idle_times else self.time
        if "p=1" in notation.constraints:
            # No move is spent on a field that is always 0, but a sketch needs one to move.
            is_alone = (
                not set(notation.fields) & set(JOB_FIELDS) and "M" not in notation.constraints
            )
            time = Field("choice", 0, int(is_alone))
        date, rank = Field("due", 0, top), Field("rank", 0, tasks - 1)
        of_job = {
            "p": [time] * (machines if notation.environment in "RFOJ" else 1),
            "M": [FLAG] * machines,
            "releases": [self.release],
            "tails": [date],
            "dues": [date],
            "weights": [self.weight],
            # A place in an order that meets the deadlines, and the time to spare there.
            "deadlines": [Field("choice", 0, tasks - 1), Field("release", 0, top)],
            # A level, and for each lower level whether the job comes after its jobs.
            "after": [rank] + [FLAG] * (tasks - 1),
            # At each stop, one of the machines that are left.
            "routes": [
                Field("choice", 0, machines - 1 - (0 if space.family == REVISITING else stop))
                for stop in range(machines)
            ],
        }
        of_machines = {
            "speeds": [Field("weight", 1, top)] * machines,
            "ready": [Field("release", 0, top)] * machines,
            "slots": [Field("choice", 1, tasks)],
        }
        named = {"p", *notation.fields, *notation.constraints & {"M"}}
        self.parts, columns = _side_by_side(of_job, named)
        self.shared_parts, shared = _side_by_side(of_machines, named)
        return columns, shared

    def build(self, sketch: Sketch) -> ThreeField:
        """Return the sketch's instance."""
        parts, rows, machines = self.parts, sketch.rows, self.space.machines
        if len(parts) == 1 and not self.shared_parts:
            return self._instance(self._times(rows), {})
        fields: dict[str, Any] = {name: sketch.shared[at] for name, at in self.shared_parts.items()}
        columns = list(zip(*rows, strict=True))
        for name in ("releases", "tails", "dues", "weights"):
            if name in parts:
                fields[name] = columns[parts[name].start]
        if "slots" in fields:
            fields["slots"] = max(*fields["slots"], -(-len(rows) // machines))
        if "after" in parts:
            fields["after"] = predecessors([row[parts["after"]] for row in rows])
        times = self._times(rows)
        if "routes" in parts:
            routes = [self._route(row[parts["routes"]]) for row in rows]
            if self.has_idle_times:
                times, routes = _without_skipped(times, routes)
            fields["routes"] = tuple(routes)
        instance = self._instance(times, fields)
        if "M" in parts and self.has_groups:
            instance = self._with_room(instance, rows)
        if "deadlines" in parts:
            instance = self._with_deadlines(instance, [row[parts["deadlines"]] for row in rows])
        return instance

    def _instance(self, times: tuple[Any, ...], fields: dict[str, Any]) -> ThreeField:
        """Only the first instance of each size is validated, as that takes longer than a trial."""
        if (state := self._first_of_size.get(len(times))) is None:
            first = ThreeField(self.notation.name, self.space.machines, times, **fields)
            names = [*first.__dataclass_fields__, "notation"]
            state = self._first_of_size[len(times)] = {name: getattr(first, name) for name in names}
        instance, state = object.__new__(ThreeField), state | fields
        state["p"] = times
        object.__setattr__(instance, "__dict__", state)
        return instance

    def unchecked(self, sketch: Sketch) -> ThreeField | None:
        """Return the instance with its times put in after the validation."""
        parts, rows = self.parts, sketch.rows
        if {"deadlines", "speeds"} & {*self.notation.fields} or (
            self.space.family != "complete" and "routes" in parts
        ):
            return None  # These are not linear in the times.
        instance = self.build(sketch.plain())
        state = vars(instance)
        for cached in ("times", "operations"):
            state.pop(cached, None)
        state["p"] = self._times(rows)
        for name in {"releases", "tails", "dues"}.intersection(parts):
            state[name] = tuple([row[parts[name].start] for row in rows])
        if "ready" in self.shared_parts:
            state["ready"] = sketch.shared[self.shared_parts["ready"]]
        return instance

    def _places(self) -> Places | None:
        notation = self.notation
        if notation.environment not in "PQR" or "p=1" in notation.constraints:
            return None
        positions = range(len(self.shared))
        speeds, ready = (positions[self.shared_parts.get(k, slice(0))] for k in ("speeds", "ready"))
        timed = notation.constraints & {"r", "q", "prec", "deadline"}
        bound = notation.environment == "R" or notation.constraints & {"M", "prec", "deadline"}
        return Places(
            range(len(self.columns))[self.parts["p"]],
            are_filled=not (
                timed
                or (notation.objective.is_sum and not notation.objective.of_loads)
                or "dues" in self.parts
            ),
            take_any_job=not bound,
            speeds=speeds,
            ready=ready,
        )

    def _times(self, rows: Sequence[Row]) -> tuple[Any, ...]:
        if "p=1" in self.notation.constraints:
            rows = [(1,) * self.parts["p"].stop + row[self.parts["p"].stop :] for row in rows]
        if not self.notation.has_rows:
            return tuple(map(_FIRST, rows))
        if len(self.parts) == 1 and self.notation.environment not in "PQ":
            return tuple(rows)
        copies = self.space.machines if self.notation.environment in "PQ" else 1
        times = [row[self.parts["p"]] * copies for row in rows]
        if "M" not in self.parts:
            return tuple(times)
        return tuple(map(barred, times, [row[self.parts["M"]] for row in rows]))

    def _route(self, picks: Row) -> Row:
        if self.space.family == REVISITING:
            return picks
        left = list(range(self.space.machines))
        return tuple([left.pop(pick) for pick in picks])

    def _with_room(self, instance: ThreeField, rows: Sequence[Row]) -> ThreeField:
        """Where the list schedule finds no room, lift the bars on equal runs of neighbours."""
        if not infeasibilities(instance, from_order(instance, instance.topological_order)):
            return instance
        times = [list(row) for row in instance.p]
        for job, row in enumerate(rows):
            machine = job * instance.machines // instance.tasks
            size = row[machine if self.notation.environment == "R" else 0]
            times[job][machine] = 1 if "p=1" in self.notation.constraints else size
        return replace(instance, p=tuple(map(tuple, times)))

    def _with_deadlines(self, instance: ThreeField, picks: list[Row]) -> ThreeField:
        """Set the deadlines around one schedule, so that it meets them."""
        order = instance.order_by([place for place, _ in picks])
        schedule = from_order(instance, order)
        if self.has_groups and infeasibilities(instance, schedule):
            schedule = in_equal_runs(instance, order)
            if infeasibilities(instance, schedule):
                schedule = from_order(instance, instance.topological_order)
        ends = completion_times(instance, schedule)
        deadlines = [math.ceil(end) + spare for end, (_, spare) in zip(ends, picks, strict=True)]
        return replace(instance, deadlines=tuple(deadlines))


def _side_by_side(
    pieces: dict[str, list[Field]], named: set[str]
) -> tuple[dict[str, slice], list[Field]]:
    parts = {}
    columns: list[Field] = []
    for name, fields in pieces.items():
        if name in named:
            parts[name] = slice(len(columns), len(columns) + len(fields))
            columns += fields
    return parts, columns


def predecessors(rows: list[Row]) -> tuple[Row, ...]:
    """Return `after`, from each job's level and its flags for the lower levels.

    Levels, unlike positions, keep their meaning when a row is copied, moved or dropped.
    """
    levels = [row[0] for row in rows]
    return tuple(
        tuple([other for other, level in enumerate(levels) if level < row[0] and row[1 + level]])
        for row in rows
    )


def _without_skipped(times: Sequence[Row], routes: list[Row]) -> tuple[tuple[Row, ...], list[Row]]:
    """Drop each stop of no length from its route, but leave every job one stop."""
    kept = [[at for at, time in enumerate(row) if time] or [0] for row in times]

    def cut(rows: Sequence[Row]) -> list[Row]:
        return [tuple([row[at] for at in stops]) for row, stops in zip(rows, kept, strict=True)]

    return tuple(cut(times)), cut(routes)


def fit_speeds(layout: Layout, sketch: Sketch, better: Schedule, _: int, random: Random) -> Sketch:
    """Change a size, and give each machine the speed at which `better` loads them all alike.

    In a worst case the optimum seldom wastes a machine, and no change of one value keeps that so.
    """
    old = random.choice(sketch.rows)[0]
    new = old * 2 ** random.gauss(0, random.choice((0.02, 0.1, 0.4)))
    share = random.choice((0.5, 1))
    sizes = [new if row[0] == old and random.random() < share else row[0] for row in sketch.rows]
    jobs = {piece.task: piece.machine for piece in better.pieces}

    def loads() -> list[float]:
        machines = range(layout.space.machines)
        return [sum(p for job, p in enumerate(sizes) if jobs.get(job) == i) for i in machines]

    # Use the whole range, unless other times set the scale.
    room = layout.space.max_time / max(*loads(), 1)
    factor = room * random.uniform(0.8, 1) if len(layout.columns) == 1 else 1
    sizes = [layout.time.clamp(round(size * factor)) for size in sizes]
    shrink = min(1, layout.space.max_time / max(*loads(), 1))
    shared, at = list(sketch.shared), cast("ThreeFieldLayout", layout).shared_parts["speeds"]
    shared[at] = [layout.shared[at.start].clamp(round(load * shrink)) for load in loads()]
    rows = tuple((int(size), *row[1:]) for size, row in zip(sizes, sketch.rows, strict=True))
    return Sketch(rows, tuple(shared), sketch.tie_breaks)
