"""Lower bounds for both preemptive problems, and the priority lists that come with them."""

from fractions import Fraction
from itertools import pairwise

from schedverify.claims.algorithm import AnyRun, Bound
from schedverify.core.judging import certified_bound
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, scaled
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.shared.preemptive.jobs import Preemptive
from schedverify.problems.shared.preemptive.steps import WholeDag, raise_heads
from schedverify.problems.shared.priorities import lend_weights

_FLOAT_RANGE = 10**100
_MOST_JOBS = 30_000  # The time of `order_and_prices` is quadratic.
_FEW_JOBS, _MOST_PRICED_JOBS = 30, 2500
_GAP_A_JOB = Fraction(1, 10_000)
# Multipliers are whole, over a scale at which rounding them down loses nothing that shows.
_SCALE = 10**40


def order_and_prices(instance: ConcurrentShop) -> tuple[list[int], list[tuple[int, int, float]]]:
    """An order of the jobs and prices that bound it, for linear costs and no releases.

    From the end: the job that goes last is the one whose weight is first used up by a rising price
    on the fullest machine. The work is done in floats, as the checker has the last word on the
    prices.

    Return the order, and (machine, length, price) for its prefixes; nothing if too large.
    """
    import numpy as np

    grid, rises = instance.time_scale, _slopes(instance)
    largest = max(instance.busy_time() * grid, *rises, grid)
    if not 0 < instance.tasks <= _MOST_JOBS or largest > _FLOAT_RANGE:
        return [], []
    times = np.array([scaled(row, grid) for row in instance.times], float).T.copy()
    weights, loads = np.array(rises, float), times.sum(axis=1)
    left = np.ones(instance.tasks, bool)
    last_first, prices = [], []
    for length in range(instance.tasks, 0, -1):
        machine = int(loads.argmax())
        jobs = np.flatnonzero(left & (times[machine] > 0))
        if len(jobs):
            rates = weights[jobs] / times[machine, jobs]
            job, price = int(jobs[rates.argmin()]), max(float(rates.min()), 0.0)
            weights[jobs] -= price * times[machine, jobs]
            prices.append((machine, length, price))
        else:
            job = int(left.argmax())
        left[job] = False
        loads -= times[:, job]
        last_first.append(job)
    return last_first[::-1], prices


def _fullest_machines(run: AnyRun) -> Document | None:
    """Price each prefix of the primal-dual order on the machine that it fills most."""
    order, prices = order_and_prices(run.instance)
    prefixes = [[i, length, int(Fraction(price) * _SCALE)] for i, length, price in prices if price]
    witness = {"kind": "priced-ends", "scale": 2 * _SCALE}
    return witness | {"order": order, "prefixes": prefixes} if prefixes else None


def smith_rates(instance: Precedence) -> tuple[dict[int, int], dict[tuple[int, int], int]]:
    """Return each job's weight over its time, once it has lent its predecessors what it can.

    Jobs that take no time are left out. The loans come second.
    """
    weights = [int(slope * _SCALE) for slope in _slopes(instance)]
    times = scaled(instance.times, instance.time_scale)
    arcs = [(j, k) for k in instance.topological_order for j in instance.after[k]]
    loans = lend_weights(weights, times, arcs)
    return {job: weights[job] // time for job, time in enumerate(times) if time}, loans


def _one_fast_machine(run: AnyRun) -> Document | None:
    """Price each prefix of Smith's order, as on one machine that is as fast as all together."""
    (rates, loans), factor = smith_rates(run.instance), 2 * run.instance.machines
    order = sorted((job for job in rates if rates[job] > 0), key=rates.__getitem__, reverse=True)
    falls = [first - second for first, second in pairwise([*map(rates.__getitem__, order), 0])]
    prefixes = [[length, fall] for length, fall in enumerate(falls, 1) if fall]
    links = [[*arc, factor * loan] for arc, loan in loans.items()]
    witness = {"kind": "priced-ends", "scale": factor * _SCALE, "links": links}
    return witness | {"order": order, "prefixes": prefixes} if prefixes else None


def _critical_paths(run: AnyRun) -> Document:
    """Let each job wait only for its ancestors."""
    return {"kind": "priced-ends", "heads": raise_heads(WholeDag(run.instance))[1]}


def _priced_ends(run: AnyRun) -> Document | None:
    """Search for prices. They get coarser with more jobs, and then leave a small gap as it is."""
    instance = run.instance
    if not 1 < instance.tasks <= _MOST_PRICED_JOBS:
        return None
    if instance.tasks > _FEW_JOBS:
        quick = (_one_fast_machine if isinstance(instance, Precedence) else _fullest_machines)(run)
        small_gap = min(instance.tasks * _GAP_A_JOB, Fraction(1, 10)) * run.cost
        if quick and run.cost - certified_bound(instance, quick) <= small_gap:
            return None
    from schedverify.problems.shared.preemptive.prices import priced_witness

    ends = instance.completion_times(run.schedule)
    return priced_witness(instance, sorted(instance.jobs, key=ends.__getitem__))


def _slopes(instance: Preemptive) -> list[Number]:
    """Return the most that each job's cost is sure to rise, in the end, for each step of delay."""
    return [
        0 if cost.kind == "steps" else divide(cost.weight, instance.time_scale)
        for cost in instance.costs
    ]


OF_SHOPS = (
    Bound("earliest-ends", ConcurrentShop.problem, lambda _: {"kind": "priced-ends"}),
    Bound("fullest machines", ConcurrentShop.problem, _fullest_machines, effort=1),
    Bound("priced-ends", ConcurrentShop.problem, _priced_ends, effort=2),
)
OF_PRECEDENCE = (
    Bound("critical-paths", Precedence.problem, _critical_paths),
    Bound("one fast machine", Precedence.problem, _one_fast_machine, effort=1),
    Bound("priced-ends", Precedence.problem, _priced_ends, effort=2),
)
