"""xlsx workbooks, through openpyxl, after their XML has been put into a form that it reads well."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree

from analysis.inputs.workbooks.sheets import Merged, NumberedRow, Sheet, Workbook, trim_row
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
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_ESCAPED_CHARACTER = re.compile(rb"_x(00[0-9A-Fa-f]{2})_")
_RECALCULATES_ON_OPENING = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_FORMULA_START = re.compile(rb"[<:]f[\s/>]")
_FORMULA_CELL = re.compile(
    rb"""<(?P<prefix>(?:\w+:)?)c\b(?P<attributes>[^<>]*)>\s*
    <(?P=prefix)f\b[^<>]*?(?:/>|>(?P<formula>[^<]*)</(?P=prefix)f>)\s*
    (?P<saved><(?P=prefix)v\b[^<>]*?(?:/>|>(?P<value>[^<]*)</(?P=prefix)v>))?\s*
    </(?P=prefix)c>""",
    re.VERBOSE,
)
_ADDRESS = re.compile(rb"\sr=[\"']([A-Z]+)\d+[\"']")
_TEXT_TYPE = re.compile(rb"\st=[\"']str")
_UNSAVED = "#UNSAVED"
"""Starts the error value that stands for a formula with no saved value."""


def read_xlsx(archive: zipfile.ZipFile) -> Workbook:
    """Open an xlsx workbook. Its formulas give the values that were saved with them."""
    from openpyxl import load_workbook

    parts = {name: _in_usual_dialect(archive.read(name)) for name in archive.namelist()}
    main = "xl/workbook.xml"
    if main not in parts:
        main = next(path for path in _read_links(parts, "").values() if "docProps" not in path)
    paths = _find_sheet_paths(parts, main)
    recalculates = bool(_RECALCULATES_ON_OPENING.search(parts[main]))
    merged = {title: _MERGED.findall(parts.get(path, b"")) for title, path in paths.items()}
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as tidy:
        for name, xml in parts.items():
            if name in paths.values():
                xml = _tidy_sheet(_mark_unsaved_formulas(xml, recalculates))
            if name in paths.values() or "sharedstrings" in name.lower():
                xml = _ESCAPED_CHARACTER.sub(_decode_character, xml)
            tidy.writestr(name, xml)
    book = load_workbook(copy, read_only=True, data_only=True, keep_links=False)
    sheets = [
        Sheet(
            sheet.title,
            hidden=sheet.sheet_state != "visible",
            rows=partial(_read_rows, sheet),
            merged=partial(_read_ranges, merged.get(sheet.title, [])),
        )
        for sheet in book.worksheets
    ]
    return Workbook(sheets, book.epoch)


def _in_usual_dialect(xml: bytes) -> bytes:
    for strict, usual in _STRICT_NAMES.items():
        xml = xml.replace(strict, usual)
    return xml


def _read_links(parts: dict[str, bytes], source: str) -> dict[str, str]:
    """Return the path of each part that the part ``source`` refers to, by the link's id."""
    folder, name = posixpath.split(source)
    links = ElementTree.fromstring(parts[posixpath.join(folder, "_rels", f"{name}.rels")])
    targets = {link.attrib["Id"]: posixpath.join(folder, link.attrib["Target"]) for link in links}
    return {key: posixpath.normpath(target).lstrip("/") for key, target in targets.items()}


def _find_sheet_paths(parts: dict[str, bytes], main: str) -> dict[str, str]:
    links = _read_links(parts, main)
    return {
        sheet.attrib["name"]: links[value]
        for sheet in ElementTree.fromstring(parts[main]).iterfind(".//{*}sheet")
        for attribute, value in sheet.items()
        if attribute.endswith("}id") and value in links
    }


def _mark_unsaved_formulas(xml: bytes, recalculates: bool) -> bytes:
    """Turn each formula with no saved value into an error, since openpyxl gives it as empty.

    XlsxWriter stores 0 for a value that it was not given, and has the workbook recalculated on
    opening. Such a 0 is believed only if another formula of its column has some other value.
    """
    if not _FORMULA_START.search(xml):
        return xml

    def find_column(cell: re.Match[bytes]) -> bytes | None:
        address = _ADDRESS.search(cell["attributes"])
        return address[1] if address else None

    cells = _FORMULA_CELL.finditer(xml) if recalculates else ()
    computed = {find_column(cell) for cell in cells if cell["value"] not in (None, b"", b"0")}

    def mark(cell: re.Match[bytes]) -> bytes:
        is_empty_text = cell["saved"] and _TEXT_TYPE.search(cell["attributes"])
        is_placeholder = (
            recalculates and cell["value"] == b"0" and find_column(cell) not in computed
        )
        if (cell["value"] or is_empty_text) and not is_placeholder:
            return cell[0]
        address, prefix = _ADDRESS.search(cell["attributes"]), cell["prefix"]
        start = b'<%bc%b t="e">' % (prefix, address[0] if address else b"")
        value = _UNSAVED.encode() + b"=" + (cell["formula"] or b"")
        return start + b"<%bv>%b</%bv></%bc>" % (prefix, value, prefix, prefix)

    return _FORMULA_CELL.sub(mark, xml)


def _tidy_sheet(xml: bytes) -> bytes:
    # openpyxl pads a row out to its last cell, also one that has a format and no value.
    if not _CELL_WITH_NO_ADDRESS.search(xml):
        xml = _EMPTY_CELL.sub(b"", xml)
    # On opening a workbook, it reads the whole of each sheet that does not state its size.
    return _CELLS_START.sub(rb'<\1dimension ref="A1"/>\g<0>', xml, count=1)


def _decode_character(escape: re.Match[bytes]) -> bytes:
    """Excel writes a carriage return as _x000D_. A character that XML forbids becomes a space."""
    code = int(escape[1], 16)
    return b"&#%d;" % code if code >= ord(" ") or chr(code) in "\t\n\r" else b" "


def _read_ranges(addresses: list[bytes]) -> list[Merged]:
    from openpyxl.utils import range_boundaries

    bounds = [range_boundaries(address.decode()) for address in addresses]
    return [Merged(top, bottom, left - 1, right - 1) for left, top, right, bottom in bounds]


def _read_rows(sheet: Any) -> Iterator[NumberedRow]:
    sheet.reset_dimensions()  # some programs write wrong ones
    for number, cells in enumerate(sheet.rows, 1):
        if row := trim_row([_read_cell(cell) for cell in cells]):
            yield number, row


def _read_cell(cell: Any) -> object:
    if cell.value is None:
        return ""
    if cell.data_type in ("n", "d"):
        return with_format(cell.value, cell.number_format)
    if cell.data_type == "e" and cell.value.startswith(_UNSAVED):
        return Unsaved(cell.value.removeprefix(_UNSAVED))
    return cell.value
