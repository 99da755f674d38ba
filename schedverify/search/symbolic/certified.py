"""Models that are the checker's own cases, so that what is found of them can be proved to it."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from schedverify.checker import InvalidCertificateError
from schedverify.checker.worst.cases import Case, cases, read_scope
from schedverify.checker.worst.faults import Entry, Fault, Timetable, faults
from schedverify.checker.worst.forms import Form, Row, add
from schedverify.checker.worst.rivals import Choice, Groups, Option, Rival
from schedverify.core.instance import Instance, with_numbers
from schedverify.core.problem import Tracing, Value
from schedverify.core.schedule import Schedule
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import LimitError
from schedverify.search.symbolic.models import InstanceModel, Order, Rivals, UntraceableError
from schedverify.search.symbolic.numbers import Time, Tracer, form_of, plain
from schedverify.search.symbolic.simplex import Point, dot, holds


class CertifiedSpace:
    """`heading` names the space to the checker, and `numbers` to a reader."""

    def __init__(self, space: Space, tracing: Tracing) -> None:
        self.space, self.tracing = space, tracing
        heading: Document = {
            "problem": str(space.problem),
            **({"family": space.family} if tracing.names_family else {}),
            **({"machines": space.machines} if space.kind.has_machines else {}),
        }
        fixed = dict(space.fixed)
        try:
            is_unreleased = (
                not space.releases and "r" in read_scope(heading | {"fixed": fixed}).fields
            )
            fixed |= {"r": 0} if is_unreleased else {}
            heading |= {"fixed": fixed} if fixed else {}
            self.scope = read_scope(heading)
        except InvalidCertificateError as error:
            raise UntraceableError(str(error)) from None
        self.heading: Document | None = heading
        self.numbers = self.scope.in_words(space.tasks) + ", no releases" * is_unreleased

    def models(self, tasks: int) -> Iterator[InstanceModel]:
        """Yield models that cover every instance with so many jobs."""
        try:
            self.scope.require_size(tasks)
        except InvalidCertificateError as error:
            raise LimitError(str(error)) from None
        for case in cases(self.scope, tasks, self.space.tasks):
            yield CertifiedModel(self.space, self.tracing, case)


class CertifiedModel(InstanceModel):
    """An outcome is a timetable, as a proof's leaf has it."""

    def __init__(self, space: Space, tracing: Tracing, case: Case) -> None:
        self.case, self.tasks, self.variables = case, len(case.jobs), case.variables
        self.domain, self.is_symmetric = case.domain, case.symmetric
        self.falling = case.falling if case.scope.has_one_time else None
        self._problem, self._build = space.definition, tracing.build
        self._case_in = lru_cache(1024)(self._renumbered_case)
        self._is_timed = case.scope.is_timed or "pmtn" in case.scope.constraints
        self._numbers: tuple[Tracer, list[Any], list[dict[int, Any]]] | None = None

    def instance(self, value: Value, order: Order) -> Instance:
        """Return the instance in which each form has its value."""
        return self._build(self._problem.name, self._case_in(order), value)

    def builder(self, symbolic: Instance) -> Callable[[Value], Instance]:
        """Only the fields that hold a time are made again."""
        times = [(name, x) for name, x in vars(symbolic).items() if _has_time(x)]
        return lambda value: with_numbers(symbolic, **{k: plain(x, value) for k, x in times})

    def _renumbered_case(self, order: Order) -> Case:
        jobs = [job for _, job in sorted(zip(order, self.case.jobs, strict=True))]
        return replace(self.case, jobs=jobs)

    def outcome(
        self, instance: Instance, schedule: Schedule, order: Order, tracer: Tracer
    ) -> Hashable:
        """Return each machine's entries in the order of time, or None for a malformed schedule."""
        if self._numbers is None or self._numbers[0] is not tracer:
            times = [{i: tracer.number(t) for i, t in job.times.items()} for job in self.case.jobs]
            self._numbers = tracer, list(map(tracer.number, self.case.ready)), times
        _, ready, times = self._numbers
        is_packing = self.case.scope.objective == "bins"
        rows: list[list[tuple[int, Any, Any]]] = [[] for _ in ready]
        for job, start, end, machine in self._problem.solutions.drawn(instance, schedule):
            while is_packing and (machine or 0) >= len(rows):
                rows.append([])
            rank = order.index(job)
            if start is not end or (machine not in times[rank] and not self.case.scope.is_shop):
                rows[machine or 0].append((rank, start, end))
        if schedule.speed != 1:
            return None
        if is_packing:
            return tuple(tuple((job, None, None) for job, _, _ in sorted(row)) for row in rows)
        return tuple(self._entries(i, row, tracer) for i, row in enumerate(rows))

    def _entries(self, machine: int, row: list[Any], tracer: Tracer) -> tuple[Entry, ...]:
        assert self._numbers is not None
        _, ready, times = self._numbers
        free = ready[machine]
        for job, start, end in row:
            time = times[job].get(machine)
            if time is None or not (_same(start, free) and _same(end, start + time)):
                break
            free = end
        else:  # Back to back, so that their order matters only where their ends do.
            jobs = [(job, None, None) for job, _, _ in row]
            return tuple(jobs if self._is_timed else sorted(jobs))
        point = tracer.guide or tracer.region.vertex.point
        spans = [(job, form_of(start), form_of(end)) for job, start, end in row]
        entries: list[Entry] = []
        free = self.case.ready[machine]
        for job, start, end in sorted(spans, key=lambda s: (dot(s[1], point), dot(s[2], point))):
            if end != add(start, self.case.jobs[job].times.get(machine, ())):
                entries.append((job, start, end))
            else:
                entries.append((job, None if start == free else start, None))
            free = end
        return tuple(entries)

    def faults(self, outcome: Timetable | None) -> list[Fault]:
        """Return the checker's faults. A malformed schedule is as good as none."""
        try:
            return faults(self.case, outcome)
        except InvalidCertificateError:
            return [Fault()]

    def rivals(self, is_sorted: bool) -> Rivals:
        """Return the checker's rival."""
        return _Guided(Rival(self.case, is_sorted))

    def usual_order(self, outcome: Timetable) -> tuple[Order, Timetable] | None:
        """Where the first machine runs every job, number them as it takes them."""
        order = tuple(dict.fromkeys(job for job, _, _ in outcome[0]))
        if not (self.is_symmetric and self._is_timed and len(order) == self.tasks):
            return None

        def moved(form: Form | None) -> Form | None:
            return None if form is None else self.case.renumbered(form, order)

        rows = (tuple((order.index(j), moved(s), moved(e)) for j, s, e in row) for row in outcome)
        return order, tuple(rows)

    def renumbered(self, row: Row, order: Order) -> Row:
        """Return the same row, once job `order[k]` is called k."""
        return Row(self.case.renumbered(row.form, order), row.strict)


