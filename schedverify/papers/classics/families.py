"""The instances on which the classical guarantees are tight, recomputed and drawn."""

import random
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise

from schedverify import Algorithm, Comparison, Figure, Makespan, Plot, WeightedCompletion, optimum
from schedverify.core.judging import certified_bound, cost
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide
from schedverify.exact.surds import quotient, sqrt
from schedverify.papers.classics.algorithms import LIST, LPT, WSPT
from schedverify.papers.shared import curve
from schedverify.problems.shared.parallel.schedules import from_assignment

KAWAGUCHI_KYAN = quotient(1 + sqrt(2), 2)


def identical(machines: int, sizes: Iterable[int]) -> Makespan:
    """Return these jobs on identical machines."""
    return Makespan(machines, tuple((size,) * machines for size in sizes))


def weighing_their_time(machines: int, sizes: Iterable[int]) -> WeightedCompletion:
    """Return these jobs on identical machines, each weighing its time."""
    times = tuple((size,) * machines for size in sizes)
    return WeightedCompletion(machines, times, times)


def list_tight(machines: int) -> Makespan:
    """Unit jobs fill every machine evenly before one long job comes: 2m - 1 against m."""
    return identical(machines, [1] * (machines * (machines - 1)) + [machines])


def lpt_tight(machines: int) -> Makespan:
    """Two jobs of each size from 2m - 1 down to m, and a third of size m: 4m - 1 against 3m."""
    pairs = [size for size in range(2 * machines - 1, machines - 1, -1) for _ in range(2)]
    return identical(machines, [*pairs, machines])


def near(family: Callable[[int], Makespan], effort: str) -> Iterator[Makespan]:
    """Yield members with noise, as lists that are drawn with no aim stay far from both bounds."""
    source = random.Random(0)
    for _ in range(12 if effort == "quick" else 200):
        tight = family(source.randint(3, 4))
        times = [40 * int(size) + source.randint(-4, 4) for size in tight.sizes or ()]
        yield identical(tight.machines, times)


def two_large_jobs(r: int) -> WeightedCompletion:
    """Seven machines, 35r unit jobs, and then two jobs of size 12r.

    2/7 and 5/12 stand in for 1 - 1/sqrt 2 and sqrt 2 - 1, so the ratio tends to 991/821 = 1.20706.
    """
    return weighing_their_time(7, [1] * (35 * r) + [12 * r] * 2)


def large_jobs_apart(r: int) -> list[int]:
    """Return the optimal assignment of `two_large_jobs`."""
    return [job % 5 for job in range(35 * r)] + [5, 6]


def large_jobs_dual(r: int) -> Document:
    """Return prices that prove it optimal: 7r unit jobs, or a large one, earn the same profit."""
    profit = 7 * r * (7 * r - 1) // 2
    prices = [7 * r] * (35 * r) + [(12 * r) ** 2 + profit] * 2
    return {"kind": "configurations", "prices": prices, "profits": [profit] * 7}


def large_jobs_optimum(r: int) -> Number:
    """Return the cost of keeping the large jobs apart, which `large_jobs_dual` shows is least."""
    instance = two_large_jobs(r)
    return cost(instance, from_assignment(instance, large_jobs_apart(r)))


def list_is_tight(effort: str) -> Iterator[Comparison]:
    return _reaches(LIST, list_tight, lambda m: 2 - divide(1, m), effort)


def lpt_is_tight(effort: str) -> Iterator[Comparison]:
    return _reaches(LPT, lpt_tight, lambda m: divide(4 * m - 1, 3 * m), effort)


def _reaches(
    rule: Algorithm, family: Callable[[int], Makespan], ratio: Callable[[int], Number], effort: str
) -> Iterator[Comparison]:
    for m in range(2, 6 if effort == "quick" else 9):
        seen = divide(rule.run(family(m)).cost, optimum(family(m)).cost)
        yield Comparison(f"the ratio on {m} machines", seen, ratio(m), "==")


def smith_list_is_tight(effort: str) -> Iterator[Comparison]:
    ratios = []
    for r in (1, 2, 10, 25) if effort == "quick" else (1, 2, 10, 25, 100):
        instance, best = two_large_jobs(r), large_jobs_optimum(r)
        bound = certified_bound(instance, large_jobs_dual(r))
        yield Comparison(f"r = {r}: the certified bound against the optimum", bound, best, "==")
        ratios.append(divide(WSPT.run(instance).cost, best))
        yield Comparison(f"r = {r}: the ratio", ratios[-1], KAWAGUCHI_KYAN)
    for ratio, following in pairwise(ratios):
        yield Comparison("a ratio against the next", ratio, following, "<")
    yield Comparison("the bound less the last ratio", KAWAGUCHI_KYAN - ratios[-1], divide(1, 2000))


def weighted_lists(effort: str) -> Iterator[WeightedCompletion]:
    chance = random.Random(0)
    for _ in range(10 if effort == "quick" else 300):
        machines, jobs = chance.randint(1, 3), range(chance.randint(1, 7))
        rows = (tuple((chance.randint(0, 6),) * machines for _ in jobs) for _ in range(2))
        yield WeightedCompletion(machines, next(rows), next(rows))


def _graham(
    algorithm: Algorithm, family: Callable[[int], Makespan], limit: tuple[str, float]
) -> Plot:
    def ratio(machines: int) -> Number:
        instance = family(machines)
        # In both families an optimal schedule loads every machine alike.
        return divide(algorithm.run(instance).cost * machines, sum(instance.sizes or ()))

    curves = [curve(algorithm.name, ratio, (2, 3, 4, 6, 8, 12, 16, 24, 32, 48))]
    return Plot("machines", "makespan over the optimum", curves, [limit], limit[1], log_x=True)


def _kawaguchi_kyan() -> Plot:
    def ratio(r: int) -> Number:
        return divide(WSPT.run(two_large_jobs(r)).cost, large_jobs_optimum(r))

    curves, limit = [curve("wspt", ratio, (1, 2, 3, 5, 10, 20, 50, 100))], float(KAWAGUCHI_KYAN)
    levels = [("(1 + sqrt 2)/2", limit)]
    return Plot("r", "cost over the optimum", curves, levels, limit, log_x=True)


FIGURES = (
    Figure(
        "graham-list",
        "m(m - 1) unit jobs, and then one of size m.",
        partial(_graham, LIST, list_tight, ("2", 2.0)),
    ),
    Figure(
        "graham-lpt",
        "Two jobs of each size from 2m - 1 down to m, and a third of size m.",
        partial(_graham, LPT, lpt_tight, ("4/3", 4 / 3)),
    ),
    Figure(
        "kawaguchi-kyan",
        "Seven machines, 35r unit jobs and two of size 12r, each weighing its time.",
        _kawaguchi_kyan,
    ),
)
