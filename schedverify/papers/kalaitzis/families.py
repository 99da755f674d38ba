"""The paper's examples and their figures: the integrality gap, and the tight families."""

import math
import random
from collections.abc import Container, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations, product

from schedverify import (
    Algorithm,
    Comparison,
    Figure,
    NotApplicableError,
    Plot,
    Sketch,
    Ties,
    WeightedCompletion,
)
from schedverify.core.judging import ZERO_WITNESS, certified_bound, cost
from schedverify.exact.numbers import Number, divide
from schedverify.papers.classics.families import (
    KAWAGUCHI_KYAN,
    large_jobs_dual,
    large_jobs_optimum,
    two_large_jobs,
    weighing_their_time,
)
from schedverify.papers.kalaitzis.algorithms import (
    CONFIG_LP,
    INDEPENDENT_ROUNDING,
    RoundedRun,
    jobs_by_machine,
)
from schedverify.papers.kalaitzis.buckets import augment, fill_buckets
from schedverify.papers.kalaitzis.fractional import Configuration
from schedverify.papers.shared import curve
from schedverify.problems.shared.parallel.schedules import from_assignment

# For each r of Lemma 4.10's family: the optimum, and the worst and the best cost of a rounding.
TIGHT_TABLE = {1: (428, 513, 491), 2: (1677, 2017, 1971), 10: (41225, 49725, 49487)}
_LIMIT = float(KAWAGUCHI_KYAN)
_LEVELS = [("(1 + sqrt 2)/2", _LIMIT)]


def _restricted(machines: int, jobs: Sequence[tuple[Container[int], int]]) -> WeightedCompletion:
    """Return jobs that weigh their time, each given as the machines that can run it and a size."""
    times = tuple(tuple(p if i in able else None for i in range(machines)) for able, p in jobs)
    return WeightedCompletion(machines, times, tuple((p,) * machines for _, p in jobs))


def _for_each_pair(large: int, small: int) -> list[tuple[tuple[int, int], int]]:
    """Four machines and a job for each pair of them; the jobs of two disjoint pairs are large."""
    return [(two, large if two in ((0, 1), (2, 3)) else small) for two in combinations(range(4), 2)]


def gap_instance() -> WeightedCompletion:
    """Return the instance of Theorem 1.2."""
    return _restricted(4, _for_each_pair(3, 1))


def integrality_gap() -> Iterator[Comparison]:
    """Theorem 1.2, from all 64 assignments and from column generation."""
    instance = gap_instance()
    least = min(cost(instance, from_assignment(instance, a)) for a in product(*instance.allowed))
    run = CONFIG_LP.run(instance)
    bound = certified_bound(instance, run.witness or ZERO_WITNESS)
    fractional = sum(run.details.fractional_costs)
    yield Comparison("the optimum", least, 26, "==")
    yield Comparison("a fractional solution's cost", fractional, 24, "==")
    where = f"the optimum over the LP's certified value, {least} against {bound}"
    yield Comparison(where, divide(least, bound), Fraction(13, 12), "==")


def symmetric_run(r: int) -> RoundedRun:
    """Round the solution in which every machine takes each part of the optimum with chance 1/7."""
    parts = [tuple(range(first, 35 * r, 5)) for first in range(5)] + [(35 * r,), (35 * r + 1,)]
    shares = [Configuration(i, jobs, Fraction(1, 7)) for i in range(7) for jobs in parts]
    return CONFIG_LP.run(two_large_jobs(r), fractional=shares)


def rounding_costs(run: RoundedRun) -> set[Number]:
    """Return every cost that a matching of the symmetric solution's buckets can have.

    The machines are alike, so the large jobs may as well go to machines 0 and 1. The cost then
    depends only on which two machines use their last bucket, which is the one not full.
    """
    instance = run.instance
    buckets = fill_buckets(instance, run.details.marginals, Ties())
    large = {instance.tasks - 2: 0, instance.tasks - 1: 1}
    costs = set()
    for fuller in combinations(range(instance.machines), 2):
        edges: list[dict[int, Number]] = [{} for _ in instance.jobs]
        for index, (machine, chances) in enumerate(buckets):
            if machine in fuller or sum(chances.values()) == 1:
                for job, chance in chances.items():
                    if large.get(job, machine) == machine:
                        edges[job][index] = chance
        place: dict[int, int] = {}
        holder: dict[int, int] = {}
        if all(augment(job, edges, place, holder) for job in instance.jobs):
            assignment = [buckets[place[job]].machine for job in instance.jobs]
            costs.add(cost(instance, from_assignment(instance, assignment)))
    return costs


def tight_family() -> Iterator[Comparison]:
    """Lemma 4.10: the LP solution is optimal, and no rounding of it escapes."""
    for r, expected in TIGHT_TABLE.items():
        run = symmetric_run(r)
        costs = rounding_costs(run)
        least, worst, best = row = large_jobs_optimum(r), max(costs), min(costs)
        bound = certified_bound(run.instance, large_jobs_dual(r))
        fractional = sum(run.details.fractional_costs)
        yield Comparison(f"r = {r}: the certified bound", bound, least, "==")
        yield Comparison(f"r = {r}: the symmetric solution's cost", fractional, bound, "==")
        names = ("the optimum", "the worst rounding", "the best rounding")
        for name, found, wanted in zip(names, row, expected, strict=True):
            yield Comparison(f"r = {r}: {name}", found, wanted, "==")
        yield Comparison(f"r = {r}: the best rounding against ours", best, run.cost)
        yield Comparison(
            f"r = {r}: the worst rounding's ratio", divide(worst, bound), KAWAGUCHI_KYAN
        )


