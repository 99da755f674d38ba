"""The lemmas of section 2, as comparisons on a run or a small instance, and their controls."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, starmap
from typing import Any, NamedTuple, TypeAlias

from schedverify import (
    Comparison,
    ConcurrentShop,
    Control,
    Piece,
    Property,
    Run,
    Ties,
    instead,
    none_of,
)
from schedverify.exact.numbers import Number
from schedverify.papers.kulkarni_li.shop.cover_lp import BETA, nearly_bought, supply
from schedverify.papers.kulkarni_li.shop.deterministic import logarithm
from schedverify.papers.kulkarni_li.shop.geometric_cover import CoverDetails, total_cost
from schedverify.papers.kulkarni_li.shop.heavy_light import Box, BoxCover, Rounding, large_share
from schedverify.papers.kulkarni_li.shop.rectangles import Point, to_covering
from schedverify.papers.kulkarni_li.shop.sampling import Sample
from schedverify.papers.shared import faulty
from schedverify.problems.concurrent_shop.deadlines import (
    by_deadline,
    edf_succeeds,
    ends_in_order,
    run_in_order,
    uncovered_intervals,
)
from schedverify.problems.shared.preemptive.steps import WholeShop

CoverRun: TypeAlias = Run[ConcurrentShop, CoverDetails]


def excess_test(
    instance: ConcurrentShop, ties: Ties, latest_start: Number | None = None
) -> Iterator[Comparison]:
    """Lemma 2.2, on deadlines that the adversary picks, from the horizon down.

    `latest_start` plants a fault: the test skips the intervals that start later.
    """
    shop = WholeShop(instance)
    deadlines = [shop.horizon - ties.pick(shop.horizon - r + 1) for r in shop.releases]
    yield excess_against_edf(shop, deadlines, latest_start)


def excess_test_on_trials(instance: ConcurrentShop) -> Iterator[Comparison]:
    """Lemma 2.2, on deadlines that are just met and just missed."""
    return starmap(excess_against_edf, trial_deadlines(instance))


def trial_deadlines(instance: ConcurrentShop) -> Iterator[tuple[WholeShop, list[int]]]:
    """Yield the ends of the jobs in their given order, and those with the first one earlier."""
    shop = WholeShop(instance)
    ends = ends_in_order(shop, instance.jobs)
    yield shop, ends
    yield shop, [max(end - (job == 0), shop.releases[job]) for job, end in enumerate(ends)]


def edf(shop: WholeShop, deadlines: Sequence[int]) -> list[Piece]:
    """Run the earliest deadline first on every machine."""
    return run_in_order(shop, by_deadline(deadlines))


def schedule_to_cover(run: CoverRun) -> Iterator[Comparison]:
    """The run's own schedule gives a cover of at most 4 times its cost."""
    covering, allowed = run.details.covering, 4 * run.cost
    cover = covering.below(run.details.ends)
    yield none_of("points left open", map(_name, covering.points(cover)))
    yield Comparison(
        "the schedule as a cover, against 4 times its cost", covering.cost(cover), allowed
    )
    yield Comparison("the lp value against 4 times the cost", run.details.fractional.value, allowed)


def cover_to_schedule(run: CoverRun) -> Iterator[Comparison]:
    """EDF meets the deadlines of the paper's cover, and costs no more than the cover."""
    details = run.details
    covering, cover, shop = details.covering, details.rounding.cover, details.covering.shop
    for job, due in enumerate(covering.deadlines(cover)):
        end = shop.time(details.paper_ends[job])
        yield Comparison(run.instance.task_name(job), end, shop.time(due))
    paper = total_cost(shop, details.paper_ends)
    yield Comparison("the paper's rounding against its cover", paper, _cover_price(details))


def geometry_is_the_program(instance: ConcurrentShop, ties: Ties) -> Iterator[Comparison]:
    """Rectangles cover the points exactly when their deadlines pass the excess test."""
    covering = to_covering(WholeShop(instance))
    bought = {r for own in covering.of_job for r in own[: len(own) - ties.pick(len(own) + 1)]}
    deadlines = covering.deadlines(bought)
    covered = next(covering.points(bought), None) is None
    where = f"deadlines {deadlines}: the cover and"
    yield _agree(
        f"{where} the excess test", covered, not any(uncovered_intervals(covering.shop, deadlines))
    )
    yield _agree(f"{where} EDF", covered, edf_succeeds(covering.shop.periods, deadlines))


def knapsack_rows(run: CoverRun) -> Iterator[Comparison]:
    """The run's schedule obeys every row that was added, and the program obeys those for S*."""
    covering, x = run.details.covering, run.details.fractional.x
    used = covering.below(run.details.ends)
    whole = [int(r in used) for r in range(len(x))]
    for row in run.details.fractional.rows:
        yield Comparison(f"the schedule, {_name(row)}", row.demand, supply(row, whole))
    for row in covering.points(nearly_bought(x)):
        yield Comparison(f"the program, {_name(row)}", row.demand, supply(row, x))


