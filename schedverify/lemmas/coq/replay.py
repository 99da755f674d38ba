"""A lemma's proof as a certificate: the kernel's rules one by one, and a search at each leaf."""

import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import z3

from schedverify.errors import LimitError
from schedverify.formulas.analysis.known_sums import polynomial_total, telescoped
from schedverify.formulas.language.substitution import Formula, RuleError
from schedverify.formulas.language.tree import ENTRIES, STATEMENTS, Node, multiply, number
from schedverify.lemmas.coq.arithmetic import Arithmetic
from schedverify.lemmas.coq.clauses import Clause, Step, certificate, resolved, spelt_out, used
from schedverify.lemmas.coq.polynomials import Polynomial
from schedverify.lemmas.coq.resolution import Search
from schedverify.lemmas.coq.statement import symbols
from schedverify.lemmas.coq.terms import TRUE, Definitions, Table, listed
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.kernel import logic
from schedverify.lemmas.kernel.queries import Effort, Query, context
from schedverify.lemmas.kernel.rules import Reason, Theory
from schedverify.lemmas.kernel.terms import truth


class OpenStepError(LimitError):
    """No certificate was found. The arguments are the step and the cause."""


class Replay:
    """The certificate of one theory's goal. `modules` names the Coq module of each lemma in use."""

    def __init__(
        self,
        lemma: Lemma,
        theory: Theory,
        name: Definitions,
        modules: Mapping[Lemma, str],
        deadline: float,
    ) -> None:
        self.lemma, self.theory, self.modules, self.deadline = lemma, theory, modules, deadline
        self.table = Table(name, symbols(lemma), theory.fixed)
        self.uses: set[str] = set()
        self._clauses: dict[Node, Clause] = {}
        parts = [self.table.statement(assumption) for assumption in theory.assumptions]
        self.premise = self.table.joined("and", *parts)
        self._assumed = Clause([self.premise], list)

    def steps(self) -> str:
        reasons = self.theory.reasons
        choices = [self._clause(fact) for fact in reasons if reasons[fact].rule == "choose"]
        goal = self._clause(self.theory.goal)
        last = Clause(goal.literals, lambda: ["Instance", goal, "[]"])
        return certificate(self.table, self._assumed, choices, last)

    def _clause(self, fact: Node) -> Clause:
        if fact not in self._clauses:
            literals = [self.table.statement(fact)]
            self._clauses[fact] = Clause(literals, functools.partial(self._step, fact))
        return self._clauses[fact]

    def _term(self, node: Node) -> str:
        read = self.table.statement if node.op in STATEMENTS else self.table.polynomial
        return self.table.text(read(node))

    def _values(self, values: Mapping[Node, Node]) -> str:
        pairs = (f"({self.table.variable(v)}%nat, {self._term(x)})" for v, x in values.items())
        return listed(pairs)

    def _use(self, law: str, *meanings: Node | Formula) -> Step:
        formulas = (x if isinstance(x, Formula) else Formula((), x) for x in meanings)
        indexed = (([*map(self.table.variable, x.indices)], self._term(x.body)) for x in formulas)
        return used(law, indexed)

    def _step(self, fact: Node) -> Step:
        reason, literal = self.theory.reasons[fact], self.table.statement(fact)
        if literal == TRUE and reason.rule != "choose":
            return ["Use", "law_true", "[]"]
        try:
            return self._rule(fact, literal, reason.rule, *reason.arguments)
        except (LimitError, RuleError) as error:
            raise OpenStepError(reason.step or "show", str(error)) from None

    def _rule(self, fact: Node, literal: int, rule: str, *args: Any) -> Step:
        match rule:
            case "assumed":
                parts = spelt_out(self.table, self.premise) if literal != self.premise else []
                hints = [part for part in parts if part.literals == [-self.premise, literal]]
                return resolved([literal], [self._assumed, *hints[:1]]).step()
            case "arithmetic":
                return self._leaf(fact, literal, *args)
            case "instance":
                return ["Instance", self._clause(args[0]), self._values(args[1])]
            case "induction":
                step, measure, cases = args
                listing = listed(map(self._values, cases))
                return ["Induction", self._clause(step), self._term(measure), listing]
            case "use" if not args[0].written.texts:  # A tactic made it up, about scalars.
                return self._leaf(fact, literal, _sums_in(self.theory, fact), None)
            case "use":
                self.uses.add(self.modules[args[0]])
                return self._use(f"{self.modules[args[0]]}_proof.for_use", *_meanings(*args))
            case "choose":
                statement, position = _as_all(args[0]), args[1]
                names = listed(str(self.table.variable(x)) for x in position.args) + "%nat"
                given = listed(map(self._term, position.args))
                symbol = str(self.table.symbol(position))
                return ["Choose", symbol, names, given, self._term(statement)]
            case "exchange":
                outer, inside, *ends = args[0].args
                inner, term, *inner_ends = inside.args
                return self._use("law_exchange", Formula((outer, inner), term), *ends, *inner_ends)
            case "unfold" if args[0].op == "pow":
                return self._use("law_unfold_power", *args[0].args)
            case "unfold" | "specialise" | "pick" | "add_up" | "add_up_strictly" | "telescope":
                index, body, *ends = args[0].args
                kind = f"_{args[0].op}" if rule in ("unfold", "specialise") else ""
                return self._use(f"law_{rule}{kind}", Formula((index,), body), *ends, *args[1:])
        raise LimitError(f"the export has no rule {rule}")

    def _leaf(self, claim: Node, literal: int, facts: list[Node], effort: Effort | None) -> Step:
        hints = [part for step in self.lemma.derivation for part in step if part]
        squares = list(self._squares([*hints, claim, *facts]))
        facts = _needed(claim, facts, effort) if effort else facts
        arithmetic = Arithmetic(self.table, squares, self.deadline)
        return Search(arithmetic, map(self._clause, facts), literal).run().step()

    def _squares(self, formulas: Iterable[Node]) -> Iterator[Polynomial]:
        """Yield what the formulas square, and the product of all that one product squares."""
        for node in dict.fromkeys(x for formula in formulas for x in formula.walk(inside=False)):
            factors = node.args if node.op == "mul" else [node]
            if bases := [x.args[0] for x in factors if x.op == "pow" and x.args[1] == number(2)]:
                yield self.table.polynomial(multiply(*bases))


