"""A run of open-cycles, in the terms of the files that prove its ratio."""

from itertools import accumulate

from schedverify import Schedule
from schedverify.claims.algorithm import AnyRun
from schedverify.claims.claim import Description
from schedverify.core.judging import cost
from schedverify.exact.numbers import Number, divide
from schedverify.papers.azar.algorithm import Rounding, fractional_pairs
from schedverify.papers.azar.relaxation import Grid, Refusal


def describe(run: AnyRun, other: Schedule) -> Description:
    details, grid = run.details, run.details.rounding.grid
    return {
        **_rounding(details.rounding),
        "T": details.deadline,
        "R": details.refusal.deadline,
        "takes": _table(run.schedule, grid, details.rounding),
        "weight": details.refusal.weights,
        "price": _prices(grid, details.refusal),
        "unit": grid.unit,
        "M": divide(cost(run.instance, other), grid.unit),
        "z": _table(other, grid),
    }


def _rounding(rounding: Rounding) -> Description:
    """Replay the cycles. The last shares are the code's own, so a wrong replay breaks `step`."""
    grid, cycles = rounding.grid, rounding.openings
    machines, jobs = range(grid.machines), range(len(grid.times))
    shares = [[[row.get(i, 0) for i in machines] for row in rounding.fractional]]
    for cycle in cycles[:-1]:
        shares.append([list(row) for row in shares[-1]])
        for a, (job, amount) in enumerate(zip(cycle.jobs, cycle.amounts, strict=True)):
            shares[-1][job][cycle.machines[a]] += amount
            shares[-1][job][cycle.machines[a - 1]] -= amount
    if cycles:
        shares.append([[row.get(i, 0) for i in machines] for row in rounding.forest])
    return {
        **_turns(rounding, shares),
        **_rooted_trees(rounding),
        "n": len(jobs),
        "m": grid.machines,
        "p": [[row.get(i, 0) for i in machines] for row in grid.times],
        "allowed": [[int(i in row) for i in machines] for row in grid.times],
        "copies": grid.copies,
        "S": len(cycles),
        "x": dict(enumerate(shares)),
        "L": [len(cycle.jobs) for cycle in cycles],
        "J": [[job + 1 for job in cycle.jobs] for cycle in cycles],
        "I": [{a: c.machines[a - 1] + 1 for a in range(len(c.jobs) + 1)} for c in cycles],
        "d": [cycle.amounts for cycle in cycles],
    }


def _turns(rounding: Rounding, shares: list[list[list[Number]]]) -> Description:
    """A cycle is opened in the turn of the pair of its first job and last machine."""
    pairs, n = fractional_pairs(rounding.fractional), len(rounding.forest)
    closing = [(cycle.jobs[0], cycle.machines[-1]) for cycle in rounding.openings]
    opened = list(accumulate(map(closing.count, pairs)))
    trees = []
    for turn, stage in enumerate(opened):
        tree = list(range(n + rounding.grid.machines))
        for j, i in pairs[:turn]:
            if 0 < shares[stage][j][i] < 1:
                tree = [tree[j] if name == tree[n + i] else name for name in tree]
        trees.append(tree)
    return {
        "P": len(pairs),
        "job": [j + 1 for j, _ in pairs],
        "machine": [i + 1 for _, i in pairs],
        "turn": {(j + 1, i + 1): turn for turn, (j, i) in enumerate(pairs, 1)},
        "opened_by": opened,
        "tree": trees,
    }


def _rooted_trees(rounding: Rounding) -> Description:
    nodes = [*range(len(rounding.forest)), *(~i for i in range(rounding.grid.machines))]
    to_root = {node: [number] for number, node in enumerate(nodes, 1)}
    for node, children in rounding.children.items():
        for child in children:
            to_root[child] += to_root[node]
    paths = list(to_root.values())
    return {
        "parent": [[*path, 0][1] for path in paths],
        "depth": [len(path) for path in paths],
        "root": [path[-1] for path in paths],
        "above": [[int(v in path) for path in paths] for v in range(1, len(nodes) + 1)],
    }


def _table(schedule: Schedule, grid: Grid, less: Rounding | None = None) -> list[list[int]]:
    """Count each job's pieces on each machine, less the whole pairs of a rounding."""
    table = [[0] * grid.machines for _ in grid.times]
    for piece in schedule.pieces:
        table[piece.task][piece.machine or 0] += 1
    for job, row in enumerate(less.forest if less else ()):
        for machine, share in row.items():
            table[job][machine] -= share == 1
    return table


def _prices(grid: Grid, refusal: Refusal) -> list[Number]:
    """Return the weighted time of each job's dearest copy, or a huge one if it has no place."""
    prohibitive = (refusal.deadline + 1) * sum(refusal.weights) + 1
    prices: list[Number] = []
    for row, copies in zip(grid.usable(refusal.deadline), grid.copies, strict=True):
        weighted = sorted(refusal.weights[i] * time for i, time in row.items())
        prices.append(weighted[copies - 1] if len(weighted) >= copies else prohibitive)
    return prices
