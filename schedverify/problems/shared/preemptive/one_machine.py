"""A priority list, run preemptively on one machine."""

import heapq
from collections.abc import Sequence

from schedverify.core.schedule import Piece
from schedverify.exact.numbers import Number, divide


def run_one_machine(
    machine: int, work: Sequence[tuple[int, Number, Number]], speed: Number = 1
) -> list[Piece]:
    """Run (job, release, time) triples preemptively on one machine, earlier triples first."""
    left = [time if speed == 1 else divide(time, speed) for _, _, time in work]
    arrivals = sorted(
        ((release, rank) for rank, (_, release, time) in enumerate(work) if time), reverse=True
    )
    pieces: list[Piece] = []
    ready: list[int] = []
    now: Number = 0
    while arrivals or ready:
        if not ready:
            now = max(now, arrivals[-1][0])
        while arrivals and arrivals[-1][0] <= now:
            heapq.heappush(ready, arrivals.pop()[1])
        rank = ready[0]
        job = work[rank][0]
        end = min(now + left[rank], arrivals[-1][0]) if arrivals else now + left[rank]
        start = pieces.pop().start if pieces and pieces[-1].task == job else now
        pieces.append(Piece(job, start, end, machine))
        left[rank] -= end - now
        now = end
        if not left[rank]:
            heapq.heappop(ready)
    return pieces


def run_on_each_machine(
    times: Sequence[Sequence[Number]], releases: Sequence[Number], order: Sequence[int]
) -> list[Piece]:
    """Run one priority list on every machine of a concurrent shop. `times` has a row a job."""
    works = ([(j, releases[j], column[j]) for j in order] for column in zip(*times, strict=True))
    return [piece for i, work in enumerate(works) for piece in run_one_machine(i, work)]
