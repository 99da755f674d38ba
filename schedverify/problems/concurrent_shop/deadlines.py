"""Deadlines in a concurrent open shop: the excess test of Lemma 2.2, and EDF."""

from collections.abc import Iterable, Iterator, Sequence

from schedverify.core.schedule import Piece
from schedverify.problems.shared.preemptive.one_machine import run_one_machine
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


def _run_period(period: Period, priorities: Sequence[int]) -> list[Piece]:
    """Always run the released job whose priority is the least number."""
    work = zip(period.jobs, period.releases, period.times, strict=True)
    return run_one_machine(period.machine, sorted(work, key=lambda item: priorities[item[0]]))


def edf_succeeds(periods: Iterable[Period], deadlines: Sequence[int]) -> bool:
    """Whether running the earliest deadline first meets every deadline in these periods."""
    return all(p.end <= deadlines[p.task] for one in periods for p in _run_period(one, deadlines))


def run_in_order(shop: WholeShop, order: Sequence[int]) -> list[Piece]:
    """Run a priority list on every machine. In order of deadline, this is EDF."""
    ranks = _ranks(order)
    return [piece for period in shop.periods for piece in _run_period(period, ranks)]


def ends_in_order(shop: WholeShop, order: Sequence[int]) -> list[int]:
    """Return when each job ends under a priority list."""
    ends, ranks = list(shop.releases), _ranks(order)
    for period in shop.periods:
        if (now := period.releases[0]) == period.releases[-1]:  # Then no job is preempted.
            ranked = sorted(zip(map(ranks.__getitem__, period.jobs), period.times, strict=True))
            own = [(order[rank], now := now + time) for rank, time in ranked]
        else:
            own = [(job, int(end)) for job, _, end, _ in _run_period(period, ranks)]
        for job, end in own:
            if end > ends[job]:
                ends[job] = end
    return ends


def _ranks(order: Sequence[int]) -> list[int]:
    return sorted(range(len(order)), key=order.__getitem__)


def by_deadline(deadlines: Sequence[int]) -> list[int]:
    """Return the jobs, the earliest deadline first."""
    return sorted(range(len(deadlines)), key=deadlines.__getitem__)