def heavy_or_light(rounding: Rounding) -> Iterator[Comparison]:
    """Inequalities (10) to (12)."""
    scaled = rounding.scaled
    for point in rounding.heavy + rounding.light:
        total = sum(min(c, point.demand) * scaled[r] for r, c in point.capacities.items())
        yield Comparison(f"(10), {_name(point)}", 3 * point.demand, total)
    for point in rounding.heavy:
        yield Comparison(f"(11), {_name(point)}", 1, large_share(point, scaled))
    for point in rounding.light:
        small = sum(c * scaled[r] for r, c in point.capacities.items() if c < point.demand)
        yield Comparison(f"(12), {_name(point)}", 2 * point.demand, small)


def heavy_maps_back(rounding: Rounding) -> Iterator[Comparison]:
    """Lemma 2.8: a hyper-4cuboid holds a site just when its rectangle meets that demand alone."""
    for point, element in zip(rounding.heavy, rounding.heavy_instance.elements, strict=True):
        large = {r for r, capacity in point.capacities.items() if capacity >= point.demand}
        yield none_of(f"objects that disagree, {_name(point)}", large ^ element.sets)
        yield _demand_met(point, rounding.heavy_sample.bought)


def light_maps_back(rounding: Rounding) -> Iterator[Comparison]:
    """Lemma 2.11: a sample that meets each site's demand meets each point's."""
    return (_demand_met(point, rounding.light_sample.bought) for point in rounding.light)


def heavy_shape(rounding: Rounding) -> Iterator[Comparison]:
    """What the proof of Lemma 2.9 needs: machines apart, and heights that are powers of two."""
    instance = rounding.heavy_instance
    if instance.objects:
        yield from _apart_and_on_the_axis(instance)
        heights = {box[3] for boxes in instance.objects.values() for box in boxes.values()}
        odd = (high for low, high in heights if low or high.bit_count() != 1)
        yield none_of("boxes that do not rise from 0 to a power of two", odd)


def light_shape(rounding: Rounding) -> Iterator[Comparison]:
    """What the proof of Lemma 2.12 needs: machines apart, and classes apart."""
    instance = rounding.light_instance
    if instance.objects:
        yield from _apart_and_on_the_axis(instance)
        spans: dict[int, set[int]] = defaultdict(set)
        for point in rounding.light:
            for r, capacity in point.capacities.items():
                spans[capacity].update(instance.objects[r][2 * point.machine][2])
        for low, high in pairwise(sorted(spans)):
            where = f"the boxes of capacity {low} end before those of capacity {high}"
            yield Comparison(where, max(spans[low]), min(spans[high]), "<")


def samples_are_covers(rounding: Rounding) -> Iterator[Comparison]:
    """Theorem 2.5 and Lemma 2.10 without their O(): the shares and the sample meet each site."""
    for instance, (bought, _) in (
        (rounding.heavy_instance, rounding.heavy_sample),
        (rounding.light_instance, rounding.light_sample),
    ):
        for site, (sets, demand) in zip(instance.sites, instance.elements, strict=True):
            yield Comparison(
                f"shares at {site.place}", demand, sum(map(rounding.scaled.__getitem__, sets))
            )
            yield Comparison(f"objects at {site.place}", demand, len(sets & bought))


def union_is_a_cover(run: CoverRun) -> Iterator[Comparison]:
    """The first step costs at most 12 times the shares, the three together cover every point,
    and the result is no worse than they are."""
    details = run.details
    covering, rounding = details.covering, details.rounding
    shares = sum(
        box.cost * x for box, x in zip(covering.rectangles, details.fractional.x, strict=True) if x
    )
    yield Comparison("the first step's rectangles", covering.cost(rounding.bought), BETA * shares)
    yield none_of("points left open", map(_name, covering.points(rounding.cover)))
    paper = total_cost(covering.shop, details.paper_ends)
    yield Comparison("cost against the paper's rounding", run.cost, paper)


def deterministic_cover(run: CoverRun) -> Iterator[Comparison]:
    """The steps of the explicit ratio: the cover is one, at 96 L times the program's value."""
    covering, ours = run.details.covering, run.details.deterministic
    assert ours
    allowed = 96 * logarithm(covering.shop) * run.details.fractional.value
    yield none_of("points left open", map(_name, covering.points(ours.cover)))
    yield Comparison("the deterministic cover's price", covering.cost(ours.cover), allowed)


def explicit_ratio(instance: ConcurrentShop) -> int:
    """Return 400 L."""
    return 400 * logarithm(WholeShop(instance))


def within_the_cover(run: CoverRun) -> Iterator[Comparison]:
    """Corollary 1.2 without its O(): the cover's price pays for the schedule."""
    yield Comparison("cost against the paper's cover", run.cost, _cover_price(run.details))


def _cover_price(details: CoverDetails) -> Number:
    """A job with nothing to do has no rectangle, and adds its cost at its release."""
    shop = details.covering.shop
    idle = (job for job in shop.instance.jobs if not shop.periods_of[job])
    fixed = sum(shop.cost(job, shop.releases[job]) for job in idle)
    return details.covering.cost(details.rounding.cover) + fixed


