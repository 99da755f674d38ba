"""Instances from tables: of jobs, perhaps over several sheets, or of edges."""

from collections import defaultdict
from collections.abc import Sequence

from schedverify.exact.numbers import brief
from schedverify.formats.graphs.graph import Edge, Graph
from schedverify.formats.jobs import OWN, Jobs
from schedverify.formats.source import (
    Document,
    Purpose,
    Row,
    Source,
    flags_for,
    listed,
    named_problems,
)
from schedverify.formats.tables.columns import Role, role_of
from schedverify.formats.tables.jobs import FIELDS, id_column, read_jobs
from schedverify.formats.tables.layout import read_tables, skip_sheet, titles_in
from schedverify.formats.tables.meanings import repeat_jobs, settle_counts, settle_times
from schedverify.formats.tables.table import PER_JOB, Column, Table, settle_unit
from schedverify.formats.words import twins

_OF_MACHINES = {"speed": "speeds", "release": "ready", "slots": "slots", "capacity": "capacity"}
_OF_EDGES = ("from", "to", "time", "weight", "release", "from weight", "to weight")


def read_table(source: Source) -> Document | Jobs:
    tables = read_tables(source)
    source.ask_for(source.settings.pop("problem", None))
    kinds = defaultdict(list)
    for table in tables:
        kinds[_kind_of(table, alone=len(tables) == 1)].append(table)
    mains, others, arcs, fleets = (kinds[kind] for kind in ("main", "more", "arcs", "machines"))
    if not mains and others and source.fields.unit_times:
        mains = [others.pop(0)]
    if all("from" in table.roles for table in mains):  # With no jobs, arcs are a graph.
        mains, arcs = [table for table in tables if table in mains + arcs], []
    if not mains:
        raise source.error(
            "no column gives times (time, or M1, M2, ...) or edges (from, to); found "
            f"{listed(titles_in(others))} (--column TITLE=time names the column of times)"
        )
    main = mains[source.pick(len(mains))]
    if main.sheet.name and len(mains + others + fleets + arcs) > 1:
        names = [str(table.sheet.name) for table in (main, *others, *fleets, *arcs)]
        source.note(f"read the sheet{'s' * (len(names) > 1)} {listed(names)}")
    settle_unit(source, [main, *others, *fleets])
    if main.roles & {"from", "to"}:
        if fleets or source.settings or (source.problem and not source.wants("graph")):
            raise main.error("a table of edges is a graph, which has no jobs or machines")
        return _read_edges(main, others)
    jobs = jobs_in(main)
    for table in others:
        _join(jobs, table)
    for table in arcs:
        _read_precedences(jobs, table)
    for table in fleets:
        _read_machines(jobs, table)
    if "count" in jobs.values:
        repeat_jobs(main, jobs)
    return jobs


def jobs_in(table: Table) -> Jobs:
    """Return the jobs of the table that has their times, or else is of jobs of time 1."""
    jobs = read_jobs(table)
    if not table.source.job_fields and "operations" not in jobs.values:
        jobs.values.setdefault("time", [1] * len(table.records))
    return jobs


def _kind_of(table: Table, alone: bool) -> str:
    """Settle what the columns mean, and tell what the table gives. A sheet may give nothing."""
    source, name = table.source, role_of(table.sheet.name or "").name
    packed = source.capacity or "capacity" in {*source.settings, *table.roles, *source.fields.keys}
    if not source.job_fields:
        settle_counts(table, bool(packed))
    of_machines = not alone and "machine" in {name, *table.roles} and table.roles & {*_OF_MACHINES}
    if of_machines and not _is_main(table):
        return "machines"
    settle_times(table, ask=alone)
    for column in table.all("time on") if name == "weight" and not alone else ():
        column.role = Role("weight on", column.role.number)
    roles = table.roles
    has_data = {"from", "to"} <= roles or roles & {"vertex", *PER_JOB, *FIELDS}
    if alone or (has_data and "start" not in roles) or (source.job_fields and _is_main(table)):
        return "arcs" if roles == {"from", "to"} else "main" if _is_main(table) else "more"
    skip_sheet(table.sheet, "is no part of an instance")
    return "nothing"


def _is_main(table: Table) -> bool:
    return any(r in ("time", "time on", "from", "to") or r.startswith(OWN) for r in table.roles)


