"""From the short declaration of a problem to the parts that every problem has."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import starmap
from random import Random
from typing import Any, cast

from schedverify.checker import InvalidCertificateError
from schedverify.core.blame import blamed, require_arguments
from schedverify.core.family import Enumeration, Family
from schedverify.core.layout import Extent, Field, Kind, Layout, Places, Row, Sketch
from schedverify.core.schedule import Schedule
from schedverify.core.table import kinds
from schedverify.core.table.fields import MACHINE_COUNT, Range, Table, TableInstance, read_fields
from schedverify.core.table.solutions import TableSolutions
from schedverify.core.validation import Document, suggestion
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, read_count

# Moves give values of one kind the same size, and join two jobs by adding their times.
_KINDS_OF_FIELDS: dict[str, Kind] = {
    **dict.fromkeys(("w", "weight", "weights", "v", "value", "values"), "weight"),
    **dict.fromkeys(("r", "release", "releases"), "release"),
}
# Each kind on machines, and where there are as many bins as wanted.
_KINDS: dict[str, tuple[type[kinds.Kind], type[kinds.Kind]]] = {
    "order": (kinds.Order, kinds.Order),
    "assignment": (kinds.Assignment, kinds.BinAssignment),
    "groups": (kinds.Groups, kinds.Bins),
    "batches": (kinds.Batches, kinds.Batches),
    "subset": (kinds.Subset, kinds.Subset),
}
_MOST_TASKS = 7
# A hunt tries every solution of each instance, and should manage a few hundred a second.
_SOLUTIONS_A_TRIAL = 6000
# The kinds of solution in which an algorithm places one job after another.
PLACEMENTS = ("assignment", "groups")


class TableLayout(Layout):
    """A column for each job field. A field that can be negative is stored less its least value."""

    def __init__(self, table: Table, key: str, space: Extent, zeros: bool = False) -> None:
        self.table, self.key = table, key
        ranges = {**table.jobs, **table.shared}
        self.shifts = {name: min(ends.low or 0, 0) for name, ends in ranges.items()}
        super().__init__(space, zeros)
        times = [at for at, field in enumerate(self.columns) if field.kind == "time"]
        counted = set(MACHINE_COUNT).intersection(table.shared)
        if key in ("groups", "assignment") and times and not counted:
            names = [field.name for field in self.shared]
            capacity = names.index("capacity") if "capacity" in names else None
            self.places = Places(
                times,
                are_filled=len(self.columns) == 1,
                are_bins=not table.has_machines,
                capacity=capacity,
            )

    def fields(self) -> tuple[list[Field], list[Field]]:
        """Return the job fields and the shared ones. The first plain job field is the time."""
        time = next((name for name in self.table.jobs if name not in _KINDS_OF_FIELDS), None)

        def field(name: str, ends: Range) -> Field:
            kind = "time" if name == time else _KINDS_OF_FIELDS.get(name, "due")
            low = self.time.low if ends.low is None else ends.low
            high = max(low, self.space.max_time) if ends.high is None else ends.high
            if kind == "release" and not self.space.releases:
                low = high = 0
            return Field("choice", 0, high - low, name) if low < 0 else Field(kind, low, high, name)

        jobs, shared = (
            list(starmap(field, part.items())) for part in (self.table.jobs, self.table.shared)
        )
        return jobs, shared

    def build(self, sketch: Sketch) -> TableInstance:
        """Return the sketch's instance."""
        columns = (*zip(*sketch.rows, strict=True), *sketch.shared)
        values: dict[str, Any] = dict(zip(self.shifts, columns, strict=True))
        for name, shift in self.shifts.items():
            if shift and name in self.table.shared:
                values[name] += shift
            elif shift:
                values[name] = tuple([value + shift for value in values[name]])
        return self.table.build(values, self.space.machines)

    def unchecked(self, sketch: Sketch) -> TableInstance:
        """Return the sketch's instance, which is never validated."""
        return self.build(sketch)

    def answer(self, groups: Sequence[Sequence[int]]) -> object:
        """Return the groups, or the assignment that they make."""
        return super().answer(groups) if self.key == "groups" else assignment_of(groups)

    def pinned(self, field: Field, value: int) -> Field:
        """Return a field that holds only this value."""
        return super().pinned(field, value - self.shifts[field.name])

    def sketch_of(self, values: Mapping[str, Any]) -> Sketch:
        """Return the sketch nearest to these fields."""

        def stored(fields: list[Field], row: Iterable[Any]) -> Row:
            cells = zip(fields, row, strict=True)
            return tuple(f.clamp(round(value) - self.shifts[f.name]) for f, value in cells)

        rows = zip(*(values[name] for name in self.table.jobs), strict=True)
        shared = stored(self.shared, (values[name] for name in self.table.shared))
        return Sketch(tuple(stored(self.columns, row) for row in rows), shared)


