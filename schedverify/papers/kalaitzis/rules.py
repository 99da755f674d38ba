"""What the paper says of each run, the settings under which it is tried, and the controls."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from schedverify import (
    Algorithm,
    Comparison,
    Guarantee,
    Rule,
    Ties,
    WeightedCompletion,
    none_of,
    tightened,
    weakened,
)
from schedverify.exact.numbers import Number
from schedverify.exact.surds import Exact
from schedverify.papers.classics.algorithms import WSPT
from schedverify.papers.classics.families import KAWAGUCHI_KYAN, weighing_their_time
from schedverify.papers.kalaitzis.algorithms import (
    CONFIG_LP,
    INDEPENDENT_ROUNDING,
    RoundedRun,
    has_uniform_smith_ratios,
    jobs_by_machine,
)
from schedverify.papers.kalaitzis.buckets import Matching, decompose, fill_buckets
from schedverify.papers.kalaitzis.fractional import Configuration, machine_costs
from schedverify.papers.shared import with_details

_SCHEDULES = 3
THREE_HALVES = Fraction(3, 2)


def mixing(algorithm: Algorithm) -> Algorithm:
    """Round a mixture of arbitrary schedules, as the LP's optimum seldom leaves much to round."""

    def function(instance: WeightedCompletion, ties: Ties) -> RoundedRun:
        source = random.Random(str(instance.times))
        parts = [source.randint(1, 5) for _ in range(_SCHEDULES)]
        shares = [
            Configuration(machine, jobs, Fraction(part, sum(parts)))
            for part in parts
            for machine, jobs in jobs_by_machine(
                source.choice(list(times)) for times in instance.allowed
            ).items()
        ]
        return algorithm.run(instance, ties, fractional=shares)

    return Algorithm(f"{algorithm.name} on a mixture", algorithm.problem, "", function)


def _by_a_deadline(instance: WeightedCompletion, ties: Ties) -> RoundedRun:
    ends = [piece.end for piece in WSPT.run(instance).schedule.pieces]
    return CONFIG_LP.run(instance, ties, deadline=max(ends, default=0))


ON_A_MIXTURE = mixing(CONFIG_LP)
BY_A_DEADLINE = Algorithm("config-lp by wspt's makespan", CONFIG_LP.problem, "", _by_a_deadline)
RANDOMISED = CONFIG_LP.given({"outcome": "random"})
NEARLY = CONFIG_LP.given({"eps": "1/2"})


def is_uniform(run: RoundedRun) -> bool:
    """Whether the paper's hypothesis holds."""
    return has_uniform_smith_ratios(run.instance)


def has_split_jobs(run: RoundedRun) -> bool:
    """Whether there is anything to round."""
    return any(chance != 1 for chances in run.details.marginals for chance in chances.values())


def rounds_the_optimum(run: RoundedRun) -> bool:
    """Whether the run rounds the optimum of the LP with no deadline."""
    return run.details.relaxation.optimal and run.details.deadline is None


def competes_with_all(run: RoundedRun) -> bool:
    """Whether it does, and its cost is not that of one sample."""
    return rounds_the_optimum(run) and not run.details.sampled


def has_a_dual(run: RoundedRun) -> bool:
    """Whether it is known how far the solution that was rounded may be from the LP's optimum."""
    return run.details.relaxation.eps is not None


def is_fractional_matching(run: RoundedRun) -> Iterator[Comparison]:
    """The four properties of the buckets in section 3."""
    buckets, allowed, name = run.details.buckets, run.instance.allowed, run.instance.task_name
    poured: defaultdict[tuple[int, int], Number] = defaultdict(int)
    matched: list[Number] = [0] * run.instance.tasks
    for machine, jobs in buckets:
        yield Comparison(f"a bucket of machine {machine}", sum(jobs.values()), 1)
        for job, chance in jobs.items():
            poured[machine, job] += chance
            matched[job] += chance
    for job, total in enumerate(matched):
        yield Comparison(f"{name(job)} in all buckets", total, 1, "==")
    for machine, chances in enumerate(run.details.marginals):
        for job, chance in chances.items():
            where = f"{name(job)} in the buckets of machine {machine}"
            yield Comparison(where, poured[machine, job], chance, "==")
    for (machine, jobs), (next_machine, later) in pairwise(buckets):
        if machine == next_machine:
            where = f"a bucket of machine {machine} before its last"
            yield Comparison(where, sum(jobs.values()), 1, "==")
            yield Comparison(
                f"machine {machine}: a job against one in the bucket before",
                max(allowed[job][machine] for job in later),
                min(allowed[job][machine] for job in jobs),
            )


