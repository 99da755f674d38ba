"""Runs in the terms of the files that prove the theorems, and small graphs to make them on."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from schedverify import EdgeSum, Migration, Schedule
from schedverify.claims.algorithm import AnyRun
from schedverify.claims.claim import Description
from schedverify.papers.gandhi_mestre.labelling import EXACT_BITS, vertex_loads
from schedverify.papers.gandhi_mestre.migration import waits_in_steps
from schedverify.problems.migration.instance import vertex_completion_times


def labelled_slots(run: AnyRun, other: Schedule) -> Description:
    """Edges with equal labels are listed by their slots, an order that gives those slots."""
    graph, labels, described = run.instance, run.details.labelling.labels, _labelled(run, other)
    keys = [sorted((labels[u], labels[v])) for u, v in graph.edges]
    return {
        **described,
        "first": described["h"],
        "place": _places(keys, described["C"]),
        "slot": described["C"],
        "C": described["V"],
    }


def labelled_waits(run: AnyRun, other: Schedule) -> Description:
    return {
        **_labelled(run, other),
        "W": waits_in_steps(run.instance, run.details.labelling.labels),
    }


def _labelled(run: AnyRun, other: Schedule) -> Description:
    """Times are in whole steps, and weights and multipliers are divided to match."""
    graph, labelling, scale = run.instance, run.details.labelling, run.instance.time_scale
    raises = {each.labelled: each for each in labelling.rounds}
    rounds, round_of = [], [0] * len(graph.vertices)
    for place, v in enumerate(labelling.order):
        if v in labelling.on_loads:
            rounds.append((v, v, 0))
        elif place in raises:
            rounds.append((raises[place].hub, v, raises[place].amount))
        round_of[v] = len(rounds)
    times = {
        "p": graph.lengths,
        "label": labelling.labels,
        "level": [labelling.labels[v] for _, v, _ in rounds],
        "C": graph.completion_times(run.schedule),
        "V": vertex_completion_times(graph, run.schedule),
        "D": graph.completion_times(other),
        "O": vertex_completion_times(graph, other),
    }
    return {
        **_ends(graph),
        **{name: [time * scale for time in each] for name, each in times.items()},
        "M": max(vertex_loads(graph), default=0) * scale,
        "w": [Fraction(w, scale) for w in graph.weights],
        "R": len(rounds),
        "r": round_of,
        "x": [hub + 1 for hub, _, _ in rounds],
        "h": [v + 1 for _, v, _ in rounds],
        "y": [Fraction(y, scale**2) for _, _, y in rounds],
        "z": [Fraction(labelling.on_loads.get(v, 0), scale) for v in range(len(round_of))],
        "grain": Fraction(labelling.grain, scale**2),
    }


def matchings(run: AnyRun, other: Schedule) -> Description:
    """The files on strongly minimal schedules have n edges and m vertices."""
    graph = run.instance
    return {
        **_ends(graph),
        "n": graph.tasks,
        "m": len(graph.vertices),
        "Delta": max(map(len, graph.incident), default=0),
        "w": min(graph.weights, default=1),
        "S": graph.completion_times(run.schedule),
        "D": graph.completion_times(other),
    }


def heaviest_first(run: AnyRun, other: Schedule) -> Description:
    """Edges of equal weight are listed by their slots, which is an order that gives those slots."""
    graph, slots = run.instance, run.instance.completion_times(run.schedule)
    return {
        **_ends(graph),
        "w": graph.weights,
        "place": _places([-w for w in graph.weights], slots),
        "slot": slots,
        "D": graph.completion_times(other),
        "T": max(graph.completion_times(other), default=0),
    }


def _ends(graph: Migration | EdgeSum) -> Description:
    first, second = ([ends[side] + 1 for ends in graph.edges] for side in (0, 1))
    return {"n": len(graph.vertices), "m": graph.tasks, "a": first, "b": second}


def _places(keys: Sequence[Any], slots: Sequence[int]) -> list[int]:
    """Return each edge's place, from 1, in a list sorted by these keys and then by slot."""
    order = sorted(range(len(keys)), key=lambda edge: (keys[edge], slots[edge]))
    return [1 + order.index(edge) for edge in range(len(keys))]


def small_graphs(effort: str) -> Iterator[Migration | EdgeSum]:
    """Yield multigraphs of each kind. Weights and lengths may be 0, and vertices isolated."""
    chance = random.Random(0)
    for _ in range(5 if effort == "quick" else 100):
        ends = (sorted(chance.sample(range(6), 2)) for _ in range(chance.randint(3, 7)))
        edges = [(u, v) for u, v in ends]
        weights = {vertex: chance.randint(0, 5) for vertex in range(6)}
        yield Migration.build(dict.fromkeys(edges), weights=weights)
        yield Migration.build(edges, weights=weights)
        lengths = [chance.choice((0, 1, 2, 3, Fraction(3, 2))) for _ in edges]
        yield Migration.build(edges, lengths, weights=weights)
        for pairs in (edges, [(u, ~(v // 2)) for u, v in edges]):
            yield EdgeSum.build(pairs, [chance.randint(1, 2)] * len(pairs))
            yield EdgeSum.build(pairs, [chance.randint(0, 5) for _ in pairs])
    # With so many vertices, the multipliers are rounded.
    many = dict.fromkeys(range(EXACT_BITS // 4), 1)
    yield Migration.build([(0, 1), (0, 2), (0, 3), (3, 4)], [7, 3, 6, 2], weights=many)
