"""Every real instance of a size, as finitely many cases whose numbers are variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count, pairwise, permutations, product
from typing import Any, NamedTuple

from ..shops import NAMED, SHOPS, WITH_DUE_DATES, read_name
from ..values import Number, amount, record, require, whole
from .forms import ONE, ZERO, Form, Row, above, at_least, scale, trimmed, variable

MAX_MACHINES = 12
MAX_TASKS = 40
# Every route of a job shop is listed, and there are over m! of them.
MAX_ROUTED_MACHINES = 8
# A sum has a linear piece for each way to choose one for every job. Preemption has as many windows.
MAX_PIECES = 1024

_MAKESPAN = {
    "identical": ("P", ""),
    "restricted": ("P", "M"),
    "replicated": ("P", "copies"),
    "unrelated": ("R", ""),
}
_DATES = {"r", "q", "d", "deadlines", "ready"}


class Scope(NamedTuple):
    """A problem in three fields, on so many machines. `fixed` fields have one value each."""

    environment: str
    constraints: frozenset[str]
    objective: str
    machines: int
    fixed: dict[str, Number]

    @property
    def is_shop(self) -> bool:
        """Whether a job runs on every machine."""
        return self.environment in SHOPS

    @property
    def is_timed(self) -> bool:
        """Whether it matters when jobs run, and not only where."""
        timing = self.is_shop or bool(self.constraints & {"r", "q", "deadline", "prec"})
        return timing or self.objective not in ("Cmax", "Cmin", "bins")

    @property
    def has_one_time(self) -> bool:
        """Whether a job has one length, by which jobs can be sorted."""
        return self.environment in "1P"

    @property
    def fields(self) -> set[str]:
        """The names of an instance's numbers, which are what can be fixed."""
        has, objective = self.constraints, self.objective
        named = {
            "deadlines": "deadline" in has,
            "d": objective in WITH_DUE_DATES,
            "w": objective.startswith("sum w"),
        }
        return {
            "p",
            *has & {"r", "q", "ready", "slots", "capacity"},
            *(key for key in named if named[key]),
        }

    def require_size(self, tasks: int) -> None:
        """Refuse so many jobs if a single case of them would take too long to set up."""
        ways = self.machines if self.environment == "O" else 1
        ways = ways + (self.objective[-1] in "TU") if self.objective.startswith("sum") else 1
        ways = max(ways, 1 + ("pmtn" in self.constraints and self.is_timed))
        require(tasks <= MAX_TASKS, f"a proof has at most {MAX_TASKS} jobs")
        require(ways**tasks <= MAX_PIECES, f"with {tasks} jobs, there are over {MAX_PIECES} pieces")

    def in_words(self, most: int) -> str:
        """Say which instances the cases of up to `most` jobs hold. A problem may allow others."""
        free, has = self.fields - self.fixed.keys(), self.constraints
        words = {
            "all positive real times": "p" in free,
            "all real data": "p" not in free,
            "positive weights": "w" in free,
            "dates from 0 up": free & _DATES,
            "a deadline for each job": "deadline" in has,
            "no machine barred": self.environment == "R" and "M" not in has,
            "each job on at least one machine": "skipping" in has,
            "each job on every machine": self.environment == "J" and "skipping" not in has,
            "no machine visited twice": self.environment == "J",
            f"up to {most} slots": "slots" in free,
        }
        return ", ".join(text for text in words if words[text])


class Job(NamedTuple):
    """`times` has the machines that can run the job; in a shop, in the order of its route."""

    size: Form
    times: dict[int, Form]
    copies: int
    release: Form
    tail: Form
    deadline: Form
    due: Form
    weight: Form
    after: tuple[int, ...]


@dataclass(frozen=True)
class Case:
    """The jobs' variables begin at number `first`, and each job has `width` of them.

    The instances are the points at which every row of `domain` holds. In a `symmetric` case, any
    renumbering of the jobs gives another of its instances.
    """

    scope: Scope
    jobs: list[Job]
    ready: list[Form]
    capacity: Form
    slots: int
    first: int
    width: int
    domain: list[Row]
    symmetric: bool

    @property
    def variables(self) -> int:
        """The number of variables, before those that a rival adds."""
        return self.first + self.width * len(self.jobs)

    @property
    def falling(self) -> list[Row]:
        """The rows that say that the jobs are listed longest first."""
        return [at_least(job.size, following.size) for job, following in pairwise(self.jobs)]

    def renumbered(self, form: Form, order: Sequence[int]) -> Form:
        """Return the same form, once job `order[k]` is called k."""
        full = [*form, *[0] * (self.variables - len(form))]
        moved = (self.first + job * self.width + k for job in order for k in range(self.width))
        return trimmed([*full[: self.first], *(full[place] for place in moved)])


