"""From a list to a schedule: each operation in turn goes into the first gap that takes it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from schedverify.core.schedule import Schedule
from schedverify.problems.three_field.scaled import ScaledInstance, Score

# An entry is a job, and in an open shop which of its operations. In the other shops it stands for
# the job's next operation.
Entry = tuple[int, int]
WHOLE_JOB = -1

_MOST_GAPS = 200


class Placed(NamedTuple):
    """A schedule without preemption: (start, end, job, machine) for each operation."""

    score: Score
    runs: list[tuple[int, int, int, int]]

    def schedule(self, model: ScaledInstance) -> Schedule:
        """Return it in the instance's own unit of time."""
        return model.schedule((job, start, end, i) for start, end, job, i in sorted(self.runs))


class Plan(NamedTuple):
    """The entries in order and, outside the shops, each job's machine."""

    entries: list[Entry]
    machines: list[int]


def plan_of(
    model: ScaledInstance, runs: Iterable[tuple[object, object, int, int]], whole: bool
) -> Plan:
    """Return the plan that lists jobs, or else operations, in the order of these runs' starts."""
    ordered = [(job, machine) for _, _, job, machine in sorted(runs)]
    # A job that takes no time somewhere may have no run.
    machines = [min(row, key=row.__getitem__) for row in model.rows] or [0] * len(model.jobs)
    for job, machine in () if model.routes else ordered:
        machines[job] = machine
    if whole:
        jobs = dict.fromkeys([*(job for job, _ in ordered), *model.jobs])
        return Plan([(job, WHOLE_JOB) for job in jobs], machines)
    stops = [[machine for machine, _ in route] for route in model.routes]
    empty = [(job, WHOLE_JOB) for job in model.jobs if not stops[job]]
    return Plan(empty + [(job, stops[job].index(machine)) for job, machine in ordered], machines)


def place(model: ScaledInstance, plan: Plan) -> Placed:
    """Return a plan's schedule. It may break deadlines, `slots` and `contiguous`, at a penalty."""
    free, loads, leaves = list(model.ready), list(model.ready), list(model.releases)
    gaps: list[list[tuple[int, int]]] = [[] for _ in free]
    keeps_gaps, is_open = "prmu" not in model.has, model.notation.environment == "O"
    after, routes, done = model.instance.after, model.routes, [0] * len(leaves)
    runs = []
    for job, stop in _ready_in_turn(model, plan.entries) if "prec" in model.has else plan.entries:
        now = leaves[job]
        for other in after[job]:
            if leaves[other] > now:
                now = leaves[other]
        steps: Sequence[tuple[int, int]]
        if routes and stop == WHOLE_JOB:
            steps = routes[job]
        elif routes:
            steps = (routes[job][stop if is_open else done[job]],)
            done[job] += 1
        else:
            steps = ((plan.machines[job], model.time(job, plan.machines[job]) or 0),)
        for machine, time in steps:
            holes = gaps[machine]
            if not time:
                start = max(now, model.ready[machine])
            elif holes and (at := _first_gap(holes, now, time)) is not None:
                low, high = holes[at]
                start = max(low, now)
                holes[at : at + 1] = [
                    g for g in ((low, start), (start + time, high)) if g[0] < g[1]
                ]
            else:
                start = free[machine]
                if now > start:
                    if keeps_gaps:
                        holes.append((start, now))
                        del holes[:-_MOST_GAPS]
                    start = now
                free[machine] = start + time
            now = start + time
            loads[machine] += time
            runs.append((start, now, job, machine))
        leaves[job] = now
    overrun, cost = model.score(leaves, loads)
    return Placed((overrun + _penalty(model, runs), cost), runs)


def _first_gap(holes: list[tuple[int, int]], now: int, time: int) -> int | None:
    found = None
    for at in range(len(holes) - 1, -1, -1):
        low, high = holes[at]
        if high - time < now:
            break
        if high - low >= time:
            found = at
    return found


def _ready_in_turn(model: ScaledInstance, entries: list[Entry]) -> Iterator[Entry]:
    """Yield the entries in order, but hold each back until its job's predecessors are placed."""
    blockers = list(map(len, model.instance.after))
    successors, routes = model.instance.successors, model.routes
    left = list(map(len, routes))
    held: dict[int, list[Entry]] = {}
    for first in entries:
        if blockers[first[0]]:
            held.setdefault(first[0], []).append(first)
            continue
        queue = [first]
        for entry in queue:
            yield entry
            job, stop = entry
            if stop != WHOLE_JOB:
                left[job] -= 1
                if left[job]:
                    continue
            for later in successors[job]:
                blockers[later] -= 1
                if not blockers[later] and later in held:
                    queue += held[later]


def _penalty(model: ScaledInstance, runs: list[tuple[int, int, int, int]]) -> int:
    """Each job too many on a machine, and each run too many, outweighs all lateness."""
    faults = 0
    if "slots" in model.has:
        counts = Counter(run[3] for run in runs).values()
        faults += sum(count - model.slots for count in counts if count > model.slots)
    if "contiguous" in model.has:
        owners = [machine for machine, _ in groupby(i for _, i in sorted(r[2:] for r in runs))]
        faults += len(owners) - len(set(owners))
    return faults and faults * (1 + len(runs) * model.horizon)
