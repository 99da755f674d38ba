"""What the instances with jobs and machines have in common, and how their JSON is read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import repeat
from typing import TYPE_CHECKING, Any, TypeVar, cast

from schedverify.core.instance import NamedTasks, counted, named
from schedverify.core.validation import Document, Name, read_ids, read_list, read_name, read_object
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, read_amount, read_count, to_json

T = TypeVar("T")
N = TypeVar("N", int, Number)
# Up to this many jobs times machines, rows are plain tuples, which are faster to read.
PLAIN_CELLS = 1_000_000
MAX_MACHINES = 100_000
MAX_CELLS = 50_000_000


class EqualRow(Sequence[T]):
    """It reads, compares and hashes like the tuple `(value,) * length`."""

    __slots__ = ("length", "value")

    def __init__(self, value: T, length: int) -> None:
        self.value, self.length = value, length

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        if type(index) is int and 0 <= index < self.length:
            return self.value
        chosen = range(self.length)[index]
        return (self.value,) * len(chosen) if isinstance(chosen, range) else self.value

    def __iter__(self) -> Iterator[T]:
        return repeat(self.value, self.length)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EqualRow | tuple):
            return NotImplemented
        return len(other) == self.length == other.count(self.value)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"({self.value!r},) * {self.length}"

    def count(self, value: object) -> int:
        """Return how many entries equal `value`."""
        return self.length if value == self.value else 0


def equal_row(value: T, machines: int, jobs: int) -> tuple[T, ...]:
    """Return a row of an instance with so many jobs and machines."""
    if machines * jobs <= PLAIN_CELLS:
        return (value,) * machines
    return cast("tuple[T, ...]", EqualRow(value, machines))


def entries(row: tuple[T, ...]) -> tuple[T, ...]:
    """Return a tuple that has each of a row's values."""
    return (row.value,) if isinstance(row, EqualRow) else row


class Jobs(NamedTasks):
    """Jobs and machines, both numbered from 0."""

    if TYPE_CHECKING:

        @property
        def machines(self) -> int: ...

    @property
    def jobs(self) -> range:
        """The jobs' numbers."""
        return range(self.tasks)

    def sizes_in_words(self) -> list[str]:
        """Return the counts of jobs and machines."""
        return [counted(self.tasks, "job"), counted(self.machines, "machine")]

    def chart_rows(self) -> dict[int, str]:
        """Return a row a machine."""
        return {machine: f"machine {machine}" for machine in range(self.machines)}

    def _require_machines(self) -> None:
        if type(self.machines) is not int or not 1 <= self.machines <= MAX_MACHINES:
            raise InputError(f"machines: expected 1 to {MAX_MACHINES}, found {self.machines}")