def read_scope(fields: dict[str, Any]) -> Scope:
    """Read a proof's `problem`, `family`, `machines` and `fixed`; refuse what is not linear."""
    problem, family = fields["problem"], fields.get("family")
    require(type(problem) is str, "the problem is not a name")
    if problem == "makespan":
        require(family in list(_MAKESPAN), f"the family is not one of {', '.join(_MAKESPAN)}")
        environment, constraint = _MAKESPAN[str(family)]
        named, constraints, objective = None, constraint.split(), "Cmax"
    else:
        require(problem == "bin-packing" or problem not in NAMED, f"{problem} has no proofs")
        environment, named, constraints, objective = read_name(problem)
    if environment in SHOPS:
        families = ["complete"] + ["skipping"] * ("prmu" not in constraints)
        require(family in families, f"the family is not one of {', '.join(families)}")
        constraints += ["skipping"] * (family == "skipping")
    else:
        require(problem == "makespan" or family is None, "this problem has no families")
    machines = whole(fields.get("machines", named), "machines", MAX_MACHINES)
    require(named in (None, machines), "the problem names another number of machines")
    require(environment != "J" or machines <= MAX_ROUTED_MACHINES, "there are too many routes")
    has = frozenset(constraints)
    scope = Scope(environment, has, objective, machines, {})
    given = record(fields.get("fixed", {}), "fixed", [], scope.fields)
    fixed = {name: amount(value, f"the fixed {name}") for name, value in given.items()}
    require(all(fixed.get(name, 1) for name in ("p", "capacity")), "a size is fixed at 0")
    require(type(fixed.get("slots", 1)) is int, "the fixed slots are not whole")
    require("p=1" not in has or fixed.setdefault("p", 1) == 1, "a time is not 1")
    scope = scope._replace(fixed=fixed)
    is_product = objective in ("sum wC", "sum wF", "sum wT") and "w" not in fixed
    is_linear = environment != "Q" and objective != "sum L^2" and not is_product
    require(is_linear, f"the cost of {problem} is not piecewise linear")
    require(objective != "Cmin" or not scope.is_timed, "Cmin is covered only without dates")
    wraps = environment == "P" and has <= {"pmtn", "p=1"} and objective == "Cmax"
    alone = environment == "1" and not has & {"prec", "ready"} and objective != "Cmin"
    require("pmtn" not in has or wraps or alone, f"preemption is not covered in {problem}")
    return scope


def cases(scope: Scope, tasks: int, most: int) -> Iterator[Case]:
    """Yield a case for each choice of what is not a number, in the order that a proof keeps.

    A machine has up to `most` slots: the most jobs in any case of the proof.
    """
    has, machines = scope.constraints, range(scope.machines)
    lengths = range(1 if has & {"M", "skipping"} else scope.machines, scope.machines + 1)
    arrange = permutations if scope.environment == "J" else combinations
    routes = [route for length in lengths for route in arrange(machines, length)]
    kinds = list(product(routes, range(1, scope.machines + 1) if "copies" in has else [1]))
    slots: Sequence[int] = [tasks]
    if "slots" in has:
        slots = [int(scope.fixed["slots"])] if "slots" in scope.fixed else range(1, most + 1)
    for limit in (limit for limit in slots if limit * scope.machines >= tasks):
        for after in precedences(tasks) if "prec" in has else [((),) * tasks]:
            for chosen in product(kinds, repeat=tasks):
                yield _case(scope, chosen, after, limit)


def precedences(tasks: int) -> Iterator[tuple[tuple[int, ...], ...]]:
    """Yield each job's predecessors, for every directed graph without a cycle."""
    pairs = list(combinations(range(tasks), 2))
    for directions in product((0, 1, -1), repeat=len(pairs)):
        arcs = [pair[::way] for pair, way in zip(pairs, directions, strict=True) if way]
        left = set(range(tasks))
        while free := left - {b for a, b in arcs if a in left}:
            left -= free
        if not left:
            yield tuple(tuple(sorted(a for a, b in arcs if b == job)) for job in range(tasks))


def _case(
    scope: Scope,
    kinds: Sequence[tuple[tuple[int, ...], int]],
    after: Sequence[tuple[int, ...]],
    slots: int,
) -> Case:
    has, present = scope.constraints, scope.fields
    numbers, domain = count(2), [above(ONE, ZERO)]

    def field(name: str, is_present: bool, neutral: Form = ZERO) -> Form:
        """A field that is 1 where it is absent is positive."""
        if not is_present or name in scope.fixed:
            return scale(ONE, scope.fixed[name]) if is_present else neutral
        form = variable(next(numbers))
        domain.extend([above(form, ZERO)] if neutral else [])
        return form

    capacity = field("capacity", "capacity" in present, ONE)
    ready = [field("ready", "ready" in has) for _ in range(scope.machines)]
    first, jobs = next(numbers), []
    numbers = count(first)
    for (route, copies), earlier in zip(kinds, after, strict=True):
        size = field("p", scope.has_one_time, ONE)
        row = [field("p", not scope.has_one_time, size) for _ in ready]
        r, q, deadline, due = (field(key, key in present) for key in ("r", "q", "deadlines", "d"))
        weight, times = field("w", "w" in present, ONE), {i: row[i] for i in route}
        jobs.append(Job(size, times, copies, r, q, deadline, due, weight, earlier))
        domain.extend([at_least(capacity, size)] if "capacity" in present else [])
    width = (next(numbers) - first) // len(jobs)
    symmetric = len(set(kinds)) == 1 and not any(after) and "contiguous" not in has
    return Case(scope, jobs, ready, capacity, slots, first, width, domain, symmetric)
