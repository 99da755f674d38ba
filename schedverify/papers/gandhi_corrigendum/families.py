"""The instances behind the claims' evidence and the report's figures.

In the two bad families, one vertex ends nearly as late as inequality (11) allows at lambda = 0.
Vertex u has a long edge to x and a unit edge to v. The long edge starts one step before the unit
edge has waited enough. Just as it ends, v's other edges become ready together and run back to back,
so the unit edge gets its last step of waiting only after all of them.
"""

import bisect
import math
import random
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from schedverify import Comparison, Curve, Figure, Migration, Plot, Sketch, Ties
from schedverify.exact.numbers import Number, divide
from schedverify.papers.gandhi_corrigendum.algorithm import (
    LP_WAIT,
    PRINTED,
    REPAIRED,
    Parameters,
    wait_function,
)
from schedverify.papers.gandhi_corrigendum.relaxation import solve_relaxation
from schedverify.papers.gandhi_corrigendum.simulator import simulate
from schedverify.problems.migration.instance import vertex_completion_times

HUNTED_EDGES = 8

_LONG = 10**9


def release_family(blockers: int, long: int, parameters: Parameters = PRINTED) -> Migration:
    """v's `blockers` edges lead to leaves, and releases put their LP values where (4) is tight.

    They are as long as they can be while still ready by the time the long edge ends.
    """
    alpha, beta = parameters

    def lp_value(length: int) -> int:
        return ((blockers + 1) * length + 1) // 2 + 1

    def wait(length: int) -> int:
        return math.floor(alpha * lp_value(length) + beta * (blockers * length + 1))

    length = bisect.bisect_right(range(1, long), _long_edge_end(long, parameters), key=wait)
    return Migration.build(
        [("u", "x"), ("u", "v"), *(("v", f"w{k + 1}") for k in range(blockers))],
        [long, 1] + [length] * blockers,
        [0, 0] + [lp_value(length) - length] * blockers,
        {"u": 100_000 * blockers},
    )


def open_shop_family(machines: int, long: int, parameters: Parameters = PRINTED) -> Migration:
    """The same without releases: v is one of `machines` that all serve 2 * machines - 2 jobs.

    Their operations are equal, so each job's own length plays the part of the release. Job u
    runs on v and on one more machine, x. Machines weigh nothing.
    """
    alpha, beta = parameters
    jobs = [f"w{k + 1}" for k in range(2 * machines - 2)]
    shops = ["v", *(f"v{i + 1}" for i in range(1, machines))]

    def waits(length: int) -> list[int]:
        shared = alpha * machines * length + beta * len(jobs) * length
        return [math.floor(shared + beta), math.floor(shared)]

    end = _long_edge_end(long, parameters)
    length = bisect.bisect_right(range(1, long), end, key=lambda length: waits(length)[0])
    # The unit edge must not make v start a step later than the other machines.
    while length > 1 and len(set(waits(length))) > 1:
        length -= 1
    return Migration.build(
        [("u", "x"), ("u", "v"), *((job, shop) for shop in shops for job in jobs)],
        [long, 1] + [length] * (machines * len(jobs)),
        weights={"u": 100_000 * len(jobs)} | dict.fromkeys(["x", *shops], 0),
    )


def family_limit(parameters: Parameters) -> Number:
    """Return the ratio that both families approach as they grow."""
    alpha, beta = parameters
    return (1 + alpha + beta) * (1 + divide(2, alpha + 2 * beta))


def _long_edge_end(long: int, parameters: Parameters) -> int:
    return math.floor(sum(parameters) * long) + long


def release_members(effort: str) -> Iterator[Migration]:
    """Yield members of the family with releases, the smallest bad one first."""
    yield release_family(11, 1480)
    for blockers in (16, 40) if effort == "quick" else (16, 40, 200, 1000):
        yield release_family(blockers, 1000 * blockers)


def open_shop_members(effort: str) -> Iterator[Migration]:
    for machines in (12,) if effort == "quick" else (12, 20, 40):
        yield open_shop_family(machines, 1000 * machines)


def hunt_starts(parameters: Parameters = PRINTED, blockers: int = 3) -> tuple[Sketch, ...]:
    """Return a small member of the family: in graphs drawn with no aim, B is nearly empty."""
    member = release_family(blockers, 80, parameters)
    rows = zip(member.edges, member.lengths, member.releases, strict=True)
    weights = [80 if name == "u" else 1 for name in member.vertices]
    rest = [1] * (2 * HUNTED_EDGES - len(weights))
    return (Sketch(tuple((*ends, int(p), int(r)) for ends, p, r in rows), (*weights, *rest)),)


