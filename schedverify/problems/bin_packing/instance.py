"""An instance of bin packing, and its packings: how they are read, checked and drawn."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self, cast

from schedverify.core.instance import NamedTasks, counted
from schedverify.core.schedule import Choice, Piece, Schedule, Violation
from schedverify.core.solutions import Solutions, refuse_sizes
from schedverify.core.table.kinds import Bins
from schedverify.core.timed import rounding_hint
from schedverify.core.validation import (
    Document,
    Name,
    has_every_job,
    read_groups,
    read_ids,
    read_list,
    read_object,
    require_amounts,
    short_answer,
)
from schedverify.errors import InputError
from schedverify.exact.numbers import (
    Number,
    brief,
    common_denominator,
    read_amount,
    read_count,
    to_json,
)


@dataclass(frozen=True)
class BinPacking(NamedTasks):
    """Items of sizes `p`, numbered from 0. `ids` is empty, or has an id or None an item."""

    problem: ClassVar[str] = "bin-packing"
    _noun = "item"

    p: tuple[Number, ...]
    capacity: Number
    ids: tuple[Name | None, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        require_amounts(self.p, "p", len(self.p))
        require_amounts((self.capacity,), "capacity", 1)
        if self.capacity == 0:
            raise InputError("capacity: must be positive, found 0")
        self._require_ids()
        if max(self.p, default=0) > self.capacity:
            item = self.p.index(max(self.p))
            raise InputError(
                f"{self.task_name(item)} has size {self.p[item]}, which is over the capacity of "
                f"{self.capacity}, so no packing exists"
            )

    @property
    def times(self) -> tuple[Number, ...]:
        """The sizes, by the name that they have in the other problems."""
        return self.p

    @property
    def tasks(self) -> int:
        """The number of items."""
        return len(self.p)

    @cached_property
    def whole(self) -> tuple[list[int], int]:
        """The sizes and the capacity, in a unit that makes them whole."""
        if type(sum(self.p, self.capacity)) is int:
            return cast("tuple[list[int], int]", (list(self.p), self.capacity))
        scale = common_denominator([self.capacity, *self.p])
        return [int(size * scale) for size in self.p], int(self.capacity * scale)

    @classmethod
    def from_json(cls, document: Document) -> Self:
        """Validate a JSON document and return its instance."""
        fields = read_object(document, "the instance", ("problem", "capacity", "jobs"))
        entries = enumerate(read_list(fields["jobs"], "jobs"))
        jobs = [read_object(entry, f"jobs[{item}]", ("time",), ("id",)) for item, entry in entries]
        sizes = tuple(read_amount(job["time"], f"jobs[{at}].time") for at, job in enumerate(jobs))
        return cls(sizes, read_amount(fields["capacity"], "capacity"), ids=read_ids(jobs))

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        jobs = [self._entry(item, time=to_json(size)) for item, size in enumerate(self.p)]
        return {"problem": self.problem, "capacity": to_json(self.capacity), "jobs": jobs}

    def fields(self) -> dict[str, Any]:
        """Return `p` and `capacity`."""
        return {"p": list(self.p), "capacity": self.capacity}

    def sizes_in_words(self) -> list[str]:
        """Return the count of items, and the capacity."""
        return [counted(self.tasks, "item"), f"capacity {self.capacity}"]

    def chart_axes(self) -> tuple[str, str]:
        """Return "size" and "bin"."""
        return "size", "bin"


def packing(groups: Iterable[Iterable[int]]) -> Choice:
    """Return the packing with these bins."""
    return Choice(key="groups", value=tuple(map(tuple, groups)))


def bins_of(solution: Schedule) -> Sequence[Sequence[int]]:
    """Return each bin's items. Where a schedule has pieces, their machines are the bins."""
    if isinstance(solution, Choice):
        groups: Sequence[Sequence[int]] = solution.value
        return groups
    return _grouped((piece.task, piece.machine or 0) for piece in solution.pieces)


def bins_used(_: BinPacking, solution: Schedule) -> int:
    """Return the number of bins that hold an item."""
    return sum(1 for group in bins_of(solution) if group)


