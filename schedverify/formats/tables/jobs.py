"""Tables of jobs: one row a job, or one row an operation."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from schedverify.exact.numbers import brief, read_amount
from schedverify.formats.jobs import OWN, Jobs
from schedverify.formats.source import Row, counted, is_whole, listed
from schedverify.formats.tables.columns import Role, counts_up, machine_number
from schedverify.formats.tables.routes import (
    in_steps,
    read_choices_by_column,
    read_numbered_steps,
    read_operations,
    read_route_column,
)
from schedverify.formats.tables.table import INFINITY, MISSING, Column, Table
from schedverify.formats.words import plain, twins

FIELDS = (
    *("weight", "release", "due", "deadline", "tail", "copies", "after", "before"),
    *("cost", "power", "points", "count"),
)
_CONSTANTS = ("capacity", "slots")
_KINDS = ("completion", "flow", "tardiness", "steps")


def read_jobs(table: Table, machine_names: Sequence[str] = ()) -> Jobs:
    """Read a table of jobs. `machine_names` are those of the times, if another sheet has them."""
    if {"id", "machine", "time"} <= table.roles or "time on" in table.roles:
        _settle_steps(table)
    long = {"id", "machine", "time"} <= table.roles or _has_rows_of_operations(table)
    key = id_column(table)
    own = sorted(role for role in table.roles if role.startswith(OWN))
    roles = ["id", "time", "time on", "weight on", *FIELDS, *_CONSTANTS, *own]
    roles += ["position", *["machine"] * ("time on" not in table.roles)] if long else ["route"]
    table.keep_only(roles, "a table of jobs")
    if key and not long:
        _drop_slurm_steps(table, key)
    groups = _rows_by_job(table, key, long)
    jobs = Jobs({}, ids=list(groups) if key else [], machine_names=list(machine_names))
    times = chain.from_iterable(map(table.cells, table.all("time") + table.all("time on")))
    jobs.has_infinity = not INFINITY.isdisjoint(map(str.lower, times))
    _read_times(table, jobs, groups, long)
    for role in ("time", *FIELDS, *own):
        column = table.one(role)
        if column is None or role in jobs.values or (long and role == "time"):
            continue
        if role in ("after", "before") and key is None:
            raise table.error(f"the column {column} needs a column of job ids")
        if not any(table.cells(column)):
            table.source.note(f"the column {column} is empty")
        jobs.titles[role] = column.title
        jobs.values[role] = [_agreed(table, records, column, groups) for records in groups.values()]
    if columns := _machine_columns(table, "weight"):
        _read_matrix(table, jobs, "weight", columns)
    for role in _CONSTANTS:
        if column := table.one(role):
            jobs.shared[role], jobs.titles[role] = table.constant(column), column.title
    if "before" in jobs.values:
        rows = zip(jobs.ids, jobs.values.pop("before"), strict=True)
        pairs = [(name, later) for name, successors in rows for later in successors or ()]
        jobs.add_precedences(pairs, jobs.titles["before"])
    return jobs


def _rows_by_job(table: Table, key: Column | None, long: bool) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for position, record in enumerate(table.records, 1):
        name = table.text(record, key) if key else f"J{position}"
        if key and name in groups and not long:
            earlier = table.place(groups[name][0]).rpartition(", ")[2]
            raise table.error(
                f"job {brief(name)} is also in {earlier}; if each row is a job of its own, pass "
                f"--ignore-column {brief(key.title)}",
                record,
                key,
            )
        groups.setdefault(name, []).append(record)
    if long and (pair := twins(groups, lambda name: "".join(name.casefold().split()))):
        cause = f"the jobs {listed(pair)} differ only in spelling; spell them alike or apart"
        raise table.error(cause, groups[pair[1]][0], key)
    return groups


def _read_times(table: Table, jobs: Jobs, groups: dict[str, list[Row]], long: bool) -> None:
    """Read the times, unless there is just one a job."""
    if long and "time on" not in table.roles:
        read_operations(table, jobs, groups)
    elif long:
        read_choices_by_column(table, jobs, groups, _machine_columns(table, "time"))
    elif not read_numbered_steps(table, jobs):
        if columns := _machine_columns(table, "time"):
            _read_matrix(table, jobs, "time", columns)
        if "route" in table.roles:
            read_route_column(table, jobs)


def _has_rows_of_operations(table: Table) -> bool:
    """Tell a row for each operation, with a column for each machine that may run it."""
    if not {"id", "position", "time on"} <= table.roles:
        return False
    jobs = table.distinct(_by_preference(table, table.all("id"))[0])
    return jobs < len(table.records) or table.source.fields.times == "operations"


def _settle_steps(table: Table) -> None:
    """Beside a column of jobs, numbers that start again for each job number its operations."""
    keys, machines = _by_preference(table, table.all("id")), table.all("machine")
    for column in keys[1:]:
        repeats = table.distinct(column) < len(table.records)
        restarts = table.distinct(keys[0], column) > table.distinct(keys[0])
        is_key = table.distinct(keys[0], column, *machines) == len(table.records)
        if repeats and restarts and is_key and all(map(is_whole, table.cells(column))):
            column.role = Role("position")


def _drop_slurm_steps(table: Table, key: Column) -> None:
    """sacct lists 101.batch and 101.0 below the job 101, whose time they repeat."""
    names = table.cells(key)
    if any(name.endswith((".batch", ".extern")) for name in names):
        whole = set(names)
        steps = [name.rpartition(".")[0] in whole for name in names]
        table.records = [row for row, step in zip(table.records, steps, strict=True) if not step]
        table.source.note(f"dropped {counted(sum(steps), 'step')} of jobs, such as JOB.batch")


def _by_preference(table: Table, columns: list[Column]) -> list[Column]:
    if not table.roles & {"machine", "position"}:
        return columns
    titles = ["job", "jobid", "task"]
    return sorted(columns, key=lambda c: [*titles, plain(c.title)].index(plain(c.title)))


def id_column(table: Table) -> Column | None:
    """Of several columns that name the jobs, keep the one that other cells refer to."""
    referring = chain.from_iterable(map(table.cells, table.all("after") + table.all("before")))
    mentioned = {word for cell in referring for word in re.split(r"\s*[,;|]\s*", cell)}
    columns = sorted(table.all("id"), key=lambda c: -len(mentioned.intersection(table.cells(c))))
    if len(columns) > 1 and not mentioned:  # a file's name, say, does not tell its tests apart
        columns.sort(key=lambda column: table.distinct(column) < len(table.records))
    columns = _by_preference(table, columns)
    columns.sort(key=lambda column: column.title.casefold() not in table.source.meanings)
    for column in columns[1:]:
        table.drop(column, f": {brief(columns[0].title)} names the jobs")
    return columns[0] if columns else None


def _machine_columns(table: Table, role: str) -> list[Column]:
    """Return the columns that give a time or a weight on each machine, in the machines' order."""
    columns = sorted(table.all(f"{role} on"), key=lambda column: column.role.number)
    numbers = [column.role.number for column in columns]
    titles = listed([column.title for column in columns])
    if len(set(numbers)) < len(numbers):
        raise table.error(f"two of the columns {titles} are for the same machine")
    if columns and role in table.roles:
        raise table.error(f"both {brief(table.all(role)[0].title)} and {titles} give the {role}")
    if columns and not counts_up([str(number) for number in numbers]):
        table.source.note(f"the machines are {titles}, in that order")
    return columns


