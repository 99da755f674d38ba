"""Bounds on the objectives of the loads: an upper one on `Cmin`, and a lower one on `sum L^2`."""

from typing import Any

from ..shops import Everywhere, Shop
from ..values import Number, distinct_indices, quotient, record, require
from .relaxation import one_of_each_kind, read_weights, works


def average_load(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the most that a weighted mean of loads can be, which the least load cannot exceed.

    Without `pmtn`, the k jobs in `without` touch at most k machines. The mean is then over the
    other machines, whose weight is at least that of all but the k heaviest.
    """
    record(witness, "the witness", ["kind"], ["weights", "without"])
    weights = read_weights(instance, witness)
    left_out = set(distinct_indices(witness.get("without", []), len(instance.jobs), "a job"))
    require(not left_out or "pmtn" not in instance.constraints, "a job left out may be cut")
    weight = sum(sorted(weights, reverse=True)[len(left_out) :])
    require(weight > 0, "no machine is left")
    total = sum(y * ready for y, ready in zip(weights, instance.ready, strict=True))
    total += sum(work for j, work in enumerate(works(instance, weights, max)) if j not in left_out)
    return quotient(total, weight)


def tangents(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from L^2 = 2yL - y^2 + (L - y)^2, with y the machine's weight.

    Each job adds 2yp to the first term. Without `pmtn`, the last term is at least the sum of
    max(0, p - y)^2 over the machine's jobs. Each job is charged where that is cheapest.
    """
    record(witness, "the witness", ["kind", "weights"])
    weights = read_weights(instance, witness)
    whole = "pmtn" not in instance.constraints
    kinds = one_of_each_kind(instance, weights)
    total = sum(y * (2 * ready - y) for y, ready in zip(weights, instance.ready, strict=True))
    for job in instance.jobs:
        machines = kinds if isinstance(job.sizes, Everywhere) else job.sizes
        runs = ((instance.time(job, i), weights[i]) for i in machines)
        total += min(2 * y * p + whole * max(p - y, 0) ** 2 for p, y in runs)
    return max(total, 0)
