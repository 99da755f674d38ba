"""Exact real numbers: the rationals, and all that roots, `exp` and `ln` make of them.

An irrational number is a polynomial in atoms such as sqrt(2), exp(1) and ln(2), so that ln(8)/ln(2)
is exactly 3. Its sign is read from a ball that holds it, computed by Arb.

A ball can show that an algebraic number is zero. Such a number is U/L for algebraic integers U and
L whose conjugates are at most u and l in size. In a field of degree D, a non-zero U has a norm of
at least 1, so the number is at least 1/(l u^(D-1)) in size (Burnikel, Funke, Mehlhorn, Schirra and
Schmitt, "A separation bound for real algebraic expressions"). With `exp` or `ln` there is no such
bound: where the polynomial of a zero does not cancel, its sign raises `LimitError`.
"""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from flint import arb, ctx, fmpq
from gmpy2 import iroot, is_power

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number, simplest
from schedverify.formulas.values.polynomials import Polynomial

PRECISIONS = (64, 256, 1024, 4096)
MAX_BITS = 1 << 20  # of precision for an algebraic number, and of size in an enclosure
MAX_PRODUCT_TERMS = 64

_MAX_EXACT_POWER = 1000


class _Atom(NamedTuple):
    """`exp`, `ln` or `itself` of a form, or a `root`, with the arguments of `polynomial_root`.

    Only `exp`, and a positive number `itself`, are raised to a fraction.
    """

    function: str
    argument: Any


_Form: TypeAlias = Polynomial[_Atom]


class Irrational:
    """A number that is not evidently rational. It adds, multiplies and compares exactly."""

    def __init__(self, form: _Form) -> None:
        self.form = form

    def __add__(self, other: "Real") -> "Real":
        return _number(self.form + _form(other))

    def __mul__(self, other: "Real") -> "Real":
        x, y = self.form, _form(other)
        if min(len(x.terms), len(y.terms)) > 1 and len(x.terms) * len(y.terms) > MAX_PRODUCT_TERMS:
            x, y = _atom("itself", x), _atom("itself", y)
        return _number(x * y)

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: Any) -> bool:
        return _compare(self, other) == 0

    def __lt__(self, other: "Real") -> bool:
        return _compare(self, other) < 0

    def __le__(self, other: "Real") -> bool:
        return _compare(self, other) <= 0

    def __gt__(self, other: "Real") -> bool:
        return _compare(self, other) > 0

    def __ge__(self, other: "Real") -> bool:
        return _compare(self, other) >= 0

    def __floor__(self) -> int:
        for bits in _precisions(self.form):
            if _ball(self.form, bits).rad() < 0.25:
                low, high = map(math.floor, enclosure(self, bits))
                if high - low <= 1:  # The ends of a narrow ball far from 0 are rounded outwards.
                    return low if low == high or self < high else high
        raise LimitError("a number is too large to round")


Real: TypeAlias = Number | Irrational


def _form(x: Real) -> _Form:
    if not isinstance(x, Real):
        raise TypeError(f"{x!r} is not an exact number")
    return x.form if isinstance(x, Irrational) else Polynomial.constant(x)


def _atom(function: str, argument: object, exponent: Number = 1) -> _Form:
    return Polynomial.of(_Atom(function, argument), exponent)


def _number(form: _Form) -> Real:
    return Irrational(form) if form.rational is None else form.rational


def _compare(left: Irrational, right: Real) -> int:
    return sign(_number(left.form - _form(right)))


def whole_power(x: Real, exponent: int) -> Real:
    """Raise to an integer, which may be negative only where x is not zero."""
    if not isinstance(x, Irrational):
        if abs(exponent) * max(abs(x.numerator), x.denominator).bit_length() > 16 * MAX_BITS:
            raise LimitError("a power is too large to compute")
        return simplest(Fraction(x) ** exponent)
    if len(x.form.terms) == 1 and abs(exponent) <= _MAX_EXACT_POWER:
        return _number(x.form.monomial_power(exponent))
    if 0 <= exponent <= 4:
        return x * whole_power(x, exponent - 1) if exponent else 1
    return Irrational(_atom("itself", x.form, exponent))


def positive_power(base: Real, exponent: Real) -> Real:
    """Raise a positive number to any power."""
    if isinstance(exponent, Irrational) or not _height(_form(base)):
        return exp(exponent * ln(base))
    count, degree = exponent.numerator, exponent.denominator
    if max(abs(count), degree) > _MAX_EXACT_POWER:
        return exp(exponent * ln(base))
    if not isinstance(base, Irrational) and (root := _rational_root(base, degree)):
        return whole_power(root, count)
    return _number(_atom("itself", _form(base), exponent))


def _rational_root(x: Number, degree: int) -> Fraction | None:
    top, bottom = iroot(x.numerator, degree), iroot(x.denominator, degree)
    return Fraction(int(top[0]), int(bottom[0])) if top[1] and bottom[1] else None


def polynomial_root(coefficients: tuple[int, ...], low: Fraction, high: Fraction) -> Irrational:
    """Return a root between two points where a polynomial, constant term first, changes sign."""
    changes = horner(coefficients, low) * horner(coefficients, high) < 0
    if low >= high or not changes or not coefficients[-1]:
        raise LimitError("the solver's algebraic number is not a root of its polynomial")
    return Irrational(_atom("root", (coefficients, low, high)))


def horner(coefficients: tuple[int, ...], x: Any) -> Any:
    """Return a polynomial's value. Its constant term is first."""
    return functools.reduce(lambda total, c: total * x + c, coefficients[::-1])


