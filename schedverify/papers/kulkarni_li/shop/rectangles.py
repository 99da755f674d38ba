"""Section 2.1: from a concurrent open shop to covering points by rectangles (PR2C), and back."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from schedverify.exact.numbers import Number
from schedverify.problems.shared.preemptive.steps import Period, WholeShop


class Rectangle(NamedTuple):
    """[0, release] x [bottom, top). To buy it is to let the job end as late as `top`."""

    job: int
    release: int
    bottom: int
    top: int
    cost: Number


class Point(NamedTuple):
    """The interval [t1, t2] of a machine. `capacities` has the rectangles that may meet its demand.

    Where some rectangles are bought already, they are left out, and the demand is what remains.
    """

    machine: int
    t1: int
    t2: int
    demand: int
    capacities: dict[int, int]


@dataclass(frozen=True)
class Covering:
    """The PR2C instance. Its points are too many to list, so they are made when asked for.

    Only intervals inside one busy period are points. Whatever covers those covers the rest,
    because the work released before a period fits in the time before it.
    """

    shop: WholeShop
    rectangles: list[Rectangle]
    of_job: list[range]

    @cached_property
    def _changes(self) -> list[list[tuple[int, int, int]]]:
        """For each period, each (time, position of a job, the rectangle that then begins)."""
        return [
            sorted(
                (self.rectangles[r].bottom, position, r)
                for position, job in enumerate(period.jobs)
                for r in self.of_job[job]
                if self.rectangles[r].bottom < end
            )
            for period, end in ((period, period.end) for period in self.shop.periods)
        ]

    @cached_property
    def sweep_size(self) -> int:
        """The pairs of a level and a released job, which one look at every point visits."""
        return sum(len(row) for index in range(len(self._changes)) for _, row in self.levels(index))

    def levels(self, index: int) -> Iterator[tuple[int, list[int]]]:
        """Yield each t2 of a period with the rectangle there of each job released so far.

        Between two levels the rectangles stay and the excess falls. The list is reused.
        """
        row: list[int] = []
        changes = self._changes[index]
        for count, (time, position, rectangle) in enumerate(changes, 1):
            row[position : position + 1] = [rectangle]
            if count == len(changes) or changes[count][0] > time:
                yield time, row

    def points(self, bought: Collection[int] = ()) -> Iterator[Point]:
        """Yield every point that the bought rectangles leave with a positive demand."""
        for index, period in enumerate(self.shop.periods):
            releases, times = period.releases, period.times
            for t2, row in self.levels(index):
                work = 0
                for position in range(len(row) - 1, -1, -1):
                    if row[position] not in bought:
                        work += times[position]
                        t1 = releases[position]
                        # An earlier t1 with the same rectangles has a smaller demand.
                        if work > t2 - t1 and _starts_group(period, row, position, bought):
                            yield point_at(period, row, position, t2, bought)

    def cost(self, bought: Iterable[int]) -> Number:
        """Return the price of a set of rectangles."""
        return sum(self.rectangles[r].cost for r in bought)

    def deadlines(self, bought: Iterable[int]) -> list[int]:
        """Give each job the top of its highest rectangle, or its release where it has none."""
        deadlines = list(self.shop.releases)
        for job, _, _, top, _ in map(self.rectangles.__getitem__, bought):
            deadlines[job] = max(deadlines[job], top)
        return deadlines

    def below(self, ends: list[int]) -> set[int]:
        """Return the rectangles that a schedule with these ends stands for."""
        return {r for r, box in enumerate(self.rectangles) if box.bottom < ends[box.job]}


def point_at(period: Period, row: list[int], first: int, t2: int, bought: Collection[int]) -> Point:
    """Return the point from the release of the period's job at position `first` up to t2."""
    t1 = period.releases[first]
    while first and period.releases[first - 1] == t1:
        first -= 1
    pairs = zip(row[first:], period.times[first:], strict=False)
    capacities = {r: time for r, time in pairs if r not in bought}
    return Point(period.machine, t1, t2, sum(capacities.values()) - (t2 - t1), capacities)


def _starts_group(period: Period, row: list[int], position: int, bought: Collection[int]) -> bool:
    """Whether no job before this one has the same release and a rectangle left to buy."""
    for earlier in range(position - 1, -1, -1):
        if period.releases[earlier] < period.releases[position]:
            break
        if row[earlier] not in bought:
            return False
    return True


def to_covering(shop: WholeShop) -> Covering:
    """Cut each job's time into classes that cost 0, 1, 2, 4, ..., and make each a rectangle.

    Where a cost between 0 and 1 occurs, the least such cost takes the place of 1.
    """
    busy = [job for job in shop.instance.jobs if shop.periods_of[job]]
    free_until = {job: _last_within(shop, job, shop.releases[job], 0) for job in busy}
    unit = min(
        [1, *(shop.cost(job, end + 1) for job, end in free_until.items() if end < shop.horizon)]
    )
    rectangles: list[Rectangle] = []
    of_job = [range(0)] * shop.instance.tasks
    for job in busy:
        first, bottom = len(rectangles), shop.releases[job]
        while bottom < shop.horizon:
            least = shop.cost(job, bottom + 1)
            price = least and unit * 2 ** (-(-least // unit) - 1).bit_length()
            top = _last_within(shop, job, bottom, price)
            rectangles.append(Rectangle(job, shop.releases[job], bottom, top, price))
            bottom = top
        of_job[job] = range(first, len(rectangles))
    return Covering(shop, rectangles, of_job)


def _last_within(shop: WholeShop, job: int, start: int, price: Number) -> int:
    """Return the last step up to the horizon that costs at most `price`, or else `start`."""
    low, high = start, shop.horizon
    while low < high:
        middle = (low + high + 1) // 2
        if shop.cost(job, middle) <= price:
            low = middle
        else:
            high = middle - 1
    return low
