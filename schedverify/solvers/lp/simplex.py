"""The simplex method in exact arithmetic, from any basis, however wrong.

It is built for the few pivots that mend a floating-point basis, so it factorises afresh after each.
"""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

from schedverify.errors import LimitError
from schedverify.solvers.lp.model import ONE, ZERO, Basis, Deadline, Model, Rational, Sparse

# After this many pivots without progress, Bland's rule takes over: it is slow but cannot cycle.
_PATIENCE = 50


class _Step(NamedTuple):
    row: int
    column: int
    pivot: Rational
    rest: Sparse  # the pivot's row, without the pivot
    multiples: list[tuple[int, Rational]]  # how much of that row was taken from each other row


class Simplex:
    """A basis of the model and its vertex, `values`. The basis is changed in place."""

    def __init__(self, model: Model, basis: Basis, deadline: Deadline) -> None:
        self._model = model
        self._basis = basis
        self._deadline = deadline
        self._rebuild()

    def duals(self) -> Sparse:
        costs = self._model.costs
        return self._factors.solve_transposed({j: costs[j] for j in self._basis.columns})

    def make_feasible(self) -> Sparse | None:
        """Reach a feasible vertex by dual pivots, or return Farkas multipliers."""
        reduced = None
        stalled = 0
        while violations := self._violations():
            if stalled > _PATIENCE:
                leaving = min(violations)
            else:
                leaving = max(violations, key=lambda v: (abs(violations[v]), v))
            too_high = violations[leaving] > 0
            multipliers, rates = self._tableau_row(leaving, ONE if too_high else -ONE)
            helpful = [v for v, rate in rates.items() if self._may_move(v, -rate)]
            if not helpful:
                return multipliers
            if reduced is None:
                reduced = self._dual_feasible_costs()
            step, entering = min((abs(reduced.get(v, ZERO) / rates[v]), v) for v in helpful)
            for variable, rate in rates.items():
                reduced[variable] = reduced.get(variable, ZERO) + step * rate
            reduced[leaving] = -step if too_high else step
            stalled = 0 if step else stalled + 1
            self._pivot(entering, leaving, too_high)
        return None

    def make_optimal(self) -> None:
        """Go from a feasible vertex to an optimal one by primal pivots."""
        model = self._model
        stalled = 0
        while True:
            reduced = model.reduced_costs(self.duals(), model.costs)
            gains = {v: abs(cost) for v, cost in reduced.items() if self._may_move(v, -cost)}
            if not gains:
                return
            entering = min(gains) if stalled > _PATIENCE else max(gains, key=gains.__getitem__)
            stops = []
            for variable, rate in self._edge(entering, -ONE if reduced[entering] > 0 else ONE):
                bound = model.bounds[variable][1 if rate > 0 else 0]
                if bound is not None:
                    stops.append(((bound - self._value(variable)) / rate, variable, rate > 0))
            if not stops:
                raise LimitError("the linear program is unbounded")
            step, leaving, to_upper = min(stops)
            stalled = 0 if step else stalled + 1
            self._pivot(entering, leaving, to_upper)

    def _rebuild(self) -> None:
        """Factorise the basis, drop whatever makes it singular, and compute its vertex."""
        model, basis = self._model, self._basis
        self._deadline.remaining()
        kernel: dict[int, Sparse] = {row: {} for row in basis.tight_rows}
        for column in basis.columns:
            for row, coefficient in model.columns[column].items():
                if row in kernel:
                    kernel[row][column] = coefficient
        self._factors = Factors(kernel, basis.columns, self._deadline)
        basis.columns, basis.tight_rows = self._factors.columns, self._factors.rows
        self.values = {
            j: ZERO if j in basis.columns else self._resting_value(j)
            for j in range(len(model.columns))
        }
        resting = model.activities(self.values)
        right = {row: self._resting_value(~row) - resting[row] for row in basis.tight_rows}
        self.values.update(self._factors.solve(right))
        self._activities: list[Rational] | None = None

    def _resting_value(self, variable: int) -> Rational:
        lower, upper = self._model.bounds[variable]
        if upper is not None and (lower is None or variable in self._basis.at_upper):
            return upper
        return ZERO if lower is None else lower

    def _value(self, variable: int) -> Rational:
        if variable >= 0:
            return self.values[variable]
        if self._activities is None:
            self._activities = self._model.activities(self.values)
        return self._activities[~variable]

    def _may_move(self, variable: int, direction: Rational) -> bool:
        """May this non-basic variable move up (a positive direction) or down?"""
        bound = self._model.bounds[variable][1 if direction > 0 else 0]
        return bound is None or bool(bound != self._resting_value(variable))

    def _violations(self) -> Sparse:
        model = self._model
        candidates = [*self._basis.columns, *range(-len(model.rows), 0)]
        return {v: gap for v in candidates if (gap := model.violation(v, self._value(v)))}

    def _tableau_row(self, basic: int, sign: Rational) -> tuple[Sparse, Sparse]:
        """Return multipliers that isolate `basic`, and the rate of sign * basic in each other."""
        model = self._model
        if basic >= 0:
            multipliers = self._factors.solve_transposed({basic: sign})
        else:
            row = {j: sign * entry for j, entry in model.rows[~basic].items()}
            multipliers = self._factors.solve_transposed(row)
            multipliers[~basic] = -sign
        rates = model.reduced_costs(multipliers, [ZERO] * len(model.columns))
        del rates[basic]
        return multipliers, rates

    def _dual_feasible_costs(self) -> Sparse:
        """Return reduced costs with the signs that dual pivots need, and no zeros to stall on.

        Wrong and zero ones become small and all different. `make_optimal` undoes the shift.
        """
        model, columns, tight_rows = self._model, self._basis.columns, self._basis.tight_rows
        reduced = model.reduced_costs(self.duals(), model.costs)
        small = min(map(abs, reduced.values()), default=ONE) / 2**40
        for variable in model.bounds:
            cost = reduced.get(variable, ZERO)
            rests = variable not in columns if variable >= 0 else ~variable in tight_rows
            if rests and (not cost or self._may_move(variable, -cost)):
                signs = self._may_move(variable, ONE) - self._may_move(variable, -ONE)
                reduced[variable] = signs * small * (2**16 + variable * 40503 % 2**16)
        return reduced

    def _edge(self, entering: int, direction: Rational) -> list[tuple[int, Rational]]:
        """Return how fast each variable moves as `entering` moves in this direction."""
        if entering >= 0:
            column = self._model.columns[entering]
            rates = self._factors.solve({i: -direction * entry for i, entry in column.items()})
            rates[entering] = direction
        else:
            rates = self._factors.solve({~entering: direction})
        rows = enumerate(self._model.activities(rates))
        return [*rates.items(), *((~row, rate) for row, rate in rows if rate)]

    def _pivot(self, entering: int, leaving: int, to_upper: bool) -> None:
        """Exchange two variables. If they are the same, it moves to its other bound."""
        basis = self._basis
        for variable in (entering, leaving):
            if variable >= 0:
                basis.columns = basis.columns ^ {variable}
            else:
                basis.tight_rows = basis.tight_rows ^ {~variable}
        basis.at_upper.discard(leaving)
        if to_upper:
            basis.at_upper.add(leaving)
        self._rebuild()


