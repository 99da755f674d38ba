"""What arithmetic has against a set of true literals: clauses that they break, or cases to tell."""

import itertools
import math
import time
from collections import Counter
from collections.abc import Container, Sequence

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import Node, add, multiply, number
from schedverify.lemmas.coq.clauses import Clause, absurd, congruence, further_laws
from schedverify.lemmas.coq.polynomials import (
    STRICT,
    WEAK,
    ZERO,
    Monomial,
    Polynomial,
    Row,
    Weights,
    alone,
    atoms,
    contradiction,
    positive,
    total,
)
from schedverify.lemmas.coq.products import Products
from schedverify.lemmas.coq.terms import TRUE, Argument, Table
from schedverify.lemmas.kernel.queries import Query
from schedverify.lemmas.kernel.terms import quantity
from schedverify.lemmas.scalars.witnesses import nearly, read_number

_Z3_WORK = 100_000

Objections = tuple[list[Clause], list[list[int]]]


def given(table: Table, literal: int) -> Row:
    """Return what a true comparison says. Below 0, an integer is at most -1."""
    (polynomial,) = table.sides(literal)
    if literal > 0:
        return Row(polynomial, WEAK, ("Given", literal))
    if table[literal].whole:
        return Row(-polynomial - 1, WEAK, ("Gap", literal))
    return Row(-polynomial, STRICT, ("Given", literal))


