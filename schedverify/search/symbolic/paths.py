"""Running an algorithm down every path of a model, and comparing real runs with the trace.

All of this runs in a child process.
"""

import marshal
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from random import Random
from typing import Any, NamedTuple

from schedverify.checker.worst.forms import Row
from schedverify.claims.algorithm import Run
from schedverify.core.blame import describe_error
from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance, with_numbers
from schedverify.core.problem import Value
from schedverify.core.schedule import Schedule
from schedverify.errors import NotApplicableError, ParameterError
from schedverify.exact.numbers import divide
from schedverify.functions.serving import read_answer
from schedverify.search.symbolic.models import (
    SKIPPED,
    InstanceModel,
    Leaf,
    Order,
    Trees,
    UntraceableError,
)
from schedverify.search.symbolic.numbers import Tracer, Untraceable, plain
from schedverify.search.symbolic.patched_builtins import symbolic_builtins
from schedverify.search.symbolic.regions import Region
from schedverify.search.symbolic.running import Runner
from schedverify.search.symbolic.simplex import Point, dot, holds, solve
from schedverify.trials.repetition import Observed
from schedverify.trials.watch import Watch

# Where floats were taken as exact, so many times as many real runs are compared.
_INEXACT_RUNS = 30
_MOST_DIFFERENT = 300
_LARGEST_SAMPLES = (2, 4, 10, 10, 30, 100)


@dataclass
class Findings:
    """What one piece of work has seen. `trees` has the orders that lead to each root and leaves.

    `samples` are real runs. After `trouble`, the algorithm may fail or round on the `suspects`.
    """

    trees: Trees = field(default_factory=dict)
    solutions: Any = None
    samples: list[Observed] = field(default_factory=list)
    paths: int = 0
    skipped: int = 0
    splits: int = 0
    divisors: int = 1
    inexact: str | None = None
    failure: str | None = None
    trouble: str | None = None
    differs: bool = False
    suspects: list[Instance] = field(default_factory=list)


def instance_at(model: InstanceModel, point: Point, order: Order) -> Instance:
    """Return the instance at a point."""
    return model.instance(_values_at(tuple(point)), order)


@lru_cache(maxsize=4096)
def _values_at(point: Point) -> Value:
    """Return what gives each form's value at a point. Every order of the jobs asks for the same."""
    return cache(lambda form: divide(dot(form, point), point[0]))


def exact_inputs(divisors: int) -> str:
    """Say what a trace covers, if real runs compute in floats or in NumPy's bounded integers."""
    such = (
        "small whole numbers"
        if divisors == 1
        else f"small numbers that divide evenly by {divisors}"
    )
    return f"only where its machine arithmetic is exact, as on {such}"


class _Replay(NamedTuple):
    """A traced run, and the points at which a real one must agree with it."""

    order: Order
    build: Callable[[Value], Instance]
    points: Sequence[Point]
    answer: object
    bare: bytes | None


