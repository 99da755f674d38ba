"""The search with preemption on `P`, `Q`, `R` and `O`, where an optimum may cut at fractions.

Fix the order in which the jobs leave, among the releases and the other fixed dates. What each job
does on each machine between two such events is then a linear program, and any solution of it can
be run (see `sharing.py`). The search is over that order. Its bound is the program of the events so
far, with one last interval for all the work that is left.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, cast

from schedverify.core.schedule import Piece
from schedverify.errors import NoExactMethodError
from schedverify.exact.numbers import Number, divide
from schedverify.problems.three_field.exact import filling
from schedverify.problems.three_field.exact.state import SearchState
from schedverify.problems.three_field.sequences import from_priority
from schedverify.problems.three_field.sharing import interleave, joined, wrap_around
from schedverify.solvers.lp import Infeasible, LinearProgram

# Solving one program takes about this long for each job.
_SECONDS_A_JOB = 0.001
_MOST_JOBS = 60
# A caller with less time than this, such as a hunt, is better served by priority lists.
_LEAST_SECONDS = 1
_MOST_LISTED = 12


class Event(NamedTuple):
    """A fixed date, or else some jobs leave. If they are `late`, their due dates are given up."""

    date: int | None = None
    jobs: tuple[int, ...] = ()
    late: bool = False


def search(model: SearchState) -> None:
    """Find the cheapest schedule below the model's exact limit."""
    notation = model.notation
    model.limit = cast("int", model.exact_limit)
    is_plain = notation.objective.name == "Cmax" and notation.constraints <= {"pmtn", "p=1"}
    if is_plain and notation.environment in "PO" and not model.is_sum:
        _one_interval(model)
    else:
        _Search(model).run()


def _one_interval(model: SearchState) -> None:
    """The busiest job or machine sets the makespan."""
    if model.notation.is_shop:
        shares = {(job, i): time for job in model.jobs for i, time in model.steps[job]}
        loads = [sum(shares.get((job, i), 0) for job in model.jobs) for i in range(model.machines)]
        end: Number = max(model.lengths + loads)
        pieces = interleave(shares, 0, end)
    else:
        end = max(*model.lengths, divide(sum(model.lengths), model.machines))
        pieces = wrap_around(enumerate(model.lengths), range(model.machines), 0, end)
    if end < model.limit:
        model.keep(end, joined(pieces))


class _Search:
    def __init__(self, model: SearchState) -> None:
        self.model, self.work = model, Work(model)

    def run(self) -> None:
        model = self.model
        if any(head > latest for head, latest in zip(self.work.heads, model.latest, strict=True)):
            return
        jobs = len(model.jobs)
        programs = len(self.work.dates) * (2 if self.work.is_forced else 2**jobs)
        seconds, listed = programs * jobs * _SECONDS_A_JOB, self._tries_lists()
        if listed:
            seconds = max(seconds, _LEAST_SECONDS)
        if jobs > _MOST_JOBS or not model.budget.allows(seconds):
            message = "with preemption, the exact method is too slow for this size and time"
            found = model.result()
            raise NoExactMethodError(message, listed, found and found.schedule)
        self._visit([Event(self.work.dates[0])], list(model.jobs))

    def _tries_lists(self) -> bool:
        """On identical machines, keep the best priority list. Return whether they were tried."""
        model = self.model
        is_plain = len(self.work.pools) == 1 and not self.work.is_shop and not self.work.is_forced
        if not is_plain or not model.is_sum or len(model.jobs) > _MOST_LISTED:
            return False
        if priority := filling.best_priority(model):
            model.offer(from_priority(model.instance, priority))
        return True

    def _next_events(self, events: list[Event], left: list[int]) -> Iterator[Event]:
        model = self.model
        passed = sum(event.date is not None for event in events)
        today = self.work.dates[passed - 1]
        if passed < len(self.work.dates):
            yield Event(self.work.dates[passed])
        if not self.work.is_forced:
            for job in left:
                if self.work.heads[job] <= today and {*left}.isdisjoint(model.instance.after[job]):
                    yield Event(jobs=(job,))
                    if self.work.counts_late:
                        yield Event(jobs=(job,), late=True)
        elif model.is_sum or model.of_loads:
            if passed == len(self.work.dates):
                yield Event(jobs=tuple(left))
        else:
            most = max(model.offsets[job] for job in left)
            jobs = tuple(job for job in left if model.offsets[job] == most)
            if all(self.work.heads[job] <= today for job in jobs):
                yield Event(jobs=jobs)

    def _visit(self, events: list[Event], left: list[int]) -> None:
        model = self.model
        children: list[tuple[Number, int, Event, list[int]]] = []
        options = list(self._next_events(events, left))
        for event in options:
            model.tick()
            rest = [job for job in left if job not in event.jobs]
            if rest and len(options) == 1:
                self._visit([*events, event], rest)
                return
            program = IntervalProgram(self.work, [*events, event], rest)
            bound = program.solve()
            if bound is None or bound >= model.limit:
                continue
            if rest:
                children.append((bound, len(children), event, rest))
            else:
                model.keep(bound, program.pieces())
        for bound, _, event, rest in sorted(children):
            if bound < model.limit:
                self._visit([*events, event], rest)


