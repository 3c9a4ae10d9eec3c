"""The one reader of users' tables: text, workbooks and DataFrames, as people keep them."""

import warnings
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from analysis.core import checks
from analysis.inputs.columns import Table, text_of
from analysis.inputs.delimited import DELIMITERS, split_text
from analysis.inputs.frames import FRAME_NAME, is_frame, table_from_frame
from analysis.inputs.heading_rows import TOP, HeadingRow, Known, find_headings, is_numeric
from analysis.inputs.text_files import GUESSED, decode, read_bytes, text_encoding
from analysis.inputs.workbooks import is_workbook, read_workbook
from analysis.inputs.workbooks.sheets import MAX_COLUMNS, Merged, NumberedRow, Sheet, TooWideError

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "Path | pd.DataFrame"
MAX_BYTES = 200_000_000
"""For a file, and for what a workbook unpacks to."""
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
"""For a sheet, where a few bytes can stand for any number of them."""
_FEW_ROWS = 0.01
"""Cells that have no heading make a column only if more than this share of the rows reach them."""


def read_table(
    source: TableSource, known: Known, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """The table under the row that has the most ``known`` headings."""
    if encoding is not None:
        encoding = text_encoding("encoding", encoding)
    if is_frame(source):
        _refuse_sheet(FRAME_NAME, sheet)
        table = _from_frame(source, known)
        kind = "in memory"
    else:
        content = read_bytes(source, MAX_BYTES)
        if not is_workbook(content):
            _refuse_sheet(source.name, sheet)
            return _from_text(source.name, content, known, encoding)
        table = _from_workbook(source.name, content, known, sheet)
        kind = "a workbook"
    if encoding is not None:
        idle = f"{table.name} is {kind}, so encoding does not apply to it."
        table = replace(table, warnings=(*table.warnings, idle))
    return table


def _refuse_sheet(name: str, sheet: str | None) -> None:
    if sheet is not None:
        raise ValueError(f"{name} is not a workbook, so it has no sheet {sheet!r}")


def _from_frame(frame: "pd.DataFrame", known: Known) -> Table:
    rows, columns = frame.shape
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"{FRAME_NAME} is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or "
            f"{MAX_CELLS:,} cells"
        )
    return table_from_frame(frame, known)


def _from_text(name: str, content: bytes, known: Known, encoding: str | None) -> Table:
    try:
        text, found_encoding = decode(content, encoding)
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if text.count("\n") > MAX_ROWS:
            raise ValueError(f"it has more than the limit of {MAX_ROWS:,} rows")
        split = split_text(text, known)
    except ValueError as error:
        raise ValueError(f"cannot read {name}: {error}") from None
    how = f"{found_encoding} text"
    if found_encoding == GUESSED and encoding is None:
        how += " (if its words look garbled, set encoding)"
    delimiter = split.delimiter if any(len(row) > 1 for _, row in split.rows) else ""
    if delimiter:
        how += f" with {DELIMITERS[delimiter]} between cells"
    table = _table(name, split.rows, known, how, delimiter)
    return replace(table, warnings=tuple(f"{name}: {doubt}" for doubt in split.warnings))


def _table(name: str, rows: list[NumberedRow], known: Known, how: str, delimiter: str) -> Table:
    if not rows:
        raise ValueError(f"{name} is empty")
    position = find_headings([cells for _, cells in rows[: TOP + 1]], known).position
    numbers = [number for number, _ in rows[position + 1 :]]
    body = [cells for _, cells in rows[position + 1 :]]
    if not body:
        raise ValueError(f"{name} has no rows under its headings")

    headings: list[str] = []
    above = 0
    if position >= 0:
        above, cells = rows[position]
        headings = [text_of(cell) for cell in cells]
        how += f", headings in row {above}"
        if delimiter and _starts_with_row_numbers(headings, body):
            headings.insert(0, "")
    else:
        how += ", with no headings"
    if empty := numbers[-1] - above - len(body):
        how += f", skipping {empty:,} empty {'row' if empty == 1 else 'rows'}"

    lengths = sorted(map(len, body), reverse=True)
    headings += [""] * (lengths[int(_FEW_ROWS * len(lengths))] - len(headings))
    if len(headings) > MAX_COLUMNS:
        raise ValueError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns")
    return Table(name, headings, numbers, body, how, delimiter)


