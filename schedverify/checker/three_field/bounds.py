"""Which kind of witness bounds which objective, the trivial bound, and rounding."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import gcd, lcm
from typing import Any

from ..shops import OBJECTIVES, OF_LOADS, Shop, cost_of_ends, cost_of_loads, distinct
from ..values import Number, quotient, record, require
from . import load_bounds, max_bounds, sum_bounds
from .relaxation import spans
from .time_prices import time_prices

MAXIMA = ["Cmax", "Lmax"]
LINEAR = ["sum C", "sum wC", "sum F", "sum wF", "sum T", "sum wT"]


def _zero(_: Shop, witness: dict[str, Any]) -> Number:
    record(witness, "the witness", ["kind"])
    return 0


def _trivial(instance: Shop, witness: dict[str, Any]) -> Number:
    """Each job ends as early as its predecessors let it: for `Cmax`, the critical path."""
    record(witness, "the witness", ["kind"])
    if instance.objective == "Cmin":
        return load_bounds.average_load(instance, witness)
    if instance.objective in OF_LOADS:
        return cost_of_loads(instance, instance.ready)
    pairs = zip(spans(instance), instance.jobs, strict=True)
    return cost_of_ends(instance, (span.leave + job.tail for span, job in pairs))


KINDS: dict[str, tuple[Callable[[Shop, dict[str, Any]], Number], list[str]]] = {
    "zero": (_zero, [name for name in OBJECTIVES if name not in ("Cmin", "Lmax")]),
    "trivial": (_trivial, OBJECTIVES),
    "window": (max_bounds.window, MAXIMA),
    "pigeonhole": (max_bounds.pigeonhole, MAXIMA),
    "neighbours": (max_bounds.neighbours, MAXIMA),
    "shortest-first": (sum_bounds.shortest_first, ["sum C", "sum F", "sum T"]),
    "busy-times": (sum_bounds.busy_times, LINEAR),
    "time-prices": (time_prices, [*LINEAR, "sum U", "sum wU"]),
    "average-load": (load_bounds.average_load, ["Cmin"]),
    "tangents": (load_bounds.tangents, ["sum L^2"]),
}


def check_bound(instance: Shop, witness: dict[str, Any]) -> Number:
    """Return the bound that a witness proves: an upper one for `Cmin`, else a lower one."""
    kind = witness["kind"]
    known = kind in KINDS and instance.objective in KINDS[kind][1]
    require(known, f"{instance.problem} has no witness of kind {kind!r}")
    bound, step = KINDS[kind][0](instance, witness), cost_step(instance)
    if not step:
        return bound
    steps = bound // step if instance.objective == "Cmin" else -(-bound // step)
    return quotient(steps * step, 1)


def cost_step(instance: Shop) -> Number:
    """Return a number of which the optimum is a whole multiple, or 0 if none is known.

    Starting each piece as early as its order allows raises no cost, and leaves every time a sum
    of the instance's own. So does preempting on one machine, by the order of the ends.
    """
    weight = _divisor(job.weight for job in instance.jobs)
    if instance.objective.endswith("U"):
        return weight
    if "pmtn" in instance.constraints and instance.environment != "1":
        return 0
    sizes = _divisor(size for job in instance.jobs for size in distinct(job.sizes))
    times = {sizes * _divisor(Fraction(1, speed) for speed in set(instance.speeds))}
    for job in instance.jobs:
        times.update((job.release, job.tail, job.due), (time for _, time in job.route))
    time = _divisor([*times, *instance.ready])
    return time * time if instance.objective == "sum L^2" else time * weight


def _divisor(numbers: Iterable[Number]) -> Number:
    """The greatest common divisor of rationals."""
    values = set(numbers)
    return quotient(gcd(*(x.numerator for x in values)), lcm(*(x.denominator for x in values)))
