"""Schedules of edges: no two run at one vertex at once."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

from schedverify.core.schedule import Piece, Schedule, Violation
from schedverify.core.timed import TimedSolutions, early_starts, overlap, overlaps, wrong_length
from schedverify.core.validation import read_list
from schedverify.exact.numbers import Number, read_number
from schedverify.problems.shared.graphs.graph import Graph
from schedverify.problems.shared.jobs import N


def from_starts(instance: Graph, starts: Sequence[Number]) -> Schedule:
    """Run each edge from its start without a break."""
    ends = [start + length for start, length in zip(starts, instance.lengths, strict=True)]
    return Schedule(tuple(map(Piece, range(instance.tasks), starts, ends)))


def book_first_gap(
    first: list[N], second: list[N], start: N, length: N, most_looks: float = math.inf
) -> N:
    """Take the first gap in two calendars, each the sorted starts and ends of busy spells.

    After `most_looks` it takes the time after the last spell. `length` is positive.
    """
    agreed = looks = 0
    while agreed < 2:
        looks += 1
        if looks > most_looks:
            start = max(start, *first[-1:], *second[-1:])
            break
        at = bisect_right(first, start)
        if at % 2:
            start, agreed = first[at], 0
        elif at < len(first) and first[at] < start + length:
            start, agreed = first[at + 1], 0
        else:
            first, second, agreed = second, first, agreed + 1
    end = start + length
    for calendar in (first, second):
        low, high = bisect_left(calendar, start), bisect_right(calendar, end)
        calendar[low:high] = [start, end][low % 2 : 2 - high % 2]
    return start


def _read_starts(instance: Graph, value: object) -> Schedule:
    starts = enumerate(read_list(value, "starts", instance.tasks))
    return from_starts(instance, [read_number(start, f"starts[{edge}]") for edge, start in starts])


class EdgeSchedules(TimedSolutions[Graph]):
    """An edge runs in one piece, for exactly its length."""

    def __init__(self) -> None:
        self.shorthands = {"starts": _read_starts}

    def broken_rules(
        self, instance: Graph, schedule: Schedule, of_task: list[list[Piece]]
    ) -> Iterator[Violation]:
        """Yield the early starts, the wrong lengths and the overlaps."""
        yield from early_starts(instance, schedule, instance.releases)
        for edge, (pieces, length) in enumerate(zip(of_task, instance.lengths, strict=True)):
            if len(pieces) > 1:
                message = (
                    f"{instance.task_name(edge)} has {len(pieces)} pieces, but must run in one"
                )
                yield Violation("preemption", message)
            elif not pieces and length:
                yield Violation("missing", f"{instance.task_name(edge)} never runs")
            elif pieces and pieces[0].end - pieces[0].start != length:
                yield wrong_length(instance, pieces[0], length)
        for vertex, edges in enumerate(instance.incident):
            for first, second in overlaps(piece for edge in edges for piece in of_task[edge]):
                yield overlap(instance, first, second, f"at {instance.vertex_name(vertex)}")