def _apart_and_on_the_axis(instance: BoxCover) -> Iterator[Comparison]:
    boxes = [pair for own in instance.objects.values() for pair in own.items()]
    strays = (box for level, box in boxes if box[0] != (level, level))
    yield none_of("boxes that leave their machine's level", strays)
    yield none_of("boxes that do not start at release 0", (box for _, box in boxes if box[1][0]))


def excess_against_edf(
    shop: WholeShop, deadlines: list[int], latest_start: Number | None = None
) -> Comparison:
    """Compare whether the deadlines pass the excess test with whether EDF meets them."""
    meets = all(piece.end <= deadlines[piece.task] for piece in edf(shop, deadlines))
    starts = (shop.time(t1) for _, t1, _ in uncovered_intervals(shop, deadlines))
    passes = not any(latest_start is None or start <= latest_start for start in starts)
    return _agree(f"deadlines {deadlines}: the excess test and EDF", passes, meets)


def _agree(where: str, first: bool, second: bool) -> Comparison:
    return Comparison(where, int(first), int(second), "==")


def _demand_met(point: Point, bought: frozenset[int]) -> Comparison:
    capacity = sum(c for r, c in point.capacities.items() if r in bought)
    return Comparison(_name(point), point.demand, capacity)


def _name(point: Point) -> str:
    return f"machine {point.machine}, steps {point.t1} to {point.t2}"


class Fault(NamedTuple):
    """One `stage` of the rounding goes wrong, in a run or in a made-up cover."""

    description: str
    stage: str
    wrong: Callable[[Rounding], Any]

    def in_runs(self) -> Control:
        return faulty(self.description, "rounding", lambda old: self.spoil(old.rounding))

    def spoil(self, rounding: Rounding) -> Rounding:
        return replace(rounding, **{self.stage: self.wrong(rounding)})


def _last_job_earlier(details: CoverDetails) -> list[int]:
    ends, last = list(details.ends), details.ends.index(max(details.ends))
    ends[last] = (ends[last] + details.covering.shop.releases[last]) // 2
    return ends


def _without_the_dearest(details: CoverDetails) -> Rounding:
    bought, boxes = details.rounding.bought, details.covering.rectangles
    return replace(
        details.rounding, bought=bought - {max(bought, key=lambda r: boxes[r].cost, default=0)}
    )


def _missing_a_site(old: Rounding) -> Sample:
    lost = {r for element in old.heavy_instance.elements[:1] for r in element.sets}
    return Sample(old.heavy_sample.bought - lost, 0)


def _reshaped(description: str, stage: str, axis: int, low: int, high: int) -> Fault:
    """The two ends of each box are moved by so much along one axis."""

    def moved(box: Box) -> Box:
        return (*box[:axis], (box[axis][0] + low, box[axis][1] + high), *box[axis + 1 :])

    def wrong(old: Rounding) -> BoxCover:
        cover: BoxCover = getattr(old, stage)
        objects = {r: {at: moved(own[at]) for at in own} for r, own in cover.objects.items()}
        return replace(cover, objects=objects)

    return Fault(description, stage, wrong)


_NOTHING = Sample(frozenset(), 0)
FIRST_RELEASE = instead(
    "a test of only the intervals from the first release",
    Property(lambda instance, ties: excess_test(instance, ties, min(instance.releases))),
)
NO_EDF = faulty(
    "first come, first served in place of EDF",
    "paper_ends",
    lambda old: ends_in_order(old.covering.shop, by_deadline(old.covering.shop.releases)),
)
EARLY_END = faulty("the last job said to end in half its time", "ends", _last_job_earlier)
SMALLER_SHARES = faulty(
    "the program's shares cut by a tenth",
    "fractional",
    lambda old: replace(old.fractional, x=[Fraction(9, 10) * x for x in old.fractional.x]),
)
LOST_RECTANGLE = faulty("the dearest rectangle left out", "rounding", _without_the_dearest)
NO_SAMPLES = faulty(
    "the rounding's last two steps left out",
    "rounding",
    lambda old: replace(old.rounding, heavy_sample=_NOTHING, light_sample=_NOTHING),
)
NO_ROUNDS = faulty(
    "the deterministic rounding's rounds left out",
    "deterministic",
    lambda old: old.deterministic and replace(old.deterministic, cover=old.rounding.bought),
)
LESS_SCALING = Fault(
    "scaling by 2 in place of 12",
    "scaled",
    lambda old: {r: Fraction(x, 6) for r, x in old.scaled.items()},
)
LOWER_BOXES = _reshaped("boxes that end below their capacity", "heavy_instance", 3, 0, -1)
TOUCHING_LEVELS = _reshaped("boxes that reach the next level", "heavy_instance", 0, 0, 1)
OFF_THE_AXIS = _reshaped("boxes that start at release 1", "light_instance", 1, 1, 0)
MISSED_SITE = Fault("a sample that misses the first site", "heavy_sample", _missing_a_site)
NO_LIGHT = Fault("the sample left out", "light_sample", lambda _: _NOTHING)
HALF_LIGHT = Fault(
    "half of the sample left out",
    "light_sample",
    lambda old: Sample(frozenset(sorted(old.light_sample.bought)[1::2]), 0),
)
