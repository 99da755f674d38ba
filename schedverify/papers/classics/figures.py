"""The tight families on their way to their limits."""

from collections.abc import Callable
from functools import partial

from schedverify import Algorithm, Curve, Figure, Makespan, Plot
from schedverify.papers.classics import families
from schedverify.papers.classics.algorithms import LIST, LPT, WSPT
from schedverify.papers.classics.rules import KAWAGUCHI_KYAN, large_jobs_optimum


def _graham(
    algorithm: Algorithm, family: Callable[[int], Makespan], limit: tuple[str, float]
) -> Plot:
    points = []
    for machines in (2, 3, 4, 6, 8, 12, 16, 24, 32, 48):
        instance = family(machines)
        # In both families an optimal schedule loads every machine alike.
        mean_load = sum(instance.sizes or ()) / machines
        points.append((machines, float(algorithm.run(instance).cost / mean_load)))
    curve = Curve(algorithm.name, points)
    return Plot("machines", "makespan over the optimum", [curve], [limit], limit[1], log_x=True)


def _kawaguchi_kyan() -> Plot:
    points = [
        (r, float(WSPT.run(families.two_large_jobs(r)).cost / large_jobs_optimum(r)))
        for r in (1, 2, 3, 5, 10, 20, 50, 100)
    ]
    limit = float(KAWAGUCHI_KYAN)
    levels = [("(1 + sqrt 2)/2", limit)]
    return Plot("r", "cost over the optimum", [Curve("wspt", points)], levels, limit, log_x=True)


FIGURES = (
    Figure(
        "graham-list",
        "m(m - 1) unit jobs, and then one of size m.",
        partial(_graham, LIST, families.list_tight, ("2", 2.0)),
    ),
    Figure(
        "graham-lpt",
        "Two jobs of each size from 2m - 1 down to m, and a third of size m.",
        partial(_graham, LPT, families.lpt_tight, ("4/3", 4 / 3)),
    ),
    Figure(
        "kawaguchi-kyan",
        "Seven machines, 35r unit jobs and two of size 12r, each weighing its time.",
        _kawaguchi_kyan,
    ),
)
