"""The search on `1`, `P`, `Q` and `R` without preemption, for any objective of the jobs' ends.

Take the job and machine with the earliest possible end. Unless some job starts on that machine
before then, that job could be moved there, and nothing would end later. So the search branches only
on which job that is. It may well leave the machine idle until a release.
"""

from collections.abc import Callable, Sequence
from copy import copy

from schedverify.core.optimum import MAX_REMEMBERED
from schedverify.problems.three_field.exact.state import Run, SearchState
from schedverify.problems.three_field.notation import TIMING
from schedverify.problems.three_field.scaled import Step


def search(model: SearchState, steps: Sequence[Sequence[Step]] | None = None) -> None:
    """Find the cheapest schedule below the model's limit, with these choices if they are given."""
    tree = _Search(model, steps or model.steps)
    tree.visit(model.urgency_order(tree.lengths), 0, model.ready, model.releases, model.no_cost)


def search_assignments(model: SearchState) -> None:
    """Search over each job's machine first: for the loads, and for `slots` and `contiguous`."""
    _Assignments(model).visit(0)


class _Search:
    def __init__(self, model: SearchState, steps: Sequence[Sequence[Step]]) -> None:
        self.model, self.steps = model, steps
        self.times = [dict(choices) for choices in steps]
        self.lengths = [min(times.values()) for times in self.times]
        self.is_uniform = all(
            len(times) == model.machines and length and max(times.values()) == length
            for times, length in zip(self.times, self.lengths, strict=True)
        )
        # On one machine, a job's predecessors have left by the time that the machine is free.
        self.heads_matter = model.has_precedences and not (self.is_uniform and model.machines == 1)
        self.largest_offset = max(model.offsets)
        self.has_heads = any(model.releases)
        self.has_offsets = min(model.offsets) < self.largest_offset
        self.twins = self._twins()
        self.seen: dict[object, int] = {}
        self.path: list[Run] = []

    def _twins(self) -> list[int]:
        """For each job, the mask of an earlier one that is just like it, and so goes first."""
        model, twins = self.model, []
        last: dict[object, int] = {}
        for job in model.jobs:
            dates = model.releases[job], model.offsets[job], model.latest[job]
            neighbours = model.needs[job], *model.successors[job]
            kind = (*self.steps[job], dates, model.weights[job], neighbours)
            twins.append(last.get(kind, 0))
            last[kind] = 1 << job
        return twins

    def visit(
        self, left: list[int], done: int, free: list[int], heads: list[int], cost: int
    ) -> None:
        model = self.model
        if not left:
            if cost < model.limit:
                model.keep(cost, self.path)
            return
        model.tick()
        key = (
            done,
            *(sorted(free) if self.is_uniform else free),
            *([heads[job] for job in left] if self.heads_matter else ()),
        )
        if self.seen.get(key, cost + 1) <= cost:
            return
        if len(self.seen) < MAX_REMEMBERED:
            self.seen[key] = cost

        ends = self._earliest_ends(left, free, heads)
        bound = self._bound(left, free, heads, ends, cost)
        if bound >= model.limit:
            return
        needs, twins = model.needs, self.twins
        able = [job for job in left if not (needs[job] | twins[job]) & ~done]
        first = min(able, key=ends.__getitem__)
        soonest, machine = ends[first]
        if not self.times[first][machine]:
            able = [first]
        elif self.has_heads and not model.is_sum:
            now = free[machine]
            able.sort(key=lambda job: heads[job] > now)  # Idling is the last resort.
        for job in able:
            time = self.times[job].get(machine)
            if time is None or (not time and job != first):
                continue
            start = max(heads[job], free[machine]) if time else soonest
            end = start + time
            if (start >= soonest and job != first) or end > model.latest[job]:
                continue
            then, later_heads = free.copy(), model.heads_after(heads, job, end)
            if time:
                then[machine] = end
            self.path.append((job, start, end, machine))
            rest = [other for other in left if other != job]
            self.visit(rest, done | 1 << job, then, later_heads, model.add(cost, job, end))
            self.path.pop()
            if bound >= model.limit:
                return

    def _earliest_ends(self, left: list[int], free: list[int], heads: list[int]) -> dict[int, Step]:
        """Return each job's earliest end, and the machine for it."""
        if self.is_uniform:
            now, lengths = min(free), self.lengths
            machine = free.index(now)
            return {j: ((heads[j] if heads[j] > now else now) + lengths[j], machine) for j in left}
        ends, ready = {}, self.model.ready
        for job in left:
            head, best = heads[job], None
            for machine, time in self.steps[job]:
                idle = free[machine] if time else ready[machine]
                end = (head if head > idle else idle) + time
                if best is None or end < best[0]:
                    best = end, machine
            ends[job] = best or (0, 0)
        return ends

    def _bound(
        self, left: list[int], free: list[int], heads: list[int], ends: dict[int, Step], cost: int
    ) -> int:
        """Return a lower bound: each job alone, or all the work spread over the machines."""
        model = self.model
        offsets, weights, latest, lengths = model.offsets, model.weights, model.latest, self.lengths
        alone = cost
        for job in left:
            end = ends[job][0]
            if end > latest[job]:
                return model.limit
            if model.is_sum:
                alone += weights[job] * model.of_job(end + offsets[job], 0)
            elif end + offsets[job] > alone:
                alone = end + offsets[job]
        if alone >= model.limit or (model.is_sum and not model.is_linear):
            return alone
        now, count = min(free), len(free)
        if model.is_linear:
            # Smith's order on one machine that is as fast as all together, by mean busy times.
            twice, clock = 0, now * count
            for job in left:
                length = lengths[job]
                middle = 2 * clock + length if length else 2 * count * ends[job][0]
                twice += weights[job] * (middle + count * (length + 2 * offsets[job]))
                clock += length
            return max(alone, cost - -twice // (2 * count))
        # Any jobs need their earliest start, their work and their least offset.
        orders = [sorted(left, key=heads.__getitem__, reverse=True)] if self.has_heads else []
        for jobs in [left, *orders] if self.has_offsets or not orders else orders:
            work, start, offset = 0, model.never, self.largest_offset
            for job in jobs:
                if lengths[job]:
                    work += lengths[job]
                    if heads[job] < start:
                        start = heads[job]
                    if offsets[job] < offset:
                        offset = offsets[job]
                    end = (start if start > now else now) + work
                    if end + offset > alone and count > 1:
                        total, sharing = _lowest([t if t > start else start for t in free], work)
                        end = -(-total // sharing)
                    if end + offset > alone:
                        alone = end + offset
        return alone


class _Assignments:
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
            search(model, steps)
        elif self.is_timed:
            timing = copy(model)
            timing.ignore_costs()
            timing.limit, timing.best = 1, None
            search(timing, steps)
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
