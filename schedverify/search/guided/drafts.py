"""A sketch under change, and the small moves that suit every problem.

Twins are equal jobs, or equal edges from one vertex to leaves. They can move together, as most
tight families are a few groups of twins, and no change to one task alone improves them.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from random import Random
from typing import NamedTuple, TypeAlias

from schedverify.core.layout import AMOUNTS, TIMES, Field, Layout, Row, Sketch
from schedverify.search.drawing import draw_sketch, landmark

Cell: TypeAlias = tuple[list[int], int, Field]

_COARSE = 30  # Below this, steps of 1 are fine enough.
_MOST_DRAWN = 5


class Entry(NamedTuple):
    """A value of a sketch, and where it stands. The shared values come after the last row."""

    row: int
    position: int
    field: Field
    value: int


def entries(layout: Layout, sketch: Sketch, kinds: Iterable[str] | None = None) -> list[Entry]:
    """Return the values, of these kinds or of all, that are not fixed."""
    return [
        Entry(row, position, field, values[position])
        for row, values in enumerate((*sketch.rows, sketch.shared))
        for position, field in enumerate(
            layout.columns if row < len(sketch.rows) else layout.shared
        )
        if field.low < field.high and (kinds is None or field.kind in kinds)
    ]


def with_values(sketch: Sketch, values: Mapping[Entry, int]) -> Sketch:
    """Return the sketch with these entries replaced."""
    rows = [list(row) for row in (*sketch.rows, sketch.shared)]
    for entry, value in values.items():
        rows[entry.row][entry.position] = value
    return sketch._replace(rows=tuple(map(tuple, rows[:-1])), shared=tuple(rows[-1]))


@lru_cache(maxsize=256)
def _alike(
    layout: Layout, kind: str, index: int, shares_unit: bool
) -> tuple[list[tuple[int, Field]], ...]:
    """Return the columns, and the shared values, that are measured as this column is."""
    kinds = TIMES if kind in TIMES else (kind,)
    columns = [
        (column, other)
        for column, other in enumerate(layout.columns)
        if other.kind in kinds and other.high and (kind in AMOUNTS or column == index)
    ]
    shared = enumerate(layout.shared if shares_unit else ())
    return columns, [(position, other) for position, other in shared if other.kind in TIMES]


class Draft:
    """A sketch that is being changed. `counts` are the numbers of options at its ties."""

    def __init__(
        self, layout: Layout, sketch: Sketch, counts: Sequence[int], tasks: int, random: Random
    ) -> None:
        self.layout, self.counts, self.tasks, self.random = layout, counts, tasks, random
        self.rows = list(map(list, sketch.rows))
        self.shared, self.tie_breaks = list(sketch.shared), list(sketch.tie_breaks)

    def sketch(self) -> Sketch:
        """Return the result."""
        return Sketch(tuple(map(tuple, self.rows)), tuple(self.shared), tuple(self.tie_breaks))

    def _vertices(self) -> list[int]:
        return [end for row in self.rows for end in self.layout.ends(row)]

    def _cell(self) -> Cell:
        """Pick a value, giving each kind of field its turn however many columns it has."""
        layout, choice = self.layout, self.random.choice
        if layout.shared and self.random.random() < 0.2:
            index = choice(self._vertices() if layout.is_graph else range(len(self.shared)))
            return self.shared, index, layout.shared[index]
        column = choice(choice(layout.groups))
        return choice(self.rows), column, layout.columns[column]

    def _peers(self, cell: Cell) -> list[Cell]:
        """Return the cells whose values are measured in the same unit."""
        holder, index, field = cell
        shares_unit = field.kind in TIMES and not self.layout.is_graph
        if holder is self.shared and not shares_unit:
            used = set(self._vertices()) if self.layout.is_graph else range(len(holder))
            return [(holder, at, field) for at in sorted(used) if self.layout.shared[at] == field]
        columns, shared = _alike(self.layout, field.kind, index, shares_unit)
        cells = [(row, column, other) for row in self.rows for column, other in columns]
        for position, other in shared:
            cells.append((self.shared, position, other))
        return cells or [cell]

    def _new_vertex(self, other_end: int) -> int:
        """Pick a vertex in use, or an unused one, that can be joined to `other_end`."""
        used = self._vertices()
        fresh = self.random.random() < 0.3
        pool = [v for v in range(2 * self.layout.space.tasks) if v not in used] if fresh else used
        fitting = [v for v in pool if self.layout.ends((other_end, v)) == (other_end, v)]
        return self.random.choice(fitting) if fitting else other_end ^ 1

    def _new_value(self, cell: Cell) -> int:
        holder, index, field = cell
        random, value = self.random, holder[index]
        if field.kind == "vertex":
            return self._new_vertex(holder[1 - index])
        if field.kind == "flag":
            return 1 - value
        way = random.random()
        if way < 0.25:
            return value + random.choice((-1, 1))
        if way < 0.5:
            return round(max(value, 1) * 2 ** random.gauss(0, random.choice((0.02, 0.1, 0.3, 1))))
        if way < 0.58:
            return random.randint(field.low, field.high)
        if way < 0.64:
            return int((field.high + 1) ** random.random())
        if way < 0.7:
            return random.choice((field.low, field.high, landmark(random.randint, field.high)))
        peers = self._peers(cell)
        a, i, _ = random.choice(peers)
        if way < 0.88:
            return a[i] + random.choice((0, 0, 0, -1, 1))
        b, j, _ = random.choice(peers)
        return a[i] + b[j] if way < 0.94 else abs(a[i] - b[j])

    def change_one(self) -> None:
        """Change one value."""
        holder, index, field = cell = self._cell()
        holder[index] = field.clamp(self._new_value(cell))

    def change_equals(self) -> None:
        """Move equal values together: all of them, or those of one job."""
        holder, index, field = cell = self._cell()
        if field.kind not in AMOUNTS:
            return
        old, new = holder[index], self._new_value(cell)
        everywhere = self.random.random() < 0.7
        for other, position, bounds in self._peers(cell):
            if other[position] == old and (everywhere or other is holder):
                other[position] = bounds.clamp(new)

    def transfer(self) -> None:
        """Move an amount from one value to another, or swap the two."""
        holder, index, field = cell = self._cell()
        other, position, bounds = self.random.choice(self._peers(cell))
        amount = holder[index] - other[position]
        if field.kind in AMOUNTS and self.random.random() < 0.7:
            amount = int(max(holder[index], 1) ** (self.random.random() ** 2))
        holder[index] = field.clamp(holder[index] - amount)
        other[position] = bounds.clamp(other[position] + amount)

    def rescale(self) -> None:
        """Scale or shift a unit's values: all, those above some value, or those of one job."""
        holder, index, field = cell = self._cell()
        if field.kind not in AMOUNTS:
            return
        random, peers = self.random, self._peers(cell)
        part = random.random()
        if part < 0.3:
            peers = [peer for peer in peers if peer[0][peer[1]] >= holder[index]]
        elif part < 0.45:
            peers = [peer for peer in peers if peer[0] is holder]
        room = field.high / max(1, *(other[position] for other, position, _ in peers))
        factor = min(room, random.choice((0.5, 2, room, 2 ** random.gauss(0, 0.3))))
        factor, shift = random.choice(((factor, 0), (factor, 0), (1, 1), (1, -1)))
        for other, position, bounds in peers:
            if other[position]:
                other[position] = bounds.clamp(round(other[position] * factor) + shift)

    def shake(self) -> None:
        """Change a few times at once, by factors near 1: a ridge may lie in any direction."""
        random = self.random
        cells = [
            (row, column, field)
            for row in self.rows
            for column, field in enumerate(self.layout.columns)
            if field.kind in TIMES and row[column] > _COARSE
        ]
        width = 0.002 * 100 ** random.random()
        for row, column, field in random.sample(cells, min(len(cells), random.randint(1, 4))):
            row[column] = field.clamp(round(row[column] * 2 ** random.gauss(0, width)))

    def level(self) -> None:
        """Give a job one time everywhere, or every job one value in a column."""
        holder, index, field = self._cell()
        if holder is self.shared or field.kind == "vertex":
            return
        alike = [i for i, other in enumerate(self.layout.columns) if other.kind == field.kind]
        if field.kind == "time" and len(alike) > 1 and self.random.random() < 0.7:
            for column in alike:
                holder[column] = holder[index]
        else:
            for row in self.rows:
                row[index] = holder[index]

    def proportion(self) -> None:
        """Give one job another's weight per unit of time, or resize a job and keep its own."""
        random, columns = self.random, self.layout.columns
        times = [column for column, field in enumerate(columns) if field.kind == "time"]
        weight = next((c for c, field in enumerate(columns) if field.kind == "weight"), None)
        if weight is None or not times:
            return
        row, model = random.choices(self.rows, k=2)
        time, way = random.choice(times), random.random()
        if way < 0.15:
            for other in self.rows:
                other[weight] = columns[weight].clamp(other[time])
            return
        rate = model[weight] / max(model[time], 1)
        if way < 0.7:
            old = max(row[time], 1)
            rate, new = row[weight] / old, self._new_value((row, time, columns[time]))
            for column in times:
                row[column] = columns[column].clamp(round(row[column] * new / old))
        row[weight] = columns[weight].clamp(round(rate * row[time]))

    def add(self) -> None:
        """Copy a job or an edge, at times with a change; in a full sketch it replaces another."""
        random = self.random
        row = list(random.choice(self.rows))
        if self.layout.is_graph and (self.layout.is_simple or random.random() < 0.7):
            end = random.randrange(2)
            if random.random() < 0.5:
                row[1 - end] = random.choice(self._vertices())
            row[end] = self._new_vertex(row[1 - end])
        if len(self.rows) >= self.tasks:
            self.rows.pop(random.randrange(len(self.rows)))
        self.rows.insert(random.randint(0, len(self.rows)), row)
        if random.random() < 0.5:
            column = random.choice(random.choice(self.layout.groups))
            field = self.layout.columns[column]
            row[column] = field.clamp(self._new_value((row, column, field)))

    def split(self) -> None:
        """Cut a job or an edge in two."""
        if len(self.rows) >= self.tasks:
            return
        position = self.random.randrange(len(self.rows))
        row, share = self.rows[position], self.random.choice((0.5, self.random.random()))
        twin = list(row)
        kinds = self.random.choice((("time",), ("time", "weight")))
        for column, field in enumerate(self.layout.columns):
            if field.kind in kinds:
                twin[column] = field.clamp(int(row[column] * share))
                row[column] = field.clamp(row[column] - twin[column])
        self.rows.insert(position, twin)

    def drop(self) -> None:
        """Remove a job or an edge."""
        if len(self.rows) > self.layout.space.min_tasks:
            self.rows.pop(self.random.randrange(len(self.rows)))

    def reorder(self) -> None:
        """Move a row: algorithms that break ties by position see another instance."""
        row = self.rows.pop(self.random.randrange(len(self.rows)))
        self.rows.insert(self.random.randint(0, len(self.rows)), row)

    def break_tie(self) -> None:
        """Take another option at one of the ties that the run met."""
        if self.counts:
            position = self.random.randrange(len(self.counts))
            self.tie_breaks[position] += self.random.randrange(1, self.counts[position])


