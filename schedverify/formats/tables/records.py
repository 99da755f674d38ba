"""JSON that is not ours, as a table: a map from names to times, records, or columns."""

import re
from typing import Any

from schedverify.core.json_text import parse_json
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.formats.limits import MAX_CELLS, require_at_most
from schedverify.formats.source import Row, Source
from schedverify.formats.tables.columns import role_of
from schedverify.formats.tables.numerals import Stored
from schedverify.formats.tables.sheet import Sheet
from schedverify.formats.words import plain

_Record = dict[str, Any]
_TITLES = ("time", "maybe time", "time on", "from", "to")
_JSON_LINES = re.compile(r"\s*+\{.*\}[^\S\n]*+\n\s*+\{")


def read_records(source: Source) -> Sheet:
    """Read every layout of `DataFrame.to_json`, and the maps that test runners keep."""
    records = _records(source, json_value(source))
    if not records:
        raise source.error("there are no jobs")
    titles = list(dict.fromkeys(key for record in records for key in record))
    require_at_most(len(titles) * len(records), MAX_CELLS, "cells", source.name)
    rows = [titles, *([_cell(record.get(title)) for title in titles] for record in records)]
    return Sheet(source, [Row(*row) for row in enumerate(rows)], is_json=True)


def json_value(source: Source) -> Any:
    """Parse the file. With one value a line, return a list of them."""
    if not _JSON_LINES.match(source.text):
        return parse_json(source.text, source.name)
    lines = enumerate(source.text.split("\n"), 1)
    return [_parse_line(source, line, number) for number, line in lines if line.strip()]


def _parse_line(source: Source, line: str, number: int) -> Any:
    try:
        return parse_json(line, source.name)
    except InputError:
        return parse_json("\n" * (number - 1) + line, source.name)  # fails, naming the right line


def _records(source: Source, value: Any) -> list[_Record]:
    if isinstance(value, list):
        return _of_list(source, value)
    if not isinstance(value, dict):
        raise source.error(f"expected a JSON object or a list, found {brief(value)}")
    if value.keys() == {"schema", "data"}:
        return _records(source, value["data"])
    if {"data"} < value.keys() <= {"name", "columns", "index", "data"}:
        return _of_split(source, value)
    members = {}
    for key, item in value.items():
        is_setting = plain(key) in source.shared_fields or (key[1:] and source.setting_named(key))
        if is_setting and not isinstance(item, dict):
            source.remark(f"{key}: {_cell(item)}", None, "")
            source.note(f"the key {brief(key)} was read as a setting, not as a job")
        else:
            members[key] = item
    nested = {key: item for key, item in members.items() if isinstance(item, list | dict)}
    if not nested:
        return [{"job": name, "time": time} for name, time in members.items()]
    for key in [key for key in members if key not in nested]:
        source.remark(f"{key}: {_cell(members[key])}", None, "beside the jobs")
    return _of_nested(source, nested)


def _of_list(source: Source, items: list[Any]) -> list[_Record]:
    if all(isinstance(item, dict) for item in items):
        return items
    if not any(isinstance(item, list | dict) for item in items):
        return [{"time": item} for item in items]
    if not all(isinstance(item, list) and len(item) == len(items[0]) for item in items):
        raise source.error("expected a list of numbers, of objects, or of rows of one length")
    if all(len(item) == 2 and isinstance(item[0], str) for item in items):
        return [{"job": name, "time": time} for name, time in items]
    source.note("each inner list was read as one job's times on the machines")
    return [{f"M{machine}": time for machine, time in enumerate(row, 1)} for row in items]


def _of_split(source: Source, value: dict[str, Any]) -> list[_Record]:
    series = "columns" not in value
    try:
        titles = [value.get("name") or "time"] if series else value["columns"]
        rows = [[item] for item in value["data"]] if series else value["data"]
        records = [dict(zip(map(str, titles), row, strict=True)) for row in rows]
        if "index" not in value:
            return records
        return [{"": name} | record for name, record in zip(value["index"], records, strict=True)]
    except (TypeError, ValueError):
        raise source.error("the columns, the index and the data differ in size") from None


def _of_nested(source: Source, nested: dict[str, Any]) -> list[_Record]:
    """Read lists or maps under keys, which are the titles of columns or else the names of jobs."""
    first_key, first = next(iter(nested.items()))
    titled = any(key in source.meanings or role_of(key).name in _TITLES for key in nested)
    inner = first.values() if isinstance(first, dict) else first
    if len(nested) == 1 and any(isinstance(item, dict) for item in inner):
        return _records(source, first)
    if len(nested) == 1 and role_of(first_key).name == "id":  # as in {"jobs": [3, 4]}
        return _records(source, first)
    if len(nested) == 1 and not titled and isinstance(first, dict) and "time" not in first:
        return [{"": name, first_key: item} for name, item in first.items()]
    if all(isinstance(item, dict) for item in nested.values()):
        if not titled:
            return [{"": name} | record for name, record in nested.items()]
        names = dict.fromkeys(name for column in nested.values() for name in column)
        return [{"": name} | {key: nested[key].get(name) for key in nested} for name in names]
    if not all(isinstance(item, list) and len(item) == len(first) for item in nested.values()):
        raise source.error("expected lists of one length, each with a value for every job")
    if not titled and len(nested) > 1:
        raise source.error("expected a key such as 'time', or one number for each name")
    return [dict(zip(nested, row, strict=True)) for row in zip(*nested.values(), strict=True)]


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return ";".join(map(_cell, value))
    if isinstance(value, str | bool | dict):
        return str(value).strip()
    return "" if value is None else Stored(value)
