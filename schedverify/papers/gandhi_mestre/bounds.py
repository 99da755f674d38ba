"""Lower bounds for any schedule of the two graph problems.

Those for edge sums split each edge's weight between its two ends. A vertex runs one edge at a time,
so its shares cost at least what they would heaviest first. Every solution of the paper's dual (3)
is at most as good as some split.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from math import comb
from typing import NamedTuple

from schedverify import Bound, EdgeSum, LimitError, LinearProgram, Ties
from schedverify.claims.algorithm import AnyRun
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide
from schedverify.papers.gandhi_corrigendum.relaxation import nested_sets
from schedverify.papers.gandhi_mestre.labelling import Dual, label_vertices
from schedverify.papers.gandhi_mestre.migration import Labelled

_ASCENT_STEPS = 50
_PARTS = 64
MAX_LP_PAIRS = 25_000
MAX_ASCENT_EDGES = 200_000
LP_SECONDS = 20


class Split(NamedTuple):
    """Edge e gives `firsts[e]` of its doubled weight to its first end, the rest to its second.

    Doubling keeps halves whole.
    """

    graph: EdgeSum
    firsts: Sequence[Number]

    def value(self) -> Number:
        """Return the bound."""
        ranked = (sorted(shares, reverse=True) for shares in self._at_vertices())
        return divide(sum(k * share for at in ranked for k, (share, _) in enumerate(at, 1)), 2)

    def witness(self) -> Document:
        """Return the split as an `edge-sets` witness, with one chain at each vertex."""
        chains = (nested_sets(v, shares, 2) for v, shares in enumerate(self._at_vertices()))
        return {"kind": "edge-sets", "chains": [chain for chain in chains if chain["edges"]]}

    def _at_vertices(self) -> Iterator[list[tuple[Number, int]]]:
        """Yield each vertex's doubled shares, each before its edge."""
        firsts, ends, weights = self.firsts, self.graph.edges, self.graph.weights
        for v, edges in enumerate(self.graph.incident):
            yield [(firsts[e] if ends[e][0] == v else 2 * weights[e] - firsts[e], e) for e in edges]


def even_split(graph: EdgeSum) -> Split:
    """Give each end half."""
    return Split(graph, graph.weights)


def busier_end_split(graph: EdgeSum) -> Split:
    """Give everything to the end of larger degree, and half to each where they are equal."""
    degrees = list(map(len, graph.incident))
    halves = (1 + (degrees[u] > degrees[v]) - (degrees[u] < degrees[v]) for u, v in graph.edges)
    return Split(graph, [half * w for half, w in zip(halves, graph.weights, strict=True)])


def ascended_split(graph: EdgeSum) -> Split:
    """Approach the best split: move each share towards the end where the edge ranks later.

    Floats only propose the shares. Any split is a valid bound.
    """
    import numpy as np

    largest = max(graph.weights, default=0) or 1
    weights = np.array([float(divide(weight, largest)) for weight in graph.weights])
    ends = np.array(graph.edges, dtype=np.int64).reshape(-1, 2).T.ravel()
    degrees = np.bincount(ends)
    places = np.arange(len(ends)) - np.repeat(np.cumsum(degrees) - degrees, degrees) + 1
    parts, ranks = np.full(graph.tasks, 0.5), np.empty(len(ends))
    for step in range(_ASCENT_STEPS):
        shares = np.concatenate([parts * weights, (1 - parts) * weights])
        ranks[np.argsort(2 * ends - shares, kind="stable")] = places
        first, second = np.split(ranks, 2)
        parts = np.clip(parts + 0.5 * 0.9**step * (first - second) / (first + second), 0, 1)
    rounded = np.rint(parts * _PARTS).astype(int).tolist()
    return Split(
        graph, [divide(2 * k * w, _PARTS) for k, w in zip(rounded, graph.weights, strict=True)]
    )


def best_split(graph: EdgeSum, seconds: float) -> Split:
    """Solve LP (4), with weights, in its compact form: one order variable for each pair of edges.

    Its rows say that an edge ends after those that precede it at each end. Their duals are the
    shares.
    """
    largest = max(graph.weights, default=0) or 1
    program = LinearProgram(seconds)
    ends = [program.add_variable(divide(weight, largest), lower=None) for weight in graph.weights]
    row_of = {}
    for vertex, edges in enumerate(graph.incident):
        for place, edge in enumerate(edges, 1):
            row_of[vertex, edge] = program.add_row({ends[edge]: 1}, lower=place)
        for earlier, later in combinations(edges, 2):
            program.add_variable(0, 0, 1, {row_of[vertex, earlier]: -1, row_of[vertex, later]: 1})
    duals = program.optimum().duals
    return Split(graph, [2 * largest * duals[row_of[u, e]] for e, (u, _) in enumerate(graph.edges)])


def labelling_witness(run: AnyRun) -> Document | None:
    """Return the dual solution of the labelling for any lengths. It ignores release times."""
    known = run.details if isinstance(run.details, Labelled) else None
    if known and known.labelling.on_loads:
        return None
    dual = Dual.of(run.instance, label_vertices(run.instance, Ties(), with_loads=True))
    if known and dual.value() <= max(known.dual_value, known.load_value):
        return None
    return dual.witness()


def split_witness(run: AnyRun) -> Document | None:
    """Return the better of two simple splits, unless the run's own is as good."""
    own = [run.details] if isinstance(run.details, Split) else []
    best = max([*own, even_split(run.instance), busier_end_split(run.instance)], key=Split.value)
    return None if best is run.details else best.witness()


def program_witness(run: AnyRun) -> Document | None:
    """Return an optimal dual of LP (4) where that is quick, and otherwise a nearly optimal one."""
    graph = run.instance
    if graph.tasks > MAX_ASCENT_EDGES:
        return None
    if graph.tasks + sum(comb(len(edges), 2) for edges in graph.incident) <= MAX_LP_PAIRS:
        with suppress(LimitError):
            return best_split(graph, LP_SECONDS).witness()
    return ascended_split(graph).witness()


BOUNDS = (
    Bound("labelling dual", "migration", labelling_witness, effort=1),
    Bound("split weights", "edge-sum", split_witness),
    Bound("linear program", "edge-sum", program_witness, effort=10),
)
