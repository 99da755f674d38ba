"""Expansions for large n: sums of terms c B^n n^a ln(n)^b, with a bound on what was left out.

The coefficients may hold parameters. Each sign that a step needs is asked of a `Signs`, which
either computes it or makes it a condition of the present case.
"""

import functools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import Node, add, multiply, number, power
from schedverify.formulas.values.polynomials import Polynomial

Coefficient: TypeAlias = Polynomial[Node]
Signs: TypeAlias = Callable[[Coefficient], int]

ZERO: Coefficient = Polynomial()
ONE: Coefficient = Polynomial.constant(1)


class TooCoarseError(LimitError):
    """What was left out may be as large as what was kept."""

    def __init__(self) -> None:
        super().__init__("it depends on what a floor drops, or on a sign that does not settle")


class Growth(NamedTuple):
    """base^n n^degree ln(n)^logs, with a positive base. Growths compare field by field."""

    base: Coefficient = ONE
    degree: Coefficient = ZERO
    logs: Coefficient = ZERO

    def times(self, other: "Growth") -> "Growth":
        return Growth(self.base * other.base, self.degree + other.degree, self.logs + other.logs)

    def inverse(self) -> "Growth":
        return Growth(_inverse(self.base), self.degree.scaled(-1), self.logs.scaled(-1))


CONSTANT, LINEAR, LOGARITHMIC = Growth(), Growth(degree=ONE), Growth(logs=ONE)


class Series(NamedTuple):
    """The sum of the terms, fastest first, plus at most a constant times `error`."""

    terms: tuple[tuple[Growth, Coefficient], ...] = ()
    error: Growth | None = None


def term(coefficient: Coefficient, growth: Growth = CONSTANT) -> Series:
    return Series(((growth, coefficient),))


def as_tree(coefficient: Coefficient) -> Node:
    products = []
    for monomial, c in coefficient.terms.items():
        factors = (atom if k == 1 else power(atom, number(k)) for atom, k in sorted(monomial))
        products.append(multiply(*([] if c == 1 else [number(c)]), *factors))
    return add(*sorted(products))


def _inverse(c: Coefficient) -> Coefficient:
    return c.monomial_power(-1) if len(c.terms) == 1 else Polynomial.of(as_tree(c), -1)


def _raised(c: Coefficient, exponent: Number) -> Coefficient:
    """Raise to an integer, or a positive coefficient to any rational."""
    if c == ONE or (exponent.denominator == 1 and len(c.terms) == 1):
        return c.monomial_power(exponent.numerator)
    root = as_tree(c)
    if exponent.denominator > 1:
        root = power(root, number(Fraction(1, exponent.denominator)))
    return Polynomial.of(root, exponent.numerator)


def _ln(c: Coefficient) -> Coefficient:
    return ZERO if c == ONE else Polynomial.of(Node("ln", (as_tree(c),)))


def _exp(c: Coefficient) -> Coefficient:
    result = ONE
    for monomial, k in c.terms.items():
        unit = as_tree(Polynomial([(monomial, 1)]))
        logarithms = [atom for atom, degree in monomial if atom.op == "ln" and degree == 1]
        if len(monomial) == 1 and logarithms:
            result *= _raised(as_coefficient(logarithms[0].args[0]), k)
        else:
            result *= Polynomial.of(Node("exp", (unit,)), k)
    return result


def as_coefficient(node: Node) -> Coefficient:
    """Multiply out. The result equals the tree wherever the tree is defined."""
    if node.op == "number":
        return Polynomial.constant(node.value)
    if node.op == "add":
        return sum(map(as_coefficient, node.args), ZERO)
    if node.op == "mul":
        return math.prod(map(as_coefficient, node.args), start=ONE)
    if node.op == "exp":
        return _exp(as_coefficient(node.args[0]))
    if node.op == "pow" and node.args[1].op == "number" and node.args[1].is_whole:
        base, exponent = as_coefficient(node.args[0]), int(node.args[1].value)
        if len(base.terms) == 1:
            return base.monomial_power(exponent)
        if 0 <= exponent <= 6:
            return math.prod([base] * exponent, start=ONE)
    return Polynomial.of(node)


