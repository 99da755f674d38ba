"""What the search needs to know of a set of instances whose numbers are variables."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias

from schedverify.checker.worst.faults import Fault
from schedverify.checker.worst.forms import Form, Row
from schedverify.core.instance import Instance
from schedverify.core.problem import Value
from schedverify.core.schedule import Schedule
from schedverify.search.symbolic.numbers import Tracer
from schedverify.search.symbolic.simplex import Point

# The job that has each block of variables.
Order: TypeAlias = tuple[int, ...]


class UntraceableError(Exception):
    """A space or an algorithm is beyond tracing. The message says why."""


class Leaf(NamedTuple):
    """The comparisons on one path of the algorithm, and what its model makes of the answer.

    The `outcome` is None where there was no answer, or else `SKIPPED`.
    """

    path: tuple[Row, ...]
    outcome: Hashable


SKIPPED = "skipped"

Known: TypeAlias = tuple[Row, ...]
# The rows at a root, with the leaves below it, and the orders of the jobs that have both.
Trees: TypeAlias = dict[tuple[Known, tuple[Leaf, ...]], list[Order]]


class Rivals(ABC):
    """The feasible solutions, as a tree of choices. Any point that survives it has a real one."""

    variables: int
    rows: list[Row]
    start: Any

    @abstractmethod
    def sides(self, cost: Form) -> tuple[Form, Form, list[Row]]:
        """Return the ratio's numerator and its denominator, and the rows that define them."""

    @abstractmethod
    def choose(self, state: Any, point: Point) -> Hashable:
        """Return a choice that may cut the point off, or None if it has a whole solution."""

    @abstractmethod
    def options(self, state: Any, choice: Any) -> Sequence[tuple[Any, list[Row]]]:
        """Return the state after each option, and the rows that it adds."""

    def settled(self, state: Any, point: Point) -> list[Row]:
        """Return the rows of the options that a point has taken without being asked."""
        return []


class InstanceModel(ABC):
    """Instances of `tasks` jobs, one for each point of `domain`.

    Variables 0 and 1 are the constant and the rival's value. `falling` says that the jobs are
    listed longest first, where that has a meaning. Only a model that `is_symmetric` takes orders.
    """

    tasks: int
    variables: int
    domain: list[Row]
    falling: list[Row] | None
    is_symmetric = False
    is_whole = False

    @abstractmethod
    def instance(self, value: Value, order: Order) -> Instance:
        """Return the instance in which each form has its value."""

    def builder(self, symbolic: Instance) -> Callable[[Value], Instance]:
        """Return what makes a plain instance of a symbolic one, as quickly as may be."""
        return lambda value: self.instance(value, ())

    @abstractmethod
    def outcome(
        self, instance: Instance, schedule: Schedule, order: Order, tracer: Tracer
    ) -> Hashable:
        """Return what matters of a symbolic schedule, in the variables' own order of the jobs."""

    @abstractmethod
    def faults(self, outcome: Any) -> list[Fault]:
        """Return the ways in which an outcome could be infeasible or cost too much."""

    @abstractmethod
    def rivals(self, is_sorted: bool) -> Rivals:
        """Return the feasible solutions."""

    def trace_solutions(self, tracer: Tracer, root: Any) -> Any:
        """Return whatever `rivals` needs from users' code. It comes back by `learn`."""
        return None

    def learn(self, solutions: Any) -> None:
        """Keep what `trace_solutions` returned in another process."""
        return

    def usual_order(self, outcome: Any) -> tuple[Order, Any] | None:
        """Return a renumbering that makes many leaves alike, and the outcome under it."""
        return None

    def renumbered(self, row: Row, order: Order) -> Row:
        """Return the same row, once job `order[k]` is called k."""
        raise NotImplementedError
