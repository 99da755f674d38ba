"""Graphviz DOT: a digraph is a task graph, and a graph is a graph.

pydot takes milliseconds an edge and exponential time in the depth of subgraphs, so it serves
only as a second opinion in the tests.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from schedverify.exact.numbers import brief
from schedverify.formats.graphs.graph import Arc, Nodes, of_attributes
from schedverify.formats.jobs import Jobs
from schedverify.formats.limits import MAX_ITEMS, MAX_NESTING, require_at_most
from schedverify.formats.source import Document, Source, counted

_TOKEN = re.compile(
    r"(?P<skip>\s+|//[^\n]*|#[^\n]*|/\*.*?\*/)|(?P<mark>->|--|[{}\[\];,=:+])"
    r'|"(?P<quoted>(?:[^"\\]++|\\.)*+)"|<(?P<html>(?:[^<>]++|<[^<>]*+>)*+)>'
    r"|(?P<word>-?[\w.\x80-\U0010ffff]++(?:(?<=\d[eE])[+-]\d+)?)|(?P<stray>.)",
    re.DOTALL,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")

_Attributes = dict[str, str]


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def _tokens(source: Source) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(source.text):
        group = str(match.lastgroup)
        text = match[group]
        if group == "stray":
            raise source.error(f"{text!r} is out of place, or is never closed", line)
        if group == "mark" or (group == "word" and text.lower() in _KEYWORDS):
            yield _Token(text.lower(), text, line)
        elif group != "skip":
            yield _Token("name", text.replace('\\"', '"').replace("\\\n", ""), line)
        line += text.count("\n")
    while True:
        yield _Token("end", "the end of the file", line)


class _Parser:
    """Parses one graph, by the grammar in the Graphviz manual."""

    def __init__(self, source: Source, tokens: Iterator[_Token], first: _Token) -> None:
        self.source, self.tokens, self.token = source, tokens, first
        self.nodes: Nodes = {}
        # In a strict graph, an edge that is stated again adds its attributes to the first.
        self.edges: dict[object, Arc] = {}
        self.stated = 0
        self.strict = self.accept("strict")
        self.directed = self.accept("digraph")
        if not self.directed:
            self.take("graph", "graph or digraph")
        self.accept("name")
        self.block({"node": {}, "edge": {}}, 1)

    def accept(self, kind: str) -> bool:
        found = self.token.kind == kind
        if found:
            self.token = next(self.tokens)
        return found

    def take(self, kind: str, expected: str) -> str:
        token = self.token
        if not self.accept(kind):
            raise self.source.error(f"expected {expected}, found {brief(token.text)}", token.line)
        return token.text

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
            raise self.source.error(f"nested more than {MAX_NESTING} deep", self.token.line)
        self.take("{", "{")
        defaults = dict(outer)
        mentioned: dict[str, None] = {}
        while not self.accept("}"):
            kind = self.token.kind
            if kind in ("node", "edge", "graph") and self.accept(kind):
                defaults[kind] = defaults.get(kind, {}) | self.attributes()
            elif not self.accept(";"):
                mentioned |= dict.fromkeys(self.statement(defaults, depth))
        return list(mentioned)

    def statement(self, defaults: dict[str, _Attributes], depth: int) -> list[str]:
        line = self.token.line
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
                key = (
                    (pair if self.directed else frozenset(pair)) if self.strict else len(self.edges)
                )
                tail, head, earlier, _ = self.edges.get(key) or (*pair, defaults["edge"], line)
                self.edges[key] = tail, head, earlier | attributes, line
        return [name for end in ends for name in end]

    def end(self, defaults: dict[str, _Attributes], depth: int) -> list[str]:
        if self.accept("subgraph"):
            self.accept("name")
            return self.block(defaults, depth + 1)
        if self.token.kind == "{":
            return self.block(defaults, depth + 1)
        names: list[str] = []
        while not names or self.accept(","):
            line, name = self.token.line, self.name()
            if self.accept("="):  # an attribute of the graph
                self.name()
                break
            while self.accept(":"):  # a port
                self.name()
            self.nodes.setdefault(name, (defaults["node"], line))
            names.append(name)
        return names


def read_dot(source: Source) -> Document | Jobs:
    tokens = _tokens(source)
    graphs = [_Parser(source, tokens, next(tokens))]
    while graphs[-1].token.kind != "end":
        graphs.append(_Parser(source, tokens, graphs[-1].token))
    parsed = graphs[source.pick(len(graphs))]
    if repeats := parsed.stated - len(parsed.edges):
        source.note(f"merged {counted(repeats, 'repeated edge')}, since the graph is strict")
    return of_attributes(
        source, parsed.nodes, [*parsed.edges.values()], parsed.directed, is_dot=True
    )
