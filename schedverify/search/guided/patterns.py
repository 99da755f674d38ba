"""A better schedule that is planted: the jobs of each machine or bin, and moves on them.

The instance is whatever jobs the patterns hold, so it has a good schedule by construction.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, chain, zip_longest
from operator import itemgetter
from random import Random
from typing import NamedTuple

from schedverify.core.layout import TIMES, Field, Layout, Places, Row, Sketch, with_value
from schedverify.search.drawing import cut
from schedverify.search.guided.drafts import Draft

# How the jobs are listed, which matters to an algorithm that takes them as they come.
LISTINGS = ("longest first", "shortest first", "in rounds", "place by place")


class Shape(NamedTuple):
    """The number of jobs, and the quarter of the horizon in which the longest one's time lies."""

    jobs: int
    quarter: int


class Planting(NamedTuple):
    """A pattern for each place, in running order. `horizon` is the work that fills the fastest."""

    patterns: tuple[tuple[Row, ...], ...]
    horizon: int
    shared: Row
    listing: str = LISTINGS[0]
    shape: Shape = Shape(0, 0)

    def listed(self, column: int) -> list[Row]:
        """Return the jobs in the order of the listing. `column` holds their times."""
        if self.listing == "in rounds":
            return [*filter(None, chain.from_iterable(zip_longest(*self.patterns)))]
        rows = [*chain.from_iterable(self.patterns)]
        if self.listing != "place by place":
            by_time = (lambda row: (row[column], row)) if column else None
            rows.sort(key=by_time, reverse=self.listing == "longest first")
        return rows

    def sketch(self, column: int) -> Sketch:
        """Return the jobs, with the patterns as their `groups`."""
        rows = self.listed(column)
        jobs = defaultdict(list)
        for job in range(len(rows) - 1, -1, -1):
            jobs[rows[job]].append(job)
        groups = [tuple([jobs[row].pop() for row in pattern]) for pattern in self.patterns]
        return Sketch(tuple(rows), self.shared, (), tuple(groups))


