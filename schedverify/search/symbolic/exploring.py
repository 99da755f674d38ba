"""Tracing an algorithm on every core: which pieces of work there are, and in which child."""

import dis
import os
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise, permutations, product
from typing import NamedTuple, NoReturn

from schedverify.claims.algorithm import Algorithm, Run
from schedverify.claims.ties import Ties
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.errors import NotApplicableError
from schedverify.functions.answers import PlainFunction
from schedverify.functions.binder import Given, call, takes
from schedverify.functions.hypotheses import admits
from schedverify.functions.loading import load_function
from schedverify.functions.serving import listed_answer
from schedverify.functions.subjects import Subject
from schedverify.isolation.pool import WorkerEndedError, share_out
from schedverify.search.symbolic.by_solutions import SpaceBySolutions
from schedverify.search.symbolic.certified import CertifiedSpace
from schedverify.search.symbolic.models import InstanceModel, Trees, UntraceableError
from schedverify.search.symbolic.paths import Explorer, Findings, Runner, ranked
from schedverify.trials.determinism.state import State

# With more paths than this at the last size, one tree is shared out by its first few forks.
_MANY_PATHS = 100
_SHARED_FORKS = 5
# So many real runs of each share are kept, to be repeated in fresh processes.
_SAMPLES_A_SHARE = 30


def symbolic_space(space: Space) -> CertifiedSpace | SpaceBySolutions:
    """Return the space's models, or raise `UntraceableError`."""
    tracing = space.definition.tracing
    return CertifiedSpace(space, tracing) if tracing else SpaceBySolutions(space)


class _NoTies(Ties):
    """Ties belong to the adversary, and a trace would follow only one way to break them."""

    def __init__(self) -> None:
        super().__init__(())

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise UntraceableError("it leaves ties open")

    pick = choose = least = order = _refuse


def is_symmetric(algorithm: Algorithm, space: Space) -> bool:
    """Whether we know that neither ties nor the order of the jobs change the algorithm's cost."""
    return algorithm.symmetric and space.family == algorithm.family


def runner_of(algorithm: Algorithm, space: Space) -> Runner:
    """Return how to run an algorithm in a child, within the space's hypothesis."""
    subject = algorithm.function
    function = subject.function if isinstance(subject, PlainFunction) else None
    where = load_function(space.where) if isinstance(space.where, str) else space.where
    ties = Ties() if is_symmetric(algorithm, space) else _NoTies()
    hypothesis, settings = replace(space, where=where, fixed=(), min_tasks=1), algorithm.settings
    code = (function if isinstance(subject, Subject) else None, where)
    asked = [name for name in ("ties", "chance", "optimum") if code[0] and takes(code[0], name)]
    obstacles = {
        "a command cannot be traced": isinstance(subject, Subject) and not function,
        f"it takes `{''.join(asked[:1])}`": asked,
        "it is a policy, and not a plain function": hasattr(function, "call_with"),
        "a trace has the speed 1": algorithm.speed != 1,
        "a trace does not show what it may know": algorithm.online or algorithm.non_clairvoyant,
    }
    for obstacle in filter(obstacles.get, obstacles):
        raise UntraceableError(obstacle)
    for each in code:
        _require_no_identity_test(each)

    def run(instance: Instance) -> object:
        if not admits(hypothesis, instance):
            raise NotApplicableError
        if function is None or takes(function, "chance"):
            answer = algorithm.run(instance, ties)
        else:
            answer = call(function, Given(instance, ties, dict(settings)))
        if not isinstance(answer, Run):
            return listed_answer(instance, answer)
        if answer.draws:
            raise UntraceableError("it makes random choices")
        return answer

    return Runner(run, code, subject.seconds if isinstance(subject, Subject) else None)


def _require_no_identity_test(function: object) -> None:
    """A trace does not see `is`, and real numbers answer it by how Python stores them."""
    for code in State(function).codes:
        for before, step in pairwise(dis.get_instructions(code)):
            is_constant = before.opname == "LOAD_CONST" and type(before.argval) is not int
            if step.opname == "IS_OP" and not (is_constant or before.opname == "LOAD_GLOBAL"):
                line = step.positions and step.positions.lineno
                place = f"{os.path.basename(code.co_filename)}, line {line}"
                raise UntraceableError(f"it compares by `is`, which a trace cannot see, at {place}")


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
