"""A lower bound on any sum of the jobs' costs, from a price on the pool's time.

Let every job pay for the work that it takes from the pool, at the price of the moment. Together
they pay at most the worth of the pool's whole capacity. So the cost of any schedule is at least
the sum of each job's least cost plus payment, were it alone, less that worth.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from ..shops import SHOPS, Everywhere, Job, Shop, job_cost
from ..values import Number, amount, items, quotient, record, require
from .relaxation import Pool, Span, Task, pool_key, read_pool, spans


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
    """Return the bound that the prices prove."""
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
