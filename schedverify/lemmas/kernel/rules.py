"""The rules of proof. They alone make facts.

A fact is a statement that follows from the lemma's assumptions. It holds for every value of each
variable in it that is not `fixed`. The code that picks the rules need not be trusted: at worst it
fails to find a proof.
"""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from schedverify.formulas.language.substitution import Formula, RuleError, at, is_index, substitute
from schedverify.formulas.language.tree import Node
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import (
    ONE,
    TRUE,
    ZERO,
    between,
    both,
    implies,
    negation,
    only_if,
)
from schedverify.lemmas.kernel.queries import Effort, Query

Values = Mapping[Node, Node]


class Reason(NamedTuple):
    """The rule that first gave a fact, with its arguments and the step that was being proved."""

    rule: str
    arguments: tuple[Any, ...] = ()
    step: str = ""


class Theory:
    """The facts that are known so far. Each rule returns the fact that it adds.

    `reasons` records how each fact was reached, so that another checker can replay the proof.
    A tactic may set `step` to say where it is. Neither has a part in any rule.
    """

    def __init__(self, assumptions: Node, goal: Node, proved: Container[Lemma] = ()) -> None:
        """`proved` holds the lemmas that may be used. The caller answers for them."""
        self.goal = goal
        self.assumptions = assumptions.conjuncts()
        self.fixed = set(both(assumptions, goal).free)
        self.queries: list[Query] = []
        self._proved = proved
        self._names = set(both(assumptions, goal).names)
        self.reasons = dict.fromkeys((TRUE, *self.assumptions), Reason("assumed"))
        self.step = ""

    def knows(self, statement: Node) -> bool:
        return statement in self.reasons

    def _add(self, fact: Node, rule: str, *arguments: object) -> Node:
        _require(not any(map(is_index, fact.free)), "an index stands outside its range")
        self.reasons.setdefault(fact, Reason(rule, arguments, self.step))
        return fact

    def arithmetic(self, claim: Node, facts: Iterable[Node], effort: Effort) -> str:
        """Add the claim if Z3 derives it from the facts, which its answer `unsat` means."""
        facts = list(facts)
        _require(all(map(self.knows, facts)), "a statement that is not proved is cited")
        query = Query([*facts, negation(claim)], effort.mode)
        if (answer := query.answer(effort.work)) == "unsat":
            self._add(claim, "arithmetic", facts, effort)
            self.queries.append(query)
        return answer

    def instance(self, fact: Node, values: Values) -> Node:
        """What holds for every value of a variable holds for this one."""
        _require(self.knows(fact), "a statement that is not proved is cited")
        return self._add(self._varied(fact, values), "instance", fact, dict(values))

    def _varied(self, node: Node, values: Values) -> Node:
        _require(self.fixed.isdisjoint(values), "a variable of the lemma is not arbitrary")
        return substitute(node, values)

    def specialise(self, statement: Node, position: Node) -> Node:
        """`all` gives each position in its range, and one position gives `any`."""
        _require(statement.op in ("all", "any"), "only all and any have instances")
        inside, case = _within(statement, position), at(statement, position)
        if statement.op == "all":
            fact = implies(both(statement, inside), case)
        else:
            fact = implies(both(inside, case), statement)
        return self._add(fact, "specialise", statement, position)

    def choose(self, statement: Node, name: str, arguments: Sequence[Node]) -> tuple[Node, Node]:
        """Name a position that makes an `any` true, or an `all` false, if there is one.

        The position is a function of `arguments`. It is returned beside the fact.
        """
        _require(statement.op in ("all", "any"), "only all and any have a position to choose")
        depends = statement.free - self.fixed
        _require(depends <= set(arguments), "a choice depends on a variable that it does not list")
        self._names |= both(statement, *arguments).names
        _require(name not in self._names and name[:1] not in ("", "#"), f"the name {name} is taken")
        self._names.add(name)
        position = Node("integer_entry" if arguments else "integer", tuple(arguments), name=name)
        if not arguments:
            self.fixed.add(position)
        inside, case = _within(statement, position), at(statement, position)
        if statement.op == "all":
            fact = implies(negation(statement), both(inside, negation(case)))
        else:
            fact = implies(statement, both(inside, case))
        return position, self._add(fact, "choose", statement, position)

    def add_up(self, total: Node, strict: bool = False) -> Node:
        """A sum of terms >= 0 is >= 0. If `strict`, one or more terms > 0 have a sum > 0."""
        index, term, first, last = _sum(total)
        sign = "<" if strict else "<="
        each = Node("all", (index, Node(sign, (ZERO, term)), first, last))
        filled = Node("<=", (first, last)) if strict else TRUE
        fact = implies(both(each, filled), Node(sign, (ZERO, total)))
        return self._add(fact, "add_up_strictly" if strict else "add_up", total)

    def exchange(self, total: Node) -> Node:
        """Two nested sums commute, if the ends of the inner one lack the outer index."""
        outer, inside, *outer_ends = _sum(total)
        inner, term, *inner_ends = _sum(inside)
        _require(outer != inner, "the inner index hides the outer one")
        in_ends = {v for end in (*outer_ends, *inner_ends) for v in end.free}
        _require(in_ends.isdisjoint((outer, inner)), "the ends of one sum depend on the other")
        swapped = Node("sum", (inner, Node("sum", (outer, term, *outer_ends)), *inner_ends))
        return self._add(Node("==", (total, swapped)), "exchange", total)

    def pick(self, total: Node, position: Node) -> Node:
        """With all terms but one left out, a sum is that term."""
        index, term, first, last = _sum(total)
        alone = Node("sum", (index, only_if(Node("==", (index, position)), term), first, last))
        picked = only_if(_within(total, position), at(total, position))
        return self._add(Node("==", (alone, picked)), "pick", total, position)

    def unfold(self, node: Node) -> Node:
        """Split off a sum's last term, or the last factor of a product, power or factorial."""
        if node.op == "product":
            index, factor, first, last = node.args
            shorter = Node("product", (index, factor, first, last - 1))
            split = Node("if", (Node("<=", (first, last)), shorter * at(node, last), ONE))
            return self._add(Node("==", (node, split)), "unfold", node)
        if node.op == "sum":
            index, term, first, last = _sum(node)
            shorter = Node("sum", (index, term, first, last - 1))
            split = only_if(Node("<=", (first, last)), shorter + at(node, last))
            return self._add(Node("==", (node, split)), "unfold", node)
        _require(node.op in ("pow", "factorial") and node.args[-1].is_whole, "nothing unfolds")
        count = node.args[-1]
        smaller = Node(node.op, (*node.args[:-1], count - 1))
        split = Node("if", (Node("==", (count, ZERO)), ONE, node.args[0] * smaller))
        fact = implies(Node("<=", (ZERO, count)), Node("==", (node, split)))
        return self._add(fact, "unfold", node)

    def hypothesis(self, claim: Node, measure: Node, cases: Iterable[Values]) -> Node:
        """Return the statement that the claim holds in each case of smaller measure."""
        _require(measure.is_whole, "an induction needs an integer")
        parts = []
        for values in cases:
            other = self._varied(measure, values)
            smaller = both(Node("<=", (ZERO, other)), Node("<", (other, measure)))
            parts.append(implies(smaller, self._varied(claim, values)))
        return both(*parts)

    def induction(self, claim: Node, measure: Node, cases: Iterable[Values]) -> Node:
        """A claim that follows from its `hypothesis` has no counterexample of least measure."""
        cases = list(cases)
        step = implies(self.hypothesis(claim, measure, cases), claim)
        _require(self.knows(step), "the step of the induction is not proved")
        return self._add(claim, "induction", step, measure, cases)

    def use(self, lemma: Lemma, values: Values, sequences: Mapping[str, Formula]) -> Node:
        """A proved lemma's assumptions imply its goal, whatever stands for its names."""
        _require(lemma in self._proved, f"{lemma.id} is not proved")
        fact = substitute(implies(lemma.premise, lemma.goal), values, sequences)
        return self._add(fact, "use", lemma, values, sequences)


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise RuleError(otherwise)


def _sum(node: Node) -> tuple[Node, ...]:
    _require(node.op == "sum", "the rule is about a sum")
    return node.args


def _within(binder: Node, position: Node) -> Node:
    _require(position.is_whole, "a position in a range must evidently be an integer")
    return between(binder.args[2], position, binder.args[3])


def obligations(lemma: Lemma) -> list[tuple[Node, Node]]:
    """Return what proves a lemma, as assumptions and goals: it holds, and all of it is defined."""
    return [(lemma.premise, both(lemma.goal, defined(lemma.goal))), (TRUE, defined(lemma.premise))]


def check(lemma: Lemma, proved: Container[Lemma], tactic: Callable[[Theory], None]) -> list[Query]:
    """Let the tactic work on each obligation, and return the queries that the proof rests on."""
    queries = []
    for assumptions, goal in obligations(lemma):
        theory = Theory(assumptions, goal, proved)
        tactic(theory)
        _require(theory.knows(goal), "the proof does not reach the goal")
        queries += theory.queries
    return queries