@dataclass(frozen=True)
class JobsOnMachines(Jobs):
    """The base of the named problems with jobs. `times` has an entry for each job."""

    machines: int
    times: tuple[object, ...]
    ids: tuple[Name | None, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        self._require_machines()
        if not isinstance(self.times, tuple):
            raise InputError(f"times: expected a tuple, found {brief(self.times)}")
        self._require_ids()

    @property
    def tasks(self) -> int:
        """The number of jobs."""
        return len(self.times)

    def _require_one_a_job(self, values: object, where: str) -> None:
        if not isinstance(values, tuple) or len(values) != len(self.times):
            raise InputError(f"{where}: expected a tuple with an entry for each job")


class JobsWithPredecessors(Jobs):
    """`after` has, for each job, the positions of the jobs that must end before it starts."""

    if TYPE_CHECKING:

        @property
        def after(self) -> tuple[tuple[int, ...], ...]: ...

        @property
        def releases(self) -> tuple[Number, ...]: ...

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """For each job, the jobs that name it in `after`."""
        later: list[list[int]] = [[] for _ in self.after]
        for job, earlier in enumerate(self.after):
            for other in earlier:
                later[other].append(job)
        return tuple(map(tuple, later))

    @cached_property
    def topological_order(self) -> tuple[int, ...]:
        """The jobs, each after its predecessors and otherwise by number."""
        return tuple(self.order_by(self.jobs) if any(self.after) else self.jobs)

    def order_by(self, keys: Sequence[Number]) -> list[int]:
        """Return the jobs by rising `keys`, each after its predecessors. A cycle is left out."""
        blockers, order = list(map(len, self.after)), []
        able = sorted([(keys[job], job) for job in self.jobs if not blockers[job]])
        while able:
            order.append(heappop(able)[1])
            for later in self.successors[order[-1]]:
                blockers[later] -= 1
                if not blockers[later]:
                    heappush(able, (keys[later], later))
        return order

    def heads(self, releases: Sequence[N], lengths: Sequence[N]) -> list[N]:
        """Return each job's earliest start, if there were a machine for each."""
        found = list(releases)
        for job in self.topological_order:
            for other in self.after[job]:
                found[job] = max(found[job], found[other] + lengths[other])
        return found

    def _require_predecessors(self) -> None:
        for job, earlier in enumerate(self.after):
            if not all(other in self.jobs for other in earlier) or len({*earlier}) < len(earlier):
                raise InputError(f"{self.task_name(job)}: a predecessor is unknown or repeated")
        try:
            if len(self.topological_order) < self.tasks:
                TopologicalSorter(dict(enumerate(self.after))).prepare()
        except CycleError as error:
            cycle = [self.task_name(job) for job in error.args[1]]
            path = " before ".join(cycle if len(cycle) < 9 else [*cycle[:7], "...", cycle[-1]])
            raise InputError(f"the precedence constraints have a cycle: {path}") from None

    def _with_predecessors(self, entries: list[Document], name_all: bool) -> list[Document]:
        """Add `after` to the jobs' JSON. A job with no id is its position, primed until free."""
        taken = {str(name) for name in self.ids if name is not None}
        for job, entry in enumerate(entries):
            if "id" not in entry and (name_all or str(job) in taken):
                name: Name = job
                while str(name) in taken:
                    name = f"{name}'"
                entries[job] = {"id": name, **entry}
        for entry, earlier in zip(entries, self.after, strict=True):
            if earlier:
                entry["after"] = [entries[job].get("id", job) for job in earlier]
        return entries


def amounts(values: Iterable[object], where: str) -> tuple[Number, ...]:
    """Read numbers that may not be negative."""
    return tuple(read_amount(value, f"{where}[{index}]") for index, value in enumerate(values))


def row_to_json(row: Sequence[Number | None]) -> object:
    """Write a value for each machine, as one number where they are all the same."""
    first = row[0]
    if first is not None and row.count(first) == len(row):
        return to_json(first)
    return [None if value is None else to_json(value) for value in row]


class JobReader:
    """Each job has a `time`, and may have an `id` and the `keys`.

    With `in_rows`, the instance may hold a value for each job and machine.
    """

    def __init__(self, document: Document, keys: Sequence[str], in_rows: bool = True) -> None:
        fields = read_object(document, "the instance", ("problem", "machines", "jobs"))
        self.machines = machines = read_count(fields["machines"], "machines", 1)
        self.entries = entries = [
            read_object(entry, f"jobs[{job}]", ("time",), ("id", *keys))
            for job, entry in enumerate(read_list(fields["jobs"], "jobs"))
        ]
        if machines > MAX_MACHINES or (in_rows and machines * len(entries) > MAX_CELLS):
            raise InputError(
                f"machines: the limits are {MAX_MACHINES} machines, and {MAX_CELLS} for jobs times "
                f"machines; found {machines} machines and {len(entries)} jobs"
            )
        self.ids = read_ids(entries)
        self.names = self.ids or (None,) * len(entries)

    def column(self, key: str, default: object, read: Callable[[Any, str], Any]) -> tuple[Any, ...]:
        """Read one key of every job."""
        values = []
        for job, entry in enumerate(self.entries):
            try:
                values.append(read(entry.get(key, default), ""))
            except InputError as error:  # Its message begins with the place.
                place = f"{named('job', job, self.names[job])}: jobs[{job}].{key}"
                raise InputError(f"{place}{error}") from None
        return tuple(values)

    def row(self, value: object, where: str) -> tuple[Number | None, ...]:
        """Read one amount for all machines, or a list with an amount or null for each."""
        if not isinstance(value, list | tuple):
            amount = None if value is None else read_amount(value, where)
            return equal_row(amount, self.machines, len(self.entries))
        if len(value) != self.machines:
            raise InputError(f"{where}: has {len(value)} entries for {self.machines} machines")
        return tuple(
            None if entry is None else read_amount(entry, f"{where}[{machine}]")
            for machine, entry in enumerate(value)
        )

    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """Read `after`, as positions. A job without an id answers to its position."""
        position = {str(job): job for job, name in enumerate(self.names) if name is None}
        position |= {str(name): job for job, name in enumerate(self.names) if name is not None}

        def read_after(value: object, where: str) -> tuple[int, ...]:
            earlier = [str(read_name(name, where)) for name in read_list(value, where)]
            for name in earlier:
                if name not in position:
                    raise InputError(f"{where}: unknown predecessor {brief(name)}")
            return tuple(dict.fromkeys(position[name] for name in earlier))

        return self.column("after", (), read_after)