class Explorer:
    """Traces one model. Its regions serve every order of the jobs, and every call."""

    most_samples = 200  # So many real runs of a call are kept, to be repeated in fresh processes.

    def __init__(self, runner: Runner, model: InstanceModel) -> None:
        self.runner, self.model = runner, model
        self.tracer, self.found = Tracer(), Findings()
        self.order: Order = tuple(range(model.tasks))
        self.root = cache(self._root)
        self._random = Random(model.tasks)
        self._points: dict[Region, list[Point]] = {}
        self._watch = Watch(runner.code[0])
        self._leaves: dict[tuple[Region, Hashable], Leaf] = {}
        self._replays: list[_Replay] = []
        self._answered: tuple[object, bytes | None] = None, None
        self._bare: bytes | None = None
        self._calls = 0

    def _root(self, rows: tuple[Row, ...]) -> Region | None:
        vertex = solve(self.model.variables, [*self.model.domain, *rows])
        return None if vertex is None else Region(vertex)

    def explore(
        self, starts: Iterable[tuple[Order, tuple[Row, ...]]], sides: Sequence[int] = ()
    ) -> Findings:
        """Run every path from each order and root, that begins with these sides."""

        def work() -> None:
            for self.order, rows in starts:
                root = self.root(rows)
                # Where there is no instance, a proof still has to show it.
                leaves = self.tree(root, sides) if root else (Leaf((), None),) * (not any(sides))
                self.found.trees.setdefault((rows, leaves), []).append(self.order)

        return self.guarded(work)

    def sample(self, rows: tuple[Row, ...], count: int, is_inexact: bool) -> Findings:
        """Trace the problem's solutions, and compare runs on random instances with their traces."""

        def work() -> None:
            if root := self.root(rows):
                self.found.solutions = self.model.trace_solutions(self.tracer, root)
            for point in _random_points(self.model, rows, count * _INEXACT_RUNS):
                if len(self._replays) >= count and not is_inexact and self.tracer.inexact is None:
                    break
                self.tracer.guide = point
                self.outcome(self.model.instance(self.tracer.number, self.order))
                build = partial(self.model.instance, order=self.order)
                self._replays.append(_Replay(self.order, build, [point], *self._answered))

        self.order = tuple(range(self.model.tasks))
        return self.guarded(work)

    def guarded(self, work: Callable[[], None]) -> Findings:
        """Do symbolic work with the stand-ins, and then its replays without them."""
        found = self.found = Findings()
        tracer, before = self.tracer, self.tracer.splits
        tracer.guide, self._replays = None, []
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115 - it lasts as long as the child
        try:
            with self._watch.installed(), self._patience():
                with symbolic_builtins(tracer, self.runner.code):
                    work()
                self._compare()
        except (Untraceable, Exception) as error:
            found.trouble, found.differs = tracer.trouble or _described(error), tracer.differs
            if point := tracer.guide or (hasattr(tracer, "region") and tracer.region.vertex.point):
                found.suspects.append(instance_at(self.model, point, self.order))
        if self._watch.found:
            found.trouble, found.differs = f"it is not deterministic: {self._watch.found}", True
        found.splits, found.divisors = tracer.splits - before, tracer.divisors
        found.inexact = tracer.inexact
        return found

    def tree(self, root: Region, sides: Sequence[int] = ()) -> tuple[Leaf, ...]:
        """Run each path in a region, with the jobs in the current `order`."""
        tracer, found, leaves = self.tracer, self.found, []
        if not self._calls:  # The first call alone reads the fields, to bind the parameters.
            tracer.guide = root.vertex.point
            self._run(self.model.instance(tracer.number, self.order))
        tracer.guide, tracer.region, tracer.forks = None, root, 0
        # A new object for each path, or its cached properties would hide comparisons.
        built = list(
            tracer.every_path(root, lambda: self.model.instance(tracer.number, self.order))
        )
        if len(built) > 1:
            tracer.refuse("has instances that depend on comparisons")
        build = self.model.builder(built[0])
        for outcome in tracer.every_path(root, lambda: self.outcome(with_numbers(built[0])), sides):
            region = tracer.region
            found.paths += 1
            found.skipped += outcome == SKIPPED
            leaves.append(self._leaves.setdefault((region, outcome), Leaf(region.path, outcome)))
            if region not in self._points:
                whole = self.model.is_whole or tracer.inexact is not None
                self._points[region] = region.points(self._random, whole)
            self._replays.append(_Replay(self.order, build, self._points[region], *self._answered))
        return tuple(leaves)

    def outcome(self, instance: Instance) -> Hashable:
        """Run the algorithm once on a symbolic instance."""
        answer = self._run(instance)
        self._answered = answer, None
        if not isinstance(answer, Schedule):
            return answer
        try:
            self._answered = self._parts(instance, answer), self._bare
            return self.model.outcome(instance, answer, self.order, self.tracer)
        except NotApplicableError:
            return SKIPPED
        finally:
            if self.tracer.trouble:
                raise Untraceable

    def _run(self, instance: Instance, expected: bytes | None = None) -> Schedule | str | None:
        """Return the schedule, `SKIPPED`, or None if the algorithm fails.

        A bare answer of plain numbers is kept as bytes. The `expected` one gives `_AS_EXPECTED`.
        """
        self._bare = bare = None
        try:
            if isinstance(answer := self.runner.run(instance), Run):
                return answer.schedule
            with suppress(ValueError):  # It holds a time, or another object.
                bare = marshal.dumps(answer, 2)  # Later versions tell shared lists from equal ones.
                if bare == expected:
                    return _AS_EXPECTED
            schedule = read_answer(instance, answer)
            self._bare = bare
            return schedule
        except NotApplicableError:
            return SKIPPED
        except (UntraceableError, ParameterError):
            raise
        except (Exception, SystemExit) as error:
            self.found.failure = self.found.failure or _described(error)
            return None
        finally:
            self._calls += 1
            self._watch.after_call()
            if self.tracer.trouble:
                raise Untraceable

    def _compare(self) -> None:
        """Run each path on plain numbers, which must give the very schedule that was traced.

        Where the answer is the same, such as one assignment, only a sample is laid out in time.
        """
        found, runs = self.found, sum(len(replay.points) for replay in self._replays)
        for order, build, points, traced, bare in self._replays:
            for point in points:
                self.order, self.tracer.guide, value = order, point, _values_at(tuple(point))
                instance = build(value)
                is_sample = self._random.random() * runs < self.most_samples
                real = self._run(instance, None if is_sample or self.model.is_whole else bare)
                if real is _AS_EXPECTED:
                    continue
                if isinstance(real, Schedule) and is_sample:
                    found.samples.append(Observed(instance, (), Run(instance, real, None)))
                if self._parts(instance, real) != plain(traced, value):
                    if traced is None:
                        raise UntraceableError(found.failure)
                    found.trouble, found.differs = _DIFFERS, True
                    found.suspects += [instance][: _MOST_DIFFERENT - len(found.suspects)]

    def _parts(self, instance: Instance, answer: object) -> object:
        """Return all of a schedule as tuples, with its cost if the user's own code gives that."""
        if not isinstance(answer, Schedule):
            return answer
        problem, value = problem_of(instance), None
        if self.model.is_whole and not next(problem.solutions.violations(instance, answer), None):
            value = problem.cost(instance, answer)
        return answer.pieces, answer.speed, getattr(answer, "value", None), value

    @contextmanager
    def _patience(self) -> Iterator[None]:
        """Stop a call that takes too long. It may be endless, or wait for a thread we lack."""
        patience, done, main = self.runner.patience, threading.Event(), threading.get_ident()

        def watch() -> None:
            seen = -1
            while not done.wait(min(patience or math.inf, threading.TIMEOUT_MAX)):
                if seen == (seen := self._calls + self.tracer.splits):
                    signal.pthread_kill(main, signal.SIGPROF)

        signal.signal(signal.SIGPROF, lambda *_: self.tracer.refuse(f"takes over {patience:g} s"))
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            done.set()


_AS_EXPECTED = "as expected"
_DIFFERS = "it differs on plain numbers: it rounds, tests types, or is not deterministic"


def _described(error: BaseException) -> str:
    return (
        str(error) if isinstance(error, UntraceableError) else f"it raised {describe_error(error)}"
    )


def _random_points(model: InstanceModel, rows: tuple[Row, ...], count: int) -> Iterator[Point]:
    """Yield whole points with many ties. `rows` are none, or the model's `falling`."""
    random = Random(model.tasks)
    sizes = sorted(
        {k for row in rows for k, coefficient in enumerate(row.form) if coefficient and k}
    )
    for _ in range(20 * count):
        top = random.choice(_LARGEST_SAMPLES)
        point = [
            1,
            0,
            *(random.randint(random.random() < 0.8, top) for _ in range(model.variables - 2)),
        ]
        if model.variables > 2 and random.random() < 0.5:
            point[2] += top  # The first may be a capacity.
        for k, size in zip(sizes, sorted((point[k] for k in sizes), reverse=True), strict=True):
            point[k] = size
        if all(holds(row, point) for row in (*model.domain, *rows)):
            yield point
            if not (count := count - 1):
                return
