"""The feasibility problem (4) for one deadline, and the search for the least feasible one."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, Self, TypeAlias

from schedverify import LinearProgram, Makespan
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, common_denominator, divide, to_json

# For each job, its positive x_ij by machine.
Shares: TypeAlias = list[dict[int, Number]]
Model = Literal["identical", "related", "unrelated"]

LP_SECONDS = 600
# Times up to this go to the LP solver as they are; larger ones are divided by the largest.
_PLAIN_TIME = 10**6


class Refusal(NamedTuple):
    """Machine weights under which the jobs cannot be done by the deadline."""

    deadline: int
    weights: Sequence[int]


@dataclass(frozen=True)
class Grid:
    """Times as multiples of `unit`, their greatest common divisor. So is every load."""

    machines: int
    times: Sequence[dict[int, int]]
    copies: Sequence[int]
    unit: Number

    @classmethod
    def of(cls, instance: Makespan) -> Self:
        """Divide the instance's times by their greatest common divisor."""
        scale = instance.time_scale
        whole = {t: int(t * scale) for t in {t for row in instance.allowed for t in row.values()}}
        divisor = math.gcd(*whole.values()) or 1
        times = [{i: whole[t] // divisor for i, t in row.items()} for row in instance.allowed]
        return cls(instance.machines, times, instance.copies, divide(divisor, scale))

    @cached_property
    def distinct_times(self) -> list[int]:
        """The deadlines at which another pair becomes usable, in rising order."""
        return sorted({time for row in self.times for time in row.values()})

    @cached_property
    def longest_job(self) -> int:
        """The least deadline at which every job has machines enough."""
        needs = zip(self.times, self.copies, strict=True)
        return max((sorted(row.values())[copies - 1] for row, copies in needs), default=0)

    def usable(self, deadline: int) -> list[dict[int, int]]:
        """Return each job's times without the pairs that are longer than the deadline."""
        return [{i: time for i, time in row.items() if time <= deadline} for row in self.times]

    def loads(self, shares: Shares) -> list[Number]:
        """Return each machine's load under a fractional assignment."""
        loads: list[Number] = [0] * self.machines
        for times, row in zip(self.times, shares, strict=True):
            for machine, share in row.items():
                loads[machine] += share * times[machine]
        return loads

    def weighted_work(self, weights: Sequence[int], deadline: int) -> int:
        """Return the least weighted sum of loads, for a deadline of at least `longest_job`."""
        return sum(
            sum(sorted([weights[i] * time for i, time in row.items() if time <= deadline])[:copies])
            for row, copies in zip(self.times, self.copies, strict=True)
        )

    def last_refused(self, weights: Sequence[int]) -> Refusal:
        """Return the largest deadline that these weights, not all 0, refuse; -1 if none."""
        total = sum(weights)

        def average(deadline: int) -> int:
            return -(-self.weighted_work(weights, deadline) // total)

        # The average load falls as pairs become usable, so the deadline overtakes it once.
        first = average(self.longest_job)
        times = self.distinct_times
        steps = times[bisect_right(times, self.longest_job) : bisect_left(times, first)]
        met = bisect_left(steps, True, key=lambda deadline: average(deadline) <= deadline)
        least = min([average(steps[met - 1]) if met else first, *steps[met : met + 1]])
        return Refusal(max(least, self.longest_job) - 1, weights)

    def witness(self, refusal: Refusal) -> Document:
        """Write a refusal for the checker, with the shortest weights that still refuse."""
        if refusal.deadline < 0:
            return {"kind": "zero"}
        weights, largest, precision = refusal.weights, max(refusal.weights), 1000
        while precision < largest:
            rounded = [weight * precision // largest for weight in refusal.weights]
            if self.last_refused(rounded).deadline >= refusal.deadline:
                weights = rounded
                break
            precision *= precision
        deadline = to_json(refusal.deadline * self.unit)
        return {"kind": "deadline", "deadline": deadline, "weights": list(weights)}


class Speeds(NamedTuple):
    """Job j takes `sizes[j] / speeds[i]` on each machine i that can run it."""

    sizes: Sequence[int]
    speeds: Sequence[int]


class Threshold(NamedTuple):
    """The least feasible deadline, a solution for it, and the refusal of the one before."""

    deadline: int
    shares: Shares
    refusal: Refusal
    probes: int


def find_speeds(grid: Grid) -> Speeds | None:
    """Return sizes and speeds that explain every time, or None if the machines are unrelated."""
    longest = [max(row.values()) for row in grid.times]
    if longest == [min(row.values()) for row in grid.times]:
        return Speeds(longest, [1] * grid.machines)
    sizes: list[Number] = [*longest]
    jobs_of: list[list[int]] = [[] for _ in range(grid.machines)]
    for job, row in enumerate(grid.times):
        if sizes[job]:
            if not all(row.values()):
                return None
            for machine in row:
                jobs_of[machine].append(job)
    speeds: list[Number] = [0] * grid.machines
    sized = set()
    for root in range(grid.machines):
        if speeds[root]:
            continue
        speeds[root], reached = 1, [root]
        for machine in reached:
            for job in (job for job in jobs_of[machine] if job not in sized):
                sized.add(job)
                sizes[job] = grid.times[job][machine] * speeds[machine]
                for other, time in grid.times[job].items():
                    if not speeds[other]:
                        speeds[other] = divide(sizes[job], time)
                        reached.append(other)
                    elif speeds[other] * time != sizes[job]:
                        return None
    scale = common_denominator([*sizes, *speeds])
    return Speeds([int(size * scale) for size in sizes], [int(speed * scale) for speed in speeds])


def by_flow(
    grid: Grid, related: Speeds, usable: Sequence[dict[int, int]], deadline: int
) -> Shares | Refusal:
    """Solve (4) on the usable pairs by the paper's network; a minimum cut gives the refusal."""
    (sizes, speeds), jobs = related, range(len(usable))
    source, sink = len(jobs), ~grid.machines  # Job j is the node j, and machine i the node ~i.
    room = {j: dict.fromkeys([~i for i in usable[j]], sizes[j]) for j in jobs}
    room |= {~i: {sink: speed * deadline} for i, speed in enumerate(speeds)}
    room |= {source: {j: grid.copies[j] * sizes[j] for j in jobs}, sink: {}}
    if len(cut := _saturate(room, source, sink)) > 1:
        return Refusal(deadline, [speed if ~i in cut else 0 for i, speed in enumerate(speeds)])
    # The paper's f/p_j has no value for a job of size 0, which may go anywhere.
    return [
        {i: divide(flow, sizes[j]) for i in usable[j] if (flow := room[~i].get(j))}
        or dict.fromkeys(list(usable[j])[: grid.copies[j]], 1)
        for j in jobs
    ]


def _saturate(room: dict[int, dict[int, int]], source: int, sink: int) -> set[int]:
    """Send a maximum flow by Dinic's method, and return the source's side of a minimum cut.

    `room` has the arcs' capacities, of any size, and is left with the residual ones.
    """
    while True:
        level, reached = {source: 0}, [source]
        onward: dict[int, list[int]] = {}
        for node in reached:
            heads = [head for head, left in room[node].items() if left]
            reached += (new := [head for head in heads if head not in level])
            level |= dict.fromkeys(new, level[node] + 1)
            onward[node] = [head for head in reversed(heads) if level[head] > level[node]]
        if sink not in level:
            return set(level)
        path = [source]
        while path:
            if path[-1] == sink:
                sent = min(room[tail][head] for tail, head in pairwise(path))
                for tail, head in pairwise(path):
                    room[tail][head] -= sent
                    room[head][tail] = room[head].get(tail, 0) + sent
                path = [source]
            elif not (heads := onward[path[-1]]):
                path.pop()
            elif room[path[-1]][heads[-1]] and (heads[-1] == sink or onward[heads[-1]]):
                path.append(heads[-1])
            else:
                heads.pop()


def least_load(
    grid: Grid, usable: Sequence[dict[int, int]], seconds: float
) -> tuple[Shares, list[int]]:
    """Minimise the largest fractional load; return a vertex and the machines' dual weights."""
    largest = max(max(row.values()) for row in usable)
    program = LinearProgram(seconds)
    load = program.add_variable(cost=1, lower=None)
    for _ in range(grid.machines):
        program.add_row({load: -1}, upper=0)
    variables = []
    for row, copies in zip(usable, grid.copies, strict=True):
        job_row = program.add_row({}, copies, copies)
        scaled = row if largest <= _PLAIN_TIME else {i: divide(t, largest) for i, t in row.items()}
        columns = {i: {i: time, job_row: 1} for i, time in scaled.items()}
        variables.append({i: program.add_variable(0, 0, 1, columns[i]) for i in row})
    best = program.optimum()
    shares = [{i: best.values[x] for i, x in row.items() if best.values[x]} for row in variables]
    weights = [-dual for dual in best.duals[: grid.machines]]
    scale = common_denominator(weights)
    return shares, [int(weight * scale) for weight in weights]


class Relaxation:
    """Problem (4) on one instance, with every pair longer than the deadline barred."""

    def __init__(self, grid: Grid, seconds: float = LP_SECONDS) -> None:
        self.grid = grid
        self._seconds = seconds
        self._related = find_speeds(grid)
        self._solved: dict[int, tuple[Shares, list[int]]] = {}

    @property
    def model(self) -> Model:
        """The narrowest of the paper's three cases that the instance is in."""
        if self._related is None:
            return "unrelated"
        return "identical" if len(set(self._related.speeds)) == 1 else "related"

    def decide(self, deadline: int) -> Shares | Refusal:
        """Return a fractional assignment within the deadline, or weights that refuse it."""
        grid = self.grid
        if deadline < grid.longest_job:
            return Refusal(deadline, [1] * grid.machines)
        if self._related is not None:
            return by_flow(grid, self._related, grid.usable(deadline), deadline)
        # Deadlines between two neighbouring times share one linear program.
        level = bisect_right(grid.distinct_times, deadline)
        if level not in self._solved:
            self._solved[level] = least_load(grid, grid.usable(deadline), self._seconds)
        shares, weights = self._solved[level]
        return shares if max(grid.loads(shares)) <= deadline else Refusal(deadline, weights)

    def search(self) -> Threshold:
        """Find the least feasible deadline by binary search.

        A refusal's weights often refuse later deadlines too, and the search skips those. Every
        other probe is the first deadline not yet refused, which is usually the answer.
        """
        grid = self.grid
        refusal = grid.last_refused([1] * grid.machines)
        shares = fastest_machines(grid)
        deadline = int(max(grid.loads(shares)))
        probes = 0
        while refusal.deadline + 1 < deadline:
            probe = refusal.deadline + 1
            if probes % 2 and probes > 1:
                probe = (refusal.deadline + deadline) // 2
            answer = self.decide(probe)
            if isinstance(answer, Refusal):
                refusal = grid.last_refused(answer.weights)
                if refusal.deadline < probe:
                    raise RuntimeError(f"the weights do not refuse the deadline {probe}")
            else:
                deadline, shares = probe, answer
            probes += 1
        return Threshold(deadline, shares, refusal, probes)


def fastest_machines(grid: Grid) -> Shares:
    """Return the schedule whose makespan starts the search from above."""
    return [
        dict.fromkeys(sorted(row, key=row.__getitem__)[:copies], 1)
        for row, copies in zip(grid.times, grid.copies, strict=True)
    ]
