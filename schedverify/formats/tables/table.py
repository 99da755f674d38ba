"""Records under named columns, with errors that name the cell."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief, simplest
from schedverify.formats.source import Row, Source, is_whole, listed, plain_decimal
from schedverify.formats.tables.columns import Role, counts_up, nearest
from schedverify.formats.tables.numerals import (
    SECONDS,
    UNIT_NAMES,
    decimal_mark,
    is_date,
    is_duration,
    is_number,
    may_be_dates,
    read_duration,
    read_numeral,
)
from schedverify.formats.tables.sheet import Sheet, Unreadable
from schedverify.formats.words import is_constraining_title

TEXT_ROLES = (
    *("", "id", "vertex", "machine", "from", "to", "after", "before", "cost", "points", "route"),
    "position",
)
MISSING = {"", "-", "--", "\u2013", "\u2014", "none", "n/a", "na", "null", "nan", "<na>", "nat"}
INFINITY = {"inf", "infinity", "\u221e"}
_MOMENTS = ("release", "due", "deadline")
PER_JOB = ("time", "time on", "weight", "weight on", *_MOMENTS, "tail", "copies", "after")
_TIMED = ("time", "time on", *_MOMENTS, "tail", "start", "end", "capacity")
# These are never converted, but must agree as the others do.
_OTHER_UNITS = re.compile(
    r"\b(week|month|year|shift|[kmgt]i?b|byte|k?g|lb|[cmk]?m|inch)(?:e?s)?\b[^(\[]*[)\]]\s*$", re.I
)
_BETWEEN_IDS = re.compile("[,;| '\"]+")
_TICKS = {"", "x", "\u2713", "yes", "no", "y", "n"}
_CLOCKS = {"h:mm": re.compile(r"h:mm(?!:)"), "m:ss": re.compile(r"(?<![:m])m+:ss")}


@dataclass(eq=False)
class Column:
    title: str
    role: Role
    position: int

    @property
    def name(self) -> str:
        """What --ignore-column calls it."""
        return self.title or letters(self.position)

    def __str__(self) -> str:
        return brief(self.title) if self.title else f"{self.name} (no title)"


@dataclass(eq=False)
class Table:
    """Records of one length, under named columns. In a sideways table each is a grid's column."""

    source: Source
    sheet: Sheet
    columns: list[Column]
    records: list[Row]
    sideways_lines: list[int] = field(default_factory=list)
    _numbers: dict[tuple[str, type, Column], Number] = field(default_factory=dict)
    _examined: set[Column] = field(default_factory=set)

    @property
    def name(self) -> str:
        return self.source.name + (f", sheet {brief(self.sheet.name)}" if self.sheet.name else "")

    @property
    def roles(self) -> set[str]:
        return {column.role.name for column in self.columns}

    def all(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role.name == role]

    def one(self, role: str) -> Column | None:
        found = self.all(role)
        if len(found) > 1:
            titles = listed([column.title for column in found])
            raise self.error(f"the columns {titles} all mean {role!r}; keep one (--ignore-column)")
        return found[0] if found else None

    def required(self, role: str) -> Column:
        column = self.one(role)
        if column is None:
            titles = listed([column.title for column in self.columns])
            raise self.error(f"expected a column {role!r}, found {titles}")
        return column

    def cells(self, column: Column) -> list[str]:
        return [record.words[column.position] for record in self.records]

    def distinct(self, *columns: Column) -> int:
        """Count the records that differ in these columns."""
        return len({*zip(*map(self.cells, columns), strict=True)})

    def texts(self, column: Column) -> list[str]:
        """Read a column in which every cell is filled."""
        return [self.text(record, column) for record in self.records]

    def place(self, record: Row, column: Column | None = None) -> str:
        line, position = record.line, column.position if column else None
        if self.sideways_lines:
            if position is None:
                return f"{self.name}, column {letters(line)}"
            line, position = self.sideways_lines[position], line
        if position is not None and self.sheet.name:
            return f"{self.name}, cell {letters(position)}{line}"
        unit = "row" if self.sheet.name else "entry" if self.sheet.is_json else "line"
        place = f"{self.name}, {unit} {line}"
        if column and position is not None:
            titled = column.title and not self.sideways_lines
            place += f", column {brief(column.title) if titled else position + 1}"
        return place

    def error(
        self, cause: str, record: Row | None = None, column: Column | None = None
    ) -> InputError:
        return InputError(f"{self.place(record, column) if record else self.name}: {cause}")

    def text(self, record: Row, column: Column, required: bool = True) -> str:
        cell = record.words[column.position]
        if type(cell) is Unreadable:
            raise self.error(f"this cell holds {cell}", record, column)
        if required and not cell:
            raise self.error(f"{self.subject(record)} has nothing here", record, column)
        return str(cell)

    def number(self, record: Row, column: Column, signed: bool = False) -> Number:
        cell = record.words[column.position]
        if is_whole(cell) and not self.in_seconds:
            return int(cell)
        if self._reads_points_plainly and (plain := plain_decimal(cell)) is not None:
            return plain
        value = self._numbers.get((cell, type(cell), column))
        if value is None:
            self.text(record, column)
            value = self._numbers[cell, type(cell), column] = self.quantity(cell, record, column)
        if value < 0 and not signed:
            raise self.error(f"must not be negative, found {cell}", record, column)
        return value

    def time(self, record: Row, column: Column) -> Number | None:
        """Read a time, or None where the cell says that there is none."""
        cell = self.text(record, column, required=False).lower()
        barred = cell == "x" or cell in MISSING or cell in INFINITY
        return None if barred else self.number(record, column)

    def constant(self, column: Column) -> Number:
        """Read a column that gives one value for the whole instance."""
        values = {self.number(r, column) for r in self.records if self.text(r, column, False)}
        if len(values) != 1:
            raise self.error(f"the column {column} must hold one value throughout")
        return values.pop()

    def quantity(self, cell: str, record: Row, column: Column) -> Number:
        """Read a number or a duration that stands in this cell, alone or in a list."""
        place = self.place(record, column)
        timed = self.in_seconds and column.role.name in _TIMED
        if timed and is_duration(cell):
            self.source.note("durations were converted to seconds")
            hints = f"{' '.join(self.source.numbers)} {column.title.lower()}"
            clock = next((name for name, sign in _CLOCKS.items() if sign.search(hints)), "")
            return read_duration(cell, clock, place)
        if is_date(cell) and not is_number(cell):
            cause = "is a date; write the time since the start, in the unit of the other columns"
            raise self.error(f"{brief(cell)} {cause}", record, column)
        if column not in self._examined and ("/" in cell or "," in cell):
            self._refuse_lookalikes(record, column)
        value = read_numeral(cell, self._decimal_mark, self.sheet.delimiter, place)
        if "," in cell or self._decimal_mark == ",":
            marks = {".": "the point", ",": "the comma"}.get(self._decimal_mark, "point and comma")
            self.source.note(f"read {marks} as the decimal mark")
        if not (timed and value):
            return value
        if not column.role.unit:
            raise self.error(
                f"{cell} has no unit, though other cells are durations; write it as {cell}s or "
                f"{cell}min, or give the unit in the title, as in {column.title + ' (s)'!r}",
                record,
                column,
            )
        return simplest(value * SECONDS[column.role.unit])

    @cached_property
    def in_seconds(self) -> bool:
        """Whether some cell is a duration such as 1:30:00, so that all times become seconds."""
        timed = [column for column in self.columns if column.role.name in _TIMED]
        cells = (cell for column in timed for cell in self.cells(column))
        return any(is_duration(cell) for cell in cells if not cell.replace(".", "").isdigit())

    @cached_property
    def _reads_points_plainly(self) -> bool:
        mark = self._decimal_mark or ("," if self.sheet.delimiter == ";" else ".")
        return mark == "." and not self.in_seconds

    def _refuse_lookalikes(self, record: Row, column: Column) -> None:
        """Refuse dates that would pass for fractions, and an index that would pass for digits."""
        self._examined.add(column)
        cells, styles = self.cells(column), self.source.numbers
        times = (cell for other in self.all("time") for cell in self.cells(other))
        expected = column.role.name not in _MOMENTS or any("/" in cell for cell in times)
        if "fractions" not in styles and may_be_dates(cells, expected):
            raise self.error(
                f"{listed([cell for cell in cells if cell], 3)}: these may be dates; write plain "
                "numbers, or pass --numbers fractions if they are fractions",
                record,
                column,
            )
        alone = len(self.columns) == 1 and len(cells) > 1 and "decimal-comma" not in styles
        if alone and counts_up([cell.partition(",")[0] for cell in cells]):
            raise self.error(
                "the digits before the commas may number the rows; if so put a comma before the "
                "title, and if not pass --numbers decimal-comma",
                record,
                column,
            )

    def subject(self, record: Row) -> str:
        """Name a record's job in a message, where it has a name."""
        names = [record.words[column.position] for column in self.all("id")]
        return f"job {brief(names[0])}" if names and names[0] else "this row"

    def holds_numbers(self, column: Column) -> bool:
        filled = [cell for cell in self.cells(column) if cell.lower() not in MISSING]
        numbers = sum(is_number(c) or is_duration(c) or type(c) is Unreadable for c in filled)
        return 2 * numbers > len(filled)

    def drop(self, column: Column, reason: str = "") -> None:
        self.columns.remove(column)
        self.source.note(f"ignored the column {column}{reason}")

    def keep_only(self, roles: Collection[str], purpose: str) -> None:
        """Drop the other columns with a notice, but refuse any that may change the result."""
        names = {cell for column in self.all("id") for cell in self.cells(column)} - {""}
        # Ticks under several titles may say which machines can run a job.
        ticked = [c for c in self.all("") if {*map(str.lower, self.cells(c))} <= _TICKS]
        refused = []
        for column in [column for column in self.columns if column.role.name not in roles]:
            role, filled = column.role.name, [cell for cell in self.cells(column) if cell]
            if role in ("id", "total") or not filled:
                self.drop(column)
            elif (
                role not in ("", "position")
                or self.holds_numbers(column)
                or nearest(column.title) in PER_JOB
                or is_constraining_title(column.title)
                or (column.title.lower().startswith("instance") and len({*filled}) > 1)
                or len({UNIT_NAMES.get(cell.lower()) for cell in filled} - {None}) > 1
                or any(names.issuperset(_BETWEEN_IDS.split(cell.strip("[]'\""))) for cell in filled)
                or (column in ticked and len(ticked) > 1)
            ):
                refused.append(column)
            else:
                self.drop(column, ", which holds text")
        if refused:
            first = refused[0]
            close = None if first.role.name else nearest(first.title)
            advice = f"did you mean {close!r}? Rename" if close else "rename"
            drop = "remove it" if self.source.is_schedule else f"pass {ignoring(refused)}"
            raise self.error(
                f"the column {first} has no meaning in {purpose}; {advice} it, or {drop}"
            )

    @cached_property
    def _decimal_mark(self) -> str:
        for style, mark in (("decimal-point", "."), ("decimal-comma", ",")):
            if style in self.source.numbers:
                return mark
        numeric = [column for column in self.columns if column.role.name not in TEXT_ROLES]
        return decimal_mark(cell for column in numeric for cell in self.cells(column))


def settle_unit(source: Source, tables: Sequence[Table]) -> None:
    """Record the one unit of the tables' times. A schedule's must be that of its instance."""
    units = {source.unit: "the instance"}
    if any(table.in_seconds for table in tables):
        units["seconds"] = "each duration such as 1:30:00"
        for table in tables:
            table.in_seconds = True
    else:
        for column in (column for table in tables for column in table.columns):
            other = column.role.name in _TIMED and _OTHER_UNITS.search(column.title)
            unit = column.role.unit or (other[1].lower() if other else "")
            units[UNIT_NAMES.get(unit, unit)] = f"the column {column}"
    units.pop("", None)
    if len(units) > 1:
        found = ", and ".join(f"{owner} is in {unit}" for unit, owner in units.items())
        raise source.error(f"the times are in different units: {found}")
    source.unit = next(iter(units), "")


def ignoring(columns: Iterable[Column]) -> str:
    """Write the flags that leave these columns out."""
    return " ".join(f"--ignore-column {brief(column.name)}" for column in columns)


def letters(position: int) -> str:
    """Name a column as a spreadsheet does."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)
