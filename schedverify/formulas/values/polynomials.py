"""Polynomials with rational coefficients, in atoms whose exponents may be negative or fractional.

Two polynomials with the same terms are equal for all values of the atoms. That is all the algebra
that limits and irrational numbers rely on.
"""

import functools
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Generic, TypeAlias, TypeVar

from schedverify.exact.numbers import Number, simplest

Atom = TypeVar("Atom", bound=Hashable)
Monomial: TypeAlias = frozenset[tuple[Atom, Number]]  # each atom with its exponent
Key = TypeVar("Key", bound=Hashable)


def collected(pairs: Iterable[tuple[Key, Number]]) -> dict[Key, Number]:
    """Add up the amounts of equal keys, and leave out the totals that are 0."""
    totals: dict[Key, Number] = {}
    for key, amount in pairs:
        totals[key] = totals.get(key, 0) + amount
    return {key: simplest(total) for key, total in totals.items() if total}


class Polynomial(Generic[Atom]):
    """A sum of monomials, each with a coefficient that is not zero. It never changes."""

    def __init__(self, terms: Iterable[tuple[Monomial[Atom], Number]] = ()) -> None:
        self.terms = collected(terms)

    @classmethod
    def constant(cls, value: Number) -> "Polynomial[Atom]":
        return cls([(frozenset(), value)])

    @classmethod
    def of(cls, atom: Atom, exponent: Number = 1) -> "Polynomial[Atom]":
        return cls([(frozenset(collected([(atom, exponent)]).items()), 1)])

    @property
    def rational(self) -> Number | None:
        """The value, if no atom is left."""
        return None if any(self.terms) else sum(self.terms.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(self._items)

    @functools.cached_property
    def _items(self) -> Hashable:
        return frozenset(self.terms.items())  # It keeps its hash, and polynomials may nest deeply.

    def __add__(self, other: "Polynomial[Atom]") -> "Polynomial[Atom]":
        return Polynomial([*self.terms.items(), *other.terms.items()])

    def __sub__(self, other: "Polynomial[Atom]") -> "Polynomial[Atom]":
        return self + other.scaled(-1)

    def __mul__(self, other: "Polynomial[Atom]") -> "Polynomial[Atom]":
        return Polynomial(
            (frozenset(collected([*left, *right]).items()), a * b)
            for left, a in self.terms.items()
            for right, b in other.terms.items()
        )

    def scaled(self, factor: Number) -> "Polynomial[Atom]":
        return Polynomial((monomial, c * factor) for monomial, c in self.terms.items())

    def monomial_power(self, exponent: int) -> "Polynomial[Atom]":
        """Raise a polynomial of one term to any integer. If that is negative, no atom may be 0."""
        ((monomial, coefficient),) = self.terms.items()
        raised = collected((atom, k * exponent) for atom, k in monomial)
        return Polynomial([(frozenset(raised.items()), Fraction(coefficient) ** exponent)])
