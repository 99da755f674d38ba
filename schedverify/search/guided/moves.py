"""Choosing the next sketch. The moves aim at the coincidences that make worst cases."""

from collections.abc import Callable, Sequence
from functools import cache
from random import Random
from typing import NamedTuple

from schedverify.core.layout import AMOUNTS, Field, Layout, Row, Sketch
from schedverify.core.schedule import Schedule
from schedverify.search.guided.drafts import Draft
from schedverify.search.guided.repacking import repack, respeed
from schedverify.search.guided.twins import TwinDraft

_EXTENDED = 0.15
_REPACKED = 0.4
_RESPEEDED = 0.3
_AS_TWINS = 0.15
_RECOUNTED = 0.2
_SHAKEN = 0.3

_MOVES: tuple[Callable[[Draft], None], ...] = (
    *[Draft.change_one] * 8,
    *[Draft.change_equals] * 2,
    *[Draft.transfer] * 2,
    *[Draft.add] * 3,
    *[Draft.break_tie] * 2,
    *[Draft.proportion] * 2,
    Draft.rescale,
    Draft.level,
    Draft.split,
    Draft.drop,
    Draft.reorder,
)


@cache
def _moves(has_ties: bool, has_weights: bool) -> list[Callable[[Draft], None]]:
    """Return the moves that can change anything."""
    idle = [Draft.break_tie] * (not has_ties) + [Draft.proportion] * (not has_weights)
    return [move for move in _MOVES if move not in idle]


class MoveContext(NamedTuple):
    """What a walk knows where it stands.

    `counts` are the numbers of options at the run's ties, `better` is the optimum's schedule, and
    `trail` holds earlier sketches. With `in_groups`, twins always move together.
    """

    counts: Sequence[int] = ()
    better: Schedule | None = None
    trail: Sequence[Sketch] = ()
    in_groups: bool = False


def neighbour(
    layout: Layout, sketch: Sketch, context: MoveContext, tasks: int, random: Random
) -> Sketch:
    """Return a sketch a move or two away, growing to at most `tasks` rows."""
    counts, better, trail, in_groups = context
    changed = sketch
    if trail and random.random() < _EXTENDED:
        changed = _extended(layout, sketch, trail, random)
    elif better:
        for move in layout.problem.moves:
            if random.random() < move.share:
                changed = move.change(layout, sketch, better, tasks, random)
                break
        else:
            places = layout.places
            if places and places.speeds and random.random() < _RESPEEDED:
                changed = respeed(layout, places, sketch, better, random)
            elif places and places.are_filled and random.random() < _REPACKED:
                changed = repack(layout, places, sketch, better, tasks, random)
    if changed != sketch:
        return changed
    draft: Draft
    if in_groups or random.random() < _AS_TWINS:
        draft = TwinDraft(layout, sketch, counts, tasks, random)
    else:
        draft = Draft(layout, sketch, counts, tasks, random)
    moves = _moves(bool(counts), "weight" in layout.kinds)
    for _ in range(20):
        if type(draft) is TwinDraft and random.random() < _RECOUNTED:
            random.choice((draft.recount, draft.recount, draft.absorb))()
        elif in_groups and random.random() < _SHAKEN:
            draft.shake()
        else:
            random.choice(moves)(draft)
        if random.random() < 0.7 and (changed := draft.sketch()) != sketch:
            return changed
    return draft.sketch()


def _extended(layout: Layout, sketch: Sketch, trail: Sequence[Sketch], random: Random) -> Sketch:
    """Step along the line through two earlier sketches.

    A worst case often lies at the end of a narrow ridge, off which any one value alone would fall.
    """
    alike = [other for other in trail if len(other.rows) == len(sketch.rows)]
    if not alike:
        return sketch
    start, end = random.choice(alike), random.choice((sketch, random.choice(alike)))
    factor = 2 ** random.gauss(-0.5, 1.2)

    def step(values: Row, old: Row, new: Row, fields: Sequence[Field]) -> Row:
        moved = [
            field.clamp(value + round(factor * (b - a))) if field.kind in AMOUNTS else value
            for value, a, b, field in zip(values, old, new, fields, strict=True)
        ]
        return tuple(moved)

    lines = zip(sketch.rows, start.rows, end.rows, strict=True)
    rows = [row if old == new else step(row, old, new, layout.columns) for row, old, new in lines]
    shared = sketch.shared and step(sketch.shared, start.shared, end.shared, layout.shared)
    return Sketch(tuple(rows), shared, sketch.tie_breaks)
