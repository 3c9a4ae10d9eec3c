"""Writing a table whole or not at all, with no cell that a spreadsheet would run."""

import csv
import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from analysis.inputs.workbooks import Percent

SUFFIXES = (".csv", ".tsv", ".xlsx")
Lines = Iterable[Sequence[object]]


def write_table(out: Path, lines: Lines) -> None:
    """The first line is the headings, and the suffix of ``out`` gives the format."""
    out.parent.mkdir(parents=True, exist_ok=True)
    partial = out.with_name(f".{os.getpid()}-{out.name}")
    try:
        (_write_workbook if out.suffix.lower() == ".xlsx" else _write_text)(partial, lines)
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)


def _write_text(path: Path, lines: Lines) -> None:
    def inert(cell: object) -> str:
        """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
        text = str(cell)
        number = re.fullmatch(r"[-+]\d[\d.,]*([eE][-+]?\d+)?%?", text)
        return f"'{text}" if re.match(r"\s*[-=+@]|[\t\r]", text) and not number else text

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
        writer.writerows([*map(inert, line)] for line in lines)


def _write_workbook(path: Path, lines: Lines) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    rows = list(lines)  # an interrupted write-only sheet cannot be closed cleanly
    book = Workbook(write_only=True)
    sheet = book.create_sheet("plan")
    for index, column in enumerate(zip(*rows[:200], strict=True), 1):
        longest = max(len(cell) if isinstance(cell, str) else 10 for cell in column)
        sheet.column_dimensions[get_column_letter(index)].width = min(longest + 4, 60)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"

    def inert(value: object, heading: bool = False) -> object:
        if isinstance(value, Percent):
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = "0.0###%"
            return cell
        if value == "" or not (isinstance(value, str) or value == math.inf):
            return None if value == "" else value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        cell.data_type = "s"
        if heading:
            cell.font = Font(name="Calibri", size=11, bold=True)
        return cell

    for row in rows:
        sheet.append([inert(value, row is rows[0]) for value in row])
    book.save(path)
