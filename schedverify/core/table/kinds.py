"""The kinds of solution that a declared problem may have: how each is read, listed and changed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import (
    accumulate,
    chain,
    combinations,
    combinations_with_replacement,
    islice,
    pairwise,
    permutations,
    product,
    repeat,
)
from random import Random
from typing import Any, cast

from schedverify.core.blame import blamed, located
from schedverify.core.instance import counted
from schedverify.core.table.fields import TableInstance
from schedverify.core.validation import are_whole, read_groups, read_list, read_order, read_position
from schedverify.errors import AmbiguousAnswerError, InputError, TooManySolutionsError
from schedverify.exact.numbers import brief

MAX_SOLUTIONS = 4_000_000


class Kind(ABC):
    """Solutions as plain lists. `key` names them in JSON."""

    key: str
    are_bins = False

    @abstractmethod
    def read(self, instance: TableInstance, value: object) -> Any:
        """Return an answer as plain lists, or raise `InputError`."""

    @abstractmethod
    def count(self, jobs: int, machines: int) -> int | None:
        """Return the number of solutions, where a formula gives it."""

    @abstractmethod
    def every(self, instance: TableInstance) -> Iterator[Any]:
        """Yield every solution, each a new object."""

    def listed_as(self, value: Any) -> Any:
        """Return the form in which `every` yields this solution."""
        return value

    def reorderings(self, value: Any) -> list[Any]:
        """Return a few other forms of a listed solution, which must have its cost."""
        return []

    def changed(self, instance: TableInstance, value: Any, random: Random) -> Any:
        """Return a solution near this one, or None where the kind has no moves."""
        return None


class Order(Kind):
    """Each job once."""

    key = "order"

    def read(self, instance: TableInstance, value: object) -> list[int]:
        return read_order(value, self.key, instance.tasks, instance.task_name)

    def count(self, jobs: int, machines: int) -> int:
        return math.factorial(jobs)

    def every(self, instance: TableInstance) -> Iterator[list[int]]:
        return map(list, permutations(instance.jobs))

    def changed(self, instance: TableInstance, value: list[int], random: Random) -> list[int]:
        order, (here, there) = value[:], random.choices(instance.jobs, k=2)
        if random.random() < 0.5:
            order[here], order[there] = order[there], order[here]
        else:
            order.insert(there, order.pop(here))
        return order


class Subset(Kind):
    """Some of the jobs, in rising order."""

    key = "subset"

    def read(self, instance: TableInstance, value: object) -> list[int]:
        jobs = read_list(sorted(value) if isinstance(value, set | frozenset) else value, self.key)
        if are_whole(jobs) and len(jobs) == len(set(jobs).intersection(instance.jobs)):
            return sorted(jobs)
        chosen = [read_position(job, self.key, instance.tasks, "job") for job in jobs]
        if len(set(chosen)) < len(chosen):
            if set(chosen) <= {0, 1} and len(chosen) == instance.tasks:
                raise AmbiguousAnswerError(
                    f"a subset lists the chosen jobs, but {brief(value)} looks like flags"
                )
            raise InputError("subset: it repeats a job")
        return sorted(chosen)

    def count(self, jobs: int, machines: int) -> int:
        return 1 << jobs

    def every(self, instance: TableInstance) -> Iterator[list[int]]:
        sizes = range(instance.tasks + 1)
        return map(list, chain.from_iterable(map(combinations, repeat(instance.jobs), sizes)))

    def changed(self, instance: TableInstance, value: list[int], random: Random) -> list[int]:
        return sorted(set(value) ^ set(random.choices(instance.jobs, k=random.randint(1, 2))))


class Assignment(Kind):
    """Each job's machine."""

    key = "assignment"

    def places(self, instance: TableInstance) -> int:
        """Return the number of machines."""
        return int(instance.m)

    def read(self, instance: TableInstance, value: object) -> list[int]:
        return [
            read_position(machine, f"assignment[{job}]", self.places(instance), "machine")
            for job, machine in enumerate(read_list(value, self.key, instance.tasks))
        ]

    def count(self, jobs: int, machines: int) -> int:
        return int(machines**jobs)

    def every(self, instance: TableInstance) -> Iterator[list[int]]:
        return map(list, product(range(instance.m), repeat=instance.tasks))

    def changed(self, instance: TableInstance, value: list[int], random: Random) -> list[int]:
        assignment, (one, other) = value[:], random.choices(instance.jobs, k=2)
        if random.random() < 0.5:
            assignment[one], assignment[other] = assignment[other], assignment[one]
        else:
            assignment[one] = random.randrange(self.places(instance))
        return cast("list[int]", self.listed_as(assignment))


class BinAssignment(Assignment):
    """Each item's bin. There are as many bins as wanted, and their numbers mean nothing."""

    are_bins = True

    def reorderings(self, value: list[int]) -> list[list[int]]:
        count = max(value, default=0) + 1
        return [[count - 1 - at for at in value], [(at + 1) % count for at in value]]

    def places(self, instance: TableInstance) -> int:
        return instance.tasks + 1

    def count(self, jobs: int, machines: int) -> int:
        return _partitions(jobs)

    def every(self, instance: TableInstance) -> Iterator[list[int]]:
        return _bin_numbers(instance.tasks)

    def listed_as(self, value: list[int]) -> list[int]:
        numbers: dict[int, int] = {}
        return [numbers.setdefault(place, len(numbers)) for place in value]


