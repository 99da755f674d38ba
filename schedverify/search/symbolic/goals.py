"""The faults of all leaves, grouped by their cost, and ruling them out on every core."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import cache, lru_cache
from typing import Any, NamedTuple

from schedverify.checker.worst.forms import Form, Row
from schedverify.errors import LimitError
from schedverify.isolation.pool import share_out
from schedverify.search.symbolic.models import SKIPPED, InstanceModel, Known, Leaf, Order, Trees
from schedverify.search.symbolic.supremum import Cell, Lemma, Prover, Threshold

# Work that ends so soon does not repay starting processes.
_SECONDS_ALONE = 0.15


class Goal(NamedTuple):
    """A leaf's outcome, after the renumbering `order` if there is one, and each fault's rows."""

    order: Order | None
    outcome: Any
    faults: list[tuple[Form | None, Known]]


class Traced:
    """One model's trees. If it `is_sorted`, every root has the model's `falling` rows.

    With `ties`, each order of the jobs has a tree, as `exploring.ranked` says. `groups` has, for
    each cost, what is known wherever it occurs, and the order of the jobs that leads there.
    """

    def __init__(self, model: InstanceModel, trees: Trees, is_sorted: bool, ties: int = 0) -> None:
        self.model, self.trees, self.is_sorted, self.ties = model, trees, is_sorted, ties
        self.faults = cache(model.faults)
        self.goal = cache(self._goal)
        self.groups: dict[Form | None, dict[Known, Order]] = {}
        every = {(root, leaf): orders[0] for (root, some), orders in trees.items() for leaf in some}
        for (root, leaf), order in every.items():
            goal = self.goal(root, leaf)
            for cost, known in goal.faults:
                self.groups.setdefault(cost, {})[known] = goal.order or order

    def unanswered(self) -> "Traced":
        """Return the trees of an algorithm that has the same hypotheses, and never answers."""
        trees = {
            (root, tuple(Leaf(path, None) for path, seen in leaves if seen != SKIPPED)): orders
            for (root, leaves), orders in self.trees.items()
        }
        return Traced(self.model, trees, self.is_sorted, self.ties)

    def _goal(self, root: Known, leaf: Leaf) -> Goal:
        path, outcome = leaf
        if outcome == SKIPPED:
            return Goal(None, outcome, [])
        order = None
        if not self.is_sorted and outcome and (usual := self.model.usual_order(outcome)):
            order, outcome = usual
            path = tuple(self.model.renumbered(row, order) for row in path)
        path += tuple(row for row in root if row.strict)
        return Goal(order, outcome, [(cost, rows + path) for rows, cost in self.faults(outcome)])


def implied(known: Known) -> set[Row]:
    """Return the rows, with the weak form of each."""
    return {*known, *(Row(row.form) for row in known if row.strict)}


class FaultSearch:
    """Rules out every fault of some models. Its user may raise the `threshold` as cells turn up.

    A lemma that was proved for a lower ratio stays true. `lemmas` has them by model and cost.
    """

    def __init__(
        self, traced: list[Traced], threshold: Threshold, deadline: float, keep: bool = False
    ) -> None:
        self.traced, self.threshold, self.keep, self.deadline = traced, threshold, keep, deadline
        self.lemmas: list[dict[Form | None, list[Lemma]]] = [{} for _ in traced]
        self.branches = 0
        self._groups = [(k, cost) for k, one in enumerate(traced) for cost in one.groups]
        self._groups.sort(key=lambda group: group[1] is not None)
        self._rivals = lru_cache(1)(lambda k: traced[k].model.rivals(traced[k].is_sorted))

    def cells(
        self, progress: Callable[[str], object]
    ) -> Generator[tuple[InstanceModel, Cell], None, None]:
        """Yield each cell that is beyond the threshold. Its group is then tried again."""
        queue, total = deque(range(len(self._groups))), len(self._groups)
        with closing(self._results(queue)) as results:
            for group, (lemmas, cell, branches) in results:
                k, cost = self._groups[group]
                self.lemmas[k].setdefault(cost, []).extend(lemmas)
                self.branches += branches
                if cell is not None:
                    yield self.traced[k].model, cell
                    queue.appendleft(group)
                progress(f"{total - len(queue)} of {total} costs, {self.branches} branches")

    def _results(self, queue: "deque[int]") -> Any:
        alone = min(time.monotonic() + _SECONDS_ALONE, self.deadline)
        while queue:
            try:
                result = self._prove(*self._arguments(queue[0]), until=alone)
            except LimitError:
                break
            yield queue.popleft(), result
        yield from share_out(self._prove, queue, self.deadline, self._arguments)

    def _arguments(self, group: int) -> tuple[int, Threshold, list[Known]]:
        k, cost = self._groups[group]
        return group, self.threshold, [lemma.given for lemma in self.lemmas[k].get(cost, ())]

    def _prove(
        self, group: int, threshold: Threshold, proved: Iterable[Known], until: float = float("inf")
    ) -> tuple[list[Lemma], Cell | None, int]:
        def tick() -> None:
            if time.monotonic() > until:
                raise LimitError("the time ran out")

        tick()
        k, cost = self._groups[group]
        if cost is None and threshold.reaching:
            return [], None, 0
        prover = Prover(self._rivals(k), cost, threshold, self.keep, tick)
        hypotheses, lemmas = [set(given) for given in proved], list[Lemma]()
        for known, order in self.traced[k].groups[cost].items():
            rows = implied(known)
            if not any(given <= rows for given in hypotheses):
                found = prover.prove(known)
                if isinstance(found, Cell):
                    return lemmas, found._replace(order=order), prover.branches
                lemmas.append(found)
                hypotheses.append(set(found.given))
        return lemmas, None, prover.branches
