"""A family: one kind of a problem's instances, and the list of all its small ones."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations, product
from typing import Any, TypeVar, cast

from schedverify.core.instance import Instance, with_numbers
from schedverify.core.layout import Extent, Layout, Sketch

T = TypeVar("T")


class Enumeration:
    """The small instances of a space. By default, every table of values that its layout allows.

    A family may list one instance of each isomorphism class instead, and then says in
    `task_orders` and `renumberings` what it has left out. `task_fields` and `machine_fields` name
    the instance's tuples that have an entry a task, and a row by machine in each entry.
    """

    task_fields: tuple[str, ...] = ()
    machine_fields: tuple[str, ...] = ()
    numberings = "in every order of the jobs and of the machines"
    # Whether `relabellings` yields more than the instance itself.
    has_labels = False
    # Whether our algorithms take the order of the tasks as given, and not as a tie.
    is_ordered = False

    def __init__(self, space: Extent) -> None:
        self.space = space

    @property
    def every_numbering(self) -> str:
        """The words for `renumberings` and `relabellings` together."""
        return self.numberings

    def coverage(self) -> str:
        """Say exactly which instances `instances` yields."""
        return str(self.space)

    def instances(self) -> Iterator[Instance]:
        """Yield the instances that `coverage` describes, each under at least one numbering."""
        layout = self.space.layout()
        columns, shared = (
            [range(field.low, field.high + 1) for field in fields]
            for fields in (layout.columns, layout.shared)
        )
        for count in range(self.space.min_tasks, self.space.tasks + 1):
            width = len(columns)
            for values in product(*columns * count, *shared):
                rows = tuple(values[row * width : (row + 1) * width] for row in range(count))
                sketch = Sketch(rows, values[count * width :])
                if layout.trimmed(sketch) == sketch:
                    yield layout.build(sketch)

    def task_orders(self, instance: Instance) -> Iterator[Instance]:
        """Yield the instance under each numbering of its tasks that `instances` leaves out."""
        if not self.task_fields:
            yield instance
            return
        seen = set()
        for order in _interleavings(self._twins(instance)):
            renumbered = self.reordered(instance, order)
            if renumbered not in seen:
                seen.add(renumbered)
                yield renumbered

    def _twins(self, instance: Instance) -> list[list[int]]:
        """Return the tasks in groups, within which a swap leaves the instance as it is."""
        groups: list[list[int]] = []
        for task in range(instance.tasks):
            for group in groups:
                order = list(range(instance.tasks))
                order[task], order[group[0]] = group[0], task
                if self.reordered(instance, order) == instance:
                    group.append(task)
                    break
            else:
                groups.append([task])
        return groups

    def reordered(self, instance: Any, order: Sequence[int]) -> Instance:
        """Return the instance whose task k is this one's task `order[k]`."""
        changes = {
            name: tuple(map(getattr(instance, name).__getitem__, order))
            for name in self.task_fields
        }
        if "after" in changes:  # These are positions of tasks too.
            changes["after"] = tuple(tuple(sorted(map(order.index, r))) for r in changes["after"])
        return cast("Instance", with_numbers(instance, **changes))

    def renumberings(self, instance: Any) -> Iterator[Instance]:
        """Yield it under each numbering of its tasks and machines, for users' code."""
        columns = [zip(*getattr(instance, name), strict=True) for name in self.machine_fields]
        machines = list(zip(*columns, strict=True))
        if len(set(machines)) < 2:
            yield from self.task_orders(instance)
            return
        for order in dict.fromkeys(permutations(machines)):
            changes = {
                name: tuple(zip(*(machine[k] for machine in order), strict=True))
                for k, name in enumerate(self.machine_fields)
            }
            yield from self.task_orders(with_numbers(instance, **changes))

    def relabellings(self, instance: Any) -> Iterator[Instance]:
        """Yield it, and then its copies that differ in names which no solution mentions."""
        yield instance


def _interleavings(groups: list[list[int]]) -> Iterator[tuple[int, ...]]:
    """Yield each order of all the items that keeps each group's own, in dictionary order."""
    if not groups:
        yield ()
    for first in sorted(groups):
        rest = [group for group in groups if group is not first] + [first[1:]] * (len(first) > 1)
        yield from ((first[0], *order) for order in _interleavings(rest))


def multisets(of_size: Callable[[int], Iterable[T]], most: int) -> Iterator[tuple[T, ...]]:
    """Yield each multiset of parts whose sizes add up to at most `most`, by total size."""
    known: list[list[T]] = [[]]

    def splits(total: int, largest: int) -> Iterator[tuple[T, ...]]:
        if total == 0:
            yield ()
        elif largest > 0:
            for count in range(total // largest + 1):
                for chosen in combinations_with_replacement(known[largest], count):
                    for rest in splits(total - count * largest, largest - 1):
                        yield chosen + rest

    for total in range(1, most + 1):
        known.append([])
        for part in of_size(total):
            known[total].append(part)
            yield (part,)
        yield from splits(total, total - 1)


def up_to_isomorphism(space: Extent, size: str, numbers: str) -> str:
    """Describe an enumeration that has one instance of each isomorphism class."""
    return f"{space.problem} ({space.family}), {size}, {numbers}, up to isomorphism"


@dataclass(frozen=True)
class Family:
    """A kind of instance that searches range over, such as those with identical machines.

    `layout` builds its instances from tables of integers, and `enumeration` lists the small ones.
    `machines` is their number where the family fixes it. A `crowded` family gets more jobs and more
    different times by default as it gets more machines (or tasks, if it has no machines), since it
    would otherwise only get easier. `default_tasks` gives the size of a space from its machines.
    `contains` says whether an instance belongs to it, where not all of the problem's do.
    """

    name: str
    summary: str
    layout: Callable[[Extent, bool], Layout]
    enumeration: type[Enumeration] = Enumeration
    machines: int | None = None
    crowded: bool = False
    max_time: int = 20  # The default of its spaces.
    has_machines: bool = True
    has_numbers: bool = True
    tasks_are: str = "jobs"
    default_tasks: Callable[[int], int] | None = None
    contains: Callable[[Any], bool] | None = None