class PlantingDraft:
    """A planting that is being changed. Each move changes `pattern`, or all the patterns."""

    def __init__(self, layout: Layout, places: Places, planting: Planting, random: Random) -> None:
        self.layout, self.places, self.random = layout, places, random
        self.column = places.column(0)
        self._time_of = itemgetter(self.column)
        self.patterns = [*map(list, planting.patterns)]
        self.horizon, self.shared = planting.horizon, list(planting.shared)
        self.listing = planting.listing
        self.place = random.randrange(len(self.patterns))
        self.pattern = self.patterns[self.place]
        self._before = planting.patterns
        self._rows = [*chain.from_iterable(planting.patterns)]

    def planting(self, full: bool) -> Planting | None:
        """Return the result, with every place filled if `full`; None if it is outside the space."""
        layout, time_of, field = self.layout, self._time_of, self.layout.columns[self.column]
        if (at := self.places.capacity) is not None:
            self.horizon = self.shared[at] = layout.shared[at].clamp(self.horizon)
        if full:
            self._fill()
        patterns = tuple(map(tuple, self.patterns))
        times = sorted(map(time_of, chain.from_iterable(patterns)))
        if 0 in times:
            patterns = tuple([tuple(filter(time_of, pattern)) for pattern in patterns])
            times = [*filter(None, times)]
        fits = (
            len(patterns) > 1
            and all(patterns)
            and layout.space.min_tasks <= len(times) <= layout.space.tasks
            and field.low <= times[0]
            and times[-1] <= min(field.high, layout.largest_time(self.shared))
        )
        if not fits:
            return None
        shape = Shape(len(times), 4 * times[-1] // max(self.horizon + 1, 1))
        return Planting(patterns, self.horizon, tuple(self.shared), self.listing, shape)

    def spread(self) -> None:
        """Make the change in every pattern that was equal to the changed one."""
        if len(self.patterns) == len(self._before):
            old = sorted(self._before[self.place])
            for pattern, before in zip(self.patterns, self._before, strict=True):
                if pattern is not self.pattern and sorted(before) == old:
                    pattern[:] = self.pattern

    def _rooms(self) -> list[int]:
        """Return the work that fills each place."""
        places, every = self.places, range(len(self.patterns))
        if not (places.speeds or places.slownesses or places.ready):
            return [self.horizon] * len(every)
        end = Fraction(self.horizon) / max(places.speed(self.shared, place) for place in every)
        return [places.room(self.shared, place, end) for place in every]

    def _fill(self) -> None:
        """One job of each pattern takes up the slack: equal jobs, so that few sizes stay few."""
        time_of = self._time_of
        turn: dict[int, float] = defaultdict(self.random.random)
        for place, room in enumerate(self._rooms()):
            if slack := room - sum(map(time_of, pattern := self.patterns[place])):
                old = self._before[place] if len(self.patterns) == len(self._before) else ()
                untouched = [row for row in pattern if row in old] or pattern
                taker = max(untouched, key=lambda row: turn[time_of(row)])
                pattern[pattern.index(taker)] = self._sized(taker, time_of(taker) + slack)

    def _sized(self, row: Row, time: int) -> Row:
        return with_value(row, self.column, time)

    def transfer(self) -> None:
        """Move some time from one job to another: a little, or to match another job's."""
        random, column, pattern = self.random, self.column, self.pattern
        if len(pattern) < 2:
            self.recut()
            return
        giver, taker = random.sample(range(len(pattern)), 2)
        way = random.random()
        if way < 0.6:
            amount = random.choice((1, 1, 1, 2, 3))
        elif way < 0.7:
            amount = round(max(pattern[giver][column], 1) ** random.random())
        else:
            amount = pattern[giver][column] - random.choice(self._rows)[column]
        for job, change in (giver, -amount), (taker, amount):
            pattern[job] = self._sized(pattern[job], pattern[job][column] + change)

    def recut(self) -> None:
        """Cut the place's room afresh, into about as many jobs."""
        random = self.random
        count = max(1, len(self.pattern) + random.choice((-1, 0, 0, 1, 1)))
        times = cut(random.randint, self._rooms()[self.place], count)
        self.pattern[:] = [self._sized(random.choice(self.pattern), time) for time in times]

    def refill(self) -> None:
        """Keep some jobs, and fill up with copies of jobs from anywhere."""
        random, column, pattern = self.random, self.column, self.pattern
        kept = random.randrange(len(pattern)) if random.random() < 0.5 else 0
        pattern[:] = random.sample(pattern, kept)
        left = self._rooms()[self.place] - sum(map(self._time_of, pattern))
        least = max(min(map(self._time_of, self._rows)) - 1, 1)
        model = random.choice(self._rows)
        while left - model[column] >= least and len(pattern) < self.layout.space.tasks:
            pattern.append(model)
            left -= model[column]
            model = random.choice((model, random.choice(self._rows)))
        pattern.append(self._sized(model, left))

    def copy(self) -> None:
        """Replace the pattern by another."""
        self.pattern[:] = self.random.choice(self._before)

    def regroup(self) -> None:
        """Exchange jobs of equal total time with another place. The instance stays the same."""
        random, time_of, pattern = self.random, self._time_of, self.pattern
        other, load = random.choice(self.patterns), sum(map(time_of, pattern))
        for _ in range(10 * (other is not pattern)):
            rows = random.sample(pattern + other, len(pattern) + len(other))
            totals = list(accumulate(map(time_of, rows)))
            if load in totals:
                count = totals.index(load) + 1
                if sorted(rows[:count]) not in (sorted(pattern), sorted(other)):
                    pattern[:], other[:] = rows[:count], rows[count:]
                    return

    def resize_equals(self) -> None:
        """Lengthen or shorten every job of one size."""
        column = self.column
        old, step = self.random.choice(self._rows)[column], self.random.choice((-1, 1))
        self._replace(
            {row: self._sized(row, old + step) for row in self._rows if row[column] == old}
        )

    def _replace(self, changed: dict[Row, Row]) -> None:
        """Replace jobs wherever they stand, so that equal jobs stay equal."""
        for pattern in self.patterns:
            pattern[:] = map(changed.get, pattern, pattern[:])

    def stretch(self) -> None:
        """Change the horizon a little, or put everything on a finer or a coarser grid."""
        random = self.random
        if random.random() < 0.7:
            self.horizon += random.choice((-2, -1, 1, 2))
        else:
            self.regrid(random.choice((2, 0.5, 2 ** random.gauss(0, 0.4))))

    def regrid(self, factor: float) -> None:
        """Multiply every time by the factor, and round."""

        def scaled(values: Sequence[int], fields: Sequence[Field]) -> Row:
            cells = zip(values, fields, strict=True)
            return tuple(f.clamp(round(x * factor)) if f.kind in TIMES else x for x, f in cells)

        self.horizon = round(self.horizon * factor)
        self.shared[:] = scaled(self.shared, self.layout.shared)
        self._replace({row: scaled(row, self.layout.columns) for row in set(self._rows)})

    def recount(self) -> None:
        """Use the patterns more or less often. With bins, their number changes too."""
        random, patterns = self.random, self.patterns
        way = random.random()
        if way < 0.6 and self.places.are_bins:
            if way < 0.3 and len(patterns) > 1:
                del patterns[self.place]
            else:
                patterns.append(self.pattern[:])
            return
        count = len(patterns)
        if self.places.are_bins:
            count = random.randint(1, self.layout.space.tasks * count // len(self._rows))
        patterns[:] = map(list, random.choices(self._before, k=count))

    def relist(self) -> None:
        """List the jobs in another order."""
        self.listing = self.random.choice(LISTINGS)

    def reorder(self) -> None:
        """Run one job earlier or later in its place."""
        row = self.pattern.pop(self.random.randrange(len(self.pattern)))
        self.pattern.insert(self.random.randint(0, len(self.pattern)), row)

    def change_values(self) -> None:
        """Change values as for any sketch, with equal jobs staying equal."""
        rows = tuple(dict.fromkeys(self._rows))
        draft = Draft(self.layout, Sketch(rows, tuple(self.shared)), (), len(rows), self.random)
        self.random.choice((draft.change_one, draft.change_one, draft.change_equals))()
        self.shared = draft.shared
        self._replace(dict(zip(rows, map(tuple, draft.rows), strict=True)))

    def fit_dates(self) -> None:
        """Make a date as tight as the planted schedule allows, for one job or for all.

        A release is tight at the job's start, a due date at its end, and a tail at the time left.
        """
        random, columns = self.random, self.layout.columns
        dates = [at for at, field in enumerate(columns) if field.kind in ("release", "due")]
        if not dates:
            return
        at, as_tail = random.choice(dates), random.random() < 0.5
        tight = []
        for place, pattern in enumerate(self.patterns):
            work = 0
            for job, row in enumerate(pattern):
                start = self.places.end(self.shared, place, work)
                work += row[self.column]
                end = self.places.end(self.shared, place, work)
                due = self.horizon - end if as_tail else end
                tight.append((place, job, int(start if columns[at].kind == "release" else due)))
        # Jobs that share a few dates compete for the machines.
        marks = {0, *(date for _, _, date in random.choices(tight, k=random.choice((1, 2, 3, 99))))}
        if random.random() < 0.6:
            _, job, date = random.choice([one for one in tight if one[0] == self.place])
            near = random.choice((date, date, random.choice(self._rows)[at]))
            self.pattern[job] = with_value(self.pattern[job], at, columns[at].clamp(near))
            return
        for place, job, date in tight:
            near = max((mark for mark in marks if mark <= date), default=0)
            pattern = self.patterns[place]
            pattern[job] = with_value(pattern[job], at, columns[at].clamp(near))
