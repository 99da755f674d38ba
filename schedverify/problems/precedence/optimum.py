"""The exact optimum under precedence constraints, by one of two searches for the jobs' ends."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations, pairwise
from operator import add, call

from schedverify.core.optimum import MAX_REMEMBERED, Budget, Optimum, require_small
from schedverify.core.schedule import Piece, Schedule
from schedverify.errors import LimitError
from schedverify.exact.numbers import Number, scaled, unscaled
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.shared.preemptive.optimum import WholeCosts
from schedverify.problems.three_field.exact.state import Visited
from schedverify.problems.three_field.sharing import wrap_around

_FEW_JOBS = 13
_SHORT = 2  # slots a job, on average
_ENDED = -1


def solve(instance: Precedence, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Search slot by slot where the jobs are short, or too many for a table over all their sets."""
    is_short = sum(instance.times) * instance.time_scale <= _SHORT * instance.tasks
    search = solve_by_slots if is_short or instance.tasks > _FEW_JOBS else solve_by_ends
    return search(instance, cutoff, budget)


def solve_by_ends(instance: Precedence, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Few jobs of any length, by choosing which ends next, and when."""
    search = _Search(instance, cutoff, budget)
    soonest = map(add, instance.heads(search.releases, search.times), search.times)
    if sum(map(call, search.costs, soonest)) >= search.limit:
        return None
    needs = [0]
    for job in instance.topological_order:
        time = search.times[job]
        needs += [need + time for need in needs]
    search.extend(instance.topological_order, 0, needs, 0)
    if search.best is None:
        return None
    return Optimum(unscaled(search.limit, search.scale), meet_deadlines(instance, search.best))


@lru_cache(maxsize=1024)
def _rates(count: int, ready: int, machines: int) -> list[int]:
    """The work that each set can get in one slot."""
    return [min((mask & ready).bit_count(), machines) for mask in range(1 << count)]


@lru_cache(maxsize=128)
def _halves(count: int, position: int) -> list[tuple[int, int]]:
    """Each set without a job, beside the same set with it."""
    bit = 1 << position
    return [(mask, mask | bit) for mask in range(1 << count) if not mask & bit]


@lru_cache(maxsize=256)
def _next_jobs(waits: tuple[int, ...]) -> list[tuple[int, list[tuple[int, int]]]]:
    """Each set that can end first, from the largest down, with the jobs that can follow it."""
    steps = []
    reached = {0}
    for mask in range((1 << len(waits)) - 1):
        if mask in reached:
            following = [
                (position, mask | 1 << position)
                for position, needed in enumerate(waits)
                if not mask >> position & 1 and mask & needed == needed
            ]
            reached.update(larger for _, larger in following)
            steps.append((mask, following))
    return steps[::-1]


def _later_ends(cost: Callable[[int], int], first: int, last: int, eager: bool) -> Iterator[int]:
    """Yield the ends after `first` up to `last`. Unless `eager`, only the last at each cost."""
    end = first
    while end < last:
        end += 1
        if not eager and cost(end + 1) == (level := cost(end)):
            high = last
            while end < high:
                middle = (end + high + 1) // 2
                end, high = (middle, high) if cost(middle) == level else (end, middle - 1)
        yield end


class _Search(WholeCosts):
    """Preemptive jobs under precedence constraints, by choosing which job ends next, and when.

    Who runs in which slot is left open. By the max-flow min-cut theorem, deadlines can be met if
    and only if no set of jobs needs more work than it can get, which in each slot is the number of
    its open jobs, but at most the number of machines. So a node keeps, for each set of the jobs
    left, the least work that the set still needs. Sets are bit masks over positions in the list of
    jobs left.
    """

    def __init__(self, instance: Precedence, cutoff: Number | None, budget: Budget) -> None:
        super().__init__(instance, cutoff)
        self.instance, self.tick = instance, budget.tick
        self.times = scaled(instance.times, instance.time_scale)
        self.ends = [0] * instance.tasks
        self.best: list[int] | None = None
        self.seen, self.waits = Visited(), cache(self._waits)

    def extend(self, jobs: tuple[int, ...], now: int, needs: list[int], spent: int) -> None:
        """End `jobs`, which are in topological order, at `now` or later."""
        if not jobs:
            if spent < self.limit:
                self.limit, self.best = spent, self.ends[:]
            return
        self.tick()
        waits = self.waits(jobs)
        costs = [self.costs[job] for job in jobs]
        starts: list[int] = []
        soonest: list[int] = []
        bound = spent
        for position, job in enumerate(jobs):
            start = max(now, self.releases[job])
            if waits[position]:
                start = max(start, *(t for k, t in enumerate(soonest) if waits[position] >> k & 1))
            starts.append(start)
            soonest.append(start + needs[1 << position])
            bound += costs[position](soonest[-1])
        key = (now, *jobs, *needs)
        if bound >= self.limit or self.seen.is_beaten(key, (spent,), 1 + len(key) // 10):
            return
        rests = self._bounds(costs, waits, starts, needs)
        options = sorted(
            (costs[position](end) + rests[1 << position], end, position)
            for position, end in enumerate(soonest)
            if not waits[position]
        )
        # Once some job can end at no loss to any other, nothing else ends later and before it.
        latest = None
        delays = []
        for bound, end, position in options:
            if spent + bound >= self.limit:
                break
            if latest is not None and end >= latest:
                continue
            advanced, ready = self._advance(jobs, waits, starts, needs, now, end)
            rates = _rates(len(jobs), ready, self.instance.machines)
            losses = [
                (advanced[larger] - advanced[smaller], rates[smaller])
                for smaller, larger in _halves(len(jobs), position)
                if advanced[larger] > advanced[smaller]
            ]
            if not losses:
                latest = end
            # Ending later helps only the sets that leave a machine free.
            useful = [loss for loss, rate in losses if rate < self.instance.machines]
            if useful:
                delays.append((position, end, end + max(useful)))
            self._end(jobs, position, end, advanced, spent + costs[position](end))
        for position, first, last in delays:
            eager = bool(self.instance.successors[jobs[position]])
            for end in _later_ends(costs[position], first, last, eager):
                total = spent + costs[position](end)
                if total + rests[1 << position] >= self.limit:
                    break
                if latest is not None and end >= latest:
                    break
                advanced, _ = self._advance(jobs, waits, starts, needs, now, end)
                self._end(jobs, position, end, advanced, total)

    def _waits(self, jobs: tuple[int, ...]) -> tuple[int, ...]:
        """For each job, the set of its predecessors among `jobs`."""
        after = self.instance.after
        return tuple(sum([1 << jobs.index(k) for k in after[job] if k in jobs]) for job in jobs)

    def _bounds(
        self,
        costs: Sequence[Callable[[int], int]],
        waits: tuple[int, ...],
        starts: list[int],
        needs: list[int],
    ) -> list[int]:
        """Bound the others' cost after each set: a job ends no sooner than all before it can."""
        count = len(starts)
        opens = [max(starts)]
        for start in starts:
            opens += [start if start < other else other for other in opens]
        rates = _rates(count, (1 << count) - 1, self.instance.machines)
        spans = [
            start - (-need // rate) if need else 0
            for start, need, rate in zip(opens, needs, rates, strict=True)
        ]
        for position, start in enumerate(starts):
            spans[1 << position] = start + needs[1 << position]
        for _ in starts:
            # Each round takes the maximum over one bit, and rotates the bits.
            without = spans[::2]
            spans = without + [a if a > b else b for a, b in zip(without, spans[1::2], strict=True)]
        rests = [0] * len(needs)
        limit = self.limit
        for mask, following in _next_jobs(waits):
            least = limit
            for position, larger in following:
                total = rests[larger]
                if total < least:
                    total += costs[position](spans[larger])
                    if total < least:
                        least = total
            rests[mask] = least
        return rests

    def _advance(
        self,
        jobs: tuple[int, ...],
        waits: tuple[int, ...],
        starts: list[int],
        needs: list[int],
        now: int,
        until: int,
    ) -> tuple[list[int], int]:
        """Return the needs at `until` if no job ends before, and the set of jobs then open."""
        arrivals = sorted(
            (start, position)
            for position, start in enumerate(starts)
            if start <= until and not waits[position]
        )
        ready = 0
        for moment, position in [*arrivals, (until, None)]:
            if ready and moment > now:
                span = moment - now
                rates = _rates(len(jobs), ready, self.instance.machines)
                needs = [
                    left if (left := need - span * rate) > 0 else 0
                    for need, rate in zip(needs, rates, strict=True)
                ]
            now = moment
            if position is not None:
                ready |= 1 << position
        return needs, ready

    def _end(
        self, jobs: tuple[int, ...], position: int, end: int, needs: list[int], spent: int
    ) -> None:
        """What a set needed together with the job that ends, it now needs alone."""
        self.ends[jobs[position]] = end
        merged = [
            needs[smaller] if needs[smaller] > needs[larger] else needs[larger]
            for smaller, larger in _halves(len(jobs), position)
        ]
        self.extend(jobs[:position] + jobs[position + 1 :], end, merged, spent)


def solve_by_slots(instance: Precedence, cutoff: Number | None, budget: Budget) -> Optimum | None:
    """Many short jobs under precedence constraints, by choosing which jobs run in each slot.

    No machine idles while a job is ready.
    """
    require_small(instance.tasks)
    whole, machines = WholeCosts(instance, cutoff), instance.machines
    costs, releases, horizon, limit = whole.costs, whole.releases, whole.horizon, whole.limit
    kinds = list(zip(instance.costs, releases, instance.successors, strict=True))
    twins = list(map(kinds.index, kinds))
    seen: dict[tuple[int, ...], int] = {}
    ends = [0] * instance.tasks
    best = None

    def extend(now: int, left: list[int], spent: int) -> None:
        nonlocal best, limit
        budget.tick()
        soonest = [0] * len(left)
        ready = []
        bound = 0
        arrival = horizon
        for job in instance.topological_order:
            if left[job] == _ENDED:
                continue
            start = max([now, releases[job], *[soonest[other] for other in instance.after[job]]])
            soonest[job] = start + left[job]
            if soonest[job] == now:
                left[job], ends[job] = _ENDED, now
                spent += costs[job](now)
                continue
            bound += costs[job](soonest[job])
            if start == now:
                ready.append(job)
            elif releases[job] > now:
                arrival = min(arrival, releases[job])
        key = (now, *left)
        if spent + bound >= limit or seen.get(key, limit) <= spent:
            return
        if len(seen) * len(key) < 10 * MAX_REMEMBERED:
            seen[key] = spent
        if not any(soonest[job] > now for job in instance.jobs):
            best, limit = ends[:], spent
            return
        ready.sort(key=lambda job: (costs[job](soonest[job]) - costs[job](horizon), left[job]))
        # Of two ready jobs that are alike, the second runs only if the first does.
        latest: dict[tuple[int, int], int] = {}
        leader = {}
        for job in ready:
            leader[job] = latest.get((twins[job], left[job]), job)
            latest[twins[job], left[job]] = job
        for running in combinations(ready, min(machines, len(ready))):
            budget.tick()
            if spent + bound >= limit:
                return
            if any(leader[job] not in running for job in running):
                continue
            step = 1
            if machines == 1 or len(ready) <= machines:
                step = min([arrival - now, *(left[job] for job in running)])
            after = left[:]
            for job in running:
                after[job] -= step
            extend(now + step, after, spent)

    extend(0, scaled(instance.times, instance.time_scale), 0)
    if best is None:
        return None
    return Optimum(unscaled(limit, whole.scale), meet_deadlines(instance, best))


def meet_deadlines(instance: Precedence, deadlines: list[int]) -> Schedule:
    """Let each job's work flow into the spells between events, and wrap it around the machines."""
    grid, machines = instance.time_scale, range(instance.machines)
    opens = [
        max([release, *(deadlines[earlier] for earlier in after)])
        for release, after in zip(scaled(instance.releases, grid), instance.after, strict=True)
    ]
    moments = sorted({*opens, *deadlines})
    lengths = [end - start for start, end in pairwise(moments)]
    windows = [
        range(moments.index(start), moments.index(end))
        for start, end in zip(opens, deadlines, strict=True)
    ]
    shares = [[0] * instance.tasks for _ in lengths]
    for job, left in enumerate(scaled(instance.times, grid)):
        while left:
            left -= _augment(job, left, windows, lengths, shares, instance.machines)
    pieces = (
        Piece(job, unscaled(start, grid), unscaled(end, grid), machine)
        for spell, share in zip(pairwise(moments), shares, strict=True)
        for job, start, end, machine in wrap_around(enumerate(share), machines, *spell)
    )
    return Schedule(tuple(pieces))


def _augment(
    job: int,
    wanted: int,
    windows: list[range],
    lengths: list[int],
    shares: list[list[int]],
    machines: int,
) -> int:
    """Give `job` more work along a shortest chain of jobs that make way, and return how much."""
    queue: list[tuple[int, int, list[tuple[int, int, int]]]] = [(job, wanted, [])]
    reached = {job}
    for mover, most, changes in queue:
        for spell in windows[mover]:
            share = shares[spell]
            amount = min(most, lengths[spell] - share[mover])
            if not amount:
                continue
            chain = [*changes, (spell, mover, 1)]
            idle = machines * lengths[spell] - sum(share)
            if idle:
                amount = min(amount, idle)
                for where, who, sign in chain:
                    shares[where][who] += sign * amount
                return amount
            for other, held in enumerate(share):
                if held and other not in reached:
                    reached.add(other)
                    queue.append((other, min(amount, held), [*chain, (spell, other, -1)]))
    raise LimitError("the exact search chose deadlines that cannot be met")
