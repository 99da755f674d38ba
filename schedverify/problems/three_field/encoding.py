"""The encodings by which Z3 answers: is there a schedule within a ceiling?"""

from fractions import Fraction
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from schedverify.core.optimum import Ceiling
from schedverify.core.schedule import Piece, Schedule
from schedverify.errors import LimitError
from schedverify.exact.numbers import Number, common_denominator, divide
from schedverify.problems.three_field.instance import Operation, ThreeField
from schedverify.problems.three_field.sharing import interleave, joined
from schedverify.solvers.formula import Formula, Term, call, negation, neighbouring_twins, total


def find_schedule(instance: ThreeField, ceiling: Ceiling) -> Schedule | None:
    """Return a schedule that is at least as good as the ceiling, or None if there is none."""
    has, objective = instance.notation.constraints, instance.notation.objective
    # With one order on every machine, a job gains nothing by a break.
    is_cut = "pmtn" in has and "prmu" not in has
    if is_cut and ("contiguous" in has or objective.name == "sum L^2"):
        raise LimitError(f"{instance.problem} has no encoding for Z3")
    formula = Formula()
    plan = Preemptive(instance, formula) if is_cut else Unbroken(instance, formula)
    for job, leaves in enumerate(plan.leaves):
        formula.require(">=", leaves, instance.releases[job])
        for other in instance.after[job]:
            formula.require(">=", leaves, plan.leaves[other])
        if (deadline := instance.deadlines[job]) is not None:
            formula.require("<=", leaves, deadline - instance.tails[job])
    _limit_groups(instance, formula, plan.on)
    if not is_cut:
        ceiling = _on_the_grid(instance, ceiling)
    relation = (">" if objective.maximise else "<") + ("" if ceiling.strict else "=")
    for term in _costs(instance, formula, plan):
        formula.require(relation, term, ceiling.value)
    return plan.schedule() if formula.solve() else None


class _Piece(NamedTuple):
    """A piece that the schedule has where the literal `chosen` holds."""

    job: int
    machine: int
    time: Number
    start: str
    chosen: str = "true"

    @property
    def end(self) -> str:
        return call("+", self.start, self.time)


class _Task(NamedTuple):
    """It starts after the events `waits_for`, and ends by the event `end`."""

    job: int
    steps: list[Operation]
    waits_for: list[Term]
    end: str


def _limit_groups(instance: ThreeField, formula: Formula, on: list[dict[int, str]]) -> None:
    for machine in range(instance.machines) if on else ():
        here = [row.get(machine, "false") for row in on]
        if instance.slots is not None:
            formula.at_most([(1, each) for each in here if each != "false"], instance.slots)
        if "contiguous" in instance.notation.constraints:
            opens = [
                call("and", b, negation(a)) for a, b in zip(["false", *here], here, strict=False)
            ]
            formula.at_most([(1, each) for each in opens], 1)


def _costs(instance: ThreeField, formula: Formula, plan: "Preemptive | Unbroken") -> list[Term]:
    """Return terms that are all within the ceiling just where the cost is."""
    objective = instance.notation.objective
    if objective.name == "Cmin":
        return [total(terms, r) for terms, r in zip(plan.loads(), instance.ready, strict=True)]
    if objective.name == "sum L^2":
        # Each variable is 0 or 1, so its product with the load is a choice.
        squares: list[Term] = []
        for terms, ready in zip(plan.loads(), instance.ready, strict=True):
            load = total(terms, ready)
            squares.append(call("*", ready, load))
            for at, (time, name) in enumerate(terms):
                both = formula.variable("Real")
                formula.require(">=", both, 0)
                formula.clause(call("<=", name, 0), call(">=", both, total(terms[:at])))
                squares.append(total([(time * (time + ready), name), (2 * time, both)]))
        return [call("+", 0, *squares)]
    excesses = [
        call("+", leaves, tail - date)
        for leaves, tail, date in zip(plan.leaves, instance.tails, instance.dates, strict=True)
    ]
    if not objective.is_sum:
        return [*excesses] or [0]
    paid = []
    for excess, weight in zip(excesses, instance.weights, strict=True):
        name = formula.variable("Real")
        formula.require(">=", name, 0)
        if objective.name.endswith("U"):
            formula.clause(call("<=", excess, 0), call(">=", name, 1))
        else:
            formula.require(">=", name, excess)
        paid.append((weight, name))
    return [total(paid)]


def _on_the_grid(instance: ThreeField, ceiling: Ceiling) -> Ceiling:
    """Without preemption, the optimum is a multiple of a unit. Round the ceiling to one."""
    steps_of = instance.stops if instance.notation.is_shop else instance.choices
    times = [time for job in instance.jobs for _, time in steps_of(job)]
    times += instance.releases + instance.tails + instance.dues + instance.ready
    objective = instance.notation.objective
    parts = common_denominator(times) ** objective.degree * common_denominator(instance.weights)
    sign = -1 if objective.maximise else 1
    return Ceiling(Fraction(sign * ceiling.scaled(sign * parts), parts), strict=False)


