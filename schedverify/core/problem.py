"""A scheduling problem as one object, and the parts that it may declare."""

import os
import pickle
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, partial
from random import Random
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, cast
from weakref import WeakValueDictionary

from schedverify.checker import InvalidCertificateError
from schedverify.core.arguments import require_types
from schedverify.core.blame import located, parameters_of, require_arguments
from schedverify.core.built_in import built_in_problem, is_reserved
from schedverify.core.family import Family
from schedverify.core.instance import Instance
from schedverify.core.layout import Layout, Sketch
from schedverify.core.optimum import Budget, Ceiling, Optimum
from schedverify.core.reduction import Reduction
from schedverify.core.schedule import Schedule
from schedverify.core.solutions import Solutions
from schedverify.core.table import declaration
from schedverify.core.table.declaration import PLACEMENTS, TableGame
from schedverify.core.table.fields import FieldNames, Table
from schedverify.core.table.solutions import TableSolutions
from schedverify.core.validation import Document
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, simplest

if TYPE_CHECKING:
    from schedverify.checker.worst.cases import Case
    from schedverify.checker.worst.forms import Form


# The keys that belong to the whole instance, and not to one job.
SHARED = ("machines", "capacity", "slots", "speeds", "ready")
DELAY_COSTS = ("weight", "release", "due", "cost", "power", "points")
# The optimum if it is strictly better than the cutoff, or if there is no cutoff; otherwise None.
ExactSearch: TypeAlias = Callable[[Any, Number | None, Budget], Optimum | None]
# Z3's schedule within the ceiling, or None. It shares no code with the search that it confirms.
Encoding: TypeAlias = Callable[[Any, Ceiling], Schedule | None]
# A good schedule, from a feasible one or from nothing, in about so many steps.
LocalSearch: TypeAlias = Callable[[Any, Schedule | None, int, Random], Schedule]
# Gives a linear form its number, plain or symbolic.
Value: TypeAlias = Callable[["Form"], Any]

_OWN_MOVES = 0.25


class Fields(NamedTuple):
    """What a problem takes from a file, so that a reader needs to know no problem.

    The default is that of a user's own, whose `table` names its fields.

    Attributes:
        times: A job has "one" time; or a "choice" of machines, with a time on each; or work on
            "every" machine; or a "route"; or "operations", each with a choice of machines. In a
            graph, the work is on the "edges".
        keys: Its other fields, under their keys in JSON.
        shapes: The kinds of file that are meant for it: a letter of three-field notation, or
            "bins", "graph", "tasks" (a task graph) or "concurrent" (customer orders).
        environment: Its letter, if it is in three-field notation.
        machines: Their number, if its name gives that.
        preemptive: Whether a job may be interrupted.
        unit_times: Whether every time is 1, so that a file needs none.
        weights_by_machine: Whether a job's weight may depend on its machine.
    """

    times: Literal["one", "choice", "every", "route", "operations", "edges", "own"] = "own"
    keys: tuple[str, ...] = ()
    shapes: tuple[str, ...] = ()
    environment: str = ""
    machines: int | None = None
    preemptive: bool = False
    unit_times: bool = False
    weights_by_machine: bool = False


class Move(NamedTuple):
    """A problem's own move, for `share` of a hunt's steps.

    `change(layout, sketch, better, tasks, random)` returns a sketch of at most `tasks` rows;
    `better` is the best schedule known of the sketch's instance.
    """

    change: Callable[[Layout, Sketch, Schedule, int, Random], Sketch]
    share: float


class Tracing(NamedTuple):
    """`build(name, case, value)` makes an instance of one of the checker's cases, for a proof.

    With `names_family`, the checker needs the space's family as well as the problem's name.
    A problem without this is traced through its solutions and its cost, which is slower.
    """

    build: Callable[[str, "Case", Value], Instance]
    names_family: bool = False


class LoadGame(NamedTuple):
    """Declares that a job is one `time`, and that the cost is `of_loads(loads)` in any order.

    So machines of one speed are interchangeable, and the order of the jobs does not matter.
    An instance `needs` further keys: `speeds`, which divide the loads, or a bin's `capacity`.
    """

    of_loads: Callable[[Sequence[Number]], Number]
    needs: tuple[str, ...] = ()


