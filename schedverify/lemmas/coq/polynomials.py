"""Polynomials over numbered atoms, and rows: polynomials with a proof of their sign."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from schedverify.exact.numbers import Number
from schedverify.formulas.values.polynomials import collected
from schedverify.solvers.lp import LinearProgram

Monomial: TypeAlias = tuple[int, ...]

ZERO, WEAK, STRICT = range(3)


class Polynomial(dict[Monomial, Number]):
    """Each monomial with its weight, which is not 0. It is never changed, so it can be hashed."""

    @classmethod
    def of(cls, terms: Iterable[tuple[Monomial, Number]]) -> "Polynomial":
        return cls(collected(terms))

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __add__(self, other: "Polynomial | Number") -> "Polynomial":
        return self.of(
            [*self.items(), *(other.items() if isinstance(other, dict) else [((), other)])]
        )

    def __mul__(self, other: "Polynomial | Number") -> "Polynomial":
        if not isinstance(other, dict):
            return self.of((monomial, x * other) for monomial, x in self.items())
        return self.of(
            (tuple(sorted(a + b)), x * y) for a, x in self.items() for b, y in other.items()
        )

    def __neg__(self) -> "Polynomial":
        return self * -1

    def __sub__(self, other: "Polynomial | Number") -> "Polynomial":
        return self + -other

    @property
    def atoms(self) -> set[int]:
        return {atom for monomial in self for atom in monomial}

    @property
    def content(self) -> Fraction:
        """The positive number that leaves coprime integers when it is divided out."""
        top = math.gcd(*(weight.numerator for weight in self.values()))
        return Fraction(top or 1, math.lcm(*(weight.denominator for weight in self.values())))

    @property
    def primitive(self) -> "Polynomial":
        return self * (1 / self.content)

    def leading(self, atom: int) -> tuple[int, "Polynomial"]:
        """Return the highest power of an atom, and its coefficient."""
        power = max((monomial.count(atom) for monomial in self), default=0)
        terms = ((m, weight) for m, weight in self.items() if m.count(atom) == power)
        return power, Polynomial((tuple(x for x in m if x != atom), weight) for m, weight in terms)


def alone(*factors: int) -> Polynomial:
    """Return a product of atoms. With none, it is 1."""
    return Polynomial({factors: 1})


def atoms(polynomials: Iterable[Polynomial]) -> set[int]:
    return {atom for polynomial in polynomials for atom in polynomial.atoms}


class Row(NamedTuple):
    """A polynomial that is 0, at least 0 or above 0.

    `proof` is a `combination` of `library/Checker.v`: a constructor's name and its arguments.
    """

    polynomial: Polynomial
    sign: int
    proof: tuple[Any, ...]

    def plus(self, other: "Row") -> "Row":
        return Row(
            self.polynomial + other.polynomial,
            max(self.sign, other.sign),
            ("Plus", self.proof, other.proof),
        )

    def times(self, other: "Row") -> "Row":
        if other.polynomial == {(): 1} and other.sign == STRICT:
            return self
        return Row(
            self.polynomial * other.polynomial,
            min(self.sign, other.sign),
            ("Times", self.proof, other.proof),
        )

    def by(self, factor: Polynomial) -> "Row":
        """Multiply an equation by anything."""
        return Row(self.polynomial * factor, ZERO, ("Scale", factor, self.proof))

    def weighted(self, weight: Number) -> "Row":
        return self.by(alone() * weight) if self.sign == ZERO else self.times(positive(weight))

    def tidied(self) -> "Row":
        row = self.times(positive(1 / self.polynomial.content))
        return row._replace(polynomial=self.polynomial.primitive)

    def reduced(self, equation: "Row", atom: int, lead: "Row") -> "Row":
        """Bring an atom's power below that in an equation. `lead` is its coefficient there."""
        row, least = self, equation.polynomial.leading(atom)[0]
        while (top := row.polynomial.leading(atom))[0] >= least:
            factor = -top[1] * alone(*[atom] * (top[0] - least))
            row = row.times(lead).plus(equation.by(factor))
        return row


def positive(value: Number) -> Row:
    assert value > 0
    return Row(alone() * value, STRICT, ("Const", value))


def square(base: Polynomial) -> Row:
    return Row(base * base, WEAK, ("Square", base))


def total(rows: Sequence[Row]) -> Row:
    half = len(rows) // 2
    return total(rows[:half]).plus(total(rows[half:])) if half else rows[0]


class Weights:
    """The linear program that seeks weights at which some rows add up to 0 > 0.

    The weights of the strict rows add up to 1, and the sum is a constant t >= 0 that is minimised.
    Where t > 0 the duals give each monomial a value at which all rows hold.
    """

    def __init__(self, columns: Sequence[tuple[Polynomial, int]], seconds: float) -> None:
        self.program = LinearProgram(seconds)
        self.monomials = list(dict.fromkeys([(), *(m for p, _ in columns for m in p)]))
        rows = {m: self.program.add_row({}, 0, 0) for m in self.monomials}
        strict = self.program.add_row({}, 1, 1)
        for polynomial, sign in columns:
            entries = {rows[m]: weight for m, weight in polynomial.items()}
            entries[strict] = int(sign == STRICT)
            self.program.add_variable(lower=None if sign == ZERO else 0, column=entries)
        self.program.add_variable(cost=1, column={rows[()]: -1})
        self.program.add_variable(column={rows[()]: 1, strict: 1})  # The row 1 > 0.

    def exactly(self) -> tuple[dict[int, Number] | None, dict[Monomial, Number]]:
        """Return the weights that are not 0, or else the monomials' values."""
        best = self.program.optimum()
        if best.objective == 0:
            return {k: weight for k, weight in enumerate(best.values[:-2]) if weight}, {}
        return None, {m: -dual for m, dual in zip(self.monomials, best.duals, strict=False)}


def contradiction(row: Row) -> Row:
    """Turn a row that says c >= 0 of a negative number into 0 > 0."""
    return row.plus(positive(-row.polynomial[()])) if row.polynomial else row