class Unbroken:
    """Schedules without preemption: a start for each piece, and no two at once.

    `leaves[job]` is no earlier than the job's last end. `on[job][machine]` is its choice.
    """

    def __init__(self, instance: ThreeField, formula: Formula) -> None:
        self.instance, self.formula = instance, formula
        self.leaves = [formula.variable("Real") for _ in instance.jobs]
        self.on: list[dict[int, str]] = []
        add_job = self._add_operations if instance.notation.is_shop else self._add_choices
        self.pieces = [piece for job in instance.jobs for piece in add_job(job)]
        for piece in self.pieces:
            formula.require(">=", piece.start, instance.releases[piece.job])
            for other in instance.after[piece.job]:
                formula.require(">=", piece.start, self.leaves[other])
            self._if(piece, call(">=", piece.start, instance.ready[piece.machine]))
            self._if(piece, call("<=", piece.end, self.leaves[piece.job]))
        self.ranks = [formula.variable("Real") for _ in instance.jobs]
        for machine in range(instance.machines):
            self._one_at_a_time([p for p in self.pieces if p.machine == machine and p.time])
        if self.on:
            self._number_alike_machines()

    def loads(self) -> list[list[tuple[Number, str]]]:
        """Return each machine's work, as multiples of variables that are 0 or 1."""
        found: list[list[tuple[Number, str]]] = [[] for _ in self.instance.ready]
        for piece in self.pieces:
            found[piece.machine].append((piece.time, self.formula.indicator(piece.chosen)))
        return found

    def schedule(self) -> Schedule:
        """Return the model's schedule."""
        pieces = []
        for job, machine, time, name, chosen in self.pieces:
            if chosen == "true" or self.formula.holds(chosen):
                start = self.formula.value(name)
                pieces.append(Piece(job, start, start + time, machine))
        return Schedule(tuple(pieces))

    def _if(self, piece: _Piece, statement: str) -> None:
        self.formula.clause(negation(piece.chosen), statement)

    def _add_choices(self, job: int) -> list[_Piece]:
        formula, start = self.formula, self.formula.variable("Real")
        choices = self.instance.choices(job)
        pieces = [_Piece(job, i, time, start, formula.variable("Bool")) for i, time in choices]
        self.on.append({piece.machine: piece.chosen for piece in pieces})
        formula.clause(*self.on[job].values())
        for first, second in combinations(pieces, 2):
            self._if(first, negation(second.chosen))
        formula.require(">=", self.leaves[job], call("+", start, min(time for _, time in choices)))
        return pieces

    def _add_operations(self, job: int) -> list[_Piece]:
        formula, steps = self.formula, self.instance.operations[job]
        pieces = [_Piece(job, machine, time, formula.variable("Real")) for machine, time in steps]
        if self.instance.notation.environment == "O":
            for a, b in combinations(pieces, 2):
                formula.clause(call("<=", a.end, b.start), call("<=", b.end, a.start))
        else:
            for a, b in pairwise(pieces):
                formula.require("<=", a.end, b.start)
        return pieces

    def _one_at_a_time(self, pieces: list[_Piece]) -> None:
        formula, notation = self.formula, self.instance.notation
        ahead: dict[_Piece, list[tuple[Number, str]]] = {piece: [] for piece in pieces}
        for a, b in combinations(pieces, 2):
            a_first, b_first = formula.variable("Bool"), formula.variable("Bool")
            formula.require("=", call("and", a.chosen, b.chosen), call("or", a_first, b_first))
            for first, second, holds in (a, b, a_first), (b, a, b_first):
                formula.clause(negation(holds), call("<=", first.end, second.start))
                ahead[second].append((first.time, holds))
                if "prmu" in notation.constraints:
                    in_order = call("<", self.ranks[first.job], self.ranks[second.job])
                    formula.clause(negation(holds), in_order)
        if not pieces:
            return
        # Redundant, but they spare Z3 from trying every order: work that comes first takes time.
        instance = self.instance
        opening = max(
            instance.ready[pieces[0].machine], min(instance.releases[p.job] for p in pieces)
        )
        work = [(piece.time, formula.indicator(piece.chosen)) for piece in pieces]
        busy_until = total(work, opening)
        formula.clause(
            call("<=", busy_until, opening),
            *(call("and", piece.chosen, call(">=", piece.end, busy_until)) for piece in pieces),
        )
        for piece in pieces if notation.objective.is_sum and not notation.is_shop else ():
            waits = total(
                [(time, formula.indicator(holds)) for time, holds in ahead[piece]], opening
            )
            self._if(piece, call(">=", piece.start, waits))

    def _number_alike_machines(self) -> None:
        """Of two machines that are alike, the lower has the lower first job."""
        instance = self.instance
        kinds = (
            (ready, *(instance.time(job, machine) for job in instance.jobs))
            for machine, ready in enumerate(instance.ready)
        )
        for lower, machine in neighbouring_twins(kinds):
            able = [on for on in self.on if machine in on]
            for at, on in enumerate(able):
                self.formula.clause(negation(on[machine]), *(k[lower] for k in able[:at]))


