"""An instance of the edge sum."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from schedverify.core.validation import Document, require_amounts
from schedverify.exact.numbers import Number
from schedverify.problems.shared.graphs.graph import (
    Graph,
    GraphReader,
    as_name,
    networkx_edges,
    number_vertices,
)
from schedverify.problems.shared.jobs import amounts


@dataclass(frozen=True)
class EdgeSum(Graph):
    """Minimise the weighted sum of the completion times of unit edges.

    Attributes:
        vertices: The vertices' names.
        edges: Pairs of positions in `vertices`.
        weights: A weight for each edge.
    """

    problem: ClassVar[str] = "edge-sum"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_amounts(self.weights, "weights", len(self.edges))

    @classmethod
    def build(
        cls,
        edges: Iterable[tuple[Hashable, Hashable]],
        weights: Iterable[object] | None = None,
        vertices: Iterable[Hashable] = (),
    ) -> Self:
        """Build an instance.

        Args:
            edges: Pairs of vertex names.
            weights: A weight for each edge; by default 1.
            vertices: Names to list first, which need not have an edge.
        """
        names, pairs = number_vertices(vertices, edges)
        weighed = amounts([1] * len(pairs) if weights is None else weights, "weights")
        return cls(tuple(map(as_name, names)), pairs, weighed)

    @classmethod
    def from_networkx(cls, graph: Any) -> Self:
        """Convert `graph`, any NetworkX graph, with `weight` on edges."""
        edges = networkx_edges(graph)
        weights = [data.get("weight", 1) for _, _, data in edges]
        return cls.build([(u, v) for u, v, _ in edges], weights, graph.nodes)

    @cached_property
    def lengths(self) -> tuple[Number, ...]:
        """All 1, so that code for `migration` serves here too."""
        return (1,) * len(self.edges)

    @cached_property
    def releases(self) -> tuple[Number, ...]:
        """All 0."""
        return (0,) * len(self.edges)

    @classmethod
    def from_json(cls, document: Document) -> Self:
        """Validate `document`, the parsed JSON of an instance, and return that."""
        graph = GraphReader(document, (), ("weight",))
        return cls(tuple(graph.names), tuple(graph.edges), graph.column("weight"))

    def stretched(self, factor: Number) -> Self:
        """Return the instance itself, which has no dates."""
        return self

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        return self._document([{"id": name} for name in self.vertices], weight=self.weights)
