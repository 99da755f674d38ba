"""Finding the table in a grid: titles, notes, totals, and tables that lie sideways."""

import re
from typing import Any

from schedverify.exact.numbers import brief
from schedverify.formats.limits import MAX_CELLS, require_at_most
from schedverify.formats.source import Row, Source, counted, is_whole, listed
from schedverify.formats.tables.columns import Role, counts_up, nearest, role_of
from schedverify.formats.tables.numerals import is_number
from schedverify.formats.tables.records import read_records
from schedverify.formats.tables.sheet import Sheet, read_delimited
from schedverify.formats.tables.summaries import drop_summaries, summary_word
from schedverify.formats.tables.table import PER_JOB, Column, Table
from schedverify.formats.tables.workbook import read_workbook
from schedverify.formats.words import SETTINGS, is_constraining_title, plain, statement_in, words_of

_NO_TITLE = re.compile(r"|unnamed: \d+|\.\.\.1", re.IGNORECASE)
_ONLY_SETTINGS = SETTINGS.keys() - {"m", "cap", "problem", "processors", "workers", "shards"}


def read_tables(source: Source) -> list[Table]:
    """Return the table of a text file, or of each sheet that has one."""
    if source.is_zip:
        sheets = read_workbook(source)
    else:
        sheets = [read_records(source) if source.is_json else read_delimited(source)]
    tables = []
    for sheet in sheets:
        (known, _), position = sheet.find_header()
        if len(sheets) > 1 and all(_is_setting(source, row) for row in sheet.rows[position:][:1]):
            known = 0
        if (known or sheet.is_json) and position + 1 < len(sheet.rows):
            tables.append(_table_in(sheet, position))
        elif known and len(sheets) == 1:
            raise source.error("there are no rows below the header", sheet.rows[position].line)
        elif len(sheets) > 1:
            skip_sheet(sheet, "has no table that we know")
    if not tables:
        first = [cell for sheet in sheets[:1] for row in sheet.rows[:1] for cell in row.words]
        raise source.error(
            "found no header row with names such as job, time, weight, M1, M2, from, to or start; "
            + (f"the first row is {listed(first)}" if first else "the file is empty")
            + " (--column TITLE=time names the column of times, and --format another format)"
        )
    titles = titles_in(tables)
    for name in source.named_columns:
        if name.strip().casefold() not in map(str.casefold, titles):
            raise source.error(f"--column {brief(name)}, but the columns are {listed(titles)}")
    _drop_ignored(source, tables)
    return tables


def skip_sheet(sheet: Sheet, reason: str) -> None:
    """Pass over a sheet, but for its settings. One that may be part of the problem is refused."""
    source, name = sheet.source, str(sheet.name)
    if source.ignores(name):
        source.note(f"ignored the sheet {brief(name)}")
    elif any(_is_setting(source, row) for row in sheet.rows):
        for row in sheet.rows:
            source.remark(_line(row), row.line, f"in the sheet {brief(name)}")
    elif is_constraining_title(name) and not source.is_schedule:
        raise source.error(
            f"the sheet {brief(name)} may be part of the problem, but {reason}; "
            f"pass --ignore-column {brief(name)} to skip it"
        )
    else:
        source.note(f"skipped the sheet {brief(name)}, which {reason}")


def table_of(source: Source, titles: list[str], rows: list[Row], **kind: Any) -> Table:
    """Return rows that have no header as a table under these titles, of a sheet of this kind."""
    return _table_in(Sheet(source, [Row(0, titles), *rows], **kind), 0)