class Preemptive:
    """Schedules with preemption: each task's share of each machine, from each event on.

    An event is a fixed date or the end of a task, and starts an interval that lasts at most until
    the next. A task is a job, or in a flow shop or a job shop an operation. `leaves[job]` is no
    earlier than the job's last end. `on[job][machine]` allows a piece.
    """

    def __init__(self, instance: ThreeField, formula: Formula) -> None:
        self.instance, self.formula = instance, formula
        self.leaves = [formula.variable("Real") for _ in instance.jobs]
        self.on: list[dict[int, str]] = []
        self.instant: dict[int, int] = {}
        self.tasks = [task for job in instance.jobs for task in self._tasks_of(job)]
        ends = dict.fromkeys([*(task.end for task in self.tasks), *self.leaves])
        self.events: list[Term] = [*sorted({*instance.releases, *instance.ready}), *ends]
        self.lengths = [formula.variable("Real") for _ in self.events]
        for (k, first), (at, second) in permutations(enumerate(self.events), 2):
            is_later = call("<=" if k < at else "<", first, second)
            formula.require("=>", is_later, call("<=", call("+", first, self.lengths[k]), second))
        self.shares = [
            self._interval(*pair) for pair in zip(self.events, self.lengths, strict=True)
        ]
        for at, task in enumerate(self.tasks):
            self._require_all_work(at, task)

    def loads(self) -> list[list[tuple[Number, str]]]:
        """Return each machine's work, as multiples of variables."""
        found: list[list[tuple[Number, str]]] = [[] for _ in self.instance.ready]
        for shares in self.shares:
            for (_, machine), share in shares.items():
                found[machine].append((1, share))
        return found

    def schedule(self) -> Schedule:
        """Return the model's schedule."""
        value = self.formula.value
        pieces: list[Piece] = []
        for event, length, shares in zip(self.events, self.lengths, self.shares, strict=True):
            start = value(event) if isinstance(event, str) else event
            times = {
                (self.tasks[at].job, machine): value(share)
                for (at, machine), share in shares.items()
                if value(share)
            }
            pieces += interleave(times, start, start + value(length))
        for job, machine in self.instant.items():
            pieces.append(Piece(job, value(self.leaves[job]), value(self.leaves[job]), machine))
        return Schedule(tuple(joined(pieces)))

    def _tasks_of(self, job: int) -> list[_Task]:
        instance, formula, leaves = self.instance, self.formula, self.leaves[job]
        waits_for: list[Term] = [instance.releases[job]]
        waits_for += [self.leaves[other] for other in instance.after[job]]
        if instance.notation.environment == "O":
            return [_Task(job, [step], waits_for, leaves) for step in instance.operations[job]]
        if instance.notation.is_shop:
            tasks = []
            for count, step in enumerate(steps := instance.operations[job], 1):
                end = leaves if count == len(steps) else formula.variable("Real")
                tasks.append(_Task(job, [step], waits_for, end))
                waits_for = [end]
            return tasks
        choices = instance.choices(job)
        self.on.append({machine: formula.variable("Bool") for machine, _ in choices})
        instant = [(instance.ready[machine], machine) for machine, time in choices if not time]
        if not instant:
            return [_Task(job, choices, waits_for, leaves)]
        is_mixed = len(instant) < len(choices)
        if instance.slots or (
            is_mixed and (any(instance.ready) or instance.notation.objective.of_loads)
        ):
            raise LimitError("this encoding cannot choose where a job of no length should run")
        ready, self.instant[job] = min(instant)
        formula.require(">=", leaves, ready)
        return []

    def _interval(self, start: Term, length: str) -> dict[tuple[int, int], str]:
        formula, shares = self.formula, {}
        formula.require(">=", length, 0)
        of_job: dict[int, list[str]] = {}
        of_machine: dict[int, list[str]] = {}
        for at, task in enumerate(self.tasks):
            if start == task.end:
                continue
            is_open = [call("<=", event, start) for event in task.waits_for]
            is_open.append(call("<", start, task.end))
            for machine, _ in task.steps:
                share = shares[at, machine] = formula.variable("Real")
                formula.require(">=", share, 0)
                allowed = self.on[task.job][machine] if self.on else "true"
                is_ready = call("<=", self.instance.ready[machine], start)
                formula.clause(call("<=", share, 0), call("and", allowed, is_ready, *is_open))
                of_job.setdefault(task.job, []).append(share)
                of_machine.setdefault(machine, []).append(share)
        for names in (*of_job.values(), *of_machine.values()):
            formula.require("<=", call("+", 0, *names), length)
        return shares

    def _require_all_work(self, at: int, task: _Task) -> None:
        parts = [
            (divide(1, time), shares[at, machine])
            for machine, time in task.steps
            for shares in self.shares
            if (at, machine) in shares
        ]
        self.formula.require("=", total(parts), 1)
        for event in task.waits_for:  # Redundant, but it bounds the end before any order is fixed.
            self.formula.require(">=", task.end, call("+", event, min(p for _, p in task.steps)))
