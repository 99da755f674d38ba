"""Jobs that visit machines: a row for each operation, or a column that lists the route."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

from schedverify.exact.numbers import Number, brief
from schedverify.formats.jobs import Jobs
from schedverify.formats.limits import MAX_CELLS, require_at_most
from schedverify.formats.source import Purpose, Row, is_whole, listed
from schedverify.formats.tables.columns import machine_number
from schedverify.formats.tables.table import Column, Table
from schedverify.formats.words import plain, twins

_BETWEEN_CHOICES = re.compile(r"\s*[,;|]\s*|(?<=\d)(?:/| or | )(?=[A-Za-z]?\d)")
_BETWEEN_STOPS = re.compile(r"\s*(?:->|\u2192|[>,;|])\s*")


def read_operations(table: Table, jobs: Jobs, groups: dict[str, list[Row]]) -> None:
    """Read a row for each job and machine. The rows of a job are in the order of its route."""
    machine, time = table.required("machine"), table.required("time")
    step, weight = table.one("position"), table.one("weight")
    names = list(dict.fromkeys(table.texts(machine)))
    operations = [in_steps(table, records, step) for records in groups.values()] if step else []
    has_choice = any(len(rows) > 1 for job in operations for rows in job)
    if has_choice or (step and any(map(_BETWEEN_CHOICES.search, names))):
        _read_choices_by_row(table, jobs, operations)
        return
    if plain(machine.title).endswith("s") or any(re.search(r"[,;|]|\d \S", name) for name in names):
        raise table.error(
            f"the column {brief(machine.title)} must name one machine a row and be titled "
            "'machine'; for identical machines, leave it out and pass --machines"
        )
    place = _name_machines(table, jobs, names)
    table.source.note(f"each row is one job on one machine; the machines are {listed([*place])}")
    visits = []
    for records in [[row for (row,) in job] for job in operations] or groups.values():
        timed = [row for row in records if table.time(row, time) is not None]
        for row in records if len(timed) < len(records) else ():
            if step or table.source.fields.times in ("route", "operations"):
                table.number(row, time)  # an operation must have a time
            table.source.note("a row with no time was read as no operation")
        if not timed:
            raise table.error(f"{table.subject(records[0])} has no time on any machine", records[0])
        visits.append(timed)
    jobs.values["time"] = [[table.time(row, time) for row in rows] for rows in visits]
    jobs.values["route"] = [[place[table.text(row, machine)] for row in rows] for rows in visits]
    jobs.titles["route"] = step.title if step else "the order of the rows"
    if weight and any(len({table.text(r, weight, False) for r in rs} - {""}) > 1 for rs in visits):
        jobs.titles["weight"] = weight.title
        on = [{place[table.text(row, machine)]: row for row in rows} for rows in visits]
        jobs.values["weight"] = [
            [table.time(rows[i], weight) if i in rows else None for i in range(len(place))]
            for rows in on
        ]
    if not step:
        jobs.incidental.add("route")
        jobs.shapes = ["R"]
        if any(len(rows) > 1 for rows in visits):
            jobs.shapes, jobs.open_for = ["R", "concurrent", *"JOF"], Purpose.SOLVE
        if (revisit := jobs.revisit()) and not table.source.wants("J", "FJ"):
            raise table.error(f"{revisit}; remove one, or pass --problem 'J||Cmax' for a job shop")


def read_choices_by_column(
    table: Table, jobs: Jobs, groups: dict[str, list[Row]], columns: list[Column]
) -> None:
    """Read a flexible job shop with a row for each operation, and a column for each machine."""
    jobs.name_machines([column.title for column in columns], "FJ")
    step = table.required("position")
    operations = [in_steps(table, records, step) for records in groups.values()]
    for first, *others in chain.from_iterable(operations):
        if others:
            raise table.error(f"{table.subject(first)} has this operation twice", others[0], step)
    jobs.values["operations"] = [
        [[table.time(row, column) for column in columns] for (row,) in job] for job in operations
    ]


def _read_choices_by_row(table: Table, jobs: Jobs, operations: list[list[list[Row]]]) -> None:
    """Read a flexible job shop with a row for each operation and each machine that may run it."""
    machine, time = table.required("machine"), table.required("time")
    named = {row.line: _BETWEEN_CHOICES.split(table.text(row, machine)) for row in table.records}
    place = _name_machines(table, jobs, chain.from_iterable(named.values()))
    require_at_most(len(place) * len(named), MAX_CELLS, "times", table.name)

    def times(rows: list[Row]) -> list[Number | None]:
        found: dict[str, Number | None] = {}
        for row in rows:
            for name in named[row.line]:
                if name in found:
                    raise table.error(f"this operation has {brief(name)} twice", row, machine)
                found[name] = table.time(row, time)
        return [found.get(name) for name in place]

    jobs.values["operations"], jobs.shapes = [list(map(times, job)) for job in operations], ["FJ"]


def read_route_column(table: Table, jobs: Jobs) -> None:
    """Read routes such as "M2 M1", beside a column for each machine or a list of times."""
    column = table.required("route")
    stops = [_stops(text, jobs.machine_names) for text in table.texts(column)]
    jobs.titles["route"], jobs.shapes = column.title, ["J"]
    if jobs.machine_names:
        place = _places(jobs.machine_names, {stop for route in stops for stop in route})
    else:
        place = _name_machines(table, jobs, chain.from_iterable(stops))
    routes, times = [], []
    for job, (record, route) in enumerate(zip(table.records, stops, strict=True)):
        if unknown := [stop for stop in route if stop not in place]:
            cause = f"{listed(unknown)} is not among the machines {listed(jobs.machine_names)}"
            raise table.error(cause, record, column)
        routes.append([place[stop] for stop in route])
        if "time on" in table.roles:
            by_machine = jobs.values["time"][job]
            times.append([by_machine[machine] for machine in routes[-1]])
            missed = any(time and i not in routes[-1] for i, time in enumerate(by_machine))
        else:
            time = table.required("time")
            words = re.split(r"[\s;|]+|,\s*", table.text(record, time).strip("[]() "))
            times.append([table.quantity(word, record, time) for word in words])
            missed = len(words) != len(route)
        if missed or None in times[-1]:
            cause = "the job must have a time for each machine of this route, and no other"
            raise table.error(cause, record, column)
    jobs.values |= {"time": times, "route": routes}


def read_numbered_steps(table: Table, jobs: Jobs) -> bool:
    """Read the columns machine 1, time 1, machine 2, time 2, ..., if the table has those."""
    columns = sorted(table.all("time on"), key=lambda column: column.role.number)
    machines = [column for column in columns if plain(column.title).startswith("m")]
    times = [column for column in columns if column not in machines]
    if not times or [c.role.number for c in machines] != [c.role.number for c in times]:
        return False
    pairs = list(zip(machines, times, strict=True))
    steps = [
        [
            (table.text(record, machine), table.number(record, time))
            for machine, time in pairs
            if table.text(record, machine, False) or table.text(record, time, False)
        ]
        for record in table.records
    ]
    place = _name_machines(table, jobs, (stop for row in steps for stop, _ in row))
    jobs.values["time"] = [[time for _, time in row] for row in steps]
    jobs.values["route"] = [[place[stop] for stop, _ in row] for row in steps]
    jobs.titles["route"] = machines[0].title
    return True


def _name_machines(table: Table, jobs: Jobs, stops: Iterable[str]) -> dict[str, int]:
    """Put the machines in the order of their numbers, if they have any, and return their places."""
    names = list(dict.fromkeys(stops))
    if pair := twins(names, plain):
        raise table.error(f"the machines {listed(pair)} differ only in spelling")
    known = {*names}
    for name in names:
        parts = re.split(r" *[/+&] *| or | and ", name)
        if plain(name) in ("any", "all") or (len(parts) > 1 and not known.isdisjoint(parts)):
            raise table.error(f"{brief(name)} may be several machines; give each a row of its own")
    if None not in map(machine_number, names):
        names.sort(key=lambda name: machine_number(name) or 0)
    return jobs.name_machines(names, "J")


def _places(names: Sequence[str], stops: set[str]) -> dict[str, int]:
    """A route may call the column M2 just 2, or count the columns from 0."""
    place = {name: at for at, name in enumerate(names)}
    numbered = {str(machine_number(name)): at for name, at in place.items()}
    if all(map(is_whole, stops)) and not stops <= place.keys():
        from_zero = {str(at): at for at in place.values()}
        return numbered if stops <= numbered.keys() else from_zero if "0" in stops else place
    return place


def _stops(text: str, known: Sequence[str]) -> list[str]:
    parts = [part.strip(" '\"") for part in _BETWEEN_STOPS.split(text.strip("[]() "))]
    if len(parts) == 1 and parts[0] not in known:
        return re.split(r"[\s-]+", parts[0])
    return parts


def in_steps(table: Table, records: list[Row], step: Column) -> list[list[Row]]:
    """Group a job's rows by operation, in the order of their numbers, or else as listed."""
    labels = [step_of(table.text(record, step)) for record in records]
    numbered = isinstance(labels[0], int)
    steps: dict[int | str, list[Row]] = {}
    for label, previous, record in zip(labels, [None, *labels], records, strict=False):
        if isinstance(label, int) != numbered:
            raise table.error("some operations have a number, and others do not", record, step)
        if not numbered and label in steps and label != previous:
            cause = "this may be another machine for the operation, or a second one; number them"
            raise table.error(cause, record, step)
        steps.setdefault(label, []).append(record)
    return [steps[label] for label in (sorted(steps) if numbered else steps)]


def step_of(label: str) -> int | str:
    """Return an operation's number, as in 2, 2.0 or Op 2; or else its name."""
    number = re.fullmatch(r"(?i:o|op|operation|step|stage)?[ _]?(\d{1,9})(?:\.0)?", label)
    return int(number[1]) if number else label
