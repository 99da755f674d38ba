"""Lower bounds on a sum of the jobs' costs, from the room that their tasks need in one pool."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from typing import Any

from ..shops import Shop, job_cost
from ..values import Number, amount, distinct_indices, index, items, quotient, record, require
from .relaxation import Pool, add_up, pool_key, read_pool, spans


def shortest_first(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from shortest remaining work first, with the pool as one fast machine.

    That rule has ended the most tasks at every time, so it bounds the k-th end for each k. A job
    costs max(0, its task's end - a date), so pairing the ends and dates in order is cheapest.
    """
    record(witness, "the witness", ["kind"], [pool_key(instance)])
    pool = read_pool(instance, witness, spans(instance))
    rate = sum(pool.weights)
    last = {j: end for j, _, end in _one_machine(pool, lambda _, left: left)}
    alone = sorted(task.head + task.length for task in pool.tasks)
    ends = [max(quotient(a, rate), b) for a, b in zip(sorted(last.values()), alone, strict=True)]
    dates = sorted(
        (job.release if instance.objective == "sum F" else job.due) - job.tail - task.rest
        for job, task in zip(instance.jobs, pool.tasks, strict=True)
    )
    return sum(max(end - date, 0) for end, date in zip(ends, dates, strict=True))


def busy_times(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from mean busy times, with the pool as one fast machine.

    A listed job costs at least its weight times (its end - a date), and its task ends at least
    half its length after the mean time M at which it runs. The weighted sum of M is least when
    the highest weight/work always runs. Any other job costs what it would alone.
    """
    record(witness, "the witness", ["kind"], [pool_key(instance), "without", "links"])
    if "links" in witness:
        return _linked(instance, witness)
    job_spans = spans(instance)
    pool = read_pool(instance, witness, job_spans)
    tasks, jobs, rate = pool.tasks, instance.jobs, sum(pool.weights)
    left_out = set(distinct_indices(witness.get("without", []), len(jobs), "a job"))
    listed = [j for j, task in enumerate(tasks) if task.work and j not in left_out]
    listed.sort(key=lambda j: quotient(jobs[j].weight, tasks[j].work), reverse=True)
    moments: list[Number] = [0] * len(listed)
    queue = pool._replace(tasks=[tasks[j] for j in listed])
    for k, start, end in _one_machine(queue, lambda k, _: k):
        moments[k] += end * end - start * start
    costs = [
        job_cost(instance.objective, job, span.leave + job.tail)
        for job, span in zip(jobs, job_spans, strict=True)
    ]
    for j, moment in zip(listed, moments, strict=True):
        job, task = jobs[j], tasks[j]
        date = job.release if instance.objective.endswith("F") else job.due
        after_mean = task.length + 2 * (task.rest + job.tail - date)
        scale = rate * task.work
        costs[j] = quotient(job.weight * (moment + scale * after_mean), 2 * scale)
    return max(add_up(costs), 0)


def _linked(instance: Shop, witness: dict[str, Any]) -> Number:
    """Move weight y from a job k to its predecessor j, which leaves at least k's length sooner.

    The cost is the sum under the new weights, plus y times the difference of the two jobs' terms.
    """
    require(instance.objective[-1] in "CF", "links need completion times or flow times")
    jobs, job_spans = instance.jobs, spans(instance)
    weights = [job.weight for job in jobs]
    added = [job.tail - job.release * instance.objective.endswith("F") for job in jobs]
    gain: Number = 0
    for row in items(witness["links"], "links"):
        j, k = (index(entry, len(jobs), "a job") for entry in items(row, "a link", 3)[:2])
        y = amount(row[2], "a multiplier")
        require(j in jobs[k].after, f"job {k} is not after job {j}")
        weights[j], weights[k] = weights[j] + y, weights[k] - y
        gain += y * (job_spans[k].length + added[k] - added[j])
    require(min(weights, default=0) >= 0, "the links take more than a job's weight")
    moved = [job._replace(weight=weight) for job, weight in zip(jobs, weights, strict=True)]
    rest = {key: value for key, value in witness.items() if key != "links"}
    return max(gain + busy_times(replace(instance, jobs=moved), rest), 0)


def _one_machine(
    pool: Pool, priority: Callable[[int, Number], Number]
) -> Iterator[tuple[int, Number, Number]]:
    """Run the task of least priority(task, work left), preemptively. Yield (task, start, end).

    Times are multiplied by the pool's total weight, so that a unit of work takes a unit of time.
    """
    rate = sum(pool.weights)
    coming = sorted(((task.head * rate, j) for j, task in enumerate(pool.tasks)), reverse=True)
    waiting: list[tuple[Number, int, Number]] = []
    now: Number = 0
    while coming or waiting:
        if not waiting:
            now = max(now, coming[-1][0])
        while coming and coming[-1][0] <= now:
            j = coming.pop()[1]
            heappush(waiting, (priority(j, pool.tasks[j].work), j, pool.tasks[j].work))
        _, j, left = heappop(waiting)
        run = min(left, coming[-1][0] - now) if coming else left
        yield j, now, now + run
        now += run
        if run < left:
            heappush(waiting, (priority(j, left - run), j, left - run))
