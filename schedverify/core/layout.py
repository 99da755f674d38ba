"""Instances as tables of bounded integers, so that one search serves every problem.

Any values within the fields' bounds build an instance of the space.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from operator import itemgetter
from typing import Any, Literal, NamedTuple, TypeAlias

from schedverify.core.instance import Instance
from schedverify.core.schedule import Choice, Schedule
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, divide

Row: TypeAlias = tuple[int, ...]
Kind: TypeAlias = Literal["time", "release", "due", "weight", "vertex", "rank", "flag", "choice"]

TIMES = ("time", "release", "due")
AMOUNTS = (*TIMES, "weight")


def with_value(row: Row, position: int, value: int) -> Row:
    """Return the row with one value replaced."""
    return (*row[:position], value, *row[position + 1 :])


class Field(NamedTuple):
    """One integer of a sketch. `low` is its simplest value, and `name` that of its field."""

    kind: Kind
    low: int
    high: int
    name: str = ""

    def clamp(self, value: int) -> int:
        """Return the nearest value within the bounds."""
        return self.low if value < self.low else self.high if value > self.high else value


FLAG = Field("flag", 0, 1)


class Sketch(NamedTuple):
    """An instance as a hunt holds it: `rows` of integers, one for each job or edge.

    `shared` has the values of the vertices or machines, and `tie_breaks` the options taken.
    `groups` is a planted schedule: the rows that each machine or bin takes, in order.
    """

    rows: tuple[Row, ...]
    shared: Row = ()
    tie_breaks: Row = ()
    groups: tuple[Row, ...] = ()

    def plain(self) -> "Sketch":
        """Return the sketch with plain `int`s."""
        rows = tuple([tuple(map(int, row)) for row in self.rows])
        return self._replace(rows=rows, shared=tuple(map(int, self.shared)))

    def keeping(self, kept: Sequence[int]) -> "Sketch":
        """Return the sketch with only these rows."""
        new = {old: position for position, old in enumerate(kept)}
        groups = tuple(tuple(new[job] for job in group if job in new) for group in self.groups)
        return self._replace(rows=tuple(self.rows[job] for job in kept), groups=groups)


class Places(NamedTuple):
    """A layout's machines or bins, for the moves that fill them and that plant a schedule.

    `columns` holds a job's time in each place, or is one column for all. `capacity`, `speeds`,
    `slownesses` and `ready` are positions among the shared values. There are as many bins as
    wanted. `are_filled` says that a best solution evens out the loads, and `take_any_job` that a
    job may be planted anywhere.
    """

    columns: Sequence[int] = (0,)
    are_filled: bool = True
    take_any_job: bool = True
    are_bins: bool = False
    capacity: int | None = None
    speeds: Sequence[int] = ()
    slownesses: Sequence[int] = ()
    ready: Sequence[int] = ()

    def column(self, place: int) -> int:
        """Return the column of a job's time in this place."""
        return self.columns[place % len(self.columns)]

    def speed(self, shared: Sequence[int], place: int) -> Number:
        """Return the work that the place does in a unit of time."""
        if self.slownesses:
            return divide(1, shared[self.slownesses[place]])
        return max(shared[self.speeds[place]], 1) if self.speeds else 1

    def room(self, shared: Sequence[int], place: int, end: Number) -> int:
        """Return the whole work that the place can do by the time `end`."""
        time = end - shared[self.ready[place]] if self.ready else end
        return math.floor(time * self.speed(shared, place))

    def end(self, shared: Sequence[int], place: int, work: int) -> Number:
        """Return when the place has done so much work."""
        start, speed = shared[self.ready[place]] if self.ready else 0, self.speed(shared, place)
        return start + (work if speed == 1 else divide(work, speed))


@dataclass(frozen=True)
class Extent(ABC):
    """The part of a `Space` that a family reads. It cannot import that, which imports it."""

    problem: str
    family: str
    machines: int = 3
    tasks: int = 7
    max_time: int = 20
    releases: bool = True
    _: KW_ONLY
    min_tasks: int = 1
    fixed: tuple[tuple[str, int], ...] = ()

    @property
    @abstractmethod
    def definition(self) -> Any: ...
    @abstractmethod
    def layout(self, zeros: bool = False) -> "Layout": ...
    @abstractmethod
    def size_in_words(self) -> str: ...


