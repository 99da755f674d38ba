"""Lower bounds on a sum of the jobs' costs, from the room that their tasks need in one pool."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from typing import Any

from ..shops import SHOPS, Everywhere, Job, Shop, job_cost
from ..values import Number, amount, distinct_indices, index, items, quotient, record, require
from .relaxation import Pool, Span, Task, add_up, pool_key, read_pool, spans


def shortest_first(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from shortest remaining work first, with the pool as one fast machine.

    That rule has ended the most tasks at every time, so it bounds the k-th end for each k. A job
    costs max(0, its task's end - a date), so pairing the ends and dates in order is cheapest.
    """
    record(witness, "the witness", ["kind"], [pool_key(instance)])
    pool = read_pool(instance, witness, spans(instance))
    rate = sum(pool.weights)
    last = {j: end for j, _, end in one_machine(pool.tasks, rate, lambda _, left: left)}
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
    for k, start, end in one_machine([tasks[j] for j in listed], rate, lambda k, _: k):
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


def one_machine(
    tasks: list[Task], rate: Number, priority: Callable[[int, Number], Number]
) -> Iterator[tuple[int, Number, Number]]:
    """Run the task of least priority(task, work left), preemptively. Yield (task, start, end).

    Times are multiplied by `rate`, the pool's weight, so that a unit of work takes a unit of time.
    """
    coming = sorted(((task.head * rate, j) for j, task in enumerate(tasks)), reverse=True)
    waiting: list[tuple[Number, int, Number]] = []
    now: Number = 0
    while coming or waiting:
        if not waiting:
            now = max(now, coming[-1][0])
        while coming and coming[-1][0] <= now:
            j = coming.pop()[1]
            heappush(waiting, (priority(j, tasks[j].work), j, tasks[j].work))
        _, j, left = heappop(waiting)
        run = min(left, coming[-1][0] - now) if coming else left
        yield j, now, now + run
        now += run
        if run < left:
            heappush(waiting, (priority(j, left - run), j, left - run))


class _Tariff:
    """`prices[k]` holds from `times[k]` to the next time. The first time and last price are 0."""

    def __init__(self, witness: dict[str, Any]) -> None:
        self.times = [0, *(amount(t, "a time") for t in items(witness["until"], "until"))]
        written = items(witness["prices"], "prices", len(self.times) - 1)
        self.prices = [*(amount(price, "a price") for price in written), 0]
        self.scale = amount(witness.get("scale", 1), "the scale")
        require(self.scale > 0, "the scale is 0")
        require(all(a < b for a, b in pairwise(self.times)), "the times do not rise")
        self.steps = list(zip(self.times, self.times[1:], self.prices, strict=False))
        self.totals = [0, *accumulate(price * (end - start) for start, end, price in self.steps)]

    def up_to(self, time: Number) -> Number:
        """Return the integral of the price from 0."""
        k = bisect_right(self.times, time) - 1
        return self.totals[k] + self.prices[k] * (time - self.times[k])


def time_prices(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from a price on the pool's time.

    Let every job pay for the work that it takes from the pool, at the price of the moment. Together
    they pay at most the worth of the pool's whole capacity. So the cost of any schedule is at least
    the sum of each job's least cost plus payment, were it alone, less that worth.
    """
    record(witness, "the witness", ["kind", "until", "prices"], [pool_key(instance), "scale"])
    tariff, job_spans = _Tariff(witness), spans(instance)
    pool = read_pool(instance, witness, job_spans)
    total = -sum(price * pool.capacity(start, end) for start, end, price in tariff.steps)
    for job, span, task in zip(instance.jobs, job_spans, pool.tasks, strict=True):
        total += min(
            tariff.scale * cost + rate * (tariff.up_to(end) - tariff.up_to(start))
            for cost, start, end, rate in offers(instance, pool, tariff.times, job, span, task)
        )
    return max(quotient(total, tariff.scale), 0)


def offers(
    instance: Shop, pool: Pool, times: list[Number], job: Job, span: Span, task: Task
) -> Iterator[tuple[Number, Number, Number, Number]]:
    """Yield a job's cost, and from when, to when and at what rate its task takes work.

    At any prices that change only at `times`, one of these is as cheap as any real run.
    """

    def cost(end: Number) -> Number:
        return job_cost(instance.objective, job, max(end + task.rest, span.leave) + job.tail)

    runs = one_piece_runs(instance, pool, job, task)
    for time, weight in runs:
        # Cost plus payment is linear between these starts, and a jump leaves it higher after.
        ends = [*times, job.due - job.tail - task.rest, span.leave - task.rest]
        for start in {task.head, *times, *(end - time for end in ends)}:
            if start >= task.head:
                yield cost(start + time), start, start + time, weight
    if not runs:
        # It pays at least the lowest price at which it runs, and ends after that price began.
        for start, end in pairwise([*times, max(times[-1], task.head) + 1]):
            if end > task.head:
                rate = quotient(task.work, end - start)
                yield cost(max(start, task.head + task.length)), start, end, rate


def one_piece_runs(instance: Shop, pool: Pool, job: Job, task: Task) -> set[tuple[Number, Number]]:
    """Return each (time, machine's weight) that a task can have, or none if it may be cut."""
    if "pmtn" in instance.constraints:
        return set()
    if instance.environment not in SHOPS:
        machines = pool.kinds if isinstance(job.sizes, Everywhere) else job.sizes
        return {(instance.time(job, i), pool.weights[i]) for i in machines}
    visits = sum(1 for i, time in job.route if pool.weights[i] and time)
    return {(task.length, 1)} if visits == 1 else set()
