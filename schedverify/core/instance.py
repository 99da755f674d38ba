"""What every instance offers, whatever its problem."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from schedverify.core.schedule import Piece
from schedverify.core.validation import Document, Name, require_distinct
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief

InstanceT = TypeVar("InstanceT", bound="Instance")

# The long names of fields, with the short ones that `Instance.fields` uses.
SHORT_NAMES = {
    "times": "p",
    "machines": "m",
    "releases": "r",
    "tails": "q",
    "dues": "d",
    "weights": "w",
    "speeds": "s",
}


class Instance(ABC):
    """An immutable instance of the problem whose name is `problem`."""

    if TYPE_CHECKING:

        @property
        def problem(self) -> str: ...

    @property
    @abstractmethod
    def tasks(self) -> int:
        """The number of jobs, edges or items."""

    @abstractmethod
    def to_json(self) -> Document:
        """Return the instance as a JSON document."""

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """Return new plain lists and numbers, by the names that an algorithm's parameters use."""

    def fields_by_machine(self) -> list[dict[str, Any]]:
        """Return other forms of `fields`, with a row by machine where it has one number a job."""
        return []

    def stretched(self, factor: Number) -> "Instance":
        """Return the instance with each date `factor` times as late, and the same sizes of work."""
        raise InputError(f"{self.problem} has no times, so a speed means nothing there")

    def sizes_in_words(self) -> list[str]:
        """Return the counts that describe the instance, such as "7 jobs"."""
        return [counted(self.tasks, "job")]

    def task_name(self, task: int) -> str:
        """Name the task at position `task` in a message."""
        return f"job {task}"

    def task_label(self, task: int) -> str:
        """Name the task at position `task` on a bar of a chart."""
        return str(task)

    def chart_axes(self) -> tuple[str, str]:
        """Return what a chart's bars measure, and what each of its rows is."""
        return "time", "machine"

    def chart_rows(self) -> dict[int, str]:
        """Return the label of each place where tasks run, in the order of a chart's rows."""
        return {}

    def places(self, piece: Piece) -> Sequence[int]:
        """Return the places that `piece` occupies, as keys of `chart_rows`."""
        return (piece.machine or 0,)


class NamedTasks(Instance):
    """An instance whose tasks may have ids: `ids` is empty, or has an id or None for each."""

    _noun = "job"

    if TYPE_CHECKING:

        @property
        def ids(self) -> tuple[Name | None, ...]: ...

    def task_name(self, task: int) -> str:
        """Name the task at position `task` in a message."""
        return named(self._noun, task, self.ids[task] if self.ids else None)

    def task_label(self, task: int) -> str:
        """Name the task at position `task` on a bar of a chart."""
        name = self.ids[task] if self.ids else None
        return str(task if name is None else name)

    def _entry(self, task: int, **values: object) -> Document:
        """Return a task's JSON object, which begins with its id if it has one."""
        name = self.ids[task] if self.ids else None
        return values if name is None else {"id": name, **values}

    def _require_ids(self) -> None:
        if self.ids:
            if not isinstance(self.ids, tuple) or len(self.ids) != self.tasks:
                raise InputError(f"ids: expected a tuple with an entry for each {self._noun}")
            require_distinct(self.ids, f"{self._noun}s")


def named(noun: str, position: int, name: Name | None) -> str:
    """Name a job or an item by its position, and by its id where it has one."""
    return f"{noun} {position}" if name is None else f"{noun} {position} ({brief(name)})"


def counted(count: int, one: str, many: str | None = None) -> str:
    """Return "1 job" or "2 jobs"."""
    return f"{count} {one if count == 1 else many or one + 's'}"


def describe(instance: Instance) -> str:
    """Return the problem and the sizes, as "makespan, 7 jobs, 3 machines"."""
    return ", ".join([instance.problem, *instance.sizes_in_words()])


def with_numbers(sample: InstanceT, **fields: object) -> InstanceT:
    """Return a copy of a valid instance with other numbers, which may be symbolic.

    Nothing is checked again. Whatever the instance derives from them must be a `cached_property`.
    """
    instance, values = object.__new__(type(sample)), vars(sample) | fields
    for name in _cached_names(type(sample)):
        values.pop(name, None)
    vars(instance).update(values)
    return instance


@cache
def _cached_names(kind: type) -> set[str]:
    return {name for name in dir(kind) if isinstance(getattr(kind, name, None), cached_property)}
