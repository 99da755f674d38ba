"""The lemmas, as comparisons on one run in near-linear time, and faults that they must catch."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import comb

from schedverify import (
    Comparison,
    EdgeSum,
    Guarantee,
    Migration,
    Run,
    Schedule,
    none_of,
    weakened,
)
from schedverify.claims.algorithm import AnyRun
from schedverify.exact.numbers import Number, divide
from schedverify.exact.surds import sqrt
from schedverify.papers.gandhi_corrigendum.relaxation import Relaxation
from schedverify.papers.gandhi_mestre.bounds import Split
from schedverify.papers.gandhi_mestre.choices import earliest_starts
from schedverify.papers.gandhi_mestre.edge_sum import full_until
from schedverify.papers.gandhi_mestre.labelling import Dual, vertex_loads
from schedverify.papers.gandhi_mestre.migration import Labelled
from schedverify.papers.shared import with_details
from schedverify.problems.migration.instance import vertex_completion_times
from schedverify.problems.shared.graphs.schedules import from_starts

ROOT_TWO = sqrt(2)
_BETA = ROOT_TWO * divide(1, 2)


def dual_is_feasible(run: Run[Migration, Labelled]) -> Iterator[Comparison]:
    """Constraint (2), recomputed from the multipliers."""
    graph, dual = run.instance, run.details.dual
    multipliers = [y for chain in dual.chains for _, y in chain.prefixes]
    multipliers += dual.on_loads.values()
    yield none_of("negative multipliers", (y for y in multipliers if y < 0))
    for charge, weight, vertex in _distinct(dual.charges(), graph.weights):
        yield Comparison(f"the charge to {graph.vertex_name(vertex)}", charge, weight)


def bounds_below_cost(run: Run[Migration, Labelled]) -> Iterator[Comparison]:
    """The two lower bounds hold of every schedule, and so of the run's own."""
    yield Comparison("the dual against the cost", run.details.dual_value, run.cost)
    yield Comparison("the weighted degrees against the cost", run.details.load_value, run.cost)


def lemma_1(run: Run[Migration, Labelled]) -> Iterator[Comparison]:
    """Each vertex with an edge ends by l(v) + |E(v)| - 1."""
    return ends_by_label(run.instance, run.schedule, run.details.labelling.labels)


def ends_by_label(
    graph: Migration, schedule: Schedule, labels: Sequence[Number]
) -> Iterator[Comparison]:
    """Lemma 1 for any labels."""
    bounds = [label + len(edges) - 1 for label, edges in zip(labels, graph.incident, strict=True)]
    for end, bound, vertex in _distinct(vertex_completion_times(graph, schedule), bounds):
        if graph.incident[vertex]:
            yield Comparison(f"the end of {graph.vertex_name(vertex)}", end, bound)


def within_the_bounds(run: Run[Migration, Labelled]) -> Iterator[Comparison]:
    """The run's own two bounds certify the ratio 3."""
    bound = 2 * run.details.dual_value + run.details.load_value
    yield Comparison("the cost against twice the dual plus the load bound", run.cost, bound)


def ends_by_label_and_load(run: Run[Migration, Labelled]) -> Iterator[Comparison]:
    """Each vertex ends by (1 + beta) l(v) + (1 + 1/beta) d(v)."""
    graph = run.instance
    ends, keys = vertex_completion_times(graph, run.schedule), run.details.labelling.labels
    latest: dict[tuple[Number, Number], int] = {}
    for vertex, key in enumerate(zip(keys, vertex_loads(graph), strict=True)):
        if ends[vertex] >= ends[latest.get(key, vertex)]:
            latest[key] = vertex
    for (label, load), vertex in latest.items():
        bound = (_BETA * (label + 2 * load) + (label + load)) * graph.time_scale
        where = f"the end of {graph.vertex_name(vertex)}, in steps of 1/{graph.time_scale}"
        yield Comparison(where, ends[vertex] * graph.time_scale, bound)


def within_three_lp_values(run: Run[Migration, Relaxation]) -> Iterator[Comparison]:
    """Kim's analysis: each vertex ends by three times its LP value."""
    ends = vertex_completion_times(run.instance, run.schedule)
    for end, value, vertex in _distinct(ends, run.details.vertex_values):
        yield Comparison(f"the end of {run.instance.vertex_name(vertex)}", end, 3 * value)


