"""The steps of the classical guarantees, and runs in the terms of their theorem files."""

from collections.abc import Iterator
from itertools import accumulate, permutations
from typing import Any

from schedverify import Comparison, Makespan, Run, Schedule, Ties, WeightedCompletion
from schedverify.claims.algorithm import AnyRun
from schedverify.claims.claim import Description
from schedverify.exact.numbers import divide
from schedverify.papers.classics.algorithms import WSPT


def is_identical(run: AnyRun) -> bool:
    return bool(run.instance.has_identical_machines)


def starts_by_the_mean_load(run: Run[Makespan, Any]) -> Iterator[Comparison]:
    """Graham's step: no machine is idle before the last job starts."""
    if run.schedule.pieces:
        job, start, end, _ = max(run.schedule.pieces, key=lambda piece: piece.end)
        others = sum(run.instance.sizes or ()) - (end - start)
        where = f"the start of {run.instance.task_name(job)} against the others' mean load"
        yield Comparison(where, start, divide(others, run.instance.machines))


def no_order_is_cheaper(instance: WeightedCompletion, ties: Ties) -> Iterator[Comparison]:
    """The exact solvers assume Smith's rule, so this tries every order instead."""
    if instance.machines == 1:
        jobs = [(instance.allowed[job][0], instance.weights[job][0]) for job in instance.jobs]
        least = min(
            sum(w * end for (_, w), end in zip(order, accumulate(p for p, _ in order), strict=True))
            for order in permutations(jobs)
        )
        yield Comparison(
            "cost against the best order's", WSPT.run(instance, ties).cost, least, "=="
        )


def smith_list_run(run: AnyRun, other: Schedule) -> Description:
    """Number the jobs by their starts, and at equal starts as the run placed them."""
    pieces = sorted(run.schedule.pieces, key=lambda piece: piece.start)
    jobs, theirs = [piece.task for piece in pieces], sorted(other.pieces)
    described = {
        "n": len(jobs),
        "m": run.instance.machines,
        "p": [run.instance.sizes[job] for job in jobs],
        "A": [1 + (piece.machine or 0) for piece in pieces],
        "B": [1 + (theirs[job].machine or 0) for job in jobs],
        "C": [piece.end for piece in pieces],
        "D": [theirs[job].end for job in jobs],
    }
    weights = [run.instance.weights[job][0] for job in jobs]
    rates = [divide(w, p) if p else None for w, p in zip(weights, described["p"], strict=True)]
    highest = max(filter(None, rates), default=0)
    return {**described, "w": weights, "rate": [highest if x is None else x for x in rates]}
