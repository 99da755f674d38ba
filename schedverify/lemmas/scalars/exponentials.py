"""The laws of the curve y = exp(x), chosen one at a time where a solver's model breaks them.

Each exp, ln and power is a point on the curve, and so is each product of such points. One family
of laws serves them all: the error of a Padé approximant of exp has a known sign. Its first members
say that exp rises and lies above its tangents. Where a model obeys them all, the curve is pinned
between two tangents at a rational point, from a rigorous enclosure.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import COMPARISONS, Node, number, whole_exponent
from schedverify.formulas.values import reals
from schedverify.lemmas.scalars.encoding import Encoding, has_value
from schedverify.lemmas.scalars.laws import instance

TANGENTS = ((1, 0), (0, 1))
LOW_ORDERS = ((1, 1), (2, 0), (0, 2), (2, 1), (1, 2))
HIGH_ORDERS = ((3, 0), (0, 3), (2, 2), (4, 0), (0, 4), (5, 0), (0, 5))
MAX_MULTIPLE = 6
MAX_ANCHOR = 200

_COUNTS = ("factorial", "binomial")
_POWERS: dict[Number, tuple[int, int]] = {
    Fraction(base) ** k: (base, k) for base in (2, 3, 10) for k in (-4, -3, -2, -1, 2, 3, 4)
}
# If a is the argument and b the error of an approximant, by whether its order is even or odd.
_SIGNS = (
    "implies(a > 0, b > 0) and implies(a < 0, b < 0) and implies(a == 0, b == 0)",
    "b >= 0 and implies(a != 0, b > 0) and implies(a == 0, b == 0)",
)
_NOISE = Fraction(1, 10**30)  # An irrational value in a model is read only approximately.

Reader: TypeAlias = Callable[[Node], Fraction]
Product: TypeAlias = tuple[tuple[Node, int], ...]  # points, each with its multiple


class _Point(NamedTuple):
    """y = exp(x), as formulas or as their values in a model."""

    x: Any
    y: Any


@functools.cache
def _pade(m: int, n: int) -> tuple[int, ...]:
    """Return the numerator of the approximant [m/n], times (m + n)!, constant term first."""
    return tuple(math.factorial(m + n - j) * math.comb(m, j) for j in range(m + 1))


def pade_error(x: Any, top: Any, bottom: Any, m: int, n: int) -> Any:
    """If top/bottom = exp(x), both positive, this has the sign of x^(m + n + 1).

    It is bottom x^(m + n + 1) times the integral of t^n (1 - t)^m exp(tx) over [0, 1].
    """
    return (-1) ** n * (reals.horner(_pade(n, m), -x) * top - reals.horner(_pade(m, n), x) * bottom)


def _combined(points: Sequence[tuple[_Point, int]]) -> tuple[Any, Any, Any]:
    top = math.prod(p.y for p, k in points for _ in range(k))
    bottom = math.prod(p.y for p, k in points for _ in range(-k))
    return sum(k * p.x for p, k in points), top, bottom


def _sign(x: Fraction) -> int:
    return (x > _NOISE) - (x < -_NOISE)


def _factors(node: Node, multiple: int = 1) -> Iterator[tuple[Node, int]]:
    if node.op == "mul":
        for factor in node.args:
            yield from _factors(factor, multiple)
    elif exponent := whole_exponent(node):
        yield from _factors(node.args[0], multiple * exponent)
    elif node.op == "number" and node.value in _POWERS:
        base, exponent = _POWERS[node.value]
        yield number(base), multiple * exponent
    elif node != number(1):
        yield node, multiple


def _is_exponential(node: Node) -> bool:
    return node.op == "exp" or (node.op == "pow" and node.args[1].op != "number")


class Curve:
    """The points that an encoding has on the curve, each under the tree of its y."""

    def __init__(self, encoding: Encoding, statement: Node) -> None:
        self.encoding = encoding
        self.points: dict[Node, _Point] = {}
        self.products: dict[Product, None] = {}
        self.stated: set[tuple[Product, int, int]] = set()
        self.exhausted = False  # whether the last model obeyed every general law
        for node in list(encoding.stand_ins):
            if node.op == "ln":
                self._add_logarithm(node.args[0], node)
            elif _is_exponential(node):
                self._add(node)
        self.written = list(self.points)  # The others are logarithms that we took.
        if self.points:
            self._take_logarithms(statement)

    def _place(self, key: Node, x: Node, y: Node) -> None:
        self.encoding.plain(x + y)  # This brings in the standard laws of a new logarithm.
        self.points[key] = _Point(x, y)

    def _add(self, y: Node) -> Node:
        if not _is_exponential(y):
            return self._add_logarithm(y, Node("ln", (y,)))
        if y not in self.points:
            x = y.args[0]
            if y.op == "pow":
                self._add(x)
                x = y.args[1] * (x.args[0] if x.op == "exp" else Node("ln", (x,)))
                if _is_exponential(y.args[0]) and y.args[0].op == "pow":
                    self._add_logarithm(y.args[0], Node("ln", y.args[:1]))
            self._place(y, x, y)
        return y

    def _add_logarithm(self, y: Node, x: Node) -> Node:
        if x not in self.points:
            self._place(x, x, y)
            if (factors := list(_factors(y))) != [(y, 1)] or _is_exponential(y):
                self._add_product(factors, (x, -1))
        return x

    def _add_product(self, factors: list[tuple[Node, int]], *more: tuple[Node, int]) -> None:
        if all(abs(k) <= MAX_MULTIPLE and (y.op != "number" or y.value > 0) for y, k in factors):
            self.products[(*((self._add(y), k) for y, k in factors), *more)] = None

    def _take_logarithms(self, statement: Node) -> None:
        """Where two products are compared, so are the sums of their factors' logarithms."""
        for comparison in (x for x in statement.walk(inside=False) if x.op in COMPARISONS):
            left, right = comparison.args
            factors = [*_factors(left), *_factors(right, -1)]
            special = (y for y, _ in factors if _is_exponential(y) or y.op in _COUNTS)
            if len(factors) > 1 and any(special) and not any(map(_holds_a_logarithm, factors)):
                self._add_product(factors)

    def broken_laws(self, read: Reader, true: Callable[[Node], bool]) -> list[Node]:
        """Return the simplest laws that a model breaks. Each holds where it is defined."""
        seen = {
            key: _Point(read(p.x), read(p.y))
            for key, p in self.points.items()
            if true(has_value(p.x + p.y))
        }
        self.exhausted = False
        constants = [key for key in seen if key.is_closed]
        if laws := self._anchors(constants, seen):
            return laws
        for products, orders in self._tiers():
            laws = [
                self._law(product, *order)
                for product in products
                if all(key in seen for key, _ in product)
                for order in orders
                if self._breaks(product, *order, seen)
            ]
            if laws:
                return laws
        self.exhausted = True
        return self._anchors(list(seen), seen)

    def _tiers(self) -> Iterator[tuple[list[Product], Sequence[tuple[int, int]]]]:
        singles: list[Product] = [((key, 1),) for key in self.points]
        written: list[Product] = [((key, 1),) for key in self.written]
        pairs = list(itertools.combinations(self.points, 2))
        ratios: list[Product] = [((a, 1), (b, -1)) for a, b in pairs]
        mirrors: list[Product] = [((a, 1), (b, 1)) for a, b in pairs]
        triples: list[Product] = [
            ((a, 1), (b, 1), (c, -1))
            for a, b in itertools.combinations_with_replacement(self.written, 2)
            for c in self.written
            if c not in (a, b)
        ]
        yield [*singles, *self.products, *ratios], [(0, 0)]
        yield singles, TANGENTS
        yield ratios, TANGENTS
        yield [*mirrors, *triples], [(0, 0)]
        yield from ((written, [order]) for order in LOW_ORDERS)
        yield [*self.products, *mirrors], TANGENTS
        yield ratios, [(1, 1)]
        yield from ((written, [order]) for order in HIGH_ORDERS)

    def _breaks(self, product: Product, m: int, n: int, seen: dict[Node, _Point]) -> bool:
        x, top, bottom = _combined([(seen[key], k) for key, k in product])
        wanted = _sign(x) ** (m + n + 1)
        broken = _sign(pade_error(x, top, bottom, m, n)) != wanted
        return broken and (product, m, n) not in self.stated

    def _law(self, product: Product, m: int, n: int) -> Node:
        self.stated.add((product, m, n))
        x, top, bottom = _combined([(self.points[key], k) for key, k in product])
        return instance(_SIGNS[(m + n) % 2], x, pade_error(x, top, bottom, m, n))

    def _anchors(self, keys: list[Node], seen: dict[Node, _Point]) -> list[Node]:
        laws = []
        for key in keys:
            near = _logarithm(seen[key].y) if key.op == "ln" else seen[key].x
            for anchor in _anchors_near(near):
                if min(tangents(*seen[key], *anchor)) < 0:
                    laws.append(
                        instance("a >= 0 and b >= 0", *tangents(*self.points[key], *anchor))
                    )
                    break
        return laws


def _holds_a_logarithm(factor: tuple[Node, int]) -> bool:
    return not _is_exponential(factor[0]) and any(
        part.op == "ln" or _is_exponential(part) for part in factor[0].walk()
    )


def _logarithm(y: Fraction) -> Fraction:
    return reals.enclosure(reals.ln(y), 200)[0] if y > 0 else Fraction(0)


def _anchors_near(x: Fraction) -> Iterator[tuple[Fraction, Fraction, Fraction]]:
    """Yield rationals ever closer to x, each with bounds on its exp, the plainest first."""
    x = max(-Fraction(MAX_ANCHOR), min(x, Fraction(MAX_ANCHOR)))
    for bits in (2, 4, 8, 16, 32, 64):
        c = Fraction(round(x * 2**bits), 2**bits)
        yield c, *reals.enclosure(reals.exp(c), 2 * bits + 8)


def tangents(x: Any, y: Any, c: Any, low: Any, high: Any) -> list[Any]:
    """If y = exp(x) and low <= exp(c) <= high, with low positive, then neither is negative."""
    return [y - low * (1 + x - c), high - y * (1 + c - x)]
