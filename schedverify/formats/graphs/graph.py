"""From the edges that a file lists to an instance: loops, repeats and what a weight means."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from schedverify.exact.numbers import Number, brief
from schedverify.formats.jobs import Jobs, drop_delays, task_graph
from schedverify.formats.source import Document, Purpose, Source, counted, listed, named_problems
from schedverify.formats.tables.columns import role_of
from schedverify.formats.tables.numerals import is_number

_EDGE_FIELDS = {
    "length": "length",
    "time": "length",
    "duration": "length",
    "weight": "weight",
    "value": "weight",
    "release": "release",
}
# Each with its attributes and its line.
Nodes = dict[str, tuple[dict[str, str], int]]
Arc = tuple[str, str, dict[str, str], int]
_TIME_KEYS = ("time", "duration", "runtime")
_TASK_FIELDS = ("release", "due", "deadline", "weight", "tail")
_BINDING = ("release", "due", "deadline", "weight", "machine", "copies", "after", "before")
# A node's time is the first of these that it has. Drawings use the later ones for other things.
_AMOUNT_KEYS = (*_TIME_KEYS, "p", "length", "processing_time", "weight", "size", "cost")
_DELAY_KEYS = (*_AMOUNT_KEYS, "delay", "lag", "latency", "comm", "communication")
# Numbers under these keys only name an element, or say how to draw it.
_DRAWING = re.compile(
    "id|key|[xyzgb]|pos|len|minlen|width|height|penwidth|.*(?:font|arrow)size|.*color|alpha|margin|"
    "peripheries|sides|group|level|rank|label(?:angle|distance)|(?:head|tail)port"
)


class Edge(NamedTuple):
    tail: str
    head: str
    weight: Number | None = None
    length: Number | None = None
    release: Number | None = None


@dataclass
class Graph:
    """A graph as its file gives it. A vertex maps to its weight, where it has one."""

    source: Source
    vertices: dict[str, Number | None] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    # The attributes that were not read, each with whether it may be an edge's length.
    ignored: dict[str, bool] = field(default_factory=dict)
    # Whether the format itself says that a missing weight or length is 1.
    has_defaults: bool = False

    def add_edge(self, tail: str, head: str, attributes: Mapping[str, str], line: int) -> None:
        self.edges.append(Edge(tail, head, **self.values(attributes, _EDGE_FIELDS, line)))

    def values(
        self, attributes: Mapping[str, str], fields: Mapping[str, str], line: int
    ) -> dict[str, Number]:
        """Read the attributes that have a meaning among `fields`, and remember the others."""
        values: dict[str, Number] = {}
        meanings = {key: fields.get(key.lower()) for key in attributes}
        for key, word in attributes.items():
            meaning = meanings[key]
            # Beside a weight or a length, a time is more often a time stamp.
            outranked = key.lower() == "time" and (
                "weight" in meanings.values() or [*meanings.values()].count("length") > 1
            )
            if meaning is None or outranked:
                is_amount = "length" in fields and _is_amount(key, word)
                self.ignored[key] = self.ignored.get(key) or is_amount
            elif meaning in values:
                raise self.source.error(f"two attributes give the {meaning}", line)
            else:
                values[meaning] = self.source.amount(word.strip(), line, key)
        return values

    def document(
        self, merge: Literal["nothing", "mirrors", "repeats"], advice: str = ""
    ) -> Document:
        """Build the instance. `mirrors` joins u-v with v-u; `repeats` also joins u-v with u-v.

        `advice` is for an edge that is repeated with another value.
        """
        source = self.source
        listed_edges = edges = [edge for edge in self.edges if edge.tail != edge.head]
        if loops := len(self.edges) - len(edges):
            source.note(f"dropped {counted(loops, 'loop')}")
        if merge != "nothing":
            edges = self._once(edges, advice) if merge == "repeats" else _without_mirrors(edges)
        if merged := len(listed_edges) - len(edges):
            how = "twice or in both directions" if merge == "repeats" else "in both directions"
            source.note(f"merged {counted(merged, 'edge')} listed {how}")
        if not edges:
            raise source.error("the graph has no edges")
        is_bare = all(edge.weight is edge.length is None for edge in edges)
        _skip_attributes(source, self.ignored, "length" * is_bare)
        pairs = {(u, v) if u < v else (v, u) for u, v, *_ in edges}
        if parallel := len(edges) - len(pairs):
            source.note(f"kept {counted(parallel, 'parallel edge')}")
        vertices = self.vertices
        for edge in self.edges:
            vertices.setdefault(edge.tail)
            vertices.setdefault(edge.head)
        if isolated := len(vertices) - len({end for pair in pairs for end in pair}):
            source.note(f"{counted(isolated, 'vertex', 'vertices')} with no edge")
        problem = min(named_problems("graph"), key=lambda one: one.name not in source.wanted)
        named: list[Document] = [{"id": name} for name in vertices]
        entries: list[Document] = [{"ends": [edge.tail, edge.head]} for edge in edges]
        if "length" in problem.fields.keys:
            self._fill(named, "weight", list(vertices.values()))
            self._fill(entries, "length", self._lengths(edges))
            self._fill(entries, "release", [edge.release for edge in edges])
        else:
            self._require_unit(edges)
            self._fill(entries, "weight", [edge.weight for edge in edges])
        return {"problem": problem.name, "vertices": named, "edges": entries}

    def _once(self, edges: list[Edge], advice: str) -> list[Edge]:
        first: dict[frozenset[str], Edge] = {}
        for edge in edges:
            kept = first.setdefault(frozenset(edge[:2]), edge)
            if kept[2:] != edge[2:]:
                values = f"two values, {kept.weight or 1} and {edge.weight or 1}"
                raise self.source.error(f"{_name(*edge[:2])} is listed with {values}; {advice}")
        return list(first.values())

    def _lengths(self, edges: list[Edge]) -> list[Number | None]:
        if any(edge.weight is not None for edge in edges):
            if all(edge.length is None for edge in edges):
                self.source.note("the edges' weights were read as their lengths")
                return [edge.weight for edge in edges]
            self.source.leave_out("weight", "beside a length, an edge cannot have a weight")
        return [edge.length for edge in edges]

    def _require_unit(self, edges: list[Edge]) -> None:
        for edge in edges:
            if edge.length not in (None, 1) or edge.release:
                cause = "has a length or a release time, but the problem has neither"
                raise self.source.error(f"{_name(*edge[:2])} {cause}")
        if any(weight is not None for weight in self.vertices.values()):
            self.source.note("ignored the vertex weights, which cannot matter in this problem")

    def _fill(self, entries: list[Document], key: str, values: list[Number | None]) -> None:
        """Give vertices or edges their values. One that lacks what others have may have lost it."""
        is_open = self.has_defaults or values.count(None) == len(values)
        for entry, value in zip(entries, values, strict=True):
            if value is not None:
                entry[key] = value
            elif not is_open:
                name = (
                    _name(*entry["ends"]) if "ends" in entry else f"the vertex {brief(entry['id'])}"
                )
                raise self.source.error(f"others have a {key}, but not {name}; give it one")


def _skip_attributes(source: Source, keys: dict[str, bool], lacking: str) -> None:
    """Pass over labels, colours and the like, but not over what bears on a schedule.

    `keys` says which attributes hold amounts. Any of those may be the field that the file lacks.
    """
    for key, is_amount in keys.items():
        if role_of(key).name in _BINDING or "setup" in key:
            source.leave_out(key, f"the attribute {brief(key)} has no place in the problem")
        elif is_amount and lacking:
            cause = f"if the attribute {brief(key)} is the {lacking}, call it {lacking!r}"
            source.leave_out(key, cause, Purpose.SOLVE)
    if keys:
        source.note(f"ignored the attributes {listed(list(keys))}")


def _is_amount(key: str, value: str) -> bool:
    return is_number(value.strip()) and not _DRAWING.fullmatch(key.lower())


def _name(tail: str, head: str) -> str:
    return f"the edge {brief(tail)}-{brief(head)}"


def _without_mirrors(edges: list[Edge]) -> list[Edge]:
    kept = []
    unmatched: Counter[tuple[object, ...]] = Counter()
    for edge in edges:
        mirror = (edge.head, edge.tail, *edge[2:])
        if unmatched.get(mirror):
            unmatched[mirror] -= 1
        else:
            unmatched[edge] += 1
            kept.append(edge)
    return kept


def of_attributes(
    source: Source, nodes: Nodes, edges: list[Arc], directed: bool, is_dot: bool = False
) -> Document | Jobs:
    """Return a task graph if one is asked for, or in DOT or with times; and else a plain graph."""
    timed = any(key.lower() in _TIME_KEYS for attributes, _ in nodes.values() for key in attributes)
    are_tasks = is_dot or timed or source.problem or source.wants("tasks")
    if directed and are_tasks and not source.wants("graph"):
        lowered = {
            name: ({key.lower(): text.strip() for key, text in attributes.items()}, line)
            for name, (attributes, line) in nodes.items()
        }
        return _as_tasks(source, lowered, edges)
    graph = Graph(source, has_defaults=is_dot)  # that language gives each weight the default 1
    for name, (attributes, line) in nodes.items():
        graph.vertices[name] = graph.values(attributes, {"weight": "weight"}, line).get("weight")
    for edge in edges:
        graph.add_edge(*edge)
    if directed:
        source.note("ignored the directions of the edges; --problem 'P|prec|Cmax' keeps them")
    return graph.document("mirrors" if directed else "nothing")


def _as_tasks(source: Source, nodes: Nodes, edges: list[Arc]) -> Jobs:
    """Read the nodes as tasks, and the edges as precedences."""
    keys: dict[str, bool] = {}
    for name, (attributes, _) in nodes.items():
        for title, text in attributes.items():
            keys[title] = keys.get(title) or (text != name and _is_amount(title, text))
    key = next((key for key in _AMOUNT_KEYS if key in keys), None)
    pairs, times = [edge[:2] for edge in edges], {}
    for name, (attributes, line) in nodes.items():
        if key and key not in attributes:
            raise source.error(f"task {brief(name)} has no {key}, which gives its time", line)
        time = source.amount(attributes[key], line, f"the {key} of {brief(name)}") if key else 1
        times[name] = time
    source.note(f"a node's {key} is its time" if key else "no node has a Weight: each time is 1")
    roles = {other: other if other == "tail" else role_of(other).name for other in keys}
    fields = {other: role for other, role in roles.items() if role in _TASK_FIELDS and other != key}
    others = {other: keys[other] for other in keys if other != key and other not in fields}
    is_bare = key is None and not source.fields.unit_times
    _skip_attributes(source, others, "time" * is_bare)
    if any(edge[2].get("dir") == "back" for edge in edges):
        source.leave_out("dir", "an edge with dir=back is drawn against its direction")
    if repeats := len(edges) - len(set(pairs)):
        source.note(f"merged {counted(repeats, 'repeated edge')}")
    if any(_is_delay(*attribute) for edge in edges for attribute in edge[2].items()):
        drop_delays(source)
    found = task_graph(times, pairs)
    for title, role in fields.items():
        found.titles[role] = title
        found.values[role] = [
            source.amount(attributes[title], line, title) if title in attributes else None
            for attributes, line in nodes.values()
        ]
    return found


def _is_delay(key: str, value: str) -> bool:
    """A drawing shows an edge's delay as its label."""
    return (key.lower() in _DELAY_KEYS or _is_amount(key, value)) and bool(value.strip("0."))
