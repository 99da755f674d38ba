"""xlsx workbooks, through openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.formats.limits import (
    MAX_CELLS,
    MAX_SHEET_ROWS,
    MAX_UNPACKED_BYTES,
    require_at_most,
)
from schedverify.formats.source import Row, Source
from schedverify.formats.tables.columns import role_of
from schedverify.formats.tables.numerals import Stored
from schedverify.formats.tables.sheet import Sheet, Unreadable, mend_header, tidy
from schedverify.formats.words import is_constraining_title

_COLUMN_TOTAL = re.compile(
    r"=(?:(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNTA?)\(|SUBTOTAL\(\d+,)"
    r"(?:\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)$|\w*\[)"
)
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) [^>]*hidden="(?:1|true)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def read_workbook(source: Source) -> list[Sheet]:
    try:
        has_formulas = _inspect(source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not use
            return _sheets(source, has_formulas)
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl raise a dozen kinds on a damaged file
        raise source.error(f"a damaged workbook: {brief(str(error))}") from None


def _inspect(source: Source) -> bool:
    """Refuse zip bombs and XML entities, and tell whether any cell holds a formula."""
    has_formulas = False
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise source.error("a zip archive that is no xlsx workbook; unpack it, or save as xlsx")
        # zipfile never yields more than an entry declares.
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limit = min(MAX_UNPACKED_BYTES, 2**22 + 100 * len(source.data))
        require_at_most(unpacked, limit, "bytes when unpacked", source.name)
        for entry in archive.infolist():
            with archive.open(entry) as stream:
                content = stream.read(entry.file_size).replace(b"\0", b"")
            if b"<!ENTITY" in content:
                raise source.error("XML entities are not read")
            for kind in sorted(set(_HIDDEN.findall(content))):
                source.note(f"hidden {'rows' if kind == b'row' else 'columns'} were read too")
            has_formulas = has_formulas or bool(_FORMULA.search(content))
    return has_formulas


def _sheets(source: Source, has_formulas: bool) -> list[Sheet]:
    from openpyxl import load_workbook

    values = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(source.data), read_only=True) if has_formulas else None
    sheets = []
    for worksheet in values.worksheets:
        if worksheet.sheet_state != "visible":
            if is_constraining_title(worksheet.title) or role_of(worksheet.title).name == "weight":
                cause = f"the hidden sheet {brief(worksheet.title)} may be part of the problem"
                source.leave_out(worksheet.title, cause)
            source.note(f"skipped the hidden sheet {brief(worksheet.title)}")
        else:
            sheets.append(_sheet(source, worksheet, formulas and formulas[worksheet.title]))
    return [mend_header(sheet) for sheet in sheets if sheet.rows]


def _sheet(source: Source, worksheet: Any, with_formulas: Any) -> Sheet:
    sheet = Sheet(source, [], worksheet.title)
    # The size that a sheet declares is often wrong, and openpyxl would cut the rows to it.
    worksheet.reset_dimensions()
    if with_formulas:
        with_formulas.reset_dimensions()
    formula_rows = with_formulas.iter_rows() if with_formulas else iter(())
    seen = 0
    for number, cells in enumerate(worksheet.iter_rows(), 1):
        seen += len(cells)
        require_at_most(number, MAX_SHEET_ROWS, "rows in a sheet", source.name)
        require_at_most(seen, MAX_CELLS, "cells", source.name)
        words = ["" if cell.value is None else _text(source, cell) for cell in cells]
        for column, cell in enumerate(next(formula_rows, ())):
            if cell.data_type == "f":
                if _COLUMN_TOTAL.match(str(cell.value).upper()):
                    sheet.summing_rows.add(number)
                if cells[column].value is None and cells[column].data_type != "str":
                    words[column] = Unreadable(
                        "a formula with no saved value; open the workbook and save it again"
                    )
        while words and not words[-1]:
            words.pop()
        if words:
            sheet.rows.append(Row(number, words))
    return sheet


def _text(source: Source, cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"the error {value}")
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return Stored(value)
    if isinstance(value, datetime.datetime) and re.match(r"h+:mm", cell.number_format, re.I):
        from openpyxl.utils.datetime import to_excel

        if value.year <= 1904:  # more than 24 hours, which such a format wraps into a date
            days = to_excel(value, cell.parent.parent.epoch)
            value = datetime.timedelta(milliseconds=round(86_400_000 * days))
    if isinstance(value, datetime.time | datetime.timedelta):
        return str(value)  # as 1:30:00, which the table reads as a duration
    if not isinstance(value, float):
        return Unreadable(f"a date ({value}); enter it as a plain number")
    shown = f"{value:.15g}"
    if float(shown) != value:
        source.note("rounded binary fractions to the 15 digits that a spreadsheet shows")
    return Stored(shown)
