"""The feasibility of a schedule or a packing, one rule at a time, and its cost."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, chain, groupby, pairwise
from typing import Any, NamedTuple

from .instances import Graph, Instance
from .shops import OF_LOADS, SHOPS, Everywhere, Job, Shop, cost_of_ends, cost_of_loads
from .values import (
    InvalidCertificateError,
    Number,
    amount,
    distinct_indices,
    index,
    items,
    record,
    require,
    show,
)

SHARED = -1
# Under these it matters where a job is, even one that takes no time.
_OF_MACHINES = {"ready", "slots", "contiguous"}


class Piece(NamedTuple):
    """A stretch in which one task runs. In a graph, `machine` is 0 and means nothing.

    `work` is how long the machine would take for it at speed 1. A piece with a rate has
    the machine `SHARED`.
    """

    start: Number
    end: Number
    machine: int
    work: Number


class Checked(NamedTuple):
    """A feasible schedule's cost, and the speed of its machines."""

    cost: Number
    speed: Number


def check_schedule(instance: Instance, value: Any) -> Checked:
    """Refuse an infeasible schedule or packing, and return the cost of a feasible one."""
    if isinstance(instance, Graph):
        tasks, speed = _read_pieces(value, [edge.release for edge in instance.edges], None)
        return Checked(_graph_cost(instance, tasks), speed)
    if instance.objective == "bins":
        return Checked(_bins_used(instance, value), 1)
    has, releases = set(instance.constraints), [job.release for job in instance.jobs]
    tells_apart = has & {"M", "grid", *_OF_MACHINES} or instance.objective in OF_LOADS
    may_share = instance.environment in ("1", "P") and "pmtn" in has and not tells_apart
    tasks, speed = _read_pieces(value, releases, instance.machines, may_share)
    if "grid" in has and speed == 1:
        times = {time for pieces in tasks for piece in pieces for time in (piece.start, piece.end)}
        on_grid = all((time * instance.grid).denominator == 1 for time in times)
        require(on_grid, "at speed 1, a piece starts or ends off the instance's time grid")
    for j, (job, pieces) in enumerate(zip(instance.jobs, tasks, strict=True)):
        if len(pieces) > 1 and job.copies == 1 and instance.environment != "concurrent":
            _require_disjoint(pieces, "of job", j)
        if cause := _fault_in_work(instance, job, pieces):
            raise InvalidCertificateError(f"job {j} does not get exactly its work: {cause}")
    if has & _OF_MACHINES:
        _check_machines(instance, tasks)
    if "prmu" in has:
        _check_one_order(tasks)
    return Checked(_cost(instance, tasks, _ends(instance, tasks)), speed)


def _read_pieces(
    value: Any, releases: list[Number], machines: int | None, may_share: bool = False
) -> tuple[list[list[Piece]], Number]:
    """Return each task's pieces and the speed. No piece starts early or overlaps on a machine."""
    fields = record(value, "the schedule", ["pieces"], ["speed"])
    speed = amount(fields.get("speed", 1), "the speed")
    require(speed > 0, "the speed is 0")
    keys = ["task", "start", "end"]
    changes: list[tuple[Number, Number]] = []
    tasks: list[list[Piece]] = [[] for _ in releases]
    on_machine = defaultdict(list)
    for entry in items(fields["pieces"], "pieces"):
        shares = may_share and type(entry) is dict and "rate" in entry
        record(entry, "a piece", keys + (["rate"] if shares else ["machine"] if machines else []))
        rate = amount(entry.get("rate", 1), "a rate")
        require(0 < rate <= 1, "a rate is 0, or above 1")
        task = index(entry["task"], len(tasks), "a piece's task")
        machine = index(entry.get("machine", 0), machines or 1, "a piece's machine")
        start, end = amount(entry["start"], "a start"), amount(entry["end"], "an end")
        if not releases[task] <= start <= end:
            raise InvalidCertificateError(f"task {task} starts before its release or after its end")
        piece = Piece(start, end, SHARED if shares else machine, (end - start) * speed * rate)
        tasks[task].append(piece)
        on_machine[piece.machine].append(piece)
        changes += [(start, rate), (end, -rate)] if may_share else []
    if on_machine.pop(SHARED, None):
        # At one time the ends come first, so no partial sum is above the rates just after it.
        most = max(accumulate(change for _, change in sorted(changes)))
        require(most <= (machines or 0), "the rates add up to more than the machines")
    for machine, pieces in on_machine.items() if machines else ():
        _require_disjoint(pieces, "on machine", machine)
    return tasks, speed