class Arithmetic:
    """The theory of one search. `squares` are polynomials whose squares may be of use."""

    def __init__(self, table: Table, squares: Sequence[Polynomial], deadline: float) -> None:
        self.table, self.squares, self._deadline = table, squares, deadline
        self._true: Container[int] = ()
        self._point: dict[Monomial, Number] = {(): 1}
        self._cuts: Counter[Polynomial] = Counter()
        self._compared: set[tuple[int, int]] = set()

    def seconds_left(self) -> float:
        if (left := self._deadline - time.process_time()) <= 0:
            raise LimitError("no certificate was found in time")
        return left

    def held_last(self, literal: int) -> bool:
        """Say whether a literal looks true at the last point that met all comparisons."""
        item = self.table[literal]
        if item.op in ("and", "or"):
            holds = (all if item.op == "and" else any)(
                map(self.held_last, self.table.parts(literal))
            )
        else:
            holds = item.op == ">=" and self._value(item.args[0]) >= 0
        return holds == (literal > 0)

    def objections(self, relevant: Sequence[int], true: Container[int]) -> Objections:
        """Return clauses that the literals break, and lists of which one literal must be true."""
        table, self._true = self.table, true
        rows = [given(table, literal) for literal in relevant if table[literal].op == ">="]
        plain = [(self._without_brackets(row.polynomial), row.sign) for row in rows]
        weights, point = Weights(plain, 10 * self.seconds_left()).exactly()
        if weights:
            row = total([rows[k].weighted(weight) for k, weight in weights.items()])
            return [absurd(table, contradiction(self._settled(row)))], []
        self._point = point
        clauses = self._unequal(relevant)
        if not clauses and any(len(m) > 1 for polynomial, _ in plain for m in polynomial):
            if (core := self._core(plain)) is not None:
                squares = [self._without_brackets(base) for base in self.squares]
                products = Products(table, squares, self.seconds_left)
                return [products.refute([self._settled(row) for row in rows], core)], []
            clauses = self._unequal(relevant)  # at Z3's point
        if not clauses and (cut := self._cut([polynomial for polynomial, _ in plain])):
            return [], [cut]
        laws = (x for x in further_laws(table, relevant) if not any(y in true for y in x.literals))
        if not (clauses := clauses or list(laws)):
            raise LimitError("it needs more than the laws that the export has")
        return clauses, [clause.literals for clause in clauses]

    def _cut(self, polynomials: Sequence[Polynomial]) -> list[int]:
        """Return two cases that leave out the point, where some integer has a fraction."""
        forms = [(p - p.get((), 0)).primitive for p in polynomials]
        integers = [alone(x) for x in sorted(atoms(polynomials)) if self.table[x].whole]
        gaps = (a - b for a, b in itertools.combinations(integers, 2))
        forms += [*(gap for gap in gaps if -1 < self._value(gap) < 1), *integers]
        for form in sorted(forms, key=self._cuts.__getitem__):
            value = self._value(form)
            if value.denominator > 1 and all(self.table[x].whole for x in form.atoms):
                self._cuts[form] += 1
                cut = self.table.at_least(form - math.ceil(value))
                return [cut, -cut]
        return []

    def _brackets(self, monomial: Monomial) -> dict[int, int]:
        """Return each bracket among the factors, with the statement in it."""
        table = self.table
        return {atom: table.parts(atom)[0] for atom in monomial if table[atom].op == "indicator"}

    def _without_brackets(self, polynomial: Polynomial) -> Polynomial:
        terms = []
        for monomial, weight in polynomial.items():
            brackets = self._brackets(monomial)
            if all(condition in self._true for condition in brackets.values()):
                terms.append((tuple(x for x in monomial if x not in brackets), weight))
        return Polynomial.of(terms)

    def _settled(self, row: Row) -> Row:
        """Put 0 or 1 for each bracket that is left in a row. A false one is taken first."""
        while brackets := self._brackets(tuple(sorted(row.polynomial.atoms))):
            atom, condition = min(brackets.items(), key=lambda pair: pair[1] in self._true)
            if condition in self._true:
                equation = Row(-alone(atom) + 1, ZERO, ("Bracket", condition)).weighted(-1)
            else:
                equation = Row(alone(atom), ZERO, ("Bracket", -condition))
            row = row.reduced(equation, atom, positive(1))
        return row

    def _value(self, argument: Argument) -> Number:
        if isinstance(argument, int):
            return argument == TRUE or argument in self._true
        point, terms = self._point, self._without_brackets(argument).items()
        return sum(
            x * (point[m] if m in point else math.prod(point.get((atom,), 0) for atom in m))
            for m, x in terms
        )

    def _unequal(self, relevant: Sequence[int]) -> list[Clause]:
        """Find terms of one shape that have equal arguments at the point, but not equal values."""
        groups: dict[object, list[tuple[int, Number]]] = {}
        for literal in relevant:
            if (item := self.table[literal]).shape and item.args:
                value = literal > 0 if item.op == "all" else self._point.get((literal,), 0)
                key = item.shape, *map(self._value, item.args)
                groups.setdefault(key, []).append((abs(literal), value))
        pairs = {
            (one, other)
            for group in groups.values()
            for (one, x), (other, y) in itertools.combinations(sorted(group), 2)
            if x != y
        } - self._compared
        self._compared |= pairs
        return [congruence(self.table, *pair) for pair in sorted(pairs)]

    def _core(self, plain: Sequence[tuple[Polynomial, int]]) -> list[int] | None:
        """Return few rows that Z3 cannot meet together, or else take its point as the last one."""
        unknowns = {x: Node("real", name=f"x{x}") for x in sorted(atoms(p for p, _ in plain))}
        statements = []
        for polynomial, sign in plain:
            terms = (
                x * multiply(*(unknowns[a] for a in m)) for m, x in polynomial.primitive.items()
            )
            statements.append(Node("<" if sign == STRICT else "<=", (number(0), add(*terms))))
        answer, solver = (query := Query(statements, "relaxed")).solve(_Z3_WORK)
        if answer == "sat":
            model, self._point = solver.model(), {(): 1}
            for atom, unknown in unknowns.items():
                self._point[atom,] = nearly(read_number(query.value(quantity(unknown), model)))
            return None
        core = list(range(len(plain)))
        for k in sorted(core, key=lambda k: -len(plain[k][0])):
            self.seconds_left()
            fewer = [other for other in core if other != k]
            if Query([statements[j] for j in fewer], "relaxed").answer(_Z3_WORK) == "unsat":
                core = fewer
        return core
