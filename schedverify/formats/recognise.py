"""The formats, and which of them a file is in. A name's ending only breaks ties.

A file is told by how it begins, and not by which reader takes it: then a damaged file gets the
message of its own format, and cannot pass for one that is laxer.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from schedverify.core.catalogue import find_problem
from schedverify.errors import InputError
from schedverify.formats import benchmark_sets as sets
from schedverify.formats import native, shops, timings
from schedverify.formats.graphs import dot, lists, markup
from schedverify.formats.jobs import Jobs
from schedverify.formats.source import Document, Purpose, Row, Source, is_whole, title_lines
from schedverify.formats.tables.instances import read_table
from schedverify.formats.tables.sheet import has_header
from schedverify.formats.words import NO_RESOURCES, statement_in

_HEAD = 2**20
_COMMENTS = r"(?:\s++|#[^\n]*+|//[^\n]*+|/\*.*?\*/)*+"
_SIGNATURES = {
    "matrix-market": r"\s*+%%?MatrixMarket",
    "junit": r"\s*+(?:<[?!][^>]*+>\s*+)*+<test(?:suite|case|run)",
    "graphml": r"\s*+<",
    "gml": _COMMENTS + r"(?:(?:creator|version|comment)\b[^\[\n]*+\s*+)*+graph\s*+\[",
    "dot": _COMMENTS
    + r'(?:strict\s++)?(?:di)?graph\b\s*+(?:"[^"]*+"|[\w.]++)?'
    + _COMMENTS
    + r"\{",
    "identical": r"(?:\s++|[c#%][^\n]*+)*+p[ \t]++p_cmax",
    "dimacs": r"(?:\s++|[c#%][^\n]*+)*+p[ \t]++[a-z]\w*+[ \t]++\d++[ \t]++\d",
}
_NUMBER = re.compile(r"[+-]?\.?\d[\d.,/eE+-]*")
# The formats that an ending stands for, where the content says nothing.
_ENDINGS = {
    "table": (".csv", ".tsv"),
    "graph6": (".g6", ".s6"),
    "dot": (".dot", ".gv"),
    "edge-list": (".edges", ".edgelist", ".el"),
    "dimacs": (".col",),
    "gml": (".gml",),
    "bin-packing": (".bpp",),
    "matrix-market": (".mtx",),
    "stg": (".stg",),
}
_GRAPH = ("graph",)
_TASKS = ("tasks", "1", "P", "Q")
_SIZES = ("bins", "1", "P", "Q")
_TIMES = (*_SIZES, "tasks", "concurrent")


class _Format(NamedTuple):
    """`serves` has the shapes of such files, as in `Fields.shapes`, or None for any.

    A file of jobs may also be asked for any other three-field problem that fits it.
    """

    read: Callable[[Source], Document | Jobs]
    serves: tuple[str, ...] | None
    description: str


def _read_flexible(source: Source) -> Document | Jobs:
    if not (source.is_zip or source.is_json or has_header(source)):
        return sets.read_fjs(source, source.body())
    source.ask_for(source.problem or "FJ||Cmax")
    return read_table(source)


READERS = {
    "json": _Format(native.read_native, None, "our own JSON; or names and times, or records"),
    "table": _Format(read_table, None, "CSV, TSV or xlsx with named columns"),
    "list": _Format(timings.read_list, _TIMES, "times, or names and times, with no header"),
    "junit": _Format(timings.read_junit, _TIMES, "a JUnit XML report; tests are jobs"),
    "open-shop": _Format(shops.read_open_shop, ("O",), "`n m` and a matrix; Taillard's files"),
    "flow-shop": _Format(shops.read_flow_shop, ("F",), "n, m and a matrix; Taillard's files"),
    "job-shop": _Format(shops.read_job_shop, ("J",), "`n m`, then `machine time` pairs"),
    "flexible-job-shop": _Format(_read_flexible, ("FJ",), "`.fjs`; or a table of operations"),
    "bin-packing": _Format(
        sets.read_bin_packing, ("bins",), "OR-Library's; or n, the capacity, the sizes"
    ),
    "dimacs": _Format(lists.read_dimacs, _GRAPH, "a DIMACS graph: `p edge n m`, then `e u v`"),
    "edge-list": _Format(lists.read_edge_list, _GRAPH, "`u v` or `u v weight` on each line"),
    "gml": _Format(markup.read_gml, _GRAPH + _TASKS, "a graph in GML"),
    "graphml": _Format(markup.read_graphml, _GRAPH + _TASKS, "a graph in GraphML"),
    "graph6": _Format(lists.read_graph6, _GRAPH, "graph6 or sparse6, one graph a line"),
    "matrix-market": _Format(lists.read_matrix_market, _GRAPH, "a Matrix Market matrix as a graph"),
    "unrelated": _Format(shops.read_unrelated, ("R",), "n, m, then each job's m times"),
    "identical": _Format(sets.read_identical, _SIZES, "m, n, the times; or `p p_cmax n m`"),
    "orders": _Format(
        sets.read_orders, ("concurrent",), "`m n`, then each job's times and due date"
    ),
    "orlib-wt": _Format(sets.read_orlib_wt, ("concurrent", "1"), "OR-Library weighted tardiness"),
    "coflow": _Format(sets.read_coflow, ("concurrent",), "a coflow trace; ports are machines"),
    "stg": _Format(sets.read_stg, _TASKS, "a task graph of the Standard Task Graph Set"),
    "wfformat": _Format(native.read_wfformat, _TASKS, "a WfCommons workflow"),
    "dot": _Format(dot.read_dot, _TASKS + _GRAPH, "Graphviz; a digraph is a task graph"),
}

FORMATS = {name: entry.description for name, entry in READERS.items()}


def serves(format: str, problem: str) -> bool:
    """Tell whether files of a format are meant for a problem."""
    shapes = READERS[format].serves
    return shapes is None or bool({*shapes} & {*find_problem(problem).fields.shapes})


def recognise(source: Source) -> str:
    """Return the file's format. Where the content fits several, the wanted problem may choose."""
    ending = PurePath(source.name).suffix.lower()
    formats = _fitting(source, ending) or [name for name in _ENDINGS if ending in _ENDINGS[name]]
    formats = _wanted(source, *formats) or formats
    if not formats:
        raise source.error(
            "cannot tell the format. A table needs a header row, such as job,time or from,to; "
            f"for anything else pass --format with one of {', '.join(FORMATS)}"
        )
    if len(formats) > 1:
        raise _ambiguous(source, *formats)
    return formats[0]