class Groups(Kind):
    """Each machine's jobs, in order."""

    key = "groups"

    def read(self, instance: TableInstance, value: object) -> list[list[int]]:
        groups = _each_job_once(instance, value)
        if any(groups[instance.m :]):
            raise AmbiguousAnswerError(
                f"groups: there are {len(groups)} for {instance.m} machines; "
                "if any number of bins may be used, declare the problem with machines=False"
            )
        return groups[: instance.m] + [[] for _ in range(len(groups), instance.m)]

    def count(self, jobs: int, machines: int) -> int:
        return math.factorial(jobs) * math.comb(jobs + machines - 1, jobs)

    def every(self, instance: TableInstance) -> Iterator[list[list[int]]]:
        jobs = instance.tasks
        for cuts in combinations_with_replacement(range(jobs + 1), instance.m - 1):
            spans = list(pairwise((0, *cuts, jobs)))
            for order in map(list, permutations(instance.jobs)):
                yield [order[start:end] for start, end in spans]

    def changed(
        self, instance: TableInstance, value: list[list[int]], random: Random
    ) -> list[list[int]]:
        job = random.choice(instance.jobs)
        groups = [[other for other in group if other != job] for group in value]
        group = random.choice(groups)
        group.insert(random.randint(0, len(group)), job)
        return groups


class Batches(Groups):
    """As many groups as wanted, one after another, each with its jobs in order."""

    def read(self, instance: TableInstance, value: object) -> list[list[int]]:
        return [group for group in _each_job_once(instance, value) if group]

    def count(self, jobs: int, machines: int) -> int:
        return math.factorial(jobs) << max(jobs - 1, 0)

    def every(self, instance: TableInstance) -> Iterator[list[list[int]]]:
        jobs = instance.tasks
        for count in range(jobs, -1, -1):
            for cuts in combinations(range(1, jobs), count):
                spans = list(pairwise((0, *cuts, jobs))) if jobs else []
                for order in map(list, permutations(instance.jobs)):
                    yield [order[start:end] for start, end in spans]

    def changed(
        self, instance: TableInstance, value: list[list[int]], random: Random
    ) -> list[list[int]]:
        at = random.randint(0, len(value))
        return list(filter(None, super().changed(instance, [*value[:at], [], *value[at:]], random)))


class Bins(Batches):
    """Each bin's items. There are as many bins as wanted, and no order means anything."""

    are_bins = True

    def reorderings(self, value: list[list[int]]) -> list[list[list[int]]]:
        return [
            [group[:] for group in reversed(value)],
            [group[::-1] for group in value],
            [group[1:] + group[:1] for group in value[1:] + value[:1]],
        ]

    def count(self, jobs: int, machines: int) -> int:
        return _partitions(jobs)

    def every(self, instance: TableInstance) -> Iterator[list[list[int]]]:
        for numbers in _bin_numbers(instance.tasks):
            bins: list[list[int]] = [[] for _ in range(max(numbers, default=-1) + 1)]
            for job, number in enumerate(numbers):
                bins[number].append(job)
            yield bins

    def listed_as(self, value: list[list[int]]) -> list[list[int]]:
        return sorted(sorted(group) for group in value if group)

    def changed(
        self, instance: TableInstance, value: list[list[int]], random: Random
    ) -> list[list[int]]:
        return self.listed_as(super().changed(instance, value, random))


class Listed(Kind):
    """Whatever a user's function yields."""

    key = "solution"

    def __init__(self, function: Callable[[Any], Iterable[Any]]) -> None:
        self.function = function

    def read(self, instance: TableInstance, value: object) -> object:
        return value

    def count(self, jobs: int, machines: int) -> None:
        return None

    def every(self, instance: TableInstance) -> Iterator[Any]:
        try:
            solutions = iter(self.function(instance))
            yield from islice(solutions, MAX_SOLUTIONS)
            endless = any(True for _ in solutions)
        except (Exception, SystemExit) as error:
            raise blamed(error, self.function, "function of solutions", instance) from None
        if endless:
            raise TooManySolutionsError(
                f"{located(self.function)} yields more than {MAX_SOLUTIONS} solutions for "
                f"{counted(instance.tasks, 'job')}, too many to enumerate; lower --tasks"
            )


def _each_job_once(instance: TableInstance, value: object) -> list[list[int]]:
    groups = read_groups(value, "groups", instance.tasks)
    read_order(
        [job for group in groups for job in group], "groups", instance.tasks, instance.task_name
    )
    return groups


def _bin_numbers(jobs: int) -> Iterator[list[int]]:
    """Yield each partition once, the finest first, as its parts numbered by their first jobs."""
    numbers = list(range(jobs))
    while True:
        yield numbers[:]
        job = next((job for job in reversed(range(jobs)) if numbers[job]), None)
        if job is None:
            return
        numbers[job] -= 1
        first = max(numbers[: job + 1]) + 1
        numbers[job + 1 :] = range(first, first + jobs - job - 1)


def _partitions(jobs: int) -> int:
    """Return Bell's number, or for many jobs just one that is far too large."""
    row = [1]
    for _ in range(min(jobs, 30)):
        row = list(accumulate(row, initial=row[-1]))
    return row[0]
