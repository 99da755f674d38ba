"""Lower bounds for `precedence`: on the best schedule at speed 1 that preempts at whole times.

Time is counted in steps of 1/grid. A job's head h is a time before which it cannot start: its
release, raised to h + p of each predecessor. Moving one step of a ready job into an idle slot
delays nobody, so some optimal schedule leaves no machine idle while a ready job waits. There,
at each moment before a job ends, all m machines are busy or its critical chain advances. So its
end C is whole, and at most h + p + floor(W/m), where W is all the work.

Both kinds of witness subtract multiples of valid rows' slack from the cost, and then let each
job do what is cheapest for it alone.
"""

from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from .shop_bounds import Prices, interval, rounded_up, rows
from .shops import Shop
from .values import Number, index, items, record, require, show


def priced_ends(shop: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from rows on the jobs' ends.

    heads    [k, t]  The ancestors of k whose heads are t or later, if any, all run between t and
             the start of k. That raises the head of k to t + their work over m, rounded up.
    windows  [t1, t2, y], queues [S, y] and prefixes [k, y] are those of `concurrent-shop`, with
             heads for releases, and m machines to share the work.
    links    [j, k, y]     C_k - C_j >= p_k, where j is in the `after` of k
    lags     [j, k, t, y]  [C_k > t + p_k] >= [C_j > t], likewise
    """
    keys = ["scale", "heads", "windows", "queues", "order", "prefixes", "links", "lags"]
    record(witness, "the witness", ["kind"], keys)
    times = [int(job.sizes[0] * shop.grid) for job in shop.jobs]
    starts: dict[int, int] = {}
    for row in items(witness.get("heads", []), "heads"):
        k, start = items(row, "a head", 2)
        starts[index(k, len(times), "a job")] = interval(0, start)[1]
    heads = _heads(shop, times, starts)
    prices, work = Prices(shop, heads), dict(enumerate(times))
    for t1, t2, y in rows(witness, "windows", 3):
        prices.window(work, shop.machines, *interval(t1, t2), y)
    for jobs, y in rows(witness, "queues", 2):
        prices.queue(work, shop.machines, jobs, y)
    prices.prefixes(work, shop.machines, witness.get("order", []), rows(witness, "prefixes", 2))
    for j, k, y in rows(witness, "links", 3):
        _require_arc(shop, j, k)
        prices.slopes[k][0] += y
        prices.slopes[j][0] -= y
        prices.right_side += y * times[k]
    for j, k, t, y in rows(witness, "lags", 4):
        _require_arc(shop, j, k)
        prices.ramp(j, -y, interval(0, t)[1], 1)
        prices.ramp(k, y, t + times[k], 1)
    earliest = [head + time for head, time in zip(heads, times, strict=True)]
    busy = sum(times) // shop.machines
    return prices.bound(witness.get("scale", 1), earliest, [end + busy for end in earliest])


def time_slots(shop: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound from the time-indexed linear program.

    `ends` cuts time into slots: slot 0 is the moment 0, and slot s ends at ends[s]. A job pays
    for each share of its work what ending first in that share's slot would cost, which is no more
    than it really pays. A job of no length is one share, in the slot where it ends.

    loads   [s, y]        the work in slot s is at most m times its length
    orders  [j, k, s, y]  by the end of slot s, k has no larger share done than its predecessor j
    """
    record(witness, "the witness", ["kind", "ends"], ["loads", "orders"])
    times = [int(job.sizes[0] * shop.grid) for job in shop.jobs]
    heads, ends = _heads(shop, times, {}), items(witness["ends"], "ends")
    require(ends and interval(0, ends[0])[1] == 0, "the first slot does not end at 0")
    slots = [(-1, 0), *(interval(start, end) for start, end in pairwise(ends))]
    horizon = max(map(sum, zip(heads, times, strict=True)), default=0) + sum(times) // shop.machines
    require(ends[-1] >= horizon, f"the slots end before step {show(horizon)}")
    bound: Number = 0
    load_price: list[Number] = [0] * len(ends)
    for s, y in rows(witness, "loads", 2):
        require(index(s, len(ends), "a slot") > 0, "slot 0 has no load")
        load_price[s] += y
        bound -= y * shop.machines * (ends[s] - ends[s - 1])
    orders: list[list[tuple[int, Number]]] = [[] for _ in times]
    for j, k, s, y in rows(witness, "orders", 4):
        _require_arc(shop, j, k)
        orders[k].append((index(s, len(ends), "a slot"), y))
        orders[j].append((s, -y))
    for job, head, time, terms in zip(shop.jobs, heads, times, orders, strict=True):
        changes: list[Number] = [0] * len(ends)
        for s, y in terms:
            changes[s] += y
        order_price = list(accumulate(reversed(changes)))[::-1]
        offers = []
        for s, (start, end) in enumerate(slots):
            first = max(start + 1, head + (time > 0))
            if first <= end:
                cost = job.cost(first if shop.grid == 1 else Fraction(first, shop.grid))
                offers.append((cost + time * load_price[s] + order_price[s], end - first + 1))
        left = steps = max(time, 1)
        for price, room in sorted(offers):
            if left:
                bound += price * Fraction(min(room, left), steps)
                left -= min(room, left)
    return rounded_up(shop, bound)


def _require_arc(shop: Shop, j: Any, k: Any) -> None:
    after = shop.jobs[index(k, len(shop.jobs), "a job")].after
    require(index(j, len(shop.jobs), "a job") in after, f"job {k} is not after job {j}")


def _heads(shop: Shop, times: list[int], starts: dict[int, int]) -> list[int]:
    heads = [int(job.release * shop.grid) for job in shop.jobs]
    ancestors = [0] * len(times)  # sets, as bits
    for k in shop.order:
        for j in shop.jobs[k].after:
            heads[k] = max(heads[k], heads[j] + times[j])
            if starts:
                ancestors[k] |= ancestors[j] | 1 << j
        if k in starts:
            bits = reversed(bin(ancestors[k])[2:])
            late = [times[j] for j, bit in enumerate(bits) if bit == "1" and heads[j] >= starts[k]]
            require(late, f"job {k} has no ancestor whose head is {show(starts[k])} or later")
            heads[k] = max(heads[k], starts[k] - -sum(late) // shop.machines)
    return heads
