"""The search over each job's machine: for the loads, and for `slots` and `contiguous`."""

from collections.abc import Callable
from copy import copy

from schedverify.problems.three_field.exact import parallel
from schedverify.problems.three_field.exact.state import Run, SearchState
from schedverify.problems.three_field.notation import TIMING
from schedverify.problems.three_field.scaled import Step


def search(model: SearchState) -> None:
    """Find the cheapest schedule below the limit, without preemption and outside the shops."""
    _Search(model).visit(0)


class _Search:
    def __init__(self, model: SearchState) -> None:
        has, objective = model.has, model.objective
        self.model = model
        self.is_contiguous, self.is_timed = "contiguous" in has, bool(has & TIMING)
        self.order = list(model.jobs)
        if not self.is_contiguous:
            self.order.sort(key=lambda job: -model.lengths[job])
        self.loads, self.counts = list(model.ready), [0] * model.machines
        self.chosen: list[Step] = [(0, 0)] * len(model.jobs)
        times = [dict(steps) for steps in model.steps]
        columns = [(ready, *[row.get(i) for row in times]) for i, ready in enumerate(model.ready)]
        self.kinds = [columns.index(column) for column in columns]
        # The least and the most work that the jobs from each place on can bring.
        self.least, self.most = [0], [0]
        for job in reversed(self.order):
            self.least.insert(0, self.least[0] + model.lengths[job])
            self.most.insert(0, self.most[0] + max(times[job].values()))
        bounds = {"Cmin": self._least_load, "sum L^2": self._squares, "Cmax": self._largest_load}
        self.bound: Callable[[int], int] | None = None
        if model.of_loads or (objective.name == "Cmax" and not model.is_sum):
            self.bound = bounds[objective.name]
        # Whether the loads give the cost, and whether they say all about a machine.
        self.by_loads = self.bound is not None and (bool(model.of_loads) or not self.is_timed)
        self.is_plain = self.by_loads and not self.is_timed and not self.is_contiguous

    def visit(self, place: int) -> None:
        model, loads, counts = self.model, self.loads, self.counts
        model.tick()
        bound = self.bound(place) if self.bound else model.no_cost if not model.is_sum else None
        if bound is not None and bound >= model.limit:
            return
        if place == len(self.order):
            self._finish(bound or 0)
            return
        job, tried = self.order[place], set()
        current = self.chosen[job - 1][0] if self.is_contiguous and place else None
        for machine, time in sorted(model.steps[job], key=lambda step: loads[step[0]] + step[1]):
            count = counts[machine]
            if count >= model.slots or (self.is_contiguous and count and machine != current):
                continue
            if self.is_plain or not count:
                state = self.kinds[machine], loads[machine], count if model.instance.slots else 0
                if state in tried:
                    continue
                tried.add(state)
            self.chosen[job] = machine, time
            loads[machine] += time
            counts[machine] += 1
            self.visit(place + 1)
            loads[machine] -= time
            counts[machine] -= 1
            if bound is not None and bound >= model.limit:
                return

    def _finish(self, cost: int) -> None:
        model, steps = self.model, [[step] for step in self.chosen]
        if not self.by_loads:
            parallel.search(model, steps)
        elif self.is_timed:
            timing = copy(model)
            timing.ignore_costs()
            timing.limit, timing.best = 1, None
            parallel.search(timing, steps)
            if timing.best is not None:
                model.keep(cost, timing.best)
        else:
            model.keep(cost, self._back_to_back())

    def _back_to_back(self) -> list[Run]:
        free, runs = list(self.model.ready), []
        for job, (machine, time) in enumerate(self.chosen):
            runs.append((job, free[machine], free[machine] + time, machine))
            free[machine] += time
        return runs

    def _largest_load(self, place: int) -> int:
        """An unused machine's ready time does not count."""
        used = [load for load, count in zip(self.loads, self.counts, strict=True) if count]
        peak = max(used, default=0)
        if not self.least[place]:
            return peak
        total, count = _lowest(self.loads, self.least[place])
        return max(peak, -(-total // count))

    def _least_load(self, place: int) -> int:
        total, count = _lowest(self.loads, self.most[place])
        left, rising = len(self.order) - place, sorted(self.loads)
        return -min([total // count, *rising[left : left + 1]])

    def _squares(self, place: int) -> int:
        total, count = _lowest(self.loads, self.least[place])
        level, higher = divmod(total, count)
        rest = sorted(self.loads)[count:]
        return count * level**2 + higher * (2 * level + 1) + sum([load * load for load in rest])


def _lowest(loads: list[int], work: int) -> tuple[int, int]:
    """Pour work over the loads like water. Return the total and the count of those under it."""
    total, count = work, 0
    for load in sorted(loads):
        if count and load * count >= total:
            break
        total, count = total + load, count + 1
    return total, count
