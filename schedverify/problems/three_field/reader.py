"""The JSON document of a three-field instance."""

from collections.abc import Callable
from typing import Any

from schedverify.core.built_in import split_online
from schedverify.core.validation import Document, read_list, read_object, read_position
from schedverify.errors import InputError
from schedverify.exact.numbers import read_amount, read_count, read_number
from schedverify.problems.shared.jobs import JobReader, amounts
from schedverify.problems.three_field.instance import JOB_FIELDS, MACHINE_FIELDS, ThreeField
from schedverify.problems.three_field.notation import Notation, parse

# What a problem's name must have for each key.
_NEEDS = {
    "release": "the constraint r",
    "tail": "the constraint q",
    "due": "the objective Lmax, sum T or sum U",
    "weight": "an objective with w",
    "deadline": "the constraint deadline",
    "after": "the constraint prec",
    "route": "a job shop, J",
    "speeds": "machines with speeds, Q",
    "ready": "the constraint ready",
    "slots": "the constraint slots",
}


def read_instance(document: Document) -> ThreeField:
    """Validate a parsed JSON document. A key that the notation does not name is an error."""
    problem, online = split_online(document["problem"])
    notation = parse(problem)
    shared = [name for name in notation.fields if name not in JOB_FIELDS]
    keys = [JOB_FIELDS[name][0] for name in notation.fields if name in JOB_FIELDS]
    _refuse_unnamed(notation, document, shared, "the instance")
    counted = ["machines"] if notation.count is None and "speeds" not in shared else []
    read_object(document, "the instance", ["problem", "jobs", *counted, *shared], ["machines"])
    machines = notation.count or len(read_list(document.get("speeds", ()), "speeds"))
    entries = read_list(document["jobs"], "jobs")
    required = [key for key in keys if key in ("due", "route")]
    for job, entry in enumerate(entries):
        _refuse_unnamed(notation, entry, keys, f"jobs[{job}]")
        read_object(entry, f"jobs[{job}]", required, ["id", "time", *keys])
    if "p=1" in notation.constraints:
        entries = [{"time": 1} | entry for entry in entries]
    plain = {"problem": notation.name, "machines": document.get("machines", machines)}
    jobs = JobReader(plain | {"jobs": entries}, keys, notation.has_rows)

    def read_route(value: object, where: str) -> tuple[int, ...]:
        stops = read_list(value, where)
        return tuple(read_position(stop, where, jobs.machines, "machine") for stop in stops)

    readers: dict[str, Callable[[Any, str], Any]] = {
        "dues": read_number,
        "deadlines": lambda value, where: None if value is None else read_amount(value, where),
        "routes": read_route,
    }
    fields: dict[str, Any] = {}
    for name in notation.fields:
        if name == "after":
            fields[name] = jobs.predecessors()
        elif name in JOB_FIELDS:
            fields[name] = jobs.column(*JOB_FIELDS[name], readers.get(name, read_amount))
        elif name in MACHINE_FIELDS:
            fields[name] = amounts(read_list(document[name], name, jobs.machines), name)
        else:
            fields[name] = read_count(document[name], name, 1)
    times = _times(notation, jobs, fields.get("routes"))
    return ThreeField(notation.name, jobs.machines, times, ids=jobs.ids, online=online, **fields)


def _refuse_unnamed(notation: Notation, entry: object, named: list[str], where: str) -> None:
    for key in entry if isinstance(entry, dict) else ():
        if key in _NEEDS and key not in named:
            of_job = key not in MACHINE_FIELDS and key != "slots"
            if of_job == where.startswith("jobs"):
                raise InputError(f"{where}: {notation.name} has no {key!r}; it needs {_NEEDS[key]}")


def _amounts(value: object, where: str) -> tuple[Any, ...]:
    return amounts(read_list(value, where), where)


def _times(
    notation: Notation, jobs: JobReader, routes: tuple[tuple[int, ...], ...] | None
) -> tuple[Any, ...]:
    if not notation.has_rows:
        return jobs.column("time", None, _one_time)
    if not notation.is_shop:
        return jobs.column("time", None, jobs.row)
    if "p=1" in notation.constraints:
        for job, entry in enumerate(jobs.entries):
            if entry["time"] == 1:
                width = jobs.machines if routes is None else len(routes[job])
                jobs.entries[job] = {**entry, "time": [1] * width}
    return jobs.column("time", None, _amounts)


def _one_time(value: object, where: str) -> Any:
    if isinstance(value, list | tuple):
        raise InputError(f"{where}: expected one number; a row by machine needs R, M, F, O or J")
    return read_amount(value, where)
