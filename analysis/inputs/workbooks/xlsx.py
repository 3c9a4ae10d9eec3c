"""xlsx workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from typing import Any

from analysis.inputs.workbooks.sheets import Merged, NumberedRow, Sheet, Workbook, trimmed
from analysis.inputs.workbooks.values import Unsaved, with_format

_STRICT_NAMES = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": (
        b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"purl.oclc.org/ooxml/officeDocument/relationships": (
        b"schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
"""The strict dialect's XML namespaces, and the usual ones, which are all that openpyxl knows."""
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*(?:/>|></(?:\w+:)?c>)")
_CELL_WITH_NO_ADDRESS = re.compile(rb"<(?:\w+:)?c(?![^<>]*\sr=)[\s/>]")
_CELLS_START = re.compile(rb"<(\w+:)?sheetData\b")
_FORMULA_WITH_NO_VALUE = re.compile(rb"(</f>|<f\b[^<>]*/>)\s*(<v\s*/>|<v></v>)?\s*</c>")
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")


def read_xlsx(archive: zipfile.ZipFile) -> Workbook:
    tidy = _tidied(archive)
    book = _load(tidy, saved_values=True)
    sheets = [
        Sheet(
            sheet.title,
            hidden=sheet.sheet_state != "visible",
            rows=partial(_rows, tidy, sheet),
            merged=partial(_merged, tidy, sheet),
        )
        for sheet in book.worksheets
    ]
    return Workbook(sheets, book.epoch)


def _tidied(archive: zipfile.ZipFile) -> bytes:
    """The same workbook in the usual dialect, without what makes openpyxl slow."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as tidy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for strict, usual in _STRICT_NAMES.items():
                part = part.replace(strict, usual)
            tidy.writestr(name, _tidied_sheet(part) if "worksheets/" in name else part)
    return copy.getvalue()


def _tidied_sheet(xml: bytes) -> bytes:
    # openpyxl pads a row out to its last cell, also one that has a format and no value.
    if not _CELL_WITH_NO_ADDRESS.search(xml):
        xml = _EMPTY_CELL.sub(b"", xml)
    # On opening a workbook, it reads the whole of each sheet that does not state its size.
    return _CELLS_START.sub(rb'<\1dimension ref="A1"/>\g<0>', xml, count=1)


def _load(content: bytes, saved_values: bool) -> Any:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, not cells
        return load_workbook(
            io.BytesIO(content), read_only=True, data_only=saved_values, keep_links=False
        )


def _xml_of(content: bytes, sheet: Any) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read(sheet._worksheet_path)


def _merged(content: bytes, sheet: Any) -> list[Merged]:
    from openpyxl.utils import range_boundaries

    found = []
    for address in _MERGED.findall(_xml_of(content, sheet)):
        left, top, right, bottom = range_boundaries(address.decode())
        found.append(Merged(top, bottom, left - 1, right - 1))
    return found


def _rows(content: bytes, sheet: Any) -> Iterator[NumberedRow]:
    sheet.reset_dimensions()  # some programs write wrong ones
    formulas: Iterator[Any] = repeat(())
    if _FORMULA_WITH_NO_VALUE.search(_xml_of(content, sheet)):
        as_written = _load(content, saved_values=False)[sheet.title]
        as_written.reset_dimensions()
        formulas = as_written.rows
    for number, (cells, written_cells) in enumerate(zip(sheet.rows, formulas, strict=False), 1):
        row = [_cell(cell) for cell in cells]
        for index, written in enumerate(written_cells):
            # A formula that gave an empty text is saved as one, and has the type "str".
            if written.data_type == "f" and row[index] == "" and cells[index].data_type == "n":
                row[index] = Unsaved(getattr(written.value, "text", written.value))
        if trimmed(row):
            yield number, row


def _cell(cell: Any) -> object:
    if cell.value is None:
        return ""
    if cell.data_type in ("n", "d"):
        return with_format(cell.value, cell.number_format)
    return cell.value
