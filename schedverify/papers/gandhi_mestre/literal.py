"""The paper's pseudocode as printed, and what is true and false of it on small graphs."""

from collections.abc import Iterator
from itertools import combinations

from schedverify import Comparison, EdgeSum, Migration, Ties, none_of, optimum
from schedverify.papers.gandhi_mestre import rules
from schedverify.papers.gandhi_mestre.choices import any_hub, earliest_starts
from schedverify.papers.gandhi_mestre.migration import order_by_labels
from schedverify.problems.shared.graphs.schedules import from_starts


def printed_labels(instance: Migration, ties: Ties) -> dict[int, int]:
    """Return the labels. A vertex is missing where the printed loop would run for ever."""
    vertices = range(len(instance.vertices))
    neighbours = [{instance.other_end(e, v) for e in instance.incident[v]} for v in vertices]
    weights = list(instance.weights)
    labels: dict[int, int] = {}
    while len(labels) < len(vertices):
        unlabelled = [dict.fromkeys(neighbours[x] - labels.keys(), 1) for x in vertices]
        most = max(map(len, unlabelled))
        s = unlabelled[any_hub({x: s for x, s in enumerate(unlabelled) if len(s) == most}, ties)]
        if not s:
            break  # Lines 9 to 14 change nothing, so every later round repeats this one.
        y = min(weights[v] for v in s)
        for v in s:
            if weights[v] == y:
                labels[v] = len(s)
            weights[v] -= y
    return labels


def labels_every_vertex(graph: Migration, ties: Ties, corrected: bool = False) -> Comparison:
    """The loop ends only once every vertex has a label, or if `corrected` each that has an edge."""
    labels = printed_labels(graph, ties)
    awaited = (v for v, edges in enumerate(graph.incident) if edges or not corrected)
    missed = (graph.vertex_name(v) for v in awaited if v not in labels)
    return none_of("vertices that are never labelled", missed)


def lemma_1_with_printed_labels(graph: Migration, ties: Ties) -> Iterator[Comparison]:
    """Lemma 1 on a unit multigraph, where the labelling counts each neighbour once."""
    if set(graph.lengths) == {1} and not any(graph.releases):
        found = printed_labels(graph, ties)
        labels = [found.get(vertex, 0) for vertex in range(len(graph.vertices))]
        starts = earliest_starts(graph, order_by_labels(graph, labels, ties))
        yield from rules.ends_by_label(graph, from_starts(graph, starts), labels)


def peel_any_matchings(graph: EdgeSum, ties: Ties) -> Iterator[Comparison]:
    """Theorem 4 where M_i may be any matching that covers the vertices of degree i."""
    if graph.sides is None:
        return
    left, cost = set(range(graph.tasks)), 0
    for slot in range(max(map(len, graph.incident), default=0), 0, -1):
        tight = {v for v, edges in enumerate(graph.incident) if len(left & set(edges)) == slot}
        matchings = [
            chosen
            for size in range(len(left) + 1)
            for chosen in combinations(sorted(left), size)
            if len(ends := {v for edge in chosen for v in graph.edges[edge]}) == 2 * size
            and tight <= ends
        ]
        matching = ties.choose(matchings)
        left -= set(matching)
        cost += slot * len(matching)
    yield Comparison("the cost", cost, rules.ROOT_TWO * optimum(graph).cost)


def stops_early(graph: Migration, ties: Ties) -> Iterator[Comparison]:
    """A loop that stops once no vertex has two unlabelled neighbours."""
    labels = printed_labels(graph, ties)
    if max(labels.values(), default=0) > 1:
        yield none_of("vertices left over", (v for v, label in labels.items() if label == 1))
