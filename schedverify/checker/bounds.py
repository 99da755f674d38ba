"""Which kind of witness bounds which problem; reductions, the trivial bound, and rounding."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm
from typing import Any

from . import (
    completion_bounds,
    graph_bounds,
    makespan_bounds,
    precedence_bounds,
    shop_bounds,
    shops,
)
from .instances import Instance
from .shops import FLEXIBLE, NAMED, OBJECTIVES, UNRELATED, Shop, distinct
from .three_field import max_bounds, sum_bounds
from .three_field.relaxation import spans
from .values import InvalidCertificateError, Number, quotient, record, require

_MAXIMA = ["Cmax", "Lmax"]
_SUMS = ["sum C", "sum wC", "sum F", "sum wF"]
_LINEAR = [*_SUMS, "sum T", "sum wT"]


def _zero(_: Instance, witness: dict[str, Any]) -> Number:
    record(witness, "the witness", ["kind"])
    return 0


def _trivial(instance: Shop, witness: dict[str, Any]) -> Number:
    """Each job ends as early as its predecessors let it: for `Cmax`, the critical path."""
    record(witness, "the witness", ["kind"])
    if instance.objective == "Cmin":
        return max_bounds.average_load(instance, witness)
    if instance.objective in shops.OF_LOADS:
        return shops.cost_of_loads(instance, instance.ready)
    pairs = zip(spans(instance), instance.jobs, strict=True)
    return shops.cost_of_ends(instance, (span.leave + job.tail for span, job in pairs))


KINDS: dict[tuple[str, str], Callable[[Any, dict[str, Any]], Number]] = {
    ("migration", "edge-sets"): graph_bounds.edge_sets,
    ("migration", "stragglers"): graph_bounds.stragglers,
    ("edge-sum", "edge-sets"): graph_bounds.edge_sets,
    ("makespan", "deadline"): makespan_bounds.deadline,
    ("makespan", "pigeonhole"): makespan_bounds.pigeonhole,
    ("weighted-completion", "smith-order"): completion_bounds.smith_order,
    ("weighted-completion", "configurations"): completion_bounds.configurations,
    ("concurrent-shop", "priced-ends"): shop_bounds.priced_ends,
    ("precedence", "priced-ends"): precedence_bounds.priced_ends,
    ("precedence", "time-slots"): precedence_bounds.time_slots,
}
THREE_FIELD_KINDS: dict[str, tuple[Callable[[Shop, dict[str, Any]], Number], list[str]]] = {
    "zero": (_zero, [name for name in OBJECTIVES if name not in ("Cmin", "Lmax")]),
    "trivial": (_trivial, OBJECTIVES),
    "window": (max_bounds.window, _MAXIMA),
    "pigeonhole": (max_bounds.pigeonhole, _MAXIMA),
    "neighbours": (max_bounds.neighbours, _MAXIMA),
    "shortest-first": (sum_bounds.shortest_first, ["sum C", "sum F", "sum T"]),
    "busy-times": (sum_bounds.busy_times, _LINEAR),
    "time-prices": (sum_bounds.time_prices, [*_LINEAR, "sum U", "sum wU"]),
    "average-load": (max_bounds.average_load, ["Cmin"]),
    "tangents": (max_bounds.tangents, ["sum L^2"]),
}
_NAMED_FOR = {"Cmax": "makespan"} | dict.fromkeys(_SUMS, "weighted-completion")


def check_bound(instance: Instance, witness: Any) -> Number:
    """Return the bound on the optimum that a witness proves, or refuse the witness.

    It is a lower bound, or an upper one where the objective is maximised.
    """
    require(type(witness) is dict and type(witness.get("kind")) is str, "the witness has no kind")
    kind, problem = witness["kind"], instance.problem
    if kind == "reduction":
        inner = record(witness, "the witness", ["kind", "problem", "witness"])["witness"]
        is_plain = type(inner) is dict and inner.get("kind") != "reduction"
        require(is_plain, "the reduction is empty or nested")
        return check_bound(reduced(instance, witness["problem"]), inner)
    if (is_named := "|" not in problem) and kind in ("zero", "trivial"):
        return _zero(instance, witness)
    if (problem, kind) in KINDS:
        return KINDS[problem, kind](instance, witness)
    if isinstance(instance, Shop) and (problem, kind) == ("bin-packing", "dual-feasible"):
        return makespan_bounds.dual_feasible(instance, witness)
    method, objectives = THREE_FIELD_KINDS.get(kind, (_zero, []))
    if not isinstance(instance, Shop) or is_named or instance.objective not in objectives:
        raise InvalidCertificateError(f"{problem} has no witness of kind {kind!r}")
    bound, step = method(instance, witness), _cost_step(instance)
    if not step:
        return bound
    steps = bound // step if instance.objective == "Cmin" else -(-bound // step)
    return quotient(steps * step, 1)


def reduced(shop: Instance, problem: Any) -> Shop:
    """Instances that two problems share, so that a witness of either bounds the optimum of both.

    A job has the same time on each machine under both names, and the same weight. So both have the
    same schedules, at the same costs.

    Return the instance as one of `problem`, or refuse that.
    """
    require(type(problem) is str, "the problem of a reduction is not a name")
    refusal = f"this instance of {shop.problem} does not reduce to {problem!r}"
    if not isinstance(shop, Shop):
        raise InvalidCertificateError(refusal)
    if (shop.problem, problem) == (FLEXIBLE, UNRELATED):
        return replace(shop, problem=UNRELATED)  # it was read as that
    jobs = list(shop.jobs)
    if shop.problem in NAMED:
        environment, _, objective = problem.partition("||")
        require(environment in ("P", "R") and _NAMED_FOR.get(objective) == shop.problem, refusal)
        for j, job in enumerate(jobs):
            weight, *others = {weight for _, weight in job.choices()}
            require(job.copies == 1 and not others and (weight == 1 or "w" in objective), refusal)
            is_identical = len(job.sizes) == shop.machines and len(distinct(job.sizes)) == 1
            require(is_identical or environment == "R", refusal)
            jobs[j] = job._replace(weight=weight, weights=None)
    else:
        is_plain = shop.environment not in shops.SHOPS and {*shop.constraints} <= {"M", "p=1"}
        require(is_plain and _NAMED_FOR.get(shop.objective) == problem, refusal)
        if shop.environment == "Q":
            require(shop.machines * len(jobs) <= shops.MAX_CELLS, "the instance is too large")
            jobs = [job._replace(sizes={i: shop.time(job, i) for i in job.sizes}) for job in jobs]
    empty = shops.read_shop({"problem": problem, "machines": shop.machines, "jobs": []})
    return replace(empty, jobs=jobs, order=shop.order)


def _cost_step(instance: Shop) -> Number:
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