def _as_all(node: Node) -> Node:
    """An `any` is false where the `all` of its negation is true."""
    index, body, *ends = node.args
    return Node("all", (index, logic.negation(body), *ends)) if node.op == "any" else node


def _meanings(
    lemma: Lemma, values: Mapping[Node, Node], sequences: Mapping[str, Formula]
) -> Iterator[Node | Formula]:
    for symbol, count in symbols(lemma).items():
        indices = tuple(Node("integer", name=f"#{k + 1}") for k in range(count))
        if symbol.op in ENTRIES:
            yield sequences.get(symbol.name, Formula(indices, symbol._replace(args=indices)))
        else:
            yield values.get(symbol, symbol)


def _needed(claim: Node, facts: list[Node], effort: Effort) -> list[Node]:
    """Return the facts that Z3 needs for a claim, or all if it does not tell."""
    if len(facts) < 3 or effort.mode == "relaxed":
        return facts
    flags = [Node("<=", (number(0), Node("real", name=f"fact'{k}"))) for k in range(len(facts))]
    query = Query([logic.negation(claim), *map(logic.implies, flags, facts)], effort.mode)
    solver = query.given_to(z3.SimpleSolver(context()))
    assumed = [query.formula(truth(x)) for x in flags]
    solver.set("rlimit", 4 * effort.work, "timeout", 20_000, "core.minimize", not query.nonlinear)
    if solver.check(assumed) != z3.unsat:
        return facts
    core = set(solver.unsat_core())
    return [fact for fact, flag in zip(facts, assumed, strict=True) if flag in core]


def as_one_leaf(theory: Theory) -> None:
    """Record a lemma about scalars as one step. This proves nothing: it only starts a search."""
    facts = [*theory.assumptions, *_sums_in(theory, logic.both(*theory.assumptions, theory.goal))]
    theory.reasons.setdefault(theory.goal, Reason("arithmetic", (facts, None)))


def _sums_in(theory: Theory, formula: Node) -> list[Node]:
    """Record the value of each sum of a polynomial, and the last term of every sum."""
    facts, totals = [], [x for x in dict.fromkeys(formula.walk(inside=False)) if x.op == "sum"]
    for total in totals:  # The list grows where sums are nested.
        index, term, first, last = total.args
        if partial := polynomial_total(term, index, number(0), index):
            value = telescoped(total, partial)
            fact = logic.implies(Node("<=", (first, last + 1)), Node("==", (total, value)))
            closed = Node("sum", (index, partial, first, last))
            theory.reasons[fact] = Reason("telescope", (closed,))
            totals += [x for x in value.walk(inside=False) if x.op == "sum" and x not in totals]
            facts.append(fact)
        facts.append(theory.unfold(total))
    return facts