@cache
def varied_instances(effort: str) -> tuple[Migration, ...]:
    """Return seeded multigraphs with hubs, and the bad families, on which B is often not empty."""
    chance = random.Random(0)
    instances = [release_family(4, 100), release_family(12, 1461, REPAIRED)]
    instances.append(open_shop_family(4, 500))
    for _ in range(25 if effort == "quick" else 1000):
        order, longest = chance.randint(3, 14), chance.choice([1, 5, 60])
        hubs = [chance.randrange(1 + chance.randrange(order - 1)) for _ in range(2 * order)]
        edges = [(hub, chance.randrange(hub + 1, order)) for hub in hubs]
        latest = chance.choice([0, 4 * longest])
        lengths = [chance.randint(1, longest) for _ in edges]
        releases = [chance.randint(0, latest) for _ in edges]
        weights = {vertex: chance.choice([0, 1, 1, 5, 100]) for vertex in range(order)}
        instances.append(Migration.build(edges, lengths, releases, weights))
    late = [graph for graph in instances[3:] if any(graph.releases)][:8]
    few_edges = (Migration.build(g.edges[:6], g.lengths[:6], g.releases[:6]) for g in late)
    return (*instances, *few_edges)  # Of the last ones, the optimum can be found.


def family_ratio(blockers: int, parameters: Parameters) -> Number:
    """Run the algorithm on a member of the family, and return u's end over its LP value."""
    instance = release_family(blockers, _LONG, parameters)
    run = LP_WAIT.run(instance, **parameters._asdict())
    u = instance.vertices.index("u")
    end = vertex_completion_times(instance, run.schedule)[u]
    return divide(end, run.details.relaxation.vertex_values[u])


def family_closes_in(parameters: Parameters, effort: str) -> Iterator[Comparison]:
    """With k blocking edges, the ratio is below the family's limit, by less than 2/k."""
    limit = family_limit(parameters)
    for blockers in (10, 100, 1000) if effort == "quick" else (10, 100, 1000, 10_000):
        ratio = family_ratio(blockers, parameters)
        yield Comparison(f"k = {blockers}, against the limit", ratio, limit, "<")
        yield Comparison(f"k = {blockers}, the gap", limit - ratio, Fraction(2, blockers))


def same_last_edge(instance: Migration, ties: Ties) -> Iterator[Comparison]:
    """Compare each vertex's last edge under the two halves of (5), with everything else equal."""
    relaxation = solve_relaxation(instance)
    order = ties.order(range(instance.tasks), key=relaxation.edge_values.__getitem__)
    first, second = (
        simulate(instance, wait_function(instance, relaxation, half), order)
        for half in (Parameters(1, 0), Parameters(0, 1))
    )
    for vertex, edges in enumerate(instance.incident):
        if working := [edge for edge in edges if instance.lengths[edge]]:
            where = f"the last edge of {instance.vertex_name(vertex)}, with beta = 0 and alpha = 0"
            last = max(working, key=first.__getitem__), max(working, key=second.__getitem__)
            yield Comparison(where, *last, "==")


def plot_family() -> Plot:
    sizes = (2, 3, 4, 6, 8, 11, 16, 25, 40, 70, 120, 250, 500)
    curves = [
        Curve(name, [(k, float(family_ratio(k, parameters))) for k in sizes])
        for name, parameters in (("lp-wait", PRINTED), ("lp-wait-repaired", REPAIRED))
    ]
    limit = float(family_limit(PRINTED))
    levels = [("claimed 4.958", 4.958), ("repaired 4.981", 4.981), (f"limit {limit:.4f}", limit)]
    return Plot("blocking edges k", "end of u / its LP value", curves, levels, 4.958, log_x=True)


def plot_inequality_11() -> Plot:
    lambdas = [step / 50 for step in range(101)]
    curves = [
        Curve(name, [(lam, _peak_of_11(lam, *map(float, parameters))) for lam in lambdas])
        for name, parameters in (("printed parameters", PRINTED), ("repaired", REPAIRED))
    ]
    levels = [("claimed 4.958", 4.958), ("repaired 4.981", 4.981)]
    return Plot("lambda", "largest value of (11) over rho", curves, levels, 4.958)


def _peak_of_11(lam: float, alpha: float, beta: float) -> float:
    """Return the maximum over a fine grid of rho, for drawing."""
    wait = alpha + beta * max(1, lam)
    rhos = (1 + step / 1000 for step in range(1500))
    bounds = (
        (rho + math.sqrt(max(0, rho**2 - 2 * lam * (rho - 1))), (1 + wait - alpha * rho) / beta)
        for rho in rhos
    )
    return 1 + wait + max(min(pair) for pair in bounds)


FIGURES = (
    Figure(
        "theorem-4.7-per-vertex",
        "Each algorithm, run on the bad family for its own parameters, nears its limit.",
        plot_family,
    ),
    Figure(
        "inequality-11",
        "Inequality (11) at its worst rho. As printed it passes 4.958 for small lambda; "
        "the repaired parameters balance its two peaks at 4.981.",
        plot_inequality_11,
    ),
)