def _table_in(sheet: Sheet, position: int) -> Table:
    """Return the table whose header is the row at this position."""
    source, (header, *rows) = sheet.source, sheet.rows[position:]
    table = Table(source, sheet, [], [])
    for row in sheet.rows[:position]:
        if sum(map(is_number, row.words)) > 1 and not _is_setting(source, row):
            raise table.error("this row holds numbers, but stands above the header", row)
        source.remark(_line(row), row.line, "above the header")
    if not sheet.is_json:
        rows = [row for row in rows if not _is_remark(source, header, row)]
        while len(rows) > 1 and _is_footer(source, header, rows[-2], rows[-1]):
            source.remark(_line(rows[-1]), rows.pop().line, "below the table")
    if not rows:
        raise table.error("there are no rows below the header", header)
    width = max(len(row.words) for row in (header, *rows))
    require_at_most(width * len(rows), MAX_CELLS, "cells", table.name)
    used = sorted({at for row in (header, *rows) for at, cell in enumerate(row.words) if cell})
    if not used:
        raise table.error("there are no values")
    lengths = [len(row.words) for row in (header, *rows)]
    for row in (header, *rows):
        row.words.extend([""] * (width - len(row.words)))
    table.columns = [Column(header.words[at], sheet.role(header.words[at]), at) for at in used]
    table.records = rows
    if not sheet.name:
        _refuse_ragged(table, lengths[0], lengths[1:])
    if _is_sideways(table):
        _turn(table, header)
    _settle_ids(table)
    if not (sheet.is_json and source.is_schedule):
        drop_summaries(table)
    return table


def _line(row: Row) -> str:
    return "\t".join(filter(None, row.words))


def _is_setting(source: Source, row: Row) -> bool:
    statement = statement_in(_line(row))
    if not statement or not (key := source.setting_named(statement.key)):
        return False
    return key == "problem" or not any(map(str.isalpha, statement.value))


def _is_remark(source: Source, header: Row, row: Row) -> bool:
    first = row.words[0]
    comment = first.startswith(("#", "```")) and not first[1:2].isdigit() and not any(row.words[1:])
    if row.words == header.words:
        source.note("skipped the header where it is repeated")
    elif _names_no_job(header, row) and _is_setting(source, row):
        source.remark(_line(row), row.line, "")
        source.note(f"line {row.line}, {brief(first)}, was not read as a job")
    elif comment or (first.startswith("# ") and not first[2:3].isdigit()):
        source.remark(_line(row), row.line, "as a comment")
    else:
        return first == "(blank)" and not any(row.words[1:])  # of a pivot table
    return True


def _names_no_job(header: Row, row: Row) -> bool:
    """Tell a setting among the data. A job may well be called "m", "ready" or "speed"."""
    label, values = row.words[0].lower(), sum(map(bool, row.words)) - 1
    if label.startswith(("capacity", "slots", "speeds")):
        return True
    if label in ("speed", "ready"):  # of each machine, if the columns are machines
        return values > 1 and all(role_of(t).name in ("", "time on") for t in header.words[1:])
    return values == 1 and label.replace(" ", "").replace("_", "") in _ONLY_SETTINGS


def _is_footer(source: Source, header: Row, above: Row, row: Row) -> bool:
    """Tell a last line of prose, or a setting, from a job that lacks its numbers."""
    filled = [cell for cell in row.words if cell]
    is_apart = row.line > above.line + 1
    if len(filled) <= 1 + is_apart and _is_setting(source, row):
        return True
    if len(filled) > 1 or sum(map(bool, header.words)) < 2 or is_number(filled[0]):
        return False
    if re.fullmatch(r"\(\d+ rows?\)", filled[0]):
        return True
    return len(filled[0].split()) > (1 if is_apart else 3)


def _refuse_ragged(table: Table, width: int, lengths: list[int]) -> None:
    """Only a list of predecessors may be left off the end of a row."""
    needed = [c.position for c in table.columns if c.title and c.role.name not in ("", "after")]
    least = max(needed, default=-1) + 1
    if table.columns[0].role.name in ("id", "machine") and "time" not in table.roles:
        least = max(column.position for column in table.columns if column.title) + 1
    for record, length in zip(table.records, lengths, strict=True):
        if any(record.words[width:]) or (length < least and not summary_word(record)):
            found = f"{table.subject(record)} has {counted(length, 'cell')}"
            advice = f"; a value that holds {table.sheet.delimiter!r} needs quotation marks"
            raise table.error(
                f"{found}, but the header has {width}{advice * (length > width)}", record
            )