class TwinDraft(Draft):
    """A draft with one row for each group, so that a move changes them all.

    A row's last value, beyond the layout's columns, is the size of its group.
    """

    def __init__(
        self, layout: Layout, sketch: Sketch, counts: Sequence[int], tasks: int, random: Random
    ) -> None:
        super().__init__(layout, Sketch((), *sketch[1:]), counts, tasks, random)
        self._firsts: dict[Row, list[int]] = {}
        for at, key in enumerate(_keys(layout, sketch)):
            if key in self._firsts:
                self._firsts[key][-1] += 1
            else:
                self._firsts[key] = [*sketch.rows[at], 1]
        self.rows = list(self._firsts.values())

    def sketch(self) -> Sketch:
        """Return the result, with each group written out. A row that a move added stands alone."""
        originals = set(map(id, self._firsts.values()))
        sizes = [row[-1] if id(row) in originals else 1 for row in self.rows]
        for _ in range(sum(sizes) - self.tasks):
            sizes[sizes.index(max(sizes))] -= 1
        leaves, shared = _leaves(self.layout, self.rows), list(self.shared)
        used = set(self._vertices()) if leaves else set()
        rows: list[Row] = []
        for row, size in zip(self.rows, sizes, strict=True):
            if not leaves or leaves.isdisjoint(ends := self.layout.ends(row)):
                rows += [tuple(row[:-1])] * size
                continue
            hub, leaf = sorted(ends, key=leaves.__contains__)
            rows.append(tuple(row[:-1]))
            for fresh in self._unused(hub, used)[: size - 1]:
                used.add(fresh)
                rows.append((hub, fresh, *row[2:-1]))
                if shared:
                    shared[fresh] = shared[leaf]
        return Sketch(tuple(rows), tuple(shared), tuple(self.tie_breaks))

    def _unused(self, hub: int, used: set[int]) -> list[int]:
        labels = range(min(2 * self.layout.space.tasks, 2 * (self.tasks + len(used))))
        return [v for v in labels if v not in used and self.layout.ends((hub, v)) == (hub, v)]

    def recount(self) -> None:
        """Add or drop twins in one group. Where there is no room, another group gives some up."""
        random = self.random
        row, other = random.choices(self.rows, [row[-1] for row in self.rows], k=2)
        old = row[-1]
        room = max(0, self.tasks - sum(group[-1] for group in self.rows))
        new = random.choice((1, old // 2, old - 1, old + 1, old + 1, 2 * old, old + room))
        given = 0 if other is row else max(0, min(new - old - room, other[-1] - 1))
        kinds = random.choice(((), ("time",), ("time",), ("time", "weight")))
        self._resize(other, other[-1] - given, kinds)
        self._resize(row, max(1, min(new, old + room + given)), kinds)

    def absorb(self) -> None:
        """Turn one group into twins of another, which may take over its total time as well."""
        if len(self.rows) < 2:
            return
        gone = self.rows.pop(self.random.randrange(len(self.rows)))
        row = self.random.choice(self.rows)
        size, averaged = row[-1] + gone[-1], self.random.random() < 0.5
        for column, field in enumerate(self.layout.columns):
            if averaged and field.kind == "time":
                row[column] = (row[column] * row[-1] + gone[column] * gone[-1]) // size
        row[-1] = size

    def _resize(self, row: list[int], new: int, kinds: tuple[str, ...]) -> None:
        """Keep the group's total of these kinds, and its release, its end or a time between."""
        random, columns = self.random, self.layout.columns
        old, row[-1] = row[-1], new
        saved = 0
        for column, field in enumerate(columns):
            if field.kind in kinds and row[column]:
                value = field.clamp(round(row[column] * old / new))
                saved = row[column] - value if field.kind == "time" else saved
                row[column] = value
        for column, field in enumerate(columns):
            if field.kind == "release" and row[column]:
                row[column] = field.clamp(row[column] + round(saved * random.choice((0, 0.5, 1))))


def _leaves(layout: Layout, rows: Iterable[Sequence[int]]) -> set[int]:
    if not layout.is_graph:
        return set()
    degrees = Counter(end for row in rows for end in layout.ends(row))
    return {vertex for vertex, degree in degrees.items() if degree == 1}


def _keys(layout: Layout, sketch: Sketch) -> Sequence[Row]:
    """Return a value for each row, the same for twins."""
    if not layout.is_graph:
        return sketch.rows
    leaves, keys = _leaves(layout, sketch.rows), []
    for row in sketch.rows:
        ends = sorted(-1 if end in leaves else end for end in layout.ends(row))
        keys.append((*ends, *row[2:]) if ends[1] >= 0 else row)
    return keys


def count_groups(layout: Layout, sketch: Sketch) -> int:
    """Return the number of groups of twins."""
    return len(set(_keys(layout, sketch)))


def draw_twins(layout: Layout, random: Random, tasks: int) -> Sketch:
    """Draw at most `tasks` rows in a few groups."""
    groups = random.randint(2, _MOST_DRAWN)
    sketch = draw_sketch(layout, random.randint, min(groups, tasks), ties=True)
    draft = TwinDraft(layout, sketch, (), tasks, random)
    for _ in range(random.randint(1, 2 * groups)):
        draft.recount()
    return draft.sketch()
