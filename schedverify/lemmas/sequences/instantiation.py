"""Instantiate quantified facts at the indices that occur, so that a query needs no quantifier.

A term is tried for an index where the two share a role: they index the same sequence in the same
place, are compared with the same sequence, or have the same upper end.
"""

import functools
import itertools
from collections.abc import Hashable
from typing import NamedTuple

from schedverify.formulas.language.substitution import at, is_index
from schedverify.formulas.language.tree import (
    COMPARISONS,
    ENTRIES,
    RANGES,
    STATEMENTS,
    VARIABLES,
    Node,
    add,
)
from schedverify.lemmas.kernel.logic import ONE, ZERO
from schedverify.lemmas.kernel.rules import Theory, Values
from schedverify.lemmas.kernel.terms import Term, quantity, truth
from schedverify.lemmas.sequences import known_laws, sums

MAX_FACTS = 600
MAX_WRITTEN_OUT = 40


class Schema(NamedTuple):
    """A fact with `values` for some of its variables. The `open` ones take each index met."""

    fact: Node
    values: Values
    open: tuple[Node, ...]


class Choices:
    """One named position for each statement that needs one."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self._made: dict[Node, tuple[Node, Node]] = {}

    def of(self, statement: Node) -> tuple[Node, Node]:
        if statement not in self._made:
            arguments = sorted(statement.free - self.theory.fixed)
            name = f"j'{len(self._made) + 1}"
            self._made[statement] = self.theory.choose(statement, name, arguments)
        return self._made[statement]


@functools.cache
def _roles(node: Node) -> tuple[tuple[Node, Hashable], ...]:
    found: list[tuple[Node, Hashable]] = []
    if node.op in ENTRIES:
        found += ((index, (node.name, k)) for k, index in enumerate(node.args))
    elif node.op == "==":
        found += ((a, b.name) for a, b in (node.args, node.args[::-1]) if b.op in ENTRIES)
    elif node.op in COMPARISONS and node.args[0].op in (*VARIABLES, *ENTRIES):
        found.append((node.args[0], _upper_end(node.args[1])))
    return tuple(dict.fromkeys(itertools.chain(found, *map(_roles, node.args))))


def _upper_end(end: Node) -> Hashable:
    return end.names or end.value


@functools.cache
def _is_position(term: Node) -> bool:
    return term.is_whole and not any(map(is_index, term.free))


@functools.cache
def _shift(term: Node, variable: Node) -> Node | None:
    """Return c if the term is the variable plus the number c."""
    if term == variable:
        return ZERO
    others = [arg for arg in term.args if arg != variable]
    plain = term.op == "add" and len(others) == len(term.args) - 1
    return add(*others) if plain and all(arg.op == "number" for arg in others) else None


class Instances:
    """The statements of one query, and the facts that have been gathered for it."""

    def __init__(self, choices: Choices, eager: bool) -> None:
        """An `eager` search also applies the rules that are seldom needed."""
        self.theory = choices.theory
        self.facts: dict[Node, None] = {}
        self.schemas: list[Schema] = []
        self._choices = choices
        self._eager = eager
        self._seen: set[tuple[Node, bool]] = set()
        self._general: list[Node] = []
        self._fresh_terms: dict[Node, None] = {}
        self._treated: set[Node] = set()
        self._terms: dict[Hashable, dict[Term, Node]] = {}
        self._frozen: dict[Hashable, list[Node]] = {}
        self._rounds = 0

    def learn(self, fact: Node, shown: Node | None = None) -> None:
        """Take a fact into the query, and look at `shown`, the part of it that is news."""
        self.facts[fact] = None
        self.look(shown or fact, True)

    def look(self, statement: Node, true: bool) -> None:
        """Note a statement that the query takes to be true, or false."""
        if (statement, true) in self._seen:
            return
        self._seen.add((statement, true))
        if statement.op in ("and", "or", "not"):
            for part in statement.args:
                self.look(part, true != (statement.op == "not"))
        elif statement.op in COMPARISONS:
            self._note_terms(statement)
            for side in statement.args:
                self._look_inside(side)
        elif true == (statement.op == "all"):
            self._note_terms(statement)
            self._general.append(statement)
        else:
            position, fact = self._choices.of(statement)
            self.facts[fact] = None
            self._note(position, _upper_end(statement.args[3]))
            self.look(at(statement, position), true)

    def _look_inside(self, node: Node) -> None:
        if node.op in STATEMENTS:
            self.look(node, True)
            self.look(node, False)
            return
        if node.op in ("sum", "product", "factorial") or (
            node.op == "pow" and node.args[1].op != "number"
        ):
            self._fresh_terms[node] = None
        for arg in node.args[2:] if node.op in RANGES else node.args:
            self._look_inside(arg)

    def _note_terms(self, formula: Node) -> None:
        for term, role in _roles(formula):
            if _is_position(term):
                self._note(term, role)

    def _note(self, term: Node, role: Hashable) -> None:
        self._terms.setdefault(role, {}).setdefault(quantity(term), term)

    def unfold(self, node: Node) -> None:
        if node.op in RANGES or node.args[-1].is_whole:
            fact = self.theory.unfold(node)
            self.learn(fact, Node("==", (at(node, node.args[3]), ONE)) if node.args[3:] else fact)

    def widen(self) -> None:
        """Apply the rules for sums, then instantiate each general fact at the indices met."""
        self._treat_terms(self._eager and self._rounds == 0)
        self._rounds += 1
        self._frozen = {role: list(terms.values()) for role, terms in self._terms.items()}
        for fact, values, variables in self.schemas:
            pools = [self._candidates(variable, fact) for variable in variables]
            for positions in itertools.islice(itertools.product(*pools), MAX_FACTS):
                chosen = dict(zip(variables, positions, strict=True))
                self.learn(self.theory.instance(fact, {**values, **chosen}))
        for statement in self._general:  # The list grows as nested statements are met.
            for position in self._positions(statement):
                if len(self.facts) < MAX_FACTS:
                    self.facts[self.theory.specialise(statement, position)] = None
                    self.look(at(statement, position), statement.op == "all")
        self._treat_terms(False)

    def _positions(self, statement: Node) -> list[Node]:
        index, body, first, last = statement.args
        if written_out := _written_out(statement):
            return written_out
        ends = [first, last] if self._eager and self._rounds > 1 else []
        return [*self._candidates(index, body, _upper_end(last)), *ends]

    def _candidates(self, variable: Node, formula: Node, *more: Hashable) -> list[Node]:
        wanted = dict.fromkeys((role, ZERO) for role in more)
        for term, role in _roles(formula):
            if shift := _shift(term, variable):
                wanted[role, shift] = None
        found: dict[Term, Node] = {}
        for role, shift in wanted:
            for term in self._frozen.get(role, ()):
                position = term - shift if shift.value else term
                found.setdefault(quantity(position), position)
        return [position for position in found.values() if position.is_whole]

    def _treat_terms(self, eager: bool) -> None:
        for node in [node for node in self._fresh_terms if node not in self._treated]:
            self._treated.add(node)
            if eager:
                self.unfold(node)
            if node.op not in RANGES:
                continue
            index, term, first, _ = node.args
            for last in _written_out(node):
                self.unfold(Node(node.op, (index, term, first, last)))
                empty = Node(node.op, (index, term, first, first - 1))
                self.facts[self.theory.unfold(empty)] = None
            if node.op == "product":
                for fact in known_laws.of_product(self.theory, node) if eager else ():
                    self.learn(fact)
                continue
            for fact in known_laws.of_extreme(self.theory, node):
                self.learn(fact)
            self.facts |= dict.fromkeys(sums.exchanges(self.theory, node))
            for fact in sums.picks(self.theory, node):
                self.learn(fact, Node("==", (fact.args[1], ONE)))
            if eager:
                self._add_up(node, term)
                self._add_up(node, -term)
        for statement in list(self._general) if eager else ():
            body = statement.args[1]
            if statement.op == "any" and body.op in ("<", "<="):  # It is false at each position.
                self._add_up(statement, -body.slack, body.op == "<=")
            for part in body.conjuncts() if statement.op == "all" else ():
                if part.op in COMPARISONS:
                    self._add_up(statement, part.slack, part.op == "<")
                if part.op == "==":
                    self._add_up(statement, -part.slack)

    def _add_up(self, binder: Node, term: Node, strict: bool = False) -> None:
        index, _, *ends = binder.args
        for sign in ("<=", "<")[: 1 + strict]:
            self.facts[self.theory.add_up(Node("sum", (index, term, *ends)), sign == "<")] = None
            each = Node("all", (index, Node(sign, (ZERO, term)), *ends))
            if binder.op == "sum" or truth(each) is not truth(binder):
                self.look(each, False)


def _written_out(binder: Node) -> list[Node]:
    """Return the positions of a short range of a fixed length."""
    first, last = binder.args[2:]
    span = quantity(last - first)
    fixed = not any(product.args for product in span.args) and sum(span.weights) < MAX_WRITTEN_OUT
    return [first + k for k in range(int(sum(span.weights)) + 1)] if fixed else []
