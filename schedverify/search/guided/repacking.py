"""Moves that keep the better schedule's machines or bins full.

A worst case leaves its optimum no idle time, and almost every blind change spoils that.
"""

from functools import lru_cache
from random import Random
from typing import cast

from schedverify.core.layout import Layout, Places, Sketch
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number


def repack(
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


def respeed(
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
