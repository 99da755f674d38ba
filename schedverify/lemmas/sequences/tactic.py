"""Finding the rules that prove one step from the facts that it cites."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from schedverify.formulas.language.substitution import at, new_index, substitute
from schedverify.formulas.language.tree import (
    COMPARISONS,
    ENTRIES,
    RANGES,
    Node,
    add,
    multiply,
)
from schedverify.lemmas.kernel.logic import ONE, ZERO, between, both, implies, negation, only_if
from schedverify.lemmas.kernel.queries import Effort, Mode, Query
from schedverify.lemmas.kernel.terms import quantity
from schedverify.lemmas.sequences import known_laws, sums
from schedverify.lemmas.sequences.instantiation import Choices, Instances, Schema

ROUNDS = 3
MAX_SCALAR_FACTS = 40


Context = tuple[Node, ...]


class StuckError(Exception):
    """A claim was not derived. Its `args` are the statements that Z3 could not refute, if any."""


@dataclass
class Cited:
    """What a step may rest on. `shown` are the parts of `facts` that may be instantiated."""

    facts: list[Node] = field(default_factory=list)
    shown: list[Node] = field(default_factory=list)
    schemas: list[Schema] = field(default_factory=list)

    def has_sums(self) -> bool:
        return any("sum" in fact.ops for fact in (*self.shown, *(s.fact for s in self.schemas)))


@dataclass
class Tactic:
    """One attempt at a step. Each method returns facts from which logic alone gives its goal.

    `counter` is the variable of an induction. `undecided` says that more `work` might help.
    With `scalars`, what Z3 does not derive goes to the prover for scalars.
    """

    choices: Choices
    cited: Cited
    work: int
    eager: bool
    counter: Node | None = None
    scalars: bool = False
    undecided: bool = False
    rewriting: bool = False

    def conclude(self, claim: Node, facts: Sequence[Node]) -> None:
        if not self.choices.theory.knows(claim) and not self._ask(claim, facts):
            raise StuckError(*facts, negation(claim))

    def _ask(self, claim: Node, facts: Sequence[Node]) -> bool:
        """Most steps cite the products that they need, and then Z3 is far quicker without more."""

        def answer(mode: Mode) -> str:
            return self.choices.theory.arithmetic(claim, facts, Effort(self.work, mode))

        found = answer("linear")
        if found != "unsat" and Query([*facts, claim], "linear").nonlinear:
            found = answer("exact")
            if found == "unknown" and answer("relaxed") == "unsat":
                return True
        self.undecided |= found == "unknown"
        return found == "unsat"

    def solve(self, context: Context, goal: Node) -> list[Node]:
        """Show that the statements of the context imply the goal."""
        if self.choices.theory.knows(goal):
            return [goal]
        if goal in context:
            return []
        if goal.ops.isdisjoint(RANGES):
            return self._directly(context, goal)
        if goal.op == "and":
            return [fact for part in goal.args for fact in self.solve(context, part)]
        if goal.op == "all":
            position, fact = self.choices.of(goal)
            inside = between(goal.args[2], position, goal.args[3])
            return [fact, *self.solve((*context, inside), at(goal, position))]
        if goal.op == "or":
            others = (part for other in goal.args[:-1] for part in negation(other).conjuncts())
            return self.solve((*context, *others), goal.args[-1])
        ways = [self._directly]
        if goal.op in COMPARISONS:
            related = self.cited.has_sums() or "sum" in both(*context).ops
            ways.insert(related, self._termwise)
            ways += [self._rewritten] * (self.eager and not self.rewriting)
        doubt: Context = ()
        for way in ways:
            try:
                return way(context, goal)
            except StuckError as failure:
                doubt += failure.args
        raise StuckError(*doubt)

    def _directly(self, context: Context, goal: Node) -> list[Node]:
        """Ask Z3, with ever more instances of the cited facts."""
        claim = implies(both(*context), goal)
        instances = Instances(self.choices, self.eager)
        instances.facts |= dict.fromkeys(self.cited.facts)
        instances.schemas = self.cited.schemas
        instances.look(claim, False)
        for statement in self.cited.shown:
            instances.look(statement, True)
        for node in goal.walk(inside=False) if self.counter else ():
            counts = node.op in ("sum", "product", "pow", "factorial")
            if counts and self.counter in node.args[-1].free:
                instances.unfold(node)
        asked = -1
        for _ in range(ROUNDS):
            instances.widen()
            if len(instances.facts) > asked and self._ask(claim, list(instances.facts)):
                return [claim]
            if self.scalars and asked < 0 and self._by_scalars(claim, list(instances.facts)):
                return [claim]
            asked = len(instances.facts)
        raise StuckError(*instances.facts, negation(claim))

    def _by_scalars(self, claim: Node, instances: list[Node]) -> bool:
        """Try with the cited facts alone, and then with their instances if those are few."""
        ground = [fact for fact in self.cited.facts if fact.op != "all"]
        for facts in [ground] + [instances] * (len(ground) < len(instances) <= MAX_SCALAR_FACTS):
            if law := known_laws.by_scalars(self.choices.theory, claim, facts):
                return self._ask(claim, [*law, *facts])
        return False

    def _rewritten(self, context: Context, goal: Node) -> list[Node]:
        """Show the goal with one of its sums reversed or shifted, or with a triangle exchanged."""
        claim, self.rewriting = implies(both(*context), goal), True
        try:
            for total in dict.fromkeys(x for x in goal.walk(inside=False) if x.op == "sum"):
                for other, law in known_laws.rewritings(self.choices.theory, total):
                    with contextlib.suppress(StuckError):
                        facts = self.solve(context, sums.replaced(goal, total, other))
                        self.conclude(claim, [law, *facts, *self.cited.facts])
                        return [claim]
        finally:
            self.rewriting = False
        raise StuckError

    def _termwise(self, context: Context, goal: Node) -> list[Node]:
        """Bring both sides under one sum, and compare them term by term."""
        theory = self.choices.theory
        for total, rest, laws in self._mergers(goal.slack):
            index, term, *ends = total.args
            for sign in ("<", "<=") if goal.op == "<" else (goal.op,):
                each = Node("all", (index, Node(sign, (ZERO, term)), *ends))
                with contextlib.suppress(StuckError):
                    facts = [*laws, *self.solve(context, each), theory.add_up(total, sign == "<")]
                    if sign == "==":
                        facts += self._both_ways(each, total)
                    return facts + self._finish(context, goal, total, sign, rest, facts)
        raise StuckError

    def _both_ways(self, each: Node, total: Node) -> list[Node]:
        """Terms that are all 0 are all >= 0 and all <= 0."""
        theory = self.choices.theory
        index, term, *ends = total.args
        facts = []
        for signed in (term, -term):
            bound = Node("all", (index, Node("<=", (ZERO, signed)), *ends))
            position, chosen = self.choices.of(bound)
            facts += [chosen, theory.specialise(each, position)]
            facts.append(theory.add_up(Node("sum", (index, signed, *ends))))
        return facts

    def _finish(
        self, context: Context, goal: Node, total: Node, sign: str, rest: Node, facts: list[Node]
    ) -> list[Node]:
        """Pass from the sign of the merged sum to the goal."""
        if quantity(rest) is quantity(ZERO) and sign == goal.op != "<":
            return []
        known = Node(sign, (ZERO, total))
        if sign == "<":
            known = implies(Node("<=", total.args[2:]), known)
        exchanged = [fact for fact in facts if fact.op == "==" and fact.args[0].op == "sum"]
        with contextlib.suppress(StuckError):
            return self._directly((*context, *exchanged, known), goal)
        is_shorter = len(sums.parts(rest)) < sum(len(sums.parts(side)) for side in goal.args)
        if goal.op != "<" and "sum" in rest.ops and is_shorter:
            return self.solve(context, Node(goal.op, (ZERO, rest)))
        raise StuckError

    def _mergers(self, difference: Node) -> Iterator[tuple[Node, Node, list[Node]]]:
        """Yield ways to write a quantity as one sum plus a rest, with the exchanges they need."""
        parts = sums.parts(difference)
        ranges = {sums.span(part.total): part.total for part in parts if part.total}
        index = new_index()
        ways = []
        for key, model in ranges.items():
            terms, left, laws = [], [], []
            for part in parts:
                if part.total and sums.span(part.total) == key:
                    terms.append(part.factor * at(part.total, index))
                elif part.total and (swaps := self._exchanged(part.total, key)):
                    terms += [part.factor * at(law.args[1], index) for law in swaps]
                    laws += swaps
                else:
                    left.append(part.value)
            ways.append((Node("sum", (index, add(*terms), *model.args[2:])), add(*left), laws))
        for total, rest, laws in sorted(ways, key=lambda way: "sum" in way[1].ops):
            _, term, *ends = total.args
            for share in _shares(rest, total):
                yield Node("sum", (index, term + share, *ends)), ONE, laws
            yield total, rest, laws

    def _exchanged(self, total: Node, key: object) -> list[Node]:
        """Return exchanges that bring the range `key` to the outside of all of a sum."""
        doubles = (sums.nested(total, part) for part in sums.parts(total.args[1]))
        fits = all(double and sums.span(double.args[1]) == key for double in doubles)
        return sums.exchanges(self.choices.theory, total) if fits else []


def _shares(rest: Node, total: Node) -> Iterator[Node]:
    """Yield terms whose sum over the range may be `rest`: an equal share, or all at one place."""
    index, _, first, last = total.args
    if quantity(rest) is quantity(ZERO):
        return
    if first == ONE and last.op == "integer":
        for part in (rest, add(*(p.factor for p in sums.parts(rest) if not p.total))):
            share = _divided(part, last)
            if quantity(share) is not quantity(ZERO):
                yield share
                break
    entries = [node for node in rest.walk(inside=False) if node.op in ENTRIES]
    positions = dict.fromkeys(arg for entry in entries for arg in entry.args if arg.is_whole)
    for position in list(positions)[:3]:
        yield only_if(Node("==", (index, position)), rest)


def _divided(node: Node, count: Node) -> Node:
    """Return the quotient if the quantity is evidently a multiple of `count`, or else 0."""
    quotient = substitute(node, {count: ONE})
    if quantity(count * quotient) is quantity(node):
        return quotient
    if node.op == "add":
        return add(*(_divided(arg, count) for arg in node.args))
    if node.op == "mul":
        for k, arg in enumerate(node.args):
            share = ONE if arg == count else _divided(arg, count)
            if share != ZERO:
                return multiply(*node.args[:k], share, *node.args[k + 1 :])
    return ZERO
