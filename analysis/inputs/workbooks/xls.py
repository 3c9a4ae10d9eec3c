"""The xls workbooks of Excel 2003 and before, through xlrd."""

import datetime
import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from analysis.inputs.workbooks.sheets import (
    EPOCH_1900,
    EPOCH_1904,
    Merged,
    NumberedRow,
    Sheet,
    Workbook,
    trimmed,
)
from analysis.inputs.workbooks.values import with_format

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_xls(content: bytes) -> Workbook:
    import xlrd

    if _ENCRYPTED in content:
        raise ValueError("it is encrypted: save a copy with no password")
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets = [
        Sheet(
            sheet.name,
            hidden=bool(sheet.visibility),
            rows=partial(_rows, sheet),
            merged=partial(_merged, sheet),
        )
        for sheet in book.sheets()
    ]
    return Workbook(sheets, EPOCH_1904 if book.datemode else EPOCH_1900)


def _merged(sheet: Any) -> list[Merged]:
    return [
        Merged(top + 1, below, left, beyond - 1) for top, below, left, beyond in sheet.merged_cells
    ]


def _rows(sheet: Any) -> Iterator[NumberedRow]:
    for number, cells in enumerate(sheet.get_rows(), 1):
        if row := trimmed([_cell(sheet.book, cell) for cell in cells]):
            yield number, row


def _cell(book: Any, cell: Any) -> object:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_duration = value < 1 or any(part in code.lower() for part in ("[h", "[m]", "[mm]"))
        if is_duration:
            value = datetime.timedelta(days=value)
        else:
            value = xlrd.xldate_as_datetime(value, book.datemode)
    return with_format(value, code)
