"""A floating-point copy of the model inside HiGHS. Nothing that comes from here is trusted."""

import math
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from schedverify.solvers.lp.model import Basis, Deadline, Estimate, Model, Rational, Sparse

# HiGHS refuses entries from 1e15 up, drops those below 1e-9, and reads 1e20 as infinity.
_LARGEST_ENTRY = 10**14
_SMALLEST_ENTRY = 2e-9
_LARGEST_BOUND = 10**19
# A program with fewer lines ends too soon to repay presolving or watching for Ctrl-C.
_LARGE = 1000


class HighsCopy:
    """Follows a growing model, and keeps HiGHS's basis from one run to the next."""

    def __init__(self, model: Model) -> None:
        import highspy

        self._highspy = highspy
        self._model = model
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("solver", "simplex")
        self._rows = 0
        self._columns = 0
        self.changed: set[int] = set()
        self.distorted = False  # some number had to be clipped

    def run(self, deadline: Deadline) -> None:
        highs = self._highs
        self._update()
        large = self._rows + self._columns >= _LARGE
        # HiGHS can cycle on costs of very different sizes. Exact pivots then take over.
        highs.setOptionValue("simplex_iteration_limit", 2**31 - 1 if large else 20 * _LARGE)
        for presolve in ("on", "off") if large else ("off",):
            highs.setOptionValue("presolve", presolve)
            highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining())
            if large:
                _run_interruptibly(highs)
            else:
                _run_on_one_thread(highs)
            # Where presolving settles infeasibility, it leaves no basis to prove it from.
            if self._has_status("kOptimal"):
                break

    def looks_infeasible(self) -> bool:
        return self._has_status("kInfeasible")

    def estimate(self) -> Estimate | None:
        if not self._has_status("kOptimal"):
            return None
        solution = self._highs.getSolution()
        return Estimate(self._highs.getObjectiveValue(), solution.col_value, solution.row_dual)

    def basis(self) -> Basis | None:
        found = self._highs.getBasis()
        if not found.valid:
            return None
        statuses = self._highspy.HighsBasisStatus
        basic, upper = int(statuses.kBasic), int(statuses.kUpper)
        columns, rows = list(map(int, found.col_status)), list(map(int, found.row_status))
        return Basis(
            {j for j, status in enumerate(columns) if status == basic},
            {i for i, status in enumerate(rows) if status != basic},
            {j for j, status in enumerate(columns) if status == upper}
            | {~i for i, status in enumerate(rows) if status == upper},
        )

    def _has_status(self, name: str) -> bool:
        return bool(self._highs.getModelStatus() == getattr(self._highspy.HighsModelStatus, name))

    def _update(self) -> None:
        model, highs = self._model, self._highs
        for variable in sorted(self.changed):
            if 0 <= variable < self._columns:
                highs.changeColBounds(variable, *self._bounds(variable))
                highs.changeColCost(variable, self._clip(model.costs[variable], _LARGEST_BOUND))
            elif 0 <= ~variable < self._rows:
                highs.changeRowBounds(~variable, *self._bounds(variable))
        self.changed.clear()
        if columns := range(self._columns, len(model.columns)):
            costs = [self._clip(model.costs[j], _LARGEST_BOUND) for j in columns]
            lower, upper = zip(*map(self._bounds, columns), strict=True)
            matrix = self._pack((model.columns[j] for j in columns), self._rows)
            highs.addCols(len(columns), costs, lower, upper, *matrix)
            self._columns = len(model.columns)
        if rows := range(self._rows, len(model.rows)):
            lower, upper = zip(*(self._bounds(~i) for i in rows), strict=True)
            matrix = self._pack((model.rows[i] for i in rows), self._columns)
            highs.addRows(len(rows), lower, upper, *matrix)
            self._rows = len(model.rows)

    def _pack(self, lines: Iterable[Sparse], known: int) -> tuple[Any, ...]:
        """Return the entries at the first `known` positions in compressed form."""
        starts: list[int] = []
        positions: list[int] = []
        entries: list[float] = []
        for line in lines:
            starts.append(len(positions))
            for position, entry in line.items():
                if position < known:
                    positions.append(position)
                    entries.append(self._entry(entry))
        return len(entries), starts, positions, entries

    def _bounds(self, variable: int) -> tuple[float, float]:
        lower, upper = self._model.bounds[variable]
        return (
            -math.inf if lower is None else self._clip(lower, _LARGEST_BOUND),
            math.inf if upper is None else self._clip(upper, _LARGEST_BOUND),
        )

    def _entry(self, value: Rational) -> float:
        entry = self._clip(value, _LARGEST_ENTRY)
        if abs(entry) < _SMALLEST_ENTRY:
            self.distorted = True
        return entry

    def _clip(self, value: Rational, largest: int) -> float:
        if abs(value) <= largest:
            return float(value)
        self.distorted = True
        return float(largest if value > 0 else -largest)


def _run_on_one_thread(highs: Any) -> None:
    """Run HiGHS, and leave its pool of threads as it was.

    Every model in a thread shares that pool, and one that asks for another size is refused. So
    ours must not outlive the run, and a user's own is used as it is.
    """
    highs.setOptionValue("threads", 1)
    if highs.run().name == "kError" and highs.getModelStatus().name == "kNotset":
        highs.setOptionValue("threads", 0)
        highs.run()
    else:
        highs.resetGlobalScheduler(False)


def _run_interruptibly(highs: Any) -> None:
    """Run HiGHS while this thread only waits, and so is free to take a signal.

    An exception from a signal handler must not be raised inside a callback: it would unwind
    through C++ and crash the process.
    """
    stop = threading.Event()

    def stop_if_asked(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    highs.cbSimplexInterrupt.subscribe(stop_if_asked)
    with ThreadPoolExecutor(max_workers=1) as pool:
        try:
            running = pool.submit(_run_on_one_thread, highs)
            while not wait([running], timeout=0.1).done:
                pass
            running.result()
        finally:
            stop.set()
    highs.cbSimplexInterrupt.unsubscribe(stop_if_asked)