def decomposes_into_few_matchings(run: RoundedRun) -> Iterator[Comparison]:
    """The matchings are a distribution, with at most one for each edge and bucket, and one more."""
    matchings, buckets = run.details.matchings, run.details.buckets
    yield none_of("probabilities that are not positive", (p for p, _ in matchings if p <= 0))
    yield Comparison("the total probability", sum(p for p, _ in matchings), 1, "==")
    edges = sum(len(jobs) for _, jobs in buckets)
    yield Comparison("the number of matchings", len(matchings), edges + len(buckets) + 1)


def stays_near_the_means(run: RoundedRun) -> Iterator[Comparison]:
    """In every matching, a machine's number of jobs and its load are within a job of the LP's."""
    for machine, patterns in _patterns(run).items():
        chances = run.details.marginals[machine]
        count, counts = sum(chances.values()), [len(pattern) for pattern in patterns]
        yield Comparison(f"machine {machine}: its fewest jobs", math.floor(count), min(counts))
        yield Comparison(f"machine {machine}: its most jobs", max(counts), math.ceil(count))
        mean = sum(chance * run.instance.allowed[job][machine] for job, chance in chances.items())
        worst = max(patterns, key=lambda pattern: sum(pattern[1:]))
        where = f"machine {machine}: a load against the mean load and its longest job"
        yield Comparison(where, sum(worst), mean + sum(worst[:1]))


def keeps_marginals(run: RoundedRun) -> Iterator[Comparison]:
    """The matchings give each job to each machine as the LP does."""
    seen: defaultdict[tuple[int, int], Number] = defaultdict(int)
    for probability, assignment in run.details.matchings:
        for job, machine in enumerate(assignment):
            seen[job, machine] += probability
    for machine, chances in enumerate(run.details.marginals):
        for job, chance in chances.items():
            where = f"the probability of {run.instance.task_name(job)} on machine {machine}"
            yield Comparison(where, seen[job, machine], chance, "==")


def has_bucket_structure(run: RoundedRun) -> Iterator[Comparison]:
    """A machine's i-th largest job in any matching is no smaller than its next in any other."""
    for machine, patterns in _patterns(run).items():
        most = max(map(len, patterns))
        yield Comparison(f"machine {machine}: its most jobs", most, min(map(len, patterns)) + 1)
        ranks = list(zip(*((*p, *[0] * (most - len(p))) for p in patterns), strict=True))
        for rank, (larger, smaller) in enumerate(pairwise(ranks), 1):
            where = f"machine {machine}: the sizes in places {rank + 1} and {rank}"
            yield Comparison(where, max(smaller), min(larger))


def each_machine_within(run: RoundedRun) -> Iterator[Comparison]:
    """Each machine's exact expected cost is within (1 + sqrt 2)/2 of its cost in the LP."""
    costs = zip(run.details.expected_costs, run.details.fractional_costs, strict=True)
    for machine, (expected, fractional) in enumerate(costs):
        where = f"the expected cost of machine {machine}"
        yield Comparison(where, expected, KAWAGUCHI_KYAN * fractional)


def bounds_the_gap(run: RoundedRun) -> Iterator[Comparison]:
    """The matchings, which are schedules, are on average within (1 + sqrt 2)/2 of the LP's cost."""
    yield from _expected_within(run, KAWAGUCHI_KYAN * sum(run.details.fractional_costs))


def within_the_dual(run: RoundedRun) -> Iterator[Comparison]:
    """The expected cost is within (1 + eps)(1 + sqrt 2)/2 of the lower bound of the LP's dual."""
    eps, bound = run.details.relaxation.eps or 0, run.details.relaxation.bound
    yield from _expected_within(run, KAWAGUCHI_KYAN * (1 + eps) * bound)


def within_three_halves(run: RoundedRun) -> Iterator[Comparison]:
    """The expected cost is within 3/2 of the LP's cost."""
    yield from _expected_within(run, THREE_HALVES * sum(run.details.fractional_costs))


