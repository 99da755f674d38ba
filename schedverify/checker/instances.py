"""The instance of a certificate, read afresh from its JSON."""

from typing import Any, NamedTuple, TypeAlias

from .shops import NAMED, Shop, read_shop
from .values import Number, amount, items, name, record, require


class Edge(NamedTuple):
    """`ends` are positions among the vertices. The weight counts in `edge-sum` alone."""

    ends: tuple[int, int]
    length: Number
    release: Number
    weight: Number


class Graph(NamedTuple):
    """Vertices are numbered as they first appear, in `vertices` and then in `edges`."""

    problem: str
    weights: list[Number]
    edges: list[Edge]
    incident: list[list[int]]


Instance: TypeAlias = Graph | Shop


def read_instance(value: Any) -> Instance:
    """Read an instance of any problem that the checker knows."""
    require(type(value) is dict, "the instance is not an object")
    require("problem" in value, "the instance lacks the key 'problem'")
    problem = value["problem"]
    if problem in ("migration", "edge-sum"):
        return _read_graph(value)
    require(
        type(problem) is str and (problem in NAMED or "|" in problem),
        "the problem is unknown; if it is your own, give it with --problem FILE.py:NAME",
    )
    return read_shop(value)


def _read_graph(value: Any) -> Graph:
    fields = record(value, "the instance", ["problem", "edges"], ["vertices"])
    migration = fields["problem"] == "migration"
    position: dict[str, int] = {}
    weights = []
    for vertex in items(fields.get("vertices", []), "vertices"):
        record(vertex, "a vertex", ["id"], ["weight"] if migration else [])
        vertex_id = name(vertex["id"], "a vertex")
        require(vertex_id not in position, "a vertex is listed twice")
        position[vertex_id] = len(position)
        weights.append(amount(vertex.get("weight", 1), "a vertex's weight"))
    edges = []
    for edge in items(fields["edges"], "edges"):
        record(edge, "an edge", ["ends"], ["length", "release"] if migration else ["weight"])
        first, second = items(edge["ends"], "an edge's ends", 2)
        u = position.setdefault(name(first, "an edge's end"), len(position))
        v = position.setdefault(name(second, "an edge's end"), len(position))
        require(u != v, "an edge is a loop")
        length = amount(edge.get("length", 1), "an edge's length")
        release = amount(edge.get("release", 0), "an edge's release")
        edges.append(Edge((u, v), length, release, amount(edge.get("weight", 1), "a weight")))
    incident: list[list[int]] = [[] for _ in position]
    for e, edge in enumerate(edges):
        for v in edge.ends:
            incident[v].append(e)
    return Graph(fields["problem"], weights + [1] * (len(position) - len(weights)), edges, incident)
