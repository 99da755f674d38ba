"""Choosing the next sketch. The moves aim at the coincidences that make worst cases.

A worst case leaves its optimum no idle time, and almost every blind change spoils that. So some
moves keep the better schedule's machines or bins full.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple, cast

from schedverify.core.layout import AMOUNTS, Field, Layout, Places, Row, Sketch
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
                changed = _respeed(layout, places, sketch, better, random)
            elif places and places.are_filled and random.random() < _REPACKED:
                changed = _repack(layout, places, sketch, better, tasks, random)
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


def _repack(
    layout: Layout, places: Places, sketch: Sketch, better: Schedule, tasks: int, random: Random
) -> Sketch:
    """Change the jobs that `better` puts in one place or in all, so that they fill it."""
    filled, end = _filling(layout, sketch, better)
    if not filled:
        return sketch
    groups, rows = list(map(list, filled)), list(map(list, sketch.rows))
    shared = list(sketch.shared)
    chosen = [random.randrange(len(groups))]
    way = random.random()
    if way < 0.3:
        chosen = list(range(len(groups)))
        end += random.choice((0, 0, 0, 1, -1))
        if places.capacity is not None:
            end = shared[places.capacity] = layout.shared[places.capacity].clamp(int(end))
    elif way > 0.7 and places.are_bins and random.random() < 0.3:  # a further bin
        more = groups[chosen[0]][: max(tasks - len(rows), 0)]
        groups[chosen[0]] = list(range(len(rows), len(rows) + len(more)))
        rows += [list(rows[job]) for job in more]
    dropped: set[int] = set()
    for place in chosen:
        group = groups[place]
        if not group:
            continue
        column, load = places.column(place), places.room(shared, place, end)
        if way > 0.55:
            if way > 0.9 and len(group) > 1:
                dropped.add(group.pop(random.randrange(len(group))))
            elif way > 0.8 and len(rows) < tasks:
                rows.append(list(rows[random.choice(group)]))
                group.append(len(rows) - 1)
            _recut([rows[job] for job in group], column, load, rows, random)
        elif way > 0.3:
            rows[random.choice(group)][column] += random.choice((-1, 1))
        last = rows[random.choice(group)]
        last[column] += load - sum([rows[job][column] for job in group])
        for job in group:
            rows[job][column] = layout.columns[column].clamp(rows[job][column])
    for job in sorted(dropped, reverse=True):
        del rows[job]
    return Sketch(tuple(map(tuple, rows)), tuple(shared), sketch.tie_breaks)


@lru_cache(maxsize=1)
def _filling(layout: Layout, sketch: Sketch, better: Schedule) -> tuple[list[list[int]], Number]:
    """Return each place's jobs, and the time or the size up to which the places are filled."""
    groups, places = layout.groups_of(better), cast("Places", layout.places)
    if places.capacity is not None:
        return groups, sketch.shared[places.capacity]
    loads = (sum(sketch.rows[j][places.column(k)] for j in jobs) for k, jobs in enumerate(groups))
    ends = [places.end(sketch.shared, place, load) for place, load in enumerate(loads)]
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
        (*row[:column], field.clamp(round(time)), *row[column + 1 :])
        for row, time in zip(sketch.rows, times, strict=True)
    )
    return Sketch(rows, tuple(shared), sketch.tie_breaks)


def _recut(
    group: list[list[int]], column: int, load: int, rows: list[list[int]], random: Random
) -> None:
    """Give the jobs equal times, or times that other jobs have."""
    equal = random.random() < 0.4
    for row in group:
        row[column] = load // len(group) if equal else random.choice(rows)[column]
