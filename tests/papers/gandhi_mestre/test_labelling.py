import random
from fractions import Fraction
from itertools import combinations, permutations

import pytest

from schedverify import Migration, check
from schedverify.claims.ties import Ties, every_tie_break
from schedverify.papers.gandhi_mestre import labelling
from schedverify.papers.gandhi_mestre.choices import earliest_starts, edge_order
from schedverify.papers.gandhi_mestre.labelling import label_vertices
from schedverify.papers.gandhi_mestre.literal import printed_labels


def simple_graph(rng, order, heaviest):
    edges = [(u, v) for u, v in combinations(range(order), 2) if rng.random() < 2 / (u + 2)]
    return Migration.build(edges, weights={v: rng.randint(0, heaviest) for v in range(order)})


def multigraph(rng, order):
    edges = [(u := rng.randrange(4), rng.randrange(u + 1, order)) for _ in range(3 * order)]
    lengths = [rng.choice((0, 1, 3, 7, 11, Fraction(13, 2))) for _ in edges]
    return Migration.build(edges, lengths, weights={v: rng.randint(0, 99) for v in range(order)})


def labels_for_any_lengths(graph):
    """The labelling for any lengths, with a full scan in every round."""
    vertices = range(len(graph.vertices))
    left, labels = list(graph.weights), {v: 0 for v in vertices if not graph.incident[v]}
    while len(labels) < len(vertices):
        rates = [{} for _ in vertices]
        for (u, v), length in zip(graph.edges, graph.lengths, strict=True):
            for hub, end in ((u, v), (v, u)):
                if length and end not in labels:
                    rates[hub][end] = rates[hub].get(end, 0) + length
        largest = max(rates, key=lambda rate: sum(rate.values()))
        size = sum(largest.values())
        load, heaviest = max(
            (sum(graph.lengths[e] for e in graph.incident[v]), v)
            for v in vertices
            if v not in labels
        )
        if load >= size:
            labels[heaviest] = load
            continue
        y = min(Fraction(left[v], rate) for v, rate in largest.items())
        for v, rate in largest.items():
            left[v] -= y * rate
            if not left[v]:
                labels[v] = size
    return [labels[v] for v in vertices]


@pytest.mark.parametrize("scans", [0, 2, labelling.SCANS])
def test_the_fast_labels_are_the_printed_ones(monkeypatch, scale, scans):
    monkeypatch.setattr(labelling, "SCANS", scans)
    rng = random.Random(scans)
    for _ in range(30 * scale):
        graph = simple_graph(rng, rng.randint(1, 45), rng.choice((3, 1000)))
        fast = label_vertices(graph, Ties(), with_loads=False)
        assert {v: fast.labels[v] for v in fast.order} == printed_labels(graph, Ties())
        assert not fast.grain


def test_the_labels_for_any_lengths_are_those_of_a_full_scan(scale):
    rng = random.Random(0)
    for _ in range(15 * scale):
        graph = multigraph(rng, rng.randint(5, 25))
        assert label_vertices(graph, Ties(), with_loads=True).labels == labels_for_any_lengths(
            graph
        )


def test_meters_do_not_change_a_rounded_labelling(monkeypatch, scale):
    monkeypatch.setattr(labelling, "EXACT_BITS", 0)
    rng = random.Random(0)
    for _ in range(30 * scale):
        graph, found = multigraph(rng, rng.randint(5, 40)), []
        for scans in (0, 2, 1000):
            monkeypatch.setattr(labelling, "SCANS", scans)
            result = label_vertices(graph, Ties(), with_loads=True)
            found.append((result.labels, result.rounds, result.on_loads))
        assert found[0] == found[1] == found[2]


def test_rounded_multipliers_are_short_and_keep_every_lemma():
    graph = multigraph(random.Random(0), 150)
    result = check(graph, "primal-dual-wait")
    (own,) = (bound for bound in result.bounds if bound.name == "primal-dual-wait")
    multipliers = [y for chain in own.witness["chains"] for _, y in chain["prefixes"]]
    assert result.verdict == "holds", result.violations
    assert "rounded down" in result.notes[0]
    assert len(multipliers) > 50
    assert max(len(str(y)) for y in multipliers) < 40


def every_labelling(graph, weights, labels):
    open_ends = [
        {graph.other_end(e, x) for e in at} - labels.keys() for x, at in enumerate(graph.incident)
    ]
    most = max(map(len, open_ends))
    if not most:
        yield tuple(labels.get(v, 0) for v in range(len(weights)))
    for s in {frozenset(s) for s in open_ends if len(s) == most > 0}:
        y = min(weights[v] for v in s)
        left = [w - y * (v in s) for v, w in enumerate(weights)]
        yield from every_labelling(graph, left, labels | {v: most for v in s if not left[v]})


def test_skipping_choices_that_commute_loses_no_outcome(scale):
    rng, branched = random.Random(0), 0
    for _ in range(40 * scale):
        edges = rng.sample(list(combinations(range(6), 2)), 5)
        graph = Migration.build(edges, weights={v: rng.randint(1, 3) for v in range(6)})
        found = every_tie_break(lambda t, g=graph: label_vertices(g, t, with_loads=False).labels)
        expected = set(every_labelling(graph, graph.weights, {}))
        assert set(map(tuple, found)) == expected
        branched += len(expected) > 1

        key = [rng.randint(0, 1) for _ in edges].__getitem__
        orders = every_tie_break(lambda t, g=graph, key=key: edge_order(g, key, t))
        assert {tuple(earliest_starts(graph, order)) for order in orders} == {
            tuple(earliest_starts(graph, sorted(order, key=key)))
            for order in permutations(range(5))
        }
    assert branched > 5
