"""Tracing an algorithm on every core: which pieces of work there are, and in which child."""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

from schedverify.checker.worst.forms import Row
from schedverify.isolation.pool import WorkerEndedError, share_out
from schedverify.search.symbolic.models import InstanceModel, Known, Order, Trees, UntraceableError
from schedverify.search.symbolic.paths import Explorer, Findings
from schedverify.search.symbolic.running import Runner

# With more paths than this at the last size, one tree is shared out by its first few forks.
_MANY_PATHS = 100
_SHARED_FORKS = 5
# So many real runs of each share are kept, to be repeated in fresh processes.
_SAMPLES_A_SHARE = 30


class WorkItem(NamedTuple):
    """Part of model number `model`.

    With `ties`, it is the orders by length that begin with `start`. Without, `start` is the sides
    that paths take at their first forks. With `samples`, it is so many random instances instead.
    """

    model: int
    start: tuple[int, ...] = ()
    ties: int = 0
    samples: int = 0
    is_inexact: bool = False


class Exploration:
    """Traces some models. If it `is_sorted`, that is only where the jobs are longest first."""

    def __init__(self, runner: Runner, models: Sequence[InstanceModel], is_sorted: bool) -> None:
        self.runner, self.models, self.is_sorted = runner, models, is_sorted
        self._explorer = lru_cache(1)(lambda k, _: Explorer(runner, models[k]))

    def pieces(self, ties: int, earlier_paths: int) -> Iterator[WorkItem]:
        """Yield pieces that cover every path. `ties` counts where a model can be ranked."""
        for k, model in enumerate(self.models):
            is_large = len(self.models) == 1 and earlier_paths > _MANY_PATHS
            if self.can_rank(model) and ties:
                starts = permutations(range(model.tasks), 2 * is_large)
                yield from (WorkItem(k, start, ties) for start in starts)
            else:
                yield from (
                    WorkItem(k, sides) for sides in product((0, 1), repeat=_SHARED_FORKS * is_large)
                )

    def can_rank(self, model: InstanceModel) -> bool:
        """Whether each order of the jobs by length can be traced on the same variables."""
        falling = model.falling or []
        return not self.is_sorted and model.is_symmetric and bool(falling) and bool(falling[0].form)

    def findings(
        self, queue: "deque[WorkItem]", deadline: float
    ) -> Generator[tuple[WorkItem, Findings], None, None]:
        """Do the pieces, each in a child."""
        try:
            with closing(share_out(self._work, queue, deadline)) as results:
                yield from results
        except WorkerEndedError:
            raise UntraceableError("it ended its process") from None

    def _work(self, piece: WorkItem) -> Findings:
        # Regions are worth keeping only between the orders of the jobs.
        explorer, model = self._explorer(piece.model, piece.ties or piece), self.models[piece.model]
        root = tuple(model.falling or ()) if self.is_sorted else ()
        if piece.samples:
            return explorer.sample(root, piece.samples, piece.is_inexact)
        explorer.most_samples = _SAMPLES_A_SHARE if piece.start else explorer.most_samples
        if not piece.ties:
            return explorer.explore([(tuple(range(model.tasks)), root)], piece.start)
        rest = permutations(job for job in range(model.tasks) if job not in piece.start)
        orders = (piece.start + others for others in rest)
        return explorer.explore((order, ranked(model, order, piece.ties)) for order in orders)


def ranked(model: InstanceModel, order: Order, ties: int) -> Known:
    """Return the rows that make this the order of falling lengths.

    Equal jobs stand by rising number if `ties` is 1, and by falling number if it is -1.
    """
    pairs = zip(model.falling or (), pairwise(order), strict=True)
    return tuple(Row(row.form, (before - after) * ties > 0) for row, (before, after) in pairs)


def joined(parts: dict[tuple[int, ...], Trees], is_ranked: bool) -> Trees:
    """Return a model's trees from those of its pieces, by their `start`."""
    every = [tree for _, trees in sorted(parts.items()) for tree in trees.items()]
    if not is_ranked:
        (root, _), orders = every[0]
        return {(root, tuple(leaf for (_, some), _ in every for leaf in some)): orders}
    trees: Trees = {}
    for tree, orders in every:
        trees.setdefault(tree, []).extend(orders)
    return trees
