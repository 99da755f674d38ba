"""Making a sketch smaller while it keeps what was found in it."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, permutations

from schedverify.core.layout import AMOUNTS, TIMES, Layout, Sketch
from schedverify.search.guided.drafts import Entry, entries, with_values

_MOST_PAIRED = 10
_UNITS = (TIMES, ("weight",))


def shrink(layout: Layout, sketch: Sketch, keeps: Callable[[Sketch], bool], tries: int) -> Sketch:
    """Return the simplest sketch that `keeps` accepts within so many calls.

    Each accepted sketch is simpler than the last, so a caller that is interrupted has its answer.
    """
    seen = {sketch}
    shrunk = True
    while shrunk:
        shrunk = False
        for simpler in _PASSES:
            candidates = simpler(layout, sketch)
            while (candidate := next(candidates, None)) is not None:
                if candidate in seen or size(candidate) >= size(sketch):
                    continue
                if len(seen) > tries:
                    return sketch
                seen.add(candidate)
                if keeps(candidate):
                    sketch, shrunk = candidate, True
                    candidates = simpler(layout, sketch)
    return sketch


def size(sketch: Sketch) -> tuple[int, int, int]:
    """Order sketches by their rows, then their values, then their tie-breaks."""
    return len(sketch.rows), sum(map(sum, sketch.rows)) + sum(sketch.shared), sum(sketch.tie_breaks)


def _fewer_rows(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    rows, jobs = sketch.rows, range(len(sketch.rows))
    for group in sketch.groups:
        if len(group) < len(rows):
            yield sketch.keeping([job for job in jobs if job not in group])
    chunk = len(rows) // 2
    while chunk:
        for start in range(0, len(rows), chunk):
            fewer = sketch.keeping([*jobs[:start], *jobs[start + chunk :]])
            yield from (fewer, fewer._replace(tie_breaks=()))
        chunk //= 2
    if layout.is_graph:
        return
    for kept, gone in permutations(jobs, 2):
        if not sketch.groups or any({kept, gone} <= set(group) for group in sketch.groups):
            merged = tuple(
                field.clamp(value + other) if field.kind == "time" else value
                for value, other, field in zip(rows[kept], rows[gone], layout.columns, strict=True)
            )
            joined = (*rows[:kept], merged, *rows[kept + 1 :])
            yield sketch._replace(rows=joined).keeping([*jobs[:gone], *jobs[gone + 1 :]])


def _scaled(sketch: Sketch, some: list[Entry], factor: Fraction) -> Sketch:
    values = {one: one.field.clamp(max(round(one.value * factor), 1)) for one in some}
    return with_values(sketch, values)


def _positive(layout: Layout, sketch: Sketch, kinds: tuple[str, ...]) -> list[Entry]:
    return [one for one in entries(layout, sketch, kinds) if one.value]


def _scaled_down(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    for some in filter(None, (_positive(layout, sketch, kinds) for kinds in _UNITS)):
        least, top = min(one.value for one in some), max(one.value for one in some)
        factors = {Fraction(new, top) for new in (*range(1, min(top, 25)), *_lower(top, 1))}
        factors |= {Fraction(1, divisor) for divisor in (2, 3, 4, 5, least)}
        yield from (_scaled(sketch, some, factor) for factor in sorted(factors))
        yield with_values(sketch, {one: one.field.clamp(one.value - 1) for one in some})


def _lower_equals(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    for some in (entries(layout, sketch, kinds) for kinds in _UNITS):
        for old in sorted({one.value for one in some}, reverse=True):
            equals = [one for one in some if one.value == old]
            for new in _lower(old, 0):
                yield with_values(sketch, {one: one.field.clamp(new) for one in equals})


def _lower_values(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    for one in entries(layout, sketch):
        yield from (with_values(sketch, {one: new}) for new in _lower(one.value, one.field.low))


def _lower_rows(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    """Scale one job's numbers together, which keeps its Smith ratio."""
    amounts = _positive(layout, sketch, AMOUNTS)
    for row in range(len(sketch.rows)):
        own = [one for one in amounts if one.row == row]
        least = min((one.value for one in own), default=1)
        yield from (_scaled(sketch, own, Fraction(new, least)) for new in _lower(least, 1))


def _lower_pairs(layout: Layout, sketch: Sketch) -> Iterator[Sketch]:
    """Take one amount from two values, which keeps a sum or a difference between them."""
    times = [one for one in entries(layout, sketch, TIMES) if one.value > one.field.low]
    for pair in combinations(
        [one for one in times if one.row < len(sketch.rows)][:_MOST_PAIRED], 2
    ):
        room = min(one.value - one.field.low for one in pair)
        for left in _lower(room, 0):
            yield with_values(sketch, {one: one.value - room + left for one in pair})


def _plainer_ties(_: Layout, sketch: Sketch) -> Iterator[Sketch]:
    yield sketch._replace(tie_breaks=())
    for at, pick in enumerate(picks := sketch.tie_breaks):
        for new in _lower(pick, 0):
            yield sketch._replace(tie_breaks=(*picks[:at], new, *picks[at + 1 :]))


def _lower(value: int, least: int) -> Iterator[int]:
    """Yield values from `least` up, each halving what is left of the way to `value`."""
    step = value - least
    while step > 0:
        yield value - step
        step //= 2


_PASSES = (
    _fewer_rows,
    _scaled_down,
    _lower_equals,
    _lower_values,
    _lower_rows,
    _lower_pairs,
    _plainer_ties,
)
