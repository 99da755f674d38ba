"""The searches in the shops without preemption: over active schedules, or over one order.

Take the operation with the earliest possible end. Unless something starts before then on its
machine, or in an open shop in its job, it could go first, and nothing would end later. So the
search branches only on which operation that is (Giffler and Thompson's active schedules).
"""

from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import permutations
from operator import itemgetter
from typing import Any, TypeAlias

from schedverify.problems.three_field.exact.state import Run, SearchState, Visited
from schedverify.problems.three_field.scaled import Step
from schedverify.problems.three_field.sequences import from_groups, from_order

Left: TypeAlias = dict[int, tuple[Step, ...]]  # The jobs that have not left, and what they need.
# An operation's earliest start, its time, the work that must follow it, and its job.
Visit: TypeAlias = tuple[int, int, int, int]


def search_orders(model: SearchState) -> None:
    """Find the cheapest schedule below the limit that has one order on all machines."""
    if model.has_precedences and any(len(steps) < model.machines for steps in model.steps):
        # A job that skips machines may stand before its predecessor in the one order.
        for order in permutations(model.jobs):
            model.tick()
            model.offer(from_groups(model.instance, [order] * model.machines))
    else:
        _OneOrder(model).run()


def search(model: SearchState) -> None:
    """Find the cheapest schedule below the model's limit."""
    _Search(model).run()


