"""A workbook that a planner would keep, with no cell that a spreadsheet would run."""

import datetime
import io
import math
import re
import tempfile
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from analysis.inputs.workbooks.values import Formatted, Percent
from analysis.publishing.files import naming_a_full_disk

_TAG = re.compile(r"0\d|.*\d[-/ ]\d|[A-Za-z].*\d$")
"""A leading zero, digits in groups, or letters before digits."""
_ROWS_MEASURED = 2_000
"""A column's width and digits suit this many rows at the top."""
_MOST_DECIMALS = 6
_TRUE_OR_FALSE = '"TRUE";"TRUE";"FALSE"'
"""Without a format of its own, LibreOffice may show a truth value in that of its neighbour."""
_INPUT_COLOUR, _RESULT_COLOUR = "E7E6E6", "DDEBF7"
_LINE_HEIGHT = 15
"""In points. The widths are in characters."""
_NUMBER_WIDTH, _PADDING, _MAX_WIDTH = 10, 3, 70
_SUMMARY_WIDTHS = (50, 30, 20)
_MOST_COLUMNS_ON_A_PAGE = 16


@dataclass(frozen=True)
class SheetContent:
    """The name and the lines of one sheet."""

    name: str
    lines: Sequence[Sequence[object]]
    first_result: int | None = None
    """The first column of computed numbers, which show only the digits that matter."""
    is_summary: bool = False
    """Whether the lines are a title, paragraphs and blocks, in place of headings and rows."""


