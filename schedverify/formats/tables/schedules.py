"""Schedules from tables: pieces, each machine's jobs, or a list of the jobs."""

import re
from collections import Counter, defaultdict
from functools import partial
from itertools import accumulate
from typing import Any

from schedverify.exact.numbers import Number, brief, divide, read_amount
from schedverify.formats.source import Document, listed
from schedverify.formats.tables.columns import Role, is_measure
from schedverify.formats.tables.jobs import id_column
from schedverify.formats.tables.labels import Outline, find_machines, find_tasks, spread_lists
from schedverify.formats.tables.routes import step_of
from schedverify.formats.tables.table import Column, Table, settle_unit
from schedverify.formats.words import plain, words_of

_ROLES = ("id", "from", "to", "machine", "start", "end", "time", "speed", "rate", "position")
_OF_THE_INSTANCE = (
    *("weight", "release", "due", "deadline", "tail", "cost", "after", "copies", "route"),
    *("capacity", "maybe time"),
)
# A title with one of these words may say when, where or in which order a job runs.
_PLACING = re.compile(
    "start.*|begin.*|end.*|finish.*|complet.*|date|pos.*|seq.*|rank|order|"
    "n|num|number|no|id|machine|cpu"
)
_RESULT = re.compile(
    "flow|tardiness|lateness|earliness|late|tardy|slack|wait.*|turnaround|response|idle|tat"
)
_STEP_TITLES = ("op", "step", "stage")


def read_schedule_table(tables: list[Table], outline: Outline, speed: Number) -> Document:
    """Return the schedule's document. Names that it gives the machines go into the outline."""
    for role in ("start", "machine"):
        tables = [table for table in tables if role in table.roles] or tables
    if len(tables) > 1:
        names = listed([str(table.sheet.name) for table in tables])
        raise tables[0].source.error(f"each of the sheets {names} may hold the schedule; keep one")
    table = tables[0]
    _settle_columns(table, outline)
    settle_unit(table.source, tables)
    stated = _speed(table, outline)
    speed, document = stated or speed, {"speed": stated} if stated else {}
    if outline.is_graph:
        return document | {"pieces": _pieces_of_edges(table, outline, speed)}
    key = id_column(table) or table.required("id")
    timed = bool(table.roles & {"start", "end", "rate"})
    if not timed:
        spread_lists(table, key, outline.ids)
    tasks, from_zero = find_tasks(table, key, outline.ids, len(outline.ids))
    if outline.operations:
        tasks = _operations(table, outline, tasks)
    machines = []
    if timed and outline.fields.environment in ("F", "J") and "machine" not in table.roles:
        machines = _machines_of_steps(table, outline, tasks)
    elif "machine" in table.roles or (
        "rate" not in table.roles and (timed or "copies" in outline.fields.keys)
    ):
        machines = find_machines(table, outline, from_zero)
    if timed:
        return document | {"pieces": _pieces(table, outline, tasks, machines, speed)}
    return document | _untimed(table, outline, tasks, machines)


def _settle_columns(table: Table, outline: Outline) -> None:
    for column in table.columns:
        title, role = plain(column.title), column.role.name
        if title == "order" and len(table.all("id")) > 1:
            column.role = Role("position")
        elif role in ("from", "to") and not outline.is_graph:
            column.role = Role("start" if role == "from" else "end")
        elif title in ("group", "node", "host", "batch", "box") and "machine" not in table.roles:
            column.role = Role("machine")
        elif role == "maybe time" and any(map(_RESULT.fullmatch, words_of(column.title))):
            column.role = Role("")
        elif title == "rate" and outline.fields.preemptive:
            column.role = Role("rate")
    for role in _OF_THE_INSTANCE:
        for column in table.all(role):
            if role == "maybe time" and not table.roles & {"end", "time"}:
                column.role = column.role._replace(name="time")
            else:
                table.drop(column, ", which belongs to the instance")
    if table.roles & {"time", "time on"} and not table.roles & {"start", "end", "machine"}:
        raise table.error("this looks like an instance: a schedule has a column 'start'")
    for column in table.all(""):
        _pass_over(table, outline, column)
    table.keep_only(_ROLES, "a schedule")


def _pass_over(table: Table, outline: Outline, column: Column) -> None:
    """A cost or a load beside a schedule cannot change it, but a start, an end or a rank would."""
    words, has_numbers = words_of(column.title), table.holds_numbers(column)
    is_result = is_measure(column.title)
    if any(map(_RESULT.fullmatch, words)):  # A wait or a flow time alone gives the jobs' order.
        is_result = bool(table.roles & {"start", "position"})
    may_place = any(map(_PLACING.fullmatch, words)) or (has_numbers and not is_result)
    if "start" not in table.roles:
        lacking = "'start', 'machine' or 'position'"
    else:
        lacking = "" if table.roles & {"end", "time"} or not has_numbers else "'end'"
    if may_place and lacking and any(table.cells(column)):
        advice = f"remove it, or title it {lacking}"
        raise table.error(f"the column {column} has no meaning in a schedule; {advice}")
    if has_numbers:
        table.drop(column)
    elif "machine" not in table.roles and _has_a_choice(outline) and any(table.cells(column)):
        advice = "title it 'machine', or remove it"
        raise table.error(f"the column {column} may say where each job goes; {advice}")


