"""The verdict on a lemma about scalars, from tasks that run in a child under a hard limit each."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from schedverify.errors import LimitError
from schedverify.formulas.analysis.closed_forms import close
from schedverify.isolation.processes import OutOfTimeError, note
from schedverify.lemmas.clock import Clock, allow
from schedverify.lemmas.files.lemma import BEYOND_SCALARS, Lemma
from schedverify.lemmas.scalars import queries
from schedverify.lemmas.scalars.witnesses import Question, Witness, enumerate_box, sample
from schedverify.lemmas.verdict import Proof, Verdict

_HELPERS = {"sum": "sympy", "limit": "series"}
_FIRST_SLICE = 0.25  # seconds of processor time

Rules = Callable[[Lemma], bool]


def decide(lemma: Lemma, clock: Clock, by_rules: Rules | None, budget: float = math.inf) -> Proof:
    """Decide a lemma. `by_rules` is one more way to show that it never fails or is undefined.

    With a `budget`, the search ends once the slices that ran out add up to so many seconds, and a
    lemma that is false somewhere is not searched for an undefined point as well.
    """
    parts = [lemma.statement, *(part for step in lemma.derivation for part in step if part)]
    if unread := BEYOND_SCALARS.intersection(op for part in parts for op in part.ops):
        return Proof(lemma.id, "unknown", None, f"the prover has no rule for {min(unread)}", ())
    bare = Lemma(lemma.id, "", lemma.variables, lemma.premise, lemma.goal)
    asks = [_Task("ask", _FIRST_SLICE, attempt, 0) for attempt in queries.attempts(lemma)]
    tasks = [
        _Task("close", min(clock.left() / 2, budget)),
        _Task("sample", 3, (False,)),
        _Task("enumerate", min(clock.left() / 3, budget)),
        *asks[: len(Question)],
        _Task("sample", 3, (True,)),
        *asks[len(Question) :],
        *[_Task("try_rules", 4 * _FIRST_SLICE, (by_rules, lemma), 0)] * bool(by_rules),
    ]
    search = _Search(bare, tasks, budget)
    while search.tasks and search.open() and min(clock.left(), search.budget) > 0:
        try:
            search = clock.run(search.work)
        except LimitError as error:
            search = clock.last_note or search
            search.give_up(error)
    helpers = [engine for op, engine in _HELPERS.items() if op in lemma.statement.ops]
    proof = search.conclusion(helpers, with_example=bool(lemma.assumptions))
    if lemma.derivation and proof.verdict in ("proved", "refuted"):
        return _with_derivation(proof, lemma, clock)
    return proof


def closed(lemma: Lemma) -> Lemma:
    """Work out the limits, and guess closed forms for the sums. Call this in a child."""
    known = tuple(x for x in lemma.premise.conjuncts() if x.ops.isdisjoint(_HELPERS))
    premise, goal = close(lemma.statement, known, queries.follows).args
    return replace(lemma, premise=premise, goal=goal)


def _with_derivation(proof: Proof, lemma: Lemma, clock: Clock) -> Proof:
    from schedverify.lemmas.scalars.derivation import first_gap

    try:
        gap = clock.run(first_gap, lemma)
    except LimitError as error:
        gap = f"it could not be checked: {error}"
    if proof.verdict == "refuted":
        clash = "the derivation passes, but a point refutes the lemma; please report this"
        return proof if gap else proof.in_doubt(clash)
    if gap:
        return proof.in_doubt(f"the lemma is found true, but the derivation fails: {gap}")
    engines = tuple(dict.fromkeys(("sympy", *proof.engines)))
    return replace(proof, engines=engines, reason=f"{proof.reason}; SymPy accepts the derivation")


class _Task(NamedTuple):
    """A method of `_Search`, with its processor time. One that has a `round` may get another."""

    method: str
    seconds: float
    arguments: tuple[Any, ...] = ()
    round: int | None = None


@dataclass
class _Search:
    """What is known of the three questions, and the tasks that are left."""

    lemma: Lemma
    tasks: list[_Task]
    budget: float
    found: dict[Question, Witness] = field(default_factory=dict)
    impossible: set[Question] = field(default_factory=set)
    trouble: str = "the time ran out"
    engines: tuple[str, ...] = ("evaluation",)
    grounds: str = "Z3 finds no point where it fails or is undefined"

    def open(self) -> list[Question]:
        is_hasty = self.budget < math.inf
        if Question.UNDEFINED in self.found or (is_hasty and Question.FALSE in self.found):
            return []
        if Question.FALSE in self.found or Question.POSSIBLE in self.impossible:
            questions = [Question.UNDEFINED]
        else:
            questions = list(Question)
        return [q for q in questions if q not in self.found and q not in self.impossible]

    def work(self) -> "_Search":
        """Do the tasks in turn. If one ends this child, the next goes on from the last note."""
        while self.tasks and self.open():
            note(self)
            allow((task := self.tasks[0]).seconds)
            try:
                getattr(self, task.method)(*task.arguments)
            except LimitError as error:
                self.give_up(error)
            else:
                self.tasks.pop(0)
        return self

    def give_up(self, error: LimitError) -> None:
        """Drop the first task. If it only lacked time, it gets more after the others."""
        task = self.tasks.pop(0)
        if task.method == "ask":
            self.trouble = str(error)
        if task.round is not None and isinstance(error, OutOfTimeError):
            self.budget -= task.seconds
            longer = task.seconds * (2 if task.round else 4)
            self.tasks.append(task._replace(seconds=longer, round=task.round + 1))

    def close(self) -> None:
        self.lemma = closed(self.lemma)

    def sample(self, far: bool) -> None:
        self.found = sample(self.lemma, 1, far) | self.found

    def enumerate(self) -> None:
        """Try every point, if the assumptions leave only a few."""
        if (ranges := queries.box_ranges(self.lemma)) is not None:
            self.found |= enumerate_box(self.lemma, ranges)
            self.impossible = set(Question) - self.found.keys()
            self.grounds = "it holds by exact evaluation"
            self.engines = ("z3", "evaluation") if ranges else self.engines
            if (count := math.prod(map(len, ranges.values()))) > 1:
                self.grounds += f" at all {count} points of a box that holds the assumptions"

    def ask(self, strategy: queries.Strategy, question: Question) -> None:
        if question in self.open():
            self.engines = tuple(dict.fromkeys(("z3", *self.engines)))
            _, seconds, _, seed = self.tasks[0]
            if witness := queries.ask(self.lemma, question, strategy, seed or 0, seconds):
                self.found[question] = witness
            else:
                self.impossible.add(question)

    def try_rules(self, by_rules: Rules, lemma: Lemma) -> None:
        faults = {Question.FALSE, Question.UNDEFINED}
        if faults & {*self.open()} and faults.isdisjoint(self.found) and by_rules(lemma):
            self.impossible |= faults
            self.engines = ("rules", *self.engines)
            self.grounds = "the rules for sums and Z3 establish it, for all sizes"

    def conclusion(self, helpers: list[str], with_example: bool) -> Proof:
        def proof(verdict: Verdict, reason: str, values: dict[str, str] | None = None) -> Proof:
            return Proof(self.lemma.id, verdict, values, reason, (*helpers, *self.engines))

        if witness := self.found.get(Question.UNDEFINED):
            return proof("ill-defined", witness.reason, witness.values)
        if witness := self.found.get(Question.FALSE):
            return proof("refuted", witness.reason, witness.values)
        if Question.POSSIBLE in self.impossible:
            return proof("vacuous", "the assumptions cannot hold together")
        if not (undecided := self.open()):
            example = self.found[Question.POSSIBLE].values if with_example else None
            return replace(proof("proved", self.grounds), example=example or None)
        causes = (node.name for node in self.lemma.statement.walk() if node.op == "unsettled")
        return proof(
            "unknown", f"could not tell {undecided[0].value}: {next(causes, self.trouble)}"
        )