def _wanted(source: Source, *formats: str) -> list[str]:
    return [name for name in formats if any(serves(name, each) for each in source.wanted)]


def _ambiguous(source: Source, *formats: str) -> InputError:
    choices = " or ".join(f"--format {name} ({FORMATS[name]})" for name in formats)
    if "open-shop" in formats:
        choices += ", or name the problem, as in --problem 'O||Cmax' or --problem 'F||Cmax'"
    return source.error(f"the content fits more than one format; pass {choices}")


def _near(source: Source, *formats: str) -> InputError:
    """Return the error for a file that only comes near these formats, with its fault in each."""
    faults = []
    for name in _wanted(source, *formats) or formats:
        try:
            READERS[name].read(replace(source, notices=[], settings={}, purpose=Purpose.SHOW))
        except InputError as error:
            cause = str(error).removeprefix(source.name).lstrip(",: ")
            faults.append(f"As {name}: {cause}")
        else:
            faults.append(f"It may be {name}")
    return source.error(f"fits no format for certain (--format names one). {'. '.join(faults)}")


def _fitting(source: Source, ending: str) -> list[str]:
    if source.is_zip:
        return ["table"]
    head = source.text[:_HEAD]
    lines = source.text.strip().split("\n", 2)[:2]
    if ending != ".json" and all(map(lists.is_graph6, lines)) and max(map(len, lines)) > 1:
        return ["graph6"]
    if source.is_json:
        workflow = re.search(r'"workflow"\s*:\s*\{', source.text)
        return ["wfformat" if workflow else "json"]
    if ending == ".rcp" or re.search(r"^RESOURCE(AVAILABILITIES|S\s+- renewable)", head, re.M):
        raise source.error(f"a project of PSPLIB's kind: {NO_RESOURCES}")
    if ending == ".fjs":
        return ["flexible-job-shop"]
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.IGNORECASE | re.DOTALL):
            return [name]
    if re.search(r"times\s*+:?\s*+\d", head, re.I):  # Taillard's own files
        if shops.MACHINES_HEADING.search(head):  # His job shops look just like his open shops.
            return _wanted(source, "job-shop") or ["open-shop"]
        if shops.TAILLARD_TITLE.search(head):
            return ["flow-shop"]
    if shops.ORLIB_TITLE.search(head):
        return [_by_routes(shops.instance_blocks(source)[0])]
    if timings.PYTEST_DURATION.search(source.text):
        return ["list"]
    if re.match(r"\s*+\d++\s", head) and sets.is_collection(source.rows):
        return ["bin-packing"]
    if has_header(source):
        return ["table"]
    return _as_list(source) or _by_layout(source, ending)


