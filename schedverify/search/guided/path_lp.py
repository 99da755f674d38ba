"""The worst instance on which an algorithm makes the same comparisons as on a given one.

One run on numbers that remember their origin gives the comparisons as linear constraints. With
the better schedule's order fixed as well, the worst ratio is a linear program. What it proposes is
tried like any other instance, so an incomplete trace costs time and never soundness.
"""

import contextlib
import operator
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, TypeAlias, cast

from schedverify.claims.algorithm import Algorithm
from schedverify.claims.ties import Ties
from schedverify.core.judging import schedule_from_json
from schedverify.core.layout import TIMES, Layout, Sketch
from schedverify.core.schedule import Choice, Schedule
from schedverify.core.space import Space
from schedverify.core.table.solutions import TableSolutions
from schedverify.errors import LimitError
from schedverify.exact.numbers import common_denominator
from schedverify.functions.answers import PlainFunction
from schedverify.functions.binder import Given, call
from schedverify.functions.serving import SubjectError
from schedverify.functions.subjects import Subject
from schedverify.search.guided.drafts import Entry, entries, with_values
from schedverify.trials.aims import Aim, RatioAim
from schedverify.trials.trial import Trial

_MAX_VARIABLES = 60
_MAX_ROWS = 2000
Form: TypeAlias = tuple[int, ...]
# Each form with the least whole value that it may take: 1 after `<`, and 0 after `<=`.
Path: TypeAlias = dict[Form, int]


class Traced(int):
    """A whole number that is also a linear form in the times, and records how it compares.

    Whatever is not linear gives a plain number. `==` records nothing: pinning each tie that happens
    to hold would leave the program no room.
    """

    form: Form
    path: Path

    @classmethod
    def of(cls, value: int, form: Form, path: Path) -> "Traced":
        """Return the number `value`, which is `form` at the given times."""
        traced = cls(value)
        traced.form, traced.path = form, path
        return traced

    def _combine(self, other: Any, combine: Callable[[Any, Any], Any]) -> Any:
        value = combine(int(self), int(other) if isinstance(other, Traced) else other)
        if isinstance(other, Traced):
            return Traced.of(value, tuple(map(combine, self.form, other.form)), self.path)
        return self if isinstance(other, int | float) and other == 0 else value

    def __add__(self, other: Any) -> Any:
        return self._combine(other, operator.add)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, operator.sub)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        if type(other) is not int:
            return int(self) * (int(other) if isinstance(other, Traced) else other)
        return Traced.of(int(self) * other, tuple(other * c for c in self.form), self.path)

    __rmul__ = __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __lt__(self, other: Any) -> Any:
        if not _is_linear(other):
            return int(self) < other
        other = self._lifted(other)
        below = int(self) < int(other)
        high, low = (other, self) if below else (self, other)
        form = tuple(map(operator.sub, high.form, low.form))
        if min(form) < 0:  # or it holds anyway
            self.path[form] = max(self.path.get(form, 0), below)
        return below

    def __gt__(self, other: Any) -> Any:
        return self._lifted(other) < self if _is_linear(other) else int(self) > other

    def __le__(self, other: Any) -> Any:
        return not self._lifted(other) < self if _is_linear(other) else int(self) <= other

    def __ge__(self, other: Any) -> Any:
        return not self < other if _is_linear(other) else int(self) >= other

    def _lifted(self, other: Any) -> Any:
        return other if isinstance(other, Traced) else self * 0


def _is_linear(value: object) -> bool:
    return isinstance(value, Traced) or (type(value) is int and value == 0)


def worst_on_path(
    layout: Layout, aim: Aim, sketch: Sketch, trial: Trial, guess: bool
) -> list[Sketch] | None:
    """Return sketches near the worst instance on this path; None if asking again is futile.

    With `guess`, and for code that cannot be traced, the path is guessed from the schedule.
    """
    if not isinstance(aim, RatioAim):
        return None
    if trial.run and (trial.run.draws or trial.run.schedule.speed != 1):
        return None
    cells = entries(layout, sketch, TIMES)
    if not 0 < len(cells) <= _MAX_VARIABLES or trial.schedule is None or trial.better is None:
        return []
    rules: Path = {}
    instance = _traced_instance(layout, sketch, rules)
    if instance is None:
        return None
    try:
        program = _ratio_program(layout, instance, trial.schedule, trial.better, rules)
    except Exception:  # A cost may refuse our numbers, or a schedule may have no plain order.
        return []
    if program is None:
        return []
    path: Path = {}
    try:
        if not (guess and layout.places):
            for algorithm in aim.algorithms:
                path |= _path_of(algorithm, layout, sketch)
        if not 0 < len(path) <= _MAX_ROWS:
            path = _guess(layout, sketch, cells, trial.schedule)
        top = layout.largest_time(sketch.shared) if layout.places else layout.space.max_time
        points = list(_solve(program.rules | path, program, cells, top))
    except (SubjectError, LimitError):
        return None
    fitted = (
        with_values(sketch, {c: c.field.clamp(round(x)) for c, x in zip(cells, point, strict=True)})
        for point in points
    )
    return [other for other in dict.fromkeys(fitted) if other != sketch]


class _Program(NamedTuple):
    """Maximise `above` while each of `below` is at most 1 and the `rules` of the costs hold."""

    above: Traced
    below: list[Traced]
    rules: Path
    largest: int  # The most that a variable need be.


