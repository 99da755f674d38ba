"""The fields of a declared problem, and the instances that hold their values."""

import keyword
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from schedverify.core.instance import NamedTasks, counted
from schedverify.core.validation import (
    Document,
    Name,
    read_ids,
    read_list,
    read_object,
    require_distinct,
)
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, read_count, read_number, to_json

FieldNames: TypeAlias = Sequence[str] | Mapping[str, tuple[int, int | None] | None]

MACHINE_COUNT = ("m", "machines")
_RESERVED = ("problem", "jobs", "tasks", "id", "ids", "fields", "places")


class Range(NamedTuple):
    """The values that a field was declared to take. None leaves that end to the space."""

    low: int | None = None
    high: int | None = None

    def read(self, value: object, where: str) -> Number:
        """Read one value."""
        number = read_number(value, where)
        if number < (self.low or 0):
            raise InputError(f"{where}: must be at least {self.low or 0}, found {number}")
        if self.high is not None and number > self.high:
            raise InputError(f"{where}: must be at most {self.high}, found {number}")
        return number


def read_fields(names: object, where: str) -> dict[str, Range]:
    """Read a list of names, or a dict from names to ranges."""
    if not isinstance(names, list | tuple | dict):
        raise InputError(f'{where}: expected a list of names such as ["p"], found {brief(names)}')
    ranges = {}
    for name in names:
        if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name):
            raise InputError(f"{where}: {brief(name)} is not a Python name")
        if name in _RESERVED or name.startswith("_") or hasattr(NamedTasks, name) or name in ranges:
            raise InputError(f"{where}: the name {name!r} is taken")
        ends = names[name] if isinstance(names, dict) else None
        ranges[name] = Range() if ends is None else _read_range(ends, f"{where}: {name}")
    return ranges


def _read_range(ends: object, where: str) -> Range:
    match ends:
        case (int(low), None):
            return Range(low)
        case (int(low), int(high)) if low <= high:
            return Range(low, high)
    raise InputError(
        f"{where}: expected whole numbers (low, high) or (low, None), found {brief(ends)}"
    )


@dataclass(frozen=True)
class Table:
    """The fields of one problem. With `has_machines`, the space gives the number of machines."""

    problem: str
    jobs: Mapping[str, Range]
    shared: Mapping[str, Range]
    has_machines: bool

    @cached_property
    def count_of_machines(self) -> str | None:
        """The value that counts the machines, if there are any."""
        declared = next((name for name in MACHINE_COUNT if name in self.shared), None)
        return "machines" if self.has_machines else declared

    def build(
        self, values: dict[str, Any], machines: int, ids: tuple[Name | None, ...] = ()
    ) -> "TableInstance":
        """Return the instance with a tuple for each job field and a number for each shared one."""
        if self.has_machines:
            values["machines"] = machines
        return TableInstance(self, values, ids)

    def read(self, document: Document) -> "TableInstance":
        """Validate a parsed JSON document."""
        if self.has_machines and "m" in document and "machines" not in document:
            document = {"machines" if key == "m" else key: value for key, value in document.items()}
        count = ["machines"] if self.has_machines else []
        read_object(document, "the instance", ("problem", "jobs", *count, *self.shared))
        entries = [
            read_object(entry, f"jobs[{job}]", list(self.jobs), ("id",))
            for job, entry in enumerate(read_list(document["jobs"], "jobs"))
        ]
        values: dict[str, Any] = {
            name: tuple(
                ends.read(entry[name], f"jobs[{job}].{name}") for job, entry in enumerate(entries)
            )
            for name, ends in self.jobs.items()
        }
        values |= {name: ends.read(document[name], name) for name, ends in self.shared.items()}
        ids = read_ids(entries)
        require_distinct(ids, "jobs")
        machines = read_count(document["machines"], "machines", 1) if count else 1
        return self.build(values, machines, ids)


class TableInstance(NamedTasks):
    """Each field is an attribute: a tuple with a number a job, or one shared number.

    `n` is the number of jobs and `jobs` their range. `m` and `machines` count any machines.
    """

    tasks: int = 0

    def __init__(
        self,
        table: Table,
        values: dict[str, Any],
        ids: tuple[Name | None, ...] = (),
    ) -> None:
        tasks = len(next(iter(values.values())))
        # Plain attributes, because a cost reads them for every solution.
        state = {"problem": table.problem, "tasks": tasks, "n": tasks, "jobs": range(tasks)}
        if count := table.count_of_machines:
            state["m"] = state["machines"] = values[count]
        state.update(values, ids=ids, _table=table, _values=values)
        object.__setattr__(self, "__dict__", state)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise AttributeError(
            f"{self.problem} has no field {name!r}; it has {', '.join(self._values)}"
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an instance cannot be changed")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TableInstance) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value}" for name, value in self._values.items())
        return f"{self.problem}({values})"

    def _key(self) -> tuple[object, ...]:
        definition = id(getattr(self.problem, "definition", None))
        return self.problem, definition, *self._values.values(), self.ids

    def fields(self) -> dict[str, Any]:
        """Return the declared fields, and `m` where there are machines."""
        table = self._table
        values: dict[str, Any] = {"m": self.m} if table.count_of_machines else {}
        for name in table.jobs:
            values[name] = list(self._values[name])
        for name in table.shared:
            values[name] = self._values[name]
        return values

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        table = self._table
        names = ["machines"] * table.has_machines + [*table.shared]
        shared = {name: to_json(self._values[name]) for name in names}
        jobs = list(map(self._entry, self.jobs))
        for name in table.jobs:
            for entry, value in zip(jobs, self._values[name], strict=True):
                entry[name] = to_json(value)
        return {"problem": str(self.problem), **shared, "jobs": jobs}

    def sizes_in_words(self) -> list[str]:
        """Return the counts of jobs, and of any machines."""
        machines = [counted(self.m, "machine")] if self._table.count_of_machines else []
        return [counted(self.tasks, "job"), *machines]

    def chart_rows(self) -> dict[int, str]:
        """Return a row a machine."""
        return {machine: f"machine {machine}" for machine in range(vars(self).get("m", 1))}
