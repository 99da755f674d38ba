"""Certificates for comparisons that are not linear: sums of their products, and of squares.

Equations are used up first, and divisors multiplied out. Then a linear program weighs products of
the rows, up to some degree. Where none is enough, the range of a variable is cut in two.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

import flint

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.lemmas.coq.clauses import Clause, absurd, resolved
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
    square,
    total,
)
from schedverify.lemmas.coq.terms import Table

MAX_PRODUCTS = 5000
MAX_CUTS = 40  # in a row, on one path
_MAX_EXACT = 500
_SMALL = 1e-9

_Moments = dict[Monomial, float]
_Product = tuple[tuple[Row, ...], Polynomial, int]  # The factors, their product and its degree.


class Products:
    """One search. `squares` are polynomials that the author has squared."""

    def __init__(
        self, table: Table, squares: Sequence[Polynomial], seconds_left: Callable[[], float]
    ) -> None:
        self.table, self._given_squares, self._seconds_left = table, squares, seconds_left
        self._squares: list[Polynomial] = []
        self._roots: dict[int, Row] = {}  # Each root's equation, in which its square has weight 1.
        self._constants: set[int] = set()
        self._scales: list[Row] = []

    def refute(self, rows: Sequence[Row], core: Sequence[int]) -> Clause:
        """Return a clause that denies some rows. Those in `core` are thought to be enough."""
        rows = [row.tidied() for row in rows]
        needed = atoms(rows[k].polynomial for k in core)
        close = [row for row in rows if row.polynomial.atoms <= needed]
        wanted = [rows[k].polynomial for k in core]
        for atom in (atom for atom in needed if self.table[atom].op == "inverse"):
            wanted.append(self.table.sides(atom)[0].primitive)
        few = [
            row
            for row in close
            if len(row.polynomial.atoms) == 1
            or row.polynomial in wanted
            or -row.polynomial in wanted
        ]
        for extra, chosen in ((0, few), (0, close), (1, few), (2, few)):
            if extra or chosen is few or len(close) > len(few):
                prepared = self._prepared(chosen)
                if isinstance(found := self._combine(prepared, extra, True), Row):
                    return absurd(self.table, found)
        return self._by_cases(self._prepared(close), MAX_CUTS)

    def _degree(self, polynomial: Iterable[Monomial]) -> int:
        return max((sum(x not in self._constants for x in m) for m in polynomial), default=0)

    def _prepared(self, given: Sequence[Row]) -> list[Row]:
        """Remove the atoms that equations define, from the rows and from the author's squares."""
        rows, present = _with_equations(given), atoms(row.polynomial for row in given)
        bases = [Row(base, ZERO, ()) for base in self._given_squares]
        for atom in sorted(atoms(self._given_squares) - present, reverse=True):
            if self.table[atom].op == "inverse":
                divisor = Row(self.table.sides(atom)[0], STRICT, ())
                equation = Row(divisor.polynomial * alone(atom) - 1, ZERO, ())
                bases = [base.reduced(equation, atom, divisor) for base in bases]
        self._roots, self._constants, self._scales = {}, set(), []
        while definition := self._definition(rows):
            equation, atom, lead = definition
            rows = _with_equations([row.reduced(equation, atom, lead).tidied() for row in rows])
            bases = [base.reduced(equation, atom, lead) for base in bases]
        for atom in sorted((x for x in present if self.table[x].op == "root"), reverse=True):
            for row in (row for row in rows if row.sign == ZERO):
                power, lead_part = row.polynomial.leading(atom)
                later = row.polynomial.atoms & self._roots.keys()
                if power == 2 and not any(lead_part) and not later:
                    self._roots[atom] = row.weighted(1 / Fraction(lead_part[()]))
                    rows = _with_equations([self._lowered(other).tidied() for other in rows])
                    break
        for atom, equation in self._roots.items():
            sign = next((row for row in rows if row.polynomial == {(atom,): 1}), None)
            if sign and equation.polynomial.keys() == {(), (atom, atom)}:
                self._constants.add(atom)
                self._scales += self._enclosure(atom, sign)
        present = atoms(row.polynomial for row in rows)
        self._squares = [self._lowered(base).polynomial for base in bases]
        self._squares = [base for base in self._squares if base and base.atoms <= present]
        return rows

    def _definition(self, rows: Sequence[Row]) -> tuple[Row, int, Row] | None:
        """Find an equation to solve for an atom, with that atom's coefficient as a row."""
        signs = {row.polynomial: row for row in rows if row.sign == STRICT}
        found = []
        for row in (row for row in rows if row.sign == ZERO):
            for atom in row.polynomial.atoms:
                op, (power, lead) = self.table[atom].op, row.polynomial.leading(atom)
                for sign in (1, -1) if power == 1 else ():
                    known = signs.get((lead * sign).primitive)
                    if not any(lead) and sign * lead[()] > 0:
                        known = positive(1)
                    if known and (op == "inverse" or not any(lead)):
                        ratio = Fraction(known.polynomial[min(lead)]) / lead[min(lead)]
                        rank = op != "inverse", op == "root", max(map(len, row.polynomial))
                        rank = (False, False, 0) if op == "inverse" else rank
                        found.append(((*rank, -atom), (row.weighted(ratio), atom, known)))
        return min(found, key=lambda pair: pair[0])[1] if found else None

    def _lowered(self, row: Row) -> Row:
        """Put the radicand for the square of each root."""
        for atom, equation in self._roots.items():
            row = row.reduced(equation, atom, positive(1))
        return row

    def _plain(self, polynomial: Polynomial) -> Polynomial:
        return self._lowered(Row(polynomial, ZERO, ())).polynomial

    def _enclosure(self, atom: int, sign: Row) -> list[Row]:
        """Bound the root of a number on both sides, so that a weight may hold that root."""
        near = Fraction(math.sqrt(-self._roots[atom].polynomial[()])).limit_denominator(10)
        above = self._lowered(square(alone(atom) - near)).tidied()
        return [above, self._lowered(above.times(sign)).tidied()]

    def _bases(self, rows: Sequence[Row], variables: Sequence[int], most: int) -> list[Polynomial]:
        """Return polynomials worth squaring: the author's, and those that complete a square."""
        curved = [row for row in rows if self._degree(row.polynomial) > 1]
        linear = [row for row in rows if self._degree(row.polynomial) == 1]
        faces = list(curved)
        for bound in curved + linear:  # The least value of a row may lie where another is tight.
            for atom in bound.polynomial.atoms - self._constants:
                power, lead = bound.polynomial.leading(atom)
                if power == 1 and not any(lead):
                    face = bound.by(alone() * (1 / Fraction(lead[()])))
                    faces += [row.reduced(face, atom, positive(1)) for row in faces[:12]]
                    break
        bases = [alone(*m) for m in _monomials(variables, most) if m] + self._squares
        for row in map(self._lowered, faces):
            bases += _repeated_factors(row.polynomial)
            for atom in (x for x in variables if row.polynomial.leading(x)[0] == 2):
                slope = _derivative(row.polynomial, atom)
                top = self._degree(slope)
                bases += [slope, Polynomial(x for x in slope.items() if self._degree(x[:1]) == top)]
            bases += self._completed(row.polynomial, variables)
        bases += [alone(a) - alone(b) for a, b in itertools.combinations(variables, 2)]
        bases = [x * x[min(x)] for x in bases if x and self._degree(x) <= most]
        return list(dict.fromkeys(base.primitive for base in bases))

    def _completed(self, rest: Polynomial, variables: Sequence[int]) -> Iterator[Polynomial]:
        """Complete the square in one variable after another, as long as its weight is a number."""
        for atom in variables:
            power, lead = rest.leading(atom)
            if power == 2 and not self._degree(lead):
                yield (slope := _derivative(rest, atom))
                rest = self._plain(lead * rest * 4 - slope * slope).primitive

    def _multiplied(self, product: _Product, row: Row, degree: int) -> _Product:
        return (*product[0], row), self._plain(product[1] * row.polynomial), product[2] + degree

    def _products(self, rows: Sequence[Row], extra: int, squares: bool) -> Iterator[_Product]:
        variables = sorted(atoms(row.polynomial for row in rows) - self._constants)
        factors = [(row, self._degree(row.polynomial)) for row in rows]
        most = max([2, *(degree for _, degree in factors)]) + extra
        one: _Product = (positive(1),), alone(), 0
        bases = self._bases(rows, variables, most // 2) if squares else map(alone, variables)
        starts = [self._multiplied(one, square(base), 2 * self._degree(base)) for base in bases]
        for row, degree in factors:
            if row.sign == ZERO:
                for monomial in _monomials(variables, most - degree):
                    yield self._multiplied(one, row.by(alone(*monomial)), 0)
            elif not degree:
                yield self._multiplied(one, row, 0)
        factors = [(row, degree) for row, degree in factors if degree and row.sign != ZERO]
        queue = [(start, 0) for start in (one, *starts)]
        for product, first in queue:  # The list grows, so products of few factors come first.
            yield product
            for k, (row, degree) in enumerate(factors[first:], first):
                if product[2] + degree <= most and len(queue) < MAX_PRODUCTS:
                    queue.append((self._multiplied(product, row, degree), k))

    def _combine(self, rows: Sequence[Row], extra: int, squares: bool) -> Row | _Moments:
        """Return a sum of products that says 0 > 0, or else a value for each monomial."""
        products = list(itertools.islice(self._products(rows, extra, squares), MAX_PRODUCTS))
        products += [self._multiplied(x, scale, 0) for x in products for scale in self._scales]
        products = [product for product in products if product[1] or _sign(product) == STRICT]
        sizes = [max((max(x, -x) for x in product[1].values()), default=1) for product in products]
        units = [1 / Fraction(size) if size > 1000 else 1 for size in sizes]
        columns = [
            (product[1] if unit == 1 else product[1] * unit, _sign(product))
            for product, unit in zip(products, units, strict=True)
        ]
        program = Weights(columns, 10 * self._seconds_left())
        estimate = program.program.estimate()
        if estimate is None:
            return {}
        if estimate.objective < _SMALL and (weights := self._exact(columns, estimate.values)):
            terms = [
                functools.reduce(Row.times, products[k][0]).weighted(weight * units[k])
                for k, weight in weights.items()
            ]
            return contradiction(self._lowered(total(terms)))
        return {m: -dual for m, dual in zip(program.monomials, estimate.duals, strict=False)}

    def _exact(
        self, columns: Sequence[tuple[Polynomial, int]], estimates: Sequence[float]
    ) -> dict[int, Number] | None:
        """Seek exact weights where the floats have some, and then in all of a small program."""
        support = [k for k in range(len(columns)) if estimates[k]]
        for chosen in (support, range(len(columns)))[: 1 + (len(columns) < _MAX_EXACT)]:
            program = Weights([columns[k] for k in chosen], 10 * self._seconds_left())
            if weights := program.exactly()[0]:
                return {chosen[k]: weight for k, weight in weights.items()}
        return None

    def _by_cases(self, rows: Sequence[Row], cuts: int) -> Clause:
        if isinstance(moments := self._combine(rows, 0, False), Row):
            return absurd(self.table, moments)
        errors: dict[int, float] = {}
        for monomial in (m for m in moments if len(m) > 1):
            error = abs(moments[monomial] - math.prod(moments.get((x,), 0) for x in monomial))
            errors |= {x: errors.get(x, 0) + error for x in monomial if x not in self._constants}
        if not cuts or not errors:
            raise LimitError("no sum of products and squares was found")
        atom = max(errors, key=errors.__getitem__)
        cut = alone(atom) - _middle(rows, atom, moments.get((atom,), 0))
        literal, sides, left = self.table.at_least(cut), [], set[int]()
        for side, sign in (1, WEAK), (-1, STRICT):
            row = Row(cut * side, sign, ("Given", side * literal)).tidied()
            others = [x for x in rows if not _is_bound(x, atom) or side * x.polynomial[atom,] < 0]
            sides.append(self._by_cases([*others, row], cuts - 1))
            if -side * literal not in sides[-1].literals:
                return sides[-1]
            left |= set(sides[-1].literals) - {-side * literal}
        return resolved(sorted(left), sides)


def _sign(product: _Product) -> int:
    return min(row.sign for row in product[0])


def _with_equations(rows: Sequence[Row]) -> list[Row]:
    """Join opposite rows to equations, and drop the rows that say nothing new."""
    kept: dict[object, Row] = {}
    for row in sorted(rows, key=lambda row: row.sign == WEAK):
        key, opposite = row.polynomial, -row.polynomial
        other = kept.get(opposite)
        if not row.polynomial and row.sign != STRICT:
            continue
        if row.sign == WEAK and other and other.sign == WEAK:
            kept[opposite] = Row(other.polynomial, ZERO, ("Opposite", other.proof, row.proof))
        elif row.sign == STRICT and key in kept and kept[key].sign == ZERO:
            kept[key, STRICT] = row
        elif key in kept and row.sign == ZERO != kept[key].sign:
            kept[key, ZERO] = row
        elif row.polynomial != {(): 1} or row.sign == ZERO:
            kept.setdefault(key, row)
    return list(kept.values())


def _monomials(variables: Sequence[int], most: int) -> Iterator[Monomial]:
    for degree in range(most + 1):
        yield from itertools.combinations_with_replacement(variables, degree)


def _derivative(polynomial: Polynomial, atom: int) -> Polynomial:
    terms = ((m, m.index(atom), x) for m, x in polynomial.items() if atom in m)
    return Polynomial((m[:k] + m[k + 1 :], x * m.count(atom)) for m, k, x in terms)


def _repeated_factors(polynomial: Polynomial) -> Iterator[Polynomial]:
    order = sorted(polynomial.atoms)
    ring = flint.fmpz_mpoly_ctx.get(("x", len(order)))
    terms = {tuple(map(m.count, order)): x for m, x in polynomial.primitive.items()}
    for factor, count in ring.from_dict(terms).factor_squarefree()[1] if order else ():
        if count > 1:
            yield Polynomial(
                (tuple(x for x, k in zip(order, powers, strict=True) for _ in range(k)), int(c))
                for powers, c in factor.to_dict().items()
            )


def _is_bound(row: Row, atom: int) -> bool:
    return row.polynomial.keys() - {()} == {(atom,)}


def _middle(rows: Sequence[Row], atom: int, guess: float) -> Fraction:
    """Return a short number well inside an atom's range, and near the guess."""
    low, high = -math.inf, math.inf
    for row in (row.polynomial for row in rows if _is_bound(row, atom)):
        end = -row.get((), 0) / row[atom,]
        low, high = (max(low, float(end)), high) if row[atom,] > 0 else (low, min(high, float(end)))
    if math.isinf(low) or math.isinf(high):
        end = high if math.isinf(low) else low
        away = (abs(end) + 1) * (-1 if math.isinf(low) else 1)
        return Fraction(0 if low < 0 < high else round(end + away))
    width = high - low
    if width < _SMALL:
        raise LimitError("no sum of products and squares was found")
    step = Fraction(2) ** math.floor(math.log2(width / 8))
    return step * round(min(max(guess, low + width / 3), high - width / 3) / step)
