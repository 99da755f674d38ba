"""Rows of totals, averages and the like, which are no jobs.

A label alone does not settle it, since a job may be called "sum": the numbers must agree.
"""

import re
import statistics
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief
from schedverify.formats.source import Row, is_whole, plain_decimal
from schedverify.formats.tables.meanings import may_count_items
from schedverify.formats.tables.numerals import (
    decimal_mark,
    is_duration,
    is_number,
    read_duration,
    read_numeral,
)
from schedverify.formats.tables.table import TEXT_ROLES, Column, Table
from schedverify.formats.words import plain

_Statistic = Callable[[list[Number]], Number]
_STATISTICS: list[tuple[str, _Statistic | None]] = [
    (
        "(?:grand|sub)?(?:totals?|totale|totaal|sum|summe|suma|somme|gesamt(?:ergebnis)?|\u03c3|"
        "razem|celkem|\u0438\u0442\u043e\u0433\u043e|\u5408[\u8a08\u8ba1])",
        sum,
    ),
    ("all|overall", sum),
    ("average|avg|mean|mittelwert|durchschnitt|moyenne", lambda v: Fraction(sum(v), len(v))),
    ("median", lambda values: statistics.median(map(Fraction, values))),
    ("max|maximum|longest", max),
    ("min|minimum|shortest", min),
    ("count", len),
    ("std|stdev|stddev|sd|variance|makespan", None),
]
_ANY = re.compile("|".join(pattern for pattern, _ in _STATISTICS))
# The other labels are also everyday names of jobs and people.
_CERTAIN = re.compile("|".join(_STATISTICS[row][0] for row in (0, 2, 3)))
_MARGINS = ("All", "Overall")
_MOST_ROWS = 10
_OF_A_JOB = ("machine", "vertex", "to", "after", "before", "route", "cost", "position")


def summary_word(record: Row) -> str:
    """Return the word that labels a row such as "Average" or "Total time", or else ""."""
    label = next((cell for cell in record.words if cell), "")
    if label.isascii() and not _ANY.search(label.lower()):
        return ""
    words = label.split() if len(label) < 60 and not label.isdigit() else []
    ends = (plain(word) for word in (label, words[0], words[-1])) if words else ()
    return next((word for word in ends if _ANY.fullmatch(word)), "")


def drop_summaries(table: Table) -> None:
    """Drop the last rows if they summarise the others, and refuse what only seems to."""
    _drop_unlabelled_total(table)
    titles = [column.title for column in table.all("total")]
    if len(table.records) > 1 and table.records[-1].words[0] in titles:  # a pivot table's margins
        _note_dropped(table, table.records.pop())
    records, first = table.records, len(table.records)
    while first > max(1, len(records) - _MOST_ROWS) and _label(table, records[first - 1]):
        first -= 1
    # The longest run of last rows that all agree with the rows above them.
    for start in range(first, len(records)):
        words = [_label(table, record) for record in records[start:]]
        telling = any(map(_CERTAIN.fullmatch, words)) or len(set(words)) > 1
        telling = telling or records[start].words[0].startswith(_MARGINS)
        rows = zip(words, records[start:], strict=True)
        if telling and all(
            (statistic := _statistic(word)) is None
            or any(_agreements(table, records[:start], record, statistic))
            for word, record in rows
        ):
            table.records = records[:start]
            for record in records[start:]:
                _note_dropped(table, record)
            break
    _question_the_rest(table)


def _statistic(word: str) -> _Statistic | None:
    return next(statistic for pattern, statistic in _STATISTICS if re.fullmatch(pattern, word))


def _label(table: Table, record: Row) -> str:
    word = summary_word(record)
    waits = word and any(record.words[column.position] for column in table.all("after"))
    return "" if waits else word


def _by_formula(table: Table, record: Row) -> bool:
    return record.line in table.sheet.summing_rows and not table.sideways_lines


def _note_dropped(table: Table, record: Row) -> None:
    label = brief(next(filter(None, record.words))) + " " if summary_word(record) else ""
    table.source.note(f"dropped the summary {label}in {table.place(record).rpartition(', ')[2]}")