def is_strongly_minimal(run: Run[EdgeSum, Split]) -> Comparison:
    """The schedule is strongly minimal."""
    return full_ends(run.instance, run.instance.completion_times(run.schedule))


def full_ends(graph: EdgeSum, slots: Sequence[Number]) -> Comparison:
    """Definition 1: an edge in slot i has an end that is matched in every earlier slot."""
    full = full_until(graph, slots)
    loose = (e for e, (u, v) in enumerate(graph.edges) if slots[e] > max(full[u], full[v]))
    return none_of("edges with no full end", map(graph.task_name, loose))


def within_the_charging(run: Run[EdgeSum, Split]) -> Iterator[Comparison]:
    """Each vertex pays at most sqrt 2 times its budget. All is paid, and the budgets certify it."""
    graph, slots = run.instance, run.instance.completion_times(run.schedule)
    full, payments, budgets = full_until(graph, slots), [], []
    for vertex, edges in enumerate(graph.incident):
        assigned = [e for e in edges if slots[e] <= full[vertex]]
        whole = [e for e in assigned if slots[e] > full[graph.other_end(e, vertex)]]
        payments.append(sum(slots[e] for e in assigned + whole))
        budgets.append(comb(len(assigned) + 1, 2) + comb(len(whole) + 1, 2))
    for payment, budget, vertex in _distinct(payments, budgets):
        where = f"twice the payment of {graph.vertex_name(vertex)}"
        yield Comparison(where, payment, ROOT_TWO * budget)
    yield Comparison("the slots against all payments", sum(slots), divide(sum(payments), 2), "==")
    certified = divide(sum(budgets) * max(graph.weights, default=0), 2)
    yield Comparison("the budgets against the certificate", certified, run.details.value(), "==")


def within_twice_the_split(run: Run[EdgeSum, Split]) -> Iterator[Comparison]:
    """An edge's slot is below the sum of its ranks at its two ends."""
    yield Comparison("the cost against twice the even split", run.cost, 2 * run.details.value())


def makespan_within_two(run: Run[EdgeSum, Split]) -> Iterator[Comparison]:
    """No schedule ends before the largest degree."""
    last = max((piece.end for piece in run.schedule.pieces), default=0)
    degree = max(map(len, run.instance.incident), default=0)
    yield Comparison("the last slot against twice the largest degree", last, 2 * degree)


def _distinct(
    lefts: Sequence[Number], rights: Sequence[Number]
) -> Iterator[tuple[Number, Number, int]]:
    """Yield each pair of values once, with a position. Large graphs repeat a few pairs."""
    positions = {pair: place for place, pair in enumerate(zip(lefts, rights, strict=True))}
    return ((left, right, place) for (left, right), place in positions.items())


def _in_order(run: AnyRun, key: Callable[[int], Number] = int) -> AnyRun:
    order = sorted(range(run.instance.tasks), key=key)
    return replace(run, schedule=from_starts(run.instance, earliest_starts(run.instance, order)))


def _lightest_first(run: AnyRun) -> AnyRun:
    return _in_order(run, run.instance.weights.__getitem__)


def _with_inflated_dual(run: AnyRun) -> AnyRun:
    labelling = run.details.labelling
    raises = [each for each in labelling.rounds if each.amount]
    later = [each._replace(amount=2 * each.amount) for each in raises[1:]]
    dual = Dual.of(run.instance, replace(labelling, rounds=[*raises[:1], *later]))
    return with_details(run, dual=dual, dual_value=dual.value())


def _serial(run: AnyRun) -> AnyRun:
    return replace(run, schedule=from_starts(run.instance, range(run.instance.tasks)))


RAISED_TOO_FAR = weakened("each dual raise after the first doubled", _with_inflated_dual)
AS_LISTED = weakened("earliest free slots in the order given", _in_order)
ONE_AT_A_TIME = weakened("one edge a slot", _serial)
SERIAL = weakened("one edge a slot", _serial, Guarantee)
LIGHTEST_FIRST = weakened("the lightest edges first", _lightest_first, Guarantee)
