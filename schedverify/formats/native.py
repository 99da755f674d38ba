"""Instances in JSON: ours, also in a result or a certificate; a table's; or a workflow."""

from typing import Any

from schedverify.exact.numbers import brief, read_amount
from schedverify.formats.jobs import Jobs, task_graph
from schedverify.formats.source import Document, Source, listed
from schedverify.formats.tables.instances import read_table
from schedverify.formats.tables.records import json_value
from schedverify.formats.words import twins

_OF_SCHEDULES = {"pieces", "starts", "assignment", "order", "groups"}


def read_native(source: Source) -> Document | Jobs:
    value = json_value(source)
    if isinstance(value, list) and value and all(map(_is_ours, value)):
        value = value[source.pick(len(value))]
    if isinstance(value, dict) and "problem" not in value:
        if isinstance(value.get("workflow"), dict):
            raise source.error("this is a WfCommons workflow: use --format wfformat")
        if any(isinstance(value.get(key), list) for key in _OF_SCHEDULES):
            raise source.error("this is a schedule, and an instance was expected")
    if not _is_ours(value):
        return read_table(source)
    if "instance" in value:
        source.note("read the instance inside this result or certificate")
        value = value["instance"]
    if not isinstance(value, dict):
        raise source.error('expected a JSON object such as {"problem": "makespan", ...}')
    _note_new_vertices(source, value)
    if "problem" in value:
        return value
    if len(source.wanted) != 1:
        raise source.error("the key 'problem' is missing; add it, or pass --problem")
    source.note(f"the file names no problem: read as {source.wanted[0]}")
    return {"problem": source.wanted[0], **value}


def _is_ours(value: Any) -> bool:
    """Tell our documents from other JSON, in which a job may happen to be called "edges"."""
    if not isinstance(value, dict):
        return False
    if "problem" in value or isinstance(value.get("instance"), dict):
        return True
    lists = [items for key in ("jobs", "edges") if isinstance(items := value.get(key), list)]
    return any(all(isinstance(item, dict) for item in items) for items in lists)


def _note_new_vertices(source: Source, document: Document) -> None:
    """An end that is not among the vertices makes a new one, so a slip must not pass unseen."""

    def objects(key: str) -> list[Document]:
        items = document.get(key)
        return [item for item in items if isinstance(item, dict)] if type(items) is list else []

    declared = dict.fromkeys(str(vertex.get("id")) for vertex in objects("vertices"))
    ends = (edge.get("ends") for edge in objects("edges"))
    used = dict.fromkeys(str(end) for pair in ends if isinstance(pair, list) for end in pair)
    if pair := twins(declared | used, lambda name: name.strip().casefold()):
        source.note(f"{listed(pair)} are different vertices, though spelt alike")
    if declared and (new := [name for name in used if name not in declared]):
        source.note(f"added {listed(new)} to the vertices, since edges end there")


def read_wfformat(source: Source) -> Jobs:
    """Read WfCommons' schema 1.5, where run times stand apart from tasks, or any earlier one."""
    match json_value(source):
        case {"workflow": {"specification": {"tasks": [*tasks]}, "execution": {"tasks": [*runs]}}}:
            tasks_by, runs_by = _by(source, "id", tasks), _by(source, "id", runs)
        case {"workflow": {"jobs": [*tasks]} | {"tasks": [*tasks]}}:
            tasks_by = runs_by = _by(source, "name", tasks)
        case _:
            raise source.error(
                "'workflow' needs a list 'tasks', or one in each of 'specification' and 'execution'"
            )
    aliases = {t["id"]: name for name, t in tasks_by.items() if isinstance(t.get("id"), str)}
    aliases |= {name: name for name in tasks_by}
    times, pairs = {}, []
    for name, task in tasks_by.items():
        for relation in ("parents", "children"):
            if not isinstance(others := task.get(relation, []), list):
                raise source.error(f"task {brief(name)}: {relation} must be a list")
            for other in others:
                if not isinstance(other, str) or other not in aliases:
                    cause = f"{brief(other)} in {relation} is no task"
                    raise source.error(f"task {brief(name)}: {cause}")
                pair = aliases[other], name
                pairs.append(pair if relation == "parents" else pair[::-1])
        run = runs_by.get(name, {})
        seconds = run.get("runtimeInSeconds", run.get("runtime"))
        times[name] = read_amount(seconds, f"{source.name}: runtimeInSeconds of task {brief(name)}")
    source.note("times are in seconds; ignored the files, cores and machines of the recorded run")
    return task_graph(times, pairs)


def _by(source: Source, key: str, tasks: list[Any]) -> dict[str, Document]:
    found: dict[str, Document] = {}
    for number, task in enumerate(tasks, 1):
        if not isinstance(task, dict) or not isinstance(task.get(key), str):
            raise source.error(f"task {number} needs {key!r}, a string")
        if found.setdefault(task[key], task) is not task:
            raise source.error(f"two tasks have the {key} {brief(task[key])}")
    return found
