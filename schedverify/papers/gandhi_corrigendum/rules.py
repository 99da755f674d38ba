"""The paper's lemmas as comparisons on one run, transcribed as printed, and their controls."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

from schedverify import (
    Comparison,
    Migration,
    Property,
    Rule,
    Run,
    instead,
    none_of,
    optimum,
    tightened,
    weakened,
)
from schedverify.exact.numbers import Number, divide
from schedverify.exact.surds import sqrt
from schedverify.papers.gandhi_corrigendum.algorithm import LP_WAIT, PRINTED, Waiting, profiles
from schedverify.papers.gandhi_corrigendum.relaxation import solve_relaxation
from schedverify.papers.gandhi_corrigendum.simulator import simulate
from schedverify.problems.migration.instance import vertex_completion_times
from schedverify.problems.shared.graphs.schedules import from_starts

WaitRun: TypeAlias = Run[Migration, Waiting]
Comparisons = Iterator[Comparison]

_MOST_SOLVED_EDGES = 8


class LastEdge(NamedTuple):
    """The quantities of the paper's Table 1, for a vertex u and its last edge e_u = (u, v).

    The paper sets edges of no length aside, so they are never e_u and never in B.
    """

    name: str
    end: Number  # the completion time of e_u
    lp_value: Number  # C*_u
    wait: Number  # W of e_u
    x_v: Number  # p(S_e(v)) + p(B_e(v))
    lam: Number  # p(S_e(v)) / C*_u
    rho: Number  # C*_l / C*_u, where l has the largest LP value in B_e(v); 0 if that is empty
    top_wait: Number  # W_l; the largest, if several edges could be l


# Six lemmas read the same quantities.
_KNOWN: WeakKeyDictionary[Waiting, tuple[object, list[LastEdge]]] = WeakKeyDictionary()


def last_edges(run: WaitRun) -> list[LastEdge]:
    """Return the quantities of each vertex that has an edge of positive length."""
    known = _KNOWN.get(run.details)
    if known is None or known[0] is not run.schedule:
        known = _KNOWN[run.details] = (run.schedule, _measure(run))
    return known[1]


def _measure(run: WaitRun) -> list[LastEdge]:
    instance, waits, relaxation = run.instance, run.details.waits, run.details.relaxation
    lengths, edge_values = instance.lengths, relaxation.edge_values
    ends = instance.completion_times(run.schedule)
    at = profiles(instance, relaxation)
    found = []
    for u, edges in enumerate(instance.incident):
        last = max((e for e in edges if lengths[e]), key=ends.__getitem__, default=None)
        if last is None:
            continue
        value, at_v = relaxation.vertex_values[u], at[instance.other_end(last, u)]
        small = at_v.count_by(value)
        overtaking = [f for f in at_v.edges[small:] if ends[f] < ends[last] and lengths[f]]
        top, top_wait = max(((edge_values[f], waits[f]) for f in overtaking), default=(0, 0))
        x_v = at_v.loads[small] + sum(lengths[f] for f in overtaking)
        name, lam, rho = (
            instance.vertex_name(u),
            divide(at_v.loads[small], value),
            divide(top, value),
        )
        found.append(LastEdge(name, ends[last], value, waits[last], x_v, lam, rho, top_wait))
    return found


def is_printed(run: WaitRun) -> bool:
    return run.details.parameters == PRINTED


def is_printed_on_open_shop(run: WaitRun) -> bool:
    """Is the graph simple and bipartite, without releases, and one side of it weightless?"""
    graph = run.instance
    if not (is_printed(run) and graph.is_simple and graph.sides) or any(graph.releases):
        return False
    return len({side for side, w in zip(graph.sides, graph.weights, strict=True) if w}) <= 1


def lp_relaxation(run: WaitRun) -> Comparisons:
    """The LP's value is at most this schedule's cost."""
    instance, relaxation = run.instance, run.details.relaxation
    weighted = zip(instance.weights, relaxation.vertex_values, strict=True)
    yield Comparison("LP value against the cost", sum(w * c for w, c in weighted), run.cost)


def lp_against_optimum(instance: Migration, value: Number | None = None) -> Comparisons:
    """On a small instance, the LP's value is at most the optimum. Another `value` is a control."""
    if instance.tasks <= _MOST_SOLVED_EDGES:
        value = solve_relaxation(instance).value if value is None else value
        yield Comparison("LP value against the optimum", value, optimum(instance).cost)


def lp_is_feasible(run: WaitRun) -> Comparison:
    """The other lemmas, and a refutation of the theorem, speak only of a solution of (1)-(4)."""
    return none_of("constraints that the LP solution breaks", _broken_constraints(run))


def _broken_constraints(run: WaitRun) -> Iterator[str]:
    instance, relaxation = run.instance, run.details.relaxation
    for edge, value in enumerate(relaxation.edge_values):
        if value < instance.releases[edge] + instance.lengths[edge]:
            yield f"(1) at {instance.task_name(edge)}"
    for vertex, at in enumerate(profiles(instance, relaxation)):
        if relaxation.vertex_values[vertex] < max([at.loads[-1], *at.values]):
            yield f"(2) or (3) at {instance.vertex_name(vertex)}"
        # If any set breaks (4), then so does a prefix in the order of LP values.
        rows = zip(at.edges, at.values, at.loads[1:], strict=True)
        if min(accumulate((instance.lengths[e] * (c - end) for e, c, end in rows), initial=0)) < 0:
            yield f"(4) at {instance.vertex_name(vertex)}"


