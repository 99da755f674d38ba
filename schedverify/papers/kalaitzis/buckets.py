"""Shmoys and Tardos's rounding: buckets, and their exact decomposition into matchings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from schedverify import Ties, WeightedCompletion
from schedverify.exact.numbers import Number, common_denominator, divide, simplest


class Bucket(NamedTuple):
    """A place for one job on a machine, and the probability with which each job takes it."""

    machine: int
    jobs: dict[int, Number]


class Matching(NamedTuple):
    """With this probability, each job goes to its machine in `assignment`."""

    probability: Number
    assignment: tuple[int, ...]


def fill_buckets(
    instance: WeightedCompletion, marginals: Sequence[Mapping[int, Number]], ties: Ties
) -> list[Bucket]:
    """On each machine, pour the jobs' probabilities, longest job first, into buckets of size 1."""
    buckets = []
    for machine, chances in enumerate(marginals):
        room: Number = 0
        lengths = {job: -instance.allowed[job][machine] for job in sorted(chances)}
        for job in ties.order(lengths, lengths.__getitem__):
            left = chances[job]
            while left:
                if not room:
                    buckets.append(Bucket(machine, {}))
                    room = 1
                buckets[-1].jobs[job] = poured = simplest(min(left, room))
                left -= poured
                room -= poured
    return buckets


def decompose(buckets: Sequence[Bucket], jobs: int) -> list[Matching]:
    """Write the buckets as a distribution on matchings, with at most one for each edge.

    Blank jobs top the buckets up, which makes the matrix doubly stochastic. It then has a perfect
    matching, and still has one after as much of that as possible is taken out (Birkhoff).
    """
    whole = common_denominator(chance for bucket in buckets for chance in bucket.jobs.values())
    edges: list[dict[int, int]] = [{} for _ in buckets]
    blanks = jobs * whole
    for index, bucket in enumerate(buckets):
        for job, chance in bucket.jobs.items():
            edges[job][index] = int(chance * whole)
        room = whole - sum(edges[job][index] for job in bucket.jobs)
        while room:
            edges[blanks // whole][index] = poured = min(room, whole - blanks % whole)
            blanks += poured
            room -= poured
    holder: dict[int, int] = {}
    place: dict[int, int] = {}
    weights: dict[tuple[int, ...], int] = {}
    left = whole
    while left:
        for job in range(len(edges)):
            if job not in place and not augment(job, edges, place, holder):
                raise RuntimeError("the buckets are not a fractional matching of every job")
        taken = min([edges[job][index] for job, index in place.items()], default=left)
        assignment = tuple(buckets[place[job]].machine for job in range(jobs))
        weights[assignment] = weights.get(assignment, 0) + taken
        left -= taken
        for job, index in list(place.items()):
            edges[job][index] -= taken
            if not edges[job][index]:
                del edges[job][index], place[job], holder[index]
    return [Matching(divide(weight, whole), assignment) for assignment, weight in weights.items()]


def augment(
    start: int, edges: Sequence[Mapping[int, object]], place: dict[int, int], holder: dict[int, int]
) -> bool:
    """Give one more job a bucket along a shortest alternating path, if there is one."""
    reached_from: dict[int, int] = {}
    queue = [start]
    for job in queue:
        for index in edges[job]:
            if index in reached_from:
                continue
            reached_from[index] = job
            if index not in holder:
                free: int | None = index
                while free is not None:
                    mover = holder[free] = reached_from[free]
                    place[mover], free = free, place.get(mover)
                return True
            queue.append(holder[index])
    return False
