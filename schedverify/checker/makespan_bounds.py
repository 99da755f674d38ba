"""Lower bounds for `makespan`, and for `bin-packing`, which asks for the machines instead.

Job j runs on k_j different machines, and takes p_ij on machine i.

`deadline` gives a time T and a weight y_i >= 0 for each machine. A schedule that ends by T uses
no pair with p_ij > T, and its loads have a weighted sum of at most T times the sum of the
weights. Job j adds at least its k_j least y_i p_ij to that sum. If a job lacks machines, or
these amounts are too much, every schedule has a load above T. Loads are multiples of the
greatest common divisor of the times, so the bound is the next such multiple.

`pigeonhole` gives distinct jobs with N copies in all. One of the m machines runs at least N/m
of these copies. They belong to different jobs, and each takes at least its job's least time.
The first `doubled` jobs may count twice, both in N and on that machine.
"""

from fractions import Fraction
from itertools import accumulate
from math import gcd
from typing import Any

from .shops import Everywhere, Shop, distinct
from .values import Number, amount, distinct_indices, index, items, quotient, record, require, whole


def deadline(shop: Shop, witness: dict[str, Any]) -> Number:
    """Return the least load that is above the refused deadline."""
    record(witness, "the witness", ["kind", "deadline", "weights"])
    limit = amount(witness["deadline"], "the deadline")
    weights = [amount(y, "a weight") for y in items(witness["weights"], "weights", shop.machines)]
    work: Number = 0
    lacks_machines = False
    lightest = [0, *accumulate(sorted(weights))]
    for job in shop.jobs:
        if isinstance(job.sizes, Everywhere):
            lacks_machines = lacks_machines or job.sizes.value > limit
            work += job.sizes.value * lightest[job.copies]
            continue
        options = sorted(weights[i] * time for i, time in job.sizes.items() if time <= limit)
        lacks_machines = lacks_machines or len(options) < job.copies
        work += sum(options[: job.copies])
    require(lacks_machines or work > limit * sum(weights), "the weights do not refuse the deadline")
    times = {time for job in shop.jobs for time in distinct(job.sizes)}
    step = Fraction(gcd(*(int(time * shop.grid) for time in times)), shop.grid)
    return (limit // step + 1) * step


def pigeonhole(shop: Shop, witness: dict[str, Any]) -> Number:
    """Return the least load of a machine that runs its share of the jobs."""
    record(witness, "the witness", ["kind", "jobs"], ["doubled"])
    jobs = [shop.jobs[j] for j in distinct_indices(witness["jobs"], len(shop.jobs), "a job")]
    doubled = index(witness.get("doubled", 0), len(jobs) + 1, "the number of doubled jobs")
    share = -(-sum(job.copies for job in jobs + jobs[:doubled]) // shop.machines)
    twice, once = (
        [0, *accumulate(sorted(min(distinct(job.sizes)) for job in part))]
        for part in (jobs[:doubled], jobs[doubled:])
    )
    lacking = ((load, max(0, share - 2 * count)) for count, load in enumerate(twice))
    return min(load + once[more] for load, more in lacking if more < len(once))


def dual_feasible(shop: Shop, witness: dict[str, Any]) -> Number:
    """Bound `bin-packing` by the total size, in bins, after changes that keep a packing valid.

    `small`, at most half the capacity: a smaller item counts 0, and one that leaves less room
    than that counts a whole bin, since it shares only with those.
    `parts`, k: an item counts 1/k for each whole (k + 1)-th of a bin in it, unless it is an exact
    multiple of that. A bin with an item that is not has at most k whole parts.
    """
    record(witness, "the witness", ["kind"], ["small", "parts"])
    capacity, small = shop.capacity, amount(witness.get("small", 0), "small")
    require(2 * small <= capacity, "small is above half the capacity")
    given = (job.sizes[0] for job in shop.jobs)
    sizes = [0 if p < small else capacity if p > capacity - small else p for p in given]
    total = quotient(sum(sizes), capacity)
    if "parts" in witness:
        k = whole(witness["parts"], "parts", 10**18)
        split = [divmod(size * (k + 1), capacity) for size in sizes]
        total = quotient(sum(count * (k + 1 if over else k) for count, over in split), k * (k + 1))
    return max(-(-total // 1), min(len(sizes), 1))
