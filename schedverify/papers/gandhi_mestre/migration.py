"""Algorithms for the weighted sum of vertex completion times.

Source: Gandhi and Mestre, "Combinatorial Algorithms for Data Migration to Minimize Average
Completion Time", section 2.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt

from schedverify import Algorithm, Migration, NotApplicableError, Run, Ties
from schedverify.exact.numbers import Number, divide
from schedverify.papers.gandhi_corrigendum.relaxation import Relaxation, solve_relaxation
from schedverify.papers.gandhi_corrigendum.simulator import simulate
from schedverify.papers.gandhi_mestre.choices import earliest_starts, edge_order
from schedverify.papers.gandhi_mestre.labelling import Dual, Labelling, label_vertices, load_dual
from schedverify.problems.shared.graphs.schedules import from_starts

_ROUNDED = "The dual multipliers were rounded down to keep them short; the guarantee still holds."


@dataclass(frozen=True)
class Labelled:
    """The labels, and the two lower bounds of the analysis: the dual and the sum of w_v d(v)."""

    labelling: Labelling
    dual: Dual
    dual_value: Number
    load_value: Number


def primal_dual(instance: Migration, ties: Ties) -> Run[Migration, Labelled]:
    """Label the vertices, then give each edge its earliest free slot in the order of the labels.

    Within 3 of the optimum for unit lengths, in near-linear time on sparse graphs. Parallel
    edges count as so many neighbours, which keeps the guarantee.
    """
    _require_unit_lengths(instance, "primal-dual")
    labelling = label_vertices(instance, ties, with_loads=False)
    order = order_by_labels(instance, labelling.labels, ties)
    return _labelled_run(instance, labelling, earliest_starts(instance, order))


def primal_dual_wait(instance: Migration, ties: Ties) -> Run[Migration, Labelled]:
    """Label the vertices, then let each edge wait in proportion to the work labelled before it.

    Within 3 + 2 sqrt 2 of the optimum for any lengths, in near-linear time on sparse graphs.
    The paper states this result without its algorithm, which is our reconstruction.
    """
    _require_no_releases(instance, "primal-dual-wait")
    labelling = label_vertices(instance, ties, with_loads=True)
    waits = [divide(w, instance.time_scale) for w in waits_in_steps(instance, labelling.labels)]
    order = order_by_labels(instance, labelling.labels, Ties())
    if not ties.fixed:
        order = ties.order(order)
    return _labelled_run(instance, labelling, simulate(instance, waits, order))


def lp_list(instance: Migration, ties: Ties) -> Run[Migration, Relaxation]:
    """Kim's algorithm: give each edge its earliest free slot, in the order of an LP optimum.

    Within 3 of the optimum for unit lengths. The linear program takes nearly all the time.
    """
    _require_unit_lengths(instance, "lp-list")
    relaxation = solve_relaxation(instance)
    order = edge_order(instance, relaxation.edge_values.__getitem__, ties)
    schedule = from_starts(instance, earliest_starts(instance, order))
    return Run(instance, schedule, relaxation, relaxation.witness)


def greedy(instance: Migration, ties: Ties) -> Run[Migration, None]:
    """Start each edge as early as possible, in any order; by default the instance's.

    It takes every instance, and can lose a factor that grows as the cube root of their size.
    """
    starts = earliest_starts(instance, edge_order(instance, lambda _: 0, ties))
    return Run(instance, from_starts(instance, starts), None)


def order_by_labels(instance: Migration, labels: Sequence[Number], ties: Ties) -> list[int]:
    """Sort the edges by their ends' smaller label, then by the larger."""
    rank = {label: place for place, label in enumerate(sorted(set(labels)))}
    ranks, count = [rank[label] for label in labels], len(rank)
    keys = [
        ranks[u] * count + ranks[v] if ranks[u] < ranks[v] else ranks[v] * count + ranks[u]
        for u, v in instance.edges
    ]
    return edge_order(instance, keys.__getitem__, ties)


def waits_in_steps(instance: Migration, labels: Sequence[Number]) -> list[int]:
    """Return max(A(u, v), A(v, u))/sqrt 2 for each edge (u, v), rounded down to whole steps.

    A(v, u) is the length of the edges at v whose other end has a label of at most l(u).
    """
    ahead: list[Number] = [0] * instance.tasks
    for vertex, edges in enumerate(instance.incident):
        labelled = sorted((labels[instance.other_end(edge, vertex)], edge) for edge in edges)
        up_to: dict[Number, Number] = {}
        total: Number = 0
        for label, edge in labelled:
            up_to[label] = total = total + instance.lengths[edge]
        for label, edge in labelled:
            ahead[edge] = max(ahead[edge], up_to[label])
    return [isqrt(int(work * instance.time_scale) ** 2 // 2) for work in ahead]


def _labelled_run(
    instance: Migration, labelling: Labelling, starts: Sequence[Number]
) -> Run[Migration, Labelled]:
    dual, loads = Dual.of(instance, labelling), load_dual(instance)
    details = Labelled(labelling, dual, dual.value(), loads.value())
    # The analysis uses both bounds, so the larger one certifies the guarantee.
    witness = (dual if details.dual_value >= details.load_value else loads).witness()
    facts = {"dual_value": str(details.dual_value), "load_bound": str(details.load_value)}
    notes = (_ROUNDED,) if labelling.grain else ()
    return Run(instance, from_starts(instance, starts), details, witness, notes, facts)


def _require_no_releases(instance: Migration, name: str) -> None:
    for edge, release in enumerate(instance.releases):
        if release:
            raise NotApplicableError(
                f"{name} takes no release times, but {instance.task_name(edge)} has one; "
                "lp-wait-repaired and greedy take them"
            )


def _require_unit_lengths(instance: Migration, name: str) -> None:
    _require_no_releases(instance, name)
    for edge, length in enumerate(instance.lengths):
        if length != 1:
            raise NotApplicableError(
                f"{name} needs unit lengths, but {instance.task_name(edge)} has length {length}; "
                "primal-dual-wait and lp-wait-repaired take any lengths"
            )


PRIMAL_DUAL = Algorithm(
    "primal-dual",
    "migration",
    "labels from a dual solution, then earliest free slots; unit lengths; within 3",
    primal_dual,
    preference=10,
    family="unit",
)
PRIMAL_DUAL_WAIT = Algorithm(
    "primal-dual-wait",
    "migration",
    "labels from a dual solution, then waits; any lengths, no releases; within 5.83",
    primal_dual_wait,
    preference=30,
    family="open-shop",
)
LP_LIST = Algorithm(
    "lp-list",
    "migration",
    "Kim's earliest free slots in LP order; unit lengths; within 3",
    lp_list,
    family="unit",
)
GREEDY = Algorithm(
    "greedy",
    "migration",
    "each edge as early as possible, in the given order; any instance; no constant ratio",
    greedy,
    preference=90,
)