def _grouped(places: Iterable[tuple[int, int]]) -> list[list[int]]:
    groups: dict[int, list[int]] = {}
    for item, label in places:
        groups.setdefault(label, []).append(item)
    return [groups[label] for label in sorted(groups)]


class Packings(Solutions[BinPacking]):
    """A packing is `groups` of items, or an `assignment` of a bin's number to each item."""

    def read(self, instance: BinPacking, answer: object) -> Schedule:
        """Read either key, or its bare list."""
        if groups := _complete(instance, short_answer(answer)):
            return packing(groups)
        if isinstance(answer, Choice):
            answer = answer.to_json()
        elif isinstance(answer, Schedule):
            answer = {"groups": bins_of(answer)}
        elif isinstance(answer, list | tuple | range):
            nested = any(isinstance(entry, list | tuple | set | range) for entry in answer)
            answer = {"groups" if nested else "assignment": list(answer)}
        if not isinstance(answer, dict):
            raise InputError(
                f"the packing: expected each bin's items, or each item's bin, found {brief(answer)}"
            )
        fields = read_object(answer, "the packing", (), ("groups", "assignment"))
        if len(fields) != 1:
            raise InputError("the packing: expected either 'groups' or 'assignment'")
        if "groups" in fields:
            groups = [_listed(group) for group in read_list(fields["groups"], "groups")]
            refuse_sizes(instance, "groups", groups)
            try:
                return packing(read_groups(groups, "groups", instance.tasks))
            except InputError as error:
                raise InputError(f"{error}; a bin lists positions of items, not sizes") from None
        labels = enumerate(read_list(fields["assignment"], "assignment", instance.tasks))
        return packing(_grouped((j, read_count(b, f"assignment[{j}]")) for j, b in labels))

    def cost_of(self, instance: BinPacking, answer: Any) -> Number | None:
        """Return the number of bins, where they hold each item once and none is too full."""
        if not (groups := _complete(instance, answer)):
            return None
        sizes, capacity = instance.p, instance.capacity
        for group in groups:
            load: Number = 0
            for item in group:
                load += sizes[item]
            if load > capacity:
                return None
        return len(groups) - groups.count([])

    def violations(self, instance: BinPacking, schedule: Schedule) -> Iterator[Violation]:
        """Yield each item that is not in exactly one bin, and each bin that is too full."""
        groups = bins_of(schedule)
        counts = Counter(item for group in groups for item in group)
        if unknown := [item for item in counts if item not in range(instance.tasks)]:
            yield Violation("task", f"there is no item {unknown[0]}")
            return
        for item in range(instance.tasks):
            if counts[item] != 1:
                where = f"packed {counts[item]} times" if counts[item] else "in no bin"
                yield Violation("items", f"{instance.task_name(item)} is {where}")
        for position, group in enumerate(groups):
            if (load := sum(instance.p[item] for item in group)) > instance.capacity:
                message = f"bin {position} holds {load}, over the capacity of {instance.capacity}"
                yield Violation("capacity", message + rounding_hint(load, instance.capacity))

    def every(self, instance: Any) -> Iterator[Schedule]:
        """Yield each partition of the items."""
        return map(packing, Bins().every(instance))

    def drawn(self, instance: BinPacking, schedule: Schedule) -> Sequence[Piece]:
        """Lay each bin's items end to end."""
        pieces = []
        for position, group in enumerate(bins_of(schedule)):
            load: Number = 0
            for item in group:
                pieces.append(Piece(item, load, load := load + instance.p[item], position))
        return pieces

    def chart_rows(self, instance: BinPacking, pieces: Iterable[Piece]) -> dict[int, str]:
        """Return a row for each bin that is used."""
        return {b: f"bin {b}" for b in sorted({piece.machine or 0 for piece in pieces})}


def _complete(instance: BinPacking, short: Any) -> list[list[int]] | None:
    """Return the bins of a short answer, where it lists them and has each item once."""
    groups = short.get("groups") if type(short) is dict else short
    return groups if has_every_job(groups, len(instance.p), True) else None


def _listed(group: Any) -> Any:
    return list(group) if isinstance(group, set | range) else group
