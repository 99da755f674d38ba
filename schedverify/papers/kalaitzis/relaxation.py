"""Solving the Configuration-LP, with a dual for the checker."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from schedverify import Bound, LimitError, NotApplicableError, Ties, WeightedCompletion
from schedverify.claims.algorithm import AnyRun
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, simplest, to_json
from schedverify.exact.surds import ceiling, decimal
from schedverify.papers.classics.algorithms import smith_list
from schedverify.papers.kalaitzis.fractional import Configuration, machine_costs
from schedverify.papers.kalaitzis.master import Master, Solution
from schedverify.papers.kalaitzis.pricing import Pool, TooManyLoadsError, make_pools, most_loads
from schedverify.papers.shared import solved_once

MAX_JOBS = 500
MAX_JOBS_WITH_EPS = 2000
MAX_PAIRS = 50_000
MAX_WORK = 6 * 10**9
_COARSE_LOADS = 8192
_COARSE_TRIES = 5


class Relaxation(NamedTuple):
    """A solution, and whether it is `optimal`. It costs at most 1 + `eps` times the dual's value.

    The dual has the jobs' `prices` and the machines' `profits`. Under a deadline it bounds only
    the schedules that meet that, so it is no `witness`.
    """

    shares: tuple[Configuration, ...]
    witness: Document | None
    optimal: bool
    notes: tuple[str, ...] = ()
    prices: Sequence[Number] = ()
    profits: Sequence[Number] = ()
    eps: Number | None = None

    @property
    def bound(self) -> Number:
        """The value of the dual."""
        return sum(self.prices) - sum(self.profits)


def solve_relaxation(
    instance: WeightedCompletion,
    ties: Ties,
    deadline: Number | None = None,
    most_work: int = MAX_WORK,
    eps: Number | None = None,
) -> Relaxation:
    """Solve the LP exactly where that is affordable, and otherwise as nearly as the work allows.

    With `eps`, stop at the first solution within 1 + eps of a dual one, or raise `LimitError`.
    """
    if not instance.tasks:
        witness = {"kind": "configurations", "prices": [], "profits": [0] * instance.machines}
        return Relaxation((), witness, optimal=True, profits=[0] * instance.machines, eps=0)
    most_jobs = MAX_JOBS_WITH_EPS if eps else MAX_JOBS
    if instance.tasks > most_jobs or instance.tasks * instance.machines > MAX_PAIRS:
        raise LimitError(
            f"the Configuration-LP takes at most {MAX_JOBS} jobs, or {MAX_JOBS_WITH_EPS} with eps, "
            f"and {MAX_PAIRS} pairs of a job and a machine; wspt takes any number"
        )
    for job, times in enumerate(instance.allowed):
        if deadline is not None and min(times.values()) > deadline:
            raise NotApplicableError(
                f"no schedule meets the deadline of {deadline}: "
                f"{instance.task_name(job)} alone takes {min(times.values())}"
            )
    for unit in _units(instance, eps):
        try:
            found = _solve(instance, deadline, unit, most_work, eps)(ties)
            return found if deadline is None else found._replace(witness=None)
        except TooManyLoadsError as error:
            if deadline is None:
                continue
            # Rounded times would hide a load past the deadline, but a loose one is met anyway.
            free = solve_relaxation(instance, ties, None, most_work, eps)
            loads = (sum(instance.allowed[j][i] for j in jobs) for i, jobs, _ in free.shares)
            if max(loads) <= deadline:
                return free._replace(witness=None)
            raise LimitError(
                f"{error}, and times cannot be rounded under a deadline; use coarser ones"
            ) from None
    raise LimitError("the times are too finely divided to price; wspt takes any")


def _units(instance: WeightedCompletion, eps: Number | None) -> Iterator[Number | None]:
    """Yield None for the exact times, and then ever coarser units to round them down to."""
    yield None
    pieces = smith_list(instance, Ties()).schedule.pieces
    longest = max([end for job, _, end, i in pieces if instance.weights[job][i or 0]], default=0)
    loads = min(_COARSE_LOADS, most_loads(make_pools(instance, None, None)[0]))
    least = Fraction(2 * longest, loads)
    if eps:  # A job loses half a unit on average, which should be well within eps of its time.
        least = Fraction(eps * sum(piece.end - piece.start for piece in pieces), 2 * instance.tasks)
    least = max(least, Fraction(2, instance.time_scale))
    power = math.ceil(math.log2(least.numerator) - math.log2(least.denominator))
    for attempt in range(_COARSE_TRIES):
        yield simplest(Fraction(2) ** (power + 2 * attempt))


@solved_once
def _solve(
    instance: WeightedCompletion,
    deadline: Number | None,
    unit: Number | None,
    most_work: int,
    eps: Number | None,
) -> Callable[[Ties], Relaxation]:
    """Return what deals the solution to the machines, for some tie-breaks."""
    pools, scale = make_pools(instance, deadline, unit)
    # Rounded times have already lost more than the last rounds would gain.
    work = most_work if unit is None else most_work // 3
    read = partial(_read, instance, pools, scale, unit)

    def is_enough(solution: Solution) -> bool:
        reached = read(solution, Ties()).eps
        return eps is not None and reached is not None and reached <= eps

    solution = Master(pools, instance.tasks, is_enough if eps else None).solve(work)
    if solution is None:
        raise NotApplicableError(
            f"no schedule meets the deadline of {deadline}: "
            "not even a fractional choice of configurations does"
        )
    if eps is not None and not is_enough(solution):
        found = read(solution, Ties())
        reached = f"; it reached {decimal(found.eps, 6, ceiling)}" if found.eps else ""
        raise LimitError(f"the Configuration-LP cannot be solved with eps = {eps} here{reached}")
    return partial(read, solution)


def _read(
    instance: WeightedCompletion,
    pools: Sequence[Pool],
    scale: int,
    unit: Number | None,
    solution: Solution,
    ties: Ties,
) -> Relaxation:
    """Give each machine its share of the pools' solution, and cost that at the true times."""
    shares: list[Configuration] = []
    profits: list[Number] = [0] * instance.machines
    for pool, columns, profit in zip(pools, solution.columns, solution.profits, strict=True):
        # Any optimal solution will do, and the extremes are to deal it evenly or in turn.
        if (alike := len(pool.machines)) > 1 and ties.pick(2):
            for jobs, value in columns.items():
                shares += (Configuration(i, jobs, divide(value, alike)) for i in pool.machines)
        else:
            shares += _deal_in_turn(pool.machines, columns)
        for machine in pool.machines:
            profits[machine] = divide(profit, scale)
    prices = [divide(price, scale) for price in solution.prices]
    witness: Document = {
        "kind": "configurations",
        "prices": list(map(to_json, prices)),
        "profits": list(map(to_json, profits)),
    }
    notes = []
    if unit is not None:
        witness["unit"] = to_json(unit)
        notes.append(
            f"The Configuration-LP was solved with times rounded down to multiples of {unit}. "
            "Its bound stands, and the schedule has the true times."
        )
    value, bound = sum(machine_costs(instance, shares)), sum(prices) - sum(profits)
    eps = 0 if value == bound else divide(value - bound, bound) if bound > 0 else None
    if eps:
        notes.append(f"The LP was solved within a factor of {decimal(1 + eps, 6, ceiling)}.")
    elif eps is None:
        notes.append("The LP's dual gave no bound, so no ratio to the optimum is claimed.")
    return Relaxation(tuple(shares), witness, eps == 0, tuple(notes), prices, profits, eps)


