"""Deadlines in a concurrent open shop: the excess test of Lemma 2.2, and EDF."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

from schedverify.core.schedule import Piece
from schedverify.problems.shared.preemptive.one_machine import run_on_each_machine
from schedverify.problems.shared.preemptive.steps import Period, WholeShop


def uncovered_intervals(
    shop: WholeShop, deadlines: Sequence[int]
) -> Iterator[tuple[int, int, int]]:
    """Yield each (machine, t1, t2) whose excess is more than its work that is due after t2.

    This is the test as the paper states it, in cubic time. No deadline may precede its release.
    """
    releases = shop.releases
    for machine in range(shop.instance.machines):
        for t1 in sorted(set(releases)):
            for t2 in sorted(t for t in {*releases, *deadlines} if t >= t1):
                inside = [job for job in shop.instance.jobs if t1 <= releases[job] <= t2]
                excess = sum(shop.times[job][machine] for job in inside) - (t2 - t1)
                if sum(shop.times[job][machine] for job in inside if deadlines[job] > t2) < excess:
                    yield machine, t1, t2


def _ends_in_period(period: Period, priorities: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Yield each job and its end, if the released job of the least priority number always runs.

    So each job in turn fills the idle time from its release on, and joins the busy spells it meets.
    """
    _, jobs, releases, times = period
    starts: list[int] = []
    stops: list[int] = []
    for at in sorted(range(len(jobs)), key=[priorities[job] for job in jobs].__getitem__):
        start = releases[at]
        first = last = bisect_left(stops, start)
        if first < len(starts) and starts[first] < start:
            start = starts[first]
        end = start + times[at]
        while last < len(starts) and starts[last] < end:
            end += stops[last] - starts[last]
            last += 1
        starts[first:last], stops[first:last] = (start,), (end,)
        yield jobs[at], end


def edf_succeeds(periods: Iterable[Period], deadlines: Sequence[int]) -> bool:
    """Whether running the earliest deadline first meets every deadline in these periods."""
    ends = (pair for period in periods for pair in _ends_in_period(period, deadlines))
    return all(end <= deadlines[job] for job, end in ends)


def run_in_order(shop: WholeShop, order: Sequence[int]) -> list[Piece]:
    """Run a priority list on every machine. In order of deadline, this is EDF."""
    return run_on_each_machine(shop.times, shop.releases, order)


def ends_in_order(shop: WholeShop, order: Sequence[int]) -> list[int]:
    """Return when each job ends under a priority list."""
    ends, ranks = list(shop.earliest_ends), sorted(range(len(order)), key=order.__getitem__)
    for period in shop.contested:
        if (now := period.releases[0]) == period.releases[-1]:  # Then no job is preempted.
            ranked = sorted(zip(map(ranks.__getitem__, period.jobs), period.times, strict=True))
            own: Iterable[tuple[int, int]] = [(order[k], now := now + time) for k, time in ranked]
        else:
            own = _ends_in_period(period, ranks)
        for job, end in own:
            if end > ends[job]:
                ends[job] = end
    return ends


def by_deadline(deadlines: Sequence[int]) -> list[int]:
    """Return the jobs, the earliest deadline first."""
    return sorted(range(len(deadlines)), key=deadlines.__getitem__)
