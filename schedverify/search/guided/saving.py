"""The file of a saved hunt. It holds instances and no results: all are tried again on loading."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from schedverify.core.layout import Layout, Row, Sketch
from schedverify.core.validation import read_list, read_object
from schedverify.errors import InputError
from schedverify.exact.numbers import brief, read_count
from schedverify.formats.files import write_json
from schedverify.formats.text import FilePath, read_json
from schedverify.functions.loading import without_folder

FORMAT = 1

_PARTS = ("rows", "shared", "tape")  # In the file, "tape" holds the tie-breaks.


class Saved(NamedTuple):
    """The trials so far, and the best sketch of each walk.

    `by_machines` has the sketches of a hunt's other numbers of machines, where it ranges over them.
    """

    trials: int = 0
    sketches: tuple[Sketch, ...] = ()
    by_machines: Mapping[int, tuple[Sketch, ...]] = {}


def write_saved(path: FilePath, title: str, layout: Layout, saved: Saved) -> None:
    """Write the file, whole or not at all."""
    document: dict[str, object] = {
        "format": FORMAT,
        "hunt": title,
        "space": _space(layout),
        "trials": saved.trials,
        "instances": [_entry(sketch) for sketch in saved.sketches],
    }
    if saved.by_machines:
        document["other_machines"] = [
            {"machines": machines, "instances": list(map(_entry, sketches))}
            for machines, sketches in saved.by_machines.items()
        ]
    write_json(path, document)


def read_saved(path: FilePath, title: str, layout: Layout) -> Saved:
    """Read the file of the same hunt on the same space."""
    document = read_json(path)
    if not isinstance(document, dict) or "hunt" not in document:
        raise InputError(f"{path}: this is not a saved hunt")
    if type(document.get("format")) is not int or document["format"] != FORMAT:
        raise InputError(f"{path}: expected format {FORMAT}, found {brief(document.get('format'))}")
    keys = ("format", "hunt", "space", "trials", "instances")
    fields = read_object(document, str(path), keys, ("other_machines",))
    if [*map(without_folder, str(fields["hunt"]).split(" "))] != title.split(" "):
        raise InputError(f"{path}: it is a hunt on {brief(fields['hunt'])}, not {brief(title)}")
    space = read_object(fields["space"], f"{path}: space", list(_space(layout)))
    for name, value in _space(layout).items():
        if space[name] != value:
            raise InputError(f"{path}: its space has {name} {brief(space[name])}, not {value!r}")
    sketches = _read_sketches(fields["instances"], f"{path}: instances")
    for index, sketch in enumerate(sketches):
        if not layout.admits(sketch):
            raise InputError(f"{path}: instances[{index}]: it is not an instance of the space")
    by_machines, where = {}, f"{path}: other_machines"
    for entry in read_list(fields.get("other_machines", []), where):
        other = read_object(entry, where, ("machines", "instances"))
        machines = read_count(other["machines"], where)
        by_machines[machines] = _read_sketches(other["instances"], where)
    return Saved(read_count(fields["trials"], f"{path}: trials"), sketches, by_machines)


def _read_sketches(entries: object, place: str) -> tuple[Sketch, ...]:
    sketches = []
    for index, entry in enumerate(read_list(entries, place)):
        where = f"{place}[{index}]"
        parts = read_object(entry, where, _PARTS, ("groups",))
        rows, shared, tie_breaks = (tuple(read_list(parts[key], where)) for key in _PARTS)
        groups = _table(read_list(parts.get("groups", []), where), where)
        sketches.append(Sketch(_table(rows, where), shared, tie_breaks, groups))
    return tuple(sketches)


def kept_in(path: FilePath, title: str, layout: Layout) -> Saved:
    """Return what saving to this file must keep: an earlier run of the same hunt.

    A file that holds another hunt is refused.
    """
    try:
        document = read_json(path) if os.path.isfile(path) else None
    except InputError:
        return Saved()
    if not isinstance(document, dict) or "hunt" not in document:
        return Saved()
    try:
        return read_saved(path, title, layout)
    except InputError as error:
        raise InputError(f"{error}; saving would replace it, so choose another file") from None


def _entry(sketch: Sketch) -> dict[str, object]:
    entry: dict[str, object] = dict(zip(_PARTS, sketch[: len(_PARTS)], strict=True))
    return entry | ({"groups": sketch.groups} if sketch.groups else {})


def _table(rows: Sequence[object], where: str) -> tuple[Row, ...]:
    return tuple(tuple(read_list(row, where)) for row in rows)


def _space(layout: Layout) -> dict[str, object]:
    """The stored rows are judged again, so a hunt may resume under other hypotheses."""
    names = ("problem", "family", "machines", "tasks", "max_time", "releases")
    return {name: getattr(layout.space, name) for name in names} | {"zeros": layout.zeros}
