"""Workbooks: telling xlsx, xls and ods apart, and reading xls through xlrd.

python-calamine reads all three, but gives an error cell or an unsaved formula as an empty one, and
drops the formats. An empty ``upper`` is a survivor, so that would misread in silence.
"""

import datetime
import io
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from analysis.inputs.workbooks.ods import read_ods
from analysis.inputs.workbooks.sheets import (
    EPOCH_1900,
    EPOCH_1904,
    Merged,
    NumberedRow,
    Sheet,
    Workbook,
    trim_row,
)
from analysis.inputs.workbooks.values import with_format
from analysis.inputs.workbooks.xlsx import read_xlsx

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""How an xls file starts, and also an old Word file, or an xlsx file that has a password."""
_COMPOUND_STREAMS = {
    "EncryptedPackage": "it is encrypted: save a copy with no password",
    "WordDocument": "it is a Word document: copy its table into a spreadsheet",
    "PowerPoint Document": "it is a presentation: copy its table into a spreadsheet",
}
_CUT_SHORT = "it is damaged or cut short: copy or export it again"


def is_workbook(content: bytes) -> bool:
    """Return whether a file starts as a workbook does."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes, max_bytes: int) -> Workbook:
    """Open a workbook, whose format is judged from its content and not from its file's name."""
    if content.startswith(_COMPOUND_FILE):
        return _read_xls(content)
    if not zipfile.is_zipfile(io.BytesIO(content)):
        raise ValueError(_CUT_SHORT)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > max_bytes:
            raise ValueError(f"it unpacks to more than the limit of {max_bytes / 1e6:g} MB")
        parts = archive.namelist()
        media_type = archive.read("mimetype") if "mimetype" in parts else b""
        if "word/document.xml" in parts or b"opendocument.text" in media_type:
            raise ValueError(_COMPOUND_STREAMS["WordDocument"])
        if "ppt/presentation.xml" in parts or b"opendocument.presentation" in media_type:
            raise ValueError(_COMPOUND_STREAMS["PowerPoint Document"])
        if "content.xml" in parts:
            return read_ods(archive)
        if "[Content_Types].xml" in parts and "xl/workbook.bin" not in parts:
            return read_xlsx(archive)
    raise ValueError(
        "it is a zip archive but not xlsx or ods: unpack it, or save it as xlsx or CSV"
    )


def _read_xls(content: bytes) -> Workbook:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # a damaged workbook can raise nearly anything
        for stream, problem in _COMPOUND_STREAMS.items():
            if stream.encode("utf-16-le") in content:
                raise ValueError(problem) from None
        if isinstance(error, xlrd.XLRDError):
            raise
        raise ValueError(_CUT_SHORT) from None
    sheets = [
        Sheet(
            sheet.name,
            hidden=bool(sheet.visibility),
            rows=partial(_xls_rows, sheet),
            merged=partial(_xls_merged, sheet),
        )
        for sheet in book.sheets()
    ]
    return Workbook(sheets, EPOCH_1904 if book.datemode else EPOCH_1900)


def _xls_merged(sheet: Any) -> list[Merged]:
    return [
        Merged(top + 1, below, left, beyond - 1) for top, below, left, beyond in sheet.merged_cells
    ]


def _xls_rows(sheet: Any) -> Iterator[NumberedRow]:
    for number, cells in enumerate(sheet.get_rows(), 1):
        if row := trim_row([_xls_cell(sheet.book, cell) for cell in cells]):
            yield number, row


def _xls_cell(book: Any, cell: Any) -> object:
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
