"""Graph formats that are read a line at a time: DIMACS, edge lists, Matrix Market and graph6."""

import re
from collections.abc import Iterator, Sequence

from schedverify.exact.numbers import brief, read_number
from schedverify.formats.graphs.graph import Edge, Graph
from schedverify.formats.limits import MAX_CELLS, MAX_VERTICES, require_at_most
from schedverify.formats.source import Document, Row, Source, counted, is_whole
from schedverify.formats.tables.columns import role_of

_SNAP_COUNTS = re.compile(r"^# *Nodes: *\d+ +Edges: *(\d{1,18})\b", re.M | re.I)
_ATTRIBUTE = re.compile(r"""['"]([\w -]+)['"]: *([^,}]+)""")
_BANNER = re.compile(
    r"\s*%*matrixmarket\s+\S+\s+(coordinate|array)\s+(pattern|(?:unsigned-)?integer|real|double|"
    r"complex)\s+(general|(?:skew-)?symmetric|hermitian)[^\S\n]*$",
    re.IGNORECASE | re.MULTILINE,
)
_GRAPH6 = re.compile(r"(?:>>(?:graph6|sparse6)<<)?(:?)(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])([?-~]*)")


def read_dimacs(source: Source) -> Document:
    lines = enumerate(map(str.split, source.text.split("\n")), 1)
    rows = (Row(line, words) for line, words in lines if words and words[0][0] not in "cC#%")
    line, words = next(rows, Row(1, []))
    if len(words) < 4 or words[0].lower() != "p":
        raise source.error("expected a line such as `p edge 11 20` before the edges", line)
    if words[1].lower() in ("cnf", "wcnf", "p_cmax", "max", "min"):
        raise source.error(f"`p {words[1]}` does not describe a plain graph", line)
    count, promised, _ = source.header([Row(line, words[2:4])], "vertices", "edges")
    names = [str(vertex) for vertex in range(1, count + 1)]
    graph = Graph(source, dict.fromkeys(names))
    for line, words in rows:
        kind = "e" if is_whole(words[0]) else words.pop(0).lower()
        if kind in ("e", "a") and len(words) in (2, 3):
            tail, head = (_named(source, names, word, line) for word in words[:2])
            weight = source.amount(words[2], line, "the weight") if words[2:] else None
            graph.edges.append(Edge(tail, head, weight))
        elif kind == "n" and len(words) == 2:
            name = _named(source, names, words[0], line)
            if graph.vertices[name] is not None:
                raise source.error(f"vertex {name} is given a weight twice", line)
            graph.vertices[name] = source.amount(words[1], line, "the weight")
        elif kind in ("d", "v", "x"):
            source.note("ignored the d, v and x lines, which say how the graph was generated")
        else:
            found = brief(" ".join([kind, *words]))
            raise source.error(f"expected `e u v` or `n vertex weight`, found {found}", line)
    if any(weight is not None for weight in graph.vertices.values()):  # the format's default is 1
        graph.vertices = {name: 1 if w is None else w for name, w in graph.vertices.items()}
    document = graph.document("repeats", "keep one, or list both in a table from,to,length")
    if promised not in (len(graph.edges), len(document["edges"])):
        cause = f"the header promises {counted(promised, 'edge')}, found {len(graph.edges)}"
        if promised != 2 * len(graph.edges) or len(graph.edges) != len(document["edges"]):
            raise source.error(cause)
        source.note(f"{cause}: taken to count each edge twice")
    return document


def _named(source: Source, names: Sequence[str], word: str, line: int) -> str:
    number = source.whole(word, line, "a vertex")
    if not 1 <= number <= len(names):
        raise source.error(f"vertex {brief(number)} is not among 1 to {len(names)}", line)
    return names[number - 1]


def read_edge_list(source: Source) -> Document:
    graph = Graph(source)
    rows = _below_header(source, graph)
    width = len(rows[0].words) if rows else 0
    for line, words in rows:
        if len(words) < 2 or not words[0] or not words[1]:
            raise source.error(f"an edge needs two ends, found {brief(' '.join(words))}", line)
        if words[2:] and words[2].startswith("{") and words[-1].endswith("}"):
            attributes = dict(_ATTRIBUTE.findall(" ".join(words[2:])))
            graph.add_edge(words[0], words[1], attributes, line)
        elif len(words) != width:
            cause = f"{counted(len(words), 'value')}, where line {rows[0].line} has {width}"
            raise source.error(cause, line)
        else:
            weight = source.amount(words[2], line, "the weight") if width > 2 else None
            graph.edges.append(Edge(words[0], words[1], weight))
    if width > 3 and not rows[0].words[2].startswith("{"):
        source.leave_out("rest", "the columns after the third have no known meaning")
    document = graph.document("mirrors")
    counts = _SNAP_COUNTS.search(source.text, 0, 4096)
    if counts and int(counts[1]) not in (len(rows), 2 * len(rows), len(document["edges"])):
        raise source.error(f"a comment promises {counts[1]} edges, but the file lists {len(rows)}")
    return document


