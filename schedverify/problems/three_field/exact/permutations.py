"""The search over one order of the jobs for all machines of a flow shop."""

from heapq import heapify, heappop, heappush
from itertools import permutations
from operator import le
from typing import Any

from schedverify.core.optimum import MAX_REMEMBERED
from schedverify.problems.three_field.exact.shops import ShopBound
from schedverify.problems.three_field.exact.state import SearchState
from schedverify.problems.three_field.sequences import from_groups, from_order


def search(model: SearchState) -> None:
    """Find the cheapest schedule below the model's limit."""
    if model.has_precedences and any(len(steps) < model.machines for steps in model.steps):
        # A job that skips machines may stand before its predecessor in the one order.
        for order in permutations(model.jobs):
            model.tick()
            model.offer(from_groups(model.instance, [order] * model.machines))
    else:
        _Search(model).run()


class _Search:
    def __init__(self, model: SearchState) -> None:
        self.model, self.bound = model, ShopBound(model)
        # For each set of jobs, the states after it that no other beats in every respect.
        self.fronts: dict[int, list[tuple[int, ...]]] = {}
        self.remembered = 0
        self.order: list[int] = []

    def run(self) -> None:
        model = self.model
        left, cost = model.urgency_order(model.lengths), model.no_cost
        floor = self.bound({j: model.steps[j] for j in left}, model.ready, model.releases, cost)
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
            if not self._is_beaten(done | 1 << job, (total, *then, *waits)):
                own = self.bound({j: model.steps[j] for j in rest}, then, later_heads, total)
                heappush(steps, (max(own, floor), busy, job, now, then, (rest, later_heads, total)))

    def _is_beaten(self, done: int, state: tuple[int, ...]) -> bool:
        front = self.fronts.setdefault(done, [])
        for other in front:
            if all(map(le, other, state)):
                return True
        if self.remembered < MAX_REMEMBERED:
            self.remembered += 1
            front.append(state)
        return False