def _starts_with_row_numbers(headings: list[str], body: list[list[object]]) -> bool:
    """R numbers the rows that it writes, and leaves no gap for them among the headings."""
    return len(body) >= 3 and all(
        len(row) == len(headings) + 1 and text_of(row[0]) == str(number) and text_of(row[-1])
        for number, row in enumerate(body, 1)
    )


@dataclass(frozen=True)
class _Glance:
    """What the top of a sheet shows."""

    sheet: Sheet
    headings: HeadingRow
    numeric_rows: int


class _ChoiceError(ValueError):
    """Which sheet to read is not clear."""


def _from_workbook(name: str, content: bytes, known: Known, wanted: str | None) -> Table:
    try:
        # openpyxl warns of styles and extensions that it drops, which are no part of the cells.
        with warnings.catch_warnings(action="ignore"):
            book = read_workbook(content, MAX_BYTES)
            if wanted is None:
                sheet, doubts = _likeliest_sheet(name, book.sheets, known)
            else:
                sheet, doubts = _named_sheet(name, book.sheets, wanted), []
            rows, merged = _all_rows(sheet), sheet.merged()
    except _ChoiceError as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise ValueError(f"cannot read {name} as a workbook: {error}") from None
    how = f"the workbook's {'hidden sheet' if sheet.hidden else 'sheet'} {sheet.name!r}"
    table = _table(name, rows, known, how, "")
    if _spread_merged_cells(table, merged):
        table = replace(table, how=f"{table.how}, with each merged cell in all of its rows")
    positions = {number: position for position, number in enumerate(table.numbers)}
    covered = [
        (positions[m.top], m.right) for m in merged if m.right > m.left and m.top in positions
    ]
    return replace(table, epoch=book.epoch, covered=tuple(covered), warnings=tuple(doubts))


def _all_rows(sheet: Sheet) -> list[NumberedRow]:
    rows: list[NumberedRow] = []
    cells = 0
    for number, row in sheet.rows():
        cells += len(row)
        if len(rows) >= MAX_ROWS or cells > MAX_CELLS:
            raise ValueError(f"it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        if any(not isinstance(cell, str) or cell.strip() for cell in row):
            rows.append((number, row))
    return rows


def _named_sheet(name: str, sheets: list[Sheet], wanted: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().lower() == wanted.strip().lower():
            return sheet
    advice = checks.suggestion(wanted, [sheet.name for sheet in sheets])
    raise _ChoiceError(f"{name} has no sheet {wanted!r}: {advice}")


def _likeliest_sheet(name: str, sheets: list[Sheet], known: Known) -> tuple[Sheet, list[str]]:
    """The sheet that holds the table, and any doubt about that."""
    glances = []
    for sheet in sheets:
        try:
            top = [row for _, row in islice(sheet.rows(), TOP + 1)]
        except TooWideError:
            continue
        if top:
            numeric_rows = sum(any(map(is_numeric, row)) for row in top)
            glances.append(_Glance(sheet, find_headings(top, known), numeric_rows))
    if not glances:
        return sheets[0], []

    likely = [g for g in glances if g.headings.known]
    likely = likely or [g for g in glances if g.headings.likely and g.numeric_rows] or glances
    likely = [g for g in likely if not g.sheet.hidden] or likely
    if len(likely) > 1:
        names = [glance.sheet.name for glance in likely]
        raise _ChoiceError(
            f"{name} has several sheets that may hold the table: set sheet to one of {names}"
        )
    chosen = likely[0].sheet
    rivals = [g for g in glances if not g.sheet.hidden and g.numeric_rows >= 3]
    if not (chosen.hidden and rivals):
        return chosen, []
    rival = max(rivals, key=lambda glance: glance.headings.likely)
    doubt = (
        f"{name}: the sheet {chosen.name!r} has the best-known headings but is hidden, and the "
        f"sheet {rival.sheet.name!r} holds a table too: set sheet to the one that is meant."
    )
    if rival.headings.likely > 1:
        raise _ChoiceError(doubt)
    return chosen, [doubt]


def _spread_merged_cells(table: Table, merged: list[Merged]) -> bool:
    """Copy each merged cell down into the rows that it covers. Return whether there was one."""
    spread = False
    for top, bottom, column, _ in merged:
        first, beyond = bisect_left(table.numbers, top), bisect_right(table.numbers, bottom)
        if beyond - first < 2 or table.numbers[first] != top or column >= len(table.rows[first]):
            continue
        for row in table.rows[first + 1 : beyond]:
            row.extend([""] * (column + 1 - len(row)))
            row[column] = table.rows[first][column]
        spread = True
    return spread