class Work:
    """What the programs of one instance have in common.

    `heads` are the jobs' earliest starts, and `instant` has a machine for each that takes no time.
    """

    def __init__(self, model: SearchState) -> None:
        self.model, instance = model, model.instance
        self.is_shop = instance.notation.is_shop
        self.times = [dict(steps) for steps in model.steps]
        self.counts_late = (
            model.is_sum and any(model.weights) and not instance.notation.objective.degree
        )
        # Where only the largest cost counts, each job may as well leave as late as that allows.
        self.is_forced = not model.has_precedences and not (model.is_sum and any(model.weights))
        self.heads, self.instant = list(model.releases), {}
        for job in model.jobs if not self.is_shop else ():
            if not model.lengths[job]:
                if any(self.times[job].values()) and (any(model.ready) or model.of_loads):
                    raise NoExactMethodError(
                        "no exact method takes a job that is instant on some machines"
                    )
                ready, self.instant[job] = min(
                    (model.ready[i], i) for i, p in model.steps[job] if not p
                )
                self.heads[job], self.times[job] = max(self.heads[job], ready), {}
        dates = {*self.heads, *model.ready}
        if self.is_forced:
            dates |= {date for date in model.latest if date < model.never}
        self.dates = sorted(dates)
        # Machines that are alike share their variables.
        pools: dict[object, list[int]] = {}
        for i, ready in enumerate(model.ready):
            apart = i if self.is_shop or model.of_loads else None
            pools.setdefault((apart, ready, *[row.get(i) for row in self.times]), []).append(i)
        self.pools = list(pools.values())