def make_workbook(contents: Sequence[SheetContent]) -> bytes:
    """Return the content of an xlsx file. Every number keeps its value, whatever it shows."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    file = io.BytesIO()
    with naming_a_full_disk(Path(tempfile.gettempdir())):  # openpyxl keeps each sheet there
        for content in contents:
            sheet = book.create_sheet(content.name)
            if content.is_summary:
                _fill_summary(sheet, content.lines)
            else:
                _fill_table(sheet, content)
        book.save(file)
    return file.getvalue()


def _fill_table(sheet: Any, content: SheetContent) -> None:
    from openpyxl.styles import Alignment
    from openpyxl.utils import get_column_letter

    headings, *rows = content.lines
    first_result = len(headings) if content.first_result is None else content.first_result
    formats, heading_cells = [], []
    for index, column in enumerate(zip(headings, *rows[:_ROWS_MEASURED], strict=True)):
        is_result = index >= first_result
        formats.append(_choose_format(column[1:]) if is_result else None)
        heading = _make_heading(sheet, column[0], _RESULT_COLOUR if is_result else _INPUT_COLOUR)
        if heading is not None and not any(isinstance(cell, str) and cell for cell in column[1:]):
            heading.alignment = Alignment(horizontal="right", indent=2)  # clear of the filter
        heading_cells.append(heading)
        sheet.column_dimensions[get_column_letter(index + 1)].width = _measure_column(column)
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{len(rows) + 1}"
    sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:A"
    sheet.page_setup.orientation = "landscape"
    if len(headings) <= _MOST_COLUMNS_ON_A_PAGE:
        _fit_to_page_width(sheet)

    sheet.append(heading_cells)
    for row in rows:
        pairs = zip(row, formats, strict=False)
        sheet.append([_make_cell(sheet, value, code) for value, code in pairs])


def _fill_summary(sheet: Any, lines: Sequence[Sequence[object]]) -> None:
    from openpyxl.styles import Alignment, Font

    for letter, width in zip("ABC", _SUMMARY_WIDTHS, strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.sheet_view.showGridLines = False
    _fit_to_page_width(sheet)

    title = _make_text(sheet, lines[0][0])
    title.font = Font(name="Calibri", size=16, bold=True)
    sheet.append([title])
    for number, (above, line) in enumerate(pairwise(lines), 2):
        if len(line) == 1:
            cells = [_make_text(sheet, line[0])]
            cells[0].alignment = Alignment(wrap_text=True, vertical="center")
            sheet.merged_cells.add(f"A{number}:C{number}")
            # A spreadsheet does not fit a row's height to a merged cell.
            wrapped = textwrap.wrap(str(line[0]), sum(_SUMMARY_WIDTHS))
            sheet.row_dimensions[number].height = _LINE_HEIGHT * (len(wrapped) + 0.5)
        elif above:
            cells = [_make_cell(sheet, value, _choose_format([value])) for value in line]
        else:
            cells = [_make_heading(sheet, value, _RESULT_COLOUR) for value in line]
        for cell in cells[1:]:
            if hasattr(cell, "alignment"):
                cell.alignment = Alignment(horizontal="right")
        sheet.append(cells)


def _fit_to_page_width(sheet: Any) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0


def _choose_format(cells: Sequence[object]) -> str | None:
    """Return the format that shows three digits of a column's typical number, or None for text.

    Shares near 1, such as availabilities, show how far they are from 1.

    >>> [_choose_format(cells) for cells in ([1500.2, 20.5, 310.9], [0.0123], [0.9995], [91.0])]
    ['#,##0', '#,##0.0000', '#,##0.00000', '#,##0']
    """
    if any(isinstance(cell, bool) for cell in cells):
        return _TRUE_OR_FALSE
    numbers = (float(cell) for cell in cells if isinstance(cell, int | float))
    sizes = sorted(abs(number) for number in numbers if math.isfinite(number))
    if not sizes:
        return None
    if all(size.is_integer() for size in sizes):
        return "#,##0"
    sizes = [size for size in sizes if size]
    typical = sizes[(len(sizes) - 1) // 2]
    decimals = 2 - math.floor(math.log10(typical))
    if decimals > _MOST_DECIMALS:
        return "0.00E+00"
    if sizes[-1] <= 1 and 0.9 < typical < 1:
        nearest = max(size for size in sizes if size < 1)
        decimals = 1 - math.floor(math.log10(1 - nearest))
    elif sizes[0] < min(typical / 10, 10):  # a small number among large ones keeps another digit
        decimals = max(decimals, 0) + 1
    return "#,##0." + "0" * min(decimals, _MOST_DECIMALS) if decimals > 0 else "#,##0"


def _measure_column(cells: Sequence[object]) -> int:
    """Return a width that shows a column's cells, and its heading beside a filter's button."""
    lengths = (len(cell) if isinstance(cell, str) else _NUMBER_WIDTH for cell in cells[1:])
    return min(max([len(str(cells[0])) + 1, *lengths]) + _PADDING, _MAX_WIDTH)


def _make_text(sheet: Any, value: object) -> Any:
    """Return a cell that is marked as text, so that it is never run as a formula."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
    cell.data_type = "s"
    return cell


def _make_heading(sheet: Any, value: object, colour: str) -> Any:
    from openpyxl.styles import Font, PatternFill

    if value == "":
        return None
    cell = _make_text(sheet, value)
    cell.font = Font(name="Calibri", size=11, bold=True)
    cell.fill = PatternFill("solid", fgColor=colour)
    return cell


def _make_cell(sheet: Any, value: object, number_format: str | None) -> Any:
    """Return what to write for a value. A value's own format comes before its column's."""
    from openpyxl.cell.cell import WriteOnlyCell

    if isinstance(value, Percent):
        value, number_format = float(value), "0.0###%"
    elif isinstance(value, Formatted) and not _is_a_tag(value):
        number_format = value.number_format
        value = value.value
    elif value == "":
        return None
    elif isinstance(value, str | Formatted) or value == math.inf:
        return _make_text(sheet, value)
    elif number_format is None or isinstance(value, datetime.date):
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _is_a_tag(cell: Formatted) -> bool:
    """Return whether a number shows as more than its value, as 00042 and PV-042 do."""
    return isinstance(cell.value, int | float) and bool(_TAG.match(str(cell)))