def _require_disjoint(pieces: Iterable[Piece], place: str, position: int) -> None:
    """Refuse two pieces of positive length that overlap."""
    for first, second in pairwise(sorted(p for p in pieces if p.start < p.end)):
        if second.start < first.end:
            raise InvalidCertificateError(
                f"two pieces {place} {position} overlap at time {show(second.start)}"
            )


def _graph_cost(graph: Graph, tasks: list[list[Piece]]) -> Number:
    runs = []
    for e, (edge, pieces) in enumerate(zip(graph.edges, tasks, strict=True)):
        piece = pieces[0] if pieces else Piece(edge.release, edge.release, 0, 0)
        if len(pieces) > 1 or piece.work != edge.length:
            raise InvalidCertificateError(f"edge {e} does not run once for its length")
        runs.append(piece)
    for v, edges in enumerate(graph.incident):
        _require_disjoint([runs[e] for e in edges], "at vertex", v)
    if graph.problem == "edge-sum":
        return sum(edge.weight * run.end for edge, run in zip(graph.edges, runs, strict=True))
    return sum(
        weight * max((runs[e].end for e in edges), default=0)
        for weight, edges in zip(graph.weights, graph.incident, strict=True)
    )


def _bins_used(shop: Shop, value: Any) -> int:
    groups = items(record(value, "the packing", ["groups"])["groups"], "groups")
    listed = [item for group in groups for item in items(group, "a group")]
    packed = distinct_indices(listed, len(shop.jobs), "an item")
    require(len(packed) == len(shop.jobs), "an item is in no bin")
    for b, group in enumerate(groups):
        load = sum(shop.jobs[item].sizes[0] for item in group)
        require(load <= shop.capacity, f"bin {b} is over the capacity")
    return sum(1 for group in groups if group)


def _fault_in_work(shop: Shop, job: Job, pieces: list[Piece]) -> str:
    """Say how a job's pieces fail to do exactly its work, if they do."""
    if shop.environment in SHOPS:
        return "" if _follows_its_route(shop, job, pieces) else "its pieces are not its operations"
    if shop.objective == "delay costs":
        by_machine = shop.environment == "concurrent"
        work: dict[int, Number] = dict.fromkeys(job.sizes if by_machine else [0], 0)
        for piece in pieces:
            work[piece.machine if by_machine else 0] += piece.work
        return "" if all(work[i] == job.sizes[i] for i in work) else "its pieces do not add up"
    machines = [0 if piece.machine == SHARED else piece.machine for piece in pieces]
    if not all(map(job.sizes.__contains__, machines)):
        return "it is on a machine that is barred to it"
    runs = [(piece.work, shop.time(job, i)) for piece, i in zip(pieces, machines, strict=True)]
    if len(runs) > 1 and "pmtn" in shop.constraints:
        is_done = all(time for _, time in runs) and sum(Fraction(*run) for run in runs) == 1
        return "" if is_done else "its pieces do not add up"
    if any(work != time for work, time in runs):
        return "a piece does not last for its time"
    if len(used := set(machines)) < len(machines):
        return "it runs twice on one machine"
    # A copy that takes no time needs no piece.
    covered = len(used)
    if covered < job.copies and _OF_MACHINES.isdisjoint(shop.constraints):
        if isinstance(job.sizes, Everywhere):
            covered = covered if job.sizes.value else shop.machines
        else:
            covered = len(used | {i for i, size in job.sizes.items() if size == 0})
    return "" if len(used) <= job.copies <= covered else "it is on the wrong number of machines"


