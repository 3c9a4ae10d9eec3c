"""Writing a table whole or not at all, with no cell that a spreadsheet would run."""

import csv
import io
import math
import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from analysis.core import checks
from analysis.core.notices import NoticeError
from analysis.inputs.parameter_cells import escape_formula
from analysis.inputs.workbooks.values import Formatted, Percent
from analysis.publishing.files import check_writable, naming_a_full_disk, write_whole

SUFFIXES = (".csv", ".tsv", ".xlsx")
Lines = Iterable[Sequence[object]]
_TAG = re.compile(r"0\d|.*\d[-/ ]\d|[A-Za-z].*\d$")
"""A leading zero, digits in groups, or letters before digits."""

_ROWS_MEASURED = 200
"""A workbook's columns are made wide enough for this many rows at the top."""
# Widths, in characters.
_NUMBER_WIDTH = 10
_PADDING = 4
_MAX_WIDTH = 60


def check_table_output(out: Path, *inputs: Path | None) -> None:
    """Refuse, before any work is done, an ``--out`` that cannot be written or that is an input."""
    checks.one_of("the ending of --out", out.suffix.lower(), SUFFIXES)
    check_writable(out.parent)
    existing = [path for path in inputs if path and path.exists()]
    if out.is_dir() or (out.exists() and any(map(out.samefile, existing))):
        words = f"--out must be a file other than the ones that are read, not {out}"
        raise NoticeError.of("bad-output", words)


def write_table(out: Path, lines: Lines, sheet: str = "plan") -> None:
    """Write the lines, whose first is the headings, in the format that the suffix names."""
    suffix = out.suffix.lower()
    # Nothing is on the disk until every line is known, so a run that is killed leaves no litter.
    with naming_a_full_disk(Path(tempfile.gettempdir())):
        content = _as_workbook(lines, sheet) if suffix == ".xlsx" else _as_text(lines, suffix)
    write_whole(out, content)


def _spell_cell(cell: object) -> str:
    return escape_formula(str(cell).upper() if isinstance(cell, bool) else str(cell))


def _as_text(lines: Lines, suffix: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if suffix == ".tsv" else ",")
    writer.writerows([_spell_cell(cell) for cell in line] for line in lines)
    return text.getvalue().encode("utf-8")


def _is_a_tag(cell: Formatted) -> bool:
    """Return whether a number shows as more than its value, as 00042 and PV-042 do."""
    return isinstance(cell.value, int | float) and bool(_TAG.match(str(cell)))


def _column_width(cells: Sequence[object]) -> int:
    longest = max(len(cell) if isinstance(cell, str) else _NUMBER_WIDTH for cell in cells)
    return min(longest + _PADDING, _MAX_WIDTH)


def _as_workbook(lines: Lines, title: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    rows = list(lines)  # an interrupted write-only sheet cannot be closed cleanly
    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    for index, column in enumerate(zip(*rows[:_ROWS_MEASURED], strict=True), 1):
        sheet.column_dimensions[get_column_letter(index)].width = _column_width(column)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"

    def make_cell(value: object, heading: bool) -> object:
        """Return the cell to write. Text is marked as such, so it is never run as a formula."""
        if isinstance(value, Percent):
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = "0.0###%"
            return cell
        if isinstance(value, Formatted) and not _is_a_tag(value):
            cell = WriteOnlyCell(sheet, value.value)
            cell.number_format = value.number_format
            return cell
        if value == "":
            return None
        needs_text = isinstance(value, str | Formatted) or value == math.inf
        if not needs_text:
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        cell.data_type = "s"
        if heading:
            cell.font = Font(name="Calibri", size=11, bold=True)
        return cell

    for row in rows:
        sheet.append([make_cell(value, heading=row is rows[0]) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
