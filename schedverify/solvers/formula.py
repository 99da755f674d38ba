"""A formula written as SMT-LIB text, which Z3 reads far faster than it builds terms."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number, simplest

_MAX_LINES = 400_000
_MAX_MEGABYTES = 1500
_MAX_PSEUDO_BOOLEAN = 2**30

Term = str | Number


def text(term: Term) -> str:
    """Write a number; a string is a term already."""
    if isinstance(term, str):
        return term
    if term < 0:
        return f"(- {text(-term)})"
    return str(term) if term.denominator == 1 else f"(/ {term.numerator} {term.denominator})"


def call(operator: str, *terms: Term) -> str:
    """Apply an operator."""
    return f"({operator} {' '.join(map(text, terms))})"


def total(terms: Iterable[tuple[Number, str]], constant: Term = 0) -> str:
    """Add multiples of variables to a constant."""
    return call("+", constant, *(call("*", factor, name) for factor, name in terms if factor))


def negation(literal: str) -> str:
    """Negate a Boolean."""
    return literal[5:-1] if literal.startswith("(not ") else f"(not {literal})"


def neighbouring_twins(keys: Iterable[Hashable]) -> Iterator[tuple[int, int]]:
    """Yield each position after the last one with its key. Such two may be put in one order."""
    latest: dict[Hashable, int] = {}
    for position, key in enumerate(keys):
        if key in latest:
            yield latest[key], position
        latest[key] = position


class Formula:
    """Variables and constraints, and after `solve` their values."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._indicators: dict[str, str] = {}
        self._arithmetic = False
        self._values: dict[str, Any] = {}

    def variable(self, sort: str) -> str:
        """Declare a `Bool`, an `Int` or a `Real`."""
        name = f"v{len(self._lines)}"
        self._arithmetic |= sort != "Bool"
        self._write(f"(declare-const {name} {sort})")
        return name

    def indicator(self, literal: str) -> str:
        """Return a real that is 1 where the literal holds, else 0.

        Unlike `ite`, it keeps its bounds while the literal is open, so Z3 sees the LP relaxation.
        """
        if literal.startswith("(not "):
            return call("-", 1, self.indicator(negation(literal)))
        if literal not in self._indicators:
            name = self._indicators[literal] = self.variable("Real")
            self.require("<=", 0, name, 1)
            self.require("=", literal, call(">=", name, 1))
            self.require("or", literal, call("<=", name, 0))
        return self._indicators[literal]

    def require(self, operator: str, *terms: Term) -> None:
        """Assert that the operator holds of the terms."""
        self._write(f"(assert {call(operator, *terms)})")

    def clause(self, *literals: str) -> None:
        """Assert that one of the literals holds."""
        self.require("or", "false", *literals)

    def at_most(self, terms: Iterable[tuple[int, str]], bound: int) -> None:
        """Bound the total weight of the literals that hold. No weight is negative."""
        weighted = []
        for weight, literal in terms:
            if weight > max(bound, 0):
                self.clause(negation(literal))
            elif weight:
                weighted.append((weight, literal))
        heaviest = sum(weight for weight, _ in weighted)
        if bound < 0:
            self.clause()
        elif bound < heaviest < _MAX_PSEUDO_BOOLEAN:
            weights, literals = zip(*weighted, strict=True)
            self.require(call("_ pble", bound, *weights), *literals)
        elif bound < heaviest:
            self.require("<=", total((w, self.indicator(lit)) for w, lit in weighted), bound)

    def order(
        self, groups: Iterable[Sequence[int]], ends: Sequence[Term], starts: Sequence[Term]
    ) -> dict[tuple[int, int], str]:
        """Put each group in a total order, in which a member ends by the start of each later one.

        Return, for each two members of a group, the literal that says that the first is earlier.
        """
        before = {}
        for group in groups:
            for a, b in combinations(group, 2):
                if (a, b) not in before:
                    before[a, b] = self.variable("Bool")
                    before[b, a] = negation(before[a, b])
                    self.require("=>", before[a, b], call("<=", ends[a], starts[b]))
                    self.require("=>", before[b, a], call("<=", ends[b], starts[a]))
            for a, b, c in combinations(group, 3):
                self.clause(before[a, b], before[b, c], before[c, a])
                self.clause(before[b, a], before[c, b], before[a, c])
        return before

    def solve(self) -> bool:
        """Decide the formula with a fresh solver."""
        import z3

        # Keep the defaults: with sat.pb.resolve=rounding, Z3 calls satisfiable formulas unsat.
        solver = z3.SimpleSolver() if self._arithmetic else z3.SolverFor("QF_FD")
        before = z3.get_param("memory_max_size")  # It is global, and users' code may call Z3 too.
        z3.set_param("memory_max_size", _MAX_MEGABYTES)
        try:
            solver.from_string("\n".join(self._lines))
            answer = solver.check()
        finally:
            z3.set_param("memory_max_size", before)
        if answer == z3.unsat:
            return False
        if answer != z3.sat:
            raise LimitError(f"Z3 gave up: {solver.reason_unknown()}")
        model = solver.model()
        self._values = {declared.name(): model[declared] for declared in model.decls()}
        return True

    def holds(self, name: str) -> bool:
        """Return a Boolean variable's value in the model."""
        import z3

        return bool(z3.is_true(self._values.get(name)))

    def value(self, name: str) -> Number:
        """Return a number's value in the model."""
        return simplest(Fraction(self._values[name].as_string())) if name in self._values else 0

    def _write(self, line: str) -> None:
        if len(self._lines) >= _MAX_LINES:
            raise LimitError("the instance is too large for Z3")
        self._lines.append(line)
