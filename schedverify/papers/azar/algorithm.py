"""The 2-approximation of Azar, Champati and Liang: open the cycles, then match in the forest.

In the graph of fractional pairs, job j is the node j and machine i is the node ~i.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from schedverify import Algorithm, Bound, LimitError, Makespan, Run, Ties
from schedverify.claims.algorithm import AnyRun
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, simplest
from schedverify.papers.azar.relaxation import Grid, Model, Refusal, Relaxation, Shares, Threshold
from schedverify.papers.shared import solved_once
from schedverify.problems.shared.parallel.schedules import from_assignment

MAX_PAIRS = 500_000
SECONDS_A_PROBE = 30


class Opening(NamedTuple):
    """One cycle: each job moves its amount to its machine, from the machine before."""

    jobs: list[int]
    machines: list[int]
    amounts: list[Number]


def fractional_pairs(shares: Shares) -> list[tuple[int, int]]:
    """Return each (job, machine) whose share is strictly between 0 and 1."""
    return [(j, i) for j, row in enumerate(shares) for i, share in row.items() if 0 < share < 1]


def open_cycles(grid: Grid, fractional: Shares, ties: Ties) -> tuple[Shares, list[Opening]]:
    """Return shares whose fractional pairs form a forest, and the cycles that were opened.

    Pairs join a forest one at a time. One that closes a cycle has it opened at once, which
    makes at least one pair of the cycle whole.
    """
    shares = [dict(row) for row in fractional]
    parent: dict[int, int] = {}
    opened = []
    for job, machine in fractional_pairs(shares):
        _make_root(parent, job)
        while 0 < shares[job][machine] < 1 and (path := _path_to_root(parent, ~machine))[-1] == job:
            cycle = path[::-1]
            opened.append(_open(grid, shares, cycle[::2], [~node for node in cycle[1::2]], ties))
            for child, above in pairwise(path):
                if shares[max(child, above)][~min(child, above)] in (0, 1):
                    del parent[child]
        if 0 < shares[job][machine] < 1:
            parent[job] = ~machine
    return [{i: share for i, share in row.items() if share} for row in shares], opened


def _path_to_root(parent: dict[int, int], node: int) -> list[int]:
    path = [node]
    while path[-1] in parent:
        path.append(parent[path[-1]])
    return path


def _make_root(parent: dict[int, int], node: int) -> None:
    for child, above in pairwise(_path_to_root(parent, node)):
        parent[above] = child
    parent.pop(node, None)


def _open(grid: Grid, shares: Shares, jobs: list[int], machines: list[int], ties: Ties) -> Opening:
    """Shift shares round the cycle jobs[0], machines[0], jobs[1], ... until one is whole."""
    times = grid.times
    before = machines[-1:] + machines[:-1]
    rates: list[Number] = [0] * len(jobs)
    free = [a for a, job in enumerate(jobs) if not times[job][machines[a]] * times[job][before[a]]]
    if free:
        # A pair of time 0 has no rate. Its job alone moves towards it, and no load rises.
        rates[free[0]] = -1 if times[jobs[free[0]]][machines[free[0]]] else 1
    else:
        rates[0] = 1
        for a, machine in enumerate(machines[:-1]):
            rates[a + 1] = divide(rates[a] * times[jobs[a]][machine], times[jobs[a + 1]][machine])
        last = machines[-1]
        rise = rates[-1] * times[jobs[-1]][last] - times[jobs[0]][last]
        if rise > 0 or (rise == 0 and ties.pick(2)):
            rates = [-rate for rate in rates]
    moves = [
        (job, machine, sign * rate)
        for job, gains, loses, rate in zip(jobs, machines, before, rates, strict=True)
        for machine, sign in ((gains, 1), (loses, -1))
        if rate
    ]
    step = min(divide((rate > 0) - shares[job][i], rate) for job, i, rate in moves)
    for job, machine, rate in moves:
        shares[job][machine] = simplest(shares[job][machine] + step * rate)
    return Opening(jobs, machines, [step * rate for rate in rates])


def root_forest(shares: Shares, ties: Ties) -> dict[int, list[int]]:
    """Return the children of each node in the forest of fractional pairs. Any roots will do."""
    neighbours: dict[int, list[int]] = {}
    for job, machine in fractional_pairs(shares):
        neighbours.setdefault(job, []).append(~machine)
        neighbours.setdefault(~machine, []).append(job)
    children: dict[int, list[int]] = {}
    for node in neighbours:
        if node not in children:
            children |= _root(neighbours, ties.choose(list(_root(neighbours, node))))
    return children


def match_forest(
    grid: Grid, shares: Shares, children: dict[int, list[int]], ties: Ties
) -> list[list[int]]:
    """Return each job's machines: its whole pairs, and as many child machines as it lacks.

    Any children will do. The default takes those that would end soonest.
    """
    assignment = [[i for i, share in row.items() if share == 1] for row in shares]
    loads = grid.loads([dict.fromkeys(machines, 1) for machines in assignment])
    for job in (node for node in children if node >= 0):
        ends = {~node: loads[~node] + grid.times[job][~node] for node in children[job]}
        options = sorted(ends, key=ends.__getitem__)
        assignment[job] += _some(options, grid.copies[job] - len(assignment[job]), ties)
    return assignment


def _root(neighbours: dict[int, list[int]], root: int) -> dict[int, list[int]]:
    """Return the children of each node in the tree of `root`."""
    children: dict[int, list[int]] = {}
    reached = [root]
    for node in reached:
        children[node] = [other for other in neighbours[node] if other not in children]
        reached += children[node]
    return children


def _some(options: list[int], count: int, ties: Ties) -> Iterable[int]:
    """Yield any `count` of the options, the first ones by default."""
    start = 0
    for left in range(count, 0, -1):
        start += ties.pick(len(options) - start - left + 1)
        yield options[start]
        start += 1


@dataclass(frozen=True)
class Rounding:
    """A solution of (4), what opening its cycles left, and the machines that each job got."""

    grid: Grid
    fractional: Shares
    forest: Shares
    openings: list[Opening]
    children: dict[int, list[int]]
    assignment: list[list[int]]


@dataclass(frozen=True)
class Details:
    """`deadline` is the least feasible one, in units of the grid."""

    model: Model
    deadline: int
    refusal: Refusal
    rounding: Rounding


def round_shares(grid: Grid, fractional: Shares, ties: Ties) -> Rounding:
    """Round a fractional assignment so that each load grows by at most one of its jobs."""
    forest, cycles = open_cycles(grid, fractional, ties)
    children = root_forest(forest, ties)
    assignment = match_forest(grid, forest, children, ties)
    return Rounding(grid, fractional, forest, cycles, children, assignment)


@solved_once
def _least_deadline(instance: Makespan) -> tuple[Grid, Model, Threshold]:
    relaxation = Relaxation(Grid.of(instance))
    return relaxation.grid, relaxation.model, relaxation.search()


def schedule_by_open_cycles(instance: Makespan, ties: Ties) -> Run[Makespan, Details]:
    """Round the relaxation at its least feasible deadline T, for a makespan of at most 2T.

    T is at most the optimum. Each probe of the search is a maximum flow on identical or related
    machines, and a linear program otherwise. Rounding takes O(m) steps a fractional pair.
    Source: Azar, Champati and Liang, "2-Approximation algorithm for a generalization of
    scheduling on unrelated parallel machines".
    """
    grid, model, least = _least_deadline(instance)
    rounding = round_shares(grid, least.shares, ties)
    return Run(
        instance,
        from_assignment(instance, rounding.assignment),
        Details(model, least.deadline, least.refusal, rounding),
        grid.witness(least.refusal),
        facts={
            "machines": model,
            "deadline": str(least.deadline * grid.unit),
            "probes": least.probes,
            "cycles_opened": len(rounding.openings),
        },
    )


OPEN_CYCLES = Algorithm(
    "open-cycles",
    "makespan",
    "round a flow or LP solution by opening its cycles; within 2, with copies and barred machines",
    schedule_by_open_cycles,
    preference=0,
    is_quick_on=lambda instance: instance.tasks * instance.machines <= 100_000,
    family="unrelated",
)


def _relaxation_witness(run: AnyRun) -> Document | None:
    """The relaxation is a lower bound for any schedule."""
    pairs = sum(len(row) - row.count(None) for row in run.instance.times)
    if isinstance(run.details, Details) or pairs > MAX_PAIRS:
        return None
    grid = Grid.of(run.instance)
    try:
        return grid.witness(Relaxation(grid, SECONDS_A_PROBE).search().refusal)
    except LimitError:
        return None


BOUNDS = (Bound("linear program", "makespan", _relaxation_witness, effort=10),)
