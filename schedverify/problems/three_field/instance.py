"""An instance of a problem in three-field notation."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, TypeAlias

from schedverify.core.built_in import with_online
from schedverify.core.instance import SHORT_NAMES, counted, with_numbers
from schedverify.core.reduction import times_by
from schedverify.core.validation import Document, Name, require_amounts
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, divide, to_json
from schedverify.problems.shared.jobs import JobsWithPredecessors
from schedverify.problems.three_field.notation import Notation, parse

Operation: TypeAlias = tuple[int, Number]  # A machine, and the time there.

# A job's fields: the key in JSON, and the value that has no effect.
JOB_FIELDS: dict[str, tuple[str, Any]] = {
    "releases": ("release", 0),
    "tails": ("tail", 0),
    "dues": ("due", 0),
    "weights": ("weight", 1),
    "deadlines": ("deadline", None),
    "after": ("after", ()),
    "routes": ("route", ()),
}
MACHINE_FIELDS = {"speeds": 1, "ready": 0}


@dataclass(frozen=True)
class ThreeField(JobsWithPredecessors):
    """Jobs and machines are numbered from 0.

    `p` has a number a job. For `R`, `F`, `O` and `M` it has a row by machine, with None for a
    barred one, and for `J` a row in the order of the route. A field that the notation does not name
    holds the value that has no effect, which for a deadline is None.
    """

    problem: str = ""
    machines: int = 1
    p: tuple[Any, ...] = ()
    _: KW_ONLY
    releases: tuple[Number, ...] = ()
    tails: tuple[Number, ...] = ()
    dues: tuple[Number, ...] = ()
    weights: tuple[Number, ...] = ()
    deadlines: tuple[Number | None, ...] = ()
    after: tuple[tuple[int, ...], ...] = ()
    routes: tuple[tuple[int, ...], ...] = ()
    speeds: tuple[Number, ...] = ()
    ready: tuple[Number, ...] = ()
    slots: int | None = None
    ids: tuple[Name | None, ...] = ()
    online: bool = False  # Whether the problem's name had that word.

    m = property(lambda self: self.machines)
    r = property(lambda self: self.releases)
    q = property(lambda self: self.tails)
    d = property(lambda self: self.dues)
    w = property(lambda self: self.weights)
    s = property(lambda self: self.speeds)

    def __post_init__(self) -> None:
        notation, state = parse(self.problem), self.__dict__
        state["problem"], state["notation"] = notation.name, notation
        self._require_machines()
        if notation.count not in (None, self.machines):
            count = counted(notation.count or 0, "machine")
            raise InputError(f"machines: {self.problem} has {count}, found {self.machines}")
        neutrals = {name: (value,) * len(self.p) for name, (_, value) in JOB_FIELDS.items()}
        neutrals |= {name: (value,) * self.machines for name, value in MACHINE_FIELDS.items()}
        for name, neutral in neutrals.items():
            if state[name] in ((), neutral):
                state[name] = neutral
            elif name not in notation.fields:
                raise InputError(f"{name}: {self.problem} has none")
            elif name not in ("after", "routes"):
                values = tuple(map(abs, self.dues)) if name == "dues" else state[name]
                require_amounts(values, name, len(neutral), barred=name == "deadlines")
        self._require_ids()
        if any(self.after):
            self._require_predecessors()
        if not all(self.speeds):
            raise InputError("speeds: must be positive, found 0")
        if self.slots is not None and self.slots * self.machines < self.tasks:
            room = f"{counted(self.machines, 'machine')} with {counted(self.slots, 'slot')} each"
            raise InputError(f"slots: {self.tasks} jobs do not fit on {room}")
        self._check_times()

    @cached_property
    def notation(self) -> Notation:
        """The problem's three fields."""
        return parse(self.problem)

    @property
    def tasks(self) -> int:
        """The number of jobs."""
        return len(self.p)

    @cached_property
    def times(self) -> tuple[tuple[Number | None, ...], ...]:
        """A row a job, as in every problem with machines: `p`, with one number repeated."""
        return self.p if self.notation.has_rows else tuple((p,) * self.machines for p in self.p)

    def time(self, job: int, machine: int) -> Number | None:
        """Return how long a job takes on a machine, outside the shops; None if it is barred."""
        size: Number | None = self.p[job][machine] if self.notation.has_rows else self.p[job]
        speed = self.speeds[machine]
        return size if speed == 1 or size is None else divide(size, speed)

    def choices(self, job: int) -> list[Operation]:
        """Return each machine that can run a job, with its time there, outside the shops."""
        times = ((machine, self.time(job, machine)) for machine in range(self.machines))
        return [(machine, time) for machine, time in times if time is not None]

    def stops(self, job: int) -> list[Operation]:
        """Return a job's operations in a shop, even those of no length, in the order of `p`."""
        return list(zip(self.routes[job] or range(self.machines), self.p[job], strict=False))

    @cached_property
    def operations(self) -> tuple[list[Operation], ...]:
        """For each job of a shop, its operations of positive length. The others are skipped."""
        if not any(self.routes) and all(map(all, self.p)):
            return tuple(map(list, map(enumerate, self.p)))
        return tuple([stop for stop in self.stops(job) if stop[1]] for job in self.jobs)

    @property
    def dates(self) -> tuple[Number, ...]:
        """What the objective measures each job's end from."""
        return self.releases if self.notation.objective.date == "releases" else self.dues

    @cached_property
    def horizon(self) -> Number:
        """A time by which every job has ended, unless all machines idle for no reason."""
        if self.notation.is_shop:
            work = sum(sum(row) for row in self.p)
        elif self.notation.has_rows:
            work = sum(max(time for _, time in self.choices(job)) for job in self.jobs)
        else:
            work = divide(sum(self.p), min(self.speeds))
        total: Number = max(self.releases + self.ready) + work + max(self.tails, default=0)
        return total

    def stretched(self, factor: Number) -> "ThreeField":
        """Return the instance with later dates. A tail is among them, as it holds no machine."""
        dates = {"releases", "tails", "dues", "deadlines", "ready"} & {*self.notation.fields}
        return with_numbers(self, **{name: times_by(getattr(self, name), factor) for name in dates})

    def fields(self) -> dict[str, Any]:
        """Return `p`, `m` and what the notation names. A missing deadline is the horizon."""
        found = {"p": _as_lists(self.p), "m": self.machines}
        for name in self.notation.fields:
            found[SHORT_NAMES.get(name, name)] = _as_lists(getattr(self, name))
        if None in found.get("deadlines", ()):
            found["deadlines"] = [self.horizon if d is None else d for d in self.deadlines]
        return found

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        jobs = [self._entry(job, time=_as_json(time)) for job, time in enumerate(self.p)]
        problem = with_online(self.problem) if self.online else self.problem
        document: Document = {"problem": problem, "machines": self.machines}
        for name in self.notation.fields:
            if name not in JOB_FIELDS:
                document[name] = _as_json(getattr(self, name))
            elif name == "after":
                jobs = self._with_predecessors(jobs, name_all=False)
            else:
                for entry, value in zip(jobs, getattr(self, name), strict=True):
                    if value is not None:
                        entry[JOB_FIELDS[name][0]] = _as_json(value)
        return document | {"jobs": jobs}

    def chart_rows(self) -> dict[int, str]:
        """Return a row a machine."""
        rows = super().chart_rows()
        if "speeds" in self.notation.fields:
            return {i: f"{label} (speed {self.speeds[i]})" for i, label in rows.items()}
        return rows

    def _check_times(self) -> None:
        notation = self.notation
        if not notation.has_rows and "p=1" not in notation.constraints:
            require_amounts(self.p, "time", self.tasks)
            return
        for job, entry in enumerate(self.p):
            row = entry if notation.has_rows else (entry,)
            width = self.machines if notation.has_rows else 1
            if notation.environment == "J":
                width = len(self.routes[job])
            try:
                if isinstance(row, tuple) and len(row) != width:
                    raise InputError(f"time: expected {width} entries, found {len(row)}")
                require_amounts(row, "time", width, notation.has_rows and not notation.is_shop)
                distinct = set(row) - {None}
                if not distinct and not notation.is_shop:
                    raise InputError("it is barred from every machine")
                if len(distinct) > 1 and notation.environment in ("P", "Q"):
                    raise InputError("its time differs by machine, which needs R")
                if "p=1" in notation.constraints and distinct - {1}:
                    raise InputError(f"under p=1 its time must be 1, found {min(distinct - {1})}")
            except InputError as error:
                raise InputError(f"{self.task_name(job)}: {error}") from None


def _as_lists(value: Any) -> Any:
    if type(value) is not tuple:
        return value
    return list(map(list, value) if value and type(value[0]) is tuple else value)


def _as_json(value: Any) -> Any:
    if type(value) is tuple:
        return [_as_json(entry) for entry in value]
    return None if value is None else to_json(value)
