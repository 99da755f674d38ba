"""Both preemptive problems with time counted in whole steps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from schedverify.core.schedule import Piece, Schedule
from schedverify.errors import NotApplicableError
from schedverify.exact.numbers import Number, divide, unscaled
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.precedence.instance import Precedence

HORIZON_DIGITS = 21
_MOST_JOBS_FOR_HEADS = 3000  # the search is quadratic


class Period(NamedTuple):
    """A stretch in which a machine that never idles needlessly is busy. Jobs are by release."""

    machine: int
    jobs: list[int]
    releases: list[int]
    times: list[int]

    @property
    def end(self) -> int:
        """When the machine runs out of work."""
        return self.releases[0] + sum(self.times)


@dataclass(frozen=True)
class _InSteps:
    instance: ConcurrentShop | Precedence

    def steps(self, time: Number) -> int:
        """Count a time of the instance in steps."""
        return int(time * self.instance.time_scale)

    def time(self, steps: Number) -> Number:
        """Return a number of steps in the instance's own unit."""
        return unscaled(steps, self.instance.time_scale)

    def cost(self, job: int, end: Number) -> Number:
        """Return what it costs for `job` to end at step `end`."""
        return self.instance.delay_cost(job, self.time(end))

    def require_horizon(self, horizon: int) -> None:
        """Refuse an instance that may run for too many steps."""
        if horizon > 10**HORIZON_DIGITS:
            fine = self.instance.time_scale > 1
            advice = "round the times to fewer digits" if fine else "use a coarser unit of time"
            raise NotApplicableError(
                f"the horizon is past the limit of 10^{HORIZON_DIGITS} steps, where a step is the "
                f"fraction that makes every time and release whole; {advice}"
            )

    def schedule(self, pieces: list[Piece], speed: Number = 1, ticks: int = 1) -> Schedule:
        """Return pieces timed in `ticks` to a step as a schedule, which names its speed."""
        unit = ticks * self.instance.time_scale
        if unit > 1:
            pieces = [Piece(j, divide(a, unit), divide(b, unit), i) for j, a, b, i in pieces]
        return Schedule(tuple(pieces), speed, names_speed=True)


@dataclass(frozen=True)
class WholeShop(_InSteps):
    """A concurrent open shop in whole steps."""

    instance: ConcurrentShop

    @cached_property
    def releases(self) -> list[int]:
        """Each job's release."""
        return [self.steps(release) for release in self.instance.releases]

    @cached_property
    def times(self) -> list[list[int]]:
        """Each job's time on each machine."""
        return [list(map(self.steps, row)) for row in self.instance.times]

    @cached_property
    def horizon(self) -> int:
        """The paper's T: the last release plus the largest load."""
        return max(self.releases, default=0) + self.steps(self.instance.busy_time())

    @cached_property
    def periods(self) -> list[Period]:
        """The busy periods. They are the same under every order of the jobs."""
        periods: list[Period] = []
        by_release = sorted(self.instance.jobs, key=self.releases.__getitem__)
        for machine in range(self.instance.machines):
            end = -1
            for job in by_release:
                if time := self.times[job][machine]:
                    if self.releases[job] >= end:
                        periods.append(Period(machine, [], [], []))
                        end = self.releases[job]
                    periods[-1].jobs.append(job)
                    periods[-1].releases.append(self.releases[job])
                    periods[-1].times.append(time)
                    end += time
        return periods

    @cached_property
    def earliest_ends(self) -> list[int]:
        """When each job ends if it never waits."""
        return [r + max(row) for r, row in zip(self.releases, self.times, strict=True)]

    @cached_property
    def contested(self) -> list[Period]:
        """The periods in which a job may wait, and of those that are alike only one."""
        alike = {tuple(map(tuple, one[1:])): one for one in self.periods if len(one.jobs) > 1}
        return list(alike.values())

    @cached_property
    def periods_of(self) -> list[list[int]]:
        """For each job, the positions of its periods."""
        found: list[list[int]] = [[] for _ in self.instance.jobs]
        for position, period in enumerate(self.periods):
            for job in period.jobs:
                found[job].append(position)
        return found


@dataclass(frozen=True)
class WholeDag(_InSteps):
    """Jobs with precedence constraints, in whole steps."""

    instance: Precedence

    @cached_property
    def times(self) -> list[int]:
        """Each job's time."""
        return [self.steps(time) for time in self.instance.times]

    @cached_property
    def releases(self) -> list[int]:
        """Each job's release, raised to r + p of each predecessor."""
        return self.instance.heads(list(map(self.steps, self.instance.releases)), self.times)

    @cached_property
    def horizon(self) -> int:
        """A step by which every schedule without needless idling has ended."""
        chain = max(map(sum, zip(self.releases, self.times, strict=True)), default=0)
        return chain + sum(self.times) // self.instance.machines

    @cached_property
    def ancestors(self) -> list[int]:
        """For each job, the jobs that must end before it starts, as bits."""
        found = [0] * self.instance.tasks
        for job in self.instance.topological_order:
            for earlier in self.instance.after[job]:
                found[job] |= found[earlier] | 1 << earlier
        return found

    @cached_property
    def arcs(self) -> list[tuple[int, int]]:
        """The pairs (earlier, later) that no chain of other pairs implies."""
        arcs = []
        for job, after in enumerate(self.instance.after):
            implied = 0
            for earlier in after:
                implied |= self.ancestors[earlier]
            arcs += [(earlier, job) for earlier in after if not implied >> earlier & 1]
        return arcs

    def in_ticks(self, speed: Number) -> Precedence:
        """Return the jobs as a machine of this speed sees them, with `speed.numerator` ticks to a
        step. Every event of a priority schedule then falls on a whole tick."""
        after: list[list[int]] = [[] for _ in self.times]
        for earlier, later in self.arcs:
            after[later].append(earlier)
        return replace(
            self.instance,
            times=tuple(time * speed.denominator for time in self.times),
            releases=tuple(release * speed.numerator for release in self.releases),
            after=tuple(map(tuple, after)),
        )


def raise_heads(dag: WholeDag) -> tuple[list[int], list[list[int]]]:
    """Return each job's head, and the witness's `heads` that prove those above the chains'."""
    instance, times, heads = dag.instance, dag.times, list(dag.releases)
    proofs: list[list[int]] = []
    for job in instance.topological_order if instance.tasks <= _MOST_JOBS_FOR_HEADS else ():
        heads[job] = max([heads[job], *(heads[j] + times[j] for j in instance.after[job])])
        bits = reversed(bin(dag.ancestors[job])[2:])
        before = sorted((heads[j], times[j]) for j, bit in enumerate(bits) if bit == "1")
        work, start = 0, None
        for head, time in reversed(before):
            work += time
            if (earliest := head - -work // instance.machines) > heads[job]:
                heads[job], start = earliest, head
        if start is not None:
            proofs.append([job, start])
    return heads, proofs
