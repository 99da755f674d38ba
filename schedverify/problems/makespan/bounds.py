"""Lower bounds for any makespan schedule."""

import math
from itertools import accumulate
from operator import mul

from schedverify.claims.algorithm import AnyRun, Bound
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, to_json, whole
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.shared.jobs import entries


def longest_job_witness(instance: Makespan) -> Document | None:
    """Certify the time of the longest job on its fastest machine."""
    longest = max(instance.jobs, key=instance.least_times.__getitem__, default=None)
    return None if longest is None else {"kind": "pigeonhole", "jobs": [longest]}


def load_witness(instance: Makespan) -> Document:
    """Certify the average load, rounded up to a load that a machine can have."""
    if instance.sizes is not None:
        work = sum(map(mul, instance.sizes, instance.copies))
    else:
        needs = zip(instance.allowed, instance.copies, strict=True)
        work = sum(sum(sorted(times.values())[:copies]) for times, copies in needs)
    if not work:
        return {"kind": "zero"}
    times, scale = whole(list({t for row in instance.times for t in entries(row) if t}))
    unit = divide(math.gcd(*times), scale)
    refused = (-(-work // (unit * instance.machines)) - 1) * unit
    return {"kind": "deadline", "deadline": to_json(refused), "weights": [1] * instance.machines}


def pigeonhole_witness(instance: Makespan) -> Document:
    """Certify the best bound of the form: the k + 1 shortest of the km + 1 longest jobs."""
    least = instance.least_times
    jobs = sorted(range(len(least)), key=least.__getitem__, reverse=True)
    work = [0, *accumulate(least[job] for job in jobs)]
    copies = [0, *accumulate(instance.copies[job] for job in jobs)]

    def bound(count: int) -> Number:
        share = -(-copies[count] // instance.machines)
        return work[count] - work[count - share]

    return {"kind": "pigeonhole", "jobs": jobs[: max(range(len(work)), key=bound)]}


def pairing_witness(run: AnyRun) -> Document | None:
    """Certify the second case of Graham's proof for `lpt`, where the mean load is too weak.

    When the last job starts, each machine has two jobs no shorter, or one as long as that start.
    So any schedule puts three such jobs together, or a long one with another.
    """
    instance, sizes = run.instance, run.instance.sizes
    if not instance.has_identical_machines or not run.schedule.pieces:
        return None
    if 3 * instance.machines**2 * run.cost <= (4 * instance.machines - 1) * sum(sizes):
        return None
    _, start, end, _ = max(run.schedule.pieces, key=lambda piece: piece.end)
    jobs = [job for job in instance.jobs if sizes[job] >= end - start]
    jobs.sort(key=sizes.__getitem__, reverse=True)
    doubled = sum(sizes[job] >= start for job in jobs)
    if not doubled or len(jobs) + doubled <= 2 * instance.machines:
        return None
    return {"kind": "pigeonhole", "jobs": jobs, "doubled": doubled}


BOUNDS = (
    Bound("longest job", Makespan.problem, lambda run: longest_job_witness(run.instance)),
    Bound("average load", Makespan.problem, lambda run: load_witness(run.instance)),
    Bound("pigeonhole", Makespan.problem, lambda run: pigeonhole_witness(run.instance)),
    Bound("paired jobs", Makespan.problem, pairing_witness, effort=1),
)
