"""A preemptive schedule in the terms of `proofs/kulkarni-li/schedule.toml`."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from schedverify import Piece

Description: TypeAlias = dict[str, Any]
Number: TypeAlias = int | Fraction


class Stretches(NamedTuple):
    """The cuts from index 0, a machine's work in each stretch, and each job's machine in each.

    Machines count from 1, and 0 stands for none.
    """

    time: dict[int, Number]
    span: list[Number]
    on: list[list[int]]

    @property
    def runs(self) -> list[list[int]]:
        """For each job, 1 in the stretches in which it runs."""
        return [[min(machine, 1) for machine in own] for own in self.on]


def cut(
    pieces: Sequence[Piece], jobs: Sequence[int], speed: Number = 1, also: Iterable[Number] = ()
) -> Stretches:
    """Cut time wherever a piece starts or ends, and `also` at these times."""
    times = sorted({0, *also, *(t for piece in pieces for t in (piece.start, piece.end))})
    place, on = {t: k for k, t in enumerate(times)}, {job: [0] * (len(times) - 1) for job in jobs}
    for job, start, end, machine in pieces:
        for stretch in range(place[start], place[end]):
            on[job][stretch] = (machine or 0) + 1
    spans = [speed * (b - a) for a, b in pairwise(times)]
    return Stretches(dict(enumerate(times)), spans, list(on.values()))


def scaled(pieces: Iterable[Piece], factor: Number) -> list[Piece]:
    """Return pieces in another unit of time."""
    return [p._replace(start=p.start * factor, end=p.end * factor) for p in pieces]