def _has_a_choice(outline: Outline) -> bool:
    """Tell whether a column of text, if it were skipped, could leave another answer behind."""
    if outline.own_solution:
        return outline.own_solution != "order"
    return bool({"P", "Q", "R", "FJ"} & {*outline.fields.shapes}) and outline.machines > 1


def _speed(table: Table, outline: Outline) -> Number | None:
    speeds = set()
    if (column := table.one("speed")) and "speeds" in outline.document:
        table.drop(column, ", which belongs to the instance")
    elif column and any(table.cells(column)):
        speeds.add(table.constant(column))
    if "speed" in table.source.settings:
        speeds.add(read_amount(table.source.settings["speed"], f"{table.name}: speed"))
    if len(speeds) > 1 or 0 in speeds:
        raise table.error("a schedule has one speed, which is positive")
    return speeds.pop() if speeds else None


def _untimed(table: Table, outline: Outline, tasks: list[int], machines: list[int]) -> Document:
    """Read a table without start times. Its order is kept: nothing may improve an answer."""
    # In a shop, a step is an operation's place in its job, and not on its machine.
    has_steps = outline.operations or (machines and outline.fields.times in ("route", "every"))
    source, rows = table.source, _in_order(table, machines, not has_steps)
    if not machines and outline.own_solution == "subset":
        return {"subset": tasks}
    if outline.own_solution == "assignment" and machines:
        if sorted(tasks) != list(range(len(outline.ids))):
            raise table.error("expected one row for each job")
        return {"assignment": [machine for _, machine in sorted(zip(tasks, machines, strict=True))]}
    if not machines:
        kind = "a priority list" if "cost" in outline.fields.keys else "the order of the jobs"
        source.note(f"there are no start times: read as {kind}")
        return {"order": [tasks[row] for row in rows]}
    if "cost" in outline.fields.keys:
        table.required("start")
    if (time := table.one("time")) and outline.fields.times != "own":
        for record, task, machine in zip(table.records, tasks, machines, strict=True):
            if table.number(record, time) != outline.length(task, machine):
                cause = "this is not the job's time; if it is its start, title the column 'start'"
                raise table.error(cause, record, time)
    titled = any(plain(column.title).startswith("assign") for column in table.all("machine"))
    assigns = titled and outline.fields.weights_by_machine
    if "position" not in table.roles and ("copies" in outline.fields.keys or assigns):
        if assigns:
            source.note("this is an assignment: each machine runs its jobs in Smith's order")
        assignment: list[list[int]] = [[] for _ in outline.ids]
        for task, machine in zip(tasks, machines, strict=True):
            assignment[task].append(machine)
        return {"assignment": assignment}
    groups: list[list[int]] = [[] for _ in range(outline.machines)]
    for row in rows:
        groups[machines[row]].append(tasks[row])
    if outline.counts_machines:
        source.note("there are no start times: each machine runs its jobs in the order listed")
    else:
        names = zip(outline.machine_names, groups, strict=True)
        outline.machine_names = [name for name, group in names if group]
        groups = [group for group in groups if group]
    return {"groups": groups}


def _in_order(table: Table, machines: list[int], by_steps: bool) -> list[int]:
    """Return the rows' places, sorted by a column of positions if there is one."""
    rows = list(range(len(table.records)))
    ranking = [c for c in table.all("position") if not plain(c.title).startswith(_STEP_TITLES)]
    if by_steps and not ranking:
        ranking = table.all("position")
    if len(ranking) > 1:
        table.one("position")
    if not ranking:
        return rows
    ranks = [table.number(record, ranking[0]) for record in table.records]
    if len({*zip(machines or [0] * len(rows), ranks, strict=True)}) < len(rows):
        raise table.error(f"two jobs have the same {brief(ranking[0].title)}")
    return sorted(rows, key=ranks.__getitem__)


def _machines_of_steps(table: Table, outline: Outline, tasks: list[int]) -> list[int]:
    """Find the machine of each operation from its number in the job's route."""
    step = table.one("position") or table.required("machine")
    numbers = [table.source.whole(table.text(r, step), r.line, step.title) for r in table.records]
    first, machines = int(0 not in numbers), []
    for record, task, number in zip(table.records, tasks, numbers, strict=True):
        route = outline.tasks[task].get("route", range(outline.machines))
        if number - first >= len(route):
            raise table.error(f"the job has only {len(route)} operations", record, step)
        machines.append(route[number - first])
    return machines