def meets_both_criteria(run: RoundedRun) -> Iterator[Comparison]:
    """Every matching ends by twice the deadline, and competes with a schedule that meets it."""
    deadline, eps = run.details.deadline or 0, run.details.relaxation.eps or 0
    for machine, patterns in _patterns(run).items():
        where = f"the largest load of machine {machine} against twice the deadline"
        yield Comparison(where, max(map(sum, patterns)), 2 * deadline)
    rival = WSPT.run(run.instance)
    if is_uniform(run) and all(piece.end <= deadline for piece in rival.schedule.pieces):
        yield from _expected_within(run, KAWAGUCHI_KYAN * (1 + eps) * rival.cost)


def by_a_given_deadline(run: RoundedRun) -> Iterator[Comparison]:
    """The same comparisons, which `check` makes under the deadline that a user sets."""
    return meets_both_criteria(run)


def _expected_within(run: RoundedRun, most: Exact) -> Iterator[Comparison]:
    expected = sum(run.details.expected_costs)
    yield Comparison("the expected cost", expected, most)
    if not run.details.sampled:
        yield Comparison("the cost against its mean", run.cost, expected)


def _patterns(run: RoundedRun) -> dict[int, set[tuple[Number, ...]]]:
    """Return the sizes, largest first, that each machine gets in each matching."""
    allowed = run.instance.allowed
    outcomes = [jobs_by_machine(assignment) for _, assignment in run.details.matchings]
    return {
        machine: {
            tuple(sorted((allowed[job][machine] for job in jobs), reverse=True))
            for jobs in {queues.get(machine, ()) for queues in outcomes}
        }
        for machine in sorted({machine for queues in outcomes for machine in queues})
    }


def _has_the_ratio(run: RoundedRun) -> bool:
    return competes_with_all(run) and is_uniform(run)


def _has_a_deadline(run: RoundedRun) -> bool:
    return run.details.deadline is not None and has_a_dual(run)


THEOREM_1_1 = (
    Guarantee((CONFIG_LP,), KAWAGUCHI_KYAN, lambda run: _has_the_ratio(run) and not run.draws),
    Guarantee((RANDOMISED,), KAWAGUCHI_KYAN, _has_the_ratio),
)
BI_CRITERIA = (
    Rule((BY_A_DEADLINE,), meets_both_criteria, _has_a_deadline),
    Rule((CONFIG_LP,), by_a_given_deadline, _has_a_deadline),
)
INDEPENDENT = (
    Rule((INDEPENDENT_ROUNDING, mixing(INDEPENDENT_ROUNDING)), within_three_halves),
    Guarantee((INDEPENDENT_ROUNDING,), THREE_HALVES, competes_with_all),
)


def _with_matchings(run: RoundedRun, matchings: Sequence[Matching]) -> RoundedRun:
    shares = [Configuration(*own, p) for p, a in matchings for own in jobs_by_machine(a).items()]
    expected = machine_costs(run.instance, shares)
    return with_details(run, matchings=matchings, expected_costs=expected)


def _unsorted_buckets(run: RoundedRun) -> RoundedRun:
    instance = run.instance
    as_listed = weighing_their_time(instance.machines, range(instance.tasks, 0, -1))
    buckets = fill_buckets(as_listed, run.details.marginals, Ties())
    return _with_matchings(with_details(run, buckets=buckets), decompose(buckets, instance.tasks))


def _herded(run: RoundedRun) -> RoundedRun:
    """One random number chooses the machine of every job. That keeps the marginals."""
    rows = [
        list(accumulate(chances.get(job, 0) for chances in run.details.marginals))
        for job in run.instance.jobs
    ]
    cuts = sorted({0, *(level for row in rows for level in row)})
    matchings = [
        Matching(high - low, tuple(sum(level < high for level in row) for row in rows))
        for low, high in pairwise(cuts)
    ]
    return _with_matchings(run, matchings)


def _without_last_matching(run: RoundedRun) -> RoundedRun:
    first, *others = run.details.matchings
    if others:
        first = first._replace(probability=first.probability + others.pop().probability)
    return _with_matchings(run, [first, *others])


UNSORTED = weakened("buckets filled in the order given, not by size", _unsorted_buckets)
HERDED = weakened("one random number for all jobs, in place of matchings", _herded)
LOST_MATCHING = weakened(
    "the last matching's probability given to the first", _without_last_matching
)
EXPECTED_COST = tightened("the bound cut by an eighth", Fraction(7, 8), "the expected cost")
ONE_DEADLINE = tightened("loads within the deadline itself", Fraction(1, 2), "twice the deadline")
