"""Choosing the next sketch. The moves aim at the coincidences that make worst cases.

A worst case leaves its optimum no idle time, and almost every blind change spoils that. So some
moves keep the better schedule's machines or bins full.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from random import Random
from typing import Any, cast

from schedverify.core.layout import AMOUNTS, Field, Layout, Places, Row, Sketch, with_value
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number
from schedverify.search.guided.drafts import Draft, TwinDraft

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
_OF_TWINS = (TwinDraft.recount, TwinDraft.recount, TwinDraft.absorb)


@cache
def _moves(has_ties: bool, has_weights: bool) -> list[Callable[[Draft], None]]:
    """Return the moves that can change anything."""
    idle = [Draft.break_tie] * (not has_ties) + [Draft.proportion] * (not has_weights)
    return [move for move in _MOVES if move not in idle]


class Neighbours:
    """The sketches that are a move or two away from one. A walk draws several before it moves on.

    `counts` are the numbers of options at the run's ties, and `better` is the optimum's schedule.
    """

    def __init__(
        self,
        layout: Layout,
        sketch: Sketch,
        counts: Sequence[int] = (),
        better: Schedule | None = None,
    ) -> None:
        self.layout, self.sketch, self.counts, self.better = layout, sketch, counts, better
        self._filling: tuple[list[list[int]], Number] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """It pickles as None: a layout need not pickle, and a walk soon makes this again."""
        return type(None), ()

    def draw(
        self, tasks: int, random: Random, trail: Sequence[Sketch] = (), in_groups: bool = False
    ) -> Sketch:
        """Return one of at most `tasks` rows.

        `trail` holds earlier sketches of the walk. With `in_groups`, twins always move together.
        """
        layout, better, chance = self.layout, self.better, random.random
        changed = sketch = self.sketch
        if trail and chance() < _EXTENDED:
            changed = _extended(layout, sketch, trail, random)
        elif better:
            for move in layout.problem.moves:
                if chance() < move.share:
                    changed = move.change(layout, sketch, better, tasks, random)
                    break
            else:
                places = layout.places
                if places and places.speeds and chance() < _RESPEEDED:
                    changed = _respeed(layout, places, sketch, better, random)
                elif places and places.are_filled and chance() < _REPACKED:
                    changed = self._repacked(places, better, tasks, random)
        if changed is not sketch and changed != sketch:
            return changed
        kind = TwinDraft if in_groups or chance() < _AS_TWINS else Draft
        draft: Any = kind(layout, sketch, self.counts, tasks, random)
        moves = _moves(bool(self.counts), "weight" in layout.kinds)
        for _ in range(20):
            if kind is TwinDraft and chance() < _RECOUNTED:
                random.choice(_OF_TWINS)(draft)
            elif in_groups and chance() < _SHAKEN:
                draft.shake()
            else:
                random.choice(moves)(draft)
            if chance() < 0.7 and (changed := draft.sketch()) != sketch:
                return changed
        return cast("Sketch", draft.sketch())

    def _repacked(self, places: Places, better: Schedule, tasks: int, random: Random) -> Sketch:
        """Change the jobs that `better` puts in one place or in all, so that they fill it."""
        layout, (old, shared, tie_breaks, _) = self.layout, self.sketch
        groups, end = self._filling = self._filling or _filling(layout, places, self.sketch, better)
        if not groups:
            return self.sketch
        rows: list[Any] = list(old)
        place, way = random.randrange(len(groups)), random.random()
        chosen: Iterable[tuple[int, list[int]]] = [(place, groups[place])]
        if way < 0.3:
            chosen, end = enumerate(groups), end + random.choice((0, 0, 0, 1, -1))
            if (at := places.capacity) is not None:
                end = layout.shared[at].clamp(int(end))
                shared = with_value(shared, at, end)
        elif way > 0.7 and places.are_bins and random.random() < 0.3:  # a further bin
            rows += [old[job] for job in groups[place][: max(tasks - len(rows), 0)]]
            chosen = [(place, list(range(len(old), len(rows))))]
        for place, group in chosen:
            if not group:
                continue
            column, load = places.column(place), places.room(shared, place, end)
            if way > 0.9 and len(group) > 1:
                dropped = group[random.randrange(len(group))]
                group = [job - (job > dropped) for job in group if job != dropped]
                del rows[dropped]
            elif way > 0.8 and len(rows) < tasks:
                rows.append(rows[random.choice(group)])
                group = [*group, len(rows) - 1]
            if way > 0.55:  # Give the jobs equal times, or times that other jobs have.
                equal = random.random() < 0.4
                times = [
                    load // len(group) if equal else random.choice(rows)[column] for _ in group
                ]
            else:
                times = [rows[job][column] for job in group]
                if way > 0.3:
                    times[random.randrange(len(group))] += random.choice((-1, 1))
            times[random.randrange(len(group))] += load - sum(times)
            clamp = layout.columns[column].clamp
            for job, time in zip(group, times, strict=True):
                if time != (row := rows[job])[column]:
                    rows[job] = with_value(row, column, clamp(time))
        return Sketch(tuple(rows), shared, tie_breaks)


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


def _filling(
    layout: Layout, places: Places, sketch: Sketch, better: Schedule
) -> tuple[list[list[int]], Number]:
    """Return each place's jobs, and the time or the size up to which the places are filled."""
    groups, (rows, shared, _, _) = layout.groups_of(better), sketch
    if places.capacity is not None:
        return groups, shared[places.capacity]
    ends = []
    for place, jobs in enumerate(groups):
        column = places.column(place)
        ends.append(places.end(shared, place, sum([rows[job][column] for job in jobs])))
    return groups, (min if layout.problem.maximise else max)(ends, default=0)


def _respeed(
    layout: Layout, places: Places, sketch: Sketch, better: Schedule, random: Random
) -> Sketch:
    """Change one machine's speed together with its jobs, mostly on a finer grid.

    Worst cases with speeds lie on ridges, at ratios of speeds that are seldom simple fractions.
    """
    groups, column = layout.groups_of(better), places.column(0)
    machine = random.randrange(len(groups))
    factor = 2 ** random.gauss(0, 0.001 * 300 ** random.random())
    times = [
        row[column] * (factor if job in groups[machine] else 1)
        for job, row in enumerate(sketch.rows)
    ]
    speeds = [
        sketch.shared[at] * (factor if k == machine else 1) for k, at in enumerate(places.speeds)
    ]
    field, bounds = layout.columns[column], layout.shared[places.speeds[0]]
    # Times and speeds grow together, which leaves every duration and date as it was.
    room = min(field.high / max(*times, 1), bounds.high / max(*speeds, 1))
    scale = room * random.uniform(0.6, 1) if room < 1 or random.random() < 0.7 else 1
    times, speeds = [time * scale for time in times], [speed * scale for speed in speeds]
    shared = list(sketch.shared)
    for at, speed in zip(places.speeds, speeds, strict=True):
        shared[at] = bounds.clamp(round(speed))
    rows = tuple(
        with_value(row, column, field.clamp(round(time)))
        for row, time in zip(sketch.rows, times, strict=True)
    )
    return Sketch(rows, tuple(shared), sketch.tie_breaks)