def _join(jobs: Jobs, table: Table) -> None:
    """Add the columns of another sheet, which must list the same jobs."""
    extra = read_jobs(table, jobs.machine_names)
    if not (jobs.ids and extra.ids):
        raise table.error("to be joined, both sheets need a column of job ids")
    if odd := sorted(set(jobs.ids) ^ set(extra.ids)):
        cause = "are not in both this sheet and that of the times"
        raise table.error(f"the jobs {listed(odd)} {cause}")
    for role in {*extra.values, *extra.shared} & {*jobs.values, *jobs.shared}:
        raise table.error(f"the column {brief(extra.title(role))} is in another sheet too")
    position = {name: at for at, name in enumerate(extra.ids)}
    for role, values in extra.values.items():
        jobs.values[role] = [values[position[name]] for name in jobs.ids]
        jobs.titles[role] = extra.title(role)
    jobs.shared |= extra.shared


def _read_precedences(jobs: Jobs, table: Table) -> None:
    """Add a sheet in which each row says that the job `from` comes before the job `to`."""
    tails, heads = (table.texts(table.required(end)) for end in ("from", "to"))
    ids, pairs = set(jobs.ids), list(zip(tails, heads, strict=True))
    for record, pair in zip(table.records, pairs, strict=True):
        if not ids.issuperset(pair):
            raise table.error(f"{listed(pair)} are not both ids of jobs", record)
    jobs.add_precedences(pairs, str(table.sheet.name))


def _read_machines(jobs: Jobs, table: Table) -> None:
    """Add a sheet with a row for each machine."""
    key = table.one("machine") or table.required("id")
    table.keep_only((key.role.name, *_OF_MACHINES), "a table of machines")
    by_name = {table.text(record, key): record for record in table.records}
    names = jobs.machine_names or list(by_name)
    if len(by_name) < len(table.records) or {*names} != {*by_name}:
        raise table.error(f"expected one row for each of the machines {listed(names)}")
    jobs.machine_names, jobs.shared["machines"] = names, len(names)
    for role, field in _OF_MACHINES.items():
        if column := table.one(role):
            values = [table.number(by_name[name], column) for name in names]
            jobs.shared[field] = table.constant(column) if field == role else values


def _read_edges(table: Table, vertex_tables: Sequence[Table]) -> Document:
    """Every row is an edge, so repeated ends are parallel edges."""
    graph = Graph(table.source)
    for vertices in vertex_tables:
        key = vertices.one("vertex") or id_column(vertices) or vertices.required("id")
        vertices.keep_only((key.role.name, "weight"), "a table of vertices")
        weight = vertices.one("weight")
        for record in vertices.records:
            _weigh(graph, vertices, record, key, weight)
    ends = [(table.required(end), table.one(f"{end} weight")) for end in ("from", "to")]
    table.keep_only(_OF_EDGES, "a table of edges")
    columns = [table.one(role) for role in ("weight", "time", "release")]
    if columns[0] and not columns[1] and not table.source.wanted:
        flags = flags_for(named_problems("graph"))
        question = f"an edge's {brief(columns[0].title)} is its length under the first of {flags}"
        table.source.ask(f"{question}, and its weight under the second; pass one", Purpose.CHECK)
    for record in table.records:
        tail, head = (_weigh(graph, table, record, *end) for end in ends)
        values = [
            table.number(record, column) if column and table.text(record, column, False) else None
            for column in columns
        ]
        graph.edges.append(Edge(tail, head, *values))
    # Single letters such as a and A are a usual way to name two vertices.
    words = (name for name in graph.vertices if sum(map(str.isalpha, name)) > 2)
    if pair := twins(words, lambda name: name.casefold().rstrip(".")):
        raise table.error(f"{listed(pair)} may be one vertex; spell them alike or apart")
    return graph.document("nothing")


def _weigh(graph: Graph, table: Table, record: Row, key: Column, weight: Column | None) -> str:
    """Declare the vertex that a cell names, with its weight if the row gives one."""
    name = table.text(record, key)
    known = graph.vertices.setdefault(name)
    if weight and table.text(record, weight, required=False):
        value = graph.vertices[name] = table.number(record, weight)
        if known not in (None, value):
            raise table.error(f"{brief(name)} was given the weight {known} before", record, weight)
    return name
