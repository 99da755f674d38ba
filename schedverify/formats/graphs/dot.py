"""Graphviz DOT: a digraph is a task graph, and a graph is a graph.

pydot takes milliseconds an edge and exponential time in the depth of subgraphs, so it serves
only as a second opinion in the tests.
"""

import re
from itertools import pairwise, product

from schedverify.core.json_text import MAX_NESTING
from schedverify.exact.numbers import brief
from schedverify.formats.graphs.graph import Arc, Nodes, of_attributes
from schedverify.formats.jobs import Jobs
from schedverify.formats.limits import MAX_ITEMS, require_at_most
from schedverify.formats.source import Document, Source, counted

_TOKEN = re.compile(
    r"(?P<skip>//[^\n]*|#[^\n]*|/\*.*?\*/)|(?P<mark>->|--|[{}\[\];,=:+])"
    r'|"(?P<quoted>(?:[^"\\]++|\\.)*+)"|<(?P<html>(?:[^<>]++|<[^<>]*+>)*+)>'
    r"|(?P<word>(?!\s)-?[\w.\x80-\U0010ffff]++(?:(?<=\d[eE])[+-]\d+)?)|(?P<stray>\S)",
    re.DOTALL,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")

_Attributes = dict[str, str]


class _Parser:
    """Parses graphs, by the grammar in the Graphviz manual. `kind` is that of the next token."""

    def __init__(self, source: Source) -> None:
        self.source, self.tokens, self.kind, self.line = source, source.tokens(_TOKEN), "start", 1
        self.accept("start")

    def graph(self) -> tuple[Nodes, list[Arc], bool, int]:
        """Return the nodes and the edges, whether they are directed, and how many were merged."""
        self.nodes: Nodes = {}
        # In a strict graph, an edge that is stated again adds its attributes to the first.
        self.edges: dict[object, Arc] = {}
        self.stated, self.strict, self.directed = 0, self.accept("strict"), self.accept("digraph")
        if not self.directed:
            self.take("graph", "graph or digraph")
        self.accept("name")
        self.block({"node": {}, "edge": {}}, 1)
        return self.nodes, [*self.edges.values()], self.directed, self.stated - len(self.edges)

    def accept(self, kind: str) -> bool:
        if found := self.kind == kind:
            group, self.text, self.line = next(
                self.tokens, ("end", "the end of the file", self.line)
            )
            is_sign = group == "mark" or (group == "word" and self.text.lower() in _KEYWORDS)
            self.kind = self.text.lower() if is_sign else "end" if group == "end" else "name"
        return found

    def take(self, kind: str, expected: str) -> str:
        text = self.text
        if not self.accept(kind):
            raise self.source.error(f"expected {expected}, found {brief(text)}", self.line)
        return text.replace('\\"', '"').replace("\\\n", "")

    def name(self) -> str:
        parts = [self.take("name", "a name")]
        while self.accept("+"):
            parts.append(self.take("name", "a name"))
        return "".join(parts)

    def attributes(self) -> _Attributes:
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name().lower()
                found[key] = self.name() if self.accept("=") else "true"
                if not self.accept(","):
                    self.accept(";")
        return found

    def block(self, outer: dict[str, _Attributes], depth: int) -> list[str]:
        """Parse statements in braces, and return the nodes that they mention."""
        if depth > MAX_NESTING:
            raise self.source.error(f"nested more than {MAX_NESTING} deep", self.line)
        self.take("{", "{")
        defaults = dict(outer)
        mentioned: dict[str, None] = {}
        while not self.accept("}"):
            kind = self.kind
            if kind in ("node", "edge", "graph") and self.accept(kind):
                defaults[kind] = defaults.get(kind, {}) | self.attributes()
            elif not self.accept(";"):
                mentioned |= dict.fromkeys(self.statement(defaults, depth))
        return list(mentioned)

    def statement(self, defaults: dict[str, _Attributes], depth: int) -> list[str]:
        line = self.line
        ends = [self.end(defaults, depth)]
        while self.accept("->" if self.directed else "--"):
            ends.append(self.end(defaults, depth))
        attributes = self.attributes()
        if len(ends) == 1 and attributes:
            for name in ends[0]:
                self.nodes[name] = self.nodes[name][0] | attributes, line
        for tails, heads in pairwise(ends):
            self.stated += len(tails) * len(heads)
            require_at_most(self.stated, MAX_ITEMS, "edges", self.source.at(line))
            for pair in product(tails, heads):
                same = pair if self.directed else frozenset(pair)
                key = same if self.strict else len(self.edges)
                tail, head, earlier, _ = self.edges.get(key) or (*pair, defaults["edge"], line)
                self.edges[key] = tail, head, earlier | attributes, line
        return [name for end in ends for name in end]

    def end(self, defaults: dict[str, _Attributes], depth: int) -> list[str]:
        if self.accept("subgraph"):
            self.accept("name")
            return self.block(defaults, depth + 1)
        if self.kind == "{":
            return self.block(defaults, depth + 1)
        names: list[str] = []
        while not names or self.accept(","):
            line, name = self.line, self.name()
            if self.accept("="):  # an attribute of the graph
                self.name()
                break
            while self.accept(":"):  # a port
                self.name()
            self.nodes.setdefault(name, (defaults["node"], line))
            names.append(name)
        return names


def read_dot(source: Source) -> Document | Jobs:
    parser = _Parser(source)
    graphs = [parser.graph()]
    while parser.kind != "end":
        graphs.append(parser.graph())
    nodes, edges, directed, repeats = graphs[source.pick(len(graphs))]
    if repeats:
        source.note(f"merged {counted(repeats, 'repeated edge')}, since the graph is strict")
    return of_attributes(source, nodes, edges, directed, is_dot=True)