def _has_time(field: Any) -> bool:
    return type(field) is Time or (type(field) is tuple and any(map(_has_time, field)))


def _same(left: Any, right: Any) -> bool:
    return left is right or (type(left) is not Time and type(right) is not Time and left == right)


class _Guided(Rivals):
    """Places the longest free job first, and then takes the choice that the point misses most."""

    def __init__(self, rival: Rival) -> None:
        self.rival = rival
        self.variables, self.rows, self.start = rival.variables, rival.rows, rival.start
        self._work = [add(*job.times.values()) for job in rival.case.jobs]

    def sides(self, cost: Form) -> tuple[Form, Form, list[Row]]:
        return *self.rival.sides(cost), []

    def choose(self, state: Groups, point: Point) -> Choice | None:
        rival = self.rival
        if not state:
            return ("bins",)
        if free := set(rival.jobs).difference(*state):
            if rival.is_sorted:
                return "job", min(free)
            return "job", max(sorted(free), key=lambda job: dot(self._work[job], point))
        best, miss = None, 0
        for choice, options in self._open(state):
            nearest = max(min(dot(row.form, point) for row in rows) for rows in options)
            if nearest < miss:
                best, miss = choice, nearest  # type: ignore[assignment]
        return best

    def options(self, state: Groups, choice: Choice) -> Sequence[Option]:
        return self.rival.options(state, choice)

    def settled(self, state: Groups, point: Point) -> list[Row]:
        taken = (
            next(rows for rows in options if all(holds(row, point) for row in rows))
            for _, options in self._open(state)
        )
        return [row for rows in taken for row in rows]

    def _open(self, state: Groups) -> Iterator[tuple[Choice, list[list[Row]]]]:
        return ((c, rows) for c, rows in self.rival.either.items() if self.rival.is_open(state, c))
