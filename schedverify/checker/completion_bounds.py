"""Lower bounds for `weighted-completion`.

`smith-order`. A job that starts at S costs at least w S + (its least weight times time), where w
and p are its least weight and least time. Jobs that share a machine wait for each other, so by
Cauchy-Schwarz any set A has sum of p S >= (p(A)^2/m - sum of p^2)/2. Along a list in which w/p
never rises, add these for the prefixes, each times the fall in w/p that follows it:

    sum of w S >= sum of w ((time listed before the job + p/2)/m - p/2).

`configurations`. Give job j a price u_j and machine i a profit v_i. If every set C of jobs that i
can run, the empty set included, has u(C) - cost_i(C) <= v_i, then adding over the machines of any
schedule gives cost >= sum of u - sum of v. Smith's order is the cheapest for C, so a dynamic
program in that order finds the largest left side. Shortening jobs never raises a cost, so the
witness may have times rounded down to multiples of a `unit`.
"""

from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

from .shops import Shop, distinct
from .values import Number, amount, distinct_indices, items, number, record, require

MAX_PAIRS = 2_000_000
MAX_STATES = 1_000_000
MAX_STEPS = 50_000_000


def smith_order(shop: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound of Eastman, Even and Isaacs on the listed jobs, plus every job's own."""
    record(witness, "the witness", ["kind", "jobs"])
    chosen = [shop.jobs[j] for j in distinct_indices(witness["jobs"], len(shop.jobs), "a job")]
    listed = [(min(distinct(job.sizes)), min(w for _, w in job.choices())) for job in chosen]
    require(all(p > 0 for p, _ in listed), "a listed job can take no time")
    require(all(w * q >= v * p for (p, w), (q, v) in pairwise(listed)), "not in Smith's order")
    before: Number = 0
    waiting: Number = 0
    for p, w in listed:
        waiting += w * (2 * before + p - shop.machines * p)
        before += p
    own = sum(min(w * p for p, w in job.choices()) for job in shop.jobs)
    return own + Fraction(waiting, 2 * shop.machines)


def configurations(shop: Shop, witness: dict[str, Any]) -> Number:
    """Return the value of a dual solution of the Configuration-LP."""
    record(witness, "the witness", ["kind", "prices", "profits"], ["unit"])
    prices = [number(u, "a price") for u in items(witness["prices"], "prices", len(shop.jobs))]
    profits = [number(v, "a profit") for v in items(witness["profits"], "profits", shop.machines)]
    unit = amount(witness["unit"], "the unit") if "unit" in witness else Fraction(1, shop.grid)
    require(unit > 0, "the unit is zero")
    require(len(prices) * len(profits) <= MAX_PAIRS, "the dual is too costly to check")
    known: dict[tuple[tuple[int, Number, Number], ...], Number] = {}
    steps = MAX_STEPS
    for i, profit in enumerate(profits):
        # A weightless job may as well run last, where it delays nobody.
        offers = tuple(
            (job.sizes[i] // unit if job.weight_on(i) else 0, job.weight_on(i) * unit, price)
            for job, price in zip(shop.jobs, prices, strict=True)
            if i in job.sizes
        )
        if offers not in known:
            known[offers], steps = _largest_profit(offers, steps)
        require(known[offers] <= profit, f"a configuration of machine {i} violates the dual")
    return sum(prices) - sum(profits)


def _largest_profit(
    offers: tuple[tuple[int, Number, Number], ...], steps: int
) -> tuple[Number, int]:
    """Return the best total price less cost among (time, weight, price), and the steps left.

    A state is a set's load, and its cost less its prices. Two things are never needed: a state
    that another matches in both, and a job that costs its price by its own end.
    """
    scale = lcm(*{value.denominator for offer in offers for value in offer})
    jobs = [(p, int(w * scale), int(u * scale)) for p, w, u in offers]
    bits = max([abs(value).bit_length() for job in jobs for value in job], default=0)
    effort = 1 + (bits // 512) ** 2
    states = [(0, 0)]
    for p, w, u in sorted(jobs, key=lambda job: job[0] and Fraction(job[0], job[1])):
        work = len(states) * effort
        steps -= work
        require(steps >= 0 and work <= MAX_STATES, "the dual is too costly to check")
        grown = [(load + p, net + c) for load, net in states if (c := w * (load + p) - u) < 0]
        merged, states, least = sorted(states + grown), [], 1
        for state in merged:
            if state[1] < least:
                states.append(state)
                least = state[1]
    return Fraction(-states[-1][1], scale), steps