def _follows_its_route(shop: Shop, job: Job, pieces: list[Piece]) -> bool:
    """The rule for one job in a shop. Work of no length takes no part in the route."""
    idle = {machine for machine, time in job.route if time == 0}
    if any(not piece.work and piece.machine not in idle for piece in pieces):
        return False
    wanted = [(machine, time) for machine, time in job.route if time]
    done = [(piece.machine, piece.work) for piece in sorted(pieces) if piece.work]
    if shop.environment == "O":
        done.sort()
    if "pmtn" in shop.constraints:
        return _visits(done) == _visits(wanted)
    return done == wanted


def _visits(steps: list[tuple[int, Number]]) -> list[tuple[int, Number]]:
    """Join the steps that follow each other on one machine."""
    runs = groupby(steps, key=lambda step: step[0])
    return [(machine, sum(time for _, time in run)) for machine, run in runs]


def _check_machines(shop: Shop, tasks: list[list[Piece]]) -> None:
    """`ready`, `slots` and `contiguous`. A job belongs to each machine on which it has a piece."""
    groups = defaultdict(set)
    for j, pieces in enumerate(tasks):
        for start, _, i, _ in pieces:
            require(start >= shop.ready[i], f"machine {i} is not yet ready")
            groups[i].add(j)
    for i, group in groups.items():
        if shop.slots is not None:
            require(len(group) <= shop.slots, f"machine {i} has more jobs than slots")
        if "contiguous" in shop.constraints:
            unbroken = max(group) - min(group) + 1 == len(group)
            require(unbroken, f"the jobs of machine {i} are not a run of neighbours")


def _check_one_order(tasks: list[list[Piece]]) -> None:
    """`prmu`. One order agrees with every machine's if their orders together have no cycle."""
    runs = [(p.machine, p.start, j) for j, own in enumerate(tasks) for p in own if p.start < p.end]
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for (machine, _, first), (same, _, second) in pairwise(sorted(runs)):
        if machine == same and first != second:
            sorter.add(second, first)
    try:
        sorter.prepare()
    except CycleError:
        raise InvalidCertificateError("the machines do not keep one order of the jobs") from None


def _ends(shop: Shop, tasks: list[list[Piece]]) -> list[Number]:
    """`prec`, `q` and `deadline`. A job ends its tail after it leaves its last machine."""
    leaves: list[Number] = [0] * len(tasks)
    for j in shop.order:
        job, pieces = shop.jobs[j], tasks[j]
        free = max([job.release, *map(leaves.__getitem__, job.after)])
        if job.after and any(piece.start < free for piece in pieces):
            raise InvalidCertificateError(f"job {j} starts before a predecessor ends")
        leaves[j] = max([free, *[piece.end for piece in pieces]])
        if job.deadline is not None and leaves[j] + job.tail > job.deadline:
            raise InvalidCertificateError(f"job {j} misses its deadline")
    return [leave + job.tail for leave, job in zip(leaves, shop.jobs, strict=True)]


def _cost(shop: Shop, tasks: list[list[Piece]], ends: list[Number]) -> Number:
    if shop.objective in OF_LOADS:
        loads = list(shop.ready)
        for start, end, machine, _ in chain.from_iterable(tasks):
            loads[machine] += end - start
        return cost_of_loads(shop, loads)
    if "weights by machine" in shop.constraints:
        runs = zip(shop.jobs, tasks, strict=True)
        return sum(job.weight_on(run.machine) * run.end for job, pieces in runs for run in pieces)
    return cost_of_ends(shop, ends)
