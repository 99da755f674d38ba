"""First schedules: from the classic priority rules, and from assignments that obey the groups."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush, heapreplace
from itertools import accumulate

from schedverify.problems.three_field.heuristics.placing import (
    WHOLE_JOB,
    Placed,
    Plan,
    place,
    plan_of,
)
from schedverify.problems.three_field.scaled import ScaledInstance

_MOST_PAIRS = 3_000_000
_FINE = 2**20


def priorities(model: ScaledInstance) -> Iterator[list[int]]:
    """Yield a key a job for each rule that suits the objective, the likeliest first."""
    objective, lengths, dues = model.objective, model.lengths, model.dues
    longest = max(lengths) + 1
    ratios = [
        p * _FINE // w if w else longest * _FINE
        for p, w in zip(lengths, model.weights, strict=True)
    ]
    if model.limits:
        never = max(model.horizon + 1, *model.limits.values())
        yield (latest := _passed_back(model, [model.limits.get(j, never) for j in model.jobs]))
        yield [by - p for by, p in zip(latest, lengths, strict=True)]
    if not objective.is_sum:
        latest = _passed_back(model, dues)
        if model.machines > 1:
            yield [by - p for by, p in zip(latest, lengths, strict=True)]
        yield [by * longest - p for by, p in zip(latest, lengths, strict=True)]
        return
    if objective.name.endswith("U"):
        yield _on_time_first(model, dues, ratios)
    yield _passed_back(model, ratios, by_length=False)
    if objective.date == "dues":
        mean = sum(ratios) // len(ratios) + 1
        spread = max(dues) - min(dues) + 1
        for eighths in (0, 1, 2, 4, 8, 16):
            pairs = zip(dues, ratios, strict=True)
            yield _passed_back(model, [d + eighths * spread * x // (8 * mean) for d, x in pairs])


def _passed_back(model: ScaledInstance, keys: Sequence[int], by_length: bool = True) -> list[int]:
    """Make each job as urgent as its successors need it to be."""
    found = list(keys)
    for job in reversed(model.instance.topological_order) if "prec" in model.has else ():
        for other in model.instance.after[job]:
            found[other] = min(found[other], found[job] - by_length * model.lengths[job])
    return found


def _on_time_first(model: ScaledInstance, dues: list[int], ratios: list[int]) -> list[int]:
    """Moore and Hodgson's rule, with all machines as one: the jobs that it drops go last."""
    rate = sum(min(model.slowness) * _FINE // slowness for slowness in model.slowness)
    kept: list[tuple[int, int]] = []
    keys, work, last = list(dues), 0, max(dues) + 1
    for job in sorted(model.jobs, key=dues.__getitem__):
        if model.releases[job] + model.lengths[job] > dues[job]:
            keys[job] = last
            continue
        heappush(kept, (-ratios[job], job))
        work += model.lengths[job]
        while kept and work * _FINE > dues[job] * rate:
            _, dropped = heappop(kept)
            keys[dropped], work = last, work - model.lengths[dropped]
    return _passed_back(model, keys)


def dispatch(model: ScaledInstance, keys: Sequence[int], thrift: int = 0) -> Placed:
    """Whenever a machine is free, start the ready job of least key.

    In choosing its machine, a job counts its time there `thrift` more times, for the others' sake.
    """
    if not model.routes:
        return place(model, _on_parallel_machines(model, keys, thrift))
    runs = _in_a_shop(model, keys)
    return place(model, plan_of(model, runs, whole="prmu" in model.has))


def _on_parallel_machines(model: ScaledInstance, keys: Sequence[int], thrift: int) -> Plan:
    """A job takes the machine where it ends first. Among very many, a typical job chooses."""
    after, successors = model.instance.after, model.instance.successors
    blockers, heads = list(map(len, after)), list(model.releases)
    coming = sorted((heads[job], job) for job in model.jobs if not blockers[job])
    free, room = list(model.ready), [model.slots] * model.machines
    is_alike = len(set(model.slowness)) == 1 or len(keys) * len(free) > _MOST_PAIRS
    typical = sum(model.sizes) // len(keys)
    queue = [(free[i] + typical * model.slowness[i], i) for i in range(model.machines)]
    heapify(queue)
    waiting: list[tuple[int, int]] = []
    plan, now = Plan([], [0] * len(keys)), 0
    while coming or waiting:
        if model.rows or not is_alike:
            now = max(now, min(free))
        elif queue:
            now = max(now, free[queue[0][1]])
        if not waiting:
            now = max(now, coming[0][0])
        while coming and coming[0][0] <= now:
            job = heappop(coming)[1]
            heappush(waiting, (keys[job], job))
        job = heappop(waiting)[1]
        if model.rows or not is_alike:
            head, factor = heads[job], 1 + thrift
            _, _, time, machine = min(
                (room[i] <= 0, (free[i] if free[i] > head else head) + factor * p, p, i)
                for i, p in model.choices(job)
            )
            end = max(free[machine], head) + time
            now = max(now, end - time - model.lengths[job])
        else:
            machine = queue[0][1] if queue else 0
            end = max(free[machine], heads[job]) + model.sizes[job] * model.slowness[machine]
            if room[machine] > 1:
                heapreplace(queue, (end + typical * model.slowness[machine], machine))
            elif queue:
                heappop(queue)
        free[machine], room[machine], plan.machines[job] = end, room[machine] - 1, machine
        plan.entries.append((job, WHOLE_JOB))
        for later in successors[job]:
            heads[later], blockers[later] = max(heads[later], end), blockers[later] - 1
            if not blockers[later]:
                heappush(coming, (heads[later], later))
    return plan


def _in_a_shop(model: ScaledInstance, keys: Sequence[int]) -> list[tuple[int, int, int, int]]:
    """For `Cmax` and `Lmax`, a job's key rises with the work that it has done."""
    is_open, ages = model.notation.environment == "O", not model.objective.is_sum
    left = [list(route) for route in model.routes]
    keys, blockers = list(keys), list(map(len, model.instance.after))
    events = [(model.releases[job], job, -1) for job in model.jobs if not blockers[job]]
    events = sorted(events + [(time, -1, i) for i, time in enumerate(model.ready)])
    # A queue's entry is stale once its job has started something else: `left` has then shrunk.
    queues: list[list[tuple[int, int, int, int]]] = [[] for _ in range(model.machines)]
    loads = [0] * len(queues)
    for route in left:
        for machine, time in route:
            loads[machine] += time
    idle, runs = set(), []
    while events:
        now = events[0][0]
        while events and events[0][0] == now:
            _, job, machine = heappop(events)
            if machine >= 0:
                idle.add(machine)
            if job < 0:
                continue
            for i, time in left[job] if is_open else left[job][:1]:
                heappush(queues[i], (keys[job], job, len(left[job]), time))
            for later in () if left[job] else model.instance.successors[job]:
                blockers[later] -= 1
                if not blockers[later]:
                    heappush(events, (max(now, model.releases[later]), later, -1))
        for machine in sorted((i for i in idle if queues[i]), key=loads.__getitem__, reverse=True):
            while queues[machine]:
                _, job, count, time = heappop(queues[machine])
                if count == len(left[job]):
                    left[job].remove((machine, time))
                    keys[job] += ages * time
                    loads[machine] -= time
                    idle.remove(machine)
                    runs.append((now, now + time, job, machine))
                    heappush(events, (now + time, job, machine))
                    break
    return runs


def constrained(model: ScaledInstance) -> Iterator[list[int]]:
    """Yield assignments made to obey `contiguous`, or `slots` with barred machines."""
    if "contiguous" in model.has:
        yield from _runs(model)
    elif "slots" in model.has and model.rows and (matched := _matching(model)):
        yield matched


def _matching(model: ScaledInstance) -> list[int] | None:
    """A maximum flow from the jobs through their machines."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import maximum_flow

    jobs = len(model.jobs)
    source = jobs + model.machines
    arcs = [(1, source, job) for job in model.jobs]
    arcs += [(1, job, jobs + i) for job, row in enumerate(model.rows) for i in row]
    arcs += [(min(model.slots, jobs), jobs + i, source + 1) for i in range(model.machines)]
    capacities, tails, heads = zip(*arcs, strict=True)
    graph = csr_matrix((capacities, (tails, heads)), shape=(source + 2,) * 2, dtype="int32")
    found = maximum_flow(graph, source, source + 1)
    if found.flow_value < jobs:
        return None
    return [int(i) for i in (found.flow[:jobs, jobs:source] > 0).tocsr().indices]


def _runs(model: ScaledInstance) -> Iterator[list[int]]:
    """Runs under the least load that a greedy choice meets, and runs in proportion to speed."""
    count = len(model.jobs)
    barred = model.horizon + 1
    own = range(model.machines if model.rows else 0)
    columns = [[row.get(i, barred) for row in model.rows] for i in own]
    sums = [[0, *accumulate(column)] for column in columns or [model.sizes]]

    def reach(machine: int, first: int, limit: int) -> int:
        totals, room = sums[machine if model.rows else 0], limit - model.ready[machine]
        room //= 1 if model.rows else model.slowness[machine]
        return min(max(bisect_right(totals, totals[first] + room) - 1, first), first + model.slots)

    def cut(limit: int) -> list[int]:
        owners: list[int] = []
        unused = list(range(model.machines))
        while unused and len(owners) < count:
            tried = unused if model.rows and len(columns) ** 2 * 50 < _MOST_PAIRS else unused[-1:]
            machine = max(tried, key=lambda i: reach(i, len(owners), limit))
            owners += [machine] * (reach(machine, len(owners), limit) - len(owners))
            unused.remove(machine)
        return owners

    low, high = 0, barred - 1
    if len(cut(high)) == count:
        while high - low > high >> 50:
            middle = (low + high) // 2
            low, high = (low, middle) if len(cut(middle)) == count else (middle + 1, high)
        yield cut(high)
    if not model.rows:
        shares = list(accumulate(max(model.slowness) * 2**20 // s for s in model.slowness))
        middles = (2 * total + size for total, size in zip(sums[0], model.sizes, strict=False))
        yield [bisect_right(shares, x * shares[-1] // (2 * sums[0][-1] + 1)) for x in middles]
