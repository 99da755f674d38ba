"""An instance of data migration."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from schedverify.core.instance import with_numbers
from schedverify.core.reduction import times_by
from schedverify.core.schedule import Schedule
from schedverify.core.validation import Document, require_amounts
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, to_json
from schedverify.problems.shared.graphs.graph import (
    Graph,
    GraphReader,
    as_name,
    networkx_edges,
    number_vertices,
)
from schedverify.problems.shared.jobs import amounts


@dataclass(frozen=True)
class Migration(Graph):
    """Minimise the weighted sum of the times at which each vertex's last edge ends.

    Attributes:
        vertices: The vertices' names.
        edges: Pairs of positions in `vertices`.
        weights: A weight for each vertex.
        lengths: How long each edge takes.
        releases: When each edge may start.
    """

    problem: ClassVar[str] = "migration"

    lengths: tuple[Number, ...]
    releases: tuple[Number, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        require_amounts(self.weights, "weights", len(self.vertices))
        require_amounts(self.lengths, "lengths", len(self.edges))
        require_amounts(self.releases, "releases", len(self.edges))

    @classmethod
    def build(
        cls,
        edges: Iterable[tuple[Hashable, Hashable]],
        lengths: Iterable[object] | None = None,
        releases: Iterable[object] | None = None,
        weights: Mapping[Any, object] | None = None,
    ) -> Self:
        """Build an instance.

        Args:
            edges: Pairs of vertex names.
            lengths: How long each edge takes; by default 1.
            releases: When each edge may start; by default 0.
            weights: The vertices' weights by name; by default 1.
        """
        weights = weights or {}
        vertices, pairs = number_vertices(weights, edges)
        return cls(
            tuple(map(as_name, vertices)),
            pairs,
            amounts([weights.get(v, 1) for v in vertices], "weights"),
            amounts([1] * len(pairs) if lengths is None else lengths, "lengths"),
            amounts([0] * len(pairs) if releases is None else releases, "releases"),
        )

    @classmethod
    def from_networkx(cls, graph: Any) -> Self:
        """Convert a NetworkX `graph`, with `weight` on nodes, `length` and `release` on edges."""
        edges = networkx_edges(graph)
        if any(data.get("weight", 1) != 1 and "length" not in data for _, _, data in edges):
            raise InputError("migration weighs vertices; name an edge's duration 'length'")
        return cls.build(
            [(u, v) for u, v, _ in edges],
            [data.get("length", 1) for _, _, data in edges],
            [data.get("release", 0) for _, _, data in edges],
            dict(graph.nodes(data="weight", default=1)),
        )

    @classmethod
    def from_json(cls, document: Document) -> Self:
        """Validate `document`, the parsed JSON of an instance, and return that."""
        graph = GraphReader(document, ("weight",), ("length", "release"))
        lengths, releases = graph.column("length"), graph.column("release")
        return cls(tuple(graph.names), tuple(graph.edges), tuple(graph.weights), lengths, releases)

    def chart_rows(self) -> dict[int, str]:
        """Return a row for each vertex that has an edge, the heaviest first."""
        rows = sorted(super().chart_rows().items(), key=lambda row: -self.weights[row[0]])
        return {
            v: label if self.weights[v] == 1 else f"{label} (weight {self.weights[v]})"
            for v, label in rows
        }

    def stretched(self, factor: Number) -> Self:
        """Return the instance with each release `factor` times as late."""
        return with_numbers(self, releases=times_by(self.releases, factor))

    def to_json(self) -> Document:
        """Return the instance as a JSON document."""
        vertices = [
            {"id": name, "weight": to_json(weight)}
            for name, weight in zip(self.vertices, self.weights, strict=True)
        ]
        return self._document(vertices, length=self.lengths, release=self.releases)


def vertex_completion_times(instance: Migration, schedule: Schedule) -> list[Number]:
    """Return when each vertex's last edge ends. An isolated vertex ends at 0."""
    ends = instance.completion_times(schedule)
    return [max((ends[edge] for edge in edges), default=0) for edges in instance.incident]
