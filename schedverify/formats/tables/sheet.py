"""A grid of cells and its header, also as pandas and R write it; and the grid of a CSV file."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from schedverify.errors import InputError
from schedverify.formats.jobs import OWN
from schedverify.formats.limits import MAX_CELLS, require_at_most
from schedverify.formats.source import Row, Source, is_whole
from schedverify.formats.tables.columns import Role, counts_up, header_score, role_of
from schedverify.formats.tables.numerals import UNIT_NAMES, is_number
from schedverify.formats.words import plain

HEADER_SEARCH_ROWS = 50

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_COMMENTED = re.compile("^# +")
_DECLARED = re.compile(r'\s*+"?sep=(.)"?[,;\t ]*+\n', re.IGNORECASE)
_MOST_LEVELS = 3
_AGGREGATES = {"sum", "mean", "median", "min", "max", "first", "last"}


class Unreadable(str):
    """A cell with no usable value. The text says what it holds."""


@dataclass
class Sheet:
    """The rows that are not blank. Only a workbook's sheets have a `name`."""

    source: Source
    rows: list[Row]
    name: str | None = None
    delimiter: str = ""
    summing_rows: set[int] = field(default_factory=set)
    is_json: bool = False

    def role(self, title: str) -> Role:
        """Return what the user says that a title means, or else what it suggests."""
        role = role_of(title)
        given = self.source.meanings.get(title.casefold())
        return Role(given, unit=role.unit) if given else role

    def find_header(self) -> tuple[tuple[int, int], int]:
        """Return the best score of a row as the header, and the first position that has it."""
        rows = self.rows[: 1 if self.is_json else HEADER_SEARCH_ROWS]
        scores = [header_score(row.words, self.role) for row in rows] or [(0, 0)]
        # Numbers may be titles, but under a row of as many titles they are a job, such as "order".
        for at, (_, cells) in enumerate(rows):
            if scores[at][0] and any(map(is_whole, cells)):
                above = (row.words for row in rows[:at] if not row.words[0].startswith("#"))
                if any(len(set(titles)) == len(titles) == len(cells) for titles in above):
                    scores[at] = 0, 0
        return max(scores), scores.index(max(scores))


def tidy(cell: str) -> str:
    """Trim the spaces, seen and unseen, and the ="..." that keeps a spreadsheet's text as text."""
    cell = cell.strip()
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_FULL_WIDTH))
        cell = cell.strip("\u200b\u200e\u200f\u2060\ufeff").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def has_header(source: Source) -> bool:
    """Tell a table from a file of numbers under a title or a comment."""
    sheet = _sample(source)
    (known, _), position = sheet.find_header()
    if not known or position + 1 == len(sheet.rows):
        return False
    header, below = sheet.rows[position].words, sheet.rows[position + 1].words
    names = {sheet.role(cell).name.replace("maybe ", "") for cell in header}
    if any(name.startswith(OWN) for name in names):
        return True
    has_times = known > 1 and "time" in names and len(max(header, key=len)) > 1
    if header[0].startswith(("#", "%")) and sheet.delimiter in " \t":
        return has_times and not names & {"", "from"} and len(header) == len(below)
    others = {cell for row in sheet.rows if row.words != header for cell in row.words[:2]}
    if not has_times and any(cell in others and not cell.isdigit() for cell in header[:2] if cell):
        return False  # an edge such as "u v", whose names recur
    if len(header) == 1:
        return "time" in names and " " not in below[0]
    if names <= {"job label", "time on", ""} and header[0]:
        # "J1 M1" may be an edge, but "M1 M2" above numbers is a header.
        return any(map(is_number, below[:2]))
    if sheet.delimiter == " " and header[0]:
        return known > 1 and len(header) >= len(below) and not names <= {"id", "machine", ""}
    return not (all(len(cell) == 1 for cell in header + below[:2]) and "" in names)


def read_delimited(source: Source) -> Sheet:
    delimiter = _sample(source).delimiter
    require_at_most(source.text.count(delimiter), MAX_CELLS, "cells", source.name)
    return mend_header(Sheet(source, [*_rows(source, source.text, delimiter)], delimiter=delimiter))


def _sample(source: Source) -> Sheet:
    head = source.text[: 2**21]
    declared = _DECLARED.match(head)
    samples = []
    for delimiter in declared[1] if declared and declared[1] != '"' else "\t;,| ":
        sheet = Sheet(source, [], delimiter=delimiter)
        with suppress(InputError):  # the full reading reports it
            sheet.rows.extend(islice(_rows(source, head, delimiter), HEADER_SEARCH_ROWS))
        samples.append(mend_header(sheet))

    def merit(sheet: Sheet) -> tuple[int, bool, bool, int]:
        (known, filled), position = sheet.find_header()
        widths = [len(row.words) for row in sheet.rows[position:]]
        # Spaces also part the words of a title, so they count only where every row agrees.
        if sheet.delimiter == " " and (len(set(widths)) > 1 or len(widths) < 2):
            rivals = (other.find_header()[0][0] for other in samples if other is not sheet)
            known *= not any(rivals)
        # ",time" is also a header if it is not cut at all, since punctuation is ignored.
        cuts = len(widths) > 1 and min(widths[:2]) > 1
        plain = sheet.delimiter != " " or (cuts and not sheet.rows[position].words[0])
        return known, cuts and plain, plain, filled

    return max(samples, key=merit)


