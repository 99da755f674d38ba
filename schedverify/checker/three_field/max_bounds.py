"""Bounds on when the machines end: on `Cmax` or `Lmax`, written Z, and on `Cmin` and `sum L^2`.

A job leaves by Z less its tail. The bound on `Cmin` is an upper one.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..shops import SHOPS, Everywhere, Shop
from ..values import Number, distinct_indices, index, number, quotient, record, require
from .relaxation import (
    add_up,
    one_of_each_kind,
    pool_key,
    read_pool,
    read_weights,
    spans,
    tails,
    works,
)


def window(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from the work that the pool must do between `head` and Z - `tail`.

    A task can run outside that window only from its own head to the window's, and for as long
    as the window's tail exceeds its own. In that time it does at most time/length of itself.
    """
    record(witness, "the witness", ["kind", "head", "tail"], [pool_key(instance), "below"])
    if "below" in witness:
        return _supposing(instance, witness)
    head, tail = number(witness["head"], "the head"), number(witness["tail"], "the tail")
    job_spans = spans(instance)
    pool = read_pool(instance, witness, job_spans)
    inside = []
    for task, own_tail in zip(pool.tasks, tails(instance, job_spans), strict=True):
        outside = max(head - task.head, 0) + max(tail - task.rest - own_tail, 0)
        if outside < task.length:
            inside.append(quotient(task.work * (task.length - outside), task.length))
    work = add_up(inside)
    require(work > 0, "no work must be done in the window")
    return pool.finish(head, work) + tail


def _supposing(instance: Shop, witness: dict[str, Any]) -> Number:
    """Either Z is `below` or more, or no job runs where it would reach that value alone."""
    _require_one_piece_a_job(instance)
    limit = number(witness["below"], "below")
    jobs = []
    for job in instance.jobs:
        room = limit - job.release - job.tail + job.due
        sizes = {i: size for i, size in job.sizes.items() if instance.time(job, i) < room}
        if not sizes:
            return limit
        jobs.append(job._replace(sizes=sizes))
    rest = {key: value for key, value in witness.items() if key != "below"}
    return min(limit, window(replace(instance, jobs=jobs), rest))


def pigeonhole(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from a machine that runs its share of the listed jobs.

    With `slots` and `beside`, it is the machine of that job, which takes what the others cannot.
    """
    record(witness, "the witness", ["kind", "jobs"], ["beside"] if instance.slots else [])
    jobs, head, lengths, tail = _listed(instance, witness)
    if "beside" not in witness:
        share = -(-len(jobs) // instance.machines)
        return head + sum(sorted(lengths[j] for j in jobs)[:share]) + tail
    first = index(witness["beside"], len(lengths), "a job")
    require(first in jobs, "the job `beside` is not listed")
    more = max(len(jobs) - 1 - (instance.machines - 1) * (instance.slots or 0), 0)
    return head + lengths[first] + sum(sorted(lengths[j] for j in jobs if j != first)[:more]) + tail


def neighbours(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from m + 1 jobs, of which two share a machine with all between them."""
    record(witness, "the witness", ["kind", "jobs"])
    require("contiguous" in instance.constraints, "the machines need not take neighbours")
    jobs, _, lengths, _ = _listed(instance, witness)
    require(len(jobs) > instance.machines, "too few jobs are listed")
    job_spans = spans(instance)
    slack = min(span.head for span in job_spans) + min(tails(instance, job_spans))
    return slack + min(sum(lengths[a : b + 1]) for a, b in pairwise(sorted(jobs)))


def _listed(
    instance: Shop, witness: dict[str, Any]
) -> tuple[list[int], Number, list[Number], Number]:
    """Return the listed jobs, their least head, every job's length, and their least tail."""
    _require_one_piece_a_job(instance)
    jobs = distinct_indices(witness["jobs"], len(instance.jobs), "a job")
    require(jobs, "no job is listed")
    job_spans = spans(instance)
    job_tails = tails(instance, job_spans)
    head, tail = min(job_spans[j].head for j in jobs), min(job_tails[j] for j in jobs)
    return jobs, head, [span.length for span in job_spans], tail


def _require_one_piece_a_job(instance: Shop) -> None:
    whole = instance.environment not in SHOPS and "pmtn" not in instance.constraints
    require(whole, "this witness needs each job to run in one piece")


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
