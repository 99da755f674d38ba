"""A run of Figure 1, in the terms of the files that prove the paper's lemmas."""

import random
from collections.abc import Iterator
from functools import cache

from schedverify import Migration, Schedule
from schedverify.claims.claim import Description
from schedverify.papers.gandhi_corrigendum.algorithm import profiles
from schedverify.papers.gandhi_corrigendum.families import release_family
from schedverify.papers.gandhi_corrigendum.rules import WaitRun
from schedverify.problems.migration.instance import vertex_completion_times


def describe(run: WaitRun, other: Schedule) -> Description:
    """A feasible schedule obeys (4) on every set, so any set will do for `z` and `Z`."""
    graph, details = run.instance, run.details
    return {
        "n": graph.tasks,
        "m": len(graph.vertices),
        "a": [u + 1 for u, _ in graph.edges],
        "b": [v + 1 for _, v in graph.edges],
        "p": graph.lengths,
        "r": graph.releases,
        "w": graph.weights,
        "x": details.relaxation.edge_values,
        "y": details.relaxation.vertex_values,
        **details.parameters._asdict(),
        "W": details.waits,
        "C": graph.completion_times(run.schedule),
        "F": vertex_completion_times(graph, run.schedule),
        "D": graph.completion_times(other),
        "G": vertex_completion_times(graph, other),
        "z": 1,
        "Z": [1] * graph.tasks,
    }


def at_all_times(run: WaitRun, other: Schedule) -> Iterator[Description]:
    """Describe the run once for each t1 and t2 at which Lemma 2.1 is tested."""
    described, every = describe(run, other), profiles(run.instance, run.details.relaxation)
    for t1, t2 in sorted({pair for at in every for pair in at.tightest_pairs()}):
        yield {**described, "t1": t1, "t2": t2}


@cache
def short_runs(effort: str) -> tuple[Migration, ...]:
    """Return instances with few time steps, as the files count them one by one.

    Times are whole, as in the paper. The code takes other times in a smaller unit.
    """
    chance = random.Random(0)
    instances = [release_family(2, 12)]
    for _ in range(7 if effort == "quick" else 150):
        order = chance.randint(2, 5)
        edges = [chance.sample(range(order), 2) for _ in range(chance.randint(2, 5))]
        lengths = [chance.choice([0, 1, 1, 2, 3, 4]) for _ in edges]
        releases = [chance.choice([0, 0, 2, 5]) for _ in edges]
        weights = {vertex: chance.choice([0, 1, 1, 20]) for vertex in range(order)}
        instances.append(Migration.build([(u, v) for u, v in edges], lengths, releases, weights))
    return tuple(instances)