def _by_routes(rows: Sequence[Row]) -> str:
    in_line = shops.is_in_line([row.words[::2] for row in rows[1:]])
    return "flow-shop" if in_line and len(rows) > 2 else "job-shop"


def _as_list(source: Source) -> list[str]:
    """Tell a plain list of times, whose first numbers may also be the counts of other formats."""
    rows = source.rows
    expected = source.machines or source.capacity or _wanted(source, "list")
    if timings.has_names(rows):
        return ["list"] if expected or not rows[0].words[0].isdigit() else []
    if expected and len(rows) > 1 and re.fullmatch(r"(?:\d++,\d++\s*+)++", source.text):
        return ["list"]  # which asks what the commas are
    rows = rows[title_lines(rows) :]
    if not timings.is_list(rows) or (len(rows) == 1 and len(rows[0].words) < 4 and not expected):
        return []
    words = [word for row in rows for word in row.words]
    if len(rows) == 1 and not expected and (_wanted(source, "open-shop") or len(words) > 100):
        return []
    first, second = (int(word) if is_whole(word) else -1 for word in [*words, "", ""][:2])
    if len(rows) < 3:
        return ["list"]
    rivals = []
    if second == len(words) - 2 and first > 0:
        rivals.append("identical")
    if first == len(words) - 2 and all(w.isdigit() and len(w) < 99 for w in words):
        rivals += ["bin-packing"] * (second >= max(map(int, words[2:])))
    # Once the machines or the capacity are known, the list is a whole instance without a header.
    statements = filter(None, map(statement_in, source.text[:4096].split("\n")))
    stated = any(source.setting_named(statement.key) for statement in statements)
    if rivals and (stated or source.machines or source.capacity or source.fields.machines):
        raise _ambiguous(source, *rivals, "list")
    if rivals:
        return rivals
    is_about_the_count = 8 <= second <= 1.25 * len(words) < 1.6 * second
    if is_about_the_count and (first == source.machines or not expected):
        raise _near(source, "identical", "list")  # perhaps a file that lost some lines
    if first == len(words) - 1 and first > 3:
        cause = "this may be a time, or the number of the others; pass --format list if"
        raise source.error(f"{cause} it is a time, and put # before it if not", rows[0].line)
    return ["list"]


def _by_layout(source: Source, ending: str) -> list[str]:
    titles = title_lines(source.rows)
    rows = source.rows[titles:]
    if not rows or not _NUMBER.fullmatch(rows[0].words[0]) or titles > len(rows):
        return ["edge-list"] if _is_named_edge_list(source.rows) else []
    if ending in _ENDINGS["edge-list"]:
        return ["edge-list"]
    if titles and len({len(row.words) for row in source.rows[titles - 1 :]}) == 1:
        return ["table"]  # columns under names that we do not know
    shop = shops.sizes_on_one_line(rows)
    if shops.has_pairs(shop) and len(shop[1].words) > 2:
        return [_by_routes(shop)]
    if shops.has_two_matrices(shop) and (len(shop[1].words) > 2 or _wanted(source, "job-shop")):
        return ["job-shop"]
    if sets.is_fjs(source, rows):
        return ["flexible-job-shop"]
    if shops.has_taillards_sizes(rows):
        return ["flow-shop"]
    if shops.has_bounds(rows):
        return ["open-shop"]
    first = rows[0].words
    counts = [int(word) for word in first if is_whole(word)]
    second = rows[1].words if len(rows) > 1 else []
    if len(first) == 2 and len(second) > 3 and ":" in second[-1]:
        return ["coflow"]
    if len(first) == 3 and len(second) == 1:
        return ["bin-packing" if all(len(row.words) == 1 for row in rows[1:]) else "unrelated"]
    if len(first) == 1:
        return _under_one_count(source, rows) if counts else []
    if len(first) == len(counts) == 2 and second:
        return _under_two_counts(source, rows, *counts)
    if titles and ending in _ENDINGS["table"]:
        return []
    return _without_header(source, rows)


