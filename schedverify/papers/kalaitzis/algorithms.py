"""Two roundings of the Configuration-LP: by matchings, and job by job."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from schedverify import Algorithm, InputError, Parameter, Run, Ties, WeightedCompletion
from schedverify.claims.chance import every_branch
from schedverify.exact.numbers import Number, common_denominator, divide, read_amount, read_count
from schedverify.papers.kalaitzis.buckets import Bucket, Matching, decompose, fill_buckets
from schedverify.papers.kalaitzis.fractional import (
    Configuration,
    configuration_cost,
    expected_cost,
    machine_costs,
    marginals,
    read_fractional,
    require_solution,
)
from schedverify.papers.kalaitzis.relaxation import Relaxation, solve_relaxation
from schedverify.papers.shared import one_of
from schedverify.problems.shared.parallel.schedules import from_assignment
from schedverify.problems.weighted_completion.instance import smith_order


@dataclass(frozen=True)
class Rounding:
    """What the lemmas speak of. The lists have an entry for each machine, but for `matchings`."""

    relaxation: Relaxation
    marginals: list[dict[int, Number]]
    fractional_costs: list[Number]
    expected_costs: list[Number]
    sampled: bool
    deadline: Number | None = None
    matchings: Sequence[Matching] = ()
    buckets: Sequence[Bucket] = ()


RoundedRun = Run[WeightedCompletion, Rounding]
# Takes options and their probabilities, and returns one option, as `Chance.choose` does.
Choose = Callable[[Iterable[int], Iterable[Number]], int]


def round_by_matchings(
    instance: WeightedCompletion,
    ties: Ties,
    *,
    seed: int | None = None,
    outcome: str = "best",
    eps: Number | None = None,
    deadline: Number | None = None,
    fractional: Sequence[Configuration] | None = None,
) -> RoundedRun:
    """Solve the Configuration-LP, and round it as Shmoys and Tardos do.

    With uniform Smith ratios, each machine's expected cost is within (1 + sqrt 2)/2 of its cost in
    the LP (Kalaitzis, Svensson and Tarnawski, Theorem 4.1). The cheapest matching is returned,
    unless a `seed` asks for a sample or `outcome` for all. With `eps`, the LP is solved within
    1 + eps. With a `deadline`, every load is at most twice that. Pricing is pseudo-polynomial; the
    rounding takes O(e^2) for e positive marginals.
    """
    relaxation = _relaxation(instance, ties, deadline, eps, fractional)
    chances = marginals(instance.machines, relaxation.shares)
    buckets = fill_buckets(instance, chances, ties)
    matchings = decompose(buckets, instance.tasks)

    @cache
    def cost_on(machine: int, jobs: tuple[int, ...]) -> Number:
        return configuration_cost(instance, machine, jobs)

    expected: list[Number] = [0] * instance.machines
    totals = []
    for probability, assignment in matchings:
        costs = {i: cost_on(i, jobs) for i, jobs in jobs_by_machine(assignment).items()}
        totals.append(sum(costs.values()))
        for machine, cost in costs.items():
            expected[machine] += probability * cost

    def draw(choose: Choose) -> Sequence[int]:
        return matchings[choose(range(len(matchings)), [p for p, _ in matchings])].assignment

    fractional_costs = machine_costs(instance, relaxation.shares)
    sampled = seed is not None
    details = Rounding(
        relaxation, chances, fractional_costs, expected, sampled, deadline, matchings, buckets
    )
    notes = []
    if not has_uniform_smith_ratios(instance):
        notes.append(
            "The Smith ratios are not uniform on each machine, so the guarantee of "
            "(1 + sqrt 2)/2 = 1.207 does not apply. The lower bound stands."
        )
    if deadline is not None:
        notes.append(
            f"The run competes only with schedules that end by {deadline}, while the lower bound "
            "is on all schedules."
        )
    best = matchings[totals.index(min(totals))].assignment
    return _finish(instance, _outcomes(lambda: best, draw, seed, outcome), details, notes)


def round_independently(
    instance: WeightedCompletion,
    ties: Ties,
    *,
    seed: int | None = None,
    outcome: str = "best",
    eps: Number | None = None,
    fractional: Sequence[Configuration] | None = None,
) -> RoundedRun:
    """Solve the Configuration-LP, and let each job draw its machine from its marginals.

    For any weights the expected cost is within 3/2 of the LP's (Skutella; Sethuraman and
    Squillante). The best outcome is sought by giving each job in turn the machine that leaves the
    least expected cost. The rounding takes O(e n) for e positive marginals.
    """
    relaxation = _relaxation(instance, ties, None, eps, fractional)
    chances = marginals(instance.machines, relaxation.shares)
    orders = [smith_order(instance, machine, jobs) for machine, jobs in enumerate(chances)]
    expected = [expected_cost(instance, i, orders[i], row) for i, row in enumerate(chances)]
    options = [
        {i: chances[i][job] for i in times if job in chances[i]}
        for job, times in enumerate(instance.allowed)
    ]

    def draw(choose: Choose) -> Sequence[int]:
        return [choose(odds, odds.values()) for odds in options]

    def derandomised() -> Sequence[int]:
        current, assignment = [dict(row) for row in chances], []

        def added_cost(job: int, i: int) -> Number:
            cost = partial(expected_cost, instance, i, orders[i])
            return cost(current[i] | {job: 1}) - cost(current[i] | {job: 0})

        for job, odds in enumerate(options):
            chosen = ties.least(odds, partial(added_cost, job)) if len(odds) > 1 else min(odds)
            for machine in odds:
                current[machine][job] = int(machine == chosen)
            assignment.append(chosen)
        return assignment

    fractional_costs = machine_costs(instance, relaxation.shares)
    details = Rounding(relaxation, chances, fractional_costs, expected, seed is not None)
    return _finish(instance, _outcomes(derandomised, draw, seed, outcome), details, [])


def has_uniform_smith_ratios(instance: WeightedCompletion) -> bool:
    """Whether weight over time is one number on each machine. Empty jobs cost and delay nothing."""
    jobs = zip(instance.allowed, instance.weights, strict=True)
    pairs = {(i, weights[i], time) for times, weights in jobs for i, time in times.items() if time}
    return len({(i, divide(w, time)) for i, w, time in pairs}) == len({i for i, _, _ in pairs})


def jobs_by_machine(assignment: Iterable[int]) -> dict[int, tuple[int, ...]]:
    """Return the jobs of each machine that has any."""
    queues: dict[int, list[int]] = {}
    for job, machine in enumerate(assignment):
        queues.setdefault(machine, []).append(job)
    return {machine: tuple(jobs) for machine, jobs in queues.items()}


def _relaxation(
    instance: WeightedCompletion,
    ties: Ties,
    deadline: Number | None,
    eps: Number | None,
    given: Sequence[Configuration] | None,
) -> Relaxation:
    if given is None:
        return solve_relaxation(instance, ties, deadline, eps=eps)
    if eps is not None:
        raise InputError("eps says how well to solve the LP, so it cannot go with fractional")
    require_solution(instance, given, deadline)
    note = "The guarantee is against the given fractional solution, which need not be optimal."
    return Relaxation(tuple(given), None, optimal=False, notes=(note,))


def _outcomes(
    best: Callable[[], Sequence[int]],
    draw: Callable[[Choose], Sequence[int]],
    seed: int | None,
    outcome: str,
) -> Sequence[tuple[Number, Sequence[int]]]:
    """Return the assignments that the settings ask for, each after its probability."""
    if outcome == "best":
        return [(1, best() if seed is None else draw(partial(_sample, random.Random(seed))))]
    if seed is not None:
        raise InputError("outcome=random gives every outcome and seed draws one; set only one")
    return list(every_branch(lambda chance: draw(chance.choose)))


def _sample(source: random.Random, options: Iterable[int], chances: Iterable[Number]) -> int:
    """Draw an option with exactly its probability."""
    odds = dict(zip(options, chances, strict=True))
    whole = common_denominator(odds.values())
    ticket: Number = source.randrange(whole)
    return next(key for key, chance in odds.items() if (ticket := ticket - chance * whole) < 0)


def _finish(
    instance: WeightedCompletion,
    outcomes: Sequence[tuple[Number, Sequence[int]]],
    details: Rounding,
    notes: list[str],
) -> RoundedRun:
    draws = [(odds, from_assignment(instance, assignment)) for odds, assignment in outcomes]
    run = Run(instance, draws[0][1], details)
    if len(draws) > 1:
        run = Run.of_draws(instance, draws, details)
    ends = [piece.end for _, schedule in draws for piece in schedule.pieces]
    pairs = zip(details.fractional_costs, details.expected_costs, strict=True)
    facts = {
        "fractional_cost": str(sum(details.fractional_costs)),
        "expected_cost": str(sum(details.expected_costs)),
        "makespan": str(max(ends, default=0)),
        "machines": [{"fractional_cost": str(f), "expected_cost": str(e)} for f, e in pairs],
    }
    relaxation = details.relaxation
    if relaxation.eps:
        facts["eps"] = str(relaxation.eps)
    if details.sampled:
        notes = [*notes, "This is one sample. Any guarantee is on the expected cost."]
    said = (*relaxation.notes, *notes)
    rough = relaxation.witness is not None and not relaxation.optimal
    return replace(run, witness=relaxation.witness, notes=said, facts=facts, rough=rough)


_SEED = Parameter("seed", "draw one sample with this seed, instead of derandomising", read_count)
_OUTCOME = Parameter(
    "outcome",
    "best (the default), or random: all outcomes, at their expected cost",
    one_of("best", "random"),
)
_EPS = Parameter("eps", "solve the LP only within 1 + eps, which reaches larger sizes", read_amount)
_DEADLINE = Parameter(
    "deadline", "compete with schedules that end by this time, and end by twice it", read_amount
)
_FRACTIONAL = Parameter(
    "fractional", "round this solution of the Configuration-LP (JSON, or its file)", read_fractional
)

CONFIG_LP = Algorithm(
    "config-lp",
    "weighted-completion",
    "the Configuration-LP, rounded by buckets and matchings",
    round_by_matchings,
    (_SEED, _OUTCOME, _EPS, _DEADLINE, _FRACTIONAL),
    preference=10,
    is_quick_on=lambda instance: instance.tasks <= 150,
    family="uniform-smith",
)
INDEPENDENT_ROUNDING = Algorithm(
    "independent-rounding",
    "weighted-completion",
    "the Configuration-LP, with each job drawing its machine by itself",
    round_independently,
    (_SEED, _OUTCOME, _EPS, _FRACTIONAL),
    family="unrelated",
)
