"""Hypothesis strategies, for property tests of your own."""

from functools import cache, partial

from hypothesis import strategies as st

from schedverify.core.arguments import public
from schedverify.core.instance import Instance
from schedverify.core.layout import Layout, Sketch
from schedverify.core.space import Space
from schedverify.functions.statements import admits
from schedverify.search.drawing import draw_full, draw_sketch

__all__ = ["instances"]

_integers = cache(st.integers)


@public
def instances(space: Space, *, zeros: bool = True) -> st.SearchStrategy[Instance]:
    """Instances of the space, rich in what breaks schedulers.

    Those are ties, few distinct sizes, times that are the sum of two others, and jobs that fill the
    machines or bins exactly.

    Args:
        space: The problem and the bounds. Its hypotheses are kept.
        zeros: Whether a time or a weight is now and then 0.
    """
    layout = space.layout(zeros)
    return _sketches(layout).map(layout.build).filter(partial(admits, space))


@st.composite
def _sketches(draw: st.DrawFn, layout: Layout) -> Sketch:
    def integer(low: int, high: int) -> int:
        return draw(_integers(low, high))

    places, tasks = layout.places, layout.space.tasks
    if places and places.take_any_job and integer(0, 5) >= (3 if places.are_filled else 5):
        rows, shared, *_ = draw_full(layout, places, integer, tasks)
        if len(rows) >= layout.space.min_tasks:
            return Sketch(tuple(draw(st.permutations(rows))), shared)
    return draw_sketch(layout, integer, tasks)
