"""Instances on graphs, in which edges that share a vertex may not run together."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from schedverify.core.instance import Instance, counted
from schedverify.core.schedule import Piece, Schedule
from schedverify.core.timed import latest_ends
from schedverify.core.validation import (
    Document,
    Name,
    read_list,
    read_name,
    read_object,
    require_distinct,
)
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, common_denominator, read_amount, to_json

_EDGE_DEFAULTS = {"length": 1, "release": 0, "weight": 1}


@dataclass(frozen=True)
class Graph(Instance):
    """A multigraph without loops. An edge is a pair of positions in `vertices`."""

    vertices: tuple[Name, ...]
    edges: tuple[tuple[int, int], ...]
    weights: tuple[Number, ...]

    if TYPE_CHECKING:

        @property
        def lengths(self) -> tuple[Number, ...]: ...
        @property
        def releases(self) -> tuple[Number, ...]: ...

    def __post_init__(self) -> None:
        require_distinct(self.vertices, "vertices")
        order = len(self.vertices)
        for edge, (u, v) in enumerate(self.edges):
            if not (0 <= u < order and 0 <= v < order):
                raise InputError(f"edges[{edge}]: an end is not among the {order} vertices")
            if u == v:
                raise InputError(f"edges[{edge}]: both ends are {brief(self.vertices[u])}")

    @property
    def tasks(self) -> int:
        """The number of edges."""
        return len(self.edges)

    @cached_property
    def time_scale(self) -> int:
        """The least factor that makes every length and release whole."""
        return common_denominator(self.lengths + self.releases)

    @cached_property
    def incident(self) -> tuple[tuple[int, ...], ...]:
        """The edges at each vertex, in order."""
        at_vertex: list[list[int]] = [[] for _ in self.vertices]
        for edge, (u, v) in enumerate(self.edges):
            at_vertex[u].append(edge)
            at_vertex[v].append(edge)
        return tuple(map(tuple, at_vertex))

    @cached_property
    def is_simple(self) -> bool:
        """Whether no two edges are parallel."""
        return len({(u, v) if u < v else (v, u) for u, v in self.edges}) == len(self.edges)

    @cached_property
    def sides(self) -> tuple[int, ...] | None:
        """Each vertex's side, 0 or 1, or None where the graph is not bipartite."""
        side: dict[int, int] = {}
        for root in range(len(self.vertices)):
            reached = [] if root in side else [(root, 0)]
            for vertex, colour in reached:
                if vertex not in side:
                    side[vertex] = colour
                    reached += [
                        (self.other_end(e, vertex), 1 - colour) for e in self.incident[vertex]
                    ]
        is_bipartite = all(side[u] != side[v] for u, v in self.edges)
        return tuple(colour for _, colour in sorted(side.items())) if is_bipartite else None

    def other_end(self, edge: int, vertex: int) -> int:
        """Return the end of `edge` that is not `vertex`."""
        u, v = self.edges[edge]
        return v if u == vertex else u

    def task_name(self, edge: int) -> str:
        """Name the edge at position `edge` in a message."""
        u, v = self.edges[edge]
        return f"edge {edge} ({brief(self.vertices[u])}, {brief(self.vertices[v])})"

    def vertex_name(self, vertex: int) -> str:
        """Name the vertex at position `vertex` in a message."""
        return f"vertex {brief(self.vertices[vertex])}"

    def completion_times(self, schedule: Schedule) -> list[Number]:
        """Return when each edge ends in `schedule`. One without a piece ends at its release."""
        return latest_ends(schedule, self.releases)

    def fields(self) -> dict[str, Any]:
        """Return the edges with their lengths `p` and releases `r`, and the weights `w`."""
        edges, lengths, releases = list(self.edges), list(self.lengths), list(self.releases)
        return {"edges": edges, "p": lengths, "r": releases, "w": list(self.weights)}

    def _document(self, vertices: list[Document], **columns: Sequence[Number]) -> Document:
        """Return the JSON document. `columns` has the edges' values, by their keys."""
        edges: list[Document] = [{"ends": [self.vertices[v] for v in ends]} for ends in self.edges]
        for key, values in columns.items():
            for edge, value in zip(edges, values, strict=True):
                if value != _EDGE_DEFAULTS[key]:
                    edge[key] = to_json(value)
        return {"problem": self.problem, "vertices": vertices, "edges": edges}

    def sizes_in_words(self) -> list[str]:
        """Return the counts of vertices and edges."""
        return [counted(len(self.vertices), "vertex", "vertices"), counted(self.tasks, "edge")]

    def chart_axes(self) -> tuple[str, str]:
        """Return "time" and "vertex"."""
        return "time", "vertex"

    def chart_rows(self) -> dict[int, str]:
        """Return a row for each vertex that has an edge."""
        return {v: str(self.vertices[v]) for v, edges in enumerate(self.incident) if edges}

    def places(self, piece: Piece) -> Sequence[int]:
        """Return the ends of the edge that runs in `piece`."""
        return self.edges[piece.task]


