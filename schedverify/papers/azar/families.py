"""A family on which the rounding nears its ratio, and instances and shares to run the lemmas on."""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction

from schedverify import Algorithm, Comparison, Makespan, Run, Ties
from schedverify.exact.numbers import Number, divide
from schedverify.papers.azar.algorithm import Details, round_shares
from schedverify.papers.azar.relaxation import Grid, Shares
from schedverify.problems.shared.parallel.schedules import from_assignment

_SLOWNESS: tuple[Number, ...] = (1, 2, 3, Fraction(3, 2))


def one_long_job(machines: int) -> tuple[Makespan, Shares]:
    """Return a job of size m with m(m - 1) unit jobs, and a solution that spreads the long one."""
    sizes = [machines] + [1] * (machines * (machines - 1))
    shares: Shares = [dict.fromkeys(range(machines), divide(1, machines))]
    shares += [{job % machines: 1} for job in range(len(sizes) - 1)]
    return Makespan(machines, tuple((size,) * machines for size in sizes)), shares


def tight_ratio(machines: int) -> Number:
    """Return the makespan of the rounded solution over that of the long job alone on a machine."""
    instance, shares = one_long_job(machines)
    grid = Grid.of(instance)
    rounded = round_shares(grid, shares, Ties()).assignment
    best = [[0]] + [[1 + job % (machines - 1)] for job in range(instance.tasks - 1)]
    worse, better = (max(grid.loads([dict.fromkeys(i, 1) for i in a])) for a in (rounded, best))
    return divide(worse, better)


def tightness(effort: str) -> Iterator[Comparison]:
    """The spread solution meets the least deadline, and rounds to 2 - 1/m times the optimum."""
    for m in range(2, 8 if effort == "quick" else 25):
        instance, shares = one_long_job(m)
        grid = Grid.of(instance)
        yield Comparison(f"m = {m}, the load", max(grid.loads(shares)), grid.longest_job, "==")
        yield Comparison(f"m = {m}, the ratio", tight_ratio(m), 2 - Fraction(1, m), "==")


def seeded(effort: str) -> Iterator[Makespan]:
    """Yield identical, related and unrelated machines, with copies, bars, zeros and fractions."""
    rng = random.Random(0)
    for machines in range(2, 8) if effort == "quick" else [*range(2, 12)] * 6:
        slowness: list[Number] = [rng.choice(_SLOWNESS) for _ in range(machines)]
        for model in ("identical", "related", "unrelated"):
            times, copies = [], []
            for _ in range(3 * machines):
                size = rng.randrange(12)
                able = rng.sample(range(machines), rng.randint((machines + 1) // 2, machines))
                rows: dict[str, Sequence[Number]] = {
                    "identical": [size] * machines,
                    "related": [size * slow for slow in slowness],
                    "unrelated": [size + rng.randrange(4) + i for i in range(machines)],
                }
                times.append(tuple(rows[model][i] if i in able else None for i in range(machines)))
                copies.append(rng.randint(1, (len(able) + 1) // 2))
            yield Makespan(machines, tuple(times), tuple(copies))


def small_seeded(effort: str) -> Iterator[Makespan]:
    """Yield the first jobs of each seeded instance on a few machines, for exact optima."""
    yield from with_cycles()
    for instance in seeded(effort):
        if instance.machines <= 4:
            yield Makespan(instance.machines, instance.times[:6], instance.copies[:6])


def with_cycles() -> Iterator[Makespan]:
    """Yield identical, related and unrelated machines on which a cycle is opened, which is rare."""
    yield Makespan(3, ((2, None, 2), (3, 3, 3), (2, 2, None)))
    yield Makespan(3, ((5, 5, 5), (4, 4, 4), (5, 5, 5)), (2, 1, 2))
    yield Makespan(3, ((1, 2, 1), (2, 4, 2), (2, 4, 2)))
    yield Makespan(3, ((4, 1, 1), (5, 4, 5), (3, 1, 5), (3, 2, 4)))


def round_spread_shares(instance: Makespan, ties: Ties) -> Run[Makespan, Details]:
    """Round shares that use every pair, at the least deadline that they meet."""
    grid, rng = Grid.of(instance), random.Random(0)
    shares: Shares = []
    for row, copies in zip(grid.times, grid.copies, strict=True):
        shares.append(dict.fromkeys(row, divide(copies, 2 * len(row))))
        for machine in rng.sample(list(row), copies):
            shares[-1][machine] += Fraction(1, 2)
    deadline = math.ceil(max([*grid.loads(shares), *grid.distinct_times]))
    rounding, refusal = round_shares(grid, shares, ties), grid.last_refused([1] * grid.machines)
    details = Details("unrelated", deadline, refusal, rounding)
    return Run(instance, from_assignment(instance, rounding.assignment), details)


SPREAD = Algorithm("spread-shares", "makespan", "open many cycles", round_spread_shares)
