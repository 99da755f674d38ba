"""Numbers of the form a + b sqrt(c), compared exactly: the ratios that papers claim."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering
from typing import TypeAlias

from schedverify.exact.numbers import Number, divide, simplest


@total_ordering
@dataclass(frozen=True, eq=False)
class Surd:
    """An irrational `rational + factor * sqrt(radicand)`. Build one with `sqrt` and arithmetic.

    Combining the roots of unrelated radicands raises `ArithmeticError`.
    """

    rational: Number
    factor: Number
    radicand: int

    def __add__(self, other: "Exact") -> "Exact":
        rational, factor = self._parts(other)
        return self._like(self.rational + rational, self.factor + factor)

    def __mul__(self, other: "Exact") -> "Exact":
        rational, factor = self._parts(other)
        return self._like(
            self.rational * rational + self.factor * factor * self.radicand,
            self.rational * factor + self.factor * rational,
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Surd":
        return Surd(-self.rational, -self.factor, self.radicand)

    def __sub__(self, other: "Exact") -> "Exact":
        return self + -other

    def __rsub__(self, other: "Exact") -> "Exact":
        return -self + other

    def __truediv__(self, other: "Exact") -> "Exact":
        return self * quotient(1, other)

    def __rtruediv__(self, other: "Exact") -> "Exact":
        norm = self.rational**2 - self.factor**2 * self.radicand
        return Surd(divide(self.rational, norm), divide(-self.factor, norm), self.radicand) * other

    def __lt__(self, other: "Exact") -> bool:
        rational, factor = self._parts(other)
        a, b = self.rational - rational, self.factor - factor
        return _signed_square(a) + _signed_square(b) * self.radicand < 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Surd) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __floor__(self) -> int:
        square = self.factor**2 * self.radicand
        root = math.isqrt(math.floor(square))
        below = math.floor(self.rational) + (root if self.factor > 0 else -root - 1)
        return below + 1 if self >= below + 1 else below

    def __float__(self) -> float:
        """For plots and for ranking candidates; it decides nothing."""
        return float(Fraction(math.floor(self * 10**30), 10**30))

    def __str__(self) -> str:
        sign = "+" if self.factor > 0 else "-"
        root = f"sqrt({self.radicand})"
        term = root if abs(self.factor) == 1 else f"{abs(self.factor)}*{root}"
        return f"{self.rational}{sign}{term}" if self.rational else sign.strip("+") + term

    def _identity(self) -> tuple[Number, Number]:
        return self.rational, _signed_square(self.factor) * self.radicand

    def _like(self, rational: Number, factor: Number) -> "Exact":
        if not factor:
            return simplest(rational)
        return Surd(simplest(rational), simplest(factor), self.radicand)

    def _parts(self, other: "Exact") -> tuple[Number, Number]:
        if isinstance(other, int | Fraction):
            return other, 0
        if not isinstance(other, Surd):
            raise TypeError(f"expected an exact number, found {other!r}")
        root = math.isqrt(self.radicand * other.radicand)
        if root * root != self.radicand * other.radicand:
            raise ArithmeticError(f"cannot mix sqrt({self.radicand}) and sqrt({other.radicand})")
        return other.rational, divide(other.factor * root, self.radicand)


Exact: TypeAlias = int | Fraction | Surd


def _signed_square(value: Number) -> Number:
    """x|x| rises with x, so it removes a root and keeps an order."""
    return value * value if value >= 0 else -value * value


def sqrt(value: Number) -> Exact:
    """Return the exact square root of a non-negative rational."""
    radicand = value.numerator * value.denominator
    root = math.isqrt(radicand)
    if root * root == radicand:
        return divide(root, value.denominator)
    return Surd(0, divide(1, value.denominator), radicand)


def quotient(numerator: Exact, denominator: Exact) -> Exact:
    """Divide exactly."""
    if isinstance(denominator, Surd):
        return denominator.__rtruediv__(numerator)
    if isinstance(numerator, Surd):
        return numerator * divide(1, denominator)
    return divide(numerator, denominator)


def decimal(value: Exact, places: int = 4, rounding: Callable[[Exact], int] | None = None) -> str:
    """Write a value with so many decimals, to the nearest unless `rounding` is given."""
    scaled = value * 10**places
    units = rounding(scaled) if rounding else math.floor(scaled + Fraction(1, 2))
    whole, part = divmod(abs(units), 10**places)
    return f"{'-' if units < 0 else ''}{whole}.{part:0{places}d}"


def ceiling(value: Exact) -> int:
    """Round up. With `decimal`, this keeps a printed upper bound true."""
    return -math.floor(-value)


def readable(value: Exact) -> str:
    """Write a value for people: exactly where that is short, with its decimal beside it."""
    text = str(value)
    if not isinstance(value, Surd) and value.denominator == 1:
        return text
    if not isinstance(value, Surd) and 10**6 % value.denominator == 0 and len(text) > 5:
        return decimal(value, 6).rstrip("0")
    return f"{text} ({decimal(value)})" if len(text) <= 20 else f"about {decimal(value)}"