class TableEnumeration(Enumeration):
    """Every list of jobs, in every order."""

    numberings = "in every order of the jobs"

    def coverage(self) -> str:
        """Give each field's range."""
        layout = cast("TableLayout", self.space.layout())
        ranges = [
            f"{name} {low + layout.shifts[name]} to {high + layout.shifts[name]}"
            for _, low, high, name in (*layout.columns, *layout.shared)
        ]
        return ", ".join([self.space.problem, self.space.size_in_words(), *ranges])


def declare_table(
    name: str, jobs: object, shared: object, solution: object, machines: bool | None
) -> tuple[Table, kinds.Kind]:
    """Check the fields and the kind of solution, which by default say if there are machines."""
    job_fields, shared_fields = read_fields(jobs, "jobs"), read_fields(shared, "shared")
    if not job_fields:
        raise InputError('jobs: name at least one field, such as ["p"]')
    for field in job_fields:
        if field in shared_fields or field in MACHINE_COUNT:
            raise InputError(f"jobs: the name {field!r} is taken")
    counts = [field for field in MACHINE_COUNT if field in shared_fields]
    if machines is None:
        machines = bool(counts) or (
            solution in ("assignment", "groups") and "capacity" not in shared_fields
        )
    # A count with a range of its own is searched like any other field.
    searched = [field for field in counts if shared_fields[field] != Range()]
    for field in set(counts).difference(searched):
        del shared_fields[field]
    table = Table(name, job_fields, shared_fields, machines and not searched)
    if callable(solution):
        require_arguments(solution, "solution", "the instance")
        return table, kinds.Listed(solution)
    if not isinstance(solution, str) or solution not in _KINDS:
        raise InputError(
            f"solution: unknown kind {brief(solution)}; {suggestion(solution, _KINDS)}"
        )
    return table, _KINDS[solution][not machines]()


def table_family(table: Table, kind: kinds.Kind, enumerated: bool) -> Family:
    """Return the problem's family. Where optima are `enumerated`, it has fewer jobs by default."""

    def default_tasks(machines: int) -> int:
        for name in set(MACHINE_COUNT).intersection(table.shared):
            machines = table.shared[name].high or Family.max_time
        sizes = range(_MOST_TASKS, 2, -1)
        return next((n for n in sizes if (kind.count(n, machines) or 0) <= _SOLUTIONS_A_TRIAL), 2)

    return Family(
        "general",
        "any values of " + ", ".join([*table.jobs, *table.shared]),
        partial(TableLayout, table, kind.key),
        TableEnumeration,
        has_machines=table.has_machines,
        default_tasks=default_tasks if enumerated else None,
    )


def table_move(function: Callable[[dict[str, Any], Random], object]) -> Callable[..., Sketch]:
    """Turn a function that changes a dict of fields, or returns another, into a move."""
    require_arguments(function, "moves", "the fields", "a random.Random")

    def change(
        layout: TableLayout, sketch: Sketch, _: Schedule, tasks: int, random: Random
    ) -> Sketch:
        instance = layout.build(sketch)
        values = instance.fields()
        try:
            returned = function(values, random)
            changed = layout.sketch_of(values | (returned if isinstance(returned, dict) else {}))
        except Exception as error:
            raise blamed(error, function, "move", instance) from None
        return changed._replace(rows=changed.rows[:tasks]) if changed.rows else sketch

    return change


class TableGame:
    """The game of a user's assignments or groups: jobs come in a list, each placed for good.

    A `setting` is an instance without its jobs.
    If it is `ordered`, the order of a machine's jobs is part of a solution.
    """

    def __init__(self, table: Table, solutions: TableSolutions) -> None:
        self.table, self.solutions, self.needs = table, solutions, tuple(table.shared)
        self.ordered = type(solutions.kind) is kinds.Groups

    def machines(self, setting: Document) -> int:
        """Return the number of machines, or 0 where there are as many bins as wanted."""
        instance = self._instance(setting, [])
        return 0 if self.solutions.kind.are_bins else read_count(instance.m, "the machines", 1)

    def cost(self, setting: Document, jobs: list[Any], groups: Sequence[Any]) -> Number | None:
        """Return the cost of these groups of jobs' numbers, or None if they are infeasible."""
        is_grouped = isinstance(self.solutions.kind, kinds.Groups)
        solution = self.solutions.choice(groups if is_grouped else assignment_of(groups))
        return self.solutions.value(self._instance(setting, jobs), solution)

    def _instance(self, setting: Document, jobs: list[Any]) -> TableInstance:
        try:
            return self.table.read(setting | {"jobs": jobs})
        except InputError as error:
            raise InvalidCertificateError(str(error)) from None


def assignment_of(groups: Sequence[Sequence[int]]) -> list[int]:
    """Return each job's machine, given each machine's jobs."""
    return [k for _, k in sorted((job, k) for k, group in enumerate(groups) for job in group)]