def _read_matrix(table: Table, jobs: Jobs, role: str, columns: list[Column]) -> None:
    titles, names = [column.title for column in columns], jobs.machine_names
    if role == "time":
        jobs.name_machines(titles, "R", "concurrent", "F", "O")
    elif names and [*map(plain, titles)] != [*map(plain, names)]:
        numbers = [*map(machine_number, names)]
        places = [*range(1, len(names) + 1)] if None in numbers else numbers
        if [*map(machine_number, titles)] != places:
            found = f"the weights are for {listed(titles)}"
            raise table.error(f"{found}, but the times for {listed(names)}")
    jobs.titles[role] = columns[0].title
    jobs.values[role] = [[table.time(row, column) for column in columns] for row in table.records]
    for record, row in zip(table.records, jobs.values[role], strict=True):
        if all(value is None for value in row):
            raise table.error(f"{table.subject(record)} has no {role} on any machine", record)


def _agreed(table: Table, records: list[Row], column: Column, names: dict[str, Any]) -> Any:
    """Return the value that a job's rows give, or None if they leave it blank."""
    agreed = None
    for record in records:
        value = _value(table, record, column, names)
        if value is not None and agreed not in (None, value):
            raise table.error(f"{table.subject(record)} has another value above", record, column)
        agreed = agreed if value is None else value
    if agreed and records[1:] and column.role.name in ("release", "after"):
        step = table.one("position")
        first = in_steps(table, records, step)[0] if step else records[:1]
        if not any(_value(table, record, column, names) for record in first):
            cause = "only a whole job can wait, not a later operation; give the first one its value"
            raise table.error(cause, first[0], column)
    return agreed


def _value(table: Table, record: Row, column: Column, names: dict[str, Any]) -> Any:
    role = column.role.name
    text = table.text(record, column, required=role == "time")
    if role in ("after", "before"):
        return _relatives(table, text, record, column, names)
    if role != "time" and text.lower() in MISSING:
        return None
    if role == "cost":
        if (kind := plain(text).removesuffix("time")) not in _KINDS:
            cause = f"expected completion, flow, tardiness or steps, found {brief(text)}"
            raise table.error(cause, record, column)
        return kind
    if role == "points":
        pairs = [point.split(":") for point in re.split(r"[;\s]+|,\s", text) if point]
        if any(len(pair) != 2 for pair in pairs):
            raise table.error("expected time:cost pairs, such as 3:1 5:4", record, column)
        return [[read_amount(word, table.place(record, column)) for word in p] for p in pairs]
    if role == "weight" and text.lower() == "time":
        return "time"
    return table.number(record, column, signed=role == "due" or role.startswith(OWN))


def _relatives(table: Table, text: str, record: Row, column: Column, names: dict[str, Any]) -> Any:
    """Read a list of the ids among `names`."""
    if text in names:
        return [text]
    if text.lower() in MISSING or text == "0":
        return None
    found = []
    for part in re.split(r"[,;|\n]", text.strip("[]{}")):
        part = part.strip(" '\"")
        for word in [part] if part in names else part.split():
            name = word if word in names else word.removesuffix(".0")
            if name not in names:
                among = counted(len(names), "job")
                raise table.error(f"{brief(word)} is not among the {among}", record, column)
            found.append(name)
    return found