class Calculus:
    """Arithmetic on series. A power series is cut off after `length` terms."""

    def __init__(self, sign: Signs, length: int) -> None:
        self.sign = sign
        self.length = length

    def compare(self, left: Growth, right: Growth) -> int:
        signs = (self.sign(a - b) for a, b in zip(left, right, strict=True) if a != b)
        return next(filter(None, signs), 0)

    def _collected(
        self, terms: Iterable[tuple[Growth, Coefficient]], errors: Iterable[Growth | None]
    ) -> Series:
        order = functools.cmp_to_key(self.compare)
        error = max((growth for growth in errors if growth), key=order, default=None)
        totals: dict[Growth, Coefficient] = {}
        for growth, c in terms:
            totals[growth] = totals.get(growth, ZERO) + c
        merged: list[tuple[Growth, Coefficient]] = []
        for growth in sorted((g for g, c in totals.items() if c.terms), key=order, reverse=True):
            if error and self.compare(growth, error) <= 0:
                break
            same = merged and self.compare(growth, merged[-1][0]) == 0
            merged.append((growth, totals[growth] + (merged.pop()[1] if same else ZERO)))
        return Series(tuple(merged), error)

    def plus(self, *parts: Series) -> Series:
        return self._collected((t for x in parts for t in x.terms), (x.error for x in parts))

    def times(self, x: Series, y: Series) -> Series:
        products = ((g.times(h), a * b) for g, a in x.terms for h, b in y.terms)
        errors = (
            one.error.times(bound)
            for one, other in ((x, y), (y, x))
            if one.error and (bound := size(other))
        )
        return self._collected(products, errors)

    def stripped(self, x: Series, down_to: Growth | None = None) -> Series:
        """Drop the first terms while they are zero, but none that grows as slowly as `down_to`."""
        for k, (growth, c) in enumerate(x.terms):
            if (down_to and self.compare(growth, down_to) <= 0) or self.sign(c):
                return x._replace(terms=x.terms[k:])
        return x._replace(terms=())

    def eventual_sign(self, x: Series) -> int:
        x = self.stripped(x)
        if x.error and not x.terms:
            raise TooCoarseError
        return self.sign(x.terms[0][1]) if x.terms else 0

    def _factored(self, x: Series) -> tuple[Growth, Coefficient, Series]:
        """Write a series of known sign as c g (1 + rest), where the rest tends to 0."""
        x = self.stripped(x)
        (growth, c), *rest = x.terms
        unit = term(_inverse(c), growth.inverse())
        return growth, c, self.times(x._replace(terms=tuple(rest)), unit)

    def _taylor(self, small: Series, coefficient: Callable[[int], Number]) -> Series:
        """Apply a power series of positive radius to something that tends to 0."""
        raised, parts = term(ONE), []
        for k in range(self.length):
            parts.append(self.times(raised, term(Polynomial.constant(coefficient(k)))))
            raised = self.times(raised, small)
            if len(raised.terms) > self.length:
                raised = Series(raised.terms[: self.length], raised.terms[self.length][0])
        return self.plus(*parts, Series(error=size(raised)))

    def power(self, x: Series, exponent: Number) -> Series:
        """Raise a series that is positive, or with a whole exponent not zero, for all large n."""
        growth, c, rest = self._factored(x)

        def binomial(k: int) -> Number:
            return Fraction(math.prod(exponent - j for j in range(k)), math.factorial(k))

        degree, logs = growth.degree.scaled(exponent), growth.logs.scaled(exponent)
        lead = term(_raised(c, exponent), Growth(_raised(growth.base, exponent), degree, logs))
        return self.times(lead, self._taylor(rest, binomial))

    def ln(self, x: Series) -> Series:
        """Take the logarithm of a series that is positive for all large n."""
        growth, c, rest = self._factored(x)
        if self.sign(growth.logs):
            raise LimitError("it holds the logarithm of a logarithm")
        tail = self._taylor(rest, lambda k: Fraction(-((-1) ** k), k) if k else 0)
        parts = term(_ln(growth.base), LINEAR), term(growth.degree, LOGARITHMIC), term(_ln(c))
        return self.plus(*parts, tail)

    def exp(self, x: Series) -> Series:
        if x.error and self.compare(x.error, CONSTANT) >= 0:
            raise TooCoarseError
        large = dict.fromkeys((LINEAR, LOGARITHMIC, CONSTANT), ZERO)
        small = []
        for growth, c in x.terms:
            if kinds := [kind for kind in large if self.compare(growth, kind) == 0]:
                large[kinds[0]] += c
            elif self.compare(growth, CONSTANT) < 0:
                small.append((growth, c))
            elif self.sign(c):
                raise LimitError("an exponent grows like neither n nor ln(n)")
        lead = term(_exp(large[CONSTANT]), Growth(_exp(large[LINEAR]), large[LOGARITHMIC]))
        tail = self._taylor(Series(tuple(small), x.error), lambda k: Fraction(1, math.factorial(k)))
        return self.times(lead, tail)

    def limit(self, top: Series, bottom: Series) -> Node | None:
        """Return the limit of a quotient whose bottom has a sign, or None if it is infinite."""
        growth, c = self.stripped(bottom).terms[0]
        top = self.stripped(top, down_to=growth)
        if top.terms and (order := self.compare(top.terms[0][0], growth)) >= 0:
            return None if order else as_tree(top.terms[0][1] * _inverse(c))
        if top.error and self.compare(top.error, growth) >= 0:
            raise TooCoarseError
        return number(0)


def size(x: Series) -> Growth | None:
    """Return a growth that bounds the series, or None if it is exactly zero."""
    return x.terms[0][0] if x.terms else x.error
