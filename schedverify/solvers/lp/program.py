"""The incremental exact linear program. The package's docstring is its manual."""

from collections.abc import Mapping
from numbers import Integral, Real

from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import Number, brief
from schedverify.solvers.lp.highs import HighsCopy
from schedverify.solvers.lp.model import (
    ZERO,
    Basis,
    Deadline,
    Estimate,
    Infeasible,
    Model,
    Optimum,
    Rational,
    Sparse,
    to_number,
    to_rational,
)
from schedverify.solvers.lp.simplex import Simplex

_LARGEST_FLOAT = 10**300


class LinearProgram:
    """Minimise the sum of cost * variable, within bounds on the variables and on rows.

    Numbers are `int` or `Fraction`, and every answer has passed an exact check. Variables and rows
    are numbered from 0. `optimum()` has the `objective`, and `values` and `duals` by those numbers.
    All its solves together may take `seconds`. A float or an unknown variable is an `InputError`.
    """

    def __init__(self, seconds: float = 600) -> None:
        if not isinstance(seconds, float | Real) or not seconds >= 0:
            raise InputError(f"seconds: expected a number from 0 up, found {brief(seconds)}")
        self._model = Model()
        self._deadline = Deadline(float(seconds))
        self._copy: HighsCopy | None = None
        self._exact_basis: Basis | None = None

    @property
    def variable_count(self) -> int:
        return len(self._model.columns)

    @property
    def row_count(self) -> int:
        return len(self._model.rows)

    def add_variable(
        self,
        cost: Number = 0,
        lower: Number | None = 0,
        upper: Number | None = None,
        column: Mapping[int, Number] | None = None,
    ) -> int:
        """Add a variable and return its index. `column` gives its entries in existing rows."""
        model = self._model
        index = len(model.columns)
        entries = {} if column is None else _entries(column, len(model.rows), "row")
        exact_cost = to_rational(cost, "cost")
        model.bounds[index] = _interval(lower, upper)
        model.costs.append(exact_cost)
        model.columns.append(entries)
        for row, entry in entries.items():
            model.rows[row][index] = entry
        return index

    def add_row(
        self,
        coefficients: Mapping[int, Number],
        lower: Number | None = None,
        upper: Number | None = None,
    ) -> int:
        """Add lower <= sum of coefficient * variable <= upper, and return the row's index."""
        model = self._model
        index = len(model.rows)
        entries = _entries(coefficients, len(model.columns), "variable")
        model.bounds[~index] = _interval(lower, upper)
        model.rows.append(entries)
        for column, entry in entries.items():
            model.columns[column][index] = entry
        return index

    def set_bounds(self, variable: int, lower: Number | None, upper: Number | None) -> None:
        variable = _index(variable, self.variable_count, "variable")
        self._model.bounds[variable] = _interval(lower, upper)
        self._note_change(variable)

    def set_row_bounds(self, row: int, lower: Number | None, upper: Number | None) -> None:
        row = _index(row, self.row_count, "row")
        self._model.bounds[~row] = _interval(lower, upper)
        self._note_change(~row)

    def set_cost(self, variable: int, cost: Number) -> None:
        variable = _index(variable, self.variable_count, "variable")
        self._model.costs[variable] = to_rational(cost, "cost")
        self._note_change(variable)

    def estimate(self) -> Estimate | None:
        """Return an unchecked optimum in floats, or `None` if the program looks infeasible."""
        copy = self._run_highs()
        if copy is not None and not copy.distorted:
            estimate = copy.estimate()
            if estimate is not None or copy.looks_infeasible():
                return estimate
        exact = self._solve_from(copy)
        if isinstance(exact, Infeasible):
            return None
        values, duals = list(map(_to_float, exact.values)), list(map(_to_float, exact.duals))
        return Estimate(_to_float(exact.objective), values, duals)

    def solve(self) -> Optimum | Infeasible:
        """Return an exactly checked optimal vertex, or an exactly checked proof of none."""
        return self._solve_from(self._run_highs())

    def optimum(self) -> Optimum:
        """Solve a program that is known to be feasible."""
        result = self.solve()
        if isinstance(result, Infeasible):
            raise LimitError("the linear program is infeasible")
        return result

    def is_feasible(self) -> bool:
        """Whether some values meet every bound and row."""
        return not isinstance(self.solve(), Infeasible)

    def _note_change(self, variable: int) -> None:
        if self._copy is not None:
            self._copy.changed.add(variable)

    def _run_highs(self) -> HighsCopy | None:
        """Run HiGHS. A copy that crashed or was interrupted is never used again."""
        copy, self._copy = self._copy or HighsCopy(self._model), None
        try:
            copy.run(self._deadline)
        except LimitError:
            raise
        except (RuntimeError, ValueError, IndexError, MemoryError):  # C++ exceptions arrive so
            return None
        self._copy = copy
        return copy

    def _solve_from(self, copy: HighsCopy | None) -> Optimum | Infeasible:
        model = self._model
        basis = self._exact_basis or Basis()
        if copy is not None and not (copy.distorted and self._exact_basis):
            basis = copy.basis() or basis
        self._exact_basis = basis
        simplex = Simplex(model, basis, self._deadline)
        duals = simplex.duals()
        if not model.is_optimal(simplex.values, duals):
            multipliers = simplex.make_feasible()
            if multipliers is not None:
                if not model.proves_infeasible(multipliers):
                    raise LimitError("the proof of infeasibility failed its exact check")
                return Infeasible(_dense(multipliers, self.row_count))
            simplex.make_optimal()
            duals = simplex.duals()
            if not model.is_optimal(simplex.values, duals):
                raise LimitError("the linear program's optimum failed its exact check")
        return Optimum(
            to_number(model.objective(simplex.values)),
            _dense(simplex.values, self.variable_count),
            _dense(duals, self.row_count),
        )


def _index(index: object, count: int, kind: str) -> int:
    if isinstance(index, bool) or not isinstance(index, Integral) or not 0 <= int(index) < count:
        raise InputError(
            f"the linear program has no {kind} {brief(index)}; "
            f"it has {count}, with the numbers that add_{kind} returned"
        )
    return int(index)


def _entries(coefficients: object, count: int, kind: str) -> Sparse:
    """Read the coefficients of some of the `count` variables or rows."""
    if not isinstance(coefficients, Mapping):
        raise InputError(f"expected a dict from {kind}s to numbers, found {brief(coefficients)}")
    entries = {}
    for index, value in coefficients.items():
        if type(index) is not int or not 0 <= index < count:
            index = _index(index, count, kind)
        if entry := to_rational(value, "a coefficient"):
            entries[index] = entry
    return entries


def _interval(lower: object, upper: object) -> tuple[Rational | None, Rational | None]:
    low = None if lower is None else to_rational(lower, "lower")
    high = None if upper is None else to_rational(upper, "upper")
    if low is not None and high is not None and low > high:
        raise InputError(f"the lower bound {low} is above the upper bound {high}")
    return low, high


def _dense(values: Sparse, length: int) -> tuple[Number, ...]:
    return tuple(to_number(value) if (value := values.get(i, ZERO)) else 0 for i in range(length))


def _to_float(value: Number) -> float:
    return float(max(-_LARGEST_FLOAT, min(value, _LARGEST_FLOAT)))
