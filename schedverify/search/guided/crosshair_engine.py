"""Use CrossHair to find inputs that reach rare branches of a function, such as `if time == 1000`.

CrossHair runs the function on symbolic amounts and solves for one instance a path. It only
proposes: each instance is then tried like any other.
"""

import contextlib
import inspect
import time
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import Any

from schedverify.core.instance import Instance
from schedverify.core.layout import AMOUNTS, Field, Layout, Sketch
from schedverify.errors import InputError, LimitError
from schedverify.functions.binder import call_on
from schedverify.functions.subjects import CommandSubject, FunctionSubject
from schedverify.isolation.alarms import OutOfTime, time_limit
from schedverify.isolation.processes import run_in_child
from schedverify.search.drawing import draw_sketch
from schedverify.search.guided.drafts import entries, with_values
from schedverify.trials.aims import Aim, RatioAim

_PATHS_A_SIZE = 40
_MOST_TASKS = 12
_SECONDS_A_PATH = 2.0


def traceable(aim: Aim) -> Callable[[Instance], object]:
    """Return the Python function behind an aim."""
    algorithm = aim.algorithm if isinstance(aim, RatioAim) else None
    if algorithm is None or isinstance(algorithm.function, CommandSubject):
        raise InputError("the crosshair engine hunts the ratio of a Python function only")
    if isinstance(algorithm.function, FunctionSubject):
        return partial(call_on, algorithm.function.function, **dict(algorithm.settings))
    return algorithm.run


def rare_branch_sketches(
    function: Callable[[Instance], object], layout: Layout, random: Random, seconds: float
) -> Iterator[list[Sketch]]:
    """Yield sketches that take different paths, for one number of tasks after another."""
    import crosshair.core_and_libs  # noqa: F401  (once, and not again in each child)

    deadline = time.monotonic() + seconds
    most = min(layout.space.tasks, _MOST_TASKS)
    for tasks in range(1, most + 1):
        share = (deadline - time.monotonic()) / min(most - tasks + 1, 3)
        if share <= 0:
            return
        shape = Sketch(())
        while len(shape.rows) < tasks:
            shape = draw_sketch(layout, random.randint, tasks)
        with contextlib.suppress(LimitError):
            patience = share + 2 * _SECONDS_A_PATH
            found = run_in_child(_explore, function, layout, shape, share, seconds=patience)
            yield [sketch for sketch in found if layout.admits(sketch)]


def _explore(
    function: Callable[[Instance], object], layout: Layout, shape: Sketch, seconds: float
) -> list[Sketch]:
    from crosshair.core import deep_realize, explore_paths
    from crosshair.libimpl.builtinslib import SymbolicBoundedInt
    from crosshair.options import DEFAULT_OPTIONS, AnalysisOptionSet
    from crosshair.statespace import RootNode, context_statespace
    from crosshair.tracers import NoTracing

    found: list[Sketch] = []
    deadline = time.monotonic() + seconds

    def symbolic(field: Field) -> Any:
        return SymbolicBoundedInt(
            f"amount{context_statespace().uniq()}", int, field.low, field.high
        )

    def take_path(_: object) -> Sketch:
        with NoTracing():
            amounts = {one: symbolic(one.field) for one in entries(layout, shape, AMOUNTS)}
            sketch = with_values(shape, amounts)
        with contextlib.suppress(Exception, SystemExit, OutOfTime), time_limit(_SECONDS_A_PATH):
            function(layout.build(sketch))
        return sketch

    def keep(space: Any, _before: Any, _after: Any, sketch: Sketch | None, *_: Any) -> bool:
        if sketch is not None:
            space.detach_path()  # or fixing the values would count as further branches
            found.append(Sketch(deep_realize(sketch.rows), deep_realize(sketch.shared)))
        return time.monotonic() > deadline

    limits = AnalysisOptionSet(
        max_iterations=_PATHS_A_SIZE,
        max_uninteresting_iterations=_PATHS_A_SIZE,
        per_condition_timeout=seconds,
        per_path_timeout=_SECONDS_A_PATH,
    )
    explore_paths(take_path, inspect.Signature(), DEFAULT_OPTIONS.overlay(limits), RootNode(), keep)
    return found