def _ratio_program(
    layout: Layout, instance: Any, schedule: Schedule, better: Schedule, rules: Path
) -> _Program | None:
    """`rules` is where the instance's numbers record their comparisons."""
    below: list[Any]
    problem, largest = layout.problem, layout.space.max_time
    if isinstance(problem.solutions, TableSolutions) and isinstance(schedule, Choice):
        cost = problem.solutions.function
        with contextlib.redirect_stdout(sys.stderr):
            mine, best = (cost(instance, cast("Choice", one).bare()) for one in (schedule, better))
        below, kept = [best], dict(rules)
    else:
        mine = problem.cost(instance, _retimed(layout, instance, schedule))
        rules.clear()  # Whichever term of a maximum is taken, the cost is at least that.
        better = _retimed(layout, instance, better)
        kept = dict.fromkeys(rules, 0)
        best = problem.cost(instance, better)
        below = list({piece.machine: piece.end for piece in better.pieces}.values())
        latest = [end.form for end in below if isinstance(end, Traced) and int(end) == best]
        if getattr(best, "form", None) in latest and int(best) == max(map(int, below)):
            largest = min(largest, 2 * len(below) + 2)  # A time that is not used may exceed 1.
        else:
            below, kept = [best], dict.fromkeys(rules, 0)
    above, below = (best, [mine]) if problem.maximise else (mine, below)
    if problem.maximise:
        kept = dict.fromkeys(rules, 0) | kept
    linear = [one for one in below if isinstance(one, Traced)]
    return _Program(above, linear, kept, largest) if isinstance(above, Traced) and linear else None


def _retimed(layout: Layout, instance: Any, schedule: Schedule) -> Schedule:
    """Return the schedule with the same order on each machine, on another instance."""
    return schedule_from_json(instance, layout.answer(layout.groups_of(schedule)))


def _path_of(algorithm: Algorithm, layout: Layout, sketch: Sketch) -> Path:
    subject = algorithm.function
    if isinstance(subject, PlainFunction):
        return subject.apply(_trace, _portable(layout), sketch, dict(algorithm.settings))
    if isinstance(subject, Subject):
        return {}
    return _trace(lambda x: algorithm.run(x, Ties(sketch.tie_breaks)), layout, sketch, {})


def _portable(layout: Layout) -> Layout:
    """Return the layout without the space's hypothesis, which need not pickle."""
    space = cast("Space", layout.space)
    return replace(space, where=None).layout(layout.zeros) if space.where else layout


def _trace(
    function: Callable[..., object], layout: Layout, sketch: Sketch, settings: Mapping[str, object]
) -> Path:
    path: Path = {}
    try:
        instance = _traced_instance(layout, sketch, path)
        returned = call(function, Given(instance, Ties(sketch.tie_breaks), settings))
        if isinstance(returned, Iterator):
            list(islice(returned, len(sketch.rows) + 1))
        elif isinstance(returned, dict) and {"order", "priority"} & returned.keys():
            schedule_from_json(instance, returned)  # Following the list compares times too.
    except Exception:  # Code may refuse our numbers; that is no fault of the algorithm's.
        return {}
    return path


def _guess(layout: Layout, sketch: Sketch, cells: list[Entry], schedule: Schedule) -> Path:
    """Keep the order of the times, and whether moving one job to another machine would pay."""
    path: Path = {}
    instance = _traced_instance(layout, sketch, path)
    if isinstance(schedule, Choice) or layout.places is None:
        sorted(_traced_values(cells, path).values())
        return path
    allowed = [
        {machine: time for machine, time in enumerate(row) if time is not None}
        for row in instance.times
    ]
    sorted(time for times in allowed for time in times.values())
    loads = [0] * instance.machines
    for job, _, _, home in schedule.pieces:
        loads[home or 0] += allowed[job][home or 0]
    for job, _, _, home in schedule.pieces:
        for machine, time in allowed[job].items():
            operator.lt(loads[machine] + time, loads[home or 0])
    return path


def _traced_values(cells: list[Entry], path: Path) -> dict[Entry, Traced]:
    zeros = (0,) * len(cells)
    return {
        cell: Traced.of(cell.value, (*zeros[:index], 1, *zeros[index + 1 :]), path)
        for index, cell in enumerate(cells)
    }


def _traced_instance(layout: Layout, sketch: Sketch, path: Path) -> Any:
    traced = _traced_values(entries(layout, sketch, TIMES), path)
    return layout.unchecked(with_values(sketch, traced))


def _solve(path: Path, ratio: _Program, cells: list[Entry], top: int) -> Iterator[list[Any]]:
    """Yield the worst point of the path's closure, and a point on the strict side of it."""
    from schedverify.solvers.lp import LinearProgram

    program = LinearProgram()
    for coefficient in ratio.above.form:
        program.add_variable(cost=-coefficient, upper=min(top, ratio.largest))
    for form in path:
        program.add_row({i: c for i, c in enumerate(form) if c}, lower=0)
    for below in ratio.below:
        program.add_row({i: c for i, c in enumerate(below.form) if c}, upper=1)
    closure = program.estimate()
    if closure is None or (largest := max(closure.values)) <= 0:
        return
    if -closure.objective * max(map(int, ratio.below)) <= int(ratio.above) * (1 + 1e-9):
        return
    vertex = [Fraction(value / largest).limit_denominator(10 * top) for value in closure.values]
    grid = common_denominator(vertex)
    yield [value * (top // grid * grid or top) for value in vertex]
    unit = Fraction(largest / top).limit_denominator(10**6 * top)
    if not unit:
        return
    for row, margin in enumerate(path.values()):
        program.set_row_bounds(row, margin * unit, None)
    for variable, cell in enumerate(cells):
        program.set_bounds(variable, min(cell.field.low, top) * unit, unit * top)
    if strict := program.estimate():
        yield [value / unit for value in strict.values]