def _under_one_count(source: Source, rows: Sequence[Row]) -> list[str]:
    if len(rows) < 3:
        return []
    if rows[1].words[0] == "0" and len(rows[1].words) == 3:
        return ["stg"]
    if len(rows[1].words) != 1 or not is_whole(rows[1].words[0]):
        return []
    first, second = int(rows[0].words[0]), int(rows[1].words[0])
    widths = [len(row.words) for row in rows[2:]]
    matrix = [*_wanted(source, "flow-shop", "open-shop"), "unrelated"][0]
    fitting = {
        matrix: (len(widths), *set(widths)) in ((first, second), (second, first)),
        "identical": sum(widths) == second,
        "bin-packing": sum(widths) == first or (second > 2 and widths == [2] * first),
    }
    fitting[matrix] &= not fitting["identical"] or (len(widths), widths[0]) == (first, second)
    if not any(fitting.values()):
        raise _near(source, *fitting)
    return [name for name, fits in fitting.items() if fits]


def _under_two_counts(source: Source, rows: Sequence[Row], first: int, second: int) -> list[str]:
    height, widths = len(rows) - 1, {len(row.words) for row in rows[1:]}
    formats, is_turned = [], (height, *widths) == (second, first)
    if (height, *widths) == (first, second) or (is_turned and source.transpose):
        formats += ["open-shop", *_wanted(source, "unrelated", "flow-shop")]
    elif is_turned and _wanted(source, "flow-shop"):
        formats.append("flow-shop")
    if height == second and widths in ({first}, {first + 1}) and not source.transpose:
        formats.append("orders")
    if widths == {2} and _numbers_its_vertices(rows):
        return [*formats, "edge-list"]
    if formats:
        return formats
    # A file of two columns that has lost some rows must not pass for a list of edges.
    near = {"open-shop": (first, [second]), "orders": (second, [first, first + 1])}
    close = [
        name
        for name, (promised, expected) in near.items()
        if len(rows[1].words) in expected and height > 2 and promised / 2 <= height <= 2 * promised
    ]
    if widths <= {2, 3} and height == second and _numbers_its_vertices(rows[1:]):
        return ["edge-list"]
    if close or len(rows[1].words) != 2:
        raise _near(source, *(close or near))
    return ["edge-list"]


def _without_header(source: Source, rows: Sequence[Row]) -> list[str]:
    width = len(rows[0].words)
    if width > 2 and rows[0].words[2].startswith("{"):
        return ["edge-list"]
    if width > 4 and all(is_whole(word) for row in rows for word in row.words):
        sizes = sets.orlib_sizes([int(word) for row in rows for word in row.words])
        if any(size >= 10 for size in sizes):
            return ["orlib-wt"]
    if width == 2:
        return ["edge-list"] if _is_named_edge_list(rows) or len(rows) == 1 else []
    matrix = ["open-shop", *_wanted(source, "unrelated", "orders", "flow-shop")]
    if source.transpose:
        return matrix
    if source.capacity or source.machines not in (None, width):
        raise _ambiguous(source, *matrix, "list")
    if width == 3 and len(rows) > 3 and _numbers_its_vertices(rows) and len(matrix) == 1:
        return ["edge-list"]
    if width == 3 or (width == 4 and len(rows) > 4):
        return [*matrix, "edge-list"]
    return matrix


def _numbers_its_vertices(rows: Sequence[Row]) -> bool:
    """Tell whether the first two columns run over 0..k or 1..k, with hardly a loop."""
    labels = {word for row in rows for word in row.words[:2]}
    loops = sum(row.words[:1] == row.words[1:2] for row in rows)
    if 20 * loops > len(rows) or not all(map(is_whole, labels)):
        return False
    return max(map(int, labels)) <= len(labels)


def _is_named_edge_list(rows: Sequence[Row]) -> bool:
    """Tell pairs of names, the first of which is no heading because one of its names recurs."""
    if len(rows) < 2 or any(len(row.words) < 2 for row in rows):
        return False
    if not all(_NUMBER.fullmatch(word) or word[:1] == "{" for r in rows for word in r.words[2:3]):
        return False
    tails, heads = ({row.words[end] for row in rows[1:]} for end in (0, 1))
    if all(map(_NUMBER.fullmatch, heads)) and not any(map(_NUMBER.fullmatch, tails)):
        return False
    return not (tails | heads).isdisjoint(rows[0].words[:2])
