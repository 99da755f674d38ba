"""Reading a schedule for a given instance."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from schedverify.core.catalogue import instance_from_json
from schedverify.core.instance import Instance
from schedverify.core.json_text import parse_json
from schedverify.core.judging import schedule_from_json
from schedverify.core.schedule import Schedule
from schedverify.errors import InputError
from schedverify.exact.numbers import Number
from schedverify.formats.source import Row, Source, rounded
from schedverify.formats.tables.labels import Outline
from schedverify.formats.tables.layout import read_tables, table_of
from schedverify.formats.tables.numerals import is_number
from schedverify.formats.tables.schedules import read_schedule_table
from schedverify.formats.text import FilePath, read_bytes

_OUR_KEYS = {
    *("pieces", "speed", "starts", "assignment", "order", "priority", "groups", "subset"),
    *("solution", "schedule", "jobs", "edges"),
}


class ScheduleReading(NamedTuple):
    """A schedule, the user's names for its machines, and what was ignored or assumed."""

    schedule: Schedule
    machine_names: tuple[str, ...]
    notices: tuple[str, ...]


def read_schedule_file(
    path: FilePath,
    instance: Instance,
    machine_names: Sequence[str] = (),
    unit: str = "",
    *,
    numbers: Sequence[str] = (),
    round: int | None = None,
    encoding: str | None = None,
    speed: Number = 1,
) -> ScheduleReading:
    """Read pieces, a shorthand, a result, a certificate or a table. It may be infeasible.

    `machine_names` and `unit` are those of the instance's `Reading`. A schedule that states no
    speed runs at `speed`. The other keywords are as for `read_instance`.
    """
    source = Source(str(path), read_bytes(path), numbers=numbers, round=round, is_schedule=True)
    source.encoding, source.unit = encoding, unit
    outline = Outline(instance.problem, instance.to_json(), machine_names)
    value = parse_json(source.text, source.name) if source.is_json else None
    if rows := _named_rows(value) if source.is_json else _bare_list(source, outline):
        titles = ["job", "machine"][: len(rows[0])]
        table = table_of(source, titles, [Row(*row) for row in enumerate(rows, 1)], is_json=True)
        value = read_schedule_table([table], outline, speed)
    elif not source.is_json or _has_named_records(value):
        value = read_schedule_table(read_tables(source), outline, speed)
    try:
        schedule = schedule_from_json(instance, rounded(source, _unwrapped(value, instance)), speed)
    except InputError as error:
        raise source.error(str(error)) from None
    notices = tuple(f"{source.name}: {notice}" for notice in source.notices)
    return ScheduleReading(schedule, tuple(outline.machine_names), notices)


def _bare_list(source: Source, outline: Outline) -> list[list[str]]:
    """Take a file that holds just ids for a list of the jobs."""
    words = [] if source.is_zip else [word for row in source.rows for word in row.words]
    ids = {*map(str, outline.ids)}
    enough = len(words) == len(ids) or outline.own_solution == "subset"
    is_list = enough and ids.issuperset(words) and not any(map(is_number, words))
    return [[word] for word in words if is_list]


def _named_rows(value: Any) -> list[list[str]]:
    """Read JSON that has names: a list of ids, each job's machine, or each machine's jobs."""
    if isinstance(value, list) and all(map(_is_name, value)):
        return [[item] for item in value]
    if not isinstance(value, dict) or value.keys() & _OUR_KEYS:
        return []
    if all(isinstance(item, list) for item in value.values()):
        return [[str(job), machine] for machine, jobs in value.items() for job in jobs]
    return list(map(list, value.items())) if all(map(_is_name, value.values())) else []


def _has_named_records(value: Any) -> bool:
    """Tell a table's records from our pieces, whose tasks and machines are positions."""
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return False
    return "task" not in value[0] or any(map(_is_name, value[0].values()))


def _is_name(value: object) -> bool:
    return isinstance(value, str) and not is_number(value)


def _unwrapped(document: object, instance: Instance) -> object:
    if isinstance(document, list) and document and isinstance(document[0], dict):
        return {"pieces": document}
    if not isinstance(document, dict):
        return document
    if "schedule" not in document:
        if "jobs" in document or "edges" in document:
            raise InputError("this is an instance, and a schedule was expected")
        return document
    if document["schedule"] is None:
        raise InputError("this result holds no schedule")
    if "instance" in document and instance_from_json(document["instance"]) != instance:
        raise InputError("its schedule is for another instance; to use it anyway, save it alone")
    return document["schedule"]