def _is_sideways(table: Table) -> bool:
    """Tell whether jobs run across the page, from the labels or else from --transpose."""
    corner, *others = table.columns
    across = {column.role.name for column in others} - {"", "total"}
    if corner.role.name == "machine":
        across.discard("maybe time")
    if across - {"job label"} and not table.source.transpose:
        return False
    # Down the side, P1 and W1 are more often jobs than times and weights.
    labels = [cell for cell in table.cells(corner) if not re.fullmatch(r"[pPwW]\d+", cell)]
    down = {table.sheet.role(cell).name for cell in labels} - {"total"}
    sideways = (
        bool(others)
        and across <= {"job label"}
        and corner.role.name in ("", "id", "machine")
        and (bool(across) or corner.role.name == "machine" or (bool(down) and down <= {*PER_JOB}))
    )
    if table.source.transpose and not sideways:
        if across or corner.role.name or "job label" in down:
            raise table.error("--transpose contradicts the labels, which put jobs in rows")
        corner.role = Role("machine")
        return True
    return sideways


def _turn(table: Table, header: Row) -> None:
    corner, *others = table.columns
    if corner.role.name == "job label":
        raise table.error("the first column must name the machine or the value in each row")
    titles = table.cells(corner)
    rows = [header, *table.records]
    table.sideways_lines = [row.line for row in rows]
    table.records = [Row(c.position, [row.words[c.position] for row in rows]) for c in others]
    table.columns = [Column("job", Role("id"), 0)]
    for position, title in enumerate(titles, 1):
        role = table.sheet.role(title)
        if is_whole(title) or (corner.role.name == "machine" and not role.name):
            role = Role("time on", int(title) if all(map(is_whole, titles)) else position)
        table.columns.append(Column(title, role, position))
    table.source.note("the table has a column for each job")


def _settle_ids(table: Table) -> None:
    """Drop the indexes that pandas and R add, or take the first column for the jobs' names."""
    while len(table.columns) > 1:
        first, second = table.columns[:2]
        cells = table.cells(first)
        untitled = _NO_TITLE.fullmatch(first.title) or (first.title == "X" and counts_up(cells))
        named = table.roles & {"id", "from"} or _NO_TITLE.fullmatch(second.title)
        numbers = [cell for cell in cells if cell and not summary_word(Row(0, [cell]))]
        if not (untitled and named and all(map(is_whole, numbers))):
            break
        if len(set(numbers)) < len(numbers) and "0" not in numbers:
            break  # an index repeats only where tables were joined, each from 0
        table.drop(first, ", which numbers the rows")
    for column in table.columns[1:]:
        if column.title.startswith("Unnamed: ") and counts_up(table.cells(column)):
            table.drop(column, ", which numbers the rows")
    for column in table.all("vertex") if table.roles & {"time", "maybe time"} else ():
        if plain(column.title) == "nodeid" or column is table.columns[0]:
            column.role = Role("id")  # pytest calls a test a node
    first = table.columns[0]
    if first.role.name or table.roles & {"id", "from", "to", "vertex"}:
        return
    labels = not table.holds_numbers(first) and not nearest(first.title)
    numbered = words_of(first.title)[-1:] == ["id"]
    if _NO_TITLE.fullmatch(first.title) or labels or numbered:
        first.role = Role("id")
        if not table.sheet.is_json:
            table.source.note(f"the column {first} names the jobs")


def _drop_ignored(source: Source, tables: list[Table]) -> None:
    """Leave out the columns that --ignore-column names; or else a further sheet of that name."""
    for name in dict.fromkeys(source.ignore_columns):
        is_found, titles = plain(name) in source.skipped_keys, titles_in(tables)
        wanted = name.strip().casefold()
        for table in tables:
            for column in [c for c in table.columns if c.name.casefold() == wanted]:
                table.drop(column)
                is_found = source.ignores(name)
        for table in () if is_found else tables[1:]:
            if plain(table.sheet.name or "") == plain(name):
                tables.remove(table)
                skip_sheet(table.sheet, "")
        if plain(name) not in source.skipped_keys:
            raise source.error(
                f"--ignore-column {brief(name)}, but the columns are {listed(titles)}"
            )


def titles_in(tables: list[Table]) -> list[str]:
    return [column.title for table in tables for column in table.columns]
