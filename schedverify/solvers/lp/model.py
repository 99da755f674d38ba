"""A linear program's exact data, and the checks that every answer must pass.

Row i has a variable of its own, its activity, with the index ~i (that is, -1 - i). Bounds and bases
then treat rows and columns alike, and no index moves when the program grows.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeAlias

from gmpy2 import mpq

from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import Number, brief

Rational: TypeAlias = Any  # gmpy2.mpq, which ships no type information
Sparse: TypeAlias = dict[int, Rational]
ZERO = mpq(0)
ONE = mpq(1)


def to_rational(value: object, where: str) -> Rational:
    if type(value) is int:
        return mpq(value)
    if not isinstance(value, Fraction | Integral):
        raise InputError(
            f"{where}: a linear program takes an int or a Fraction, found {brief(value)}"
        )
    return mpq(int(value.numerator), int(value.denominator))


def to_number(value: Rational) -> Number:
    if value.denominator == 1:
        return int(value)
    return Fraction(int(value.numerator), int(value.denominator))


class Deadline:
    """The time by which all work on one program must end."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._end = time.monotonic() + seconds

    def remaining(self) -> float:
        """Return the seconds left, or raise `LimitError` if there are none."""
        left = self._end - time.monotonic()
        if left <= 0:
            raise LimitError(f"the linear program was not solved within {self._seconds:g} seconds")
        return left


@dataclass
class Basis:
    """The basic columns, the rows held at a bound, and which non-basic variables are at the top."""

    columns: set[int] = field(default_factory=set)
    tight_rows: set[int] = field(default_factory=set)
    at_upper: set[int] = field(default_factory=set)


@dataclass
class Model:
    """Minimise costs . x, with every column and every row's activity within its bounds."""

    costs: list[Rational] = field(default_factory=list)
    rows: list[Sparse] = field(default_factory=list)
    columns: list[Sparse] = field(default_factory=list)
    bounds: dict[int, tuple[Rational | None, Rational | None]] = field(default_factory=dict)

    def activities(self, values: Mapping[int, Rational]) -> list[Rational]:
        """Return A x."""
        totals = [ZERO] * len(self.rows)
        for column, value in values.items():
            if value:
                for row, coefficient in self.columns[column].items():
                    totals[row] += coefficient * value
        return totals

    def reduced_costs(self, duals: Mapping[int, Rational], costs: Sequence[Rational]) -> Sparse:
        """Return the reduced costs that are not zero. A row's is its dual."""
        totals = list(costs)
        for row, dual in duals.items():
            if dual:
                for column, coefficient in self.rows[row].items():
                    totals[column] -= coefficient * dual
        reduced = {column: total for column, total in enumerate(totals) if total}
        reduced.update((~row, dual) for row, dual in duals.items() if dual)
        return reduced

    def violation(self, variable: int, value: Rational) -> Rational:
        """Return how far the value lies above (positive) or below (negative) its bounds."""
        lower, upper = self.bounds[variable]
        if lower is not None and value < lower:
            return value - lower
        if upper is not None and value > upper:
            return value - upper
        return ZERO

    def objective(self, values: Mapping[int, Rational]) -> Rational:
        return sum((self.costs[column] * value for column, value in values.items() if value), ZERO)

    def dual_bound(
        self, duals: Mapping[int, Rational], costs: Sequence[Rational]
    ) -> Rational | None:
        """Return the bound of weak duality, or `None` if it would need a missing bound."""
        total = ZERO
        for variable, reduced in self.reduced_costs(duals, costs).items():
            bound = self.bounds[variable][0 if reduced > 0 else 1]
            if bound is None:
                return None
            total += reduced * bound
        return total

    def is_optimal(self, values: Mapping[int, Rational], duals: Mapping[int, Rational]) -> bool:
        """Is the point feasible, at a cost that the duals prove to be least?"""
        return (
            not any(self.violation(column, values[column]) for column in range(len(self.columns)))
            and not any(self.violation(~i, sum_) for i, sum_ in enumerate(self.activities(values)))
            and self.dual_bound(duals, self.costs) == self.objective(values)
        )

    def proves_infeasible(self, multipliers: Mapping[int, Rational]) -> bool:
        """Do the multipliers prove that 0 is at least some positive number?"""
        bound = self.dual_bound(multipliers, [ZERO] * len(self.columns))
        return bound is not None and bool(bound > 0)


@dataclass(frozen=True)
class Optimum:
    """An optimal vertex, one value a variable, and the duals that prove it, one a row."""

    objective: Number
    values: tuple[Number, ...]
    duals: tuple[Number, ...]


@dataclass(frozen=True)
class Infeasible:
    """Farkas multipliers, one a row: the rows so combined cannot hold within the bounds."""

    multipliers: tuple[Number, ...]


@dataclass(frozen=True)
class Estimate:
    """An unchecked floating-point optimum."""

    objective: float
    values: list[float]
    duals: list[float]