class ProblemName(str):
    """The name of a user's problem. It carries the problem, which no catalogue knows."""

    definition: "Problem"

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self.definition, "name")


class Problem:
    """A problem: its instances, its solutions and their cost. All else is optional.

    The short form names the fields and a kind of solution, from which the reader, the solutions,
    the family, the optimum and the local search are made. The long form gives those parts itself.
    """

    def __init__(
        self,
        name: str,
        *,
        jobs: FieldNames | None = None,
        shared: FieldNames = (),
        solution: str | Callable[[Any], Iterable[Any]] | Solutions[Any],
        cost: Callable[[Any, Any], Any],
        maximise: bool = False,
        machines: bool | None = None,
        objective: str = "",
        optimum: ExactSearch | Callable[[Any], object] | None = None,
        bounds: Sequence[Any] = (),
        moves: Sequence[Move | Callable[[dict[str, Any], Random], object]] = (),
        chart: Callable[[Any, Any], Iterable[Sequence[Any]]] | None = None,
        read: Callable[[Document], Instance] | None = None,
        fields: Fields | None = None,
        families: Sequence[Family] = (),
        encoding: Encoding | None = None,
        improve: LocalSearch | None = None,
        algorithms: Sequence[Any] = (),
        secondary_score: Callable[[Any, Number], float] | None = None,
        tracing: Tracing | None = None,
        reductions: Sequence[Reduction] = (),
        online: LoadGame | None = None,
    ) -> None:
        """Declare a problem.

        Args:
            name: What instances and results call it.
            jobs: The fields that each job has: names of whole numbers from 1 to the space's
                `max_time`, or a dict from names to ranges such as `(0, None)`.
            shared: The fields that the instance has once, in the same form.
            solution: `"order"`, `"assignment"`, `"groups"`, `"batches"`, `"subset"`, or a function
                that yields every solution of an instance. In the long form, a `Solutions`.
            cost: `cost(instance, solution)` is an exact number, or None if that is infeasible.
            maximise: Whether larger values are better.
            machines: Whether an instance has `m` machines. Without, an assignment or groups may
                use any number of bins. By default those two kinds have machines, unless a shared
                field is called `capacity`.
            objective: The objective in words, for the first lines of results.
            optimum: `optimum(instance)` returns an optimal solution fast. It steers hunts, which
                check it on a share of their instances. In the long form, an `ExactSearch`.
            bounds: Each `bound(instance)` is a value that no solution beats, by which a hunt
                skips dull instances. In the long form, a `Bound` with a witness for the checker.
            moves: Each `move(fields, random)` changes a dict of an instance's fields, as a
                further step of a hunt. In the long form, a `Move`.
            chart: `chart(instance, solution)` yields (job, start, end, machine) for each bar.
            read: Makes an instance of a JSON document, in place of `jobs` and `shared`.
            fields: In the long form, what the readers of tables and benchmark files give it.
            families: The kinds of instance that searches range over, the default first.
            encoding: A Z3 encoding, which confirms an optimum.
            improve: A local search, for instances of any size.
            algorithms: Each `Algorithm` that belongs to no paper.
            secondary_score: `secondary_score(instance, cost)` tells `hunt` which of two equal
                ratios is nearer to a worse one.
            tracing: Builds the instances of the checker's cases, for `worst --proof`.
            reductions: Other problems as which its instances can be stated.
            online: In the long form, how `game` plays it. Assignments and groups need none.
        """
        declared = {key: value for key, value in locals().items() if key not in ("self", "name")}
        self._declared = declared
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"a problem needs a name on one line, found {brief(name)}")
        self.is_built_in = jobs is None and is_reserved(name)
        if not self.is_built_in:
            if is_reserved(name) and "|" not in name:
                raise InputError(f"the name {name!r} belongs to a built-in problem")
            others = sorted(declared.keys() - {"jobs", "shared", "solution"})  # Those have hints.
            require_types(Problem.__init__.__annotations__, {key: declared[key] for key in others})
            name, self._token = ProblemName(name), os.urandom(8)
            name.definition = _DECLARED[self._token] = self
        self.name: str = name
        self.maximise = bool(maximise)
        self.objective = objective or f"the value of {located(cost)}"
        self.reload: Callable[[], Problem] | None = None
        self.table: Table | None = None
        self.online: LoadGame | TableGame | None = online
        require_arguments(cost, "cost", "the instance", "a solution")
        self.fast_optimum: Callable[..., Any] | None = None
        self.optimum: ExactSearch | None = None
        if optimum and (takes := parameters_of(optimum).accept)(3) and not takes(1):
            self.optimum = cast("ExactSearch", optimum)
        elif optimum:
            require_arguments(optimum, "optimum", "the instance")
            self.fast_optimum = optimum
        if not isinstance(solution, Solutions):
            self.table, kind = declaration.declare_table(name, jobs, shared, solution, machines)
            solution = own = TableSolutions(kind, cost, self.maximise, chart)
            self.online = TableGame(self.table, own) if kind.key in PLACEMENTS else None
            read, cost, improve = self.table.read, own.cost, improve or own.improve
            families = [declaration.table_family(self.table, kind, enumerated=optimum is None)]
            moves = [
                move
                if isinstance(move, Move)
                else Move(declaration.table_move(move), _OWN_MOVES / len(moves))
                for move in moves
            ]
        if read is None or not families:
            raise InputError("a problem with its own `Solutions` needs `read` and `families`")
        self.read = read
        self.fields = fields or Fields()
        self.solutions: Solutions[Any] = solution
        self.cost = cost
        self.families = {family.name: family for family in families}
        self.encoding = encoding
        self.improve = improve
        self.bounds = tuple(bound for bound in bounds if not callable(bound))
        self.estimates = tuple(bound for bound in bounds if callable(bound))
        self.moves = cast("tuple[Move, ...]", tuple(moves))
        self.algorithms = tuple(algorithms)
        self.secondary_score = secondary_score
        self.tracing = tracing
        self.reductions = tuple(reductions)
        self.solved_by = next((one for one in reductions if one.solves), None)

    def is_better(self, value: Number, other: Number) -> bool:
        """Whether the objective value `value` is strictly better than `other`."""
        return value > other if self.maximise else value < other

    @property
    def goal(self) -> str:
        """The objective as a phrase, such as "minimise the largest load"."""
        return f"{'maximise' if self.maximise else 'minimise'} {self.objective}"

    def evaluate(self, instance: Document, solution: object, /) -> Number:
        """Return the cost of a certificate's `solution` to its `instance`, both as parsed JSON.

        Raises `InvalidCertificateError` where either is malformed, or the solution is infeasible.
        """
        try:
            read = self.read(instance)
            schedule = self.solutions.read(read, solution)
        except InputError as error:
            raise InvalidCertificateError(str(error)) from None
        for violation in self.solutions.violations(read, schedule):
            raise InvalidCertificateError(violation.message)
        return simplest(self.cost(read, schedule))

    def __repr__(self) -> str:
        return f"Problem({str(self.name)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        """A fork of this process has the problem already. Any other makes it again."""
        if self.is_built_in:
            return built_in_problem, (self.name,)
        return _restored, (self._token, self._recipe)

    @cached_property
    def _recipe(self) -> bytes | None:
        import cloudpickle

        try:
            recipe: bytes = cloudpickle.dumps(
                self.reload or partial(Problem, str(self.name), **self._declared)
            )
        except Exception:  # It holds something that does not pickle, and so serves in forks alone.
            return None
        return recipe


_DECLARED: WeakValueDictionary[bytes, Problem] = WeakValueDictionary()


def _restored(token: bytes, recipe: bytes | None) -> Problem:
    return _DECLARED.get(token) or _made_again(token, recipe)


@cache
def _made_again(token: bytes, recipe: bytes | None) -> Problem:
    if recipe is None:
        raise InputError("the problem cannot be sent to another process; name it as FILE.py:NAME")
    problem: Problem = pickle.loads(recipe)()
    problem._token = token
    return problem


def latest_declared(name: str) -> Problem | None:
    """Return the problem that this process last declared under a name."""
    return next((one for one in reversed(list(_DECLARED.values())) if one.name == name), None)