def number_vertices(
    declared: Iterable[Hashable], edges: Iterable[tuple[Hashable, Hashable]]
) -> tuple[list[Hashable], tuple[tuple[int, int], ...]]:
    """Return the vertices in order of first mention, and the edges as pairs of positions."""
    position = {name: index for index, name in enumerate(dict.fromkeys(declared))}
    pairs = tuple(
        (position.setdefault(u, len(position)), position.setdefault(v, len(position)))
        for u, v in edges
    )
    return list(position), pairs


def networkx_edges(graph: Any) -> list[tuple[Hashable, Hashable, dict[str, object]]]:
    """Return the edges of a NetworkX graph, each with its attributes."""
    if not (callable(getattr(graph, "edges", None)) and hasattr(graph, "nodes")):
        raise InputError(f"graph: expected a NetworkX graph, found {brief(graph)}")
    return list(graph.edges(data=True))


def as_name(vertex: Hashable) -> Name:
    """Return the id of a vertex that the user named by any object."""
    return vertex if type(vertex) is int else str(vertex)


class GraphReader:
    """Vertices and edges may have the given keys. A vertex needs no entry of its own."""

    def __init__(
        self, document: Document, vertex_keys: Sequence[str], edge_keys: Sequence[str]
    ) -> None:
        fields = read_object(document, "the instance", ("problem", "edges"), ("vertices",))
        self.names: list[Name] = []
        self.weights: list[Number] = []
        for index, entry in enumerate(read_list(fields.get("vertices", ()), "vertices")):
            vertex = read_object(entry, f"vertices[{index}]", ("id",), vertex_keys)
            self.names.append(read_name(vertex["id"], f"vertices[{index}].id"))
            self.weights.append(read_amount(vertex.get("weight", 1), f"vertices[{index}].weight"))
        self._position = {str(name): index for index, name in enumerate(self.names)}
        self._entries = read_list(fields["edges"], "edges")
        self.edges: list[tuple[int, int]] = []
        for index, entry in enumerate(self._entries):
            where = f"edges[{index}]"
            ends = read_object(entry, where, ("ends",), edge_keys)["ends"]
            where += ".ends"
            u, v = read_list(ends, where, 2)
            self.edges.append((self._locate(u, where), self._locate(v, where)))

    def column(self, key: str) -> tuple[Number, ...]:
        """Read one key of every edge."""
        default = _EDGE_DEFAULTS[key]
        return tuple(
            read_amount(entry[key], f"edges[{index}].{key}") if key in entry else default
            for index, entry in enumerate(self._entries)
        )

    def _locate(self, end: object, where: str) -> int:
        name = read_name(end, where)
        index = self._position.setdefault(str(name), len(self.names))
        if index == len(self.names):
            self.names.append(name)
            self.weights.append(1)
        return index
