"""The one reader of users' tables: text, workbooks and DataFrames, as people keep them."""

import os
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from analysis.core import checks
from analysis.core.notices import Fix, Name, Notice, NoticeError
from analysis.inputs.columns import Table, text_of
from analysis.inputs.frames import FRAME_NAME, is_frame, table_from_frame
from analysis.inputs.headings import TOP, Familiar, HeadingRow, Known, find_headings, is_numeric
from analysis.inputs.options import ReadOptions
from analysis.inputs.text_files import DELIMITERS, GUESSED, decode, read_bytes, split_text
from analysis.inputs.workbooks import is_workbook, read_workbook
from analysis.inputs.workbooks.sheets import MAX_COLUMNS, Merged, NumberedRow, Sheet, TooWideError

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "Path | pd.DataFrame"
MAX_BYTES = 200_000_000
"""The limit for a file, and for what a workbook unpacks to."""
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
"""The limit for a sheet, where a few bytes can stand for any number of cells."""
PLAN_SHEET = "plan"
_PROGRAMME_SHEETS = {"summary", PLAN_SHEET, "periods", "totals", "spares"}
"""The sheets of a programme's workbook. Its register is in the plan, and the others are results."""
_FEW_ROWS = 0.01
"""Cells that have no heading make a column only if more than this share of the rows reach them."""
_OTHER_FORMATS = {
    "a PDF": rb"%PDF-",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp|BM....\0\0",
    "a Word document": rb"\{\\rtf",
    "a compressed archive": rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ",
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|table|\?xml)",
}
"""How the files start that people take for tables, and that cannot be read as one."""


def check_source(path: "str | os.PathLike[str] | pd.DataFrame") -> TableSource:
    """Return the argument of a public reader as a `Path` or a DataFrame."""
    if is_frame(path):
        return path
    if not isinstance(path, str | os.PathLike):
        raise checks.refusal("path", path, "a file's path or a pandas DataFrame")
    return Path(path)


def read_table(source: TableSource, known: Known, options: ReadOptions | None = None) -> Table:
    """Read the table under the row with the most headings that are ``known`` or in the options."""
    options = options or ReadOptions()
    names = {name.lower() for _, name in options.columns if not name.isdigit()}
    named = names | {re.sub(r" \(column \d+\)$", "", name) for name in names}

    def known_or_named(text: str) -> Familiar:
        return Familiar.YES if text.lower() in named else known(text)

    if is_frame(source):
        _refuse_sheet(FRAME_NAME, options.sheet)
        table = _read_frame(source, known_or_named)
    else:
        content = read_bytes(source, MAX_BYTES)
        if not is_workbook(content):
            _refuse_sheet(source.name, options.sheet)
            return _read_text(source.name, content, known_or_named, options.encoding)
        table = _read_sheet(source.name, content, known_or_named, options.sheet)
    if options.encoding is not None:
        idle = unused_option("encoding", f"{table.name} is not a text file")
        table = replace(table, notices=(*table.notices, idle))
    return table


def unused_option(option: str, reason: str) -> Notice:
    """Return the warning that an option has nothing to apply to."""
    words = (f"{reason}, so ", Name(option), " does not apply to it.")
    return Notice("option-not-used", words, field=option)


def list_sheets(path: Path) -> tuple[str, ...]:
    """Return the names of a workbook's sheets, or none for any file that cannot be read as one."""
    try:
        with warnings.catch_warnings(action="ignore"):
            book = read_workbook(read_bytes(path, MAX_BYTES), MAX_BYTES)
    except Exception:  # `read_table` says what is wrong
        return ()
    return tuple(sheet.name for sheet in book.sheets)


def _refuse_sheet(name: str, sheet: str | None) -> None:
    if sheet is not None:
        problem = f"{name} is not a workbook, so it has no sheet {sheet!r}"
        fix = Fix("Read it without a sheet", "sheet", "")
        raise NoticeError.of("no-such-sheet", problem, field="sheet", fixes=(fix,))


def _read_frame(frame: "pd.DataFrame", known: Known) -> Table:
    rows, columns = frame.shape
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
        raise NoticeError.of("too-large", f"{FRAME_NAME} is past the limit of {limits}")
    return table_from_frame(frame, known)


