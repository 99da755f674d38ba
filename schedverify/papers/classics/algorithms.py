"""List scheduling in three orders: as given, longest first, and by Smith's ratio.

With fixed ties, `list` and `lpt` only add and compare times, so they run on symbolic numbers too.
"""

import heapq
from collections.abc import Iterable, Sequence

from schedverify import Algorithm, Makespan, Piece, Run, Schedule, Ties, WeightedCompletion
from schedverify.exact.numbers import Number
from schedverify.problems.shared.parallel.schedules import from_assignment
from schedverify.problems.weighted_completion.instance import smith_ranks

# Up to this many machines, looking at every load is quicker than keeping a heap.
_FEW_MACHINES = 12


def list_schedule(instance: Makespan, ties: Ties) -> Run[Makespan, None]:
    """Take the jobs as listed, and put each copy where it would end soonest.

    On m identical machines with one copy a job, the makespan is within 2 - 1/m of the optimum
    (Graham, "Bounds for certain multiprocessing anomalies"). Time O(n log m) there, else O(n m).
    """
    return Run(instance, _place(instance, range(instance.tasks), ties), None)


def longest_first(instance: Makespan, ties: Ties) -> Run[Makespan, None]:
    """List-schedule the jobs by falling length, a job's length being its shortest time.

    On m identical machines with one copy a job, the makespan is within 4/3 - 1/(3m) of the optimum
    (Graham, "Bounds on multiprocessing timing anomalies"). It adds a sort to `list_schedule`.
    """
    lengths, times, copies = instance.least_times, instance.times, instance.copies
    order = ties.order(instance.jobs, lambda j: -lengths[j], lambda j: (times[j], copies[j]))
    return Run(instance, _place(instance, order, ties), None)


def smith_list(instance: WeightedCompletion, ties: Ties) -> Run[WeightedCompletion, None]:
    """List-schedule the jobs by rising time over weight, each where its own cost is least.

    It is optimal on one machine (Smith), and within (1 + sqrt 2)/2 of the optimum on identical
    machines (Kawaguchi and Kyan). Elsewhere a job's ratio is its least over the machines, and each
    machine is put in Smith's order at the end. Time O(n log n + n m).
    """
    times, weights = instance.times, instance.weights
    sizes = instance.sizes if instance.has_identical_machines else None
    if sizes is not None:
        ranks = smith_ranks([(size, row[0]) for size, row in zip(sizes, weights, strict=True)])
    else:
        pairs = zip(instance.allowed, weights, strict=True)
        every = iter(smith_ranks([(t, row[i]) for on, row in pairs for i, t in on.items()]))
        ranks = [min(next(every) for _ in on) for on in instance.allowed]
    order = ties.order(
        range(instance.tasks), ranks.__getitem__, lambda job: (times[job], weights[job])
    )
    if sizes is not None:
        return Run(instance, _on_least_loaded(instance.machines, sizes, order), None)
    loads: list[Number] = [0] * instance.machines
    assignment = [0] * instance.tasks
    for job in order:
        ends = {machine: loads[machine] + time for machine, time in instance.allowed[job].items()}
        costs = {machine: (weights[job][machine] * end, end) for machine, end in ends.items()}
        assignment[job] = machine = ties.least(costs, costs.__getitem__)
        loads[machine] = ends[machine]
    return Run(instance, from_assignment(instance, assignment), None)


def _place(instance: Makespan, order: Iterable[int], ties: Ties) -> Schedule:
    if instance.sizes is not None and instance.has_identical_machines:
        return _on_least_loaded(instance.machines, instance.sizes, order)
    loads: list[Number] = [0] * instance.machines
    twin = None if instance.sizes is None else loads.__getitem__
    pieces = []
    for job in order:
        ends = {machine: loads[machine] + time for machine, time in instance.allowed[job].items()}
        for _ in range(instance.copies[job]):
            machine = ties.least(ends, ends.__getitem__, twin)
            pieces.append(Piece(job, loads[machine], ends[machine], machine))
            loads[machine] = ends.pop(machine)
    return Schedule(tuple(pieces))


def _on_least_loaded(machines: int, sizes: Sequence[Number], order: Iterable[int]) -> Schedule:
    """Identical machines of equal load are interchangeable, so no tie between them is offered."""
    pieces = []
    if machines <= _FEW_MACHINES:
        loads: list[Number] = [0] * machines
        numbers, load_of = range(machines), loads.__getitem__
        for job in order:
            machine = min(numbers, key=load_of)
            start = loads[machine]
            loads[machine] = end = start + sizes[job]
            pieces.append(Piece(job, start, end, machine))
    else:
        heap: list[tuple[Number, int]] = [(0, machine) for machine in range(machines)]
        for job in order:
            start, machine = heap[0]
            end = start + sizes[job]
            heapq.heapreplace(heap, (end, machine))
            pieces.append(Piece(job, start, end, machine))
    return Schedule(tuple(pieces))


LIST = Algorithm(
    "list",
    "makespan",
    "Graham's list scheduling: each job, as listed, goes where it ends soonest",
    list_schedule,
    family="identical",
)
LPT = Algorithm(
    "lpt",
    "makespan",
    "list scheduling with the longest job first",
    longest_first,
    preference=-1,
    family="identical",
    symmetric=True,
)
WSPT = Algorithm(
    "wspt",
    "weighted-completion",
    "list scheduling in Smith's order, by time over weight",
    smith_list,
    preference=50,
    family="identical",
)