def lemma_2_1(run: WaitRun) -> Comparisons:
    """Lemma 2.1 and Corollary 2.2 hold at every vertex and all times of the LP solution."""
    for vertex, at in enumerate(profiles(run.instance, run.details.relaxation)):
        name = run.instance.vertex_name(vertex)
        for t1, t2 in at.tightest_pairs():
            lam1, load = at.load_by(t1), at.load_by(t2)
            radicand = t2 * t2 - 2 * lam1 * (t2 - t1)
            yield _under_root(f"{name}, t1 = {t1}, t2 = {t2}", load - lam1, t2 - lam1, radicand)
            yield Comparison(f"{name}, t = {t2}", load, 2 * t2)


def _under_root(where: str, left: Number, base: Number, radicand: Number) -> Comparison:
    """Compare left with base + sqrt(radicand). A negative radicand is itself the failure."""
    if radicand < 0:
        return Comparison(f"{where}, the radicand", 0, radicand)
    return Comparison(where, left, base + sqrt(radicand))


def release_times(run: WaitRun) -> Comparisons:
    """With alpha + beta >= 1, no edge starts before its release."""
    for edge, start, _, _ in run.schedule.pieces:
        if release := run.instance.releases[edge]:
            yield Comparison(run.instance.task_name(edge), release, start)


def lemma_4_1(run: WaitRun) -> Comparisons:
    """A vertex ends by its last edge's wait, plus its LP value, plus X_v."""
    for u in last_edges(run):
        yield Comparison(u.name, u.end, u.wait + u.lp_value + u.x_v)


def lemma_4_2(run: WaitRun) -> Comparisons:
    """A vertex's last edge waits at most alpha + beta max(1, lambda) times its LP value."""
    alpha, beta = run.details.parameters
    for u in last_edges(run):
        yield Comparison(u.name, u.wait, (alpha + beta * max(1, u.lam)) * u.lp_value)


def lemma_4_3(run: WaitRun) -> Comparisons:
    """Where B is empty, a vertex ends by alpha + 2 beta + 3 (4.33) times its LP value."""
    alpha, beta = run.details.parameters
    for u in last_edges(run):
        if not u.rho:
            yield Comparison(u.name, u.end, (alpha + 2 * beta + 3) * u.lp_value)


def _overtaken(run: WaitRun) -> list[LastEdge]:
    """Return the vertices whose set B is not empty, which are those with rho > 1."""
    return [u for u in last_edges(run) if u.rho]


def lemma_4_4(run: WaitRun) -> Comparisons:
    """Where rho > 1, Lemma 2.1 bounds X_v, whatever the wait function."""
    for u in _overtaken(run):
        radicand = u.rho**2 - 2 * u.lam * (u.rho - 1)
        yield _under_root(u.name, u.x_v, u.rho * u.lp_value, radicand * u.lp_value**2)


def lemma_4_5(run: WaitRun) -> Comparisons:
    """Where B is not empty, its top edge l waits at most C*_u - 1 longer than e_u."""
    step = divide(1, run.instance.time_scale)
    for u in _overtaken(run):
        yield Comparison(u.name, u.top_wait, u.wait + u.lp_value - step)


def inequality_8(run: WaitRun) -> Comparisons:
    """Where B is not empty, its top edge l waits at least alpha rho C*_u + beta X_v - 1."""
    alpha, beta = run.details.parameters
    step = divide(1, run.instance.time_scale)
    for u in _overtaken(run):
        yield Comparison(u.name, alpha * u.rho * u.lp_value + beta * u.x_v - step, u.top_wait)


def lemma_4_6(run: WaitRun) -> Comparisons:
    """Where B is not empty, wait function (5) bounds X_v."""
    alpha, beta = run.details.parameters
    for u in _overtaken(run) if beta else ():
        factor = divide(1 + alpha * (1 - u.rho) + beta * max(1, u.lam), beta)
        yield Comparison(u.name, u.x_v, factor * u.lp_value)


def every_vertex_within(ratio: Fraction, run: WaitRun) -> Comparisons:
    instance, values = run.instance, run.details.relaxation.vertex_values
    for vertex, end in enumerate(vertex_completion_times(instance, run.schedule)):
        if instance.incident[vertex]:
            yield Comparison(instance.vertex_name(vertex), end, ratio * values[vertex])


def _short_waits(run: WaitRun) -> WaitRun:
    instance, values = run.instance, run.details.relaxation.edge_values
    waits = [3 * wait // 4 for wait in run.details.waits]
    starts = simulate(instance, waits, sorted(range(instance.tasks), key=values.__getitem__))
    return replace(run, schedule=from_starts(instance, starts))


def _from_the_last_release(graph: Migration, _: object) -> Comparisons:
    ends = (
        max((graph.releases[e] for e in edges), default=0) + sum(graph.lengths[e] for e in edges)
        for edges in graph.incident
    )
    return lp_against_optimum(graph, sum(map(mul, graph.weights, ends)))


def _without_lambda(run: WaitRun) -> Iterator[Comparison]:
    for u in last_edges(run):
        yield Comparison(u.name, u.wait, sum(run.details.parameters) * u.lp_value)


def _without_overtaking(run: WaitRun) -> Iterator[Comparison]:
    for u in last_edges(run):
        yield Comparison(u.name, u.end, u.wait + u.lp_value + u.lam * u.lp_value)


FALSE_CONSTRAINT = instead(
    "an LP that counts each load from the vertex's last release", Property(_from_the_last_release)
)
SHORT_WAITS = weakened("waits cut by a quarter", _short_waits)
WITHOUT_B = instead("X_v without the edges of B", Rule((LP_WAIT,), _without_overtaking))
WITHOUT_LAMBDA = instead("1 in place of max(1, lambda)", Rule((LP_WAIT,), _without_lambda))
BY_A_THIRD = tightened("the bound cut by a third", Fraction(2, 3))
