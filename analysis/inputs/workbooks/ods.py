"""The ods workbooks of LibreOffice.

The libraries for these either build the whole document in memory or drop what its cells show, so
this reads the XML as a stream.
"""

import datetime
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from analysis.inputs.workbooks.sheets import (
    EPOCH_1900,
    MAX_COLUMNS,
    Merged,
    NumberedRow,
    Sheet,
    TooWideError,
    Workbook,
)
from analysis.inputs.workbooks.values import Formatted, Percent, Unsaved, with_format

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)([.,]\d*[1-9])?(E[-+]\d+)?")


@dataclass
class _SheetBuilder:
    name: str
    hidden: bool
    runs: list[tuple[int, int, list[object]]] = field(default_factory=list)
    """The first row's number, how often it is repeated, and its cells."""
    merged: list[Merged] = field(default_factory=list)
    next_row: int = 1
    too_wide: bool = False

    def add_row(self, element: Element) -> None:
        row: list[object] = []
        column = 0
        for cell in element:
            repeats = _read_count(cell, "number-columns-repeated")
            # What a merged cell covers does not show, so it counts as empty.
            value = _read_cell(cell) if cell.tag == _TABLE + "table-cell" else ""
            if value != "":
                if column + repeats > MAX_COLUMNS:
                    self.too_wide = True
                    return
                row += [""] * (column - len(row)) + [value] * repeats
                down = _read_count(cell, "number-rows-spanned") - 1
                across = _read_count(cell, "number-columns-spanned") - 1
                if down or across:
                    top = self.next_row
                    self.merged.append(Merged(top, top + down, column, column + across))
            column += repeats
        repeats = _read_count(element, "number-rows-repeated")
        if row:
            self.runs.append((self.next_row, repeats, row))
        self.next_row += repeats

    def rows(self) -> Iterator[NumberedRow]:
        if self.too_wide:
            raise TooWideError
        for first, repeats, row in self.runs:
            for number in range(first, first + repeats):
                yield number, list(row)


def read_ods(archive: zipfile.ZipFile) -> Workbook:
    """Read all the sheets of an ods workbook."""
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise ValueError("it is encrypted: save a copy with no password")
    sheets: list[_SheetBuilder] = []
    hidden_styles, epoch = set(), EPOCH_1900
    with archive.open("content.xml") as xml:
        for event, element in iterparse(xml, ("start", "end")):
            if event == "start":
                if element.tag == _TABLE + "table":
                    hidden = element.get(_TABLE + "style-name", "") in hidden_styles
                    sheets.append(_SheetBuilder(element.get(_TABLE + "name", ""), hidden))
            elif element.tag == _TABLE + "table-row":
                if not sheets[-1].too_wide:
                    sheets[-1].add_row(element)
                element.clear()
            elif element.tag == _STYLE + "style":
                if any(part.get(_TABLE + "display") == "false" for part in element):
                    hidden_styles.add(element.get(_STYLE + "name"))
            elif element.tag == _TABLE + "null-date":
                day = element.get(_TABLE + "date-value", EPOCH_1900.isoformat())
                epoch = datetime.datetime.fromisoformat(day)
    return Workbook([Sheet(s.name, s.hidden, s.rows, s.merged.copy) for s in sheets], epoch)


def _read_count(element: Element, attribute: str) -> int:
    return max(int(element.get(_TABLE + attribute, 1)), 1)


def _read_text(element: Element) -> str:
    """Return the text of a paragraph, whose further spaces, tabs and breaks are elements."""
    spaces = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
    pieces = [spaces.get(element.tag, element.text or "")]
    for child in element:
        pieces += [_read_text(child), child.tail or ""]
    return "".join(pieces)


def _read_cell(cell: Element) -> object:
    kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
    paragraphs = cell.findall(_TEXT + "p")
    text = "\n".join(map(_read_text, paragraphs))
    if formula and kind is None and not paragraphs:
        return Unsaved(formula.removeprefix("of:"))
    if formula and text.startswith(("#", "Err:")):  # an error, whose value is saved as 0
        return text
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") == "true"
    if kind == "percentage":
        return Percent(cell.attrib[_OFFICE + "value"])
    if kind in ("float", "currency"):
        number = with_format(float(cell.attrib[_OFFICE + "value"]), None)
        if text and not _PLAIN_NUMBER.fullmatch(text):
            return Formatted(number, "General", text)
        return number
    if kind == "date":
        day = datetime.datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"])
        return Formatted(day, "yyyy-mm-dd", text)
    if kind == "time" and (found := _DURATION.fullmatch(cell.attrib[_OFFICE + "time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        span = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return Formatted(span, "[h]:mm:ss", text)
    return text or cell.get(_OFFICE + "string-value", "")
