"""The local searches for `Cmax` and `Lmax` in flow shops and job shops."""

from itertools import pairwise
from operator import sub
from random import Random

from schedverify.problems.shared.priorities import climb
from schedverify.problems.three_field.heuristics.placing import (
    WHOLE_JOB,
    Placed,
    Plan,
    place,
    plan_of,
)
from schedverify.problems.three_field.scaled import ScaledInstance

_REINSERTED = 4
_MACHINE, _JOB = 0, 1


def johnsons_order(model: ScaledInstance) -> list[int]:
    """Johnson's rule, with each half of a flow shop's machines as one. On two it is optimal."""
    early = [sum(p for i, p in route if 2 * i < model.machines) for route in model.routes]
    late = list(map(sub, model.lengths, early))
    return sorted(model.jobs, key=lambda j: (0, early[j]) if early[j] < late[j] else (1, -late[j]))


def reinsert_jobs(model: ScaledInstance, start: Placed, visits: int, random: Random) -> Placed:
    """Search over one order for all machines of a flow shop.

    Each job is inserted where it does least harm, the longest first, which may take three times the
    visits. Then a few at a time are taken out and inserted again.
    """
    count = len(model.jobs)
    if count * count * model.machines > 6 * visits:
        return start
    rows = [[dict(route).get(i, 0) for i in range(model.machines)] for route in model.routes]
    order: list[int] = []
    value = 0
    for job in sorted(model.jobs, key=lambda job: model.dues[job] - model.lengths[job]):
        value = _insert(model, rows, order, job, random)

    def moved(state: tuple[int, list[int]]) -> tuple[int, list[int]]:
        jobs = random.sample(state[1], min(random.randint(2, _REINSERTED + 2), count))
        other = [job for job in state[1] if job not in jobs]
        return [_insert(model, rows, other, job, random) for job in jobs][-1], other

    moves = visits // (_REINSERTED * count * (model.machines + 3))
    _, best = climb((value, order), lambda state: (0, state[0]), moved, moves, goal=model.goal)
    found = place(model, Plan([(job, WHOLE_JOB) for job in best], []))
    return min(start, found, key=lambda placed: placed.score)


def _insert(
    model: ScaledInstance, rows: list[list[int]], order: list[int], job: int, random: Random
) -> int:
    """Put a job at its best place, and return the objective. All places take three passes."""
    releases, dues, least = model.releases, model.dues, -max(model.dues)

    def through(edge: list[int], row: list[int], now: int) -> list[int]:
        return [now := (now if now > time else time) + p for time, p in zip(edge, row, strict=True)]

    # For each place: when the machines are free, and the longest path that ends before it.
    fronts, closed = [model.ready], [least]
    for other in order:
        fronts.append(through(fronts[-1], rows[other], releases[other]))
        closed.append(max(closed[-1], fronts[-1][-1] - dues[other]))
    back, opened = [least] * len(model.ready), least
    options = []
    for at in range(len(order), -1, -1):
        if at < len(order):
            other = order[at]
            back = through(back, rows[other][::-1], -dues[other])
            opened = max(opened, releases[other] + back[-1])
        ends = through(fronts[at], rows[job], releases[job])
        crossing = max(map(int.__add__, ends, reversed(back)))
        value = max(crossing, opened, closed[at], ends[-1] - dues[job])
        options.append((value, random.random(), at))
    value, _, at = min(options)
    order.insert(at, job)
    return value