class Layout(ABC):
    """What the integers of a sketch mean in one space.

    Saved hunts store raw rows, so a released family must keep its order of columns. Without
    `zeros`, weights and times are positive, unless `has_idle_times`: then a time of 0 means that a
    job skips a machine. In a graph, a row's first two values are an edge's ends, and `shared` has a
    value for each vertex; a simple graph has no parallel edges.
    """

    is_graph = False
    is_simple = True
    has_idle_times = False
    places: Places | None = None

    def __init__(self, space: Extent, zeros: bool = False) -> None:
        self.space, self.problem = space, space.definition
        self.zeros = zeros
        least, top = 0 if zeros else 1, space.max_time
        self.time, self.weight = Field("time", least, top, "p"), Field("weight", least, top, "w")
        self.release = Field("release", 0, top if space.releases else 0, "r")
        fixed = dict(space.fixed)
        self.columns, self.shared = (
            [self.pinned(one, fixed[one.name]) if one.name in fixed else one for one in part]
            for part in self.fields()
        )
        free = [(index, field) for index, field in enumerate(self.columns) if field.high]
        self.kinds = list(dict.fromkeys(field.kind for _, field in free))
        # The columns that can vary, by kind.
        self.groups = [[at for at, field in free if field.kind == kind] for kind in self.kinds]
        self.groups = self.groups or [[0]]

    @abstractmethod
    def fields(self) -> tuple[list[Field], list[Field]]:
        """Return the fields of a task's row, and those of the shared values."""

    @abstractmethod
    def build(self, sketch: Sketch) -> Instance:
        """Return the sketch's instance."""

    def unchecked(self, sketch: Sketch) -> Instance | None:
        """Return an instance that holds the sketch's very numbers, if the layout can.

        They may be of a subclass of `int`. A hunt traces runs with these.
        """
        return None

    def answer(self, groups: Sequence[Sequence[int]]) -> object:
        """Return the answer that puts these jobs in each place, in this order."""
        return {"groups": [list(group) for group in groups]}

    def groups_of(self, schedule: Schedule) -> list[list[int]]:
        """Return the jobs that a solution puts in each machine, or each bin in use, in order."""
        are_bins = self.places and self.places.are_bins
        if not isinstance(schedule, Choice):
            pieces = sorted(schedule.pieces, key=itemgetter(1, 2))
            seats = [(machine or 0, task) for task, _, _, machine in pieces]
        elif schedule.key == "assignment":
            seats = [(place, job) for job, place in enumerate(schedule.value)]
        elif are_bins:
            return [list(group) for group in schedule.value if group]
        else:
            seats = [(place, job) for place, group in enumerate(schedule.value) for job in group]
        groups: dict[int, list[int]] = {
            k: [] for k in range(0 if are_bins else self.space.machines)
        }
        for place, job in seats:
            groups.setdefault(place, []).append(job)
        return list(groups.values())

    def pinned(self, field: Field, value: int) -> Field:
        """Return a field that holds only this value."""
        if value < 0:
            raise InputError(f"the fixed {field.name}: must not be negative, found {value}")
        return field._replace(low=value, high=value)

    def admits(self, sketch: Sketch) -> bool:
        """Whether the sketch has this layout's shape and bounds."""

        def fits(values: Row, fields: Sequence[Field]) -> bool:
            return len(values) == len(fields) and all(
                type(value) is int and field.low <= value <= field.high
                for value, field in zip(values, fields, strict=True)
            )

        return (
            1 <= len(sketch.rows) <= self.space.tasks
            and all(fits(row, self.columns) for row in sketch.rows)
            and fits(sketch.shared, self.shared)
            and all(type(pick) is int and pick >= 0 for pick in sketch.tie_breaks)
            and (not sketch.groups or self._can_plant(sketch))
        )

    def _can_plant(self, sketch: Sketch) -> bool:
        jobs = [job for group in sketch.groups for job in group]
        return (
            self.places is not None
            and (self.places.are_bins or len(sketch.groups) == self.space.machines)
            and all(type(job) is int for job in jobs)
            and sorted(jobs) == list(range(len(sketch.rows)))
        )

    def largest_time(self, shared: Sequence[int]) -> int:
        """Return the largest time in a row that is not cut down, at these shared values."""
        return self.space.max_time

    def trimmed(self, sketch: Sketch) -> Sketch:
        """Return a sketch of the same instance, whose values are those that the instance has."""
        return sketch

    def ends(self, row: Sequence[int]) -> tuple[int, int]:
        """Return an edge's ends, in a graph."""
        return row[0], row[1]
