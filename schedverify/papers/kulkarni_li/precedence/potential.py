"""The potential of Claim 3.4, replayed from the pieces of a priority schedule.

Fix a job, and keep only the jobs up to it in the order. The potential at time t is the least of t
and, over the ready jobs, the release plus the work done. Work is that of the half jobs.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from fractions import Fraction
from heapq import nsmallest
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from schedverify.exact.numbers import Number
from schedverify.papers.kulkarni_li.precedence.algorithms import MigratoryDetails
from schedverify.papers.shared import solved_once

Line: TypeAlias = tuple[int, int]  # a value, and its rise in a tick

_REPLAYS = 8000  # jobs replayed, over all the fixed jobs


class Stretch(NamedTuple):
    """A time without events, and the potential just inside its two ends. All are in steps."""

    start: Fraction
    end: Fraction
    busy: bool
    first: Fraction
    last: Fraction


class Replay(NamedTuple):
    """The stretches until `job` ends. A point is fresh where the potential equals the time.

    Each gap starts at a fresh point and has none inside. The last one ends with the job.
    """

    job: int
    stretches: list[Stretch]
    gaps: list[tuple[Fraction, Fraction]]

    def length(self, start: Number, end: Number, busy: bool) -> Number:
        """Return how long, between two times, all the machines are busy, or some are idle."""
        first = bisect_right(self.stretches, start, key=lambda s: s.end)
        own = self.stretches[first : bisect_left(self.stretches, end, key=lambda s: s.start)]
        return sum(min(s.end, end) - max(s.start, start) for s in own if s.busy == busy)


@solved_once
def replays(details: MigratoryDetails) -> list[Replay]:
    """Replay for every job of some length; in a large instance, for evenly spaced ones."""
    places = [place for place, job in enumerate(details.order) if details.dag.times[job]]
    stride = 1 + len(places) ** 2 // _REPLAYS
    return [replay(details, place) for place in places[::-stride]]


def replay(details: MigratoryDetails, place: int) -> Replay:
    """Replay the schedule of the jobs up to this place in the order."""
    dag, run = details.dag, details.migratory
    kept, ticks = set(details.order[: place + 1]), run.speed.numerator
    # A tick of running does 1/(2 * denominator) of a step of a half job. Count in 1/unit steps.
    unit, rate = 2 * run.speed.denominator * ticks, ticks
    tick = unit // ticks
    events: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for job in kept:
        if dag.times[job]:
            before = (run.ends[earlier] for earlier in dag.instance.after[job])
            events[max([dag.releases[job] * ticks, *before])].append((job, 0))
    for job, start, end, _ in run.pieces:
        if job in kept:
            events[int(start)].append((job, 1))
            events[int(end)].append((job, -1))
    fixed = details.order[place]
    progress: dict[int, int] = {}
    running: dict[int, int] = defaultdict(int)
    found = Replay(fixed, [], [])
    last_fresh = Fraction(0)
    for start, end in pairwise(sorted(t for t in {0, *events} if t <= run.ends[fixed])):
        for job, change in events[start]:
            progress.setdefault(job, dag.releases[job] * unit)
            running[job] += change
        for job, _ in events[start]:
            if run.ends[job] <= start:
                progress.pop(job, None)
        moving = [job for job in progress if running[job]]
        waiting = [(value, 0) for job, value in progress.items() if not running[job]]
        lines = [
            (start * tick, tick),
            *nsmallest(1, waiting),
            *nsmallest(1, [(progress[job], rate) for job in moving]),
        ]
        first = min(value for value, _ in lines)
        last = min(value + slope * (end - start) for value, slope in lines)
        if fresh := _on_the_clock(lines, end - start):
            if (arrives := (start + fresh[0]) / ticks) > last_fresh:
                found.gaps.append((last_fresh, arrives))
            last_fresh = (start + fresh[1]) / ticks
        for job in moving:
            progress[job] += rate * (end - start)
        span = Fraction(start, ticks), Fraction(end, ticks)
        busy = len(moving) == dag.instance.machines
        found.stretches.append(Stretch(*span, busy, Fraction(first, unit), Fraction(last, unit)))
    found.gaps.append((last_fresh, Fraction(run.ends[fixed], ticks)))
    return found


def _on_the_clock(lines: list[Line], length: int) -> tuple[Fraction, Fraction] | None:
    """Return the part of a stretch in which no line lies below the first, which is the clock."""
    now, tick = lines[0]
    low, high = Fraction(0), Fraction(length)
    for value, slope in lines[1:]:
        if slope > tick:
            low = max(low, Fraction(now - value, slope - tick))
        elif slope < tick:
            high = min(high, Fraction(value - now, tick - slope))
        elif value < now:
            return None
    return (low, high) if low <= high else None
