"""Limits at infinity, by exact expansion, with a case for each sign of a parameter's coefficient.

No library is asked for a limit. For a sum that is not a polynomial's, SymPy may propose a closed
form, which is used only after Z3 has found that it telescopes.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from schedverify.errors import LimitError
from schedverify.formulas.analysis import series
from schedverify.formulas.analysis.known_sums import (
    Harmonic,
    as_harmonic,
    polynomial_total,
    telescoped,
    telescopes,
)
from schedverify.formulas.analysis.series import (
    CONSTANT,
    LINEAR,
    ONE,
    Calculus,
    Coefficient,
    Series,
    TooCoarseError,
    as_coefficient,
    as_tree,
)
from schedverify.formulas.language.substitution import substitute, unrolled
from schedverify.formulas.language.tree import BINDERS, Node, degree, number, power, rebuild
from schedverify.formulas.values import reals
from schedverify.formulas.values.evaluation import UndefinedError, value
from schedverify.formulas.values.polynomials import Polynomial

MAX_CASES = 300
LENGTHS = (2, 4, 9)  # how many terms of a power series to keep, in turn
LARGE = number(1000)

_CHANGING_SIGN = "a sign may change within a sum"
_TOTAL = ("number", "real", "integer", "add", "mul", "min", "max", "floor", "exp")
_UNIT = series.term(ONE)


Follows = Callable[[tuple[Node, ...], Node], bool]  # whether assumptions are shown to give a goal


def settle(limit: Node, known: tuple[Node, ...], follows: Follows) -> Node:
    """Return the limit as `cases`, which is undefined where the limit is not a real number.

    The `known` statements may help to find a sum. A case that relies on them says so.
    """
    cases: list[Node] = []
    pending: list[list[int]] = [[]]
    doubts: list[Node] = []  # these come last, where no case has a value
    for _ in range(MAX_CASES):
        case = _Case(limit.args[0], pending.pop(), known, follows)
        try:
            result = case.limit(limit.args[1])
        except UndefinedError:
            result = None
        except LimitError as error:
            result = _unsettled(limit, str(error))
        if result is not None:
            cases += [Node("and", (*case.conditions, *(known if case.relied else ()))), result]
        if case.relied or case.doubtful:
            doubts = [Node("and"), _unsettled(limit, "it may be infinite or undefined")]
        pending += case.alternatives()
        if not pending:
            return Node("cases", (*cases, *doubts))
    return _unsettled(limit, "it has too many cases")


def _unsettled(limit: Node, cause: str) -> Node:
    return Node("unsettled", (limit,), name=f"a limit is out of reach: {cause}")


class _Quotient(NamedTuple):
    """Ratios of polynomials stay exact in this form. The bottom has a sign for all large n."""

    top: Series
    bottom: Series = _UNIT


class _Case:
    """The term for all large n, given the signs in `choices` and positive ones after them.

    `UndefinedError` means that the term has no value for infinitely many n.
    """

    def __init__(
        self, n: Node, choices: list[int], known: tuple[Node, ...], follows: Follows
    ) -> None:
        self.n = n
        self.choices = choices
        self.given = len(choices)
        self.known, self.follows = known, follows
        self.relied = False  # on the known statements
        self.doubtful = False  # whether an undefined part may lie in an empty inner sum
        self.signs: dict[Coefficient, int] = {}
        self.conditions: dict[Node, None] = {}
        self.calculus = Calculus(self.fixed_sign, LENGTHS[0])

    def alternatives(self) -> Iterator[list[int]]:
        for k in range(self.given, len(self.choices)):
            yield from ([*self.choices[:k], other] for other in (0, -1))

    def limit(self, term: Node) -> Node | None:
        for length in LENGTHS:
            self.calculus.length = length
            with contextlib.suppress(TooCoarseError):
                expansion = self.expand(term)
                with contextlib.suppress(TooCoarseError):
                    return self.calculus.limit(*expansion)
                return self.calculus.limit(*self.expand(as_tree(as_coefficient(term))))
        raise TooCoarseError

    def fixed_sign(self, coefficient: Coefficient) -> int:
        if coefficient.rational is not None:
            return reals.sign(coefficient.rational)
        if as_tree(coefficient).is_closed:
            return reals.sign(value(as_tree(coefficient), {}))
        scale = coefficient.terms[max(coefficient.terms, key=sorted)]
        core = coefficient.scaled(1 / Fraction(scale))
        if core not in self.signs:
            if len(self.signs) == len(self.choices):
                self.choices.append(1)
            choice = self.signs[core] = self.choices[len(self.signs)]
            sides = (number(0), as_tree(core))[:: 1 if choice > 0 else -1]
            self.conditions[Node("<" if choice else "==", sides)] = None
        return self.signs[core] * reals.sign(scale)

    def sign(self, x: _Quotient) -> int:
        return self.calculus.eventual_sign(x.top) * self.calculus.eventual_sign(x.bottom)

    def sign_of(self, node: Node) -> int:
        expansion = self.expand(node)
        try:
            return self.sign(expansion)
        except TooCoarseError:  # Equal floors and roots may cancel.
            return self.sign(self.expand(as_tree(as_coefficient(node))))

    def plus(self, x: _Quotient, y: _Quotient) -> _Quotient:
        plus, times = self.calculus.plus, self.calculus.times
        if x.bottom == y.bottom and not x.bottom.error:
            return _Quotient(plus(x.top, y.top), x.bottom)
        top = plus(times(x.top, y.bottom), times(y.top, x.bottom))
        return self.quotient(top, times(x.bottom, y.bottom))

    def times(self, x: _Quotient, y: _Quotient) -> _Quotient:
        return self.quotient(*map(self.calculus.times, x, y))

    def quotient(self, top: Series, bottom: Series) -> _Quotient:
        if not self.calculus.eventual_sign(bottom):
            raise UndefinedError
        return _Quotient(top, self.calculus.stripped(bottom))

    def divided_out(self, x: _Quotient) -> Series:
        return self.calculus.times(x.top, self.calculus.power(x.bottom, -1))

    def positive(self, x: _Quotient) -> Series:
        """Divide out a quotient that is positive, keeping enough of it to show that."""
        if self.calculus.eventual_sign(result := self.divided_out(x)) <= 0:
            raise TooCoarseError
        return result

    def expand(self, node: Node) -> _Quotient:
        if node == self.n:
            return _Quotient(series.term(ONE, LINEAR))
        if not degree(node, self.n):
            return _Quotient(series.term(self.constant(node)))
        match node.op:
            case "add" | "mul":
                combine = self.plus if node.op == "add" else self.times
                return functools.reduce(combine, map(self.expand, node.args))
            case "pow":
                return self.power(*node.args)
            case "exp":
                return _Quotient(self.calculus.exp(self.divided_out(self.expand(node.args[0]))))
            case "ln":
                if self.sign(inner := self.expand(node.args[0])) <= 0:
                    raise UndefinedError
                return _Quotient(self.calculus.ln(self.positive(inner)))
            case "min" | "max":
                return self.expand(self.extreme(node, []))
            case "floor":
                dropped = Series(error=None if node.args[0].is_whole else CONSTANT)
                return self.plus(self.expand(node.args[0]), _Quotient(dropped))
            case "sum":
                return self.total(node)
        raise LimitError(f"its term holds {'a limit' if node.op == 'cases' else node.op}")

    def constant(self, node: Node) -> Coefficient:
        if node.is_closed:
            exact = value(node, {})
            if isinstance(exact, int | Fraction):
                return Polynomial.constant(exact)
        elif "unsettled" in node.ops:
            raise LimitError("its term holds another that is")
        elif not node.ops.issubset(_TOTAL):
            self.conditions[Node("==", (node, node))] = None  # holds where the part is defined
        return as_coefficient(node)

    def power(self, base: Node, exponent: Node) -> _Quotient:
        x = self.expand(base)
        fixed = exponent.value if exponent.op == "number" else None
        if isinstance(fixed, int):
            x = x if fixed >= 0 else self.quotient(x.bottom, x.top)
            return functools.reduce(self.times, [x] * abs(fixed), _Quotient(_UNIT))
        side, outer = self.sign(x), self.expand(exponent)
        if side == 0:
            if self.sign(outer) < 0:
                raise UndefinedError
            return _Quotient(Series() if self.sign(outer) else _UNIT)
        if side < 0:
            if fixed is not None:
                raise UndefinedError
            if not exponent.is_whole:
                raise LimitError("a power's base is negative")
            size = self.divided_out(self.power(-base, exponent))
            return _Quotient(Series(error=series.size(size)))
        if fixed is not None:
            return _Quotient(self.calculus.power(self.positive(x), fixed))
        logarithm = _Quotient(self.calculus.ln(self.positive(x)))
        return _Quotient(self.calculus.exp(self.divided_out(self.times(outer, logarithm))))

    def signs_within(self, node: Node, sums: list[Node]) -> set[int]:
        """Return the signs at the ends of the enclosing sums. All others lie between them.

        An index may grow as fast as n does, so the leading coefficient in n says nothing of it.
        """
        if not sums:
            return {self.sign_of(node)}
        index, _, *ends = sums[-1].args
        if degree(node, index) > 1:
            raise LimitError(_CHANGING_SIGN)
        extremes = {substitute(node, {index: end}): None for end in ends}
        signs = {sign for x in extremes for sign in self.signs_within(x, sums[:-1])}
        if {-1, 1} <= signs:
            raise LimitError(_CHANGING_SIGN)
        return signs

    def extreme(self, node: Node, sums: list[Node]) -> Node:
        """Return the argument that a min or max equals throughout the enclosing sums."""
        best, *others = node.args
        for other in others:
            gain = other - best if node.op == "max" else best - other
            if 1 in self.signs_within(gain, sums):
                best = other
        return best

    def without_breaks(self, node: Node, sums: list[Node]) -> Node:
        """Rewrite a part of a term without the min, max and sums that depend on an index."""
        if not any(degree(node, total.args[0]) for total in sums):
            self.expand(node)  # It must be defined, even if it cancels later.
            return node
        if node.op == "sum" and isinstance(total := self.closed(node, sums), Node):
            return total
        if node.op in BINDERS or node.op in ("cases", "if", "unsettled"):
            raise LimitError("a sum has no closed form")
        node = rebuild(node, tuple(self.without_breaks(arg, sums) for arg in node.args))
        return self.extreme(node, sums) if node.op in ("min", "max") else node

    def closed(self, node: Node, sums: list[Node]) -> Node | Harmonic:
        """Return a sum's value. Within another sum, only a polynomial is added up."""
        first, last = (self.without_breaks(end, sums) for end in node.args[2:4])
        if not (first.is_whole and last.is_whole):
            raise LimitError("an end of a sum is not evidently an integer")
        counts = self.signs_within(last - first + 1, sums)
        if 1 not in counts:
            return number(0)
        self.doubtful |= 0 in counts
        inner = Node("sum", (*node.args[:2], first, last))
        term = self.without_breaks(node.args[1], [*sums, inner])
        if (total := polynomial_total(term, node.args[0], first, last)) is not None:
            return total
        if not sums and (form := as_harmonic(inner) or self.telescoped(node)):
            return form
        raise LimitError("a sum has no closed form")

    def telescoped(self, node: Node) -> Node | None:
        index, _, first, last, *guesses = node.args
        within = [Node("<=", pair) for pair in ((LARGE, self.n), (first, index), (index, last))]
        for known in dict.fromkeys(((), self.known)):
            for guess in guesses:
                if self.follows((*self.conditions, *within, *known), telescopes(node, guess)):
                    self.relied |= bool(known)
                    return telescoped(node, guess)
        return None

    def total(self, node: Node) -> _Quotient:
        if (terms := unrolled(node)) is not None:
            return self.expand(terms)
        harmonic = self.closed(node, [])
        if isinstance(harmonic, Node):
            return self.expand(harmonic)
        if self.sign_of(harmonic.first) <= 0:
            raise LimitError("a sum has no closed form")
        # The sum of 1/i from a to b lies between ln(b/a) and ln(b/a) + 1/a.
        inverse = power(harmonic.first, number(-1))
        logarithm = self.expand(Node("ln", (harmonic.last * inverse,)))
        error = Series(error=series.size(self.divided_out(self.expand(inverse))))
        return self.times(self.expand(harmonic.scale), self.plus(logarithm, _Quotient(error)))
