"""Small graphs with numbers on them, for searches to range over."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import permutations, product
from typing import TypeAlias, cast

from schedverify.core.family import Enumeration, multisets, up_to_isomorphism
from schedverify.core.instance import Instance
from schedverify.core.layout import Extent, Field, Layout, Row, Sketch
from schedverify.problems.shared import enumerations
from schedverify.problems.shared.graphs.graph import Graph

Pairs: TypeAlias = tuple[tuple[int, int], ...]


# A connected graph: its vertices' weights, and (u, v, length, release) for each edge.
Component: TypeAlias = tuple[tuple[int, ...], tuple[tuple[int, ...], ...]]


class GraphLayout(Layout):
    """A row an edge. In a bipartite graph, a vertex's parity is its side."""

    is_graph = True

    def __init__(self, space: Extent, zeros: bool = False) -> None:
        self.is_bipartite = space.family in ("bipartite", "open-shop")
        self.end_fields = [Field("vertex", 0, 2 * space.tasks - 1)] * 2
        super().__init__(space, zeros)

    def ends(self, row: Sequence[int]) -> tuple[int, int]:
        """Return an edge's ends."""
        u, v = row[:2]
        return (u, v ^ 1) if u == v or (self.is_bipartite and (u - v) % 2 == 0) else (u, v)

    def graph(self, sketch: Sketch) -> tuple[list[int], Pairs, list[Row]]:
        """Return the vertices in use, the edges as positions among them, and the edges' rows."""
        edges = [(self.ends(row), row) for row in sketch.rows]
        if self.is_simple:
            edges = list({frozenset(ends): (ends, row) for ends, row in edges}.values())
        labels = sorted({end for ends, _ in edges for end in ends})
        position = {label: index for index, label in enumerate(labels)}
        pairs = tuple((position[u], position[v]) for (u, v), _ in edges)
        return labels, pairs, [row for _, row in edges]


class GraphEnumeration(Enumeration, ABC):
    """Each multiset of connected graphs, with each of these weights, lengths and releases."""

    numberings = "in every order of the edges, with one numbering of the vertices"
    every_numbering = "in every order of the edges, of the vertices and of each edge's ends"
    has_labels = True
    # The instance's tuples that have an entry a vertex.
    vertex_fields: tuple[str, ...] = ()
    weights: Sequence[int] = (1,)
    lengths: Sequence[int] = (1,)
    releases: Sequence[int] = (0,)
    numbers_in_words = "every weight 1"

    @abstractmethod
    def build(self, weights: Row, pairs: Pairs, lengths: Row, releases: Row) -> Instance:
        """Return the instance with these vertices and edges."""

    def coverage(self) -> str:
        """Say exactly which instances `instances` yields."""
        size = f"{self.space.size_in_words()} and no isolated vertex"
        return up_to_isomorphism(self.space, size, self.numbers_in_words)

    def instances(self) -> Iterator[Instance]:
        """Yield at least one instance of each isomorphism class."""
        for parts in multisets(self._components, self.space.tasks):
            weights: list[int] = []
            rows = []
            for vertices, edges in parts:
                rows += [((u + len(weights), v + len(weights)), p, r) for u, v, p, r in edges]
                weights += vertices
            if any(weights):
                yield self.build(tuple(weights), *zip(*rows, strict=True))

    def relabellings(self, instance: Graph) -> Iterator[Instance]:
        """Yield the graph under each numbering of its vertices, with each edge either way round."""
        kind, known = type(instance), {f.name: getattr(instance, f.name) for f in fields(instance)}
        for order in permutations(range(len(instance.vertices))):
            moved = known | {k: tuple(known[k][v] for v in order) for k in self.vertex_fields}
            ends = [(order.index(u), order.index(v)) for u, v in instance.edges]
            for edges in product(*[(pair, pair[::-1]) for pair in ends]):
                copy = object.__new__(kind)  # Validation would take most of the time.
                vars(copy).update(moved, edges=edges)
                yield copy

    def _components(self, size: int) -> Iterator[Component]:
        layout = cast("GraphLayout", self.space.layout())
        labelled = len(self.weights) * len(self.lengths) * len(self.releases) > 1
        for shape in enumerations.connected_graphs(
            size, parallel=not layout.is_simple, bipartite=layout.is_bipartite
        ):
            symmetries = enumerations.automorphisms(shape) if labelled else []
            seen: set[Component] = set()
            for labels in product(*[self.lengths, self.releases] * size):
                edges = [(u, v, *labels[2 * e : 2 * e + 2]) for e, (u, v) in enumerate(shape.pairs)]
                for vertices in product(self.weights, repeat=shape.order):
                    component = (vertices, tuple(sorted(edges)))
                    if component not in seen:
                        yield component
                        seen.update(_image(component, symmetry) for symmetry in symmetries)


def _image(component: Component, symmetry: tuple[int, ...]) -> Component:
    weights, edges = component
    moved = ((*sorted((symmetry[u], symmetry[v])), *labels) for u, v, *labels in edges)
    return tuple(w for _, w in sorted(zip(symmetry, weights, strict=True))), tuple(sorted(moved))
