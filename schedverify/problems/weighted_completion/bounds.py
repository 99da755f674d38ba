"""Lower bounds that are strong enough to decide the classical guarantees on large instances."""

import heapq
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from schedverify.checker.completion_bounds import MAX_PAIRS
from schedverify.claims.algorithm import AnyRun, Bound
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, to_json
from schedverify.problems.weighted_completion.instance import (
    WeightedCompletion,
    least_pairs,
    smith_ranks,
)

# The checker keeps a state for each job and each load up to the level.
_MOST_STATES = 2_000_000
# Weights over times are rounded down to this many bits, which keeps the prices short.
_BITS = 30
_FEW_JOBS = 40
_PASSES = 8


def level_witness(run: AnyRun) -> Document | None:
    """A dual of the Configuration-LP on identical machines, in closed form.

    If each job weighs its time, a machine costs half of its load squared plus its jobs' squares.
    Fix a level L. The load squared is at least the sum over its jobs of 2Lp, or of p^2 + L^2 where
    p > L, less L^2. Other weights are a sum of such cases: each prefix of Smith's order, times the
    fall in weight over time that follows it.

    Give each long job a machine and level the rest, where levelling all is too weak.
    """
    instance = run.instance
    if instance.tasks <= _FEW_JOBS or instance.tasks * instance.machines > MAX_PAIRS:
        return None
    pairs = least_pairs(instance) if instance.has_identical_machines else []
    if not (jobs := {j: pair for j, pair in enumerate(pairs) if all(pair)}):
        return None
    least = min(Fraction(w, p) for p, w in jobs.values())
    scale = 1 << (_BITS + math.ceil(1 / least).bit_length())
    ratios = {j: w * scale // p for j, (p, w) in jobs.items()}
    order = sorted(jobs, key=ratios.__getitem__, reverse=True)
    falls = [a - b for a, b in pairwise([*(ratios[j] for j in order), 0])]
    times = [int(jobs[j][0] * instance.time_scale) for j in order]
    prefixes = zip(falls, accumulate(times), accumulate(p * p for p in times), strict=True)
    levelled = sum(fall * (total**2 // instance.machines + own) for fall, total, own in prefixes)
    if 5 * run.cost * scale * instance.time_scale**2 <= 3 * levelled:  # a ratio of 6/5 is shown
        return None
    step = 1 + max(_levels(times, instance.machines)) * len(times) // _MOST_STATES
    prices, profit = _dual([p // step for p in times], falls, instance.machines)
    unit = divide(step, instance.time_scale)
    worth = divide(unit**2, 2 * scale)
    price_of = dict(zip(order, prices, strict=True))
    return {
        "kind": "configurations",
        "prices": [to_json(price_of.get(job, 0) * worth) for job in instance.jobs],
        "profits": [to_json(profit * worth)] * instance.machines,
        "unit": to_json(unit),
    }


def _levels(times: Sequence[int], machines: int) -> Iterator[int]:
    """Yield, for each prefix, the mean load of the machines that no longer job has to itself."""
    alone: list[int] = []
    rest = 0
    for time in times:
        heapq.heappush(alone, time)
        while alone and alone[0] * (machines - len(alone)) <= rest:
            rest += heapq.heappop(alone)
        yield rest // (machines - len(alone))


def _dual(times: Sequence[int], falls: Sequence[int], machines: int) -> tuple[list[Number], int]:
    """Return twice each job's price, and twice a machine's profit."""
    levels = list(_levels(times, machines))
    plain, linear, square = (
        [0, *accumulate(fall * level**power for fall, level in zip(falls, levels, strict=True))]
        for power in range(3)
    )
    prices: list[Number] = []
    for first, p in enumerate(times):
        # Levels only rise, so the job is above them until some prefix, and never again.
        covered = bisect_left(levels, p, first)
        above = 2 * p * p * (plain[covered] - plain[first]) + square[covered] - square[first]
        below = p * p * (plain[-1] - plain[covered]) + 2 * p * (linear[-1] - linear[covered])
        prices.append(above + below)
    return prices, square[-1]


def smith_order_witness(instance: WeightedCompletion) -> Document:
    """List the jobs in Smith's order, less those so long that they weaken the bound.

    Dropping a job only lowers what each other job adds, so no dropped job is ever wanted back.
    """
    least = least_pairs(instance)
    ranks = smith_ranks(least)
    listed = sorted((job for job in instance.jobs if all(least[job])), key=ranks.__getitem__)
    for _ in range(_PASSES):
        time_before: Number = 0
        weight_after = sum(least[job][1] for job in listed)
        waiting: Number = 0
        kept = []
        for job in listed:
            time, weight = least[job]
            weight_after -= weight
            excess = (instance.machines - 1) * weight * time
            if 2 * (weight * time_before + time * weight_after) >= excess:
                kept.append(job)
            waiting += 2 * weight * time_before - excess
            time_before += time
        best = listed if waiting > 0 else []
        if len(kept) == len(listed):
            break
        listed = kept
    return {"kind": "smith-order", "jobs": best}


BOUNDS = (
    Bound(
        "eastman-even-isaacs", "weighted-completion", lambda run: smith_order_witness(run.instance)
    ),
    Bound("long jobs alone", "weighted-completion", level_witness, effort=3),
)
