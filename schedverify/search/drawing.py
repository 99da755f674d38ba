"""Fresh sketches, rich in the coincidences on which algorithms go wrong."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Any, TypeVar

from schedverify.core.instance import Instance
from schedverify.core.layout import AMOUNTS, TIMES, Field, Layout, Places, Row, Sketch, with_value
from schedverify.core.space import Space
from schedverify.functions.statements import admits

_TAPE_LENGTH = 12
_MODELS = 4
T = TypeVar("T")
_SAMPLES = 40


class QuickRandom(Random):
    """Draws whole numbers from one float each, which is three times as fast as Python's way.

    That is biased by at most one part in 2^53 times the range, which no search can notice.
    """

    def randint(self, a: int, b: int) -> int:
        """Return a whole number from `a` to `b`."""
        return a + int(self.random() * (b - a + 1))

    def randrange(self, start: int, stop: int | None = None, step: Any = 1) -> int:
        """Return a whole number below `start`, or from there to below `stop`."""
        return int(self.random() * start) if stop is None else self.randint(start, stop - 1)

    def choice(self, seq: Sequence[T]) -> T:  # type: ignore[override]
        """Return one of the entries."""
        return seq[int(self.random() * len(seq))]

    def sample(self, population: Sequence[T], k: int) -> list[T]:  # type: ignore[override]
        """Return `k` of the entries, in a random order."""
        left, random = list(population), self.random
        return [left.pop(int(random() * len(left))) for _ in range(k)]


def draw_sketch(
    layout: Layout, integer: Callable[[int, int], int], tasks: int, ties: bool = False
) -> Sketch:
    """Draw at most `tasks` rows from `integer(low, high)`, whose low answers give simple ones."""
    space = layout.space
    least = min(space.min_tasks, tasks)
    count = max(integer(least, tasks), integer(least, tasks))
    # These habits hold for a whole instance: drawn for each value, they would average out.
    scales = not layout.is_graph and all(field.kind not in AMOUNTS for field in layout.shared)
    scales |= bool(layout.places and layout.places.capacity is not None)
    slownesses = tuple(integer(field.low, field.high) for field in layout.shared if scales)
    top = layout.largest_time(slownesses)
    top = min(top, (top, 1, 2, 4, 10, top)[integer(0, 5)])
    plain = integer(0, 3) == 3
    spread = top > 30 and integer(0, 1)
    zeros = layout.zeros and integer(0, 4) == 4
    releases = integer(0, 2)
    flags = integer(0, 5)
    last_vertex = integer(1, min(count + 2, 2 * space.tasks - 1))
    times: list[int] = []
    weights: list[int] = []
    ranks: list[int] = []

    def amount(field: Field, earlier: list[int]) -> int:
        way = integer(0, 9) if earlier else 0
        if way < 6:
            high = min(top, 2 ** integer(0, top.bit_length())) if spread else top
            value = landmark(integer, top) if way == 5 and top > 30 else integer(1, high)
        elif way == 9 and zeros:
            return 0
        else:
            value = earlier[integer(0, len(earlier) - 1)]
            if way == 8:
                other = earlier[integer(0, len(earlier) - 1)]
                value = value + other if value + other <= field.high else abs(value - other) or 1
            if way != 6 and integer(0, 2) == 2:  # or one beside it
                value = max(1, value + 2 * integer(0, 1) - 1)
        earlier.append(value)
        return value

    def draw(field: Field) -> int:
        kind = field.kind
        if kind == "vertex":
            return integer(0, last_vertex)
        if kind == "flag":
            return int(integer(0, 5) >= 6 - flags)
        if kind == "rank":  # distinct, or long chains of precedence would be rare
            ranks[:] = ranks or range(min(count, field.high + 1))
            return ranks.pop(integer(0, len(ranks) - 1))
        if kind not in AMOUNTS:
            return field.low if plain else integer(field.low, field.high)
        if kind == "release" and not (releases and integer(0, releases)):
            return 0
        if kind == "time" and layout.has_idle_times and flags and integer(0, 7) >= 8 - flags:
            return 0
        return amount(field, times if kind in TIMES else weights)

    values = [field.clamp(draw(field)) for field in layout.columns * count]
    rows = tuple(zip(*[iter(values)] * len(layout.columns), strict=True))
    shared = slownesses or tuple(
        field.clamp(draw(field) if vertex <= last_vertex | 1 or not layout.is_graph else 1)
        for vertex, field in enumerate(layout.shared)
    )
    length = integer(0, 1) * _TAPE_LENGTH if ties else 0
    return Sketch(rows, shared, tuple([integer(0, 5) for _ in range(length)]))


def draw_small(layout: Layout, integer: Callable[[int, int], int], tasks: int) -> Sketch:
    """Draw a few rows of small numbers, evenly. Many faults with no slope to them lie there."""
    least, top = min(layout.space.min_tasks, tasks), (3, 5, 5, 8)[integer(0, 3)]
    count = min(max(least, (2, 3, 3, 3, 4, 4, 5)[integer(0, 6)]), tasks)

    def draw(fields: list[Field]) -> Row:
        return tuple([integer(f.low, max(f.low, min(f.high, top))) for f in fields])

    return Sketch(tuple([draw(layout.columns) for _ in range(count)]), draw(layout.shared))


def draw_full(
    layout: Layout,
    places: Places,
    integer: Callable[[int, int], int],
    tasks: int,
    large: bool = False,
) -> Sketch:
    """Draw jobs that fill every machine or bin exactly, in a few patterns; `groups` says how.

    Sizes are few, and near each other. With `large`, there are seldom far fewer jobs than `tasks`.
    """
    models = draw_sketch(layout, integer, min(tasks, _MODELS))
    column, shared = places.column(0), list(models.shared)
    field, least = layout.columns[column], min(layout.space.min_tasks, tasks)
    count = min(layout.space.machines, tasks)
    if places.are_bins:
        count = integer(min(2, tasks), max(min(2, tasks), tasks // integer(2, 4)))
    # A place takes about so many jobs. With two or three, packing is hardest.
    usual = max(2 + integer(0, 1) * integer(0, 1), -(-least // count))
    usual = max(usual, integer(1, max(tasks // count, 1)) if large or integer(0, 4) == 4 else 0)
    # More jobs need more different sizes, but small numbers make the most coincidences.
    jobs = min(count * usual + 1, tasks)
    horizon = integer(jobs, (2, 3, 4, max(4, field.high // jobs))[integer(0, 3)] * jobs)
    horizon += -horizon % (usual + 1) * integer(0, 1)  # so that it can be cut into equal jobs
    horizon = min(horizon, field.high * usual)
    if places.capacity is not None:
        bounds = layout.shared[places.capacity]
        horizon = shared[places.capacity] = bounds.clamp(horizon)
    end = Fraction(horizon) / max(places.speed(shared, place) for place in range(count))
    rows: list[Row] = []
    groups: list[Row] = []
    cuts: dict[tuple[int, int], list[int]] = {}
    kinds, even = integer(2, 4), not (large or integer(0, 1))
    for place in range(count):
        room = max(places.room(shared, place, end), 1)
        kind = place if place < kinds else integer(0, kinds - 1)
        most = tasks - len(rows) - (count - 1 - place)
        times = cuts.get((kind, room), [])
        if not 0 < len(times) <= most:
            wanted = usual + (kind % 2, kind % 2, 0, 1, -1)[integer(0, 4)]
            times = cuts[kind, room] = cut(integer, room, max(1, min(wanted, most)), even)
        groups.append(tuple(range(len(rows), len(rows) + len(times))))
        for time in times:
            model = models.rows[integer(0, len(models.rows) - 1) if len(layout.columns) > 1 else 0]
            rows.append(with_value(model, column, field.clamp(time)))
    groups += [()] * (0 if places.are_bins else layout.space.machines - count)
    return layout.trimmed(Sketch(tuple(rows), tuple(shared), groups=tuple(groups)))


def cut(
    integer: Callable[[int, int], int], total: int, parts: int, even: bool = False
) -> list[int]:
    """Cut a total into at most so many positive parts, longest first, and often `even`."""
    parts = max(1, min(parts, total))
    base = max(1, total // parts * (10 if even else 10 - integer(0, 6)) // 10)
    rest = max(total - base * parts, 0)
    marks = sorted(integer(0, rest) for _ in range(parts - 1))
    return sorted((base + b - a for a, b in pairwise([0, *marks, rest])), reverse=True)


def landmark(integer: Callable[[int, int], int], high: int) -> int:
    """Draw `high`, or a power of 2 or of 10 or one beside it: code has its limits at these."""
    base = (0, 2, 2, 10)[integer(0, 3)]
    if not base or not high:
        return high
    power: int = base ** integer(0, high.bit_length() - 1 if base == 2 else len(str(high)) - 1)
    return max(1, min(high, power + (0, 0, -1, 1)[integer(0, 3)]))


def samples(space: Space) -> Iterator[Instance]:
    """Yield a few seeded instances that meet the space's hypotheses, the small ones first."""
    layout, random = space.layout(), Random(0)
    for number in range(_SAMPLES):
        tasks = space.min_tasks + (space.tasks - space.min_tasks) * number // (_SAMPLES - 1)
        instance = layout.build(layout.trimmed(draw_sketch(layout, random.randint, tasks)))
        if admits(space, instance):
            yield instance
