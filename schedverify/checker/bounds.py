"""Which kind of witness bounds which problem."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from . import completion_bounds, graph_bounds, makespan_bounds, precedence_bounds, shop_bounds
from .instances import Instance
from .shops import FLEXIBLE, MAX_CELLS, NAMED, SHOPS, UNRELATED, Shop, distinct, read_shop
from .three_field import bounds as three_field_bounds
from .values import InvalidCertificateError, Number, record, require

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
_NAMED_FOR = {
    "Cmax": "makespan",
    **dict.fromkeys(("sum C", "sum wC", "sum F", "sum wF"), "weighted-completion"),
}


def check_bound(instance: Instance, witness: Any) -> Number:
    """Return the bound on the optimum that a witness proves, or refuse the witness.

    It is a lower bound, or an upper one where the objective is maximised.
    """
    require(type(witness) is dict and type(witness.get("kind")) is str, "the witness has no kind")
    if witness["kind"] == "reduction":
        inner = record(witness, "the witness", ["kind", "problem", "witness"])["witness"]
        require(
            type(inner) is dict and inner.get("kind") != "reduction",
            "the reduction is empty or nested",
        )
        return check_bound(reduced(instance, witness["problem"]), inner)
    if isinstance(instance, Shop) and instance.problem not in NAMED:
        return three_field_bounds.check_bound(instance, witness)
    if isinstance(instance, Shop) and (instance.objective, witness["kind"]) == (
        "bins",
        "dual-feasible",
    ):
        return makespan_bounds.dual_feasible(instance, witness)
    if witness["kind"] in ("zero", "trivial"):
        record(witness, "the witness", ["kind"])
        return 0
    key = (instance.problem, witness["kind"])
    require(key in KINDS, f"{instance.problem} has no witness of kind {witness['kind']!r}")
    return KINDS[key](instance, witness)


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
        is_plain = shop.environment not in SHOPS and {*shop.constraints} <= {"M", "p=1"}
        require(is_plain and _NAMED_FOR.get(shop.objective) == problem, refusal)
        if shop.environment == "Q":
            require(shop.machines * len(jobs) <= MAX_CELLS, "the instance is too large")
            jobs = [job._replace(sizes={i: shop.time(job, i) for i in job.sizes}) for job in jobs]
    empty = read_shop({"problem": problem, "machines": shop.machines, "jobs": []})
    return replace(empty, jobs=jobs, order=shop.order)