def exp(x: Real) -> Real:
    if _height(_form(x)) and x == 0:
        return 1
    result: Real = 1
    for monomial, c in _form(x).terms.items():
        factor = _number(_atom("exp", Polynomial([(monomial, 1)]), c))
        for (function, argument), k in monomial if len(monomial) == 1 else ():
            if function == "ln" and k == 1 and abs(c.numerator) <= _MAX_EXACT_POWER:
                if c.denominator == 1:
                    factor = whole_power(_number(argument), c.numerator)
                elif _height(argument) and c.denominator <= 100:
                    factor = positive_power(_number(argument), c)
        result *= factor
    return result


def ln(x: Real) -> Real:
    """Take the logarithm of a positive number."""
    if not isinstance(x, Irrational):
        return _rational_logarithm(Fraction(x))
    if _height(x.form) and x == 1:
        return 0
    (monomial, c), *others = x.form.terms.items()
    if others or any(atom.function != "exp" for atom, _ in monomial):
        return Irrational(_atom("ln", x.form))
    return sum((k * _number(atom.argument) for atom, k in monomial), ln(c))


def _rational_logarithm(x: Fraction) -> Real:
    """Write the logarithms of all powers of one number as multiples of one atom."""
    if x <= 1:
        return 0 if x == 1 else -1 * _rational_logarithm(1 / x)
    if is_power(x.numerator) and is_power(x.denominator):
        for degree in range(2, min(x.numerator.bit_length(), _MAX_EXACT_POWER)):
            if root := _rational_root(x, degree):
                return degree * _rational_logarithm(root)
    return Irrational(_atom("ln", _form(x)))


class _Height(NamedTuple):
    """The bits of u and l, and numbers that generate the field, each with a bound on its degree."""

    top: int
    bottom: int
    generators: frozenset[tuple[_Atom, int]]


@functools.lru_cache(maxsize=4096)
def _height(form: _Form) -> _Height | None:
    """Return the sizes in an algebraic number's separation bound, or None for any other number."""
    top, bottom, generators = 0, 0, frozenset[tuple[_Atom, int]]()
    for monomial, c in form.terms.items():
        over, under = c.numerator.bit_length(), c.denominator.bit_length()
        for atom, k in monomial:
            inner = _height(atom.argument) if atom.function == "itself" else None
            if atom.function == "root":  # Cauchy's bound
                sizes = [coefficient.bit_length() for coefficient in atom.argument[0]]
                inner = _Height(max(sizes) + 1, sizes[-1], frozenset({(atom, len(sizes) - 1)}))
            if not inner:
                return None
            root = (inner.top + (k.denominator - 1) * inner.bottom) // k.denominator + 1
            more, less = (root, inner.bottom) if k > 0 else (inner.bottom, root)
            over, under = over + abs(k.numerator) * more, under + abs(k.numerator) * less
            generators |= inner.generators | {(atom, k.denominator)}
        top, bottom = 1 + max(top + under, over + bottom), bottom + under
    return _Height(top, bottom, generators)


def _precisions(form: _Form) -> Iterator[int]:
    yield from PRECISIONS
    yield from (1 << k for k in range(13, MAX_BITS.bit_length()) if _height(form))


@functools.lru_cache(maxsize=4096)
def _ball(form: _Form, bits: int) -> Any:
    """Return an Arb ball that holds a number. Outside a function's domain it is the whole line."""

    def near(x: Number) -> Any:
        return arb(fmpq(x.numerator, x.denominator))

    def factor(function: str, argument: Any, k: Number) -> Any:
        if function == "root":
            coefficients, *ends = argument
            rising = horner(coefficients, ends[0]) < 0
            while (ends[1] - ends[0]) * (1 << bits) > 1:
                middle = (ends[0] + ends[1]) / 2
                ends[(horner(coefficients, middle) > 0) == rising] = middle
            return near(ends[0]).union(near(ends[1])) ** int(k)
        inner = _ball(argument, bits)
        if function == "exp":
            return (inner * near(k)).exp()
        return (inner.log() if function == "ln" else inner.root(k.denominator)) ** k.numerator

    with ctx.workprec(bits):
        terms = form.terms.items()
        return sum(
            (math.prod((factor(*x, k) for x, k in m), start=near(c)) for m, c in terms), arb(0)
        )


def enclosure(x: Real, bits: int) -> tuple[Fraction, Fraction]:
    """Return rationals below and above x, computed with so many bits of precision."""
    ball = _ball(_form(x), bits)
    with ctx.workprec(bits):
        ends = [end.man_exp() for end in (ball.lower(), ball.upper()) if end.is_finite()]
    if len(ends) < 2 or any(abs(exponent) > 2 * MAX_BITS for _, exponent in ends):
        raise LimitError("a number is too large or too small to enclose")
    low, high = (int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in ends)
    return low, high


def sign(x: Real) -> int:
    if not isinstance(x, Irrational):
        return (x > 0) - (x < 0)
    for bits in _precisions(x.form):
        if (ball := _ball(x.form, bits)) > 0 or ball < 0:  # Arb says so only of the whole ball.
            return 1 if ball > 0 else -1
        if height := _height(x.form):
            degree = math.prod(degree for _, degree in height.generators)
            gap = height.bottom + (degree - 1) * height.top
            if gap < MAX_BITS and abs(ball) * (1 << gap) < 1:
                return 0
    kind = "an algebraic number" if _height(x.form) else "a number made with exp or ln"
    raise LimitError(f"{kind} is too close to zero to tell its sign")