class IntervalProgram:
    """The linear program of a schedule whose events come in a given order.

    With jobs `left`, it is a relaxation: they may do all their work in one last interval.
    """

    def __init__(self, work: Work, events: Sequence[Event], left: Sequence[int]) -> None:
        self.work, self.model, self.lp = work, work.model, LinearProgram()
        self.values: Sequence[Number] = ()
        self.paid = 0  # The part of the cost that no variable holds.
        dates = [event.date for event in events if event.date is not None]
        coming = work.dates[len(dates)] if len(dates) < len(work.dates) else None
        self.clock = [
            self.lp.add_variable(lower=dates[0], upper=coming)
            if event.date is None
            else self.lp.add_variable(lower=event.date, upper=event.date)
            for event in events
        ]
        self.leaves = {job: self.clock[k] for k, event in enumerate(events) for job in event.jobs}
        self.shares: list[dict[tuple[int, int], int]] = []  # By job and pool, for each interval.
        today, gone = dates[0], set[int]()
        for event in events[:-1]:
            today = today if event.date is None else event.date
            gone.update(event.jobs)
            jobs = [
                job
                for job in self.model.jobs
                if job not in gone and self._is_open(job, today, gone)
            ]
            self._add_interval(jobs, today)
        if left:
            self.clock.append(self.lp.add_variable(lower=dates[0]))
            self._add_interval(left, self.model.never)
            self._bound_leaves(left)
        self._require_all_work()
        self._add_costs({job for event in events if event.late for job in event.jobs}, left)

    def solve(self) -> Number | None:
        """Return the least cost, or None where the events cannot come in this order."""
        found = self.lp.solve()
        if isinstance(found, Infeasible):
            return None
        self.values = found.values
        return found.objective + self.paid

    def pieces(self) -> list[Piece]:
        """Return the schedule of the solution."""
        pieces = joined(piece for k in range(len(self.shares)) for piece in self._run(k))
        ends = {job: end for job, _, end, _ in pieces}
        instance = self.model.instance
        for job in instance.topological_order:
            if job not in ends:
                ends[job] = max([self.work.heads[job], *(ends[k] for k in instance.after[job])])
                if job in self.work.instant:
                    pieces.append(Piece(job, ends[job], ends[job], self.work.instant[job]))
        return pieces

    def _run(self, k: int) -> Iterator[Piece]:
        start, end = self.values[self.clock[k]], self.values[self.clock[k + 1]]
        times: dict[int, list[tuple[int, Number]]] = {}
        for (job, pool), share in self.shares[k].items():
            if self.values[share]:
                times.setdefault(pool, []).append((job, self.values[share]))
        pools = self.work.pools
        pieces = [p for pool in times for p in wrap_around(times[pool], pools[pool], start, end)]
        if len(times) < 2:
            return iter(pieces)
        shares = {(job, machine or 0): stop - begin for job, begin, stop, machine in pieces}
        return interleave(shares, start, end)

    def _is_open(self, job: int, today: int, gone: set[int]) -> bool:
        is_due = self.work.is_forced and today >= self.model.latest[job]
        is_free = gone.issuperset(self.model.instance.after[job])
        return self.work.heads[job] <= today and is_free and not is_due

    def _add_interval(self, jobs: Sequence[int], today: int) -> None:
        """No job works longer than the interval, and no machine."""
        lp, times = self.lp, self.work.times
        start, end = self.clock[len(self.shares) : len(self.shares) + 2]
        lp.add_row({start: 1, end: -1}, upper=0)
        shares: dict[tuple[int, int], int] = {}
        for pool, machines in enumerate(self.work.pools):
            if self.model.ready[machines[0]] <= today:
                here = {(job, pool): lp.add_variable() for job in jobs if machines[0] in times[job]}
                count = len(machines)
                lp.add_row(dict.fromkeys(here.values(), 1) | {start: count, end: -count}, upper=0)
                shares |= here
        for job in jobs:
            own = {share: 1 for (other, _), share in shares.items() if other == job}
            lp.add_row(own | {start: 1, end: -1}, upper=0)
        self.shares.append(shares)

    def _bound_leaves(self, left: Sequence[int]) -> None:
        model, lp = self.model, self.lp
        for job in left:
            self.leaves[job] = lp.add_variable(lower=self.work.heads[job] + model.lengths[job])
            own = {share: -1 for (other, _), share in self.shares[-1].items() if other == job}
            lp.add_row(own | {self.leaves[job]: 1, self.clock[-2]: -1}, lower=0)
        for job in left:
            for later in model.successors[job]:
                lp.add_row(
                    {self.leaves[later]: 1, self.leaves[job]: -1}, lower=model.lengths[later]
                )

    def _require_all_work(self) -> None:
        rows: dict[object, dict[int, Number]] = {}
        work = self.work
        for job, times in enumerate(work.times):
            rows |= {(job, machine if work.is_shop else 0): {} for machine in times}
        for shares in self.shares:
            for (job, pool), share in shares.items():
                machine = work.pools[pool][0]
                row = rows[job, machine if work.is_shop else 0]
                row[share] = Fraction(1, work.times[job][machine])
        for row in rows.values():
            self.lp.add_row(row, lower=1, upper=1)

    def _add_costs(self, late: set[int], left: Sequence[int]) -> None:
        model, lp, work = self.model, self.lp, self.work
        for job, leaves in self.leaves.items() if not work.is_forced else ():
            if model.latest[job] < model.never:
                lp.add_row({leaves: 1}, upper=model.latest[job])
        if model.of_loads:
            least = lp.add_variable(cost=-1, upper=model.never)
            for pool, (machine,) in enumerate(work.pools):
                load = [v for shares in self.shares for (_, at), v in shares.items() if at == pool]
                lp.add_row(dict.fromkeys(load, -1) | {least: 1}, upper=model.ready[machine])
        elif not model.is_sum:
            largest = lp.add_variable(cost=1, lower=model.no_cost)
            for job, leaves in self.leaves.items():
                lp.add_row({largest: 1, leaves: -1}, lower=model.offsets[job])
            if left:
                lp.add_row(
                    {largest: 1, self.clock[-1]: -1}, lower=min(model.offsets[j] for j in left)
                )
        elif work.counts_late:
            for job, leaves in self.leaves.items():
                if job in left:
                    self.paid += model.add(0, job, work.heads[job] + model.lengths[job])
                elif job in late:
                    self.paid += model.weights[job]
                else:
                    lp.add_row({leaves: 1}, upper=-model.offsets[job])
        else:
            # No job ends before its release, so these sums have no negative term.
            for job, leaves in self.leaves.items():
                excess = lp.add_variable(cost=model.weights[job])
                lp.add_row({excess: 1, leaves: -1}, lower=model.offsets[job])
