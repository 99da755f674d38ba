"""GML and GraphML, and the XML that JUnit reports are in too.

NetworkX's readers round decimals to floats, reorder edges and give no line numbers, and its GML
reader refuses the parallel edges that real files hold. The tests use them as a second opinion.
"""

import html
import re
from collections.abc import Callable
from operator import attrgetter
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from schedverify.exact.numbers import brief
from schedverify.formats.graphs.graph import Arc, Nodes, of_attributes
from schedverify.formats.jobs import Jobs
from schedverify.formats.source import Document, Source
from schedverify.formats.tables.numerals import is_number

_GML_TOKEN = re.compile(r'(?P<skip>#[^\n]*)|(?P<word>"[^"]*+"|[\[\]]|[^\s\[\]"]+)|(?P<stray>")')


class _Element(ElementTree.Element):
    line = 1


def parse_xml(source: Source) -> Any:
    """Return the root, without namespaces and with a `line` on each element.

    expat fetches nothing, and a declared entity is refused before any use.
    """
    parser, builder = expat.ParserCreate(), ElementTree.TreeBuilder(_Element)
    text = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(text))

    def start(tag: str, attributes: dict[str, str]) -> None:
        element: Any = builder.start(tag.rpartition(":")[2], attributes)
        element.line = parser.CurrentLineNumber + skipped

    def refuse(*_: object) -> None:
        raise source.error("XML entities are not read", parser.CurrentLineNumber + skipped)

    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        raise source.error(cause, error.lineno + skipped) from None
    return builder.close()


def read_gml(source: Source) -> Document | Jobs:
    top = _chosen_graph(source, _parse_gml(source))
    nodes, edges = _parts(source, top)
    names = {key: attributes.pop("label", key) for key, (attributes, _) in nodes.items()}
    if len(set(names.values())) < len(names) or not all(names.values()):
        source.note("the labels are not distinct, so vertices are named by their ids")
        names = {key: key for key in nodes}
    edges = [(names[tail], names[head], attributes, line) for tail, head, attributes, line in edges]
    nodes = {names[key]: node for key, node in nodes.items()}
    return of_attributes(source, nodes, edges, top.get("directed") == "1")


def read_graphml(source: Source) -> Document | Jobs:
    root = parse_xml(source)
    if root.tag != "graphml":
        raise source.error(f"expected <graphml>, found {brief(root.tag)}", root.line)
    top = _chosen_graph(source, root)
    for element in top.findall("hyperedge") + top.findall("*[graph]"):
        raise source.error("hyperedges and nested graphs are not read", element.line)
    keys = {_take(source, key, "id"): key for key in root.findall("key")}
    names = {name: key.get("attr.name", name) for name, key in keys.items()}
    defaults = {name: key.findtext("default") for name, key in keys.items()}

    def data(element: Any) -> dict[str, str]:
        own = (name for name, key in keys.items() if key.get("for", "all") in (element.tag, "all"))
        given = {name: defaults[name] for name in own if defaults[name] is not None}
        given |= {key: text for key, text in element.items() if is_number(text) and key != "id"}
        given |= {_take(source, item, "key"): item.text or "" for item in element.findall("data")}
        return {names.get(key, key): text for key, text in given.items()}

    return of_attributes(source, *_parts(source, top, data), top.get("edgedefault") == "directed")


def _chosen_graph(source: Source, root: Any) -> Any:
    if not (graphs := root.findall("graph")):
        raise source.error("the file holds no graph")
    return graphs[source.pick(len(graphs))]


def _parts(
    source: Source, graph: Any, data: Callable[[Any], dict[str, str]] = attrgetter("attrib")
) -> tuple[Nodes, list[Arc]]:
    """Return the nodes by their ids, and the edges. `data` gives the attributes of either."""
    nodes: Nodes = {}
    for node in graph.findall("node"):
        if (name := _take(source, node, "id")) in nodes:
            raise source.error(f"two nodes have the id {brief(name)}", node.line)
        nodes[name] = data(node), node.line
    edges = []
    for edge in graph.findall("edge"):
        tail, head = _take(source, edge, "source"), _take(source, edge, "target")
        for end in (end for end in (tail, head) if end not in nodes):
            raise source.error(f"an edge ends at {brief(end)}, which is no node's id", edge.line)
        edges.append((tail, head, data(edge), edge.line))
    return nodes, edges


def _take(source: Source, element: Any, key: str) -> str:
    if key not in element.attrib:
        raise source.error(f"this {element.tag} has no {key}", element.line)
    return str(element.attrib.pop(key))


def _parse_gml(source: Source) -> _Element:
    stack = [_Element("")]
    tokens = source.tokens(_GML_TOKEN)
    for _, key, line in tokens:
        if key == "]" and len(stack) > 1:
            stack.pop()
            continue
        _, value, _ = next(tokens, ("", "]", line))
        if (not key[0].isalpha() and key[0] != "_") or value == "]":
            raise source.error(f"expected a key and its value, found {brief(key)}", line)
        key = key.lower()
        if value == "[":
            stack[-1].append(element := _Element(key))
            element.line = line
            stack.append(element)
        elif key in ("id", "source", "target", "weight", "length") and key in stack[-1].attrib:
            raise source.error(f"{key} is given twice", line)
        else:
            text = value.strip('"')
            stack[-1].attrib[key] = html.unescape(text) if len(text) < 4000 else text
    if len(stack) > 1:
        raise source.error("this [ is never closed", stack[-1].line)
    return stack[0]
