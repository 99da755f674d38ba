"""What most bounds keep of an instance: when each job can run, and one pool of machines.

Each step here only drops rules or shortens times. Deadlines, slots, `contiguous` and `prmu` are
dropped, so a bound that uses no more than this holds under all of them, and under `pmtn`.
"""

from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

from ..shops import SHOPS, Everywhere, Job, Shop
from ..values import Number, amount, index, items, quotient, require


class Span(NamedTuple):
    """A job starts at `head` or later, runs `length` or more, and leaves at `leave` or later."""

    head: Number
    length: Number
    leave: Number


class Task(NamedTuple):
    """The part of a job that runs in the pool, on one machine at a time.

    It starts at `head` or later, and would take `length` or more on any one machine. Its running
    time, weighted by machine, is `work` or more. The job needs `rest` or more after it to leave.
    """

    head: Number
    length: Number
    work: Number
    rest: Number


class Pool(NamedTuple):
    """Machines with weights, and each job's task on them.

    `kinds` has one machine of each speed and weight. `opening` is the weight by ready time.
    """

    weights: list[Number]
    kinds: list[int]
    opening: list[tuple[Number, Number]]
    tasks: list[Task]

    def capacity(self, start: Number, end: Number) -> Number:
        """Return the most work that fits between two times."""
        return sum(y * max(end - max(start, ready), 0) for ready, y in self.opening)

    def finish(self, start: Number, work: Number) -> Number:
        """Return the earliest time by which a positive amount of work can be done."""
        rate: Number = 0
        ends = []
        for ready, y in self.opening:
            rate, work = rate + y, work + y * max(start, ready)
            ends.append(quotient(work, rate))
        return min(ends)


def spans(instance: Shop) -> list[Span]:
    """Return each job's span, along the critical path of the precedences."""
    found = [Span(0, 0, 0)] * len(instance.jobs)
    first_ready, fastest = min(instance.ready), max(instance.speeds)
    for j in instance.order:
        job = instance.jobs[j]
        head = max([job.release, *(found[other].leave for other in job.after)])
        if instance.environment in SHOPS:
            length = sum(time for _, time in job.route)
        elif isinstance(job.sizes, Everywhere):
            head, length = max(head, first_ready), quotient(job.sizes.value, fastest)
        else:
            head = max(head, min(instance.ready[i] for i in job.sizes))
            length = min(instance.time(job, i) for i in job.sizes)
        found[j] = Span(head, length, head + length)
    return found


def tails(instance: Shop, job_spans: list[Span]) -> list[Number]:
    """Return how far `Cmax` or `Lmax` is at least above the time at which each job leaves."""
    found = [job.tail - job.due for job in instance.jobs]
    for j in reversed(instance.order):
        for other in instance.jobs[j].after:
            found[other] = max(found[other], job_spans[j].length + found[j])
    return found


def pool_key(instance: Shop) -> str:
    """Return the key by which a witness chooses its pool."""
    return "machine" if instance.environment in SHOPS else "weights"


def read_weights(instance: Shop, witness: dict[str, Any]) -> list[Number]:
    """Return a weight for each machine. The default is its speed; in a shop, one machine has 1."""
    if instance.environment in SHOPS:
        machine = index(witness.get("machine"), instance.machines, "the machine")
        return [int(i == machine) for i in range(instance.machines)]
    if "weights" not in witness:
        return instance.speeds
    written = items(witness["weights"], "weights", instance.machines)
    weights = [amount(y, "a weight") for y in written]
    require(any(weights), "every weight is 0")
    return weights


def one_of_each_kind(instance: Shop, weights: list[Number]) -> list[int]:
    """Return one machine for each pair of a speed and a weight."""
    return list(
        {pair: i for i, pair in enumerate(zip(instance.speeds, weights, strict=True))}.values()
    )


def works(instance: Shop, weights: list[Number], pick: Any = min) -> list[Number]:
    """Return each job's least weighted time outside the shops, or its most with `pick=max`."""
    rates = [quotient(y, speed) for y, speed in zip(weights, instance.speeds, strict=True)]
    anywhere = pick(rates)
    return [
        job.sizes.value * anywhere
        if isinstance(job.sizes, Everywhere)
        else pick(size * rates[i] for i, size in job.sizes.items())
        for job in instance.jobs
    ]


def read_pool(instance: Shop, witness: dict[str, Any], job_spans: list[Span]) -> Pool:
    """Return the pool that a witness names."""
    weights = read_weights(instance, witness)
    if instance.environment in SHOPS:
        pairs = zip(instance.jobs, job_spans, strict=True)
        tasks = [_visit(instance, job, span, witness["machine"]) for job, span in pairs]
    else:
        amounts = zip(job_spans, works(instance, weights), strict=True)
        tasks = [Task(span.head, span.length, work, 0) for span, work in amounts]
    opening: dict[Number, Any] = Counter()
    for ready, y in zip(instance.ready, weights, strict=True):
        opening[ready] += y
    kinds = one_of_each_kind(instance, weights)
    return Pool(weights, kinds, sorted(pair for pair in opening.items() if pair[1]), tasks)


def _visit(instance: Shop, job: Job, span: Span, machine: int) -> Task:
    """All of a job's operations on one machine, as one task that may be interrupted."""
    stops = [k for k, (i, time) in enumerate(job.route) if i == machine and time]
    if not stops:
        return Task(span.leave, 0, 0, 0)
    times = [time for _, time in job.route]
    length = sum(times[k] for k in stops)
    ordered = instance.environment != "O"
    before, rest = (sum(times[: stops[0]]), sum(times[stops[-1] + 1 :])) if ordered else (0, 0)
    return Task(max(span.head + before, instance.ready[machine]), length, length, rest)


def add_up(terms: list[Number]) -> Number:
    """Return a sum, rounded down by under 2^-64 whenever its denominator would pass 2^128."""
    total: Number = 0
    for term in terms:
        total += term
        if total.denominator >> 128:
            total = Fraction(total * 2**64 // 1, 2**64)
    return total
