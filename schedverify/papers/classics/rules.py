"""The statements that go with the classical guarantees: steps, and their tightness."""

from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise, permutations
from typing import Any

from schedverify import Algorithm, Comparison, Makespan, Run, Ties, WeightedCompletion, optimum
from schedverify.claims.algorithm import AnyRun
from schedverify.core.certificates import certified_bound
from schedverify.core.judging import cost
from schedverify.exact.numbers import Number, divide
from schedverify.exact.surds import quotient, sqrt
from schedverify.papers.classics import families
from schedverify.papers.classics.algorithms import LIST, LPT, WSPT
from schedverify.problems.shared.parallel.schedules import from_assignment

KAWAGUCHI_KYAN = quotient(1 + sqrt(2), 2)


def large_jobs_optimum(r: int) -> Number:
    """Return the cost of keeping the large jobs apart, which `large_jobs_dual` shows is least."""
    instance = families.two_large_jobs(r)
    return cost(instance, from_assignment(instance, families.large_jobs_apart(r)))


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


def list_is_tight(effort: str) -> Iterator[Comparison]:
    return _reaches(LIST, families.list_tight, lambda m: 2 - divide(1, m), effort)


def lpt_is_tight(effort: str) -> Iterator[Comparison]:
    return _reaches(LPT, families.lpt_tight, lambda m: divide(4 * m - 1, 3 * m), effort)


def _reaches(
    rule: Algorithm, family: Callable[[int], Makespan], ratio: Callable[[int], Number], effort: str
) -> Iterator[Comparison]:
    for m in range(2, 6 if effort == "quick" else 9):
        seen = divide(rule.run(family(m)).cost, optimum(family(m)).cost)
        yield Comparison(f"the ratio on {m} machines", seen, ratio(m), "==")


def smith_list_is_tight(effort: str) -> Iterator[Comparison]:
    ratios = []
    for r in (1, 2, 10, 25) if effort == "quick" else (1, 2, 10, 25, 100):
        instance, best = families.two_large_jobs(r), large_jobs_optimum(r)
        bound = certified_bound(instance, families.large_jobs_dual(r))
        yield Comparison(f"r = {r}: the certified bound against the optimum", bound, best, "==")
        ratios.append(divide(WSPT.run(instance).cost, best))
        yield Comparison(f"r = {r}: the ratio", ratios[-1], KAWAGUCHI_KYAN)
    for ratio, following in pairwise(ratios):
        yield Comparison("a ratio against the next", ratio, following, "<")
    yield Comparison("the bound less the last ratio", KAWAGUCHI_KYAN - ratios[-1], divide(1, 2000))