def _read_text(name: str, content: bytes, known: Known, encoding: str | None) -> Table:
    for kind, start in _OTHER_FORMATS.items():
        if re.match(start, content, re.DOTALL):
            problem = f"{name} is {kind}, not a table: save its table as CSV or xlsx"
            raise NoticeError.of("not-a-table", problem)
    try:
        text, found_encoding = decode(content, encoding)
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if text.count("\n") > MAX_ROWS:
            raise ValueError(f"it has more than the limit of {MAX_ROWS:,} rows")
        split = split_text(text, known)
    except ValueError as error:
        notice = Notice("unreadable", f"cannot read {name}: {error}")
        if encoding and isinstance(error, UnicodeError):
            notice = replace(notice, field="encoding", remedy="Set encoding to another.")
        raise NoticeError(notice) from None
    how = f"{found_encoding} text"
    is_guessed = found_encoding == GUESSED and encoding is None
    if is_guessed:
        how += " (if its words look garbled, set encoding)"
    delimiter = split.delimiter if any(len(row) > 1 for _, row in split.rows) else ""
    if delimiter:
        how += f" with {DELIMITERS[delimiter]} between cells"
    notices = []
    for row, lines in split.joined:
        doubt = (
            f"{name}: a quotation mark in row {row} joins {lines} lines into one row, though they "
            "look like rows of their own. If they are, remove that quote."
        )
        notices.append(Notice("joined-rows", doubt, row=row))
    table = _make_table(name, split.rows, known, how, delimiter)
    return replace(table, notices=tuple(notices), encoding_is_guessed=is_guessed)


def _make_table(
    name: str, rows: list[NumberedRow], known: Known, how: str, delimiter: str
) -> Table:
    if not rows:
        raise NoticeError.of("no-rows", f"{name} is empty")
    position = find_headings([cells for _, cells in rows[: TOP + 1]], known).position
    numbers = [number for number, _ in rows[position + 1 :]]
    body = [cells for _, cells in rows[position + 1 :]]
    if not body:
        raise NoticeError.of("no-rows", f"{name} has no rows under its headings")

    above, cells = rows[position] if position >= 0 else (0, [])
    headings = [text_of(cell) for cell in cells]
    how += f", headings in row {above}" if headings else ", with no headings"
    if headings and delimiter and _starts_with_row_numbers(headings, body):
        headings.insert(0, "")
    if empty := numbers[-1] - above - len(body):
        how += f", skipping {empty:,} empty {'row' if empty == 1 else 'rows'}"

    lengths = sorted(map(len, body), reverse=True)
    headings += [""] * (lengths[int(_FEW_ROWS * len(lengths))] - len(headings))
    if len(headings) > MAX_COLUMNS:
        problem = f"{name} has more than the limit of {MAX_COLUMNS:,} columns"
        raise NoticeError.of("too-large", problem)
    return Table(name, headings, numbers, body, how, delimiter)


def _starts_with_row_numbers(headings: list[str], body: list[list[object]]) -> bool:
    """R numbers the rows that it writes, and leaves no gap for them among the headings."""
    return len(body) >= 3 and all(
        len(row) == len(headings) + 1 and text_of(row[0]) == str(number) and text_of(row[-1])
        for number, row in enumerate(body, 1)
    )


def _read_sheet(name: str, content: bytes, known: Known, wanted: str | None) -> Table:
    try:
        # openpyxl warns of styles and extensions that it drops, which are no part of the cells.
        with warnings.catch_warnings(action="ignore"):
            book = read_workbook(content, MAX_BYTES)
            if wanted is None:
                sheet, notices = _choose_sheet(name, book.sheets, known)
            else:
                sheet, notices = _find_sheet(name, book.sheets, wanted), ()
            rows, merged = _read_all_rows(sheet), sheet.merged()
    except NoticeError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        cause = error if isinstance(error, ValueError) else f"it is damaged ({error})"
        problem = f"cannot read {name} as a workbook: {cause}"
        raise NoticeError.of("unreadable", problem) from None
    how = f"the workbook's {'hidden sheet' if sheet.hidden else 'sheet'} {sheet.name!r}"
    try:
        table = _make_table(name, rows, known, how, "")
    except NoticeError as error:  # another sheet may be meant
        raise NoticeError(*error.notices, *notices) from None
    if _spread_merged_cells(table, merged):
        table = replace(table, how=f"{table.how}, with each merged cell in all of its rows")
    positions = {number: position for position, number in enumerate(table.numbers)}
    covered = [
        (positions[m.top], m.right) for m in merged if m.right > m.left and m.top in positions
    ]
    return replace(
        table,
        epoch=book.epoch,
        covered=tuple(covered),
        notices=notices,
        sheet=sheet.name,
        sheets=tuple(each.name for each in book.sheets),
    )