def tabu_search(model: ScaledInstance, start: Placed, visits: int, random: Random) -> Placed:
    """Swap neighbours on a critical path, and go back to the best schedule on stalling."""
    # Too few swaps for so many operations would take time and change nothing that shows.
    if (steps := visits // (model.operations // 2 + 60)) < model.operations // 20:
        return start
    graph = _Graph(model, start)
    best, since = start, 0
    tabu: dict[tuple[int, int], int] = {}
    for step in range(steps):
        value, swaps = graph.critical_swaps(random, everywhere=since < 0)
        if value < best.score[1]:
            best, since = place(model, plan_of(model, graph.runs(), whole=False)), 0
        if model.is_settled(best.score):
            break
        since += 1
        if since > 8 * model.operations + 100 or not swaps:
            graph, since = _Graph(model, best), -random.randint(2, 12)
            continue
        rated = [(graph.estimate(*swap), random.random(), swap) for swap in swaps]
        open_ = [r for r in rated if tabu.get(r[2], 0) <= step or r[0] < best.score[1]]
        first, second = min(open_)[2] if open_ and since > 0 else random.choice(swaps)
        tabu[second, first] = step + random.randint(5, 12)
        graph.swap(first, second)
    return best


class _Graph:
    """Operations, linked in the order of their machine and of their job. One more stands for none.

    A head is an operation's start. A tail is the longest path from that start to the objective.
    """

    def __init__(self, model: ScaledInstance, placed: Placed) -> None:
        runs = sorted(placed.runs)
        self.none = none = len(runs)
        self.owners = [(machine, job) for _, _, job, machine in runs]
        self.times = [*(end - start for start, end, _, _ in runs), 0]
        self.releases = [max(model.releases[job], model.ready[i]) for i, job in self.owners]
        self.finals = [-model.dues[job] for _, job in self.owners]
        self.before = [[none] * (none + 1), [none] * (none + 1)]
        self.after = [[none] * (none + 1), [none] * (none + 1)]
        for kind in (_MACHINE, _JOB):
            last: dict[int, int] = {}
            for op, owner in enumerate(self.owners):
                self.before[kind][op] = earlier = last.get(owner[kind], none)
                self.after[kind][earlier] = last[owner[kind]] = op
        self.order = list(range(none))
        self.ends, self.tails = [0] * (none + 1), [min(self.finals)] * (none + 1)
        self._update(0, none)

    def runs(self) -> list[tuple[int, int, int, int]]:
        return [
            (self.ends[op] - self.times[op], self.ends[op], job, machine)
            for op, (machine, job) in enumerate(self.owners)
        ]

    def _update(self, first: int, last: int) -> None:
        ends, tails, times = self.ends, self.tails, self.times
        (left, up), (right, down) = self.before, self.after
        releases, finals = self.releases, self.finals
        for op in self.order[first:]:
            a, b, c = ends[left[op]], ends[up[op]], releases[op]
            ends[op] = times[op] + (a if a >= b and a >= c else b if b >= c else c)
        for op in reversed(self.order[:last]):
            a, b, c = tails[right[op]], tails[down[op]], finals[op]
            tails[op] = times[op] + (a if a >= b and a >= c else b if b >= c else c)

    def critical_swaps(self, random: Random, everywhere: bool) -> tuple[int, list[tuple[int, int]]]:
        """Return the objective, and the swaps at the ends of a critical path's blocks."""
        ends, tails, times, owners = self.ends, self.tails, self.times, self.owners
        lengths = [release + tail for release, tail in zip(self.releases, tails, strict=False)]
        value = max(lengths)
        path = [op := lengths.index(value)]
        while tails[op] - times[op] > self.finals[op]:
            later = self.after[kind := random.getrandbits(1)][op]
            is_critical = later != self.none and ends[op] + tails[later] >= value
            path.append(op := later if is_critical else self.after[1 - kind][op])
        machines = [None, *(owners[op][_MACHINE] for op in path), None]
        return value, [
            (first, second)
            for at, (first, second) in enumerate(pairwise(path))
            if owners[first][_JOB] != owners[second][_JOB]
            and (everywhere or len(set(machines[at : at + 4])) > 1)
        ]

    def estimate(self, first: int, second: int) -> int:
        """Return the longest path through the two, were they swapped."""
        ends, tails, times = self.ends, self.tails, self.times
        (left, up), (right, down) = self.before, self.after
        early = max(ends[left[first]], ends[up[second]], self.releases[second])
        late = max(early + times[second], ends[up[first]], self.releases[first])
        last = max(tails[right[second]], tails[down[first]], self.finals[first])
        rest = max(last + times[first], tails[down[second]], self.finals[second])
        return max(early + times[second] + rest, late + times[first] + last)

    def swap(self, first: int, second: int) -> None:
        """Reverse a critical arc. No other path joins its ends, so no cycle arises."""
        before, after = self.before[_MACHINE], self.after[_MACHINE]
        outer, inner = before[first], after[second]
        after[outer], after[second], after[first] = second, first, inner
        before[second], before[first], before[inner] = outer, second, first
        low = self.order.index(first)
        high = self.order.index(second, low)
        kept, delayed = [], {first: None}
        for op in self.order[low + 1 : high]:
            if self.before[0][op] in delayed or self.before[1][op] in delayed:
                delayed[op] = None
            else:
                kept.append(op)
        self.order[low : high + 1] = [*kept, second, *delayed]
        self._update(low, high + 1)
