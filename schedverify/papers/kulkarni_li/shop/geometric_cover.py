"""The algorithm of Theorem 1.1, from the instance to the schedule, and a practical rounding."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from schedverify import ConcurrentShop, LimitError, Run, Ties
from schedverify.exact.numbers import Number
from schedverify.papers.kulkarni_li.shop.cover_lp import (
    FractionalCover,
    cover_witness,
    solve_cover_lp,
)
from schedverify.papers.kulkarni_li.shop.deterministic import Deterministic, round_deterministically
from schedverify.papers.kulkarni_li.shop.heavy_light import Rounding, round_cover
from schedverify.papers.kulkarni_li.shop.rectangles import Covering, to_covering
from schedverify.papers.shared import solved_once
from schedverify.problems.concurrent_shop.deadlines import (
    by_deadline,
    edf_succeeds,
    ends_in_order,
    run_in_order,
)
from schedverify.problems.shared.preemptive.steps import WholeShop
from schedverify.solvers.optimum import improve

MAX_JOBS = 20_000
MAX_SWEEP = 12_000_000
_MOST_STEPS = 5000
_DROP_BUDGET = 1_000_000  # operations run by EDF


@dataclass(frozen=True)
class CoverDetails:
    """The stages of one run. `paper_ends` is EDF on the paper's cover, and `ends` the result.

    Only the practical rounding has a `deterministic` cover.
    """

    covering: Covering
    fractional: FractionalCover
    rounding: Rounding
    paper_ends: list[int]
    ends: list[int]
    deterministic: Deterministic | None


def geometric_cover(
    instance: ConcurrentShop, ties: Ties, rounding: str = "practical", seed: int = 0
) -> Run[ConcurrentShop, CoverDetails]:
    """Choose deadlines by rounding a geometric covering program, and run EDF on each machine.

    Kulkarni and Li's Theorem 1.1 bounds their rounding by O(log(m log P)) times the optimum, in
    polynomial time. It cites the sampling step, and ours is not proved to meet that bound. The
    practical rounding is never worse than the paper's, nor than a deterministic one that is within
    400 L times the optimum, where L = ceil(log2(12 m (floor(log2 P) + 1) + 4)).
    """
    covering, fractional = _relax(instance)
    shop, rounded = covering.shop, round_cover(covering, fractional.x, seed)
    deadlines = covering.deadlines(rounded.cover)
    order = ties.order(instance.jobs, deadlines.__getitem__)
    paper_ends = ends_in_order(shop, order)
    ours = round_deterministically(covering, fractional.x) if rounding == "practical" else None
    if ours:
        improved = _practical_order(covering, fractional.x, deadlines, paper_ends)
        guaranteed = by_deadline(covering.deadlines(ours.cover))
        order = min(improved, guaranteed, key=lambda o: total_cost(shop, ends_in_order(shop, o)))
    ends = ends_in_order(shop, order)
    details = CoverDetails(covering, fractional, rounded, paper_ends, ends, ours)
    facts = {
        "rounding": rounding,
        "lp_value": str(fractional.value),
        "cover_cost": str(covering.cost(rounded.cover)),
        "paper_rounding_cost": str(total_cost(shop, paper_ends)),
        "heavy_points": len(rounded.heavy),
        "light_points": len(rounded.light),
        "sampling_rounds": rounded.heavy_sample.rounds + rounded.light_sample.rounds,
    }
    schedule = shop.schedule(run_in_order(shop, order))
    return Run(instance, schedule, details, cover_witness(covering, fractional), facts=facts)


@solved_once
def _relax(instance: ConcurrentShop) -> tuple[Covering, FractionalCover]:
    shop = WholeShop(instance)
    shop.require_horizon(shop.horizon)
    _require_at_most(instance.tasks, MAX_JOBS, "jobs")
    covering = to_covering(shop)
    _require_at_most(covering.sweep_size, MAX_SWEEP, "pairs of a point's level and a rectangle")
    return covering, solve_cover_lp(covering)


def edf_ends(shop: WholeShop, deadlines: Sequence[int]) -> list[int]:
    """Return when each job ends if the earliest deadline runs first."""
    return ends_in_order(shop, by_deadline(deadlines))


def total_cost(shop: WholeShop, ends: Sequence[int]) -> Number:
    """Return the cost of ending the jobs at these steps."""
    return sum(shop.cost(job, end) for job, end in enumerate(ends))


def _practical_order(
    covering: Covering, x: Sequence[Number], deadlines: list[int], paper_ends: list[int]
) -> list[int]:
    """Take the best of a few sets of deadlines, tighten them to the real ends, and improve."""
    shop = covering.shop
    covers = (deadlines, greedy_deadlines(covering, x))
    orders = [by_deadline(drop_unneeded(covering, cover)) for cover in covers]
    mean_ends = [
        shop.releases[job]
        + sum(x[r] * (covering.rectangles[r].top - covering.rectangles[r].bottom) for r in own)
        for job, own in enumerate(covering.of_job)
    ]
    orders.append(sorted(shop.instance.jobs, key=mean_ends.__getitem__))
    candidates = [paper_ends, *(ends_in_order(shop, order) for order in orders)]
    best = by_deadline(min(candidates, key=lambda ends: total_cost(shop, ends)))
    steps = min(len(best) ** 3 // 16, _MOST_STEPS)
    improved = improve(shop.instance, shop.instance.by_priority(best), steps=steps)
    return sorted(best, key=shop.instance.completion_times(improved).__getitem__)


def _require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(
            f"geometric-cover takes at most {limit:,} {what}, and this instance has {count:,}; "
            "take fewer jobs with --first, or check a schedule of your own with --schedule"
        )


def greedy_deadlines(covering: Covering, x: Sequence[Number]) -> list[int]:
    """Buy what the program half buys; then, point by point, the most capacity for the price.

    The price leaves out the share that the program has paid.
    """
    boxes = covering.rectangles
    deadlines = covering.deadlines(r for r, share in enumerate(x) if share and 2 * share >= 1)
    for index, (_, jobs, releases, times) in enumerate(covering.shop.periods):
        for t2, row in covering.levels(index):
            while True:
                due = [at for at in reversed(range(len(row))) if deadlines[jobs[at]] <= t2]
                work = demand = count = 0
                for seen, at in enumerate(due, 1):
                    work += times[at]
                    if work - (t2 - releases[at]) > demand:
                        demand, count = work - (t2 - releases[at]), seen
                if not demand:
                    break
                _, best = min(
                    (Fraction(boxes[row[at]].cost * (1 - x[row[at]]), min(times[at], demand)), at)
                    for at in due[:count]
                )
                deadlines[jobs[best]] = boxes[row[best]].top
    return deadlines


def drop_unneeded(covering: Covering, deadlines: Sequence[int]) -> list[int]:
    """Give up each job's highest rectangles, the dearest job first, while EDF still succeeds."""
    shop, kept = covering.shop, list(deadlines)
    budget = _DROP_BUDGET
    for job in sorted(shop.instance.jobs, key=lambda j: shop.cost(j, kept[j]), reverse=True):
        periods = [shop.periods[index] for index in shop.periods_of[job]]
        earliest = shop.releases[job] + max(shop.times[job])
        while kept[job] > earliest and budget > 0:
            before = kept[job]
            kept[job] = covering.rectangles[covering.rectangle_at(job, before - 1)].bottom
            budget -= sum(len(period.jobs) for period in periods)
            if kept[job] < earliest or not edf_succeeds(periods, kept):
                kept[job] = before
                break
    return kept