def _rows(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    declared = _DECLARED.match(text)
    above = declared[0].count("\n") if declared else 0
    lines: Iterator[str] = io.StringIO(text[declared.end() :] if declared else text)
    if delimiter == " ":
        lines = (_COMMENTED.sub("#", line.replace("\t", " ").strip()) for line in lines)
    else:
        padded = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        lines = (padded.sub('"', line) if '"' in line else line for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = above + 1
    try:
        for cells in reader:
            cells = list(map(tidy, cells))
            is_rule = cells and "--" in "".join(cells[:2]) and not "".join(cells).strip("-:+= ")
            if any(cells) and not is_rule:
                yield Row(line, cells)
            line = above + reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error) and above + reader.line_num == line:
            cause = f"a cell has more than {csv.field_size_limit():,} characters, the limit"
            raise source.error(cause, line) from None
        raise source.error(f"a quotation mark is unmatched or misplaced ({error})", line) from None


def mend_header(sheet: Sheet) -> Sheet:
    """Return the sheet, with its header on one row and a title above each column."""
    _join_levels(sheet.rows)
    _join_units(sheet)
    if sheet.delimiter:
        _title_row_names(sheet)
    return sheet


def _join_levels(rows: list[Row]) -> None:
    """pandas writes a row for each level of the titles, then one with the index's name alone."""
    for count, (line, (index, *rest)) in enumerate(rows[1 : _MOST_LEVELS + 1], 1):
        levels = [row.words for row in rows[:count]]
        width = len(levels[-1])
        if (
            index
            and not any(rest)
            and role_of(index).name in ("id", "machine")
            and width > 1
            and all(levels[-1][1:])
            and all(len(level) <= width for level in levels)
            and (count == 1 or not levels[0][0])
            and all(len(row.words) <= width for row in rows[count : count + 2])
        ):
            titles = [_joined(levels, position) for position in range(1, width)]
            rows[: count + 1] = [Row(line, [index, *titles])]
            return


def _joined(levels: list[list[str]], position: int) -> str:
    # A merged cell holds its title in its first column.
    parts = [next((c for c in reversed(level[1 : position + 1]) if c), "") for level in levels]
    parts = [part for part in parts if part and part not in _AGGREGATES] or parts
    if len(parts) > 1 and role_of(parts[0]).name in ("time", "maybe time"):
        return f"M{parts[-1]}" if parts[-1].isdigit() else parts[-1]
    return " ".join(parts)


def _join_units(sheet: Sheet) -> None:
    """Move a row of units, such as `,min,,min`, into the titles above it."""
    (known, _), position = sheet.find_header()
    if not known or position + 2 >= len(sheet.rows):
        return
    header, below = sheet.rows[position].words, sheet.rows[position + 1].words
    units = {at: plain(cell) for at, cell in enumerate(below) if plain(cell)}
    titles = [title for at, title in enumerate(header) if at in units]
    timed = any(sheet.role(title).name.endswith(("time", "time on")) for title in titles)
    if below[0] == "" and {*below} == {"", "-"} and sheet.role(header[0]).name == "id":
        del sheet.rows[position + 1]  # no unit is named
    elif timed and {*units} <= {*range(1, len(header))} and {*units.values()} <= {*UNIT_NAMES}:
        for at, unit in units.items():
            header[at] += f" ({unit})"
        del sheet.rows[position + 1]


def _title_row_names(sheet: Sheet) -> None:
    """R's `write.table`, and a printed data frame, give the column of row names no title."""
    (known, _), position = sheet.find_header()
    header, *rows = sheet.rows[position : position + HEADER_SEARCH_ROWS] or [Row(0, [])]
    if not known or len(rows) < 2 or not all(header.words) or header.words[0][0] in "#%":
        return
    if any(len(row.words) != len(header.words) + 1 or not row.words[-1] for row in rows):
        return
    names = [row.words[0] for row in rows]
    has_ids = any(sheet.role(title).name in ("id", "from") for title in header.words)
    numbered = all(map(str.isdigit, names)) and len(set(names)) == len(names)
    beside_text = not is_number(rows[0].words[1])
    quoted = re.match(r'".*\n"[^",]*"', sheet.source.text)  # the first cells were written as text
    # Otherwise the cell too many may be the rest of a number with a decimal comma.
    whole = sheet.delimiter != "," or (not has_ids and (quoted or len(header.words) > 1))
    if numbered and (beside_text or (whole and (quoted or counts_up(names)))):
        header.words.insert(0, "")
    elif not has_ids and not any(map(is_number, names)) and not beside_text:
        header.words.insert(0, "job")
