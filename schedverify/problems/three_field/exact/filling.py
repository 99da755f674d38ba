"""The search with preemption where work has no choice of machine: on `1`, `F` and `J`.

Take an optimal schedule's operations in the order of their ends, and let each fill the earliest
idle time on its machine. That is the earliest deadline first, so none ends later than before. Hence
the search is over such orders, and cuts only at whole times.
"""

from copy import copy

from schedverify.problems.three_field.exact.state import Run, SearchState, Visited

Gaps = tuple[tuple[int, int, int], ...]  # From when to when how many machines are idle, in order.


def search(model: SearchState, width: int = 1) -> None:
    """Find the cheapest schedule below the model's limit. A machine runs `width` jobs at once."""
    gaps: list[Gaps] = [((ready, 2 * model.never, width),) for ready in model.ready]
    left = dict.fromkeys(model.urgency_order(model.lengths), 0)
    _Search(model).visit(left, 0, gaps, model.releases, 0, model.no_cost)


def best_priority(model: SearchState) -> list[int] | None:
    """Return a good priority list for identical machines, if one is found below the limit.

    There, no list need be optimal, and so this proves nothing.
    """
    pooled = copy(model)
    pooled.steps = [[(0, length)] for length in model.lengths]
    pooled.ready, pooled.best = model.ready[:1], None
    search(pooled, model.machines)
    return list(dict.fromkeys(run[0] for run in pooled.best)) if pooled.best else None


def _fill(gaps: Gaps, head: int, time: int) -> tuple[list[tuple[int, int]], Gaps]:
    """Return the pieces of some work that may start at `head`, and the gaps that are left."""
    pieces, kept = [], []
    for start, end, count in gaps:
        if end <= head or not time:
            kept.append((start, end, count))
            continue
        if start < head:
            kept.append((start, head, count))
            start = head
        stop = min(end, start + time)
        pieces.append((start, stop))
        time -= stop - start
        if count > 1:
            kept.append((start, stop, count - 1))
        if stop < end:
            kept.append((stop, end, count))
    return pieces, tuple(kept)


def _end(gaps: Gaps, head: int, time: int) -> int:
    for start, end, _ in gaps:
        if end > head:
            start = start if start > head else head
            if end - start >= time:
                return start + time
            time -= end - start
    raise AssertionError("the last gap is long enough for all the work")


class _Search:
    def __init__(self, model: SearchState) -> None:
        self.model, self.seen = model, Visited()
        self.path: list[Run] = []

    def visit(
        self,
        left: dict[int, int],
        done: int,
        gaps: list[Gaps],
        heads: list[int],
        now: int,
        cost: int,
    ) -> None:
        """`left` has each unfinished job's next step, and `now` is the last end so far."""
        model = self.model
        if not left:
            if cost < model.limit:
                model.keep(cost, self.path)
            return
        model.tick()
        if self.seen.is_beaten((*left.items(), *gaps, *[heads[job] for job in left]), (now, cost)):
            return
        bound, ends = self._bound(left, gaps, heads, now, cost)
        for end, job in sorted(ends, key=lambda each: each[0]):
            if bound >= model.limit:
                return
            if end < now or model.needs[job] & ~done:
                continue
            rest, then, later_heads = left.copy(), gaps.copy(), heads.copy()
            steps, depth = model.steps[job], len(self.path)
            if steps:
                machine, time = steps[left[job]]
                pieces, then[machine] = _fill(gaps[machine], heads[job], time)
                self.path += [(job, a, b, machine) for a, b in pieces or [(end, end)]]
            rest[job], later_heads[job] = left[job] + 1, end
            if rest[job] < len(steps):
                self.visit(rest, done, then, later_heads, end, cost)
            else:
                del rest[job]
                later_heads = model.heads_after(later_heads, job, end)
                total = model.add(cost, job, end)
                self.visit(rest, done | 1 << job, then, later_heads, end, total)
            del self.path[depth:]

    def _bound(
        self, left: dict[int, int], gaps: list[Gaps], heads: list[int], now: int, cost: int
    ) -> tuple[int, list[tuple[int, int]]]:
        """Return a lower bound, and the end of each job's next step if that is taken now."""
        model, ends = self.model, []
        visits: list[list[tuple[int, int, int]]] = [[] for _ in gaps]
        for job, at in left.items():
            steps, clock = model.steps[job][at:], heads[job]
            follows, first = sum([time for _, time in steps]), None
            for machine, time in steps:
                follows -= time
                if time:
                    visits[machine].append((follows + model.offsets[job], clock, time))
                clock = _end(gaps[machine], clock, time) if time else max(clock, model.ready[0])
                first, clock = clock if first is None else first, max(clock, now)
            ends.append((clock if first is None else first, job))
            if clock > model.latest[job]:
                return model.limit, ends
            cost = model.add(cost, job, clock)
        for idle, here in zip(gaps, visits, strict=True) if not model.is_sum else ():
            # With preemption, the longest tail first is optimal on one machine.
            for tail, head, time in sorted(here, reverse=True):
                pieces, idle = _fill(idle, head, time)
                cost = max(cost, pieces[-1][1] + tail)
        return cost, ends
