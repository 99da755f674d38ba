"""What the reader of a schedule knows of the instance, and which job or machine a cell means."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from schedverify.core.catalogue import find_problem
from schedverify.core.problem import Fields
from schedverify.core.table.solutions import TableSolutions
from schedverify.exact.numbers import Number, brief, divide, read_number
from schedverify.formats.source import Document, Row, counted, is_whole, listed
from schedverify.formats.tables.columns import machine_number, role_of
from schedverify.formats.tables.table import Column, Table
from schedverify.formats.words import plain

_NUMBERED = re.compile(r"(\D*)(\d{1,9})(?:\.0)?")


@dataclass
class Outline:
    """An instance's document, with the names that its file gave the machines."""

    problem: str
    document: Document
    machine_names: Sequence[str] = ()

    @property
    def own_solution(self) -> str:
        """The kind of solution of a user's own problem, such as "subset"; for any other, ""."""
        solutions = find_problem(self.problem).solutions
        return solutions.kind.key if isinstance(solutions, TableSolutions) else ""

    @property
    def counts_machines(self) -> bool:
        """Whether the machines are given, as bins are not."""
        return bool(self.document.keys() & {"machines", "m"} or self.fields.machines)

    @cached_property
    def fields(self) -> Fields:
        return find_problem(self.problem).fields

    @cached_property
    def operations(self) -> list[list[object]]:
        """In a flexible job shop, the times of each task: the operations, job by job."""
        return [times for job in self.tasks for times in job.get("operations", ())]

    @property
    def is_graph(self) -> bool:
        return self.fields.times == "edges"

    @cached_property
    def tasks(self) -> list[Document]:
        return list(self.document["edges" if self.is_graph else "jobs"])

    @cached_property
    def ids(self) -> list[object]:
        return [task.get("id") for task in self.tasks]

    @property
    def machines(self) -> int:
        """The number of machines. There may be a bin, or a user's group, for each job."""
        stated = self.document.get("machines") or self.document.get("m") or self.fields.machines
        return int(stated or len(self.ids))

    @property
    def machines_are_alike(self) -> bool:
        """Whether the numbering of the machines cannot matter."""
        is_own = self.own_solution and self.counts_machines
        if is_own or self.fields.environment in ("F", "J", "FJ"):
            return False
        values = [value for key, value in self.document.items() if key != "jobs"]
        values += [job.get(key) for job in self.tasks for key in ("time", "weight")]
        return not any(isinstance(value, list) and len(set(value)) > 1 for value in values)

    def length(self, task: int, machine: int, visit: int = 0) -> Number:
        """Return how long a task takes on a machine, or 0 where it has no time there."""
        if self.operations:
            return read_number(self.operations[task][machine] or 0, "time")
        job = self.tasks[task]
        time = job.get("length" if self.is_graph else "time", 1)
        if isinstance(time, list) and "route" in job:
            times = [t for t, stop in zip(time, job["route"], strict=True) if stop == machine]
            time = times[min(visit, len(times) - 1)] if times else 0
        elif isinstance(time, list):
            time = time[machine]
        length = read_number(time or 0, "time")
        if "speeds" not in self.document:
            return length
        return divide(length, read_number(self.document["speeds"][machine], "speed"))


def spread_lists(table: Table, key: Column, ids: Sequence[object]) -> None:
    """Turn a row such as `M1, a b c` into a row for each of its jobs."""
    known = {*map(str, ids), *(str(name).removesuffix(" (1)") for name in ids)}
    records = []
    for record in table.records:
        cell = table.text(record, key, required=False)
        names = [] if cell in known else re.findall(r"[^\s,;|'\[\]]+", cell)
        if cell in known or not all(name in known or is_whole(name) for name in names):
            records.append(record)
        elif not names and not plain(key.title).endswith("s"):
            table.text(record, key)
        else:
            before, after = record.words[: key.position], record.words[key.position + 1 :]
            records += [Row(record.line, [*before, name, *after]) for name in names]
    table.records = records


def find_tasks(
    table: Table, key: Column, ids: Sequence[object], count: int
) -> tuple[list[int], bool]:
    """Return each row's task, and whether the table counts tasks from 0."""
    cells = table.texts(key)
    position = {str(name): task for task, name in enumerate(ids) if name is not None}
    seen: Counter[str] = Counter()
    for row, cell in enumerate(cells):  # equal items may go by their one name
        if cell not in position and f"{cell} (1)" in position:
            seen[cell] += 1
            cells[row] = f"{cell} ({seen[cell]})"
    numbers = [int(cell) for cell in cells if is_whole(cell)]
    by_place = len(numbers) == len(cells) and 0 in numbers and max(numbers) < count
    if all(cell in position for cell in cells):
        tasks = [position[cell] for cell in cells]
        if by_place and tasks != numbers and plain(key.title) == "task":
            raise table.error("these may be ids or positions; if ids, title the column 'id'")
        return tasks, by_place
    if not by_place and position and (len(numbers) < len(cells) or any(map(is_whole, position))):
        at = next(at for at, cell in enumerate(cells) if cell not in position)
        cause = f"no job has the id {brief(cells[at])}; the ids are {listed(list(position))}"
        raise table.error(cause, table.records[at], key)
    first, positions = _positions(table, key, count, "job label", from_zero=False)
    return positions, by_place and not first