class _Search:
    def __init__(self, model: SearchState) -> None:
        self.model = model
        self.is_open = model.notation.environment == "O"
        self.path: list[Run] = []
        self.floor = 0  # No schedule is cheaper.

    def run(self) -> None:
        """Raise the limit from just above a lower bound until a schedule is found.

        A largest cost is seldom far above its bound, and a search under a tight limit is short.
        """
        model, final, gap = self.model, self.model.limit, 1
        left = {job: tuple(model.steps[job]) for job in model.urgency_order(model.lengths)}
        self.floor = _bound(model, left, model.ready, model.releases, model.no_cost)
        while self.floor < final and model.best is None:
            model.limit = tried = final if model.is_sum else min(final, self.floor + gap)
            self.seen = Visited()
            self._visit(left.copy(), 0, model.ready, model.releases, model.no_cost, True)
            self.floor, gap = tried, max(3 * gap, max(model.lengths) // 16)

    def _visit(
        self, left: Left, done: int, free: list[int], heads: list[int], cost: int, leaving: bool
    ) -> None:
        """`left` is this call's own. With `leaving`, a job may have no step left."""
        model, needs = self.model, self.model.needs
        for job in model.instance.topological_order if leaving else ():
            if left.get(job) == () and not needs[job] & ~done:
                if heads[job] > model.latest[job]:
                    return
                del left[job]
                done, cost = done | 1 << job, model.add(cost, job, heads[job])
                heads = model.heads_after(heads, job, heads[job])
        if not left:
            if cost < model.limit:
                model.keep(cost, self.path)
            return
        model.tick()

        able = []
        soonest, first, place = model.never, 0, 0
        for job, steps in left.items():
            if not needs[job] & ~done:
                head = heads[job]
                for machine, time in steps if self.is_open else steps[:1]:
                    start = free[machine] if free[machine] > head else head
                    able.append((start, job, machine, time))
                    if start + time < soonest:
                        soonest, first, place = start + time, job, machine
        rivals = [
            each for each in able if each[0] < soonest and (each[2] == place or each[1] == first)
        ]
        bound = self.floor
        if len(rivals) > 1:
            bound = max(bound, _bound(model, left, free, heads, cost))
            if bound >= model.limit or self._is_repeat(left, free, heads, cost):
                return
            rivals.sort(key=itemgetter(0))
        for start, job, machine, time in rivals:
            steps, end = left[job], start + time
            at = steps.index((machine, time))
            rest, then, later_heads = left.copy(), free.copy(), heads.copy()
            rest[job] = steps[:at] + steps[at + 1 :]
            then[machine] = later_heads[job] = end
            self.path.append((job, start, end, machine))
            self._visit(rest, done, then, later_heads, cost, len(steps) == 1)
            self.path.pop()
            if bound >= model.limit:
                return

    def _is_repeat(self, left: Left, free: list[int], heads: list[int], cost: int) -> bool:
        if self.is_open:
            starts = [heads[job] for job in left]
        else:
            starts = [max(heads[j], free[s[0][0]]) if s else heads[j] for j, s in left.items()]
        return self.seen.is_beaten((*left.items(), *free, *starts), (cost,))


def _bound(
    model: SearchState,
    left: Mapping[int, Sequence[Step]],
    free: list[int],
    heads: list[int],
    cost: int,
) -> int:
    """Bound every way to finish a partial schedule, by each job or machine alone.

    It holds with preemption too. Where a deadline cannot be met, it is the model's limit.
    """
    visits: list[list[Visit]] = [[] for _ in free]
    leaves, bound = {}, cost
    for job, steps in left.items():
        now = heads[job]
        if model.notation.environment == "O":
            for start, machine, time in sorted([(free[i], i, time) for i, time in steps]):
                visits[machine].append((max(start, heads[job]), time, 0, job))
                now = (start if start > now else now) + time
        else:
            work = 0
            for _, time in steps:
                work += time
            for machine, time in steps:
                if free[machine] > now:
                    now = free[machine]
                work -= time
                visits[machine].append((now, time, work, job))
                now += time
        if now > model.latest[job]:
            return model.limit
        leaves[job], bound = now, model.add(bound, job, now)
    if bound >= model.limit:
        return bound
    shared = [here for here in visits if len(here) > 1]
    if model.is_sum:
        return bound + max([_delay(model, here, leaves) for here in shared], default=0)
    offsets = model.offsets
    for here in shared:
        # Any operations need their earliest start, their work and their shortest tail.
        # Try those that start latest, and those with the longest tails.
        by_start = sorted([(a, time, follows + offsets[job]) for a, time, follows, job in here])
        for runs in by_start, sorted([(c, time, a) for a, time, c in by_start]):
            work, least = 0, runs[-1][2]
            for one_side, time, other_side in reversed(runs):
                work += time
                if other_side < least:
                    least = other_side
                if one_side + work + least > bound:
                    bound = one_side + work + least
            if bound >= model.limit:
                return bound
    return bound


def _delay(model: SearchState, here: list[Visit], leaves: dict[int, int]) -> int:
    """Return how much more than alone the jobs must cost, for sharing one machine."""
    weights, start = model.weights, min(here)[0]
    end = start + sum([time for _, time, _, _ in here])
    # Some job is the last there.
    delay = min(
        [
            model.add(0, job, max(end + follows, leaves[job])) - model.add(0, job, leaves[job])
            for _, _, follows, job in here
        ]
    )
    if not model.is_linear or len({job for _, _, _, job in here}) < len(here):
        return delay
    # Smith's order: each two jobs delay each other by the less of two products.
    smith = 0
    for at, (_, time, follows, job) in enumerate(here):
        weight = weights[job]
        smith += weight * (start + time + follows - leaves[job])
        for _, other_time, _, other in here[:at]:
            one, two = weight * other_time, weights[other] * time
            smith += one if one < two else two
    return max(delay, smith)


class _OneOrder:
    def __init__(self, model: SearchState) -> None:
        self.model, self.seen = model, Visited()
        self.order: list[int] = []

    def run(self) -> None:
        model = self.model
        left, cost = model.urgency_order(model.lengths), model.no_cost
        floor = _bound(model, {j: model.steps[j] for j in left}, model.ready, model.releases, cost)
        self._visit(floor, left, 0, model.ready, model.releases, cost)

    def _visit(
        self, floor: int, left: list[int], done: int, free: list[int], heads: list[int], cost: int
    ) -> None:
        model = self.model
        if not left:
            model.keep_schedule(cost, from_order(model.instance, self.order))
            return
        model.tick()
        steps: list[tuple[int, int, int, int, list[int], Any]] = []
        for job in left:
            then, now = free.copy(), heads[job]
            for machine, time in model.steps[job]:
                now = then[machine] = (now if now > then[machine] else then[machine]) + time
            if now <= model.latest[job] and not model.needs[job] & ~done:
                steps.append((floor, sum(then), job, now, then, ()))
        # A step is bounded only once it is the most promising, as the first one often suffices.
        heapify(steps)
        while steps and steps[0][0] < model.limit:
            bound, busy, job, now, then, bounded = heappop(steps)
            if bounded:
                self.order.append(job)
                self._visit(bound, bounded[0], done | 1 << job, then, *bounded[1:])
                self.order.pop()
                continue
            later_heads, total = model.heads_after(heads, job, now), model.add(cost, job, now)
            rest = [other for other in left if other != job]
            waits = [later_heads[other] for other in rest] if model.has_precedences else ()
            if not self.seen.is_beaten(done | 1 << job, (total, *then, *waits)):
                own = total
                if len(rest) > 2:  # Two orders are tried as soon as they are bounded.
                    own = _bound(model, {j: model.steps[j] for j in rest}, then, later_heads, total)
                heappush(steps, (max(own, floor), busy, job, now, then, (rest, later_heads, total)))