def _below_header(source: Source, graph: Graph) -> list[Row]:
    """Leave out a first line of column names, or of the numbers of vertices and edges."""
    rows = source.rows
    if len(rows) < 2:
        return rows
    (line, first), rest = rows[0], rows[1:]
    numbered = all(is_whole(word) for row in rest for word in row.words[:2])
    roles = [role_of(word).name for word in first]
    if roles[:2] == ["from", "to"] and not any(
        first[0] in row.words or first[1] in row.words for row in rest
    ):
        if roles[2:] not in ([], ["weight"]):
            raise source.error("these columns have names: read them with --format table", line)
        return rest
    if numbered and len(rest) > 1 and not any(map(is_whole, first[:2])):
        source.note(f"skipped the heading {brief(' '.join(first))}")
        return rest
    if not (numbered and len(first) == 2 and all(map(is_whole, first))):
        return rows
    vertices, edges = map(int, first)
    if edges != len(rest):
        return rows
    labels = {int(word) for row in rest for word in row.words[:2]}
    start = 0 if 0 in labels else 1
    if max(labels) >= vertices + start:
        return rows
    if edges < 10 and edges in labels and edges != vertices and len(rest[0].words) == 2:
        raise source.error(
            "this line may be an edge, or the numbers of vertices and edges; "
            "move it down if it is an edge, or put # before it",
            line,
        )
    require_at_most(vertices, MAX_VERTICES, "vertices", source.at(line))
    source.note(f"line {line} was read as the numbers of vertices and edges")
    graph.vertices = dict.fromkeys(map(str, range(start, vertices + start)))
    return rest


def read_matrix_market(source: Source) -> Document:
    if not (banner := _BANNER.match(source.text)):
        example = "%%MatrixMarket matrix coordinate real general"
        raise source.error(f"expected a first line like `{example}`")
    layout, kind, symmetry = map(str.lower, banner.groups())
    dense, values = layout == "array", {"pattern": 0, "complex": 2}.get(kind, 1)
    names = ("rows", "columns", "entries")[: 3 - dense]
    height, width, *entries, rows = source.header(source.rows, *names)
    if height == width:
        tails = heads = [str(vertex) for vertex in range(1, height + 1)]
    elif symmetry == "general":
        tails = [f"r{vertex}" for vertex in range(1, height + 1)]
        heads = [f"c{vertex}" for vertex in range(1, width + 1)]
        source.note("the matrix is not square: read as a bipartite graph of rows and columns")
    else:
        raise source.error(f"a {symmetry} matrix must be square", source.rows[0].line)
    if dense:
        rows = list(_with_places(source, rows, height, width, symmetry))
    else:
        source.require_rows(rows, entries[0], "entry", "entries")
    if values and not dense and all(len(row.words) == 2 for row in rows):
        source.note(f"the banner says {kind}, but there are no values: read as a pattern")
        values = 0
    graph = Graph(source, dict.fromkeys(tails + heads))
    for line, words in rows:
        if len(words) != 2 + values:
            raise source.error(f"expected {2 + values} numbers, found {len(words)}", line)
        ends = _named(source, tails, words[0], line), _named(source, heads, words[1], line)
        entry = [read_number(word, source.at(line)) for word in words[2:]]
        if not entry or any(entry):
            graph.edges.append(Edge(*ends, entry[0] if values == 1 else None))
    if zeros := len(rows) - len(graph.edges):
        source.note(f"dropped {counted(zeros, 'zero')}")
    negative = any((edge.weight or 0) < 0 for edge in graph.edges if edge.tail != edge.head)
    if values == 2 or negative or (values and source.ignores("values")):
        reason = ", which cannot be lengths: not all are positive" * (values == 2 or negative)
        source.note(f"ignored the values{reason}")
        graph.edges = [Edge(edge.tail, edge.head) for edge in graph.edges]
    advice = "the values are not symmetric; to leave them out, pass --ignore-column values"
    return graph.document("repeats", advice)


def _with_places(
    source: Source, rows: list[Row], height: int, width: int, symmetry: str
) -> Iterator[Row]:
    """Put the row and column before each value of a dense matrix, which is listed by columns."""
    skew, general = symmetry == "skew-symmetric", symmetry == "general"
    count = height * width if general else height * (height + 1 - 2 * skew) // 2
    source.require_rows(rows, count, "entry", "entries")
    places = (
        [str(row), str(column)]
        for column in range(1, width + 1)
        for row in range(1 if general else column + skew, height + 1)
    )
    return (Row(line, place + words) for place, (line, words) in zip(places, rows, strict=True))


def is_graph6(line: str) -> bool:
    match = _GRAPH6.fullmatch(line.strip())
    return match is not None and bool(match[1] or len(match[3]) == _length(_order(match[2])))


def read_graph6(source: Source) -> Document:
    import networkx

    lines = [(n, text.strip()) for n, text in enumerate(source.text.split("\n"), 1) if text.strip()]
    line, text = lines[source.pick(len(lines))]
    match = _GRAPH6.fullmatch(text)
    if not match:
        raise source.error("not graph6 or sparse6 (digraph6 and increments are not read)", line)
    sparse, size, bits = match.groups()
    order = _order(size)
    require_at_most(order, MAX_VERTICES, "vertices", source.at(line))
    require_at_most(6 * len(bits), 4 * MAX_CELLS, "bits in one graph", source.at(line))
    if not sparse and len(bits) != _length(order):
        cause = f"{order} vertices need {_length(order)} characters after the size"
        raise source.error(f"{cause}, found {len(bits)}", line)
    parse = networkx.from_sparse6_bytes if sparse else networkx.from_graph6_bytes
    edges = sorted(parse((sparse + size + bits).encode()).edges())
    vertices = dict.fromkeys(map(str, range(order)))
    return Graph(source, vertices, [Edge(str(u), str(v)) for u, v in edges]).document("nothing")


def _order(size: str) -> int:
    order = 0
    for character in size[{1: 0, 4: 1, 8: 2}[len(size)] :]:
        order = 64 * order + ord(character) - 63
    return order


def _length(order: int) -> int:
    return (order * (order - 1) // 2 + 5) // 6