def nearly_tight(machines: int) -> WeightedCompletion:
    """Return Lemma 4.10's instance for delta = 3/m^2: k jobs of size m^2, and 2km(m - k) units.

    k is the least whole number from (1 - 1/sqrt 2) m up.
    """
    large = machines - math.isqrt(machines**2 // 2)
    units = 2 * large * machines * (machines - large)
    return weighing_their_time(machines, [machines**2] * large + [1] * units)


def even_parts(instance: WeightedCompletion) -> list[int]:
    """Return the optimum of `nearly_tight`: each large job alone, and the others dealt evenly."""
    large = sum(size != 1 for size in instance.sizes or ())
    return [j if j < large else large + j % (instance.machines - large) for j in instance.jobs]


def _round_evenly(instance: WeightedCompletion, ties: Ties) -> RoundedRun:
    machines = instance.machines
    if machines < 2 or instance != nearly_tight(machines):
        raise NotApplicableError("the instance is not one of Lemma 4.10's; config-lp takes any")
    parts = sorted(jobs_by_machine(even_parts(instance)).items())
    share = Fraction(1, machines)
    shares = [Configuration(i, jobs, share) for i in range(machines) for _, jobs in parts]
    return CONFIG_LP.run(instance, ties, fractional=shares)


EVENLY = Algorithm("config-lp on the even solution", CONFIG_LP.problem, "", _round_evenly)


def is_nearly_tight(run: RoundedRun) -> Iterator[Comparison]:
    """Even the cheapest matching costs (1 + sqrt 2)/2 - 3/m^2 times the rounded solution."""
    ratio = KAWAGUCHI_KYAN - Fraction(3, run.instance.machines**2)
    yield Comparison("the best matching", ratio * sum(run.details.fractional_costs), run.cost)


def independent_ratio(machines: int) -> Number:
    """Round m unit jobs spread evenly over m machines; return the expected cost over the LP's."""
    share = Fraction(1, machines)
    shares = [Configuration(i, (job,), share) for i, job in product(range(machines), repeat=2)]
    instance = weighing_their_time(machines, [1] * machines)
    details = INDEPENDENT_ROUNDING.run(instance, fractional=shares, seed=0).details
    return divide(sum(details.expected_costs), sum(details.fractional_costs))


def independent_tight() -> Iterator[Comparison]:
    """The ratio is 3/2 - 1/(2m), and the LP's cost there is the optimum, m."""
    for machines in (2, 3, 10, 30):
        wanted = Fraction(3, 2) - Fraction(1, 2 * machines)
        yield Comparison(
            f"the ratio on {machines} machines", independent_ratio(machines), wanted, "=="
        )


def split_start() -> Sketch:
    """Return a start for hunts, as the LP's optimum is nearly always whole on small instances."""
    jobs = _for_each_pair(7, 4)
    return Sketch(tuple((p,) * 4 + tuple(int(i not in able) for i in range(4)) for able, p in jobs))


def random_instances(effort: str) -> Iterator[WeightedCompletion]:
    """Yield relatives of the gap instance, itself, and larger ones. Many have split LP optima."""
    source = random.Random(0)
    for _ in range(6 if effort == "quick" else 240):
        jobs = [
            (two, p + source.randint(-1, 1)) for two, p in _for_each_pair(source.randint(8, 16), 4)
        ]
        jobs += [
            (two, source.randint(1, 3)) for two, _ in source.sample(jobs, source.randint(0, 3))
        ]
        source.shuffle(jobs)
        yield _restricted(4, jobs)
    yield gap_instance()
    source = random.Random(0)
    for _ in range(2 if effort == "quick" else 60):
        m = source.randint(4, 7)
        count = source.randint(2, 4) * m
        drawn = [(source.randint(1, 20), source.sample(range(m), 3)) for _ in range(count)]
        yield _restricted(m, [(able, size) for size, able in drawn])


def _final_form() -> Plot:
    def ratio(liquid: Fraction | int, t: Fraction) -> Fraction:
        # Twice the costs. f spreads the liquid over all patterns, g over those with no solid.
        f = t * ((1 + liquid) ** 2 + 1) + (1 - t) * liquid**2
        g = 2 * t + liquid**2 / (1 - t)
        return f / g

    ts, liquids = [Fraction(k, 100) for k in range(61)], (Fraction(1, 5), Fraction(5, 12), 1)
    curves = [curve(f"lambda/gamma = {each}", partial(ratio, each), ts) for each in liquids]
    return Plot("t", "output cost over input cost", curves, _LEVELS, _LIMIT)


def _tight_family() -> Plot:
    costs = {r: rounding_costs(symmetric_run(r)) for r in (1, 2, 3, 5, 10, 20)}
    curves = [
        curve("worst rounding", lambda r: max(costs[r]) / large_jobs_optimum(r), costs),
        curve("best rounding", lambda r: min(costs[r]) / large_jobs_optimum(r), costs),
    ]
    return Plot("r", "cost over the optimum", curves, _LEVELS, _LIMIT, log_x=True)


def _independent() -> Plot:
    curves = [curve("independent-rounding", independent_ratio, (2, 3, 5, 10, 20, 50))]
    levels = [("3/2", 1.5), *_LEVELS]
    return Plot("machines", "expected cost over the optimum", curves, levels, 1.5, log_x=True)


FIGURES = (
    Figure(
        "lemma-4.9",
        "A large job of size gamma at probability t, and tiny jobs of expected total lambda.",
        _final_form,
    ),
    Figure(
        "lemma-4.10",
        "Seven machines, 35r unit jobs and two of size 12r, from the symmetric LP solution.",
        _tight_family,
    ),
    Figure("independent-rounding", "m unit jobs, each spread over m machines.", _independent),
)