def _read_all_rows(sheet: Sheet) -> list[NumberedRow]:
    rows: list[NumberedRow] = []
    cells = 0
    for number, row in sheet.rows():
        cells += len(row)
        if len(rows) >= MAX_ROWS or cells > MAX_CELLS:
            raise ValueError(f"it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        if any(not isinstance(cell, str) or cell.strip() for cell in row):
            rows.append((number, row))
    return rows


def _find_sheet(name: str, sheets: list[Sheet], wanted: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().lower() == wanted.strip().lower():
            return sheet
    advice = checks.suggestion(wanted, [sheet.name for sheet in sheets])
    problem = f"{name} has no sheet {wanted!r}: {advice}"
    raise NoticeError.of("no-such-sheet", problem, field="sheet", fixes=_offer_sheets(sheets))


def _offer_sheets(sheets: Iterable[Sheet]) -> tuple[Fix, ...]:
    return tuple(Fix(f"Read the sheet “{sheet.name}”", "sheet", sheet.name) for sheet in sheets)


@dataclass(frozen=True)
class _SheetTop:
    """What the first rows of a sheet show."""

    sheet: Sheet
    headings: HeadingRow
    records: int
    """The most numbers or dates that one column has under the headings."""


def _choose_sheet(name: str, sheets: list[Sheet], known: Known) -> tuple[Sheet, tuple[Notice, ...]]:
    """Return the sheet that holds the table, and a warning if another may be meant."""
    if {sheet.name for sheet in sheets} >= _PROGRAMME_SHEETS:
        return _find_sheet(name, sheets, PLAN_SHEET), ()
    tops = []
    for sheet in sheets:
        try:
            rows = [row for _, row in islice(sheet.rows(), TOP + 1)]
        except TooWideError:
            continue
        if rows:
            headings = find_headings(rows, known)
            columns = zip_longest(*rows[headings.position + 1 :], fillvalue="")
            records = max((sum(map(is_numeric, cells)) for cells in columns), default=0)
            tops.append(_SheetTop(sheet, headings, records))
    if not tops:
        return sheets[0], ()

    def ask(doubt: str, candidates: list[_SheetTop]) -> Notice:
        names = [top.sheet.name for top in candidates]
        remedy, fixes = f"Set sheet to one of {names}.", _offer_sheets(t.sheet for t in candidates)
        return Notice("which-sheet", doubt, field="sheet", remedy=remedy, fixes=fixes)

    likely = [top for top in tops if top.headings.known]
    likely = likely or [top for top in tops if top.headings.likely and top.records] or tops
    likely = [top for top in likely if not top.sheet.hidden] or likely
    if len(likely) > 1:
        raise NoticeError(ask(f"{name} has several sheets that may hold the table.", likely))
    chosen = likely[0]
    rivals = [top for top in tops if not top.sheet.hidden and top.records >= 3]
    if not chosen.sheet.hidden:
        # A few rows under standard headings may be only a template's example.
        is_small = chosen.records < TOP // 2
        rivals = [top for top in rivals if is_small and top.records > chosen.records]
    if not rivals:
        return chosen.sheet, ()
    notice = ask(
        f"{name}: the {'hidden ' if chosen.sheet.hidden else ''}sheet {chosen.sheet.name!r} is "
        f"chosen for its headings, but the sheet {rivals[0].sheet.name!r} holds a table too.",
        [chosen, *rivals],
    )
    if chosen.sheet.hidden and any(top.headings.likely > 1 for top in rivals):
        raise NoticeError(notice)
    return chosen.sheet, (notice,)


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
