"""Section 2.2: the linear program with knapsack-cover rows, which are added as they are broken."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from schedverify import LinearProgram
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, common_denominator, divide, unscaled
from schedverify.papers.kulkarni_li.shop.rectangles import Covering, Point, point_at
from schedverify.problems.concurrent_shop.deadlines import edf_succeeds

BETA = 12
SECONDS = 900
_TOLERANCE = 1e-6
_ROWS_A_ROUND = 40  # for each busy period
_SAMPLED_SWEEP = 30_000
_SPREAD = 2**18  # the solver gives up on prices far above this
_ROW_SPREAD = 2**24  # and drops entries far below its inverse


@dataclass(frozen=True)
class FractionalCover:
    """An exact optimum over `rows`. It obeys every row for S*, the rectangles with 12 x >= 1.

    It is `cut_off` where prices span so much that some rectangles were bought or barred outright.
    """

    x: Sequence[Number]
    value: Number
    rows: list[Point]
    duals: list[Number]
    cut_off: bool = False


def nearly_bought(x: Sequence[Number | float]) -> set[int]:
    """Return S*."""
    return {r for r, share in enumerate(x) if share and BETA * share >= 1}


def supply(point: Point, x: Sequence[Number]) -> Number:
    """Return the left side of a point's knapsack-cover row."""
    return sum(min(c, point.demand) * x[r] for r, c in point.capacities.items() if x[r])


def solve_cover_lp(covering: Covering) -> FractionalCover:
    """Solve, add the broken rows, and repeat: in floats while that finds any, then exactly."""
    lp = LinearProgram(SECONDS)
    cheap, dear, least = _price_range(covering)
    unit = max(least, divide(dear, _SPREAD))
    for box in covering.rectangles:
        if box.cost <= cheap:
            lp.add_variable(0, 1, 1)
        elif box.cost <= dear:
            lp.add_variable(divide(box.cost, unit), 0, 1)
        else:
            lp.add_variable(0, 0, 0)
    rows: list[Point] = []
    seen: set[tuple[int, int, int, frozenset[int]]] = set()

    def add(points: Iterable[Point]) -> bool:
        before = len(rows)
        for point in points:
            machine, t1, t2, demand, capacities = point
            if (key := (machine, t1, t2, frozenset(capacities))) not in seen:
                seen.add(key)
                rows.append(point)
                size = _row_unit(point)
                row = {r: unscaled(min(c, demand), size) for r, c in capacities.items()}
                lp.add_row(row, lower=divide(demand, size))
        return len(rows) > before

    if not covering.rectangles:
        return FractionalCover((), 0, [], [])
    guess = [float(box.cost <= cheap) for box in covering.rectangles]
    # On a large instance, look at every level only when a sample of them shows nothing.
    strides = [s for s in (64, 16, 4) if covering.sweep_size > s * _SAMPLED_SWEEP] + [1]
    while True:
        while any(add(_likely_broken(covering, guess, s, len(rows) % s)) for s in strides):
            estimate = lp.estimate()
            guess = estimate.values if estimate else guess
        best = lp.optimum()
        x = best.values
        if not add(p for p in covering.points(nearly_bought(x)) if supply(p, x) < p.demand):
            break
        guess = list(map(float, x))
    duals = [
        dual and divide(dual * unit, _row_unit(row))
        for dual, row in zip(best.duals, rows, strict=True)
    ]
    cut_off = any(0 < box.cost <= cheap or box.cost > dear for box in covering.rectangles)
    return FractionalCover(x, best.objective * unit, rows, duals, cut_off)


def _row_unit(point: Point) -> int:
    """Return what to divide a row by: its largest entry, unless the smallest would then vanish."""
    capacities = point.capacities.values()
    return min(max(capacities), point.demand, min(capacities) * _ROW_SPREAD)


def _price_range(covering: Covering) -> tuple[Number, Number, Number]:
    """Return the price up to which to buy outright, the most worth paying, and the least between.

    Prices that span more than floats can tell apart are cut off on both sides of the bottleneck,
    the least price up to which the rectangles form a cover. The best cover costs from 1 to 2n
    times that, so it has none of the dear ones, and the cheap ones add next to nothing.
    """
    prices = sorted({box.cost for box in covering.rectangles if box.cost})
    if not prices or prices[-1] <= prices[0] * _SPREAD**2:
        return (0, prices[-1], prices[0]) if prices else (0, 0, 1)

    def suffices(price: Number) -> bool:
        bought = (r for r, box in enumerate(covering.rectangles) if box.cost <= price)
        return edf_succeeds(covering.shop.periods, covering.deadlines(bought))

    if suffices(0):
        return 0, 0, 1
    bottleneck = prices[bisect_left(prices, True, key=suffices)]
    cheap = divide(bottleneck, _SPREAD)
    return cheap, bottleneck * _SPREAD, cheap


def _likely_broken(covering: Covering, x: list[float], step: int, offset: int) -> Iterator[Point]:
    """Try, at every `step`-th level, the most promising t1 with S empty and with S*."""
    bought = nearly_bought(x)
    missing = [1 - share for share in x]
    for index, period in enumerate(covering.shop.periods):
        found: list[tuple[float, int, Point]] = []
        for t2, row in islice(covering.levels(index), offset, None, step):
            short, rest = 0.0, 0
            most_short, most_rest = t2 + _TOLERANCE, t2
            first_short = first_rest = -1
            for position in range(len(row) - 1, -1, -1):
                r = row[position]
                if missing[r]:
                    time, release = period.times[position], period.releases[position]
                    short += time * missing[r]
                    if short + release > most_short:
                        most_short, first_short = short + release, position
                    if r not in bought:
                        rest += time
                        if rest + release > most_rest:
                            most_rest, first_rest = rest + release, position
            for first, taken in ((first_short, ()), (first_rest, bought)):
                if first >= 0 and (point := point_at(period, row, first, t2, taken)).demand > 0:
                    demand = point.demand
                    got = sum(min(c, demand) * x[r] for r, c in point.capacities.items() if x[r])
                    if got < demand * (1 - _TOLERANCE):
                        found.append((got / demand, len(found), point))
        # Neighbouring levels give nearly the same row, so take the worst of each stretch.
        stride = -(-len(found) // _ROWS_A_ROUND) or 1
        for start in range(0, len(found), stride):
            yield min(found[start : start + stride])[2]


def cover_witness(covering: Covering, cover: FractionalCover) -> Document:
    """Return a quarter of the duals, which prove at least a quarter of the program's value."""
    shop = covering.shop
    scale = common_denominator(Fraction(dual, 4) for dual in cover.duals)
    covers = []
    for (machine, t1, t2, _, capacities), dual in zip(cover.rows, cover.duals, strict=True):
        if dual:
            kept = {covering.rectangles[r].job for r in capacities}
            left_out = [
                job
                for job, release in enumerate(shop.releases)
                if t1 <= release <= t2 and shop.times[job][machine] and job not in kept
            ]
            covers.append([machine, t1, t2, left_out, dual * scale // 4])
    return {"kind": "priced-ends", "scale": scale, "covers": covers}