def _operations(table: Table, outline: Outline, jobs: list[int]) -> list[int]:
    """Find each row's operation in a flexible job shop: by its number, or else by its start."""
    steps = [c for c in table.all("position") if plain(c.title).startswith(_STEP_TITLES)]
    ranks: list[Any] = [step_of(cell) for column in steps[:1] for cell in table.cells(column)]
    if not ranks or not all(isinstance(rank, int) for rank in ranks):
        start = table.required("start")
        ranks = [table.number(record, start, signed=True) for record in table.records]
    firsts = [0, *accumulate(len(job["operations"]) for job in outline.tasks)]
    tasks, following = list(jobs), firsts[:]
    for row in sorted(range(len(jobs)), key=ranks.__getitem__):
        # A row too many repeats the last operation, for the feasibility check to name.
        tasks[row] = min(following[jobs[row]], firsts[jobs[row] + 1] - 1)
        following[jobs[row]] += 1
    return tasks


def _pieces(
    table: Table, outline: Outline, tasks: list[int], machines: list[int], speed: Number
) -> list[Document]:
    start, end, duration = table.required("start"), table.one("end"), table.one("time")
    if (rate := table.one("rate")) and not duration:
        end = table.required("end")
    if not end and not duration:
        table.source.note("there are no end times: each row runs to completion")
    begins = [table.number(record, start, signed=True) for record in table.records]
    visits: Counter[tuple[int, int]] = Counter()
    pieces: list[Document] = [{} for _ in tasks]
    # By start, since a job may visit a machine twice.
    for at in sorted(range(len(tasks)), key=begins.__getitem__):
        record, task, begin = table.records[at], tasks[at], begins[at]
        machine = machines[at] if machines else 0
        if end:
            finish = table.number(record, end, signed=True)
            # The end is what is judged, so a duration beside it may be off by a float's error.
            slip = finish - begin - table.number(record, duration) if duration else 0
            if max(slip, -slip) * 10**12 > max(finish, -finish):
                raise table.error("this is not the end minus the start", record, duration)
        elif duration:
            finish = begin + table.number(record, duration)
        else:
            finish = begin + divide(outline.length(task, machine, visits[task, machine]), speed)
            visits[task, machine] += 1
        piece = {"task": task, "start": begin, "end": finish}
        piece |= {"rate": table.number(record, rate)} if rate else {}
        pieces[at] = piece | {"machine": machine} if machines else piece
    return pieces


def _pieces_of_edges(table: Table, outline: Outline, speed: Number) -> list[Document]:
    """Find edges by their ends, or by position."""
    if table.roles & {"from", "to"}:
        ends = table.required("from"), table.required("to")
    elif "machine" in table.roles and any(table.cells(table.required("machine"))):
        ends = table.required("id"), table.required("machine")
    else:
        tasks = find_tasks(table, table.required("id"), (), len(outline.ids))[0]
        return _pieces(table, outline, tasks, [], speed)
    pairs = [[str(end) for end in edge["ends"]] for edge in outline.tasks]
    joining: defaultdict[frozenset[str], list[int]] = defaultdict(list)
    for edge, pair in enumerate(pairs):
        joining[frozenset(pair)].append(edge)
    rows_of: defaultdict[frozenset[str], list[int]] = defaultdict(list)
    tasks = []
    for row, record in enumerate(table.records):
        pair = [table.text(record, end) for end in ends]
        if not (edges := joining.get(key := frozenset(pair))):
            names = list(dict.fromkeys(end for pair in pairs for end in pair))
            cause = f"no edge joins {listed(pair)}; the vertices are {listed(names)}"
            raise table.error(cause, record)
        # A row too many repeats the last edge, for the feasibility check to name.
        tasks.append(edges[min(len(rows_of[key]), len(edges) - 1)])
        rows_of[key].append(row)
    pieces = _pieces(table, outline, tasks, [], speed)
    # Parallel edges are taken in their order, unless their lengths or releases tell them apart.
    for rows in rows_of.values() if "length" in outline.fields.keys else ():
        edges = sorted((tasks[row] for row in rows), key=partial(_length_and_release, outline))
        rows.sort(key=lambda at: (pieces[at]["end"] - pieces[at]["start"], pieces[at]["start"]))
        for row, edge in zip(rows, edges, strict=True):
            pieces[row]["task"] = edge
    return pieces


def _length_and_release(outline: Outline, edge: int) -> tuple[Number, Number]:
    return outline.length(edge, 0), read_amount(outline.tasks[edge].get("release", 0), "release")
