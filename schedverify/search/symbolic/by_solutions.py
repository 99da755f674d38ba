"""Models of any problem: its layout builds the instances, and each solution's cost is traced."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise, product
from typing import Any, TypeAlias

from schedverify.checker.worst.faults import Fault
from schedverify.checker.worst.forms import (
    ONE,
    RIVAL,
    ZERO,
    Form,
    Row,
    above,
    add,
    at_least,
    minus,
    scale,
    variable,
)
from schedverify.core.instance import Instance
from schedverify.core.layout import Field, Sketch
from schedverify.core.problem import Value
from schedverify.core.schedule import Schedule
from schedverify.core.solutions import Solutions
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.search.symbolic.models import InstanceModel, Order, Rivals, UntraceableError
from schedverify.search.symbolic.numbers import Tracer, form_of
from schedverify.search.symbolic.regions import Region
from schedverify.search.symbolic.simplex import Point

# A field with at most so many values is tried at each of them.
_FEW_VALUES = 4
_MOST_CELLS = 200_000

# Where these rows hold, some solution has this value.
Cell: TypeAlias = tuple[tuple[Row, ...], Form]


class SpaceBySolutions:
    """It has no `heading`, since the checker runs no code of a user's."""

    heading: Document | None = None

    def __init__(self, space: Space) -> None:
        if type(space.definition.solutions).every is Solutions.every:
            raise UntraceableError(f"the cost of {space.problem} has no piecewise linear model")
        self.space, self.layout = space, space.layout()
        wider = replace(space, max_time=space.max_time + 10**6).layout()
        pairs = zip(*([*one.columns, *one.shared] for one in (self.layout, wider)), strict=True)
        self.is_open = {field: field.high != other.high for field, other in pairs}
        self.numbers = ", ".join(self._in_words(field) for field in self.is_open if field.name)
        self.numbers = self.numbers or "all real values in the ranges of the fields"

    def _in_words(self, field: Field) -> str:
        top = "up" if self.is_open[field] else f"to {field.high}"
        return f"{'real' if self.is_real(field) else 'whole'} {field.name} from {field.low} {top}"

    def is_real(self, field: Field) -> bool:
        """Whether a field is a variable."""
        return self.is_open[field] or field.high - field.low >= _FEW_VALUES

    def models(self, tasks: int) -> Iterator[InstanceModel]:
        """Yield a model for each value of the fields that have few."""
        fields = [*self.layout.shared, *self.layout.columns * tasks]
        values = [[None] if self.is_real(f) else range(f.low, f.high + 1) for f in fields]
        return (_ModelBySolutions(self, tasks, fields, chosen) for chosen in product(*values))


class _ModelBySolutions(InstanceModel):
    """An outcome is the solution's cost."""

    is_whole = True

    def __init__(
        self, space: SpaceBySolutions, tasks: int, fields: list[Field], values: Sequence[int | None]
    ) -> None:
        self.tasks, self.variables, self.domain = tasks, 2, [above(ONE, ZERO)]
        self._layout, self._problem = space.layout, space.space.definition
        self._cells: list[Cell] = []
        forms = []
        for field, value in zip(fields, values, strict=True):
            forms.append(variable(self.variables) if value is None else scale(ONE, value))
            if value is None:
                self.variables += 1
                self.domain.append(at_least(forms[-1], scale(ONE, field.low)))
                highest = at_least(scale(ONE, field.high), forms[-1])
                self.domain += [highest] * (not space.is_open[field])
        first, columns = len(space.layout.shared), space.layout.columns
        self._shared = forms[:first]
        self._rows = [forms[first + j * len(columns) :][: len(columns)] for j in range(tasks)]
        times = [k for k, field in enumerate(columns) if field.kind == "time"]
        self.falling = None
        if len(times) == 1:
            self.falling = [at_least(a[times[0]], b[times[0]]) for a, b in pairwise(self._rows)]

    def instance(self, value: Value, order: Order) -> Instance:
        rows = tuple(tuple(map(value, row)) for row in self._rows)
        return self._layout.build(Sketch(rows, tuple(map(value, self._shared))))

    def outcome(
        self, instance: Instance, schedule: Schedule, order: Order, tracer: Tracer
    ) -> Hashable:
        if next(self._problem.solutions.violations(instance, schedule), None):
            return None
        return form_of(self._problem.cost(instance, schedule))

    def faults(self, outcome: Form | None) -> list[Fault]:
        return [Fault((), outcome)]

    def trace_solutions(self, tracer: Tracer, root: Region) -> list[Cell]:
        def instance() -> Instance:
            return self.instance(tracer.number, ())

        def value(solution: Schedule) -> Any:
            return self.outcome(instance(), solution, (), tracer)

        def listed() -> list[Schedule]:
            return list(islice(self._problem.solutions.every(instance()), _MOST_CELLS + 1))

        # Which solutions there are may depend on the instance. Each is traced only once.
        solutions: dict[Schedule, None] = {}
        cells: dict[Cell, None] = {}
        for count, some in enumerate(tracer.every_path(root, listed)):
            solutions |= dict.fromkeys(some)
            if max(count, len(solutions)) > _MOST_CELLS:
                tracer.refuse("has too many solutions to trace")
        for solution in solutions:
            for form in tracer.every_path(root, lambda: value(solution)):  # noqa: B023
                if form is not None:
                    cells[tracer.region.path, form] = None
                if len(cells) > _MOST_CELLS:
                    tracer.refuse("has too many solutions to trace")
        return list(cells)

    def learn(self, solutions: list[Cell]) -> None:
        self._cells = solutions or []

    def rivals(self, is_sorted: bool) -> Rivals:
        falling = (self.falling or []) if is_sorted else []
        return _Cells(self._cells, self.variables, [*self.domain, *falling], self._problem.maximise)


class _Cells(Rivals):
    """A state is a node of a tree of rows, in which cells share what they begin with.

    Values may be negative, so a new variable holds each one's part below 0.
    """

    def __init__(self, cells: list[Cell], first: int, rows: list[Row], maximise: bool) -> None:
        self.variables = first + (3 if maximise else 1)
        self.rows, self.maximise = rows, maximise
        self._debt, self._own, self._own_debt = (variable(first + k) for k in range(3))
        self._value = minus(RIVAL, self._debt)
        self.start = {}
        for path, form in cells:
            node = self.start
            for row in path:
                node = node.setdefault(row, {})
            node[at_least(form, self._value) if maximise else at_least(self._value, form)] = None

    def sides(self, cost: Form) -> tuple[Form, Form, list[Row]]:
        if not self.maximise:
            return add(cost, self._debt), RIVAL, []
        own = at_least(minus(self._own, self._own_debt), cost)
        return add(self._value, self._own_debt), self._own, [own]

    def choose(self, state: Any, point: Point) -> Hashable:
        return None if state is None else "solution"

    def options(self, state: Any, choice: Any) -> Sequence[tuple[Any, list[Row]]]:
        return [(child, [row]) for row, child in state.items()]