class Factors:
    """Sparse LU factors of a largest non-singular submatrix, whose lines are `rows` and `columns`.

    Exact arithmetic needs no care for stability, so pivots are chosen for sparsity alone: the
    shortest row or column, and in it the entry whose other line is shortest.
    """

    def __init__(self, rows: dict[int, Sparse], columns: Iterable[int], deadline: Deadline) -> None:
        """Factorise `rows`, which is used up."""
        holders: dict[int, set[int]] = {column: set() for column in columns}
        for row, entries in rows.items():
            for column in entries:
                holders[column].add(row)
        # Row i is queued as ~i. An entry whose length is out of date is skipped.
        queue = [(len(entries), ~row) for row, entries in rows.items()]
        queue += [(len(held), column) for column, held in holders.items()]
        heapq.heapify(queue)
        self._steps: list[_Step] = []
        while rows and queue:
            length, line = heapq.heappop(queue)
            current = rows.get(~line, ()) if line < 0 else holders.get(line, ())
            if length == 0 or length != len(current):
                continue
            if length > 1:
                deadline.remaining()
            if line < 0:
                row, column = ~line, min((len(holders[j]), j) for j in current)[1]
            else:
                row, column = min((len(rows[i]), i) for i in current)[1], line
            step = _eliminate(rows, holders, row, column)
            self._steps.append(step)
            for other in step.rest:
                heapq.heappush(queue, (len(holders[other]), other))
            for other, _ in step.multiples:
                heapq.heappush(queue, (len(rows[other]), ~other))
        self.rows = {step.row for step in self._steps}
        self.columns = {step.column for step in self._steps}

    def solve(self, right: Sparse) -> Sparse:
        """Solve B x = right, which is used up. Zeros are left out of both."""
        for row, _, _, _, multiples in self._steps:
            if multiples and (value := right.get(row)):
                for other, multiple in multiples:
                    right[other] = right.get(other, ZERO) - multiple * value
        solution: Sparse = {}
        for row, column, pivot, rest, _ in reversed(self._steps):
            total = right.get(row, ZERO)
            for other, entry in rest.items():
                if other in solution:
                    total -= entry * solution[other]
            if total:
                solution[column] = total / pivot
        return solution

    def solve_transposed(self, right: Sparse) -> Sparse:
        """Solve y B = right, which is used up."""
        solution: Sparse = {}
        for row, column, pivot, rest, _ in self._steps:
            if total := right.get(column):
                solution[row] = value = total / pivot
                for other, entry in rest.items():
                    right[other] = right.get(other, ZERO) - entry * value
        for row, _, _, _, multiples in reversed(self._steps):
            for other, multiple in multiples:
                if other in solution:
                    solution[row] = solution.get(row, ZERO) - multiple * solution[other]
        return solution


def _eliminate(
    rows: dict[int, Sparse], holders: dict[int, set[int]], row: int, column: int
) -> _Step:
    rest = rows.pop(row)
    pivot = rest.pop(column)
    for other in rest:
        holders[other].remove(row)
    multiples = []
    for target in holders.pop(column):
        if target == row:
            continue
        entries = rows[target]
        multiple = entries.pop(column) / pivot
        multiples.append((target, multiple))
        for other, entry in rest.items():
            if value := entries.get(other, ZERO) - multiple * entry:
                entries[other] = value
                holders[other].add(target)
            else:
                del entries[other]
                holders[other].remove(target)
    return _Step(row, column, pivot, rest, multiples)