def find_machines(table: Table, outline: Outline, from_zero: bool) -> list[int]:
    """Return each row's machine. Where the instance's file named none, the outline gets names."""
    count, names, alike = outline.machines, outline.machine_names, outline.machines_are_alike
    if count == 1 and "machine" not in table.roles:
        return [0] * len(table.records)
    column = table.required("machine")
    cells = table.texts(column)
    labels = list(dict.fromkeys(cells))
    place = _by_name(labels, names)
    if place is None and alike and not names:
        if len(labels) > count:
            only = counted(count, "machine")
            raise table.error(f"it uses {listed(labels)}, but the instance has only {only}")
        outline.machine_names = _fill_up(labels, count)
        table.source.note(f"the machines or bins are alike, so any names serve: {listed(labels)}")
        place = _by_name(labels, outline.machine_names)
    if place is not None:
        return [place[cell] for cell in cells]
    bare = all(map(is_whole, labels))
    by_number = bare or all(role_of(label).name == "time on" for label in labels)
    # M1 is the first machine only where no machine has such a name of its own.
    if names and not (bare or (by_number and not any(role_of(name).name for name in names))):
        at = next((at for at, cell in enumerate(cells) if not _by_name([cell], names)), 0)
        cause = f"no machine is called {brief(cells[at])}; the machines are {listed(names)}"
        raise table.error(cause, table.records[at], column)
    first, positions = _positions(table, column, count, "time on", from_zero, alike)
    prefix = "" if bare else "M"
    outline.machine_names = names or [f"{prefix}{machine + first}" for machine in range(count)]
    return positions


def _by_name(labels: Sequence[str], names: Sequence[str]) -> dict[str, int] | None:
    """Match every label with a name: exactly, or but for case, or as "Machine 2" with "M2"."""
    # Beside M1, M2, ... bare numbers may as well count from 0.
    from_one = all(machine_number(name) == number for number, name in enumerate(names, 1))
    spellings: list[Callable[[str], object]] = [str, plain, machine_number]
    for spell in spellings[: 2 if from_one and any(map(is_whole, labels)) else 3]:
        place = {spell(name): at for at, name in enumerate(names)}
        if len(place) == len(names) and {*map(spell, labels)} <= place.keys() - {"", None}:
            return {label: place[spell(label)] for label in labels}
    return None


def _fill_up(labels: list[str], count: int) -> list[str]:
    """Name `count` identical machines, of which the schedule names these."""
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    by_number = {int(match[2]): match[0] for match in matches}
    if len(by_number) == len(labels) and len({plain(match[1]) for match in matches}) == 1:
        first = int(0 not in by_number)
        if max(by_number) - first < count:
            numbers = range(first, first + count)
            return [by_number.get(number, f"{matches[0][1]}{number}") for number in numbers]
    return [*labels, *(f"unnamed {number + 1}" for number in range(count - len(labels)))]


def _positions(
    table: Table, column: Column, count: int, label: str, from_zero: bool, alike: bool = False
) -> tuple[int, list[int]]:
    """Read 0, 1, ... or 1, 2, ... or labels such as M1. Return the first number, too."""
    noun, letter = ("machine", "M") if label == "time on" else ("task", "J")
    numbers = []
    for record in table.records:
        cell = table.text(record, column)
        if not is_whole(cell) and role_of(cell).name != label:
            cause = f"expected a {noun}'s number, such as 0 or {letter}1, found {brief(cell)}"
            raise table.error(cause, record, column)
        numbers.append(int(cell) if is_whole(cell) else role_of(cell).number)
    labelled = not any(map(is_whole, table.cells(column)))
    if 0 in numbers or (from_zero and not labelled):
        first = 0
    elif labelled or alike or max(numbers) >= count:
        first = 1
    else:
        raise table.error(
            f"cannot tell whether the column {column} counts from 0 or from 1; "
            f"write {letter}1 for the first {noun}, {letter}2 for the second, and so on"
        )
    for record, number in zip(table.records, numbers, strict=True):
        if number - first >= count:
            cause = f"there is no {noun} {number}: they run from {first} to {count - 1 + first}"
            raise table.error(cause, record, column)
    table.source.note(f"{noun}s are numbered from {first}")
    return first, [number - first for number in numbers]