def _drop_unlabelled_total(table: Table) -> None:
    while len(table.records) > 1 and _by_formula(table, table.records[-1]):
        _note_dropped(table, table.records.pop())
    *records, last = table.records
    if not records or summary_word(last) or not _may_be_a_total(table, records, last):
        return
    adds_up = _agreements(table, records, last, sum)
    keys = table.all("id") + table.all("from")
    if keys and not any(last.words[column.position] for column in keys) and any(adds_up):
        _note_dropped(table, table.records.pop())
    elif len(records) > 2 and adds_up and all(adds_up) and not _is_surely_a_job(table):
        advice = f"pass --first {len(records)} if it is their total, or --first {len(records) + 1}"
        if any(map(may_count_items, table.columns)):  # --first counts the items, and not the rows
            advice = "remove it if it is their total, or move it up"
        elif table.source.first:
            return
        raise table.error(f"this row equals the sum of the others; {advice} if it is a job", last)


def _is_surely_a_job(table: Table) -> bool:
    """Whether the last row is no total: it has a job's other cells, or an id like the one above."""
    source, (above, last) = table.source, table.records[-2:]
    if source.is_schedule or table.sheet.is_json:
        return True
    if any(last.words[c.position] for role in _OF_A_JOB for c in table.all(role)):
        return True
    names = [row.words[key.position] for key in table.all("id")[:1] for row in (above, last)]
    return len({re.sub(r"\d+|\b[A-Za-z]\b", "#", name) for name in names}) == 1


def _may_be_a_total(table: Table, records: list[Row], last: Row) -> bool:
    """Rule out, without adding up a long table, a last row that is less than its first rows."""
    for column in table.columns:
        cells = [row.words[column.position] for row in (last, *records[:1000])]
        if _holds_values(column) and _is_value(cells[0]):
            if not all(plain_decimal(cell) is not None for cell in cells):
                return True
            total, *parts = map(float, cells)
            if 2 * total + 1 >= sum(parts) or table.sheet.delimiter == ";":
                return True
    return False


def _holds_values(column: Column) -> bool:
    return not column.role.name or column.role.name not in TEXT_ROLES


def _question_the_rest(table: Table) -> None:
    records, previous = table.records, 0
    linked = table.roles & {"after", "from"}
    for at, record in enumerate(records):
        if _by_formula(table, record):
            raise table.error("this summary stands among the data; remove it", record)
        word = _label(table, record)
        last = at == len(records) - 1
        if not word or len(records) == 1 or (linked and not last):
            continue
        label = next(filter(None, record.words))
        certain = _CERTAIN.fullmatch(word)
        looks = f"{brief(label)} looks like a row of totals or averages"
        if certain and last and plain(label).startswith((word, "grand")):
            raise table.error(f"{looks}, but does not add up; remove it or rename it", record)
        if certain and (
            plain(label) == word or any(_agreements(table, records[previous:at], record, sum))
        ):
            raise table.error(f"{looks}; remove it or rename it", record)
        statistic = _statistic(word) if last and plain(label) == word and at > 1 else None
        if statistic and any(_agreements(table, records[:at], record, statistic)):
            raise table.error(f"{brief(label)} may sum up the others; remove or rename it", record)
        if last or certain:
            table.source.note(f"kept the row {brief(label)} as data; remove it if it is a summary")
        previous = at + 1


def _agreements(
    table: Table, records: Sequence[Row], summary: Row, statistic: _Statistic
) -> list[bool]:
    """For each number of the summary, tell whether it is the statistic, to the digits shown."""
    agreements = []
    for column in table.columns:
        cell = summary.words[column.position]
        if not _is_value(cell) or not _holds_values(column):
            continue
        cells = [c for row in records if _is_value(c := row.words[column.position])]
        mark = decimal_mark([*cells, cell])[:1] or "."
        with suppress(InputError):  # reported when the column is read
            if values := [_value(each, mark) for each in cells]:
                slack = _half_a_digit(cell, mark)
                if statistic is sum:
                    slack += sum(_half_a_digit(each, mark) for each in cells if mark in each)
                agreements.append(-slack <= statistic(values) - _value(cell, mark) <= slack)
    return agreements


def _is_value(cell: str) -> bool:
    return is_whole(cell) or is_number(cell) or is_duration(cell)


def _value(cell: str, mark: str) -> Number:
    if is_whole(cell):
        return int(cell)
    if is_duration(cell):
        return read_duration(cell, "m:ss", "")
    return read_numeral(cell, mark, "", "")


def _half_a_digit(cell: str, mark: str) -> Fraction:
    """The most that rounding to the digits shown can have changed. Floats have about 12."""
    return Fraction(1, 2 * 10 ** min(len(cell.partition(mark)[2]), 12))