def _deal_in_turn(
    machines: Sequence[int], columns: Mapping[tuple[int, ...], Number]
) -> Iterator[Configuration]:
    """Fill one machine after another, so that a whole configuration stays whole."""
    filled: Number = 0
    wholes = [(jobs, value // 1) for jobs, value in columns.items()]
    for jobs, left in [*wholes, *((jobs, value % 1) for jobs, value in columns.items())]:
        while left:
            share = min(left, 1 - filled % 1)
            yield Configuration(machines[filled // 1], jobs, simplest(share))
            filled += share
            left -= share


def _dual_witness(run: AnyRun, exact: bool = False) -> Document | None:
    instance = run.instance
    solved = run.witness is not None and run.witness["kind"] == "configurations"
    too_large = instance.tasks > MAX_JOBS or instance.tasks * instance.machines > MAX_PAIRS
    if solved or (too_large and not exact):
        return None
    relaxation = solve_relaxation(instance, Ties(), most_work=MAX_WORK // 3)
    if exact and not relaxation.optimal:
        raise LimitError("the Configuration-LP was not solved exactly")
    return relaxation.witness


CONFIGURATION_DUAL = Bound(
    "configuration-lp",
    "weighted-completion",
    _dual_witness,
    effort=2,
    exact=partial(_dual_witness, exact=True),
)
